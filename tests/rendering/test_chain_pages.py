"""A result about a birth–death queue says which queue that is."""

import json

from click.testing import CliRunner

from conserva.cli import main

TAIL = "queue M/M/c\ndiscipline FCFS\nclaim P(W > t) = P(W > 0)*exp(-(c*mu - lambda)*t) for t > 0"
RATES = "queue birth(n) = 1, death(n) = n, capacity 2\nclaim E[N] = 4/5"


def output(tmp_path, text, *command):
    (tmp_path / "own.claim").write_text(text)
    return CliRunner().invoke(main, [*command, str(tmp_path / "own.claim")]).output


def test_an_export_names_the_queue_and_defines_no_probability(tmp_path):
    tex = output(tmp_path, TAIL, "export")
    assert "Consider an M/M/c queue under FCFS." in tex
    assert tex.count(r"\mathbb{P}(W > 0)") == 1


def test_an_export_gives_the_rates(tmp_path):
    assert r"\mu_{j} = j" in output(tmp_path, RATES, "export")


def test_json_names_the_queue(tmp_path):
    (result,) = json.loads(output(tmp_path, TAIL, "check", "--json"))["results"]
    assert result["queue"] == ["M/M/c", "FCFS"]


def test_an_overloaded_queue_is_called_unstable(tmp_path):
    text = "queue M/M/2\nlet lambda = 3\nlet mu = 1\ncompute E[N]"
    assert "the queue is not stable" in output(tmp_path, text, "check")
