"""A manuscript's displays in order, each link with its verdict. No format is chosen here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import PurePath

from conserva.printing.latex.formulas import to_latex
from conserva.records import Assertion, Calculation, Result
from conserva.records.problems import Problem
from conserva.records.results import Place, Premise
from conserva.rendering.text.phrases import Math
from conserva.terms import Relation, Term

_SIGNS = {"!=": r"\ne", "<=": r"\le", ">=": r"\ge"}
_OUTCOMES = ("refuted", "proved", "premise", "unknown", "unread")


@dataclass(frozen=True)
class Cited:
    """A formula with a few words, and the anchor of its link if the page has one."""

    formula: Math
    words: str = ""
    anchor: str = ""


@dataclass(frozen=True)
class Row:
    """One link. `left` is left out where it is the right side of the row above."""

    anchor: str
    place: str
    outcome: str
    left: Math | None
    right: Math | None
    source: str
    note: str
    values: str
    mend: Math | None
    premises: Sequence[Cited]
    hypotheses: Sequence[Cited]
    steps: Sequence[Cited]


@dataclass(frozen=True)
class MarkedUp:
    title: str
    displays: Sequence[Sequence[Row]]

    @property
    def rows(self) -> list[Row]:
        return [row for display in self.displays for row in display]

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(row.outcome for row in self.rows)
        return {outcome: found[outcome] for outcome in _OUTCOMES}


def marked_up(file: str, links: Sequence[tuple[Problem, Result]]) -> MarkedUp:
    anchors = {problem.place: problem.id for problem, _ in links}
    displays = []
    for _, group in groupby(links, key=lambda link: link[0].display):
        rows, above = [], None
        for problem, result in group:
            rows.append(_row(problem, result, above, anchors))
            above = problem.statement.rhs if isinstance(problem.statement, Relation) else None
        displays.append(rows)
    return MarkedUp(PurePath(file).name, displays)


def _math(term: Term) -> Math:
    return Math(rf"\displaystyle {to_latex(term)}")


def _place(place: Place) -> str:
    return f"{PurePath(place.file).name}:{place.line}"


def _row(problem: Problem, result: Result, above: Term | None, anchors: dict[Place, str]) -> Row:
    left = right = None
    if isinstance(link := problem.statement, Relation):
        left = None if link.lhs is above else _math(link.lhs)
        right = Math(rf"\displaystyle {{}} {_SIGNS.get(link.op, link.op)} {to_latex(link.rhs)}")
    outcome = "premise" if result.is_premise else result.verdict if right else "unread"
    example, is_judged = result.counterexample, not result.is_premise
    values = [f"{name} = {value}" for name, value in example.values.items()] if example else []
    if example and example.lhs:
        values.append(f"the sides are {example.lhs} and {example.rhs}")
    return Row(
        problem.id,
        _place(problem.place),
        outcome,
        left,
        right,
        problem.place.excerpt.strip(),
        result.explanation * is_judged,
        ", ".join(values),
        None if result.mend is None else _math(result.mend),
        [_cited(each, anchors) for each in result.premises * is_judged],
        [Cited(_math(h.formula), h.reason) for h in result.hypotheses * is_judged if h.added],
        [line for step in result.steps for line in _lines(step)],
    )


def _cited(premise: Premise, anchors: dict[Place, str]) -> Cited:
    return Cited(_math(premise.formula), _place(premise.place), anchors.get(premise.place, ""))


def _lines(step: Calculation | Assertion) -> Iterable[Cited]:
    if isinstance(step, Assertion):
        return [Cited(_math(step.formula), step.reason)]
    sides = [step.start, *(line.term for line in step.lines)]
    return [
        Cited(_math(Relation(before, line.op, line.term)), line.reason)
        for before, line in zip(sides, step.lines, strict=False)
    ]
