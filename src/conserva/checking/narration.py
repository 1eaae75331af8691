"""A proof that was found, as the few lines that a paper would show.

`detail.py` writes each of them out in full. Each side is taken to its normal form in stages.
A line is kept only if the kernel accepts it.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace as changed
from typing import Any, NamedTuple, TypeVar

from conserva.engine.core.context import Context, OutOfBudget, attempt
from conserva.engine.core.equality import inside
from conserva.engine.provenance import provenance
from conserva.engine.tactics.algebra.normal_form import unfold_definition
from conserva.kernel import Theorem
from conserva.kernel.rational import difference
from conserva.library.lemmas import derived_for
from conserva.printing.naming import MODEL_PREFIX, expectation_body, is_recursive
from conserva.printing.text import to_text
from conserva.queueing import symbols
from conserva.records import Assertion, Calculation, Line, Result
from conserva.refuting.confirming.exact import has_outcome
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.display import class_count, readable, say, simplest, size_of
from conserva.support.memory import memo
from conserva.terms import (
    ZERO,
    Aggregate,
    Binder,
    Call,
    Derivative,
    Eq,
    Expr,
    Formula,
    Implies,
    Named,
    Number,
    Recursion,
    Relation,
    Term,
    Var,
    conjuncts,
    replace,
    subterms,
    transform,
)
from conserva.working.record import (
    ANTIDERIVATIVE,
    METHODS,
    argument_of,
    is_equation,
    method_of,
    steps_of,
)

T = TypeVar("T")

STEPS_FOR_A_LINE = 3_000
MOST_ROUNDS = 8
MOST_CLASSES_WRITTEN_OUT = 4
LONGEST_LINE = 250
LONGEST_FORMULA_IN_A_REASON = 120


class Reason(NamedTuple):
    words: str
    cites: tuple[str, ...] = ()
    mentions: tuple[tuple[str, Expr], ...] = ()


def narrated(ctx: Context, result: Result, theorem: Theorem) -> tuple[Calculation | Assertion, ...]:
    assert result.statement is not None
    derived = [step for each in derived_for(result.lemmas) for step in each.steps]
    fallback = Assertion(result.statement, "algebra", provenance(theorem).cites)
    return (*derived, *(_told(ctx, result, result.statement) or [fallback]))


def _told(ctx: Context, result: Result, statement: Formula) -> list[Calculation | Assertion]:
    steps: list[Calculation | Assertion] = []
    ends: dict[Expr, Expr] = {}
    for link in conjuncts([statement]):
        if isinstance(link, Implies) and has_outcome(link.consequence.core):
            inner = _told(ctx.assuming(link.condition), result, link.consequence)
            steps += [changed(each, given=(link.condition, *each.given)) for each in inner]
            if inner:
                continue
        if not isinstance(link, Relation):
            steps.append(Assertion(link, "from the hypotheses"))
            continue
        for side in link.args:
            if side not in ends:
                narrator = _Narrator(ctx, result, side)
                ends[side] = narrator.tell()
                steps += [Calculation(side, tuple(narrator.lines))] * bool(narrator.lines)
        steps += _comparison(ctx, result, link, ends)
    return steps


def _comparison(
    ctx: Context, result: Result, link: Relation, ends: dict[Expr, Expr]
) -> list[Calculation | Assertion]:
    """What relates the sides' last forms, unless they are the same."""
    left, right = ends[link.lhs], ends[link.rhs]
    if link.op == "=" and attempt(difference, left.core, right.core) is ZERO:
        same = to_text(left) == to_text(right)
        return [] if same else [Assertion(Eq(left, right), "algebra")]
    relation = Relation(left, link.op, right)
    theorem = _ask(ctx, ctx.prove, relation)
    if theorem is None:
        return []
    cites = provenance(theorem).cites
    if argument := argument_of(theorem):
        return [Assertion(relation, argument, cites)]
    if link.op == "=":
        return [Assertion(relation, "eliminating with the known equations", cites)]
    solver = "polynomial_arithmetic" in {step.rule for step in steps_of(theorem, lambda _: True)}
    reason = "real arithmetic, from the hypotheses" if solver else "the signs of the factors"
    gap = _ask(ctx, ctx.value, left - right)
    if gap and ZERO not in (left, right) and size_of(gap) <= LONGEST_LINE:
        shown = simplest(gap, result)
        if _ask(ctx, ctx.prove, Eq(left - right, shown)) and _ask(
            ctx, ctx.prove, Relation(shown, link.op, 0)
        ):
            lines = Line("=", shown, "algebra"), Line(link.op, ZERO, reason, cites)
            return [Calculation(left - right, lines)]
    return [Assertion(relation, reason, cites)]


def _ask(ctx: Context, question: Callable[..., T], *arguments: Any) -> T | None:
    ctx.search.budget = STEPS_FOR_A_LINE
    try:
        return attempt(question, *arguments)
    except OutOfBudget:
        return None


class _Narrator:
    def __init__(self, ctx: Context, result: Result, side: Expr) -> None:
        self.ctx, self.result, self.last = ctx, result, side
        self.lines: list[Line] = []
        assert result.statement is not None
        self.names = _inner_names(result.statement)

    def tell(self) -> Expr:
        """Write the lines, and give the last term."""
        self._unfold_names()
        for _ in range(MOST_ROUNDS):
            if not (self._cite() or self._evaluate_inside() or self._evaluate()):
                break
        value = _ask(self.ctx, self.ctx.value, self.last)
        if value and not has_outcome(value) and (self.lines or value is not self.last.core):
            shown = simplest(value, self.result, self.names)
            if self.lines or len(to_text(shown)) < len(to_text(self.last)):
                self._add(shown, Reason("algebra"), tidy=False)
        return self.last

    def _add(self, term: Expr, reason: Reason, tidy: bool = True) -> bool:
        term = readable(term, self.result, self.names) if tidy else term
        if to_text(term) == to_text(self.last) or size_of(term) > LONGEST_LINE:
            return False
        if _spells_out_a_recursion(term):
            return False
        if _ask(self.ctx, self.ctx.prove, Eq(self.last, term)) is None:
            return False
        self.lines.append(Line("=", term, reason.words, reason.cites, mentions=reason.mentions))
        self.last = term
        return True

    def _unfold_names(self) -> None:
        names: dict[str, None] = {}
        kept = {name.label for name in self.names}

        def unfolded(part: Term) -> Term | None:
            if _is_own_name(part) and part.label not in kept and not is_recursive(part):
                names[part.label.name] = None
                return transform(part.args[0], unfolded)
            return part if isinstance(part, Named) else None

        term = transform(self.last, unfolded)
        self._add(term, Reason(f"definition of {', '.join(names)}"), tidy=False)

    def _rewritten(
        self, ctx: Context, term: Expr, step: Callable[[Context, Expr], Theorem | None]
    ) -> tuple[Expr, list[Theorem]]:
        """The term after the step at each outermost place where it applies, and those steps."""
        theorem = _ask(ctx, step, ctx, term)
        if theorem and theorem.conclusion.rhs is not term:
            return theorem.conclusion.rhs, [theorem]
        if isinstance(term, Aggregate | Derivative):
            inner, x = inside(ctx, term) if isinstance(term, Aggregate) else (ctx, ctx.fresh(term))
            body, used = self._rewritten(inner, term.at(x), step)
            return term.over(x, body).core, used
        parts = [] if term.scoped else [self._rewritten(ctx, arg, step) for arg in term.args]
        used = [theorem for _, theorems in parts for theorem in theorems]
        return term.with_args(tuple(arg for arg, _ in parts)) if used else term, used

    def _cite(self) -> bool:
        """Put in the formulas for the model's quantities, and the values that are assumed."""

        def step(ctx: Context, term: Expr) -> Theorem | None:
            known = isinstance(term, Var | Call) and term is not symbols.M
            return unfold_definition(ctx, term) if known else None

        term, used = self._rewritten(self.ctx, self.last.core, step)
        classes = class_count(each.formula for each in self.result.hypotheses)
        if classes and classes <= MOST_CLASSES_WRITTEN_OUT:
            term = Instance({symbols.M: Number(classes)}).apply(term)
        cites = tuple(sorted({name for theorem in used for name in provenance(theorem).cites}))
        quantities = [t.conclusion.lhs for t in used if has_outcome(t.conclusion.lhs)]
        named = {re.sub(r"\(.*\)", "", say(each, self.result)): each for each in quantities}
        if not (cites and named):
            return bool(used) and self._add(term, Reason("by hypothesis", cites))
        mentions = tuple((text, q) for text, q in named.items() if text == say(q, self.result))
        return self._add(term, Reason(f"the formula for {', '.join(named)}", cites, mentions))

    def _evaluate_inside(self) -> bool:
        """Work out the sums, integrals and derivatives that stand inside others."""
        outermost = _outermost(self.last.core)

        def step(ctx: Context, term: Expr) -> Theorem | None:
            nested = isinstance(term, Binder) and term not in outermost and bool(term.free)
            has_more = any(isinstance(part, Derivative) for part in subterms(term))
            return ctx.normalize(term) if nested and has_more else None

        term, used = self._rewritten(self.ctx, self.last.core, step)
        is_plain = len(to_text(readable(term, self.result, self.names))) <= len(to_text(self.last))
        return (
            bool(used) and is_plain and self._add(term, Reason("the inner derivative, worked out"))
        )

    def _evaluate(self) -> bool:
        """Work out the first outermost sum, integral or limit; all the moments go together."""
        values = (_ask(self.ctx, self.ctx.normalize, each) for each in _outermost(self.last.core))
        steps = [step for step in values if step and _is_progress(*step.conclusion.args)]
        moments = [step for step in steps if _is_moment(step.conclusion.lhs)]
        if any(self._put([step], self._reason(step)) for step in steps if step not in moments):
            return True
        return bool(moments) and self._put(moments, Reason("the moments of the service time"))

    def _put(self, steps: list[Theorem], reason: Reason) -> bool:
        values = {
            s.conclusion.lhs: simplest(s.conclusion.rhs, self.result, self.names) for s in steps
        }
        kept = {part.core: part for part in subterms(self.last) if is_recursive(part)}
        return self._add(replace(self.last.core, kept | values), reason)

    def _reason(self, step: Theorem) -> Reason:
        """The most telling method that the kernel's record has among the equations behind it."""
        method = argument_of(step) or method_of(step)
        uses = [s for s in steps_of(step, is_equation) if METHODS.get(s.rule) == ANTIDERIVATIVE]
        if method != ANTIDERIVATIVE:
            return Reason(method or "algebra")
        if len(uses) > 1:
            return Reason("antiderivatives, term by term")
        primitive = uses[0].arguments[1]
        x = next(Var(n) for n in ("x", "t", "y", "x'") if Var(n) not in primitive.free)
        shown = simplest(primitive(x), self.result, self.names)
        text = say(shown, self.result)
        plain = len(text) <= LONGEST_FORMULA_IN_A_REASON and primitive.free <= self.last.free
        return (
            Reason(f"antiderivative {text}", mentions=((text, shown),)) if plain else Reason(method)
        )


def _spells_out_a_recursion(term: Term) -> bool:
    parts = term.arguments if isinstance(term, Named) else term.args
    return isinstance(term, Recursion) or any(map(_spells_out_a_recursion, parts))


def _is_own_name(term: Term) -> bool:
    return isinstance(term, Named) and not term.label.name.startswith(MODEL_PREFIX)


@memo
def _inner_names(term: Term, within_a_name: bool = False) -> list[Expr]:
    """The user's abbreviations that other definitions are written with. They stay folded."""
    if isinstance(term, Binder):
        variables = [
            Var(f"#name{len(term.free) + n}", term.label.integer) for n in range(term.binds)
        ]
        parts = [term.at(*variables), *term.args[term.scoped :]]
    else:
        parts = list(term.args)
    found = [
        name for part in parts for name in _inner_names(part, within_a_name or _is_own_name(term))
    ]
    if within_a_name and isinstance(term, Named) and _is_own_name(term):
        found += [term] * all(isinstance(argument, Var) for argument in term.arguments)
    return list(dict.fromkeys(found))


def _is_progress(whole: Expr, value: Expr) -> bool:
    return value is not whole and not (has_outcome(value) and expectation_body(whole))


def _is_moment(term: Expr) -> bool:
    body = expectation_body(term)
    return body is not None and size_of(term.args[0]) <= 3 and not has_outcome(term)


def _outermost(term: Expr) -> list[Expr]:
    if isinstance(term, Binder):
        return [term]
    return list(dict.fromkeys(found for arg in term.args for found in _outermost(arg)))
