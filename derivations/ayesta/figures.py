"""The burden of a job, as the area that `ayesta.mean_burden` counts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from conserva.queueing.symbols import time_to_serve
from conserva.rendering.figures import COLOURS, Figure, curve
from conserva.terms import Relation, Stieltjes

from .unifying_law import mean_burden, u, x

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = 3.0
# Any rising T will do. This job waits, and is then served ever more quickly.
EXAMPLE = {x: SIZE, time_to_serve: lambda _pi, _j, u, _x: 1.2 + 3.2 * u - 0.42 * u**2}


def _burden(axes: Axes) -> None:
    statement = mean_burden.result.statement
    assert isinstance(statement, Relation) and isinstance(statement.rhs, Stieltjes)
    integrand = statement.rhs.at(x).at(u)
    time = curve(integrand, u, dict.fromkeys(integrand.free, 1) | EXAMPLE)
    attained = np.linspace(0, SIZE, 100)
    times, remaining = [0, *time(attained)], [SIZE, *(SIZE - attained)]
    axes.fill_between(times, remaining, color=COLOURS[0], alpha=0.12, linewidth=0)
    axes.plot(times, remaining)

    strip = np.linspace(1.1, 1.25, 5)
    level = SIZE - strip.mean()
    axes.fill_betweenx(SIZE - strip, time(strip), color=COLOURS[1], alpha=0.55, linewidth=0)
    axes.text(time(strip.mean()) / 2, level + 0.17, "$T_j(u; x)$", ha="center")
    axes.text(time(strip.mean()) + 0.3, level, "$du$", va="center")
    axes.text(2.6, 0.7, "burden", ha="center", color=COLOURS[0])
    axes.set_xticks([0, time(0), time(SIZE)], ["$0$", "$T_j(0{+}; x)$", "$T_j(x)$"])
    axes.set_yticks([0, level, SIZE], ["$0$", "$x - u$", "$x$"])
    axes.set(xlim=(0, 1.06 * time(SIZE)), ylim=(0, 1.08 * SIZE))
    axes.set(xlabel="mean time since the arrival", ylabel="remaining work")


FIGURES = (
    Figure(
        "burden",
        mean_burden.id,
        "The mean burden of a job of size x. The strip at the height x − u is as long as the mean "
        "time that the job needs to receive u units of service.",
        _burden,
    ),
)
