"""The SymPy name of each of the queue's quantities, and the quantity that a name stands for.

A name is a head, then a discipline, a class and a power as far as they are fixed: EW_FCFS_2_3 is
E[W³] of class 2 under FCFS. What is not fixed is an argument. A quantity is given a name only if
the name reads back as it, so that no two can share one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from conserva.errors import ConservaError
from conserva.printing.layout import GENERIC_DISCIPLINE, Context, class_of
from conserva.printing.naming import MODEL_PREFIX, short_name
from conserva.queueing import symbols
from conserva.queueing.disciplines import DISCIPLINES
from conserva.queueing.model import JobClass, Queue
from conserva.terms import (
    ONE,
    Builtin,
    Call,
    Expr,
    Named,
    Number,
    Pow,
    Signature,
    Stieltjes,
    Term,
    Var,
    is_integer,
    transform,
)


class _Head(NamedTuple):
    build: Callable[..., Expr]  # from a class, and then its sizes or its power
    sizes: tuple[int, ...] = (0,)  # how many it may take
    scheduled: bool = False  # whether it depends on the discipline
    moment: bool = False


_HEADS = {
    "lambda": _Head(lambda c: c.lam),
    "mu": _Head(lambda c: c.mu),
    "rho": _Head(lambda c: c.rho),
    "g": _Head(lambda c: c.g),
    "f": _Head(JobClass.f, (1,)),
    "F": _Head(JobClass.F, (1,)),
    "Fbar": _Head(JobClass.Fbar, (1,)),
    "EX": _Head(JobClass.moment, moment=True),
    "U": _Head(lambda c: c.U, scheduled=True),
    "T": _Head(JobClass.T, (1, 2), scheduled=True),
    "EW": _Head(JobClass.W, scheduled=True, moment=True),
    "ET": _Head(JobClass.response_moment, scheduled=True, moment=True),
    "VarW": _Head(lambda c: c.wait_variance, scheduled=True),
    "VarT": _Head(lambda c: c.response_variance, scheduled=True),
}
_NAME = re.compile(r"([A-Za-z]+)(?:_([A-Za-z]+))?((?:_[1-9][0-9]{0,5}){0,2})")
_ANY_DISCIPLINE = re.compile(r"pi[0-9]*")
# These are about classes, so a lone number after them is a class: ET_DPS_2.
_CLASS_BASED = (symbols.DPS, symbols.Priority, symbols.PreemptivePriority)


class NeedsClass(ConservaError):
    """The name is that of a quantity of the only class, and there are several."""


class Spelling(NamedTuple):
    """A name, and its `meaning` in terms of parameters, with the term that stands for each."""

    name: str
    meaning: Expr
    arguments: dict[Var, Expr]


def quantity(
    name: str, arguments: Sequence[Expr], context: Context, indexed: bool | None = None
) -> Expr | None:
    """What the name stands for with these arguments, if it is one of the queue's.

    `indexed` tells T(j, x) from T(u, x). Without it, the number of classes does.
    """
    whole = Queue(1 if context.single_class else None)
    if not arguments and name in ("lambda", "rho", "U"):
        return {"lambda": whole.lam, "rho": whole.rho, "U": whole.U}[name]
    parts = _NAME.fullmatch(name)
    if parts is None or (head := _HEADS.get(parts[1])) is None:
        return None
    rest, discipline = list(arguments), context.discipline or GENERIC_DISCIPLINE
    if parts[2]:
        named = DISCIPLINES.get(parts[2])
        if not (head.scheduled and named and isinstance(named.symbol, Expr)):
            return None
        discipline = named.symbol
    elif head.scheduled and rest and (first := as_discipline(rest[0])) is not None:
        discipline, rest = first, rest[1:]
    numbers = [int(digits) for digits in parts[3].split("_")[1:]]
    is_power = head.moment and len(numbers) == 1 and numbers != [1]
    is_power = is_power and not (parts[2] and discipline in _CLASS_BASED)
    if len(rest) in head.sizes and len(rest) - 1 in head.sizes:
        indexed = not (numbers or context.single_class) if indexed is None else indexed
    else:
        indexed = len(rest) - 1 in head.sizes
    index = rest.pop(0) if indexed else Number(numbers.pop(0)) if numbers and not is_power else None
    if len(rest) not in head.sizes or len(numbers) > head.moment or not is_integer(index or ONE):
        return None
    if index is None and not context.single_class:
        raise NeedsClass(f"{name} is a quantity of the only class, and this queue may have several")
    power = (numbers or [1]) if head.moment else []
    return head.build(JobClass(index or ONE, discipline), *rest, *power)


def is_reserved(name: str, arguments: int) -> bool:
    """Whether a name with so many arguments has the shape of a quantity's."""
    parts = _NAME.fullmatch(name)
    if parts is None or parts[1] not in _HEADS or parts[2] not in (None, *DISCIPLINES):
        return False
    return arguments >= min(_HEADS[parts[1]].sizes)


def as_discipline(term: Expr) -> Expr | None:
    if isinstance(term, Var):
        return term if _ANY_DISCIPLINE.fullmatch(term.name) else None
    named = DISCIPLINES.get(short_name(term.label)) if isinstance(term, Call) else None
    takes_them = named is not None and len(named.parameters) == len(term.args) == 1
    return named.term(*term.args) if named and takes_them and callable(named.symbol) else None


def is_models(term: Term) -> bool:
    return isinstance(term.label, Signature) and term.label.name.startswith(MODEL_PREFIX)


class _Symbol(NamedTuple):
    head: str
    roles: str  # as in a Signature, and `n` for the power of a moment
    given: tuple[Expr, ...]


def spelling(term: Term, context: Context) -> Spelling | None:
    """How a symbol, a moment or a tail is written; None for what is to be written out."""
    symbol = _symbol(term)
    if symbol is None or not isinstance(term, Expr) or symbol.head[:1].isdigit():
        return None  # a decimal is an abbreviation, named as it is typed
    is_own = isinstance(term, Call | Named) and not is_models(term)
    if is_own or symbol.head not in _HEADS or not symbol.roles:
        return _abstracted(term, symbol, *next(_candidates(symbol, context)))
    for name, shown in _candidates(symbol, context):
        if _reads_as(term, name, [symbol.given[n] for n in shown], context):
            arguments = {_parameter(symbol, n): symbol.given[n] for n in shown}
            return Spelling(name, _template(name, list(arguments), context), arguments)
    everything = list(range(len(symbol.given)))
    is_call = isinstance(term, Call)
    return (
        _abstracted(term, symbol, f"{short_name(term.label)}_of", everything) if is_call else None
    )


def defined_name(term: Named, context: Context) -> Spelling:
    """An author's abbreviation by its own name, for the equation that defines it."""
    symbol = _Symbol(_head(term.label), term.label.roles, term.arguments)
    name, shown = next(_candidates(symbol, context))
    arguments = {_parameter(symbol, n): symbol.given[n] for n in shown}
    holes = {value: hole for hole, value in arguments.items() if not isinstance(value, Number)}
    return Spelling(name, transform(term, holes.get), arguments)


def _symbol(term: Term) -> _Symbol | None:
    match term:
        case Call() | Named():
            head, roles = _head(term.label), term.label.roles
            given = term.args[isinstance(term, Named) :]
            if term.label.name == "q.Tbar":  # the first of the moments of T
                return _Symbol(head, roles + "n", (*given, ONE))
            roles = roles.replace("a", "n") if term.label.text.startswith("E[") else roles
            return _Symbol(head, roles, given)
        case Builtin("tail", (law, size)) if (index := class_of(law)) is not None:
            return _Symbol("Fbar", "ca", (index, size))
        case Stieltjes() if (index := class_of(term.law)) is not None:
            power = term.args[0].exponent if isinstance(term.args[0], Pow) else ONE
            return _Symbol("EX", "cn", (index, power)) if _is_count(power) else None
    return None


def _head(signature: Signature) -> str:
    """The name in a claim file: lambda for a total rate too, and ET for E[T]."""
    written = re.match(r"(?:(E)\[)?(\w+)(?:#s|\(|$)", signature.text)
    return (written[1] or "") + written[2] if written else short_name(signature)


def _is_count(term: Expr) -> bool:
    return isinstance(term, Number) and isinstance(term.value, int) and term.value >= 0


def _candidates(symbol: _Symbol, context: Context) -> Iterator[tuple[str, list[int]]]:
    """Names, each with the positions of its arguments: the short one, then two that say more."""
    for said in ("", "c", "cn"):
        name, shown = symbol.head, list[int]()
        for position, (role, value) in enumerate(zip(symbol.roles, symbol.given, strict=True)):
            if role not in said and (
                context.understands(role, value) or (role, value) == ("n", ONE)
            ):
                continue
            follows_index = role in "ic" and any(symbol.roles[n] in "ic" for n in shown)
            if role == "d" and isinstance(value, Call) and not value.args:
                name += f"_{short_name(value.label)}"
            elif role in "icn" and _is_count(value) and not follows_index:
                name += f"_{value.label}"
            else:
                shown.append(position)
        yield name, shown


def _reads_as(term: Expr, name: str, arguments: Sequence[Expr], context: Context) -> bool:
    try:
        found = quantity(name, arguments, context)
    except NeedsClass:
        return False
    return found is not None and found.core is term.core


def _parameter(symbol: _Symbol, position: int) -> Var:
    role = symbol.roles[position]
    return Var("pi0") if role == "d" else Var(f"argument {position}", role in "ic")


def _template(name: str, parameters: list[Var], context: Context) -> Expr:
    template = quantity(name, parameters, context)
    assert template is not None
    return template


def _abstracted(term: Expr, symbol: _Symbol, name: str, shown: list[int]) -> Spelling | None:
    arguments = {_parameter(symbol, n): symbol.given[n] for n in shown}
    if isinstance(term, Call):
        holes = [_parameter(symbol, n) if n in shown else a for n, a in enumerate(term.args)]
        return Spelling(name, term.with_args(tuple(holes)), arguments)
    variables = {value: hole for hole, value in arguments.items() if isinstance(value, Var)}
    # Only the model's abbreviations are known to depend on nothing but their arguments.
    closed = is_models(term) or not (term.free or arguments)
    if not closed or len(variables) < len(arguments):
        return None
    return Spelling(name, transform(term, variables.get), arguments)
