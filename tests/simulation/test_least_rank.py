from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from conserva.queueing import symbols
from conserva.queueing.facts.ranks import NAMED_RULES
from conserva.queueing.ranks import Rule, policy_of
from conserva.reading import read
from conserva.simulation import fact_subjects, hold, problem_subjects
from conserva.simulation.evaluation import Evaluator
from conserva.simulation.ranks import ranked_policy
from conserva.simulation.sampling.errors import Untestable
from conserva.simulation.sampling.paths import Block
from conserva.simulation.sampling.schedulers import Policy, schedule
from conserva.terms import (
    ONE,
    Abs,
    Eq,
    Max,
    Min,
    Piecewise,
    Relation,
    exp,
    log,
    reals,
    sin,
    sqrt,
    transform,
)

j, (x, a) = symbols.j, reals("x a")
rng = np.random.default_rng(1)
BLOCK = Block(rng.exponential(1, 600), rng.exponential(0.75, 600), rng.integers(0, 2, 600))


def serve(rule, block=BLOCK, coarse=False):
    rule = rule if isinstance(rule, Rule) else Rule(j, x, a, rule)
    policy = ranked_policy(policy_of(rule), Evaluator(None, coarse))
    return np.array(schedule(policy, block, rng, block.sizes / 3))


def as_named(name):
    return np.array(schedule(Policy(name), BLOCK, rng, BLOCK.sizes / 3))


@pytest.mark.parametrize("named", NAMED_RULES, ids=repr)
def test_a_straight_rank_gives_each_job_the_times_of_its_own_scheduler(named):
    assert serve(NAMED_RULES[named]) == pytest.approx(as_named(repr(named)), abs=1e-8)


@pytest.mark.parametrize(
    ("rank", "name"),
    [(a**2, "FB"), (sqrt(a), "FB"), (log(x - a), "SRPT"), (exp(a - x), "LRPT")],
    ids=repr,
)
def test_the_bias_of_chords_is_small_and_the_coarse_run_covers_it(rank, name):
    true = (as_named(name)[1] - BLOCK.arrivals).mean()
    fine, coarse = ((serve(rank, coarse=c)[1] - BLOCK.arrivals).mean() for c in (False, True))
    assert fine == pytest.approx(true, rel=0.01)
    assert abs(fine - true) <= abs(coarse - fine) + 1e-3 * true


def in_quanta(rank, block, quantum):
    """The plainest reading of the rule: when each job leaves."""
    ages, finish, now, came = {}, np.zeros(len(block)), 0.0, 0
    while ages or came < len(block):
        now = now if ages else max(now, block.arrivals[came])
        while came < len(block) and block.arrivals[came] <= now:
            ages[came], came = 0.0, came + 1
        job = min(ages, key=lambda n: rank(block.sizes[n], ages[n]))
        ages[job], now = ages[job] + quantum, now + quantum
        if ages[job] >= block.sizes[job]:
            finish[job] = now
            del ages[job]
    return finish


@pytest.mark.parametrize(
    ("rank", "plain"),
    [
        (Min(a, 1), lambda x, a: min(a, 1)),
        (Max(x - a, 1), lambda x, a: max(x - a, 1)),
        (Abs(a - 1), lambda x, a: abs(a - 1)),
        (a * (2 - a), lambda x, a: a * (2 - a)),
        (sin(5 * a), lambda x, a: round(np.sin(5 * a), 9)),
        (Min(log(a + ONE / 2), 0), lambda x, a: min(a, 0.5)),
        (Piecewise(1, Eq(a, ONE / 2), 0), lambda x, a: a == 0.5),
        (Piecewise(-1, Eq(a, ONE / 2), 0), lambda x, a: -1 * (a == 0.5)),
        (Piecewise(a, a < 1, -1), lambda x, a: a if a < 1 else -1),
        (Piecewise(a, a <= 1, -1), lambda x, a: a if a <= 1 else -1),
        (Piecewise(0, a <= 1, 1 - a), lambda x, a: min(0, 1 - a)),
        (Piecewise(1, x < 1, a), lambda x, a: 1 if x < 1 else a),
    ],
    ids=lambda each: "" if callable(each) else repr(each),
)
def test_jobs_leave_as_they_do_when_served_in_small_quanta(rank, plain):
    draw = np.random.default_rng(2)
    sizes = draw.choice([0.25, 0.5, 0.75, 1.25, 1.75], 100)
    block = Block(draw.integers(1, 10, 100) / 4 + 2**-10, sizes, np.zeros(100, int))
    errors = serve(rank, block)[2] - in_quanta(plain, block, 2**-9)
    assert np.quantile(abs(errors), 0.95) < 0.04


def test_a_rank_without_a_value_is_untested():
    with pytest.raises(Untestable, match="no value"):
        serve(sqrt(a - 1))


def findings(text, tmp_path):
    path = tmp_path / "rank.claim"
    path.write_text(text)
    return hold(problem_subjects(read(str(path))), 64_000)


def test_claims_about_a_rank_with_a_parameter(tmp_path):
    right, wrong, conserved, curve = findings(
        "queue M/G/1\nassume b > 0\ndiscipline rank(x, a) = Min(a, b)\n"
        "claim T(x) = (U + x)/(1 - lambda*E[Min(X, b)]) for x > b\n"
        "claim T(x) = U + x/(1 - lambda*E[Min(X, b)]) for x > b\n"
        "claim conserved\n"
        "compute E[T(X)/X]\n",
        tmp_path,
    )
    assert [o.finding for o in (right, wrong, conserved)] == ["agrees", "disagrees", "agrees"]
    assert "T may jump" in curve.reason


def test_the_theorem_is_tested_through_a_formula():
    def inflate(part):
        if isinstance(part, Relation) and part.lhs.core.label == symbols.time_to_serve.signature:
            return part.with_args((part.lhs, Fraction(11, 10) * part.rhs))
        return None

    (subject,) = (s for s in fact_subjects(["fact.soap"], briefly=True) if s.statement is not None)
    mutant = replace(subject, statement=transform(subject.statement, inflate))
    assert [o.finding for o in hold([subject, mutant], 32_000)] == ["agrees", "disagrees"]
