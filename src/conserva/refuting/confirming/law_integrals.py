"""Tails, densities and expectations under an instance's laws, as plain integrals.

Every range is cut where a law or a piece changes its formula. One point then stands for a
whole piece, and tells which formula holds there.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from conserva.engine.core.context import attempt
from conserva.engine.core.polynomials import linear_in, on, separate, terms_of
from conserva.engine.core.recognizing import is_sqrt
from conserva.kernel.definedness import defined
from conserva.kernel.rational import atoms, normal
from conserva.queueing import symbols
from conserva.queueing.model import Queue
from conserva.refuting.confirming.enclosure import Unsettled
from conserva.refuting.confirming.exact import folded, worked_out
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.confirming.named_laws import Law
from conserva.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Abs,
    Binder,
    Bound,
    Expr,
    HasDensity,
    Infinity,
    Integral,
    Max,
    Min,
    Mul,
    Number,
    Piecewise,
    Pow,
    Stieltjes,
    Term,
    Var,
    is_finite,
    oo,
    product,
    replace,
    sqrt,
    substitute,
    subterms,
    total,
    transform,
)

HIGHEST_POWER = 40

Place: TypeAlias = Fraction | float  # a float is an infinity
Places: TypeAlias = Mapping[Expr, Place | None]  # for each variable in scope, a point of its piece

_size = Var("#law")


def mentions_a_law(term: Term) -> bool:
    signatures = (symbols.service_law.signature, symbols.density.signature)
    return any(part.label in signatures for part in subterms(term))


def as_plain_integrals(term: Expr, instance: Instance) -> Expr | None:
    """An equal term that mentions no law. It is given at the instance."""
    if not mentions_a_law(term):
        return term
    try:
        return worked_out(_Integrator(instance, term).plain(term, {}))
    except Unsettled:
        return None


class _Integrator:
    def __init__(self, instance: Instance, whole: Expr) -> None:
        self.laws = {index: law for index in instance.laws if (law := instance.law(index))}
        ends = [end for law in self.laws.values() for end in law.breaks]
        indices = [law.arguments[0] for law in self.laws.values() if "Pareto" in law.name]
        if not all(isinstance(each, Number) for each in ends + indices):
            raise Unsettled("a law is not given in numbers")
        switches = (_switch(each) for each in subterms(whole) if isinstance(each, Piecewise))
        cuts = {found[1] for found in switches if found}
        self.breaks = sorted({Fraction(end.label) for end in ends} | cuts)

    def plain(self, term: Expr, places: Places) -> Expr:
        if not mentions_a_law(term):
            return term
        if isinstance(term, Piecewise) and (piece := self._chosen(term, places)):
            return self.plain(piece, places)
        if isinstance(term, Integral | Stieltjes):
            lo, hi = (_tidy(self.plain(end, places)) for end in (term.lo, term.hi))
            if lo is oo or hi is -oo:
                raise Unsettled("the range runs backwards")
            x = Var(f"#piece{len(places)}")
            if isinstance(term, Stieltjes):
                return self._expectation(term.law, x, term.at(x), lo, hi, places)
            return self._integral(x, term.at(x), lo, hi, places)
        if term.label == "tail":
            return _tail(self._law(term.args[0]), _tidy(self.plain(term.args[1], places)), places)
        if term.label == symbols.density.signature:
            law = self._law(Queue()[term.args[0]].law)
            return _density(law, _tidy(self.plain(term.args[1], places)), places)
        if isinstance(term, Binder) or term.label == symbols.service_law.signature:
            raise Unsettled("no formula for a part of it")
        return folded(term.with_args(tuple([self.plain(arg, places) for arg in term.args])))

    def _chosen(self, whole: Piecewise, places: Places) -> Expr | None:
        found = _switch(whole)
        if not found or found[1] not in self.breaks or (place := places.get(found[0])) is None:
            return None
        condition = replace(whole.condition, {found[0]: Number(Fraction(place))})
        return {TRUE: whole.then, FALSE: whole.otherwise}.get(worked_out(condition.core))

    def _law(self, service: Expr) -> Law:
        if service.label != symbols.service_law.signature or service.args[0] not in self.laws:
            raise Unsettled("a law is open")
        return self.laws[service.args[0]]

    def _expectation(
        self, service: Expr, x: Var, body: Expr, lo: Expr, hi: Expr, places: Places
    ) -> Expr:
        law = self._law(service)
        if law.family.atomless:
            lo, hi = _clipped(law, lo, places), _clipped(law, hi, places)
            if lo is hi and isinstance(lo, Number):
                return ZERO
            if _place(lo, places) is None or _place(hi, places) is None:
                if moments := self._moments(law, x, body, lo, hi, places):
                    return moments
                f = _at(_support(law).at(_size), x)
            else:
                f = symbols.density(service.args[0], x)
            return self._integral(x, body * f, lo, hi, places)
        start, end = _known_place(lo, places), _known_place(hi, places)
        return total(
            sign * mass * self.plain(worked_out(substitute(body, {x: size})), places)
            for size, mass in law.atoms
            if (sign := (start < size.label) - (end < size.label))
        )

    def _moments(
        self, law: Law, x: Var, body: Expr, lo: Expr, hi: Expr, places: Places
    ) -> Expr | None:
        """Of a polynomial, between two points of the support."""
        polynomial = None if defined(body) or not is_finite(hi) else attempt(normal, body)
        if polynomial is None:
            return None
        parts = []
        for weight, part in separate(polynomial, on(x)):
            powers = dict(next(iter(terms_of(part))))
            if (n := powers.pop(x, 0)) > HIGHEST_POWER or powers:
                return None
            rise = _law_primitive(law, n, hi) - _law_primitive(law, n, lo)
            parts.append(self.plain(weight, places) * rise)
        return total(parts)

    def _integral(self, x: Var, body: Expr, lo: Expr, hi: Expr, places: Places) -> Expr:
        start, end = _place(lo, places), _place(hi, places)
        if start is None or end is None:
            return self._piece(x, body, lo, hi, {**places, x: None})
        # An end that moves is placed only among the breaks, and not among these further turns.
        is_fixed = all(isinstance(each, Number | Infinity) for each in (lo, hi))
        lines = _moving_sizes(body, x) if is_fixed else {}
        turns = {(cut - b) / a for cut in self.breaks for a, b in lines.values()} | {*self.breaks}
        cuts = [cut for cut in sorted(turns) if min(start, end) < cut < max(start, end)]
        if start > end:
            cuts.reverse()
        stops = [(lo, start), *((Number(cut), cut) for cut in cuts), (hi, end)]

        def within(place: Place) -> Places:
            return {**places, **{size: a * place + b for size, (a, b) in lines.items()}, x: place}

        return total(
            self._piece(x, body, a, b, within(_between(first, second)))
            for (a, first), (b, second) in pairwise(stops)
        )

    def _piece(self, x: Var, body: Expr, lo: Expr, hi: Expr, places: Places) -> Expr:
        if (primitive := self._primitive(x, body, is_finite(hi), places)) and is_finite(lo):
            at_end = substitute(primitive, {x: hi}) if is_finite(hi) else ZERO
            return at_end - substitute(primitive, {x: lo})
        plain = _with_safe_roots(worked_out(self.plain(body, places)), x, lo, hi)
        return _without_pole(x, plain, lo, hi)

    def _primitive(self, x: Var, body: Expr, is_bounded: bool, places: Places) -> Expr | None:
        """For sums of xⁿ, xⁿ·f(x) and xⁿ·F̄(x). On an endless range, one that tends to 0."""
        place = places[x]
        polynomial = None if defined(body) or place is None else attempt(normal, body)
        if polynomial is None or place is None:
            return None
        parts = []
        for weight, part in separate(polynomial, on(x)):
            powers = dict(next(iter(terms_of(part))))
            n = powers.pop(x, 0)
            if n > HIGHEST_POWER or sum(powers.values()) > 1:
                return None
            if (one := self._of_monomial(x, n, next(iter(powers), ONE), is_bounded, place)) is None:
                return None
            parts.append(self.plain(weight, places) * one)
        return total(parts)

    def _of_monomial(
        self, x: Var, n: int, factor: Expr, is_bounded: bool, place: Place
    ) -> Expr | None:
        rise = x ** (n + 1) / (n + 1)
        if factor is ONE:
            return rise if is_bounded else None
        is_tail = factor.label == "tail"
        if not (is_tail or factor.label == symbols.density.signature) or factor.args[1] is not x:
            return None
        law = self._law(factor.args[0] if is_tail else Queue()[factor.args[0]].law)
        level = _tail(law, x, {x: place}) if is_tail else _density(law, x, {x: place})
        if not law.family.atomless or _clipped(law, x, {x: place}) is not x:
            return level * rise  # the level is constant here, and 0 on an endless range
        if not is_bounded and (index := law.tail_index) and index.label <= n + is_tail:
            return None
        if is_tail:  # by parts
            return level * rise + _law_primitive(law, n + 1, x) / (n + 1)
        return _law_primitive(law, n, x)


def _line(term: Expr) -> tuple[Expr, Fraction, Fraction] | None:
    """The variable v and the numbers a and b, if the term is a·v + b."""
    polynomial = None if defined(term) else attempt(normal, term)
    match polynomial and atoms(polynomial):
        case (Var() | Bound() as variable,) if polynomial:
            match linear_in(polynomial, variable):
                case (Number(slope), Number(offset)):
                    return variable, Fraction(slope), Fraction(offset)
    return None


def _moving_sizes(body: Expr, x: Var) -> dict[Expr, tuple[Fraction, Fraction]]:
    """The sizes a·x + b at which the body looks at a law, each with its a and b."""
    sizes = (
        size
        for part in subterms(body)
        if isinstance(part, Stieltjes) or part.label == "tail"
        for size in part.args[1:3]
    )
    lines = ((size, _line(size)) for size in sizes if x in size.free and not size.loose)
    return {_tidy(size): line[1:] for size, line in lines if line and line[0] is x}


def _switch(whole: Piecewise) -> tuple[Expr, Fraction] | None:
    """The one variable that picks the piece, and the value at which the piece changes."""
    line = _line(whole.args[0] - whole.args[1])
    return line and (line[0], -line[2] / line[1])


def _with_safe_roots(body: Expr, x: Var, lo: Expr, hi: Expr) -> Expr:
    """Where a radicand falls to 0 at an end of the range, an interval may reach below 0."""
    if not (isinstance(lo, Number) and isinstance(hi, Number)):
        return body

    def visit(part: Term) -> Expr | None:
        line = _line(part.args[0]) if is_sqrt(part) else None
        if line and line[0] is x and min(line[1] * end.value + line[2] for end in (lo, hi)) == 0:
            return sqrt(Abs(part.args[0]))
        return None

    return transform(body, visit)


def _tidy(end: Expr) -> Expr:
    """So that x − x is seen to be 0."""
    return end if defined(end) else attempt(normal, end) or end


def _place(term: Expr, places: Places) -> Place | None:
    if isinstance(term, Infinity):
        return term.label * math.inf
    return Fraction(term.value) if isinstance(term, Number) else places.get(term)


def _known_place(term: Expr, places: Places) -> Place:
    place = _place(term, places)
    if place is None:
        raise Unsettled("it is not known which formula of a law holds")
    return place


def _between(first: Place, second: Place) -> Place:
    low, high = sorted([first, second])
    return high - 1 if low == -math.inf else low + 1 if high == math.inf else (low + high) / 2


def _support(law: Law) -> HasDensity:
    density = law.density(Queue()[1])
    if density is None:
        raise Unsettled("the law has no density")
    return density


def _clipped(law: Law, size: Expr, places: Places) -> Expr:
    """The nearest point of the support."""
    support, place = _support(law), _place(size, places)
    if place is None:
        above = Max(size, support.lo)
        return Min(above, support.hi) if is_finite(support.hi) else above
    if place < _known_place(support.lo, {}):
        return support.lo
    return support.hi if place > _known_place(support.hi, {}) else size


def _tail(law: Law, size: Expr, places: Places) -> Expr:
    if not law.family.atomless:
        place = _known_place(size, places)
        return worked_out(total(mass for at, mass in law.atoms if place < at.label))
    support, size = _support(law), _clipped(law, size, places)
    if size is support.lo or size is support.hi:
        return ONE if size is support.lo else ZERO
    last = _law_primitive(law, 0, support.hi) if is_finite(support.hi) else ZERO
    return last - _law_primitive(law, 0, size)


def _density(law: Law, size: Expr, places: Places) -> Expr:
    support = _support(law)
    if _known_place(size, places) == 0:
        raise Unsettled("a density need have no value at 0")
    return _at(support.at(_size), size) if _clipped(law, size, places) is size else ZERO


def _law_primitive(law: Law, n: int, size: Expr) -> Expr:
    return _at(law.primitive(n, _size), size)


def _at(formula: Expr, size: Expr) -> Expr:
    return substitute(_rounding_proof(worked_out(formula)), {_size: size})


def _rounding_proof(term: Expr) -> Expr:
    """A law takes roots only of what is not negative, but an interval may reach below 0."""
    if _size not in term.free:
        return term
    if isinstance(term, Integral):
        return term.between(Abs(_rounding_proof(term.lo)), term.hi)
    term = term.with_args(tuple(map(_rounding_proof, term.args)))
    match term:
        case Pow(base, Number(Fraction() as exponent)) if exponent > 0:
            return Abs(base) ** exponent
    return term


def _without_pole(x: Var, body: Expr, lo: Expr, hi: Expr) -> Expr:
    """∫₀ʰ xᶜ·g(x) dx, for −1 < c < 0, is ∫ g(u^(1/(c + 1))) du/(c + 1) up to hᶜ⁺¹."""
    factors = _factors(body)
    poles = [f for f in factors if isinstance(f, Pow) and f.base is x and _is_mild(f.exponent)]
    if lo is not ZERO or not poles or not (hi is oo or (isinstance(hi, Number) and hi.value > 0)):
        return Integral(body, (x, lo, hi)).core
    factors.remove(poles[0])
    order, cut = poles[0].exponent.label + 1, ONE if hi is oo else hi
    flat = substitute(product(factors), {x: x ** Number(1 / order)})
    head = Integral(flat, (x, 0, cut ** Number(order))).core / Number(order)
    return head + Integral(body, (x, cut, oo)).core if hi is oo else head


def _is_mild(exponent: Expr) -> bool:
    return isinstance(exponent, Number) and -1 < exponent.value < 0


def _factors(term: Expr) -> list[Expr]:
    return [f for arg in term.args for f in _factors(arg)] if isinstance(term, Mul) else [term]
