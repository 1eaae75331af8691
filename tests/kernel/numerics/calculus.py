"""Limits, derivatives, integrals and sums of Python functions."""

import math
from itertools import pairwise

from kernel.numerics.arithmetic import Undefined, Unsure, _sign
from kernel.numerics.laws import law_named
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre

_CUTS = [n / 2 for n in range(-4, 7)]
_NODES = [(float(x), float(w)) for x, w in GaussLegendre(mp).calc_nodes(3, 53)]
_ROUGH_NODES = [(float(x), float(w)) for x, w in GaussLegendre(mp).calc_nodes(2, 53)]


def _settle(a, b, c, d):
    """The limit of a sequence whose error shrinks geometrically, from four of its terms."""
    first, second, third = b - a, c - b, d - c
    if abs(third) < 0.9 * abs(second) and abs(second) < 0.9 * abs(first):
        early, late = c - second**2 / (second - first), d - third**2 / (third - second)
        if abs(early - late) < 1e-6 * (1 + abs(late)):
            return late
    if max(abs(second), abs(third)) <= 2e-7 * (1 + abs(d)):
        return d
    if min(abs(second), abs(third)) > 1e-2 * min(1, abs(d)) and abs(third) > 0.97 * abs(second):
        raise Undefined
    raise Unsure


def _limit(f, point, side):
    if not side:
        above, below = _limit(f, point, 1), _limit(f, point, -1)
        if _sign(above, below, rough=True):
            raise Undefined
        return above
    if math.isinf(point):
        try:
            return _settle(*[f(-side * 1.01 * 2.0**n) for n in range(15, 19)])
        except Unsure:
            return _settle(*[f(-side * 1.01 * 2.0**n) for n in range(5, 9)])
        except Undefined:
            slow = abs(f(-side * 2.0**60)) < abs(f(-side * 2.0**18)) / 100
            raise (Unsure if slow else Undefined) from None
    return _settle(*[f(point + side * 2.0**-n) for n in range(13, 17)])


def _derivative(f, point):
    distance = abs(point - round(2 * point) / 2)
    step = 1e-4 * max(1, abs(point) / 100) if distance < 1e-12 else min(1e-4, distance / 4000)
    centre = f(point)

    def bend(h):
        return (f(point + h) - 2 * centre + f(point - h)) / h

    slope = (f(point + step) - f(point - step)) / (2 * step)
    if abs(centre) > 1e5 * (1 + abs(slope)):
        raise Unsure  # the differences are lost in rounding
    if abs(bend(step)) > 1e-2 * (1 + abs(slope)):
        raise Undefined if abs(bend(step / 4)) > 0.9 * abs(bend(step)) else Unsure
    closer = (f(point + step / 2) - f(point - step / 2)) / step
    if _sign(slope, closer, rough=True):
        raise Undefined if abs(closer) > 1.2 * abs(slope) else Unsure
    return slope


def _gauss(f, lo, hi, nodes=_NODES):
    middle, radius = (lo + hi) / 2, (hi - lo) / 2
    return radius * math.fsum(weight * f(middle + radius * x) for x, weight in nodes)


def _towards(f, stops):
    """The integral from the first stop to wherever the stops are heading."""
    totals = [0.0]
    for start, end in pairwise(stops):
        totals.append(totals[-1] + _gauss(f, start, end))
        if len(totals) > 6 and abs(totals[-1] - totals[-3]) < 1e-13:
            return totals[-1]
    return _settle(*totals[-4:])


def _piece(f, lo, hi):
    if hi == math.inf:
        return _towards(f, [lo - 1 + 2.0**n for n in range(22)])
    if lo == -math.inf:
        return _piece(lambda x: f(-x), -hi, math.inf)
    value = _gauss(f, lo, hi)
    if abs(value - _gauss(f, lo, hi, _ROUGH_NODES)) < 1e-7 * (1 + abs(value)):
        return value
    steps = [(hi - lo) / 2**n for n in range(1, 24)]
    return _towards(f, [hi - h for h in steps]) - _towards(f, [lo + h for h in steps])


def _integral(f, lo, hi):
    if lo == hi:
        if math.isinf(lo):
            raise Undefined
        return 0.0
    if lo > hi:
        return -_integral(f, hi, lo)
    cuts = [lo, *(cut for cut in _CUTS if lo < cut < hi), hi]
    if 8 < hi < math.inf:
        cuts[-1:-1] = [2.0**n for n in range(2, 64) if lo < 2.0**n < hi]
    return math.fsum(_piece(f, *ends) for ends in pairwise(cuts))


def _stieltjes(f, lo, hi, name):
    if math.isinf(name):
        raise Undefined
    if lo > hi:
        return -_stieltjes(f, hi, lo, name)
    law = law_named(name)
    value = sum(mass * f(at) for at, mass in law.atoms.items() if lo < at <= hi)
    if law.density and hi > 0:
        weighted = lambda x: law.density(x) and law.density(x) * f(x)  # noqa: E731
        value += _integral(weighted, max(lo, 0), hi)
    return value


def _sum(f, lo, hi):
    if lo % 1 or (hi != math.inf and hi % 1):
        raise Undefined
    if hi != math.inf:
        return math.fsum(f(float(n)) for n in range(int(lo), int(hi) + 1))
    totals = [0.0]
    for n in range(2048):
        totals.append(totals[-1] + f(lo + n))
        if n >= 40 and abs(totals[-1] - totals[-2]) + abs(totals[-2] - totals[-9]) < 1e-14:
            return totals[-1]
        if n == 100 and abs(totals[-1] - totals[-2]) >= max(0.5, abs(totals[50] - totals[49])):
            raise Undefined
    return _settle(*[totals[2**n] for n in range(8, 12)])


def _product(f, lo, hi):
    if lo % 1 or hi % 1:
        raise Undefined
    return math.prod(f(float(n)) for n in range(int(lo), int(hi) + 1))


def _roots(f, grid):
    roots = []
    for lo, hi in pairwise(grid):
        try:
            if f(lo) * f(hi) < 0:
                for _ in range(60):
                    middle = (lo + hi) / 2
                    lo, hi = (lo, middle) if f(lo) * f(middle) <= 0 else (middle, hi)
                roots.append(hi)
        except Undefined:
            continue
    return roots
