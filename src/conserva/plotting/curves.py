"""A quantity over a range: its points, where its line breaks, and what a simulation gives."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from conserva.errors import InputError
from conserva.plotting.values import Evaluation, Missing
from conserva.terms import is_integer

POINTS, POINTS_WITHOUT_A_FORMULA, SIMULATED_POINTS = 101, 41, 8
HALVINGS = 12  # of a step, to tell a steep slope from a jump
VISIBLE_STEP = 0.01  # of a curve's height
JUMP = Missing("it jumps, so its line is broken")


class Range(NamedTuple):
    lo: Fraction
    hi: Fraction
    is_logarithmic: bool = False

    def points(self, count: int, whole: bool) -> list[Fraction]:
        lo, hi = (math.ceil(self.lo), math.floor(self.hi)) if whole else self[:2]
        if lo > hi:
            raise InputError("the parameter is a whole number, and its range has none")
        if whole and hi - lo < count:
            return [Fraction(each) for each in range(int(lo), int(hi) + 1)]
        shares = [Fraction(k, count - 1) for k in range(1, count - 1)]
        inner = [
            Fraction(f"{lo * (hi / lo) ** share:.6g}")
            if self.is_logarithmic
            else lo + share * (hi - lo)
            for share in shares
        ]
        found = [Fraction(round(each) if whole else each) for each in (lo, *inner, hi)]
        return sorted({each for each in found if lo <= each <= hi})


class Estimate(NamedTuple):
    point: Fraction
    value: float
    margin: float


@dataclass
class Curve:
    evaluation: Evaluation
    values: dict[Fraction, float | Missing]  # in order
    estimates: list[Estimate] = field(default_factory=list)
    not_simulated: dict[Fraction, Missing] = field(default_factory=dict)

    @property
    def is_discrete(self) -> bool:
        return is_integer(self.evaluation.quantity.parameter.core)

    @property
    def numbers(self) -> dict[Fraction, float]:
        return {x: y for x, y in self.values.items() if not isinstance(y, Missing)}

    def positive(self) -> Curve:
        lack = Missing("a logarithmic scale has no place for a value that is not positive")
        return replace(
            self, values=self.values | {x: lack for x, y in self.numbers.items() if y <= 0}
        )


def trace(
    evaluation: Evaluation, span: Range, count: int | None, advance: Callable[[float], None]
) -> Curve:
    """`advance` is told what share of the points is done."""
    curve = Curve(evaluation, {})
    usual = POINTS if evaluation.has_formula or curve.is_discrete else POINTS_WITHOUT_A_FORMULA
    points = span.points(count or usual, curve.is_discrete)
    for done, point in enumerate(points, 1):
        curve.values[point] = evaluation.at(point)
        advance(done / len(points))
    if not curve.is_discrete:
        curve.values = dict(sorted([*curve.values.items(), *_breaks(curve)]))
    return curve


def _breaks(curve: Curve) -> Iterator[tuple[Fraction, Missing]]:
    """A line must not cross a jump or a pole. A step that is larger than its neighbours may."""
    numbers = curve.numbers
    pairs = [pair for pair in pairwise(curve.values) if {*pair} <= numbers.keys()]
    steps = [0.0, *(abs(numbers[b] - numbers[a]) for a, b in pairs), 0.0]
    least = VISIBLE_STEP * (max(numbers.values(), default=0) - min(numbers.values(), default=0))
    for (a, b), before, step, after in zip(pairs, steps, steps[1:], steps[2:], strict=False):
        is_suspect = step > max(least, 1.1 * min(before, after)) and step >= max(before, after)
        ends = (a, numbers[a]), (b, numbers[b])
        if is_suspect and (point := _jump(curve.evaluation, *ends)) is not None:
            yield point, JUMP


def _jump(evaluation: Evaluation, *ends: tuple[Fraction, float]) -> Fraction | None:
    left, right = ends
    step = abs(right[1] - left[1])
    for _ in range(HALVINGS):
        point = (left[0] + right[0]) / 2
        value = evaluation.at(point)
        if isinstance(value, Missing):
            return point
        if abs(value - left[1]) > abs(right[1] - value):
            right = point, value
        else:
            left = point, value
        if abs(right[1] - left[1]) < step / 3:
            return None
    return point


def simulate(
    curves: Sequence[Curve], jobs: int | None, seed: int, advance: Callable[[float], None]
) -> None:
    """Give each curve its estimates. Those in one queue follow each other, and share its run."""
    from conserva.simulation import SURVEY_JOBS, Subject, hold

    wanted = sorted(
        ((point, curve) for curve in curves for point in _spread([*curve.numbers])),
        key=lambda each: each[0],
    )
    subjects = [
        Subject(str(n), curve.evaluation.quantity.observable, curve.evaluation.hypotheses_at(point))
        for n, (point, curve) in enumerate(wanted, 1)
    ]
    outcomes = hold(subjects, jobs or SURVEY_JOBS, seed, lambda s: advance(int(s.id) / len(wanted)))
    for (point, curve), outcome in zip(wanted, outcomes, strict=True):
        if outcome.comparisons and outcome.worst.measured:
            curve.estimates.append(Estimate(point, outcome.worst.lhs, outcome.worst.margin))
        else:
            curve.not_simulated[point] = Missing(outcome.reason or "a run measures nothing in it")


def _spread(points: Sequence[Fraction]) -> Sequence[Fraction]:
    """Away from the ends, near which a queue may be too heavily loaded for a short run."""
    if len(points) <= SIMULATED_POINTS:
        return points
    parts = SIMULATED_POINTS + 1
    return [points[k * len(points) // parts] for k in range(1, parts)]


def _rounded(jump: Fraction, curve: Curve) -> float:
    """To the digits that the halvings of its step have made certain."""
    step = min(x for x in curve.values if x > jump) - max(x for x in curve.values if x < jump)
    return float(round(jump, 1 - math.floor(math.log10(step))))


def gaps(curve: Curve) -> Iterator[str]:
    """What is left out and why, a line for each stretch."""
    name = curve.evaluation.say(curve.evaluation.quantity.parameter)
    for lead, values in (("left out", curve.values), ("not simulated", curve.not_simulated)):
        for value, group in groupby(values, key=values.__getitem__):
            points = [*group]
            first, *rest = (f"{float(point):.6g}" for point in points)
            if value is JUMP:
                yield f"near {name} = {_rounded(points[0], curve):.6g} {JUMP.reason}"
            elif isinstance(value, Missing):
                where = f"from {name} = {first} to {rest[-1]}" if rest else f"at {name} = {first}"
                yield f"{lead} {where}: {value.reason}"
