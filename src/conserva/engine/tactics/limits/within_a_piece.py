"""Limits and derivatives of a formula in pieces, where one applies, and of short sequences."""

from __future__ import annotations

from conserva.engine.core.context import Context
from conserva.engine.core.equality import opened
from conserva.engine.core.registry import simplifies
from conserva.engine.tactics.limits.limit_laws import agree, eventually, near
from conserva.engine.tactics.limits.marks import clear_of_poles
from conserva.engine.tactics.logic.pieces import chosen, switching_points
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import difference, normal
from conserva.terms import (
    Derivative,
    Expr,
    Lambda,
    Limit,
    Piecewise,
    Product,
    Recursion,
    Term,
    Var,
    oo,
    product,
    subterms,
    total,
    within,
)

MAX_WRITTEN_OUT = 12


def _piece(ctx: Context, whole: Piecewise) -> Expr | None:
    holds = chosen(ctx, whole)
    return None if holds is None else whole.then if holds else whole.otherwise


def _is_corner(term: Term) -> bool:
    return isinstance(term, Piecewise) or term.label in ("Min", "Max")


def _window(ctx: Context, body: Expr, x: Var, point: Expr) -> tuple[Expr, Expr]:
    lo, hi = (clear_of_poles(ctx, Limit(body, x, point, side).core) for side in "-+")
    return lo or point - 1, hi or point + 1


@simplifies(Limit, rank=12)
def of_the_last_piece(ctx: Context, limit: Limit) -> Theorem | None:
    """On one side of the point, and near it, one piece applies."""
    _, body = opened(ctx, limit)
    if not isinstance(body, Piecewise):
        return None

    def from_the_mark(near: Context, mark: Expr) -> Theorem | None:
        piece = _piece(near, body)
        return agree(ctx, limit, piece, mark) if piece else None

    return eventually(ctx, limit, from_the_mark)


@simplifies(Limit, rank=60)
def beyond_the_last_corner(ctx: Context, limit: Limit) -> Theorem | None:
    """Far out, a Min, a Max or an inner piece that switches at a point has made its choice."""
    x, body = opened(ctx, limit)
    if limit.point is not oo or not any(_is_corner(p) and x in p.free for p in subterms(body)):
        return None
    points = [point for _, point in switching_points(ctx, body, x)]
    mark = normal(1 + total(1 + point**2 for point in dict.fromkeys(points)))
    beyond = near(ctx, limit, mark)
    beyond = beyond.knowing(*(beyond.prove(x > point + 1) for point in points))
    plain = beyond.value(body)
    is_plain = not any(_is_corner(part) and x in part.free for part in subterms(plain))
    return agree(ctx, limit, plain, mark) if points and is_plain else None


@simplifies(Derivative, rank=15)
def within_one_piece(ctx: Context, whole: Derivative) -> Theorem | None:
    """Away from where the pieces meet, one of them applies all around the point."""
    x, body = opened(ctx, whole)
    if not isinstance(body, Piecewise):
        return None
    lo, hi = _window(ctx, body, x, whole.point)
    piece = _piece(ctx.assuming(within(lo, x, hi)), body)
    return ctx.by(rules.local_agreement, whole, Lambda([x], piece), lo, hi) if piece else None


def _written_out(whole: Expr) -> Expr | None:
    if isinstance(whole, Product):
        span = difference(whole.hi, whole.lo).label
        if isinstance(span, int) and span < MAX_WRITTEN_OUT:
            return product(whole.at(whole.lo + n) for n in range(span + 1))
    if isinstance(whole, Recursion):
        span, entries = difference(whole.index, whole.start).label, list(whole.given)
        if isinstance(span, int) and 0 <= span < MAX_WRITTEN_OUT:
            for n in range(len(entries), span + 1):
                entries.append(
                    whole.at(normal(whole.start + n), *entries[::-1][: len(whole.given)])
                )
            return entries[span]
    return None


@simplifies(Derivative, rank=15)
def of_a_short_sequence(ctx: Context, whole: Derivative) -> Theorem | None:
    """Written out, a product or a recursion shows where its poles are."""
    x, body = opened(ctx, whole)
    plain = _written_out(body)
    if plain is None:
        return None
    window = _window(ctx, plain, x, whole.point)
    return ctx.by(rules.local_agreement, whole, Lambda([x], plain), *window)
