"""The library's results from which a statement follows, found by what they state.

Results that speak of the statement's quantities are assumed, as their outlines have them. The
prover then chooses their instances, shows their hypotheses and does the arithmetic that is left.
This only chooses results and proves none, so a fault here can only lose a proof.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import Any, NamedTuple, TypeVar

from conserva.authoring.derivation import Derivation
from conserva.engine.core.context import Context, OutOfBudget, Search, attempt
from conserva.engine.core.registry import decides, proves
from conserva.kernel.rational import atoms, normal
from conserva.library.catalogue import papers
from conserva.library.lemmas import context_of, has_running_integral
from conserva.library.outlines import outline
from conserva.queueing.model import Queue
from conserva.support.memory import memo
from conserva.terms import (
    ONE,
    TRUE,
    Call,
    Formula,
    Integral,
    Limit,
    Relation,
    Stieltjes,
    Term,
    Var,
    all_of,
    conjuncts,
    oo,
    replace,
    subterms,
)

STEPS = 1_500
LONGEST_CHAIN = 3
CHAINS_OF_A_LENGTH = 12
_CALCULUS, _LAST_RESORTS = 71, 96  # the ranks at which those tactics begin

_JOBS, _SIZE = Queue(classes=1)[1], Var("the size")

T = TypeVar("T")
Subjects = frozenset[Hashable]


class _Candidate(NamedTuple):
    derivation: Derivation
    statement: Formula
    law: Formula  # for all values, its hypotheses give its statement
    condition: Formula  # those of its hypotheses that are the same for all values
    open: Subjects  # the quantities in it for which it has no closed form
    is_plain: bool  # whether some part of it is


class Match(NamedTuple):
    """Results that give a goal by arithmetic, together with an inequality if there is one."""

    results: list[Derivation]
    inequality: Formula = TRUE


def _arithmetic_search() -> Search:
    """One without calculus and the last resorts, which are slow to fail among known relations."""
    return Search(STEPS, decides.ranked_from(_CALCULUS) | proves.ranked_from(_LAST_RESORTS))


class Matcher:
    """Finds results under some hypotheses. `lemmas` give the quantities that have closed forms."""

    def __init__(self, formulas: Iterable[Formula], lemmas: Sequence[Any]) -> None:
        hypotheses = all_of(formulas).core
        self._hypotheses = _respelled(hypotheses)
        self._ctx = context_of([hypotheses], lemmas, _arithmetic_search())
        self._calculus = context_of([hypotheses], lemmas)
        self._stand_ins: dict[Term, Term] = {}
        self._ctx = self._ctx.assuming(self._algebraic(self._hypotheses))

    def match(self, goal: Formula) -> Match | None:
        """As few results as will do. They are tried few at a time, or the solver may not return."""
        goal = _respelled(goal.core)
        subjects = _subjects(goal)
        if not subjects or _has_a_limit_of_a_formula(goal):
            return None  # before any paper is loaded
        usable = self._usable(goal)
        longest = LONGEST_CHAIN if any(isinstance(each, Stieltjes) for each in subjects) else 2
        for length in range(1, longest + 1):
            found = _chains(usable, length, subjects, _subjects(self._hypotheses))
            chains = list(islice(found, CHAINS_OF_A_LENGTH))
            for chain in chains:
                if self._gives(chain, goal):
                    return Match([each.derivation for each in chain])
            for chain in chains if length == 1 else ():
                if match := self._with_calculus(chain[0], goal):
                    return match
        return None

    def _usable(self, goal: Formula) -> list[_Candidate]:
        """The later first, which are the more finished. A plain claim needs only plain results."""
        plain = _is_plain(goal) and _is_plain(self._hypotheses)
        offered = (each for each in _candidates()[::-1] if each.is_plain or not plain)
        is_conditional = not isinstance(goal, Relation)
        return [each for each in offered if is_conditional or _holds(self._ctx, each.condition)]

    def _gives(self, chain: Sequence[_Candidate], goal: Formula, granted: Formula = TRUE) -> bool:
        ctx = self._ctx.assuming(granted)
        for each in chain:
            ctx = ctx.assuming(self._algebraic(each.law))
        return _holds(ctx, self._algebraic(goal))

    def _with_calculus(self, candidate: _Candidate, goal: Formula) -> Match | None:
        """If the result bounds the goal's one open mean, it remains to compare the two bounds."""
        claimed = self._algebraic(goal)
        means = claimed.free.intersection(self._stand_ins.values())
        if len(means) != 1 or not isinstance(claimed, Relation):
            return None
        for link in conjuncts([self._algebraic(candidate.statement)]):
            bounds = [side for side in link.args if side not in means]
            if isinstance(link, Relation) and len(bounds) == 1 and _is_plain(bounds[0]):
                rest = replace(claimed, dict.fromkeys(means, bounds[0]))
                is_closed = rest.free.isdisjoint(self._stand_ins.values())
                enough = is_closed and self._gives([candidate], goal, rest)
                if enough and _holds(self._calculus, rest):
                    return Match([candidate.derivation], rest)
        return None

    def _algebraic(self, formula: Formula) -> Formula:
        """With a closed form or a variable for each mean, so that a miss takes no calculus."""
        for mean in filter(_is_a_mean, subterms(formula)):
            if mean not in self._stand_ins:
                value = _briefly(self._ctx, Context.value, mean)
                if value is None or _subjects(value):
                    value = Var(f"mean {len(self._stand_ins)}")
                self._stand_ins[mean] = value
        return replace(formula, self._stand_ins)


def _briefly(ctx: Context, work: Callable[[Context, Any], T], term: Term) -> T | None:
    ctx.search.budget = STEPS
    with suppress(OutOfBudget):
        return attempt(work, ctx, term)
    return None


def _holds(ctx: Context, formula: Formula) -> bool:
    return _briefly(ctx, Context.prove, formula) is not None


def _chains(
    candidates: list[_Candidate], length: int, wanted: Subjects, given: Subjects
) -> Iterator[tuple[_Candidate, ...]]:
    """Results that speak of all the wanted quantities, and of any other quantity twice."""
    needed = wanted & frozenset().union(*(each.open for each in _candidates()))
    near = [each for each in candidates if not needed.isdisjoint(_subjects(each.statement))]
    reached = needed.union(*(each.open for each in near))
    related = [each for each in candidates if not reached.isdisjoint(_subjects(each.statement))]
    for chain in combinations(dict.fromkeys([*near, *related]), length):
        counts = Counter(subject for each in chain for subject in _subjects(each.statement))
        passed_through = (subject for each in chain for subject in each.open - wanted - given)
        if needed <= counts.keys() and all(counts[subject] > 1 for subject in passed_through):
            yield chain


@memo
def _candidates() -> list[_Candidate]:
    offered = (each for paper in papers() if paper.consulted for each in paper.derivations)
    return [_candidate(each) for each in offered if not each.correction]


def _candidate(derivation: Derivation) -> _Candidate:
    stated = outline(derivation)
    statement = stated.statement.core
    links = list(conjuncts([statement]))
    equations = (link for link in links if isinstance(link, Relation) and link.op == "=")
    solved = [each.lhs for each in equations if _is_plain(each) and not _subjects(each.rhs)]
    conditions = (each.formula.core for each in stated.hypotheses)
    return _Candidate(
        derivation,
        statement,
        stated.formula.core,
        all_of(each for each in conditions if not each.free).core,
        _subjects(statement).difference(*map(_subjects, solved)),
        any(map(_is_plain, links)),
    )


@memo
def _subjects(term: Term) -> Subjects:
    """The quantities in it: a mean as it stands, and another by its name and its discipline.

    An integral of running integrals has no name, and is known only by whether its range ends.
    """
    if _is_a_mean(term):
        return frozenset({term})
    if isinstance(term, Integral | Stieltjes) and has_running_integral(term.args[0]):
        return frozenset({"to infinity" if term.hi is oo else "to a size"})
    own = {(term.label, discipline) for discipline in _disciplines(term)}
    return frozenset(own).union(*map(_subjects, term.args))


def _has_a_limit_of_a_formula(goal: Formula) -> bool:
    """No result speaks of a mean as the load varies, and each chain would seek its limit anew."""
    limits = (part for part in subterms(goal) if isinstance(part, Limit))
    return any("to infinity" in _subjects(limit) for limit in limits)


def _disciplines(term: Term) -> list[Term]:
    roles = term.label.roles if isinstance(term, Call) else ""
    return [term.args[place] for place, role in enumerate(roles) if role == "d"]


def _is_a_mean(term: Term) -> bool:
    """Whether it is the mean, over the sizes, of a discipline's quantity or of its slowdown."""
    if not (isinstance(term, Stieltjes) and term.hi is oo and not term.loose):
        return False
    body = term.at(_SIZE)
    return any(_disciplines(atom) and body in (atom, (atom / _SIZE).core) for atom in atoms(body))


def _respelled(formula: Formula) -> Formula:
    """With each mean as the library writes it, and not against the density or rearranged."""
    spellings = {}
    for whole in subterms(formula):
        if isinstance(whole, Integral | Stieltjes) and whole.hi is oo and not whole.loose:
            body = whole.at(_SIZE) / (_JOBS.f(_SIZE) if isinstance(whole, Integral) else 1)
            for atom in filter(_disciplines, atoms(body.core)):
                for quantity in (atom, atom / _SIZE):
                    weight = attempt(normal, (body / quantity).core)
                    if weight is not None and _SIZE not in weight.free:
                        mean = _JOBS.dF(quantity, (_SIZE, whole.lo, oo))
                        spellings[whole] = (mean if weight is ONE else weight * mean).core
    return replace(formula, spellings)


def _is_plain(term: Term) -> bool:
    """Whether it is in quantities and moments alone, with no integral over some of the sizes."""
    integrals = (part for part in subterms(term) if isinstance(part, Integral | Stieltjes))
    return all(integral.hi is oo for integral in integrals)
