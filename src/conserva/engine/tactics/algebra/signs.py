"""Signs without a solver: factor, then cancel the wrong-signed monomials by known inequalities."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from conserva.engine.core.context import Context
from conserva.engine.core.equality import look_up
from conserva.engine.core.polynomials import (
    Monomial,
    Rational,
    Terms,
    as_fraction,
    factorization,
    monomial_term,
    multiply,
    polynomial_term,
    terms_of,
)
from conserva.engine.core.recognizing import has_bound_variable
from conserva.engine.core.search import attempt
from conserva.engine.tactics.algebra.gaps import sign_by_gaps
from conserva.engine.tactics.algebra.known_relations import Sign, facts_about
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms, is_arithmetic
from conserva.kernel.rules.arithmetic import ANY, SIGNS, Signs
from conserva.support.memory import memo
from conserva.terms import ZERO, Add, Expr, Mul, Ne, Number, Relation, total

MAX_CANCELLATIONS = 4
MAX_TRIALS = 30
MANY_ATOMS = 6

POSITIVE, NON_NEGATIVE = SIGNS["<"], SIGNS["<="]
NEGATIVE, NON_POSITIVE = frozenset({-1}), frozenset({-1, 0})


def signs_in(theorem: Theorem | None) -> Signs:
    """What a theorem `0 op a` or `a op 0` says of a."""
    if theorem is None:
        return ANY
    relation = theorem.conclusion
    signs = SIGNS[relation.op]
    return signs if relation.lhs is ZERO else frozenset(-sign for sign in signs)


@memo
def _times(left: Signs, right: Signs, exponent: int = 1) -> Signs:
    powers = {s if exponent % 2 else abs(s) for s in right if s or exponent > 0}
    return frozenset(a * b for a in left for b in powers)


@memo
def _quotient(monomial: Monomial, divisor: Monomial) -> Monomial | None:
    quotient = multiply(monomial, divisor, -1)
    return None if any(exponent < 0 for _, exponent in quotient) else quotient


def _sign_of_number(value: Rational) -> Signs:
    return POSITIVE if value.numerator > 0 else NEGATIVE if value else SIGNS["="]


def sign_theorem(ctx: Context, polynomial: Expr) -> Theorem | None:
    """The best of 0 < p, p < 0, 0 ≤ p and p ≤ 0 that comes easily, for p in normal form."""

    ctx = ctx.past_equations(polynomial)

    def work() -> Theorem | None:
        if stated := look_up(ctx, Relation(0, "<", polynomial)):
            return stated
        home = ctx.home(polynomial)
        outer = sign_theorem(home, polynomial) if home is not ctx else None
        if outer and outer.conclusion.op == "<":
            return outer
        rising = _Cancellation(ctx, polynomial, 1).best()
        if rising and rising.conclusion.op == "<":
            return rising
        falling = _Cancellation(ctx, polynomial, -1).best()
        if rising and falling and falling.conclusion.op == "<=":
            both = (rising.conclusion, falling.conclusion)
            return ctx.by(rules.rule_of_signs, Relation(0, "=", polynomial), polynomial, both)
        return falling or rising or _by_gaps(ctx, polynomial)

    for strict in (Relation(0, "<", polynomial), Relation(polynomial, "<", 0)):
        if theorem := ctx.recall(strict):
            return theorem
    return attempt(ctx.once, "sign", polynomial, work)


def _by_gaps(ctx: Context, polynomial: Expr) -> Theorem | None:
    """For a polynomial in so many parameters that the solver may not cope."""
    found = atoms(polynomial)
    if len(found) < MANY_ATOMS or as_fraction(polynomial)[1] or any(map(has_bound_variable, found)):
        return None
    return sign_by_gaps(ctx, polynomial, sign_theorem)


def _stated_sign(ctx: Context, atom: Expr) -> Theorem | None:
    """The sign of an atom, if it has been found before or some fact says just that."""
    if theorem := ctx.settled("sign", atom) or ctx.recall(Relation(0, "<", atom)):
        return theorem
    stated = [fact for fact in facts_about(ctx, atom) if fact.gap is atom and fact.op != "!="]
    return min(stated, key=lambda fact: fact.op).theorem if stated else None


class _Cancellation:
    """A search for p = Σ (non-negative monomial)·(known inequality) + non-negative monomials."""

    def __init__(self, ctx: Context, polynomial: Expr, direction: int) -> None:
        self.ctx, self.polynomial, self.direction = ctx, polynomial, direction
        self.trials = MAX_TRIALS
        self.atom_signs: dict[Expr, Theorem | None] = {polynomial: None}

    def best(self) -> Theorem | None:
        start = {m: self.direction * c for m, c in terms_of(self.polynomial).items()}
        found = None
        for pieces, used, strict in self._search(start, [], [], False):
            found = found if found and not strict else (pieces, used, strict)
            if strict:
                break
        if found is None:
            return None
        pieces, used, strict = found
        sides = (ZERO, self.polynomial)[:: self.direction]
        known = [self.ctx.remember(theorem).conclusion for theorem in used]
        goal = Relation(sides[0], "<" if strict else "<=", sides[1])
        return self.ctx.by(rules.rule_of_signs, goal, total(pieces), tuple(dict.fromkeys(known)))

    def _signs(self, monomial: Monomial, coefficient: Rational) -> Signs:
        signs = _sign_of_number(coefficient)
        for atom, exponent in monomial:
            if atom not in self.atom_signs:
                # Atoms that bound each other would otherwise each wait for the others' signs.
                find = sign_theorem if is_arithmetic(self.polynomial) else _stated_sign
                self.atom_signs[atom] = find(self.ctx, atom)
            signs = _times(signs, signs_in(self.atom_signs[atom]), exponent)
        return signs

    def _evidence(self, monomials: list[Monomial]) -> list[Theorem]:
        return [t for m in monomials for atom, _ in m if (t := self.atom_signs[atom])]

    def _search(
        self, rest: Terms, pieces: list[Expr], used: list[Theorem], strict: bool
    ) -> Iterator[tuple[list[Expr], list[Theorem], bool]]:
        signs = {monomial: self._signs(monomial, c) for monomial, c in rest.items()}
        wrong = [monomial for monomial in rest if not signs[monomial] <= NON_NEGATIVE]
        if not wrong:
            positive = strict or any(s == POSITIVE for s in signs.values())
            yield [*pieces, polynomial_term(rest)], used + self._evidence(list(rest)), positive
        if len(pieces) >= MAX_CANCELLATIONS or self.trials < 0:
            return
        # A negative constant has no atom to ask about, so it is cancelled from another monomial.
        pivots = [m for m in wrong if m][:1] or [m for m in rest if m][:3]
        for pivot in pivots:
            for fact, scale, coefficient in self._cancellers(pivot, rest[pivot], used):
                self.trials -= 1
                if self.trials < 0:
                    return
                remainder = dict(rest)
                for monomial, value in terms_of(fact.gap).items():
                    key = multiply(scale, monomial)
                    remainder[key] = remainder.get(key, 0) - coefficient * value
                yield from self._search(
                    {monomial: value for monomial, value in remainder.items() if value},
                    [*pieces, Mul(monomial_term(scale, coefficient), fact.gap)],
                    [*used, fact.theorem, *self._evidence([scale])],
                    strict or (fact.op == "<" and self._signs(scale, coefficient) == POSITIVE),
                )

    def _cancellers(
        self, pivot: Monomial, value: Rational, used: list[Theorem]
    ) -> list[tuple[Sign, Monomial, Rational]]:
        found = {}
        for atom, _ in pivot:
            for fact in facts_about(self.ctx, atom):
                if as_fraction(fact.gap)[1] or fact.op == "!=":
                    continue
                for monomial, coefficient in terms_of(fact.gap).items():
                    if not monomial or (scale := _quotient(pivot, monomial)) is None:
                        continue
                    whole, left = divmod(value, coefficient)
                    ratio = Fraction(value, coefficient) if left else whole
                    if fact.op == "=" or self._signs(scale, ratio) <= NON_NEGATIVE:
                        found[fact.gap, fact.op, scale] = (fact, scale, ratio)
        # The more of the pivot that a fact covers, the likelier it is the one that is meant.
        return sorted(found.values(), key=lambda c: (c[0].theorem in used, len(c[1]), c[0].op))


def factor_signs(ctx: Context, term: Expr) -> tuple[Signs, list[Theorem], list[tuple[Expr, int]]]:
    """For a term in normal form: the sign of its plain factors, why, and its other factors."""
    constant, factors = factorization(term)
    signs, evidence, open_factors = _sign_of_number(constant), [], []
    for factor, exponent in factors:
        theorem = sign_theorem(ctx, factor)
        if theorem is None or theorem.conclusion.op == "<=":
            nonzero = ctx.recall(Ne(factor, 0))
            if nonzero and (theorem or exponent % 2 == 0):
                evidence += [nonzero, *filter(None, [theorem])]
                signs = _times(signs, signs_in(theorem) - {0}, exponent)
                continue
        if theorem is None and exponent % 2:
            open_factors.append((factor, exponent))
        else:
            evidence += filter(None, [theorem])
            signs = _times(signs, signs_in(theorem), exponent)
    return signs, evidence, open_factors


def by_signs(ctx: Context, gap: Expr, op: str) -> Theorem | None:
    """0 op gap, for a gap in normal form, if its factors or its terms show it."""
    goal = Relation(0, op, gap)
    signs, evidence, open_factors = factor_signs(ctx, gap)
    constant, factors = factorization(gap)
    if open_factors or not signs <= SIGNS[op]:
        # A known inequality may be about the whole product.
        numerator, below = as_fraction(gap)
        if len(factors) - len(below) < 2 or not isinstance(numerator, Add):
            return None
        factors = ((numerator, 1), *((factor, -count) for factor, count in below))
        constant, evidence = 1, [t for factor, _ in factors if (t := sign_theorem(ctx, factor))]
    known = tuple(ctx.remember(theorem).conclusion for theorem in evidence)
    return attempt(ctx.by, rules.rule_of_signs, goal, monomial_term(factors, constant), known)


def signs_of(ctx: Context, term: Expr) -> Signs:
    """The signs that a term may have, as far as they come easily. For choosing what to try."""
    value = attempt(ctx.value, term)
    if value is None:
        return ANY
    if isinstance(value, Number):
        return _sign_of_number(value.value)
    signs, _, open_factors = factor_signs(ctx, value)
    return ANY if open_factors else signs


def strict_sign(ctx: Context, term: Expr) -> int:
    """1 if the term is plainly positive, -1 if plainly negative, else 0."""
    return {POSITIVE: 1, NEGATIVE: -1}.get(signs_of(ctx, term), 0)


def plainly(ctx: Context, *relations: Relation) -> bool:
    """Whether the relations hold for easy reasons; unlike `holds`, it is quick when they do not."""
    cores = [relation.core for relation in relations]
    return all(ctx.recall(r) or signs_of(ctx, r.rhs - r.lhs) <= SIGNS[r.op] for r in cores)
