"""The way in: a file or a text, through `syntax` and `meaning`, to a document of problems."""

from __future__ import annotations

from functools import partial
from pathlib import PurePath

from conserva.meaning.context import Definition
from conserva.meaning.document import Document, Kind, Step, carry_out
from conserva.support.recall import Recall
from conserva.support.turns import exclusive
from conserva.syntax.claims.parser import parse_claims
from conserva.syntax.sources import STANDARD_INPUT, Sources, load
from conserva.syntax.tree import Statement

__all__ = ["Definition", "Document", "read", "read_text"]

_KINDS: dict[str, Kind] = {".tex": "tex", ".ltx": "tex", ".md": "md", ".markdown": "md"}
_NOTEBOOK = ".ipynb"


def read(
    path: str | PurePath,
    strict: bool = False,
    sources: Sources | None = None,
    recall: Recall | None = None,
) -> Document:
    """A claim file, a `.tex`, `.md` or `.ipynb` manuscript, or standard input for `-`.

    With `strict`, a manuscript without annotations is read as one with them: as a claim file.
    Empty `sources` are filled with the files that it draws on, even if they cannot be read.
    `recall` keeps the work for the next reading, after an edit.
    """
    name = STANDARD_INPUT if str(path) == "-" else str(path)
    return read_text(load(str(path)), name, None, strict, sources, recall)


@exclusive
def read_text(
    text: str,
    file: str = "<text>",
    kind: Kind | None = None,
    strict: bool = False,
    sources: Sources | None = None,
    recall: Recall | None = None,
) -> Document:
    """The same for text. Unless it is given, the kind follows from the file's name and the text."""
    sources = sources or Sources()
    if kind is None and file.lower().endswith(_NOTEBOOK):
        from conserva.syntax.manuscripts.notebooks import markdown_of

        kind, source = "md", sources.add(file, *markdown_of(file, text.lstrip("\ufeff")))
    else:
        kind, source = kind or _kind_of(file, text), sources.add(file, text)
    with sources.locating_errors():
        if kind != "claim":
            return _manuscript(file, kind, sources, strict, recall)
        steps: list[Step] = [partial(carry_out, each) for each in parse_claims(source)]
    return Document(file, kind, sources, steps)


def _manuscript(
    file: str, kind: Kind, sources: Sources, strict: bool, recall: Recall | None
) -> Document:
    from conserva.meaning.links import problems_of
    from conserva.syntax.manuscripts.items import Display, MissingFile, Moved, Unread
    from conserva.syntax.manuscripts.scanning import read_manuscript

    items = read_manuscript(sources, kind == "md", recall)
    if not strict and not any(isinstance(each, Statement) for each in items):
        from conserva.meaning.refereeing.referee import Manuscript

        warnings = [(sources.place(i.at), i.reason) for i in items if isinstance(i, MissingFile)]
        found = [each for each in items if not isinstance(each, MissingFile)]
        manuscript = Manuscript(found, recall or Recall())
        return Document(file, kind, sources, [manuscript.problems], True, warnings)
    if any(isinstance(each, Moved) for each in items):  # this reading names every position
        del sources.files[1:]
        return _manuscript(file, kind, sources, strict, None)
    steps: list[Step] = [
        partial(carry_out, each) if isinstance(each, Statement) else partial(problems_of, each)
        for each in items
        if isinstance(each, Statement | Display | Unread)
    ]
    return Document(file, kind, sources, steps)


def _kind_of(file: str, text: str) -> Kind:
    suffix = PurePath(file).suffix.lower()
    if suffix in _KINDS or suffix == ".claim":
        return _KINDS.get(suffix, "claim")
    if "<!-- conserva:" in text:
        return "md"
    return "tex" if "\\documentclass" in text or "% conserva:" in text else "claim"
