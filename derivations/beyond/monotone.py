"""Two more disciplines under which a larger job is never quicker to reach the same service."""

from conserva.derive import Hypothesis, Proof, Statement, reals, result, within
from conserva.queueing.facts.size_based import psjf, sjf
from conserva.queueing.references import AYESTA_2007
from conserva.queueing.symbols import PSJF, SJF

from .running import c, load, q, short_residual, sjf_slope

u, x = reals("u x")
part_served = (
    *q.stable(),
    q.poisson(),
    q.continuous_density(),
    Hypothesis(within(0, u, x, ("<", "<="))),
)


@result("beyond.sjf_monotone", "SJF favours short jobs", AYESTA_2007.at("§4"))
def sjf_monotone(proof: Proof) -> Statement:
    """The article expects this, but does not show it. Only the wait depends on the size."""
    proof.assume(*part_served)
    return proof.calc(c.under(SJF).dT_dx(u, x)).eq(sjf_slope, by=sjf["form"]).ge(0)


@result("beyond.psjf_monotone", "PSJF favours short jobs", AYESTA_2007.at("§4"))
def psjf_monotone(proof: Proof) -> Statement:
    """Both the wait and the slowdown of the service grow with the size."""
    proof.assume(*part_served)
    spare = 1 - load(x)
    slope = c.lam * x * c.f(x) * ((u + x / 2) / spare**2 + 2 * short_residual(x) / spare**3)
    return proof.calc(c.under(PSJF).dT_dx(u, x)).eq(slope, by=psjf["form"]).ge(0)
