"""Settling a claim: a glance at one instance, a short search, the refuter, a long search."""

from __future__ import annotations

from dataclasses import replace

from conserva.checking.proving import LONG_SEARCH, Attempt
from conserva.engine.steps import StepFailed
from conserva.kernel.definedness import defined
from conserva.records import Hypothesis, Result
from conserva.refuting.confirming.exact import is_users
from conserva.refuting.consistency import can_be_met
from conserva.refuting.display import class_count
from conserva.refuting.generality import has_running_integrals, hypothesis_sets
from conserva.refuting.linear_systems import has_large_system, with_conservation_instead
from conserva.refuting.refuter import Refuter
from conserva.terms import (
    FALSE,
    Limit,
    Relation,
    conjuncts,
    subterms,
)

_ABOUT_INFINITY = (
    "oo is not a number, so no relation with it holds; "
    "that a quantity grows without bound can be claimed of its reciprocal, which tends to 0"
)


def settle_claim(result: Result, narrate: bool) -> Result:
    assert result.statement is not None
    links = conjuncts([result.statement])
    if any(FALSE in defined(*link.args) for link in links if isinstance(link, Relation)):
        return replace(result, explanation=_ABOUT_INFINITY)
    refuter = Refuter(result)
    if refuted := refuter.refuted(at_a_glance=True):
        return refuted
    if has_large_system(result):
        shortcut = Attempt(with_conservation_instead(result), hypothesis_sets(result)[0])
        if proved := shortcut.run(narrate):
            return proved
        # For a given number of classes the prover would solve the system, which can take minutes.
        if class_count(shortcut.formulas) and (refuted := refuter.without_closed_forms()):
            return refuted
    attempts = [Attempt(result, formulas) for formulas in hypothesis_sets(result)]
    risky = len(attempts) > 1 and has_running_integrals(result)
    for attempt in attempts[risky:]:
        if proved := attempt.run(narrate):
            return proved
    if not _has_unknown_functions(result) and (refuted := refuter.without_closed_forms()):
        return refuted
    if has_running_integrals(result):
        from conserva.checking.consulting import by_conservation, from_the_library

        if proved := by_conservation(result, narrate) or from_the_library(result, narrate):
            return proved
    # The refuter would take a limit with the law's formulas too, and at many instances.
    has_limit = any(isinstance(part, Limit) for part in subterms(result.statement.core))
    if risky and has_limit and (proved := attempts[0].run(narrate)):
        return proved
    postponed = _with_open_conditions(result, narrate)
    possible = _conditions_can_be_met(postponed) if postponed else False
    if postponed and possible:
        return postponed
    if refuted := refuter.refuted():
        return refuted
    if risky and not refuter.weakest.seems_false:
        from conserva.checking.particulars import with_values_of_means

        if proved := with_values_of_means(result, narrate):
            return proved
    for position, attempt in reversed(list(enumerate(attempts))):
        if not (isinstance(attempt.failure, StepFailed) or refuter.weakest.seems_false):
            attempts[position] = Attempt(result, attempt.formulas, LONG_SEARCH)
            if proved := attempts[position].run(narrate):
                return proved
    if postponed and possible is None:
        return postponed
    from conserva.checking.explaining import explanation

    return replace(result, explanation=explanation(result, attempts[0], refuter))


def _has_unknown_functions(result: Result) -> bool:
    assert result.statement is not None
    return any(map(is_users, subterms(result.statement.core)))


def _with_open_conditions(result: Result, narrate: bool) -> Result | None:
    """A proof that leaves open the convergence of what hangs on the user's own functions."""
    if not _has_unknown_functions(result):
        return None
    return Attempt(result, hypothesis_sets(result)[0], may_postpone=True).run(narrate)


def _conditions_can_be_met(result: Result) -> bool | None:
    """False too for a condition that is the claim itself."""
    assert result.statement is not None
    if any(link in result.open_conditions for link in conjuncts([result.statement.core])):
        return False
    conditions = map(Hypothesis, result.open_conditions)
    return can_be_met((*result.hypotheses, *conditions), result.lemmas)
