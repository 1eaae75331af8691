"""`conserva plot`: its numbers against formulas that are typed here, its gaps, and its errors."""

import math
import shlex
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import conserva
from conserva.cli import main
from conserva.plotting.curves import Range, gaps, simulate, trace
from conserva.plotting.picture import names
from conserva.plotting.quantities import Request, read_quantities
from conserva.plotting.values import Evaluation

MM1 = "queue M/M/1; discipline FCFS"
GENERAL = "queue M/G/1; discipline FCFS"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(text):
    Path("q.claim").write_text(text.replace("; ", "\n"))
    return "q.claim"


def curves(text, name, lo, hi, *formulas, points=5, **rest):
    quantities, _ = read_quantities(Request(save(text), name, formulas, **rest), 600)
    span = Range(Fraction(lo), Fraction(hi))
    return [trace(Evaluation(each, 600), span, points, lambda _: None) for each in quantities]


def call(text, arguments):
    arguments = ["plot", save(text), *shlex.split(arguments)]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("text", "quantity", "name", "hi", "formula", "count"),
    [
        (f"{MM1}; assume mu = 2", "E[T]", "rho", 2, lambda r: 1 / (2 - 2 * r), 1),
        (MM1, "lambda*E[T]", "rho", 1, lambda r: r / (1 - r), 3),
        (f"{MM1}; assume rho = 1/2", "E[T]", "mu", 4, lambda mu: 2 / mu, 4),
        (f"{MM1}; assume lambda = 1/2 and mu = 1", "E[T]", "rho", 1, lambda r: 1 / (1 - r), 3),
        (f"{MM1}; let mu = 1; let lambda = 1/2", "E[T]", "mu", 2, lambda mu: 1 / (mu - 0.5), 3),
        (f"{MM1}; assume mu=1, rho=1/2; find c: c*E[T] = 1", "c", "rho", 1, lambda r: 1 - r, 3),
        (f"{GENERAL}; assume E[X] = 1, rho = 1/2", "E[W]", "E[X^2]", 2, lambda m: m / 2, 3),
        (
            f"{GENERAL}; service Erlang(k, k); let rho = 1/2",
            "E[W]",
            "k",
            4,
            lambda k: (1 + 1 / k) / 2,
            4,
        ),
        ("let p = 3; let q = 2*p", "q/p + log(p)", "p", 1, lambda p: 2 + math.log(p), 4),
        ("queue M/G/1; service Uniform(0, 2)", "Fbar(x)", "x", 4, lambda x: max(1 - x / 2, 0), 5),
    ],
)
def test_values(text, quantity, name, hi, formula, count):
    (curve,) = curves(text, name, 0, hi, quantity)
    assert len(curve.numbers) == count
    assert curve.numbers == pytest.approx({x: formula(float(x)) for x in curve.numbers})


def test_a_formula_with_integrals_is_derived_once_and_agrees_with_compute(monkeypatch):
    text = "queue M/G/1; service Exponential(1); assume lambda = 4/5; discipline SRPT"
    (computed,) = conserva.check("T(2)", text.replace("; ", "\n"), timeout=600)
    monkeypatch.delattr(Evaluation, "_by_compute")
    (curve,) = curves(text, "x", 1, 5, "T(x)")
    assert curve.numbers[2] == pytest.approx(computed.value, rel=1e-6)


def test_what_is_left_out_is_said():
    (curve,) = curves(f"{MM1}; assume mu = 1", "rho", 0, 2, "E[T]")
    assert [*gaps(curve)] == [
        "left out at rho = 0: lambda > 0 fails",
        "left out from rho = 1 to 2: rho < 1 fails",
    ]
    (curve,) = curves(f"{GENERAL}; service Pareto(a, 1); assume rho = 1/2", "a", 2, 4, "E[W]")
    assert [*gaps(curve)] == ["left out at a = 2: E[X^2] < oo fails"]
    (curve,) = curves("", "x", -1, 1, "x/x")
    assert [*gaps(curve)] == ["left out at x = 0: it has no value: it divides by zero"]


@pytest.mark.parametrize(
    ("quantity", "is_broken"),
    [
        ("1/(x - 0.43)", True),
        ("Piecewise((x, x < 0.43), (x + 1, otherwise))", True),
        ("atan(300*(x - 0.43))", False),
    ],
)
def test_no_line_crosses_a_jump(quantity, is_broken):
    (curve,) = curves("", "x", 0, 1, quantity, points=11)
    assert [*gaps(curve)] == ["near x = 0.43 it jumps, so its line is broken"] * is_broken


def test_each_compute_is_a_curve_in_its_own_system():
    text = (
        f"{GENERAL}; service Exponential(1); compute E[W]; service Deterministic(2); compute E[W]"
    )
    found = curves(text, "rho", 0, 1)
    assert [curve.numbers[Fraction(3, 4)] for curve in found] == pytest.approx([3, 3])
    labels = names([curve.evaluation.quantity for curve in found])
    assert labels == ["E[W] (Exponential(1))", "E[W] (Deterministic(2))"]


def test_a_curve_for_each_discipline_and_value():
    options = {"disciplines": ["FCFS", "PS"], "settings": [("rho", ["1/2", "0.75"])]}
    found = curves("queue M/M/1; assume mu = 1, lambda = 0.1", "x", 1, 5, "T(x)", **options)
    assert [curve.numbers[2] for curve in found] == pytest.approx([3, 5, 4, 8])
    assert names([curve.evaluation.quantity for curve in found])[3] == "T(x) (PS, rho = 0.75)"


def test_a_definition_is_not_put_down_to_a_later_discipline():
    text = f"{MM1}; assume mu = 1; let t = E[T]"
    (curve,) = curves(text, "rho", 0, 1, "t", disciplines=["PS", "LCFS"])
    assert curve.evaluation.quantity.system == ()


def test_simulated_points_lie_on_the_curve():
    (curve,) = curves(MM1, "rho", 0, "0.6", "lambda*E[T]", points=4)
    simulate([curve], 30_000, 0, lambda _: None)
    assert len(curve.estimates) == 3
    for point, value, margin in curve.estimates:
        assert 0 < abs(value - curve.numbers[point]) < margin < value / 4


def test_servers_are_points_and_need_only_the_load():
    (curve,) = curves("queue M/M/c; assume rho = 1/2", "c", 0, 3, "P(W > 0)")
    assert curve.is_discrete
    assert curve.evaluation.has_formula
    assert curve.numbers == pytest.approx({1: 1 / 2, 2: 1 / 3, 3: 9 / 38})
    assert [*gaps(curve)] == ["left out at c = 0: c >= 1 fails"]
    simulate([curve], 30_000, 0, lambda _: None)
    assert len(curve.estimates) == 3
    for point, value, margin in curve.estimates:
        assert 0 < abs(value - curve.numbers[point]) < margin < value / 4


def test_a_rank_is_drawn_with_its_jump_and_simulated():
    text = "queue M/G/1; service Exponential(1); assume rho = 1/2"
    (curve,) = curves(text, "x", "0.5", "1.5", "T(x)", disciplines=["rank(x, a) = Min(a, 1)"])
    assert curve.evaluation.has_formula
    assert curve.numbers[Fraction(3, 2)] == pytest.approx(2.5 / (1 - (1 - math.exp(-1)) / 2))
    assert [*gaps(curve)] == ["near x = 1 it jumps, so its line is broken"]
    simulate([curve], 30_000, 0, lambda _: None)
    assert len(curve.estimates) == 5
    for point, value, margin in curve.estimates:
        assert abs(value - curve.numbers[point]) < margin < value / 4


@pytest.mark.parametrize(
    ("out", "start"), [("", b"%PDF"), ("a.SVG", b"<?xml"), ("a.png", b"\x89PNG")]
)
def test_formats(out, start):
    done = call("", "1/x 'Sum(x^n, (n, 0, 2))' --over x=0..1 --points 3" + (out and f" -o {out}"))
    assert (done.exit_code, done.stdout) == (0, f"{out or 'q.pdf'}\n")
    assert Path(out or "q.pdf").read_bytes().startswith(start)
    assert done.stderr == "1/x: left out at x = 0: it has no value: it divides by zero\n"


@pytest.mark.parametrize(
    ("text", "arguments", "status", "message"),
    [
        (MM1, "E[T] --over rho", 2, "depends on mu too; give a value, as in --set mu=1"),
        (GENERAL, "E[T] --over rho", 2, "depends on the service law"),
        (MM1, "E[T] --over y=0..1", 2, "nothing that is plotted depends on y"),
        (MM1, "E[T] --over U=0..1", 2, "U follows from the queue"),
        (f"{MM1}; assume mu = 1, lambda = mu/2", "E[T] --over rho", 2, "q.claim:3:1: rho cannot"),
        (MM1, "E[T --over rho", 2, "<command line>:1:2: this [ is never closed"),
        (MM1, "'__import__(1)' --over rho", 2, "<command line>:1:1: "),
        (MM1, "'' --over rho", 2, "ends too soon"),
        (MM1, "E[T] --over rho --under SRTP", 2, "did you mean SRPT?"),
        (MM1, "E[T] --over rho --set rho=1/2", 2, "only once"),
        (MM1, "E[T] --over rho --set mu=a", 2, "--set"),
        (MM1, "--over rho", 2, "nothing to plot"),
        ("claim (", "x --over x=0..1", 2, "q.claim:1:7: "),
        ("", "x --over x", 2, "give its range"),
        ("", "x --over x=1..1/0", 2, "two numbers"),
        ("", "x --over x=2..1", 2, "a smaller number"),
        ("", "x --over x=0..1 --log-x", 2, "above 0"),
        ("", "x --over x=0..1 -o a.gif", 2, "must end in"),
        ("integer n", "n --over n=0.1..0.9", 2, "whole number"),
        (f"{MM1}; assume mu = 1", "E[T] --over rho=1..2 --points 3", 3, "was not written"),
        ("", "--over x=0..1 --points 3 --log-y -- -x", 3, "not positive"),
    ],
)
def test_no_file_is_written_on_an_error(text, arguments, status, message):
    done = call(text, arguments)
    assert done.exit_code == status and message in done.stderr
    assert [*Path().iterdir()] == [Path("q.claim")]
