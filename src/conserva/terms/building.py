"""Shorthands for writing terms as a paper does."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from conserva.errors import MalformedTerm
from conserva.terms.base import T, Term, subterms, transform
from conserva.terms.binders import Stieltjes
from conserva.terms.expressions import (
    ONE,
    ZERO,
    Add,
    Builtin,
    Expr,
    Function,
    Infinity,
    Mul,
    Named,
    Operand,
    Pow,
    Random,
    Signature,
    Var,
    as_expr,
    oo,
)
from conserva.terms.formulas import FALSE, TRUE, And, ForAll, Formula, Implies, Relation

# The name of the variable that E binds; it tells a printer to write E[…] and not ∫ … dF.
RANDOM_NAME = "X"


def replace(term: T, images: Mapping[Any, Term]) -> T:
    """Replace whole subterms, all at once.

    An abbreviation is written out if it comes to mean something else and its arguments do not
    show why. To rename a variable inside abbreviations, use `substitute`.
    """

    def image(part: Term) -> Term | None:
        if part in images or not isinstance(part, Named):
            return images.get(part)
        shown = {each for argument in part.arguments for each in subterms(argument)}
        hidden = (each for each in subterms(part.body) if each in images and each not in shown)
        is_other = any(images[each].core is not each.core for each in hidden)
        return transform(part.body, image) if is_other else None

    return transform(term, image) if images else term


def reals(names: str) -> tuple[Var, ...]:
    """Real variables: `u, x = reals("u x")`."""
    return tuple(Var(name) for name in names.split())


def integers(names: str) -> tuple[Var, ...]:
    """Integer variables: `i, j = integers("i j")`."""
    return tuple(Var(name, integer=True) for name in names.split())


def function(name: str, roles: str = "a", **notation: Any) -> Function:
    """An unknown function: `function("V")`, or `function("g", "i")` for g[j]. See Signature."""
    return Function(Signature(name, roles, **notation))


def define(name: str, roles: str, body: Callable[..., Operand], **notation: Any) -> Function:
    """An abbreviation with arguments: `define("sigma", "i", lambda k: Sum(…, (i, 1, k)))`."""
    return Function(Signature(name, roles, **notation), body)


def let(name: str, body: Operand, **notation: Any) -> Expr:
    """An abbreviation that prints as its name and means its body."""
    return define(name, "", lambda: body, **notation)()


def _builtin(name: str) -> Callable[..., Expr]:
    return lambda *args: Builtin(name, *args)


exp, log, sin, cos, atan = map(_builtin, ("exp", "log", "sin", "cos", "atan"))
Abs, Min, Max, factorial, tail = map(_builtin, ("Abs", "Min", "Max", "factorial", "tail"))


def sqrt(radicand: Operand) -> Expr:
    return Pow(radicand, Fraction(1, 2))


def total(terms: Iterable[Operand]) -> Expr:
    """The sum of any number of terms."""
    parts = list(terms)
    return Add(*parts) if len(parts) > 1 else as_expr(parts[0]) if parts else ZERO


def product(factors: Iterable[Operand]) -> Expr:
    """The product of any number of factors."""
    parts = list(factors)
    return Mul(*parts) if len(parts) > 1 else as_expr(parts[0]) if parts else ONE


def E(body: Operand) -> Expr:
    """The expectation over the one random variable in the body: `E(X**2)`."""
    term = as_expr(body)
    randoms = [part for part in subterms(term) if isinstance(part, Random)]
    if not randoms:
        return term
    if len(randoms) > 1 or randoms[0].loose:
        raise MalformedTerm("an expectation takes one random variable")
    name = RANDOM_NAME
    while Var(name) in term.free:
        name += "'"
    body = transform(term, {randoms[0]: Var(name)}.get)
    return Stieltjes(body, (Var(name), 0, oo), randoms[0].law)


def Eq(lhs: Operand, rhs: Operand) -> Relation:
    return Relation(lhs, "=", rhs)


def Ne(lhs: Operand, rhs: Operand) -> Relation:
    return Relation(lhs, "!=", rhs)


def Not(statement: Formula) -> Formula:
    return Implies(statement, FALSE)


def all_of(statements: Iterable[Formula]) -> Formula:
    """The conjunction, without a needless And around a single statement."""
    parts = list(statements)
    return parts[0] if len(parts) == 1 else And(*parts)


def conjuncts(formulas: Iterable[Formula]) -> list[Formula]:
    """The formulas, with each conjunction taken apart."""
    return [
        part
        for formula in formulas
        for part in (conjuncts(formula.args) if isinstance(formula, And) else (formula,))
    ]


def conditions_of(statement: Formula | None) -> list[Formula]:
    """The R of `if R then A`, and any further ones that A begins with."""
    if not isinstance(statement, Implies):
        return []
    return [statement.condition, *conditions_of(statement.consequence)]


def within(lo: Operand, value: Operand, hi: Operand, ops: tuple[str, str] = ("<", "<")) -> Formula:
    """lo < value < hi, or with other `ops`. An infinite end on its own side sets no bound."""
    bounds = [] if lo is -oo else [Relation(lo, ops[0], value)]
    return all_of(bounds if hi is oo else [*bounds, Relation(value, ops[1], hi)])


def among(lo: Operand, value: Operand, hi: Operand) -> Formula:
    """lo <= value <= hi."""
    return within(lo, value, hi, ("<=", "<="))


def for_all(variables: Var | Sequence[Var], region: Formula, statement: Formula) -> Formula:
    """The statement holds wherever the variables lie in the region."""
    result = statement if region is TRUE else Implies(region, statement)
    for variable in reversed([variables] if isinstance(variables, Var) else variables):
        result = ForAll(variable, result)
    return result


def is_finite(end: Operand) -> bool:
    return not isinstance(end, Infinity)
