"""Sums of the weights of a chain: that a total is positive, and series of running products."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from conserva.engine.core.context import Context
from conserva.engine.core.equality import note_defined
from conserva.engine.core.registry import evaluates, proves
from conserva.engine.core.search import attempt, successes
from conserva.engine.tactics.sums.hypergeometric import MAX_OFFSET, as_a_part, has_plain_product
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms, is_arithmetic
from conserva.printing.layout import divisor
from conserva.support.memory import memo
from conserva.terms import (
    Add,
    Eq,
    Expr,
    Formula,
    Mul,
    Ne,
    Number,
    Pow,
    Relation,
    Sum,
    Term,
    oo,
    subterms,
)


@proves(Relation, rank=14)
def with_its_totals_positive(ctx: Context, goal: Relation) -> Theorem | None:
    """A total of positive terms is positive as it is written, which its closed form may hide."""
    if ctx.in_passing or not _has_geometric_sum(goal):
        return None
    powers = (part for part in subterms(goal) if isinstance(part, Pow) and not part.loose)
    divisors = dict.fromkeys(each.base for each in powers if divisor(each))
    totals = [each for each in divisors if isinstance(each, Add) and _has_geometric_sum(each)]
    known = [*successes(partial(_not_zero, ctx), sorted(totals, key=_subtracts))]
    if not known:
        return None
    with ctx.search.at_most(1, "positive totals", goal):
        return ctx.knowing(*known).prove(goal)


@memo
def _has_geometric_sum(term: Term) -> bool:
    if isinstance(term, Sum):
        return isinstance(term.args[0], Pow) and term.hi is not oo and bool(term.hi.free)
    return any(map(_has_geometric_sum, term.args))


def _not_zero(ctx: Context, total: Expr) -> Theorem:
    """A difference is taken for what is left of a whole without the share of a last term."""
    known = [each.conclusion for each in _signs(ctx, total)]
    if not _subtracts(total):
        return ctx.by(rules.rule_of_signs, Ne(total, 0), -total, known)
    sums = [atom for atom in atoms(total) if isinstance(atom, Sum) and _has_geometric_sum(atom)]
    known += [fact for whole in sums for fact in _with_its_last_term(ctx, whole)]
    return ctx.by(rules.polynomial_arithmetic, Ne(total, 0), known)


def _with_its_last_term(ctx: Context, whole: Sum) -> list[Formula]:
    split = note_defined(ctx, ctx.by(rules.splitting, whole, whole.hi - 1, False))
    before, last = split.conclusion.rhs.args
    others = ctx.by(rules.positivity, before, False), ctx.prove(Eq(last, whole.at(whole.hi)))
    return [each.conclusion for each in (split, *others)]


def _subtracts(term: Expr) -> bool:
    if isinstance(term, Number):
        return term.value < 0
    parts = term.args[:1] if isinstance(term, Pow) else term.args
    return is_arithmetic(term) and any(map(_subtracts, parts))


def _signs(ctx: Context, term: Expr) -> Iterator[Theorem]:
    if isinstance(term, Add | Mul | Pow) and is_arithmetic(term):
        for part in term.args[:1] if isinstance(term, Pow) else term.args:
            yield from _signs(ctx, part)
    elif isinstance(term, Sum):
        strictly = attempt(ctx.by, rules.positivity, term, True)
        yield strictly or ctx.by(rules.positivity, term, False)
    elif not isinstance(term, Number):
        yield ctx.prove(term > 0)


@evaluates(Sum, rank=33)
def product_series_from_zero(ctx: Context, whole: Sum) -> Theorem | None:
    """Series of a running product have no closed form, and can be compared only from one start."""
    starts_late = isinstance(whole.lo, Number) and 0 < whole.lo.value <= MAX_OFFSET
    if whole.hi is not oo or not starts_late or not has_plain_product(whole):
        return None
    return as_a_part(ctx, whole, whole.between(0, oo))
