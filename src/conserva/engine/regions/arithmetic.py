"""Relations between polynomials, roots, exponentials and logarithms, by z3 alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import permutations
from typing import NamedTuple

from conserva.engine.core.context import Context, Unproved, attempt
from conserva.engine.core.recognizing import is_exp, is_sqrt
from conserva.engine.core.screening import will_follow
from conserva.engine.tactics.algebra.inverses import keeps_order
from conserva.kernel import Theorem, rules
from conserva.kernel.definedness import defined
from conserva.kernel.rational import atoms, difference, normal
from conserva.kernel.rules.arithmetic import SIGNS
from conserva.support.memory import memo
from conserva.terms import (
    FALSE,
    ZERO,
    And,
    Eq,
    Expr,
    Formula,
    Implies,
    Number,
    Relation,
    Term,
    exp,
)


class _Meaning(NamedTuple):
    """What z3 is told of an atom, and how that is proved."""

    statement: Formula
    proof: Callable[[Context], Theorem]


def _atoms_in(term: Term) -> Iterator[Expr]:
    if isinstance(term, Formula):
        parts: tuple[Term, ...] = term.args
    else:
        assert isinstance(term, Expr)
        found = atoms(attempt(normal, term) or ZERO)
        yield from found
        parts = tuple(a.args[0] for a in found if is_sqrt(a) or a.label in ("exp", "log"))
    for part in parts:
        yield from _atoms_in(part)


def _meanings(formula: Formula) -> list[_Meaning]:
    """A root squares to its radicand, and exp keeps the order of exponents and logarithms."""

    def entry(name: str, statement: Formula, *values: Expr) -> _Meaning:
        return _Meaning(statement, lambda ctx: ctx.table(name, *values))

    def order(a: Expr, op: str, b: Expr) -> _Meaning:
        statement = Implies(Relation(a, op, b), Relation(exp(a), op, exp(b)))
        return _Meaning(statement, lambda ctx: _instance(ctx, keeps_order(exp, op, True), a, b))

    found, exponents = [], []
    for atom in dict.fromkeys(_atoms_in(formula)):
        if is_sqrt(atom):
            found.append(entry("sqrt", And(atom >= 0, Eq(atom**2, atom.args[0])), atom.args[0]))
        elif is_exp(atom):
            found.append(entry("exp_positive", atom > 0, *atom.args))
            exponents.append(atom.args[0])
        elif atom.label == "log":
            found.append(entry("exp_log", Eq(exp(atom), *atom.args), *atom.args))
            exponents.append(atom)
    if exponents:
        found.append(entry("exp_zero", Eq(exp(0), 1)))
        pairs = permutations(dict.fromkeys([ZERO, *exponents]), 2)
        found += [order(a, op, b) for a, b in pairs for op in ("<", "<=")]
    return found


def _instance(ctx: Context, law: Theorem, *values: Expr) -> Theorem:
    for value in values:
        law = ctx.by(rules.instantiation, ctx.remember(law).conclusion, value)
    return ctx.by(rules.modus_ponens, law.conclusion)


def _question(goal: Formula, known: tuple[Relation, ...]) -> tuple[Formula, list[_Meaning]]:
    meanings = _meanings(And(goal, *known))
    whole = Implies(And(*(each.statement for each in meanings)), goal).core
    return whole if meanings else goal, meanings


@memo
def follows(goal: Formula, known: tuple[Relation, ...]) -> bool:
    """Whether z3 says so, of terms that are taken to be defined."""
    if goal in known:
        return True
    if isinstance(goal, Relation):
        gap = attempt(difference, goal.rhs, goal.lhs)
        if gap is None or isinstance(gap, Number):
            return gap is not None and (gap.value > 0) - (gap.value < 0) in SIGNS[goal.op]
    return bool(attempt(will_follow, _question(goal, known)[0], known))


def by_arithmetic(
    ctx: Context, goal: Formula, known: tuple[Relation, ...], prove: Callable[[Formula], Theorem]
) -> Theorem:
    """`prove` shows that the terms are defined."""
    if not follows(goal, known):
        raise Unproved(goal)
    sides = [
        side for part in [goal, *goal.args] if isinstance(part, Relation) for side in part.args
    ]
    for condition in defined(*sides) if goal is not FALSE else ():
        prove(condition)
    if isinstance(goal, Relation) and (
        quick := attempt(ctx.by, rules.rule_of_signs, goal, goal.rhs - goal.lhs, known)
    ):
        return quick
    question, meanings = _question(goal, known)
    for each in meanings:
        each.proof(ctx)
    theorem = ctx.by(rules.polynomial_arithmetic, question, known)
    return ctx.by(rules.modus_ponens, question) if meanings else theorem
