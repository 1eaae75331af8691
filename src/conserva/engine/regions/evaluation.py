"""A defined term with its pieces and laws worked out, under sums and integrals too."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from conserva.engine.core.equality import chain, convert, flip, note_defined
from conserva.engine.regions.atoms import mass_at, without_mass
from conserva.engine.regions.cases import in_cases
from conserva.engine.regions.region import Found, NoFormula, Region, Undecided
from conserva.engine.regions.shortening import simplified, without_trivia
from conserva.engine.regions.stretches import Stretch, is_defined, last_before_a_turn, stretches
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
    Stieltjes,
    Sum,
    Var,
    oo,
    substitute,
    tail,
    total,
)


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
            if found.value is not term.core and region.has_steps(found.value):
                found = self._then(region, found)  # the chosen piece has a sum or an integral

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
            return self._general_sum(region, whole)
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

    def _general_sum(self, region: Region, whole: Sum) -> Found:
        j = region.ctx.fresh(whole, integer=True)
        body = whole.at(j)
        inner = region.where(in_range(whole, j)).where(Defined(body))
        try:
            found = self.of(inner, body)
        except Undecided as undecided:
            if last := last_before_a_turn(region, whole, j, undecided.relation):
                halves = whole.between(whole.lo, last), whole.between(last + 1, whole.hi)
                return _cut(region, whole, last, halves, [self.of(region, h) for h in halves])
            found = in_cases(inner, body, partial(self.of, term=body))
        new = _with_body(region, whole, j, found)
        if found.value is not ZERO:
            return new
        nothing = partial(region.by, rules.linearity, new.value, (), (), False)
        return Found(ZERO, lambda: chain(region.ctx, new.proof(), nothing()))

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
        smooth = plain if x in inside.free else without_trivia(Mul(inside, total(above)))
        value = without_trivia(Add(smooth, without_trivia(Mul(jump, point)) if has_atom else 0))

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
    value = without_trivia(raw)

    def proof() -> Theorem:
        ctx, same = region.ctx, region.ctx.by(rules.algebra, term, term)
        theorem = convert(ctx, same, Eq(term, raw), [part.proof() for part in parts])
        sides_are_defined(ctx, theorem)
        return chain(ctx, theorem, ctx.by(rules.algebra, raw, value))

    return Found(value, proof)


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
    value = without_trivia(Mul(simplified(region, whole.hi - whole.lo), height))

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
    halves = whole.between(whole.lo, cut), whole.between(cut, whole.hi)
    rest = _split(region, halves[1], found[1:], parts[1:])
    return _cut(region, whole, cut, halves, [parts[0], rest])


def _cut(
    region: Region, whole: Aggregate, cut: Expr, halves: Sequence[Expr], parts: Sequence[Found]
) -> Found:
    both = _combined(region, Add(*halves), parts)

    def proof() -> Theorem:
        first = note_defined(region.ctx, region.by(rules.splitting, whole, cut, False))
        return chain(region.ctx, first, both.proof())

    return Found(both.value, proof)
