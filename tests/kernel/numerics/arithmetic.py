"""Operations on floats that know where they are undefined, and where they cannot tell."""

import math

from kernel.numerics.laws import law_named
from mpmath import fp


class Undefined(Exception):
    pass


class Unsure(Exception):
    pass


def _power(base, exponent):
    if base > 0 or (base == 0 and exponent >= 0) or (base != 0 and exponent % 1 == 0):
        return base**exponent
    raise Undefined


def _add(*parts):
    value = math.fsum(parts)
    if value in parts and (lost := math.fsum([*parts, -value])):
        return math.nextafter(value, math.copysign(math.inf, lost))  # 1 − ε stays below 1
    return value if abs(value) > 1e-14 * max(map(abs, parts)) else 0.0


def _multiply(*parts):
    value = math.prod(parts)
    return 1.0 if abs(value - 1) < 4e-16 else value  # x/x


def _above(least, function):
    def restricted(x):
        if x <= least:
            raise Undefined
        return function(x)

    return restricted


_BUILTINS = {
    "pi": lambda: fp.pi,
    **{name: getattr(math, name) for name in ("sin", "cos", "atan")},
    "exp": lambda x: math.exp(x) or math.ulp(0),
    "log": _above(0, math.log),
    "factorial": _above(-1, lambda x: fp.gamma(x + 1)),
    "Abs": abs,
    "Min": min,
    "Max": max,
    "tail": lambda name, x: law_named(name).tail(x),
}


def _sign(a, b, rough):
    """The sign of b − a. Quadrature and differences are rougher than arithmetic."""
    gap, size = abs(b - a), max(abs(a), abs(b))
    if not rough:
        return (
            0 if gap <= 1e-12 * size or (a * b == 0 and 1e-17 < gap < 1e-15) else (b > a) - (b < a)
        )
    if gap <= 2e-6 * (1 + size):
        return 0
    if gap <= 1e-4 * (1 + size):
        raise Unsure
    return 1 if b > a else -1


def _every(outcomes):
    """Kleene's conjunction of some thunks."""
    unsure = False
    for outcome in outcomes:
        try:
            if not outcome():
                return False
        except Unsure:
            unsure = True
    if unsure:
        raise Unsure
    return True


def _some(outcomes):
    return not _every(lambda outcome=outcome: not outcome() for outcome in outcomes)
