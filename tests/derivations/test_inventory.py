"""The library's ids are public. Each has its verdict, and is derived the way its paper does it."""

import pytest

import conserva
from conserva import library
from conserva.checking import witness
from conserva.queueing.facts import FACTS, is_librarys
from conserva.records import parameters
from conserva.terms import TRUE, And, Implies, all_of, for_all

FACT_IDS = """
    fact.work_conservation fact.palm fact.burden fact.busy_period_bound fact.little fact.pasta
    fact.residual_life fact.tagged_job fact.pk_transform fact.busy_period fact.variance_bounds
    fact.impolite fact.delta_transform fact.ros fact.random_insertion
    fact.priority_second_moments fact.rap fact.ps fact.plcfs fact.lrpt fact.fairness fact.srpt
    fact.sjf fact.psjf fact.fb fact.preemptive_priority fact.dps_equations fact.dps_growth
    fact.dps_exponential fact.dps_coupling fact.renewal fact.banach
    fact.dps_solution fact.random_times fact.conditioning
    fact.number_law fact.insensitivity fact.sojourn fact.balance fact.chain_little fact.chain_pasta
    fact.soap fact.rank_rules
"""

# Each id, with the results and facts that its proof must use.
INVENTORY = {
    "ayesta.mean_burden": ["fact.burden"],
    "ayesta.second_moment_tail": [],
    "ayesta.boundary_term": ["fact.busy_period_bound"],
    "ayesta.theorem1": ["fact.palm", "fact.work_conservation", "ayesta.mean_burden"],
    "ayesta.corollary1": ["ayesta.theorem1"],
    "ayesta.kleinrock": ["ayesta.theorem1"],
    "ayesta.kleinrock_direct": ["ayesta.mean_burden"],
    "ayesta.tradeoff": ["ayesta.kleinrock"],
    "ayesta.odonovan": ["ayesta.mean_burden"],
    "ayesta.odonovan_to_kleinrock": ["ayesta.odonovan"],
    "ayesta.baccelli_bremaud": ["ayesta.theorem1"],
    "ayesta.coffman_mitrani": ["ayesta.theorem1"],
    "ayesta.schrage": ["ayesta.theorem1"],
    "ayesta.pollaczek_khinchine": ["ayesta.schrage", "fact.pasta"],
    "ayesta.schrage_poisson": ["ayesta.schrage"],
    "ayesta.anticipation_gap": ["ayesta.theorem1"],
    "ayesta.proposition1": ["ayesta.anticipation_gap"],
    "ayesta.srpt_monotone": ["fact.srpt"],
    "ayesta.odonovan.printed": [],
    "ayesta.coffman_mitrani.printed": [],
    "ayesta.baccelli_bremaud.printed": [],
    "lui.load": [],
    "lui.residual": ["fact.residual_life"],
    "lui.triangular": ["fact.tagged_job"],
    "lui.cobham": ["lui.triangular"],
    "lui.conservation": ["fact.little"],
    "lui.cobham_conserves": ["lui.cobham"],
    "lui.overload": ["lui.conservation"],
    "lui.tradeoff": ["lui.conservation"],
    "lui.equal_means": ["lui.conservation"],
    "lui.queue_length": ["fact.pk_transform"],
    "dps.kernel_mass": [],
    "dps.kernel_moment": [],
    "dps.a_limit": ["fact.renewal", "dps.kernel_mass"],
    "dps.b_equation": ["fact.dps_equations"],
    "dps.contraction": ["dps.kernel_mass"],
    "dps.finite_mean": ["dps.contraction"],
    "dps.conservation": ["ayesta.corollary1"],
    "dps.ordering": [],
    "dps.scaling": ["fact.dps_equations"],
    "dps.a_integral": ["dps.kernel_moment"],
    "dps.b_integral": ["dps.conservation"],
    "dps.bias": ["dps.a_integral", "dps.b_integral"],
    "dps.bias_difference": ["dps.bias"],
    "dps.bias_sign": ["dps.bias"],
    "dps.lemma2": [],
    "dps.theorem4": ["dps.lemma2"],
    "dps.theorem5": ["dps.lemma2"],
    "dps.two_class_means": ["fact.dps_exponential"],
    "dps.two_class_gap": ["dps.two_class_means"],
    "dps.example": ["fact.dps_exponential"],
    "dps.example_load.printed": [],
    "gupta.impolite_complete": ["fact.impolite"],
    "gupta.delta_moments": ["fact.delta_transform"],
    "gupta.delta_complete": ["gupta.delta_moments"],
    "gupta.delta_ros": ["fact.ros", "fact.random_insertion"],
    "gupta.delta_rap": ["fact.rap", "gupta.delta_moments"],
    "gupta.theorem3": ["gupta.delta_rap"],
    "gupta.two_level_mean": [],
    "gupta.two_level": ["fact.priority_second_moments"],
    "gupta.delta_two_level": ["gupta.two_level"],
    "gupta.delta_two_level_half": ["gupta.delta_two_level"],
    "gupta.two_level_range": ["gupta.delta_two_level"],
    "gupta.ps_variance": ["fact.ps"],
    "gupta.delta_variance": ["gupta.delta_moments"],
    "gupta.delta_ps": ["gupta.ps_variance", "gupta.delta_variance"],
    "gupta.ps_threshold": ["gupta.delta_ps"],
    "gupta.plcfs": ["fact.plcfs", "fact.busy_period"],
    "gupta.lrpt_conditional": ["fact.lrpt", "fact.busy_period"],
    "gupta.lrpt": ["gupta.lrpt_conditional"],
    "gupta.lrpt_gap": ["gupta.lrpt"],
    "gupta.theorem4": ["gupta.lrpt_gap", "gupta.plcfs", "gupta.ps_threshold"],
    "gupta.p1": ["gupta.delta_complete"],
    "gupta.p2": ["fact.fairness"],
    "gupta.third_moment_slope": ["gupta.delta_moments"],
    "gupta.p3": ["gupta.third_moment_slope"],
    "gupta.two_level.printed": [],
    "gupta.delta_two_level.printed": [],
    "gupta.lrpt_conditional.printed": [],
    "gupta.lrpt.printed": [],
    "gupta.lrpt_gap.printed": [],
    "gupta.third_moment_slope.printed": [],
    "gupta.p1.printed": [],
    "beyond.ps_conserves": ["fact.ps"],
    "beyond.fb_conserves": ["fact.fb"],
    "beyond.sjf_conserves": ["fact.sjf"],
    "beyond.psjf_conserves": ["fact.psjf"],
    "beyond.srpt_conserves": ["fact.srpt"],
    "beyond.preemptive_priority_conserves": ["fact.preemptive_priority"],
    "beyond.sjf_monotone": ["fact.sjf"],
    "beyond.psjf_monotone": ["fact.psjf"],
    "beyond.impolite_is_delta": ["fact.impolite"],
    "beyond.rap_from_priority": ["fact.priority_second_moments"],
    "beyond.takacs": ["fact.pk_transform"],
}

DERIVATIONS = [derivation for paper in library.papers() for derivation in paper.derivations]
THEOREMS = [derivation.id for derivation in DERIVATIONS if not derivation.correction]
ERRATA = [derivation.id for derivation in DERIVATIONS if derivation.correction]


def result_of(id):
    (result,) = conserva.prove(id)
    return result


def conjuncts(formula):
    if not isinstance(formula, And):
        return {formula}
    return {conjunct for part in formula.args for conjunct in conjuncts(part)}


def test_the_facts_are_those_of_the_inventory():
    assert sorted(FACTS) == sorted(FACT_IDS.split())


def test_ids_are_unique_and_begin_with_their_paper():
    assert len({derivation.id for derivation in DERIVATIONS}) == len(DERIVATIONS)
    for paper in library.papers():
        assert all(each.id.startswith(f"{paper.key}.") for each in paper.derivations)
    assert all(each.title for each in DERIVATIONS)


def test_the_errata_are_those_of_the_inventory():
    assert sorted(ERRATA) == sorted(id for id in INVENTORY if id.endswith(".printed"))


@pytest.mark.parametrize("id", [id for id in INVENTORY if not id.endswith(".printed")])
def test_a_row_is_derived_from_what_it_names(id):
    result = result_of(id)
    assert result.verdict == "proved", result.explanation
    assert set(INVENTORY[id]) <= {*result.uses, *result.rests_on}


@pytest.mark.parametrize("id", THEOREMS)
def test_the_kernel_proved_just_what_is_stated(id):
    result = result_of(id)
    assert result.verdict == "proved", result.explanation
    assert not result.open_conditions and not result.theorem.hypotheses
    assumed = all_of(each.formula for each in result.hypotheses)
    stated = Implies(assumed, result.statement) if result.hypotheses else result.statement
    assert result.theorem.conclusion is for_all(parameters(stated), TRUE, stated).core
    for name, formula in result.theorem.facts:
        assert is_librarys(name, formula)
    assert set(result.uses) <= set(THEOREMS) - {id}


@pytest.mark.parametrize("id", THEOREMS)
def test_no_result_is_its_own_hypothesis_or_a_cited_fact(id):
    result = result_of(id)
    given = [each.formula for each in result.hypotheses]
    clauses = [clause for name in result.rests_on for clause in FACTS[name].clauses]
    given += [clause.statement for clause in clauses if not clause.replaced_by]
    assert not conjuncts(result.statement.core) <= conjuncts(And(*given).core)


@pytest.mark.parametrize("id", THEOREMS)
def test_the_hypotheses_can_be_met(id):
    assert witness(result_of(id)) is not None


@pytest.mark.parametrize("id", THEOREMS)
def test_a_result_is_a_sympy_object(id):
    law = conserva.law(id)
    assert law.id == id and law.args and law.parts
    assert len(law.hypotheses) >= len(result_of(id).hypotheses)


@pytest.mark.parametrize("id", ERRATA)
def test_a_misprint_is_refuted_and_corrected(id):
    result = result_of(id)
    assert result.verdict == "refuted", result.explanation
    assert result.counterexample is not None and result.remark
    assert result_of(result.correction).verdict == "proved"
