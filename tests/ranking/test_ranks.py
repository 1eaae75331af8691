"""Disciplines by their rank: what is read, what is derived, and what the kernel refuses."""

import json

import pytest
from click.testing import CliRunner

import conserva
from conserva.authoring.proof import Proof
from conserva.cli import main
from conserva.engine.core.search import Unproved
from conserva.engine.regions.region import Region
from conserva.engine.regions.stretches import limit_from_below
from conserva.queueing import ranks, symbols
from conserva.queueing.facts import is_librarys
from conserva.queueing.model import Queue
from conserva.ranking.theorem import RankTheorem
from conserva.terms import ONE, ZERO, And, Limit, Min, Piecewise, integers, reals, replace

a, b, r, u, x, y = reals("a b r u x y")
(j,) = integers("j")
QUEUE = "queue M/M/1\nlet lambda = 0.6\nlet mu = 1\n"


def policy(formula, preemptive=True):
    return ranks.policy_of(ranks.Rule(j, x, a, formula, preemptive))


def last(text):
    return conserva.check(text)[-1]


def test_a_rule_is_read_back_from_its_symbol():
    formula = Piecewise(Min(a, b) / 3, a < 2 * b, x - a)
    assert ranks.rule_of(policy(formula)).at(j, x, a) is formula.core
    assert policy(formula).args == (b,)


def test_different_rules_are_different_disciplines():
    found = {policy(x), policy(x, preemptive=False), policy(x - a), policy(a), policy(Min(a, b))}
    assert len({each.label.name for each in found}) == 5


def test_only_the_definition_itself_passes_for_the_librarys():
    own = ranks.definition(policy(x - a)).formula.core
    assert is_librarys(ranks.DEFINITIONS, own)
    assert not is_librarys("fact.soap", own)
    assert not is_librarys(ranks.DEFINITIONS, replace(own, {policy(x - a): policy(x)}))
    assert not is_librarys(ranks.DEFINITIONS, replace(own, {policy(x - a): symbols.PS}))


def clause_at(formula, where, name, *values):
    proof, q = Proof(), Queue(1)
    proof.assume(*q.stable(), q.poisson())
    theorem = RankTheorem(proof.context, policy(formula))
    laws = {symbols.rank.signature: theorem.rank, Limit: limit_from_below}
    region = Region(lambda: proof.context, (symbols.M >= 1,), laws)
    return theorem.at(region.where(And(symbols.M >= 1, where)), name, (ONE, *values))


LONG = And(0 < r, r < y)
TENT = Min(a, 2 - a)
PART = And(0 < u, u < x)


@pytest.mark.parametrize(
    ("formula", "where", "name", "right", "wrong"),
    [
        (a, LONG, "new", (y, r, r, y), (y, r, r / 2, y)),
        (a, LONG, "new", (y, r, r, y), (y, r, y, y)),
        (Min(a, r), LONG, "old", (y, r, y, y), (y, r, r, y)),
        (x - a, LONG, "runs", (y, r, ZERO, y - r, y, y), (y, r, ZERO, y - r / 2, y, y)),
        (x - a, LONG, "runs", (y, r, ZERO, y - r, y, y), (y, r, ZERO, y - r, y - r / 2, y)),
        (x - a, PART, "attained", (u, x, ZERO, x, ZERO), (u, x, ZERO, x - u / 2, u / 2)),
        (x - a, PART, "attained", (u, x, ZERO, x, ZERO), (u, x, ZERO, x + 1, ZERO)),
        (a, PART, "approached", (u, x, ZERO, u, ZERO, ZERO), (u, x, ZERO, x, ZERO, ZERO)),
        (
            TENT,
            And(PART, u <= 1),
            "approached",
            (u, x, ZERO, u, ZERO, ZERO),
            (u, x, ZERO, u, u / 2, ZERO),
        ),
    ],
)
def test_a_wrong_age_or_level_is_refused(formula, where, name, right, wrong):
    assert clause_at(formula, where, name, *right).facts
    with pytest.raises(Unproved):
        clause_at(formula, where, name, *wrong)


def test_a_plateau_is_not_taken_for_a_rising_rank():
    with pytest.raises(Unproved):
        clause_at(Min(a, 1), And(1 < u, u < x), "approached", u, x, ZERO, ONE, ZERO, ZERO)


def test_a_highest_rank_beside_a_jump_is_refused_with_its_reason():
    rank = "discipline rank(x, a) = Piecewise((a, a {} 1), (-1, otherwise))\ncompute T(2)"
    refused = last(QUEUE + rank.format("<"))
    assert refused.verdict == "unknown" and "does not have it there" in refused.explanation
    overtaking = 0.6 * (1 - 1 / 2.718281828459045)
    assert last(QUEUE + rank.format("<=")).value == pytest.approx(2.5 / (1 - overtaking) + 1)


def test_compute_gives_the_formula_as_it_was_derived():
    result = last("queue M/G/1\ndiscipline rank(x, a) = x - a/2\ncompute T(x)")
    assert result.rests_on == ("fact.rank_rules", "fact.soap")
    assert "Stieltjes[1]((2*x - y)^2, (y, x, 2*x))" in repr(result.statement)


def test_the_paper_needs_no_fact_of_a_named_discipline():
    results = [each for each in conserva.prove("ranks") if each.id != "ranks.conservation"]
    assert {each.rests_on for each in results} == {("fact.rank_rules", "fact.soap")}


def test_a_certificate_cannot_give_a_rank_another_meaning(tmp_path):
    claim, saved = tmp_path / "own.claim", tmp_path / "own.json"
    claim.write_text("queue M/G/1\ndiscipline rank(x, a) = 0\nclaim T(x) = x + U")
    run = CliRunner().invoke
    assert run(main, ["prove", str(claim), "--certificate", str(saved)]).exit_code == 0
    assert "T_rank(0)" in run(main, ["verify", str(saved)]).output
    document = json.loads(saved.read_text())
    (symbol,) = [each for each in document["symbols"] if each[0].startswith(symbols.RANK_PREFIX)]
    symbol[0] = policy(a).label.name
    saved.write_text(json.dumps(document))
    assert run(main, ["verify", str(saved)]).exit_code == 1


def test_the_export_has_the_rank_the_derivation_and_each_case(tmp_path):
    claim = tmp_path / "own.claim"
    claim.write_text("queue M/G/1\ndiscipline rank(s, t) = Min(t, 1)\ncompute T(x)")
    tex = CliRunner().invoke(main, ["export", "--steps", str(claim)]).output
    assert r"under $\mathrm{rank}(s, t) = \min(t, 1)$" in tex
    assert r"\nu(y, r)" in tex and "by the highest rank ahead" in tex
    assert tex.count(r"\label{eq:") == 2


def test_a_job_that_ends_where_others_near_a_jump_has_no_formula():
    """Served in small quanta it takes 3.8, and the limit from smaller sizes is 2.5."""
    (result,) = conserva.check(
        "queue M/G/1\nservice TwoPoint(1/2, 1, 2)\nlet lambda = 2/5\n"
        "discipline rank(x, a) = Piecewise((a, a < 1), (-1, otherwise))\nclaim T(1) = 5/2",
        timeout=300,
    )
    assert result.verdict == "unknown"
    assert "which of them goes first" in result.explanation
