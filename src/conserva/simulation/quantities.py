"""How each unknown of the queue model is measured."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from conserva.queueing import chains, further, symbols
from conserva.queueing.facts import conservation, dps
from conserva.queueing.model import JobClass
from conserva.simulation.evaluation import Evaluator
from conserva.simulation.sampling import observers
from conserva.simulation.sampling.errors import Untestable
from conserva.simulation.sampling.experiment import Experiment, Observer
from conserva.simulation.sampling.observers import (
    Level,
    StartedBy,
    jobs,
    presence,
    server,
    workload,
)
from conserva.simulation.sampling.quadrature import Values
from conserva.simulation.sampling.samples import Sample
from conserva.simulation.sampling.schedulers import Policy
from conserva.simulation.sampling.service_times import Law
from conserva.simulation.setting import Setting
from conserva.terms import Call, E, Expr, Integral, Signature, Stieltjes, Var, replace, subterms

_FCFS = Policy("FCFS")


def _point(value: Values) -> float:
    if np.ndim(value):
        raise Untestable("it needs a distribution over a whole range of an argument")
    return float(value)


def _at_one_point(sample: Sample, function: Callable[[Values], Values], argument: Values) -> Values:
    """A transform, at an argument that is a number or is itself an estimate."""
    if np.ndim(argument) > 1 or np.shape(argument) == (1,):
        raise Untestable("the derivatives of a sample's transform are its moments, come what may")
    return sample.expect(function)


def _laplace(sample: Sample, s: Values) -> Values:
    if np.any(s < 0):
        raise Untestable("a transform is measured only for s ≥ 0")
    return _at_one_point(sample, lambda value: np.exp(-s * value), s)


def _burden_under_a_rank(term: Stieltjes) -> Expr | None:
    """E[∫T(u; X) du] by the jobs' own marks, since a rank's T(u; x) may jump and fit no curve."""
    for time in subterms(term.core):
        if time.label == symbols.time_to_serve.signature and symbols.is_ranked(time.args[0]):
            discipline, index = time.args[:2]
            if discipline.loose or index.loose:
                return None
            c, u = JobClass(index, discipline), Var("#attained")
            return c.burden if term.core is E(Integral(c.T(u, c.X), (u, 0, c.X))).core else None
    return None


class Measurements:
    """The world of a setting, in which the queue's quantities are estimates from its runs."""

    def __init__(self, setting: Setting, experiment: Experiment) -> None:
        self.setting, self.experiment = setting, experiment
        self.policies: dict[str, None] = {}  # those that were asked about, in order

    def law(self, job_class: int) -> Law:
        return self.setting.law(job_class)

    def laws(self) -> tuple[Law, ...]:
        return self.setting.laws()

    def highest_state(self) -> int:
        """Beyond it the geometric law of a single server has a mass below 10⁻¹²."""
        return math.ceil(-28 / math.log(self.experiment.traffic.load))

    def value(self, term: Var | Call, at: Evaluator) -> Values:
        if term.label not in _MEASURES:
            return self.setting.value(term, at)
        readers: dict[str, Callable[[Expr], Any]] = {
            "a": at,
            "d": lambda discipline: self.policy(discipline, at),
            **dict.fromkeys("ci", lambda index: self._index(index, at)),
        }
        args = [readers[role](arg) for role, arg in zip(term.label.roles, term.args, strict=True)]
        return _MEASURES[term.label](_Meter(self, at), *args)

    def shortcut(self, term: Stieltjes, at: Evaluator) -> Values | None:
        """∫T(x) dF is the mean response time of the jobs themselves.

        The busy period and the wait have no law but their samples.
        """
        if term.law.core.label in (symbols.busy_law.label, symbols.delay_law.signature):
            return _Meter(self, at).over_sample(term)
        if burden := _burden_under_a_rank(term):
            return at(burden)
        body = term.args[0].core
        if body.label != symbols.time_to_serve.signature or any(a.loose for a in body.args[:2]):
            return None
        discipline, index = body.args[:2]
        if term.core is not JobClass(index, discipline).mean_response.core:
            return None
        return at(symbols.response_moment(discipline, index, 1))

    def policy(self, discipline: Expr, at: Evaluator) -> Policy:
        policy = self.setting.policy(discipline, at)
        self.policies[str(policy)] = None
        return policy

    def _index(self, index: Expr, at: Evaluator) -> int:
        job_class = at.whole(index)
        self.law(job_class)
        return job_class


class _Meter:
    """The experiment, as one evaluation reads it."""

    def __init__(self, world: Measurements, at: Evaluator) -> None:
        self.world, self.at, self.experiment = world, at, world.experiment

    def sample(self, observer: Observer, name: Hashable, policy: Policy = _FCFS) -> Sample:
        return self.experiment.sample(policy, observer, name)

    def mean(
        self, observer: Observer, name: Hashable, policy: Policy = _FCFS, order: Values = 1
    ) -> Values:
        if _point(order) < 0:
            raise Untestable("a moment's order is negative")
        return self.experiment.moment(self.sample(observer, name, policy), _point(order))

    def response(self, policy: Policy, c: int, x: Values) -> Sample:
        return self.experiment.time_to_serve(policy, c, _point(x), _point(x))

    def time_to_serve(self, policy: Policy, c: int, u: Values, x: Values, order: int = 1) -> Values:
        if np.ndim(u) or np.ndim(x):
            return self.experiment.curve(policy, c, u, x, order, self.at.coarse)
        sample = self.experiment.time_to_serve(policy, c, float(u), float(x))
        return self.experiment.moment(sample, order)

    def variance(self, policy: Policy, c: int, x: Values) -> Values:
        return self.time_to_serve(policy, c, x, x, 2) - self.time_to_serve(policy, c, x, x) ** 2

    def over_sample(self, term: Stieltjes) -> Values:
        law = term.law.core
        if law is symbols.busy_law:
            sample = self.sample(workload, "busy period")
        else:
            sample = self.sample(jobs, "delay", self.world.policy(law.args[0], self.at))
        lo, hi = self.at(term.lo), self.at(term.hi)
        return sample.expect(lambda t: self.at.body(term, t) * (lo < t) * (t <= hi))

    def level(self, c: int, first: Values, last: Values) -> Values:
        if _point(last) <= _point(first):
            raise Untestable("a level of one mark has no jobs")
        return self.mean(Level(c, _point(first), _point(last)), "wait", order=2)

    def truncation(self) -> float:
        """An L at which hardly any interarrival time is cut."""
        traffic = self.experiment.traffic
        return 2 / (traffic.rate * (1 - traffic.load))

    def truncated_share(self) -> Values:
        cut = self.sample(workload, "gap").expect(lambda gap: np.minimum(gap, self.truncation()))
        return cut * self.experiment.traffic.rate

    def dps_parts(self, t: Values) -> tuple[Values, Values]:
        """a(t) and b(t), from g T′(g t) = g a(t) + b(t) in the lightest and the heaviest class."""
        weights = self.world.policy(symbols.DPS, self.at).parameters
        light, heavy = min(weights), max(weights)
        if light == heavy:
            raise Untestable("a and b can be told apart only by classes of different weights")
        at = self.at.given(dps.t, t)
        low, high = (
            g * at(dps.slope(dps.q[weights.index(g) + 1], dps.q[weights.index(g) + 1].g * dps.t))
            for g in (light, heavy)
        )
        a = (high - low) / (heavy - light)
        return a, low - light * a

    def dps_poles(self) -> list[float]:
        rates, weights = map(self.world.setting.each_class, (symbols.service_rate, symbols.weight))
        return sorted({mu * g for mu, g in zip(rates, weights, strict=True)})

    def dps_decay(self, j: int) -> float:
        """The j-th root of the cited equation, which rises from one pole to the next."""
        ends, alpha = [0.0, *self.dps_poles()], Var("alpha")
        if j >= len(ends):
            raise Untestable(f"there is no mode {j}")
        lo, hi = ends[j - 1 : j + 1]
        equation = replace(dps.characteristic, {dps.decay(dps.j): alpha})
        while hi - lo > 1e-12 * hi:
            middle = (lo + hi) / 2
            lo, hi = (middle, hi) if self.at.given(alpha, middle)(equation) < 1 else (lo, middle)
        return hi


_BY_SYMBOL: dict[Any, Callable[..., Values]] = {
    symbols.U: lambda m: m.mean(workload, "work"),
    symbols.time_to_serve: _Meter.time_to_serve,
    symbols.conditional_variance: _Meter.variance,
    symbols.wait_moment: lambda m, d, c, n: m.mean(jobs, ("wait", c), d, n),
    symbols.response_moment: lambda m, d, c, n: m.mean(jobs, ("response", c), d, n),
    symbols.response_tail: lambda m, d, c, x, y: m.response(d, c, x).expect(
        lambda t: t > _point(y)
    ),
    symbols.class_work: lambda m, d, c: m.mean(observers.burdens, ("work", c), d),
    symbols.mean_burden: lambda m, d, c: m.mean(observers.burdens, ("burden", c), d),
    symbols.unfairness: lambda m, d: m.mean(observers.discrimination, "square", d),
    symbols.number_in_system: lambda m, d, c: m.mean(presence, ("number", c), d),
    symbols.number_waiting: lambda m, d, c: m.mean(presence, ("waiting", c), d),
    symbols.idle: lambda m: m.sample(presence, "number").expect(lambda number: number == 0),
    symbols.server_share: lambda m, c: m.sample(server, ("serving", c)).expect(lambda on: on),
    symbols.residual_life: lambda m, c: m.mean(server, ("residual", c)),
    symbols.residual_work: lambda m: m.mean(server, "residual"),
    symbols.found_waiting: lambda m, i, p: m.mean(
        observers.encounters, ("found", i, p), Policy("Priority")
    ),
    symbols.arriving_later: lambda m, i, p: m.mean(
        observers.encounters, ("later", i, p), Policy("Priority")
    ),
    symbols.service_transform: lambda m, c, s: _laplace(m.sample(workload, ("size", c)), s),
    symbols.wait_transform: lambda m, d, c, s: _laplace(m.sample(jobs, ("wait", c), d), s),
    symbols.conditional_transform: lambda m, d, c, s, x: _laplace(m.response(d, c, x), s),
    symbols.queue_transform: lambda m, z: _at_one_point(
        m.sample(presence, "number"), lambda number: z**number, z
    ),
    symbols.level_moment: _Meter.level,
    symbols.busy_transform: lambda m, s: _laplace(m.sample(workload, "busy period"), s),
    symbols.busy_moment: lambda m, n: m.mean(workload, "busy period", order=n),
    symbols.started_transform: lambda m, s, x: _laplace(
        m.sample(StartedBy(_point(x)), "busy period"), s
    ),
    further.number_moment: lambda m, d, n: m.mean(presence, "number", d, n),
    further.number_transform: lambda m, d, z: _at_one_point(
        m.sample(presence, "number", d), lambda number: z**number, z
    ),
    further.occupancy: lambda m, d, n: m.sample(presence, "number", d).expect(
        lambda number: np.round(number) == _point(n)
    ),
    further.has_to_wait: lambda m, d: m.sample(jobs, ("wait", 1), d).beyond(0),
    further.response_transform: lambda m, d, s: _laplace(m.sample(jobs, ("response", 1), d), s),
    # M/M/1 under FCFS is a birth–death queue too.
    chains.delayed: lambda m: m.sample(jobs, ("wait", 1)).beyond(0),
    chains.wait_mean: lambda m: m.mean(jobs, ("wait", 1)),
    chains.wait_tail: lambda m, t: m.sample(jobs, ("wait", 1)).beyond(_point(t)),
    chains.wait_moment: lambda m, n: m.mean(jobs, ("wait", 1), order=n),
    chains.wait_transform: lambda m, s: _laplace(m.sample(jobs, ("wait", 1)), s),
    chains.response_mean: lambda m: m.mean(jobs, ("response", 1)),
    chains.response_tail: lambda m, t: m.sample(jobs, ("response", 1)).beyond(_point(t)),
    chains.response_moment: lambda m, n: m.mean(jobs, ("response", 1), order=n),
    chains.response_transform: lambda m, s: _laplace(m.sample(jobs, ("response", 1)), s),
    conservation.work_at_arrival: lambda m: m.mean(workload, "work found"),
    conservation.truncation: _Meter.truncation,
    conservation.truncated_share: _Meter.truncated_share,
    dps.a: lambda m, t: m.dps_parts(t)[0],
    dps.b: lambda m, t: m.dps_parts(t)[1],
    dps.modes: lambda m: len(m.dps_poles()),
    dps.decay: _Meter.dps_decay,
    dps.amplitude: lambda m, k, j: m.at.given(dps.k, k).given(dps.j, j)(dps.residue),
}

_MEASURES: dict[Signature, Callable[..., Values]] = {
    symbol.label if isinstance(symbol, Call) else symbol.signature: measure
    for symbol, measure in _BY_SYMBOL.items()
}
