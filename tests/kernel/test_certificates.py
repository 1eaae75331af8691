"""Certificates, and `conserva verify`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from effort import HUNT
from kernel.examples import SOUND
from kernel.tampering import check_edits

from conserva import terms as T
from conserva.cli.verify import verify
from conserva.kernel import assume, cite, discharge, generalize, infer, label, unfold
from conserva.kernel import certificate_reader as reader
from conserva.kernel.certificate import dump
from conserva.kernel.certificate_reader import replay
from conserva.queueing import symbols
from conserva.queueing.facts import FACTS

SCALE = int(HUNT)
HERE = Path(__file__).parent
a, b = T.reals("a b")
LITTLE = FACTS["fact.little"].clauses[0].formula


def mean_inequality():
    premise, goal = T.And(a > 0, b > 0), a / b + b / a >= 2
    signs = [infer("conjunct", (premise, p), [assume(premise)]) for p in premise.args]
    nonzero = [
        infer("polynomial_arithmetic", (T.Ne(v, 0), (v > 0,)), [sign])
        for v, sign in zip((a, b), signs, strict=True)
    ]
    theorem = infer("polynomial_arithmetic", (goal, premise.args), [*signs, *reversed(nonzero)])
    return label("mean", generalize(a, generalize(b, discharge(premise, theorem))))


def little():
    law, discipline = cite("fact.little", LITTLE), symbols.any_discipline
    return generalize(discipline, infer("instantiation", (law.conclusion, discipline), [law]))


def every_rule():
    return [
        (s.rule, infer(s.rule, s.arguments, list(map(assume, unfold(s.rule, s.arguments)[0]))))
        for s in SOUND
    ]


@pytest.fixture
def run(tmp_path):
    def verify_text(text):
        path = tmp_path / "proof.json"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        outcome = CliRunner().invoke(verify, [str(path)], catch_exceptions=False)
        return outcome.exit_code, outcome.output.replace(str(path), "proof.json")

    return verify_text


def document(terms=(), steps=(), results=(["id", 0, 0, []],)):
    return json.dumps(
        {"format": 1, "symbols": [], "terms": terms, "steps": steps, "results": results}
    )


def shown(run, statement):
    code, output = run(dump([("id", assume(statement))]))
    assert code == 0
    return output.splitlines()[1].removeprefix("  statement: ")


def test_every_rule_survives_the_round_trip():
    entries = every_rule()
    text = dump(entries)
    again = replay(text)
    for (name, before), (same, after) in zip(entries, again, strict=True):
        assert (name, before.conclusion, before.hypotheses) == (
            same,
            after.conclusion,
            after.hypotheses,
        )
    assert dump(again) == text


def test_the_bytes_are_the_same_in_another_process():
    program = "from kernel.test_certificates import *; print(dump(every_rule()), end='')"
    environment = {**os.environ, "PYTHONPATH": str(HERE.parent), "PYTHONHASHSEED": "7"}
    output = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert output == dump(every_rule())


def test_a_saved_certificate_of_format_1_still_holds(run):
    assert run((HERE / "format_1.json").read_text())[0] == 0


def test_a_very_deep_proof_needs_no_recursion():
    theorem = assume(a > 0)
    for _ in range(20_000):
        theorem = label("again", theorem)
    assert replay(dump([("deep", theorem)]))[0][1].conclusion is theorem.conclusion


def test_verify_prints_the_statement_and_its_hypotheses(run):
    assert run(dump([("mean", mean_inequality())])) == (
        0,
        "mean: verified\n  statement: 2 <= a/b + b/a\n  hypothesis: 0 < a\n  hypothesis: 0 < b\n"
        "  for all: real a, real b\n\n1 of 1 verified\n",
    )


def test_the_model_is_printed_in_its_own_notation_which_the_certificate_lacks(run):
    text = dump([("little", little())])
    code, output = run(text)
    assert code == 0
    assert "E[N[j]] = lambda[j]*" in output
    assert "fact: fact.little (Little's law)" in output
    assert "#s" not in text


def test_a_fact_with_reworded_symbols_is_the_same_fact(run):
    older = T.Call.make(symbols.M.label._replace(text="K", meaning="how many classes"), ())
    assert run(dump([("id", cite("fact.little", T.replace(LITTLE, {symbols.M: older})))]))[0] == 0


def test_each_clause_of_the_library_is_recognised(run):
    cited = [(f.id, cite(f.id, clause.formula)) for f in FACTS.values() for clause in f.clauses]
    code, output = run(dump(cited))
    assert code == 0
    assert "q." not in output


@pytest.mark.parametrize(
    ("name", "formula", "exposure"),
    [
        ("fact.little", T.replace(LITTLE, {T.Number(2): T.Number(3)}), "ALTERED FACT fact.little"),
        ("fact.residual_life", LITTLE, "ALTERED FACT fact.residual_life"),
        ("fact.mine", T.FALSE, "UNKNOWN FACT fact.mine: false"),
    ],
)
def test_a_fact_that_is_not_the_librarys_is_exposed(run, name, formula, exposure):
    code, output = run(dump([("id", label("used", cite(name, formula)))]))
    assert code == 1
    assert exposure in output
    assert "id: NOT VERIFIED" in output


@pytest.mark.parametrize(
    ("lhs", "rhs", "text"),
    [
        (T.Var("n"), T.Var("n", integer=True), "n < n'"),
        (T.Var("c"), T.function("c", "")(), "c < c'"),
        (T.Var("U"), symbols.U, "U' < U"),
        (T.function("q.U", "", integer=True)(), symbols.U, "v < U"),
        (T.Var("pi"), T.ONE, "pi' < 1"),
        (T.E(T.Random(a)), T.oo, "E[a] < undefined"),
        (T.Random(T.ONE), T.Integral(a, (a, -T.oo, 0)), "undefined < Integral(x, (x, -oo, 0))"),
        (T.E(T.Random(a) - a), T.ONE, "Stieltjes(x - a, (x, 0, oo), a) < 1"),
        (T.Var("rho"), T.ONE, "rho' < 1"),
        (T.function("exp")(a), T.exp(a), "exp'(a) < exp(a)"),
        (T.Var("1"), T.Var("а"), "v < v'"),
        (T.Var("a\n  fact: none"), a, "v < a"),
        (T.function("h", "d", text="1")(symbols.any_discipline), a, "h(pi') < a"),
    ],
)
def test_no_symbol_can_pass_for_another(run, lhs, rhs, text):
    assert shown(run, lhs < rhs) == text


def test_an_id_cannot_write_lines_of_its_own(run):
    assert run(dump([("x\n\x1b[2J", assume(a > 0))]))[1].startswith("'x\\n\\x1b[2J': verified")


def test_a_long_number_is_printed(run):
    assert shown(run, a < 10**5000) == "a < 1" + "0" * 5000


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('["Number","2"]', '["Number","3"]', "arithmetic does not show it"),
        ('"conjunct"', '"wishing"', "no rule named"),
        ('"discharge"', '"cite"', "cite is misapplied"),
    ],
)
def test_a_step_that_does_not_hold_is_named(run, old, new, complaint):
    code, output = run(dump([("mean", mean_inequality())]).replace(old, new))
    assert code == 1
    assert output.startswith("proof.json:")
    assert complaint in output


def test_a_result_must_be_what_its_step_proves(run):
    terms, steps = [["Or", None], ["And", None]], [["assume", [0]]]
    assert run(document(terms, steps, [["id", 0, 0, [0]]]))[0] == 0
    assert "other hypotheses" in run(document(terms, steps, [["id", 0, 0, []]]))[1]
    assert "another statement" in run(document(terms, steps, [["id", 0, 1, [0]]]))[1]


ONE = ["Number", "1"]
UNREADABLE = {
    "not a whole JSON document": dump([("id", assume(a > 0))])[:-9],
    "no format number": "[]",
    "format 1 alone": '{"format": 2}',
    "must have": '{"format": 1}',
    "repeated": '{"format": 1, "format": 1}',
    "nested too deeply": "[" * 100_000,
    "too long": "1" * 5000,
    "UTF-8": b"{\n\xff",
    "no results": document(results=[]),
    "terms[0]: it refers to a row": document([["Add", None, 0, 0]]),
    "terms[1]: it refers to a row": document([ONE, ["Add", None, -1, False]]),
    "steps[0]: it refers to a row": document([], [["label", ["a"], 0]]),
    "term is nested": document([ONE] + [["Builtin", "exp", n] for n in range(5000)]),
    "too large": document([ONE] + [["Mul", None, n, n] for n in range(100)]),
    "too many factors": document([ONE, ["Mul", None, *[0] * 2000]]),
    "expected a number": document([["Number", "1/0"]]),
    "no label": document([["Infinity", True]]),
    "no such kind": document([["Named", None]]),
    "cannot be built": document([ONE, ["And", None, 0]]),
    "number of variables": document([ONE, ["Lambda", [10**12, False], 0]]),
    "is written with": document([ONE, ["Relation", ">", 0, 0]]),
}


@pytest.mark.parametrize("complaint", UNREADABLE)
def test_an_unreadable_certificate_is_refused_with_its_place(run, complaint):
    code, output = run(UNREADABLE[complaint])
    file, line, column, message = output.split(":", 3)
    assert (code, file, line.isdigit(), column.isdigit()) == (2, "proof.json", True, True)
    assert complaint in message


def test_the_place_is_that_of_the_row(run):
    text = dump([("mean", mean_inequality())]).replace('["Number","2"]', '  ["Number",2]')
    line = text.splitlines().index('  ["Number",2],') + 1
    assert run(text)[1].startswith(f"proof.json:{line}:3: terms[")


@pytest.mark.parametrize(
    ("limit", "complaint"),
    [("MAX_BYTES", "larger than"), ("MAX_ROWS", "more than"), ("MAX_CARRIED", "too many")],
)
def test_an_oversized_certificate_is_refused(run, monkeypatch, limit, complaint):
    monkeypatch.setattr(reader, limit, 0)
    code, output = run(dump([("mean", mean_inequality())]))
    assert code == 2
    assert complaint in output


def test_a_missing_file_is_bad_input(tmp_path):
    outcome = CliRunner().invoke(verify, [str(tmp_path / "absent.json")])
    assert outcome.exit_code == 2
    assert "absent.json:1:1: cannot read the file" in outcome.output


def test_verify_needs_neither_the_engine_nor_the_derivations():
    program = (
        "import sys; from conserva.cli.verify import verify\n"
        "try: verify(sys.argv[1:])\nfinally: print(*sys.modules, file=sys.stderr)"
    )
    command = [sys.executable, "-c", program, str(HERE / "format_1.json")]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "conserva.kernel.theorem" in modules
    unwanted = [
        m for m in modules if m.startswith(("conserva.engine", "sympy")) or "derivations" in m
    ]
    assert not unwanted


def test_no_single_edit_makes_verify_accept_a_false_statement():
    text = dump([("mean", mean_inequality()), ("little", little())])
    outcomes = check_edits(text, 1000 * SCALE)
    assert min(outcomes[kind] for kind in ("unreadable", "refused", "exposed", "accepted")) >= 10


def test_edits_to_the_arguments_of_every_rule_give_a_result_or_a_clean_error():
    for seed, entry in enumerate(every_rule()):
        assert check_edits(dump([entry]), 15 * SCALE, seed, strict=False).total() == 15 * SCALE
