"""Instances for sums and integrals of unknown functions, which few simple formulas keep finite."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from conserva.refuting.confirming.evaluation import Evaluator
from conserva.refuting.confirming.exact import is_users
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.hunting import Hunt, Shape
from conserva.terms import (
    Aggregate,
    Lambda,
    Number,
    Relation,
    Signature,
    Term,
    Var,
    exp,
    subterms,
    total,
)

STEPS = 4_000
POINTS = 2


class Specimen(NamedTuple):
    """An instance that meets the hypotheses. It serves as a point where floats say nothing."""

    evaluator: Evaluator

    def gap(self, relation: Relation) -> float | None:
        self.evaluator.effort.left = STEPS
        holds = self.evaluator.truth(relation)
        return None if holds is None else float(not holds)


def falling(size: int, name: Signature) -> Lambda:
    variables = _variables(name)
    return Lambda(variables, exp(-total(variables)) if size and not name.integer else Number(size))


def _rising(start: int, name: Signature) -> Lambda:
    """As the times of arrivals do, so that a series of indicators ends."""
    return Lambda(variables := _variables(name), total(variables) + start)


def _variables(name: Signature) -> list[Var]:
    return [Var(f"x{n}") for n in range(len(name.roles))]


def _functions_in(terms: Sequence[Term]) -> list[Signature]:
    parts = (part for term in terms for part in subterms(term.core))
    return list(dict.fromkeys(part.label for part in parts if is_users(part) and part.args))


def specimens(hunt: Hunt) -> Iterator[Specimen]:
    """With all its functions falling quickly, and then with all of them rising."""
    wholes = [p for term in hunt.subjects for p in subterms(term) if isinstance(p, Aggregate)]
    names = _functions_in([*hunt.subjects, *hunt.hypotheses]) if _functions_in(wholes) else []
    choices = (
        {name: falling(1, name) for name in names},
        {name: _rising(start, name) for start, name in enumerate(names)},
    )
    for functions in filter(None, choices):
        for instance in islice(Shape(hunt, Instance(functions=functions)).instances(), POINTS):
            hunt.effort.left = STEPS
            if evaluator := hunt.confirm(instance):
                yield Specimen(evaluator)
