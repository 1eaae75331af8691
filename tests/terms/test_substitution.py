"""Substitution never captures, and only well-formed terms exist."""

from fractions import Fraction

import pytest

from conserva import terms as T
from conserva.errors import MalformedTerm
from conserva.terms import Derivative, Integral, Lambda, Scope, Signature, Sum, substitute

u, x, y = T.reals("u x y")
j, k = T.integers("j k")
g = T.function("g", "aa")


def test_a_bound_variable_captures_nothing():
    moved = substitute(Integral(x * y, (x, 0, 1)), {y: x})
    assert moved.core is Integral(u * x, (u, 0, 1)).core
    assert moved.free == {x}


def test_the_ends_of_a_range_lie_outside_its_binder():
    assert substitute(Integral(x, (x, 0, x)), {x: 2}) is Integral(x, (x, 0, 2))


def test_values_go_in_all_at_once():
    assert substitute(x - y, {x: y, y: x}) is y - x


def test_a_partial_derivative_stays_itself_on_the_diagonal():
    diagonal = substitute(Derivative(g(u, x), x), {u: x})
    assert diagonal.core is Derivative(g(x, y), y, x).core
    assert diagonal.core is not Derivative(g(x, x), x).core


def test_nested_binders_keep_their_variables_apart():
    function = Lambda([u, x], Integral(g(u, y) * Sum(x**k, (k, 1, 2)), (y, u, x)))
    assert function(y, 3).core is Integral(g(y, u) * Sum(3**j, (j, 1, 2)), (u, y, 3)).core


def test_substitution_reaches_the_body_of_an_abbreviation():
    assert substitute(T.let("w", x + 1), {x: 2}).core is T.Add(2, 1)


def test_numbers_that_python_hashes_alike_are_ordered_apart():
    assert T.Number(-1).digest != T.Number(-2).digest
    assert T.Number(1).digest != T.Number(2**61).digest


def test_a_term_cannot_be_changed():
    with pytest.raises(AttributeError, match="cannot be changed"):
        T.Number(7).label = 8
    with pytest.raises(AttributeError, match="cannot be changed"):
        del x.free


@pytest.mark.parametrize(
    "build",
    [
        lambda: T.Number(0.5),
        lambda: T.Number.make(987654.0, ()),
        lambda: T.Number.make(Fraction(987653), ()),
        lambda: T.Infinity.make(0, ()),
        lambda: T.Var.make(("fresh", 1), ()),
        lambda: T.Var.make(frozenset({"fresh", True}), ()),
        lambda: T.Var.make(None, ()),
        lambda: T.Bound.make(-1, ()),
        lambda: T.Add(x),
        lambda: T.Add.make(None, (x, x > 0)),
        lambda: T.Builtin("exp", x, x),
        lambda: T.Call.make(Signature("fresh", "z"), (x,)),
        lambda: T.Call.make(Signature("fresh", "", 1), ()),
        lambda: T.Predicate(Signature("fresh", "a")),
        lambda: T.Relation(x, "~", y),
        lambda: T.Connective(x > 0),
        lambda: T.Quantifier(x, x > 0),
        lambda: Lambda.make(Scope((), False), (x,)),
        lambda: Lambda.make(Scope("xy", False), (x,)),
        lambda: T.ForAll.make(Scope(("fresh",), 1), (x > 0,)),
        lambda: Sum(x, (x, 1, 2)),
        lambda: Sum(k, (k, -T.oo, 2)),
        lambda: Integral(k, (k, 1, 2)),
        lambda: T.Limit.make(Scope(("",), False), (x, T.oo, T.ONE)),
        lambda: Sum(k, (k, 1, 2)).at(x),
        lambda: Lambda([x], x)(1, 2),
        lambda: substitute(Integral(x * y, (x, 0, 1)), {y: T.Bound.make(0, ())}),
    ],
)
def test_a_malformed_term_cannot_be_built(build):
    with pytest.raises(MalformedTerm):
        build()
