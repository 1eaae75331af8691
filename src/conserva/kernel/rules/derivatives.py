"""Derivatives at a point. `lo` and `hi` are the ends of an open interval, and may be infinite."""

from conserva.kernel.definedness import bounded, defined, ends
from conserva.kernel.differentiation import differentiate
from conserva.kernel.rules.ranges import has_range, in_range
from conserva.kernel.rules.variables import t, variable_of, x, y
from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    Aggregate,
    And,
    Continuous,
    Defined,
    Derivative,
    Eq,
    Expr,
    Formula,
    Integral,
    Lambda,
    Relation,
    among,
    for_all,
    substitute,
    total,
    within,
)


def _around(point: Expr, lo: Expr, hi: Expr) -> list[Formula]:
    return [*ends(lo, hi), *defined(point), within(lo, point, hi)]


@rule
def differentiation(whole: Derivative) -> Inference:
    """The sum, product and chain rules, and the derivatives of the elementary functions."""
    value = substitute(differentiate(whole.at(x), x), {x: whole.point})
    return defined(whole.point, whole.at(whole.point), value), Eq(whole, value)


@rule
def local_agreement(whole: Derivative, other: Lambda, lo: Expr, hi: Expr) -> Inference:
    """Functions that agree around a point have the same derivative there."""
    agree = for_all(x, within(lo, x, hi), Eq(whole.at(x), other(x)))
    known = whole.over(x, other(x))
    return [*_around(whole.point, lo, hi), agree, Defined(known)], Eq(whole, known)


@rule
def moving_ends(whole: Derivative, lo: Expr, hi: Expr) -> Inference:
    """d/dx ∫ g from a(x) to b(x) is g(b) b′ − g(a) a′, if g is continuous around a moving end."""
    inner = whole.at(x)
    require(isinstance(inner, Integral) and x not in inner.args[0].free, "the integrand moves")
    premises = [*defined(whole.point, whole.at(whole.point))]
    premises.append(Continuous(inner.at(t), [t], within(lo, t, hi)))
    terms = []
    for end, sign in ((inner.hi, 1), (inner.lo, -1)):
        if x in end.free:
            there = substitute(end, {x: whole.point})
            premises += _around(there, lo, hi)
            terms.append(sign * inner.at(there) * Derivative(end, x, whole.point))
    return premises + defined(*terms), Eq(whole, total(terms))


@rule
def leibniz(whole: Derivative, lo: Expr, hi: Expr, below: Expr, above: Expr) -> Inference:
    """d/dx ∫ g(t, x) dt from a(x) to b(x) is g(b, x) b′ − g(a, x) a′ + ∫ ∂g/∂x dt.

    Both g and ∂g/∂x are continuous for lo < x < hi and below ≤ t ≤ above. That range holds a
    fixed end, and holds a moving one strictly inside.
    """
    inner, point = whole.at(x), whole.point
    require(isinstance(inner, Integral), "there is no integral to differentiate")
    body, partial = inner.at(t), Derivative(inner.at(t), x)
    box = And(among(below, t, above), within(lo, x, hi))
    premises = [*_around(point, lo, hi), *ends(below, above)]
    premises += [Continuous(body, [t, x], box), Continuous(partial, [t, x], box)]
    terms: list[Expr] = [inner.over(t, partial)]
    for end, sign in ((inner.hi, 1), (inner.lo, -1)):
        there = substitute(end, {x: point})
        premises += [*defined(there), (within if x in end.free else among)(below, there, above)]
        if x in end.free:
            terms.append(sign * inner.at(end) * Derivative(end, x))
            premises.append(Defined(Derivative(end, x, point)))
    return premises, Eq(whole, substitute(total(terms), {x: point}))


@rule
def dominated_derivative(whole: Derivative, bound: Lambda, lo: Expr, hi: Expr) -> Inference:
    """d/dx Σ g = Σ ∂g/∂x over a fixed range, if |∂g/∂x| ≤ bound near x and Σ bound converges."""
    inner = whole.at(x)
    require(isinstance(inner, Aggregate), "there is no sum or integral to differentiate")
    require(all(x not in arg.free for arg in inner.args[1:]), "the range moves")
    v = variable_of(inner)
    partial, region = Derivative(inner.at(v), x), And(within(lo, x, hi), in_range(inner, v))
    premises = [*_around(whole.point, lo, hi), *has_range(inner), Defined(whole.at(whole.point))]
    premises.append(for_all([x, v], region, bounded(-bound(v), partial, bound(v))))
    premises.append(Defined(inner.over(v, bound(v))))
    return premises, Eq(whole, inner.over(v, Derivative(inner.at(v), x, whole.point)))


@rule
def slope_of_rising(whole: Derivative, lo: Expr, hi: Expr) -> Inference:
    """Where a non-decreasing function has a derivative, it is at least 0."""
    pairs = And(within(lo, x, hi), within(lo, y, hi), x <= y)
    rising = for_all([x, y], pairs, whole.at(x) <= whole.at(y))
    return [*_around(whole.point, lo, hi), rising, Defined(whole)], whole >= 0


@rule
def rising_by_slope(function: Lambda, start: Expr, end: Expr, strict: bool) -> Inference:
    """f(a) ≤ f(b), if a ≤ b, f is continuous on [a, b] and f′ ≥ 0 inside; the same with <."""
    op = "<" if strict else "<="
    slope = for_all(x, within(start, x, end), Relation(0, op, Derivative(function(x), x)))
    continuous = Continuous(function(x), [x], among(start, x, end))
    premises = [Relation(start, op, end), continuous, slope]
    return premises, Relation(function(start), op, function(end))
