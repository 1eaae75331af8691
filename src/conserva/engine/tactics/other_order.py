"""A last resort for a claim with a double integral: take it in the other order."""

from __future__ import annotations

from conserva.engine.context import Context, proves
from conserva.engine.equality import convert
from conserva.kernel import Theorem
from conserva.terms import Relation


@proves(Relation, rank=96)
def in_the_other_order(ctx: Context, goal: Relation) -> Theorem | None:
    from conserva.engine.hints import fubini, rewrite  # hints.py imports the tactics

    if len(ctx.search.stack) > 1:
        return None
    for position, side in enumerate(goal.args):
        if equation := rewrite(ctx, side, fubini):
            sides = (*goal.args[:position], equation.conclusion.rhs, *goal.args[position + 1 :])
            return convert(ctx, ctx.prove(goal.with_args(sides)), goal, [equation])
    return None
