"""A manuscript that is checked again after an edit gives what a first check of it gives."""

import os
import signal

import pytest

from conserva.checking import documents
from conserva.cli import proofreading
from conserva.cli.output import link_entry
from conserva.cli.proofreading import Proofreader
from conserva.reading import read
from conserva.support.recall import Recall

ROOT = r"""\newcommand{\two}{2}

\input{part}

Let $w = a + b$.

Then \[ \two w = 2a + 2b \]

and \[ 2f(a + b) = f(a + b) + f(b + a) . \]

With $\lfloor c \rfloor = d$,

\[ u = c + 2d = 2c + d \]

\[ z + y = 3y \]

\[ = y + 2y \]

The end.
"""
PART = "Let $z = 2y$.\n\nIt is short.\n"
NOTES = "# One\n\nLet $w = a + b$.\n\n$$\n2w = 2a + 2b\n$$\n\n- So\n\n$$ w - a = b $$\n"


def shown(result):
    return link_entry(result, as_json=True).content


class Session:
    """Counts the links that are handed to workers."""

    def __init__(self, reader, recall, monkeypatch):
        self.reader, self.recall, self.judged = reader, recall, 0
        hear = reader._hear

        def counting(worker):
            self.judged += 1
            hear(worker)

        monkeypatch.setattr(reader, "_hear", counting)

    def check(self, path):
        self.recall.begin_round()
        self.judged = 0
        return [each for _, each in self.reader.judged(read(path, recall=self.recall))]


@pytest.fixture
def session(monkeypatch):
    with Proofreader(recall := Recall(), shown, 120, with_proofs=True) as reader:
        yield Session(reader, recall, monkeypatch)


def afresh(path):
    return [shown(result) for _, result in documents.judged(read(path), 120, narrate=False)]


@pytest.mark.parametrize(
    ("file", "old", "new", "judged"),
    [
        ("root.tex", r"\input", "Some\nmore words.\n\n\\input", 0),
        ("part.tex", "Let", "\n\nLet", 0),
        ("root.tex", "w = a + b", "w = a - b", 1),
        ("root.tex", "3y \\]\n", "3y \\]\n\n\n", 0),
        ("root.tex", "{2}", "{3}", 1),
        ("root.tex", "2a + 2b", "2a + 3b", 1),
        ("root.tex", "Let $w", "Show that $w", 1),
        ("root.tex", r"\lfloor c \rfloor = d", "c", 2),
        ("part.tex", "2y", "3y", 2),
        ("part.tex", "It is short.", "Here $f(x) = 1$.", 1),
        ("notes.md", "# One", "Words.\n\n# One", 0),
        ("notes.md", "a + b$.", "a + 2b$.", 2),
    ],
)
def test_an_edit_is_followed(session, tmp_path, file, old, new, judged):
    for name, text in {"root.tex": ROOT, "part.tex": PART, "notes.md": NOTES}.items():
        (tmp_path / name).write_text(text)
    path, edited = tmp_path / file.replace("part", "root"), tmp_path / file
    before = session.check(path)
    edited.write_text(edited.read_text().replace(old, new, 1))
    assert before != session.check(path) == afresh(path) and session.judged == judged


def test_an_annotation_that_is_added_keeps_its_lines(session, tmp_path):
    (path := tmp_path / "notes.md").write_text(NOTES)
    session.check(path)
    path.write_text("<!-- conserva: assume a > 0 -->\n\n" + NOTES)
    again = read(path, recall=session.recall)
    assert [each.place for each in again] == [each.place for each in read(path)]


def test_scouts_change_no_result(session, tmp_path, monkeypatch):
    """The guess that a first link is a premise is wrong for every other one here."""
    monkeypatch.setattr(proofreading, "SHORTEST_STRETCH", 2)
    monkeypatch.setattr(session.reader, "_most_scouts", 2)
    steps = (rf"\[ w = {n}a \] \[ w + a = {n + 1}a = a + {n + n % 2}a \]" for n in range(2, 12))
    (path := tmp_path / "paper.tex").write_text("\n\n".join(steps))
    assert session.check(path) == afresh(path) and len(session.reader._workers) == 3


def test_a_worker_that_dies_costs_one_link(session, tmp_path, monkeypatch):
    settle = documents.settle_link

    def dying(link, *options):
        if "b" in repr(link.relation):
            os.kill(os.getpid(), signal.SIGALRM)
        return settle(link, *options)

    monkeypatch.setattr(documents, "settle_link", dying)
    (path := tmp_path / "paper.tex").write_text(r"\[ b + b = 2b \] \[ a + a = 2a \]")
    first, second = session.check(path)
    assert "no answer in 120 s" in first["explanation"] and second["verdict"] == "proved"
