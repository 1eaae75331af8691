from itertools import product

import pytest
import sympy

from conserva.engine.core.context import Context
from conserva.kernel.rational import normal
from conserva.queueing import symbols
from conserva.queueing.facts import FACTS, dps
from conserva.queueing.facts.common import moment_from, s
from conserva.queueing.model import Queue
from conserva.records import parameters
from conserva.terms import ONE, ZERO, And, Eq, Var, among, substitute, subterms

CLAUSES = {f"{f.id}:{clause.name}": clause for f in FACTS.values() for clause in f.clauses}


def test_each_fact_is_cited_and_its_clauses_have_their_own_names():
    assert all(fact.sources for fact in FACTS.values())
    assert len(CLAUSES) == sum(len(fact.clauses) for fact in FACTS.values())


def test_no_bound_variable_is_left_free():
    free = {v.name for clause in CLAUSES.values() for v in parameters(clause.statement)}
    assert free == {"pi", "p", "delta", "kappa", "C", "v", "w", "K", "c", "lambda", "mu"}


def test_a_clause_about_class_one_alone_assumes_a_single_class():
    single, first = Eq(symbols.M, 1), Queue(1)[1]
    for name, clause in CLAUSES.items():
        if {first.lam, first.law} & set(subterms(clause.statement.core)):
            assert single in [h.formula for h in clause.hypotheses], name


def test_a_clause_that_mentions_mu_assumes_exponential_service():
    laws = {Queue(classes).exponential().formula for classes in (1, None)}
    for name, clause in CLAUSES.items():
        if any(p.label == symbols.service_rate.signature for p in subterms(clause.statement)):
            assert laws & {h.formula for h in clause.hypotheses}, name


def test_a_moment_of_the_wait_assumes_the_next_moment_of_the_service_time():
    for (name, clause), order in product(CLAUSES.items(), (2, 3, 4)):
        waits = [p for p in subterms(clause.statement) if p.label == symbols.wait_moment.signature]
        if any(wait.args[2].label == order for wait in waits):
            queues = (Queue(1), Queue())
            enough = [q.finite_moment(n) for q in queues for n in range(order + 1, 6)]
            enough += [q.exponential() for q in queues]
            assert any(h in clause.hypotheses for h in enough), name


@pytest.mark.parametrize("order", range(5))
def test_signed_derivatives_of_a_transform_give_its_moments(order):
    moment = sympy.sympify(moment_from(2 / (2 + s), order)).doit()
    assert moment == sympy.factorial(order) / 2**order


def test_the_dps_kernel_does_not_capture_a_class_index():
    j = Var("j", integer=True)
    assert j in dps.Psi(dps.q[j].g).core.free


def test_the_levels_of_one_class_follow_the_formula_for_classes():
    c, (p, y) = Queue(1)[1], (Var("p"), Var("y"))
    second, third = c.lam * c.moment(2), c.lam * c.moment(3)

    def level(above, through):
        a, b = 1 - above * c.rho, 1 - through * c.rho
        squares = through / (2 * a**2 * b**2) + above / (2 * a**3 * b)
        return third / (3 * a**2 * b) + second**2 * squares

    two_level = CLAUSES["fact.priority_second_moments:two_level"].statement.rhs
    continuum = CLAUSES["fact.priority_second_moments:continuum"].statement.rhs
    assert normal((two_level - p * level(0, p) - (1 - p) * level(p, 1)).core) is ZERO
    assert normal((continuum.at(y) - level(y, y)).core) is ZERO


def test_a_whole_class_is_the_level_from_0_to_1():
    k, v, w = Var("k", integer=True), Var("v"), Var("w")
    levels = CLAUSES["fact.priority_second_moments:levels"].statement.at(k)
    level = substitute(levels.consequence.rhs, {v: ZERO, w: ONE})
    by_class = CLAUSES["fact.priority_second_moments:classes"].statement.at(k).consequence.rhs
    ctx = Context().assuming(And(*(h.formula for h in Queue().stable(3)), among(1, k, symbols.M)))
    assert ctx.holds(Eq(level, by_class))
