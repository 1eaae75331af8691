"""The opaque quantities of a manuscript: its symbols, and the values of its functions."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

from conserva.printing.latex.formulas import to_latex
from conserva.support.memory import memo
from conserva.terms import Call, Expr, Named, Signature, Term, Var, subterms

MOST_ARGUMENTS = 9
RATES = ("lambda", "mu", "rho")
PROBABILITIES = ("p", "P", "pi", "q")


def entry(
    name: str, indices: Sequence[Expr], arguments: Sequence[Expr], is_whole: bool = False
) -> Expr:
    """name[i, j](x, y). An index is an argument too, since it need not be whole."""
    signature = _signature(name, len(indices), len(arguments), is_whole)
    return Call.make(signature, (*indices, *arguments))


@memo
def _signature(name: str, indices: int, arguments: int, is_whole: bool) -> Signature:
    places = [f"#{n + 1}" for n in range(indices + arguments)]
    below, beside = ", ".join(places[:indices]), ", ".join(places[indices:])
    bracket, letter = f"({beside})" * bool(beside), to_latex(Var(name))
    text = name + f"[{below}]" * bool(below) + bracket
    tex = (f"{{{letter}}}_{{{below}}}" if below else letter) + bracket
    return Signature(name + "_" * indices, "a" * len(places), is_whole, tex, text)


def letter_of(term: Term) -> str:
    """The letter that a quantity is written with, without its scripts; nothing for other terms."""
    if not isinstance(term, Var | Call | Named):
        return ""
    name = term.name if isinstance(term, Var) else term.label.name
    return "" if "[" in name else re.split(r"[_^']", name)[0]


def quantities(*terms: Term) -> dict[Expr, None]:
    """Those that the terms mean, in the order in which they are written."""
    parts = (part for term in terms for part in subterms(term.core))
    return dict.fromkeys(part for part in parts if isinstance(part, Var | Call))


@memo(most=4096)
def kinds(*terms: Term) -> frozenset[Hashable]:
    """The same, with all the values of one function counted as one."""
    return frozenset(each.label for each in quantities(*terms))
