"""Terms that bind a variable: sums, integrals, limits and derivatives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from conserva.errors import MalformedTerm
from conserva.support.memory import memo
from conserva.terms.base import T, Term, has_types, transform
from conserva.terms.expressions import (
    Add,
    Bound,
    Call,
    Expr,
    Infinity,
    Mul,
    Named,
    Number,
    Operand,
    Pow,
    Var,
    as_expr,
    as_exprs,
)

# Variables that the kernel and the engine make up begin with these marks and print as any name.
KERNEL_MARK, ENGINE_MARK = "%", "#"


class Scope(NamedTuple):
    """A binder's label: the names to print its variables by, and whether they are integers."""

    names: tuple[str, ...]
    integer: bool


class Binder(Term):
    """A term whose first `scoped` args lie under its bound variables."""

    __slots__ = ()
    scoped = 1

    @classmethod
    def bind(cls, variables: Sequence[Var], inside: Sequence[Term], *outside: Operand) -> Self:
        if not variables or not all(isinstance(variable, Var) for variable in variables):
            raise MalformedTerm(f"{cls.__name__} needs a variable to bind")
        variables = tuple(variables)
        scope = _scope(variables, cls.__name__)
        bodies = [_close(part, variables, 0) for part in inside]
        return cls.make(scope, (*bodies, *as_exprs(outside)))

    @property
    def binds(self) -> int:
        return len(self.label.names)

    def at(self, *values: Operand, part: int = 0) -> Any:
        """The body, with these values for the bound variables."""
        return _body_at(self, as_exprs(values), part)

    def over(self, variable: Var, body: Operand) -> Self:
        """The same sum, integral, limit or derivative of another body."""
        return self.bind([variable], [as_expr(body)], *self.args[1:])

    def _strip(self) -> Term:
        scope = Scope(("",) * self.binds, self.label.integer)
        return self.make(scope, tuple([arg.core for arg in self.args]))

    def _is_scoped(self) -> bool:
        sound = has_types(self.label, Scope, tuple, bool)
        return sound and set(map(type, self.label.names)) == {str}

    def _has_scope(self, arity: int, integer: bool = False) -> bool:
        single = self._is_scoped() and self.binds == 1
        return single and self.label.integer is integer and len(self.args) == arity


@memo
def _scope(variables: tuple[Var, ...], binder: str) -> Scope:
    if len({variable.integer for variable in variables}) > 1:
        raise MalformedTerm(f"{binder} cannot bind integers and reals together")
    names = ["" if v.name.startswith((KERNEL_MARK, ENGINE_MARK)) else v.name for v in variables]
    return Scope(tuple(names), variables[0].integer)


@memo
def _body_at(binder: Binder, values: tuple[Expr, ...], part: int) -> Term:
    if len(values) != binder.binds or any(value.loose for value in values):
        raise MalformedTerm(f"this {type(binder).__name__} binds {binder.binds} variables")
    if binder.label.integer and not all(map(is_integer, values)):
        raise MalformedTerm("an integer variable needs an integer value")
    return _open(binder.args[part], values, 0)


@memo
def _close(term: Term, variables: tuple[Var, ...], depth: int) -> Term:
    if term.free.isdisjoint(variables):
        return term
    if isinstance(term, Var):
        return Bound.make(depth + variables.index(term), ())
    return _descend(_close, term, variables, depth)


@memo
def _open(term: Term, values: tuple[Expr, ...], depth: int) -> Term:
    if term.loose <= depth:
        return term
    if isinstance(term, Bound):
        if term.label - depth >= len(values):
            raise MalformedTerm("open the outer binder first")
        return values[term.label - depth]
    return _descend(_open, term, values, depth)


def _descend(visit: Any, term: Term, data: tuple[Expr, ...], depth: int) -> Term:
    if scoped := term.scoped:
        inner = depth + term.binds
        args = [visit(arg, data, inner if n < scoped else depth) for n, arg in enumerate(term.args)]
    else:
        args = [visit(arg, data, depth) for arg in term.args]
    return term.make(term.label, tuple(args))


def substitute(term: T, values: Mapping[Var, Operand]) -> T:
    """Put values for free variables, all at once."""
    images = {variable: as_expr(value) for variable, value in values.items()}
    if any(image.loose for image in images.values()):
        raise MalformedTerm("a bound variable is outside its binder")
    return transform(term, lambda part: part if part.free.isdisjoint(images) else images.get(part))


def is_integer(term: Term) -> bool:
    """Whether the form of the term shows it to be an integer wherever it is defined."""
    match term:
        case Number(value):
            return value.denominator == 1
        case Var():
            return term.integer
        case Call():
            return term.label.integer
        case Named():
            return is_integer(term.body)
        case Add() | Mul():
            return all(map(is_integer, term.args))
        case Pow(base, Number(value)):
            return is_integer(base) and value.denominator == 1 and value >= 0
    return False


class Lambda(Binder):
    """A function given by a formula: `Lambda([x], x**2)`. Rules take these as arguments."""

    __slots__ = ()

    def __new__(cls, variables: Sequence[Var], body: Operand) -> Lambda:
        return cls.bind(variables, [as_expr(body)])

    def __call__(self, *values: Operand) -> Expr:
        return self.at(*values)

    def _well_formed(self) -> bool:
        shaped = self._is_scoped() and len(self.args) == 1
        return shaped and isinstance(self.args[0], Expr)


class Aggregate(Binder, Expr):
    """A sum or an integral over a range."""

    __slots__ = ()

    @property
    def lo(self) -> Expr:
        return self.args[1]

    @property
    def hi(self) -> Expr:
        return self.args[2]

    def between(self, lo: Operand, hi: Operand) -> Self:
        """The same over another range."""
        return self.with_args((self.args[0], as_expr(lo), as_expr(hi), *self.args[3:]))


class Sum(Aggregate):
    """`Sum(a, (j, lo, hi))`: empty when hi < lo, and a limit of partial sums when hi is ∞."""

    __slots__ = ()

    def __new__(cls, body: Operand, limits: tuple[Var, Operand, Operand]) -> Sum:
        return cls.bind(limits[:1], [as_expr(body)], *limits[1:])

    def _has_shape(self) -> bool:
        return self._has_scope(3, integer=True) and not isinstance(self.lo, Infinity)


class Integral(Aggregate):
    """`Integral(a, (x, lo, hi))`, in the sense that covers Lebesgue's and improper integrals."""

    __slots__ = ()

    def __new__(cls, body: Operand, limits: tuple[Var, Operand, Operand]) -> Integral:
        return cls.bind(limits[:1], [as_expr(body)], *limits[1:])

    def _has_shape(self) -> bool:
        return self._has_scope(3)


class Stieltjes(Aggregate):
    """`Stieltjes(a, (x, lo, hi), law)`: ∫ a dF over (lo, hi], absolutely convergent."""

    __slots__ = ()

    def __new__(cls, body: Operand, limits: tuple[Var, Operand, Operand], law: Expr) -> Stieltjes:
        return cls.bind(limits[:1], [as_expr(body)], *limits[1:], law)

    @property
    def law(self) -> Expr:
        return self.args[3]

    def _has_shape(self) -> bool:
        return self._has_scope(4)


class Limit(Binder, Expr):
    """`Limit(a, x, point, "+")`: a finite limit of a real variable; the side is +, - or +-."""

    __slots__ = ()

    def __new__(cls, body: Operand, variable: Var, point: Operand, side: str = "+-") -> Limit:
        if side not in ("+", "-", "+-"):
            raise MalformedTerm("the side of a limit is '+', '-' or '+-'")
        sign = -point.label if isinstance(point, Infinity) else {"+": 1, "-": -1, "+-": 0}[side]
        return cls.bind([variable], [as_expr(body)], point, sign)

    @property
    def point(self) -> Expr:
        return self.args[1]

    @property
    def side(self) -> int:
        """1 from above, -1 from below, 0 from both sides."""
        return self.args[2].label

    def _has_shape(self) -> bool:
        if not (self._has_scope(3) and isinstance(self.args[2], Number)):
            return False
        sides = (-self.point.label,) if isinstance(self.point, Infinity) else (-1, 0, 1)
        return self.side in sides


class Derivative(Binder, Expr):
    """`Derivative(a, x, point)`: two-sided, at the point, which is x itself unless given.

    The variable is bound, so a partial derivative stays itself when u and x are made equal.
    """

    __slots__ = ()

    def __new__(cls, body: Operand, variable: Var, point: Operand | None = None) -> Derivative:
        return cls.bind([variable], [as_expr(body)], variable if point is None else point)

    @property
    def point(self) -> Expr:
        return self.args[1]

    def _has_shape(self) -> bool:
        return self._has_scope(2)
