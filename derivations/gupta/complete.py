"""The moments under the δ discipline, and Theorems 1 and 2."""

from conserva.derive import (
    And,
    Expr,
    Operand,
    Proof,
    Statement,
    among,
    at,
    for_all,
    result,
    sweeps,
    two_moment_complete,
)
from conserva.queueing.facts.blind import delta_transform, impolite, variance_bounds
from conserva.queueing.facts.common import moment_from, poisson_queue
from conserva.queueing.references import GUPTA
from conserva.queueing.symbols import LCFS, Delta, Impolite

from .setting import c, delta, delta_range, fcfs, lam, lcfs, mixed, mm1, mu, p, q, rho, s


def second_moment(delta: Operand) -> Expr:
    return 2 * lam / ((mu - lam) ** 2 * (mu - lam + delta * lam))


def third_moment(delta: Operand) -> Expr:
    drift = mu - lam * (1 - delta)
    return 6 * lam * (mu * (mu - lam) + lam * drift) / ((mu - lam) ** 3 * drift**3)


@result("gupta.delta_moments", "The moments under the δ discipline", GUPTA.at("(1), §V-C"))
def delta_moments(proof: Proof) -> Statement:
    """The square root in the transform is μ − λ + δλ at s = 0. That is positive, so the transform
    is smooth there for every δ in [0, 1], the ends included.
    """
    proof.assume(*mm1, delta_range)
    proof.use(delta_transform["transform"])
    moments = []
    for n, value in enumerate([rho / (mu - lam), second_moment(delta), third_moment(delta)], 1):
        calculation = (
            proof.calc(mixed.W(n))
            .eq(moment_from(mixed.Wstar(s), n), by=delta_transform[f"moment_{n}"])
            .eq(value, "differentiating the transform")
        )
        moments.append(calculation.statement)
    return And(*moments)


@result("gupta.impolite_complete", "Impolite arrivals are complete", GUPTA.at("Theorem 1"))
def impolite_complete(proof: Proof) -> Statement:
    """As p runs from 0 to 1, the second moment takes each value from that of FCFS to that of LCFS
    once. This holds for any service time distribution with three moments.
    """
    proof.assume(*poisson_queue(q, 3))
    proof.use(impolite["kind"])
    family = q.under(Impolite(p))
    complete = two_moment_complete(proof, family[1].W(2), (p, 0, 1), by=impolite["second_moment"])
    return And(for_all(p, among(0, p, 1), family.blind().formula), complete)


@result("gupta.delta_complete", "The δ discipline is complete", GUPTA.at("Theorem 2"))
def delta_complete(proof: Proof) -> Statement:
    """As δ runs from 0 to 1, the second moment takes each value from that of LCFS down to that of
    FCFS once.
    """
    proof.assume(*mm1)
    proof.use(*(delta_transform[name] for name in ("kind", "fcfs", "lcfs")))
    complete = sweeps(proof, mixed.W(2), (delta, 0, 1), (fcfs.W(2), lcfs.W(2)), by=delta_moments)
    return And(for_all(delta, delta_range, q.under(Delta(delta)).blind().formula), complete)


@result("gupta.blind_moments", "What blind disciplines share", GUPTA.at("§II"))
def blind_moments(proof: Proof) -> Statement:
    """They have the mean wait of FCFS, which is the δ discipline with δ = 1. A job's wait is
    independent of its service time, which gives the moments of their sum.
    """
    proof.assume(*mm1, q.blind())
    wait = (
        proof.calc(c.W())
        .eq(fcfs.W(), by=variance_bounds["mean"])
        .eq(rho / (mu - lam), by=[delta_transform["fcfs"], at(delta_moments, delta=1)])
    )
    mean = proof.calc(c.mean_response).eq(1 / (mu - lam), by=variance_bounds["form"])
    square = proof.calc(c.response_moment(2)).eq(
        c.W(2) + 2 / (mu * (mu - lam)), by=variance_bounds["response_2"]
    )
    return And(wait.statement, mean.statement, square.statement)


def response_variance(delta: Operand) -> Expr:
    return (2 * lam / (mu - lam + delta * lam) - rho**2) / (mu - lam) ** 2 + 1 / mu**2


@result("gupta.delta_variance", "The variance of the response time under δ", GUPTA.at("(12)"))
def delta_variance(proof: Proof) -> Statement:
    """Preemptive disciplines are compared by their response times, so this is their yardstick."""
    proof.assume(*mm1, delta_range)
    proof.use(delta_transform["kind"])
    return (
        proof.calc(mixed.response_variance)
        .eq(mixed.wait_variance + 1 / mu**2, by=at(blind_moments, pi=Delta(delta)))
        .eq(response_variance(delta), by=delta_moments)
    )


@result("gupta.lcfs_variance", "The variance of the response time under LCFS", GUPTA.at("§IV-B"))
def lcfs_variance(proof: Proof) -> Statement:
    """No blind discipline has a greater one."""
    proof.assume(*mm1)
    proof.use(variance_bounds["lcfs"], delta_transform["lcfs"])
    return (
        proof.calc(lcfs.response_variance)
        .eq(lcfs.wait_variance + 1 / mu**2, by=at(blind_moments, pi=LCFS))
        .eq(
            (2 * lam / (mu - lam) - rho**2) / (mu - lam) ** 2 + 1 / mu**2,
            by=at(delta_moments, delta=0),
        )
    )
