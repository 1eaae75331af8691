"""The polynomial inequalities and equations that are known about atoms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from conserva.engine.core.context import Context
from conserva.engine.core.equality import convert, restate
from conserva.engine.core.knowledge import Known
from conserva.engine.core.matching import Binding, guesses, heads
from conserva.engine.core.polynomials import as_fraction, monomial_term
from conserva.engine.core.recognizing import functions_in
from conserva.engine.core.registry import bounds
from conserva.engine.core.search import Unproved, attempt, successes
from conserva.engine.tactics.algebra.normal_form import is_final
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms
from conserva.terms import (
    ENGINE_MARK,
    ZERO,
    Add,
    Builtin,
    Call,
    Expr,
    Formula,
    Mul,
    Relation,
    Term,
    Var,
    is_integer,
    substitute,
)


@dataclass(frozen=True)
class Sign:
    """A theorem `0 op gap`, with the gap in normal form."""

    theorem: Theorem

    @property
    def op(self) -> str:
        return self.theorem.conclusion.label

    @property
    def gap(self) -> Expr:
        return self.theorem.conclusion.args[1]


def gap_of(relation: Relation) -> Expr:
    return relation.rhs if relation.lhs is ZERO else Add(relation.rhs, Mul(-1, relation.lhs))


def as_sign(ctx: Context, theorem: Theorem) -> Sign:
    """The relation in normal form, cleared of the denominators whose signs are plain."""
    from conserva.engine.tactics.algebra.signs import sign_theorem

    op, gap = theorem.conclusion.op, gap_of(theorem.conclusion)
    equation = ctx.normalize(gap)
    gap, value = equation.conclusion.args
    moved = restate(ctx, theorem, Relation(0, op, gap))
    theorem = convert(ctx, moved, Relation(0, op, value), [equation])
    numerator, below = as_fraction(value)
    if not below:
        return Sign(ctx.remember(theorem))
    known, scale, flips = [ctx.remember(theorem).conclusion], [], 0
    for factor, count in below:
        if op in ("=", "!=") or count % 2 == 0:
            known.append(ctx.prove(Relation(factor, "!=", 0)).conclusion)
        elif (side := sign_theorem(ctx, factor)) and side.conclusion.op == "<":
            known.append(side.conclusion)
            flips += side.conclusion.rhs is ZERO
        else:
            return Sign(theorem)
        scale.append((factor, count))
    witness = Mul(value, monomial_term(scale, (-1) ** flips))
    cleared = ctx.value(-numerator) if flips % 2 else numerator
    return Sign(ctx.by(rules.rule_of_signs, Relation(0, op, cleared), witness, tuple(known)))


def is_inequality(known: Known) -> bool:
    return known.is_inequality


def is_equation(known: Known) -> bool:
    return isinstance(known.statement, Relation) and known.statement.op == "="


def is_disequation(known: Known) -> bool:
    return isinstance(known.statement, Relation) and known.statement.op == "!="


def digest(ctx: Context, known: Known, binding: Binding) -> Sign | None:
    """An instance of a known relation in normal form.

    While one with sums or integrals is being digested, only older ones of that sort are in
    view, as when it was first stated; that keeps them from all waiting on each other.
    """
    search = ctx.search
    if known.is_heavy and search.digesting:
        newest, frame = search.digesting[-1]
        if known.serial >= newest.serial:
            search.block(frame)
            return None
    instance = substitute(known.statement, binding) if binding else known.statement
    home = ctx.home(instance)
    while known not in home.visible:
        home = _next_towards(home, ctx)

    if earlier := _digested_before(home, instance):
        return earlier

    def work() -> Sign:
        if known.is_heavy:
            search.digesting.append((known, search.stack[-1]))
        try:
            return as_sign(home, known.derive(home, binding))
        finally:
            if known.is_heavy:
                search.digesting.pop()

    return attempt(home.once, "digest", instance, work)


def _digested_before(ctx: Context, instance: Formula) -> Sign | None:
    """The same relation from an outer context, if nothing learned since would rewrite it."""
    changed: frozenset[object] = frozenset()
    while not (sign := ctx.settled("digest", instance)):
        if ctx.parent is None or ctx.learns_a_density:
            return None
        changed |= ctx.newly_rewritten
        ctx = ctx.parent
    final = is_final(sign.gap) and changed.isdisjoint(heads(sign.gap))
    return sign if final and not as_fraction(sign.gap)[1] else None


def _next_towards(outer: Context, inner: Context) -> Context:
    while inner.parent is not outer:
        assert inner.parent is not None
        inner = inner.parent
    return inner


def worth_trying(ctx: Context, known: Known) -> bool:
    """For a side condition, equations and laws with sums or integrals are too much work."""
    is_plain = not known.variables and is_inequality(known)
    return is_plain or not (known.is_heavy and (ctx.in_passing or known.incidental))


def instances(ctx: Context, known: Known, targets: Iterable[Term]) -> Iterator[Sign]:
    """The instances of a known relation that may bear on the targets."""
    for binding in guesses(known.statement, known.variables, targets):
        if sign := digest(ctx, known, binding):
            yield sign


def facts_about(ctx: Context, atom: Expr) -> list[Sign]:
    """The inequalities in which the atom stands."""
    ctx = ctx.past_equations(atom)
    return attempt(ctx.once, "facts", atom, lambda: _facts_about(ctx, atom)) or []


def _facts_about(ctx: Context, atom: Expr) -> list[Sign]:
    outer = ctx.parent if ctx.home(atom) is not ctx else None
    candidates = [k for k in ctx.own if is_inequality(k)] if outer else ctx.select(is_inequality)
    found = []
    for known in candidates:
        if not known.variables:
            if not known.is_heavy or _may_turn_up(atom, known):
                found.append(digest(ctx, known, {}))
        elif not known.is_heavy:
            if isinstance(atom, Call | Builtin) and atom.label not in known.heads:
                continue
            parts = [part for side in known.statement.args for part in atoms(side)]
            bindings = [known.matching(part, atom) for part in parts if part not in known.variables]
            found += [digest(ctx, known, binding) for binding in bindings if binding]
        elif not isinstance(atom, Var) and _shares_a_part(known, atom):
            found += instances(ctx, known, [atom])
    if outer:
        found += facts_about(outer, atom)
    else:
        found += signs_of_theorems(ctx, _bounds(ctx, atom))
    return list({s.theorem.conclusion: s for s in found if s and atom in atoms(s.gap)}.values())


def _may_turn_up(atom: Expr, known: Known) -> bool:
    """Whether the atom can be in the normal form of a relation with sums or integrals."""
    is_index = isinstance(atom, Var | Call) and is_integer(atom)
    if is_index and not any(atom in atoms(side) for side in known.statement.args):
        return False
    bound = (variable for variable in atom.free if variable.name.startswith(ENGINE_MARK))
    return all(variable in known.statement.free for variable in bound)


def _shares_a_part(known: Known, atom: Expr) -> bool:
    """Whether an atom of the relation is built from the same functions as this one."""
    wanted = functions_in(atom)
    return any(
        part.label == atom.label and wanted & heads(part) and heads(part) & known.heads
        for side in known.statement.args
        for part in atoms(side)
        if type(part) is type(atom)
    )


def _bounds(ctx: Context, atom: Expr) -> Iterator[Theorem]:
    for provider in bounds.of(ctx, atom):
        try:
            yield from provider(ctx, atom)
        except Unproved:
            continue


def signs_of_theorems(ctx: Context, theorems: Iterable[Theorem]) -> list[Sign]:
    parts = [part for theorem in theorems for part in ctx.conjuncts(theorem)]
    return list(successes(lambda part: as_sign(ctx, part), parts))
