"""What the kernel has proved of each kind of chain, in the library's own variables."""

from __future__ import annotations

from collections.abc import Iterator

from conserva.authoring.citing import general_statements, instantiate
from conserva.engine.core.context import Context
from conserva.kernel import Theorem, discharge, rules
from conserva.library import cited
from conserva.meaning.chains.chain import Chain
from conserva.queueing import chains
from conserva.support.memory import memo
from conserva.terms import (
    Defined,
    Eq,
    Expr,
    ForAll,
    Formula,
    Implies,
    Relation,
    conjuncts,
    oo,
)

_SOURCES = {
    chains.throughput.label: "fact.chain_little:throughput",
    chains.response_mean.label: "fact.chain_little:response",
    chains.busy_mean.label: "fact.chain_little:busy",
    chains.wait_mean.label: "fact.chain_little:wait",
    chains.delayed.label: "fact.chain_pasta:delay",
    chains.wait_tail.signature: "fact.chain_pasta:tail",
    chains.wait_moment.signature: "fact.chain_pasta:moment",
    chains.wait_transform.signature: "fact.chain_pasta:transform",
    chains.response_tail.signature: "fact.chain_pasta:response_tail",
    chains.response_moment.signature: "fact.chain_pasta:response_moment",
    chains.response_transform.signature: "fact.chain_pasta:response_transform",
}
QUANTITIES = frozenset({chains.p.signature, *_SOURCES})
_MANY_SERVERS = "birth_death.many_servers"


def kind_of(chain: Chain, by_ratios: bool) -> str:
    """The id of the result that has its stationary law."""
    if chain.has_load:
        return _MANY_SERVERS if chain.last is oo else "birth_death.limited_room"
    if chain.has_servers:
        return "birth_death.infinitely_many"
    if chain.last is not oo:
        return "birth_death.product_form_finite"
    return "birth_death.ratio_test" if by_ratios else "birth_death.product_form"


def conditions_of(kind: str) -> list[Formula]:
    """Its hypotheses, but for those that only say what the rates are and where the room ends."""
    return [each for each in _hypotheses(kind) if not chains.describes_rates(each)]


def _hypotheses(kind: str) -> list[Formula]:
    return conjuncts([_opened(kind).conclusion.condition])


def law_of(kind: str, quantity: Expr) -> Theorem:
    """The hypotheses of the kind give a statement with the quantity in it."""
    if any(equations_in(own := _opened(kind), quantity)):
        return own
    if kind == _MANY_SERVERS and quantity.label == chains.wait_tail.signature:
        return _under(kind, "birth_death.wait_tail")
    is_finite = chains.full(chains.K) in _hypotheses(kind)
    return _under(kind, _SOURCES[quantity.label] + "_finite" * is_finite)


@memo
def _opened(id: str) -> Theorem:
    ((general, variables),) = general_statements(cited(id))
    return instantiate(Context(), general, variables, {each.name: each for each in variables})


@memo
def _under(kind: str, id: str) -> Theorem:
    """The kernel checks that the hypotheses of the kind are enough for this law."""
    stated = _opened(kind).conclusion.condition
    ctx = Context().assuming(stated)
    ctx.apply(_opened(kind))
    return discharge(stated, ctx.by(rules.modus_ponens, ctx.remember(_opened(id)).conclusion))


def equations_in(law: Theorem, quantity: Expr) -> Iterator[tuple[list[Formula], Expr]]:
    """Each value that the law gives the quantity, with its conditions."""
    for part in conjuncts([law.conclusion.consequence]):
        guards: list[Formula] = []
        if isinstance(part, ForAll):
            if len(quantity.args) != 1 or not _speaks_of(part, quantity):
                continue
            part = part.at(*quantity.args)
        while isinstance(part, Implies):
            guards, part = guards + conjuncts([part.condition]), part.consequence
        if isinstance(part, Relation) and part is Eq(quantity, part.rhs):
            # A claim about the value says itself that the value is finite.
            yield [each for each in guards if each is not Defined(part.rhs)], part.rhs


def _speaks_of(law: ForAll, quantity: Expr) -> bool:
    body = law.args[0]
    while isinstance(body, Implies):
        body = body.consequence
    return isinstance(body, Relation) and body.lhs.label == quantity.label
