"""Results and cited facts as the numbered statements of a page."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from conserva.records import Citation, Clause, Fact, Hypothesis, Result
from conserva.rendering import examples, proofs
from conserva.rendering.displays import displayed, formula_block, inline, is_short, parts_of, said
from conserva.rendering.glossary import Definitions, defining, symbols_in
from conserva.rendering.hypotheses import Conditions, number_of_classes
from conserva.rendering.kernel_record import Record, kernel_record
from conserva.rendering.line_breaking import Page
from conserva.rendering.phrases import (
    Phrase,
    Ref,
    capitalized,
    joined,
    label_for,
    listed,
    prose,
)
from conserva.terms import Call, Expr, Formula, Term
from conserva.terms.layout import GENERIC_DISCIPLINE

_KIND = re.compile(r"Theorem|Proposition|Lemma|Corollary")
_VERDICTS = {
    "conditional": "Proved only under these open conditions:",
    "refuted": "Refuted.",
    "unknown": "Not settled: neither a proof nor a counterexample was found.",
    "numeric": "Computed numerically, and not proved.",
}


@dataclass(frozen=True)
class Entry:
    """A numbered statement with all that is said of it. docs/latex.md describes the fields."""

    id: str
    ref: Ref
    title: str
    source: Phrase
    statement: Phrase
    verdict: str = ""
    remark: Phrase = ()
    finding: Phrase = ()
    counterexample: Phrase = ()
    correction: Phrase = ()
    proof: Phrase = ()
    attempt: Phrase = ()
    result: Result | None = None
    page: Page | None = None

    @property
    def is_erratum(self) -> bool:
        return bool(self.result and self.result.correction)

    @property
    def notes(self) -> list[str]:
        """What is left to show, as lines of plain text."""
        return self.result.explanation.splitlines() if self.result else []

    @property
    def record(self) -> Record | None:
        return (
            kernel_record(self.result, self.page)
            if self.proof and self.result and self.page
            else None
        )


def kind_of(result: Result) -> str:
    """What a result is called. Nothing that is unproved is called a theorem."""
    if result.correction:
        return "Erratum"
    if result.verdict != "proved":
        return "Claim"
    named = _KIND.match(result.source.place) if result.source else None
    return named[0] if named else "Proposition"


def equation_labels(id: str, parts: int) -> list[str]:
    return [label_for("eq", id) + f":{n}" * (n > 1) for n in range(1, parts + 1)]


def shown_terms(result: Result, steps: bool = True) -> Iterator[Term]:
    yield from (each.formula for each in result.hypotheses)
    yield from () if result.statement is None else (result.statement,)
    yield from result.open_conditions
    yield from proofs.terms_of(result.steps if steps else ())


def _disciplines(terms: Iterable[Term]) -> list[Expr]:
    symbols = (each for each in symbols_in(terms) if isinstance(each, Call))
    pairs = (pair for each in symbols for pair in zip(each.label.roles, each.args, strict=True))
    return list(dict.fromkeys(argument for role, argument in pairs if role == "d"))


def _understood(statements: Sequence[Term], others: Iterable[Term] = ()) -> Expr | None:
    """The one named discipline of some statements, which is then said once and not on each T."""
    match _disciplines(statements):
        case [Call() as only] if not only.args and GENERIC_DISCIPLINE not in _disciplines(others):
            return only
    return None


class Author:
    """Writes the entries of one page, in order, so that each name is defined before its use."""

    def __init__(
        self,
        page: Page,
        conditions: Conditions,
        definitions: Definitions,
        cite: Callable[[Citation], Phrase],
        refer: proofs.Refer,
    ) -> None:
        self._page, self._conditions, self._definitions = page, conditions, definitions
        self._cite, self._refer = cite, refer
        self._equations = count(1)

    def page_for(self, result: Result) -> Page:
        understood = _understood([*shown_terms(result, steps=False)], shown_terms(result))
        discipline = result.discipline or understood
        return replace(self._page, single_class=result.single_class, discipline=discipline)

    def fact(self, fact: Fact, ref: Ref) -> Entry:
        groups: dict[tuple[Hypothesis, ...], list[Clause]] = {}
        for clause in fact.clauses:
            groups.setdefault(clause.hypotheses, []).append(clause)
        paragraphs = []
        for hypotheses, clauses in groups.items():
            parts = [part for each in clauses for part in parts_of(each.statement)]
            page = replace(
                self._page,
                single_class=number_of_classes(hypotheses) == 1
                or (not hypotheses and self._page.single_class),
                discipline=_understood([*parts, *(each.formula for each in hypotheses)])
                if hypotheses
                else None,
            )
            paragraphs.append((bool(hypotheses), self._statement(hypotheses, parts, page)))
        # A clause with no hypotheses comes first, or those before it would seem to apply.
        statement = joined((text for _, text in sorted(paragraphs, key=lambda pair: pair[0])), " ")
        sources = joined(map(self._cite, fact.sources))
        return Entry(fact.id, ref, fact.title, sources, statement, remark=prose(fact.remark))

    def result(
        self, result: Result, ref: Ref, steps: bool = True, corrected: Result | None = None
    ) -> Entry:
        page = self.page_for(result)
        parts = [] if result.statement is None else parts_of(result.statement)
        labels = equation_labels(result.id, len(parts))
        numbers = [Ref(label, str(next(self._equations))) for label in labels]
        statement = self._statement(result.hypotheses, parts, page, numbers) if parts else ()
        finding, example = self._finding(result, page), result.counterexample
        holds = result.verdict in ("proved", "conditional")
        argument = self._argument(result, page) if steps else ()
        if steps and holds:
            span = [(each,) for each in numbers]
            outcome = listed(span) if len(span) < 3 else joined([span[0], span[-1]], "–")
            argument = joined(
                filter(None, [argument, proofs.closing(result, outcome, self._refer)]), " "
            )
        return Entry(
            result.id,
            ref,
            result.title or (f"line {result.line}" if result.line else ""),
            self._cite(result.source) if result.source else (),
            statement or ("No statement could be read.",),
            result.verdict,
            prose(result.remark),
            finding,
            examples.counterexample(example, page) if example else (),
            self._correction(result, corrected),
            argument if holds else (),
            () if holds else argument,
            result,
            page,
        )

    def _statement(
        self,
        hypotheses: Sequence[Hypothesis],
        parts: Sequence[Formula],
        page: Page,
        numbers: Sequence[Ref] = (),
    ) -> Phrase:
        opening = self._conditions.sentences(hypotheses, page)
        names = self._definitions.new_in([*(each.formula for each in hypotheses), *parts], page)
        where = defining("where", names, page)
        lead: Phrase = (*opening, " Then") if opening else ("We have",)
        ending = "," if where else "."
        if numbers:
            blocks = [formula_block(p, page, n) for p, n in zip(parts, numbers, strict=True)]
            return (*lead, displayed(blocks, ending), *where)
        worded = [part for part in parts if _is_worded(part, page)]
        blocks = [formula_block(part, page) for part in parts if part not in worded]
        clauses = listed([inline(part, page) for part in worded])
        if not blocks:
            text = (*lead, " ", *clauses) if opening else capitalized(clauses)
            return (*text, ending, " " if where else "", *where)
        if clauses:
            lead = (*((*lead, " ", *clauses) if opening else capitalized(clauses)), ", and")
        return (*lead, displayed(blocks, ending), *where)

    def _argument(self, result: Result, page: Page) -> Phrase:
        names = self._definitions.new_in(proofs.terms_of(result.steps), page)
        parts = [defining("Write", names, page), proofs.argument(result.steps, page, self._refer)]
        return joined(filter(None, parts), " ")

    def _finding(self, result: Result, page: Page) -> Phrase:
        sentences: list[Phrase] = []
        if result.verdict == "conditional":
            sentences.append(said((_VERDICTS["conditional"],), result.open_conditions, page))
        elif (result.verdict != "proved" and not result.succeeded) or result.verdict == "numeric":
            sentences.append((_VERDICTS[result.verdict],))
        if result.value is not None:
            error = "" if result.error is None else f" ± {result.error:.1g}"
            value = examples.typeset(f"{result.value:.12g}{error}", page)
            sentences.append(("The value is about ", *value, "."))
        return joined(sentences, " ")

    def _correction(self, result: Result, corrected: Result | None) -> Phrase:
        reference = self._refer(result.correction) if result.correction else ()
        if not reference or corrected is None or corrected.statement is None:
            return ("See ", *reference, ".") if reference else ()
        page = self.page_for(corrected)
        parts = _counterparts(result, parts_of(corrected.statement))
        blocks = [formula_block(part, page) for part in parts]
        under: Phrase = (", under ", *inline(page.discipline, page), ",") if page.discipline else ()
        return ("By ", *reference, *(under or (",",)), displayed(blocks))


def _is_worded(formula: Formula, page: Page) -> bool:
    """Whether it is mostly words, as "FCFS is work-conserving", which a display does not suit."""
    words = "".join(piece for piece in inline(formula, page) if isinstance(piece, str))
    return " is " in words and is_short(formula, page)


def _counterparts(printed: Result, parts: Sequence[Formula]) -> Sequence[Formula]:
    """The parts of a correction that have the misprint's left side; all of them if none has."""
    sides = () if printed.statement is None else printed.statement.core.args[:1]
    return [part for part in parts if sides and part.core.args[:1] == sides] or parts
