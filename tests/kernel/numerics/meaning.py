"""The value of each kind of term, and the truth of each kind of formula."""

import math
from functools import cache, partial
from itertools import pairwise, product

from kernel.numerics.arithmetic import (
    _BUILTINS,
    Undefined,
    Unsure,
    _add,
    _every,
    _multiply,
    _power,
    _sign,
    _some,
)
from kernel.numerics.calculus import (
    _derivative,
    _integral,
    _limit,
    _product,
    _roots,
    _stieltjes,
    _sum,
)
from kernel.numerics.laws import law_named

from conserva import terms as T

COARSE = sorted({n / 2 for n in range(-4, 7)} | {-20.0, -0.3, 0.1, 0.9, 1.2, 1.7, 4.0, 20.0})
FINE = sorted(
    {n / 2 + d for n in range(-12, 13) for d in (-0.01, 0, 0.01, 0.25)}
    | {*COARSE, *map(float, range(-20, 31)), -1e6 - 0.5, -1000.5, 1000.5, 1e6 + 0.5}
)
SLOW_LIMITS = ("log_at_infinity", "reciprocal_log_at_infinity")  # beyond the range of floats
_ALLOWED = {"=": (0,), "!=": (-1, 1), "<": (1,), "<=": (0, 1)}  # signs of rhs − lhs


def truth(formula, values=None, grid=COARSE, effort=300_000):
    """True, False, or None when the numbers do not settle it."""
    try:
        return _compile(formula.core)(_World(values or {}, grid, effort), ())
    except Unsure:
        return None


class _World:
    def __init__(self, values, grid, effort):
        self.values, self.grid, self.effort = values, grid, effort

    def spend(self):
        self.effort -= 1
        if self.effort < 0:
            raise Unsure


def _false_if_undefined(test):
    def guarded(world, bound):
        try:
            return test(world, bound)
        except Undefined:
            return False

    return guarded


def _undefined(*_):
    raise Undefined


def _end(term):
    return (lambda *_: term.label * math.inf) if isinstance(term, T.Infinity) else _compile(term)


@cache
def _compile(term):
    """A function from the world and the values of the bound variables to the term's value."""
    if isinstance(term, T.Formula):
        return _false_if_undefined(_formula(term))
    match term:
        case T.Number(value):
            number = float(value)
            return lambda world, bound: number
        case T.Var():
            return lambda world, bound: float(world.values[term])
        case T.Bound():
            return lambda world, bound: _forced(bound[term.label])
        case T.Infinity() | T.Random():
            return _undefined
        case T.Piecewise():
            return _pieces(term)
        case T.Recursion():
            return _recursion(term)
        case T.Binder():
            return _calculus(term)
    operations = {T.Add: _add, T.Mul: _multiply, T.Pow: _power}
    operation = operations.get(type(term)) or _BUILTINS[term.label]
    parts = [_compile(arg) for arg in term.args]

    def apply(world, bound):
        try:
            value = operation(*[part(world, bound) for part in parts])
        except OverflowError:
            raise Unsure from None
        if not math.isfinite(value):
            raise Unsure
        return value

    return apply


def _forced(value):
    """An earlier entry of a recursion is worked out only if it is looked at."""
    return value() if callable(value) else value


def _pieces(term):
    lhs, rhs, then, otherwise = map(_compile, term.args)
    rough = any(isinstance(part, T.Binder) for part in T.subterms(term.condition))

    def apply(world, bound):
        sign = _sign(lhs(world, bound), rhs(world, bound), rough)
        return (then if sign in _ALLOWED[term.label] else otherwise)(world, bound)

    return apply


def _recursion(term):
    step, index, start, *given = map(_compile, term.args)

    def apply(world, bound):
        first, last = start(world, bound), index(world, bound)
        if first % 1 or last % 1 or last < first:
            raise Undefined
        if last - first > 40:
            raise Unsure

        @cache
        def entry(k):
            world.spend()
            if k - first < len(given):
                return given[int(k - first)](world, bound)
            earlier = [partial(entry, k - 1 - n) for n in range(len(given))]
            return step(world, (k, *earlier, *bound))

        return entry(last)

    return apply


def _calculus(term):
    method = {
        T.Sum: _sum,
        T.Product: _product,
        T.Integral: _integral,
        T.Stieltjes: _stieltjes,
        T.Limit: _limit,
        T.Derivative: _derivative,
    }[type(term)]
    body = _compile(term.args[0])
    places = [(_compile if method is _derivative else _end)(arg) for arg in term.args[1:]]

    def apply(world, bound):
        def f(x):
            world.spend()
            return body(world, (x, *bound))

        try:
            return method(f, *[place(world, bound) for place in places])
        except OverflowError:
            raise Unsure from None

    return apply


def _formula(term):
    parts = [_compile(arg) for arg in term.args]
    match term:
        case T.Relation():
            return _relation(term, *parts)
        case T.Defined():
            return lambda world, bound: parts[0](world, bound) is not None
        case T.And() | T.Or():
            joined = _every if isinstance(term, T.And) else _some
            return lambda world, bound: joined(lambda p=p: p(world, bound) for p in parts)
        case T.Implies():
            return lambda w, b: _some([lambda: not parts[0](w, b), lambda: parts[1](w, b)])
        case T.ForAll() | T.Exists():
            return _quantifier(term, parts[0])
        case T.Continuous():
            return _continuous(term.binds, *parts)
        case T.HasDensity():
            return _has_density(parts[0], _end(term.lo), _end(term.hi), parts[3])
    raise TypeError(f"{type(term).__name__} has no value")


def _relation(term, lhs, rhs):
    rough = any(isinstance(part, T.Binder) for part in T.subterms(term))
    allowed = _ALLOWED[term.op]

    def apply(world, bound):
        try:
            left = lhs(world, bound)
        except Unsure:
            rhs(world, bound)  # false after all, if this side is undefined
            raise
        right = rhs(world, bound)
        sign = _sign(left, right, rough)
        close = not sign and abs(left - right) > 1e-12 * (1 + abs(left))
        if close and world.grid is FINE and (term.op in ("<", "!=") or left * right == 0):
            raise Unsure  # small, but perhaps not 0
        return sign in allowed

    return apply


def _quantifier(term, body):
    def apply(world, bound):
        world.spend()
        points = [x for x in world.grid if not (term.label.integer and x % 1)]
        if isinstance(term, T.ForAll):
            return _every(lambda x=x: body(world, (x, *bound)) for x in points)
        for equation in [] if term.label.integer else _equations(term.args[0]):
            gap = _compile(T.Add(equation.lhs, -equation.rhs))
            points += _roots(lambda x, gap=gap: gap(world, (x, *bound)), world.grid)
        return _some(lambda x=x: body(world, (x, *bound)) for x in points)

    return apply


def _equations(formula):
    if isinstance(formula, T.Connective):
        return [equation for part in formula.args for equation in _equations(part)]
    return [formula] if isinstance(formula, T.Relation) and formula.op == "=" else []


def _continuous(count, body, region):
    def holds_at(world, point, bound):
        if not region(world, (*point, *bound)):
            return True
        value = body(world, (*point, *bound))
        for axis, step in product(range(count), (-(2.0**-14), 2.0**-14)):
            gaps = []
            for scale in (1, 1 / 16):
                near = (*point[:axis], point[axis] + step * scale, *point[axis + 1 :], *bound)
                if not region(world, near):
                    break
                gaps.append(abs(body(world, near) - value))
                if gaps[0] < 1e-2:
                    break
            if len(gaps) == 2 and gaps[1] > 0.9 * gaps[0]:
                return False
        return True

    def holds_between(world, lo, hi, bound):
        """Close in on the steepest place, where a jump off the grid would be."""
        for _ in range(30):
            points = [(x, *bound) for x in (lo, (lo + hi) / 2, hi)]
            if not all(region(world, point) for point in points):
                return True
            left, middle, right = (body(world, point) for point in points)
            steeper = abs(middle - left) > abs(right - middle)
            lo, hi = (lo, points[1][0]) if steeper else (points[1][0], hi)
        return abs(right - left) < 1e-2 * (1 + abs(left))

    def apply(world, bound):
        points = product(world.grid, repeat=count)
        gaps = pairwise(world.grid) if count == 1 and world.grid is FINE else ()
        return _every(lambda p=p: holds_at(world, p, bound) for p in points) and _every(
            lambda gap=gap: holds_between(world, *gap, bound) for gap in gaps
        )

    return apply


def _has_density(density, lo, hi, name):
    def apply(world, bound):
        law, start, end = law_named(name(world, bound)), lo(world, bound), hi(world, bound)
        if law.atoms or not 0 <= start < end or law.tail(start) - law.tail(end) != 1:
            return False
        inside = [x for x in world.grid if start < x < end]
        return all(density(world, (x, *bound)) >= 0 for x in inside) and not any(
            _sign(density(world, (x + 1e-3, *bound)), law.density(x + 1e-3), rough=False)
            for x in inside
        )

    return apply
