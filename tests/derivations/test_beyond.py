"""The rows beyond the papers: verdicts, what each rests on, and numbers found another way."""

from math import factorial

import mpmath
import pytest

from conserva.derive import Implies, Queue
from conserva.library import cited
from conserva.rendering.figures import curve

ROWS = {
    "ps_conserves": "fact.ps",
    "fb_conserves": "fact.fb",
    "sjf_conserves": "fact.sjf",
    "psjf_conserves": "fact.psjf",
    "srpt_conserves": "fact.srpt",
    "preemptive_priority_conserves": "fact.preemptive_priority",
    "sjf_monotone": "fact.sjf",
    "psjf_monotone": "fact.psjf",
    "impolite_is_delta": "fact.impolite",
    "rap_from_priority": "fact.priority_second_moments",
    "takacs": "fact.pk_transform",
}
c = Queue(1)[1]


def result_of(row):
    return cited(f"beyond.{row}").result


def takacs_moments(rate, service_moment):
    """Four moments of the wait, and then three of the busy period."""
    parts = result_of("takacs").statement.args
    laws = [part.consequence if isinstance(part, Implies) else part for part in parts]
    values = {c.moment(n): service_moment(n) for n in range(1, 6)}
    return [curve(law.rhs, c.lam, values)(rate) for law in laws]


@pytest.mark.parametrize("row", ROWS)
def test_a_row_is_proved_from_what_it_names(row):
    result = result_of(row)
    assert result.verdict == "proved", result.explanation
    assert ROWS[row] in result.rests_on


@pytest.mark.parametrize("row", [row for row in ROWS if row.endswith("conserves")])
def test_theorem_1_is_checked_and_not_cited(row):
    result = result_of(row)
    assert set(result.cites) == {ROWS[row], "ayesta.pollaczek_khinchine"}


def test_the_cited_rap_formula_is_derived_without_citing_it():
    result = result_of("rap_from_priority")
    assert result.rests_on == ("fact.priority_second_moments",)
    assert result.statement.core is cited("fact.rap")["second_moment"].clauses[0].statement.core


def test_the_wait_with_exponential_service_is_exponential_or_zero():
    expected = [0.6 * factorial(n) / 0.4**n for n in range(1, 5)]
    assert takacs_moments(0.6, factorial)[:4] == pytest.approx(expected)


def test_the_wait_with_deterministic_service_has_the_moments_of_its_transform():
    def transform(s):
        return 0.4 / (1 - 0.6 * mpmath.hyp1f1(1, 2, -s))

    expected = [float((-1) ** n * mpmath.diff(transform, 0, n)) for n in range(1, 5)]
    assert takacs_moments(0.6, lambda _: 1)[:4] == pytest.approx(expected)


def test_the_busy_period_with_deterministic_service_has_borels_moments():
    borel = {
        k: mpmath.exp(-0.5 * k) * (0.5 * k) ** (k - 1) / mpmath.factorial(k)
        for k in map(mpmath.mpf, range(1, 300))
    }
    expected = [float(sum(k**n * mass for k, mass in borel.items())) for n in (1, 2, 3)]
    assert takacs_moments(0.5, lambda _: 1)[4:] == pytest.approx(expected)
