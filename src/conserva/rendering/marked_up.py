"""A manuscript's displays in order, each link with its verdict. No format is chosen here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import PurePath

from conserva.meaning.refereeing.quantities import in_its_own_notation
from conserva.printing.latex.formulas import to_latex
from conserva.printing.latex.line_breaking import Page
from conserva.printing.latex.notation import Notation
from conserva.records import Assertion, Calculation, Hypothesis, Result
from conserva.records.problems import Problem
from conserva.records.results import Place, Premise
from conserva.rendering.text.examples import counterexample
from conserva.rendering.text.phrases import Math, Phrase
from conserva.terms import Relation, Term

_SIGNS = {"!=": r"\ne", "<=": r"\le", ">=": r"\ge"}
_IN_A_LINE = 3
_OUTCOMES = ("refuted", "proved", "premise", "unknown", "unread")


@dataclass(frozen=True)
class Cited:
    """A formula with a few words, and the anchor of its link if the page has one."""

    formula: Math
    words: str = ""
    anchor: str = ""


@dataclass(frozen=True)
class Row:
    """One link. If it `continues` a chain, `left` is that chain's first side."""

    anchor: str
    file: str
    line: int
    outcome: str
    left: Math | None
    right: Math | None
    continues: bool
    source: str
    note: str
    counterexample: Phrase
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

    @cached_property
    def files(self) -> list[str]:
        return list(dict.fromkeys(display[0].file for display in self.displays))

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(row.outcome for row in self.rows)
        return {outcome: found[outcome] for outcome in _OUTCOMES}


def marked_up(file: str, links: Sequence[tuple[Problem, Result]], notation: Notation) -> MarkedUp:
    anchors = {problem.place: problem.id for problem, _ in links}
    displays = []
    for _, group in groupby(links, key=lambda link: link[0].display):
        rows: list[Row] = []
        above = None
        for problem, result in group:
            row, link = _row(problem, result, anchors, notation), problem.statement
            continues = isinstance(link, Relation) and link.lhs is above
            rows.append(replace(row, left=rows[-1].left, continues=True) if continues else row)
            above = link.rhs if isinstance(link, Relation) else None
        displays.append(rows)
    return MarkedUp(PurePath(file).name, displays)


def _math(term: Term, sign: str = "") -> Math:
    before = sign and f"{{}} {_SIGNS.get(sign, sign)} "
    return Math(rf"\displaystyle {before}{to_latex(in_its_own_notation(term))}")


def _row(problem: Problem, result: Result, anchors: dict[Place, str], notation: Notation) -> Row:
    left = right = None
    if isinstance(link := problem.statement, Relation):
        left, right = _math(link.lhs), _math(link.rhs, link.op)
    outcome = "premise" if result.is_premise else result.verdict if right else "unread"
    example, is_judged = result.counterexample, not result.is_premise
    note = result.explanation * is_judged
    return Row(
        problem.id,
        PurePath(problem.place.file).name,
        problem.place.line,
        outcome,
        left,
        right,
        False,
        problem.place.excerpt.strip(),
        f"{note[0].upper()}{note[1:]}." if note[:2].isalpha() else note,
        counterexample(replace(example, difference=None), Page(notation=notation))
        if example
        else (),
        None if result.mend is None else _math(result.mend),
        [_cited(each, problem.place, anchors) for each in result.premises * is_judged],
        _by_reason([each for each in result.hypotheses * is_judged if each.added]),
        [line for step in result.steps for line in _lines(step)],
    )


def _cited(premise: Premise, here: Place, anchors: dict[Place, str]) -> Cited:
    place = premise.place
    where = "line " if place.file == here.file else f"{PurePath(place.file).name}:"
    return Cited(_math(premise.formula), f"{where}{place.line}", anchors.get(place, ""))


def _by_reason(hypotheses: Sequence[Hypothesis]) -> list[Cited]:
    """A few to a line."""
    lines = []
    for reason, group in groupby(hypotheses, key=lambda each: each.reason):
        formulas = [_math(each.formula).tex for each in group]
        lines += [
            Cited(Math(r", \quad ".join(formulas[n : n + _IN_A_LINE])), reason)
            for n in range(0, len(formulas), _IN_A_LINE)
        ]
    return lines


def _reason(reason: str) -> str:
    """To the prover, a premise is a definition."""
    return "by the premises" if reason.startswith("definition") else reason


def _lines(step: Calculation | Assertion) -> Iterable[Cited]:
    if isinstance(step, Assertion):
        return [Cited(_math(step.formula), _reason(step.reason))]
    sides = [step.start, *(line.term for line in step.lines)]
    return [
        Cited(_math(Relation(before, line.op, line.term)), _reason(line.reason))
        for before, line in zip(sides, step.lines, strict=False)
    ]
