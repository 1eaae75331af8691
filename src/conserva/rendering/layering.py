"""Places for the nodes of a directed acyclic graph, in rows, after Sugiyama, Tagawa and Toda."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple

Parents = Mapping[str, Sequence[str]]

_SWEEPS = 12


class Slot(NamedTuple):
    """A node in its row. In a later row, it is where the edges from that node pass through."""

    node: str
    row: int


def without_implied(parents: Parents) -> dict[str, list[str]]:
    """The transitive reduction, with every node after its parents."""
    above: dict[str, set[str]] = {}
    reduced: dict[str, list[str]] = {}

    def visit(node: str) -> set[str]:
        if node not in above:
            above[node] = set()
            implied = {ancestor for parent in parents[node] for ancestor in visit(parent)}
            reduced[node] = [p for p in parents[node] if p not in implied and p in reduced]
            above[node] = implied | set(parents[node])
        return above[node]

    for node in parents:
        visit(node)
    return reduced


def assign_rows(parents: Parents, capacity: int) -> dict[str, int]:
    """Each node below its parents and near its children; nodes with no edge fill the gaps."""
    children = {node: [each for each in parents if node in parents[each]] for node in parents}
    rows: dict[str, int] = {}

    def has_room(row: int) -> bool:
        return sum(each == row for each in rows.values()) < capacity

    def place(node: str, row: int) -> None:
        while not has_room(row):
            row += 1
        rows[node] = row

    depths: dict[str, int] = {}  # how long a chain hangs from each node; the longest go first
    for node in reversed(list(parents)):
        depths[node] = max((depths[child] + 1 for child in children[node]), default=0)
    for node in sorted(parents, key=lambda each: -depths[each]):
        if parents[node] or children[node]:
            place(node, max((rows[parent] + 1 for parent in parents[node]), default=0))
    _shorten_edges(rows, children, capacity)
    for node in parents:
        if node not in rows:
            place(node, 0)
    used = sorted(set(rows.values()))
    return {node: used.index(rows[node]) for node in parents}


def _shorten_edges(rows: dict[str, int], children: Parents, capacity: int) -> None:
    """Move a node, or exchange two, for as long as that makes the edges shorter."""
    edges = [(node, child) for node in rows for child in children[node]]

    def length(trial: Mapping[str, int]) -> float:
        spans = [trial[child] - trial[node] for node, child in edges]
        crowded = max(Counter(trial.values()).values()) > capacity
        return math.inf if crowded or min(spans) < 1 else sum(span**1.5 for span in spans)

    while edges:
        moves = [{node: row} for node in rows for row in range(max(rows.values()) + 1)]
        moves += [{a: rows[b], b: rows[a]} for a, b in combinations(rows, 2)]
        best = min(moves, key=lambda move: length(rows | move))
        if length(rows | best) >= length(rows) - 1e-9:
            return
        rows.update(best)


class Layout:
    """`x` has the centre of each slot, and `links` joins the slots of neighbouring rows."""

    def __init__(self, parents: Parents, rows: Mapping[str, int]) -> None:
        self.nodes = [Slot(node, row) for node, row in rows.items()]
        paths = [
            [
                *(Slot(parent, row) for row in range(rows[parent], rows[node])),
                Slot(node, rows[node]),
            ]
            for node in parents
            for parent in parents[node]
        ]
        self.links = list(dict.fromkeys(link for path in paths for link in pairwise(path)))
        slots = list(dict.fromkeys([*self.nodes, *(slot for path in paths for slot in path)]))
        self.rows = [[s for s in slots if s.row == n] for n in range(max(rows.values()) + 1)]
        self._above = {slot: [a for a, b in self.links if b == slot] for slot in slots}
        self._below = {slot: [b for a, b in self.links if a == slot] for slot in slots}
        self.x: dict[Slot, float] = {}
        self._untangle()

    def _untangle(self) -> None:
        best, fewest = self.rows, self._crossings()
        for sweep in range(_SWEEPS):
            neighbours = self._below if sweep % 2 else self._above
            self.rows = [list(row) for row in self.rows]
            for row in self.rows[:: -1 if sweep % 2 else 1]:
                at = self._positions()
                centres = {slot: fmean(at[n] for n in neighbours[slot] or [slot]) for slot in row}
                row.sort(key=centres.__getitem__)
            self._swap_neighbours()
            if (crossings := self._crossings()) < fewest:
                best, fewest = self.rows, crossings
        self.rows = best

    def _positions(self) -> dict[Slot, float]:
        return {slot: (n + 0.5) / len(row) for row in self.rows for n, slot in enumerate(row)}

    def _crossings(self) -> int:
        at = self._positions()
        return sum(self._between(a, b, at) for row in self.rows for a, b in combinations(row, 2))

    def _between(self, left: Slot, right: Slot, at: Mapping[Slot, float]) -> int:
        sides = (self._above, self._below)
        return sum(at[a] > at[b] for side in sides for a in side[left] for b in side[right])

    def _swap_neighbours(self) -> None:
        for row in self.rows * 3:
            at = self._positions()
            for n in range(len(row) - 1):
                if self._between(row[n + 1], row[n], at) < self._between(row[n], row[n + 1], at):
                    row[n], row[n + 1] = row[n + 1], row[n]

    def spread(self, width: float, node_width: float, lane_width: float) -> float:
        """Set `x`, each slot near its neighbours. Returns the width, which is more if need be."""
        sizes = [[node_width if s in self.nodes else lane_width for s in row] for row in self.rows]
        width = max(width, *map(sum, sizes))
        self.x = {slot: width * at for slot, at in self._positions().items()}
        for _ in range(4 * _SWEEPS):
            for row, size in zip(self.rows, sizes, strict=True):
                near = [[*self._above[slot], *self._below[slot]] or [slot] for slot in row]
                wanted = [fmean(self.x[each] for each in slots) for slots in near]
                self.x.update(zip(row, _nearest_places(wanted, size, width), strict=True))
        return width


def _nearest_places(wanted: Sequence[float], sizes: Sequence[float], width: float) -> list[float]:
    """Centres in order and without overlap, by least squares: pool the adjacent violators."""
    packed = [sum(sizes[:n]) + size / 2 for n, size in enumerate(sizes)]
    pools: list[list[float]] = []
    for centre, least in zip(wanted, packed, strict=True):
        pools.append([centre - least])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = [min(max(fmean(pool), 0), width - sum(sizes)) for pool in pools for _ in pool]
    return [least + shift for least, shift in zip(packed, shifts, strict=True)]
