"""`conserva prove`: run derivations through the kernel."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from conserva.cli.output import entry, print_entries, worst

if TYPE_CHECKING:
    pass


@click.command()
@click.argument("targets", nargs=-1, metavar="[TARGET]...")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def prove(targets: tuple[str, ...], as_json: bool) -> None:
    """Run derivations through the kernel; with no TARGET, the whole library."""
    from conserva.library import run

    entries = [entry(r, as_json, True) for r in run(targets)]
    print_entries(entries, as_json)
    sys.exit(worst(each.status for each in entries))
