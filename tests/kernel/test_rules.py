"""Each rule accepts its true steps, and each of its guards stops a false one."""

import ast
import traceback
from itertools import product
from pathlib import Path

import mpmath
import pytest
from kernel.examples import MISSHAPEN, SOUND, UNSOUND, VALUES
from kernel.numerics import SLOW_LIMITS, truth

from conserva import kernel
from conserva.errors import Refused
from conserva.kernel import assume, infer, unfold
from conserva.kernel.rules.functions import TABLE
from conserva.kernel.theorem import RULES
from conserva.terms import TRUE, Implies, Mul, Number, Pow, Var

EFFORT = 3_000_000
REALS = (-2, -1, -0.5, 0, 0.5, 1, 1.7, 3)


@pytest.mark.parametrize("step", SOUND, ids=str)
def test_a_true_step_is_accepted(step):
    premises, conclusion = unfold(step.rule, step.arguments)
    for formula in (*premises, conclusion):
        assert truth(formula, VALUES, effort=EFFORT), formula
    theorem = infer(step.rule, step.arguments, [assume(premise) for premise in premises])
    assert theorem.conclusion is conclusion
    assert theorem.hypotheses == set(premises)


@pytest.mark.parametrize("step", UNSOUND, ids=str)
def test_a_false_step_is_stopped_by_one_premise(step):
    premises, conclusion = unfold(step.rule, step.arguments)
    assert truth(conclusion, VALUES, effort=EFFORT) is False, conclusion
    verdicts = {premise: truth(premise, VALUES, effort=EFFORT) for premise in premises}
    assert [v for v in verdicts.values() if not v] == [False] * step.failing, verdicts
    without = [assume(premise) for premise in premises if verdicts[premise]]
    replaced = [assume(premise if verdicts[premise] else TRUE) for premise in premises]
    for given in (without, replaced):
        with pytest.raises(Refused, match="premise"):
            infer(step.rule, step.arguments, given)


@pytest.mark.parametrize("step", MISSHAPEN, ids=str)
def test_a_misshapen_step_is_refused(step):
    with pytest.raises(Refused, match=step.complaint):
        unfold(step.rule, step.arguments)


def test_every_rule_has_a_true_step_and_a_false_one():
    assert {step.rule for step in SOUND} == set(RULES)
    with_premises = {step.rule for step in SOUND if unfold(step.rule, step.arguments)[0]}
    assert with_premises <= {step.rule for step in UNSOUND}


def test_every_guard_of_every_rule_is_met_by_a_misshapen_step():
    root = Path(kernel.__file__).parent
    guards = {
        (path.name, node.lineno)
        for path in [*(root / "rules").glob("*.py"), root / "rational.py"]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("require", "Refused")
    }
    for step in MISSHAPEN:
        with pytest.raises(Refused) as caught:
            unfold(step.rule, step.arguments)
        guards -= {(Path(f.filename).name, f.lineno) for f in traceback.extract_tb(caught.tb)}
    assert not guards


@pytest.mark.parametrize("name", [name for name in TABLE if name not in SLOW_LIMITS])
def test_a_table_entry_holds_at_boundary_values_and_between_them(name):
    variables = sorted(TABLE[name].free, key=lambda variable: variable.name)
    samples = [
        range(5) if v.name == "law" else (-2, -1, 0, 1, 3) if v.integer else REALS
        for v in variables
    ]
    verdicts = [
        truth(TABLE[name], dict(zip(variables, values, strict=True)))
        for values in product(*samples)
    ]
    assert False not in verdicts
    assert verdicts.count(True) >= 0.75 * len(verdicts)
    assert not unfold("table", (name,))[1].free


@pytest.mark.parametrize("name", SLOW_LIMITS)
def test_a_slow_limit_of_the_table_holds_very_far_out(name):
    def value(term, values):
        parts = [value(arg, values) for arg in term.args]
        if isinstance(term, Number | Var):
            return values.get(term, term.label)
        if isinstance(term, Mul | Pow):
            return mpmath.fprod(parts) if isinstance(term, Mul) else mpmath.power(*parts)
        return getattr(mpmath, term.label)(*parts)

    entry, x, checked = TABLE[name], Var("x"), 0
    condition, claim = entry.args if isinstance(entry, Implies) else (TRUE, entry)
    for a, n in product(REALS, (-2, 0, 1, 3)):
        values = {Var("a"): a, Var("n", integer=True): n}
        if truth(condition, values):
            far = value(claim.lhs.at(x), {**values, x: mpmath.exp(10**12)})
            assert abs(far - claim.rhs.value) < 1e-9
            checked += 1
    assert checked
