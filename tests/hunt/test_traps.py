"""The claims of traps.cases get no wrong verdict. With CONSERVA_HUNT > 1 the search is in full."""

from pathlib import Path

import pytest
from effort import HUNT
from hunt.corpus import cases_in

from conserva.checking import check, claims
from conserva.errors import InputError
from conserva.refuting import refuter

ALLOWED = {
    "not-proved": ("refuted", "unknown", "error"),
    "not-refuted": ("proved", "unknown"),
    "error": ("error",),
}


def traps():
    for name, expected, text in cases_in(Path(__file__).with_name("traps.cases")):
        yield pytest.param(expected, text, id=name)


@pytest.mark.parametrize(("expected", "text"), list(traps()))
def test_the_last_verdict_is_not_wrong(expected, text, monkeypatch):
    monkeypatch.setenv("CONSERVA_DEBUG", "1")
    if HUNT <= 1:
        monkeypatch.setattr(claims, "LONG_SEARCH", 4_000)
        monkeypatch.setattr(refuter, "REFUTATION_STEPS", 4_000)
    try:
        verdict = check(text, timeout=None)[-1].verdict
    except InputError:
        verdict = "error"
    assert verdict in ALLOWED[expected]
