"""The facts about ranks, as statements that a run can test.

They speak of any rank, and of works and levels that no run measures. So a clause of the theorem is
tested through the formula that is derived with it for one rank, and the definition of a named
discipline by running both its rank and its own scheduler.
"""

from __future__ import annotations

from dataclasses import replace

from conserva.queueing import symbols
from conserva.queueing.disciplines.ranked import RankFormula
from conserva.queueing.facts.common import poisson_queue
from conserva.queueing.facts.ranks import NAMED_RULES, rank_rules, soap
from conserva.queueing.model import Queue
from conserva.queueing.ranks import Rule, policy_of
from conserva.simulation.records import Subject
from conserva.terms import ONE, Eq, Min, Piecewise, among, for_all, reals

j, (x, a) = symbols.j, reals("x a")
_RANKS = {
    "response": Rule(j, x, a, x - a),
    "attained": Rule(j, x, a, Min(a, ONE / 2)),
    "approached": Rule(j, x, a, a - x / 2),
    "new": Rule(j, x, a, Piecewise(1, a < ONE / 2, 2)),
    "old": Rule(j, x, a, Min(x, 1)),
    "runs": Rule(j, x, a, Piecewise(1, Eq(a, ONE / 2), 0)),
    "no_runs": Rule(j, x, a, x * (x - a)),
    "whole_jobs": Rule(j, x, a, -x, preemptive=False),
    "undisturbed": Rule(j, x, a, Min(x, 1), preemptive=False),
}
_CHEAPEST = {soap.id: "response", rank_rules.id: "SJF"}


def testable(clause: Subject, briefly: bool) -> Subject:
    """A clause of any fact. If asked `briefly`, only one clause of each of these is tested."""
    if clause.id not in _CHEAPEST:
        return clause
    if clause.id == soap.id and clause.part not in _RANKS:
        return replace(clause, statement=None, remark="it only serves the other clauses")
    if briefly and clause.part != _CHEAPEST[clause.id]:
        return replace(clause, statement=None, remark="it is tested when its fact is named")
    return (
        _through_a_formula(clause, briefly) if clause.id == soap.id else _against_its_rank(clause)
    )


def _through_a_formula(clause: Subject, briefly: bool) -> Subject:
    from conserva.ranking.lemma import derived

    result = derived(RankFormula(policy_of(_RANKS[clause.part]), 1, whole=briefly)).result
    variant = [*_RANKS].index(clause.part)
    return Subject(
        clause.id, result.statement, result.hypotheses, clause.part, variant, result.explanation
    )


def _against_its_rank(clause: Subject) -> Subject:
    q = Queue()
    (named,) = (policy for policy in NAMED_RULES if repr(policy) == clause.part)
    both = (symbols.response_moment(d, j, 2) for d in (named, policy_of(NAMED_RULES[named])))
    statement = for_all(j, among(1, j, q.M), Eq(*both))
    return replace(clause, statement=statement, hypotheses=poisson_queue(q))
