"""One result in words: as labelled rows, or on one line."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import click

from conserva.cli.output.statuses import REFUTED, SUCCESS, UNSETTLED, status_of
from conserva.printing.text import to_text
from conserva.records import Example, Hypothesis, Result
from conserva.records.results import Premise
from conserva.terms import HasDensity, Number, Relation, Term, subterms

_COLOURS = {SUCCESS: "green", REFUTED: "red", UNSETTLED: "yellow"}
_LABEL_WIDTH = 16


def printer(result: Result) -> Callable[[Term], str]:
    """Writes terms without the class and discipline that go without saying in this result."""
    return lambda term: to_text(term, result.single_class, result.discipline)


def heading(result: Result) -> str:
    """The verdict, after the place if the user wrote the statement, so that editors can follow."""
    colour = _COLOURS[status_of(result)]
    if user_file(result):
        verdict = click.style(result.verdict, fg=colour, bold=True)
        line = f"{place_of(result)}: {verdict}"
        return f"{line}: {result.id}" if result.file.endswith(".py") else line
    verdict = click.style(f"{result.verdict:<7}", fg=colour, bold=True)
    return f"{verdict}  {result.id}" + (f"  ({result.title})" if result.title else "")


def describe(result: Result) -> str:
    """The verdict with all that a reader needs to judge it."""
    rows = [*statement_rows(result), *finding_rows(result)]
    if result.counterexample and result.counterexample.unexplained:
        first, _, rest = result.explanation.partition("\n")
        rest_of_it = finding_rows(replace(result, explanation=rest))
        rows = [*field("note", [first]), *statement_rows(result), *rest_of_it]
    return "\n".join([heading(result), *rows, *field("remark", warning(result).splitlines())])


def one_line(result: Result) -> str:
    """A success, with all that limits it but for the hypotheses that the user chose."""
    if not user_file(result) or result.statement is None:
        return heading(result)
    say = printer(result)
    statement, values = say(result.statement), value_lines(result)
    notes = [
        *(value for value in values if not statement.endswith(f"= {value}")),
        *([] if result.discipline is None else [f"under {to_text(result.discipline)}"]),
        *(f"ADDED: {each.words or say(each.formula)}" for each in result.hypotheses if each.added),
        *warning(result).splitlines(),
    ]
    return _with_notes(f"{heading(result)}: {statement}", notes)


def link_line(result: Result) -> str:
    """A link of a manuscript that is proved, or that could not be read."""
    if result.statement is None:
        unread = click.style("unread", fg="yellow", bold=True)
        return f"{place_of(result)}: {unread}: {result.explanation}"
    lines = ", ".join(dict.fromkeys(_line_of(each, result) for each in result.premises))
    stated = f"{heading(result)}: {printer(result)(result.statement)}"
    return _with_notes(stated, [result.remark, lines and f"from {lines}"])


def _with_notes(text: str, notes: Iterable[str]) -> str:
    said = "; ".join(filter(None, notes))
    return f"{text}   ({said})" if said else text


def findings(result: Result) -> list[str]:
    """Why a result failed, as phrases that need no labels beside them."""
    say, example = printer(result), result.counterexample
    found = [f"provided that {say(each)}" for each in result.open_conditions]
    if example and example.values:
        found.append(f"fails at {values_text(example)}")
    if example and example.lhs:
        found.append(f"the sides are {example.lhs} and {example.rhs}")
    if result.mend is not None:
        found.append(f"would be proved: {say(result.mend)}")
    return [*found, *result.explanation.splitlines()]


def warning(result: Result) -> str:
    """A claim's remark warns of something; a derivation's is its docstring, which `show` prints."""
    return "" if result.file.endswith(".py") else result.remark


def queue_lines(result: Result) -> list[str]:
    """Of a birth–death queue, which its hypotheses do not describe."""
    chain = result.chain
    if chain is None:
        return []
    return [*filter(None, [chain.kendall, *map(to_text, chain.rates), chain.discipline])]


def statement_rows(result: Result) -> list[str]:
    say = printer(result)
    hypotheses = [each for each in result.hypotheses if not _goes_without_saying(each)]
    return [
        *field("statement", [] if result.statement is None else [say(result.statement)]),
        *field("queue", queue_lines(result)),
        *field("discipline", [] if result.discipline is None else [to_text(result.discipline)]),
        *field("hypotheses", [hypothesis_text(each, say) for each in hypotheses]),
        *field(
            "premises", [f"{say(p.formula)}   ({_line_of(p, result)})" for p in result.premises]
        ),
    ]


def finding_rows(result: Result) -> list[str]:
    say = printer(result)
    explanation = result.explanation
    if explanation and result.file and not user_file(result):
        explanation = f"{place_of(result)}: {explanation}"
    return [
        *field("value", value_lines(result)),
        *field("provided that", map(say, result.open_conditions)),
        *_counterexample_rows(result.counterexample, say),
        *field("would be proved", [] if result.mend is None else [say(result.mend)]),
        *field("corrected in", [result.correction] if result.correction else []),
        *field("note", explanation.splitlines()),
        *field("uses", _wrapped(result.uses)),
        *field("rests on", _wrapped(result.rests_on)),
    ]


def field(label: str, lines: Iterable[str]) -> list[str]:
    """Lines under one label; none if there is no line."""
    return [f"  {'' if n else label:<{_LABEL_WIDTH}}{line}" for n, line in enumerate(lines)]


def hypothesis_text(hypothesis: Hypothesis, say: Callable[[Term], str]) -> str:
    """A service law is said in words alone; its density, written out, would tell no one more."""
    is_law = any(isinstance(part, HasDensity) for part in subterms(hypothesis.formula))
    text, *notes = filter(
        None, ["" if is_law and hypothesis.words else say(hypothesis.formula), hypothesis.words]
    )
    if hypothesis.added:
        origin = f"ADDED: {hypothesis.reason}" if hypothesis.reason else "added to the source's"
        notes.append(click.style(origin, fg="yellow", bold=True))
    elif hypothesis.reason:
        notes.append(f"from {hypothesis.reason}")
    return _with_notes(text, notes)


def _goes_without_saying(hypothesis: Hypothesis) -> bool:
    """Such as 4 > 0, of a law's parameter. A false one is refused before anything is printed."""
    return all(isinstance(side, Number) for side in hypothesis.formula.args) and isinstance(
        hypothesis.formula, Relation
    )


def values_text(example: Example) -> str:
    return ", ".join(f"{name} = {value}" for name, value in example.values.items())


def _counterexample_rows(example: Example | None, say: Callable[[Term], str]) -> list[str]:
    if example is None:
        return []
    return [
        *field("counterexample", [values_text(example) or "the statement as it stands"]),
        *field("left side", [example.lhs] if example.lhs else []),
        *field("right side", [example.rhs] if example.rhs else []),
        *field("left - right", [] if example.difference is None else [say(example.difference)]),
    ]


def value_lines(result: Result) -> list[str]:
    if result.value is None:
        return []
    error = "" if result.error is None else f" +/- {result.error:.1g}"
    return [f"{result.value:.12g}{error}"]


def _wrapped(ids: Sequence[str]) -> list[str]:
    from textwrap import wrap

    return wrap(", ".join(ids), 80, break_long_words=False, break_on_hyphens=False)


def _line_of(premise: Premise, result: Result) -> str:
    place = premise.place
    return f"line {place.line}" if place.file == result.file else f"{place.file}:{place.line}"


def user_file(result: Result) -> str:
    """The file in which the user wrote the statement; none for a result of the library."""
    from conserva.support.locations import DERIVATIONS

    return "" if result.file.startswith(f"{DERIVATIONS}{os.sep}") else short_path(result.file)


def short_path(file: str) -> str:
    """Python knows a module by its absolute path, which is not how the user named it."""
    return file.removeprefix(os.getcwd() + os.sep) if file.endswith(".py") else file


def place_of(result: Result) -> str:
    return short_path(result.file) + (f":{result.line}" if result.line else "")
