"""The forms of the output: short, annotated, on a terminal, and in a shell's completion."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from conserva.cli import main

CONSERVA = (sys.executable, "-m", "conserva")
CLAIMS = "claim x^2 >= 0\nclaim x^2 > x\nlet c = 3\ncompute c/8\n"
UNKNOWN = "compute 1/0\n"
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs a terminal and signals")


@pytest.fixture(autouse=True)
def in_a_folder_with_claims(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    Path("a.claim").write_text(CLAIMS)


def call(*arguments, **options):
    return CliRunner().invoke(main, arguments, catch_exceptions=False, **options)


@pytest.mark.parametrize("command", ["check", "prove"])
def test_quiet_has_a_line_for_a_success_and_the_failures_last(command):
    Path("b.claim").write_text(UNKNOWN)
    done = call(command, "--quiet", "a.claim", "b.claim")
    lines = done.stdout.splitlines()
    assert done.exit_code == 1 and lines[0] == "a.claim:1: proved: x^2 >= 0"
    assert "a.claim:4: proved: c/8 = 3/8   (0.375)" in lines
    assert "  counterexample  x = 1" in lines and "definition" not in done.stdout
    assert lines[-2:] == ["a.claim:2: refuted: x^2 > x", "b.claim:1: unknown: 1/0 is defined"]


def test_a_short_line_tells_of_an_added_hypothesis():
    done = call("check", "-q", "-", input="queue M/G/1\nclaim E[X^3] > 0\n")
    assert "(ADDED: E[X^3] < oo)" in done.stdout.splitlines()[0]


@pytest.mark.parametrize(
    ("text", "usual", "lenient"), [(UNKNOWN, 3, 0), (UNKNOWN + CLAIMS, 1, 1), ("claim (", 2, 2)]
)
def test_fail_on_refuted(text, usual, lenient):
    assert call("check", "-", input=text).exit_code == usual
    assert call("check", "--fail-on", "refuted", "-", input=text).exit_code == lenient


@pytest.mark.parametrize("options", ["-q -v", "--json --format github", "--watch -", "-w absent"])
def test_options_that_make_no_sense(options):
    done = call("check", *options.split(), "a.claim")
    assert (done.exit_code, done.stdout) == (2, "")


def test_an_editor_gets_a_line_for_each_failure():
    Path("b.claim").write_text(UNKNOWN)
    first, _, second, _ = call("check", "--format=editor", "a.claim", "b.claim").stdout.splitlines()
    assert first == "a.claim:2:1: error: refuted: x^2 > x; fails at x = 1; the sides are 1 and 1"
    assert second.startswith("b.claim:1:1: warning: unknown: 1/0 is defined; it has no value")
    bad = call("check", "--format=editor", "-", input="\nclaim 1 = (2\n")
    assert bad.exit_code == 2 and bad.stdout.startswith("<stdin>:2:11: error: bad input: ")


@linux
@pytest.mark.parametrize(
    ("text", "severity", "end"),
    [
        ("claim x^2 > x", "error", "refuted::x^2 > x%0Afails at x = 1%0Athe sides are 1 and 1"),
        ("claim 5 % 2 = 1\n", "error", "%25"),
        ("", "warning", "nothing to check::it has no claim, find or compute"),
    ],
)
def test_no_text_of_a_users_becomes_a_command_to_github(text, severity, end):
    name = "a,b%\n::notice::c.claim"
    Path(name).write_text(text)
    done = call("check", "--format=github", f"./{name}")
    annotation, *rest = done.output.splitlines()
    assert annotation.startswith(f"::{severity} file=a%2Cb%25%0A%3A%3Anotice%3A%3Ac.claim,line=1,")
    assert end in annotation and rest in ([], ["1 refuted"])


def test_json_says_on_the_side_that_there_is_nothing_to_check():
    done = call("check", "--json", "-", input="let a = 1\n")
    assert json.loads(done.stdout)["results"] == [] and "nothing to check" in done.stderr


def on_a_terminal(*arguments, **variables):
    screen, terminal = os.openpty()
    options = {"stdout": terminal, "stderr": terminal, "env": os.environ | variables}
    subprocess.run([*CONSERVA, *arguments], timeout=600, **options)
    os.close(terminal)
    with os.fdopen(screen, "rb", buffering=0) as stream:
        return stream.read(1 << 16).decode()


@linux
def test_a_terminal_gets_the_short_form_with_progress_and_colour():
    text = on_a_terminal("check", "a.claim")
    assert "\x1b[31m" in text and "2 done, at a.claim:2" in text and "definition" not in text


@linux
def test_verbose_without_colour_leaves_on_a_terminal_what_a_pipe_gets():
    text = on_a_terminal("check", "--verbose", "a.claim", NO_COLOR="1")
    left = [line.rpartition("\r")[2] for line in text.split("\r\n")]
    assert left == call("check", "a.claim").stdout.split("\n")


@linux
def test_watching_follows_included_files_and_survives_a_bad_save():
    Path("main.tex").write_text("\\input{part}\n")
    with subprocess.Popen(
        [*CONSERVA, "check", "--watch", "main.tex"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: (signal.signal(signal.SIGINT, signal.SIG_DFL), signal.alarm(600)),
    ) as process:

        def next_round():
            lines = [process.stdout.readline()]
            while lines[-1] and "] watching" not in lines[-1]:
                lines.append(process.stdout.readline())
            return "".join(lines)

        def after_saving(file, text):
            Path("draft").write_text(text)
            os.replace("draft", file)
            return next_round()

        try:
            assert "part is not found" in next_round()
            assert "1 proved" in after_saving("part.tex", "\\[ (a+b)^2 = a^2 + 2ab + b^2 \\]")
            assert "not a plain text file" in after_saving("part.tex", "a bad\0 save")
            last = after_saving("part.tex", "\\[ 1 + 1 = 3 \\]")
            assert "part.tex:1: refuted" in last and "watching 2 files" in last
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130


def completions(line):
    words = f"conserva {line}"
    shell = {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    done = call(env=shell | {"_CONSERVA_COMPLETE": "bash_complete"}, prog_name="conserva")
    return [each.removeprefix("plain,") for each in done.stdout.split()]


def test_the_shell_completes_commands_ids_and_files():
    assert completions("ver") == ["verify"]
    assert completions("show ayesta.theo") == ["ayesta.theorem1"]
    assert {"ayesta", "ayesta.kleinrock", "a.claim"} <= {*completions("prove a")}
    assert {"lui", "fact", "a.claim"} <= {*completions("show ")}
    assert "fact.palm" in completions("simulate fact.p")
    for line in ("prove fact.p", "check fact.p", "report --notation fact.p"):
        assert completions(line) == ["file,fact.p"]


@pytest.mark.parametrize(
    ("command", "name"), [("prove", "--processes"), ("simulate", "--customers")]
)
def test_jobs_has_a_clear_name_too(command, name):
    (option,) = (each for each in main.get_command(None, command).params if name in each.opts)
    assert "--jobs" in option.opts
