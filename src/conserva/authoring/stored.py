"""The library's proofs, kept beside the bytecode, so that citing a result needs no search.

Nothing in them is trusted. A theorem is made again by the kernel, step by step, and a file that is
missing, stale or does not hold is passed over.
"""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from importlib.util import cache_from_source, source_hash
from pathlib import Path
from typing import Any, NamedTuple

from conserva.errors import ConservaError
from conserva.kernel.certificate import KINDS, collector_paused
from conserva.kernel.theorem import Theorem, require
from conserva.queueing.facts import is_librarys
from conserva.records.pickling import as_steps, replayed
from conserva.support.files import write_atomically
from conserva.support.locations import DERIVATIONS
from conserva.terms import Binder, Call, Number, Predicate, Scope, Signature, Term, Var

FOLDER = Path(cache_from_source(__file__)).with_name("proofs")


class Lemma(NamedTuple):
    """A closed theorem, and the parameters that it is quantified over."""

    theorem: Theorem
    parameters: list[Var]


_at_hand: dict[str, Lemma] = {}  # proved or replayed in this process


def recall(id: str) -> Lemma | None:
    """The library's result, if this process has it or can replay it."""
    if id not in _at_hand:
        with suppress(Exception), collector_paused():  # without the file, the result is derived
            _at_hand[id] = _read(id)
    return _at_hand.get(id)


def keep(id: str, lemma: Lemma) -> None:
    """Store a result of the library that has just been derived."""
    _at_hand[id] = lemma
    if not sys.dont_write_bytecode and not _is_stored(id, lemma):
        with suppress(OSError, ConservaError):  # an installation may be read-only
            FOLDER.mkdir(parents=True, exist_ok=True)
            write_atomically(_file(id), _heading(lemma) + _written(lemma))


def _file(id: str) -> Path:
    return (FOLDER / "id").with_name(f"{id}.json")


def _heading(lemma: Lemma) -> str:
    return f"{_stamp()} {lemma.theorem.conclusion.digest}\n"


def _is_stored(id: str, lemma: Lemma) -> bool:
    with suppress(OSError, ValueError), _file(id).open(encoding="utf-8") as stream:
        return stream.readline() == _heading(lemma)
    return False


@cache
def _stamp() -> str:
    """It changes with any source file, so a stored proof is the one that a search would find."""
    found = sorted({*_sources(Path(__file__).parents[1]), *_sources(DERIVATIONS)})
    return source_hash(repr(found).encode()).hex()


def _sources(folder: str | Path) -> Iterator[tuple[str, int, int]]:
    for entry in list(os.scandir(folder)):
        if entry.name.endswith(".py"):
            yield entry.name, entry.stat().st_size, entry.stat().st_mtime_ns
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _sources(entry.path)


def _written(lemma: Lemma) -> str:
    """As a certificate, but with the symbols' notation, and the results beneath by their ids."""
    positions: dict[Term, int] = {}
    terms: list[Any] = []

    def plain(value: Any) -> Any:
        if isinstance(value, tuple | list):
            return list(map(plain, value))
        if not isinstance(value, Term):
            return value
        term = value.core
        if term not in positions:
            label = term.label.as_integer_ratio() if isinstance(term, Number) else term.label
            terms.append([type(term).__name__, label, plain(term.args)])
            positions[term] = len(positions)
        return positions[term]

    def is_cited(step: Theorem) -> bool:
        named = step.rule == "label" and step is not lemma.theorem
        return named and step.arguments[0] in _at_hand

    steps = [(rule, plain(values), at) for rule, values, at in as_steps(lemma.theorem, is_cited)]
    return json.dumps([plain(lemma.parameters), terms, steps], separators=(",", ":"))


def _read(id: str) -> Lemma:
    with _file(id).open(encoding="utf-8") as stream:
        require(stream.readline().startswith(_stamp()), "the sources have changed")
        try:
            lemma = _replayed(*json.loads(stream.read()))
            require(_is_named(lemma.theorem, id), "it is not that result")
        except Exception:
            _file(id).unlink()  # to make way for a sound one
            raise
    return lemma


def _is_named(theorem: Theorem, id: str) -> bool:
    """Whether it has the id, and rests on the library's facts and nothing else."""
    closed = not theorem.hypotheses and all(is_librarys(*fact) for fact in theorem.facts)
    return closed and (theorem.rule, theorem.arguments) == ("label", (id,))


def _replayed(parameters: list[int], rows: list[Any], steps: Sequence[Any]) -> Lemma:
    terms: list[Any] = []
    for name, label, args in rows:
        kind = KINDS[name]
        terms.append(kind.make(_label(kind, label), tuple([terms[n] for n in args])))

    def argument(value: Any) -> Any:
        if type(value) is list:
            return tuple([terms[n] for n in value])
        return terms[value] if type(value) is int else value

    whole = ((rule, tuple(map(argument, values)), at) for rule, values, at in steps)
    theorem = replayed(whole, _cited)
    return Lemma(theorem, [Var(*terms[n].label) for n in parameters])


def _cited(id: str) -> Theorem:
    lemma = recall(id)
    if lemma is None:
        raise ConservaError(f"{id} is not stored")
    return lemma.theorem


def _label(kind: type[Term], label: Any) -> Any:
    if type(label) is not list:
        return label
    if kind is Number:
        return label[0] if label[1] == 1 else Fraction(*label)
    if kind in (Call, Predicate):
        return Signature(*label)
    return Scope(tuple(label[0]), label[1]) if issubclass(kind, Binder) else tuple(label)
