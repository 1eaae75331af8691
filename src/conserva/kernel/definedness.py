"""When a term is a real number."""

from conserva.support.memory import memo
from conserva.terms import (
    FALSE,
    Add,
    And,
    Binder,
    Builtin,
    Defined,
    Expr,
    Formula,
    Infinity,
    Mul,
    Ne,
    Number,
    Piecewise,
    Pow,
    Random,
    oo,
)


def defined(*terms: Expr) -> list[Formula]:
    """Conditions that together hold exactly when all the terms are defined."""
    conditions: list[Formula] = []
    for term in terms:
        conditions += _conditions(term.core)
    return conditions


@memo
def _conditions(term: Expr) -> tuple[Formula, ...]:
    own: list[Formula] = []
    match term:
        case Add() | Mul():
            pass
        case Infinity() | Random():
            return (FALSE,)
        case Binder() | Piecewise():
            return (Defined(term),)
        case Pow(Number(base), Number(exponent)) if base > 0 or (
            base < 0 and exponent.denominator == 1
        ):
            pass
        case Pow(base, Number(exponent)):
            if exponent.denominator != 1:
                own = [base > 0 if exponent < 0 else base >= 0]
            elif exponent < 0:
                own = [Ne(base, 0)]
        case Pow():
            own = [Defined(term)]
        case Builtin("log", (argument,)):
            own = [argument > 0]
        case Builtin("factorial", (argument,)):
            own = [argument > -1]
    return tuple(dict.fromkeys([*defined(*term.args), *(formula.core for formula in own)]))


def ends(lo: Expr, hi: Expr) -> list[Formula]:
    """Each end of a range is a number, or infinite on its own side."""
    return (defined(lo) if lo is not -oo else []) + (defined(hi) if hi is not oo else [])


def ordered(lo: Expr, hi: Expr, strictly: bool = False) -> list[Formula]:
    """lo <= hi, or lo < hi, for ends that may be infinite."""
    if lo is hi and not strictly:
        return [] if isinstance(lo, Infinity) else defined(lo)
    if lo is -oo or hi is oo:
        return ends(lo, hi)
    return [lo < hi if strictly else lo <= hi]


def bounded(lower: Expr, value: Expr, upper: Expr) -> Formula:
    """lower <= value <= upper, between numbers. Unlike an end of a range, no bound may be ∞."""
    return And(lower <= value, value <= upper)
