"""The limits on input, all far above real use. docs/claim-language.md lists them."""

from __future__ import annotations

from fractions import Fraction

from conserva.syntax.tree import Unreadable

FILE_BYTES = 4_000_000  # with all that a manuscript includes
FORMULA_LENGTH = 50_000  # characters of a statement, or tokens of a display
NESTING = 50  # brackets, powers and operators inside each other
LITERAL_DIGITS = 1_000
VALUE_DIGITS = 4_000  # of any number that exact arithmetic would have to hold
EXPONENT = 10_000
FACTORIAL = 1_000
DERIVATIVE_ORDER = 20
INTEGRALS = 500  # side by side in a LaTeX formula
PLACES = 100_000  # or servers
CLASSES = 1_000
TERM_DEPTH = 150  # with every definition written out
TERM_SIZE = 500_000
MACRO_EXPANSIONS = 10_000  # in one display
INPUT_DEPTH = 20
INPUT_FILES = 1_000


class OverLimit(Unreadable):
    """Input past a limit. Even in a manuscript, it stops the reading."""


def require(amount: float, limit: int, what: str, at: int) -> None:
    if amount > limit:
        raise OverLimit(f"{what} is over the limit of {limit:,}", at)


def exact_number(text: str, at: int) -> Fraction:
    """The exact value of a decimal literal."""
    digits, _, exponent = text.lower().partition("e")
    require(len(text), LITERAL_DIGITS, "the number of digits", at)
    require(len(digits) + abs(int(exponent or 0)), LITERAL_DIGITS, "the number of digits", at)
    return Fraction(text)
