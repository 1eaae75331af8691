"""That a term is not 0, because a known law divides by it."""

from __future__ import annotations

from conserva.engine.context import Context
from conserva.engine.matching import heads
from conserva.engine.tactics.facts import digest, is_disequation
from conserva.engine.tactics.relations import decides
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import normal
from conserva.terms import ONE, Number, Relation, Var


@decides(Relation, rank=26)
def as_a_known_denominator(ctx: Context, goal: Relation) -> Theorem | None:
    """A law's variable may stand in f(λ − λz), where matching misses it: try the goal's own."""
    if goal.op != "!=":
        return None
    functions = {head for head in heads(goal) if not isinstance(head, Var)}
    values = sorted((v for v in goal.free if not v.integer), key=lambda v: v.name)
    for known in ctx.select(is_disequation):
        if len(known.variables) != 1 or not functions or not functions <= known.heads:
            continue
        for value in values if not known.variables[0].integer else ():
            fact = digest(ctx, known, {known.variables[0]: value})
            if fact and normal(fact.gap / goal.rhs) in (ONE, Number(-1)):
                return ctx.by(rules.rule_of_signs, goal, goal.rhs, (fact.theorem.conclusion,))
    return None
