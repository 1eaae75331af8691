"""From an equation that a manuscript states to the value that it gives one quantity."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from conserva.errors import ConservaError
from conserva.kernel.definedness import defined
from conserva.kernel.rational import atoms, difference, normal
from conserva.meaning.refereeing.premises import Premises
from conserva.meaning.refereeing.quantities import RATES, letter_of, quantities
from conserva.meaning.refereeing.rewriting import Rewriter
from conserva.terms import (
    ONE,
    ZERO,
    Aggregate,
    Call,
    Derivative,
    Expr,
    Formula,
    Limit,
    Named,
    Ne,
    Number,
    Pow,
    Relation,
    Var,
    replace,
    subterms,
)


class Solved(NamedTuple):
    subject: Expr
    value: Expr
    needs: tuple[Formula, ...] = ()
    is_explicit: bool = True


def subject_of(side: Expr) -> Expr | None:
    """The quantity that a side names, if that is all it does: ρ, p(n), E[W], c², f′(x)."""
    match side:
        case Var() | Call() | Pow(Var() | Call(), Number(2)):
            return side
        case Derivative() if isinstance(side.args[0], Call | Derivative):
            return side
    return None


def is_a_name(side: Expr) -> bool:
    """Var[X] and P(X ≤ x) are names too, though each stands for a formula."""
    is_moment = isinstance(side, Named) and side.label.name.startswith(("Var", "Cov", "P"))
    return is_moment or subject_of(side) is not None


def coefficients(lhs: Expr, rhs: Expr) -> list[Var]:
    """The a and b of f(x) = ax² + bx: symbols that only scale a term of a function."""
    symbols = (each for each in quantities(rhs) if isinstance(each, Var) and each not in lhs.free)
    apt = [each for each in symbols if not each.integer and letter_of(each) not in RATES]
    found = _solutions(lhs.core, rhs.core, apt if isinstance(lhs, Call) and lhs.args else ())
    return [each.subject for each in found if isinstance(each.subject, Var)]


def solved(
    lhs: Expr, rhs: Expr, premises: Premises, given: Sequence[Relation], newest: Sequence[Expr]
) -> Solved | None:
    """A named quantity is given anew. Otherwise the newest one that occurs linearly is found."""

    def written_out(term: Expr) -> Expr:
        return Rewriter(premises, given).rewritten(term).core

    for side, other in ((lhs, rhs), (rhs, lhs)):
        subject = subject_of(side)
        if subject is None or (side is rhs and written_out(subject) is not subject.core):
            continue
        without = Rewriter(premises.forgetting(subject), given).rewritten(other).core
        if subject.core not in {*subterms(without), *subterms(other.core)}:
            return Solved(subject, other)
    if is_a_name(lhs) and (found := _linear(lhs.core, rhs.core, atoms(lhs.core)[:1])):
        rest = Rewriter(premises.forgetting(found.subject), given).rewritten(found.value)
        if found.subject not in quantities(rest):
            return found._replace(is_explicit=True)
    left, right = written_out(lhs), written_out(rhs)
    return _linear(left, right, _unknowns(left, right, lhs, newest))


def solved_for_the_rest(
    lhs: Expr, rhs: Expr, premises: Premises, given: Sequence[Relation]
) -> Solved | None:
    """Where L has a value, L = λW gives W: the one quantity that the value does not speak of."""
    left, right = (Rewriter(premises, given).rewritten(side).core for side in (lhs, rhs))
    rest = [each for each in quantities(right) if each not in quantities(left)]
    is_known = subject_of(lhs) is not None and left is not lhs.core
    return _linear(left, right, rest) if is_known and len(rest) == 1 else None


def _unknowns(left: Expr, right: Expr, lhs: Expr, newest: Sequence[Expr]) -> list[Expr]:
    """Sums of unknowns first, then values of functions and means, and symbols last."""

    def rank(atom: Expr) -> tuple[bool, bool, bool, int]:
        is_whole = isinstance(atom, Aggregate | Limit | Derivative)
        age = newest.index(atom) if atom in newest else len(newest)
        return atom is not lhs, not is_whole, isinstance(atom, Var), age

    def is_unknown(atom: Expr) -> bool:
        if isinstance(atom, Aggregate | Limit | Derivative):
            return any(isinstance(each, Call) and each.loose for each in quantities(atom))
        return isinstance(atom, Call) or (isinstance(atom, Var) and not atom.integer)

    return sorted(filter(is_unknown, dict.fromkeys([*atoms(left), *atoms(right)])), key=rank)


def _linear(left: Expr, right: Expr, unknowns: Sequence[Expr]) -> Solved | None:
    return next(_solutions(left, right, unknowns), None)


def _solutions(left: Expr, right: Expr, unknowns: Sequence[Expr]) -> Iterator[Solved]:
    """Where the sides differ by a·q + b, and q is nowhere else, q is −b/a."""
    gap = left - right
    for unknown in unknowns:
        inner = (atom for atom in atoms(gap) if atom is not unknown)
        if any(unknown in {*subterms(atom)} for atom in inner):
            continue
        with suppress(ConservaError, ZeroDivisionError):
            constant = normal(replace(gap, {unknown: ZERO}))
            slope = difference(replace(gap, {unknown: ONE}), constant)
            is_linear = difference(gap, slope * unknown + constant) is ZERO
            if is_linear and slope is not ZERO and (constant is not ZERO or not quantities(slope)):
                needs = [*defined(left, right), *([Ne(slope, 0)] if quantities(slope) else [])]
                closed = tuple(each for each in needs if unknown not in {*subterms(each)})
                yield Solved(unknown, normal(-constant / slope), closed, is_explicit=False)
