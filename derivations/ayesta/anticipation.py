"""Comparing an anticipating discipline with a non-anticipating one."""

from conserva.derive import (
    Eq,
    Integral,
    Proof,
    Queue,
    Statement,
    among,
    at,
    define,
    for_all,
    oo,
    reals,
    result,
    within,
)
from conserva.queueing.facts.conservation import busy_period_bound
from conserva.queueing.facts.size_based import srpt
from conserva.queueing.references import AYESTA_2005, AYESTA_2007
from conserva.queueing.symbols import SRPT

from .multi_class import coffman_mitrani
from .unifying_law import attained_service, theorem1

t, u, x = reals("t u x")
q = Queue(classes=1)
blind, sighted = (q.under(discipline) for discipline in reals("pi1 pi2"))
c, first, second = q[1], blind[1], sighted[1]
two_disciplines = (
    *q.stable(),
    q.exponential(),
    blind.work_conserving(),
    blind.non_anticipating(),
    sighted.work_conserving(),
    sighted.smooth_in_size(),
)
gain = c.lam * Integral(c.Fbar(x) * Integral(second.dT_dx(u, x), (u, 0, x)), (x, 0, oo))


@result("ayesta.anticipation_gap", "The gap between two disciplines", AYESTA_2007.at("§4"))
def anticipation_gap(proof: Proof) -> Statement:
    """With exponential service, the term of Theorem 1 that anticipation brings is all the gain."""
    proof.assume(*two_disciplines)
    proof.use(attained_service, busy_period_bound)
    proof.calc(q.U).eq(c.rho * first.mean_response, by=at(coffman_mitrani, pi=blind.discipline))
    proof.calc(q.U).eq(c.rho * second.mean_response + gain, by=at(theorem1, pi=sighted.discipline))
    return Eq(c.rho * (first.mean_response - second.mean_response), gain)


@result("ayesta.proposition1", "Favouring short jobs helps", AYESTA_2007.at("Proposition 1"))
def proposition1(proof: Proof) -> Statement:
    """If a larger job is never quicker to reach the same service, the mean response time falls."""
    proof.assume(*two_disciplines, for_all([u, x], among(0, u, x), second.dT_dx(u, x) >= 0))
    gap = c.rho * (first.mean_response - second.mean_response)
    proof.calc(gap).eq(gain, by=anticipation_gap).ge(0, "the integrand is not negative")
    return second.mean_response <= first.mean_response


@result("ayesta.srpt_monotone", "SRPT favours short jobs", AYESTA_2005.at("(12)"))
def srpt_monotone(proof: Proof) -> Statement:
    """The sources ask for a distribution that is continuous from the right, as every one is. What
    makes T(u; x) differentiable in x is a continuous density.
    """
    proof.assume(*q.stable(), q.poisson(), within(0, u, x))
    proof.assume(q.continuous_density(), added=True)
    load = define(
        "rho_below",
        "a",
        lambda size: c.lam * Integral(t * c.f(t), (t, 0, size)),
        tex=r"\rho(#1)",
        meaning="load of the jobs up to size x",
    )
    slope = (
        1 / (1 - load(x))
        - 1 / (1 - load(x - u))
        + c.lam * x * c.Fbar(x) / (1 - load(x)) ** 2
        + 2 * c.lam**2 * x * c.f(x) * Integral(t * c.Fbar(t), (t, 0, x)) / (1 - load(x)) ** 3
    )
    proof.have(1 / (1 - load(x - u)) <= 1 / (1 - load(x)), "the load grows with the size")
    return proof.calc(c.under(SRPT).dT_dx(u, x)).eq(slope, by=srpt["form"]).ge(0)
