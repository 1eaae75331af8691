"""What a birth–death queue's statements show, and how they are read outside claim files."""

import pytest
import sympy

from conserva import check
from conserva.printing.text import to_text
from conserva.reading import read_text


def hypotheses(text):
    (problem,) = read_text(f"{text}\ncompute P(N = 0)")
    return {to_text(each.formula): each.origin for each in problem.hypotheses}


def test_stability_is_listed_unless_it_is_proved():
    assert "rho < 1" in hypotheses("queue M/M/c")
    assert "rho < 1" not in hypotheses("queue M/M/c/K")
    assert [*hypotheses("queue birth(n) = a, death(n) = b")] == ["a > 0", "b > 0", "a/b < 1"]
    assert [*hypotheses("queue birth(n) = a, death(n) = n")] == ["a > 0"]
    unsettled = hypotheses("queue birth(n) = (n + 1)^a, death(n) = (n + 1)^a + n^b")
    assert [origin for text, origin in unsettled.items() if "converges" in text] == ["added"] * 2


@pytest.mark.parametrize(
    ("setting", "claim"),
    [
        ("queue M/M/c\ndiscipline FCFS", "P(1 < W <= t + 1) < Var[T] + E[Max(N - c, 0)]*rho"),
        ("queue M/G/1\ndiscipline FCFS", "E[exp(-(s + 1)*W)] < E[(z/2)^N] + E[B^2] + P(W > 0)"),
        ("queue M/G/1\ndiscipline PS", "E[W] < E[N] + E[N_FCFS^2] + P(N = 0) + P(N >= 3)"),
    ],
)
def test_a_statement_is_printed_as_it_was_written(setting, claim):
    (problem,) = read_text(f"{setting}\nclaim {claim}")
    assert to_text(problem.statement, problem.single_class, problem.discipline) == claim


def test_a_quantity_of_an_earlier_queue_is_not_printed_as_this_ones():
    (problem,) = read_text("queue M/M/2\nassume E[N] < 1\nqueue M/M/3\ncompute rho")
    assert not any("E[N]" in to_text(each.formula) for each in problem.hypotheses)


def test_a_result_rests_on_the_balance_equations_and_is_a_sympy_object():
    (result,) = check("queue M/M/1/1\nclaim P(N = 1) = rho/(1 + rho)")
    assert result.rests_on == ("fact.balance",) and "birth_death.limited_room" in result.uses
    assert isinstance(sympy.sympify(result), sympy.Basic)


def test_the_wait_under_preemption_says_what_it_is():
    (result,) = check("queue M/G/1\ndiscipline PLCFS\nclaim E[W] > 0")
    assert result.verdict == "proved" and "T - X" in result.remark


def test_a_manuscript_speaks_of_a_chain_and_keeps_its_own_b(tmp_path):
    def verdicts(queue, *displays):
        paper = tmp_path / "paper.tex"
        paper.write_text(
            "\n".join([f"% conserva: queue {queue}", *(rf"\[ {d} \]" for d in displays)])
        )
        return [result.verdict for result in check(paper)]

    assert verdicts("M/M/c", r"E[N] = \lambda E[T]", r"E[T] = E[W] + 2/\mu") == [
        "proved",
        "refuted",
    ]
    assert verdicts("M/G/1", r"\rho = \lambda E[B]") == ["unknown"]
