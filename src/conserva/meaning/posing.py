"""From a statement and the assumptions in force to the problem that the prover is handed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from conserva.meaning import additions
from conserva.meaning.formulas.scope import Scope
from conserva.meaning.systems.background import Background, added
from conserva.meaning.systems.pinning import has_pinned
from conserva.meaning.systems.ranges import Condition, is_evident, open_conditions
from conserva.meaning.systems.refusals import Doubt, NoMeaning
from conserva.meaning.systems.resolving import Resolver
from conserva.meaning.systems.system import System
from conserva.meaning.systems.tails import heavy_classes
from conserva.meaning.systems.ties import Premise, Variation, require_free
from conserva.records import Hypothesis
from conserva.records.problems import Problem
from conserva.terms import (
    Call,
    Defined,
    Formula,
    Implies,
    Term,
    conditions_of,
    subterms,
)


@dataclass(frozen=True)
class Assumption:
    """A hypothesis, with the system that it was written under."""

    hypothesis: Hypothesis
    system: System | None
    variations: tuple[Variation, ...] = ()
    defines: bool = False  # it comes from a `let` or a `find`


def posed(draft: Problem, assumptions: Sequence[Assumption], scope: Scope) -> Problem:
    """The draft, with its hypotheses and no pinned quantity. Raises Doubt or NoMeaning."""
    system, draft = scope.system, _mapped(draft, scope.current)
    recalled = (scope.recalled(each.hypothesis.formula, each.system) for each in assumptions)
    in_force = list(zip(assumptions, map(scope.current, recalled), strict=True))
    premises = [Premise(formula, each.defines) for each, formula in in_force]
    parts = () if draft.statement is None else subterms(draft.statement)
    premises += [Premise(part.condition) for part in parts if isinstance(part, Implies)]
    variations = [*scope.variations, *(v for each in assumptions for v in each.variations)]
    require_free(variations, premises, system)
    assumed = [formula for _, formula in in_force]
    poser = _Poser(draft, system, scope.resolver(assumed))
    if scope.chains is not None:
        for each in scope.chains.hypotheses([*_terms(draft), *assumed], assumed):
            formula = scope.current(scope.recalled(each.formula, None))
            poser.assume(Assumption(each, system), formula)
    for assumption, formula in in_force:
        poser.assume(assumption, formula)
    problem = poser.problem()
    if scope.chains is not None:
        problem = scope.chains.completed(problem, draft, in_force, system)
    hypotheses = additions.without_stated(_distinct(problem.hypotheses, scope), problem.statement)
    additions.require_harmless(hypotheses, problem.statement)
    policy = system and system.policy
    return replace(
        _mapped(problem, scope.current),
        hypotheses=tuple(hypotheses),
        obligations=_distinct(problem.obligations, scope),
        rereadings=_distinct(problem.rereadings, scope),
        single_class=system is not None and system.classes == 1,
        discipline=scope.current(policy) if isinstance(policy, Call) else None,
    )


def _mapped(problem: Problem, change: Callable[[Any], Any]) -> Problem:
    statement, subject = problem.statement, problem.subject
    return replace(
        problem,
        statement=None if statement is None else change(statement),
        subject=None if subject is None else change(subject),
    )


class _Poser:
    def __init__(self, draft: Problem, system: System | None, resolver: Resolver) -> None:
        self._system, self._resolver = system, resolver
        self._conditions: list[Condition] = []
        self._draft = _mapped(draft, lambda term: self._resolver.resolved(term, self._conditions))
        self._homes = list(self._resolver.homes)
        self._assumed: list[Hypothesis] = []
        self._rereadings: list[Hypothesis] = []

    def assume(self, assumption: Assumption, formula: Formula) -> None:
        """To assume something of a quantity is to assume that its formula holds."""
        hypothesis, conditions = assumption.hypothesis, list[Condition]()
        try:
            resolved = self._resolver.resolved(formula, conditions)
        except Doubt as doubt:
            self._draft = replace(self._draft, lost=f"{hypothesis.reason} was left out: {doubt}")
            return
        reason = f"{hypothesis.reason} has a meaning only so"
        self._assumed.append(replace(hypothesis, formula=resolved))
        needed = open_conditions(conditions)
        self._assumed += [
            c.hypothesis if c.assumable else added(c.hypothesis, reason) for c in needed
        ]
        if self._system and has_pinned(formula) and not has_pinned(hypothesis.formula):
            with suppress(NoMeaning):
                Background(self._system).with_needs([hypothesis.formula])
                self._rereadings.append(hypothesis)

    def problem(self) -> Problem:
        assumed = [each for home in self._homes for each in self._resolver.stability(home)]
        obligations = []
        for each in open_conditions(self._conditions):
            if self._draft.kind == "find" and self._draft.subject in {*subterms(each.formula)}:
                assumed.append(added(each.hypothesis, "it is solved where the formula holds"))
            elif each.assumable and not (each.hypothesis.added and _is_of_finiteness(self._draft)):
                assumed.append(each.hypothesis)
            else:
                obligations.append(each.hypothesis)
        problem = replace(
            self._draft,
            hypotheses=(
                *(each for each in assumed if not is_evident(each.formula)),
                *self._assumed,
            ),
            obligations=tuple(obligations),
            formulas=tuple(self._resolver.theorems),
            rereadings=tuple(self._rereadings),
        )
        return _with_background(problem, self._system, self._assumed) if self._system else problem


def _terms(problem: Problem) -> list[Term]:
    return [term for term in (problem.statement, problem.subject) if term is not None]


def _is_of_finiteness(problem: Problem) -> bool:
    """To a claim that something is finite, no finite moment is added."""
    return any(isinstance(part, Defined) for term in _terms(problem) for part in subterms(term))


def _with_background(problem: Problem, system: System, stated: Sequence[Hypothesis]) -> Problem:
    conditions = conditions_of(problem.statement)
    heavy = heavy_classes(system, [*(each.formula for each in stated), *conditions])
    known = Background(system, list(heavy)).with_queue().with_laws().with_policy(system.policy)
    claimed = [*_terms(problem), *(each.formula for each in problem.obligations)]
    known.with_needs(claimed, assume_moments=not _is_of_finiteness(problem))
    known.with_needs([each.formula for each in problem.hypotheses])
    moments = (reduce(Condition.given, conditions, Condition(each)) for each in known.unassumed)
    return replace(
        problem,
        hypotheses=(*known.hypotheses, *problem.hypotheses),
        lemmas=known.lemmas_under(problem.hypotheses),
        obligations=(*problem.obligations, *(each.hypothesis for each in moments)),
    )


def _distinct(hypotheses: Sequence[Hypothesis], scope: Scope) -> tuple[Hypothesis, ...]:
    """Each formula once, in its first place, and from the user or the model if they state it."""
    found: dict[Term, Hypothesis] = {}
    for hypothesis in hypotheses:
        formula = scope.current(hypothesis.formula)
        if formula.core not in found or (found[formula.core].added and not hypothesis.added):
            is_same = formula is hypothesis.formula
            found[formula.core] = hypothesis if is_same else replace(hypothesis, formula=formula)
    return tuple(found.values())
