"""The laws of the number present and of the response time, in M/G/1."""

from conserva.kernel.rational import power
from conserva.queueing import further
from conserva.queueing.facts.common import poisson_queue, s
from conserva.queueing.model import Queue
from conserva.queueing.references import KEILSON_SERVI, KELLY, TAKACS, WIERMAN, WOLFF_PASTA
from conserva.queueing.symbols import FCFS, PLCFS, PS, busy_transform, idle, queue_transform
from conserva.records import Clause, Fact
from conserva.terms import Eq, Expr, Var, for_all, product, total, within

n, z = Var("n", integer=True), Var("z")
many, q = Queue(), Queue(1)
c, _fcfs = q[1], q.under(FCFS)[1]
# Stirling's numbers: a power of N in its falling products, the longest first.
_FALLING = {2: (1, 1), 3: (1, 3, 1), 4: (1, 6, 7, 1)}


def _moment(order: int) -> Clause:
    value = total(
        product([*[count] * (count > 1), power(c.lam, k), _fcfs.response_moment(k)])
        for count, k in zip(_FALLING[order], range(order, 0, -1), strict=True)
    )
    moment = further.number_moment(q.discipline, order)
    return Clause(f"moment_{order}", (*poisson_queue(q, order + 1), q.blind()), Eq(moment, value))


_generating = Eq(further.number_transform(q.discipline, z), queue_transform(z))

number_law = Fact(
    "fact.number_law",
    "The distributional form of Little's law",
    (KEILSON_SERVI.at(),),
    (
        *map(_moment, _FALLING),
        Clause(
            "generating",
            (*poisson_queue(q, 1), q.blind()),
            for_all(z, within(0, z, 1, ("<=", "<")), _generating),
        ),
    ),
    "Under FCFS a job leaves behind those that came while it stayed. An order of service that is "
    "blind to service times does not change the number present.",
)


def _balanced(name: str, discipline: Expr) -> Clause:
    cut = Eq(further.occupancy(discipline, n + 1), c.rho * further.occupancy(discipline, n))
    return Clause(name, poisson_queue(q, 1), for_all(n, n >= 0, cut))


insensitivity = Fact(
    "fact.insensitivity",
    "Symmetric queues",
    (KELLY.at("§3.3"),),
    (_balanced("ps", PS), _balanced("plcfs", PLCFS)),
    "The number present meets the balance equations of M/M/1, whatever the service law.",
)

_own_transform = further.response_transform(q.discipline, s)

sojourn = Fact(
    "fact.sojourn",
    "Waiting, and the transform of the response time",
    (WOLFF_PASTA.at(), TAKACS.at(), WIERMAN.at()),
    (
        Clause(
            "delay",
            (*poisson_queue(many, 1), many.blind()),
            Eq(further.has_to_wait(many.discipline), 1 - idle),
        ),
        Clause(
            "blind",
            (*poisson_queue(q, 1), q.blind()),
            for_all(s, s > 0, Eq(_own_transform, c.Wstar(s) * c.Xstar(s))),
        ),
        Clause(
            "plcfs",
            poisson_queue(q, 1),
            for_all(s, s > 0, Eq(further.response_transform(PLCFS, s), busy_transform(s))),
        ),
    ),
    "Without preemption a job waits just when it finds the server busy, and its wait is "
    "independent of its own service. Under PLCFS it stays for the busy period that it starts.",
)
