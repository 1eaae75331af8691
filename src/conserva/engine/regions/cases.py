"""A calculation that depends on a comparison, as a formula in pieces."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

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
    Formula,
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
        yield _fewest(region, conditions, Region.follows), piece


def _fewest(
    region: Region, conditions: list[Relation], is_spare: Callable[[Region, Relation], bool]
) -> list[Relation]:
    kept = [*conditions]
    for each in conditions:
        others = [other for other in kept if other is not each]
        may_guard_one = any(defined(*other.args) for other in others)
        if not may_guard_one and is_spare(region.where(And(*others)), each):
            kept = others
    for each in [*kept]:
        converse = Relation(each.rhs, "<=", each.lhs)
        if each.op == "<=" and each in kept and converse in kept:
            kept = [Eq(*each.args) if c is each else c for c in kept if c is not converse]
    return kept


def flattened(region: Region, found: Found) -> Found:
    """With each piece as wide as it holds, in one list that ends with the commonest value."""
    cases = [
        (piece, _fewest(region, conditions, partial(_still_holds, Eq(found.value, piece))))
        for conditions, piece in _paths(found.value)
    ]
    for case in [*cases]:
        own, others = region.where(And(*case[1])), [each for each in cases if each is not case]
        if any(piece is case[0] and all(map(own.holds, wider)) for piece, wider in others):
            cases = others
    values = [piece for piece, _ in cases]
    rest = max(values, key=lambda value: (values.count(value), value is ZERO))
    listed = [(piece, all_of(conditions)) for piece, conditions in cases if piece is not rest]
    value = in_pieces([*listed, (rest, TRUE)])
    return Found(
        value, lambda: chain(region.ctx, found.proof(), region.prove(Eq(found.value, value)))
    )


def in_turn(region: Region, cases: Sequence[tuple[Expr, list[Relation]]]) -> Expr:
    """One formula from cases that fill the region. None repeats what an earlier one has settled."""
    listed: list[tuple[Expr, Formula]] = []
    for piece, conditions in cases[:-1]:
        needed = _fewest(region, conditions, Region.follows)
        listed.append((piece, all_of(needed)))
        region = region.where(negation(needed[0])) if len(needed) == 1 else region
    return in_pieces([*listed, (cases[-1][0], TRUE)])


def _still_holds(equation: Relation, region: Region, _: Relation) -> bool:
    return region.holds(equation)


def _paths(value: Expr) -> Iterator[tuple[list[Relation], Expr]]:
    if not isinstance(value, Piecewise):
        yield [], value
        return
    outcomes = (value.condition, value.then), (negation(value.condition), value.otherwise)
    for condition, part in outcomes:
        yield from (([condition, *rest], piece) for rest, piece in _paths(part))
