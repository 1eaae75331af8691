"""From a document's problems to their results."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from conserva.checking import provisos
from conserva.checking.claims import settle_claim
from conserva.errors import InputError
from conserva.kernel.definedness import defined
from conserva.library.lemmas import derived_for
from conserva.meaning.systems.ranges import is_evident
from conserva.records import Hypothesis, Result
from conserva.records.problems import Link, Place, Problem
from conserva.refuting.consistency import can_be_met, is_disproved, with_tail_conditions
from conserva.refuting.display import say
from conserva.support.clock import OutOfTime, within
from conserva.terms import FALSE, Defined, Named, Relation, conjuncts

if TYPE_CHECKING:
    from conserva.meaning.document import Answer
    from conserva.reading import Document

MOST_HYPOTHESES_LISTED = 12


def results_of(document: Document, timeout: float | None, narrate: bool) -> Iterator[Result]:
    return (result for _, result in judged(document, timeout, narrate))


def judged(
    document: Document, timeout: float | None, narrate: bool
) -> Iterator[tuple[Problem, Result]]:
    """Each problem with its result. A manuscript's premises are among them."""
    last = None
    for last in document:
        result = settle(last, timeout, narrate)
        document.solved(last, answer_to(last, result))
        yield last, result
    check_last_assumptions(document, last, timeout)


def answer_to(problem: Problem, result: Result) -> Answer:
    """What the rest of the document goes on from: a `find`'s value, or a link's standing."""
    statement, verdict = result.statement, result.verdict
    if problem.kind == "link":
        if verdict == "proved" or verdict == "refuted":
            return verdict
        return "premise" if result.is_premise else "unknown"
    is_found = problem.kind == "find" and verdict == "proved"
    return statement.rhs if is_found and isinstance(statement, Relation) else None


def unsettled(problem: Problem, explanation: str = "") -> Result:
    statement = problem.statement
    if statement is None and problem.subject is not None:
        statement = Defined(problem.subject)
    unread = problem.kind == "unread"
    return Result(
        problem.id,
        "unknown",
        statement,
        problem.hypotheses,
        remark="" if unread else problem.remark,
        explanation=problem.remark if unread else explanation,
        file=problem.place.file,
        line=problem.place.line,
        lemmas=problem.lemmas,
        single_class=problem.single_class,
        discipline=problem.discipline,
        chain=problem.chain,
        is_premise=problem.link is not None and problem.link.is_given,
    )


def out_of_time(timeout: float | None) -> str:
    return f"no answer in {timeout:g} s; a longer timeout may give one"


def settle(problem: Problem, timeout: float | None, narrate: bool) -> Result:
    """Raises InputError for contradictory hypotheses. Any other trouble is `unknown`."""
    if problem.kind == "unread":
        return unsettled(problem)
    if problem.link is not None:
        from conserva.checking.links import placed

        return placed(problem, settle_link(problem.link, timeout, narrate))
    return guarded(unsettled(problem), timeout, lambda: _settle(problem, narrate))


def settle_link(link: Link, timeout: float | None, narrate: bool) -> Result:
    """Its result, wherever it stands."""
    from conserva.checking.links import Trial, undecided

    return guarded(undecided(link), timeout, lambda: Trial(link).result(narrate))


def guarded(result: Result, timeout: float | None, work: Callable[[], Result]) -> Result:
    """The work's result; or, if it fails or takes too long, the given one with the reason."""
    try:
        return within(timeout, work)
    except InputError:
        raise
    except OutOfTime:
        reason = out_of_time(timeout)
    except (MemoryError, RecursionError):
        reason = "the search ran out of memory"
    except Exception as error:
        if os.environ.get("CONSERVA_DEBUG"):
            raise
        reason = f"the search failed: {type(error).__name__}: {error}"
    return replace(result, explanation="\n".join(filter(None, [result.explanation, reason])))


def _settle(problem: Problem, narrate: bool) -> Result:
    result = replace(unsettled(problem), hypotheses=with_tail_conditions(problem.hypotheses))
    possible = can_be_met(result.hypotheses, result.lemmas)
    if possible is False:
        raise contradiction(result, problem.last_assumption)
    result = provisos.within_range(problem, result, partial(_by_kind, problem, narrate))
    if result.verdict == "refuted":
        return provisos.fairly_refuted(problem, result)
    if result.verdict == "unknown":
        lines = [*(each.explanation for each in derived_for(result.lemmas)), result.explanation]
        return replace(result, explanation="\n".join(dict.fromkeys(filter(None, lines))))
    if not possible and result.verdict == "proved" and _is_also_disproved(result):
        raise contradiction(result, problem.last_assumption)
    return provisos.not_vacuous(result, has_witness=bool(possible))


def _by_kind(problem: Problem, narrate: bool, result: Result) -> Result:
    if problem.restates is not None:
        from conserva.checking.sympy_claims import settle_law

        return settle_law(result, problem.restates, narrate)
    if problem.subject is None:
        return settle_claim(result, narrate)
    if problem.kind == "find":
        from conserva.checking.finding import settle_find

        return settle_find(result, problem.subject, narrate)
    from conserva.checking.computing import settle_compute

    return settle_compute(result, problem.subject, narrate, is_chain=bool(problem.rates))


def _is_also_disproved(result: Result) -> bool:
    assert result.statement is not None
    formulas = [each.formula for each in result.hypotheses]
    links = [each for each in conjuncts([result.statement.core]) if isinstance(each, Relation)]
    return any(is_disproved(link, formulas, result.lemmas) for link in links)


def check_last_assumptions(document: Document, last: Problem | None, timeout: float | None) -> None:
    """Assumptions that no claim follows must not contradict each other either."""
    place = document.last_assumption
    if not place.line or (last and place in (last.last_assumption, last.place)):
        return
    result = Result("", "unknown", None, document.hypotheses)

    def check() -> Result:
        if can_be_met(with_tail_conditions(result.hypotheses), ()) is False:
            raise contradiction(result, place)
        return result

    guarded(result, timeout, check)


def contradiction(result: Result, place: Place) -> InputError:
    links = conjuncts(each.formula for each in result.hypotheses)
    infinite = [r for r in links if isinstance(r, Relation) and FALSE in defined(*r.args)]
    if infinite:
        message = (
            f"{say(infinite[0], result)} cannot hold, since oo is not a number; "
            "only `assume a < oo` has a meaning, that a is finite"
        )
    else:
        telling = [each for each in result.hypotheses if not is_evident(each.formula)]
        listed = [each.words or say(each.formula, result) for each in telling]
        if len(listed) > MOST_HYPOTHESES_LISTED:
            listed[MOST_HYPOTHESES_LISTED // 2 : -MOST_HYPOTHESES_LISTED // 2] = ["…"]
        message = f"the hypotheses contradict each other: {'; '.join(listed)}"
        message += "; so the queue is not stable" * _is_overloaded(result.hypotheses)
    return InputError(message, place.file, place.line, place.column, place.excerpt)


def _is_overloaded(hypotheses: tuple[Hypothesis, ...]) -> bool:
    """Whether the queue's own bound on its load is all that cannot be met."""

    def bounds_the_load(each: Hypothesis) -> bool:
        load = each.formula.args[0] if isinstance(each.formula, Relation) else None
        return each.modelled and isinstance(load, Named) and "load" in load.label.meaning

    others = tuple(each for each in hypotheses if not bounds_the_load(each))
    return len(others) < len(hypotheses) and can_be_met(others, ()) is True
