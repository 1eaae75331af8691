"""Formulas in pieces: take the piece that applies, or each in turn."""

from __future__ import annotations

from collections.abc import Iterator

from conserva.engine.core.context import Context
from conserva.engine.core.equality import chain, look_up, note_defined
from conserva.engine.core.matching import has_pieces
from conserva.engine.core.polynomials import as_fraction, factorization, linear_in, on
from conserva.engine.core.recognizing import switching_parts
from conserva.engine.core.registry import bounds, normalizes, proves
from conserva.engine.core.rewriting import proved_through
from conserva.engine.core.search import attempt, first_success
from conserva.engine.tactics.algebra.signs import plainly
from conserva.engine.tactics.logic.connectives import by_cases
from conserva.kernel import Theorem, rules
from conserva.kernel.rational import atoms, normal
from conserva.terms import (
    NEGATED,
    Aggregate,
    Defined,
    Eq,
    Expr,
    Formula,
    Number,
    Piecewise,
    Product,
    Relation,
    Sum,
    Term,
    Var,
    is_finite,
    is_integer,
    subterms,
)


def _outcomes(whole: Piecewise) -> tuple[Relation, Relation]:
    lhs, rhs = whole.condition.args
    return whole.condition, Relation(lhs, NEGATED[whole.label], rhs).core


def chosen(ctx: Context, whole: Piecewise) -> bool | None:
    """Whether the condition holds, if that is known."""
    outcomes = list(zip((True, False), _outcomes(whole), strict=True))
    for holds, relation in outcomes:
        if plainly(ctx, relation):
            return holds
    return next((holds for holds, r in outcomes if attempt(_checked, ctx, r)), None)


def _checked(ctx: Context, relation: Relation) -> Theorem:
    """With the effort that a side condition gets."""
    return ctx.once("condition", relation, lambda: ctx.prove(relation))


def _alternatives(ctx: Context, whole: Piecewise) -> list[Relation]:
    """The two outcomes, each in the form from which most is plain."""

    def sharpened(relation: Relation) -> Relation:
        lhs, op, rhs = relation.lhs, relation.op, relation.rhs
        if op == "!=" and plainly(ctx, rhs <= lhs):
            lhs, op, rhs = rhs, "<", lhs
        elif op == "!=" and plainly(ctx, lhs <= rhs):
            op = "<"
        if op == "<" and is_integer(lhs - rhs):
            lhs, op = lhs + 1, "<="
        is_unsolved = op == "=" and not isinstance(lhs, Var)
        if is_unsolved or (op == "<=" and plainly(ctx, rhs <= lhs)):
            return next(solved(normal(rhs - lhs)), Relation(lhs, op, rhs))
        return Relation(lhs, op, rhs)

    return [sharpened(relation) for relation in _outcomes(whole)]


def solved(gap: Expr) -> Iterator[Relation]:
    """That the gap is 0, as the value of a variable, which the normal form then puts in."""
    top = as_fraction(gap)[0]
    for variable in sorted((a for a in atoms(top) if isinstance(a, Var)), key=is_integer):
        line = linear_in(top, variable, on(variable))
        if line and isinstance(line[0], Number):
            yield Eq(variable, normal(-line[1] / line[0]))


@normalizes(Piecewise)
def the_piece_that_applies(ctx: Context, whole: Piecewise) -> Theorem:
    """Its pieces are left alone until one is chosen, since the other may be undefined."""
    holds = chosen(ctx, whole)
    if holds is None:
        if not look_up(ctx, Defined(whole)):
            by_cases(ctx, _alternatives(ctx, whole), Defined(whole), lambda c, _: _pick(c, whole))
        return ctx.by(rules.algebra, whole, attempt(normal, whole) or whole)
    step = note_defined(ctx, ctx.by(rules.piece, whole, holds))
    return chain(ctx, step, ctx.normalize(step.conclusion.rhs))


def _pick(ctx: Context, whole: Piecewise) -> Theorem:
    step = ctx.by(rules.piece, whole, bool(chosen(ctx, whole)))
    return ctx.by(rules.presupposition, step.conclusion, Defined(whole))


def _in_the_open(term: Term) -> Iterator[Piecewise]:
    """The outermost ones under no binder, and first those in a condition."""
    if isinstance(term, Piecewise):
        yield from _in_the_open(term.condition)
        yield term
    elif has_pieces(term):
        for arg in term.args[term.scoped :]:
            yield from _in_the_open(arg)


@proves(Relation, Defined, rank=12)
def piece_by_piece(ctx: Context, goal: Formula) -> Theorem | None:
    whole = next(_in_the_open(goal), None)
    if whole is None or goal is Defined(whole):
        return None

    def with_its_piece(case: Context, holds: bool) -> Theorem:
        step = case.by(rules.piece, whole, holds)
        return proved_through(case, goal, step)

    if (holds := chosen(ctx, whole)) is not None:
        return with_its_piece(ctx, holds)
    cases: list[Formula] = [*_alternatives(ctx, whole)]
    return by_cases(ctx, cases, goal, lambda case, which: with_its_piece(case, which is cases[0]))


@proves(Relation, Defined, rank=13)
def by_a_condition_under_a_binder(ctx: Context, goal: Formula) -> Theorem | None:
    """One that does not move with the bound variable picks the same piece all along the range."""
    if ctx.in_passing or not has_pieces(goal):
        return None
    for whole in subterms(goal):
        if isinstance(whole, Piecewise) and whole.loose and not whole.condition.loose:
            cases = _alternatives(ctx, whole)
            if chosen(ctx, whole) is None and ctx.assumed.isdisjoint(cases):
                return by_cases(ctx, cases, goal)
    return None


@proves(Relation, rank=86)
def by_the_pieces_of_a_hypothesis(ctx: Context, goal: Relation) -> Theorem | None:
    if ctx.in_passing:
        return None
    for stated in sorted(filter(has_pieces, ctx.assumed), key=lambda formula: formula.digest):
        for whole in _undecided(ctx, stated):
            return by_cases(ctx, _alternatives(ctx, whole), goal)
    return None


def _undecided(ctx: Context, term: Term) -> Iterator[Piecewise]:
    for whole in _in_the_open(term):
        holds = chosen(ctx, whole)
        if holds is not None:
            yield from _undecided(ctx, whole.then if holds else whole.otherwise)
        elif ctx.assumed.isdisjoint(_alternatives(ctx, whole)):
            yield whole


@bounds(Piecewise)
def sign_of_the_pieces(ctx: Context, whole: Piecewise) -> Iterator[Theorem]:
    signs = (whole > 0, whole >= 0)
    if theorem := first_success(lambda sign: piece_by_piece(ctx, sign.core), signs):
        yield theorem


def switching_points(ctx: Context, body: Expr, x: Var) -> list[tuple[Term, Expr]]:
    """Each part of the body that changes its formula as x moves, with a point at which it does."""
    found = []
    for part, switch in switching_parts(body, x):
        value = attempt(ctx.value, switch)
        lines = [linear_in(f, x, on(x)) for f, _ in factorization(value)[1]] if value else []
        found += [(part, normal(-line[1] / line[0])) for line in lines if line]
    return found


@proves(Relation, Defined, rank=85)
def by_where_the_pieces_meet(ctx: Context, goal: Formula) -> Theorem | None:
    """Take apart the cases in which a range has that point, and has it not."""
    for whole in subterms(goal):
        ranges = isinstance(whole, Sum | Product) or has_pieces(whole)
        if not (ranges and isinstance(whole, Aggregate | Product)) or whole.loose:
            continue
        x = ctx.fresh(goal, whole.label.integer)
        for _, point in switching_points(ctx, whole.at(x), x):
            for end in filter(is_finite, (whole.lo, whole.hi)):
                cases = [end <= point, point + 1 <= end if x.integer else point < end]
                cases[0] = end + 1 <= point if x.integer else cases[0]
                cases += [Eq(end, point)] * x.integer
                known = plainly(ctx, end <= point) or plainly(ctx, point <= end)
                if not known and ctx.assumed.isdisjoint(cases):
                    return by_cases(ctx, cases, goal)
    return None
