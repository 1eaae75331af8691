"""Identities and inequalities between rational functions of atoms, and between numbers."""

from collections.abc import Iterator
from typing import Any

from flint import arb, ctx, fmpq

from conserva.errors import Refused
from conserva.kernel.definedness import defined
from conserva.kernel.rational import difference, is_arithmetic, normal
from conserva.kernel.smt import contradictory
from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    ZERO,
    Add,
    Builtin,
    Connective,
    Eq,
    Expr,
    Formula,
    Mul,
    Not,
    Number,
    Pow,
    Relation,
)

Signs = frozenset[int]
ANY: Signs = frozenset({-1, 0, 1})
# The signs that rhs − lhs may have.
SIGNS: dict[str, Signs] = {
    "=": frozenset({0}),
    "!=": frozenset({-1, 1}),
    "<": frozenset({1}),
    "<=": frozenset({0, 1}),
}
PRECISION_BITS = 512


@rule
def algebra(lhs: Expr, rhs: Expr) -> Inference:
    """Defined terms that are the same rational function of their atoms are equal.

    A normal form only cancels, so it is defined wherever its term is.
    """
    require(lhs is rhs or normal(lhs) is normal(rhs), "the sides differ")
    return defined(lhs) if lhs is rhs or rhs is normal(lhs) else defined(lhs, rhs), Eq(lhs, rhs)


@rule
def rule_of_signs(goal: Relation, gap: Expr, known: tuple[Relation, ...]) -> Inference:
    """`gap` is rhs − lhs, written so that its sign follows from the known signs of its parts."""
    require(normal(gap) is difference(goal.rhs, goal.lhs), "that is not the gap between the sides")
    table: dict[Expr, Signs] = {}
    for fact in known:
        rise = difference(fact.rhs, fact.lhs)
        fall = difference(ZERO, rise)
        table[rise] = table.get(rise, ANY) & SIGNS[fact.op]
        table[fall] = table.get(fall, ANY) & {-sign for sign in SIGNS[fact.op]}

    require(_signs(gap, table, {}) <= SIGNS[goal.op], "the sign does not follow")
    return [*known, *defined(goal.lhs, goal.rhs, gap)], goal


def _signs(term: Expr, table: dict[Expr, Signs], found: dict[Expr, Signs]) -> Signs:
    if term not in found:
        signs = table.get(normal(term), ANY)
        if len(signs) > 1:
            parts = [_signs(arg, table, found) for arg in term.args] if is_arithmetic(term) else []
            signs = signs_from_parts(term, parts) & signs
        found[term] = signs
    return found[term]


def signs_from_parts(term: Expr, parts: list[Signs]) -> Signs:
    """The signs that a defined term may have, given those of its arguments."""
    match term:
        case Number(value):
            return frozenset({(value > 0) - (value < 0)})
        case Add() | Mul():
            result = parts[0]
            for part in parts[1:]:
                pairs = [(a, b) for a in result for b in part]
                if isinstance(term, Mul):
                    result = frozenset(a * b for a, b in pairs)
                else:
                    opposed = any(a * b < 0 for a, b in pairs)
                    result = ANY if opposed else frozenset(a or b for a, b in pairs)
            return result
        case Pow(_, Number(n)) if n.denominator == 1 and n != 0:
            return frozenset(sign if n % 2 else abs(sign) for sign in parts[0] if sign or n > 0)
    return ANY


@rule
def polynomial_arithmetic(goal: Formula, known: tuple[Relation, ...]) -> Inference:
    """The goal, relations joined by connectives, holds for all values that the known ones allow."""
    sides = list(_sides(goal))
    require(contradictory([*known, Not(goal)]), "arithmetic does not show it")
    return [*known, *defined(*sides)], goal


def _sides(formula: Formula) -> Iterator[Expr]:
    require(isinstance(formula, Relation | Connective), "arithmetic takes relations alone")
    for arg in formula.args:
        yield from (arg,) if isinstance(formula, Relation) else _sides(arg)


@rule
def interval_arithmetic(goal: Relation) -> Inference:
    """An inequality between numbers, by enclosing their difference away from 0."""
    with ctx.workprec(PRECISION_BITS):
        gap = _enclose(goal.rhs) - _enclose(goal.lhs)
        sign = 1 if gap > 0 else -1 if gap < 0 else None
    require(gap.is_finite() and sign in SIGNS[goal.op], "the enclosure does not show it")
    return defined(goal.lhs, goal.rhs), goal


def _enclose(term: Expr) -> Any:
    match term:
        case Number(value):
            return arb(fmpq(*value.as_integer_ratio()))
        case Add() | Mul():
            result = _enclose(term.args[0])
            for arg in term.args[1:]:
                result = result + _enclose(arg) if isinstance(term, Add) else result * _enclose(arg)
            return result
        case Pow(base, exponent) if exponent is not ZERO:
            return _enclose(base) ** _enclose(exponent)
        case Builtin("pi", ()):
            return arb.pi()
        case Builtin("exp" | "log" | "sin" | "cos" | "atan" as name, (argument,)):
            return getattr(_enclose(argument), name)()
        case Builtin("factorial", (argument,)):
            return (_enclose(argument) + 1).gamma()
    raise Refused("not a number that can be enclosed")
