"""Failures as editors and GitHub Actions read them: each on one line, with its place."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Literal

import click

from conserva.cli.output.entries import Entry
from conserva.cli.output.forms import Form, nothing_to_check, summary
from conserva.cli.output.statuses import REFUTED
from conserva.errors import ConservaError, InputError
from conserva.records.results import Place

if TYPE_CHECKING:
    from conserva.reading import Document

Severity = Literal["error", "warning"]


class Editor(Form):
    """`FILE:LINE:COLUMN: error: message`, as compilers write it."""

    def warnings(self, documents: Iterable[Document]) -> None:
        for document in documents:
            for place, message in document.warnings:
                self._annotate("warning", place, "not read", [message])

    def fault(self, error: ConservaError) -> None:
        if isinstance(error, InputError) and error.file:
            place = Place(error.file, error.line, error.column)
            self._annotate("error", place, "bad input", [error.message])
            self._begin()
        else:
            super().fault(error)

    def _print(self, entries: Iterator[Entry], document: Document | None) -> None:
        counts: Counter[str] = Counter()
        for each in entries:
            counts[each.outcome] += 1
            if self._is_failure(each, document):
                severity: Severity = "error" if each.status == REFUTED else "warning"
                self._annotate(severity, each.place, each.outcome, [each.gist, *each.findings])
        if document and not counts:
            title, _, reason = nothing_to_check(document).partition(": ")
            self._annotate("warning", Place(document.file), title, [reason])
        else:
            click.echo(summary(document, counts))

    def _annotate(self, severity: Severity, place: Place, title: str, lines: list[str]) -> None:
        where = f"{place.file}:{max(place.line, 1)}:{max(place.column, 1)}"
        click.echo(_printable(f"{where}: {severity}: {title}: {'; '.join(filter(None, lines))}"))


class GitHub(Editor):
    """Workflow commands. The runner obeys any line of that form, so no user's text is left bare."""

    def _annotate(self, severity: Severity, place: Place, title: str, lines: list[str]) -> None:
        properties = {
            "file": os.path.normpath(place.file),
            "line": str(max(place.line, 1)),
            "col": str(max(place.column, 1)),
            "title": title,
        }
        listed = ",".join(f"{key}={_escaped(text, '%:,')}" for key, text in properties.items())
        message = "%0A".join(_escaped(line, "%") for line in lines if line)
        click.echo(f"::{severity} {listed}::{message}")


def _escaped(text: str, special: str) -> str:
    return _printable("".join(f"%{ord(c):02X}" if c in f"{special}\r\n" else c for c in text))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
