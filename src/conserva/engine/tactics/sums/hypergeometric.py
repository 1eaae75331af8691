"""Sums whose terms have a rational ratio, such as those with factorials and binomials.

If q(k)·h(k + 1) = p(k)·h(k), then (c(k + 1)·p(k) − c(k)·q(k − 1))·h(k) telescopes for every
polynomial c. So any polynomial times h can be traded for one of lower degree, and c is the
certificate that the kernel checks. Between the sums for n and for n + 1, that is creative
telescoping.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

from conserva.engine.core.ansatz import weights_for
from conserva.engine.core.context import Context
from conserva.engine.core.equality import chain, convert, inside, note_defined, restate
from conserva.engine.core.polynomials import (
    as_fraction,
    factorization,
    linear_in,
    monomial_term,
    on,
    separate,
    terms_of,
)
from conserva.engine.core.recognizing import is_exp
from conserva.engine.core.registry import defines, evaluates
from conserva.engine.core.rewriting import rewritten
from conserva.engine.core.search import attempt
from conserva.engine.tactics.algebra.signs import plainly
from conserva.engine.tactics.integrals.linearity import combine
from conserva.engine.tactics.sums.series import cut_before, shifted_series
from conserva.kernel import Theorem, assume, discharge, generalize, rules
from conserva.kernel.rational import atoms, difference, normal
from conserva.terms import (
    ONE,
    ZERO,
    Add,
    Defined,
    Eq,
    Expr,
    ForAll,
    Implies,
    Lambda,
    Limit,
    Number,
    Pow,
    Product,
    Sum,
    Var,
    exp,
    is_integer,
    oo,
    product,
    replace,
    substitute,
    subterms,
    total,
    within,
)

MAX_DEGREE = 8
MAX_OFFSET = 4


def ratio_of(ctx: Context, term: Expr, k: Var) -> Expr | None:
    """The term at k + 1 over the term at k, for one in normal form, if that is rational in k."""
    ratios = []
    for factor, count in factorization(term)[1]:
        if k in factor.free:
            ratio = _ratio_of_a_factor(ctx, factor, k)
            if ratio is None:
                return None
            ratios.append(ratio**count)
    return normal(product(ratios))


def _ratio_of_a_factor(ctx: Context, factor: Expr, k: Var) -> Expr | None:
    if all(atom is k or k not in atom.free for atom in atoms(factor)):
        return substitute(factor, {k: k + 1}) / factor
    line = linear_in(factor.args[-1], k, on(k))
    if line is None:
        return None
    if is_exp(factor):
        return ctx.value(exp(line[0]))
    slope, argument = line[0].label, factor.args[-1]
    if not isinstance(slope, int) or abs(slope) > MAX_OFFSET:
        return None
    if isinstance(factor, Pow) and k not in factor.base.free:
        return factor.base**slope
    if (
        isinstance(factor, Product)
        and argument is k
        and k not in factor.args[0].free | factor.lo.free
    ):
        return factor.at(k + 1)
    if factor.label != "factorial":
        return None
    rising = prod((argument + n for n in range(1, slope + 1)), start=ONE)
    return rising / prod((argument - n for n in range(-slope)), start=ONE)


def _parted(ratio: Expr) -> tuple[Expr, Expr]:
    above, below = as_fraction(ratio)
    return above, monomial_term(below)


@dataclass(frozen=True)
class Term:
    """h, with below·h(k + 1) = above·h(k)."""

    k: Var
    value: Expr
    above: Expr
    below: Expr

    @classmethod
    def of(cls, ctx: Context, value: Expr, k: Var) -> Term | None:
        ratio = ratio_of(ctx, value, k)
        return cls(k, value, *_parted(ratio)) if ratio else None

    def at(self, term: Expr, index: Expr) -> Expr:
        return substitute(term, {self.k: index})

    def trade(self, target: Expr, others: list[Expr]) -> tuple[Expr, list[Expr]] | None:
        """A certificate, and the weights of the others, which together make the target."""
        k = self.k
        degree = max(_degree(each, k) for each in (target, *others)) + 1
        powers = [k**n if n else ONE for n in range(min(degree, MAX_DEGREE) + 1)]
        before = self.at(self.below, k - 1)
        images = [normal(self.at(c, k + 1) * self.above - c * before) for c in powers]
        weights = weights_for(normal(target), [*images, *map(normal, others)], k)
        if weights is None:
            return None
        certificate = normal(total(w * c for w, c in zip(weights, powers, strict=False)))
        return certificate, weights[len(powers) :]

    def opening(self, certificate: Expr) -> Expr:
        """G, such that what telescopes is G(k + 1) − G(k)."""
        return normal(certificate * self.at(self.below, self.k - 1) * self.value)

    def closing(self, certificate: Expr) -> Expr:
        """G(k + 1), written so that it is defined wherever h(k) is."""
        return normal(self.at(certificate, self.k + 1) * self.above * self.value)


def _degree(polynomial: Expr, k: Var) -> int:
    return max((dict(m).get(k, 0) for m in terms_of(as_fraction(normal(polynomial))[0])), default=0)


def has_plain_product(whole: Sum) -> bool:
    """Whether its terms have a product up to the index, of factors that are rational in theirs."""
    products = (p for p in subterms(whole.args[0]) if isinstance(p, Product) and p.hi.loose)
    return any(all(not a.args for a in atoms(each.args[0]) if a.loose) for each in products)


def _summand(ctx: Context, whole: Sum) -> tuple[Term, int] | None:
    """The summand as h times a power of the index."""
    has_factorial = any(p.label == "factorial" and p.loose for p in subterms(whole.args[0]))
    if not (has_factorial or has_plain_product(whole)):
        return None
    _, k = inside(ctx, whole)
    body = normal(whole.at(k))
    order = max(dict(factorization(body)[1]).get(k, 0), 0)
    term = Term.of(ctx, normal(body / k**order), k)
    return (term, order) if term else None


def _ratio_test(ctx: Context, whole: Sum) -> Theorem | None:
    inner, k = inside(ctx, whole)
    body = inner.value(whole.at(k))
    ratio = ratio_of(ctx, body, k)
    if ratio is None:
        return None
    above, below = _parted(ratio)
    x = ctx.fresh(whole + k)
    top, bottom = (Lambda([x], substitute(side, {k: x})) for side in (above, below))
    excess = _degree(above, k) - _degree(below, k)
    value = ZERO if excess else normal(_leading(above, k) / _leading(below, k))
    if excess > 0 or not ctx.holds(within(-1, value, 1)):
        return None
    ctx.prove(Eq(Limit(top(x) / bottom(x), x, oo), value))
    return ctx.by(rules.ratio_test, whole, top, bottom, value)


def _leading(polynomial: Expr, k: Var) -> Expr:
    return max(separate(normal(polynomial), on(k)), key=lambda pair: _degree(pair[1], k))[0]


@defines(Sum, rank=70)
def by_the_ratio_test(ctx: Context, whole: Sum) -> Theorem | None:
    return _ratio_test(ctx, whole) if whole.hi is oo else None


def _converges(ctx: Context, whole: Sum) -> Sum:
    """Shown directly, since the normal form would set out to evaluate it."""
    if not ctx.recall(Defined(whole)):
        if whole.hi is not oo:
            ctx.by(rules.finite_sum, whole)
        elif not _ratio_test(ctx, whole):
            ctx.prove(Defined(whole))
    return whole


def _telescoped(ctx: Context, whole: Sum, term: Term, certificate: Expr) -> Theorem:
    """The value of the sum, over the range of the whole, of what the certificate stands for."""
    k, lo = term.k, whole.lo
    opening, closing = term.opening(certificate), term.closing(certificate)
    steps = whole.over(k, normal(closing - opening)).core
    if whole.hi is oo:
        # Both series converge, so one is the other without its first term.
        series = _converges(ctx, whole.over(k, opening).core)
        split = note_defined(ctx, ctx.by(rules.splitting, series, lo, False))
        first, rest = split.conclusion.rhs.args
        moved = note_defined(ctx, ctx.by(rules.reindexing, rest, ONE, False))
        start = ctx.prove(Eq(moved.conclusion.rhs.lo, lo))
        later = moved.conclusion.rhs.between(lo, oo)
        moved = note_defined(ctx, convert(ctx, moved, Eq(rest, later), [start]))
        apart = combine(ctx, steps, [(ONE, later), (Number(-1), series)])
        known = [each.conclusion for each in (apart, moved, split)]
        gap = Add(later - series - steps, rest - later, series - first - rest)
        return ctx.by(rules.rule_of_signs, Eq(steps, -first), gap, known)
    ahead = Lambda([k], term.at(opening, k + 1))
    if not plainly(ctx, lo <= whole.hi):
        return ctx.by(rules.telescoping, steps, ahead)
    split = ctx.by(rules.splitting, _converges(ctx, steps), lo, False)
    first, rest = note_defined(ctx, split).conclusion.rhs.args
    ends = ctx.by(rules.telescoping, rest, Lambda([k], closing))
    return convert(ctx, split, Eq(steps, first + ends.conclusion.rhs), [ends])


def _roots(polynomial: Expr, k: Var) -> list[Expr]:
    """Those that are integers."""
    lines = (linear_in(factor, k, on(k)) for factor, _ in factorization(normal(polynomial))[1])
    return [root for line in lines if line and is_integer(root := normal(-line[1] / line[0]))]


@evaluates(Sum, rank=26)
def with_its_factorial_from_zero(ctx: Context, whole: Sum) -> Theorem | None:
    """Reindex so that (k − n)! or (n − k)! below the line becomes k!."""
    found = _summand(ctx, whole)
    if found is None:
        return None
    term = found[0]
    starts = [normal(root + 1) for root in _roots(term.below, term.k)]
    if ZERO in starts:
        return None
    if start := next((each for each in starts if plainly(ctx, each <= whole.lo)), None):
        if whole.hi is oo:
            return shifted_series(ctx, whole, start)
        return ctx.by(rules.reindexing, _converges(ctx, whole), start, False)
    ends = _roots(term.above, term.k) if whole.hi is not oo and not starts else []
    end = next((each for each in ends if plainly(ctx, whole.hi <= each)), None)
    return ctx.by(rules.reindexing, _converges(ctx, whole), end, True) if end else None


@evaluates(Sum, rank=27)
def of_a_lower_degree(ctx: Context, whole: Sum) -> Theorem | None:
    """Σ kⁿh is what telescopes, and lower powers times h. Without those, it is Gosper's sum."""
    found = _summand(ctx, whole)
    if found is None:
        return None
    term, order = found
    k = term.k
    powers = [k**n if n else ONE for n in range(order + 1)]
    traded = term.trade(powers.pop(), powers)
    if traded is None or traded[0] is ZERO:
        return None
    certificate, weights = traded
    value = note_defined(ctx, _telescoped(ctx, whole, term, certificate))
    lower = [
        (weight, whole.over(k, normal(power * term.value)).core)
        for weight, power in zip(weights, powers, strict=True)
        if weight is not ZERO
    ]
    return rewritten(ctx, combine(ctx, whole, [(ONE, value.conclusion.lhs), *lower]), value)


@dataclass(frozen=True)
class Recurrence:
    """That the sum at n + 1 is `factor` times the sum at n, but for what telescopes."""

    n: Var
    factor: Expr
    term: Term
    certificate: Expr


def _recurrences(ctx: Context, whole: Sum, k: Var) -> Iterator[Recurrence]:
    """In an integer that ends the sum, or that stands in a factorial of a series."""
    body = normal(whole.at(k))
    places = (
        [whole.hi] if whole.hi is not oo else [a for a in atoms(body) if a.label == "factorial"]
    )
    lengths = {v for place in places for v in place.free if v.integer and v is not k}
    for n in sorted(lengths, key=lambda v: v.name):
        if whole.hi is not oo and n in normal(whole.hi - n).free:
            continue
        ratio = ratio_of(ctx, body, n)
        if ratio is None:
            continue
        above, below = _parted(ratio)
        term = Term.of(ctx, normal(body / below), k)
        traded = term and term.trade(above, [below])
        if term and traded and traded[0] is not ZERO:
            yield Recurrence(n, traded[1][0], term, traded[0])


@evaluates(Sum, rank=28)
def by_creative_telescoping(ctx: Context, whole: Sum) -> Theorem | None:
    """Over its natural range, from k = 0 to where the terms end, as in the binomial theorem."""
    found = _summand(ctx, whole)
    if found is None or found[1] or Number(-1) not in _roots(found[0].below, found[0].k):
        return None
    k = found[0].k
    ends = [oo] if whole.hi is oo else _roots(found[0].above, k)
    for end in ends:
        short = ZERO if end is oo else difference(end, whole.hi)
        if not (isinstance(short, Number) and 0 <= short.value <= MAX_OFFSET):
            continue
        full = whole.between(0, end)
        for recurrence in _recurrences(ctx, full, k):
            if full is not whole:
                return as_a_part(ctx, whole, full)
            with ctx.search.at_most(2, "creative telescoping", whole):
                if theorem := attempt(_solved, ctx, whole, recurrence):
                    return theorem
    return None


def as_a_part(ctx: Context, whole: Sum, full: Sum) -> Theorem | None:
    """whole = a longer sum, less the terms at one of its ends."""
    if whole.lo is not full.lo:
        if not isinstance(whole.lo, Number) and whole.hi is not oo:
            return None
        longer = _converges(ctx, whole.between(full.lo, whole.hi))
        split = note_defined(ctx, cut_before(ctx, longer, whole.lo, False))
        return restate(ctx, split, Eq(whole, longer - split.conclusion.rhs.args[0]))
    split = note_defined(ctx, ctx.by(rules.splitting, _converges(ctx, full), whole.hi, False))
    return restate(ctx, split, Eq(whole, full - split.conclusion.rhs.args[1]))


def _solved(ctx: Context, whole: Sum, recurrence: Recurrence) -> Theorem | None:
    """whole = its first value times the product of the factors, by induction."""
    n, term = recurrence.n, recurrence.term
    firsts = [normal(n - whole.hi)] if whole.hi is not oo else [ONE, ZERO]
    first = next((each for each in firsts if plainly(ctx, each <= n)), None)
    if first is None:
        return None
    m = ctx.fresh(whole + term.k, integer=True)

    def sum_at(length: Expr) -> Sum:
        return substitute(whole, {n: length})

    factors = Product(substitute(recurrence.factor, {n: m - 1}), (m, normal(first + 1), m))
    form = (ctx.value(sum_at(first)) * factors).core

    def holds_at(length: Expr) -> Implies:
        return Implies(length <= n, Eq(sum_at(length), substitute(form, {m: length})))

    moved = Term(term.k, *(substitute(t, {n: m}) for t in (term.value, term.above, term.below)))
    plain = ctx.assuming(first <= m).assuming(m + 1 <= n)
    certificate, factor = (
        substitute(t, {n: m}) for t in (recurrence.certificate, recurrence.factor)
    )
    step = _next_sum(plain, sum_at(m + 1), sum_at(m), factor, moved, certificate)
    value = replace(step.conclusion.rhs, {sum_at(m): form})
    closing = plain.prove(Eq(value, substitute(form, {m: m + 1})))
    plain.prove(m <= n)
    inner = plain.assuming(holds_at(m))
    step = chain(inner, rewritten(inner, step, inner.apply(assume(holds_at(m)))), closing)
    step = discharge(first <= m, discharge(holds_at(m), discharge(m + 1 <= n, step)))
    ctx.remember(generalize(m, step))
    return ctx.apply(ctx.by(rules.induction, ForAll(m, holds_at(m)), first), n)


def _next_sum(
    ctx: Context, following: Sum, whole: Sum, factor: Expr, term: Term, certificate: Expr
) -> Theorem:
    """The following sum = factor·whole + what telescopes + its last term, if it has one more."""
    value = note_defined(ctx, _telescoped(ctx, whole, term, certificate))
    shared = following.between(whole.lo, whole.hi)
    pieces = [(ONE, value.conclusion.lhs), (factor, _converges(ctx, whole))]
    theorem = rewritten(ctx, combine(ctx, shared, pieces), value)
    if shared is following:
        return theorem
    split = ctx.by(rules.splitting, _converges(ctx, following), whole.hi, False)
    return rewritten(ctx, note_defined(ctx, split), theorem)
