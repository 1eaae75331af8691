"""The cited facts and library results that a problem may draw on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from conserva.authoring.citing import NotEstablished, general_statements
from conserva.authoring.derivation import Derivation
from conserva.engine.core.context import Context, Search
from conserva.errors import InputError
from conserva.kernel import Theorem
from conserva.library.catalogue import cited
from conserva.records import Fact, Result
from conserva.terms import Formula, Integral, Stieltjes, Term, all_of, subterms


def laws_named(lemmas: Iterable[Any]) -> Iterator[Any]:
    """Facts and derivations, from themselves or their ids. The library may lack a paper."""
    for lemma in lemmas:
        if isinstance(lemma, str):
            with suppress(InputError):
                yield cited(lemma)
        elif not is_derived(lemma):
            yield lemma
        else:
            from conserva.ranking.lemma import derived

            yield derived(lemma)


def derived_for(lemmas: Iterable[Any]) -> list[Result]:
    """What is derived for this problem alone, as the formula for a rank is."""
    return [law.result for law in laws_named(filter(is_derived, lemmas))]


def is_derived(lemma: Any) -> bool:
    return not isinstance(lemma, str | Fact | Derivation)


def theorems_of(lemmas: Iterable[Any]) -> list[Theorem]:
    """Their statements. A library result is proved now, and left out if that fails."""
    found: list[Theorem] = []
    for law in laws_named(lemmas):
        with suppress(NotEstablished):
            found += [theorem for theorem, _ in general_statements(law)]
    return list(dict.fromkeys(found))


def has_running_integral(term: Term) -> bool:
    """Whether an integral in it runs up to a bound variable, as in the formula for SRPT."""
    return any(isinstance(part, Integral | Stieltjes) and part.hi.loose for part in subterms(term))


def in_closed_form(lemmas: Iterable[Any]) -> list[Any]:
    """Those that bring in no running integral."""
    return [
        lemma
        for lemma in lemmas
        if not any(has_running_integral(each.conclusion) for each in theorems_of([lemma]))
    ]


def context_of(
    formulas: Iterable[Formula], lemmas: Iterable[Any], search: Search | None = None
) -> Context:
    return Context(search).assuming(all_of(formulas)).knowing(*theorems_of(lemmas))
