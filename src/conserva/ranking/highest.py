"""The highest rank that a job has between two ages."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import IntEnum
from functools import reduce
from typing import NamedTuple

from conserva.engine.regions.region import NoFormula, Region, Undecided
from conserva.engine.regions.shortening import simplified
from conserva.engine.regions.stretches import inner_point, is_defined, stretches
from conserva.kernel.differentiation import differentiate
from conserva.kernel.rational import normal
from conserva.terms import ZERO, Expr, Max, Relation, Var, substitute
from conserva.tidying.abbreviating import tidy

_later = Var("#later")


class _Reach(IntEnum):
    """How a job comes to a rank. Among equal ranks, the greatest of these counts."""

    AT_THE_END = 0
    BESIDE_A_JUMP = 1
    ATTAINED = 2


class _Candidate(NamedTuple):
    level: Expr
    reach: _Reach
    age: Expr


class Highest(NamedTuple):
    """A level that is attained at the age given.

    With a `bound` it is only approached: the rank is at most the bound up to that age, then rises.
    """

    level: Expr
    age: Expr
    bound: Expr | None = None


def highest(region: Region, rank: Callable[[Expr], Expr], start: Expr, end: Expr) -> Highest:
    """Over the ages from the start on and before the end."""
    candidates = list(_candidates(region, rank, start, end))
    rivals = [
        each
        for n, each in enumerate(candidates)
        if not any(region.follows(_beats(other, each, m < n)) for m, other in enumerate(candidates))
    ]
    best = reduce(lambda a, b: a if region.decides(_beats(a, b, True)) else b, rivals)
    if best.reach is _Reach.BESIDE_A_JUMP:
        age = tidy(best.age)
        raise NoFormula(
            f"a job comes ever closer to its highest rank at the age {age!r} and does not have it "
            "there, which leaves open how jobs that tie there are served; let that age belong to "
            "the higher piece"
        )
    if best.reach is _Reach.ATTAINED:
        return Highest(best.level, best.age)
    others = dict.fromkeys(each.level for each in candidates[:-1])
    return Highest(best.level, best.age, reduce(Max, others))


def brinks(
    region: Region, rank: Callable[[Expr], Expr], size: Expr
) -> Iterator[tuple[Region, Expr]]:
    """The levels that a job nears from below beside a jump and does not have there, by cases."""
    try:
        candidates = list(_candidates(region, rank, ZERO, size))
    except Undecided as undecided:
        for side in region.sides(undecided.relation):
            yield from brinks(side, rank, size)
        return
    for level, reach, age in candidates:
        if reach is _Reach.BESIDE_A_JUMP and not region.holds(rank(age) >= level):
            yield region, level


def _beats(one: _Candidate, other: _Candidate, is_earlier: bool) -> Relation:
    wins_a_tie = one.reach > other.reach or (one.reach == other.reach and is_earlier)
    return one.level >= other.level if wins_a_tie else one.level > other.level


def _candidates(
    region: Region, rank: Callable[[Expr], Expr], start: Expr, end: Expr
) -> Iterator[_Candidate]:
    def course(inner: Region) -> tuple[Expr, int]:
        piece = inner.value(rank(_later))
        slope = normal(differentiate(piece, _later))
        return piece, 1 if inner.decides(slope > 0) else -1 if inner.decides(slope < 0) else 0

    def level(term: Expr) -> Expr:
        if not is_defined(region, term):
            raise NoFormula("the rank has no finite value at some age, or at the job's end")
        return simplified(region, term)

    for lo, hi, (piece, direction) in stretches(region, _later, (start, end), course):
        yield _Candidate(level(region.value(rank(lo))), _Reach.ATTAINED, lo)
        if direction > 0 and hi is end:
            yield _Candidate(level(substitute(piece, {_later: hi})), _Reach.AT_THE_END, lo)
        else:
            age = hi if direction > 0 else lo if direction < 0 else inner_point(lo, hi)
            reach = _Reach.BESIDE_A_JUMP if direction else _Reach.ATTAINED
            yield _Candidate(level(substitute(piece, {_later: age})), reach, age)
