"""The normal form: a rational function of atoms that no tactic can simplify further."""

from __future__ import annotations

from conserva.engine.core.context import Context
from conserva.engine.core.equality import chain, convert, look_up, note_defined
from conserva.engine.core.knowledge import Known
from conserva.engine.core.matching import Binding, heads, match
from conserva.engine.core.polynomials import as_fraction, replace_atoms, terms_of
from conserva.engine.core.registry import defines, normalizes, proves, simplifies
from conserva.engine.core.search import Unproved, attempt
from conserva.engine.tactics.algebra.regrouping import regroup
from conserva.kernel import Theorem, rules
from conserva.kernel.definedness import defined
from conserva.kernel.rational import atoms, is_arithmetic, normal
from conserva.support.memory import memo
from conserva.terms import (
    Add,
    Aggregate,
    Binder,
    Builtin,
    Call,
    Defined,
    Derivative,
    Eq,
    Expr,
    Infinity,
    Integral,
    Limit,
    Mul,
    Number,
    Piecewise,
    Pow,
    Product,
    Recursion,
    Stieltjes,
    Sum,
    Term,
    Var,
    is_integer,
    oo,
)

_ATOMS = (Var, Call, Builtin, Pow, Sum, Product, Recursion, Integral, Stieltjes, Limit, Derivative)


@normalizes(Number, Add, Mul, Pow, rank=10)
def arithmetic(ctx: Context, term: Expr) -> Theorem | None:
    """Put each atom in normal form, and then the rational function of them."""
    if not is_arithmetic(term):
        return None
    equations = [ctx.normalize(atom) for atom in atoms(term)]
    images = {e.conclusion.lhs: e.conclusion.rhs for e in equations}
    plain = replace_atoms(term, {old: new for old, new in images.items() if old is not new})
    result = normal(plain)
    theorem = convert(ctx, ctx.by(rules.algebra, plain, result), Eq(term, result), equations)
    if merged := regroup(ctx, result):
        return chain(ctx, theorem, merged, ctx.normalize(merged.conclusion.rhs))
    return theorem


@normalizes(*_ATOMS)
def atom(ctx: Context, term: Expr) -> Theorem | None:
    """Unfold or simplify the atom; failing that, show that it is defined."""
    if is_arithmetic(term):
        return None
    return note_defined(ctx, _inherited(ctx, term) or _simplify(ctx, term))


def _simplify(ctx: Context, term: Expr) -> Theorem:
    if isinstance(term, Limit) and (step := unfold_definition(ctx, term)):
        return chain(ctx, step, ctx.normalize(step.conclusion.rhs))
    if theorem := _with_normal_arguments(ctx, term):
        return theorem
    failure = None
    for tactic in (unfold_definition, *simplifies.of(ctx, term)):
        try:
            if (step := tactic(ctx, term)) and step.conclusion.rhs is not term:
                return chain(ctx, note_defined(ctx, step), ctx.normalize(step.conclusion.rhs))
        except Unproved as unproved:
            failure = failure or unproved
    if Defined(term) in defined(term):
        try:
            ctx.remember(look_up(ctx, Defined(term)) or defines.first(ctx, term))
        except Unproved as unproved:
            raise failure or Unproved(Defined(term)) from unproved
    return ctx.by(rules.algebra, term, attempt(normal, term) or term)


def _with_normal_arguments(ctx: Context, term: Expr) -> Theorem | None:
    """Normalize the arguments that are under no binder, and go on from there if any changed."""
    outer = [arg for arg in term.args[term.scoped :] if not isinstance(arg, (Infinity, Number))]
    if not outer:
        return None
    equations = [ctx.normalize(arg) for arg in outer]
    images = {e.conclusion.lhs: e.conclusion.rhs for e in equations}
    if isinstance(term, Sum | Product):
        images = {old: new for old, new in images.items() if is_integer(new)}
    args = [arg if n < term.scoped else images.get(arg, arg) for n, arg in enumerate(term.args)]
    tidy = term.with_args(tuple(args))
    if tidy is term:
        return None
    if isinstance(term, Binder) and (known := look_up(ctx, Defined(term))):
        convert(ctx, known, Defined(tidy), equations)
    theorem = ctx.normalize(tidy)
    return convert(ctx, theorem, Eq(term, theorem.conclusion.rhs), equations)


def _is_definition(known: Known) -> bool:
    return known.is_definition


def unfold_definition(ctx: Context, term: Expr) -> Theorem | None:
    """term = its value by the newest equation that defines it."""
    for known in ctx.select(_is_definition):
        pattern = known.statement.lhs
        if type(pattern) is not type(term) or pattern.label != term.label:
            continue
        binding: Binding = {}
        equations: list[Theorem] = []
        if not _match_arguments(ctx, known, pattern, term, binding, equations):
            continue
        theorem = attempt(known.derive, ctx, binding)
        if theorem and theorem.conclusion.rhs is not term:
            return convert(ctx, theorem, Eq(term, theorem.conclusion.rhs), equations)
    return None


def _match_arguments(
    ctx: Context,
    known: Known,
    pattern: Term,
    term: Term,
    binding: Binding,
    equations: list[Theorem],
) -> bool:
    """Match, taking a fixed argument of the pattern in its normal form."""
    for part, arg in zip(pattern.args, term.args, strict=True):
        if match(part, arg, known.variables, binding):
            continue
        if part.loose or isinstance(part, Number) or not part.free.isdisjoint(known.variables):
            return False
        equation = attempt(ctx.normalize, part)
        if not equation or equation.conclusion.rhs is not arg:
            return False
        equations.append(equation)
    return True


def _inherited(ctx: Context, term: Expr) -> Theorem | None:
    """A normal form from an outer context, if nothing learned since could take it further."""
    changed: set[object] = set()
    while ctx.parent:
        if ctx.learns_a_density:
            return None
        changed |= ctx.newly_rewritten
        ctx = ctx.parent
        if theorem := ctx.settled("normalize", term):
            value = theorem.conclusion.rhs
            unaffected = changed.isdisjoint(heads(value)) and is_final(value)
            return theorem if unaffected and not has_definition(ctx, value) else None
    return None


def has_definition(ctx: Context, value: Expr) -> bool:
    """Whether a definition may apply whose conditions did not hold before."""
    used = heads(value)
    return any(known.statement.lhs.label in used for known in ctx.select(_is_definition))


@memo
def is_final(term: Expr) -> bool:
    """Whether knowing more inequalities, or that more integrals converge, would change nothing."""
    if isinstance(term, Aggregate):
        top, below = as_fraction(term.args[0])
        whole_range = term.hi is oo if isinstance(term, Stieltjes) else isinstance(term.hi, Call)
        if isinstance(term, Integral) or below or len(terms_of(top)) > 1 or not whole_range:
            return False
        return isinstance(term.lo, Number) and is_final(top)
    if isinstance(term, Binder | Builtin | Piecewise):
        return False
    if isinstance(term, Pow) and not is_arithmetic(term):
        return False
    return all(map(is_final, term.args))


@proves(Defined)
def by_normalizing(ctx: Context, goal: Defined) -> Theorem:
    """A term that has a normal form is defined."""
    if goal not in defined(goal.term):
        return ctx.by(rules.definedness, goal.term)
    return ctx.by(rules.presupposition, ctx.remember(ctx.normalize(goal.term)).conclusion, goal)
