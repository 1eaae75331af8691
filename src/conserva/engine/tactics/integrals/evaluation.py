"""Integrals: evaluated by an antiderivative, or brought to a standard range and variable."""

from __future__ import annotations

from conserva.engine.core.context import Context
from conserva.engine.core.equality import (
    chain,
    convert,
    flip,
    inside,
    look_up,
    note_defined,
    restate,
    same_integrand,
)
from conserva.engine.core.matching import common_argument
from conserva.engine.core.polynomials import as_fraction, factorization, linear_in, on, separate
from conserva.engine.core.recognizing import (
    is_exp,
    is_tail,
    power_times_exponential,
    switching_parts,
)
from conserva.engine.core.registry import defines, evaluates, evaluates_whole, simplifies
from conserva.engine.core.rewriting import rewritten
from conserva.engine.core.search import attempt, first_success
from conserva.engine.tactics.algebra.signs import plainly, strict_sign
from conserva.engine.tactics.integrals.densities import density_of, point_of
from conserva.engine.tactics.integrals.linearity import combine, cut
from conserva.engine.tactics.integrals.primitives import find_primitive
from conserva.engine.tactics.logic.connectives import by_cases
from conserva.kernel import Theorem, rules, unfold
from conserva.kernel.rational import atoms, normal
from conserva.terms import (
    ONE,
    ZERO,
    Aggregate,
    Call,
    Defined,
    Derivative,
    Eq,
    Expr,
    Integral,
    Lambda,
    Stieltjes,
    Var,
    is_finite,
    oo,
    subterms,
)


def _forwards(ctx: Context, lo: Expr, hi: Expr) -> bool:
    return lo is -oo or hi is oo or (is_finite(lo) and is_finite(hi) and plainly(ctx, lo <= hi))


@simplifies(Integral, Stieltjes, rank=10)
def orientation(ctx: Context, whole: Aggregate) -> Theorem | None:
    """An empty range gives 0, and one that runs backwards is turned round."""
    lo, hi = whole.lo, whole.hi
    if is_finite(lo) and is_finite(hi) and plainly(ctx, Eq(lo, hi)):
        return ctx.by(rules.empty_integral, whole)
    if not _forwards(ctx, lo, hi) and _forwards(ctx, hi, lo):
        return ctx.by(rules.reversal, whole)
    return None


@simplifies(Integral, Stieltjes, rank=60)
def in_either_order(ctx: Context, whole: Aggregate) -> Theorem | None:
    """With ends that cannot be compared, the body must be understood on the whole line."""
    if _forwards(ctx, whole.lo, whole.hi):
        return None
    x = ctx.fresh(whole)
    body = ctx.value(whole.at(x))
    primitive = find_primitive(ctx, body, x) if isinstance(whole, Integral) else None
    if primitive:
        return ctx.by(rules.fundamental_theorem, whole, Lambda([x], primitive), -oo, oo)
    pieces = [(weight, normal(whole.over(x, part).core)) for weight, part in separate(body, on(x))]
    if pieces == [(ONE, whole)]:
        return None
    return ctx.by(rules.linearity, whole, *zip(*pieces, strict=True), True)


@defines(Integral, Stieltjes, rank=15)
def converges_in_either_order(ctx: Context, whole: Aggregate) -> Theorem | None:
    lo, hi = whole.lo, whole.hi
    if _forwards(ctx, lo, hi) or _forwards(ctx, hi, lo) or not (is_finite(lo) and is_finite(hi)):
        return None
    return by_cases(ctx, [lo <= hi, hi <= lo], Defined(whole))


def _kinks(ctx: Context, body: Expr, x: Var) -> list[Expr]:
    """Points at which the body may change its formula."""
    gaps = [switch for _, switch in switching_parts(body, x)]
    for part in subterms(body):
        if is_tail(part) and x in part.free and not part.loose:
            gaps += [part.args[1] - end for end in _breaks(ctx, part.args[0])]
    values = [value for gap in gaps if (value := attempt(ctx.value, gap))]
    lines = [linear_in(f, x, on(x)) for value in values for f, _ in factorization(value)[1]]
    return list(dict.fromkeys(normal(-line[1] / line[0]) for line in lines if line))


def _breaks(ctx: Context, law: Expr) -> list[Expr]:
    if (known := density_of(ctx, law)) is not None:
        return [end for end in (known.lo, known.hi) if is_finite(end)]
    point = point_of(ctx, law)
    return [point] if point else []


@simplifies(Integral, Stieltjes, rank=20)
def at_a_kink(ctx: Context, whole: Aggregate) -> Theorem | None:
    """Cut the range where a Min, Max, Abs, Piecewise or tail changes its formula."""
    x = ctx.fresh(whole)
    for point in _kinks(ctx, whole.at(x), x):
        sides = [(whole.lo, point), (point, whole.hi)]
        if all(_forwards(ctx, *side) and not _forwards(ctx, *side[::-1]) for side in sides):
            return cut(ctx, whole, point)
    return None


@evaluates(Integral, rank=10)
def euler_integral(ctx: Context, whole: Integral) -> Theorem | None:
    """∫₀^∞ xᵃ exp(−bx) dx = a!/bᵃ⁺¹."""
    _, x = inside(ctx, whole)
    shape = power_times_exponential(whole.at(x), x)
    if whole.lo is not ZERO or whole.hi is not oo or shape is None or shape[1] is ZERO:
        return None
    order, rate, weight = shape
    known = note_defined(ctx, ctx.table("euler_integral", order, normal(-rate)))
    return rewritten(ctx, combine(ctx, whole, [(weight, known.conclusion.lhs)]), known)


@evaluates(Integral, rank=30)
def by_antiderivative(ctx: Context, whole: Integral) -> Theorem | None:
    """∫ₐᵇ G′ = G(b) − G(a), with limits at the ends if need be."""
    inner, x = inside(ctx, whole)
    body = inner.value(whole.at(x))
    primitive = find_primitive(inner, body, x, moments=whole.hi is oo)
    if primitive is None:
        return None
    if any(normal(part) is normal(whole.between(whole.lo, x)) for part in atoms(primitive)):
        return None
    function = Lambda([x], primitive)
    windows = [(-oo, oo), (ZERO, oo)] if is_finite(whole.lo) and is_finite(whole.hi) else []
    entire = windows and not (as_fraction(primitive)[1] or _has_unknowns(primitive, x))
    if entire and (plain := attempt(ctx.by, rules.fundamental_theorem, whole, function, -oo, oo)):
        return plain
    theorem = attempt(ctx.by, rules.improper_fundamental_theorem, whole, function)
    return (
        theorem
        or first_success(
            lambda window: ctx.by(rules.fundamental_theorem, whole, function, *window), windows
        )
        or _also_when_empty(ctx, whole, function)
    )


def _has_unknowns(term: Expr, x: Var) -> bool:
    return any(x in atom.free and not (atom is x or is_exp(atom)) for atom in atoms(term))


def _also_when_empty(ctx: Context, whole: Integral, primitive: Lambda) -> Theorem | None:
    """When lo ≤ hi is all that is known, take the two cases apart."""
    lo, hi = whole.lo, whole.hi
    if not (is_finite(lo) and is_finite(hi)) or ctx.holds(lo < hi) or not plainly(ctx, lo <= hi):
        return None
    value = ctx.assuming(lo < hi).value(whole)
    ctx.prove(Defined(value))
    return by_cases(ctx, [lo < hi, Eq(hi, lo)], Eq(whole, value))


@evaluates_whole(Integral)
def antiderivative_as_a_whole(ctx: Context, whole: Integral) -> Theorem | None:
    """The terms of a fraction, or of a product's slope, may have no antiderivatives apart."""
    body = whole.args[0]
    fraction = any(factor.loose for factor, _ in as_fraction(body)[1])
    composite = any(isinstance(a, Integral | Derivative) and a.loose for a in atoms(body))
    return by_antiderivative(ctx, whole) if fraction or composite else None


def change_linearly(ctx: Context, whole: Integral, slope: Expr, offset: Expr) -> Theorem | None:
    """whole = the integral in y = slope·x + offset; either may be the one known to converge."""
    sign = strict_sign(ctx, slope)
    if not sign:
        return None
    rising = sign > 0
    back = (normal(1 / slope), normal(-offset / slope))
    if look_up(ctx, Defined(whole)):
        return ctx.by(rules.linear_substitution, whole, *back, rising)
    new = unfold("linear_substitution", (whole, *back, rising))[1].rhs
    return_trip = note_defined(ctx, ctx.by(rules.linear_substitution, new, slope, offset, rising))
    again = return_trip.conclusion.rhs
    pairs = zip(again.args[1:], whole.args[1:], strict=True)
    ends = [ctx.prove(Eq(p, q)) for p, q in pairs if p is not q]
    return_trip = convert(ctx, return_trip, Eq(new, again.between(whole.lo, whole.hi)), ends)
    same = same_integrand(ctx, whole, note_defined(ctx, return_trip).conclusion.rhs)
    return chain(ctx, same, flip(ctx, return_trip))


def _leading_argument(body: Expr, x: Var) -> Expr | None:
    """Of several unknown functions, as in a convolution, the argument of the first by name."""
    calls = [atom for atom in atoms(body) if isinstance(atom, Call) and x in atom.free]
    first = min((call.label.name for call in calls), default=None)
    moving = {
        arg for call in calls if call.label.name == first for arg in call.args if x in arg.free
    }
    return moving.pop() if len(moving) == 1 else None


@evaluates(Integral, rank=20)
def plain_argument(ctx: Context, whole: Integral) -> Theorem | None:
    """Substitute for the linear term through which x enters the unknown functions."""
    _, x = inside(ctx, whole)
    argument = common_argument(whole.at(x), x) or _leading_argument(whole.at(x), x)
    line = linear_in(normal(argument), x, on(x)) if argument and argument is not x else None
    return change_linearly(ctx, whole, *line) if line else None


@evaluates(Integral, Stieltjes, rank=70)
def from_zero(ctx: Context, whole: Aggregate) -> Theorem | None:
    """Write a range that starts later as the difference of two that start at 0."""
    if whole.lo is ZERO or not is_finite(whole.lo) or not plainly(ctx, whole.lo >= 0):
        return None
    larger = whole.between(0, whole.hi)
    split = note_defined(ctx, ctx.by(rules.splitting, larger, whole.lo, False))
    return restate(ctx, split, Eq(whole, larger - whole.between(0, whole.lo)))
