"""Writing proofs down as data. docs/architecture.md describes the format."""

from __future__ import annotations

import gc
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from flint import fmpq

from conserva import terms
from conserva.kernel.theorem import Theorem
from conserva.support.turns import exclusive
from conserva.terms import Binder, Formula, Number, Signature, Term, Var

FORMAT = 1
TABLES = ("symbols", "terms", "steps", "results")

# Every kind of node that a term can have once it is stripped to its meaning.
KINDS: dict[str, type[Term]] = {
    name: getattr(terms, name)
    for name in (
        *("Number", "Infinity", "Var", "Bound", "Add", "Mul", "Pow", "Builtin", "Call", "Random"),
        *("Lambda", "Sum", "Integral", "Stieltjes", "Limit", "Derivative"),
        *("Piecewise", "Product", "Recursion"),
        *("Relation", "Defined", "Predicate", "And", "Or", "Implies", "ForAll", "Exists"),
        *("Continuous", "HasDensity"),
    )
}


@exclusive
def dump(entries: Iterable[tuple[str, Theorem]]) -> str:
    """A certificate of named theorems. The same proofs always give the same bytes."""
    writer = _Writer()
    for name, theorem in entries:
        with collector_paused():
            writer.result(name, theorem)
    tables = [f'"{name}":[\n' + ",\n".join(writer.rows[name]) + "\n]" for name in TABLES]
    return f'{{"format":{FORMAT},\n' + ",\n".join(tables) + "}\n"


@contextmanager
def collector_paused() -> Iterator[None]:
    """Every term and theorem stays in use, so searching them for garbage only wastes time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def in_order(formulas: Iterable[Formula]) -> list[Formula]:
    """A set of formulas in an order that is the same in every run."""
    return sorted(formulas, key=lambda formula: formula.digest)


class _Writer:
    def __init__(self) -> None:
        self.rows: dict[str, dict[str, int]] = {name: {} for name in TABLES}
        self._positions: dict[Any, int] = {}
        self._encode = json.JSONEncoder(separators=(",", ":")).encode

    def result(self, name: str, theorem: Theorem) -> None:
        step = self._place(theorem, "steps", lambda step: step.premises, self._step_row)
        hypotheses = [self._term(formula) for formula in in_order(theorem.hypotheses)]
        self._add("results", [name, step, self._term(theorem.conclusion), hypotheses])

    def _add(self, table: str, row: list[Any]) -> int:
        rows = self.rows[table]
        return rows.setdefault(self._encode(row), len(rows))

    def _place(
        self, root: Any, table: str, parts: Callable[[Any], Sequence[Any]], row: Callable[..., Any]
    ) -> int:
        """The root's position in its table, after all its parts. Proofs are too deep to recurse."""
        positions, pending = self._positions, [root]
        while root not in positions:
            node = pending[-1]
            missing = [part for part in parts(node) if part not in positions]
            if missing:
                pending.extend(reversed(missing))
            elif pending.pop() not in positions:
                positions[node] = self._add(table, row(node, [positions[p] for p in parts(node)]))
        return positions[root]

    def _term(self, term: Term) -> int:
        return self._place(term.core, "terms", lambda part: part.args, self._term_row)

    def _term_row(self, term: Term, args: list[int]) -> list[Any]:
        label = term.label
        if isinstance(term, Number):
            label = str(fmpq(*label.as_integer_ratio()))
        elif isinstance(term, Var):
            label = list(label)
        elif isinstance(term, Binder):
            label = [term.binds, label.integer]
        elif isinstance(label, Signature):
            label = self._add("symbols", [label.name, label.roles, label.integer])
        return [type(term).__name__, label, *args]

    def _step_row(self, theorem: Theorem, premises: list[int]) -> list[Any]:
        return [theorem.rule, [self._argument(value) for value in theorem.arguments], *premises]

    def _argument(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return [self._term(part) for part in value]
        return self._term(value) if isinstance(value, Term) else value
