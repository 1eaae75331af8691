"""Results and cited facts as the numbered statements of a page."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from conserva.engine.core.search import attempt
from conserva.kernel.rational import difference
from conserva.kernel.rules.arithmetic import SIGNS
from conserva.printing.latex.line_breaking import Page
from conserva.printing.layout import GENERIC_DISCIPLINE
from conserva.printing.naming import with_names
from conserva.printing.sentences import Chain, sentence
from conserva.records import Citation, Fact, Hypothesis, Result
from conserva.rendering.text import examples, proofs
from conserva.rendering.text.clauses import disciplines_in, is_contained, merged, number_of_classes
from conserva.rendering.text.displays import formula_block, inline, parts_of, said, suits_text
from conserva.rendering.text.glossary import Definitions, defining
from conserva.rendering.text.hypotheses import Conditions, considering, under
from conserva.rendering.text.kernel_record import Record, kernel_record
from conserva.rendering.text.phrases import (
    Display,
    Phrase,
    Ref,
    capitalized,
    joined,
    label_for,
    listed,
)
from conserva.rendering.text.prose import prose
from conserva.rendering.text.statements import THEN, WE_HAVE, Part, stated, unfolded
from conserva.terms import Call, Expr, Formula, Number, Relation, Term, Var, subterms

_MOST_CORRECTED_PARTS = 2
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
    def heading(self) -> Phrase:
        """The title, with its formulas set as mathematics."""
        return prose(self.title, self.page.notation if self.page else None)

    @property
    def last_display(self) -> int:
        """Its place in the proof, so that a page need not end between it and the last sentence."""
        return max((n for n, p in enumerate(self.proof) if isinstance(p, Display)), default=0)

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


def _says_something(hypothesis: Hypothesis) -> bool:
    """Not so with 2 ≥ 1, which is what a law asks of its parameter when that is a number."""
    relation = hypothesis.formula.core
    gap = (
        attempt(difference, relation.rhs, relation.lhs) if isinstance(relation, Relation) else None
    )
    if not isinstance(gap, Number) or any(isinstance(p, Var | Call) for p in subterms(relation)):
        return True
    return (gap.value > 0) - (gap.value < 0) not in SIGNS[relation.op]


def _understood(statements: Sequence[Term], others: Iterable[Term] = ()) -> Expr | None:
    """The one named discipline of some statements, which is then said once and not on each T."""
    if any(each.loose or each is GENERIC_DISCIPLINE for each in disciplines_in(*others)):
        return None
    match disciplines_in(*statements):
        case [Call() as only] if all(isinstance(argument, Var) for argument in only.args):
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
        self._equations: Counter[str] = Counter()  # by section

    def page_for(self, result: Result) -> Page:
        understood = _understood([*shown_terms(result, steps=False)], shown_terms(result))
        discipline = result.discipline or understood
        return replace(self._page, single_class=result.single_class, discipline=discipline)

    def fact(self, fact: Fact, ref: Ref) -> Entry:
        """Clauses with the same hypotheses stand together, those with the fewest first."""
        groups: dict[tuple[Hypothesis, ...], list[Formula]] = {}
        for clause in sorted(fact.clauses, key=lambda each: len(each.hypotheses)):
            groups.setdefault(clause.hypotheses, []).extend(parts_of(clause.statement))
        items: list[list[Phrase]] = []  # each begins afresh, with a setting of its own
        before: tuple[Sequence[Hypothesis], Page] = (), self._page
        for hypotheses, parts in groups.items():
            page = self._page
            if hypotheses:
                discipline = _understood([*parts, *(each.formula for each in hypotheses)])
                single = number_of_classes(hypotheses) == 1
                page = replace(page, single_class=single, discipline=discipline)
            standing = before[0] if set(before[0]) < set(hypotheses) and before[1] == page else ()
            opening = self._conditions.sentences(hypotheses, page, standing)
            supposed = [inline(each.formula, page) for each in hypotheses]
            parts = [
                each for each in parts if not is_contained(inline(each, page), supposed)
            ] or parts
            where = self._where([*(each.formula for each in hypotheses), *parts], page)
            if not standing:
                items.append([])
            items[-1].append((*_conclusion(opening, parts, page, "," if where else "."), *where))
            before = hypotheses, page
        sources, statement = joined(map(self._cite, fact.sources)), _lettered(items)
        title = f"{fact.title}, the user's own fact" if fact.is_users else fact.title
        remark = prose(fact.remark, self._page.notation)
        return Entry(fact.id, ref, title, sources, statement, remark=remark)

    def result(
        self, result: Result, ref: Ref, steps: bool = True, corrected: Result | None = None
    ) -> Entry:
        page = self.page_for(result)
        result = replace(result, hypotheses=tuple(filter(_says_something, result.hypotheses)))
        parts = [] if result.statement is None else unfolded(result.statement)
        numbers = [self._number(label, ref) for label in equation_labels(result.id, len(parts))]
        statement = self._statement(result, parts, numbers, page) if parts else ()
        finding, example = self._finding(result, page), result.counterexample
        holds = result.verdict in ("proved", "conditional")
        argument = self._argument(result, numbers if holds else (), page) if steps else ()
        return Entry(
            result.id,
            ref,
            result.title,
            self._cite(result.source) if result.source else (),
            statement or ("No statement could be read.",),
            result.verdict,
            prose(result.remark, page.notation) if steps else (),
            finding,
            examples.counterexample(example, page) if example else (),
            self._correction(result, corrected),
            argument if holds else (),
            () if holds else argument,
            result,
            page,
        )

    def _number(self, label: str, entry: Ref) -> Ref:
        """Equations are numbered by section, so that none is taken for one of the source's."""
        section = entry.number.partition(".")[0]
        self._equations[section] += 1
        return Ref(label, f"{section}.{self._equations[section]}")

    def _statement(
        self, result: Result, parts: Sequence[Part], numbers: Sequence[Ref], page: Page
    ) -> Phrase:
        opening = self._conditions.sentences(result.hypotheses, page)
        if result.chain:
            opening = joined(filter(None, [considering(result.chain, page), opening]), " ")
        for part in parts:
            self._definitions.note(part.formula)
        shown = tuple(filter(self._conditions.shows_formula, result.hypotheses))
        where = self._where(shown_terms(replace(result, hypotheses=shown), steps=False), page)
        verb = THEN if opening else WE_HAVE
        if result.verdict != "proved":
            verb = "As printed," if result.correction else "It is claimed that"
        pairs = zip(parts, numbers, strict=True)
        blocks = [(part.scope, formula_block(part.formula, page, n)) for part, n in pairs]
        lead = joined(filter(None, [opening, (verb,)]), " ")
        return (*stated(lead, blocks, page, "," if where else "."), *where)

    def _where(self, terms: Iterable[Term], page: Page) -> Phrase:
        return defining("where", self._definitions.new_in(terms, page), page)

    def _argument(self, result: Result, proves: Sequence[Ref], page: Page) -> Phrase:
        """The proof of these equations; with none, the steps that were made before one failed."""
        known = self._definitions.copy()  # what a proof defines is not known after it
        names = known.new_in(proofs.terms_of(result.steps), page)

        def aside(steps: Sequence[proofs.Step]) -> Phrase:
            """What is defined in an unfolding is not known outside it."""
            unknown = known.copy().new_in(proofs.terms_of(steps), page)
            return defining("Write", unknown, page)

        if proves:
            span = [(each,) for each in proves]
            outcome = listed(span) if len(span) < 3 else joined([span[0], span[-1]], "–")
            text = proofs.proof(result, outcome, page, self._refer, aside)
        else:
            text = proofs.argument(result.steps, page, self._refer)
        return joined(filter(None, [defining("Write", names, page), text]), " ")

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
        parts = _counterparts(result, unfolded(corrected.statement))
        if len(parts) > _MOST_CORRECTED_PARTS:
            return ("See ", *reference, ".")
        page = self.page_for(corrected)
        blocks = [(part.scope, formula_block(part.formula, page)) for part in parts]
        return stated(("By ", *reference, *under(page), ","), blocks, page)


def _lettered(items: Sequence[Sequence[Phrase]]) -> Phrase:
    """The parts of a fact as (a), (b) and so on, if it has several."""
    phrases = [joined(sentences, " ") for sentences in items]
    if phrases[1:]:
        phrases = [(f"({chr(n)})\u00a0", *each) for n, each in enumerate(phrases, ord("a"))]
    return joined(phrases, " ")


def _conclusion(opening: Phrase, formulas: Sequence[Formula], page: Page, ending: str) -> Phrase:
    """What a fact says: its words and tiny formulas in the text, and the rest displayed."""
    in_text = [each for each in formulas if suits_text(each, page)]
    parts = [part for each in formulas if each not in in_text for part in unfolded(each)]
    clauses = listed(merged([inline(each, page) for each in in_text]))
    if not clauses:
        lead: Phrase = (*opening, " ", THEN) if opening else (WE_HAVE,)
    else:
        lead = (*opening, f" {THEN} ", *clauses) if opening else capitalized(clauses)
    if not parts:
        return (*lead, ending + " " * (ending == ","))
    blocks = [(part.scope, formula_block(part.formula, page)) for part in parts]
    return stated((*lead, ", and") if clauses else lead, blocks, page, ending)


def _counterparts(printed: Result, parts: Sequence[Part]) -> Sequence[Part]:
    """The parts of a correction that have the misprint's left side; all of them if none has."""
    wanted = set() if printed.statement is None else _left_sides(printed.statement)
    return [part for part in parts if _left_sides(part.formula) & wanted] or parts


def _left_sides(formula: Formula) -> set[Expr]:
    chains = [piece for piece in sentence(with_names(formula)) if isinstance(piece, Chain)]
    return {chain.start.core for chain in chains if chain.links[0][0] == "="}
