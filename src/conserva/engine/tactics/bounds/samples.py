"""Floating-point values at a few points of a context, to spare a search the goals that are false.

They prove nothing, and a wrong guess here can only lose a proof.
"""

from __future__ import annotations

import math
from itertools import islice
from random import Random
from typing import Any

from flint import arb, fmpq
from flint import ctx as precision

from conserva.engine.core.context import Context
from conserva.engine.core.knowledge import Known
from conserva.engine.core.polynomials import as_fraction
from conserva.engine.tactics.algebra.known_relations import facts_about, gap_of
from conserva.kernel.rules.continuity import is_elementary
from conserva.support.floats import FUNCTIONS
from conserva.support.memory import memo
from conserva.terms import Add, Expr, Mul, Number, Pow, Relation, Var, is_integer

DRAWS, MAX_POINTS, MAX_UNKNOWNS = 300, 20, 12
ROUNDING = 1e-9
MAX_FAR_POINTS, FAR_BITS, FAR_EXPONENTS = 4, 1024, (30, 60, 120)

Point = dict[Expr, float]

_FOR_BALLS = ("exp", "log", "atan", "pi")


@memo
def unknowns_of(term: Expr) -> tuple[Expr, ...]:
    """The parts of which the term is an elementary function."""
    if not (isinstance(term, Number) or is_elementary(term)):
        return (term,)
    return tuple(dict.fromkeys(part for arg in term.args for part in unknowns_of(arg)))


def _value(term: Expr, point: Point) -> float:
    if term in point:
        return point[term]
    if isinstance(term, Number):
        return float(term.value)
    args = [_value(arg, point) for arg in term.args]
    if isinstance(term, Add | Mul):
        return sum(args) if isinstance(term, Add) else math.prod(args)
    return math.pow(*args) if isinstance(term, Pow) else FUNCTIONS[term.label](*args)


def value_at(term: Expr, point: Point) -> float:
    """NaN, where it is undefined or too large."""
    try:
        return _value(term, point)
    except (ArithmeticError, ValueError, KeyError):
        return math.nan


def _is_ground_relation(known: Known) -> bool:
    is_relation = isinstance(known.statement, Relation) and known.statement.op != "!="
    return is_relation and not (known.variables or known.is_definition or known.is_heavy)


def _constraints(ctx: Context, unknowns: list[Expr]) -> frozenset[Expr] | None:
    """The gaps that are known not to be negative. The unknowns that they bring join the list."""
    stated = [known.statement for known in ctx.select(_is_ground_relation)]
    gaps: dict[Expr, None] = {}
    for unknown in unknowns:
        about = [each for each in stated if unknown in unknowns_of(gap_of(each))]
        about += [fact.theorem.conclusion for fact in facts_about(ctx, unknown)]
        if len(unknowns) > MAX_UNKNOWNS or any(each.op == "=" for each in about):
            return None
        gaps |= dict.fromkeys(map(gap_of, about))
        unknowns += {u: None for gap in gaps for u in unknowns_of(gap) if u not in unknowns}
    return frozenset(gaps)


@memo(most=256)
def _points(unknowns: tuple[Expr, ...], gaps: frozenset[Expr]) -> list[Point]:
    """Points at which all the gaps are positive."""
    random, tests = Random(0), sorted(gaps, key=lambda gap: (len(unknowns_of(gap)), gap.digest))
    drawn = ({u: _draw(random, is_integer(u)) for u in unknowns} for _ in range(DRAWS))
    inside = (point for point in drawn if all(value_at(gap, point) > 0 for gap in tests))
    return list(islice(inside, MAX_POINTS if unknowns else 1))


def _draw(random: Random, whole: bool) -> float:
    size = random.random() / (1 - random.random()) * (-1 if random.random() < 0.2 else 1)
    return round(3 * size) if whole else size


def may_be_non_negative(ctx: Context, gap: Expr) -> bool:
    """False if a term in normal form is clearly negative somewhere.

    Unknown functions of a variable may be tied in ways that no point shows, so they pass.
    """
    if any(unknown.free and not isinstance(unknown, Var) for unknown in unknowns_of(gap)):
        return True
    return not any(_is_negative(gap, point) for point in _points_for(ctx, list(unknowns_of(gap))))


def _points_for(ctx: Context, unknowns: list[Expr]) -> list[Point]:
    gaps = _constraints(ctx, unknowns)
    if gaps is None:
        return []
    return _points(tuple(sorted(unknowns, key=lambda unknown: unknown.digest)), gaps)


def _is_negative(gap: Expr, point: Point) -> bool:
    if not value_at(gap, point) < 0:
        return False
    top = as_fraction(gap)[0]
    terms = [value_at(term, point) for term in (top.args if isinstance(top, Add) else [top])]
    return abs(sum(terms)) > ROUNDING * sum(map(abs, terms))


def seems_unbounded(ctx: Context, term: Expr, x: Var) -> bool:
    """Whether a term that is elementary in x keeps growing, as a logarithm does, as x → ∞."""
    points = _points_for(ctx, [u for u in unknowns_of(term) if u is not x])[:MAX_FAR_POINTS]
    with precision.workprec(FAR_BITS):
        return bool(points) and all(_keeps_growing(term, x, point) for point in points)


def _keeps_growing(term: Expr, x: Var, point: Point) -> bool:
    balls = {unknown: arb(value) for unknown, value in point.items()}
    a, b, c = (_ball(term, {**balls, x: arb(2) ** n}) for n in FAR_EXPONENTS)
    return bool(abs(c - b) > abs(b - a) and abs(c - b) > 1)


def _ball(term: Expr, point: dict[Expr, Any]) -> Any:
    """In floating point, a cancellation would look like growth."""
    if term in point or isinstance(term, Number):
        return point[term] if term in point else arb(fmpq(*term.label.as_integer_ratio()))
    args = [_ball(arg, point) for arg in term.args]
    if isinstance(term, Add | Mul):
        return sum(args) if isinstance(term, Add) else math.prod(args)
    if isinstance(term, Pow):
        return args[0] ** args[1]
    return getattr(arb, term.label)(*args) if term.label in _FOR_BALLS else arb("nan")
