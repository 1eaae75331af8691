"""Proving a claim from the library's results, where the formulas of its quantities do not help."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from conserva.checking.proving import SHORT_SEARCH, Attempt
from conserva.engine.core.context import OutOfBudget, Unproved
from conserva.library.lemmas import context_of, in_closed_form, is_derived
from conserva.library.matching import Matcher
from conserva.queueing import symbols
from conserva.records import Assertion, Fact, Result
from conserva.refuting.generality import hypothesis_sets
from conserva.terms import conjuncts, subterms

_CONSERVATION = "ranks.conservation"
_BY_THE_LAW = "it follows from the conservation law itself, and not from the rank's formula"


def by_conservation(result: Result, narrate: bool) -> Result | None:
    """Every rank conserves work, also where the prover cannot integrate its formula."""
    assert result.statement is not None
    plain = [each for each in result.lemmas if not is_derived(each)]
    if len(plain) == len(result.lemmas) or symbols.U not in subterms(result.statement.core):
        return None
    remark = "; ".join(filter(None, [result.remark, _BY_THE_LAW]))
    lemmas = (*(each for each in plain if isinstance(each, Fact)), _CONSERVATION)
    general = replace(result, lemmas=lemmas, remark=remark)
    return Attempt(general, hypothesis_sets(result)[-1]).run(narrate)


def from_the_library(result: Result, narrate: bool) -> Result | None:
    """Quantities without a closed form stay as they are written, which is how results have them.

    A link of the claim that no result gives is proved from the formulas.
    """
    assert result.statement is not None
    plain, sets = in_closed_form(result.lemmas), hypothesis_sets(result)
    matcher = Matcher(sets[0], plain)
    found = {link: matcher.match(link) for link in conjuncts([result.statement])}
    ids = dict.fromkeys(each.id for match in found.values() if match for each in match.results)
    for formulas in reversed(sets) if ids else ():
        attempt = Attempt(
            replace(result, lemmas=(*plain, *ids)), formulas, SHORT_SEARCH * len(found)
        )
        search = attempt.ctx.search  # which remembers each link for the whole claim
        unaided = context_of(formulas, result.lemmas, search)
        with suppress(OutOfBudget, Unproved):
            for link, match in found.items():
                if match is None:
                    unaided.prove(link)
                else:
                    aided = context_of(formulas, (*plain, *match.results), search)
                    aided.knowing(unaided.prove(match.inequality)).prove(link)
            if proved := attempt.run(narrate=False):
                steps = (Assertion(result.statement, cites=proved.cites),)
                return replace(proved, steps=steps) if narrate else proved
    return None
