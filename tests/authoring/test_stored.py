"""A stored proof spares a search, and is never believed."""

import json
import sys

import pytest

from conserva import library
from conserva.authoring import stored
from conserva.authoring.citing import as_lemma, general_statements
from conserva.authoring.derivation import Derivation, result
from conserva.kernel import assume, cite, label
from conserva.kernel.certificate import dump
from conserva.terms import FALSE, Var

ID = "ayesta.kleinrock"


@pytest.fixture
def store(tmp_path, monkeypatch):
    """Stores a result and those beneath it, and leaves them as a new process would find them."""

    def fill(id):
        beneath = sorted(library.cited(id).result.uses, key=lambda each: len(uses(each)))
        lemmas = {each: as_lemma(library.cited(each).result) for each in (*beneath, id)}
        monkeypatch.setattr(stored, "FOLDER", tmp_path)
        monkeypatch.setattr(sys, "dont_write_bytecode", False)
        monkeypatch.setattr(stored, "_at_hand", {})
        for each, lemma in lemmas.items():
            stored.keep(each, lemma)
        stored._at_hand.clear()
        return tmp_path / f"{id}.json"

    return fill


def uses(id):
    return library.cited(id).result.uses


def like(id, argument):
    argument.__module__ = library.cited(id).argument.__module__
    return Derivation(id, "", None, argument)


@pytest.mark.parametrize("id", [ID, "lui.queue_length", "dps.a_limit", "gupta.p3"])
def test_the_proof_that_is_replayed_is_the_one_that_was_found(id, store):
    found = as_lemma(library.cited(id).result)
    store(id)
    (again,) = general_statements(like(id, lambda proof: pytest.fail("it was derived")))
    assert again.theorem is not found.theorem and again.parameters == found.parameters
    assert again.theorem.conclusion is found.theorem.conclusion
    assert dump([(id, again.theorem)]) == dump([(id, found.theorem)])


def without_a_premise(heading, body):
    parameters, terms, steps = json.loads(body)
    next(at for rule, _, at in reversed(steps) if rule == "congruence").pop()
    return heading, json.dumps([parameters, terms, steps])


@pytest.mark.parametrize(
    "damage",
    [
        lambda heading, body: (heading, body[: len(body) // 2]),
        lambda heading, body: ("", ""),
        lambda heading, body: (f"0{heading}", body),
        lambda heading, body: (heading, body.replace(ID, "ayesta.theorem1")),
        lambda heading, body: (heading, body.replace('"ayesta.theorem1"', f'"{ID}"')),
        without_a_premise,
    ],
    ids=["cut off", "empty", "stale", "another result", "circular", "a false step"],
)
def test_a_bad_file_is_passed_over_and_replaced(damage, store):
    file = store(ID)
    file.write_text("\n".join(damage(*file.read_text().split("\n"))))
    assert stored.recall(ID) is None
    stored.keep(ID, as_lemma(library.cited(ID).result))
    stored._at_hand.clear()
    assert stored.recall(ID) is not None


@pytest.mark.parametrize("theorem", [assume(FALSE), cite("fact.little", FALSE)])
def test_a_proof_from_anything_but_the_librarys_facts_is_passed_over(theorem, store):
    store(ID)
    stored.keep(ID, stored.Lemma(label(ID, theorem), []))
    stored._at_hand.clear()
    assert stored.recall(ID) is None


def test_a_users_derivation_is_neither_stored_nor_taken_from_the_store(store):
    file, square = store(ID), Var("x") ** 2 >= 0
    sound = file.read_text()
    ((theorem, _),) = general_statements(result(ID)(lambda proof: square))
    assert theorem.conclusion.at(Var("x")) is square.core and file.read_text() == sound


def test_nothing_is_written_where_it_may_not_be(store, tmp_path, monkeypatch):
    file, lemma = store(ID), as_lemma(library.cited(ID).result)
    monkeypatch.setattr(stored, "FOLDER", file / "under a file")
    stored.keep(ID, lemma)
    monkeypatch.setattr(stored, "FOLDER", tmp_path / "new")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    stored.keep(ID, lemma)
    assert not stored.FOLDER.exists() and stored.recall(ID) is lemma
