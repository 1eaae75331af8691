"""LaTeX as TeX sees it: a stream of tokens, from which a macro takes its arguments."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pylatexenc import latexwalker, macrospec

from conserva.syntax.tree import Unreadable

SPACE = " "
PARAGRAPH = "\\par"
_NO_SPECIALS = macrospec.LatexContextDb()
_SIGNIFICANT_IN_PROSE = re.compile(r"[\\%$]")


class Token(NamedTuple):
    r"""A character, a `\macro`, a `\begin{name}` or `\end{name}`, a `%comment`, `$` or `$$`."""

    text: str
    at: int
    final: bool = False  # \let has fixed its meaning, so it is not expanded


def spelled(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in tokens)


class Stream:
    """The tokens of a text whose first character is at `start`, after any that were put back."""

    def __init__(self, text: str = "", start: int = 0) -> None:
        self.text = text
        self.start = start
        self.offset = 0
        self._walker = latexwalker.LatexWalker(text, latex_context=_NO_SPECIALS) if text else None
        self._pending: list[Token] = []

    @classmethod
    def of(cls, tokens: Sequence[Token]) -> Stream:
        stream = cls()
        stream.put_back(tokens)
        return stream

    @property
    def pending(self) -> int:
        return len(self._pending)

    def put_back(self, tokens: Sequence[Token]) -> None:
        self._pending.extend(reversed(tokens))

    def append(self, tokens: Sequence[Token]) -> None:
        """After all that were put back."""
        self._pending[:0] = reversed(tokens)

    def drop_pending(self) -> None:
        self._pending.clear()

    def take(self) -> Token | None:
        return self._pending.pop() if self._pending else self._read()

    def take_visible(self) -> Token | None:
        token = self.take()
        while token is not None and (token.text == SPACE or token.text.startswith("%")):
            token = self.take()
        return token

    def peek(self) -> str:
        """The text of the next visible token; nothing at the end."""
        skipped = []
        while (token := self.take()) is not None:
            skipped.append(token)
            if token.text != SPACE and not token.text.startswith("%"):
                break
        self.put_back(skipped)
        return "" if token is None else token.text

    def accept(self, *texts: str) -> Token | None:
        return self.take_visible() if self.peek() in texts else None

    def argument(self, owner: Token) -> list[Token]:
        """One token, or the tokens in a pair of braces."""
        token = self.take_visible()
        if token is None or token.text == "}":
            raise Unreadable(f"{owner.text} lacks an argument", owner.at)
        return self._until("}", token) if token.text == "{" else [token]

    def option(self) -> list[Token] | None:
        """The tokens of an optional argument, if there is one."""
        opener = self.accept("[")
        return None if opener is None else self._until("]", opener)

    def _until(self, closer: str, opener: Token) -> list[Token]:
        tokens, depth = list[Token](), 0
        while (token := self.take()) is not None:
            if token.text == closer and not depth:
                return tokens
            depth += {"{": 1, "}": -1}.get(token.text, 0)
            if not token.text.startswith("%"):
                tokens.append(token)
        raise Unreadable(f"this {opener.text} is never closed", opener.at)

    def skip_to(self, pattern: re.Pattern[str]) -> None:
        """Pass over text that is not to be read, up to and with the pattern."""
        match = pattern.search(self.text, self.offset)
        self.offset = len(self.text) if match is None else match.end()

    def skip_prose(self, end: int) -> str:
        """Pass over plain text up to the offset `end` at most, and give it."""
        begin = self.offset
        if not self._pending and begin < end:
            match = _SIGNIFICANT_IN_PROSE.search(self.text, begin, end)
            self.offset = match.start() if match else end
        return self.text[begin : self.offset]

    def _read(self) -> Token | None:
        begin, at = self.offset, self.start + self.offset
        if self._walker is None or begin >= len(self.text):
            return None
        if self.text[begin].isspace():
            self.skip_to(re.compile(r"\s+"))
            return Token(PARAGRAPH if self.text.count("\n", begin, self.offset) > 1 else SPACE, at)
        if self.text[begin] not in "\\%$":
            self.offset += 1
            return Token(self.text[begin], at)
        try:
            token = self._walker.get_token(begin)
        except latexwalker.LatexWalkerError:
            self.offset += 1
            return Token(self.text[begin], at)
        text = self.text[begin : begin + token.len]
        if token.tok == "comment":
            text = f"%{token.arg}"
        elif token.tok == "macro":
            text = text[: 1 + len(token.arg)]
        self.offset += max(len(text), 1)
        if token.tok.endswith("_environment"):
            text = re.sub(r"\s", "", text)
        return Token(text or self.text[begin], at)
