"""Some inequalities, what they decide, and proofs from them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import gcd
from typing import Any, NamedTuple

from conserva.engine.core.context import Context, Unproved, attempt, first_success
from conserva.engine.core.equality import chain, convert
from conserva.engine.core.polynomials import factorization, polynomial_term, terms_of
from conserva.engine.regions.arithmetic import by_arithmetic, follows
from conserva.engine.steps import sides_are_defined
from conserva.errors import ConservaError
from conserva.kernel import Rule, Theorem, assume, discharge, generalize, rules, unfold
from conserva.kernel.definedness import defined
from conserva.kernel.rational import difference, normal
from conserva.terms import (
    FALSE,
    NEGATED,
    ZERO,
    Add,
    And,
    Builtin,
    Defined,
    Eq,
    Expr,
    ForAll,
    Formula,
    Implies,
    Limit,
    Min,
    Number,
    Or,
    Piecewise,
    Relation,
    Signature,
    Term,
    as_expr,
    conjuncts,
    product,
    replace,
    subterms,
)
from conserva.tidying.abbreviating import tidy

MOST_RELATIONS = 40


class Undecided(Exception):
    """The region has points on both sides of this relation."""

    def __init__(self, relation: Relation) -> None:
        self.relation = relation


class NoFormula(ConservaError):
    """The calculation cannot go on, for the reason given."""


class Undefined(NoFormula):
    def __init__(self, condition: Relation) -> None:
        super().__init__(f"a term is undefined unless {condition!r}")
        self.condition = condition


class Found(NamedTuple):
    """A value for a term, and what proves the two equal when that is wanted."""

    value: Expr
    proof: Callable[[], Theorem]


Law = Callable[["Region", Expr], Found]


def negation(relation: Relation) -> Relation:
    return Relation(relation.lhs, NEGATED[relation.op], relation.rhs).core


@dataclass(frozen=True)
class Region:
    """`laws` give the values of unknown functions, and under the key Limit those of limits."""

    source: Callable[[], Context]
    relations: tuple[Relation, ...] = ()
    laws: Mapping[Signature | type, Law] = field(default_factory=dict)

    @cached_property
    def ctx(self) -> Context:
        return self.source()

    def where(self, condition: Formula) -> Region:
        def source() -> Context:
            inner = self.ctx.assuming(condition)
            inner.conjuncts(assume(condition))
            return inner

        stated = (each for each in conjuncts([condition.core]) if isinstance(each, Relation))
        if len(self.relations) > MOST_RELATIONS:
            raise NoFormula("it has too many cases; say how its parameters are ordered")
        return Region(source, (*self.relations, *stated), self.laws)

    def with_laws(self, laws: Mapping[Signature | type, Law]) -> Region:
        return Region(lambda: self.ctx, self.relations, laws)

    def follows(self, relation: Formula) -> bool:
        """Of a relation that has no pieces."""
        return follows(relation.core, self.relations)

    def decides(self, relation: Relation) -> bool:
        """Whether it holds throughout or nowhere. Raises Undecided if neither."""
        plain = self.value(relation)
        for condition in _plain_conditions(*plain.args):
            if not self.decides(condition):
                raise Undefined(condition)
        if self.follows(plain) or self.follows(negation(plain)):
            return self.follows(plain)
        raise Undecided(self._balanced(plain))

    def _balanced(self, relation: Relation) -> Relation:
        """The same with no denominator, no factor of known sign and no term subtracted."""
        constant, factors = factorization(difference(relation.rhs, relation.lhs))
        open_ones: list[Expr] = [Number(constant)]
        for factor, power in factors:
            if self.follows(factor < 0) or (power < 0 and not self.decides(factor > 0)):
                open_ones.append(Number(-1) ** abs(power))
            elif power > 0 and not self.follows(factor > 0):
                open_ones.append(factor**power)
        terms = terms_of(normal(product(open_ones)))
        unit = gcd(*(each.numerator for each in terms.values()))
        lhs, rhs = (
            polynomial_term({m: Fraction(c, by) for m, c in terms.items() if c * by > 0})
            for by in (-unit, unit)
        )
        return tidy(Relation(lhs, relation.op, rhs)).core

    def holds(self, relation: Relation) -> bool:
        """Whether it holds throughout, piece by piece."""
        try:
            plain = self.value(relation)
        except Undecided as undecided:
            return all(side.holds(relation) for side in self.sides(undecided.relation))
        except Undefined:
            return False
        return all(map(self.follows, [*_plain_conditions(*plain.args), plain]))

    def failures(self, term: Expr) -> Iterator[tuple[Region, Relation]]:
        """The parts of the region in which a term is undefined, each with what it lacks there."""
        try:
            self.decides(Eq(term, term))
        except Undecided as undecided:
            for side in self.sides(undecided.relation):
                yield from side.failures(term)
        except Undefined as undefined:
            yield self, undefined.condition

    def sides(self, relation: Relation) -> tuple[Region, Region]:
        return self.where(relation), self.where(negation(relation))

    def has_steps(self, term: Term) -> bool:
        """Whether anything in it has pieces or a law, under binders too."""
        return any(_has_pieces(p) or p.label in self.laws for p in subterms(term.core))

    def _next(self, term: Any) -> Expr | None:
        """The first part outside binders that can be replaced."""
        if not self.has_steps(term):
            return None
        outside = term.args[:2] if isinstance(term, Piecewise) else term.args[term.scoped :]
        is_due = _has_pieces(term) or term.label in self.laws or isinstance(term, Limit)
        return next(filter(None, map(self._next, outside)), term if is_due else None)

    def value(self, term: Any) -> Any:
        """A term or a relation, with its pieces chosen and its laws applied outside binders."""
        term = term.core
        while part := self._next(term):
            term = replace(term, {part: self._step(part).value.core})
        return term

    def found(self, term: Expr) -> Found:
        value = self.value(term)
        return Found(value, lambda: self.prove(Eq(term, value)))

    def _step(self, part: Expr) -> Found:
        match part:
            case Piecewise():
                holds = self.decides(part.condition)
                value = part.then if holds else part.otherwise
                return Found(value, lambda: self.by(rules.piece, part, holds))
            case Builtin("Min", (a, b)):
                entry = ("min_first", a) if self._is_at_most(a, b) else ("min_second", b)
                return self._from_table(*entry, a, b)
            case Builtin("Max", (a, b)):
                value = b if self._is_at_most(a, b) else a
                whole = self._from_table("max", Add(a, b, -Min(a, b)), a, b)
                rest = Eq(whole.value, value)
                return Found(value, lambda: chain(self.ctx, whole.proof(), self.prove(rest)))
            case Builtin("Abs", (a,)):
                entry = ("abs_right", a) if self._is_at_most(ZERO, a) else ("abs_left", -a)
                return self._from_table(*entry, a)
        return self.laws[Limit if isinstance(part, Limit) else part.label](self, part)

    def _is_at_most(self, a: Expr, b: Expr) -> bool:
        """Where the two are equal, either answer serves."""
        return self.follows(a <= b) or (not self.follows(b <= a) and self.decides(a <= b))

    def _from_table(self, name: str, value: Expr, *values: Expr) -> Found:
        return Found(value, lambda: self.apply(self.ctx.by(rules.table, name), *values))

    def by(self, rule: Rule, *arguments: Any) -> Theorem:
        """As `Context.by`, with the premises proved here."""
        stripped = tuple(each.core if isinstance(each, Term) else each for each in arguments)
        for premise in unfold(rule.__name__, stripped)[0]:
            self.prove(premise)
        return self.ctx.by(rule, *arguments)

    def apply(self, law: Theorem, *values: Expr | int) -> Theorem:
        """An instance of a law, with its condition proved here and its parts remembered."""
        law = self.ctx.remember(law)
        for value in values:
            law = self.by(rules.instantiation, law.conclusion, as_expr(value))
        if isinstance(law.conclusion, Implies):
            law = self.by(rules.modus_ponens, law.conclusion)
        self.ctx.conjuncts(law)
        return law

    def by_cases(
        self, relation: Relation, goal: Formula, prove: Callable[[Region, bool], Theorem]
    ) -> Theorem:
        cases = Or(relation, negation(relation)).core
        for case, side, holds in zip(cases.args, self.sides(relation), (True, False), strict=True):
            own = side._from_nothing(goal) or prove(side, holds)
            self.ctx.remember(discharge(case, own))
        self._by_arithmetic(cases, ())
        return self.ctx.by(rules.cases, cases, goal)

    def prove(self, goal: Formula) -> Theorem:
        goal = goal.core
        if theorem := self.ctx.recall(goal):
            return theorem
        try:
            return self.ctx.remember(self._prove(goal))
        except Undecided as undecided:
            relation = undecided.relation
        return self.by_cases(relation, goal, lambda side, _: side.prove(goal))

    def _prove(self, goal: Formula) -> Theorem:
        ctx = self.ctx
        match goal:
            case ForAll():
                variable = ctx.fresh(goal, goal.label.integer)
                return generalize(variable, self.prove(goal.at(variable)))
            case Implies(condition, consequence):
                inner = self.where(condition)
                own = inner._from_nothing(consequence) or inner.prove(consequence)
                return discharge(condition, own)
            case And():
                return self.by(rules.conjunction, goal)
            case Or():
                if one := first_success(self.prove, goal.args):
                    return ctx.by(rules.disjunction, goal, one.conclusion)
                raise Unproved(goal)
            case Relation() | Defined() if part := self._next(goal):
                step = self._step(part)
                sides_are_defined(ctx, equation := step.proof())
                simpler = self.prove(replace(goal, {part: step.value.core}))
                return convert(ctx, simpler, goal, [equation])
            case Defined(term) if goal not in defined(term):
                return self.by(rules.definedness, term)
            case Relation(lhs, op, rhs):
                same = attempt(self.by, rules.algebra, lhs, rhs) if op == "=" else None
                return same or self._by_arithmetic(goal, self.relations)
        return ctx.prove(goal)

    def _from_nothing(self, goal: Formula) -> Theorem | None:
        """Anything holds in a region that is empty."""
        if not self.follows(FALSE):
            return None
        self._by_arithmetic(FALSE, self.relations)
        return self.ctx.by(rules.cases, FALSE, goal)

    def _by_arithmetic(self, goal: Formula, known: tuple[Relation, ...]) -> Theorem:
        return by_arithmetic(self.ctx, goal, known, self.prove)


def _has_pieces(term: Term) -> bool:
    is_switch = isinstance(term, Builtin) and term.label in ("Min", "Max", "Abs")
    return is_switch or isinstance(term, Piecewise)


def _plain_conditions(*terms: Expr) -> Iterator[Relation]:
    return (each for each in defined(*terms) if isinstance(each, Relation))
