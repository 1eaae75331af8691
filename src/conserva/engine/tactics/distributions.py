"""Expectations, tails and densities.

In normal form a moment is E[Xᵏ], unless the law is named; then it is computed. A running moment
is ∫₀ˣ tᵏf where there is a density, and is written with ∫₀ˣ tᵏF̄ where there is none.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from conserva.engine.context import Context, Search, attempt
from conserva.engine.equality import (
    chain,
    convert,
    flip,
    inside,
    known_of_kind,
    look_up,
    note_defined,
    restate,
    same_integrand,
)
from conserva.engine.knowledge import Known
from conserva.engine.polynomials import as_fraction, linear_in, terms_of
from conserva.engine.tactics.aggregates import direction, evaluates, evaluates_whole
from conserva.engine.tactics.convergence import is_density, is_tail, postpone
from conserva.engine.tactics.facts import bounds
from conserva.engine.tactics.logic import by_cases
from conserva.engine.tactics.normal_form import defines, simplifies
from conserva.engine.tactics.primitives import find_primitive
from conserva.engine.tactics.signs import plainly
from conserva.kernel import Theorem, discharge, generalize, rules, unfold
from conserva.kernel.rational import atoms, normal, power
from conserva.terms import (
    ONE,
    ZERO,
    Aggregate,
    Bound,
    Builtin,
    Call,
    Defined,
    Eq,
    Expr,
    HasDensity,
    Integral,
    Lambda,
    Limit,
    Mul,
    Relation,
    Stieltjes,
    Var,
    is_finite,
    oo,
    reals,
    replace,
    substitute,
    tail,
)


def densities(ctx: Context, law: Expr) -> list[HasDensity]:
    """What is known of the law's density, a formula before an unknown function."""

    def instance(known: Known) -> HasDensity | None:
        binding = known.matching(known.statement.law, law)
        return None if binding is None else known.derive(ctx, binding).conclusion

    found = [d for k in known_of_kind(ctx, HasDensity) if (d := attempt(instance, k)) is not None]
    return sorted(found, key=_is_general)


def density_of(ctx: Context, law: Expr) -> HasDensity | None:
    return next(iter(densities(ctx, law)), None)


def _is_general(density: HasDensity) -> bool:
    return isinstance(density.args[0], Call) and density.args[0].loose > 0


def point_of(ctx: Context, law: Expr) -> Expr | None:
    """The point d, if the law is known to have F̄(d) = 0."""
    for known in known_of_kind(ctx, Relation):
        lhs, rhs = known.statement.args
        if known.is_definition and is_tail(lhs) and rhs is ZERO:
            binding = known.matching(lhs.args[0], law)
            if binding is not None and (theorem := attempt(known.derive, ctx, binding)):
                return theorem.conclusion.lhs.args[1]
    return None


def order_of(body: Expr) -> int | None:
    """k, if the closed body is the k-th power of its variable."""
    if body is ONE:
        return 0
    terms = terms_of(as_fraction(body)[0])
    match list(terms.items()):
        case [(((Bound(), order),), 1)] if not as_fraction(body)[1]:
            return order
    return None


@simplifies(Builtin, rank=40)
def tail_of_a_named_law(ctx: Context, term: Builtin) -> Theorem | None:
    if not is_tail(term):
        return None
    law, size = term.args
    if plainly(ctx, size <= 0):
        return ctx.table("tail_start", size, law)
    if (point := point_of(ctx, law)) and plainly(ctx, point <= size):
        order = ctx.table("tail_decreasing", point, size, law).conclusion
        known = [order, ctx.conjuncts(ctx.table("tail_range", size, law))[0].conclusion]
        known.append(ctx.prove(Eq(tail(law, point), 0)).conclusion)
        return ctx.by(rules.polynomial_arithmetic, Eq(term, 0), known)
    density = density_of(ctx, law)
    if density is None or _is_general(density) or not plainly(ctx, density.lo <= size):
        return None
    below = Stieltjes(1, (ctx.fresh(term), density.lo, size), law).core
    mass = note_defined(ctx, ctx.by(rules.mass, below))
    weighted = ctx.by(rules.density, below, density, density.lo, size, False)
    value = ctx.value(weighted.conclusion.rhs)
    if any(isinstance(part, Aggregate) for part in atoms(value)):
        return None
    both = chain(ctx, flip(ctx, mass), weighted)
    return restate(ctx, both, Eq(term, tail(law, density.lo) - weighted.conclusion.rhs))


@simplifies(Call)
def density_of_a_named_law(ctx: Context, term: Call) -> Theorem | None:
    """An unknown continuous density is the named law's: both are −F̄′."""
    if not is_density(ctx, term):
        return None
    size = term.args[-1]
    for known in known_of_kind(ctx, HasDensity):
        pattern = known.statement.at(size)
        binding = known.matching(pattern, term)
        if binding is not None:
            general = known.derive(ctx, binding).conclusion
            named = density_of(ctx, general.law)
            if named is not None and not _is_general(named):
                mine, its = (ctx.apply(ctx.by(rules.tail_slope, d), size) for d in (general, named))
                return restate(ctx, chain(ctx, flip(ctx, mine), its), Eq(term, named.at(size)))
    return None


@simplifies(Stieltjes, rank=15)
def at_a_point_mass(ctx: Context, whole: Stieltjes) -> Theorem | None:
    point = point_of(ctx, whole.law)
    if point is None:
        return None
    return attempt(ctx.by, rules.point_mass, whole, point) or ctx.by(rules.no_mass, whole)


def against_density(ctx: Context, whole: Stieltjes, density: HasDensity) -> Theorem:
    """∫ g dF = ∫ g f dx, whichever of them converges first."""
    lo = density.lo if not is_finite(whole.lo) or plainly(ctx, whole.lo <= density.lo) else whole.lo
    beyond = whole.hi is oo or (density.hi is not oo and plainly(ctx, density.hi <= whole.hi))
    ends = (whole, density, lo, density.hi if beyond else whole.hi)
    if not look_up(ctx, Defined(whole)):
        if direction(ctx, whole) > 0 and (theorem := attempt(ctx.by, rules.density, *ends, True)):
            return note_defined(ctx, theorem)
        ctx.remember(defines.first(ctx, whole))
    return note_defined(ctx, ctx.by(rules.density, *ends, False))


@evaluates(Stieltjes, rank=10)
def total_mass(ctx: Context, whole: Stieltjes) -> Theorem | None:
    return ctx.by(rules.mass, whole) if whole.args[0] is ONE else None


@evaluates(Stieltjes, rank=20)
def with_a_density(ctx: Context, whole: Stieltjes) -> Theorem | None:
    density = density_of(ctx, whole.law)
    if density is None:
        return None
    if not _is_general(density):
        return attempt(against_density, ctx, whole, density) or ctx.by(rules.no_mass, whole)
    if whole.hi is not oo:
        if order_of(whole.args[0]) and not look_up(ctx, Defined(whole)):
            ctx.remember(defines.first(ctx, whole))
        return against_density(ctx, whole, density)
    return expectation_by_antiderivative(ctx, whole)


@evaluates_whole(Stieltjes)
def expectation_by_antiderivative(ctx: Context, whole: Stieltjes) -> Theorem | None:
    """With a density, the expectation of a function of running integrals may have a closed form."""
    density = density_of(ctx, whole.law)
    running = any(
        atom.loose and (isinstance(atom, Integral) or is_tail(atom))
        for atom in atoms(whole.args[0])
    )
    if density is None or not running or whole.hi is not oo:
        return None
    inner, x = inside(ctx, whole)
    if find_primitive(inner, inner.value(whole.at(x) * density.at(x)), x) is None:
        return None
    return against_density(ctx, whole, density)


@evaluates(Integral, rank=40)
def as_an_expectation(ctx: Context, whole: Integral) -> Theorem | None:
    """∫ g f dx = ∫ g dF up to ∞, and ∫ f is a mass on any range."""
    _, x = inside(ctx, whole)
    body = normal(whole.at(x))
    for known in known_of_kind(ctx, HasDensity):
        for atom in atoms(body) if _is_general(known.statement) else ():
            binding, line = known.matching(known.statement.at(x), atom), linear_in(body, atom)
            if binding is None or not line or line[1] is not ZERO:
                continue
            if whole.hi is not oo and line[0] is not ONE:
                continue
            density = known.derive(ctx, binding).conclusion
            expectation = normal(Stieltjes(line[0], (x, whole.lo, whole.hi), density.law).core)
            assert isinstance(expectation, Stieltjes)
            ends = (expectation, density, whole.lo, whole.hi)
            from_density = bool(look_up(ctx, Defined(whole))) and direction(ctx, expectation) > 0
            if from_density:
                same_integrand(ctx, unfold("density", (*ends, True))[1].rhs, whole)
            equation = note_defined(ctx, ctx.by(rules.density, *ends, from_density))
            same = same_integrand(ctx, whole, equation.conclusion.rhs)
            return chain(ctx, same, flip(ctx, equation))
    return None


def _tail_weighted(ctx: Context, whole: Integral) -> tuple[Context, Var, Expr, Expr] | None:
    """For ∫ F̄ g: the context and variable under it, the law, and g."""
    inner, x = inside(ctx, whole)
    body = normal(whole.at(x))
    for atom in atoms(body):
        line = linear_in(body, atom) if is_tail(atom) and atom.args[1] is x else None
        if line and line[1] is ZERO:
            return inner, x, atom.args[0], line[0]
    return None


def by_parts(ctx: Context, whole: Stieltjes, slope: Lambda) -> Theorem:
    """∫ G dF = boundary terms + ∫ F̄ G′, with the last term first, as the equation's subject."""
    if whole.hi is oo:
        x = ctx.fresh(whole)
        boundary = Eq(Limit(tail(whole.law, x) * whole.at(x), x, oo), 0)
        if not ctx.holds(Defined(boundary.lhs)) and (assumed := postpone(ctx, boundary)):
            ctx = ctx.knowing(assumed)
    theorem = note_defined(ctx, ctx.by(rules.parts, whole, slope))
    *boundary_terms, rest = theorem.conclusion.rhs.args
    value = whole - sum(boundary_terms[1:], start=boundary_terms[0])
    return chain(
        ctx,
        restate(ctx, theorem, Eq(rest, value)),
        *([] if whole.hi is not oo else [_with_limits(ctx, value)]),
    )


def _with_limits(ctx: Context, term: Expr) -> Theorem:
    limits = [ctx.normalize(atom) for atom in atoms(term.core) if isinstance(atom, Limit)]
    after = replace(term.core, {e.conclusion.lhs: e.conclusion.rhs for e in limits})
    return convert(ctx, ctx.by(rules.algebra, term, term), Eq(term, after), limits)


@evaluates(Integral, rank=35)
@evaluates_whole(Integral, rank=60)
def tail_to_expectation(ctx: Context, whole: Integral) -> Theorem | None:
    """∫₀^∞ F̄ G′ = E[G(X)] − G(0+)."""
    parts = _tail_weighted(ctx, whole) if whole.lo is ZERO and whole.hi is oo else None
    if parts is None:
        return None
    inner, x, law, slope = parts
    if any(is_tail(atom) and x in atom.free for atom in atoms(slope)):
        return None
    primitive = find_primitive(inner, slope, x, moments=False)
    if primitive is None:
        return None
    equation = by_parts(ctx, Stieltjes(primitive, (x, 0, oo), law).core, Lambda([x], slope))
    return chain(ctx, same_integrand(ctx, whole, equation.conclusion.lhs), equation)


_MOMENT_TACTICS = frozenset(
    {"running_tail_moment", "running_moment_without_density", "running_tail_bound"}
)


@cache
def running_moment_by_parts(order: int) -> Theorem:
    """For x ≥ 0, ∫₀ˣ tᵏ dF = k ∫₀ˣ tᵏ⁻¹F̄ − xᵏF̄(x), with k the order."""
    law, t, x = reals("law t x")
    moment = Stieltjes(power(t, order), (t, 0, x), law)
    tails = normal(Integral(t ** (order - 1) * tail(law, t), (t, 0, x)).core)
    goal = Eq(moment, order * tails - power(x, order) * tail(law, x))
    ctx = Context(Search(without=_MOMENT_TACTICS)).assuming(x >= 0)

    def in_case(case: Context, which: object) -> Theorem:
        if which is (x > 0):
            case = case.knowing(case.by(rules.parts, moment, Lambda([t], order * t ** (order - 1))))
        return case.prove(goal)

    theorem = discharge(x >= 0, by_cases(ctx, [x > 0, Eq(x, 0)], goal, in_case))
    return generalize(law, generalize(x, theorem))


@evaluates(Stieltjes, rank=30)
def running_moment_without_density(ctx: Context, whole: Stieltjes) -> Theorem | None:
    order = order_of(whole.args[0])
    if (
        not order
        or whole.lo is not ZERO
        or whole.hi is oo
        or density_of(ctx, whole.law) is not None
    ):
        return None
    return ctx.apply(running_moment_by_parts(order), whole.law, whole.hi)


@evaluates(Integral, rank=25)
def running_tail_moment(ctx: Context, whole: Integral) -> Theorem | None:
    parts = _tail_weighted(ctx, whole) if whole.lo is ZERO and whole.hi is not oo else None
    if parts is None:
        return None
    _, x, law, factor = parts
    order = order_of(whole.over(x, factor).args[0])
    if order is None or density_of(ctx, law) is None:
        return None
    law_by_parts = ctx.apply(running_moment_by_parts(order + 1), law, whole.hi)
    moment = law_by_parts.conclusion.lhs
    value = (moment + whole.hi ** (order + 1) * tail(law, whole.hi)) / (order + 1)
    gap = Mul(moment - law_by_parts.conclusion.rhs, Fraction(1, order + 1))
    note_defined(ctx, law_by_parts)
    return ctx.by(rules.rule_of_signs, Eq(whole, value), gap, (law_by_parts.conclusion,))


@bounds(Integral)
def truncated_moment_bound(ctx: Context, whole: Integral) -> Iterator[Theorem]:
    """∫₀ˣ tᵏf + xᵏF̄(x) is at most E[Xᵏ]: the difference is k times ∫ tᵏ⁻¹F̄ beyond x."""
    if whole.lo is not ZERO or whole.hi is oo or not plainly(ctx, whole.hi >= 0):
        return
    _, t = inside(ctx, whole)
    for known in known_of_kind(ctx, HasDensity):
        for atom in atoms(whole.at(t)) if _is_general(known.statement) else ():
            binding = known.matching(known.statement.at(t), atom)
            order = order_of(normal(whole.over(t, whole.at(t) / atom).args[0]))
            if binding is not None and order:
                law = substitute(known.statement.law, binding)
                beyond = Integral(t ** (order - 1) * tail(law, t), (t, whole.hi, oo))
                yield ctx.by(rules.positivity, beyond, False)


@bounds(Integral)
def running_tail_bound(ctx: Context, whole: Integral) -> Iterator[Theorem]:
    """Without a density, k ∫₀ˣ tᵏ⁻¹F̄ − xᵏF̄(x) is a running moment, and so is not negative."""
    parts = _tail_weighted(ctx, whole) if whole.lo is ZERO and whole.hi is not oo else None
    order = order_of(whole.over(parts[1], parts[3]).args[0]) if parts else None
    if parts and order is not None:
        equation = note_defined(
            ctx, ctx.apply(running_moment_by_parts(order + 1), parts[2], whole.hi)
        )
        positive = ctx.by(rules.positivity, equation.conclusion.lhs, False)
        yield convert(ctx, positive, equation.conclusion.rhs >= 0, [equation])
