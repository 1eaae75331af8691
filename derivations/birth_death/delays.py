"""Waiting in M/M/c: Erlang's delay formula, the mean wait and its tail."""

from conserva.derive import (
    And,
    Defined,
    Eq,
    Proof,
    Statement,
    Sum,
    exp,
    factorial,
    for_all,
    fubini,
    integers,
    let,
    oo,
    result,
    rules,
)
from conserva.engine.core.equality import convert
from conserva.queueing.chains import c, delayed, lam, mu, n, p, t, wait_mean, wait_tail
from conserva.queueing.chains import load as rho
from conserva.queueing.chains import offered as a
from conserva.queueing.facts.chains import chain_little, chain_pasta
from conserva.queueing.references import ERLANG

from .losses import erlang_B
from .servers import G, all_busy, assume_servers, below, many_servers

(j,) = integers("j")
erlang_C = let(
    "erlang_C",
    a**c / (factorial(c) * (1 - rho) * G),
    tex=r"\mathrm{C}",
    meaning="Erlang's delay formula",
)
_first_busy = p(0) * all_busy


def _assume_stable(proof: Proof) -> None:
    assume_servers(proof, oo, rho < 1)
    proof.use(many_servers)


@result("birth_death.erlang_c", "Erlang's delay formula", ERLANG.at())
def erlang_c(proof: Proof) -> Statement:
    _assume_stable(proof)
    return (
        proof.calc(delayed)
        .eq(Sum(p(n), (n, c, oo)), by=chain_pasta["delay"])
        .eq(_first_busy * Sum(rho ** (n - c), (n, c, oo)), by=many_servers)
        .eq(p(0) * a**c / (factorial(c) * (1 - rho)), "a geometric series")
        .eq(erlang_C, by=many_servers)
    )


@result("birth_death.c_from_b", "The delay formula from the loss formula")
def c_from_b(proof: Proof) -> Statement:
    """More jobs wait where there is room for them than are lost where there is none."""
    proof.assume(lam > 0, mu > 0, c >= 1, rho < 1)
    B = erlang_B(c)
    formula = (
        proof.calc(erlang_C)
        .eq(1 / (1 + (1 - rho) * factorial(c) * a**-c * below))
        .eq(1 / (1 + (1 - rho) * (1 / B - 1)), "the last term joins the sum")
        .eq(B / (1 - rho * (1 - B)))
    )
    proof.have(B < erlang_C, "the divisor is below 1")
    return And(formula.statement, B < erlang_C)


@result("birth_death.mean_wait", "The mean wait")
def mean_wait(proof: Proof) -> Statement:
    """It is the same in any order of service that is blind to service times."""
    _assume_stable(proof)
    waiting = Sum((n - c) * p(n), (n, c, oo))
    (
        proof.calc(waiting, "The mean number that wait is")
        .eq(_first_busy * Sum((n - c) * rho ** (n - c), (n, c, oo)), by=many_servers)
        .eq(p(0) * a**c * rho / (factorial(c) * (1 - rho) ** 2))
    )
    return (
        proof.calc(wait_mean, "Hence")
        .eq(waiting / lam, by=chain_little["wait"])
        .eq(erlang_C / (c * mu - lam), by=many_servers)
    )


@result("birth_death.wait_tail", "The tail of the wait", ERLANG.at())
def tail_of_the_wait(proof: Proof) -> Statement:
    """A geometric number of exponential stages is exponential."""
    _assume_stable(proof)
    speed, poisson = c * mu, (c * mu * t) ** j / factorial(j)
    decay = exp(-speed * t)
    series = Sum(rho**n * Sum(poisson, (j, 0, n)), (n, 0, oo))
    stages = Sum(p(n) * Sum(poisson, (j, 0, n - c)), (n, c, oo))
    with proof.given(t, t > 0):
        (
            proof.calc(series)
            .eq(Sum(Sum(rho**n * poisson, (n, j, oo)), (j, 0, oo)), "exchanging the sums", fubini)
            .eq(Sum((lam * t) ** j / factorial(j), (j, 0, oo)) / (1 - rho), "a geometric series")
            .eq(exp(lam * t) / (1 - rho))
        )
        reindexed = proof.rule(rules.reindexing, series, -c, False)
        moved = reindexed.conclusion.rhs
        start = proof.have(Eq(moved.lo, c), show=False)
        shifted = moved.between(c, oo)
        convert(proof.context, reindexed, Eq(series, shifted).core, [start])
        proof.have(Eq(series, shifted), show=False)
        proof.have(Defined(shifted), show=False)
        proof.rule(rules.linearity, stages, [_first_busy], [shifted], False)
        tail = (
            proof.calc(wait_tail(t), "Hence")
            .eq(decay * stages, by=chain_pasta["tail"])
            .eq(decay * _first_busy * series, "counting from the state c", by=many_servers)
            .eq(erlang_C * exp(-(speed - lam) * t), by=many_servers)
        )
    return for_all(t, t > 0, tail.statement)
