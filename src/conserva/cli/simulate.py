"""`conserva simulate`: hold formulas against a simulated queue."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from conserva.cli.options import customers_option, image_file, seed_option, targets_argument
from conserva.support.files import write_atomically

if TYPE_CHECKING:
    from conserva.simulation import Outcome, Subject

_ERRATUM = ".printed"


@click.command()
@targets_argument(facts=True)
@click.option("--json", "as_json", is_flag=True, help="Print every comparison as JSON.")
@customers_option
@seed_option
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=image_file,
    help="Draw the comparisons in a .png, .svg or .pdf file.",
)
def simulate(
    targets: tuple[str, ...], as_json: bool, customers: int | None, seed: int, plot: Path | None
) -> None:
    """Hold formulas against simulation; with no TARGET, every cited fact."""
    from conserva.cli.output import progress
    from conserva.simulation import CLOSE_JOBS, SURVEY_JOBS, fact_subjects, hold, summary

    subjects = [s for name in targets for s in _subjects(name)] if targets else fact_subjects()
    jobs = customers or (CLOSE_JOBS if targets and len(subjects) <= 10 else SURVEY_JOBS)
    with progress("Simulating", len(subjects)) as advance:
        outcomes = hold(subjects, jobs, seed, lambda _: advance())
    if as_json:
        click.echo(json.dumps(summary.as_json(outcomes, seed), indent=2))
    else:
        click.echo(summary.as_text(outcomes, detailed=bool(targets)))
    if plot:
        from conserva.simulation.plot import draw

        write_atomically(plot, draw(outcomes, plot.suffix[1:].lower()))
    sys.exit(_status(outcomes, targets))


def _subjects(target: str) -> list[Subject]:
    from conserva.checking.targets import MANUSCRIPTS, run
    from conserva.simulation import fact_subjects, problem_subjects, result_subject

    if target == "-" or target.lower().endswith((".claim", *MANUSCRIPTS)):
        from conserva.reading import read

        return problem_subjects(read(target))
    if target.startswith("fact."):
        return fact_subjects([target])
    return [result_subject(result) for result in run([target])]


def _status(outcomes: list[Outcome], targets: tuple[str, ...]) -> int:
    """A paper's known errata are expected to disagree, unless they were asked for by name."""
    errata_count = any(_ERRATUM in target for target in targets)
    if any(o.finding == "disagrees" and (errata_count or _ERRATUM not in o.id) for o in outcomes):
        return 1
    return 0 if any(outcome.comparisons for outcome in outcomes) else 3
