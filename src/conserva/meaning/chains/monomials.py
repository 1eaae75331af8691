"""A function of a random variable as a sum of monomials, each of which may have a known mean."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from conserva.meaning.systems.refusals import NoMeaning
from conserva.printing.layout import factors_of
from conserva.terms import ONE, Add, Builtin, Expr, Mul, Named, Number, Pow, Var, product, total

MOST_MONOMIALS = 64


class Monomial(NamedTuple):
    """A constant times Vᵒʳᵈᵉʳ, times exp(−rate·V) and baseⱽ where it has those."""

    factors: tuple[Expr, ...] = ()
    order: int = 0
    rate: Expr | None = None
    base: Expr | None = None

    @property
    def is_power(self) -> bool:
        return self.rate is None and self.base is None


def mean_of(body: Expr, random: Var, mean: Callable[[Monomial], Expr]) -> Expr:
    """The mean of the body, from those of its monomials without their constants."""
    parts = []
    for each in monomials(body, random):
        is_constant = each.is_power and not each.order
        parts.append(product([*each.factors, *([] if is_constant else [mean(each)])]))
    return total(parts)


def monomials(term: Expr, random: Var) -> list[Monomial]:
    """Nothing is cancelled, so each constant in the term must still be defined."""
    if random not in term.free:
        return [Monomial((term,))]
    match term:
        case Var():
            return [Monomial(order=1)]
        case Named():
            return monomials(term.body, random)
        case Add():
            return [each for part in term.args for each in monomials(part, random)]
        case Mul():
            return reduce(_multiplied, [monomials(part, random) for part in term.args])
        case Pow(base, Number(int() as order)) if 0 < order <= MOST_MONOMIALS:
            return reduce(_multiplied, [monomials(base, random)] * order)
        case Pow(base, exponent) if exponent is random and random not in base.free:
            return [Monomial(base=base)]
        case Builtin("exp", (argument,)):
            return [reduce(_times, map(_exponential, monomials(argument, random)))]
    raise _not_known()


def _exponential(exponent: Monomial) -> Monomial:
    if not exponent.is_power or exponent.order > 1:
        raise _not_known()
    if not exponent.order:
        return Monomial((Builtin("exp", product(exponent.factors)),))
    first, *rest = [part for each in exponent.factors for part in factors_of(each)] or [ONE]
    negated = [-first] if isinstance(first, Number) else [Number(-1), first]
    return Monomial(rate=product([*(each for each in negated if each is not ONE), *rest]))


def _multiplied(some: list[Monomial], others: list[Monomial]) -> list[Monomial]:
    if len(some) * len(others) > MOST_MONOMIALS:
        raise _not_known()
    return [_times(first, second) for first in some for second in others]


def _times(first: Monomial, second: Monomial) -> Monomial:
    rates = [each.rate for each in (first, second) if each.rate is not None]
    bases = [each.base for each in (first, second) if each.base is not None]
    return Monomial(
        first.factors + second.factors,
        first.order + second.order,
        total(rates) if rates else None,
        product(bases) if bases else None,
    )


def _not_known() -> NoMeaning:
    return NoMeaning(
        "no formula for this mean is known; E takes a short polynomial, or a transform"
    )
