"""Cutting a range at the points where a calculation changes its course."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from conserva.engine.core.context import attempt
from conserva.engine.core.equality import chain
from conserva.engine.core.polynomials import (
    as_fraction,
    factorization,
    linear_in,
    on,
    separate,
)
from conserva.engine.regions.region import Found, NoFormula, Region, Undecided
from conserva.engine.regions.shortening import simplified
from conserva.engine.tactics.algebra.inverses import roots
from conserva.kernel import Theorem, rules
from conserva.kernel.definedness import defined
from conserva.kernel.rational import difference, normal
from conserva.terms import (
    ONE,
    Eq,
    Expr,
    Lambda,
    Limit,
    Relation,
    Sum,
    Var,
    is_integer,
    oo,
    substitute,
    within,
)
from conserva.tidying.abbreviating import tidy

T = TypeVar("T")


class Stretch(NamedTuple, Generic[T]):
    """An open interval, and what a calculation gives all along it."""

    lo: Expr
    hi: Expr
    result: T


def stretches(
    region: Region,
    x: Var,
    ends: tuple[Expr, Expr],
    work: Callable[[Region], T],
    *,
    backwards: bool = False,
    may_be_empty: bool = False,
) -> Iterator[Stretch[T]]:
    """From left to right. Comparisons that are not of x stay Undecided.

    Stretches that may be empty spare an integral the cases in which two cuts coincide.
    """
    lo, hi = ends
    try:
        result = work(region.where(within(lo, x, hi)))
    except Undecided as undecided:
        if x not in undecided.relation.free:
            raise
        cut = _cut(region, x, ends, undecided.relation, may_be_empty)
    else:
        yield Stretch(lo, hi, result)
        return
    for part in [(lo, cut), (cut, hi)][:: -1 if backwards else 1]:
        yield from stretches(region, x, part, work, backwards=backwards, may_be_empty=may_be_empty)


def _cut(
    region: Region, x: Var, ends: tuple[Expr, Expr], relation: Relation, may_be_an_end: bool
) -> Expr:
    """A point of the range at which the relation may turn."""
    (lo, hi), gap = ends, difference(*relation.args)

    def is_before(a: Expr, b: Expr) -> bool:
        if a is -oo or b is oo:
            return True
        if region.follows(b <= a):
            return False
        return (may_be_an_end and region.follows(a <= b)) or region.decides(a < b)

    for root in map(normal, roots(region.where(within(lo, x, hi)).ctx, gap, x)):
        if is_defined(region, root):
            root = simplified(region, root)
            is_beyond = hi is not oo and region.follows(hi <= root)
            if not is_beyond and is_before(lo, root) and is_before(root, hi):
                return root
    # With no root inside, its sign hangs on a coefficient.
    for factor, _ in factorization(as_fraction(gap)[0])[1]:
        for weight, _ in separate(factor, on(x)) if x in factor.free else [(factor, factor)]:
            _ = region.decides(weight > 0) or region.decides(weight < 0)
    _ = region.decides(substitute(relation, {x: inner_point(lo, hi)}))
    raise NoFormula(f"{tidy(relation)!r} could not be solved for {x!r}")


def last_before_a_turn(region: Region, whole: Sum, j: Var, relation: Relation) -> Expr | None:
    """The index of a sum after which a bound on that index turns, if it lies within the range."""
    line = linear_in(difference(*relation.args), j, on(j))
    if line is None or line[0] not in (ONE, -ONE) or not is_integer(line[1]):
        return None
    root = normal(-line[1] * line[0])
    turns_after = (relation.op == "<=") == (line[0] is ONE)
    for last in map(tidy, (root, normal(root - 1))[:: 1 if turns_after else -1]):
        is_inside = region.follows(whole.lo <= last + 1) and region.follows(last <= whole.hi)
        if is_inside and not (region.follows(last < whole.lo) or region.follows(whole.hi <= last)):
            return last
    return None


def inner_point(lo: Expr, hi: Expr) -> Expr:
    return normal(hi - 1 if lo is -oo else lo + 1 if hi is oo else (lo + hi) / 2)


def is_defined(region: Region, term: Expr) -> bool:
    return all(isinstance(each, Relation) and region.decides(each) for each in defined(term))


def limit_from_below(region: Region, limit: Expr) -> Found:
    """The law for such a limit: that of the piece which holds last."""
    assert isinstance(limit, Limit) and limit.side < 0
    x = region.ctx.fresh(limit)
    body = limit.at(x)
    mark, _, piece = next(
        stretches(region, x, (-oo, limit.point), lambda near: near.value(body), backwards=True)
    )
    value = substitute(piece, {x: limit.point})
    if not is_defined(region, value):
        raise NoFormula(f"{tidy(piece)!r} has no finite limit as {x!r} rises to {limit.point!r}")

    def proof() -> Theorem:
        plain = limit.over(x, piece).core
        taken = attempt(region.by, rules.limit_laws, plain, ()) or region.ctx.prove(
            Eq(plain, value)
        )
        region.ctx.by(rules.presupposition, taken.conclusion, defined(plain)[0])
        return chain(
            region.ctx, region.by(rules.eventual_agreement, limit, Lambda([x], piece), mark), taken
        )

    return Found(value, proof)
