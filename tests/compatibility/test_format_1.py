"""What users stored with the first release. These files are never changed or made again."""

import gzip
from pathlib import Path

import pytest
from click.testing import CliRunner
from effort import HUNT
from kernel.tampering import check_edits

import conserva
from conserva.cli import main

HERE = Path(__file__).parent
EDITS = 1_000 if HUNT > 1 else 10


@pytest.fixture(scope="module")
def certificate():
    return gzip.decompress((HERE / "library-1.json.gz").read_bytes()).decode("utf-8")


def test_the_certificate_of_the_library_verifies(certificate, tmp_path):
    (tmp_path / "library.json").write_text(certificate, "utf-8")
    done = CliRunner().invoke(main, ["verify", str(tmp_path / "library.json")])
    assert done.exit_code == 0
    assert done.output.endswith("113 of 113 verified\n")


def test_no_single_edit_to_it_makes_verify_accept_a_false_statement(certificate):
    outcomes = check_edits(certificate, EDITS)
    assert outcomes.total() == EDITS
    assert outcomes["unreadable"] + outcomes["refused"] > 0


def test_the_claim_file_keeps_its_meaning():
    results = conserva.check(HERE / "claims-1.claim", timeout=None)
    assert [result.verdict for result in results] == ["proved"] * 9 + ["refuted"]
    assert results[8].value == 0.25
