"""Response times under a rank, as numbers, by the theorem of Scully, Harchol-Balter and
Scheller-Wolf. Each rank is straight between its corners, and each law is a list of atoms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

TINY = 1e-9
CELLS = 37  # for the integral over each piece; a prime, so that no level falls on an atom's


@dataclass(frozen=True)
class Shape:
    """A rank of the size x, the age a and a threshold b, with corners at the ages b and x − b."""

    text: str
    rank: Callable[[float, float, float], float]
    preemptive: bool = True


@dataclass(frozen=True)
class JobClass:
    """It has `weight` times the rank."""

    rate: float
    atoms: tuple[tuple[float, float], ...]  # sizes and their probabilities
    weight: float = 1


@dataclass(frozen=True)
class RankedQueue:
    classes: tuple[JobClass, ...]
    shape: Shape
    threshold: float

    def pieces(self, job_class, x, end):
        """Each has its two ages, the rank at the first, and those just inside both."""

        def rank(age):
            return job_class.weight * self.shape.rank(x, age, self.threshold)

        ages = sorted({0, end, *(c for c in (self.threshold, x - self.threshold) if 0 < c < end)})
        return [(lo, hi, rank(lo), rank(lo + TINY), rank(hi - TINY)) for lo, hi in pairwise(ages)]

    def works(self, job_class, x, level):
        """The new work, the old work and the squared intervals of a job."""
        pieces = self.pieces(job_class, x, x)
        if not self.shape.preemptive:
            return x * (pieces[0][2] < level), x * (pieces[0][2] <= level), x * x
        old = _runs(pieces, level + TINY / 100)
        return _runs(pieces, level - TINY / 100)[0], old[0], sum(run * run for run in old)

    def time(self, number, u, x):
        """T(u; x) for the class of that number."""
        pieces = self.pieces(self.classes[number - 1], x, u)

        @cache
        def loads(level):
            rows = [
                [c.rate * mass * work for work in self.works(c, size, level)]
                for c in self.classes
                for size, mass in c.atoms
            ]
            return [sum(column) for column in zip(*rows, strict=True)]

        def highest(n, share):
            """From that share of the nth piece on."""
            _, _, _, first, last = pieces[n]
            later = (rank for piece in pieces[n + 1 :] for rank in piece[2:])
            return max(first + share * (last - first), last, *later)

        start = pieces[0][2]
        new, old, squares = loads(max(start, highest(0, 0)) if self.shape.preemptive else start)
        wait = squares / (2 * (1 - old) * (1 - new))
        if not self.shape.preemptive:
            return wait + u
        return wait + sum(
            (hi - lo) / CELLS / (1 - loads(highest(n, (cell + 0.5) / CELLS))[0])
            for n, (lo, hi, *_) in enumerate(pieces)
            for cell in range(CELLS)
        )


def _runs(pieces, level):
    """The lengths of the intervals below the level. The first starts at the age 0."""
    runs = [0.0]
    for lo, hi, at, first, last in pieces:
        runs += [0.0] * (max(at, first) > level)
        low, high = sorted([first, last])
        runs[-1] += (hi - lo) * (high < level or (low < level and (level - low) / (high - low)))
        runs += [0.0] * (last > level)
    return runs
