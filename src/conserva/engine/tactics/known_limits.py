"""Limits that follow at once from limits that have been stated."""

from __future__ import annotations

from collections.abc import Iterator

from conserva.engine.context import Context, proves
from conserva.engine.equality import chain, known_of_kind
from conserva.engine.knowledge import Known
from conserva.engine.tactics.limits import agree, by_laws, eventually, opened
from conserva.engine.tactics.normal_form import simplifies
from conserva.kernel import Theorem
from conserva.kernel.rational import is_arithmetic
from conserva.terms import Eq, Expr, Limit, Mul, Relation


def _is_a_stated_limit(known: Known) -> bool:
    return known.is_definition and isinstance(known.statement.lhs, Limit)


def _is_stated(ctx: Context, limit: Expr) -> bool:
    stated = ctx.select(_is_a_stated_limit)
    return any(known.matching(known.statement.lhs, limit.core) is not None for known in stated)


@proves(Relation, rank=6)
def from_a_stated_identity(ctx: Context, goal: Relation) -> Theorem | None:
    """Take the limit of both sides of an identity."""
    lhs, rhs = goal.args
    if goal.op != "=" or not (isinstance(lhs, Limit) and isinstance(rhs, Limit)):
        return None
    x, body = opened(ctx, lhs)
    identity = Eq(body, rhs.at(x)).core
    stated = (known.matching(known.statement, identity) for known in known_of_kind(ctx, Relation))
    if lhs.args[1:] != rhs.args[1:] or all(binding is None for binding in stated):
        return None
    return eventually(ctx, lhs, lambda _, mark: agree(ctx, lhs, rhs.at(x), mark))


@simplifies(Limit, rank=5)
def of_the_opposite(ctx: Context, limit: Limit) -> Theorem | None:
    """Odd moments are stated as the limits of −f."""
    x, body = opened(ctx, limit)
    if not limit.side or not _is_stated(ctx, limit.over(x, -body)):
        return None
    twice = Mul(-1, -body).core
    value = by_laws(ctx, limit.over(x, twice).core, [(-body).core])
    return eventually(ctx, limit, lambda _, mark: chain(ctx, agree(ctx, limit, twice, mark), value))


@simplifies(Limit, rank=8)
def from_stated_parts(ctx: Context, limit: Limit) -> Theorem | None:
    """The limit laws, stopping at any part with a stated limit: it may be 0/0 further in."""
    x, body = opened(ctx, limit)
    if not is_arithmetic(body) or not ctx.select(_is_a_stated_limit):
        return None

    def parts(term: Expr) -> Iterator[Expr]:
        if not is_arithmetic(term) or _is_stated(ctx, limit.over(x, term)):
            yield term
        else:
            yield from (part for arg in term.args if x in arg.free for part in parts(arg))

    leaves = [part for part in dict.fromkeys(parts(body)) if part is not x]
    if body in leaves or not any(map(is_arithmetic, leaves)):
        return None
    return by_laws(ctx, limit, leaves)
