"""A picture of how far each formula is from the simulation."""

from collections.abc import Sequence
from io import BytesIO

from matplotlib.figure import Figure

from conserva.simulation.records import Outcome

_MOST_ROWS = 200


def draw(outcomes: Sequence[Outcome], image_format: str) -> bytes:
    """A row for each tested formula, and a dot for each comparison, in units of its margin."""
    rows = [outcome for outcome in outcomes if outcome.finding in ("agrees", "disagrees")]
    rows = sorted(rows, key=lambda outcome: outcome.finding == "agrees")[:_MOST_ROWS]
    figure = Figure(figsize=(7.5, 1.5 + 0.17 * len(rows)), layout="constrained")
    axes = figure.subplots()
    axes.axvspan(-1, 1, color="#e3eef7")
    axes.axvline(0, color="#9db4c8", linewidth=0.6)
    for row, outcome in enumerate(rows):
        for comparison in outcome.comparisons:
            style = ("o", "#1f5c8b") if comparison.agrees else ("X", "#b3261e")
            axes.plot(comparison.excess, row, style[0], color=style[1], markersize=4)
    reach = 1.2 * max([1.3, *(abs(outcome.worst.excess) for outcome in rows)])
    if reach > 10:
        axes.set_xscale("symlog", linthresh=1)
    axes.set_xlim(-reach, reach)
    axes.set_ylim(len(rows), -1)
    axes.set_yticks(range(len(rows)), [row.name for row in rows], fontsize=7, parse_math=False)
    axes.set_xlabel("left side less right side, in margins; the band is agreement")
    axes.set_title("Simulation: evidence, not proof")
    image = BytesIO()
    figure.savefig(image, format=image_format, dpi=150)
    return image.getvalue()
