"""Figures, drawn from proved statements. matplotlib is imported only when one is drawn."""

from __future__ import annotations

import io
import logging
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from conserva.errors import ConservaError
from conserva.support.floats import FUNCTIONS
from conserva.support.turns import exclusive
from conserva.terms import (
    ENGINE_MARK,
    Add,
    Binder,
    Builtin,
    Call,
    Derivative,
    Expr,
    Function,
    Infinity,
    Integral,
    Mul,
    Named,
    Number,
    Pow,
    Sum,
    Var,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#1f4e79", "#b3432b", "#3d7a4a", "#8a6d1d", "#6b4c8a", "#555555")
SIZE = (4.9, 2.9)  # inches; it is printed at this size, so that its type matches the page's
DASHES = ("-", "--", "-.", ":", (0, (6, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
_STYLE: dict[Any, Any] = {
    "font.family": ["cmr10", "STIXGeneral"],
    "font.size": 9.5,
    "mathtext.fontset": "cm",
    "axes.formatter.use_mathtext": True,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "svg.hashsalt": "conserva",
}
_NO_DATE = {
    "pdf": {"CreationDate": None},
    "svg": dict.fromkeys(("Date", "Creator", "Type", "Format")),
    "png": {"Software": None},
}
_SLOPE_STEP = 1e-6


@dataclass(frozen=True)
class Figure:
    """It follows the result whose id is `after`. The caption is plain Unicode text."""

    name: str
    after: str
    caption: str
    draw: Callable[[Axes], object]

    @exclusive  # matplotlib's style is the whole process's
    def render(self, format: str) -> bytes:
        """A pdf, svg or png: always the same bytes, whatever the user's matplotlib settings."""
        from matplotlib import figure, rcsetup, style, text

        cycle = rcsetup.cycler(color=COLOURS, linestyle=DASHES)
        with _fonts_hushed(), style.context(["default", {**_STYLE, "axes.prop_cycle": cycle}]):
            canvas = figure.Figure(figsize=SIZE, layout="constrained")
            output = io.BytesIO()
            try:
                self.draw(canvas.add_subplot())
                for label in canvas.findobj(text.Text):
                    label.set_text(_in_one_font(label.get_text()))
                canvas.savefig(output, format=format, metadata=_NO_DATE[format])
            except Exception as error:  # `draw` may be a user's own code
                raise ConservaError(f"the figure {self.name} cannot be drawn: {error!r}") from error
        return output.getvalue()

    def inline_svg(self, prefix: str) -> str:
        """As an element of an HTML page: with no style sheet, and with ids that have a prefix."""
        svg = self.render("svg").decode()
        svg = re.sub(r"<defs>\s*<style.*?</defs>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
        svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg).replace("xlink:href", "href")
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", svg)


@contextmanager
def _fonts_hushed() -> Iterator[None]:
    """fontTools remarks on the fonts' dates."""
    logger = logging.getLogger("fontTools")
    usual = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(usual)


def _in_one_font(label: str) -> str:
    """Computer Modern's text font has ASCII alone, so other characters are set as mathematics."""
    parts = label.split("$")
    parts[::2] = [re.sub(r"[^ -~\n]+|[<>|]", r"$\g<0>$", part) for part in parts[::2]]
    return "$".join(parts).replace("$$", "")


def curve(
    term: Expr, variable: Expr, values: Mapping[Any, Any] | None = None
) -> Callable[[Any], Any]:
    """The term as a function of a float, or of an array of them. It is nan where undefined.

    The variable and the keys of `values` are any subterms: `curve(term, q.rho, {c.mu: 1})`. A
    value is a number or another term. A key may also be a `Function`, with a Python function.
    """
    import numpy

    given = {
        key.signature if isinstance(key, Function) else key.core: value
        for key, value in (values or {}).items()
    }

    def at(point: float) -> float:
        try:
            return _value(term, {**given, variable.core: point})
        except (ArithmeticError, ValueError):
            return math.nan

    return lambda points: numpy.array([*map(at, points)]) if numpy.ndim(points) else at(points)


def _value(term: Expr, given: dict[Any, Any]) -> float:
    if term.core in given:
        value = given[term.core]
        return _value(value, given) if isinstance(value, Expr) else float(value)
    match term:
        case Number(value):
            return float(value)
        case Infinity():
            return term.label * math.inf
        case Call() | Named() if term.label in given:
            arguments = term.arguments if isinstance(term, Named) else term.args
            found = [a.value if isinstance(a, Number) else _value(a, given) for a in arguments]
            return float(given[term.label](*found))
        case Named():
            return _value(term.body, given)
        case Add() | Mul():
            return (sum if isinstance(term, Add) else math.prod)(
                _value(a, given) for a in term.args
            )
        case Pow():
            return math.pow(*(_value(arg, given) for arg in term.args))
        case Builtin(name, args) if name in FUNCTIONS:
            return FUNCTIONS[name](*(_value(arg, given) for arg in args))
        case Sum():
            lo, hi = (round(_value(end, given)) for end in (term.lo, term.hi))
            return sum(_value(term.at(index), given) for index in range(lo, hi + 1))
        case Integral():
            from mpmath import fp

            return fp.quad(_body(term, given), [_value(term.lo, given), _value(term.hi, given)])
        case Derivative():
            body, point = _body(term, given), _value(term.point, given)
            return (body(point + _SLOPE_STEP) - body(point - _SLOPE_STEP)) / (2 * _SLOPE_STEP)
    raise ConservaError(f"to draw this curve, give a value for {term!r}")


def _body(binder: Binder, given: dict[Any, Any]) -> Callable[[float], float]:
    variable = Var(f"{ENGINE_MARK}{len(given)}")
    body = binder.at(variable)
    return lambda point: _value(body, {**given, variable: point})
