"""Values as floats, by quadrature where no enclosure is found. They prove and refute nothing."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from conserva.refuting.confirming.enclosure import Ball, Undefined, Unsettled, enclose, variable_for
from conserva.refuting.confirming.exact import parameters_in
from conserva.support.floats import FUNCTIONS
from conserva.terms import (
    Add,
    Builtin,
    Expr,
    Infinity,
    Integral,
    Mul,
    Number,
    Pow,
    Sum,
    Var,
    oo,
)

MAX_EVALUATIONS = 150_000
WORST_RELATIVE_ERROR = 1e-5


def approximate(term: Expr) -> tuple[float, float] | None:
    """A closed term's value and its error: certain if it can be enclosed, else estimated."""
    if parameters_in(term):
        return None
    with suppress(Undefined):
        with suppress(Unsettled):
            value, error = as_floats(enclose(term))
            if error <= WORST_RELATIVE_ERROR * abs(value) or error < 1e-12:
                return (value, error) if math.isfinite(value) else None
        return estimate(term)
    return None


def as_floats(ball: Ball) -> tuple[float, float]:
    value = float(ball.mid())
    return value, float(ball.rad()) + math.ulp(value)


def estimate(term: Expr) -> tuple[float, float] | None:
    """The value of a closed term and its likely error, if two different rules agree on it."""
    try:
        first, second = (_Rule(split).value(term, {}) for split in (1 / 2, 1 / 3))
    except (ArithmeticError, ValueError, KeyError, TypeError):
        return None
    error = max(10 * abs(first - second), 1e-12 * abs(first))
    return (first, error) if error <= WORST_RELATIVE_ERROR * abs(first) < math.inf else None


class _Rule:
    """mpmath's tanh-sinh rule, on the two parts into which a share cuts each range."""

    def __init__(self, split: float) -> None:
        self.split, self.evaluations = split, 0

    def value(self, term: Expr, point: dict[Var, float]) -> float:
        match term:
            case Number(value):
                return float(value)
            case Infinity():
                return math.inf * term.label
            case Var():
                return point[term]
            case Integral():
                return self._integral(term, point)
            case Sum() if term.hi is oo:
                return self._series(term, point)
        args = [self.value(arg, point) for arg in term.args[term.scoped :]]
        match term:
            case Add():
                return math.fsum(args)
            case Mul():
                return math.prod(args)
            case Pow():
                return math.pow(*args)
            case Builtin(name):
                return FUNCTIONS[name](*args)
        raise ValueError("no formula")

    def _body(self, whole: Any, point: dict[Var, float]) -> Callable[[Any], float]:
        x = variable_for(whole)
        body = whole.at(x)

        def at(place: Any) -> float:
            self.evaluations += 1
            if self.evaluations > MAX_EVALUATIONS:
                raise ValueError("too many steps")
            return self.value(body, {**point, x: float(place)})

        return at

    def _integral(self, whole: Integral, point: dict[Var, float]) -> float:
        from mpmath import fp

        lo, hi = self.value(whole.lo, point), self.value(whole.hi, point)
        body = self._body(whole, point)

        def integrand(place: float) -> float:
            try:
                return body(place)
            except (OverflowError, ZeroDivisionError):
                # The outermost nodes round to an end of the range, or lie very far out.
                if abs(place) > 500 or min(abs(place - lo), abs(place - hi)) < 1e-14:
                    return 0.0
                raise

        if math.isinf(lo) or math.isinf(hi):
            middle = lo + self.split if math.isfinite(lo) else min(hi, 0) - self.split
        else:
            middle = lo + self.split * (hi - lo)
        value, error = fp.quad(integrand, [lo, middle, hi], error=True)
        if not point and error > WORST_RELATIVE_ERROR * abs(value):
            raise ValueError("the rule does not settle")
        return float(value)

    def _series(self, whole: Sum, point: dict[Var, float]) -> float:
        """Add terms until they have stopped mattering."""
        body, first = self._body(whole, point), int(self.value(whole.lo, point))
        result, idle = 0.0, 0
        while idle < 10 / self.split:
            term = body(first)
            idle = idle + 1 if abs(term) <= 1e-17 * abs(result) else 0
            result, first = result + term, first + 1
        return result
