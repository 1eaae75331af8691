"""`conserva plot`: draw quantities of a claim file against one parameter."""

from __future__ import annotations

import os
import re
import sys
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import click

from conserva.cli.options import (
    customers_option,
    file_names,
    image_file,
    seed_option,
    timeout_option,
)
from conserva.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from conserva.plotting.curves import Curve, Range
    from conserva.plotting.quantities import Quantity

Ends = tuple[Fraction, Fraction]

_NUMBER = r"[+-]?(?:\d{1,18}/[1-9]\d{0,17}|(?:\d{1,18}(?:\.\d{1,18})?|\.\d{1,18})(?:e[+-]?\d\d?)?)"
_NOTHING_DRAWN = 3


def _ends(text: str) -> Ends:
    found = re.fullmatch(rf"\s*({_NUMBER})\s*(?:\.\.|:)\s*({_NUMBER})\s*", text, re.ASCII | re.I)
    if not found:
        raise click.BadParameter("a range is two numbers, such as 0..10 or 1/2..0.95")
    lo, hi = map(Fraction, found.groups())
    if not lo < hi:
        raise click.BadParameter("a range goes from a smaller number to a larger one")
    return lo, hi


def _axis(_: click.Context, __: click.Parameter, text: str) -> tuple[str, Ends]:
    name, sign, ends = text.partition("=")
    if not sign and not re.fullmatch(r"(rho|ρ)(\[\d+\]|_?\d+)?", name.strip()):
        raise click.BadParameter(f"give its range too, as in {name}=0..10")
    return name, _ends(ends if sign else "0..1")


def _settings(
    _: click.Context, __: click.Parameter, texts: tuple[str, ...]
) -> list[tuple[str, list[str]]]:
    found = []
    for text in texts:
        name, _sign, listed = text.partition("=")
        values = [each.strip() for each in listed.split(",")]
        if not all(re.fullmatch(_NUMBER, each, re.ASCII | re.I) for each in values):
            raise click.BadParameter("give a name and its numbers, such as mu=2 or rho=0.5,0.9")
        found.append((name, values))
    return found


@click.command()
@click.argument("file", shell_complete=file_names)
@click.argument("formulas", nargs=-1, metavar="[QUANTITY]...")
@click.option(
    "--over",
    "--against",
    "axis",
    required=True,
    metavar="NAME=LO..HI",
    callback=_axis,
    help="The parameter and its range. A load may go without: it is then 0..1.",
)
@click.option(
    "--under", "disciplines", multiple=True, metavar="DISCIPLINE", help="A curve under each."
)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE,...",
    callback=_settings,
    help="Fix another parameter; a curve for each value.",
)
@click.option(
    "--out",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=image_file,
    help="A .pdf, .svg or .png file; by default FILE's name with .pdf, in this directory.",
)
@click.option("--points", type=click.IntRange(2, 10_000), help="How many to evaluate.")
@click.option("--log-x", is_flag=True, help="A logarithmic scale for the parameter.")
@click.option("--log-y", is_flag=True, help="A logarithmic scale for the quantities.")
@click.option(
    "--y-range",
    metavar="LO..HI",
    callback=lambda _, __, text: None if text is None else _ends(text),
    help="The heights to show.",
)
@click.option("--simulate", is_flag=True, help="Add simulated points, with their margins.")
@customers_option
@seed_option
@timeout_option
def plot(
    file: str,
    formulas: tuple[str, ...],
    axis: tuple[str, Ends],
    disciplines: tuple[str, ...],
    settings: list[tuple[str, list[str]]],
    out: Path | None,
    points: int | None,
    log_x: bool,
    log_y: bool,
    y_range: Ends | None,
    simulate: bool,
    customers: int | None,
    seed: int,
    timeout: float,
) -> None:
    """Draw each QUANTITY, or else each `compute` of the claim FILE, against one parameter.

    \b
      conserva plot queue.claim "E[T]" --over rho
      conserva plot queue.claim "T(x)/x" --over x=0..10 --under PS --under SRPT
    """
    from conserva.cli.output import shares
    from conserva.plotting import curves
    from conserva.plotting.picture import Frame, picture
    from conserva.plotting.quantities import Request, read_quantities
    from conserva.support.files import write_atomically

    name, ends = axis
    if (log_x and ends[0] <= 0) or (log_y and y_range and y_range[0] <= 0):
        raise click.UsageError("a logarithmic scale needs a range that begins above 0")
    out = out or Path(f"{'plot' if file == '-' else Path(file).stem}.pdf")
    if out.exists() and os.path.exists(file) and out.samefile(file):
        raise InputError(f"the plot would replace {file}; choose another --out")
    quantities, made_way = read_quantities(
        Request(file, name, formulas, disciplines, settings), timeout
    )
    for place in made_way:
        click.echo(f"{place.file}:{place.line}: note: this value gives way to the plot's", err=True)
    span = curves.Range(*ends, log_x)
    traced = _traced(quantities, span, points, timeout, log_y)
    drawn = [curve for curve in traced if curve.numbers]
    if simulate:
        with shares("Simulating") as advance:
            curves.simulate(drawn, customers, seed, advance)
    _tell_of_gaps(traced)
    if not drawn:
        click.echo(f"no point has a value, so {out} was not written", err=True)
        sys.exit(_NOTHING_DRAWN)
    frame = Frame(span, y_range and curves.Range(*y_range), log_y)
    write_atomically(out, picture(drawn, frame).render(out.suffix[1:].lower()))
    click.echo(out)
    sys.exit(0 if len(drawn) == len(traced) else _NOTHING_DRAWN)


def _traced(
    quantities: Sequence[Quantity], span: Range, points: int | None, timeout: float, log_y: bool
) -> list[Curve]:
    from conserva.cli.output import shares
    from conserva.plotting.curves import trace
    from conserva.plotting.values import Evaluation

    traced: list[Curve] = []
    with shares("Plotting") as show:
        for each in quantities:
            evaluation = Evaluation(each, timeout)
            curve = trace(
                evaluation, span, points, lambda s: show((len(traced) + s) / len(quantities))
            )
            traced.append(curve.positive() if log_y else curve)
    return traced


def _tell_of_gaps(curves: Sequence[Curve]) -> None:
    """What all curves lack is said once."""
    from conserva.plotting.curves import gaps
    from conserva.plotting.picture import names

    found = [[*gaps(curve)] for curve in curves]
    common = [line for line in found[0] if all(line in each for each in found)]
    for line in common:
        click.echo(line, err=True)
    for name, lines in zip(names([c.evaluation.quantity for c in curves]), found, strict=True):
        for line in lines:
            if line not in common:
                click.echo(f"{name}: {line}", err=True)
