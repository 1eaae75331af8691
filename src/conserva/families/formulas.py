"""Explicit formulas for a family's quantities, and the laws that a line should name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from conserva.authoring.derivation import Derivation
from conserva.authoring.proof import Instance, Law, Proof, Support
from conserva.engine import solving
from conserva.engine.steps import prove_step
from conserva.errors import ConservaError
from conserva.kernel import Theorem
from conserva.kernel.rational import normal
from conserva.records import Calculation, Fact
from conserva.terms import (
    TRUE,
    Call,
    Eq,
    Expr,
    Formula,
    Relation,
    Signature,
    Term,
    Var,
    subterms,
)
from conserva.working import style


def in_factors(term: Expr) -> Expr:
    """A term in normal form as a product of polynomials with whole coefficients."""
    return style.factored(term)


def spelled_out(proof: Proof, term: Expr, by: Support, show: bool = True) -> tuple[Expr, Theorem]:
    """A formula for the term, and the theorem that says so: a line, unless it is no news."""
    for law, formula in _formulas_for(proof, term, by):
        if proof.context.holds(Eq(term, formula)):
            return formula, proof.have(Eq(term, formula), by=law or (), show=show and bool(law))
    formula = simplified(proof, term)
    if normal(formula.core) is normal(term.core):
        return term, prove_step(proof.context, Eq(term, term), [])
    line = Eq(term, formula)
    return formula, proof.have(line, by=laws_used(proof, line, by), show=show)


def _formulas_for(proof: Proof, term: Expr, by: Support) -> Iterator[tuple[Law | None, Expr]]:
    """Formulas that the reader has seen: at the end of an earlier calculation, or in a law."""
    seen: list[tuple[Law | None, Relation]] = [
        (None, Eq(step.start, step.lines[-1].term))
        for step in proof.steps
        if isinstance(step, Calculation) and {line.op for line in step.lines} == {"="}
    ]
    for law in as_laws(by):
        parts = (part for statement in _statements(law) for part in subterms(statement))
        seen += [(law, part) for part in parts if isinstance(part, Relation) and part.op == "="]
    for law, (lhs, rhs) in ((law, equation.args) for law, equation in seen):
        if lhs.core is term.core and not rhs.loose and _is_explicit(rhs) and not _is_explicit(term):
            yield law, rhs


def _statements(law: Law) -> list[Formula]:
    source = law.law if isinstance(law, Instance) else law
    if isinstance(source, Derivation):
        return [] if source.result.statement is None else [source.result.statement]
    return [clause.statement for clause in source.clauses] if isinstance(source, Fact) else []


def laws_used(proof: Proof, line: Relation, by: Support) -> list[Law]:
    """The laws that the line should name."""
    facts = {name for name, _ in prove_step(proof.context, line, []).facts}
    laws = [law for law in as_laws(by) if _facts_beneath(law) <= facts]
    return [law for law in laws if _speaks_of(law, line)]


def _speaks_of(law: Law, line: Relation) -> bool:
    """A result about other disciplines can have lent the line no more than a side condition."""

    def disciplines(term: Term) -> set[object]:
        calls = (part for part in subterms(term.core) if isinstance(part, Call))
        return {call.args[0].label for call in calls if call.label.roles.startswith("d")}

    named = {d for each in _statements(law) for d in disciplines(each) if isinstance(d, Signature)}
    return not named or not named.isdisjoint(disciplines(line))


def _facts_beneath(law: Law) -> set[str]:
    """A line that lacks one of these has not used the law."""
    source = law.law if isinstance(law, Instance) else law
    if isinstance(source, Derivation):
        return set(source.result.rests_on)
    return {source.id} if isinstance(source, Fact) else set()


def simplified(proof: Proof, term: Expr) -> Expr:
    closed = solving.closed_form(proof.context, proof.simplify(term), _is_explicit)
    return proof.tidy(in_factors(closed.conclusion.rhs))


def _is_explicit(value: Expr) -> bool:
    """Whether no discipline's quantity is left in it."""
    return not any(isinstance(part, Call) and "d" in part.label.roles for part in subterms(value))


def as_laws(by: Support) -> list[Any]:
    return list(by) if isinstance(by, Sequence) else [by]


def require_free(proof: Proof, variable: Var) -> None:
    if not isinstance(variable, Var) or variable in proof.context.mentioned:
        raise ConservaError(f"{variable} must be a variable that no hypothesis mentions")


def unused(proof: Proof, name: str, term: Term = TRUE) -> Var:
    taken = {variable.name for variable in proof.context.mentioned | term.free}
    return Var(next(n for k in count() if (n := f"{name}{k or ''}") not in taken))
