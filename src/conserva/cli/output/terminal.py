"""Standard error: progress, if a person is there to see it, and what a user's Python prints."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from itertools import count
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from conserva.cli.output.entries import Entry
    from conserva.syntax.sources import Sources

_BAR_WIDTH, _USUAL_WIDTH = 30, 80


def keeping_output_clean() -> AbstractContextManager[Any]:
    """While this lasts, what a user's Python prints goes to standard error."""
    return redirect_stdout(sys.stderr)


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar that is gone at the end. Call what it yields after each item."""
    if total < 2:
        yield lambda: None
        return
    counter = count()
    with _status_line() as show:

        def advance() -> None:
            done = next(counter)
            show(f"{label}  {_bar(done / total)}  {done}/{total}")

        advance()
        yield advance


@contextmanager
def shares(label: str) -> Iterator[Callable[[float], None]]:
    """The same for work that is not counted in items. Tell it what share is done."""
    with _status_line() as show:
        show(f"{label}  {_bar(0)}")
        yield lambda share: show(f"{label}  {_bar(share)}")


def with_progress(entries: Iterator[Entry], sources: Sources) -> Iterator[Entry]:
    """While each entry is awaited, a line says how far its document has come."""
    lengths = {each.file: each.text.count("\n") + 1 for each in sources.files}
    file, line = sources.files[0].file, 0
    for done in count():
        with _status_line() as show:
            share = line / max(lengths.get(file, 1), line)
            show(f"Checking  {_bar(share)}  {done} done, at {os.path.basename(file)}:{line or 1}")
            entry = next(entries, None)
        if entry is None:
            return
        file, line = entry.place.file, entry.place.line
        yield entry


def _bar(share: float) -> str:
    return f"[{'#' * round(share * _BAR_WIDTH):-<{_BAR_WIDTH}}]"


@contextmanager
def _status_line() -> Iterator[Callable[[str], None]]:
    stream, shown = sys.stderr, 0
    if not (stream and stream.isatty()):
        yield lambda text: None
        return

    def show(text: str) -> None:
        nonlocal shown
        # A line that wrapped could not be erased.
        text = text[: (os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH) - 1]
        stream.write(f"\r{text:<{shown}}\r")
        stream.flush()
        shown = len(text)

    try:
        yield show
    finally:
        show("")
