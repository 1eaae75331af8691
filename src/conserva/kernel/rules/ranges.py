"""What sums, integrals and integrals against dF have in common. Σ stands for any of them."""

from collections.abc import Callable

from conserva.kernel.definedness import bounded, defined, ends, ordered
from conserva.kernel.rules.variables import variable_of
from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    ONE,
    TRUE,
    ZERO,
    Aggregate,
    And,
    Defined,
    Eq,
    Expr,
    Formula,
    Implies,
    Integral,
    Lambda,
    Mul,
    Relation,
    Stieltjes,
    Sum,
    Var,
    for_all,
    is_integer,
    oo,
    total,
    within,
)


def in_range(whole: Aggregate, v: Expr) -> Formula:
    ops = {Sum: ("<=", "<="), Integral: ("<", "<"), Stieltjes: ("<", "<=")}[type(whole)]
    return within(whole.lo, v, whole.hi, ops)


def has_range(whole: Aggregate, forwards: bool = True) -> list[Formula]:
    """The ends and the law are defined, and an integral runs forwards."""
    if isinstance(whole, Sum):
        whole_ends = is_integer(whole.lo) and (whole.hi is oo or is_integer(whole.hi))
        require(whole_ends, "a sum runs between integers")
    order = ordered(whole.lo, whole.hi) if forwards and not isinstance(whole, Sum) else []
    return [*ends(whole.lo, whole.hi), *defined(*whole.args[3:]), *order]


def throughout(whole: Aggregate, statement: Callable[[Var], Formula]) -> list[Formula]:
    v = variable_of(whole)
    return [*has_range(whole), for_all(v, in_range(whole, v), statement(v))]


def _same_range(whole: Aggregate, *others: Aggregate) -> None:
    alike = all(type(o) is type(whole) and o.args[1:] == whole.args[1:] for o in others)
    require(alike, "the ranges differ")


def _not_empty(whole: Aggregate) -> list[Formula]:
    if isinstance(whole, Stieltjes):
        require(whole.lo is ZERO and whole.hi is oo, "the range may have no mass")
    return ordered(whole.lo, whole.hi, strictly=not isinstance(whole, Sum))


@rule
def linearity(
    whole: Aggregate, weights: tuple[Expr, ...], parts: tuple[Aggregate, ...], everywhere: bool
) -> Inference:
    """If f = a g + b h on the range, and Σg and Σh converge, then Σf = a Σg + b Σh.

    With one part this is congruence. If the identity holds `everywhere`, the ends may be in
    either order.
    """
    _same_range(whole, *parts)
    require(len(weights) == len(parts), "each part has one weight")

    def combined(terms: list[Expr]) -> Expr:
        return total(t if w is ONE else Mul(w, t) for w, t in zip(weights, terms, strict=True))

    v = variable_of(whole)
    identity = Eq(whole.at(v), combined([part.at(v) for part in parts]))
    pointwise = for_all(v, TRUE if everywhere else in_range(whole, v), identity)
    premises = [*has_range(whole, not everywhere), pointwise, *defined(*weights, *parts)]
    return premises, Eq(whole, combined(list(parts)))


@rule
def agreement_where_defined(whole: Aggregate, known: Aggregate) -> Inference:
    """If Σg converges, and f = g wherever g is defined on the range, then Σf = Σg."""
    _same_range(whole, known)
    agree = throughout(whole, lambda v: Implies(Defined(known.at(v)), Eq(whole.at(v), known.at(v))))
    return [*agree, Defined(known)], Eq(whole, known)


@rule
def positivity(whole: Aggregate, strict: bool) -> Inference:
    """If f ≥ 0 and Σf converges then Σf ≥ 0; and the same with >, on a range with some mass."""
    op = "<" if strict else "<="
    premises = [*throughout(whole, lambda v: Relation(0, op, whole.at(v))), Defined(whole)]
    return premises + (_not_empty(whole) if strict else []), Relation(0, op, whole)


@rule
def monotonicity(smaller: Aggregate, larger: Aggregate, strict: bool) -> Inference:
    """If f ≤ g and both converge then Σf ≤ Σg; and the same with <, on a range with some mass."""
    _same_range(smaller, larger)
    op = "<" if strict else "<="
    premises = throughout(smaller, lambda v: Relation(smaller.at(v), op, larger.at(v)))
    premises += [Defined(smaller), Defined(larger), *(_not_empty(smaller) if strict else [])]
    return premises, Relation(smaller, op, larger)


@rule
def comparison(whole: Aggregate, lower: Aggregate, upper: Aggregate) -> Inference:
    """If g ≤ f ≤ h, and Σg and Σh converge, so does Σf."""
    _same_range(whole, lower, upper)
    squeezed = throughout(whole, lambda v: bounded(lower.at(v), whole.at(v), upper.at(v)))
    return [*squeezed, Defined(lower), Defined(upper)], Defined(whole)


@rule
def splitting(whole: Aggregate, middle: Expr, from_parts: bool) -> Inference:
    """Cut a range in two at a point within it. Either the whole or both parts must converge."""
    after = middle + 1 if isinstance(whole, Sum) else middle
    first, second = whole.between(whole.lo, middle), whole.between(after, whole.hi)
    premises = [*has_range(first, False), *has_range(second, False), *defined(middle)]
    premises += [*ordered(whole.lo, after), *ordered(middle, whole.hi)]
    premises += defined(first, second) if from_parts else defined(whole)
    return premises, Eq(whole, first + second)


@rule
def fubini(double: Aggregate, bound: Lambda) -> Inference:
    """Exchange two Σ, if |f(x, u)| ≤ bound(x, u) and the same double Σ of the bound converges.

    A non-negative f is its own bound, which is Tonelli's theorem. The inner range is fixed, or
    is the part of the outer range below x or above x.
    """
    outer, inner = variable_of(double), double.at(variable_of(double))
    require(isinstance(inner, Aggregate), "there is no inner sum or integral")
    v = variable_of(inner, "w")
    require(all(outer not in law.free for law in inner.args[3:]), "the law varies")
    size, f = bound(outer, v), inner.at(v)
    region = And(in_range(double, outer), in_range(inner, v))
    premises = [*has_range(double), for_all([outer, v], region, bounded(-size, f, size))]
    premises.append(Defined(double.over(outer, inner.over(v, size))))
    if outer not in inner.lo.free | inner.hi.free:
        return premises + has_range(inner), Eq(double, inner.over(v, double.over(outer, f)))

    # On a triangle the diagonal must count on both sides or on neither.
    kinds = {type(double), type(inner)}
    require(kinds in ({Sum}, {Integral}, {Integral, Stieltjes}), "the diagonal may have mass")
    below, above = (double.lo, outer), (outer, double.hi)
    require((inner.lo, inner.hi) in (below, above), "the region is no rectangle or triangle")
    rest = (v, double.hi) if inner.hi is outer else (double.lo, v)
    swapped = inner.between(double.lo, double.hi).over(v, double.over(outer, f).between(*rest))
    return premises + defined(*inner.args[3:]), Eq(double, swapped)
