"""Exchanging two sums or integrals, by the theorems of Tonelli and Fubini."""

from __future__ import annotations

from conserva.engine.context import Context, attempt, first_success
from conserva.engine.equality import chain, flip, inside, look_up, note_defined, same_integrand
from conserva.engine.polynomials import linear_in
from conserva.engine.tactics.signs import plainly
from conserva.kernel import Theorem, rules, unfold
from conserva.kernel.rational import atoms, normal
from conserva.kernel.rules.ranges import in_range
from conserva.terms import (
    ZERO,
    Abs,
    Aggregate,
    And,
    Defined,
    Expr,
    Lambda,
    Mul,
    Sum,
    Var,
    oo,
    product,
    substitute,
)


def same_body(ctx: Context, old: Aggregate, new: Aggregate) -> Theorem:
    """old = new, for equal bodies, whichever of the two can be shown to converge."""
    if old is new:
        return ctx.by(rules.algebra, old, old)
    if look_up(ctx, Defined(old)) or not ctx.holds(Defined(new)):
        return flip(ctx, same_integrand(ctx, new, old))
    return same_integrand(ctx, old, new)


def exchanged(ctx: Context, whole: Aggregate) -> Theorem | None:
    """whole = the same with its sum or integral inside one that is a factor of its body."""
    _, x = inside(ctx, whole)
    body = whole.at(x)

    def exchange(nested: Expr) -> Theorem | None:
        line = linear_in(normal(body), normal(nested))
        if not isinstance(nested, Aggregate) or not line or line[1] is not ZERO:
            return None
        u = ctx.fresh(body + x, nested.label.integer)
        joint = nested.at(u) if body is nested else line[0] * nested.at(u)
        double = whole.over(x, nested.over(u, joint)).core
        swapped = unfold("fubini", (double, _function_of(ctx, x, u, ZERO)))[1].rhs

        def forwards() -> Theorem:
            return chain(ctx, same_body(ctx, whole, double), _exchange(ctx, double, x, u))

        def backwards() -> Theorem:
            back = note_defined(ctx, flip(ctx, _exchange(ctx, swapped, u, x)))
            return chain(ctx, same_body(ctx, whole, double), back)

        # Start from the order that is known to converge, or else from the other one.
        ways = [forwards, backwards] if look_up(ctx, Defined(whole)) else [backwards, forwards]
        return attempt(ways[0]) or ways[1]()

    return first_success(exchange, [atom for atom in atoms(body) if x in atom.free])


def _exchange(ctx: Context, double: Aggregate, x: Var, u: Var) -> Theorem:
    nested = double.at(x)
    assert isinstance(nested, Aggregate)
    finite = isinstance(double, Sum) and double.hi is not oo
    if finite and (theorem := attempt(ctx.by, rules.term_by_term, double)):
        return theorem
    region, joint = ctx.assuming(And(in_range(double, x), in_range(nested, u))), nested.at(u)

    def within(bound: Expr) -> Theorem:
        return ctx.by(rules.fubini, double, _function_of(ctx, x, u, bound))

    size = _size(region, joint)
    return (size is not joint and attempt(within, size)) or within(joint)


def _size(ctx: Context, term: Expr) -> Expr:
    """|term|, with bars around those factors alone that are not plainly non-negative."""
    if plainly(ctx, term >= 0):
        return term
    if plainly(ctx, term <= 0):
        return -term
    factors = term.args if isinstance(term, Mul) else (term,)
    weight = product(factor for factor in factors if plainly(ctx, factor >= 0))
    rest = product(factor for factor in factors if not plainly(ctx, factor >= 0))
    size = Abs(rest) * weight
    _, above, below, _ = (part.conclusion for part in ctx.conjuncts(ctx.table("abs", rest)))
    known = (above, below, ctx.prove(weight >= 0).conclusion)
    for goal, side in ((term <= size, rest), (-size <= term, -rest)):
        ctx.by(rules.rule_of_signs, goal, Mul(Abs(rest) - side, weight), known)
    return size


def _function_of(ctx: Context, x: Var, u: Var, body: Expr) -> Lambda:
    """A Lambda takes variables of one sort, so an index stands in it as a real."""
    first = ctx.fresh(body + x + u)
    second = ctx.fresh(body + x + u + first)
    return Lambda([first, second], substitute(body, {x: first, u: second})).core
