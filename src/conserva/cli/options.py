"""The arguments and options that commands share, and how a shell completes them."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from conserva.checking import DEFAULT_TIMEOUT
from conserva.errors import ConservaError

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

    from conserva.checking.targets import Selection
    from conserva.cli.output import Form

Command = Callable[..., None]

_WORTH_A_PROCESS = 8  # results of one paper; fewer are proved sooner than a worker starts
_IMAGES = (".png", ".svg", ".pdf")


def _seconds(_: click.Context, __: click.Parameter, value: float) -> float:
    if not value > 0:
        raise click.BadParameter("it is a positive number of seconds")
    return value


processes_option = click.option(
    "--processes",
    "--jobs",
    "-j",
    "jobs",
    type=click.IntRange(1),
    help="How many papers to work on at once; by default one for each core.",
)


def processes_for(selections: Sequence[Selection], asked: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    useful = min(cores or 1, sum(each.size >= _WORTH_A_PROCESS for each in selections))
    return min(asked or useful, len(selections))


timeout_option = click.option(
    "--timeout",
    type=float,
    default=DEFAULT_TIMEOUT,
    show_default=True,
    callback=_seconds,
    metavar="SECONDS",
    help="Give up on a claim after this long, and go on to the next.",
)
customers_option = click.option(
    "--customers",
    "--jobs",
    "customers",
    type=click.IntRange(10_000, 10**9),
    metavar="N",
    help="The number of customers in a simulated run, 10000 or more.",
)
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=0, help="The seed of the random numbers."
)
_PRINTING_OPTIONS = (
    click.option("--quiet", "-q", is_flag=True, help="One line for a success, as on a terminal."),
    click.option("--verbose", "-v", is_flag=True, help="Every result in full, as in a pipe."),
    click.option(
        "--format",
        "name",
        type=click.Choice(["text", "json", "editor", "github"]),
        help="The last two annotate each failure, for an editor or for GitHub Actions.",
    ),
    click.option("--json", "as_json", is_flag=True, help="The same as --format json."),
    click.option(
        "--fail-on",
        type=click.Choice(["unknown", "refuted"]),
        default="unknown",
        show_default=True,
        help="With `refuted`, what is unknown or conditional leaves the exit status 0.",
    ),
)


def printing_options(command: Command) -> Command:
    """The options that choose how results are printed. The command gets them as its `form`."""

    @wraps(command)
    def with_form(
        quiet: bool, verbose: bool, name: str | None, as_json: bool, fail_on: str, **rest: Any
    ) -> None:
        if quiet and verbose:
            raise click.UsageError("give --quiet or --verbose, and not both")
        if as_json and name not in (None, "json"):
            raise click.UsageError(f"give --json or --format {name}, and not both")
        is_short = quiet or (not verbose and bool(sys.stdout) and sys.stdout.isatty())
        form = _form("json" if as_json else name, is_short)(fail_on == "refuted", verbose)
        try:
            command(form=form, **rest)
        except ConservaError as error:
            form.fault(error)
            sys.exit(2)

    decorated: Command = with_form
    for option in reversed(_PRINTING_OPTIONS):
        decorated = option(decorated)
    return decorated


def _form(name: str | None, is_short: bool) -> type[Form]:
    from conserva.cli.output import annotating, forms

    if name in (None, "text"):
        return forms.Short if is_short else forms.Form
    return {"json": forms.Json, "editor": annotating.Editor, "github": annotating.GitHub}[name]


def image_file(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in _IMAGES:
        raise click.BadParameter(f"its name must end in one of {', '.join(_IMAGES)}")
    if path and not path.parent.is_dir():
        raise click.BadParameter(f"there is no directory {path.parent}")
    return path


def targets_argument(required: bool = False, facts: bool = False) -> Callable[[Command], Command]:
    """`facts` says whether a cited fact is a target."""
    return click.argument(
        "targets",
        nargs=-1,
        required=required,
        metavar="TARGET..." if required else "[TARGET]...",
        shell_complete=partial(_targets, facts=facts),
    )


def file_names(_: click.Context, __: click.Parameter, begun: str) -> list[CompletionItem]:
    from click.shell_completion import CompletionItem

    return [CompletionItem(begun, type="file")]


def ids(_: click.Context, __: click.Parameter, begun: str, facts: bool = True) -> list[str]:
    """The papers whose names begin so; once that leaves one, its ids."""
    from conserva.library import paper, paper_keys
    from conserva.queueing.facts import FACTS

    keys = paper_keys() + ["fact"] * facts
    keys = [key for key in keys if key.startswith(begun) or begun.startswith(f"{key}.")]
    if len(keys) != 1:
        return keys
    known = [*FACTS] if keys == ["fact"] else [*keys, *(d.id for d in paper(*keys).derivations)]
    return [each for each in known if each.startswith(begun)]


def _targets(ctx: click.Context, option: click.Parameter, begun: str, facts: bool) -> list[Any]:
    """Bash offers either its own file names or our words, so beside ids the files are words too."""
    found = [] if os.sep in begun else ids(ctx, option, begun, facts)
    if not found:
        return file_names(ctx, option, begun)
    files = (name for name in os.listdir() if name.startswith(begun) and not name.startswith("."))
    return [*found, *sorted(name + os.sep * os.path.isdir(name) for name in files)]
