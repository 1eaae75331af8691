"""What `queue`, `service` and `discipline` have declared at one point of a document."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from conserva.errors import ConservaError
from conserva.meaning.systems.refusals import NoMeaning
from conserva.printing.naming import short_name
from conserva.queueing import symbols
from conserva.queueing.model import Queue
from conserva.queueing.service import SERVICE_LAWS, ServiceLaw
from conserva.terms import ONE, Add, Call, Expr, Mul, Number, Var, function, substitute

if TYPE_CHECKING:
    from conserva.queueing.disciplines import Discipline, Kind, Knowledge

# Stands for every class in what is said of them all.
EVERY_CLASS = Var("#class", integer=True)
FIXED_SIZE = "service_time"  # the symbol for the service time of …/D/1

_OTHER_NAMES = {
    "fifo": "FCFS",
    "lifo": "LCFS",
    "siro": "ROS",
    "las": "FB",
    "hol": "Priority",
    "imp": "Impolite",
}


class Service(NamedTuple):
    law: ServiceLaw
    arguments: tuple[Expr, ...]

    def of(self, index: Expr) -> Service:
        """A law that was declared for every class, for one of them."""
        values = [substitute(value, {EVERY_CLASS: index}) for value in self.arguments]
        return Service(self.law, tuple(values))


@dataclass(frozen=True, eq=False)
class System:
    """Arrivals, service laws and a discipline. A declaration makes a new one."""

    classes: int | None
    poisson: bool
    letter: str = "G"  # of the service, in Kendall's notation
    policy: Expr = symbols.any_discipline
    services: Mapping[Expr, Service] = field(default_factory=dict)  # by class, or for EVERY_CLASS
    arguments: Mapping[str, tuple[Expr, ...]] = field(default_factory=dict)  # of each discipline
    has_mu: bool = False  # whether the name mu is the queue's
    count_name: str = ""  # of the number of classes, if it has one
    at: int = 0  # the position of its `queue` statement
    queue_line: int = 0
    line: int = 0  # of the statement that made it

    @property
    def queue(self) -> Queue:
        return Queue(self.classes, self.policy)

    @property
    def whole(self) -> Expr:
        """The index that stands for all the classes."""
        return ONE if self.classes == 1 else EVERY_CLASS

    @cached_property
    def stated_services(self) -> Mapping[Expr, Service]:
        """The laws of `service` statements, and that of …/D/1 until one takes its place."""
        if self.letter != "D":
            return self.services
        size = Var(FIXED_SIZE) if self.classes == 1 else function(FIXED_SIZE, "i")(EVERY_CLASS)
        stated = replace(
            self, services={self.whole: Service(SERVICE_LAWS["Deterministic"], (size,))}
        )
        for index, service in self.services.items():
            stated = stated.serving(index, service)
        return stated.services

    @property
    def probabilities(self) -> tuple[Expr, ...]:
        """The parameters of a named discipline. Those of a rank may be anything."""
        return () if symbols.is_ranked(self.policy) else self.policy.args

    def is_textbook(self, policy: Expr) -> bool:
        """M/M/1 with no discipline named. Its N is then that of M/M/c with one server."""
        is_markov = self.classes == 1 and self.poisson and self.letter == "M"
        return is_markov and policy is symbols.any_discipline

    def service(self, index: Expr) -> Service | None:
        """The law of a class, or that which is common to them all; None while it is open."""
        stated = self.stated_services
        if service := stated.get(index) or stated.get(EVERY_CLASS):
            return service.of(index)
        if self.letter == "M":
            return Service(SERVICE_LAWS["Exponential"], (self.queue[index].mu,))
        return None

    @property
    def all_exponential(self) -> bool:
        covered = EVERY_CLASS in self.services or len(self.services) == self.classes
        laws = {service.law.name for service in self.services.values()}
        return self.letter == "M" or (covered and laws == {"Exponential"})

    def serving(self, index: Expr, service: Service) -> System:
        """With a service law for a class, or for EVERY_CLASS, in place of the one that it had."""
        services = {} if index is EVERY_CLASS else dict(self.services)
        if general := services.pop(EVERY_CLASS, None):
            if self.classes is None:
                raise NoMeaning("with M classes, a law for all of them cannot have an exception")
            services = {k: general.of(k) for k in map(Number, range(1, self.classes + 1))}
        return replace(self, services={**services, index: service})

    def completed_by(self, later: System) -> System:
        """With the laws that it left open as a later `service` of the same queue has named them."""
        if self.classes is None and self.services and EVERY_CLASS in later.services:
            return self  # no system has a law for M classes and an exception to it
        completed = replace(self, services=later.services)
        for index, service in self.services.items():
            completed = completed.serving(index, service)
        return completed

    def check_class(self, index: Expr) -> None:
        value = constant_value(index)
        if value is not None and not 1 <= value <= (self.classes or value):
            have = {None: "classes 1 to M", 1: "one class"}.get(self.classes)
            raise NoMeaning(
                f"there is no class {value}: the queue has {have or f'classes 1 to {self.classes}'}"
            )

    def knowledge(self, policy: Expr, kind: Kind, order: int = 1) -> Knowledge | None:
        """What gives a quantity under a discipline. Under none in particular, T is an unknown."""
        if not isinstance(policy, Call):
            if kind in ("T(x)", "T(u,x)", "E[T]") and order == 1:
                return None
            raise NoMeaning(f"{kind} depends on the discipline; name one with `discipline`")
        from conserva.queueing.disciplines import Quantity

        sizes = {"T(x)": (ONE,), "T(u,x)": (ONE, ONE), "Var[T(x)]": (ONE,)}.get(kind, ())
        try:
            return discipline_of(policy).knows(
                Quantity(kind, order, ONE, sizes),
                self.queue.under(policy),
                poisson=self.poisson,
                exponential=self.all_exponential,
            )
        except ConservaError as error:
            raise NoMeaning(str(error)) from None


def find_discipline(name: str) -> Discipline | None:
    # The cited facts load with the disciplines, and many claims need neither.
    if len(name) < 2:
        return None
    from conserva.queueing.disciplines import DISCIPLINES

    wanted = _OTHER_NAMES.get(name.lower(), name).lower()
    return next((d for d in DISCIPLINES.values() if d.name.lower() == wanted), None)


def discipline_of(policy: Call) -> Discipline:
    if symbols.is_ranked(policy):
        from conserva.queueing.disciplines.ranked import Ranked

        return Ranked.of(policy)
    discipline = find_discipline(short_name(policy.label))
    if discipline is None:
        raise NoMeaning(f"{policy!r} is not a discipline")
    return discipline


def constant_value(term: Expr) -> Fraction | None:
    """The value of a sum or product of numbers."""
    term = term.core
    if isinstance(term, Number):
        return Fraction(term.value)
    if not isinstance(term, Add | Mul):
        return None
    value = Fraction(isinstance(term, Mul))
    for part in map(constant_value, term.args):
        if part is None:
            return None
        value = value * part if isinstance(term, Mul) else value + part
    return value
