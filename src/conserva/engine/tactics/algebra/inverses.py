"""Undoing exp and log: in a goal, in what is known, and to find the roots of a term."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from conserva.engine.core.context import Context
from conserva.engine.core.polynomials import (
    as_fraction,
    factorization,
    linear_in,
    on,
    quadratic_in,
    separate,
)
from conserva.engine.core.recognizing import is_exp, is_sqrt
from conserva.engine.core.search import attempt
from conserva.engine.tactics.algebra.known_relations import Sign, as_sign
from conserva.engine.tactics.algebra.signs import strict_sign
from conserva.kernel import Theorem, discharge, generalize, rules
from conserva.kernel.rational import atoms, normal
from conserva.support.memory import memo
from conserva.terms import (
    ONE,
    ZERO,
    And,
    Expr,
    Implies,
    Mul,
    Number,
    Relation,
    Var,
    exp,
    log,
    reals,
    sqrt,
    total,
)

MAX_LAYERS = 3

Increasing = Callable[[Expr], Expr]


@memo
def keeps_order(function: Increasing, op: str, forwards: bool) -> Theorem:
    """a op b gives f(a) op f(b), or the converse. Both follow from the tangents at a and at b."""
    a, b = reals("a b")
    domain = (And(a > 0, b > 0) if function is log else And()).core
    ctx = Context().assuming(domain)
    if function is log:
        facts = [ctx.table("log_product", a, b / a), ctx.table("log_tangent", b / a)]
        facts.append(ctx.prove(domain))
    else:
        facts = [ctx.table("exp_positive", a), ctx.table("exp_positive", b)]
        for low, high in ((a, b), (b, a)):
            facts += [ctx.table("exp_sum", low, high - low), ctx.table("exp_tangent", high - low)]
    known = [part.conclusion for fact in facts for part in ctx.conjuncts(fact)]
    pair = [Relation(a, op, b), Relation(function(a), op, function(b))]
    law = ctx.by(rules.polynomial_arithmetic, Implies(*pair[:: 1 if forwards else -1]), known)
    return generalize(a, generalize(b, discharge(domain, law)))


@dataclass(frozen=True)
class Sides:
    """A gap as scale·(high − low), with a positive scale, and the function that simplifies both."""

    low: Expr
    high: Expr
    scale: Expr
    inverse: Increasing

    @property
    def gap(self) -> Expr:
        return self.inverse(self.high) - self.inverse(self.low)

    def consequence(self, ctx: Context, fact: Sign) -> Sign:
        """What a fact about the gap says, once the function is applied to both sides."""
        known = [ctx.remember(t).conclusion for t in (fact.theorem, ctx.prove(self.scale > 0))]
        sides = Relation(self.low, fact.op, self.high)
        ctx.by(rules.rule_of_signs, sides, Mul(fact.gap, self.scale**-1), known)
        law = keeps_order(self.inverse, fact.op, True)
        return as_sign(ctx, ctx.apply(law, self.low, self.high))

    def prove(self, ctx: Context, goal: Relation) -> Theorem:
        """A goal about the gap, from the same with the function applied to both sides."""
        sides = ctx.apply(keeps_order(self.inverse, goal.op, False), self.low, self.high)
        known = [ctx.remember(t).conclusion for t in (sides, ctx.prove(self.scale > 0))]
        return ctx.by(rules.rule_of_signs, goal, Mul(self.scale, self.high - self.low), known)


def sides_of(ctx: Context, gap: Expr, x: Var) -> Sides | None:
    """For a gap in normal form that has x in an exponential, or else only in logarithms."""
    for side, other, inverse in _splits(as_fraction(gap)[0], x):
        scale = normal(gap / (side - other))
        sign = strict_sign(ctx, scale)
        if sign and (inverse is exp or ctx.holds(other > 0)):
            low, high = (other, side)[::sign]
            return Sides(low, high, normal(sign * scale), inverse)
    return None


def _splits(polynomial: Expr, x: Var) -> Iterator[tuple[Expr, Expr, Increasing]]:
    """An exponential, or all the logarithms, and what that equals where the polynomial is 0."""
    for atom in atoms(polynomial):
        if is_exp(atom) and x in atom.free and (line := linear_in(polynomial, atom)):
            yield atom, normal(-line[1] / line[0]), log
    parts = [pair for pair in separate(polynomial, on(x)) if pair[1] is not ONE]
    ratios = [(normal(weight / parts[0][0]), part) for weight, part in parts]
    if parts and all(isinstance(ratio, Number) and p.label == "log" for ratio, p in ratios):
        side = normal(total(ratio * part for ratio, part in ratios))
        yield side, normal(side - polynomial / parts[0][0]), exp


def _is_wrapped(term: Expr, x: Var) -> bool:
    return any(atom.label in ("exp", "log") and x in atom.free for atom in atoms(term))


def unwrapped(ctx: Context, fact: Sign, x: Var) -> Sign | None:
    """The fact with x taken out of its exponentials and logarithms, if it has any."""
    for _ in range(MAX_LAYERS):
        sides = sides_of(ctx, fact.gap, x)
        if sides is None:
            return None
        fact = sides.consequence(ctx, fact)
        if not _is_wrapped(fact.gap, x):
            return fact
    return None


def _peeled(ctx: Context, factor: Expr, x: Var) -> Expr | None:
    """A term with the same roots or more, and one exp, log or square root less."""
    if sides := sides_of(ctx, factor, x):
        return ctx.value(sides.gap)
    for atom in atoms(factor):
        if is_sqrt(atom) and x in atom.free and (line := linear_in(factor, atom)):
            return normal(line[0] ** 2 * atom.args[0] - line[1] ** 2)
    return None


def roots(ctx: Context, term: Expr, x: Var, layers: int = MAX_LAYERS) -> Iterator[Expr]:
    """Values of x that may make a term in normal form 0: those of linear and quadratic factors."""
    for factor, _ in factorization(as_fraction(term)[0])[1]:
        a, b, c = quadratic_in(factor, x) or (ZERO, ZERO, ZERO)
        if a is not ZERO:
            centre = normal(-b / (2 * a))
            spread = sqrt(normal(centre**2 - c / a))
            yield from (centre + spread, centre - spread)
        elif b is not ZERO:
            yield -c / b
        elif layers and (inner := attempt(_peeled, ctx, factor, x)):
            yield from roots(ctx, inner, x, layers - 1)
