"""Serving the job of least rank, exactly, when each job's rank is a broken line in its age.

It is the limit of service in small quanta, with ties to the earlier arrival. Jobs whose ranks rise
from one level share the server so that they stay level, and reach the end of a line together.
"""

from __future__ import annotations

from heapq import heappop, heappush
from math import inf
from typing import NamedTuple, Protocol

import numpy as np

from conserva.simulation.sampling.paths import Block
from conserva.simulation.sampling.quadrature import Values

# Beside its level, a job's place in the queue says whether it is just below, at or just above it.
_BELOW, _AT, _ABOVE = -1, 0, 1


class Lines(NamedTuple):
    """Ranks, in order of job and age. A line goes from `first` to `last` between two ages.

    It leaves out those ages, each of which has a line of no length, except for the job's end.
    """

    job: Values
    lo: Values
    hi: Values
    first: Values
    last: Values


class Rank(Protocol):
    @property
    def preemptive(self) -> bool: ...

    @property
    def is_smooth(self) -> bool:
        """Whether it is straight in the age, and has no threshold in the size or the age."""

    def lines(self, block: Block, marks: Values) -> Lines:
        """One of each job's lines ends at its mark."""


def _places(lines: Lines) -> tuple[Lines, Values]:
    """Each line's side of its first level, without the single ages that can hold no job up."""
    job, lo, hi, first, last = lines
    side = np.sign(last - first).astype(int)
    # Jobs that rise to the brink of a drop go over it one at a time.
    brink = np.roll(np.where(side == _ABOVE, last, -inf), 1)
    drops = (lo == hi) & (lo > 0) & (first < brink)
    first, side = np.where(drops, brink, first), np.where(drops, _BELOW, side)
    next_level, next_side = np.roll(first, -1), np.roll(side, -1)
    kept = (lo < hi) | (first > next_level) | ((first == next_level) & (side > next_side))
    return Lines(job[kept], lo[kept], hi[kept], first[kept], last[kept]), side[kept]


def by_least_rank(block: Block, marks: Values, lines: Lines) -> tuple[Values, Values, Values]:
    """When each job is first served, reaches its mark, and leaves."""
    lines, sides = _places(lines)
    jobs = np.arange(len(block))
    firsts, lasts = np.searchsorted(lines.job, jobs), np.searchsorted(lines.job, jobs, "right") - 1
    begun, ended = _serve(block, lines, sides, firsts, lasts)
    is_served = lines.lo < lines.hi
    is_marked = is_served & (lines.hi <= marks[lines.job])
    start = np.minimum.reduceat(np.where(is_served, begun, inf), firsts)
    marked = np.maximum.reduceat(np.where(is_marked, ended, -inf), firsts)
    return start, np.maximum(marked, start), ended[lasts]


def _serve(
    block: Block, lines: Lines, sides: Values, firsts: Values, lasts: Values
) -> tuple[Values, Values]:
    """When each line's service begins and ends. Lines are numbered in order of arrival."""
    lengths, count = lines.hi - lines.lo, len(lines.job)
    places = list(zip(lines.first.tolist(), sides.tolist(), range(count), strict=True))
    is_last = np.isin(np.arange(count), lasts).tolist()
    last, left = lines.last.tolist(), lengths.tolist()
    with np.errstate(all="ignore"):
        pace = np.where(sides == _AT, inf, lengths / (lines.last - lines.first)).tolist()
    begun, ended = [inf] * count, [inf] * count
    heap: list[tuple[float, int, int]] = []
    now = 0.0
    for newcomer, arrival in zip(
        [*firsts.tolist(), 0], [*block.arrivals.tolist(), inf], strict=True
    ):
        while heap:
            level, side, line = heappop(heap)
            if side != _ABOVE:  # nothing but an arrival can stop it
                if begun[line] > now:
                    begun[line] = now
                if now + left[line] > arrival:
                    left[line] -= arrival - now
                    heappush(heap, (level + (arrival - now) / pace[line], side, line))
                    break
                ended[line] = now = now + left[line]
                if not is_last[line]:
                    heappush(heap, places[line + 1])
                continue
            sharing, work, target = [line], pace[line], last[line]
            while heap and heap[0][0] == level:
                line = heappop(heap)[2]
                sharing.append(line)
                work += pace[line]
                if last[line] < target:
                    target = last[line]
            if heap and heap[0][0] < target:
                target = heap[0][0]
            then = now + (target - level) * work
            if is_cut_short := then > arrival:
                then, target = arrival, min(level + (arrival - now) / work, target)
            for line in sharing:
                if begun[line] > now:
                    begun[line] = now
                if last[line] > target:
                    heappush(heap, (target, _ABOVE, line))
                else:
                    ended[line] = then
                    if not is_last[line]:
                        heappush(heap, places[line + 1])
            now = then
            if is_cut_short:
                break
        now = arrival
        heappush(heap, places[newcomer])
    return np.array(begun), np.array(ended)
