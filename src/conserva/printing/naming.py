"""Names to print variables by, for those that have none or whose own would mislead."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count
from typing import Any, TypeGuard

from conserva.support.memory import memo
from conserva.terms.base import T, Term, subterms, transform
from conserva.terms.binders import (
    ENGINE_MARK,
    KERNEL_MARK,
    Aggregate,
    Binder,
    Derivative,
    Stieltjes,
    _open,
)
from conserva.terms.building import RANDOM_NAME, Eq, function
from conserva.terms.constructs import Product, Recursion
from conserva.terms.expressions import (
    ONE,
    ZERO,
    Call,
    Expr,
    Function,
    Named,
    Number,
    Operand,
    Random,
    Signature,
    Var,
    oo,
)
from conserva.terms.formulas import ForAll, Relation

MODEL_PREFIX = "q."

_MODEL_SIZE = "size"  # what the queue model's definitions integrate over
_REALS = ("x", "u", "t", "y", "s", "v", "w", "z")
_INTEGERS = ("j", "i", "k", "l", "m", "n")


def is_modelled(term: Term | None) -> TypeGuard[Call | Named]:
    """Whether it is one of the queue model's unknowns or abbreviations."""
    return isinstance(term, Call | Named) and term.label.name.startswith(MODEL_PREFIX)


def short_name(signature: Signature) -> str:
    """The name of a symbol, without the prefix of the queue model."""
    return signature.name.removeprefix(MODEL_PREFIX)


def variables_of(binder: Binder) -> tuple[Var, ...]:
    """The bound variables of a binder that `with_names` has named."""
    return tuple(Var(name, binder.label.integer) for name in binder.label.names)


def opened(binder: Binder) -> tuple[Var, Any]:
    """The one bound variable of a binder that `with_names` has named, and its body."""
    (variable,) = variables_of(binder)
    return variable, binder.at(variable)


def equations_of(
    term: Recursion, entry: Callable[[Operand], Expr] | None = None
) -> tuple[Expr, list[Relation]]:
    """A named recursion as b[n], and the equations that define b."""
    b, k = entry or function(term.label.names[1], "i"), Var(term.label.names[0], integer=True)
    start = term.start
    given = [
        Eq(b(start.value + n if isinstance(start, Number) else start + n), value)
        for n, value in enumerate(term.given)
    ]
    step = term.at(k, *[b(k - lag) for lag in range(1, term.binds)])
    return b(term.index), [*given, Eq(b(k), step)]


def is_recursive(symbol: Term) -> bool:
    """Whether it is the user's name for a recursion."""
    if not (isinstance(symbol, Named) and isinstance(symbol.body, Recursion)):
        return False
    is_namesake = symbol.body.label.names[1] == symbol.label.name
    return is_namesake and symbol.arguments[:1] == (symbol.body.index,)


def definition_of(symbol: Named) -> list[Relation]:
    """The equations that say what an abbreviation is. For a recursion, the step comes last."""
    if not (is_recursive(symbol) and isinstance(symbol.body, Recursion)):
        return [Eq(symbol, symbol.body)]
    own, rest = Function(symbol.label), symbol.arguments[1:]
    return equations_of(with_names(symbol.body.entry(ZERO)), lambda k: own(k, *rest))[1]


def is_at_its_variable(term: Derivative) -> bool:
    """Whether a named derivative is taken at its own variable, or at the queue's λ in "lambda"."""
    (variable,) = variables_of(term)
    return term.point is variable or _parameter_name(term.point) == variable.name


def _parameter_name(term: Expr) -> str:
    """The name of the first class's λ, μ or ρ, which has no index where there is no other class."""
    is_first = isinstance(term, Call | Named) and term.label.roles == "c" and term.args[-1] is ONE
    return short_name(term.label) if is_first else ""


def expectation_body(term: Term) -> Expr | None:
    """g(X), if the term is written E[g(X)] and that can be read in one way only."""
    if not isinstance(term, Stieltjes) or term.lo is not ZERO or term.hi is not oo:
        return None
    if term.label.names[0].rstrip("'") not in ("", RANDOM_NAME) or not term.args[0].loose:
        return None
    if any(isinstance(part, Random) for part in subterms(term.args[0])):
        return None
    return term.at(Random(term.law))


@memo(most=8192)
def with_names(term: T) -> T:
    """The same term, in which every variable has a name that is safe to print."""
    return all_with_names([term])[0]


def all_with_names(terms: Sequence[Term]) -> list[Any]:
    """`with_names` for terms that stand together, such as the lines of a calculation."""
    closed = [_name_loose(term) for term in terms]
    taken = {name for term in closed for name in _names_in(term)}
    images: dict[Var, Term] = {}
    with_made_up = (term for term in closed if any(map(_is_made_up, term.free)))
    for part in chain.from_iterable(map(subterms, with_made_up)):
        if isinstance(part, Var) and _is_made_up(part) and part not in images:
            images[part] = _fresh(part.name[1:], part.integer, taken)
    return [
        _name_binders(transform(term, images.get) if images else term, frozenset(taken))
        for term in closed
    ]


def _is_made_up(variable: Var) -> bool:
    return variable.name.startswith((KERNEL_MARK, ENGINE_MARK))


def _name_loose(term: Term) -> Term:
    """A piece cut from under its binders shows their variables as _0, _1 and so on."""
    return _open(term, tuple(Var(f"_{n}") for n in range(term.loose)), 0)


@memo(most=8192)
def _names_in(term: Term) -> frozenset[str]:
    symbols = (part.label for part in subterms(term) if isinstance(part.label, Signature))
    return frozenset([*(variable.name for variable in term.free), *map(short_name, symbols)])


def _candidates(wish: str, integer: bool) -> Iterator[str]:
    if wish.isalpha() and len(wish) == 1 and wish != RANDOM_NAME:
        yield wish
    letters = _INTEGERS if integer else _REALS
    yield from letters
    yield from (f"{letters[0]}{n}" for n in count(1))


def _fresh(wish: str, integer: bool, taken: set[str]) -> Var:
    name = next(name for name in _candidates(wish, integer) if name not in taken)
    taken.add(name)
    return Var(name, integer)


@memo(most=8192)
def _name_binders(term: Term, taken: frozenset[str]) -> Any:
    if isinstance(term, Named):
        return term.with_args((term.body, *[_name_binders(a, taken) for a in term.arguments]))
    if not isinstance(term, Binder):
        return term.with_args(tuple([_name_binders(arg, taken) for arg in term.args]))
    if isinstance(term, Recursion):
        term = term.with_args((*term.args[:3], *map(_value_of_entry, term.given)))
    outside = [_name_binders(arg, taken) for arg in term.args[term.scoped :]]
    if (body := expectation_body(term)) is not None:
        # The body is named with the random variable in place, as the printers will see it.
        size, random = Var(f"{ENGINE_MARK}size"), Random(term.args[3])
        inside = transform(_name_binders(body, taken), {random: size}.get)
        return term.bind([size], [inside], *term.args[1:])
    variables = _choose_variables(term, taken)
    taken |= {variable.name for variable in variables}
    renamed = {v for v, name in zip(variables, term.label.names, strict=True) if v.name != name}
    parts = [_showing(renamed, term.at(*variables, part=n)) for n in range(term.scoped)]
    return term.bind(variables, [_name_binders(part, taken) for part in parts], *outside)


def _value_of_entry(given: Expr) -> Expr:
    """A recursion states its first entries, and b[0] = b[0] would not."""
    return given.body if isinstance(given, Named) and given.arguments else given


def _showing(variables: set[Var], term: Term) -> Term:
    """Unfold the abbreviations that hide these variables, having been defined by other names."""

    def unfold(part: Term) -> Term | None:
        if part.free.isdisjoint(variables):
            return part
        if not isinstance(part, Named):
            return None
        hidden = part.free.difference(*[argument.free for argument in part.arguments])
        return None if hidden.isdisjoint(variables) else _showing(variables, part.body)

    return transform(term, unfold)


def _choose_variables(binder: Binder, taken: frozenset[str]) -> list[Var]:
    has_range = isinstance(binder, Aggregate | Product | Recursion)
    nearby = binder.args if has_range else binder.args[: binder.scoped]
    clashing = {name for part in nearby for name in _names_in(part)}
    names = binder.label.names
    if isinstance(binder, Derivative):
        point = binder.point
        if isinstance(point, Var) and not point.integer and point.name not in clashing:
            return [Var(point.name)]
        if _parameter_name(point) == names[0] and names[0] not in {"", *clashing}:
            return [Var(names[0])]
        clashing |= _names_in(point)
        names = (names[0] if len(names[0]) == 1 else "",)
    if isinstance(binder, Stieltjes) and names[0].rstrip("'") in (RANDOM_NAME, _MODEL_SIZE):
        names = ("",)
    unavailable = {*taken, *clashing, *names}
    if isinstance(binder, Recursion):
        index, name = (
            own if own and own not in clashing else _fresh(wish, is_index, unavailable).name
            for own, wish, is_index in zip(names, "kb", (True, False), strict=False)
        )
        return [Var(index), *(Var(name + "'" * n) for n in range(binder.binds - 1))]
    variables = []
    for position, name in enumerate(names):
        if name and name not in clashing:
            variables.append(Var(name, binder.label.integer))
        else:
            wish = "u" if _precedes_a_real(binder, position) else ""
            variables.append(_fresh(wish, binder.label.integer, unavailable))
        clashing.add(variables[-1].name)
    return variables


def _precedes_a_real(binder: Binder, position: int) -> bool:
    """Whether this is the first of two real variables bound together, which are u and x."""
    inner = binder.args[0]
    in_a_row = isinstance(binder, ForAll) and isinstance(inner, ForAll) and not inner.label.integer
    return not binder.label.integer and (in_a_row or position < binder.binds - 1)
