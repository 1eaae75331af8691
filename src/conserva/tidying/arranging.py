"""Sums and products in the order in which the field writes them. Nothing is cancelled."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from conserva.kernel import rational
from conserva.printing.layout import divisor, factors_of, split_sign, summands_of
from conserva.printing.naming import expectation_body, short_name
from conserva.printing.text import to_text
from conserva.support.memory import memo
from conserva.terms.base import Term, subterms
from conserva.terms.binders import ENGINE_MARK, Binder, is_integer
from conserva.terms.building import exp, product, total
from conserva.terms.expressions import Add, Builtin, Call, Expr, Mul, Named, Number, Pow, Var

Powers = list[tuple[Expr, int]]

# Arrival rates and loads: they lead a product, and are subtracted in 1 − ρ and μ − λ.
_TRAFFIC = re.compile(r"(lambda|lam|λ)(?![a-z])|(rho|ρ|sigma)(?![a-z])")
_LARGEST_FOLDED_EXPONENT = 64


def map_parts(term: Term, visit: Callable[[Any], Any]) -> Any:
    """The term with `visit` applied to each part, in which bound variables are free for a while."""
    if not isinstance(term, Binder):
        return term.with_args(tuple(map(visit, term.args)))
    names = (f"{ENGINE_MARK}~{n}" for n in range(len(term.free) + term.binds))
    taken = {variable.name for variable in term.free}
    variables = [Var(name, term.label.integer) for name in names if name not in taken][: term.binds]
    inside = [visit(term.at(*variables, part=n)) for n in range(term.scoped)]
    return term.with_args(term.bind(variables, inside, *map(visit, term.args[term.scoped :])).args)


@memo
def arranged(term: Term) -> Any:
    """An equal term, defined exactly where the given one is, but that exp(e log b) is b^e."""
    if isinstance(term, Named):
        return term.with_args((term.body, *map(arranged, term.arguments)))
    term = map_parts(term, arranged)
    if isinstance(term, Builtin) and term.label == "exp":
        term = _as_powers(term)
    if isinstance(term, Add):
        return sum_of(term.args)
    if isinstance(term, Builtin) and term.label in ("Min", "Max"):
        return term.with_args(tuple(sorted(term.args, key=_factor_order)))
    return product_of(*powers_of(term)) if isinstance(term, Mul | Pow) else term


def _as_powers(exponential: Builtin) -> Expr:
    """exp(a + e log b) as exp(a) b^e: the engine writes every real power with exp and log."""
    exponents: dict[Expr, list[Expr]] = {}
    rest = []
    for summand in summands_of(exponential.args[0]):
        coefficient, powers = powers_of(summand)
        logs = [pair for pair in powers if isinstance(pair[0], Builtin) and pair[0].label == "log"]
        if len(logs) == 1 and logs[0][1] == 1:
            exponent = product_of(coefficient, [pair for pair in powers if pair is not logs[0]])
            exponents.setdefault(logs[0][0].args[0], []).append(exponent)
        else:
            rest.append(summand)
    factors = [Pow(base, sum_of(parts)) for base, parts in exponents.items()]
    return product([*factors, exp(sum_of(rest))] if rest else factors)


def powers_of(term: Expr) -> tuple[Fraction, Powers]:
    """A product as its coefficient and its other factors, with their whole exponents."""
    coefficient = Fraction(1)
    exponents: dict[tuple[Expr, bool], int] = {}
    pending = [(term, 1)]
    while pending:
        base, power = pending.pop()
        match base:
            case Number(value) if (value or power > 0) and abs(power) <= _LARGEST_FOLDED_EXPONENT:
                coefficient *= Fraction(value) ** power
            # 1/(1/b) is undefined where b is 0, and so is not b.
            case Mul() | Pow() if power < 0 and _has_divisor(base):
                exponents[base, False] = exponents.get((base, False), 0) + power
            case Mul():
                pending += [(factor, power) for factor in reversed(base.args)]
            case Pow(inner, Number(int() as value)) if value:
                pending.append((inner, power * value))
            case Pow() if (below := divisor(base)) is not None:
                pending.append((below, -power))
            case _:
                exponents[base, power > 0] = exponents.get((base, power > 0), 0) + power
    return coefficient, [(base, power) for (base, _), power in exponents.items()]


def _has_divisor(term: Expr) -> bool:
    return any(divisor(factor) is not None for factor in factors_of(term))


def product_of(coefficient: Fraction, powers: Powers) -> Expr:
    """One fraction, with the coefficient in it and the sign in front."""
    powers = sorted(powers, key=lambda pair: _factor_order(pair[0]))
    for position, (base, power) in enumerate(powers):
        if isinstance(base, Add) and _is_backwards(base):
            powers[position] = negated(base), power
            coefficient *= -1 if power % 2 else 1
    for position, (base, power) in enumerate(powers):
        takes_sign = coefficient < 0 and power % 2 and isinstance(base, Add)
        if takes_sign and not _is_backwards(turned := negated(base)):
            powers[position], coefficient = (turned, power), -coefficient
    if not powers:
        return Number(coefficient)
    above = [rational.power(base, power) for base, power in powers if power > 0]
    below = [rational.power(base, -power) for base, power in powers if power < 0]
    if coefficient.numerator != 1 or not above:
        above.insert(0, Number(coefficient.numerator))
    if coefficient.denominator != 1:
        below.insert(0, Number(coefficient.denominator))
    return product([*above, Pow(product(below), -1)] if below else above)


def negated(term: Expr) -> Expr:
    if isinstance(term, Add):
        return sum_of(map(_negated_summand, term.args))
    return _negated_summand(term)


def _negated_summand(term: Expr) -> Expr:
    coefficient, powers = powers_of(term)
    return product_of(-coefficient, powers)


def sum_of(terms: Iterable[Expr]) -> Expr:
    """The sum of arranged terms: simple ones first, and beginning with a positive one."""
    flat = [part for term in terms for part in (term.args if isinstance(term, Add) else (term,))]
    constant = sum(Fraction(part.value) for part in flat if isinstance(part, Number))
    parts = sorted((part for part in flat if not isinstance(part, Number)), key=_summand_order)
    if constant:
        last = constant < 0 or all(is_integer(part) and not split_sign(part)[0] for part in parts)
        parts.insert(len(parts) if last else 0, Number(constant))
    positive = next((n for n, part in enumerate(parts) if not split_sign(part)[0]), 0)
    return total([*parts[positive : positive + 1], *parts[:positive], *parts[positive + 1 :]])


def _is_backwards(term: Expr) -> bool:
    """Whether the sum is the negative of one that is usual: ρ − 1, λ − μ or −a − b."""
    parts = term.args if isinstance(term, Add) else (term,)
    others = [part for part in parts if not any(map(_traffic_rank, subterms(part)))]
    return all(split_sign(part)[0] for part in others or parts)


def _traffic_rank(term: Term) -> int:
    """-2 for an arrival rate, -1 for a load, and otherwise 0."""
    if isinstance(term, Var):
        found = _TRAFFIC.match(term.name)
    else:
        found = _TRAFFIC.match(short_name(term.label)) if isinstance(term, Call | Named) else None
    return 0 if not found else -2 if found[1] else -1


@memo
def _factor_order(factor: Expr) -> tuple[int, int, str, int]:
    size = 0
    if isinstance(factor, Pow):
        rank = _factor_order(factor.base)[0]
    elif isinstance(factor, Binder):
        rank = 7 if expectation_body(factor) is None else 3
        size = sum(1 for _ in subterms(factor))
    elif isinstance(factor, Call | Named):
        rank = _traffic_rank(factor) or (6 if "a" in factor.label.roles else 1)
    elif isinstance(factor, Builtin):
        rank = 5 if factor.args else 0
    else:
        rank = _traffic_rank(factor) or {Number: -3, Var: 2}.get(type(factor), 4)
    return rank, size, to_text(factor), factor.digest


def _summand_order(term: Expr) -> tuple[Any, ...]:
    _, powers = powers_of(term)
    keys = [(_factor_order(base), -power) for base, power in powers]
    has_integral = any(key[0] == 7 for key, _ in keys)
    has_divisor = any(power < 0 for _, power in powers)
    return has_integral, has_divisor, sum(abs(power) for _, power in powers), keys
