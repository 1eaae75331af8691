"""Short forms for the values of a calculation, which keep their shape."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from math import isqrt

from conserva.engine.core.matching import is_plain
from conserva.engine.core.polynomials import factored, factorization
from conserva.engine.core.recognizing import is_sqrt
from conserva.engine.regions.region import Region
from conserva.kernel.rational import normal
from conserva.terms import ONE, ZERO, Add, Builtin, Expr, Mul, Number, Pow, product, total
from conserva.tidying.abbreviating import tidy


def simplified(region: Region, term: Expr) -> Expr:
    """As short as it readily gets, and in the field's order."""
    written = _undone(region, term.core)
    forms = normal(written), factored(normal(written)), written
    return min((tidy(each).core for each in forms), key=_length)


def _undone(region: Region, term: Expr) -> Expr:
    """Without √(x²), log(exp(x)) and exp(log(x))."""
    term = term.with_args(tuple(_undone(region, part) for part in term.args))
    match term:
        case Builtin("log", (Builtin("exp", (x,)),)) | Builtin("exp", (Builtin("log", (x,)),)):
            return x
    if is_sqrt(term) and (root := _square_root(term.args[0])):
        return next((each for each in (root, -root) if region.follows(each >= 0)), term)
    return term


def _square_root(square: Expr) -> Expr | None:
    constant, factors = factorization(normal(square))
    root = Fraction(isqrt(abs(constant.numerator)), isqrt(constant.denominator))
    if root**2 != constant or any(power % 2 for _, power in factors):
        return None
    return normal(product([root, *(factor ** (power // 2) for factor, power in factors)]))


def _length(term: Expr) -> int:
    return 1 + sum(map(_length, term.args))


def without_trivia(term: Expr) -> Expr:
    """Without its outermost zeros and ones, and with equal factors as a power."""
    if isinstance(term, Pow):
        return normal(term) if isinstance(term.base, Number) else term
    if isinstance(term, Add):
        return _collected(part for arg in term.args for part in _parts(arg, Add))
    factors = Counter(factor for arg in term.args for factor in _parts(arg, Mul))
    powers = (each if n == 1 else each**n for each, n in factors.items() if each is not ONE)
    return ZERO if ZERO in factors else product(powers)


def _parts(term: Expr, kind: type[Expr]) -> tuple[Expr, ...]:
    return term.args if isinstance(term, kind) else (term,)


def _collected(terms: Iterable[Expr]) -> Expr:
    """A sum, in which terms that differ only in a plain factor are one."""
    weights: dict[Expr, list[Expr]] = {}
    for term in (term for term in terms if term is not ZERO):
        plain = [each for each in _parts(term, Mul) if is_plain(each.core)]
        rest = product(each for each in _parts(term, Mul) if each not in plain)
        weights.setdefault(rest, []).append(term if rest is ONE else product(plain))
    sums = {
        rest: own[0] if len(own) == 1 else tidy(normal(total(own))) for rest, own in weights.items()
    }
    parts = (
        weight if rest is ONE else without_trivia(Mul(weight, rest))
        for rest, weight in sums.items()
    )
    return total(part for part in parts if part is not ZERO)
