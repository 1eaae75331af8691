"""A derivation's last word: its proof, or a counterexample to what it could not prove."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from conserva.engine.derivation import Derivation
from conserva.engine.proof import Proof
from conserva.engine.running import run
from conserva.errors import InputError
from conserva.records import Hypothesis, Result
from conserva.terms import TRUE, Formula, Var
from conserva.understood import with_context
from conserva.user_files import blamed


@cache
def settle(derivation: Derivation) -> Result:
    """The result, ready to print. When a step failed, that step is its statement."""
    result = with_context(_result_of(derivation))
    if result.verdict != "unknown" or result.statement is None:
        return result
    from conserva.checking import refute

    outcome = refute(result)
    if outcome.verdict == "refuted" and (local := _assumed_at_the_failure(derivation)):
        return refute(replace(result, hypotheses=(*result.hypotheses, *local)))
    return outcome


def _result_of(derivation: Derivation) -> Result:
    """A call of exit() must not pass for success, and every mistake gets a place."""
    try:
        return derivation.result
    except (InputError, SystemExit) as error:
        if isinstance(error, InputError) and error.file:
            raise
        file = derivation.argument.__code__.co_filename
        raise blamed(error, file) from None


def _assumed_at_the_failure(derivation: Derivation) -> list[Hypothesis]:
    """A step inside `proof.given` is not refuted by a point outside its region."""
    proof = _Watched()
    run(derivation, proof)
    return [Hypothesis(region) for region in proof.regions if region is not TRUE]


class _Watched(Proof):
    def __init__(self) -> None:
        super().__init__()
        self.regions: list[Formula] = []

    @contextmanager
    def given(self, variables: Var | Sequence[Var], region: Formula = TRUE) -> Iterator[None]:
        self.regions.append(region)
        with super().given(variables, region):
            yield
        self.regions.pop()
