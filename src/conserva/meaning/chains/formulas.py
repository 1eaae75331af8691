"""The unknowns of the model, replaced by their proved formulas at one chain's parameters."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import count
from typing import Any, NamedTuple

from conserva.kernel import Theorem
from conserva.kernel.rational import difference
from conserva.meaning.chains import laws
from conserva.meaning.chains.chain import Chain
from conserva.meaning.systems.pinning import provided
from conserva.printing.layout import factors_of
from conserva.queueing import chains
from conserva.terms import (
    ZERO,
    Add,
    Binder,
    Call,
    Expr,
    ForAll,
    Formula,
    Implies,
    Number,
    Piecewise,
    Sum,
    Term,
    Var,
    is_integer,
    oo,
    product,
    substitute,
    subterms,
    total,
    transform,
)

_RATES = (chains.birth.signature, chains.death.signature)
_ANY = Var("#argument", integer=True)


class _Stretch(NamedTuple):
    """The states from lo to hi, which have one formula."""

    lo: Expr
    hi: Expr
    formula: Expr  # in _ANY


def _gap(upper: Expr, lower: Expr) -> float | None:
    """upper − lower, if that is plain."""
    if oo in (upper, lower):
        return 0 if upper is lower else float("inf") if upper is oo else -float("inf")
    gap = difference(upper.core, lower.core)
    return float(gap.value) if isinstance(gap, Number) else None


class Formulas:
    """Gathers the theorems that it draws on."""

    def __init__(self, chain: Chain, kind: str) -> None:
        self._chain, self._kind = chain, kind
        self._variables = count()
        self.theorems: dict[Theorem, None] = {}

    def conditions(self) -> list[Formula]:
        """What the chain must meet for any of its formulas to hold."""
        found = (self.put(self._at(each)) for each in laws.conditions_of(self._kind))
        return [_whatever_the_state(each) for each in found]

    def put(self, term: Any) -> Any:
        if not any(p.label in laws.QUANTITIES or p.label in _RATES for p in subterms(term)):
            return term
        if isinstance(term, Sum) and (summed := self._over_states(term)) is not None:
            return summed
        if isinstance(term, Binder):
            variable = Var(f"#c{next(self._variables)}", term.label.integer)
            outside = map(self.put, term.args[1:])
            return term.with_args(
                term.bind([variable], [self.put(term.at(variable))], *outside).args
            )
        if term.label in _RATES:
            rate = self._chain.birth if term.label == _RATES[0] else self._chain.death
            return self._rate_at(rate, term.args[0])
        if term.label == chains.p.signature:
            return self._in_state(term.args[0])
        if term.label in laws.QUANTITIES:
            return self._quantity(term)
        return term.with_args(tuple(map(self.put, term.args)))

    def _rate_at(self, rate: Callable[[Expr], Expr], state: Expr) -> Expr:
        """The ratio test takes the formula of a rate between the states too."""
        return rate(state) if is_integer(state) else substitute(rate(_ANY), {_ANY: state})

    def _at(self, term: Any, argument: Expr = _ANY) -> Any:
        """A term of the library, at this chain's parameters and at the quantity's argument."""
        return substitute(term, {**self._chain.values, _ANY: argument})

    def _equations(self, general: Expr) -> list[tuple[list[Formula], Expr]]:
        law = laws.law_of(self._kind, general)
        self.theorems[law] = None
        return list(laws.equations_in(law, general))

    def _quantity(self, term: Call) -> Expr:
        ((guards, value),) = self._equations(term.with_args((_ANY,) * len(term.args)))
        value = self.put(self._at(value, *term.args))
        return reduce(provided, [self._at(each, *term.args) for each in guards], value)

    def _stretches(self) -> list[_Stretch]:
        stretches = []
        for (lower, *upper), formula in self._equations(chains.p(_ANY)):
            lo, hi = lower.args[0], upper[0].args[1] if upper else oo
            stretches.append(_Stretch(self._at(lo), self._at(hi), self._at(formula)))
        return stretches

    def _in_state(self, state: Expr) -> Expr:
        """It is 0 off the range."""
        if state is ZERO:
            own = [value for guards, value in self._equations(chains.p(0)) if not guards]
            if own:
                return self.put(self._at(own[0]))
        value = ZERO
        for stretch in reversed(self._stretches()):
            gaps = self._gaps(stretch, state, state)
            if not any(gap is not None and gap < 0 for gap in gaps):
                inside = self.put(substitute(stretch.formula, {_ANY: state}))
                bounds = (stretch.lo <= state, state <= stretch.hi)
                for gap, bound in reversed([*zip(gaps, bounds, strict=True)]):
                    inside = inside if gap is not None else Piecewise(inside, bound, value)
                value = inside
        return value

    def _gaps(self, stretch: _Stretch, lo: Expr, hi: Expr) -> tuple[float | None, float | None]:
        """How far a range lies within a stretch at each end, or a number of the same sign."""
        lower, upper = _gap(lo, stretch.lo), _gap(stretch.hi, hi)
        if lower is None and (lo is ZERO or lo is self._chain.last):  # 1 ≤ c ≤ K
            lower = -1 if lo is ZERO else 0
        if upper is None and hi is self._chain.last:
            upper = -1
        if upper is None and lo is not hi and _gap(self._chain.last, hi) == 1:
            upper = -1  # c − 1 ≤ K − 1, and where they are equal either end will do
        return lower, upper

    def _over_states(self, whole: Sum) -> Expr | None:
        """A sum of p(n) times something, stretch by stretch."""
        n = Var(f"#c{next(self._variables)}", integer=True)
        factors = list(factors_of(whole.at(n)))
        if chains.p(n) not in factors:
            return None
        factors.remove(chains.p(n))
        parts = []
        for stretch in self._stretches():
            if (_gap(whole.lo, stretch.hi) or 0) > 0 or (_gap(stretch.lo, whole.hi) or 0) > 0:
                continue
            own = _all_factors(substitute(stretch.formula, {_ANY: n}))
            constant = [self.put(each) for each in own if n not in each.free]
            body = self.put(product([*factors, *(each for each in own if n in each.free)]))
            parts.append(product([*constant, self._within(stretch, whole, Sum(body, (n, 0, 0)))]))
        return total(parts)

    def _within(self, stretch: _Stretch, whole: Sum, summed: Sum) -> Expr:
        """The sum over the states that the range and the stretch have in common."""
        lower, upper = self._gaps(stretch, whole.lo, whole.hi)

        def starting(lo: Expr) -> Expr:
            own, other = (
                _from(stretch.lo, summed.between(lo, hi)) for hi in (whole.hi, stretch.hi)
            )
            if upper is None:
                return Piecewise(own, whole.hi <= stretch.hi, other)
            return own if upper >= 0 else other

        if lower is None:
            return Piecewise(starting(whole.lo), stretch.lo <= whole.lo, starting(stretch.lo))
        return starting(whole.lo if lower >= 0 else stretch.lo)


def _from(first: Expr, whole: Sum) -> Sum:
    """The same sum, with the states counted from this one."""
    if first is ZERO:
        return whole
    k = Var("#beyond", integer=True)
    lo, hi = (_less(end, first) for end in (whole.lo, whole.hi))
    body = transform(whole.at(first + k), {Add(first + k, -first): k}.get)
    return Sum(body, (k, lo, hi))


def _less(end: Expr, first: Expr) -> Expr:
    gap = oo if end is oo else difference(end.core, first.core)
    return gap if gap is oo or isinstance(gap, Number) else end - first


def _all_factors(term: Expr) -> list[Expr]:
    parts = factors_of(term)
    return [term] if len(parts) == 1 else [each for part in parts for each in _all_factors(part)]


def _whatever_the_state(condition: Term) -> Any:
    """What is said of a constant rate needs no quantifier."""
    if isinstance(condition, ForAll) and isinstance(body := condition.args[0], Implies):
        return condition if body.consequence.loose else body.consequence
    return condition
