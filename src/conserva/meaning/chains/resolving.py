"""Putting its formula in the place of each question about a chain."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from conserva.authoring.citing import general_statements
from conserva.library import cited
from conserva.meaning.chains import laws
from conserva.meaning.chains.chain import INSENSITIVE, NOT_DECLARED, Chain
from conserva.meaning.chains.formulas import Formulas
from conserva.meaning.chains.questions import Question, in_the_model
from conserva.meaning.chains.stability import Standing
from conserva.meaning.systems.background import by_the_model
from conserva.meaning.systems.inputs import LOAD_OF_A_CHAIN
from conserva.meaning.systems.pinning import is_asked
from conserva.meaning.systems.ranges import Condition
from conserva.meaning.systems.resolving import Resolver
from conserva.meaning.systems.system import System
from conserva.queueing import chains, further
from conserva.records import Hypothesis
from conserva.terms import (
    REVERSED,
    ZERO,
    Expr,
    Term,
    Var,
    define,
    function,
    let,
    replace,
    transform,
)

_TEX = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "=": "=", "!=": r"\ne"}
_OPERATORS = {"E": "mean", "Var": "variance", "P": "law"}
_MEANINGS = {
    "N": "number in the system",
    "W": "wait of an admitted job",
    "T": "response time of an admitted job",
    "B": "length of a busy period",
    "X": "service time",
}


class ChainResolver(Resolver):
    """A question about the chain that is in force keeps its name, and stands for its formula."""

    def __init__(
        self,
        system: System | None,
        here: Chain | None,
        standing: Callable[[int], Standing],
        names_the_load: bool,
    ) -> None:
        super().__init__(system)
        self._chain, self._standing, self._names_the_load = here, standing, names_the_load

    def is_in_force(self, chain: Chain) -> bool:
        return self._chain is not None and chain.inputs == self._chain.inputs

    def resolved(self, term: Any, conditions: list[Condition]) -> Any:
        if not is_asked(term):
            return super().resolved(term, conditions)
        question = Question.unpacked(term)
        value = self.resolved(self._answer(question, conditions), conditions)
        if not self._is_of_this_queue(question):
            return value
        empty = Question("P", "N", ("=",), question.chain, (ZERO,))
        if question.operator != LOAD_OF_A_CHAIN and question != empty:
            named = self.resolved(empty.term, [])
            value = replace(value, {named.body: named})
        return self._named(question, value)

    def _is_of_this_queue(self, question: Question) -> bool:
        if self._chain is None or not self.is_in_force(question.chain):
            return False
        return (
            question.letter not in ("W", "T") or question.chain.discipline == self._chain.discipline
        )

    def _answer(self, question: Question, conditions: list[Condition]) -> Expr:
        chain = question.chain
        chain.require_counts()
        if question.operator == LOAD_OF_A_CHAIN:
            return in_the_model(question)
        by_ratios = chain.at != NOT_DECLARED and self._standing(chain.at).by_ratios
        formulas = Formulas(chain, laws.kind_of(chain, by_ratios))
        value = formulas.put(in_the_model(question))
        for each in formulas.conditions():
            conditions.append(Condition(by_the_model(self.resolved(each, conditions), "the queue")))
        self.theorems |= formulas.theorems
        if chain.discipline == INSENSITIVE:
            self.theorems |= {
                each: None for each, _ in general_statements(cited("fact.insensitivity"))
            }
        return value

    def _named(self, question: Question, value: Expr) -> Expr:
        operator, letter, ops, _, arguments = question
        if operator == LOAD_OF_A_CHAIN:
            return (
                let("rho", value, meaning=chains.load.label.meaning)
                if self._names_the_load
                else value
            )
        random = function(letter, "", integer=letter == "N", meaning=_MEANINGS[letter])()
        if operator == "P":
            text, tex = (_event(letter, ops, signs) for signs in ({op: op for op in _TEX}, _TEX))
            notation = {"text": f"P({text})", "tex": rf"\mathbb{{P}}({tex})"}
        else:
            arguments = (arguments[0].at(random),)  # type: ignore[attr-defined]
            head = r"\mathbb{E}" if operator == "E" else r"\mathrm{Var}"
            notation = {"text": f"{operator}[#1]", "tex": f"{head}[#1]"}
        shown = [self.resolved(each, []) for each in arguments]
        name = f"the {_OPERATORS[operator]} of {letter}"
        return define(name, "a" * len(shown), lambda *_: value, **notation)(*shown)


def _event(letter: str, ops: Sequence[str], signs: Mapping[str, str]) -> str:
    if len(ops) == 1:
        return f"{letter} {signs[ops[0]]} #1"
    return f"#1 {signs[REVERSED[ops[0]]]} {letter} {signs[ops[1]]} #2"


class Measurer(ChainResolver):
    """Leaves what is asked of the chain in force in the model's unknowns, for the simulator."""

    def resolved(self, term: Any, conditions: list[Condition]) -> Any:
        if is_asked(term) and self.is_in_force((question := Question.unpacked(term)).chain):
            return self.resolved(transform(in_the_model(question), self._observed), conditions)
        return super().resolved(term, conditions)

    def _observed(self, part: Term) -> Term | None:
        """A single server is run under its own discipline and service law."""
        is_single = self._chain is not None and self._chain.at == NOT_DECLARED
        if is_single and part.label == chains.p.signature:
            return part.make(further.occupancy.signature, (self._system.policy, *part.args))
        return None

    def rates(self) -> tuple[Hypothesis, ...]:
        chain = self._chain
        if chain is None or chain.at == NOT_DECLARED:
            return ()
        state = Var("#state", integer=True)
        return chains.with_rates(chain.last, chain.birth(state), chain.death(state), state)
