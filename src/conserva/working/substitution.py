"""Rules that put one thing for another: a formula for its quantity, the terms for a short sum."""

from __future__ import annotations

from conserva.engine.core.recognizing import is_tail
from conserva.engine.tactics.algebra.normal_form import unfold_definition
from conserva.printing.naming import MODEL_PREFIX, expectation_body, is_modelled
from conserva.printing.text import to_text
from conserva.queueing.symbols import M, density
from conserva.terms import Call, Expr, Limit, Named, Number, Pow, Random, Sum, Var, total
from conserva.working.arithmetic import without_trivia
from conserva.working.desk import Desk, Move, binders_in, shape
from conserva.working.record import origin_of, sources_of

MOST_TERMS_WRITTEN_OUT = 4
_LOAD = f"{MODEL_PREFIX}rho"


def is_model_name(term: Expr) -> bool:
    return isinstance(term, Named) and is_modelled(term)


def formula_put_in(desk: Desk, part: Expr) -> Move | None:
    """A quantity's formula, from a hypothesis, a cited law or an earlier step."""
    if not isinstance(part.core, Var | Call | Limit) or part is M:
        return None
    if isinstance(part, Named) and not is_model_name(part):
        return None
    equation = desk.ask(unfold_definition, desk.ctx, part.core)
    if equation is None or shape(equation.conclusion.rhs) is shape(part):
        return None
    origin = origin_of(desk, equation, rewritten=True) or sources_of(desk, equation)
    return Move(as_shown(desk, without_trivia(equation.conclusion.rhs)), *origin)


def as_shown(desk: Desk, formula: Expr) -> Expr:
    """A general formula in the author's style, and with no sum over a single class."""
    while desk.style.classes == 1 and (move := desk.apply(_one_class, formula)):
        formula = move.term
    return desk.style.readable(formula)


def _one_class(desk: Desk, part: Expr) -> Move | None:
    return written_out(desk, part) if isinstance(part, Sum) and part.hi is M else None


def name_opened(_: Desk, part: Expr) -> Move | None:
    if not isinstance(part, Named):
        return None
    return Move(part.body, "by definition")


def name_with_work_in_it(desk: Desk, part: Expr) -> Move | None:
    """A name that hides more than algebra."""
    return name_opened(desk, part) if isinstance(part, Named) and desk.can_simplify(part) else None


def quantity_opened(desk: Desk, part: Expr) -> Move | None:
    """A mean or a variance under a discipline, by the quantities that have formulas."""
    is_quantity = is_model_name(part) and "d" in part.label.roles
    return name_with_work_in_it(desk, part) if is_quantity else None


def named_law(desk: Desk, part: Expr) -> Move | None:
    """The tail, the density, a moment or the load, where the service time has a named law."""
    if isinstance(part, Named):
        what = "load" if part.label.name == _LOAD else ""
    elif isinstance(part, Call):
        what = "density" if part.label == density.signature else ""
    else:
        what = "tail" if is_tail(part) else "moments" if is_moment(part) else ""
    value = desk.value(part) if what and desk.can_simplify(part) else None
    if value is None or any(binders_in(value)):
        return None
    return Move(desk.style.simplest(value), f"the {what} of this service law")


def is_moment(term: Expr) -> bool:
    body = expectation_body(term)
    return isinstance(body.base if isinstance(body, Pow) else body, Random)


def written_out(desk: Desk, part: Expr) -> Move | None:
    """The terms of a sum that has few. So with the totals ρ and λ, if there is one class."""
    is_total = is_model_name(part) and desk.style.classes == 1
    whole = part.body if isinstance(part, Named) and is_total else part
    if not isinstance(whole, Sum):
        return None
    lo, hi = desk.value(whole.lo), desk.value(whole.hi)
    if not (isinstance(lo, Number) and isinstance(hi, Number)):
        return None
    if hi.value - lo.value >= MOST_TERMS_WRITTEN_OUT:
        return None
    terms = total(whole.at(n) for n in range(int(lo.value), int(hi.value) + 1))
    fixed = f"{to_text(whole.hi)} = {hi.value}"
    return Move(terms, fixed if isinstance(whole.hi, Var | Call) else "the terms written out")
