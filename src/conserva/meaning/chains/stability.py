"""The hypotheses that a declared chain brings: what its formulas need, and is not proved.

Each formula's conditions are proved from these again, so a wrong choice can only lose a proof.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from conserva.engine.core.context import Context, OutOfBudget, Search, attempt
from conserva.engine.core.polynomials import factorization, linear_in, on
from conserva.engine.tactics.logic.pieces import switching_points
from conserva.errors import ConservaError, Refused
from conserva.kernel.rational import normal
from conserva.meaning.chains import laws
from conserva.meaning.chains.chain import Chain
from conserva.meaning.chains.formulas import Formulas
from conserva.meaning.chains.questions import load_of
from conserva.meaning.systems.background import added, by_the_model
from conserva.meaning.systems.ranges import is_evident
from conserva.printing.text import to_text
from conserva.queueing.chains import before
from conserva.records import Hypothesis
from conserva.support.memory import memo
from conserva.syntax.tree import Unreadable
from conserva.terms import (
    NEGATED,
    ONE,
    REVERSED,
    ZERO,
    Binder,
    Defined,
    Eq,
    Expr,
    ForAll,
    Formula,
    Limit,
    Number,
    Relation,
    Var,
    all_of,
    among,
    for_all,
    is_integer,
    oo,
    subterms,
)
from conserva.tidying.abbreviating import tidy

STEPS = 3_000
FAR_OUT = 1000  # a state by which a rate has taken on its last form
_n = Var("#n", integer=True)


class Standing(NamedTuple):
    hypotheses: tuple[Hypothesis, ...]
    by_ratios: bool = False  # whether the ratio test shows the chain to be stable


def _context(known: Sequence[Formula]) -> Context:
    return Context(Search(STEPS)).assuming(all_of(known))


def _holds(goal: Formula, known: Sequence[Formula]) -> bool:
    with suppress(OutOfBudget):
        return is_evident(goal) or _context(known).holds(goal)
    return False


def _fails(relation: Relation, known: Sequence[Formula]) -> bool:
    return _holds(Relation(relation.lhs, NEGATED[relation.op], relation.rhs), known)


def _value(term: Expr, known: Sequence[Formula]) -> Expr | None:
    with suppress(OutOfBudget):
        return attempt(_context(known).value, term)
    return None


@memo(most=64)
def standing(chain: Chain, assumed: tuple[Formula, ...]) -> Standing:
    """Raises Unreadable if the rates are shown to be unsound, or to give no stationary law."""
    if chain.has_servers:
        bounds = [chain.entering > 0, chain.leaving > 0]
        if chain.has_load:
            limit = load_of(chain) < 1 if chain.last is oo else chain.servers <= chain.last
            bounds += [chain.servers >= 1, *[limit] * (chain.servers is not chain.last)]
        return Standing(tuple(by_the_model(b, "the queue") for b in bounds if not is_evident(b)))
    listed: list[Hypothesis] = []

    def known() -> list[Formula]:
        return [*assumed, *(each.formula for each in listed)]

    conditions = Formulas(chain, laws.kind_of(chain, by_ratios=False)).conditions()
    plain = [each for each in (*conditions, chain.death(ONE) > 0) if isinstance(each, Relation)]
    for condition in sorted((each.core for each in plain), key=lambda each: each.op != "<"):
        if not _holds(condition, known()):
            _require_sound(chain, known(), everywhere=False)
            listed.append(by_the_model(_plainer(condition, known()), "the queue"))
    for condition in conditions:
        if isinstance(condition, ForAll) and not _holds(condition, known()):
            _require_sound(chain, known(), everywhere=True)
            listed.append(added(condition, "the rates are those of a chain"))
    if chain.last is not oo:
        return Standing(tuple(listed))
    if _drifts_away(chain, known()):
        raise Unreadable("this chain has no stationary law: too few jobs leave", chain.at)
    if (ratios := _ratio_test(chain, known())) is not None:
        return Standing((*listed, *(by_the_model(r, "the queue is stable") for r in ratios)), True)
    series = [each for each in conditions if isinstance(each, Defined)]
    unproved = [each for each in series if not _holds(each, known())]
    return Standing((*listed, *(added(each, "the queue is stable") for each in unproved)))


def _plainer(condition: Relation, known: Sequence[Formula]) -> Relation:
    """`lambda > 0`, for `lambda/(0 + 1) > 0`."""
    value = _value(condition.rhs, known)
    return Relation(tidy(value) if value else condition.rhs, REVERSED[condition.op], condition.lhs)


def _require_sound(chain: Chain, known: Sequence[Formula], everywhere: bool) -> None:
    """Look for a state in which a rate is certainly what it must not be."""
    for name, rate, first in (("birth", chain.birth, 0), ("death", chain.death, 1)):
        last = chain.last if first else before(chain.last)
        others = [*_roots(rate(_n)), *(Number(k) for k in (*range(first + 1, 20), FAR_OUT))]
        for state in [Number(first), *others * everywhere]:
            if not _holds(among(first, state, last), known):
                continue
            value, op = rate(state), ">" if first or state is ZERO else ">="
            is_undefined = not value.free and not _holds(Defined(value), known)
            if is_undefined or _fails(Relation(value, op, 0), known):
                fault = (
                    "undefined" if is_undefined else "negative" if op == ">=" else "not positive"
                )
                message = (
                    f"{name}({to_text(state)}) is {fault}: no rate is negative, jobs enter the "
                    "empty system, and in every other state they can leave"
                )
                raise Unreadable(message, chain.at)


def _roots(rate: Expr) -> Iterator[Expr]:
    """The integers at which it may vanish, or change its formula."""
    with suppress(OutOfBudget, Refused):
        points = [point for _, point in switching_points(_context([]), rate.core, _n)]
        lines = (linear_in(factor, _n, on(_n)) for factor, _ in factorization(normal(rate.core))[1])
        points += [normal(-line[1] / line[0]) for line in lines if line]
        for point in filter(is_integer, points):
            yield from (point, normal(point + 1))


def ending(chain: Chain, assumed: Sequence[Formula]) -> Expr:
    """The last state that is reached: one in which the births vanish, whatever is assumed."""
    for state in _roots(chain.birth(_n)):
        if isinstance(state, Number):
            is_sooner = chain.last is oo or (
                isinstance(chain.last, Number) and state.value < chain.last.value
            )
            is_a_state = state.value >= 1 and is_sooner
        else:
            is_a_state = chain.last is oo and _holds(state >= 1, [*assumed, chain.birth(ZERO) > 0])
        if is_a_state and _holds(Eq(chain.birth(state), 0), []):
            return ending(chain._replace(last=state), assumed)
    return chain.last


def _drifts_away(chain: Chain, known: Sequence[Formula]) -> bool:
    """Whether its weights fall no faster than 1/n, or its jumps carry it off for good."""
    birth, death = chain.birth(_n), chain.death(_n + 1)
    beyond = all_of([_n >= FAR_OUT, *(_n >= root for root in _roots(birth * death))])
    tests = ((_n + 1) * birth >= _n * death, _n * chain.birth(_n + 1) >= (_n + 2) * death)
    drifts = any(_holds(for_all(_n, beyond, each), known) for each in tests)
    return drifts and _holds(for_all(_n, _n >= 0, birth > 0), known)


def _ratio_test(chain: Chain, known: Sequence[Formula]) -> list[Formula] | None:
    """What is left to assume of the limits of the ratios, if they have closed forms."""
    try:
        conditions = Formulas(chain, laws.kind_of(chain, by_ratios=True)).conditions()
    except ConservaError:  # a rate has no meaning between the states
        return None
    needed: list[Formula] = []
    for condition in conditions:
        if isinstance(condition, Relation) and Limit in map(type, condition.args):
            sides = [_value(side, known) for side in condition.args]
            if any(s is None or any(isinstance(p, Binder) for p in subterms(s)) for s in sides):
                return None
            closed = condition.with_args(tuple(tidy(side) for side in sides if side))
            if _fails(closed, known):
                return None
            needed += [closed] * (not _holds(closed, [*known, *needed]))
    return needed
