"""The fundamental theorem, changes of variable, and Leibniz's rule in integrated form."""

from conserva.kernel.definedness import defined, ordered
from conserva.kernel.differentiation import differentiate
from conserva.kernel.rules.ranges import has_range
from conserva.kernel.rules.variables import t, x, y
from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    And,
    Continuous,
    Defined,
    Derivative,
    Eq,
    Expr,
    Formula,
    Infinity,
    Integral,
    Lambda,
    Limit,
    Stieltjes,
    among,
    for_all,
    is_finite,
    within,
)


def is_primitive(primitive: Lambda, integrand: Expr, lo: Expr, hi: Expr) -> Formula:
    """Between lo and hi, the primitive is an indefinite integral of the integrand, a term in x."""
    slope = differentiate(primitive(x), x, almost_everywhere=True)
    return for_all(x, within(lo, x, hi), And(Defined(primitive(x)), Eq(slope, integrand)))


@rule
def fundamental_theorem(whole: Integral, primitive: Lambda, lo: Expr, hi: Expr) -> Inference:
    """∫ₐᵇ G′ = G(b) − G(a), for a and b, in either order, strictly between lo and hi."""
    inside = [within(lo, end, hi) for end in (whole.lo, whole.hi)]
    premises = [*defined(whole.lo, whole.hi), *inside, is_primitive(primitive, whole.at(x), lo, hi)]
    return premises, Eq(whole, primitive(whole.hi) - primitive(whole.lo))


@rule
def improper_fundamental_theorem(whole: Integral, primitive: Lambda) -> Inference:
    """∫ₐᵇ G′ = G(b−) − G(a+), for a < b, when both limits exist."""
    value = Limit(primitive(x), x, whole.hi, "-") - Limit(primitive(x), x, whole.lo, "+")
    premises = [is_primitive(primitive, whole.at(x), whole.lo, whole.hi), *defined(value)]
    return ordered(whole.lo, whole.hi, strictly=True) + premises, Eq(whole, value)


@rule
def empty_integral(whole: Integral | Stieltjes) -> Inference:
    """∫ₐᵃ = 0."""
    return [Eq(whole.lo, whole.hi), *defined(*whole.args[3:])], Eq(whole, 0)


@rule
def reversal(whole: Integral | Stieltjes) -> Inference:
    """∫ₐᵇ = −∫ᵇₐ."""
    forwards = whole.between(whole.hi, whole.lo)
    return [Defined(forwards)], Eq(whole, -forwards)


@rule
def integrability(whole: Integral | Stieltjes) -> Inference:
    """A function continuous on a closed, bounded interval is integrable on it."""
    require(is_finite(whole.lo) and is_finite(whole.hi), "the range is unbounded")
    continuous = Continuous(whole.at(x), [x], among(whole.lo, x, whole.hi))
    return [*has_range(whole), continuous], Defined(whole)


@rule
def linear_substitution(whole: Integral, slope: Expr, offset: Expr, rising: bool) -> Inference:
    """Put slope·y + offset for the variable of a convergent integral."""

    def source(end: Expr) -> Expr:
        if isinstance(end, Infinity):
            return end if rising else -end
        return (end - offset) / slope

    lo, hi = (whole.lo, whole.hi) if rising else (whole.hi, whole.lo)
    body = (slope if rising else -slope) * whole.at(slope * y + offset)
    premises = [Defined(whole), slope > 0 if rising else slope < 0, *defined(offset)]
    return premises, Eq(whole, Integral(body, (y, source(lo), source(hi))))


@rule
def substitution(
    whole: Integral, path: Lambda, lo: Expr, hi: Expr, rising: bool, from_new: bool
) -> Inference:
    """∫ f = ∫ f(φ)|φ′|, for a φ that runs strictly one way from end to end as y runs from lo to hi.

    If either integral converges, so does the other.
    """
    speed = Derivative(path(y), y)
    new = Integral(whole.at(path(y)) * (speed if rising else -speed), (y, lo, hi))
    premises = [*ordered(lo, hi, strictly=True), *ordered(whole.lo, whole.hi, strictly=True)]
    premises.append(for_all(y, within(lo, y, hi), speed > 0 if rising else speed < 0))
    targets = (whole.lo, whole.hi) if rising else (whole.hi, whole.lo)
    for end, side, target in zip((lo, hi), "+-", targets, strict=True):
        if is_finite(target):
            premises.append(Eq(Limit(path(y), y, end, side), target))
        else:
            premises.append(Eq(Limit(1 / path(y), y, end, side), 0))
    return [*premises, Defined(new if from_new else whole)], Eq(whole, new)


@rule
def leibniz_on_a_triangle(integrand: Lambda, start: Expr) -> Inference:
    """∫ₐˣ g(u, x) du = ∫ₐˣ (g(y, y) + ∫ₐʸ ∂g/∂y du) dy, when ∂g/∂y is continuous for a ≤ u ≤ y.

    In this form Leibniz's rule lets g jump in u.
    """
    partial = Derivative(integrand(t, y), y)
    whole = Integral(integrand(t, x), (t, start, x))
    slope = integrand(y, y) + Integral(partial, (t, start, y))
    premises = [Continuous(partial, [t, y], among(start, t, y)), *defined(start)]
    premises.append(for_all(x, x > start, Defined(whole)))
    return premises, for_all(x, x > start, Eq(whole, Integral(slope, (y, start, x))))
