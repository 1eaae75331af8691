"""A series whose terms fall at least as fast as they do at first lies below a geometric one."""

from __future__ import annotations

from conserva.engine.core.context import Context
from conserva.engine.core.equality import inside, note_defined
from conserva.engine.core.polynomials import linear_in, on
from conserva.engine.core.recognizing import is_exp, is_explicit
from conserva.engine.core.registry import defines
from conserva.engine.core.search import Unproved, attempt
from conserva.engine.tactics.algebra.elementary_bounds import exp_order
from conserva.engine.tactics.integrals.convergence import compare
from conserva.kernel import Theorem, discharge, generalize, rules
from conserva.kernel.rational import atoms, normal
from conserva.terms import (
    TRUE,
    Add,
    Defined,
    Eq,
    Expr,
    Mul,
    Pow,
    Sum,
    Var,
    for_all,
    oo,
    substitute,
    subterms,
)

MAX_STEPS = 1_500


def below_a_geometric_series(ctx: Context, whole: Sum) -> Theorem:
    """Σ t(k) ≤ Σ t(a)·qᵏ⁻ᵃ from k = a, where q = t(a + 1)/t(a) < 1 and 0 < t(k + 1) ≤ q·t(k)."""
    inner, k = inside(ctx, whole)
    first = ctx.value(whole.at(whole.lo))
    ratio = ctx.value(whole.at(whole.lo + 1) / first)
    if not is_explicit(whole.at(k), k) or not ctx.holds(first > 0, ratio > 0, ratio < 1):
        raise Unproved(whole)
    geometric = whole.over(k, first * Pow(ratio, k - whole.lo)).core
    term, following = whole.at(k), whole.at(k + 1)
    bound, next_bound = geometric.at(k), geometric.at(k + 1)
    here, there = (term <= bound).core, (following <= next_bound).core
    region = (k >= whole.lo).core
    later = ctx.assuming(region)
    falls = _no_more_than(later, following / term, ratio, k, whole.lo).conclusion
    known = [falls, here, *(later.prove(each > 0).conclusion for each in (term, ratio))]
    known.append(later.prove(Eq(next_bound, ratio * bound)).conclusion)
    gap = Add(
        next_bound - ratio * bound, Mul(ratio, bound - term), Mul(term, ratio - following / term)
    )
    step = later.assuming(here).by(rules.rule_of_signs, there, gap, known)
    ctx.remember(generalize(k, discharge(region, discharge(here, step))))
    law = ctx.by(rules.induction, for_all(k, TRUE, here), whole.lo)
    inner.apply(law, k)
    inner.prove(-bound <= term)
    ctx.prove(Defined(geometric))
    compare(ctx, whole, geometric)
    return ctx.by(rules.monotonicity, whole, geometric, False)


def _no_more_than(ctx: Context, quotient: Expr, ratio: Expr, k: Var, start: Expr) -> Theorem:
    """quotient ≤ ratio, its value at the start. Each exp is compared, the innermost first."""
    parts = (part for part in subterms(ctx.value(quotient)) if isinstance(part, Expr))
    exponents = dict.fromkeys(part.args[0] for part in parts if is_exp(part) and k in part.free)
    for exponent in sorted(exponents, key=lambda each: sum(1 for _ in subterms(each))):
        ends = (exponent, substitute(exponent, {k: start}))
        if order := attempt(exp_order, ctx, *ends) or attempt(exp_order, ctx, *ends[::-1]):
            ctx = ctx.knowing(order)
    return ctx.prove(quotient <= ratio)


@defines(Sum, rank=80)
def with_a_steep_exponent(ctx: Context, whole: Sum) -> Theorem | None:
    """Such as Σ r^(k²) and Σ r^(2ᵏ), whose ratios are not rational."""
    k = ctx.fresh(whole, integer=True)
    exponents = (atom.args[0] for atom in atoms(whole.at(k)) if is_exp(atom) and k in atom.free)
    if whole.hi is not oo or all(linear_in(normal(each), k, on(k)) for each in exponents):
        return None
    if any(part.label == "log" and k in part.free for part in subterms(whole.at(k))):
        return None  # a power of the index, which falls ever more slowly
    with ctx.search.at_most(1, "a steep exponent", whole), ctx.search.allowing(MAX_STEPS):
        note_defined(ctx, below_a_geometric_series(ctx, whole))
    return ctx.recall(Defined(whole))
