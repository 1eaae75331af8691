"""What users stored about birth–death queues. These files are never changed or made again."""

import gzip
from pathlib import Path

from click.testing import CliRunner

import conserva
from conserva.cli import main

STORED = Path(__file__).parent / "release-2"


def test_the_claim_file_keeps_its_meaning():
    results = conserva.check(STORED / "chains.claim", timeout=None)
    assert [result.verdict for result in results] == ["proved"] * 10


def test_its_certificate_verifies(tmp_path):
    certificate = tmp_path / "chains.json"
    certificate.write_bytes(gzip.decompress((STORED / "chains.json.gz").read_bytes()))
    done = CliRunner().invoke(main, ["verify", str(certificate)])
    assert done.exit_code == 0
    assert done.output.endswith("10 of 10 verified\n")
