"""Equations and inequalities: put the gap between the sides in normal form and find its sign."""

from __future__ import annotations

from conserva.engine.core.context import Context
from conserva.engine.core.equality import chain, convert, flip, restate
from conserva.engine.core.polynomials import as_fraction, factorization, monomial_term
from conserva.engine.core.recognizing import (
    functions_in,
    has_bound_variable,
    has_branches,
    is_sqrt,
)
from conserva.engine.core.registry import decides, proves
from conserva.engine.core.search import Unproved, attempt
from conserva.engine.tactics.algebra.arithmetic import by_real_arithmetic
from conserva.engine.tactics.algebra.known_relations import (
    digest,
    gap_of,
    instances,
    is_disequation,
)
from conserva.engine.tactics.algebra.signs import (
    NEGATIVE,
    by_signs,
    sign_theorem,
    signs_in,
    signs_of,
)
from conserva.engine.tactics.logic.connectives import by_cases
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms, normal
from conserva.kernel.rules.arithmetic import SIGNS
from conserva.terms import ONE, ZERO, Binder, Call, Expr, Mul, Number, Relation, subterms


@proves(Relation, rank=10)
def between_numbers(ctx: Context, goal: Relation) -> Theorem | None:
    if not all(isinstance(side, Number) for side in goal.args):
        return None
    return ctx.by(rules.rule_of_signs, goal, gap_of(goal), ())


@proves(Relation, rank=10)
def by_reflexivity(ctx: Context, goal: Relation) -> Theorem | None:
    return ctx.by(rules.algebra, *goal.args) if goal.op == "=" and goal.lhs is goal.rhs else None


@proves(Relation, rank=20)
def by_normal_forms(ctx: Context, goal: Relation) -> Theorem:
    """Reduce a op b to 0 op gap, with the gap b − a in normal form."""
    if goal.op == "=":
        left, right = ctx.normalize(goal.lhs), ctx.normalize(goal.rhs)
        if left.conclusion.rhs is right.conclusion.rhs:
            return chain(ctx, left, flip(ctx, right))
    one_sided = goal.rhs is ZERO and goal.op in ("=", "!=")
    equation = ctx.normalize(goal.lhs if one_sided else gap_of(goal))
    gap, value = equation.conclusion.args
    plain = Relation(0, goal.op, value)
    if ctx.in_passing and goal.op != "=" and signs_of(ctx, value).isdisjoint(SIGNS[goal.op]):
        raise Unproved(goal, "the opposite holds")
    try:
        theorem = ctx.recall(plain) or ctx.remember(decides.first(ctx, plain))
    except Unproved:
        raise Unproved(goal) from None
    if one_sided:
        return convert(ctx, restate(ctx, theorem, Relation(value, goal.op, 0)), goal, [equation])
    return restate(ctx, convert(ctx, theorem, Relation(0, goal.op, gap), [equation]), goal)


@decides(Relation, rank=10)
def by_plain_signs(ctx: Context, goal: Relation) -> Theorem | None:
    return by_signs(ctx, goal.rhs, goal.op) if goal.op != "=" or goal.rhs is ZERO else None


@decides(Relation, rank=20)
def by_enclosure(ctx: Context, goal: Relation) -> Theorem | None:
    """Interval arithmetic, for a gap without unknowns."""
    if goal.free or goal.op == "=" or any(isinstance(part, Call) for part in subterms(goal)):
        return None
    return attempt(ctx.by, rules.interval_arithmetic, goal)


@decides(Relation, rank=25)
def factor_by_factor(ctx: Context, goal: Relation) -> Theorem | None:
    """A product is not 0 if no factor is; a factor is not 0 if it divides something that is not."""
    if goal.op != "!=":
        return None
    constant, factors = factorization(goal.rhs)
    if factors != ((goal.rhs, 1),):
        known = [ctx.prove(Relation(0, "!=", factor)).conclusion for factor, _ in factors]
        return ctx.by(rules.rule_of_signs, goal, monomial_term(factors, constant), known)
    for known_nonzero in ctx.select(is_disequation):
        for fact in instances(ctx, known_nonzero, [goal.rhs]):
            if any(factor is goal.rhs for factor, _ in factorization(fact.gap)[1]):
                return ctx.by(rules.polynomial_arithmetic, goal, (fact.theorem.conclusion,))
    return None


@decides(Relation, rank=26)
def as_a_known_denominator(ctx: Context, goal: Relation) -> Theorem | None:
    """A law's variable may stand in f(λ − λz), where matching misses it: try the goal's own."""
    if goal.op != "!=":
        return None
    functions = functions_in(goal)
    values = sorted((v for v in goal.free if not v.integer), key=lambda v: v.name)
    for known in ctx.select(is_disequation):
        if len(known.variables) != 1 or not functions or not functions <= known.heads:
            continue
        for value in values if not known.variables[0].integer else ():
            fact = digest(ctx, known, {known.variables[0]: value})
            if fact and normal(fact.gap / goal.rhs) in (ONE, Number(-1)):
                return ctx.by(rules.rule_of_signs, goal, goal.rhs, (fact.theorem.conclusion,))
    return None


@decides(Relation, rank=45)
def by_opposite_bounds(ctx: Context, goal: Relation) -> Theorem | None:
    """0 ≤ gap and gap ≤ 0 give 0 = gap."""
    return by_signs(ctx, goal.rhs, "=") if goal.op == "=" else None


def _is_about_unknown_bodies(gap: Expr) -> bool:
    """Whether unknowns move with a bound variable, and no root, Abs or Min needs the solver."""
    found = atoms(gap)
    if any(is_sqrt(atom) or has_branches(atom) for atom in found):
        return False
    return any(isinstance(atom, Call | Binder) and has_bound_variable(atom) for atom in found)


@decides(Relation, rank=60)
def by_solver(ctx: Context, goal: Relation) -> Theorem | None:
    """Hand z3 the factors whose signs are not plain."""
    if isinstance(goal.rhs, Number):
        return None
    if goal.op == "=" and ctx.in_passing and _is_about_unknown_bodies(goal.rhs):
        return None
    if goal.op == "=":
        numerator, below = as_fraction(goal.rhs)
        rest = monomial_term((factor, -count) for factor, count in below)
        core, evidence = numerator, []
    else:
        constant, factors = factorization(goal.rhs)
        found = [(pair, sign_theorem(ctx, pair[0])) for pair in factors]
        evidence = [theorem for _, theorem in found if theorem and theorem.conclusion.op == "<"]
        strict = [pair for pair, theorem in found if theorem in evidence]
        flips = sum(n for (_, n), theorem in found if signs_in(theorem) == NEGATIVE)
        side = (1 if constant > 0 else -1) * (-1 if flips % 2 else 1)
        core = monomial_term([pair for pair in factors if pair not in strict], side)
        rest = monomial_term(strict, side * constant)
    theorem = by_real_arithmetic(ctx, Relation(0, goal.op, core))
    if theorem is None:
        return None
    known = [ctx.remember(t).conclusion for t in (theorem, *evidence)]
    return ctx.by(rules.rule_of_signs, goal, Mul(core, rest), known)


@decides(Relation, rank=70)
def by_branches(ctx: Context, goal: Relation) -> Theorem | None:
    """Split on which argument a minimum takes, or on the sign under an absolute value."""
    for atom in atoms(goal.rhs):
        if has_branches(atom):
            first, second = (*atom.args, ZERO)[:2]
            if not {first <= second, second <= first} & ctx.assumed:
                return by_cases(ctx, [first <= second, second <= first], goal)
    return None
