"""The names in a rank's formula."""

from __future__ import annotations

from conserva.queueing import symbols
from conserva.queueing.model import Queue
from conserva.terms import ZERO, Expr, Integral, Mul, Named, Stieltjes, Sum, Term, oo, product


def with_load(term: Term) -> Expr | None:
    """A product that ends in λE[X], with ρ for that."""
    if not isinstance(term, Mul) or term.args[-2].label != symbols.arrival_rate.signature:
        return None
    *others, rate, mean = term.args
    load = None if term.loose else Queue()[rate.args[0]].rho
    return product([*others, load]) if load and Mul(rate, mean).core is load.core else None


def with_names(term: Expr) -> Expr:
    """λE[X] is ρ, an integral is over the age a, and one against dF over the size y."""
    if isinstance(term, Named):
        return term
    if shorter := with_load(term):
        return with_names(shorter)
    term = term.with_args(tuple(with_names(part) for part in term.args))
    if isinstance(term, Sum):
        return term.make(term.label._replace(names=("i",)), term.args)
    if not isinstance(term, Integral | Stieltjes):
        return term
    name = "a" if isinstance(term, Integral) else "" if term.args[1:3] == (ZERO, oo) else "y"
    return term.make(term.label._replace(names=(name,)), term.args)
