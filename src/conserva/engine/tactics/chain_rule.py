"""Higher derivatives of an unknown function at a moving argument."""

from __future__ import annotations

from conserva.engine.context import Context, first_success
from conserva.engine.tactics.normal_form import simplifies
from conserva.engine.tactics.windows import windows_around
from conserva.kernel import Theorem, rules
from conserva.terms import Call, Derivative, Expr, Lambda, within


@simplifies(Derivative, rank=35)
def by_the_chain_rule_again(ctx: Context, whole: Derivative) -> Theorem | None:
    """Take the inner derivative first, near the point."""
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
