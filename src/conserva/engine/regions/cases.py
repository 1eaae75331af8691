"""A calculation that depends on a comparison, as a formula in pieces."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from conserva.engine.core.equality import chain
from conserva.engine.regions.region import Found, Region, Undecided, negation
from conserva.engine.steps import sides_are_defined
from conserva.kernel import Theorem
from conserva.kernel.definedness import defined
from conserva.terms import (
    TRUE,
    ZERO,
    Aggregate,
    And,
    Eq,
    Expr,
    Named,
    Piecewise,
    Relation,
    all_of,
    in_pieces,
    subterms,
)


def in_cases(region: Region, subject: Expr, work: Callable[[Region], Found]) -> Found:
    """The subject's value throughout the region, from work that needs its comparisons decided."""
    try:
        return work(region)
    except Undecided as undecided:
        relation = undecided.relation
    sides = region.sides(relation)
    yes, no = (in_cases(side, subject, work) for side in sides)
    if _serves(sides[0], no.value, yes.value):
        value = no.value
    elif _serves(sides[1], yes.value, no.value):
        value = yes.value
    else:
        value = Piecewise(yes.value, relation, no.value)

    def in_case(side: Region, holds: bool) -> Theorem:
        found = yes if holds else no
        sides_are_defined(side.ctx, own := found.proof())
        return chain(side.ctx, own, side.prove(Eq(found.value, value)))

    return Found(value, lambda: region.by_cases(relation, Eq(subject, value).core, in_case))


def _serves(region: Region, other: Expr, own: Expr) -> bool:
    """Whether another case's formula gives this case's value too, as it may on their border."""
    is_plain = not any(isinstance(part, Aggregate | Named) for part in subterms(other - own))
    return other is own or (is_plain and region.holds(Eq(other, own)))


def pieces(region: Region, value: Expr) -> Iterator[tuple[list[Relation], Expr]]:
    """Each piece of such a value, with no more conditions than it needs in the region."""
    for conditions, piece in _paths(value):
        for each in [*conditions]:
            others = [other for other in conditions if other is not each]
            may_guard_one = any(defined(*other.args) for other in others)
            if not may_guard_one and region.where(And(*others)).follows(each):
                conditions.remove(each)
        yield conditions, piece


def flattened(region: Region, found: Found) -> Found:
    """With its pieces in one list, which ends with the commonest value."""
    cases = [(piece, all_of(conditions)) for conditions, piece in pieces(region, found.value)]
    values = [piece for piece, _ in cases]
    rest = max(values, key=lambda value: (values.count(value), value is ZERO))
    value = in_pieces([*(case for case in cases if case[0] is not rest), (rest, TRUE)])
    same = Eq(found.value, value)
    return Found(value, lambda: chain(region.ctx, found.proof(), region.prove(same)))


def _paths(value: Expr) -> Iterator[tuple[list[Relation], Expr]]:
    if not isinstance(value, Piecewise):
        yield [], value
        return
    outcomes = (value.condition, value.then), (negation(value.condition), value.otherwise)
    for condition, part in outcomes:
        yield from (([condition, *rest], piece) for rest, piece in _paths(part))
