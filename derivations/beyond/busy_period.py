"""The transform of the busy period."""

from conserva.derive import And, E, Eq, Proof, Queue, Statement, exp, for_all, result, sqrt
from conserva.queueing.facts.common import s
from conserva.queueing.facts.random_times import random_times
from conserva.queueing.facts.transforms import busy_exponent, busy_period, pk_transform
from conserva.queueing.references import KLEINROCK_THEORY
from conserva.queueing.symbols import busy_transform

q = Queue(1)
lam, mu, B = q[1].lam, q[1].mu, busy_transform(s)


@result("beyond.busy_equation", "The equation of the busy period")
def busy_equation(proof: Proof) -> Statement:
    proof.assume(*q.stable(1), q.poisson())
    with proof.given(s, s > 0):
        proof.have(B <= 1, by=random_times["busy_transform"])
        equation = (
            proof.calc(B, "So the transform of the service time is taken at a positive number:")
            .eq(q[1].Xstar(busy_exponent), by=busy_period["equation"])
            .eq(E(exp(-busy_exponent * q[1].X)), by=pk_transform["service"])
        )
    return for_all(s, s > 0, And(equation.statement, B <= 1))


@result("beyond.busy_transform", "The busy period of M/M/1", KLEINROCK_THEORY.at())
def busy_period_transform(proof: Proof) -> Statement:
    """The equation of the transform is a quadratic, and its other root is above 1."""
    proof.assume(*q.stable(), q.poisson(), q.exponential())
    rates = lam + mu + s
    root = Eq(B, (rates - sqrt(rates**2 - 4 * lam * mu)) / (2 * lam))
    with proof.given(s, s > 0):
        proof.have(B <= 1, by=busy_equation)
        (
            proof.calc(B)
            .eq(E(exp(-busy_exponent * q[1].X)), by=busy_equation)
            .eq(mu / (mu + busy_exponent), "service is exponential")
        )
        proof.have(Eq(lam * B**2 - rates * B + mu, 0), lead="That is,")
        proof.have(root, "the smaller root", lead="Hence")
    return for_all(s, s > 0, root)
