"""Varying a parameter: the term then speaks of another system, at each value."""

from __future__ import annotations

from collections.abc import Callable

from conserva.meaning.systems.classes import written_out
from conserva.meaning.systems.inputs import Inputs, Stream, inputs_of, is_quantity, packed
from conserva.meaning.systems.pinning import Home, relocated
from conserva.meaning.systems.refusals import NoMeaning
from conserva.meaning.systems.system import System, constant_value
from conserva.queueing import symbols
from conserva.terms import Call, E, Expr, Named, Term, subterms, transform
from conserva.terms.base import T

# Tells the terms that a name stands for: its symbol, its definition, or the queue's parameter.
Target = Callable[[Term], bool]


def varied(
    term: T, system: System | None, outer: Expr | None, is_target: Target, variable: Expr
) -> T:
    """The term with the variable for the name, whose meaning outside is `outer`."""
    images: dict[Term, Expr] = {}

    def image(part: Term) -> Term | None:
        return variable if is_target(part) else images.get(part)

    if system is None:
        return transform(term, image)
    index = _class_of(outer)
    here = inputs_of(system, index) if index else inputs_of(system)
    if index and isinstance(outer, Named):  # a load is varied through its arrival rate
        c = system.queue[index]
        if any(c.lam in subterms(stream.law) for stream in here.streams):
            raise NoMeaning("the service law depends on lambda, so rho cannot be varied through it")
        images[c.lam] = variable / E(c.X)
    home = Home(here, system.probabilities, system.line)
    there = here.mapped(lambda value: transform(value, image))
    if index and outer:
        there = there._replace(streams=tuple(_set(s, outer, variable) for s in there.streams))
    if there != here:
        _require_plain_laws(here)
        term = written_out(term)
    return relocated(term, here, there, home, image, homes_too=False)


def shapes(system: System, is_target: Target) -> bool:
    """Whether the name is a parameter of a service law or of a discipline."""
    given = [value for service in system.stated_services.values() for value in service.arguments]
    given += [value for arguments in system.arguments.values() for value in arguments]
    return any(is_target(part) for value in given for part in subterms(value))


def _class_of(parameter: Expr | None) -> Expr | None:
    """The class of λ_2, μ_2, g_2 or ρ_2."""
    names = ("q.lambda", "q.mu", "q.g", "q.rho")
    if not isinstance(parameter, Call | Named) or parameter.label.name not in names:
        return None
    index = parameter.args[-1]
    return None if constant_value(index) is None else index


def _set(stream: Stream, parameter: Expr, variable: Expr) -> Stream:
    """μ_j and g_j vary even where a declaration has given them values."""
    if parameter is symbols.weight(stream.job_class):
        return stream._replace(weight=variable)
    if parameter is symbols.service_rate(stream.job_class) and stream.mu is not variable:
        return stream._replace(mu=variable, law=packed("Exponential", variable))
    return stream


def _require_plain_laws(inputs: Inputs) -> None:
    given = [
        value for s in inputs.streams for value in (s.weight, *(s.law.args if s.service else ()))
    ]
    plain = (
        symbols.arrival_rate.signature,
        symbols.service_rate.signature,
        symbols.weight.signature,
    )
    if any(
        is_quantity(p) and p.label not in plain and p is not symbols.M
        for v in given
        for p in subterms(v)
    ):
        raise NoMeaning(
            "no parameter can be varied while the queue is declared by its own quantities"
        )
