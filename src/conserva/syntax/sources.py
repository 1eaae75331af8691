"""Files as people save them, and places in them."""

from __future__ import annotations

import codecs
import re
import sys
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from conserva.errors import InputError
from conserva.records.problems import Place
from conserva.syntax import limits
from conserva.syntax.tree import Unreadable

STANDARD_INPUT = "<stdin>"
_EXCERPT_LENGTH = 400
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def load(path: str) -> str:
    """The text of a file, or of standard input for `-`."""
    name = STANDARD_INPUT if path == "-" else path
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read this file: {reason.lower()}", name, 1, 1) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is over the limit of {limits.FILE_BYTES:,} bytes", name, 1, 1)
    text = decode(data)
    if "\0" in text or data.startswith((b"%PDF", b"{\\rtf")):
        raise InputError("this is not a plain text file; save it as UTF-8 text", name, 1, 1)
    return text


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, or else Windows-1252."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if 4 * data[start::2].count(0) > len(data):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


class Source(NamedTuple):
    """One file. Its first character is at the position `start`."""

    file: str
    text: str
    start: int
    line_starts: list[int]


class Sources:
    """The files of one document, laid end to end so that one number is a position in any."""

    def __init__(self) -> None:
        self.files: list[Source] = []
        self.sought: list[str] = []  # where included files were looked for, found or not

    def add(self, file: str, text: str, line_starts: list[int] | None = None) -> Source:
        """`line_starts` are for a text that was taken out of its file."""
        text = re.sub("\r*\n|[\r\x85\u2028\u2029]", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
        start = self.files[-1].start + len(self.files[-1].text) + 1 if self.files else 0
        if start + len(text) > limits.FILE_BYTES:
            message = f"the document is over the limit of {limits.FILE_BYTES:,} bytes"
            raise InputError(message, file, 1, 1)
        line_starts = line_starts or [0, *(match.end() for match in re.finditer("\n", text))]
        self.files.append(Source(file, text, start, line_starts))
        return self.files[-1]

    def place(self, at: int) -> Place:
        source = self.files[bisect_right(self.files, at, key=lambda source: source.start) - 1]
        line = bisect_right(source.line_starts, at - source.start)
        begin = source.line_starts[line - 1]
        column = at - source.start - begin + 1
        excerpt = source.text[begin : begin + _EXCERPT_LENGTH].partition("\n")[0]
        shown = excerpt
        if not excerpt.isprintable():
            shown = "".join(each if each.isprintable() else " " for each in excerpt)
        return Place(source.file, line, column, shown.rstrip() if column <= len(shown) + 1 else "")

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        try:
            yield
        except Unreadable as error:
            place = self.place(error.at)
            raise InputError(
                error.message, place.file, place.line, place.column, place.excerpt
            ) from None
