"""The claims of traps.cases get no wrong verdict. With CONSERVA_HUNT > 1 the search is in full."""

import os
from pathlib import Path

import pytest
from hunt.corpus import cases_in

from conserva.checking import check, claims, refuter
from conserva.errors import InputError

ALLOWED = {
    "not-proved": ("refuted", "unknown", "error"),
    "not-refuted": ("proved", "unknown"),
    "error": ("error",),
}
KNOWN_FAULTS = {
    "find-a-whole-half-of-any-integer",
    "find-a-whole-root-of-two",
    "find-half-a-class",
    "mean-does-not-vary-with-a-rate-in-its-law",
    "mean-does-not-vary-with-an-assumed-name",
    "more-service-than-the-size",
    "pareto-without-a-second-moment-in-many-classes",
    "pareto-without-a-third-moment-in-many-classes",
    "rate-does-not-vary-with-its-definition",
    "response-does-not-vary-with-an-indexed-weight",
    "response-of-a-negative-size",
    "response-of-any-real-size",
    "service-attained-within-the-size",
    "work-does-not-vary-with-a-defined-rate",
    "work-in-a-function-of-the-rate",
    "work-integrated-over-the-rate",
    "zero-in-disguise-times-an-infinite-moment",
}


def traps():
    for name, expected, text in cases_in(Path(__file__).with_name("traps.cases")):
        known = pytest.mark.xfail(name in KNOWN_FAULTS, reason="a known fault", strict=True)
        yield pytest.param(expected, text, id=name, marks=known)


@pytest.mark.parametrize(("expected", "text"), list(traps()))
def test_the_last_verdict_is_not_wrong(expected, text, monkeypatch):
    monkeypatch.setenv("CONSERVA_DEBUG", "1")
    if float(os.environ.get("CONSERVA_HUNT", "1")) <= 1:
        monkeypatch.setattr(claims, "LONG_SEARCH", 4_000)
        monkeypatch.setattr(refuter, "REFUTATION_STEPS", 4_000)
    try:
        verdict = check(text, timeout=None)[-1].verdict
    except InputError:
        verdict = "error"
    assert verdict in ALLOWED[expected]
