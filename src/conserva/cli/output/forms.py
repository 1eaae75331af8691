"""The forms in which `check` and `prove` print their results: full, short, and JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import click

from conserva.cli.output.as_json import FORMAT, premise_to_json
from conserva.cli.output.entries import PREMISE, Entry
from conserva.cli.output.statuses import REFUTED, SUCCESS, UNSETTLED, worst
from conserva.errors import ConservaError
from conserva.printing.naming import definition_of
from conserva.printing.text import to_text
from conserva.records.results import Premise

if TYPE_CHECKING:
    from conserva.reading import Document

_LINK_OUTCOMES = ("proved", "refuted", "unknown", "unread")
_GIST_WIDTH = 70


class Form:
    """The full form, which scripts read. A round is `results` or some documents, and `finish`."""

    def __init__(self, only_refuted_fails: bool = False, verbose: bool = False) -> None:
        self._only_refuted_fails, self._verbose = only_refuted_fails, verbose
        self._begin()

    def _begin(self) -> None:
        self._entries: list[Entry] = []
        self._documents: list[Document] = []
        self._failures: list[Entry] = []  # those that are worth a user's look

    def warnings(self, documents: Iterable[Document]) -> None:
        print_warnings(documents)

    def results(self, entries: Iterable[Entry]) -> None:
        self._print(self._kept(entries, None), None)

    def document(self, document: Document, entries: Iterable[Entry]) -> None:
        self._documents.append(document)
        self._print(self._kept(entries, document), document)

    def finish(self) -> int:
        """End the round, and give its exit status."""
        self._close()
        status = worst(each.status for each in self._entries)
        self._begin()
        return SUCCESS if status == UNSETTLED and self._only_refuted_fails else status

    def fault(self, error: ConservaError) -> None:
        """End the round on bad input."""
        click.echo(str(error), err=True)
        self._begin()

    def _kept(self, entries: Iterable[Entry], document: Document | None) -> Iterator[Entry]:
        for each in entries:
            self._entries.append(each)
            if self._is_failure(each, document):
                self._failures.append(each)
            yield each

    def _is_failure(self, entry: Entry, document: Document | None) -> bool:
        """Much of an unedited manuscript stays unknown, and that is no news to its author."""
        if document and document.is_refereed and not self._verbose:
            return entry.status == REFUTED
        return entry.status != SUCCESS

    def _print(self, entries: Iterator[Entry], document: Document | None) -> None:
        counts: Counter[str] = Counter()
        click.echo("\n" * (len(self._documents) > 1), nl=False)
        spaced = True
        for each in entries:
            counts[each.outcome] += 1
            if text := self._text(each, document):
                is_block = text.endswith("\n")
                click.echo("\n" * (is_block and not spaced) + text)
                spaced = is_block
        click.echo("\n" * (not spaced), nl=False)
        if document and (lines := self._definitions(document)):
            click.echo("\n".join([*lines, ""]))
        click.echo(summary(document, counts))

    def _text(self, entry: Entry, document: Document | None) -> str:
        return entry.content

    def _definitions(self, document: Document) -> list[str]:
        single = any(to_text(each.formula) == "M = 1" for each in document.hypotheses)
        return [
            f"{each.place.file}:{each.place.line}: definition: "
            + to_text(definition_of(each.term)[-1], single)
            for each in document.definitions
        ]

    def _close(self) -> None:
        pass


class Short(Form):
    """A line for each success, the detail of the rest, and the places of those last."""

    def _text(self, entry: Entry, document: Document | None) -> str:
        if self._is_failure(entry, document):
            return entry.content
        return "" if document and document.is_refereed else entry.gist

    def _definitions(self, document: Document) -> list[str]:
        return []

    def _close(self) -> None:
        click.echo("\n" * (len(self._documents) > 1 and bool(self._failures)), nl=False)
        for each in self._failures:
            colour = "red" if each.status == REFUTED else "yellow"
            outcome = click.style(each.outcome, fg=colour, bold=True)
            gist = each.gist if len(each.gist) <= _GIST_WIDTH else f"{each.gist[:_GIST_WIDTH]}..."
            place = f"{each.place.file}:{each.place.line}"
            click.echo(": ".join(filter(None, [place, outcome, gist])))


class Json(Form):
    def _print(self, entries: Iterator[Entry], document: Document | None) -> None:
        if not list(entries):
            click.echo(summary(document, Counter()), err=True)

    def _close(self) -> None:
        results = [each.content for each in self._entries if each.outcome != PREMISE]
        whole = {"format": FORMAT, "results": results}
        if manuscripts := [each for each in self._documents if each.kind != "claim"]:
            given = [each.content for each in self._entries if each.outcome == PREMISE]
            defined = (Premise(d.formula, d.place) for m in manuscripts for d in m.definitions)
            whole["premises"] = [*given, *map(premise_to_json, defined)]
        click.echo(json.dumps(whole, indent=2))


def print_warnings(documents: Iterable[Document]) -> None:
    for document in documents:
        for place, message in dict.fromkeys(document.warnings):
            click.echo(f"{place.file}:{place.line}: warning: {message}", err=True)


def summary(document: Document | None, counts: Counter[str]) -> str:
    if not counts:
        return f"{document.file}: {nothing_to_check(document)}" if document else "nothing to settle"
    if document is None or document.kind == "claim":
        return ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
    outcomes = dict.fromkeys([*_LINK_OUTCOMES, *counts])
    links = f"{counts.total()} link{'s' * (counts.total() > 1)}"
    return f"{links}: " + ", ".join(f"{counts[outcome]} {outcome}" for outcome in outcomes)


def nothing_to_check(document: Document) -> str:
    wanted = "claim, find or compute" if document.kind == "claim" else "displayed relation"
    return f"nothing to check: it has no {wanted}"
