"""What authors bring of their own: random variables, values, and facts that they cite unproved."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from conserva import terms
from conserva.authoring.proof import as_formula
from conserva.errors import ConservaError
from conserva.printing.naming import MODEL_PREFIX
from conserva.records import Citation, Clause, Fact, Hypothesis
from conserva.records.results import USERS_PREFIX
from conserva.terms import (
    Add,
    Builtin,
    Call,
    Expr,
    Formula,
    Mul,
    Operand,
    Pow,
    Random,
    Relation,
    Term,
    Var,
    as_expr,
    function,
    subterms,
)
from conserva.terms.base import T


def random_variable(name: str, **notation: Any) -> Expr:
    """A random variable on (0, ∞), of any law, for use inside `E`."""
    return Random(function(name, "", **notation)())


def E(body: Operand) -> Expr:
    """The expectation over the one random variable in the body: `E(c.X**2)`."""
    term = as_expr(body)
    parts = list(subterms(term))
    unknowns = [part for part in parts if isinstance(part, Var | Call)]
    is_the_queues = any(part.label[0].startswith(MODEL_PREFIX) for part in unknowns)
    if unknowns and not is_the_queues and not any(isinstance(part, Random) for part in parts):
        name = unknowns[0].label[0]
        advice = f"if {name} is, make it with random_variable({name!r})"
        # No error, for the first release took the mean of a constant, and programs rely on that.
        warnings.warn(f"nothing in E({term}) is random; {advice}", stacklevel=2)
    return terms.E(term)


def substitute(term: T, values: Mapping[Var, Operand]) -> T:
    """Put values for free variables. An abbreviation that hides one of them is written out."""
    return terms.replace(term, {name: terms.substitute(name, values) for name in values})


def fact(
    id: str,
    title: str,
    statement: Formula,
    given: Sequence[Hypothesis | Formula] = (),
    source: Citation | None = None,
) -> Fact:
    """A fact of your own, to cite without proof. Its id gets the prefix `user.`.

    It says that the statement holds for all values of its variables that meet what is `given`.
    """
    if not isinstance(id, str) or not re.fullmatch(r"[\w.-]+", id, re.ASCII):
        raise ConservaError(f"the id of a fact is letters, digits and dots, unlike {id!r}")
    if not isinstance(title, str):
        raise ConservaError("a fact is written fact(id, title, statement)")
    conditions = given if isinstance(given, list | tuple) else [given]
    hypotheses = tuple(
        h if isinstance(h, Hypothesis) else Hypothesis(as_formula(h)) for h in conditions
    )
    clause = Clause("statement", hypotheses, as_formula(statement))
    _require_no_stray_variable(clause)
    sources = () if source is None else (source,)
    return Fact(USERS_PREFIX + id.removeprefix(USERS_PREFIX), title, sources, (clause,))


def _require_no_stray_variable(clause: Clause) -> None:
    """E[V] = 1/a for all a is a contradiction, from which anything could be proved."""
    formulas = [each.formula.core for each in clause.hypotheses]
    ties = [formula for formula in formulas if _has_unknown(formula) or _equations(formula)]
    tied = {variable for formula in ties for variable in formula.free}
    for equation in _equations(clause.statement.core):
        lhs, rhs = equation.args
        for variable in sorted((lhs.free ^ rhs.free) - tied, key=lambda each: each.name):
            if _is_explicit(variable, lhs + rhs) and _has_unknown(equation):
                raise ConservaError(
                    f"this fact would give one quantity a value for every {variable.name}; "
                    f'for a constant, write {variable.name} = function("{variable.name}", "")()'
                )


def _equations(formula: Formula) -> list[Relation]:
    if isinstance(formula, terms.And):
        return [equation for part in formula.args for equation in _equations(part)]
    return [formula] if isinstance(formula, Relation) and formula.op == "=" else []


def _has_unknown(term: Term) -> bool:
    return any(isinstance(part, Call) for part in subterms(term))


def _is_explicit(variable: Var, term: Term) -> bool:
    """Whether the variable stands in arithmetic alone, and in no unknown, sum or integral."""
    if variable not in term.free or term is variable:
        return True
    is_arithmetic = isinstance(term, Add | Mul | Pow | Builtin) and term.label != "tail"
    return is_arithmetic and all(_is_explicit(variable, arg) for arg in term.args)
