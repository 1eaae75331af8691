"""The running text between formulas, as far as it shows sentences and scopes."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from conserva.syntax.manuscripts.items import Boundary, FullStop, Lead

_FULL_STOP = re.compile(
    r"(?<!\b[a-zA-Z]\.[a-z])(?<!\b[eE]q)(?<!\bcf)(?<!\bresp)[.!?][)}*_]*(?=\s|$)"
)
_CAPITAL = re.compile(r"[\s*_]*[A-Z]")
_SECTIONS = (r"\part", r"\chapter", r"\section", r"\subsection", r"\begin{frame}", r"\frame")
_SCOPING = re.compile(
    r"\\(begin|end)\{(ex(?:ercise|ample|tra|o)?|prob(?:lem)?|question|sol(?:ution|n)?|answer"
    r"|hint|proof|theorem|thm|lemma|prop(?:osition)?|cor(?:ollary)?|remark)\*?\}",
    re.IGNORECASE,
)
_LONGEST_LEAD = 400  # characters


def boundary_at(command: str) -> Boundary | None:
    if command in _SECTIONS:
        return Boundary("section")
    if found := _SCOPING.fullmatch(command):
        return Boundary("opening" if found[1] == "begin" else "closing", found[2].lower())
    return None


class Sentence(NamedTuple):
    """As far as it has been read."""

    earlier: str = ""  # its words up to its last formula
    latest: str = ""  # the text since
    after_display: bool = False


class Prose:
    """Follows the text, to say after what words each formula stands, and where sentences end."""

    def __init__(self, report: Callable[[FullStop], None]) -> None:
        self.sentence = Sentence()
        self._report = report

    def read(self, text: str) -> None:
        if self.sentence.after_display and text.strip():
            self.sentence = self.sentence._replace(after_display=False)
            if _CAPITAL.match(text):
                self.end_sentence()
        first, *others = _FULL_STOP.split(text)
        earlier, latest, after_display = self.sentence
        self.sentence = Sentence(earlier, (latest + first)[-_LONGEST_LEAD:], after_display)
        if others:
            self.end_sentence()
            self.sentence = Sentence(latest=others[-1][-_LONGEST_LEAD:])

    def end_sentence(self) -> None:
        if self.sentence.earlier:
            self._report(FullStop(self._latest_words()))
        self.sentence = Sentence()

    def formula(self, displayed: bool = False) -> Lead:
        latest = self._latest_words()
        lead = Lead(f"{self.sentence.earlier} {latest}".strip(), latest)
        self.sentence = Sentence(f"{lead.words} $"[-_LONGEST_LEAD:], "", displayed)
        return lead

    def _latest_words(self) -> str:
        return " ".join(re.findall(r"[a-z]+|[,;:]", self.sentence.latest.lower()))
