"""`conserva prove`: run derivations through the kernel."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING

import click

from conserva.cli import output
from conserva.cli.options import printing_options, processes_for, processes_option, targets_argument
from conserva.errors import ConservaError

if TYPE_CHECKING:
    from conserva.checking.targets import Selection
    from conserva.records import Result


@click.command()
@targets_argument()
@printing_options
@click.option(
    "--certificate",
    type=click.Path(dir_okay=False),
    help="Write the proofs to a file that `conserva verify` replays.",
)
@processes_option
def prove(
    targets: tuple[str, ...], form: output.Form, certificate: str | None, jobs: int | None
) -> None:
    """Run derivations through the kernel; with no TARGET, the whole library."""
    from conserva.checking.targets import is_file, select
    from conserva.kernel.certificate import collector_paused

    as_json = isinstance(form, output.Json)
    if certificate:
        _check_destination(certificate, targets)
    with output.keeping_output_clean():
        selections = select(targets)
        # Theorems cannot pass between processes, and a user's file is to be run only once.
        has_files = any(map(is_file, targets))
        jobs = 1 if certificate or has_files else processes_for(selections, jobs)
        with (
            output.progress("Proving", sum(each.size for each in selections)) as advance,
            nullcontext() if has_files else collector_paused(),  # the library's garbage is little
        ):
            if jobs > 1:
                entries = _in_parallel(selections, as_json, jobs, advance)
            else:
                results = [result for each in selections for result in each.results(advance)]
                entries = [output.entry(result, as_json, brief=True) for result in results]
    if certificate:
        _write_certificate(results, certificate)
    form.results(entries)
    sys.exit(form.finish())


def _write_certificate(results: Sequence[Result], file: str) -> None:
    """The proofs of the results that have one."""
    from conserva.kernel.certificate import dump
    from conserva.support.files import write_atomically

    proved = (each for each in results if each.verdict in ("proved", "conditional"))
    write_atomically(file, dump((each.id, each.theorem) for each in proved if each.theorem))


def _check_destination(file: str, targets: Sequence[str]) -> None:
    """Refuse before the work is done, and not after it."""
    if not os.path.isdir(os.path.dirname(file) or "."):
        raise ConservaError(f"cannot write {file}: there is no such directory")
    if file.lower().endswith(".py") or os.path.realpath(file) in map(os.path.realpath, targets):
        raise ConservaError(f"the certificate would take the place of {file}; give it a .json name")


def _in_parallel(
    selections: Sequence[Selection], as_json: bool, jobs: int, advance: Callable[[], None]
) -> list[output.Entry]:
    from conserva.cli.workers import spread

    ids = [[each.id for each in paper.derivations] for paper in selections]
    return spread(partial(_entry, as_json), ids, jobs, advance)


def _entry(as_json: bool, id: str) -> output.Entry:
    from conserva.checking.targets import run

    (result,) = run([id])
    return output.entry(result, as_json, brief=True)
