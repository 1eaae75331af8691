"""Pickling a result. Only the kernel makes theorems, so a proof travels as its steps."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from typing import Any, TypeAlias

from conserva.kernel.theorem import STRUCTURAL, Theorem, infer
from conserva.records.results import Result
from conserva.support.turns import exclusive

# As in a certificate, but with whole terms, whose notation a certificate would drop.
Step: TypeAlias = tuple[str, tuple[Any, ...], list[int]]  # a rule, its arguments, earlier steps


def taken_apart(result: Result) -> tuple[Any, ...]:
    values = {each.name: getattr(result, each.name) for each in fields(result)}
    theorem = values.pop("theorem")
    return _restored, (as_steps(theorem) if theorem else [], values)


@exclusive
def _restored(steps: Sequence[Step], values: dict[str, Any]) -> Result:
    return Result(theorem=replayed(steps) if steps else None, **values)


def replayed(steps: Iterable[Step], cited: Callable[[str], Theorem] | None = None) -> Theorem:
    """The last step's theorem. `cited` gives those that stand by their label alone."""
    theorems: list[Theorem] = []
    for rule, arguments, positions in steps:
        premises = [theorems[position] for position in positions]
        if rule not in STRUCTURAL:
            theorems.append(infer(rule, arguments, premises))
        elif cited and rule == "label" and not premises:
            theorems.append(cited(*arguments))
        else:
            theorems.append(STRUCTURAL[rule](*arguments, *premises))
    return theorems[-1]


def as_steps(root: Theorem, is_cited: Callable[[Theorem], bool] = lambda _: False) -> list[Step]:
    """Each step after its premises; a cited one has none. Proofs are too deep to recurse."""
    positions: dict[Theorem, int] = {}
    steps: list[Step] = []
    pending = [root]
    while pending:
        premises = () if is_cited(pending[-1]) else pending[-1].premises
        if missing := [premise for premise in premises if premise not in positions]:
            pending += missing
        elif (step := pending.pop()) not in positions:
            positions[step] = len(steps)
            steps.append((step.rule, step.arguments, [positions[each] for each in premises]))
    return steps
