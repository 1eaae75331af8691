"""The queue, and the step that each result of this paper takes."""

from collections.abc import Callable

from conserva.derive import Expr, JobClass, Proof, Queue, integers, reals
from conserva.queueing.ranks import Rule, policy_of
from conserva.ranking.response import RankedQueue

a, u, x, y = reals("a u x y")
(j,) = integers("j")
q = Queue(classes=1)
c = q[1]
lam, rho = c.lam, c.rho

any_service = (*q.stable(), q.poisson())
without_ties = (*any_service, q.atomless())


def ranked(rank: Callable[[Expr, Expr], Expr]) -> Expr:
    """The discipline with this rank of the size and the age."""
    return policy_of(Rule(j, x, a, rank(x, a)))


def by_its_rank(proof: Proof, queue: Queue, *, whole: bool = False) -> JobClass:
    """Derive T(u; x), or T(x) for the whole job, and give the class that it is of."""
    atomless = any(each.formula is queue.atomless().formula for each in proof.hypotheses)
    ranked_queue = RankedQueue(proof, queue, atomless)
    (index,) = ranked_queue.classes
    ranked_queue.response(index, whole)
    return queue[index]
