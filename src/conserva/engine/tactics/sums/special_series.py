"""Series that integrate a simpler one, and how a series compares with its partial sums."""

from __future__ import annotations

from conserva.engine.core.context import Context
from conserva.engine.core.equality import flip, inside, note_defined
from conserva.engine.core.polynomials import linear_in, on
from conserva.engine.core.recognizing import is_exp
from conserva.engine.core.registry import decides, evaluates, proves
from conserva.engine.core.rewriting import proved_through, rewritten
from conserva.engine.core.search import attempt
from conserva.engine.tactics.algebra.signs import by_signs, plainly
from conserva.engine.tactics.integrals.linearity import combine, sign_of_whole
from conserva.engine.tactics.logic.connectives import by_cases
from conserva.engine.tactics.logic.relations import by_solver
from conserva.engine.tactics.sums.hypergeometric import as_a_part, ratio_of
from conserva.engine.tactics.sums.series import shifted_series
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms, normal
from conserva.terms import (
    ONE,
    ZERO,
    Add,
    Eq,
    Expr,
    Integral,
    Lambda,
    Number,
    Pow,
    Relation,
    Sum,
    Var,
    exp,
    factorial,
    is_integer,
    oo,
    substitute,
    subterms,
)

MAX_SHIFT = 4


def _ratio(ctx: Context, whole: Sum) -> tuple[Expr | None, Var]:
    _, k = inside(ctx, whole)
    return ratio_of(ctx, normal(whole.at(k)), k) if whole.hi is oo else None, k


def _has_factorials(whole: Sum) -> bool:
    return any(part.label == "factorial" and part.loose for part in subterms(whole))


def _by_exchanging(ctx: Context, whole: Sum, k: Var, term: Integral) -> Theorem:
    """whole = a multiple of Σ term, and that is the integral of a series that can be summed."""
    t = ctx.fresh(whole + k)
    double = term.over(t, whole.over(k, term.at(t))).core
    index = Var(f"{t.name}'")
    bound = Lambda([t, index], substitute(term.at(t), {k: index}))
    exchange = note_defined(ctx, ctx.by(rules.fubini, double, bound))
    series = exchange.conclusion.rhs
    weight = ctx.value(whole.at(whole.lo) / series.at(whole.lo))
    return rewritten(ctx, combine(ctx, whole, [(weight, series)]), flip(ctx, exchange))


@evaluates(Sum, rank=32)
def logarithmic_series(ctx: Context, whole: Sum) -> Theorem | None:
    """Σ xᵏ/k, for 0 < x < 1, whose terms are the integrals of those of a geometric series."""
    ratio, k = _ratio(ctx, whole)
    if ratio is None or k not in ratio.free:
        return None
    for shift in range(-MAX_SHIFT, MAX_SHIFT + 1):
        x = normal(ratio * (k + shift + 1) / (k + shift))
        if k in x.free or not plainly(ctx, x > 0, x < 1):
            continue
        if shift:
            return shifted_series(ctx, whole, Number(-shift))
        if whole.lo is not ONE:
            return as_a_part(ctx, whole, whole.between(1, oo))
        t = ctx.fresh(whole + k)
        return _by_exchanging(ctx, whole, k, Integral(t ** (k - 1), (t, 0, x)))
    return None


@evaluates(Sum, rank=32)
def binomial_series(ctx: Context, whole: Sum) -> Theorem | None:
    """Σ Γ(k + r)·xᵏ/k!, for r > 0 and 0 < x < 1, by Euler's integral and the exponential series."""
    ratio, k = _ratio(ctx, whole)
    line = ratio and linear_in(normal(ratio * (k + 1)), k, on(k))
    if not line:
        return None
    x, r = line[0], normal(line[1] / line[0])
    if not plainly(ctx, r > 0, x > 0, x < 1):
        return None
    if whole.lo is not ZERO:
        return as_a_part(ctx, whole, whole.between(0, oo))
    t = ctx.fresh(whole + k)
    euler = Integral(t ** (r - 1) * exp(-t) * (x * t) ** k / factorial(k), (t, 0, oo))
    return _by_exchanging(ctx, whole, k, euler)


@decides(Relation, rank=78)
def by_the_terms_left_out(ctx: Context, goal: Relation) -> Theorem | None:
    """A series of positive terms is more than its first one, and than any of its partial sums."""
    if ctx.in_passing or goal.op == "=":
        return None
    known: list[Theorem] = []
    for whole in (atom for atom in atoms(goal.rhs) if isinstance(atom, Sum)):
        if whole.hi is oo or _has_factorials(whole):
            last = whole.lo if whole.hi is oo else whole.hi
            known += attempt(beyond_its_terms, ctx, whole.between(whole.lo, oo), last) or []
    wiser = ctx.knowing(*known)
    return (by_signs(wiser, goal.rhs, goal.op) or by_solver(wiser, goal)) if known else None


def beyond_its_terms(ctx: Context, series: Sum, last: Expr) -> list[Theorem]:
    split = note_defined(ctx, ctx.by(rules.splitting, series, last, False)).conclusion
    head, rest = split.rhs.args
    sign = sign_of_whole(ctx, rest, True)
    if sign is None or sign.conclusion.rhs is not rest:
        return []
    gap = Add(series - head - rest, rest)
    return [ctx.by(rules.rule_of_signs, head < series, gap, (split, sign.conclusion))]


@proves(Relation, rank=13)
def by_the_poisson_sum(ctx: Context, goal: Relation) -> Theorem | None:
    """Beside a sum with factorials, ∫ yⁿe⁻ʸ is one too: −n!·e⁻ʸ·Σ yᵏ/k!, up to k = n."""
    parts = [] if ctx.in_passing else [part for part in subterms(goal) if not part.loose]
    if not any(isinstance(part, Sum) and _has_factorials(part) for part in parts):
        return None
    for whole in (part for part in parts if isinstance(part, Integral)):
        primitive = _poisson_primitive(ctx, whole)
        ends = [end for end in (whole.lo, whole.hi) if isinstance(end, Var)]
        if primitive is None or any(ctx.value(end) is ZERO for end in ends):
            continue
        for end in ends:
            if plainly(ctx, end >= 0) and not plainly(ctx, end > 0):
                return by_cases(ctx, [end > 0, Eq(end, 0)], goal)
        step = note_defined(ctx, ctx.by(rules.improper_fundamental_theorem, whole, primitive))
        return proved_through(ctx, goal, step)
    return None


def _poisson_primitive(ctx: Context, whole: Integral) -> Lambda | None:
    x = ctx.fresh(whole)
    body, k = whole.at(x), ctx.fresh(whole + x, integer=True)
    moving = [atom for atom in atoms(body) if x in atom.free]
    powers = [a for a in moving if isinstance(a, Pow) and is_integer(a.exponent)]
    decays = [a for a in moving if is_exp(a)]
    if len(moving) != 2 or not (powers and decays):
        return None
    (base, n), decay = powers[0].args, decays[0]
    line, rate = (linear_in(normal(each), x, on(x)) for each in (base, -decay.args[0]))
    if not (line and rate) or x in (weight := normal(body / powers[0] / decay)).free | n.free:
        return None
    scale = normal(rate[0] / line[0])
    # With the decay inside the sum, the limits can be taken term by term.
    term = factorial(n) / factorial(k) * scale ** (k - n) * base**k * decay
    return Lambda([x], Sum(-weight / rate[0] * term, (k, 0, n)))
