"""Applying a hint or an equation inside a term, under sums and integrals too."""

from __future__ import annotations

from collections.abc import Callable

from conserva.engine.core.context import Context
from conserva.engine.core.equality import convert, inside, note_defined, same_body
from conserva.engine.core.search import attempt
from conserva.kernel import Theorem, rules
from conserva.terms import Aggregate, Binder, Eq, Expr, Formula, replace

Hint = Callable[[Context, Expr], Theorem | None]


def rewrite(ctx: Context, term: Expr, hint: Hint) -> Theorem | None:
    """term = the same with the hint applied at the outermost places where it works."""
    if theorem := attempt(hint, ctx, term):
        return note_defined(ctx, theorem)
    if isinstance(term, Aggregate):
        inner, variable = inside(ctx, term)
        step = rewrite(inner, term.at(variable), hint)
        return step and same_body(ctx, term, term.over(variable, step.conclusion.rhs).core)
    if isinstance(term, Binder):
        return None
    steps = [step for arg in dict.fromkeys(term.args) if (step := rewrite(ctx, arg, hint))]
    if not steps:
        return None
    images = {step.conclusion.lhs: step.conclusion.rhs for step in steps}
    new = term.with_args(tuple(images.get(arg, arg) for arg in term.args))
    return convert(ctx, ctx.by(rules.algebra, term, term), Eq(term, new), steps)


def rewritten(ctx: Context, theorem: Theorem, *equations: Theorem) -> Theorem:
    """An equation, with each of the others put into its right side in turn."""
    for equation in equations:
        lhs, rhs = theorem.conclusion.args
        goal = Eq(lhs, replace(rhs, dict([equation.conclusion.args])))
        theorem = convert(ctx, theorem, goal, [equation])
    return theorem


def proved_through(ctx: Context, goal: Formula, equation: Theorem) -> Theorem:
    """The goal, proved with the equation's right side in the place of its left."""
    easier = replace(goal, dict([equation.conclusion.args]))
    return convert(ctx, ctx.prove(easier), goal, [equation])


def with_side(goal: Formula, position: int, side: Expr) -> Formula:
    return goal.with_args((*goal.args[:position], side, *goal.args[position + 1 :]))
