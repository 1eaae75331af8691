"""A pinned quantity as the question that the kernel is asked about any queue of its kind."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from conserva.meaning.systems import formulas
from conserva.meaning.systems.background import Background, added, by_the_model
from conserva.meaning.systems.formulas import ProvedFormula
from conserva.meaning.systems.pinning import Pinned
from conserva.meaning.systems.system import Service, System, constant_value
from conserva.queueing import further, symbols
from conserva.queueing.model import JobClass, Queue
from conserva.records import Hypothesis
from conserva.terms import Expr, Number, Term, Var, among, conjuncts

MOST_WEIGHTS = 4  # with more classes, a formula of DPS has thousands of terms

_OUTCOMES: dict[str, Callable[..., Expr]] = {
    "U": lambda: symbols.U,
    "W": symbols.wait_moment,
    "Tu": symbols.time_to_serve,
    "Tmoment": symbols.response_moment,
    "Tvariance": symbols.conditional_variance,
    "N": symbols.number_in_system,
    "Nmoment": further.number_moment,
    "idle": lambda: symbols.idle,
    "waits": further.has_to_wait,
    "B": symbols.busy_moment,
    "T": lambda policy, index, size: JobClass(index, policy).T(size),
    "Tbar": lambda policy, index: JobClass(index, policy).mean_response,
    "VarW": lambda policy, index: JobClass(index, policy).wait_variance,
    "VarT": lambda policy, index: JobClass(index, policy).response_variance,
}
_ONE_CLASS = Queue(1)[1]


class Answer(NamedTuple):
    """A formula and its conditions. They hold variables, for which `values` are to be put."""

    formula: ProvedFormula
    conditions: list[Hypothesis]
    values: dict[Term, Expr]


class _Variables:
    """Stand-ins for the user's terms, which the question must not take for its own queue's."""

    def __init__(self) -> None:
        self.values: dict[Term, Expr] = {}

    def new(self, value: Expr, integer: bool = False) -> Var:
        variable = Var(f"a{len(self.values)}", integer)
        self.values[variable] = value
        return variable

    def unless_number(self, value: Expr, integer: bool = False) -> Expr:
        number = constant_value(value)
        return self.new(value, integer) if number is None else Number(number)


def outcome_of(pinned: Pinned) -> Expr | None:
    build = _OUTCOMES.get(pinned.name)
    return build(*pinned.arguments) if build else None


def about_outcome(pinned: Pinned) -> Answer | None:
    """U, a wait or a response time, for any law. A named law is put in afterwards."""
    system, variables = _kind_of_queue(pinned), _Variables()
    if system is None or pinned.name not in _OUTCOMES:
        return None
    arguments = []
    for value, role in zip(pinned.arguments, pinned.roles, strict=True):
        if role == "d":
            arguments.append(value.with_args(tuple(map(variables.new, value.args))))
        elif role == "c" or pinned.name in ("W", "Tmoment", "Nmoment", "B"):
            arguments.append(variables.unless_number(value, integer=True))
        else:
            arguments.append(variables.new(value))
    if symbols.DPS in arguments and (system.classes or 0) > MOST_WEIGHTS:
        return None
    quantity = _OUTCOMES[pinned.name](*arguments)
    heavy = [k for k, service in system.services.items() if service.law.heavy_tailed]
    known = Background(system, heavy).with_queue().with_needs([quantity])
    hypotheses = list(dict.fromkeys(known.hypotheses))
    formula = formulas.of_outcome(quantity, hypotheses, known.lemmas_under())
    q = system.queue
    by_its_kind = [q.stable()[0], q.poisson(), q.exponential()]
    by_its_kind += [q.continuous_density(), q.atomless()] * bool(system.services)
    conditions = [each for each in hypotheses if each not in by_its_kind]
    return formula and Answer(formula, conditions, variables.values)


def _kind_of_queue(pinned: Pinned) -> System | None:
    inputs = pinned.inputs
    if not (isinstance(inputs.classes, Number) or inputs.classes is symbols.M):
        return None
    return System(
        inputs.classes.label if isinstance(inputs.classes, Number) else None,
        inputs.poisson,
        "M" if all(stream.is_exponential for stream in inputs.streams) else "G",
        services={s.job_class: s.service for s in inputs.streams if s.service},
    )


def about_moment(service: Service, order: int) -> Answer | None:
    return _about_law(service, lambda *_: (_ONE_CLASS.moment(order), []), order)


def about_tail(service: Service, size: Expr) -> Answer | None:
    """Within the law's support."""

    def question(general: Service, variables: _Variables) -> tuple[Expr, list[Hypothesis]]:
        x, density = variables.new(size), general.law.density(_ONE_CLASS, *general.arguments)
        bounds = conjuncts([among(density.lo, x, density.hi)]) if density is not None else []
        return _ONE_CLASS.Fbar(x), [by_the_model(b, "the law's formula") for b in bounds]

    return _about_law(service, question, 0)


def _about_law(
    service: Service,
    question: Callable[[Service, _Variables], tuple[Expr, list[Hypothesis]]],
    order: int,
) -> Answer | None:
    variables, law = _Variables(), service.law
    arguments = [
        variables.new(value, is_whole)
        for value, is_whole in zip(
            service.arguments, (law.name == "Erlang", False, False), strict=False
        )
    ]
    *constraints, stated = law.hypotheses(_ONE_CLASS, *arguments)
    quantity, conditions = question(Service(law, tuple(arguments)), variables)
    conditions += [by_the_model(each, "the service law") for each in constraints]
    if law.heavy_tailed and order:
        conditions.append(added(arguments[0] > order, "a moment of this order is finite"))
    formula = formulas.of_law(quantity, [*conditions, stated])
    return formula and Answer(formula, conditions, variables.values)
