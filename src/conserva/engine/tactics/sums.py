"""Sums: written out when short, telescoped when they can be, and otherwise taken from 1."""

from __future__ import annotations

from collections.abc import Iterator

from conserva.engine.ansatz import partial_sum
from conserva.engine.context import Context, attempt
from conserva.engine.equality import chain, convert, flip, inside, note_defined, restate
from conserva.engine.matching import common_argument
from conserva.engine.polynomials import as_fraction, constant_part, linear_in, on
from conserva.engine.tactics.aggregates import direction, evaluates, evaluates_whole
from conserva.engine.tactics.facts import relates
from conserva.engine.tactics.normal_form import simplifies
from conserva.engine.tactics.regrouping import is_exp
from conserva.engine.tactics.signs import plainly
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms, difference, normal
from conserva.terms import (
    ONE,
    Call,
    Defined,
    Eq,
    Expr,
    Lambda,
    Limit,
    Number,
    Sum,
    Var,
    factorial,
    is_integer,
    oo,
    replace,
    substitute,
    subterms,
)

MAX_WRITTEN_OUT = 1000
MAX_SHIFT = 3


@simplifies(Sum, rank=10)
def short_sum(ctx: Context, whole: Sum) -> Theorem | None:
    if whole.hi is oo:
        return None
    span = difference(whole.hi, whole.lo)
    if isinstance(span, Number):
        return ctx.by(rules.written_out, whole) if span.value < MAX_WRITTEN_OUT else None
    return ctx.by(rules.empty_sum, whole) if plainly(ctx, whole.hi < whole.lo) else None


def _closed_form(ctx: Context, whole: Sum) -> tuple[Var, Expr] | None:
    """The index, and a term in it whose differences are the summand."""
    inner, k = inside(ctx, whole)
    summand = inner.value(whole.at(k))
    moving = [atom for atom in atoms(summand) if k in atom.free]
    shiftable = [a for a in moving if a is k or is_exp(a) or isinstance(a, Sum) and a.hi is k]
    if moving and not shiftable:
        return None
    generators = shiftable if moving and k not in moving and not any(map(is_exp, moving)) else [k]
    generators = list(dict.fromkeys([*generators, *shiftable]))
    previous = tuple((g, inner.value(substitute(g, {k: k - 1}))) for g in generators)
    seen = [*moving, *(atom for _, value in previous for atom in atoms(value))]
    passive = tuple(dict.fromkeys(a for a in seen if k in a.free and a not in generators))
    found = partial_sum(summand, previous, passive)
    return (k, found) if found else None


@evaluates(Sum, rank=20)
def by_telescoping(ctx: Context, whole: Sum) -> Theorem | None:
    form = _closed_form(ctx, whole)
    if form is None:
        return None
    k, partial = form
    if whole.hi is not oo:
        return ctx.by(rules.telescoping, whole, Lambda([k], partial))
    if any(isinstance(part, Sum) for part in subterms(partial)):
        return None
    x = ctx.fresh(partial + k)
    sums = substitute(partial, {k: x}) - substitute(partial, {k: whole.lo - 1})
    value = ctx.value(Limit(sums, x, oo))
    return ctx.by(rules.series, whole, Lambda([x], sums), Lambda([x], sums), value)


@evaluates_whole(Sum)
def telescoping_as_a_whole(ctx: Context, whole: Sum) -> Theorem | None:
    nested = any(isinstance(atom, Sum) and atom.loose for atom in atoms(whole.args[0]))
    fraction = any(factor.loose for factor, _ in as_fraction(whole.args[0])[1])
    return by_telescoping(ctx, whole) if nested or fraction else None


@evaluates(Sum, rank=25)
def exponential_series(ctx: Context, whole: Sum) -> Theorem | None:
    """Σ nʲ aⁿ/n!, by shifting the index until j is 0."""
    inner, n = inside(ctx, whole)
    summand = whole.at(n)
    if whole.hi is not oo or factorial(n) not in atoms(summand) or whole.lo is not Number(0):
        return None
    scaled = inner.value(summand * factorial(n))
    if n in atoms(scaled):
        rest = whole.between(1, oo)
        shifted = Sum(substitute(summand, {n: n + 1}), (n, 0, oo)).core
        back = note_defined(ctx, ctx.by(rules.reindexing, shifted, Number(-1), False))
        moved = back.conclusion.rhs
        ends = [ctx.normalize(moved.lo)]
        back = convert(ctx, back, Eq(shifted, moved.between(1, oo)), ends)
        note_defined(ctx, back)
        same = note_defined(
            ctx, ctx.by(rules.linearity, rest, (ONE,), (moved.between(1, oo),), False)
        )
        split = _split_first(ctx, whole, from_parts=True)
        goal = Eq(whole, whole.between(0, 0) + shifted)
        return convert(ctx, split, goal, [chain(ctx, same, flip(ctx, back))])
    ratio = inner.value(substitute(scaled, {n: n + 1}) / scaled)
    if n in ratio.free:
        return None
    known = note_defined(ctx, ctx.table("exp_series", ratio))
    weight = ctx.value(substitute(scaled, {n: 0}))
    same = ctx.by(rules.linearity, whole, (weight,), (known.conclusion.lhs,), False)
    return convert(
        ctx, same, Eq(whole, replace(same.conclusion.rhs, dict([known.conclusion.args]))), [known]
    )


def _split_first(ctx: Context, whole: Sum, from_parts: bool) -> Theorem:
    """Σ from lo = the term at lo + Σ from lo + 1, with that end in normal form."""
    start = ctx.normalize(whole.lo + 1)
    raw, rest = (whole.between(end, whole.hi) for end in start.conclusion.args)
    if from_parts:
        convert(ctx, ctx.prove(Defined(rest)), Defined(raw), [start])
    split = ctx.by(rules.splitting, whole, whole.lo, from_parts)
    return convert(ctx, split, Eq(whole, whole.between(whole.lo, whole.lo) + rest), [start])


def _finite(ctx: Context, whole: Sum) -> Sum:
    ctx.by(rules.finite_sum, whole)
    return whole


@evaluates(Sum, rank=30)
def shifted_index(ctx: Context, whole: Sum) -> Theorem | None:
    """Reindex when the summand has its index only as k + c, or only as c − k."""
    _, k = inside(ctx, whole)
    index = common_argument(whole.at(k), k)
    line = linear_in(index, k, on(k)) if index and index is not k and whole.hi is not oo else None
    if not line or line[0] not in (ONE, Number(-1)) or not is_integer(line[1]):
        return None
    backwards = line[0] is not ONE
    offset = line[1] if backwards else normal(-line[1])
    return ctx.by(rules.reindexing, _finite(ctx, whole), offset, backwards)


@evaluates(Sum, rank=40)
def from_one(ctx: Context, whole: Sum) -> Theorem | None:
    """Write any other range with sums that start at 1 and end at a plain symbol."""
    if whole.hi is oo:
        return None
    if whole.lo is not ONE:
        if isinstance(whole.lo, Number) and whole.lo.value < 1:
            return ctx.by(rules.splitting, _finite(ctx, whole), Number(0), False)
        return _as_difference(ctx, whole, whole.between(1, whole.hi), normal(whole.lo - 1), 1)
    shift = constant_part(whole.hi)
    if not 0 < abs(shift) <= MAX_SHIFT:
        return None
    plain = normal(whole.hi - shift)
    if shift > 0:
        return ctx.by(rules.splitting, _finite(ctx, whole), plain, False)
    return _as_difference(ctx, whole, whole.between(1, plain), whole.hi, 0)


def _as_difference(ctx: Context, part: Sum, larger: Sum, middle: Expr, which: int) -> Theorem:
    split = ctx.by(rules.splitting, _finite(ctx, larger), middle, False)
    other = split.conclusion.rhs.args[1 - which]
    return restate(ctx, note_defined(ctx, split), Eq(_finite(ctx, part), larger - other))


@evaluates(Sum, rank=45)
def order_of_a_double_sum(ctx: Context, whole: Sum) -> Theorem | None:
    """Of the two ways to nest a double sum over a rectangle, choose one."""
    inner = whole.args[0]
    if not isinstance(inner, Sum) or oo in (whole.hi, inner.hi) or inner.lo.loose or inner.hi.loose:
        return None
    exchange = ctx.by(rules.term_by_term, _finite(ctx, whole))
    return exchange if normal(exchange.conclusion.rhs).digest < whole.digest else None


@relates(Sum)
def single_terms(ctx: Context, view: tuple[Sum, list[Expr]]) -> Iterator[Theorem]:
    """A sum of non-negative terms is at least any one of them."""
    whole, others = view
    calls = [part for part in others if isinstance(part, Call)]
    indices = dict.fromkeys(arg for call in calls for arg in call.args if is_integer(arg))
    if whole.hi is oo or not indices or direction(ctx, whole) <= 0:
        return
    for index in indices:
        if plainly(ctx, whole.lo <= index, index <= whole.hi):
            for lo, hi in ((whole.lo, index - 1), (index + 1, whole.hi)):
                if theorem := attempt(ctx.by, rules.positivity, whole.between(lo, hi), False):
                    yield theorem
