"""What a page is made of, in no format: words, mathematics, references and displays."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from conserva.rendering.escaping import name_to_latex
from conserva.rendering.line_breaking import Row


@dataclass(frozen=True)
class Math:
    """LaTeX that is set in running text."""

    tex: str


@dataclass(frozen=True)
class Ref:
    """A cross-reference, such as "Lemma 3.1" or, with no kind, the equation "(4)"."""

    label: str
    number: str
    kind: str = ""
    bare: bool = False  # the number alone

    @property
    def text(self) -> str:
        if self.bare:
            return self.number
        return f"{self.kind} {self.number}" if self.kind else f"({self.number})"


@dataclass(frozen=True)
class Cite:
    """A place in the work with this number in the list of references."""

    key: str
    number: int
    place: str = ""

    @property
    def text(self) -> str:
        return f"[{self.number}, {self.place}]" if self.place else f"[{self.number}]"


@dataclass(frozen=True)
class Reason:
    """Words beside a row. With a `width`, in points, they are wrapped to it."""

    words: Phrase
    row: int
    width: int = 0


@dataclass(frozen=True)
class Block:
    """A formula or a calculation, in rows. `source` is its LaTeX on one line."""

    rows: tuple[Row, ...]
    source: str
    reasons: tuple[Reason, ...] = ()
    number: Ref | None = None


@dataclass(frozen=True)
class Display:
    """Blocks that are displayed together. One of several has a reason at its last row alone."""

    blocks: tuple[Block, ...]


Piece: TypeAlias = str | Math | Ref | Cite | Display
Phrase: TypeAlias = tuple[Piece, ...]

# A lone letter that is no English word, or a differential; M/G/1, e.g. and a_b are left alone.
_VARIABLE = re.compile(
    r"""(?<![A-Za-z0-9_\\'’&#%<.À-ɏ-])(?<![A-Z]/)
    (?: (?P<indexed> [A-Za-zα-ω] _ (?: [ijklp0-9] | [A-Z]{2,} ))
      | (?P<mean> E(?=\[) )
      | d[xtuF] | [b-zB-HJ-Z] | [aAI](?=\() )
    (?![A-Za-z0-9_\\&#%>\u0300-\u036fÀ-ɏ] | ['’.][A-Za-z] | /[A-Z]+/ )""",
    re.VERBOSE,
)


def prose(text: str) -> Phrase:
    """Plain text, with the letters that stand for quantities set as mathematics."""
    pieces: list[Piece] = []
    position = 0
    for found in _VARIABLE.finditer(text):
        tex = r"\mathbb{E}" if found["mean"] else found[0]
        pieces += [
            text[position : found.start()],
            Math(name_to_latex(tex) if found["indexed"] else tex),
        ]
        position = found.end()
    return tuple(filter(None, [*pieces, text[position:]]))


def joined(phrases: Iterable[Phrase], between: str = ", ") -> Phrase:
    return tuple(piece for phrase in phrases for piece in (between, *phrase))[1:]


def listed(phrases: Sequence[Phrase]) -> Phrase:
    """a, b and c; with a comma before the "and" if the items are long."""
    if len(phrases) < 2:
        return joined(phrases)
    long = any(" " in piece for each in phrases for piece in each if isinstance(piece, str))
    return (*joined(phrases[:-1]), ", and " if long else " and ", *phrases[-1])


def capitalized(phrase: Phrase) -> Phrase:
    first, *rest = phrase or ("",)
    plain = isinstance(first, str) and first[:1].isascii()
    return (first[:1].upper() + first[1:], *rest) if plain and isinstance(first, str) else phrase


def label_for(prefix: str, id: str) -> str:
    """A label that LaTeX and HTML both take, and that no other id has."""
    return f"{prefix}:" + re.sub(r"[^A-Za-z0-9_.]", lambda found: f"-{ord(found[0]):x}-", id)
