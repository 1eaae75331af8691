"""The kinds of instance to try: how many classes, and which laws, disciplines and functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from conserva.engine.core.context import attempt
from conserva.engine.core.polynomials import linear_in
from conserva.kernel.rational import atoms, difference
from conserva.printing.naming import MODEL_PREFIX
from conserva.queueing import symbols
from conserva.queueing.model import JobClass, Queue
from conserva.refuting.confirming.exact import is_elementary, is_users, parameters_in
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.confirming.named_laws import Law, stated_laws
from conserva.refuting.points import points
from conserva.refuting.suggestions import Suggestions
from conserva.terms import (
    ONE,
    ZERO,
    Binder,
    Call,
    Expr,
    ForAll,
    Formula,
    Implies,
    Lambda,
    Number,
    Predicate,
    Relation,
    Signature,
    Term,
    Var,
    conjuncts,
    exp,
    is_integer,
    substitute,
    subterms,
    total,
)

Families = Callable[[JobClass], list[Law]]  # the laws to try for a class that has none

MAX_SIZES = 10
MAX_CLASSES = 1_000

_DISCIPLINES = (
    symbols.FCFS,
    symbols.PS,
    symbols.SRPT,
    symbols.LCFS,
    symbols.Priority,
    symbols.FB,
    symbols.SJF,
    symbols.PreemptivePriority,
)


def shapes(
    hypotheses: Sequence[Formula], subjects: Sequence[Term], hints: Suggestions, families: Families
) -> Iterator[Instance]:
    """Instances whose real parameters are still to be chosen, the simplest first."""
    parts = list(dict.fromkeys(p for term in (*hypotheses, *subjects) for p in subterms(term.core)))
    is_queue = any(_is_model(part) for part in parts)
    policies = _policies(parts)
    signatures = list(dict.fromkeys(p.label for p in parts if is_users(p) and "a" in p.label.roles))
    sizes = _Lazy(_sizes(hypotheses, parts, is_queue, hints))
    disciplines = [list(dict.fromkeys([*hints.terms(p), *_DISCIPLINES])) for p in policies]
    functions = [_functions(each, hypotheses, hints) for each in signatures]
    kinds = 2 * len(families(Queue()[1])) if is_queue else 1
    seen = set()
    for size, kind, *picks in _by_rank([MAX_SIZES, kinds, *map(len, disciplines + functions)]):
        integers = sizes.get(size)
        if integers is None:
            continue
        values = integers | {
            p: each[n] for p, each, n in zip(policies, disciplines, picks, strict=False)
        }
        chosen = zip(signatures, functions, picks[len(policies) :], strict=True)
        shape = Instance(values, {}, {name: each[n] for name, each, n in chosen})
        laws = _laws(shape, hypotheses, kind, hints, families) if is_queue else {}
        if (key := (size, *laws.values(), *picks)) not in seen:
            seen.add(key)
            yield Instance(values, laws, shape.functions)


class _Lazy:
    def __init__(self, items: Iterator[dict[Expr, Expr]]) -> None:
        self._items, self._taken = items, list[dict[Expr, Expr]]()

    def get(self, position: int) -> dict[Expr, Expr] | None:
        self._taken += islice(self._items, max(position + 1 - len(self._taken), 0))
        return self._taken[position] if position < len(self._taken) else None


def _by_rank(lengths: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """All choices of a position in each list, by the sum of the positions."""

    def adding_to(rank: int, rest: Sequence[int]) -> Iterator[tuple[int, ...]]:
        if not rest:
            yield from [()] * (rank == 0)
            return
        for first in range(min(rank, rest[0] - 1), -1, -1):
            yield from ((first, *more) for more in adding_to(rank - first, rest[1:]))

    for rank in range(sum(lengths) - len(lengths) + 1):
        yield from adding_to(rank, lengths)


def _is_model(part: Term) -> bool:
    return isinstance(part, Call | Predicate) and part.label.name.startswith(MODEL_PREFIX)


def _policies(parts: Sequence[Term]) -> list[Var]:
    """The variables that stand for disciplines."""
    found = [
        arg
        for part in filter(_is_model, parts)
        for arg, role in zip(part.args, part.label.roles, strict=True)
        if isinstance(arg, Var) and (role == "d" or isinstance(part, Predicate))
    ]
    return list(dict.fromkeys(found))


def _sizes(
    hypotheses: Sequence[Formula], parts: Sequence[Term], is_queue: bool, hints: Suggestions
) -> Iterator[dict[Expr, Expr]]:
    """Values for the integers that count classes or terms, or that stand in an index."""
    holders = (part for part in parts if isinstance(part, Binder | Call))
    counts = [p for part in holders for arg in part.args for p in parameters_in(arg)]
    unknowns = list(dict.fromkeys([symbols.M] * is_queue + [*filter(is_integer, counts)]))
    stated = [symbols.M >= 1] * is_queue + list(hypotheses)
    constraints = [
        each
        for each in conjuncts(formula.core for formula in stated)
        if is_elementary(each) and parameters_in(each) and {*parameters_in(each)} <= {*unknowns}
    ]
    for values in points(list(map(Instance().apply, constraints)), unknowns, hints.terms, 60):
        if (Instance(values).classes or 0) <= MAX_CLASSES:
            yield values


def laws_in(shape: Instance, hypotheses: Sequence[Formula]) -> dict[Expr, Law]:
    """The first law that the hypotheses name for each class."""
    found = list(stated_laws(conjuncts(map(shape.apply, hypotheses))))
    return {index: law for index, law in reversed(found) if isinstance(index, Number)}


def sample_laws(c: JobClass) -> list[Law]:
    """The laws of the exact search, the simplest first. Each has a scale to choose."""
    scale, two = Var(f"#scale{c.index!r}"), Number(2)
    return [
        Law("Exponential", (c.mu,)),
        Law("Deterministic", (scale,)),
        Law("Erlang", (two, scale)),
        Law("Hyperexponential", (Number(9) / 10, 9 * scale, scale / 9)),
        Law("Uniform", (ZERO, 2 * scale)),
        Law("Gamma", (Var(f"#shape{c.index!r}"), scale)),
        Law("Pareto", (Number(5), scale)),
    ]


def _laws(
    shape: Instance,
    hypotheses: Sequence[Formula],
    kind: int,
    hints: Suggestions,
    families: Families,
) -> Mapping[Expr, Law]:
    """A law for each class. In the later kinds only the first class is not exponential."""
    stated, laws = laws_in(shape, hypotheses), dict[Expr, Law]()
    for index in map(Number, range(1, (shape.classes or 0) + 1)):
        c = Queue()[index]
        law = stated.get(index) or (hints.law(index) if kind == 0 else None)
        if law is None:
            samples = families(c)
            law = samples[kind % len(samples) if kind < len(samples) or index is ONE else 0]
        laws[index] = law
    return laws


def _functions(name: Signature, hypotheses: Sequence[Formula], hints: Suggestions) -> list[Lambda]:
    """What an equation among the hypotheses makes of the function, and then simple formulas."""
    variables = [Var(f"#argument{n}") for n in range(len(name.roles))]
    x = total((n + 1) * variable for n, variable in enumerate(variables))
    simple: list[Any] = [x, ONE, x**2, exp(-x), ZERO, -x, 1 - exp(-x), x * exp(-x), Fraction(1, 2)]
    simple = [ONE, ZERO, 2] if name.integer else simple
    implied = [body for each in hypotheses for body in _implied(each.core, name, variables)]
    bodies = [*hints.bodies(name, variables), *implied, *simple]
    return [Lambda(variables, body) for body in bodies]


def _implied(formula: Formula, name: Signature, variables: list[Var]) -> Iterator[Expr]:
    bound: list[Var] = []
    while isinstance(formula, ForAll | Implies):
        if isinstance(formula, ForAll):
            bound.append(Var(f"#implied{len(bound)}", formula.label.integer))
        formula = formula.at(bound[-1]) if isinstance(formula, ForAll) else formula.consequence
    if not isinstance(formula, Relation) or formula.op != "=":
        return
    gap = attempt(difference, *formula.args) or ZERO
    for atom in atoms(gap):
        if atom.label == name and {*atom.args} <= {*bound} and (line := linear_in(gap, atom)):
            images = dict.fromkeys(bound, ONE) | dict(zip(atom.args, variables, strict=True))
            body = substitute(-line[1] / line[0], images)
            if not any(map(is_users, subterms(body))):
                yield body
