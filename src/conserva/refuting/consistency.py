"""Whether hypotheses can be met. Anything would follow from those that cannot."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

from conserva.engine.core.context import OutOfBudget, Search
from conserva.errors import Refused
from conserva.kernel.definedness import defined
from conserva.kernel.rules.arithmetic import SIGNS
from conserva.kernel.smt import contradictory
from conserva.library.lemmas import context_of
from conserva.meaning.systems.background import by_the_model
from conserva.queueing import symbols
from conserva.queueing.model import Queue
from conserva.records import Hypothesis, Result
from conserva.refuting.candidates import laws_in
from conserva.refuting.confirming.enclosure import Undefined, Unsettled, enclose, sign_of
from conserva.refuting.confirming.exact import is_elementary, parameters_in
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.confirming.named_laws import Law, stated_laws
from conserva.refuting.display import class_count
from conserva.refuting.hunting import Hunt
from conserva.refuting.points import solve_equations
from conserva.support.memory import memo
from conserva.terms import (
    FALSE,
    NEGATED,
    ONE,
    ZERO,
    Defined,
    Eq,
    Expr,
    ForAll,
    Formula,
    HasDensity,
    Implies,
    Number,
    Relation,
    among,
    conjuncts,
    oo,
    subterms,
)

STEPS_FOR_A_DOUBT = 1_500
MOST_DOUBTED = 12
MOST_FOR_THE_SOLVER = 80
QUICK_WITNESS_STEPS = 5_000
MOMENTS_COMPARED = 3


def forced(formulas: Sequence[Formula]) -> tuple[Instance, list[Formula]]:
    """What the hypotheses leave no choice about, and what they then say of the rest."""
    classes = class_count(formulas)
    formulas = _with_first_class(formulas) if classes is None else formulas
    instance = Instance({} if classes is None else {symbols.M: Number(classes)})
    stated = conjuncts(map(instance.apply, formulas))
    # F̄(d) = 0 alone does not make a law deterministic.
    laws = {
        index: law
        for index, law in laws_in(instance, formulas).items()
        if law.family.atomless or _states(stated, instance, index, law)
    }
    instance = replace(instance, laws=laws)
    stated = conjuncts(map(instance.apply, formulas)) + _agreements(stated)
    plain = [instance.apply(each) for each in stated if is_elementary(each)]
    unknowns = list(dict.fromkeys(p for each in plain for p in parameters_in(each)))
    solved, rest = solve_equations(plain, unknowns, certainly=True)
    fixed = {name: value for name, value in solved.items() if not parameters_in(value)}
    return instance.at(fixed), rest


def _with_first_class(formulas: Sequence[Formula]) -> list[Formula]:
    """However many classes there are, there is a first, and what holds of each holds of it."""
    cores = [each.core for each in formulas]
    if (symbols.M >= 1).core not in cores:
        return cores
    first = [each.at(1) for each in cores if isinstance(each, ForAll) and each.label.integer]
    exists = among(1, ONE, symbols.M).core
    stated = (each for each in first if isinstance(each, Implies) and each.condition is exists)
    return cores + [each.consequence for each in stated]


def _states(stated: list[Formula], instance: Instance, index: Expr, law: Law) -> bool:
    return {*conjuncts([instance.apply(law.statement(Queue()[index]))])} <= {*stated}


def _agreements(stated: list[Formula]) -> list[Formula]:
    """Two densities for one class have the same moments."""
    by_class: dict[Expr, list[Law]] = {}
    for index, law in stated_laws(each for each in stated if isinstance(each, HasDensity)):
        by_class.setdefault(index, []).append(law)
    pairs = [
        (first.moment(n), second.moment(n))
        for laws in by_class.values()
        for first, second in combinations(dict.fromkeys(laws), 2)
        for n in range(1, MOMENTS_COMPARED + 1)
        if first.tail_index is None and second.tail_index is None
    ]
    return [Eq(first, second) for first, second in pairs if first and second]


def with_tail_conditions(hypotheses: tuple[Hypothesis, ...]) -> tuple[Hypothesis, ...]:
    """The hypotheses, and what a finite moment says of a Pareto law's index."""
    formulas = [each.formula.core for each in hypotheses]
    classes = class_count(formulas)
    densities = (part for f in formulas for part in subterms(f) if isinstance(part, HasDensity))
    if all(each.lo is ZERO or each.hi is not oo for each in densities):
        return hypotheses
    counted = Instance({} if classes is None else {symbols.M: Number(classes)})
    formulas = _with_first_class(formulas) if classes is None else formulas
    laws = laws_in(counted, formulas)
    heavy = Instance(counted.values, {k: law for k, law in laws.items() if law.tail_index})
    moments = [
        each for each in conjuncts(map(counted.apply, formulas)) if isinstance(each, Defined)
    ]
    bounds = [each for each in conjuncts(map(heavy.apply, moments)) if isinstance(each, Relation)]
    implied = [each for each in bounds if heavy.laws and each not in formulas]
    words = "a Pareto law has moments only below this order"
    return (
        *hypotheses,
        *(
            by_the_model(Hypothesis(each.rhs > each.lhs, words), "the service law")
            for each in implied
        ),
    )


@memo(most=256)
def can_be_met(hypotheses: tuple[Hypothesis, ...], lemmas: tuple[Any, ...]) -> bool | None:
    """True with a witness, False with a contradiction, and None with neither."""
    formulas = [each.formula.core for each in hypotheses]
    if any(FALSE in defined(*f.args) for f in conjuncts(formulas) if isinstance(f, Relation)):
        return False
    result = Result("", "unknown", None, hypotheses, lemmas=lemmas)
    if Hunt(result, [], steps=0).first_instance():
        return True
    if _arithmetic_forbids(formulas):
        return False
    if Hunt(result, [], QUICK_WITNESS_STEPS).first_instance():
        return True
    return False if _prover_forbids(formulas, lemmas) else None


def has_witness(hypotheses: tuple[Hypothesis, ...]) -> bool:
    """For where a contradiction would tell no more than the lack of a witness."""
    result = Result("", "unknown", None, hypotheses)
    return any(Hunt(result, [], steps).first_instance() for steps in (0, QUICK_WITNESS_STEPS))


def _arithmetic_forbids(formulas: list[Formula]) -> bool:
    _, rest = forced(formulas)
    relations = [each for each in rest if isinstance(each, Relation | Defined)]
    if FALSE in rest or any(_is_false(each) for each in relations if not parameters_in(each)):
        return True
    conditions = [c for each in relations for c in (each, *defined(*each.args))]
    known = [each for each in dict.fromkeys(conditions) if isinstance(each, Relation)]
    with suppress(Refused):
        return 0 < len(known) <= MOST_FOR_THE_SOLVER and contradictory(known)
    return False


def _is_false(formula: Relation | Defined) -> bool:
    try:
        sign = sign_of(enclose(formula.args[-1] - formula.args[0]))
    except Undefined:
        return True
    except Unsettled:
        return False
    return isinstance(formula, Relation) and sign is not None and sign not in SIGNS[formula.op]


def _prover_forbids(formulas: list[Formula], lemmas: tuple[Any, ...]) -> bool:
    """Whether the others disprove one of the latest hypotheses."""
    parts = conjuncts(formulas)
    doubted = [each for each in parts if isinstance(each, Relation)][-MOST_DOUBTED:]
    for relation in reversed(doubted):
        others = [each for each in parts if each is not relation]
        if is_disproved(relation, others, lemmas):
            return True
    return proves(FALSE, parts, lemmas)


def is_disproved(relation: Relation, formulas: Sequence[Formula], lemmas: Sequence[Any]) -> bool:
    return proves(Relation(relation.lhs, NEGATED[relation.op], relation.rhs), formulas, lemmas)


def proves(goal: Formula, formulas: Sequence[Formula], lemmas: Sequence[Any]) -> bool:
    with suppress(OutOfBudget):
        return context_of(formulas, lemmas, Search(STEPS_FOR_A_DOUBT)).holds(goal)
    return False
