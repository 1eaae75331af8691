"""What users stored with the second release. These files are never changed or made again."""

import gzip
from pathlib import Path

import pytest
from click.testing import CliRunner

import conserva
from conserva.cli import main

STORED = Path(__file__).parent / "release-2"
CLAIMS = {"chains": 10, "ranks": 6}


@pytest.mark.parametrize("name", CLAIMS)
def test_a_claim_file_keeps_its_meaning(name):
    results = conserva.check(STORED / f"{name}.claim", timeout=None)
    assert [result.verdict for result in results] == ["proved"] * CLAIMS[name]


@pytest.mark.parametrize("name", CLAIMS)
def test_its_certificate_verifies(name, tmp_path):
    certificate = tmp_path / f"{name}.json"
    certificate.write_bytes(gzip.decompress((STORED / f"{name}.json.gz").read_bytes()))
    done = CliRunner().invoke(main, ["verify", str(certificate)])
    assert done.exit_code == 0
    assert done.output.endswith(f"{CLAIMS[name]} of {CLAIMS[name]} verified\n")


def test_a_manuscript_keeps_its_verdicts():
    results = conserva.check(STORED / "unedited.tex", timeout=None)
    found = [(result.line, result.verdict) for result in results]
    assert found == [(8, "proved"), (9, "refuted"), (12, "proved")]
