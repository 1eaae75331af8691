"""Showing that a quantity is monotone in a parameter, and sweeps an interval."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

from conserva.authoring.own import substitute
from conserva.authoring.proof import Proof, Support
from conserva.engine.core.context import Context
from conserva.engine.core.equality import chain, convert, flip, restate
from conserva.engine.tactics.algebra.known_relations import gap_of
from conserva.engine.tactics.logic.connectives import by_cases
from conserva.families.formulas import (
    as_laws,
    laws_used,
    require_free,
    simplified,
    spelled_out,
    unused,
)
from conserva.kernel import Theorem, discharge, generalize, rules
from conserva.library import cited
from conserva.queueing.facts.blind import impolite
from conserva.queueing.model import Queue
from conserva.queueing.symbols import FCFS, LCFS
from conserva.terms import (
    ONE,
    Add,
    And,
    Derivative,
    Eq,
    Exists,
    Expr,
    Formula,
    Implies,
    Lambda,
    Mul,
    Ne,
    Operand,
    Relation,
    Var,
    among,
    as_expr,
    for_all,
    product,
    within,
)


def sweeps(
    proof: Proof,
    quantity: Expr,
    limits: tuple[Var, Operand, Operand],
    interval: tuple[Operand, Operand],
    by: Support = (),
) -> Formula:
    """As the parameter runs between its limits, the quantity takes each value in the interval once.

    It is strictly monotone and has the interval's ends at the limits. So it is one-to-one, and by
    continuity it is onto.
    """
    least, greatest = map(as_expr, interval)
    family = _family(proof, quantity, limits, by, show=True)
    lo, hi = family.lo, family.hi
    first, last = (lo, hi) if family.rises else (hi, lo)
    ends = And(Eq(family.at(first), least), Eq(family.at(last), greatest))
    order = family.monotone()
    for point, end in zip((first, last), ends.args, strict=True):
        _end_point(proof, end, family.simplified(partial(family.at, point)), by)
    return And(order, ends, family.one_to_one(order), family.onto(least, greatest))


def _end_point(proof: Proof, end: Relation, value: Expr, by: Support) -> None:
    """The line that takes both sides to one formula."""
    laws = laws_used(proof, Eq(value, end.rhs), by)
    calculation = proof.calc(end.lhs)
    if value.core is not end.rhs.core:
        calculation.eq(value, "by the formula above")
    calculation.eq(end.rhs, by=laws)


def monotone(
    proof: Proof,
    quantity: Expr,
    limits: tuple[Var, Operand, Operand],
    by: Support = (),
    show: bool = True,
) -> Formula:
    """The quantity strictly rises, or strictly falls, as the parameter runs between its limits."""
    return _family(proof, quantity, limits, by, show).monotone(show)


def two_moment_complete(
    proof: Proof, second_moment: Expr, limits: tuple[Var, Operand, Operand], by: Support = ()
) -> Formula:
    """A family's E[W²] takes each value from that of FCFS to that of LCFS once, in M/G/1."""
    ends = [impolite["second_moment"], impolite["lcfs"], cited("beyond.takacs.wait_2")]
    job = Queue(1)[1]
    interval = job.under(FCFS).W(2), job.under(LCFS).W(2)
    return sweeps(proof, second_moment, limits, interval, [*ends, *as_laws(by)])


def _family(
    proof: Proof, quantity: Expr, limits: tuple[Var, Operand, Operand], by: Support, show: bool
) -> _Family:
    p, lo, hi = limits[0], as_expr(limits[1]), as_expr(limits[2])
    require_free(proof, p)
    proof.use(*as_laws(by))
    with proof.given(p, among(lo, p, hi)):
        formula, _ = spelled_out(proof, quantity, by, show)
    return _Family(proof, p, lo, hi, quantity, formula)


@dataclass(frozen=True)
class _Family:
    """A quantity that is known to equal a formula for lo ≤ p ≤ hi."""

    proof: Proof
    p: Var
    lo: Expr
    hi: Expr
    quantity: Expr
    formula: Expr

    def at(self, value: Expr, term: Expr | None = None) -> Expr:
        return substitute(self.quantity if term is None else term, {self.p: value})

    def simplified(self, operation: Callable[[Expr], Expr]) -> Expr:
        """A linear operation on the formula. A bracket without the parameter stays as it stands."""
        factors = self.formula.args if isinstance(self.formula, Mul) else (self.formula,)
        kept = [each for each in factors if isinstance(each, Add) and self.p not in each.free]
        rest = simplified(self.proof, operation(product([f for f in factors if f not in kept])))
        return product(kept if rest is ONE else [rest, *kept])

    def covers(self, value: Expr) -> Formula:
        return among(self.lo, value, self.hi)

    @cached_property
    def rises(self) -> bool:
        return self.proof.context.holds(self.at(self.lo) < self.at(self.hi))

    @cached_property
    def pair(self) -> list[Var]:
        return [unused(self.proof, f"{self.p.name}{n}", self.quantity) for n in (1, 2)]

    def monotone(self, show: bool = True) -> Formula:
        """By the sign of the slope; where there is none to be had, by comparing two values."""
        proof, (a, b), op = self.proof, self.pair, ">" if self.rises else "<"
        slope = Derivative(self.formula, self.p)
        with proof.given(self.p, within(self.lo, self.p, self.hi)):
            steep = proof.context.holds(Relation(slope, op, 0))
            if steep and show:
                value = self.simplified(lambda term: Derivative(term, self.p))
                calculation = proof.calc(slope).eq(value, "differentiating")
                (calculation.gt if self.rises else calculation.lt)(0, "by the sign of each factor")
        ordered = And(self.lo <= a, a < b, b <= self.hi)
        statement = Relation(self.at(b), op, self.at(a))
        with proof.given([a, b], ordered):
            if steep:
                rising = Lambda([self.p], self.formula if self.rises else -self.formula)
                known = proof.rule(rules.rising_by_slope, rising, a, b, True).conclusion
                _transfer(proof.context, known, statement)
            proof.have(statement, "by the sign of the slope" if steep else "", show=show)
        return for_all([a, b], ordered, statement)

    def one_to_one(self, strictly_monotone: Formula) -> Formula:
        a, b = self.pair
        region, goal = And(self.covers(a), self.covers(b), Ne(a, b)), Ne(self.at(a), self.at(b))
        law = self.proof.context.prove(strictly_monotone)

        def ordered(case: Context, order: Formula) -> Theorem:
            return restate(case, case.apply(law, *order.args), goal)

        with self.proof.given([a, b], region):
            self.proof.context.remember(by_cases(self.proof.context, [a < b, b < a], goal, ordered))
            self.proof.have(goal, "one of the two is the greater")
        return for_all([a, b], region, goal)

    def onto(self, least: Expr, greatest: Expr) -> Formula:
        proof, p = self.proof, self.p
        y = unused(proof, "y", self.quantity + least + greatest)
        goal = Exists(p, And(self.covers(p), Eq(self.quantity, y)))
        value = Lambda([p], self.formula)
        with proof.given(y, among(least, y, greatest)):
            ctx, gaps = proof.context, [value(end) - y for end in (self.lo, self.hi)]
            below, above = gaps if self.rises else gaps[::-1]
            signs = [ctx.prove(sign).conclusion for sign in (below <= 0, above >= 0)]
            ctx.by(rules.rule_of_signs, gaps[0] * gaps[1] <= 0, -(below * above), signs)
            found = proof.rule(rules.intermediate_value, value, self.lo, self.hi, y).conclusion
            same = ctx.assuming(self.covers(p)).prove(Eq(self.quantity, self.formula))
            ctx.remember(discharge(self.covers(p).core, same))
            inner = ctx.assuming(found.at(p))
            same = inner.by(rules.modus_ponens, Implies(self.covers(p), same.conclusion))
            convert(inner, inner.prove(found.at(p)), goal.at(p), [same])
            ctx.remember(generalize(p, discharge(found.at(p), inner.by(rules.example, goal, p))))
            ctx.by(rules.choice, found, goal)
            proof.have(goal, "by continuity, between the two ends")
        return for_all(y, among(least, y, greatest), goal)


def _transfer(ctx: Context, known: Relation, goal: Relation) -> Theorem:
    """The goal, from a known relation whose gap has the same normal form."""
    ours, theirs = (ctx.normalize(gap_of(relation.core)) for relation in (goal, known))
    moved = restate(ctx, ctx.prove(known), Relation(0, known.op, theirs.conclusion.lhs))
    same = chain(ctx, theirs, flip(ctx, ours))
    return restate(
        ctx, convert(ctx, moved, Relation(0, known.op, same.conclusion.rhs), [same]), goal
    )
