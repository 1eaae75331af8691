"""The papers under derivations/, and their results and facts by id."""

from __future__ import annotations

import copyreg
import difflib
import importlib
import sys
from types import ModuleType
from typing import Any

from conserva.authoring.derivation import Derivation, Paper
from conserva.errors import InputError
from conserva.queueing import facts
from conserva.records import Fact
from conserva.support.locations import DERIVATIONS, PAPERS_PACKAGE
from conserva.support.memory import memo


def paper_keys() -> list[str]:
    return sorted(path.parent.name for path in DERIVATIONS.glob("*/__init__.py"))


@memo
def paper(key: str) -> Paper:
    """A paper of the library. Importing it proves nothing."""
    if PAPERS_PACKAGE not in sys.modules:
        package = sys.modules[PAPERS_PACKAGE] = ModuleType(PAPERS_PACKAGE)
        package.__path__ = [str(DERIVATIONS)]
    return importlib.import_module(f"{PAPERS_PACKAGE}.{key}").PAPER


def papers() -> list[Paper]:
    return sorted(map(paper, paper_keys()), key=lambda each: each.order)


def cited(id: str) -> Fact | Derivation:
    """The cited fact or the library's result with this id, for a derivation to use."""
    whole, colon, name = id.partition(":")
    if (fact := facts.fact_named(whole)) is not None:
        return _clause(fact, name) if colon else fact
    key = id.partition(".")[0]
    derived = paper(key).derivations if key in paper_keys() else []
    known = {each.id: each for each in derived}
    if id in paper_keys():
        raise InputError(f"{id} is a paper; `conserva list {id}` shows its results")
    if id not in known:
        ids = [*facts.FACTS, *paper_keys(), *(d.id for each in papers() for d in each.derivations)]
        near = difflib.get_close_matches(id, ids, n=1)
        advice = f"did you mean {near[0]}?" if near else "`conserva list` shows the ids"
        raise InputError(f"there is no result or paper {id!r}; {advice}")
    return known[id]


def _clause(fact: Fact, name: str) -> Fact:
    names = [clause.name for clause in fact.clauses]
    if name not in names:
        raise InputError(f"{fact.id} has no clause {name!r}; it has {', '.join(names)}")
    return fact[name]


def _pickled(derivation: Derivation) -> tuple[Any, ...]:
    """A function cannot be pickled. The library's goes by its id, and any other by its result."""
    key = derivation.id.partition(".")[0]
    if key in paper_keys() and derivation in paper(key).derivations:
        return cited, (derivation.id,)
    return Derivation.recorded, (derivation.result, derivation.main)


copyreg.pickle(Derivation, _pickled)
