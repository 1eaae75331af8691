"""The inputs of a system: all that its quantities can depend on, written out as terms."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from conserva.meaning.systems.system import EVERY_CLASS, Service, System, constant_value
from conserva.printing.naming import MODEL_PREFIX, short_name
from conserva.queueing import symbols
from conserva.queueing.service import SERVICE_LAWS
from conserva.support.memory import memo
from conserva.terms import Call, Expr, Named, Number, Signature, Term, subterms

# No name that a user can write begins with this, and no term that holds it is ever posed.
MARK = "@"
# What is asked of a birth–death queue has a name that goes on so.
ASKED, LOAD_OF_A_CHAIN = "asked ", "load"
# The law of an earlier queue, about which nothing more is known.
EARLIER_LAW = MODEL_PREFIX + "earlier"

# Abbreviations that have formulas of their own, and so are not looked into.
_WHOLE = ("q.T", "q.Tbar", "q.VarW", "q.VarT")
# The quantities that depend on one field of their class's stream, and on nothing else.
FIELDS = {"lambda": "rate", "mu": "mu", "g": "weight", "X": "law", "f": "law"}


def packed(name: str, *parts: Expr) -> Call:
    """Some terms as one, so that substitution reaches them."""
    return Call.make(Signature(MARK + name, "a" * len(parts)), parts)


def service_of(law: Expr) -> Service | None:
    """The named law that a term packs, if it packs one."""
    name = law.label.name.removeprefix(MARK) if isinstance(law, Call) else ""
    return Service(SERVICE_LAWS[name], law.args) if name in SERVICE_LAWS else None


class Stream(NamedTuple):
    """The inputs of one class, or of EVERY_CLASS. An open `law` is a term that stands for one."""

    job_class: Expr
    rate: Expr
    mu: Expr  # what the name mu means, which need not be the rate of `law`
    weight: Expr
    law: Expr

    @property
    def service(self) -> Service | None:
        return service_of(self.law)

    @property
    def is_exponential(self) -> bool:
        return self.service is not None and self.service.law.name == "Exponential"


class Inputs(NamedTuple):
    classes: Expr
    poisson: bool
    streams: tuple[Stream, ...]

    @property
    def term(self) -> Expr:
        streams = (packed("stream", *stream) for stream in self.streams)
        return packed("inputs", self.classes, Number(int(self.poisson)), *streams)

    @staticmethod
    def unpacked(term: Term) -> Inputs:
        classes, poisson, *streams = term.args
        return Inputs(classes, bool(poisson.value), tuple(Stream(*each.args) for each in streams))

    def mapped(self, change: Callable[[Expr], Expr]) -> Inputs:
        streams = (Stream(each.job_class, *map(change, each[1:])) for each in self.streams)
        return Inputs(change(self.classes), self.poisson, tuple(streams))

    @property
    def with_true_rates(self) -> Inputs:
        """With μ as the cited facts mean it, the rate of exponential service."""
        streams = (s._replace(mu=s.law.args[0]) if s.is_exponential else s for s in self.streams)
        return self._replace(streams=tuple(streams))

    def streams_of(self, index: Expr) -> tuple[Stream, ...]:
        """The streams to which a class may belong."""
        value = constant_value(index)
        if value is None:
            return tuple(s for s in self.streams if s.job_class is index) or self.streams
        if isinstance(self.classes, Number):  # then each class has a stream, in order
            return self.streams[int(value) - 1 : int(value)]
        own = tuple(s for s in self.streams if s.job_class is Number(value))
        return own or tuple(s for s in self.streams if s.job_class is EVERY_CLASS)

    def behind(self, name: str, roles: str, arguments: tuple[Expr, ...]) -> tuple[Expr, ...]:
        """What a quantity may depend on: everything, but for what is listed here."""
        if own := FIELDS.get(name):
            return tuple(getattr(stream, own) for stream in self.streams_of(arguments[0]))
        if name == "M":
            return (self.classes,)
        policies = [arg for arg, role in zip(arguments, roles, strict=True) if role == "d"]
        unweighted = all(isinstance(each, Call) and each is not symbols.DPS for each in policies)
        parts = ((s.rate, s.law) if unweighted else (s.rate, s.law, s.weight) for s in self.streams)
        return (self.classes, Number(int(self.poisson)), *(p for each in parts for p in each))


@memo(most=16)
def inputs_of(system: System, *apart: Expr) -> Inputs:
    """With M classes, those in `apart` get streams of their own."""
    indices: list[Expr]
    if system.classes is None:
        indices = list(dict.fromkeys([EVERY_CLASS, *system.services, *apart]))
    else:
        indices = [Number(k) for k in range(1, system.classes + 1)]
    return Inputs(system.queue.M, system.poisson, tuple(_stream(system, k) for k in indices))


def _stream(system: System, index: Expr) -> Stream:
    c, service = system.queue[index], system.service(index)
    weights = system.arguments.get("DPS")
    weight = weights[index.label - 1] if weights else c.g
    if service is None:
        return Stream(index, c.lam, c.mu, weight, c.law)
    rate = service.arguments[0]
    fixes_mu = service.law.name == "Exponential" and c.mu not in subterms(rate)
    law = packed(service.law.name, *service.arguments)
    return Stream(index, c.lam, rate if fixes_mu else c.mu, weight, law)


def is_quantity(term: Term) -> bool:
    """Whether it is one of the unknowns of the queue in force, such as λ_j, X_j or U."""
    if isinstance(term, Named):
        return term.label.name in _WHOLE
    name = term.label.name if isinstance(term, Call) else ""
    return name.startswith(MODEL_PREFIX) and not name.startswith(EARLIER_LAW)


def is_outcome(term: Term) -> bool:
    """Whether it is something that the queue does, and not something that it is given."""
    return is_quantity(term) and short_name(term.label) not in (*FIELDS, "M")


def is_load(term: Term | None) -> bool:
    loads = ("q.rho", "q.rho_total", MARK + ASKED + LOAD_OF_A_CHAIN)
    return isinstance(term, Named | Call) and term.label.name in loads


def arguments_of(quantity: Term) -> tuple[Expr, ...]:
    return quantity.arguments if isinstance(quantity, Named) else quantity.args
