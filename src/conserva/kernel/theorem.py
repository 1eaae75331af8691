"""Theorems, and the only functions that make them.

A theorem says: wherever its hypotheses and its cited facts are true, so is its conclusion. The
five structural rules are here. Every other rule only states its premises and its conclusion,
and `infer` holds the theorems that it is given against those.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import GenericAlias
from typing import Any, NoReturn, TypeAlias, get_type_hints

from conserva.errors import MalformedTerm, Refused
from conserva.support.memory import memo
from conserva.support.turns import exclusive
from conserva.terms import KERNEL_MARK, ForAll, Formula, Implies, Term, Var

Inference: TypeAlias = tuple[Sequence[Formula], Formula]  # premises, conclusion

_NONE: frozenset[Any] = frozenset()


class Theorem:
    """A conclusion with all that it rests on, and the last step of its proof."""

    __slots__ = ("arguments", "conclusion", "facts", "hypotheses", "premises", "rule")

    conclusion: Any
    hypotheses: frozenset[Formula]
    facts: frozenset[tuple[str, Formula]]
    rule: str
    arguments: tuple[Any, ...]
    premises: tuple[Theorem, ...]

    def __new__(cls, *_: object) -> Any:
        raise Refused("only the kernel's rules make theorems")

    def __init_subclass__(cls) -> NoReturn:
        raise Refused("only the kernel's rules make theorems")

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise Refused("a theorem cannot be changed")

    __delattr__ = __setattr__

    def __repr__(self) -> str:
        return f"⊢ {self.conclusion!r}"


def _conclude(
    conclusion: Formula,
    rule: str,
    arguments: tuple[Any, ...],
    premises: tuple[Theorem, ...] = (),
    hypotheses: frozenset[Formula] = _NONE,
    facts: frozenset[tuple[str, Formula]] = _NONE,
    discharged: Formula | None = None,
) -> Theorem:
    for premise in premises:
        if not premise.hypotheses <= hypotheses:
            hypotheses = hypotheses | premise.hypotheses if hypotheses else premise.hypotheses
        if not premise.facts <= facts:
            facts = facts | premise.facts if facts else premise.facts
    if discharged in hypotheses:
        hypotheses = hypotheses - {discharged}
    theorem, fill = object.__new__(Theorem), object.__setattr__
    fill(theorem, "conclusion", conclusion)
    fill(theorem, "hypotheses", hypotheses)
    fill(theorem, "facts", facts)
    fill(theorem, "rule", rule)
    fill(theorem, "arguments", arguments)
    fill(theorem, "premises", premises)
    return theorem


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Refused(complaint)


@memo
def _unreserved(variables: frozenset[Var]) -> bool:
    return not any(variable.name.startswith(KERNEL_MARK) for variable in variables)


def _admit(value: Any, kind: Any) -> Any:
    """A rule's argument, checked against its annotation and stripped to its meaning."""
    if isinstance(value, Term):
        value = value.core
        require(not value.loose, "a bound variable is outside its binder")
        require(_unreserved(value.free), "a reserved name")
    if type(kind) is GenericAlias:
        require(type(value) is tuple, "expected a tuple")
        return tuple([_admit(part, kind.__args__[0]) for part in value])
    if not isinstance(value, kind):
        raise Refused(f"expected {getattr(kind, '__name__', kind)}, not {type(value).__name__}")
    return value


def assume(statement: Formula) -> Theorem:
    """P ⊢ P."""
    statement = _admit(statement, Formula)
    return _conclude(statement, "assume", (statement,), hypotheses=frozenset({statement}))


def cite(name: str, statement: Formula) -> Theorem:
    """⊢ P, resting on P as a cited fact. It can never be discharged."""
    fact = (_admit(name, str), _admit(statement, Formula))
    require(not fact[1].free, "a cited fact has no free variables")
    return _conclude(fact[1], "cite", fact, facts=frozenset({fact}))


def discharge(condition: Formula, theorem: Theorem) -> Theorem:
    """From Γ, P ⊢ Q infer Γ ⊢ P ⇒ Q."""
    condition, theorem = _admit(condition, Formula), _admit(theorem, Theorem)
    conclusion = Implies(condition, theorem.conclusion)
    return _conclude(conclusion, "discharge", (condition,), (theorem,), discharged=condition)


def generalize(variable: Var, theorem: Theorem) -> Theorem:
    """From Γ ⊢ P(x) infer Γ ⊢ ∀x P(x), when Γ does not mention x."""
    variable, theorem = _admit(variable, Var), _admit(theorem, Theorem)
    require(all(variable not in h.free for h in theorem.hypotheses), "a hypothesis fixes it")
    conclusion = ForAll(variable, theorem.conclusion).core
    return _conclude(conclusion, "generalize", (variable,), (theorem,))


def label(name: str, theorem: Theorem) -> Theorem:
    """The same theorem, marked so that later proofs can list what they use."""
    name, theorem = _admit(name, str), _admit(theorem, Theorem)
    return _conclude(theorem.conclusion, "label", (name,), (theorem,))


STRUCTURAL: dict[str, Callable[..., Theorem]] = {
    rule.__name__: rule for rule in (assume, cite, discharge, generalize, label)
}

Rule: TypeAlias = Callable[..., Inference]
RULES: dict[str, Rule] = {}


def rule(statement: Rule) -> Rule:
    """Register a function from arguments to premises and a conclusion as a rule of inference."""
    require(statement.__module__.startswith("conserva.kernel.rules."), "rules live in the kernel")
    RULES[statement.__name__] = statement
    return statement


@memo
def _parameter_kinds(name: str) -> tuple[Any, ...]:
    require(name in RULES, f"there is no rule named {name!r}")
    return tuple(kind for key, kind in get_type_hints(RULES[name]).items() if key != "return")


def unfold(name: str, arguments: tuple[Any, ...]) -> tuple[tuple[Formula, ...], Any]:
    """The premises that a rule asks for with these arguments, and what it then concludes."""
    if type(arguments) is not tuple or list in map(type, arguments):
        raise Refused("expected a tuple")
    return _unfold(name, *arguments)


@memo(typed=True)  # typed, or 1 would pass for True once True had been seen
@exclusive
def _unfold(name: str, *arguments: Any) -> tuple[tuple[Formula, ...], Any]:
    kinds = _parameter_kinds(name)
    if len(arguments) != len(kinds):
        raise Refused(f"{name} takes {len(kinds)} arguments")
    try:
        premises, conclusion = RULES[name](*map(_admit, arguments, kinds))
    except MalformedTerm as error:
        raise Refused(f"{name}: {error}") from error
    require(_unreserved(conclusion.free), "a reserved name")
    return tuple(dict.fromkeys([premise.core for premise in premises])), conclusion.core


def infer(name: str, arguments: tuple[Any, ...], premises: Sequence[Theorem]) -> Theorem:
    """Apply a rule to theorems that prove exactly its premises, in order."""
    wanted, conclusion = unfold(name, arguments)
    given = tuple(premises)
    require(len(given) == len(wanted), "a premise is missing, or one too many is given")
    for position, theorem in enumerate(given):
        if type(theorem) is not Theorem or theorem.conclusion is not wanted[position]:
            raise Refused("a premise is unproved")
    return _conclude(conclusion, name, arguments, given)
