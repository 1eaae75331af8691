import json

import pytest
from click.testing import CliRunner

from conserva.cli import main

QUEUE = "queue M/G/1\nservice Deterministic(1)\ndiscipline FCFS\nassume lambda = 1/2\n"


def run(*args):
    return CliRunner().invoke(main, ["simulate", *map(str, args), "--customers", "50000"])


@pytest.mark.parametrize(
    ("claim", "status", "word"),
    [
        ("claim E[W] = 1/2", 0, "agrees"),
        ("claim E[W] = 1", 1, "disagrees"),
        ("compute E[W]", 0, "estimated"),
        ("find c: E[W] = c\nclaim c = 1/2", 3, "untested"),
        ("claim E[W] = (1", 2, "mine.claim:5:"),
    ],
)
def test_a_claim_file(tmp_path, claim, status, word):
    file = tmp_path / "mine.claim"
    file.write_text(QUEUE + claim)
    result = run(file)
    assert result.exit_code == status
    assert word in result.output


def test_json_and_plot(tmp_path):
    result = run("fact.rap", "--json", "--plot", tmp_path / "rap.png")
    assert [r["finding"] for r in json.loads(result.stdout)["results"]] == ["agrees", "untested"]
    assert (tmp_path / "rap.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "args", [["fact.nothing"], ["absent.claim"], ["--plot", "a.txt"], ["--plot", "absent/a.png"]]
)
def test_bad_input(args):
    assert run(*args).exit_code == 2


@pytest.mark.parametrize("id", ["gupta.lrpt", "gupta.two_level"])
def test_a_correction_agrees_and_its_misprint_does_not(id):
    for target, status in ((id, 0), (f"{id}.printed", 1)):
        done = CliRunner().invoke(main, ["simulate", target, "--jobs", "300000"])
        assert done.exit_code == status
