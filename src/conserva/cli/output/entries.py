"""A result as it will be printed. Unlike a theorem, that can pass between processes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from conserva.cli.output import rows
from conserva.cli.output.as_json import premise_to_json, to_json
from conserva.cli.output.statuses import SUCCESS, status_of
from conserva.printing.text import to_text
from conserva.records import Result
from conserva.records.results import Place, Premise
from conserva.terms import Relation

PREMISE = "premise"


@dataclass(frozen=True)
class Entry:
    outcome: str
    status: int
    place: Place
    content: Any  # text, which ends in a line break if it is a block; or an object for JSON
    gist: str = ""  # a success as a whole line; of a failure, what was claimed
    findings: tuple[str, ...] = ()  # why it failed


def entry(result: Result, as_json: bool, brief: bool = False) -> Entry:
    """With `brief`, a result that succeeded takes one line even in the full form."""
    place = Place(rows.short_path(result.file), result.line or 0)
    if result.is_premise:
        assert isinstance(result.statement, Relation)
        if as_json:
            return Entry(PREMISE, SUCCESS, place, premise_to_json(Premise(result.statement, place)))
        text = f"{rows.place_of(result)}: {PREMISE}: {to_text(result.statement)}"
        return Entry(PREMISE, SUCCESS, place, text, text)
    outcome, status = _outcome(result), status_of(result)
    if as_json:
        return Entry(outcome, status, place, to_json(result))
    is_line = brief and result.succeeded and result.value is None
    content = _named(result) if is_line else rows.describe(result) + "\n"
    if result.succeeded:
        return Entry(outcome, status, place, content, rows.one_line(result))
    name = result.id if result.file.endswith(".py") else ""
    claimed = "" if result.statement is None else rows.printer(result)(result.statement)
    gist = ": ".join(filter(None, [name, claimed]))
    return Entry(outcome, status, place, content, gist, (*rows.findings(result),))


def claim_entry(result: Result, as_json: bool) -> Entry:
    """A claim that is in doubt has been read, so it does not count as unread."""
    return replace(entry(result, as_json), outcome=result.verdict)


def link_entry(result: Result, as_json: bool) -> Entry:
    shown = entry(result, as_json, brief=result.verdict == "proved")
    if as_json or result.is_premise or not (result.verdict == "proved" or result.statement is None):
        return shown
    return replace(shown, content=rows.link_line(result))


def _named(result: Result) -> str:
    if not rows.user_file(result) or result.statement is None:
        return rows.heading(result)
    return f"{rows.heading(result)}: {rows.printer(result)(result.statement)}"


def _outcome(result: Result) -> str:
    if result.correction and result.succeeded:
        return "refuted as expected"
    return "unread" if result.statement is None and not result.title else result.verdict
