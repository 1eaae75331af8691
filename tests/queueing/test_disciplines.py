from fractions import Fraction

import pytest

import conserva
from conserva.errors import ConservaError
from conserva.queueing.disciplines import DISCIPLINES, Quantity
from conserva.queueing.model import Queue
from conserva.queueing.service import SERVICE_LAWS
from conserva.records import Fact
from conserva.terms import Eq, Var, among, reals

u, x, p = reals("u x p")


def chosen(name, classes=1):
    discipline = DISCIPLINES[name]
    return discipline, Queue(classes, discipline.term(*[p] * len(discipline.parameters)))


@pytest.mark.parametrize("name", DISCIPLINES)
def test_every_discipline_knows_its_conditional_mean(name):
    discipline, q = chosen(name)
    known = discipline.knows(Quantity("T(x)", at=(x,)), q)
    assert known.term is q[1].T(x)
    assert all(isinstance(lemma, Fact) or not lemma.startswith("fact.") for lemma in known.lemmas)


@pytest.mark.parametrize("name", DISCIPLINES)
def test_every_cited_clause_exists(name):
    discipline, q = chosen(name)
    for key in discipline.sources:
        kind, _, order = key.partition("^")
        quantity = Quantity(kind + "]", int(order[0])) if order else Quantity(kind)
        sizes = {"T(x)": (x,), "Var[T(x)]": (x,), "T(u,x)": (u, x)}.get(key, ())
        quantity = Quantity(quantity.kind, quantity.order, at=sizes)
        lemmas = discipline.knows(quantity, q, exponential=True).lemmas
        assert not any(isinstance(lemma, str) and lemma.startswith("fact.") for lemma in lemmas)


def test_a_second_moment_of_the_wait_needs_a_third_of_the_service():
    lcfs, q = chosen("LCFS")
    assert lcfs.knows(Quantity("E[W]", 2), q).hypotheses == (q.finite_moment(3),)


@pytest.mark.parametrize(
    ("name", "classes", "quantity", "flags", "message"),
    [
        ("SRPT", 1, Quantity("Var[T]"), {}, "not known under SRPT"),
        ("Delta", 1, Quantity("E[W]", 2), {}, "exponential service"),
        ("PS", 1, Quantity("E[T]"), {"poisson": False}, "Poisson"),
        ("FCFS", 2, Quantity("E[W]", 2), {}, "a single class"),
        ("PS", 2, Quantity("T(x)", at=(x,)), {}, "needs a class"),
    ],
)
def test_what_is_not_known_is_said(name, classes, quantity, flags, message):
    discipline, q = chosen(name, classes)
    with pytest.raises(ConservaError, match=message):
        discipline.knows(quantity, q, **flags)


def test_choosing_a_discipline_brings_its_hypotheses():
    q = Queue(1)
    assert [h.formula for h in DISCIPLINES["Delta"].hypotheses(q, p)] == [
        among(0, p, 1),
        q.poisson().formula,
    ]
    weights = [h.formula for h in DISCIPLINES["DPS"].hypotheses(Queue(2), 3, p)]
    assert Eq(q[2].g, p) in weights
    with pytest.raises(ConservaError, match="a weight for each class"):
        DISCIPLINES["DPS"].hypotheses(Queue(2), 3)


def test_ranking_by_size_never_contradicts_the_service_law():
    srpt, q = DISCIPLINES["SRPT"], Queue(1)
    assert q.continuous_density() in srpt.hypotheses(q)
    assert q.continuous_density() not in srpt.hypotheses(q, law=SERVICE_LAWS["Uniform"])
    with pytest.raises(ConservaError, match="sizes tie"):
        srpt.hypotheses(q, law=SERVICE_LAWS["Deterministic"])


def test_a_law_does_not_capture_a_parameter_named_x():
    for name in ("Exponential", "Deterministic"):
        assert x in SERVICE_LAWS[name].hypotheses(Queue(1)[1], x)[-1].formula.free


@pytest.mark.parametrize("phases", [Var("k"), Fraction(3, 2)])
def test_erlang_needs_whole_phases(phases):
    with pytest.raises(ConservaError, match="whole number"):
        SERVICE_LAWS["Erlang"].hypotheses(Queue(1)[1], phases, 1)


@pytest.mark.parametrize(
    ("term", "draws_on_bias"), [("T[1](1)", False), ("Limit(T[1](x) - x/(1 - rho), x, oo)", True)]
)
def test_the_bias_of_dps_is_drawn_on_only_for_a_limit(term, draws_on_bias):
    text = f"queue M/G/1, 2 classes\ndiscipline DPS(1, 1)\nclaim {term} = {term}"
    (result,) = conserva.check(text)
    assert ("dps.bias" in result.lemmas) == draws_on_bias
