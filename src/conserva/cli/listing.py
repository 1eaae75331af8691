"""`conserva list`: the ids, titles and sources of the library."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import click

from conserva.cli.options import ids
from conserva.errors import InputError

_FACTS = "fact"


class _Row(NamedTuple):
    id: str
    title: str
    source: str


@click.command("list")
@click.argument("prefixes", nargs=-1, metavar="[PREFIX]...", shell_complete=ids)
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def listing(prefixes: tuple[str, ...], as_json: bool) -> None:
    """List the library's results and cited facts, or those whose ids begin with a PREFIX."""
    groups = list(_groups())
    for prefix in prefixes:
        if not any(row.id.startswith(prefix) for _, rows in groups for row in rows):
            raise InputError(f"no id begins with {prefix!r}; `conserva list` shows them all")
    chosen = [(h, [row for row in rows if row.id.startswith(prefixes or "")]) for h, rows in groups]
    if as_json:
        entries = [row._asdict() for _, rows in chosen for row in rows]
        click.echo(json.dumps({"format": 1, "entries": entries}, indent=2))
    else:
        click.echo("\n\n".join(_table(heading, rows) for heading, rows in chosen if rows))


def _groups() -> Iterator[tuple[str, list[_Row]]]:
    from conserva.library import papers
    from conserva.queueing.facts import FACTS
    from conserva.records.citations import short_citation

    for paper in papers():
        rows = [
            _Row(each.id, each.title, short_citation(each.source) if each.source else "")
            for each in paper.derivations
        ]
        yield f"{paper.key}: {paper.title}", rows
    facts = [_Row(f.id, f.title, "; ".join(map(short_citation, f.sources))) for f in FACTS.values()]
    yield f"{_FACTS}: cited, and not derived", facts


def _table(heading: str, rows: Sequence[_Row]) -> str:
    width = max(len(row.id) for row in rows)
    lines = [
        f"  {row.id:<{width}}  {row.title}" + (f"  [{row.source}]" if row.source else "")
        for row in rows
    ]
    return "\n".join([click.style(heading, bold=True), *lines])
