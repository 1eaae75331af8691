"""A defined term with its pieces and laws worked out, under sums and integrals too."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from conserva.engine.core.equality import chain, convert, flip, note_defined
from conserva.engine.core.matching import is_plain
from conserva.engine.regions.atoms import mass_at, without_mass
from conserva.engine.regions.cases import in_cases
from conserva.engine.regions.region import Found, NoFormula, Region
from conserva.engine.regions.stretches import Stretch, is_defined, simplified, stretches
from conserva.engine.steps import sides_are_defined
from conserva.kernel import Theorem, assume, discharge, generalize, rules
from conserva.kernel.definedness import defined
from conserva.kernel.rational import is_arithmetic, normal
from conserva.kernel.rules.ranges import in_range
from conserva.terms import (
    ONE,
    ZERO,
    Add,
    Aggregate,
    Call,
    Defined,
    Eq,
    Expr,
    Integral,
    Lambda,
    Mul,
    Named,
    Number,
    Pow,
    Stieltjes,
    Sum,
    Var,
    oo,
    product,
    substitute,
    tail,
    total,
)
from conserva.tidying.abbreviating import tidy


class Evaluation:
    """`atomless` says that the laws have no atoms, and `counts` has the numbers that sums run to.

    Each proof expects its term to be known as defined, and leaves its value so.
    """

    def __init__(self, atomless: bool, counts: dict[Expr, Expr]) -> None:
        self._atomless, self._counts = atomless, counts

    def of(self, region: Region, term: Expr) -> Found:
        if not region.has_steps(term):
            return Found(term, lambda: region.prove(Eq(term, term)))
        while isinstance(term, Named):
            term = term.body
        if isinstance(term, Sum):
            found = self._sum(region, term)
        elif isinstance(term, Integral):
            found = self._integral(region, term)
        elif isinstance(term, Stieltjes):
            found = self._mean(region, term)
        elif is_arithmetic(term):
            found = self._by_parts(region, term)
        elif isinstance(term, Call) and term.label in region.laws:
            found = self._then(region, region.laws[term.label](region, term))
        else:
            found = region.found(term)

        def proof() -> Theorem:
            sides_are_defined(region.ctx, theorem := found.proof())
            return theorem

        return Found(found.value, proof)

    def _then(self, region: Region, first: Found) -> Found:
        rest = self.of(region, first.value)

        def proof() -> Theorem:
            sides_are_defined(region.ctx, theorem := first.proof())
            return chain(region.ctx, theorem, rest.proof())

        return Found(rest.value, proof)

    def _by_parts(self, region: Region, term: Expr) -> Found:
        return _combined(region, term, [self.of(region, arg) for arg in term.args])

    def _sum(self, region: Region, whole: Sum) -> Found:
        count = self._counts.get(whole.hi)
        if count is None:
            j = region.ctx.fresh(whole, integer=True)
            inner, body = region.where(in_range(whole, j)), whole.at(j)
            inner = inner.where(Defined(body))
            found = in_cases(inner, body, partial(self.of, term=body))
            return _with_body(region, whole, j, found)
        counted = whole.between(whole.lo, count)
        indices = [Number(k) for k in range(whole.lo.label, count.label + 1)]

        def written_out() -> Theorem:
            ctx = region.ctx
            same = [ctx.prove(Eq(whole.hi, count))]
            convert(ctx, ctx.prove(Defined(whole)), Defined(counted), same)
            for k in indices:
                term = region.apply(ctx.by(rules.summands, counted), k)
                sides_are_defined(ctx, term)
            equation = ctx.by(rules.written_out, counted)
            return convert(ctx, equation, Eq(whole, equation.conclusion.rhs), same)

        return self._then(region, Found(total(map(whole.at, indices)), written_out))

    def _integral(self, region: Region, whole: Integral) -> Found:
        x = region.ctx.fresh(whole)
        body = whole.at(x)

        def work(inner: Region) -> Found:
            return self.of(inner.where(Defined(body)), body)

        found = list(stretches(region, x, (whole.lo, whole.hi), work, may_be_empty=True))
        parts = [_with_body(region, whole.between(lo, hi), x, each) for lo, hi, each in found]
        return _split(region, whole, found, [_unless_constant(region, x, p) for p in parts])

    def _mean(self, region: Region, whole: Stieltjes) -> Found:
        x = region.ctx.fresh(whole)
        body = whole.at(x)

        def piece(inner: Region) -> Expr:
            return simplified(inner, inner.value(body))

        def jump(lo: Expr, hi: Expr, inside: Expr) -> Expr:
            """How far the body at the upper end is from the formula before it."""
            before = ZERO if hi is oo else substitute(inside, {x: hi})
            if hi is oo or region.where(lo < hi).holds(Eq(whole.at(hi), before)):
                return ZERO
            if not is_defined(region, before):
                raise NoFormula(f"{inside!r} has a pole at {hi!r}")
            return simplified(region, region.value(whole.at(hi)) - before)

        found: list[Stretch[Expr]] = []
        for each in stretches(region, x, (whole.lo, whole.hi), piece, may_be_empty=True):
            last = found[-1] if found else None
            if last and normal(last.result - each.result) is ZERO and jump(*last) is ZERO:
                each = each._replace(lo=found.pop().lo)
            found.append(each)
        parts = [
            self._part(region, whole.between(lo, hi), x, inside, jump(lo, hi, inside))
            for lo, hi, inside in found
        ]
        return _split(region, whole, found, parts)

    def _part(self, region: Region, part: Stieltjes, x: Var, inside: Expr, jump: Expr) -> Found:
        """The integral of a body that has one formula, but for a jump at the upper end."""
        plain = part.over(x, inside).core
        point = plain if jump is ZERO else mass_at(part)
        has_atom = jump is not ZERO and not self._atomless
        above = [ONE if part.lo is ZERO else tail(part.law, part.lo)]
        above += [-tail(part.law, part.hi)] * (part.hi is not oo)
        smooth = plain if x in inside.free else _without_trivia(Mul(inside, total(above)))
        value = _without_trivia(Add(smooth, _without_trivia(Mul(jump, point)) if has_atom else 0))

        def proof() -> Theorem:
            ctx = region.ctx
            weights, parts = ((ONE,), (part,)) if jump is ZERO else ((ONE, -jump), (part, point))
            known = [] if jump is ZERO else [without_mass(region, point, self._atomless)]
            known.append(
                note_defined(ctx, region.by(rules.linearity, plain, weights, parts, False))
            )
            known += [ctx.prove(Eq(plain, smooth))] * (smooth is not plain)
            facts = tuple(t.conclusion for t in known if t.conclusion.label == "=")
            return region.by(rules.polynomial_arithmetic, Eq(part, value), facts)

        return Found(value, proof)


def _combined(region: Region, term: Expr, parts: Sequence[Found]) -> Found:
    """A sum, product or power, from values for its arguments."""
    raw = term.with_args(tuple(part.value for part in parts))
    value = _without_trivia(raw)

    def proof() -> Theorem:
        ctx, same = region.ctx, region.ctx.by(rules.algebra, term, term)
        theorem = convert(ctx, same, Eq(term, raw), [part.proof() for part in parts])
        sides_are_defined(ctx, theorem)
        return chain(ctx, theorem, ctx.by(rules.algebra, raw, value))

    return Found(value, proof)


def _without_trivia(term: Expr) -> Expr:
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
        weight if rest is ONE else _without_trivia(Mul(weight, rest))
        for rest, weight in sums.items()
    )
    return total(part for part in parts if part is not ZERO)


def _with_body(region: Region, whole: Aggregate, x: Var, body: Found) -> Found:
    """`body` was found within the range, and where the old body is defined."""
    new = whole.over(x, body.value)

    def proof() -> Theorem:
        ctx, is_due = region.ctx, Defined(whole.at(x))
        sides_are_defined(ctx.assuming(is_due), assume(is_due))
        pointwise = flip(ctx.assuming(in_range(whole, x)).assuming(is_due), body.proof())
        ctx.remember(generalize(x, discharge(in_range(whole, x), discharge(is_due, pointwise))))
        return flip(ctx, note_defined(ctx, region.by(rules.agreement_where_defined, new, whole)))

    return Found(new, proof)


def _unless_constant(region: Region, x: Var, part: Found) -> Found:
    """The integral of a constant is worked out, if that constant is known to be defined."""
    whole = part.value
    assert isinstance(whole, Integral)
    height = whole.at(x)
    if x in height.free or not all(map(region.ctx.recall, defined(height))):
        return part
    value = _without_trivia(Mul(simplified(region, whole.hi - whole.lo), height))

    def proof() -> Theorem:
        ctx, line = region.ctx, Lambda([x], Mul(x, height))
        taken = region.by(rules.fundamental_theorem, whole, line, -oo, oo)
        return chain(
            ctx, part.proof(), taken, region.by(rules.algebra, taken.conclusion.rhs, value)
        )

    return Found(value, proof)


def _split(
    region: Region, whole: Aggregate, found: Sequence[Stretch[Any]], parts: Sequence[Found]
) -> Found:
    """The integral, from values for its parts."""
    if len(parts) == 1:
        return parts[0]
    cut = found[0].hi
    halves = Add(whole.between(whole.lo, cut), whole.between(cut, whole.hi))
    rest = _combined(
        region, halves, [parts[0], _split(region, halves.args[1], found[1:], parts[1:])]
    )
    first: Callable[[], Theorem] = partial(region.by, rules.splitting, whole, cut, False)
    return Found(
        rest.value, lambda: chain(region.ctx, note_defined(region.ctx, first()), rest.proof())
    )
