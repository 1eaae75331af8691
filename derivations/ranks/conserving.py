"""The conservation law, in a form that lets T jump in the size."""

from conserva.derive import E, Eq, Integral, Proof, Queue, Statement, result
from conserva.queueing.facts.conservation import palm, work_conservation
from conserva.queueing.references import AYESTA_2007

from ..ayesta.unifying_law import mean_burden
from .setting import u

q = Queue()


@result("ranks.conservation", "The law before integration by parts", AYESTA_2007.at("§3"))
def conservation(proof: Proof) -> Statement:
    """Under a rank T(u; x) need not be smooth in x, which Theorem 1 of the source asks for."""
    proof.assume(*q.stable(), q.work_conserving())
    burdens = q.total(lambda c: c.lam * E(Integral(c.T(u, c.X), (u, 0, c.X))))
    (
        proof.calc(q.U)
        .eq(q.total(lambda c: c.U), by=work_conservation)
        .eq(q.total(lambda c: c.lam * c.burden), by=palm)
        .eq(burdens, by=mean_burden)
    )
    return Eq(burdens, q.U)
