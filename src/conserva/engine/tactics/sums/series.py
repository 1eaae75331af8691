"""Geometric and Poisson sums, times a power of the index. The ratio may be 0 or negative."""

from __future__ import annotations

from dataclasses import dataclass

from conserva.engine.core.context import Context
from conserva.engine.core.equality import (
    chain,
    convert,
    flip,
    inside,
    note_defined,
    restate,
    same_integrand,
)
from conserva.engine.core.polynomials import (
    as_fraction,
    factorization,
    linear_in,
    monomial_term,
    on,
)
from conserva.engine.core.recognizing import is_exp
from conserva.engine.core.registry import decides, evaluates
from conserva.engine.core.rewriting import rewritten
from conserva.engine.core.search import attempt
from conserva.engine.tactics.integrals.linearity import combine
from conserva.engine.tactics.logic.connectives import by_cases, by_induction
from conserva.engine.tactics.logic.pieces import solved
from conserva.kernel import Theorem, discharge, generalize, rules
from conserva.kernel.rational import atoms, normal
from conserva.support.memory import memo
from conserva.terms import (
    ONE,
    ZERO,
    And,
    Defined,
    Eq,
    Expr,
    Lambda,
    Mul,
    Ne,
    Number,
    Operand,
    Pow,
    Relation,
    Sum,
    Var,
    among,
    as_expr,
    exp,
    factorial,
    for_all,
    integers,
    oo,
    reals,
    substitute,
    within,
)

MAX_SHIFTS = 8


@dataclass(frozen=True)
class Progression:
    """A summand kᵒʳᵈᵉʳ·h(k), over k! if it is `poisson`, where h(k + 1) = ratio·h(k)."""

    index: Var
    order: int
    geometric: Expr
    ratio: Expr
    poisson: bool

    def at(self, k: Operand) -> Expr:
        return substitute(self.geometric, {self.index: as_expr(k)})


def _progression(ctx: Context, whole: Sum) -> Progression | None:
    _, k = inside(ctx, whole)
    constant, factors = factorization(normal(whole.at(k)))
    powers = dict(factors)
    order, reciprocal = powers.pop(k, 0), powers.pop(factorial(k), 0)
    ratios = [(_ratio(factor, k), count) for factor, count in powers.items() if k in factor.free]
    if order < 0 or reciprocal not in (0, -1) or not (ratios or reciprocal):
        return None
    known = [(ratio, count) for ratio, count in ratios if ratio is not None]
    if len(known) < len(ratios):
        return None
    ratio = ctx.value(monomial_term(known))
    return Progression(k, order, monomial_term(powers.items(), constant), ratio, bool(reciprocal))


def _ratio(factor: Expr, k: Var) -> Expr | None:
    is_power = isinstance(factor, Pow) and k not in factor.base.free
    line = linear_in(factor.args[-1], k, on(k)) if is_power or is_exp(factor) else None
    if line is None:
        return None
    return Pow(factor.args[0], line[0]) if is_power else exp(line[0])


def _partial_sum(order: int, k: Var, ratio: Expr) -> Expr:
    """The polynomial q with ratio·q(k) − q(k − 1) = kᵒʳᵈᵉʳ, so that q(k)·h(k + 1) telescopes."""
    q: Expr = ZERO
    for _ in range(order + 1):
        q = normal((k**order + substitute(q, {k: k - 1}) - q) / (ratio - 1))
    return q


@evaluates(Sum, rank=15)
def finite_geometric_sum(ctx: Context, whole: Sum) -> Theorem | None:
    """Σ kⁿrᵏ over a finite range telescopes, for r ≠ 1."""
    terms = _progression(ctx, whole) if whole.hi is not oo else None
    if terms is None or terms.poisson or terms.ratio is ONE:
        return None
    k = terms.index
    partial = _partial_sum(terms.order, k, terms.ratio) * terms.at(k + 1)
    return ctx.by(rules.telescoping, whole, Lambda([k], partial))


@decides(Relation, rank=29)
def by_whether_the_ratio_is_one(ctx: Context, goal: Relation) -> Theorem | None:
    """A finite geometric sum has a closed form in each case, though none for both."""
    if goal.op != "=" or ctx.in_passing:
        return None
    top, below = as_fraction(goal.rhs)
    for whole in (atom for atom in atoms(top) if isinstance(atom, Sum) and atom.hi is not oo):
        terms = _progression(ctx, whole)
        if terms is None or terms.poisson:
            continue
        for level in solved(normal(terms.ratio - 1)):
            with ctx.search.at_most(1, "a ratio of one", goal):
                zero = by_cases(ctx, [level, Ne(terms.ratio, 1).core], Eq(0, top))
            rest = monomial_term((factor, -count) for factor, count in below)
            return ctx.by(rules.rule_of_signs, goal, Mul(top, rest), (zero.conclusion,))
    return None


@memo
def _geometric_series(order: int) -> Theorem:
    """Σ kᵒʳᵈᵉʳ rᵏ from 0, for |r| < 1. The remainder is squeezed by the powers of some s > |r|."""
    (r, s, x), (k,) = reals("r s x"), integers("k")
    disc = And(within(-s, r, s), within(0, s, 1)).core
    ctx = Context().assuming(disc)
    ctx = ctx.knowing(by_induction(ctx, for_all(k, k >= 0, among(-(s**k), r**k, s**k)).core))
    q = _partial_sum(order, k, r)
    value = ctx.value(-substitute(q, {k: Number(-1)}))
    slack = (1 + substitute(r * q, {k: x}) ** 2) * s**x
    whole = Sum(k**order * r**k if order else r**k, (k, 0, oo))
    ends = Lambda([x], value - slack), Lambda([x], value + slack)
    theorem = discharge(disc, ctx.by(rules.series, whole, *ends, value))
    inside_the_disc = within(-1, r, 1).core
    theorem = Context().assuming(inside_the_disc).apply(generalize(s, theorem), (1 + r**2) / 2)
    return generalize(r, discharge(inside_the_disc, theorem))


def _as_a_multiple(ctx: Context, whole: Sum, terms: Progression, known: Theorem) -> Theorem:
    """whole = h(0) times the value of a known series in the powers of the ratio."""
    inner, k = inside(ctx, whole)
    first, series = ctx.value(terms.at(0)), note_defined(ctx, known).conclusion.lhs
    powers = Eq(terms.geometric, first * Pow(terms.ratio, k))
    theorem = attempt(inner.prove, powers) or inner.apply(
        by_induction(ctx, for_all(k, k >= 0, powers).core), k
    )
    multiple = series.at(k) if first is ONE else Mul(first, series.at(k))
    inner.knowing(theorem).prove(Eq(whole.at(k), multiple))
    return rewritten(ctx, combine(ctx, whole, [(first, series)]), known)


@evaluates(Sum, rank=22)
def geometric_series(ctx: Context, whole: Sum) -> Theorem | None:
    """Σ kⁿrᵏ up to ∞, for |r| < 1."""
    terms = _progression(ctx, whole) if whole.hi is oo else None
    if terms is None or terms.poisson:
        return None
    if whole.lo is not ZERO:
        return shifted_series(ctx, whole, whole.lo)
    if not ctx.holds(within(-1, terms.ratio, 1)):
        ctx = ctx.knowing(ctx.table("abs", terms.ratio))
        ctx = ctx.knowing(ctx.prove(within(-1, terms.ratio, 1)))
    known = ctx.apply(_geometric_series(terms.order), terms.ratio)
    return _as_a_multiple(ctx, whole, terms, known)


@evaluates(Sum, rank=25)
def poisson_series(ctx: Context, whole: Sum) -> Theorem | None:
    """Shift the index until only aᵏ/k! is left, and start that at 0."""
    _, k = inside(ctx, whole)
    below = [factor for factor, _ in as_fraction(normal(whole.at(k)))[1]]
    if whole.hi is not oo or factorial(k) not in below:
        return None
    with ctx.search.at_most(MAX_SHIFTS, "Poisson series", whole):
        if any(normal(k + n) in below for n in range(1, MAX_SHIFTS)):
            return shifted_series(ctx, whole, Number(-1))
        terms = _progression(ctx, whole)
        if terms is None:
            return None
        if terms.order:
            return (
                cut_before(ctx, whole, ONE, True)
                if whole.lo is ZERO
                else shifted_series(ctx, whole, ONE)
            )
        if whole.lo is ZERO:
            return _as_a_multiple(ctx, whole, terms, ctx.table("exp_series", terms.ratio))
        full = whole.between(0, oo)
        split = note_defined(ctx, cut_before(ctx, full, whole.lo, False))
        return restate(ctx, split, Eq(whole, full - split.conclusion.rhs.args[0]))


def shifted_series(ctx: Context, whole: Sum, offset: Expr) -> Theorem:
    """whole = the series with k + offset for its index, which is the one shown to converge."""
    _, k = inside(ctx, whole)
    shifted = Sum(whole.at(k + offset), (k, normal(whole.lo - offset), oo)).core
    back = ctx.by(rules.reindexing, shifted, normal(-offset), False)
    moved = back.conclusion.rhs
    start = ctx.prove(Eq(moved.lo, whole.lo))
    back = note_defined(ctx, convert(ctx, back, Eq(shifted, moved.between(whole.lo, oo)), [start]))
    return chain(ctx, same_integrand(ctx, whole, back.conclusion.rhs), flip(ctx, back))


def cut_before(ctx: Context, whole: Sum, start: Expr, from_parts: bool) -> Theorem:
    """whole = its terms before the start + the sum from there on."""
    last = normal(start - 1)
    same = ctx.prove(Eq(last + 1, start))
    rest = whole.between(start, whole.hi)
    if from_parts:
        convert(ctx, ctx.prove(Defined(rest)), Defined(whole.between(last + 1, whole.hi)), [same])
    split = ctx.by(rules.splitting, whole, last, from_parts)
    return convert(ctx, split, Eq(whole, whole.between(whole.lo, last) + rest), [same])
