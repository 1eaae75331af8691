"""What a manuscript is made of, once it has been scanned."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from conserva.syntax.latex.tokens import Token
from conserva.syntax.manuscripts.chains import Chain, split_inline
from conserva.syntax.tree import Statement


@dataclass(frozen=True)
class Lead:
    """The words before a formula: all those of its sentence, and those since the last formula."""

    words: str
    latest: str


@dataclass(frozen=True, eq=False)
class Display:
    chains: Sequence[Chain]
    lead: Lead


@dataclass(frozen=True, eq=False)
class Inline:
    """A formula in running text, with its macros expanded. It is parsed only if it is wanted."""

    tokens: Sequence[Token]
    lead: Lead

    @cached_property
    def chains(self) -> Sequence[Chain]:
        return split_inline(self.tokens)


@dataclass(frozen=True)
class FullStop:
    """The end of a sentence that has formulas, with the words after the last of them."""

    words: str


@dataclass(frozen=True)
class Moved:
    """The items after it were scanned before an edit, and now stand so much further on."""

    by: int


@dataclass(frozen=True)
class Boundary:
    """The start of a section or a frame, or either end of an exercise, an example or a theorem."""

    kind: Literal["section", "opening", "closing"]
    name: str = ""


@dataclass(frozen=True)
class Unread:
    """A display or a file that cannot be read at all."""

    reason: str
    at: int


@dataclass(frozen=True)
class MissingFile(Unread):
    pass


Item = Statement | Display | Inline | FullStop | Moved | Boundary | Unread
