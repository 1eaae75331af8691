"""The arithmetic that nobody writes down: terms that are 0, factors that are 1, and numbers."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from operator import mul

from conserva.printing.layout import divisor
from conserva.support.memory import memo
from conserva.terms import (
    ONE,
    ZERO,
    Add,
    Aggregate,
    Builtin,
    Expr,
    Mul,
    Named,
    Number,
    Pow,
    product,
    total,
)
from conserva.tidying.arranging import map_parts
from conserva.working.desk import Desk, Move

_LARGEST_POWER = 16
_PLAIN_VALUES = {
    ("exp", ZERO): ONE,
    ("cos", ZERO): ONE,
    ("log", ONE): ZERO,
    ("sin", ZERO): ZERO,
    ("atan", ZERO): ZERO,
}


@memo(most=8192)
def without_trivia(term: Expr) -> Expr:
    """The term in the order in which it is written, less its zeros and ones."""
    if isinstance(term, Named):
        return term
    term = map_parts(term, without_trivia)
    match term:
        case Add():
            return _sum(term)
        case Mul():
            return _product(term)
        case Pow(base, Number(exponent)) if exponent in (0, 1):
            return base if exponent else ONE
        case Pow(Number(base), Number(int() as n)) if (base or n > 0) and abs(n) < _LARGEST_POWER:
            return term if n == -1 and base not in (1, -1) else Number(Fraction(base) ** n)
        case Builtin(name, (argument,)):
            return _PLAIN_VALUES.get((name, argument), term)
        case Aggregate() if term.args[0] is ZERO or (term.lo is term.hi and not term.label.integer):
            return ZERO
    return term


def _sum(term: Add) -> Expr:
    parts = [p for arg in term.args for p in (arg.args if isinstance(arg, Add) else (arg,))]
    if len(parts) == 2 and parts[1] is -parts[0]:
        return ZERO
    numbers = [part for part in parts if isinstance(part, Number)]
    if numbers[1:]:
        place = parts.index(numbers[0])
        parts = [part for part in parts if not isinstance(part, Number)]
        parts.insert(place, Number(sum(each.value for each in numbers)))
    return total(part for part in parts if part is not ZERO)


def _product(term: Mul) -> Expr:
    parts = [p for arg in term.args for p in (arg.args if isinstance(arg, Mul) else (arg,))]
    scale = reduce(mul, (part.value for part in parts if isinstance(part, Number)), Fraction(1))
    others = [part for part in parts if not isinstance(part, Number)]
    if not scale:
        return ZERO
    if scale == -1 and len(others) == 1 and divisor(others[0]) is None:
        return -others[0]
    return product(others if scale == 1 and others else [Number(scale), *others])


def zeros_dropped(_: Desk, part: Expr) -> Move | None:
    """Only where something vanishes: a factor 1 is no reason for a line."""
    vanishes = isinstance(part, Add | Mul) and any(without_trivia(a) is ZERO for a in part.args)
    if not vanishes and not (isinstance(part, Aggregate) and without_trivia(part) is ZERO):
        return None
    return Move(without_trivia(part), "dropping what vanishes")
