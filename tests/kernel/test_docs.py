"""The pages on trust and certificates say what the kernel does."""

import re
from pathlib import Path

from conserva.kernel.certificate import KINDS
from conserva.kernel.certificate_reader import replay
from conserva.kernel.theorem import RULES, STRUCTURAL

DOCS = Path(__file__).parents[2] / "docs"


def test_every_rule_is_listed():
    page = (DOCS / "trust.md").read_text(encoding="utf-8")
    assert [name for name in (*STRUCTURAL, *RULES) if f"`{name}`" not in page] == []


def test_every_kind_of_term_is_described_and_the_example_holds():
    page = (DOCS / "architecture.md").read_text(encoding="utf-8")
    assert [kind for kind in KINDS if f"`{kind}`" not in page] == []
    [(_, theorem)] = replay(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    assert repr(theorem.conclusion) == "a = a"
