"""Connectives, quantifiers, equality and induction."""

from conserva.kernel.definedness import defined
from conserva.kernel.rules.variables import k, variable_of
from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    And,
    Defined,
    Exists,
    Expr,
    ForAll,
    Formula,
    Implies,
    Not,
    Or,
    Relation,
    Term,
    for_all,
)


@rule
def conjunction(statement: And) -> Inference:
    """P, Q ⊢ P and Q."""
    return statement.args, statement


@rule
def conjunct(statement: And, part: Formula) -> Inference:
    """P and Q ⊢ P."""
    require(part in statement.args, "not a part of the conjunction")
    return [statement], part


@rule
def disjunction(statement: Or, part: Formula) -> Inference:
    """P ⊢ P or Q."""
    require(part in statement.args, "not a part of the disjunction")
    return [part], statement


@rule
def cases(alternatives: Or, goal: Formula) -> Inference:
    """P or Q, P ⇒ R, Q ⇒ R ⊢ R. With no alternatives, anything follows from a falsehood."""
    return [alternatives, *(Implies(case, goal) for case in alternatives.args)], goal


@rule
def modus_ponens(implication: Implies) -> Inference:
    """P ⇒ Q, P ⊢ Q."""
    return [implication, implication.condition], implication.consequence


@rule
def contradiction(goal: Formula) -> Inference:
    """not not P ⊢ P."""
    return [Not(Not(goal))], goal


@rule
def instantiation(law: ForAll, value: Expr) -> Inference:
    """∀x P(x) ⊢ P(a), for a defined a."""
    return [law, *defined(value)], law.at(value)


@rule
def example(statement: Exists, value: Expr) -> Inference:
    """P(a) ⊢ ∃x P(x), for a defined a."""
    return [statement.at(value), *defined(value)], statement


@rule
def choice(statement: Exists, goal: Formula) -> Inference:
    """∃x P(x), ∀x (P(x) ⇒ R) ⊢ R."""
    v = variable_of(statement)
    return [statement, ForAll(v, Implies(statement.at(v), goal))], goal


@rule
def induction(pattern: ForAll, start: Expr) -> Inference:
    """P(a), ∀k ≥ a (P(k) ⇒ P(k + 1)) ⊢ ∀k ≥ a P(k), where P is the pattern's body."""
    require(pattern.label.integer, "induction is over the integers")
    step = for_all(k, k >= start, Implies(pattern.at(k), pattern.at(k + 1)))
    return [pattern.at(start), step, *defined(start)], for_all(k, k >= start, pattern.at(k))


@rule
def congruence(old: Formula, new: Formula, equations: tuple[Relation, ...]) -> Inference:
    """P(a), a = b ⊢ P(b), at any of the places where a stands, and in either direction."""
    require(all(equation.op == "=" for equation in equations), "congruence takes equations")
    agreed = {pair for equation in equations for pair in (equation.args, equation.args[::-1])}
    _compare(old, new, agreed)
    return [old, *equations], new


def _compare(before: Term, after: Term, agreed: set[tuple[Term, ...]]) -> None:
    if before is not after and (before, after) not in agreed:
        alike = type(before) is type(after) and before.label == after.label
        require(alike and len(before.args) == len(after.args), "the equations do not fit")
        for position, part in enumerate(before.args):
            if part is not after.args[position]:
                _compare(part, after.args[position], agreed)
        agreed.add((before, after))


@rule
def definedness(term: Expr) -> Inference:
    """A term is defined when its denominators are not 0, its integrals converge, and so on."""
    return defined(term), Defined(term)


@rule
def presupposition(statement: Relation | Defined, condition: Formula) -> Inference:
    """A true relation has defined sides."""
    require(condition in defined(*statement.args), "the statement does not presuppose that")
    return [statement], condition
