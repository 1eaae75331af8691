"""Slips put into the lines of a derivation, one at a time."""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

from effort import HUNT

from conserva.authoring.proof import Proof
from conserva.authoring.running import run
from conserva.terms import (
    NEGATED,
    ZERO,
    Add,
    Aggregate,
    And,
    Call,
    Continuous,
    Expr,
    ForAll,
    Formula,
    HasDensity,
    Implies,
    Infinity,
    Limit,
    Named,
    Number,
    Predicate,
    Relation,
    all_of,
)


class Mutant(NamedTuple):
    kind: str  # sign, factor or limit
    statement: Formula


class Line(NamedTuple):
    """A statement or a link that an author wrote, and the search steps that followed it."""

    statement: Formula
    given: Formula
    continues: bool  # its left side is the line above, which is mutated there
    cost: int = 0


def allowance(cost):
    """The search steps that a slip gets, if the true line took so many."""
    return int(HUNT * 1_000) + cost * 3 // 2


def mutants(line):
    """Each change of one sign, one factor, or one limit of a sum or an integral."""
    found = {}
    for kind, changed in _slips(line.statement):
        if not line.continues or changed.lhs is line.statement.lhs:
            found.setdefault(changed.core, Mutant(kind, changed))
    found.pop(line.statement.core, None)
    return list(found.values())


def contrary(statement):
    """The statement with its first relation changed to one that excludes it, or None."""
    if isinstance(statement, Relation):
        lhs, op, rhs = statement.lhs, statement.op, statement.rhs
        return Relation(lhs, op, rhs + 1) if op == "=" else Relation(lhs, NEGATED[op], rhs)
    if isinstance(statement, And | ForAll | Implies):
        for position, part in enumerate(statement.args):
            if _is_open_to_slips(statement, position) and (changed := contrary(part)) is not None:
                return _with_part(statement, position, changed)
    return None


def _with_part(term, position, part):
    return term.with_args((*term.args[:position], part, *term.args[position + 1 :]))


def _slips(term):
    for position, part in enumerate(term.args):
        if _is_open_to_slips(term, position):
            for kind, changed in (*_slips_in_place(term, position), *_slips(part)):
                yield kind, _with_part(term, position, changed)


def _is_open_to_slips(term, position):
    """Names, conditions and the arguments that are not numbers stay as they are."""
    if isinstance(term, Call):
        return term.label.roles[position] == "a"
    if isinstance(term, Implies):
        return position == 1
    if isinstance(term, Continuous | HasDensity | Limit):
        return position == 0
    is_law = isinstance(term, Aggregate) and position == 3
    return not (is_law or isinstance(term, Named | Predicate))


def _slips_in_place(term, position):
    part = term.args[position]
    if isinstance(term, Aggregate) and position in (1, 2):
        yield "limit", Number(3 * part.label) if isinstance(part, Infinity) else part + 1
    elif isinstance(term, Relation | Add) and isinstance(part, Expr) and part is not ZERO:
        yield "sign", -part
        yield "factor", 2 * part


class _Recording(Proof):
    def __init__(self):
        super().__init__()
        self.lines, self._budgets = [], []

    def written(self, statement):
        calc = self._calc
        is_link = calc and isinstance(statement, Relation) and statement.lhs is calc.last
        self.lines.append(Line(statement, all_of(self.regions), bool(is_link and calc.lines)))
        self._budgets.append(_search(self).budget)
        return super().written(statement)

    def costed_lines(self):
        after = [*self._budgets[1:], _search(self).budget]
        spent = [before - left for before, left in zip(self._budgets, after, strict=True)]
        return [line._replace(cost=cost) for line, cost in zip(self.lines, spent, strict=True)]


def _search(proof):
    """Asking for `proof.context` would close a calculation that is under way."""
    return (proof._context or proof.context).search


@cache
def lines_of(derivation):
    proof = _Recording()
    assert run(derivation, proof).verdict == "proved"
    return proof.costed_lines()


class _Accepted(BaseException):
    """The derivation got past the slip."""


class _Slipping(Proof):
    def __init__(self, place, mutant, budget):
        super().__init__()
        self._ahead, self._mutant, self._budget = place, mutant, budget

    def written(self, statement):
        self._ahead -= 1
        if self._ahead >= 0:
            return super().written(statement)
        if self._ahead < -1:
            raise _Accepted
        if self._budget:
            _search(self).budget = self._budget
        if self._calc and not self._calc.lines:
            self._calc.start = self._mutant.args[0]
        return super().written(self._mutant)

    def _learn(self, theorem):
        if self._ahead < 0 and theorem.conclusion is self._mutant.core:
            raise _Accepted
        return super()._learn(theorem)

    def _assert(self, theorem, *rest, **options):
        if self._ahead < 0:
            raise _Accepted
        return super()._assert(theorem, *rest, **options)


def accepts(derivation, place, statement, budget=None):
    """Whether the line at this place is still proved with the slip in it."""
    proof = _Slipping(place, statement, budget)
    with suppress(_Accepted):
        result = run(derivation, proof)
        assert proof._ahead < 0, "the derivation failed before it reached the slip"
        return result.verdict != "unknown"
    return True


class Forgetting(Proof):
    """A proof that is denied one of its hypotheses."""

    def __init__(self, forgotten, budget=None):
        super().__init__()
        self._forgotten, self._budget = forgotten.formula, budget

    def written(self, statement):
        if self._budget:
            _search(self).budget = self._budget
        return super().written(statement)

    def assume(self, *hypotheses, added=False):
        kept = [h for h in hypotheses if getattr(h, "formula", h) is not self._forgotten]
        super().assume(*kept, added=added)
