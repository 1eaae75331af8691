"""Finding values for the variables of a law."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from itertools import islice, product
from typing import Any, TypeAlias

from conserva.kernel.rational import is_arithmetic, normal
from conserva.support.memory import memo
from conserva.terms import (
    Add,
    Aggregate,
    Binder,
    Builtin,
    Call,
    Derivative,
    Expr,
    Infinity,
    Mul,
    Number,
    Piecewise,
    Pow,
    Term,
    Var,
    is_integer,
    subterms,
)

Binding: TypeAlias = dict[Var, Expr]
MAX_GUESSES = 64


def match(pattern: Term, term: Term, variables: Collection[Var], binding: Binding) -> bool:
    """Extend the binding so that it turns the pattern into the term, if that can be done."""
    if pattern.free.isdisjoint(variables):
        return pattern is term
    if isinstance(pattern, Var):
        if not isinstance(term, Expr) or not _fits(pattern, term):
            return False
        return binding.setdefault(pattern, term) is term
    if type(pattern) is not type(term) or pattern.label != term.label:
        return False
    return len(pattern.args) == len(term.args) and all(
        match(*pair, variables, binding) for pair in zip(pattern.args, term.args, strict=True)
    )


def _fits(variable: Var, value: Expr) -> bool:
    closed = not value.loose and not isinstance(value, Infinity)
    return closed and (not variable.integer or is_integer(value))


@memo
def heads(term: Term) -> frozenset[Hashable]:
    """The free variables of a term, and the functions that it applies."""
    if isinstance(term, Var):
        return term.free
    found = frozenset([term.label] if isinstance(term, (Call, Builtin)) else ())
    for inner in map(heads, term.args):
        if not inner <= found:
            found = inner if found <= inner else found | inner  # shared, where it can be
    return found


@memo
def has_binder(term: Term) -> bool:
    return isinstance(term, Binder) or any(map(has_binder, term.args))


@memo
def has_pieces(term: Term) -> bool:
    return isinstance(term, Piecewise) or any(map(has_pieces, term.args))


@memo
def is_plain(term: Term) -> bool:
    """Whether the term is a polynomial in variables and unknown functions of such."""
    if isinstance(term, Pow):
        return is_arithmetic(term) and term.exponent.label > 0 and is_plain(term.base)
    return isinstance(term, Number | Var | Call | Add | Mul) and all(map(is_plain, term.args))


@memo
def _slots(term: Term) -> tuple[tuple[Any, Expr], ...]:
    """Each argument of a function, end of a range and point of a derivative, with its place."""
    return tuple(
        ((part.label if isinstance(part, Call | Builtin) else type(part), position), arg)
        for part in subterms(term)
        if isinstance(part, Call | Builtin | Aggregate | Derivative)
        for position, arg in enumerate(part.args)
        if position >= part.scoped and not arg.loose
    )


def guesses(
    pattern: Term, variables: Collection[Var], targets: Iterable[Term]
) -> Iterator[Binding]:
    """Bindings that give each variable a value that stands in a like place in the targets.

    Unlike `match`, this does not depend on the order of sums and products.
    """
    found = [slot for target in targets for slot in _slots(target)]
    choices = []
    for variable in variables:
        values = [
            value
            for place, form in _slots(pattern)
            if variable in form.free
            for there, arg in found
            if there == place and (value := _solve(form, variable, arg)) and _fits(variable, value)
        ]
        choices.append(list(dict.fromkeys(values)))
    for choice in islice(product(*choices), MAX_GUESSES):
        yield dict(zip(variables, choice, strict=True))


def _solve(form: Expr, variable: Var, arg: Expr) -> Expr | None:
    """The value that turns k, or k + 1 and the like, into the argument."""
    if form is variable:
        return arg
    shifted = isinstance(form, Add) and all(
        p is variable or isinstance(p, Number) for p in form.args
    )
    return normal(arg - form + variable) if shifted and not isinstance(arg, Infinity) else None


def common_argument(term: Expr, variable: Var) -> Expr | None:
    """The one term through which the variable enters all unknown functions and ends of ranges."""
    found = {
        arg
        for part in subterms(term)
        if isinstance(part, Call | Aggregate | Derivative) or part.label == "tail"
        for arg in part.args[part.scoped :]
        if variable in arg.free and not isinstance(arg, Call)
    }
    argument = found.pop() if len(found) == 1 else None
    return argument if argument and not argument.loose else None
