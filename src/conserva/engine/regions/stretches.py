"""Cutting a range at the points where a calculation changes its course."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from conserva.engine.core.context import attempt
from conserva.engine.core.equality import chain
from conserva.engine.core.polynomials import as_fraction, factored, factorization, on, separate
from conserva.engine.core.recognizing import is_sqrt
from conserva.engine.regions.region import Found, NoFormula, Region, Undecided
from conserva.engine.tactics.algebra.inverses import roots
from conserva.kernel import Theorem, rules
from conserva.kernel.definedness import defined
from conserva.kernel.rational import atoms, difference, normal
from conserva.terms import (
    Eq,
    Expr,
    Lambda,
    Limit,
    Number,
    Relation,
    Var,
    oo,
    substitute,
    subterms,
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


def inner_point(lo: Expr, hi: Expr) -> Expr:
    return normal(hi - 1 if lo is -oo else lo + 1 if hi is oo else (lo + hi) / 2)


def is_defined(region: Region, term: Expr) -> bool:
    return all(isinstance(each, Relation) and region.decides(each) for each in defined(term))


def simplified(region: Region, term: Expr) -> Expr:
    """As short as it readily gets, in the field's order, with √(x²) and log(exp(x)) undone."""
    written, term = term.core, normal(term.core)
    if any(is_sqrt(part) or part.label == "log" for part in subterms(term)):
        value = attempt(region.ctx.value, term)
        # The context may hold equations, whose use would only make two forms of one value.
        if value and value.free <= term.free and _is_simpler(value, term):
            term = value if region.follows(Eq(value, term)) else term
    return min((tidy(each).core for each in (term, factored(term), written)), key=_length)


def _length(term: Expr) -> int:
    return 1 + sum(map(_length, term.args))


def _is_simpler(value: Expr, term: Expr) -> bool:
    def weight(each: Expr) -> int:
        return 0 if isinstance(each, Number) else sum(bool(atom.args) for atom in atoms(each))

    return weight(value) < weight(term)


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
