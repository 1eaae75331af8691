"""A concrete queue that meets given hypotheses: what they fix is read, and the rest is chosen."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from conserva.printing.text import to_text
from conserva.queueing import symbols
from conserva.queueing.model import Queue
from conserva.queueing.service import SERVICE_LAWS
from conserva.records import Hypothesis
from conserva.simulation.evaluation import Evaluator
from conserva.simulation.instances import holds
from conserva.simulation.outline import Outline, is_parameter
from conserva.simulation.ranks import ranked_policy
from conserva.simulation.sampling.errors import Untestable
from conserva.simulation.sampling.paths import Traffic
from conserva.simulation.sampling.quadrature import Values
from conserva.simulation.sampling.schedulers import BLIND, NON_PREEMPTIVE, PREEMPTIVE, Policy
from conserva.simulation.sampling.service_times import Discrete, Law, Tabulated
from conserva.terms import Call, Expr, Formula, Function, HasDensity, Number, Stieltjes, Term, Var

ATTEMPTS = 200

# Neither 1/2 nor 1, at which ρ and 1 − ρ, or μ and μ², could be mistaken for each other.
_LOAD = 0.6
_DEFAULTS = {
    symbols.arrival_rate.signature: (1.0, 0.7, 0.5),
    symbols.service_rate.signature: (1.25, 0.8, 2.0),
    symbols.weight.signature: (3.0, 1.0, 1.8),
}
_CANDIDATES = (0.3, 0.7, 1.25, 2.0, 0.1, 0.9, 0.45, 3.0, 5.0, 12.0, 0.0, 1.0, -1.0)

_DEFAULT_LAWS = {
    "Gamma": "5/2 3",
    "Hyperexponential": "1/4 3/4 3/2",
    "Uniform": "1/5 7/5",
    "Erlang": "3 4",
    "Deterministic": "4/5",
    "Pareto": "12 3/4",
    "Exponential": "5/4",
    "Weibull": "3/2 9/10",
    "TwoPoint": "3/4 1/2 17/10",
    "BoundedPareto": "3/2 2/5 4",
}


def _default_law(outline: Outline, job_class: int, variant: int) -> Sequence[Hypothesis]:
    smooth = outline.needs_density or outline.classes > 1
    names = [
        name
        for name in _DEFAULT_LAWS
        if (SERVICE_LAWS[name].continuous_density or not smooth)
        and (SERVICE_LAWS[name].atomless or not outline.needs_no_atoms)
    ]
    name = names[(variant + job_class - 1) % len(names)]
    parameters = map(Fraction, _DEFAULT_LAWS[name].split())
    return SERVICE_LAWS[name].hypotheses(Queue()[job_class], *parameters)


@dataclass
class Setting:
    """Values for an outline's parameters. Those that are free are drawn when first needed."""

    outline: Outline
    attempt: int = 0
    variant: int = 0
    free: dict[Expr, float] = field(default_factory=dict)
    _laws: dict[int, Law] = field(default_factory=dict)

    def value(self, term: Var | Call, at: Evaluator) -> Values:
        if term is symbols.M:
            return np.float64(self.outline.classes)
        if isinstance(term, Call):
            if term.label == symbols.density.signature:
                return self.law(at.whole(term.args[0])).density(at(term.args[1]))
            if not is_parameter(term):
                raise Untestable(f"{term.label.name.removeprefix('q.')} has no numerical value")
            term = term.with_args(tuple(Number(at.whole(index)) for index in term.args))
        if term in self.outline.definitions:
            return Evaluator(self)(self.outline.definitions[term])
        if term not in self.free:
            self.free[term] = self._draw(term)
        return np.float64(self.free[term])

    def _draw(self, term: Var | Call) -> float:
        """Half of the attempts leave the model's own parameters at their defaults."""
        rng = random.Random(f"{self.attempt} {term.digest}")
        if isinstance(term, Call) and term.label in _DEFAULTS and self.attempt % 2 == 0:
            return _DEFAULTS[term.label][(term.args[0].value - 1) % 3]
        if term.integer if isinstance(term, Var) else term.label.integer:
            return rng.randint(0, 5) if self.attempt else 2
        if self.attempt:
            return rng.choice(_CANDIDATES[: 4 + self.attempt // 4])
        return _CANDIDATES[sum(drawn.label not in _DEFAULTS for drawn in self.free) % 7]

    def highest_state(self) -> int:
        raise Untestable("it has an infinite series")

    def shortcut(self, term: Stieltjes, at: Evaluator) -> None:
        return None

    def law(self, job_class: int) -> Law:
        if not 1 <= job_class <= self.outline.classes:
            raise Untestable(f"there is no class {job_class}")
        if job_class not in self._laws:
            stated, at = self.outline.laws[job_class], Evaluator(self)
            if isinstance(stated, HasDensity):
                ends = float(at(stated.lo)), float(at(stated.hi))
                self._laws[job_class] = Tabulated(lambda x: at.body(stated, x) + 0 * x, *ends)
            else:
                self._laws[job_class] = Discrete([(at.number(x), at.number(p)) for x, p in stated])
        return self._laws[job_class]

    def laws(self) -> tuple[Law, ...]:
        return tuple(self.law(c) for c in range(1, self.outline.classes + 1))

    def each_class(self, symbol: Function) -> tuple[float, ...]:
        return tuple(Evaluator(self).number(symbol(c + 1)) for c in range(self.outline.classes))

    def traffic(self) -> Traffic:
        return Traffic(self.each_class(symbols.arrival_rate), self.laws(), self.outline.poisson)

    def policy(self, term: Expr, at: Evaluator) -> Policy:
        """The discipline that a term stands for."""
        term = self.outline.definitions.get(term.core, term.core)
        if isinstance(term, Var) and term not in at.bound:
            return self._free_policy(term)
        if symbols.is_ranked(term):
            return ranked_policy(term, at)
        name = term.label.name.removeprefix("q.") if isinstance(term, Call) else ""
        if name not in NON_PREEMPTIVE and name not in PREEMPTIVE:
            raise Untestable("it speaks of a discipline that has no scheduler")
        if term is symbols.DPS:
            return Policy(name, self.each_class(symbols.weight))
        return Policy(name, tuple(map(at.number, term.args)))

    def _free_policy(self, variable: Var) -> Policy:
        if variable in self.outline.constrained:
            return Policy("FCFS")
        if variable in self.outline.blind:
            return Policy(("ROS", "RAP", "LCFS")[self.variant % 3])
        return Policy(("FB", "PSJF", "SRPT", "LRPT")[self.variant % 4])

    def _set(self, term: Expr, value: float) -> None:
        self.free[term] = value
        self._laws.clear()

    def settle(self) -> None:
        """Bring the free rates to a moderate load, then solve the equations that are left."""
        wanted = _LOAD if self.attempt < ATTEMPTS // 2 else random.Random(self.attempt).random()
        pace = wanted / self.traffic().load
        for term in self.free:
            if term.label == symbols.arrival_rate.signature:
                self.free[term] = float(f"{self.free[term] * pace:.3g}")
        self._laws.clear()
        self.solve()

    def solve(self) -> None:
        for _ in range(20):
            errors = self._errors()
            if not np.isfinite(errors).all() or np.allclose(errors, 0, atol=1e-12):
                return
            self._newton_step(errors)

    def _errors(self) -> Values:
        at = Evaluator(self)
        return np.array([at.number(eq.lhs - eq.rhs) for eq in self.outline.equations])

    def _newton_step(self, errors: Values) -> None:
        """The least change, in proportion, that would meet the equations if they were linear."""
        knobs = [term for term, value in self.free.items() if isinstance(value, float)]
        slopes = []
        for term in knobs:
            value = self.free[term]
            self._set(term, value * (1 + 1e-6))
            slopes.append((self._errors() - errors) / 1e-6)
            self._set(term, value)
        changes = np.linalg.lstsq(np.reshape(slopes, (-1, len(errors))).T, -errors)[0]
        for term, change in zip(knobs, changes, strict=True):
            self._set(term, self.free[term] * float(np.exp(np.clip(change, -1, 1))))

    def meets(self, conditions: Iterable[Formula]) -> bool:
        at, traffic = Evaluator(self), self.traffic()
        stable = min(traffic.rates) > 0 and traffic.load < 1
        blind = all(self.policy(term, at).name in BLIND for term in self.outline.blind)
        return stable and blind and all(holds(condition, at) for condition in conditions)

    def is_moderate(self) -> bool:
        """Whether a short run measures this queue well."""
        traffic = self.traffic()
        return 0.45 <= traffic.load <= 0.7 and all(law.tail_index > 10 for law in traffic.laws)

    def describe(self, policies: Iterable[str]) -> str:
        traffic, single = self.traffic(), self.outline.classes == 1
        rates = ", ".join(f"{rate:.4g}" for rate in traffic.rates)
        chosen = [(t, v) for t, v in self.free.items() if t.label not in _SHOWN_APART]
        return "; ".join(
            [
                *policies,
                *([] if traffic.poisson else ["Erlang-2 arrivals"]),
                f"lambda = {rates}",
                *(
                    words.replace("X[1] ", "X ") if single else words
                    for words in self.outline.words
                ),
                *(f"{to_text(term, single)} = {value:.4g}" for term, value in chosen),
                f"rho = {traffic.load:.3g}",
            ]
        )


_SHOWN_APART = (symbols.arrival_rate.signature, symbols.weight.signature)


def settings(
    hypotheses: Sequence[Hypothesis], subject: Term, variant: int = 0
) -> Iterator[Setting]:
    """Queues that meet the hypotheses on the parameters, those that are easy to measure first.

    `variant` picks among the default laws and disciplines.
    """
    others, reason = [], "no parameters were found that meet its hypotheses"
    for classes in Outline.class_counts(hypotheses):
        outline = Outline(classes, hypotheses, subject)
        for job_class in range(1, classes + 1):
            if job_class not in outline.laws:
                outline.assume(_default_law(outline, job_class, variant))
        for attempt in range(ATTEMPTS):
            setting = Setting(outline, attempt, variant)
            try:
                setting.settle()
                met = setting.meets(outline.conditions)
            except (Untestable, ZeroDivisionError, np.linalg.LinAlgError) as error:
                met, reason = False, str(error) if isinstance(error, Untestable) else reason
            if met and setting.is_moderate():
                yield setting
            elif met:
                others.append(setting)
            if not setting.free:
                break
        yield from others
        others.clear()
    raise Untestable(reason)
