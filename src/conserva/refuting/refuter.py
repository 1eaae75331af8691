"""Counterexamples and witnesses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice, takewhile, zip_longest

from conserva.engine.core.context import OutOfBudget, Search, attempt
from conserva.engine.solving import closed_form
from conserva.kernel.definedness import defined
from conserva.kernel.rational import difference
from conserva.library.lemmas import context_of
from conserva.records import Example, Result
from conserva.refuting.confirming.enclosure import Undefined, Unsettled, enclose, why_undefined
from conserva.refuting.confirming.evaluation import Evaluator
from conserva.refuting.confirming.exact import has_outcome, is_elementary
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.display import number_text, say, simplest, size_of
from conserva.refuting.evidence import POINTS_OF_A_SEARCH, Evidence
from conserva.refuting.generality import has_running_integrals, hypothesis_sets
from conserva.refuting.hunting import MAX_SHAPES, TRIALS, Hunt, Shape
from conserva.refuting.linear_systems import has_large_system
from conserva.terms import (
    FALSE,
    NEGATED,
    ZERO,
    And,
    Defined,
    Expr,
    ForAll,
    Formula,
    Implies,
    Not,
    Number,
    Or,
    Relation,
    Var,
    subterms,
)

REFUTATION_STEPS = 12_000
FEWEST_STEPS = 4_000
CONFIRMATION_STEPS = 8_000
MOST_SUSPECTS = 8
MOST_SUSPICIONS = 2
WITNESS_STEPS = 12_000
DIFFERENCE_STEPS = 2_000
POINTS_FOR_A_SHAPE = 3
PARTS_FOR_A_STEP = 4
FIRST_SHAPES = 7
BLIND_GUESSES = 8
LONGEST_DIFFERENCE = 160  # characters


def witness(result: Result) -> Example | None:
    hunt = Hunt(result, [], WITNESS_STEPS)
    evaluator = hunt.first_instance()
    return Example(hunt.describe(evaluator)) if evaluator else None


class Refuter:
    """Looks for an instance that meets a result's hypotheses and breaks its statement."""

    def __init__(self, result: Result) -> None:
        assert result.statement is not None
        self.result = result
        self.links = list(_links(result.statement, (), self._names()))
        self.evidence = {link: Evidence() for _, link in self.links}
        self._steps = max(REFUTATION_STEPS // (len(self.links) or 1), FEWEST_STEPS)

    def refuted(self, at_a_glance: bool = False) -> Result | None:
        """`at_a_glance` tries only what is far cheaper than a search for a proof."""
        if at_a_glance:
            is_large = has_large_system(self.result)
            return self._by_guessing() if is_large else self._in_turns(self._glance, 0)
        return (
            self.without_closed_forms()
            or self._in_turns(self._exactly, self._steps)
            or self._swept
            or self._in_turns(self._blindly, max(self._steps // 2, FEWEST_STEPS))
        )

    def by_specimens(self) -> Result | None:
        from conserva.refuting.specimens import STEPS, specimens

        for given, link in self.links:
            hunt = Hunt(self.result, [link], STEPS, given)
            for (evaluator,) in specimens(hunt):
                if evaluator.truth(link) is False:
                    return self._refutation(hunt, evaluator, link)
        return None

    def without_closed_forms(self) -> Result | None:
        """Where a queue has no closed forms to guide the exact search, floats go first."""
        is_queue = any(each.modelled for each in self.result.hypotheses)
        if is_queue and (has_running_integrals(self.result) or has_large_system(self.result)):
            return self._swept
        return None

    @cached_property
    def _swept(self) -> Result | None:
        return self._in_turns(self._by_floats, self._steps)

    def _in_turns(
        self, search: Callable[[Hunt, Formula], Iterator[Result | None]], steps: int
    ) -> Result | None:
        """A search gives an answer for each shape, so that the links of a chain can take turns."""
        hunts = [(Hunt(self.result, [link], steps, given), link) for given, link in self.links]
        turns = zip_longest(*(search(hunt, link) for hunt, link in hunts))
        return next(filter(None, chain.from_iterable(turns)), None)

    def _by_guessing(self) -> Result | None:
        for given, link in self.links:
            hunt = Hunt(self.result, [link], REFUTATION_STEPS, given)
            for shape in hunt.shapes(1):
                if found := self._first_among(
                    hunt, islice(shape.instances(), 2 * BLIND_GUESSES), link
                ):
                    return found
        return None

    def _names(self) -> set[str]:
        assert self.result.statement is not None
        formulas = [self.result.statement, *(each.formula for each in self.result.hypotheses)]
        return {variable.name for formula in formulas for variable in formula.free}

    def _glance(self, hunt: Hunt, link: Formula) -> Iterator[Result | None]:
        for shape in hunt.shapes(1):
            if is_elementary(shape.instance.apply(link)):
                yield self._first_among(hunt, islice(shape.instances(trials=1), 1), link)

    def _exactly(self, hunt: Hunt, link: Formula) -> Iterator[Result | None]:
        is_swept = self.evidence[link].points >= POINTS_OF_A_SEARCH
        for shape in hunt.shapes(1 if is_swept else MAX_SHAPES):
            suspects = chain(() if is_swept else _by_values(shape, link), _by_poles(shape, link))
            yield self._first_among(hunt, suspects, link)

    def _by_floats(self, hunt: Hunt, link: Formula) -> Iterator[Result | None]:
        from conserva.refuting.sweep import Sweep  # it loads NumPy

        evidence, sweep = self.evidence[link], Sweep(hunt, link, 1 / len(self.links))
        evidence.coverage = sweep.coverage
        for suspect in islice(sweep.suspects(), MOST_SUSPECTS):
            hunt.effort.left = max(hunt.effort.left, CONFIRMATION_STEPS)
            evaluator = hunt.confirm(suspect.instance)
            truth = evaluator and evaluator.truth(link)
            if evaluator and truth is False:
                yield self._refutation(hunt, evaluator, link)
            elif suspect.sides and not truth and not _belies(evaluator, link, suspect.sides):
                values = hunt.describe(evaluator or hunt.evaluator(suspect.instance, ()))
                evidence.suspect(values, suspect.sides, meets_hypotheses=bool(evaluator))
                if evidence.suspicions >= MOST_SUSPICIONS:
                    return

    def _blindly(self, hunt: Hunt, link: Formula) -> Iterator[Result | None]:
        """More instances, where neither a closed form nor floats could guide the search."""
        evidence = self.evidence[link]
        for shape in hunt.shapes(
            0 if evidence.is_thorough or evidence.suspicions else FIRST_SHAPES
        ):
            if not is_elementary(shape.closed(shape.instance.apply(link))):
                guesses = islice(shape.instances(), BLIND_GUESSES)
                yield self._first_among(
                    hunt, takewhile(lambda _: hunt.effort.left > 0, guesses), link
                )

    def _first_among(
        self, hunt: Hunt, instances: Iterable[Instance], link: Formula
    ) -> Result | None:
        tried = self.evidence[link].instances
        for instance in instances:
            key = (*instance.values.items(), *instance.laws.values(), *instance.functions.values())
            if not tried.get(key) and (evaluator := hunt.confirm(instance)):
                tried[key] = evaluator.truth(link)
                if tried[key] is False:
                    return self._refutation(hunt, evaluator, link)
        return None

    def _refutation(self, hunt: Hunt, evaluator: Evaluator, link: Formula) -> Result:
        sides = link.args if isinstance(link, Relation) else ()
        lhs, rhs = [_side_text(evaluator, side) for side in sides] or ["", ""]
        example = Example(hunt.describe(evaluator), lhs, rhs, self._difference(link))
        explanation = "" if link is self.result.statement else _broken_part(link, self.result)
        return replace(
            self.result, verdict="refuted", counterexample=example, explanation=explanation
        )

    @property
    def weakest(self) -> Evidence:
        """The evidence about the link that numbers support least."""
        return min(self.evidence.values(), key=Evidence.strength, default=Evidence())

    def _difference(self, link: Formula) -> Expr | None:
        """lhs − rhs for all values, where the prover finds a short form of it."""
        if not isinstance(link, Relation) or ZERO in link.args or has_large_system(self.result):
            return None
        formulas = hypothesis_sets(self.result)[-1 if has_running_integrals(self.result) else 0]
        ctx = context_of(formulas, self.result.lemmas, Search(DIFFERENCE_STEPS))
        with suppress(OutOfBudget):
            theorem = attempt(closed_form, ctx, link.lhs - link.rhs, lambda t: not has_outcome(t))
            gap = theorem and theorem.conclusion.rhs
            if gap and not has_outcome(gap) and not (isinstance(gap, Number) and not formulas):
                shown = simplest(gap, self.result)
                return shown if len(say(shown, self.result)) <= LONGEST_DIFFERENCE else None
        return None


def _broken_part(link: Formula, result: Result) -> str:
    return f"the part that fails: {say(link, result)}"


def _links(
    statement: Formula, given: tuple[Formula, ...], taken: set[str]
) -> Iterator[tuple[tuple[Formula, ...], Formula]]:
    """The simple statements that it makes, each with the conditions under which it makes them."""
    match statement:
        case And():
            for part in statement.args:
                yield from _links(part, given, taken)
        case ForAll():
            name = statement.label.names[0] or "x"
            while name in taken:
                name += "'"
            yield from _links(
                statement.at(Var(name, statement.label.integer)), given, {*taken, name}
            )
        case Implies(condition, consequence):
            yield from _links(consequence, (*given, condition), taken)
        case Relation() | Defined() if FALSE in defined(*statement.args):
            return  # "= oo" is not this language's way to say that something diverges
        case Relation() | Defined() | Or():
            yield given, statement


def _by_values(shape: Shape, link: Formula) -> Iterator[Instance]:
    """The simplest instance of a shape, and those at which the link's closed form fails."""
    yield from islice(shape.instances(), 1)
    closed = shape.closed(shape.instance.apply(link))
    is_identity = closed.label in ("=", "<=") and attempt(difference, *closed.args) is ZERO
    if is_elementary(closed) and not is_identity:
        shape.hunt.effort.left -= TRIALS * max(4, size_of(closed) // PARTS_FOR_A_STEP)
        yield from islice(shape.instances([_opposite(closed)]), POINTS_FOR_A_SHAPE)


def _by_poles(shape: Shape, link: Formula) -> Iterator[Instance]:
    """Instances at which a side may have no value."""
    stated = shape.instance.apply(link)
    relations = [part for part in subterms(stated) if isinstance(part, Relation | Defined)]
    conditions = [c for part in relations if not part.loose for c in defined(*part.args)]
    for condition in dict.fromkeys(conditions):
        if is_elementary(condition):
            yield from islice(shape.instances([_opposite(condition)], TRIALS // 8), 1)


def _belies(evaluator: Evaluator | None, link: Formula, sides: tuple[float, ...]) -> bool:
    """Whether intervals show that the floats were wrong about the gap between the sides."""
    if evaluator is None or not isinstance(link, Relation):
        return False
    lhs, rhs = map(evaluator.reduce, link.core.args)
    with suppress(Undefined, Unsettled):
        return bool(abs(enclose(rhs - lhs, roughly=True)) < abs(sides[1] - sides[0]) / 2)
    return False


def _opposite(formula: Formula) -> Formula:
    if isinstance(formula, Relation):
        return Relation(formula.lhs, NEGATED[formula.op], formula.rhs).core
    return Not(formula)


def _side_text(evaluator: Evaluator, side: Expr) -> str:
    value = evaluator.reduce(side)
    reason = why_undefined(value)
    return f"undefined: {reason}" if reason else number_text(value)
