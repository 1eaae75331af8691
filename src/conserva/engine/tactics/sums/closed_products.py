"""Closed forms of products and of linear recursions: guessed, and then shown by induction."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from conserva.engine.core.context import Context
from conserva.engine.core.polynomials import as_fraction, factorization, linear_in, on
from conserva.engine.core.recognizing import is_exp
from conserva.engine.core.registry import simplifies
from conserva.engine.core.search import attempt
from conserva.engine.tactics.algebra.signs import plainly, strict_sign
from conserva.engine.tactics.integrals.linearity import cut
from conserva.engine.tactics.logic.pieces import chosen, switching_points
from conserva.engine.tactics.sums.sequences import Sequence, along, index_of
from conserva.kernel import Theorem
from conserva.kernel.rational import normal, power
from conserva.terms import (
    ONE,
    ZERO,
    Binder,
    Eq,
    Expr,
    Number,
    Piecewise,
    Product,
    Recursion,
    Sum,
    Var,
    among,
    exp,
    factorial,
    is_integer,
    oo,
    product,
    substitute,
    subterms,
)


def _equal_to(
    ctx: Context, whole: Sequence, m: Var, form: Expr, base: Expr | None = None
) -> Theorem:
    """whole = the form, which is a term in m, at its own index."""
    return along(ctx, whole, lambda at, entry: Eq(entry, substitute(form, {m: at})), base)


def _middles(ctx: Context, whole: Sum | Product) -> Iterator[Expr]:
    """The last indices before the body changes its formula."""
    k = ctx.fresh(whole, integer=True)
    for part, point in switching_points(ctx, whole.at(k), k):
        candidates = [point, normal(point - 1)] if is_integer(point) else []
        if isinstance(point, Number) and isinstance(point.value, Fraction):
            candidates = [Number(point.value // 1)]
        if isinstance(part, Piecewise) and part.label != "=" and len(candidates) > 1:
            undecided = chosen(ctx.assuming(k <= point), part) is None
            candidates = candidates[1:] if undecided else candidates[:1]
        for middle in candidates:
            ends = [whole.lo - 1, *[whole.hi] * (whole.hi is not oo)]
            if any(normal(end) is middle for end in ends) or not plainly(ctx, ends[0] <= middle):
                continue
            if whole.hi is oo or plainly(ctx, middle <= whole.hi):
                yield middle


@simplifies(Sum, Product, rank=20)
def where_the_formula_changes(ctx: Context, whole: Sum | Product) -> Theorem | None:
    """Cut the range where a Min, Max, Abs or Piecewise does."""
    middle = next(_middles(ctx, whole), None)
    if middle is None:
        return None
    if isinstance(whole, Sum):
        return cut(ctx, whole, middle)
    m = ctx.fresh(whole, integer=True)
    halves = whole.between(whole.lo, middle) * whole.between(normal(middle + 1), m)
    return _equal_to(ctx, whole, m, halves, middle)


@simplifies(Product, rank=30)
def factor_by_factor_of_the_body(ctx: Context, whole: Product) -> Theorem | None:
    """Powers and factorials come out, and each other factor has a product of its own."""
    if not plainly(ctx, whole.lo - 1 <= whole.hi):
        return None
    k = ctx.fresh(whole, integer=True)
    inner = ctx.assuming(among(whole.lo, k, whole.hi))
    m = inner.fresh(whole, integer=True)
    form = product(_products(inner, inner.value(whole.at(k)), k, whole.lo, m)).core
    return None if form is whole.between(whole.lo, m) else _equal_to(ctx, whole, m, form)


def _products(ctx: Context, body: Expr, k: Var, lo: Expr, hi: Expr) -> Iterator[Expr]:
    """Factors of the product of a body in normal form."""
    constant, factors = factorization(body)
    powers = dict(factors)
    fixed: Expr = Number(constant)
    while powers:
        factor, count = powers.popitem()
        if k not in factor.free:
            fixed *= factor**count
        elif (line := linear_in(factor, k, on(k))) and (gamma := _rising(ctx, line, k, lo, hi)):
            fixed *= gamma[0] ** count
            yield power(gamma[1], count)
        elif is_exp(factor):
            yield power(exp(Sum(factor.args[0], (k, lo, hi))), count)
        elif powers.get(before := normal(substitute(factor, {k: k - 1}))) == -count:
            del powers[before]
            yield (substitute(factor, {k: hi}) / substitute(factor, {k: lo - 1})) ** count
        elif powers.get(after := normal(substitute(factor, {k: k + 1}))) == -count:
            del powers[after]
            yield (substitute(factor, {k: lo}) / substitute(after, {k: hi})) ** count
        else:
            side = -1 if strict_sign(ctx, factor) < 0 else 1
            fixed *= side ** abs(count)
            shift = lo - 1 if isinstance(lo, Number) else ZERO  # so that it runs from 1
            moved = normal(side * substitute(factor, {k: k + shift}))
            yield power(Product(moved, (k, normal(lo - shift), normal(hi - shift))), count)
    if (fixed := normal(fixed)) is not ONE:
        yield fixed ** normal(hi - lo + 1)


def _rising(
    ctx: Context, line: tuple[Expr, Expr], k: Var, lo: Expr, hi: Expr
) -> tuple[Expr, Expr] | None:
    """The product of a·k + b, as a constant for each factor and a ratio of factorials."""
    slope, root = line[0], normal(-line[1] / line[0])
    if not strict_sign(ctx, slope):
        return None
    if as_fraction(root)[1]:
        return None  # the normal form cannot step a factorial of such a fraction
    side = strict_sign(ctx, k - root)
    if side > 0:
        return slope, factorial(hi - root) / factorial(lo - 1 - root)
    return (-slope, factorial(root - lo) / factorial(root - hi - 1)) if side else None


@simplifies(Recursion, rank=30)
def of_a_linear_step(ctx: Context, whole: Recursion) -> Theorem | None:
    """b[k] = f·b[k − 1] + g gives b[n] = Πf·(b[0] + Σ g/Πf), which is kept if it has no Σ left."""
    index, start = index_of(whole), whole.start
    if len(whole.given) > 1 or not plainly(ctx, start <= index):
        return None
    k = ctx.fresh(whole, integer=True)
    b = ctx.fresh(whole + k)
    inner, m = ctx.assuming(among(start + 1, k, index)), ctx.fresh(whole + k + b, integer=True)
    step = attempt(inner.value, whole.at(k, b))
    line = step and (linear_in(step, b, on(b)) if b in step.free else (ZERO, step))
    if not line or line[0] is ZERO:
        return None
    lo = normal(start + 1)
    growth = Product(line[0], (k, lo, m)) if line[0] is not ONE else ONE
    form = growth * whole.given[0]
    if line[1] is not ZERO:
        form += growth * Sum(line[1] / substitute(growth, {m: k}), (k, lo, m))
        form = ctx.assuming(among(start, m, index)).value(form)
        if line[0] is not ONE and any(isinstance(part, Binder) for part in subterms(form)):
            return None
    return _equal_to(ctx, whole, m, form)
