"""Disciplines that are stated by their rank. Trusted.

Such a discipline is a symbol whose name spells its rule, with the rule's parameters as arguments.
So two rules are never one discipline, and a certificate needs nothing more to say what each means.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from conserva.errors import ConservaError
from conserva.kernel.definedness import defined
from conserva.printing.text import to_text
from conserva.queueing import symbols
from conserva.records import Clause
from conserva.support.memory import memo
from conserva.terms import (
    Add,
    And,
    Builtin,
    Call,
    Defined,
    Eq,
    Expr,
    Formula,
    Mul,
    Number,
    Piecewise,
    Pow,
    Predicate,
    Relation,
    Signature,
    Var,
    for_all,
    function,
    replace,
    substitute,
    subterms,
)

DEFINITIONS = "fact.rank_rules"  # the id under which a definition is cited
MOST_PARAMETERS = 9
_OPERATIONS: dict[str, type[Expr]] = {
    kind.__name__: kind for kind in (Add, Mul, Pow, Builtin, Piecewise)
}


class Rule(NamedTuple):
    """A rank, as a formula in three variables of its own and in any parameters."""

    job_class: Var
    size: Var
    age: Var
    formula: Expr
    preemptive: bool = True

    def at(self, job_class: Expr, size: Expr, age: Expr) -> Expr:
        return substitute(self.formula, {self.job_class: job_class, self.size: size, self.age: age})

    def governs(self, policy: Expr) -> Formula:
        """What it means for a discipline to have this rank. The parameters are not its own."""
        j, x, a = self[:3]
        where = And(0 <= a, a < x, *[Defined(self.formula)] * bool(defined(self.formula)))
        kind = symbols.RANKED if self.preemptive else symbols.RANKED_WAITING
        ranks = for_all([j, x, a], where, Eq(symbols.rank(policy, j, x, a), self.formula))
        return And(Predicate(kind, policy), ranks)


def policy_of(rule: Rule, names: tuple[str, str, str] = ("j", "x", "a")) -> Call:
    """The discipline, whose variables print by these names."""
    slots: list[Expr] = [*rule[:3]]

    def spelled(term: Expr) -> Any:
        if isinstance(term, Number):
            return str(term.value)
        if type(term).__name__ in _OPERATIONS and term.label != "tail":
            return [type(term).__name__, term.label, *map(spelled, term.args)]
        if term not in slots:
            if not term.free.isdisjoint(rule[:3]):
                raise ConservaError(
                    "a rank is made of the size, the age and the class by arithmetic, elementary "
                    f"functions and pieces, which {term!r} is not"
                )
            slots.append(term)
        return slots.index(term)

    spelling = [rule.preemptive, names, spelled(rule.formula.core)]
    if len(slots) - 3 > MOST_PARAMETERS:
        raise ConservaError(f"a rank may have {MOST_PARAMETERS} parameters at most")
    name = symbols.RANK_PREFIX + json.dumps(spelling, separators=(",", ":"))
    return Call.make(_signature(name, len(slots) - 3), tuple(slots[3:]))


def rule_of(policy: Call) -> Rule:
    return _rule(policy.label.name, policy.args)


def names_of(policy: Call) -> tuple[str, ...]:
    """What its author called the class, the size and the age."""
    return tuple(_spelling(policy.label.name)[1])


def stated(policy: Call) -> tuple[Relation, bool]:
    """The rank as its author stated it, and whether it preempts."""
    rule, (j, x, a) = rule_of(policy), map(Var, names_of(policy), (True, False, False))
    classes = (j,) * (rule.job_class in rule.formula.free)
    rank = function("rank", "i" * len(classes) + "aa", tex=r"\mathrm{rank}#s(#1, #2)")
    return Eq(rank(*classes, x, a), rule.at(j, x, a)), rule.preemptive


def _spelling(name: str) -> Any:
    return json.loads(name.removeprefix(symbols.RANK_PREFIX))


@memo
def _rule(name: str, parameters: tuple[Expr, ...]) -> Rule:
    own = Var("#class of a rank", integer=True), Var("#size of a rank"), Var("#age of a rank")
    slots = (*own, *parameters)

    def built(part: Any) -> Expr:
        if isinstance(part, str):
            return Number(Fraction(*map(int, part.split("/"))))
        if isinstance(part, int):
            return slots[part]
        kind, label, *parts = part
        return _OPERATIONS[kind].make(label, tuple(map(built, parts)))

    preemptive, _, formula = _spelling(name)
    return Rule(*own, built(formula), bool(preemptive))


@memo
def _signature(name: str, count: int) -> Signature:
    from conserva.printing.latex.formulas import to_latex

    marks = tuple(function(f"slot{n}", "", tex=f"@{n}", text=f"@{n}")() for n in range(1, 10))
    rule = _rule(name, marks[:count])
    own = map(Var, _spelling(name)[1], (True, False, False))
    shown = replace(rule.formula, dict(zip(rule[:3], own, strict=True)))
    text, tex = (
        re.sub(r"@(?=\d)", "#", each) for each in (to_text(shown), to_latex(shown, inline=True))
    )
    waits = "" if rule.preemptive else ", non-preemptive"
    return Signature(
        name,
        "a" * count,
        tex=rf"\mathrm{{rank}}[{tex}]" + (waits and rf"\text{{{waits}}}"),
        text=f"rank({text}{waits})",
    )


def general(policy: Call) -> Call:
    """The discipline at any values of its parameters."""
    return policy.with_args(tuple(Var(f"p{n + 1}") for n in range(len(policy.args))))


def definition(policy: Call) -> Clause:
    """The one statement about the symbol. It defines it, and so asserts nothing else."""
    return Clause("rule", (), rule_of(general(policy)).governs(general(policy)))


def restored(symbol: Call) -> Call | None:
    """The discipline that a certificate's symbol names, if it is as `policy_of` makes them."""
    with suppress(ValueError, TypeError, LookupError, ArithmeticError, ConservaError):
        job_class, size, age = names_of(symbol)
        if all(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) for name in (job_class, size, age)):
            policy = policy_of(rule_of(general(symbol)), (job_class, size, age))
            return policy.with_args(symbol.args) if policy.label[:3] == symbol.label[:3] else None
    return None


def definitions_in(formula: Formula) -> list[Formula]:
    """Those of the disciplines that it speaks of."""
    policies = map(restored, filter(symbols.is_ranked, subterms(formula)))
    return [definition(policy).formula.core for policy in filter(None, policies)]
