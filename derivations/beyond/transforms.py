"""The moments of the FCFS wait and of the busy period, by differentiating their transforms."""

from math import comb

from conserva.derive import (
    And,
    Defined,
    Eq,
    Expr,
    Formula,
    Implies,
    Limit,
    Proof,
    Queue,
    Statement,
    define,
    for_all,
    result,
)
from conserva.engine.identities import inserting
from conserva.queueing.facts.common import derivative, moment_from, s
from conserva.queueing.facts.transforms import busy_exponent, busy_period, pk_transform
from conserva.queueing.references import TAKACS
from conserva.queueing.symbols import FCFS, busy_moment, busy_transform
from conserva.terms import total

q = Queue(1, FCFS)
c = q[1]
lam, rho = c.lam, c.rho
m1, m2, m3, m4, m5 = map(c.moment, range(1, 6))
W, B = c.Wstar(s), busy_transform(s)
G = define(
    "tail_transform",
    "a",
    lambda rate: (1 - c.Xstar(rate)) / rate,
    tex="G(#1)",
    meaning="Laplace transform of the tail of the service time",
)(s)

WAIT = {
    1: lam * m2 / (2 * (1 - rho)),
    2: lam * m3 / (3 * (1 - rho)) + lam**2 * m2**2 / (2 * (1 - rho) ** 2),
    3: lam * m4 / (4 * (1 - rho))
    + lam**2 * m2 * m3 / (1 - rho) ** 2
    + 3 * lam**3 * m2**3 / (4 * (1 - rho) ** 3),
    4: lam * m5 / (5 * (1 - rho))
    + lam**2 * (3 * m2 * m4 + 2 * m3**2) / (3 * (1 - rho) ** 2)
    + 3 * lam**3 * m2**2 * m3 / (1 - rho) ** 3
    + 3 * lam**4 * m2**4 / (2 * (1 - rho) ** 4),
}
BUSY = {
    1: m1 / (1 - rho),
    2: m2 / (1 - rho) ** 3,
    3: m3 / (1 - rho) ** 4 + 3 * lam * m2**2 / (1 - rho) ** 5,
}


def signed_slope(transform: Expr, order: int) -> Expr:
    """The derivative whose limit at 0+ is the moment of this order."""
    slope = derivative(transform, order)
    return -slope if order % 2 else slope


def binomial_term(n: int, k: int, term: Expr) -> Expr:
    return comb(n, k) * term if 0 < k < n else term


def given_moment(order: int, statement: Formula) -> Formula:
    """Two moments of the service time are finite throughout; a higher one is a condition."""
    return Implies(Defined(c.moment(order)), statement) if order > 2 else statement


def expand_service_transform(proof: Proof, order: int) -> None:
    """Bring in the limits at 0+ of its derivatives, given the moment of this order."""
    proof.have(And(*(Defined(c.moment(n)) for n in range(order, 0, -1))), show=False)
    proof.use(*(pk_transform[f"service_moment_{n}"] for n in range(1, order + 1)))


@result("beyond.takacs.wait", "The moments of the wait under FCFS", TAKACS.at())
def wait(proof: Proof) -> Statement:
    """Written with G, the transform has no 0/0 at s = 0. Leibniz's product rule then gives each
    moment from those before it.
    """
    proof.assume(*q.stable(), q.poisson())
    for name in ("service_smooth", "service_at_zero", "wait_smooth", "wait_at_zero"):
        proof.use(pk_transform[name])
    equation = for_all(s, s > 0, Eq(W, 1 - rho + lam * G * W))
    implicitly = inserting(proof.have(equation, by=pk_transform["wait"]))
    proof.have(
        Eq(moment_from(G, 0), m1), "by l'Hôpital's rule", by=pk_transform["service_moment_1"]
    )
    for n, value in WAIT.items():
        with proof.given([], Defined(c.moment(n + 1))):
            expand_service_transform(proof, n + 1)
            proof.have(Eq(moment_from(G, n), c.moment(n + 1) / (n + 1)), "by l'Hôpital's rule")
            products = (
                binomial_term(n, k, signed_slope(G, k) * signed_slope(W, n - k))
                for k in range(n + 1)
            )
            slope = lam * total(products)
            proof.have(
                for_all(s, s > 0, Eq(signed_slope(W, n), slope)), "product rule", by=implicitly
            )
            proof.have(Eq(moment_from(W, n), c.W(n)), by=pk_transform[f"moment_{n}"], show=False)
            earlier = [comb(n, k) * c.moment(k + 1) / (k + 1) * c.W(n - k) for k in range(1, n)]
            (
                proof.calc(c.W(n))
                .eq(moment_from(W, n))
                .eq(Limit(slope, s, 0, "+"))
                .eq(rho * c.W(n) + lam * total([*earlier, c.moment(n + 1) / (n + 1)]))
            )
            proof.have(Eq(c.W(n), value), "solving")
    return And(*(Implies(Defined(c.moment(n + 1)), Eq(c.W(n), WAIT[n])) for n in WAIT))


@result("beyond.takacs.busy_period", "The moments of the busy period", TAKACS.at())
def busy(proof: Proof) -> Statement:
    """The equation of the transform is differentiated as it stands, and s then falls to 0."""
    proof.assume(*q.stable(1), q.poisson())
    proof.use(
        *(
            busy_period[name]
            for name in ("busy_range", "busy_at_zero", "busy_smooth", "service_smooth")
        )
    )
    equation = for_all(s, s > 0, Eq(B, c.Xstar(busy_exponent)))
    implicitly = inserting(proof.have(equation, by=busy_period["equation"]))
    b1, b2, b3 = map(busy_moment, BUSY)
    recurrences = {
        1: m1 * (1 + lam * b1),
        2: m2 * (1 + lam * b1) ** 2 + rho * b2,
        3: m3 * (1 + lam * b1) ** 3 + 3 * lam * m2 * (1 + lam * b1) * b2 + rho * b3,
    }
    for n, value in BUSY.items():
        with proof.given([], Defined(c.moment(n))):
            expand_service_transform(proof, n)
            proof.have(
                Eq(moment_from(B, n), busy_moment(n)), by=busy_period[f"moment_{n}"], show=False
            )
            (
                proof.calc(busy_moment(n))
                .eq(moment_from(B, n))
                .eq(moment_from(c.Xstar(busy_exponent), n), by=implicitly)
                .eq(recurrences[n], "chain rule")
            )
            proof.have(Eq(busy_moment(n), value), "solving")
    return And(*(Implies(Defined(c.moment(n)), Eq(busy_moment(n), BUSY[n])) for n in BUSY))


@result("beyond.takacs", "Takács's moments", TAKACS.at())
def takacs(proof: Proof) -> Statement:
    """Each formula asks only that the moments of the service time in it be finite."""
    proof.assume(*q.stable(), q.poisson())
    proof.use(wait, busy)
    waits = [given_moment(n + 1, Eq(c.W(n), value)) for n, value in WAIT.items()]
    periods = [given_moment(n, Eq(busy_moment(n), value)) for n, value in BUSY.items()]
    return And(*waits, *periods)
