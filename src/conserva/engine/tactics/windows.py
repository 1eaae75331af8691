"""Intervals around a point on which to try a local argument."""

from __future__ import annotations

from collections.abc import Iterator

from conserva.engine.context import Context, attempt
from conserva.engine.polynomials import linear_in
from conserva.engine.tactics.facts import facts_about
from conserva.engine.tactics.signs import NEGATIVE, POSITIVE, plainly, signs_of
from conserva.kernel.rational import atoms, normal
from conserva.terms import ZERO, Expr, Number, oo

MAX_BOUNDS = 3


def known_bounds(ctx: Context, point: Expr, side: int) -> list[Expr]:
    """Upper (1) or lower (-1) bounds that the known inequalities put on an atom."""
    found = []
    for fact in facts_about(ctx, point) if atoms(point) == (point,) else ():
        line = linear_in(fact.gap, point)
        if line and signs_of(ctx, line[0]) == (NEGATIVE if side > 0 else POSITIVE):
            found.append(normal(-line[1] / line[0]))
    return list(dict.fromkeys(found))[:MAX_BOUNDS]


def windows_around(ctx: Context, point: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Open intervals that hold the point, the likeliest first."""
    point = attempt(ctx.value, point) or point
    lows = [ZERO, *known_bounds(ctx, point, -1)]
    lows = [low for low in dict.fromkeys(lows) if plainly(ctx, low < point)]
    yield from ((low, oo) for low in dict.fromkeys([*lows[: ZERO in lows], -oo, *lows]))
    highs = [*known_bounds(ctx, point, 1), ZERO]
    highs = [high for high in dict.fromkeys(highs) if plainly(ctx, point < high)]
    yield from ((low, high) for high in highs for low in (-oo, *lows))
    if lows and lows[0] is ZERO and not isinstance(point, Number):
        yield normal(point / 2), normal(2 * point)
