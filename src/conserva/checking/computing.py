"""`compute`: a proved closed form, or else a number."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from conserva.checking.proving import SHORT_SEARCH, Attempt
from conserva.engine.core.context import Context, OutOfBudget, Unproved, attempt, successes
from conserva.engine.core.equality import chain
from conserva.engine.core.rewriting import rewrite
from conserva.engine.solving import closed_form
from conserva.engine.tactics.algebra.normal_form import unfold_definition
from conserva.kernel import Theorem
from conserva.kernel.rational import is_arithmetic, normal
from conserva.library.lemmas import derived_for, theorems_of
from conserva.meaning.systems.inputs import is_outcome
from conserva.queueing import symbols
from conserva.ranking.notation import with_names
from conserva.records import Assertion, Result
from conserva.refuting.confirming.enclosure import why_undefined
from conserva.refuting.confirming.evaluation import (
    ANTIDERIVATIVE_TACTICS,
    Effort,
    Evaluator,
    is_long,
    needs_quadrature,
)
from conserva.refuting.confirming.exact import has_outcome, is_elementary, parameters_in
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.consistency import forced
from conserva.refuting.display import readable, say, simplest
from conserva.refuting.estimates import approximate, as_floats
from conserva.refuting.generality import hypothesis_sets
from conserva.refuting.linear_systems import through_linear_system
from conserva.refuting.points import solve_equations
from conserva.terms import (
    ZERO,
    Call,
    Eq,
    Expr,
    Formula,
    Mul,
    Number,
    Pow,
    Sum,
    Term,
    Var,
    let,
    oo,
    product,
    subterms,
)
from conserva.terms import replace as with_parts

MOST_CLASSES_PROVED = 6
EVALUATION_STEPS = 20_000
NO_VALUE = "it has no value"


def settle_compute(result: Result, subject: Expr, narrate: bool, is_chain: bool = False) -> Result:
    formulas = [each.formula for each in result.hypotheses]
    instance, _ = forced(formulas)
    known = [*formulas, *(Eq(*pair) for pair in instance.values.items())]
    evaluator = Evaluator(instance, Effort(EVALUATION_STEPS), lambda: known, lambda: result.lemmas)
    is_large = (instance.classes or 0) > MOST_CLASSES_PROVED and has_outcome(subject.core)
    if is_large and (found := through_linear_system(subject, result, evaluator)):
        return _numeric(result, subject, *as_floats(found[0]), rests_on=(found[1],))
    if is_chain and (number := _of_many_states(subject, formulas, evaluator)):
        return _numeric(result, subject, *number, rests_on=())
    reduced = evaluator.reduce(subject)
    if needs_quadrature(reduced) and (number := approximate(reduced)):
        return _numeric(result, subject, *number, rests_on=_cited(result, None))
    as_derived = _as_derived(result, subject, formulas, narrate)
    if as_derived and not instance.laws:
        return as_derived
    costly = len(hypothesis_sets(result)) > 1 and needs_quadrature(reduced)
    without = ANTIDERIVATIVE_TACTICS if costly else frozenset()
    search = Attempt(result, formulas, 3 * SHORT_SEARCH, without=without)
    theorem, stuck = None, ""
    try:
        theorem = _closed_form(_knowing(search.ctx, instance), subject)
    except Unproved as unproved:
        if not unproved.goal.loose:
            goal = say(readable(unproved.goal, result), result)
            stuck = f"the search stopped at this, which may be false: {goal}"
    except OutOfBudget:
        stuck = "the search ran out of steps"
    form = theorem.conclusion.rhs if theorem else subject.core
    if not (theorem and is_elementary(form)):
        if number := approximate(reduced):
            return _numeric(result, subject, *number, rests_on=_cited(result, theorem))
        if reason := why_undefined(reduced):
            return replace(result, explanation=f"{NO_VALUE}: {reason}")
        if as_derived:
            return as_derived
    if theorem is None or has_outcome(form) or _is_no_progress(subject, form):
        is_fixed = not any(isinstance(part, Var | Call) for part in subterms(reduced))
        lack = "quadrature did not settle" if is_fixed else "not all that a number needs is fixed"
        lines = [f"no closed form was found, and {lack}", stuck]
        return replace(result, explanation="\n".join(filter(None, lines)))
    shown = simplest(form, result)
    if same := attempt(search.ctx.prove, Eq(form, shown)):
        form, theorem = shown, chain(search.ctx, theorem, same)
    value = (approximate(form.core) or (None,))[0]
    solved = replace(result, statement=Eq(subject, form), value=value)
    return search.concluded(solved, theorem, narrate)


def _as_derived(
    result: Result, subject: Expr, formulas: list[Formula], narrate: bool
) -> Result | None:
    """With the formulas for a rank put in as they were derived. A normal form would mix them up."""
    lemmas = derived_for(result.lemmas)
    if not lemmas:
        return None
    search = Attempt(result, formulas)

    def by_its_formula(ctx: Context, term: Expr) -> Theorem | None:
        if term is symbols.U:
            return ctx.normalize(term)
        return unfold_definition(ctx, term) if is_outcome(term) else None

    with suppress(OutOfBudget, Unproved):
        theorem = rewrite(search.ctx, subject.core, by_its_formula)
        if theorem and not has_outcome(form := theorem.conclusion.rhs):
            statement = Eq(subject, with_names(form))
            steps = tuple(step for each in lemmas for step in each.steps)
            steps += () if is_outcome(subject.core) else (Assertion(statement),)
            solved = replace(result, statement=statement, steps=steps * narrate)
            return search.concluded(solved, theorem, narrate=False)
    return None


def _of_many_states(
    subject: Expr, formulas: list[Formula], evaluator: Evaluator
) -> tuple[float, float] | None:
    """Its closed form would have thousands of digits. Only a plain series is left to the prover."""
    fixed = with_parts(subject.core, evaluator.instance.values)
    if not is_long(fixed):
        return None
    if parameters_in(fixed):  # as when only the load is given
        stated = [each for each in map(evaluator.instance.apply, formulas) if is_elementary(each)]
        solved, _ = solve_equations(stated, parameters_in(fixed), certainly=True)
        positive = {each for each in parameters_in(fixed) if (each > 0).core in stated}
        fixed = _cancelled(with_parts(fixed, solved), positive)
    if parameters_in(fixed):
        return None
    series = (part for part in subterms(fixed) if isinstance(part, Sum) and part.hi is oo)
    plain = with_parts(fixed, {each: evaluator.reduce(each) for each in series if not each.loose})
    return approximate(plain) or approximate(evaluator.instance.apply(plain))


def _cancelled(term: Any, positive: set[Expr]) -> Any:
    """With the powers of these parameters gathered in each product."""

    def is_monomial(part: Term) -> bool:
        is_product = isinstance(part, Mul | Pow) and is_arithmetic(part)
        if isinstance(part, Number):
            return part is not ZERO
        return part in positive or (is_product and all(map(is_monomial, part.args)))

    if isinstance(term, Mul) and (plain := [*filter(is_monomial, term.args)]):
        others = (_cancelled(each, positive) for each in term.args if each not in plain)
        return product([normal(product(plain)), *others])
    return term.with_args(tuple(_cancelled(each, positive) for each in term.args))


def _knowing(ctx: Context, instance: Instance) -> Context:
    """With the value of each parameter that the hypotheses fix only indirectly, as by ρ = 1/2."""
    indirect = [Eq(name, v) for name, v in instance.values.items() if ctx.value(name) is not v]
    return ctx.knowing(*successes(ctx.prove, indirect))


def _closed_form(ctx: Context, subject: Expr) -> Theorem:
    theorem = closed_form(ctx, subject, lambda term: not has_outcome(term))
    if parameters_in(theorem.conclusion.rhs):  # as when ρ is fixed, and λ and μ are not
        number = closed_form(ctx, theorem.conclusion.rhs, lambda term: not parameters_in(term))
        return chain(ctx, theorem, number)
    return theorem


def _is_no_progress(subject: Expr, form: Expr) -> bool:
    return not is_elementary(form) and subject.scoped > 0 and normal(subject.core) is form


def _cited(result: Result, theorem: Theorem | None) -> tuple[str, ...]:
    theorems = [theorem] if theorem else theorems_of(result.lemmas)
    return tuple(sorted({name for each in theorems for name, _ in each.facts}))


def _numeric(
    result: Result, subject: Expr, value: float, error: float, rests_on: tuple[str, ...]
) -> Result:
    certain = int(math.log10(abs(value) / error)) if abs(value) > error > 0 else 1
    text = f"{value:.{min(max(certain, 1), 10)}g}"
    mantissa, _, exponent = text.partition("e")
    tex = rf"{mantissa}\ldots" + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")
    shown = let("value", Number(Fraction(text)), text=text, tex=tex)
    return replace(
        result,
        verdict="numeric",
        statement=Eq(subject, shown),
        value=value,
        error=error,
        rests_on=rests_on,
    )
