"""Terms as plain text, in the language of claim files."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import IntEnum
from fractions import Fraction

from conserva.printing.layout import (
    GENERIC_DISCIPLINE,
    PLACEHOLDER,
    Context,
    class_of,
    divisor,
    factors_of,
    pieces_of,
    split_sign,
    without_first_powers,
)
from conserva.printing.naming import (
    equations_of,
    expectation_body,
    is_at_its_variable,
    opened,
    short_name,
    variables_of,
    with_names,
)
from conserva.printing.sentences import Chain, IndexRange, Interval, Piece, sentence
from conserva.support.memory import memo
from conserva.terms.base import Term, subterms
from conserva.terms.binders import Aggregate, Derivative, Lambda, Limit, Stieltjes
from conserva.terms.constructs import Piecewise, Product, Recursion
from conserva.terms.expressions import (
    Add,
    Builtin,
    Call,
    Expr,
    Infinity,
    Mul,
    Named,
    Number,
    Pow,
    Random,
    Var,
)
from conserva.terms.formulas import TRUE, Formula, Predicate

_SIDES = {1: ", '+'", -1: ", '-'", 0: ", '+-'"}


class _Binding(IntEnum):
    """How tightly a piece of text holds together."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


@memo(most=8192)
def to_text(term: Term, single_class: bool = False, discipline: Expr | None = None) -> str:
    """The term as a claim file has it, in the order in which it was built.

    With `single_class` the class index 1 is left out, and `discipline` goes without saying.
    """
    printer, term = _Printer(Context(single_class, discipline)), with_names(term)
    if isinstance(term, Formula):
        return printer.said(term)
    if isinstance(term, Lambda):
        variables = variables_of(term)
        return f"({printer.listed(variables)}) -> {printer.text(term.at(*variables))}"
    assert isinstance(term, Expr)
    return printer.text(term)


class _Printer:
    def __init__(self, context: Context) -> None:
        self.context = context

    def said(self, formula: Formula) -> str:
        return "".join(map(self.piece, sentence(formula)))

    def piece(self, piece: Piece) -> str:
        match piece:
            case str():
                return piece
            case Chain(start, links):
                return self.text(start) + "".join(f" {op} {self.text(side)}" for op, side in links)
            case IndexRange(index, lo, hi):
                return f" for {self.text(lo)} <= {index.name} <= {self.text(hi)}"
            case Interval():
                return f"({self.listed(piece)})"
            case Predicate():
                return self.symbol(piece)
        return self.text(piece)

    def text(self, term: Expr, needed: _Binding = _Binding.SUM) -> str:
        text, binding = self.compound(term)
        return text if binding >= needed else f"({text})"

    def listed(self, terms: Iterable[Expr]) -> str:
        return ", ".join(map(self.text, terms))

    def compound(self, term: Expr) -> tuple[str, _Binding]:
        negative, size = split_sign(term)
        if negative:
            return "-" + self.text(size, _Binding.PRODUCT), _Binding.SUM
        if isinstance(term, Mul) or divisor(term) is not None:
            return self.product(factors_of(term)), _Binding.PRODUCT
        match term:
            case Number(value):
                return str(value), _Binding.ATOM if value.denominator == 1 else _Binding.PRODUCT
            case Add():
                return self.sum(term), _Binding.SUM
            case Pow(base, Number(value)) if value == Fraction(1, 2):
                return f"sqrt({self.text(base)})", _Binding.ATOM
            case Pow(base, exponent):
                parts = self.text(base, _Binding.ATOM), self.text(exponent, _Binding.ATOM)
                return "^".join(parts), _Binding.POWER
        return self.atom(term), _Binding.ATOM

    def sum(self, term: Add) -> str:
        text = self.text(term.args[0])
        for negative, size in map(split_sign, term.args[1:]):
            text += (" - " if negative else " + ") + self.text(size, _Binding.PRODUCT)
        return text

    def product(self, factors: tuple[Expr, ...]) -> str:
        text = ""
        for factor in factors:
            if (below := divisor(factor)) is not None:
                text = f"{text or 1}/{self.text(below, _Binding.POWER)}"
            elif text:
                text += "*" + self.text(factor, _Binding.POWER)
            else:
                text = self.text(factor, _Binding.PRODUCT)
        return text

    def atom(self, term: Expr) -> str:
        match term:
            case Var(name):
                return name
            case Infinity():
                return "oo"
            case Random():
                return self.text(term.law)
            case Builtin("tail", (law, size)) if class_of(law) is not None:
                return f"Fbar{self.scripts(law)}({self.text(size)})"
            case Builtin(name, args):
                return f"{name}({self.listed(args)})" if args else name
            case Call() | Named():
                return self.symbol(term)
            case Aggregate() | Product():
                return self.aggregate(term)
            case Piecewise():
                pairs = (
                    f"({self.text(value)}, {'otherwise' if where is TRUE else self.said(where)})"
                    for value, where in pieces_of(term)
                )
                return f"Piecewise({', '.join(pairs)})"
            case Recursion():
                entry, equations = equations_of(term)
                return f"Recursion({self.text(entry)}, {', '.join(map(self.said, equations))})"
            case Limit():
                variable, body = opened(term)
                side = "" if isinstance(term.point, Infinity) else _SIDES[term.side]
                return f"Limit({self.listed([body, variable, term.point])}{side})"
            case Derivative():
                variable, body = opened(term)
                point = "" if is_at_its_variable(term) else f", at={self.text(term.point)}"
                return f"Derivative({self.listed([body, variable])}{point})"
        raise TypeError(f"{type(term).__name__} has no text")

    def aggregate(self, term: Aggregate | Product) -> str:
        if (random := expectation_body(term)) is not None:
            return f"E[{self.text(random)}]"
        variable, body = opened(term)
        name = type(term).__name__
        parts = f"{self.text(body)}, ({self.listed([variable, term.lo, term.hi])})"
        if not isinstance(term, Stieltjes):
            return f"{name}({parts})"
        if class_of(term.law) is None:
            return f"{name}({parts}, {self.text(term.law)})"
        return f"{name}{self.scripts(term.law)}({parts})"

    def scripts(self, symbol: Term) -> str:
        indices, disciplines, _ = self.context.arguments(symbol)
        text = "".join("_" + self.text(each, _Binding.ATOM) for each in disciplines)
        return f"{text}[{self.listed(indices)}]" if indices else text

    def symbol(self, symbol: Term) -> str:
        bracketed = self.context.arguments(symbol).bracketed
        if not symbol.label.text:
            name = short_name(symbol.label) + self.scripts(symbol)
            return f"{name}({self.listed(bracketed)})" if bracketed else name

        def fill(place: re.Match[str]) -> str:
            if place[1] == "s":
                return self.scripts(symbol)
            argument = bracketed[int(place[1]) - 1]
            if isinstance(symbol, Predicate) and argument is GENERIC_DISCIPLINE:
                return "the discipline"
            raised = place.string[: place.start()].endswith("^")
            if raised or place.string.startswith("^", place.end()):
                return self.text(argument, _Binding.ATOM)
            is_factor = place.string.startswith("*", place.end())
            return self.text(argument, _Binding.PRODUCT if is_factor else _Binding.SUM)

        pattern = without_first_powers(symbol.label.text, bracketed)
        if any(isinstance(part, Random) for each in bracketed for part in subterms(each)):
            pattern = pattern.replace("(#1)]", " | #1]")  # Var[T(X)] would be the whole variance
        return PLACEHOLDER.sub(fill, pattern)
