"""The structural rules, and what the kernel takes as an argument."""

import copy

import pytest

from conserva.errors import Refused
from conserva.kernel import Theorem, assume, cite, discharge, generalize, infer, label, unfold
from conserva.kernel.theorem import rule
from conserva.terms import (
    TRUE,
    And,
    Bound,
    Eq,
    ForAll,
    Implies,
    Integral,
    Number,
    Var,
    let,
    reals,
)

a, b, x = reals("a b x")


def test_hypotheses_and_facts_are_carried_forward():
    fact = ForAll(x, x**2 >= 0)
    both = infer("conjunction", (And(a > 0, fact),), [assume(a > 0), cite("fact.square", fact)])
    assert label("both", both).hypotheses == {(a > 0).core}
    assert label("both", both).facts == {("fact.square", fact.core)}


def test_discharge_removes_its_own_hypothesis_alone_and_never_a_fact():
    assert discharge(b > 0, assume(a > 0)).hypotheses == {(a > 0).core}
    theorem = discharge(0 < a, assume(a > 0))
    assert (theorem.conclusion, theorem.hypotheses) == (Implies(a > 0, a > 0).core, set())
    assert discharge(TRUE, cite("fact", TRUE)).facts


def test_a_variable_that_a_hypothesis_fixes_cannot_be_generalized():
    assert generalize(b, assume(a > 0)).conclusion is ForAll(b, a > 0).core
    for hypothesis in (a > 0, let("hidden", a) > 0):
        with pytest.raises(Refused, match="fixes it"):
            generalize(a, assume(hypothesis))


def test_a_cited_fact_is_closed():
    with pytest.raises(Refused, match="no free variables"):
        cite("fact", a > 0)


@pytest.mark.parametrize(
    "forge",
    [
        Theorem,
        lambda: type("Forged", (Theorem,), {}),
        lambda: setattr(assume(a > 0), "hypotheses", frozenset()),
        lambda: delattr(assume(a > 0), "hypotheses"),
        lambda: copy.copy(assume(a > 0)),
        lambda: rule(lambda: ([], a > 0)),
        lambda: label("name", a > 0),
        lambda: infer("contradiction", (a > 0,), [type("Like", (), {"conclusion": a > 0})]),
    ],
)
def test_nothing_else_makes_or_changes_a_theorem(forge):
    with pytest.raises(Refused):
        forge()


@pytest.mark.parametrize(
    ("name", "arguments", "complaint"),
    [
        ("wishing", (), "no rule"),
        ("algebra", (a,), "takes 2"),
        ("algebra", (a, 1), "expected Expr"),
        ("algebra", (a, a > 0), "expected Expr"),
        ("algebra", (Bound.make(0, ()),) * 2, "outside its binder"),
        ("algebra", (Var("%x"),) * 2, "reserved"),
        ("congruence", (a > 0, a > 0, (Eq(Var("%x"), 0),)), "reserved"),
        ("congruence", (a > 0, a > 0, [Eq(a, a)]), "tuple"),
        ("congruence", (a > 0, a > 0, Eq(a, a)), "tuple"),
    ],
)
def test_bad_arguments_are_refused(name, arguments, complaint):
    with pytest.raises(Refused, match=complaint):
        unfold(name, arguments)


def test_what_was_accepted_before_does_not_let_1_pass_for_true():
    whole = Integral(x, (x, 0, 1))
    unfold("positivity", (whole, True))
    with pytest.raises(Refused, match="expected bool"):
        unfold("positivity", (whole, 1))


def test_numbers_too_long_for_python_to_print_reach_z3():
    large = Number(10**5000)
    assert unfold("polynomial_arithmetic", (a > 0, (a > large,)))[1] is (a > 0).core


def test_repeated_squaring_is_refused_before_it_fills_the_memory():
    for term in (a, Number(3)):
        for _ in range(60):
            term = type(a * a)(term, term)
        with pytest.raises(Refused, match="too large"):
            unfold("algebra", (term, a))
