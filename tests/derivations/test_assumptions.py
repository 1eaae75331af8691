"""What the library takes on trust: how many clauses, and which steps are derived instead."""

import pytest

from conserva import library
from conserva.library import cited
from conserva.queueing.disciplines import DISCIPLINES
from conserva.queueing.facts import FACTS
from conserva.queueing.ranks import DEFINITIONS
from conserva.terms import Var, among

CLAUSES = {
    (fact.id, clause.formula.core): (f"{fact.id}:{clause.name}", clause)
    for fact in FACTS.values()
    for clause in fact.clauses
}
RETIRED = {name for name, clause in CLAUSES.values() if clause.replaced_by}
THEOREMS = [d.id for paper in library.papers() for d in paper.derivations if not d.correction]
u, x = Var("u"), Var("x")


def clauses_beneath(*ids):
    facts = (fact for id in ids for fact in cited(id).result.theorem.facts)
    return {CLAUSES[fact][0] for fact in facts if fact[0] != DEFINITIONS}


def test_the_first_five_papers_cite_at_most_75_clauses():
    first = {paper.key for paper in library.papers()[:5]}
    assert len(clauses_beneath(*(id for id in THEOREMS if id.partition(".")[0] in first))) <= 75


def test_no_paper_cites_a_clause_that_is_retired():
    assert clauses_beneath(*THEOREMS).isdisjoint(RETIRED)


def test_no_discipline_serves_a_retired_clause():
    sources = [s for d in DISCIPLINES.values() for each in d.sources.values() for s in each]
    assert RETIRED.isdisjoint(name for source in sources for name in source.lemmas)


def test_a_retired_clause_is_still_cited_by_its_id_and_names_what_replaces_it():
    for name in RETIRED:
        (clause,) = cited(name).clauses
        assert cited(clause.replaced_by).id == clause.replaced_by.partition(":")[0]


def test_moments_from_a_transform_are_proved_once_from_nothing():
    assert clauses_beneath("beyond.transform_moments") == set()
    for id in ("gupta.delta_moments", "gupta.lrpt", "lui.queue_length", "beyond.takacs.busy_3"):
        assert "beyond.transform_moments" in cited(id).result.uses


@pytest.mark.parametrize("id", ["gupta.two_level", "beyond.rap_from_priority"])
def test_random_levels_come_from_the_priority_formula(id):
    assert "fact.priority_second_moments:levels" in clauses_beneath(id)


def test_lemma_1_of_dps_cites_no_sign_bound_or_uniqueness_of_b():
    result = cited("dps.contraction").result
    assert "fact.banach" not in result.rests_on and "dps.geometric_bound" in result.uses
    assert "cited" in result.remark


def test_the_dps_means_are_shown_to_be_finite():
    assert "dps.finite_response" in cited("dps.finite_mean").result.uses
    assert "fact.dps_growth" not in cited("dps.bias").result.rests_on


@pytest.mark.parametrize(
    ("name", "monotone"),
    [("srpt", "ayesta.srpt_monotone"), *((n, f"beyond.{n}_monotone") for n in ("sjf", "psjf"))],
)
def test_proposition_1_is_applied_to_the_size_based_disciplines(name, monotone):
    assert among(0, u, x) in [each.formula for each in cited(monotone).result.hypotheses]
    assert {"ayesta.proposition1", monotone} <= set(cited(f"beyond.{name}_helps").result.uses)


def test_the_running_load_is_defined_once():
    files = library.catalogue.DERIVATIONS.glob("*/*.py")
    assert sum(file.read_text("utf-8").count('"rho_below"') for file in files) == 1
