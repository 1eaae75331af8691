"""What a replayed theorem says, in words that its certificate cannot choose.

The queue model's symbols are written as the model writes them. Any other symbol keeps its name
only if that is a plain one which nothing else in the statement or the model goes by.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, count
from typing import Any, NamedTuple

from conserva.kernel import Theorem
from conserva.kernel.certificate import in_order
from conserva.kernel.certificate_reader import MAX_DIGITS
from conserva.printing.text import to_text
from conserva.queueing import ranks, symbols
from conserva.queueing.facts import FACTS
from conserva.records.results import USERS_PREFIX
from conserva.support.memory import memo
from conserva.terms import (
    Aggregate,
    And,
    Call,
    Formula,
    Function,
    HasDensity,
    Implies,
    Infinity,
    Limit,
    Predicate,
    Random,
    Scope,
    Signature,
    Stieltjes,
    Term,
    Var,
    subterms,
)
from conserva.terms.expressions import BUILTIN_ARITY

_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_PLAIN_ID = re.compile(r"[\w.:/-]+", re.ASCII)
_LANGUAGE = (
    "oo sqrt E F Fbar Sum Integral Stieltjes Limit Derivative rho true false and or not if then "
    "for all some integer with is in on at has defined exists converges continuous density "
    "undefined Product Piecewise otherwise Recursion"
)
_UNDEFINED = Call.make(Signature("undefined"), ())


class Report(NamedTuple):
    text: str
    holds: bool  # whether each cited fact is the library's, or says that it is the user's
    has_users_facts: bool


def describe(name: str, theorem: Theorem) -> Report:
    """The statement, its hypotheses, and its facts, each compared with the library's."""
    variables, statement = _parameters(theorem)
    hypotheses = in_order(theorem.hypotheses)
    if isinstance(statement, Implies) and statement.consequence.args:
        condition, statement = statement.condition, statement.consequence
        hypotheses += condition.args if isinstance(condition, And) else [condition]
    facts = sorted(theorem.facts, key=lambda fact: (fact[0], fact[1].digest))
    others = [(cited, formula) for cited, formula in facts if not _is_librarys(cited, formula)]
    own = [fact for fact in others if fact[0].startswith(USERS_PREFIX)]
    foreign = [fact for fact in others if fact not in own]
    notation = _Notation([statement, *hypotheses, *variables, *(formula for _, formula in others)])

    verdict = "verified, if the user's own facts are true" if own else "verified"
    lines = [f"{_quoted(name)}: {'NOT VERIFIED' if foreign else verdict}"]
    lines.append(f"  statement: {notation.text(statement)}")
    lines += [f"  hypothesis: {notation.text(hypothesis)}" for hypothesis in hypotheses]
    lines += [f"  for all: {', '.join(notation.unknowns)}"] if notation.unknowns else []
    genuine = dict.fromkeys(fact[0] for fact in facts if fact not in others)
    lines += [f"  fact: {cited} ({FACTS[cited].title})" for cited in genuine]
    lines += [f"  user's fact {_quoted(cited)}: {notation.text(formula)}" for cited, formula in own]
    for cited, formula in foreign:
        fault = "ALTERED" if cited in FACTS else "UNKNOWN"
        lines.append(f"  {fault} FACT {_quoted(cited)}: {notation.text(formula)}")
    return Report("\n".join(lines), not foreign, bool(own))


def _parameters(theorem: Theorem) -> tuple[list[Var], Formula]:
    """The variables that the last steps quantified, and the statement about them."""
    variables: list[Var] = []
    while theorem.rule in ("label", "generalize"):
        variables += theorem.arguments if theorem.rule == "generalize" else ()
        theorem = theorem.premises[0]
    return variables, theorem.conclusion


def _quoted(name: str) -> str:
    return name if _PLAIN_ID.fullmatch(name) else ascii(name)


def _relabelled(term: Term, label_of: Callable[[Term], Any]) -> Term:
    @cache
    def visit(part: Term) -> Term:
        return part.make(label_of(part), tuple(map(visit, part.args)))

    return visit(term)


def _bare(term: Term) -> Any:
    """A node's label as a certificate has it, without notation."""
    return Signature(*term.label[:3]) if isinstance(term.label, Signature) else term.label


def _is_librarys(name: str, formula: Formula) -> bool:
    definitions = ranks.definitions_in(formula) if name == ranks.DEFINITIONS else []
    return formula in _clauses(name) or formula in [_relabelled(d, _bare) for d in definitions]


@memo
def _clauses(name: str) -> frozenset[Term]:
    clauses = FACTS[name].clauses if name in FACTS else ()
    return frozenset(_relabelled(clause.formula.core, _bare) for clause in clauses)


@cache
def _model() -> dict[tuple[type, Signature], Signature]:
    """The model's own signature for each of its functions and predicates."""
    found: list[tuple[type, Signature]] = []
    for value in vars(symbols).values():
        if isinstance(value, Call | Function):
            found.append((Call, value.label if isinstance(value, Call) else value.signature))
        elif isinstance(value, Signature):
            found.append((Predicate, value))
    return {(kind, Signature(*signature[:3])): signature for kind, signature in found}


class _Notation:
    """One name for each symbol of some terms that are shown together."""

    def __init__(self, terms: Sequence[Term]) -> None:
        parts = list(dict.fromkeys(chain.from_iterable(map(subterms, terms))))
        self.unknowns: list[str] = []
        self._labels: dict[tuple[type, Any], Any] = {}
        self._labels.update(_model())
        self._taken = {*_LANGUAGE.split(), *BUILTIN_ARITY}
        for part in parts:
            if signature := _model().get((type(part), part.label)):
                self._taken.update(re.findall(r"(?<!#)[A-Za-z]\w*", signature.text))
        self._model_names = {re.split(r"\W", s.text)[0] for s in _model().values()}
        if not any(map(_shows_generic_discipline, parts)):
            self._labels[Var, symbols.any_discipline.label] = symbols.any_discipline.label
        if _laws_pass_for_numbers(parts):
            # With a name for its variable, an integral against dF is not written as E[…].
            self._labels[Stieltjes, Scope(("",), False)] = Scope(("x",), False)
        for part in parts:
            key = (type(part), part.label)
            if isinstance(part, Var | Call | Predicate) and key not in self._labels:
                self._labels[key] = self._new_label(part)

    def text(self, term: Term) -> str:
        shown = _relabelled(term, lambda p: self._labels.get((type(p), p.label), p.label))
        limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(MAX_DIGITS)
        try:
            return to_text(_with_undefined_marked(shown))
        finally:
            sys.set_int_max_str_digits(limit)

    def _new_label(self, symbol: Term) -> Any:
        if symbols.is_ranked(symbol) and (policy := ranks.restored(symbol)):
            return policy.label
        wish = symbol.label[0]
        integer = symbol.integer if isinstance(symbol, Var) else symbol.label.integer
        name = next(name for name in self._candidates(wish) if name not in self._taken)
        self._taken.add(name)
        kind = "property" if isinstance(symbol, Predicate) else "function" if symbol.args else ""
        sort = "integer" if integer else "real"
        self.unknowns.append(
            " ".join(filter(None, ["" if kind == "property" else sort, kind, name]))
        )
        if isinstance(symbol, Var):
            return name, integer
        return Signature(name, symbol.label.roles.replace("c", "i").replace("d", "a"), integer)

    def _candidates(self, wish: str) -> Iterator[str]:
        stem = wish if _PLAIN_NAME.fullmatch(wish) else "v"
        # T_x is how the model writes T under the discipline x.
        if stem.partition("_")[0] not in self._model_names:
            yield stem
        yield from (stem + "'" + str(n or "") for n in count())


@memo
def _with_undefined_marked(term: Term) -> Term:
    """∞ is undefined except as an end, and `x < oo` would pass for a harmless hypothesis."""
    ends = (1, 2) if isinstance(term, Aggregate | HasDensity | Limit) else ()
    args = []
    for position, arg in enumerate(term.args):
        undefined = isinstance(arg, Random) or (isinstance(arg, Infinity) and position not in ends)
        args.append(_UNDEFINED if undefined else _with_undefined_marked(arg))
    return term.with_args(tuple(args))


def _laws_pass_for_numbers(parts: Sequence[Term]) -> bool:
    """Whether X in E[…] might be the number that names a law, and not the random variable."""
    laws: set[tuple[type, Any]] = set()
    numbers: set[tuple[type, Any]] = set()
    for part in parts:
        is_tail = part.label == "tail"
        law = 3 if isinstance(part, Stieltjes | HasDensity) else 0 if is_tail else None
        for position, arg in enumerate(part.args):
            (laws if position == law else numbers).add((type(arg), arg.label))
    return bool(laws & numbers) or any(kind not in (Var, Call) for kind, _ in laws)


def _shows_generic_discipline(term: Term) -> bool:
    """Whether the variable `pi` is an argument here that would be printed, and so read as π."""
    signature = _model().get((type(term), term.label))
    if signature and isinstance(term, Predicate):
        return False
    roles = signature.roles if signature else "a" * len(term.args)
    pairs = zip(roles, term.args, strict=True)
    return any(arg is symbols.any_discipline and role != "d" for role, arg in pairs)
