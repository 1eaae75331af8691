"""Generated claim files get no wrong verdict. With CONSERVA_HUNT > 1 there are 20,000 of them.

The generator knows the value of each file without Conserva, so unlike the mutants it can see a
claim being given another meaning than the one written.
"""

import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from effort import HUNT
from hunt.programs.formulas import (
    Definition,
    Derivative,
    Integral,
    Limit,
    Name,
    Quantity,
    Sum,
    Use,
    lifted,
)
from hunt.programs.generator import CHAIN_SEEDS, LATER_SEEDS, RANK_SEEDS, generate
from hunt.programs.program import pair
from hunt.programs.rewriting import renamed, written_out
from hunt.programs.runner import FILES_PER_WORKER, hunt, try_file
from hunt.programs.systems import Choice, OneClass, TwoClasses
from hunt.programs.values import Scope

LONG = HUNT > 1
FILES, CHUNK = (20_000, FILES_PER_WORKER) if LONG else (120, 120)
SEEDS = [range(first, first + CHUNK) for first in range(0, FILES, CHUNK)]
SEEDS.append(range(LATER_SEEDS, LATER_SEEDS + (5_000 if LONG else 25)))
SEEDS.append(range(CHAIN_SEEDS, CHAIN_SEEDS + (2_000 if LONG else 20)))
SEEDS.append(range(RANK_SEEDS, RANK_SEEDS + (400 if LONG else 4)))


@pytest.mark.parametrize("seeds", SEEDS, ids=lambda seeds: seeds.start)
def test_no_generated_file_gets_a_wrong_verdict(seeds):
    trials = list(hunt(seeds))
    wrong = [str(trial) for trial in trials if trial.wrong]
    assert not wrong, "\n".join(wrong)
    counts = sum((trial.counts for trial in trials), Counter())
    assert counts["proved"] + counts["refuted"] > counts["claims"] / 2, "most went unjudged"


def test_a_wrong_verdict_is_noticed():
    assert try_file(0, "honest", pair([], true="1 < 2", false="2 < 1")).wrong == 0
    assert try_file(0, "swapped", pair([], true="2 < 1", false="1 < 2")).wrong == 2


def test_the_generator_needs_nothing_but_its_seed():
    script = (
        "import sys; sys.modules.update(conserva=None, sympy=None)\n"
        "from hunt.programs.generator import generate\n"
        "print(*map(generate, range(100)), sep='', end='')"
    )
    tests = Path(__file__).parents[1]
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tests, text=True)
    assert output == "".join(str(generate(seed)) for seed in range(100))


x, z, rate, rho = Name("x"), Name("z"), Name("lambda"), Quantity("rho")
zero, one, two = map(lifted, range(3))
G = Use(Definition("G", (), z**2))
SLOPE = Definition("slope", ("x",), Derivative(x * z, "z"))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (Integral(G, "z", zero, one), "9"),
        (Sum(G * z, "z", one, two), "27"),
        (Sum(G, "z", two, one), "0"),
        (Derivative(G, "z"), "6"),
        (Derivative(G * z, "z", one, order=2), "6"),
        (Derivative(one / (G + 1), "z"), "-3/50"),
        (Limit(Derivative(G, "z"), "z", one), "2"),
        (Limit((G - 1) / (z - 1), "z", one), "2"),
        (Limit((G * 2 + x) / (G - x), "z", None), "2"),
        (Integral(Derivative(G, "z"), "z", zero, one), "1"),
        (Derivative(Integral(G * z, "z", zero, z), "z"), "54"),
        (Integral(Integral(x * z, "z", zero, x), "x", zero, two), "2"),
        (Use(SLOPE, (z,)), "3"),
    ],
    ids=str,
)
def test_values_of_binders(formula, value):
    scope = Scope({"x": Fraction(2), "z": Fraction(3)})
    assert scope.value(formula) == scope.value(written_out(formula, None)) == Fraction(value)


EXPONENTIAL = Choice("Exponential", (Name("mu"),))
MM1 = OneClass(EXPONENTIAL, Choice("FCFS"))
MD1 = OneClass(Choice("Deterministic", (lifted("1/2"),)), Choice("FCFS"))
POINT = {"lambda": 1, "mu": 2, "lambda[1]": 1, "lambda[2]": 1, "mu[1]": 4, "mu[2]": 4}
QUEUE = Scope({name: Fraction(value) for name, value in POINT.items()}, MM1)


@pytest.mark.parametrize(
    ("system", "formula", "value"),
    [
        (MM1, Quantity("E[T]"), "1"),
        (MM1, Quantity("Var[W]"), "3/4"),
        (MM1, Quantity("T", two, under="PS"), "4"),
        (MM1, Derivative(Quantity("E[T]"), "lambda"), "1"),
        (MM1, Derivative(rate, "rho"), "2"),
        (MM1, Use(Definition("n", ("lambda",), rho / (one - rho), MM1), (lifted("1/5"),)), "1/9"),
        (MD1, Limit((one - rho) * Quantity("E[W]"), "rho", one, "-"), "1/4"),
        (MD1, Use(Definition("before", (), Quantity("U"), MM1)) / Quantity("U"), "2"),
        (OneClass(EXPONENTIAL, Choice("LCFS")), Quantity("E[W^2]"), "2"),
        (TwoClasses(Choice("DPS", (one, one))), Quantity("E[T[1]]"), "1/2"),
        (TwoClasses(Choice("DPS", (z, one))), Limit(Quantity("E[T[1]]"), "z", None), "1/3"),
        (TwoClasses(Choice("PreemptivePriority")), Quantity("E[T[2]]"), "2/3"),
        (TwoClasses(Choice("Priority")), Quantity("E[T[1]]"), "5/12"),
    ],
)
def test_values_of_queues(system, formula, value):
    assert Scope(QUEUE.free, system).value(formula) == Fraction(value)


def test_only_waits_need_a_stable_queue():
    assert max(QUEUE.loads(Sum(Quantity("U"), "lambda", one, lifted(3)))) == Fraction(3, 2)
    assert not list(QUEUE.loads(Sum(rho, "lambda", one, lifted(3))))


def test_renaming_leaves_the_queue_its_names():
    program = pair(["queue M/G/1", "let a = lambda*x"], true="a = a", false="a < a")
    other = renamed(program, Random(0))
    assert other != program
    assert other.setting[0] == "queue M/G/1"
    assert "lambda*" in other.setting[1]
