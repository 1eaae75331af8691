"""Claim files with their expected answers. Each stands under a line `--- NAME: EXPECTED`."""

import re
from pathlib import Path

import pytest

from conserva.checking import check
from conserva.errors import InputError


def read_cases():
    for path in sorted(Path(__file__).parent.glob("*.cases")):
        parts = re.split(r"^--- ([\w-]+): (.+)\n", path.read_text("utf-8"), flags=re.M)[1:]
        for name, expected, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            yield pytest.param(expected, text, id=name)


@pytest.mark.parametrize(("expected", "text"), list(read_cases()))
def test_the_last_result_is_as_expected(expected, text, monkeypatch):
    monkeypatch.setenv("CONSERVA_DEBUG", "1")
    try:
        last = check(text, timeout=None)[-1]
    except InputError as error:
        assert expected in ("error", "not-proved"), error
        assert error.line > 0
        return
    if expected.startswith("value "):
        digits = expected.split()[1]
        slack = 0.5 * 10 ** -len(digits.partition(".")[2])
        assert last.value == pytest.approx(float(digits), abs=slack)
        return
    allowed = {
        "holds": ("proved", "conditional"),
        "not-proved": ("refuted", "conditional", "unknown"),
    }
    assert last.verdict in allowed.get(expected, (expected,)), last.explanation
    assert (last.counterexample is not None) == (last.verdict == "refuted")
    assert bool(last.open_conditions) == (last.verdict == "conditional")
