"""Derivatives: by the elementary rules, under sums and integrals, and of what is defined."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from conserva.engine.core.context import Context
from conserva.engine.core.equality import opened
from conserva.engine.core.recognizing import is_tail
from conserva.engine.core.registry import simplifies
from conserva.engine.core.search import attempt, first_success
from conserva.engine.tactics.algebra.normal_form import has_definition, unfold_definition
from conserva.engine.tactics.bounds.ceilings import Ceiling
from conserva.engine.tactics.bounds.windows import windows_around
from conserva.engine.tactics.integrals.densities import densities, is_density
from conserva.engine.tactics.limits.marks import clear_of_poles, clear_under_integrals
from conserva.kernel import Theorem, rules
from conserva.kernel.differentiation import differentiate
from conserva.kernel.rational import normal
from conserva.kernel.rules.ranges import in_range
from conserva.terms import (
    ZERO,
    Aggregate,
    And,
    Call,
    Derivative,
    Expr,
    Integral,
    Lambda,
    Limit,
    Pow,
    Sum,
    is_finite,
    oo,
    substitute,
    subterms,
    within,
)


@simplifies(Derivative, rank=10)
def by_the_elementary_rules(ctx: Context, whole: Derivative) -> Theorem | None:
    x, body = opened(ctx, whole)
    if differentiate(body, x).core is Derivative(body, x).core:
        return None
    return ctx.by(rules.differentiation, whole)


@simplifies(Derivative, rank=20)
def of_a_tail(ctx: Context, whole: Derivative) -> Theorem | None:
    """F̄′ = −f."""
    x, body = opened(ctx, whole)
    if not is_tail(body) or body.args[1] is not x or x in body.args[0].free:
        return None
    return first_success(
        lambda law: ctx.apply(ctx.by(rules.tail_slope, law), whole.point),
        densities(ctx, body.args[0]),
    )


@simplifies(Derivative, rank=20)
def of_moving_ends(ctx: Context, whole: Derivative) -> Theorem | None:
    """(∫ₐᵇ g)′ = g(b)·b′ − g(a)·a′."""
    x, body = opened(ctx, whole)
    if not isinstance(body, Integral) or x in body.args[0].free:
        return None
    ends = [substitute(end, {x: whole.point}) for end in (body.lo, body.hi) if x in end.free]
    windows = dict.fromkeys(window for end in ends for window in windows_around(ctx, end))
    return first_success(lambda window: ctx.by(rules.moving_ends, whole, *window), windows)


@simplifies(Derivative, rank=30)
def of_something_simpler(ctx: Context, whole: Derivative) -> Theorem | None:
    """Replace the function, near the point, by its definition or its normal form."""
    x, body = opened(ctx, whole)
    unknown = body
    while isinstance(unknown, Derivative):
        unknown = unknown.args[0]
    if isinstance(unknown, Call) and not has_definition(ctx, unknown):
        plain = all(attempt(ctx.value, arg) is arg for arg in unknown.args if not arg.loose)
        if plain and not is_density(ctx, unknown):
            return None

    def on_window(window: tuple[Expr, Expr]) -> Theorem | None:
        near = ctx.assuming(within(window[0], x, window[1]))
        equation = unfold_definition(near, body) if isinstance(body, Call) else None
        other = (equation or near.normalize(body)).conclusion.rhs
        if normal(other) is normal(body) and (other is body or not isinstance(body, Call)):
            return None
        return ctx.by(rules.local_agreement, whole, Lambda([x], other), *window)

    windows = chain(windows_around(ctx, whole.point), _between_poles(ctx, whole))
    return first_success(on_window, windows)


def _between_poles(ctx: Context, whole: Derivative) -> Iterator[tuple[Expr, Expr]]:
    """An interval around the point on which an inner derivative exists, or a series converges."""
    x, body = opened(ctx, whole)
    is_series = isinstance(body, Sum) and body.hi is oo
    powers = (part for part in subterms(body) if is_series and isinstance(part, Pow))
    ratios = [each.base for each in powers if each.exponent.loose and not each.base.loose]
    if ratios or isinstance(body, Derivative):
        body = 1 / (ratios[0] * (1 - ratios[0])) if ratios else body
        lo, hi = (clear_of_poles(ctx, Limit(body, x, whole.point, side).core) for side in "-+")
        if lo or hi:
            yield lo or whole.point - 1, hi or whole.point + 1


@simplifies(Derivative, rank=35)
def by_the_chain_rule_again(ctx: Context, whole: Derivative) -> Theorem | None:
    """A higher derivative of f at a moving argument: take the inner derivative first."""
    x = ctx.fresh(whole)
    inner = function = whole.at(x)
    while isinstance(function, Derivative):
        function = function.at(x)
    if function is inner or not isinstance(function, Call):
        return None
    if all(arg is x or x not in arg.free for arg in function.args):
        return None

    def on_window(window: tuple[Expr, Expr]) -> Theorem | None:
        slope = ctx.assuming(within(window[0], x, window[1])).value(inner)
        if slope is inner:
            return None
        return ctx.by(rules.local_agreement, whole, Lambda([x], slope), *window)

    return first_success(on_window, windows_around(ctx, whole.point))


@simplifies(Derivative, rank=50)
def by_leibniz(ctx: Context, whole: Derivative) -> Theorem | None:
    """(∫ₐᵇ g)′ = g(b)·b′ − g(a)·a′ + ∫ₐᵇ ∂g, on a bounded range."""
    x, body = opened(ctx, whole)
    if not isinstance(body, Integral) or x not in body.args[0].free:
        return None
    if not (is_finite(body.lo) and is_finite(body.hi)):
        return None
    fixed = [end if x not in end.free else far for end, far in ((body.lo, -oo), (body.hi, oo))]
    ranges = dict.fromkeys([(-oo, oo), tuple(fixed)])
    options = ((*w, *span) for w in windows_around(ctx, whole.point) for span in ranges)
    return first_success(lambda option: ctx.by(rules.leibniz, whole, *option), options)


@simplifies(Derivative, rank=60)
def under_a_dominated_integral(ctx: Context, whole: Derivative) -> Theorem | None:
    """(∫ g)′ = ∫ ∂g, when |∂g| has an integrable bound near the point."""
    x, body = opened(ctx, whole)
    if not isinstance(body, Aggregate) or any(x in arg.free for arg in body.args[1:]):
        return None
    t = ctx.fresh(body + x, body.label.integer)

    def on_window(window: tuple[Expr, Expr]) -> Theorem:
        near = ctx.assuming(And(within(window[0], x, window[1]), in_range(body, t)))
        bound = Ceiling(near, x, lambda _: False).of(Derivative(body.at(t), x).core)
        return ctx.by(rules.dominated_derivative, whole, Lambda([t], bound), *window)

    above = clear_under_integrals(ctx, Limit(body, x, whole.point, "+").core)
    short = ((ZERO, end) for end in above)
    return first_success(on_window, chain(short, windows_around(ctx, whole.point)))
