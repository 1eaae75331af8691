"""Finite limits. "Eventually" means between the limit's point and a `mark` on its side of it."""

from conserva.kernel.definedness import bounded, defined, ordered
from conserva.kernel.rational import is_arithmetic
from conserva.kernel.rules.continuity import is_elementary
from conserva.kernel.rules.ranges import has_range, in_range
from conserva.kernel.rules.variables import variable_of, x, y
from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    ZERO,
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
    Limit,
    Pow,
    Relation,
    Stieltjes,
    for_all,
    is_finite,
    oo,
    within,
)


def approach(limit: Limit, mark: Expr) -> tuple[Expr, Expr]:
    require(limit.side, "take each side of the limit apart")
    return (limit.point, mark) if limit.side > 0 else (mark, limit.point)


def _eventually(limit: Limit, mark: Expr, statement: Formula) -> list[Formula]:
    lo, hi = approach(limit, mark)
    return [*ordered(lo, hi, strictly=True), for_all(x, within(lo, x, hi), statement)]


@rule
def limit_laws(limit: Limit, known: tuple[Relation, ...]) -> Inference:
    """The limit of an elementary function of terms with known limits is its value at those."""
    values = {x: limit.point} if is_finite(limit.point) else {}
    premises = [*known, *defined(*values.values())]
    for fact in known:
        is_limit = fact.op == "=" and isinstance(fact.lhs, Limit)
        require(is_limit and fact.lhs.args[1:] == limit.args[1:], "a limit at another point")
        values[fact.lhs.at(x)] = fact.rhs  # type: ignore[attr-defined]

    def value(term: Expr) -> Expr:
        if term in values or x not in term.free:
            return values.get(term, term)  # type: ignore[call-overload]
        require(is_elementary(term), "the limit of a part is not known")
        result = term.with_args(tuple(map(value, term.args)))
        if isinstance(result, Pow) and not is_arithmetic(term):
            premises.append(result.base > 0)
        return result

    result = value(limit.at(x))
    return premises + defined(result), Eq(limit, result)


@rule
def both_sides(limit: Limit, value: Expr) -> Inference:
    """A two-sided limit is the common value of the one-sided ones."""
    require(not limit.side, "the limit is one-sided")
    sides = [Eq(Limit(limit.at(x), x, limit.point, side), value) for side in "+-"]
    return sides, Eq(limit, value)


@rule
def one_side(limit: Limit) -> Inference:
    """Where the two-sided limit exists, each one-sided limit equals it."""
    require(is_finite(limit.point), "there is one side alone")
    both = Limit(limit.at(x), x, limit.point)
    return [Defined(both)], Eq(limit, both)


@rule
def squeeze(limit: Limit, lower: Lambda, upper: Lambda, value: Expr, mark: Expr) -> Inference:
    """A function that is eventually between two others with one limit has that limit."""
    limits = [Eq(limit.over(x, side(x)), value) for side in (lower, upper)]
    between = _eventually(limit, mark, bounded(lower(x), limit.at(x), upper(x)))
    return between + limits, Eq(limit, value)


@rule
def eventual_agreement(limit: Limit, other: Lambda, mark: Expr) -> Inference:
    """Functions that eventually agree have the same limit."""
    known = limit.over(x, other(x))
    return [*_eventually(limit, mark, Eq(limit.at(x), other(x))), Defined(known)], Eq(limit, known)


@rule
def limit_order(smaller: Limit, larger: Limit, mark: Expr) -> Inference:
    """Limits keep ≤."""
    require(smaller.args[1:] == larger.args[1:], "a limit at another point")
    below = _eventually(smaller, mark, smaller.at(x) <= larger.at(x))
    return below + defined(smaller, larger), smaller <= larger


@rule
def monotone_limit(limit: Limit, lower: Expr, upper: Expr, mark: Expr) -> Inference:
    """A function that is eventually non-decreasing and bounded has a limit."""
    lo, hi = approach(limit, mark)
    pairs = And(within(lo, x, hi), within(lo, y, hi), x <= y)
    rising = for_all([x, y], pairs, limit.at(x) <= limit.at(y))
    return [*_eventually(limit, mark, bounded(lower, limit.at(x), upper)), rising], Defined(limit)


@rule
def limit_substitution(outer: Limit, inner: Limit, mark: Expr) -> Inference:
    """lim g(p(x)) is the limit of g at the point that p tends to, from the side that p stays on."""
    require(outer.side, "take each side of the limit apart")
    path = inner.at(x)
    if is_finite(outer.point):
        tends, stays = Eq(inner, outer.point), outer.side * (path - outer.point) > 0
    else:
        tends, stays = Eq(inner.over(x, 1 / path), 0), outer.side * path < 0
    premises = [Defined(outer), tends, *_eventually(inner, mark, stays)]
    return premises, Eq(inner.over(x, outer.at(path)), outer)


@rule
def limit_by_continuity(outer: Continuous, inner: Limit, value: Expr, mark: Expr) -> Inference:
    """lim g(p(x)) = g(lim p), if p and its limit stay where g is continuous."""
    path = inner.at(x)
    premises = [outer, Eq(inner, value), outer.region(value)]
    premises += _eventually(inner, mark, outer.region(path))
    return premises, Eq(inner.over(x, outer.at(path)), outer.at(value))


@rule
def lhopital(top: Limit, bottom: Lambda, mark: Expr) -> Inference:
    """If f and g tend to 0 and g′ is eventually not 0, lim f/g is lim f′/g′ where that exists."""
    f, g = top.at(x), bottom(x)
    slopes = top.over(x, Derivative(f, x) / Derivative(g, x))
    premises = [Eq(top, 0), Eq(top.over(x, g), 0), Defined(slopes)]
    premises += _eventually(top, mark, Defined(slopes.at(x)))
    return premises, Eq(top.over(x, f / g), slopes)


@rule
def integral_as_limit(whole: Integral | Stieltjes, upper_moves: bool, upwards: bool) -> Inference:
    """As one end of a convergent integral moves to an end of the range, it gives all or nothing."""
    if isinstance(whole, Stieltjes):
        require(not upwards or whole.hi is oo, "there may be an atom at the upper end")
    part = whole.between(whole.lo, x) if upper_moves else whole.between(x, whole.hi)
    limit = Limit(part, x, whole.hi, "-") if upwards else Limit(part, x, whole.lo, "+")
    premises = [*ordered(whole.lo, whole.hi, strictly=True), Defined(whole)]
    return premises, Eq(limit, whole if upper_moves == upwards else ZERO)


@rule
def improper_integral(whole: Integral) -> Inference:
    """∫ₐᵇ is the limit of ∫ₐˣ as x rises to b, if that exists."""
    limit = Limit(whole.between(whole.lo, x), x, whole.hi, "-")
    return [*ordered(whole.lo, whole.hi, strictly=True), Defined(limit)], Eq(whole, limit)


@rule
def dominated_convergence(limit: Limit, bound: Lambda, mark: Expr) -> Inference:
    """lim Σ g = Σ lim g over a fixed range, if eventually |g| ≤ bound and Σ bound converges."""
    inner = limit.at(x)
    require(isinstance(inner, Aggregate), "there is no sum or integral under the limit")
    require(all(x not in arg.free for arg in inner.args[1:]), "the range moves")
    v = variable_of(inner)
    body, region = inner.at(v), in_range(inner, v)
    premises = [*has_range(inner), for_all(v, region, Defined(limit.over(x, body)))]
    premises += _eventually(limit, mark, for_all(v, region, bounded(-bound(v), body, bound(v))))
    premises.append(Defined(inner.over(v, bound(v))))
    return premises, Eq(limit, inner.over(v, limit.over(x, body)))
