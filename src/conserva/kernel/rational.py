"""Exact rational functions of atoms, an atom being any term that is not made by + − × ÷.

Two terms with the same normal form are equal wherever both are defined. That holds under
binders too, so an atom's own arguments are put in normal form first.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import comb
from operator import attrgetter
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from conserva.kernel.theorem import require
from conserva.support.memory import memo
from conserva.terms import ONE, ZERO, Add, Expr, Mul, Number, Pow, product, total

MAX_ATOMS = 5_000
MAX_TERMS = 2_000_000
MAX_DEGREE = 10_000
MAX_BITS = 1_000_000
MAX_FACTORED_DEGREE = 500
_OPERATIONS = (Add, Mul, Number)
_TOO_LARGE = "the polynomial is too large"

Polynomial = Any  # flint's fmpq_mpoly


def is_arithmetic(term: Expr) -> bool:
    if isinstance(term, Pow):
        exponent = term.args[1]
        return isinstance(exponent, Number) and type(exponent.label) is int
    return isinstance(term, _OPERATIONS)


@memo
def atoms(term: Expr) -> tuple[Expr, ...]:
    """The atoms as they are written."""
    if not is_arithmetic(term):
        return (term,)
    return tuple(dict.fromkeys([atom for arg in term.args for atom in atoms(arg)]))


@memo
def _normal_atom(atom: Expr) -> Expr:
    result = atom.with_args(tuple(map(normal, atom.args)))
    return normal(result) if is_arithmetic(result) else result  # as with x^(2 − 1)


def _normal_atoms(term: Expr) -> list[Expr]:
    return [atom for written in atoms(term) for atom in atoms(_normal_atom(written))]


@memo
def _ring(size: int) -> tuple[Any, Polynomial, tuple[Polynomial, ...]]:
    """The polynomials in so many generators, their 1, and the generators."""
    ring = fmpq_mpoly_ctx.get(("a", size), "lex")
    return ring, ring.constant(1), tuple(ring.gens())


class Field:
    """The rational functions of the atoms of some terms."""

    def __init__(self, terms: Sequence[Expr]) -> None:
        found = {atom: None for term in terms for atom in _normal_atoms(term)}
        require(len(found) <= MAX_ATOMS, _TOO_LARGE)
        self.atoms = sorted(found, key=attrgetter("digest"))
        self.ring, self._one, generators = _ring(len(found))
        self._known = {atom: (generators[n], self._one) for n, atom in enumerate(self.atoms)}

    def fraction(self, term: Expr) -> tuple[Polynomial, Polynomial]:
        """Numerator and denominator, in lowest terms."""
        if (known := self._known.get(term)) is None:
            known = self._known[term] = self._evaluate(term)
        return known

    def _evaluate(self, term: Expr) -> tuple[Polynomial, Polynomial]:
        if isinstance(term, Number):
            return _constant(term, len(self.atoms)), self._one
        if not is_arithmetic(term):
            return self.fraction(_normal_atom(term))
        top, bottom = self.fraction(term.args[0])
        if isinstance(term, Pow):
            exponent = term.exponent.label
            if exponent < 0:
                require(not top.is_zero(), "division by zero")
                top, bottom = bottom, top
            return _power(top, abs(exponent)), _power(bottom, abs(exponent))
        one, multiplies = self._one, isinstance(term, Mul)
        for arg in term.args[1:]:
            over, under = self._known.get(arg) or self.fraction(arg)
            if under is one and bottom is one:
                top = _times(top, over) if multiplies else top + over
                continue
            if multiplies:
                top, bottom = _times(top, over), _times(bottom, under)
            elif under == bottom:
                top = top + over
            else:
                common = bottom.gcd(under)
                under = _over(under, common)
                top = _times(top, under) + _times(over, _over(bottom, common))
                bottom = _times(bottom, under)
            if not bottom.is_one():
                common, leading = top.gcd(bottom), bottom.leading_coefficient()
                common = common if leading == 1 else common * leading
                top, bottom = _over(top, common), _over(bottom, common)
        return top, bottom

    def term(self, polynomial: Polynomial) -> Expr:
        """The polynomial as a sum of monomials, each with its coefficient first."""
        monomials = []
        for exponents, coefficient in polynomial.terms():
            powers = [power(self.atoms[n], int(e)) for n, e in enumerate(exponents) if e]
            monomials.append(
                product(powers if coefficient == 1 else [number(coefficient), *powers])
            )
        return total(monomials)

    def factors(self, polynomial: Polynomial) -> tuple[Any, list[tuple[Expr, int]]]:
        """A constant, and the irreducible factors, each with leading coefficient 1."""
        if len(polynomial) <= 1:
            monic = [(self.atoms[n], int(e)) for n, e in enumerate(polynomial.degrees()) if e > 0]
        else:
            require(polynomial.total_degree() <= MAX_FACTORED_DEGREE, _TOO_LARGE)
            factors = polynomial.factor()[1]
            monic = [(self.term(f / f.leading_coefficient()), int(count)) for f, count in factors]
        return polynomial.leading_coefficient(), sorted(monic, key=lambda pair: pair[0].digest)


@memo
def _constant(value: Number, size: int) -> Polynomial:
    return _ring(size)[0].constant(fmpq(*value.value.as_integer_ratio()))


def _over(polynomial: Polynomial, divisor: Polynomial) -> Polynomial:
    return polynomial if divisor.is_one() else polynomial / divisor


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if left.is_one() or right.is_one():
        return right if left.is_one() else left
    require(len(left) * len(right) <= MAX_TERMS, _TOO_LARGE)
    result = left * right
    bits = result.leading_coefficient().height_bits()
    require(result.total_degree() <= MAX_DEGREE and bits <= MAX_BITS, _TOO_LARGE)
    return result


def _power(base: Polynomial, exponent: int) -> Polynomial:
    if exponent == 1 or base.is_one():
        return base
    if exponent > 1 and not base.is_zero():
        bits = max(coefficient.height_bits() for coefficient in base.coeffs())
        require(exponent * max(base.total_degree(), 1) <= MAX_DEGREE, _TOO_LARGE)
        require(exponent * bits <= MAX_BITS, _TOO_LARGE)
        require(comb(exponent + len(base) - 1, exponent) * exponent <= MAX_TERMS, _TOO_LARGE)
    return base**exponent


def number(value: Any) -> Number:
    top, bottom = int(value.p), int(value.q)
    return Number(top if bottom == 1 else Fraction(top, bottom))


@memo
def power(base: Expr, exponent: int) -> Expr:
    return base if exponent == 1 else Pow(base, exponent)


@memo
def normal(term: Expr) -> Expr:
    """A polynomial, times the reciprocals of the irreducible factors of the denominator."""
    if isinstance(term, Number):
        return term
    if not is_arithmetic(term):
        return _normal_atom(term)
    field = Field([term])
    top, bottom = field.fraction(term)
    if bottom.is_one():
        return field.term(top)
    constant, factors = field.factors(bottom)
    numerator = field.term(top if constant == 1 else top / constant)
    reciprocals = [power(factor, -count) for factor, count in factors]
    return product(reciprocals if numerator is ONE else [numerator, *reciprocals])


@memo
def difference(lhs: Expr, rhs: Expr) -> Expr:
    return normal(lhs if rhs is ZERO else Add(lhs, Mul(-1, rhs)))
