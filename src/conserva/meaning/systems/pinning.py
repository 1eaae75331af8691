"""Saying of each quantity in a term which system it belongs to, where that is another one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from conserva.meaning.systems.inputs import ASKED, MARK, Inputs, arguments_of, is_quantity, packed
from conserva.printing.naming import MODEL_PREFIX, short_name
from conserva.terms import (
    Call,
    Defined,
    Expr,
    Formula,
    Named,
    Number,
    Predicate,
    Relation,
    Term,
    subterms,
    transform,
)
from conserva.terms.base import T

_PINNED = MARK + MODEL_PREFIX
_OPEN = (_PINNED, f"{MARK}if ", MARK + ASKED)


class Home(NamedTuple):
    """The declared system from which a pinned quantity was reached. It is assumed to be stable."""

    inputs: Inputs
    policy_arguments: tuple[Expr, ...]  # probabilities, all of them
    line: int

    @property
    def term(self) -> Expr:
        return packed("home", self.inputs.term, Number(self.line), *self.policy_arguments)


class Pinned(NamedTuple):
    """A quantity at its own arguments, in the system with these inputs."""

    name: str
    roles: str
    arguments: tuple[Expr, ...]
    inputs: Inputs
    home: Home

    @property
    def behind(self) -> tuple[Expr, ...]:
        return self.inputs.behind(self.name, self.roles, self.arguments)

    @property
    def is_declared(self) -> bool:
        """Whether its system is one that a line declared, with nothing varied."""
        return self.inputs == self.home.inputs


def is_pinned(term: Term) -> bool:
    return isinstance(term, Call) and term.label.name.startswith(_PINNED)


def has_pinned(term: Term) -> bool:
    """Whether anything in it is still to be resolved."""
    return any(
        isinstance(part, Call) and part.label.name.startswith(_OPEN) for part in subterms(term)
    )


def is_asked(term: Term) -> bool:
    """Whether it is a question about a birth–death queue."""
    return isinstance(term, Call) and term.label.name.startswith(MARK + ASKED)


def provided(value: Expr, condition: Relation | Defined) -> Expr:
    """The value, which is right only where the condition holds."""
    return packed(f"if {condition.label or ''}", value, *condition.args)


def is_proviso(term: Term) -> bool:
    return isinstance(term, Call) and term.label.name.startswith(f"{MARK}if ")


def proviso_of(term: Term) -> Formula:
    op, sides = term.label.name.partition(" ")[2], term.args[1:]
    return Relation(sides[0], op, sides[1]) if op else Defined(*sides)


def unpinned(term: Term) -> Pinned:
    *arguments, inputs, home = term.args
    declared, line, *policy_arguments = home.args
    return Pinned(
        term.label.name.removeprefix(_PINNED),
        term.label.roles[:-2],
        tuple(arguments),
        Inputs.unpacked(inputs),
        Home(Inputs.unpacked(declared), tuple(policy_arguments), line.value),
    )


def relocated(
    term: T,
    here: Inputs,
    there: Inputs,
    home: Home,
    image: Callable[[Term], Term | None],
    homes_too: bool = True,
) -> T:
    """The term, with its quantities taken `there`, for use `here`; and with symbols replaced.

    A quantity stays as it is only if all that it may depend on is the same in both systems.
    """

    def moved(part: Any) -> Any:
        return transform(part, visit)

    def visit(part: Term) -> Term | None:
        if (replacement := image(part)) is not None:
            return replacement
        if is_pinned(part):
            *parts, own_home = part.args
            roles = part.label.roles
            return part.with_args((*each(parts, roles), moved(own_home) if homes_too else own_home))
        if is_quantity(part):
            return quantity(part)
        if isinstance(part, Named) and part.label.name.startswith(MODEL_PREFIX):
            return abbreviation(part)
        return part if isinstance(part, Predicate) else None

    def each(arguments: Any, roles: str) -> tuple[Expr, ...]:
        """A discipline is no quantity, though its parameters may hold some."""
        return tuple(
            arg.with_args(tuple(map(moved, arg.args))) if role == "d" else moved(arg)
            for arg, role in zip(arguments, roles, strict=False)
        )

    def quantity(part: Term) -> Term:
        name, roles, old = short_name(part.label), part.label.roles, arguments_of(part)
        new = each(old, roles)
        same_discipline = all(
            a is b for a, b, role in zip(old, new, roles, strict=True) if role == "d"
        )
        if same_discipline and here.behind(name, roles, new) == there.behind(name, roles, new):
            return part.with_args((moved(part.body), *new) if isinstance(part, Named) else new)
        label = part.label._replace(name=_PINNED + name, roles=roles + "aa")
        return Call.make(label, (*new, there.term, home.term))

    def abbreviation(part: Named) -> Term:
        """The name ρ is for this queue's load alone."""
        body, arguments = moved(part.body), each(part.arguments, part.label.roles)
        is_foreign = has_pinned(body) or (body is not part.body and arguments == part.arguments)
        return body if is_foreign else part.with_args((body, *arguments))

    return moved(term)
