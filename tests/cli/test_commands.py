"""`list`, `prove` and `show`, as a user calls them."""

import json
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner

import conserva
from conserva import library
from conserva.cli import main
from conserva.queueing.facts import FACTS

FIELDS = "id verdict statement latex hypotheses uses rests_on open_conditions steps"
PREAMBLE = 'from conserva.derive import *\nx, y = reals("x y")\n'


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def call(*arguments, **options):
    return CliRunner().invoke(main, arguments, catch_exceptions=False, **options)


def results(*targets):
    document = json.loads(call("prove", "--json", *targets).stdout)
    assert document["format"] == 1
    return document["results"]


def mine(*body):
    """A user's derivation, whose body begins on line 5."""
    lines = "".join(f"    {line}\n" for line in body)
    Path("mine.py").write_text(f'{PREAMBLE}@result("mine.one")\ndef one(proof):\n{lines}')
    return "mine.py"


def test_help_names_every_command_and_each_has_its_own():
    names = main.list_commands(None)
    assert set(names) == {
        "check",
        "export",
        "list",
        "plot",
        "prove",
        "report",
        "show",
        "simulate",
        "verify",
    }
    for name in names:
        assert f"  {name} " in call("--help").stdout
        assert call(name, "--help").exit_code == 0
    assert call("--version").stdout == f"conserva {conserva.__version__}\n"


def test_list():
    ids = [each["id"] for each in json.loads(call("list", "--json").stdout)["entries"]]
    assert ids == [*(d.id for paper in library.papers() for d in paper.derivations), *FACTS]
    _, row = call("list", "ayesta.theorem").stdout.splitlines()
    assert row == "  ayesta.theorem1  The unifying conservation law  [Ayesta (2007), Theorem 1]"


def test_json_has_the_promised_fields():
    (result,) = results("ayesta.kleinrock")
    assert list(result)[:9] == FIELDS.split() and "line" not in result
    assert result["statement"] == "lambda*Integral(Fbar(x)*T(x), (x, 0, oo)) = U"
    assert result["latex"].startswith(r"\lambda \int") and "rho < 1" in result["hypotheses"]
    assert "ayesta.mean_burden" in result["uses"] and "fact.palm" in result["rests_on"]
    assert result["open_conditions"] == [] and result["steps"] > 10


def test_a_refuted_misprint_is_a_success():
    done = call("prove", "ayesta.baccelli_bremaud", "ayesta.baccelli_bremaud.printed")
    assert done.exit_code == 0 and done.stdout.endswith("1 proved, 1 refuted as expected\n")
    (result,) = results("ayesta.baccelli_bremaud.printed")
    assert result["verdict"] == "refuted" and result["counterexample"]


def test_a_certificate_replays():
    targets = ("ayesta.kleinrock", "ayesta.odonovan.printed", mine("return x**2 >= 0"))
    assert call("prove", *targets, "--certificate", "proofs.json").exit_code == 0
    verified = call("verify", "proofs.json")
    assert verified.exit_code == 0 and "2 of 2 verified" in verified.stdout


def test_claims_have_their_lines():
    Path("a.claim").write_text("claim x^2 >= 0\n\nclaim x^2 > x\n")
    assert [(r["verdict"], r["line"]) for r in results("a.claim")] == [
        ("proved", 1),
        ("refuted", 3),
    ]
    done = call("prove", "a.claim")
    assert done.exit_code == 1
    for words in ("a.claim:3: refuted", "x^2 > x", "counterexample", "left side", "right side"):
        assert words in done.stdout
    assert call("prove", "-", input="claim x^2 >= 0\n").exit_code == 0


def test_a_false_step_is_refuted_at_its_line():
    done = call("prove", mine("proof.have(x**2 >= 0)", "proof.have(Eq(x + x, x))", "return x < 1"))
    assert done.exit_code == 1 and done.stdout.startswith("mine.py:6: refuted: mine.one")


def test_a_true_step_is_not_refuted_from_outside_its_region():
    step = "    proof.have(x > 1, by=fubini)"
    done = call("prove", mine("with proof.given(x, x > 5):", step, "return TRUE"))
    assert done.exit_code == 3 and done.stdout.startswith("mine.py:6: unknown")


def test_refuted_outranks_unknown():
    Path("a.claim").write_text("claim 1 = 2\n")
    unknown = mine('proof.use(cited("ayesta.odonovan.printed"))', "return x**2 >= 0")
    assert call("prove", unknown).exit_code == 3
    assert call("prove", unknown, "a.claim").exit_code == 1


def test_an_edit_within_the_second_is_seen():
    assert call("prove", mine("return x**2 >= 0")).exit_code == 0
    assert call("prove", mine("return x**2 <= 0")).exit_code == 1


def test_what_a_derivation_prints_stays_out_of_the_json():
    assert results(mine("print('hello')", "return x**2 >= 0"))[0]["line"] == 3


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def one(:\n", "mine.py:3:9: "),
        ("import nothing_of_the_kind\n", "mine.py:3:1: ModuleNotFoundError"),
        ("raise SystemExit(0)\n", "mine.py:3:1: SystemExit"),
        ("\0", "mine.py:1:1: "),
        ("", "it has no derivation"),
        ("a = result('a')(lambda _: 3)\n", "mine.py:3:1: 3 is not a statement"),
        ("a = result('a')(lambda _: x > 0.5)\n", "write an exact number"),
        ("a = result('a')(lambda _: exit(0))\n", "mine.py:3:1: "),
        ("a = result('a')(lambda _: cited('lui.cobam'))\n", "mine.py:3:1: there is no result"),
        (
            "a = result('a')(lambda _: TRUE)\nb = result('a')(lambda _: TRUE)\n",
            "mine.py:4:1: a sec",
        ),
    ],
)
def test_a_mistake_in_python_is_bad_input(source, message):
    Path("mine.py").write_text(PREAMBLE + dedent(source))
    done = call("prove", "mine.py")
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("prove ayesta.kleinrok", "did you mean ayesta.kleinrock?"),
        ("prove ayest", "did you mean ayesta?"),
        ("prove fact.palm", "conserva show fact.palm"),
        ("prove absent.py", "absent.py:1:1: "),
        ("prove absent.claim", "absent.claim:1:1: "),
        ("prove ayesta --jobs 0", "--jobs"),
        ("prove ayesta --certificate absent/proofs.json", "no such directory"),
        ("prove a.claim --certificate ./a.claim", "take the place"),
        ("prove --certificate mine.py", "take the place"),
        ("show fact.pam", "did you mean fact.palm?"),
        ("show", "Missing argument"),
        ("list nothing", "no id begins"),
        ("proof", "conserva prove"),
        ("sjf.claim", "conserva check"),
    ],
)
def test_bad_arguments(arguments, message):
    done = call(*arguments.split())
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr


def test_show_a_result():
    text = call("show", "ayesta.schrage").stdout
    for words in ("§5.2.2", "[no preemption]", "[ayesta.corollary1]"):
        assert words in text
    assert "added to the source's" in call("show", "ayesta.schrage_poisson").stdout
    assert "fact.palm" in text.partition("rests on")[2]
    assert "witness" in text and "none found" not in text


def test_show_all_lists_each_of_the_kernels_steps():
    (result,) = results("ayesta.kleinrock")
    listed = call("show", "--all", "ayesta.kleinrock").stdout.partition(" steps\n")[2].splitlines()
    assert len(listed) == result["steps"] and "[label ayesta.kleinrock, " in listed[-1]


def test_show_a_fact_and_users_files():
    text = call("show", "fact.burden").stdout
    assert all(clause.name in text for clause in FACTS["fact.burden"].clauses)
    assert "[a square]" in call("show", mine("return proof.calc(x**2).ge(0, 'a square')")).stdout
    Path("a.claim").write_text("claim (x + 1)^2 = x^2 + 2*x + 1\n")
    assert "(x + 1)^2 = x^2 + 2*x + 1" in call("show", "a.claim").stdout
