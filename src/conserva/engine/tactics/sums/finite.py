"""Sums: written out when short, telescoped when they can be, and otherwise taken from 1."""

from __future__ import annotations

from collections.abc import Iterator

from conserva.engine.core.ansatz import partial_sum
from conserva.engine.core.context import Context
from conserva.engine.core.equality import inside, note_defined, restate
from conserva.engine.core.matching import common_argument
from conserva.engine.core.polynomials import as_fraction, constant_part, linear_in, on
from conserva.engine.core.recognizing import is_exp
from conserva.engine.core.registry import (
    bounds,
    evaluates,
    evaluates_whole,
    proves,
    relates,
    simplifies,
)
from conserva.engine.core.search import attempt
from conserva.engine.tactics.algebra.signs import plainly
from conserva.engine.tactics.bounds.windows import known_bounds
from conserva.engine.tactics.integrals.linearity import direction, nested_ranges
from conserva.engine.tactics.logic.connectives import by_induction
from conserva.engine.tactics.logic.relations import by_normal_forms
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms, difference, normal
from conserva.terms import (
    ONE,
    Call,
    Eq,
    Expr,
    Lambda,
    Limit,
    Number,
    Product,
    Recursion,
    Relation,
    Sum,
    Var,
    among,
    for_all,
    is_integer,
    oo,
    replace,
    substitute,
    subterms,
)

MAX_WRITTEN_OUT = 1000
LONG = 4  # a sum with more terms is telescoped if it can be
MAX_SHIFT = 3


@simplifies(Sum, rank=10)
def short_sum(ctx: Context, whole: Sum) -> Theorem | None:
    """Write out a sum with a given number of terms; an empty one is 0."""
    if whole.hi is oo:
        return None
    span = difference(whole.hi, whole.lo)
    if isinstance(span, Number):
        if span.value >= LONG and (theorem := attempt(_telescoped_fraction, ctx, whole)):
            return theorem
        return ctx.by(rules.written_out, whole) if span.value < MAX_WRITTEN_OUT else None
    return ctx.by(rules.empty_sum, whole) if plainly(ctx, whole.hi < whole.lo) else None


def _telescoped_fraction(ctx: Context, whole: Sum) -> Theorem | None:
    """Written out, many fractions in running sums would have a vast common denominator."""
    if any(isinstance(part, Product) and part.loose for part in subterms(whole.args[0])):
        return None  # its general term is far more work than its given ones
    inner, k = inside(ctx, whole)
    below = [
        atom for factor, _ in as_fraction(inner.value(whole.at(k)))[1] for atom in atoms(factor)
    ]
    running = any(isinstance(atom, Sum) and k in atom.free for atom in below)
    return by_telescoping(ctx, whole) if running else None


@proves(Relation, rank=8)
def long_sums_first(ctx: Context, goal: Relation) -> Theorem | None:
    """With many explicit classes, comparing the summands of the two sides is the slow way."""
    sums = [atom for side in goal.args for atom in atoms(side) if isinstance(atom, Sum)]
    long = any(isinstance(whole.hi, Number) and whole.hi.value > LONG for whole in sums)
    return by_normal_forms(ctx, goal) if long and goal.op == "=" else None


def _closed_form(ctx: Context, whole: Sum) -> tuple[Var, Expr] | None:
    """The index, and a term in it whose differences are the summand."""
    inner, k = inside(ctx, whole)
    summand = inner.value(whole.at(k))
    moving = [atom for atom in atoms(summand) if k in atom.free]
    shiftable = [a for a in moving if a is k or is_exp(a) or (isinstance(a, Sum) and a.hi is k)]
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
    """Σ (G(k) − G(k − 1)) from a to b is G(b) − G(a − 1)."""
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
    """The terms of a fraction, or of a nested sum, may not telescope apart."""
    nested = any(isinstance(atom, Sum) and atom.loose for atom in atoms(whole.args[0]))
    fraction = any(factor.loose for factor, _ in as_fraction(whole.args[0])[1])
    return by_telescoping(ctx, whole) if nested or fraction else None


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
    if not shift or not -MAX_SHIFT <= shift <= MAX_SHIFT:
        return None
    plain = normal(whole.hi - shift)
    if shift > 0:
        return ctx.by(rules.splitting, _finite(ctx, whole), plain, False)
    return _as_difference(ctx, whole, whole.between(1, plain), whole.hi, 0)


def _as_difference(ctx: Context, part: Sum, larger: Sum, middle: Expr, which: int) -> Theorem:
    split = ctx.by(rules.splitting, _finite(ctx, larger), middle, False)
    other = split.conclusion.rhs.args[1 - which]
    return restate(ctx, note_defined(ctx, split), Eq(_finite(ctx, part), larger - other))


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


@bounds(Sum, rank=60)
def within_a_known_length(ctx: Context, whole: Sum) -> Iterator[Theorem]:
    """With a given number of classes their total is written out, so no longer sum is in view."""
    ends = known_bounds(ctx, whole.hi, 1) if whole.hi is not oo else []
    longer: list[Expr] = [
        whole.between(whole.lo, end) for end in ends if isinstance(end, Number) and is_integer(end)
    ]
    yield from nested_ranges(ctx, (whole, longer))


@proves(Relation, rank=95)
def by_induction_on_the_length(ctx: Context, goal: Relation) -> Theorem | None:
    """A last resort, for a whole claim about sums and sequences that end at a symbol."""
    if len(ctx.search.stack) > 1 or goal.op == "!=":
        return None
    ends = [p.hi for p in subterms(goal) if isinstance(p, Sum | Product) and p.hi is not oo]
    ends += [part.index for part in subterms(goal) if isinstance(part, Recursion)]
    lengths = dict.fromkeys(atom for end in ends if not end.loose for atom in atoms(end))
    if len(lengths) != 1:
        return None
    (length,) = lengths
    start = next((n for n in (1, 0) if plainly(ctx, length >= n)), None)
    if start is None or ctx.value(length) is not length:
        return None
    k = ctx.fresh(goal, integer=True)
    shorter = for_all(k, among(start, k, length), replace(goal, {length: k})).core
    return ctx.apply(by_induction(ctx, shorter), length)
