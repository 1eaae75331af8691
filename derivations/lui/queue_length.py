"""The number in the system, from its generating function."""

from conserva.derive import And, Derivative, E, Limit, Proof, Queue, Statement, reals, result
from conserva.queueing.facts.transforms import pk_transform
from conserva.queueing.references import LUI
from conserva.queueing.symbols import FCFS
from conserva.queueing.symbols import queue_transform as Q

s, z = reals("s z")
q = Queue(1, FCFS)
c = q[1]


@result("lui.queue_length", "The mean number in the system", LUI.at())
def queue_length(proof: Proof) -> Statement:
    """The generating function is 0/0 at z = 1. Two terms of the service time's transform at 0
    resolve that, so a second moment is all that is needed.
    """
    proof.assume(*q.stable(), q.poisson())
    proof.use(
        *(pk_transform[f"service_{name}"] for name in ("smooth", "at_zero", "moment_1", "moment_2"))
    )
    law = pk_transform["queue_length"]
    arrivals = c.Xstar(c.lam - c.lam * z)
    formula = arrivals * (1 - c.rho) * (1 - z) / (arrivals - z)
    mean = c.rho + c.lam**2 * E(c.X**2) / (2 * (1 - c.rho))
    empty = proof.calc(Q(0)).eq(1 - c.rho, by=law).statement
    total = (
        proof.calc(Limit(Q(z), z, 1, "-"))
        .eq(Limit(formula, z, 1, "-"), by=law)
        .eq(1, "by l'Hôpital's rule", by=law)
        .statement
    )
    slope = (
        proof.calc(Limit(Derivative(Q(z), z), z, 1, "-"))
        .eq(mean, "by l'Hôpital's rule", by=law)
        .statement
    )
    return And(empty, total, slope)
