"""Formulas about a birth–death queue: a queue that meets their hypotheses, and its measurements."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import filterfalse
from typing import Any, NamedTuple

import numpy as np

from conserva.printing.text import to_text
from conserva.queueing import chains
from conserva.records import Hypothesis
from conserva.simulation.evaluation import Evaluator
from conserva.simulation.instances import holds
from conserva.simulation.outline import Outline, is_parameter
from conserva.simulation.sampling.chain_runs import ChainRun, Rates, Servers
from conserva.simulation.sampling.errors import Untestable
from conserva.simulation.sampling.quadrature import Values
from conserva.simulation.sampling.service_times import Discrete, Law
from conserva.simulation.setting import ATTEMPTS, Setting
from conserva.terms import (
    Builtin,
    Call,
    Expr,
    ForAll,
    Mul,
    Stieltjes,
    Term,
    Var,
    conjuncts,
    oo,
    sqrt,
    substitute,
    subterms,
)

_STATE = Var("#state", integer=True)
# Where the hypotheses leave the rates open, both vary with the state.
_OPEN_RATES = {"birth": 3 / sqrt(_STATE + 1), "death": (4 + 3 * _STATE) / 5}
_RATES = (chains.birth.signature, chains.death.signature)


def is_of_a_chain(hypotheses: Sequence[Hypothesis]) -> bool:
    return any(part.label in _RATES for each in hypotheses for part in subterms(each.formula.core))


class Description(NamedTuple):
    """The rates, as terms in the state, and the last state."""

    birth: Expr
    death: Expr
    last: Expr

    @staticmethod
    def of(hypotheses: Sequence[Hypothesis]) -> Description:
        rates, last = dict(_OPEN_RATES), oo
        for formula in filter(
            chains.describes_rates, conjuncts(h.formula.core for h in hypotheses)
        ):
            if isinstance(formula, ForAll):
                rate, value = formula.at(_STATE).consequence.args
                rates[rate.label.name] = value
            else:
                (last,) = formula.args[0].args
        return Description(rates["birth"], rates["death"], last)

    @property
    def servers(self) -> tuple[Expr, Expr] | None:
        """Their number and their rate, if the rates are those of M/M/c/K."""
        match self.death:
            case Mul(args=(busy, mu)) if _STATE not in mu.free | self.birth.free:
                if busy is _STATE:
                    return oo, mu
                if isinstance(busy, Builtin) and (busy.label, busy.args[0]) == ("Min", _STATE):
                    return None if _STATE in busy.args[1].free else (busy.args[1], mu)
        return None


@dataclass
class ChainSetting(Setting):
    rates: Description = Description(_OPEN_RATES["birth"], _OPEN_RATES["death"], oo)  # noqa: RUF009

    def value(self, term: Var | Call, at: Evaluator) -> Values:
        if term.label not in _RATES:
            return super().value(term, at)
        state, is_birth = at(term.args[0]), term.label == _RATES[0]
        rate = at.given(_STATE, state)(self.rates.birth if is_birth else self.rates.death)
        return np.where(is_birth & (state >= at(self.rates.last)), 0.0, rate)[()]

    def rate(self, which: Callable[[Expr], Expr], state: int) -> float:
        return Evaluator(self).given(_STATE, np.float64(state)).number(which(_STATE))

    def laws(self) -> tuple[Law, ...]:
        """Only for the scale of the times at which a formula is tried."""
        return (Discrete([(1 / self.rate(chains.death, 1), 1.0)]),)

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """The same for two settings of one queue."""
        parts = (part for term in self.rates for part in subterms(term) if isinstance(part, Expr))
        fixed = (each for each in parts if is_parameter(each) and _STATE not in each.free)
        return (*self.rates, *map(Evaluator(self).number, fixed))

    def queue(self) -> Servers | Rates:
        at = Evaluator(self)
        if (servers := self.rates.servers) is None:
            return Rates(partial(self.rate, chains.birth), partial(self.rate, chains.death))
        count, mu = (float(at(each)) for each in servers)
        return Servers(at.number(self.rates.birth), mu, count, float(at(self.rates.last)))

    def is_moderate(self) -> bool:
        """Whether many states are often seen, and no parameter could stand in for another."""
        at, servers = Evaluator(self), self.rates.servers
        count, last = float(at(servers[0])) if servers else math.inf, float(at(self.rates.last))
        edge = 1 if math.isinf(count) else min(count, last - 1)
        load = self.rate(chains.birth, int(edge)) / self.rate(chains.death, int(edge) + 1)
        counts = [value for term, value in self.free.items() if isinstance(value, int)]
        is_varied = len({*counts}) == len(counts) and min(counts, default=2) >= 2
        is_varied &= not count < last < count + 2
        return is_varied and 0.45 <= load <= (1.2 if math.isinf(count) else 0.8)

    def describe(self, policies: object = ()) -> str:
        state = Var("n", integer=True)
        birth, death = (to_text(substitute(each, {_STATE: state})) for each in self.rates[:2])
        room = [] if self.rates.last is oo else [f"capacity {to_text(self.rates.last)}"]
        chosen = (f"{to_text(term)} = {value:.4g}" for term, value in self.free.items())
        return "; ".join([f"birth(n) = {birth}", f"death(n) = {death}", *room, *chosen])


def chain_settings(hypotheses: Sequence[Hypothesis], subject: Term) -> Iterator[ChainSetting]:
    """Queues that meet the hypotheses on the parameters, those that are easy to measure first."""
    rates, others = Description.of(hypotheses), []
    stated = conjuncts(each.formula for each in hypotheses)
    outline = Outline(1, map(Hypothesis, filterfalse(chains.describes_rates, stated)), subject)
    for attempt in range(ATTEMPTS):
        setting = ChainSetting(outline, attempt, rates=rates)
        try:
            setting.solve()
            met = all(holds(condition, Evaluator(setting)) for condition in outline.conditions)
            if met and setting.is_moderate():
                yield setting
            elif met:
                others.append(setting)
        except (Untestable, ZeroDivisionError, np.linalg.LinAlgError):
            pass
        if not setting.free:
            break
    yield from others
    raise Untestable("no parameters were found that meet its hypotheses")


class ChainMeasurements:
    """The world of a setting, in which the chain's quantities are estimates from its run."""

    policies = ()

    def __init__(self, setting: ChainSetting, run: Callable[[], ChainRun]) -> None:
        self.setting, self._run = setting, run

    def law(self, job_class: int) -> Law:
        raise Untestable("it speaks of the service time of another queue")

    def laws(self) -> tuple[Law, ...]:
        return self.setting.laws()

    def shortcut(self, term: Stieltjes, at: Evaluator) -> None:
        return None

    def highest_state(self) -> int:
        return self._run().highest

    def value(self, term: Var | Call, at: Evaluator) -> Values:
        if term.label not in _MEASURES:
            return self.setting.value(term, at)
        arguments = [at(each) for each in term.args]
        if any(np.shape(each)[-1:] not in ((), (1,)) for each in arguments):
            raise Untestable("a quantity is taken at one that is itself measured")
        return _MEASURES[term.label](self._run(), *arguments)


def _number(value: Values) -> float:
    if np.size(value) != 1:
        raise Untestable("it needs a quantity over a whole range of its argument")
    return float(np.ravel(value)[0])


def _of_a_time(letter: str, mean: Any, tail: Any, moment: Any, transform: Any) -> dict[Any, Any]:
    return {
        mean.label: lambda run: run.mean(letter, lambda t: t),
        tail.signature: lambda run, t: run.tail(letter, t),
        moment.signature: lambda run, k: run.mean(letter, lambda t: t ** _number(k)),
        transform.signature: lambda run, s: run.mean(letter, lambda t: np.exp(-_number(s) * t)),
    }


_MEASURES: dict[Any, Callable[..., Values]] = {
    chains.p.signature: lambda run, n: run.share(_number(n)),
    chains.throughput.label: ChainRun.throughput,
    chains.busy_mean.label: lambda run: run.mean("B", lambda t: t),
    chains.delayed.label: lambda run: run.tail("W", 0.0),
    **_of_a_time(
        "W", chains.wait_mean, chains.wait_tail, chains.wait_moment, chains.wait_transform
    ),
    **_of_a_time(
        "T",
        chains.response_mean,
        chains.response_tail,
        chains.response_moment,
        chains.response_transform,
    ),
}
