"""Curves as a figure in the reports' style."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from conserva.plotting.curves import Curve, Range
from conserva.plotting.quantities import Quantity
from conserva.plotting.values import Missing
from conserva.printing.latex.formulas import to_latex
from conserva.printing.text import to_text
from conserva.rendering.figures import COLOURS, DASHES, Figure
from conserva.terms import Expr

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vP"
_MOST_COLUMNS = 6
_LONGEST_WORDS = 48


class Frame(NamedTuple):
    span: Range
    heights: Range | None = None
    is_logarithmic: bool = False  # in height


def picture(curves: Sequence[Curve], frame: Frame) -> Figure:
    return Figure("plot", "", "", partial(_draw, curves, frame))


def names(quantities: Sequence[Quantity]) -> list[str]:
    """What to call each in a message."""
    subjects = [_text(each.subject, each) for each in quantities]
    rest = _distinctions(quantities, subjects, _text, str)
    return [f"{s} ({words})" if words else s for s, words in zip(subjects, rest, strict=True)]


def _distinctions(
    quantities: Sequence[Quantity],
    subjects: Sequence[str],
    show: Callable[[Expr, Quantity], str],
    plain: Callable[[str], str],
) -> list[str]:
    """For each, the declarations and values that not all share; and its line, if need be."""
    parts = [
        [*map(plain, q.system), *(f"{show(name, q)} = {plain(text)}" for name, text in q.settings)]
        for q in quantities
    ]
    in_queues = [own for own, q in zip(parts, quantities, strict=True) if q.system] or parts
    found = [", ".join(p for p in own if not all(p in each for each in in_queues)) for own in parts]
    whole = [*zip(subjects, found, strict=True)]
    return [
        _joined(own[1], f"line {q.problem.place.line}" * (whole.count(own) > 1))
        for own, q in zip(whole, quantities, strict=True)
    ]


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _text(term: Expr, quantity: Quantity) -> str:
    return to_text(term, quantity.problem.single_class, quantity.problem.discipline)


def _typeset(term: Expr, quantity: Quantity) -> str:
    """matplotlib sets only a part of LaTeX."""
    from matplotlib.mathtext import MathTextParser

    problem = quantity.problem
    tex = f"${to_latex(term, problem.single_class, problem.discipline, inline=True)}$"
    try:
        MathTextParser("path").parse(tex)
    except ValueError:
        return _words(_text(term, quantity))
    return tex


def _words(text: str) -> str:
    """The text font has other glyphs in the places of a few signs."""
    text = "".join(each for each in text if each not in "$\\" and each.isprintable())
    text = text if len(text) <= _LONGEST_WORDS else f"{text[:_LONGEST_WORDS]}..."
    return "".join(f"$\\{each}$" if each in "_{}" else each for each in text)


def _draw(curves: Sequence[Curve], frame: Frame, axes: Axes) -> None:
    quantities = [curve.evaluation.quantity for curve in curves]
    subjects = [_typeset(each.subject, each) for each in quantities]
    is_one = len({*subjects}) == 1
    rest = _distinctions(quantities, subjects, _typeset, _words)
    axes.set_xscale("log" if frame.span.is_logarithmic else "linear")
    axes.set_yscale("log" if frame.is_logarithmic else "linear")
    for number, (curve, subject, words) in enumerate(zip(curves, subjects, rest, strict=True)):
        _draw_curve(axes, curve, number, words if is_one and words else _joined(subject, words))
    axes.set_xlabel(_typeset(quantities[0].parameter, quantities[0]))
    axes.set_ylabel(subjects[0] if is_one else "")
    if curves[0].is_discrete and not frame.span.is_logarithmic:
        axes.locator_params(axis="x", integer=True)
    else:
        axes.set_xlim(float(frame.span.lo), float(frame.span.hi))
    if frame.heights:
        axes.set_ylim(float(frame.heights.lo), float(frame.heights.hi))
    elif not frame.is_logarithmic:
        axes.set_ylim(*_heights(curves))
    if len(curves) > 1:
        _add_legend(axes, len(curves))


def _add_legend(axes: Axes, entries: int) -> None:
    """Above the curves, where it hides none, in as many columns as fit."""
    for columns in range(min(entries, _MOST_COLUMNS), 0, -1):
        legend = axes.figure.legend(loc="outside upper center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width <= axes.figure.bbox.width:
            return
        legend.remove()


def _draw_curve(axes: Axes, curve: Curve, number: int, label: str) -> None:
    turn, place = divmod(number, len(COLOURS))
    colour, other = COLOURS[place], (place + turn) % len(COLOURS)
    points = [float(each) for each in curve.values]
    values = [math.nan if isinstance(each, Missing) else each for each in curve.values.values()]
    style: dict[str, Any] = {"linestyle": "none", "marker": _MARKERS[other], "markersize": 3}
    if not curve.is_discrete:
        # A point between two gaps would not show as a line.
        shown = "".join(" " if math.isnan(each) else "." for each in values)
        alone = [each.start() for each in re.finditer(r"(?<!\.)\.(?!\.)", shown)]
        style = {"linestyle": DASHES[other]} | (
            {"marker": ".", "markevery": alone} if alone else {}
        )
    axes.plot(points, values, color=colour, label=label, **style)
    if curve.estimates:
        at, means, margins = zip(*curve.estimates, strict=True)
        axes.errorbar(
            [*map(float, at)],
            means,
            margins,
            color=colour,
            linestyle="none",
            marker=_MARKERS[other],
            markersize=6 if curve.is_discrete else 3.5,
            markerfacecolor="none",
            markeredgewidth=0.6,
            elinewidth=0.6,
        )


def _heights(curves: Sequence[Curve]) -> tuple[float, float]:
    """From 0 if that is near. A curve that shoots away beside a gap may leave the frame."""
    everything, calm = [], []
    for curve in curves:
        values, reach = [*curve.values.values()], len(curve.values) // 12
        for position, value in enumerate(values):
            if not isinstance(value, Missing):
                near = values[max(position - reach, 0) : position + reach + 1]
                everything.append(value)
                calm += [value] * (curve.is_discrete or not any(map(_is_missing, near)))
        for estimate in curve.estimates:
            everything += [estimate.value - estimate.margin, estimate.value + estimate.margin]
    lo, hi = min(everything), max(everything)
    if calm and (height := max(calm) - min(calm)) > 0:
        lo = lo if lo > min(calm) - 2 * height else min(calm) - height / 4
        hi = hi if hi < max(calm) + 2 * height else max(calm) + height / 4
    margin = (hi - lo if hi - lo > 1e-6 * abs(hi) else abs(hi) or 1) / 20
    is_on_the_axis = 0 <= lo <= hi / 2 and not any(curve.is_discrete for curve in curves)
    return 0 if is_on_the_axis else lo - margin, hi + margin


def _is_missing(value: float | Missing) -> bool:
    return isinstance(value, Missing)
