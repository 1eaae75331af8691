"""The true claims that the other tests have, as claim files."""

import re
from pathlib import Path

from engine import test_distributions, test_elementary, test_integrals, test_limits, test_sums

TESTS = Path(__file__).parents[1]


def cases_in(path):
    """The name, the expected answer and the text of each case."""
    parts = re.split(r"^--- ([\w-]+): (.+)\n", path.read_text("utf-8"), flags=re.M)[1:]
    return list(zip(parts[::3], parts[1::3], parts[2::3], strict=True))


def written_claims():
    """Those with a `find` are left out, since what they mean hangs on the engine's answer.

    So are those with a rank, for which the judge has no formula.
    """
    for path in sorted((TESTS / "cases").glob("*.cases")):
        for _, expected, text in cases_in(path):
            if expected == "proved" and not re.search(
                r"^(find|compute|discipline rank)\b", text, re.M
            ):
                yield text.strip()
    for setting, claim in _engine_claims():
        yield "\n".join([*filter(None, setting.split(";; ")), f"claim {claim}"])


def _engine_claims():
    for module in (test_distributions, test_integrals, test_sums):
        for setting, claim, true, _ in module.CLAIMS:
            yield setting.format(true), claim.format(true)
    for given, claim, _ in test_elementary.PAIRS:
        yield _assuming(given), claim
    for given, _, claim in test_elementary.RANGES + test_limits.CONDITIONAL:
        yield _assuming(given), claim
    for given, body, where, value, _ in test_limits.LIMITS:
        yield _assuming(given), f"Limit({body}, {where}) = {value}"


def _assuming(relations):
    return ";; ".join(f"assume {each}" for each in relations.split(", ") if each)
