"""The formula for a rank, as a lemma for the claims about it."""

from __future__ import annotations

from dataclasses import replace

from conserva.authoring.derivation import Derivation
from conserva.authoring.proof import Proof
from conserva.authoring.running import proved
from conserva.engine.core.search import OutOfBudget, Unproved
from conserva.engine.regions.region import NoFormula
from conserva.engine.steps import StepFailed
from conserva.printing.text import to_text
from conserva.queueing import ranks
from conserva.queueing.disciplines.ranked import RankFormula
from conserva.queueing.model import Queue
from conserva.ranking.response import RankedQueue
from conserva.records import Result
from conserva.support.memory import memo
from conserva.terms import TRUE, And, Call, Var
from conserva.terms import replace as replaced

_OWN_NAMES = {*"jruxy"}
_NOTATION = (
    "A job of size y is served ν until its rank first reaches a level r, and ω until it first "
    "exceeds r. The squares of its intervals of service at or below r, from the age 0 on, add up "
    "to s. The loads of new and old work and S are λ times their means, and r− is the level just "
    "below r."
)


@memo
def derived(wanted: RankFormula) -> Derivation:
    """Its `explanation` says which cases have no formula, and why."""
    policy = _with_variables(wanted.policy)
    q, proof = Queue(wanted.classes, policy), Proof()
    variables = dict(zip(wanted.policy.args, policy.args, strict=True))
    proof.assume(*q.stable(), q.poisson(), *filter(None, [wanted.no_ties]))
    proof.assume(*(replaced(each, variables) for each in wanted.given))
    result = Result("rank", "unknown", None, tuple(proof.hypotheses))
    try:
        queue = RankedQueue(proof, q, atomless=wanted.no_ties is not None)
        found = [queue.response(job_class, wanted.whole) for job_class in queue.classes]
        statement = And(*(statement for each in found for statement in each.statements))
        result = proved(replace(result, statement=statement), proof.conclude(statement))
        refusals = [refusal for each in found for refusal in each.refusals]
    except (NoFormula, StepFailed, Unproved, OutOfBudget) as failure:
        refusals = [(TRUE, str(failure))]
    lines = (
        f"the rank has no formula{'' if case is TRUE else f' for {to_text(case)}'}: {reason}"
        for case, reason in refusals
    )
    explanation = "\n".join(dict.fromkeys(lines))
    steps = [*(replace(first, lead=_NOTATION) for first in proof.steps[:1]), *proof.steps[1:]]
    return Derivation.recorded(replace(result, steps=tuple(steps), explanation=explanation))


def _with_variables(policy: Call) -> Call:
    """A parameter keeps its name, unless the derivation has a use for that."""
    is_plain = all(isinstance(each, Var) and each.name not in _OWN_NAMES for each in policy.args)
    return policy if is_plain and len({*policy.args}) == len(policy.args) else ranks.general(policy)
