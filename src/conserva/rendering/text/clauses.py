"""Formulas as the clauses of a sentence, in the model's own words where it has them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from conserva.printing.latex.line_breaking import Page
from conserva.printing.layout import GENERIC_DISCIPLINE
from conserva.queueing.model import Queue
from conserva.records import Hypothesis
from conserva.rendering.text.displays import displayed, formula_block, inline, is_short, parts_of
from conserva.rendering.text.phrases import Math, Phrase, joined, listed
from conserva.rendering.text.prose import prose
from conserva.support.memory import memo
from conserva.terms import Call, Expr, Formula, Term, subterms
from conserva.working.style import class_count

THE_DISCIPLINE = "the discipline"

_PROPERTIES = (
    Queue.exponential,
    Queue.continuous_density,
    Queue.atomless,
    Queue.non_anticipating,
    Queue.non_preemptive,
    Queue.smooth_in_size,
)
_ONE_PROPERTY = re.compile(r" is [\w-]+")


def number_of_classes(hypotheses: Iterable[Hypothesis]) -> int | None:
    return class_count(each.formula for each in hypotheses)


def disciplines_in(*terms: Term) -> list[Expr]:
    calls = (part for term in terms for part in subterms(term.core) if isinstance(part, Call))
    pairs = (pair for call in calls for pair in zip(call.label.roles, call.args, strict=True))
    return list(dict.fromkeys(argument for role, argument in pairs if role == "d"))


@memo
def in_general(formula: Formula, classes: int | None, wanted: int | None) -> Hypothesis | None:
    """The model's hypothesis of which this is a case, for the `wanted` number of classes."""
    queue = Queue(classes, next(iter(disciplines_in(formula)), GENERIC_DISCIPLINE))
    found = (each for each in _PROPERTIES if each(queue).formula.core is formula.core)
    return next((each(Queue(wanted)) for each in found), None)


def conditions(
    lead: str, formulas: Iterable[Formula], page: Page, ending: str, said: Sequence[Phrase] = ()
) -> Phrase:
    """The lead, the clauses already `said`, and the formulas, of which long ones are displayed."""
    clauses, long = list(said), []
    for formula in formulas:
        known = in_general(formula, 1 if page.single_class else None, None)
        if known and not disciplines_in(formula):
            clauses.append(prose(known.words))
            continue
        for part in parts_of(formula):
            if is_short(part, page):
                clauses.append(inline(part, page))
            else:
                long.append(formula_block(part, page))
    if not long:
        return (f"{lead} ", *listed(merged(clauses)), ending + " " * (ending == ","))
    opening = (f"{lead} ", *joined(merged(clauses)), ", and") if clauses else (lead,)
    return (*opening, displayed(long, ending))


def merged(clauses: Sequence[Phrase]) -> list[Phrase]:
    """Clauses that share a subject or a predicate as one, without those that others contain."""
    split = [_subject_and_predicate(clause) for clause in clauses]
    kept = [each for each in split if not any(_says_more(other, each) for other in split)]
    by_subject: list[tuple[Phrase, Phrase]] = []
    for subject, predicate in kept:
        before = by_subject[-1] if by_subject else ((), ())
        if subject and before[0] == subject and _is_one_word(before[1]) and _is_one_word(predicate):
            verb = str(predicate[0]).replace(" is ", " and ")
            by_subject[-1] = subject, (*before[1], verb, *predicate[1:])
        else:
            by_subject.append((subject, predicate))
    result = []
    for predicate, group in groupby(by_subject, key=lambda pair: pair[1]):
        subjects = [subject for subject, _ in group]
        if subjects[1:] and all(subjects):
            predicate = (str(predicate[0]).replace(" is ", " are ", 1), *predicate[1:])
        result.append((*listed([each for each in subjects if each]), *predicate))
    return result


def is_contained(clause: Phrase, others: Iterable[Phrase]) -> bool:
    """Whether one of the others says this and more, word for word."""
    own = _subject_and_predicate(clause)
    return any(_says_more(_subject_and_predicate(other), own) for other in others)


def _subject_and_predicate(clause: Phrase) -> tuple[Phrase, Phrase]:
    match clause:
        case (str() as words, *rest) if words.startswith(f"{THE_DISCIPLINE} is "):
            return (THE_DISCIPLINE,), (words.removeprefix(THE_DISCIPLINE), *rest)
        case (Math() | "the discipline" as subject, str() as verb, *rest) if verb[:4] == " is ":
            return (subject,), (verb, *rest)
        case ("the ", Math(), str(), str() as verb, *rest) if verb[:4] == " is ":
            return clause[:3], (verb, *rest)  # as "the δ discipline"
    return (), clause


def _is_one_word(predicate: Phrase) -> bool:
    return bool(_ONE_PROPERTY.fullmatch(str(predicate[0]).rstrip("\u00a0")))


def _says_more(one: tuple[Phrase, Phrase], other: tuple[Phrase, Phrase]) -> bool:
    same = bool(one[0]) and one[0] == other[0] and len(other[1]) == 1
    return same and str(one[1][0]).startswith(f"{other[1][0]}, ")
