"""Ranks that look only at the service that a job has had."""

from conserva.derive import And, E, Eq, Expr, Formula, Min, Proof, Statement, for_all, reals, result
from conserva.queueing.references import KLEINROCK, SOAP
from conserva.queueing.symbols import FB, FCFS
from conserva.terms import Piecewise, all_of

from ..beyond.running import cut_load, cut_residual
from .setting import any_service, by_its_rank, c, lam, q, ranked, rho, x

b, d = reals("b d")


def _shared(size: Expr) -> Expr:
    return cut_residual(size) / (1 - cut_load(size)) ** 2 + size / (1 - cut_load(size))


def _in_the_last_level(start: Expr) -> Expr:
    spare = 1 - cut_load(start)
    return lam * E(c.X**2) / (2 * (1 - rho) * spare) + x / spare


def _by_cases(proof: Proof, policy: Expr, *cases: tuple[Formula, Expr]) -> Formula:
    time = by_its_rank(proof, q.under(policy), whole=True).T(x)
    for sizes, formula in cases:
        with proof.given(x, sizes):
            proof.have(Eq(time, formula), "by parts", lead="Hence")
    return all_of(for_all(x, sizes, Eq(time, formula)) for sizes, formula in cases)


@result("ranks.fcfs", "First come, first served", SOAP.at())
def fcfs(proof: Proof) -> Statement:
    """All jobs tie, and ties go to the earlier arrival."""
    proof.assume(*any_service)
    time = by_its_rank(proof, q.under(FCFS), whole=True).T(x)
    return for_all(x, x > 0, Eq(time, lam * E(c.X**2) / (2 * (1 - rho)) + x))


@result("ranks.fb", "Foreground–background", SOAP.at())
def fb(proof: Proof) -> Statement:
    """The rank is the age, so every job counts for the first x of its service."""
    proof.assume(*any_service)
    return _by_cases(proof, FB, (x > 0, _shared(x)))


@result("ranks.threshold", "Two levels: FB, then FCFS", KLEINROCK.at(), main=1)
def threshold(proof: Proof) -> Statement:
    """The rank is min(a, b). A job longer than b waits for all the work that it finds."""
    proof.assume(*any_service, b > 0)
    return _by_cases(
        proof,
        ranked(lambda _, age: Min(age, b)),
        (And(0 < x, x <= b), _shared(x)),
        (x > b, _in_the_last_level(b)),
    )


@result("ranks.multilevel", "Three levels, each FCFS", KLEINROCK.at(), main=1)
def multilevel(proof: Proof) -> Statement:
    """A job moves down a level at the ages b and d.

    It waits for the work found up to the end of its last level, and is overtaken by the work that
    arrives for the levels before.
    """
    proof.assume(*any_service, 0 < b, b < d)
    spare = 1 - cut_load(b)
    return _by_cases(
        proof,
        ranked(lambda _, age: Piecewise(1, age < b, Piecewise(2, age < d, 3))),
        (And(0 < x, x <= b), cut_residual(b) / spare + x),
        (And(b < x, x <= d), cut_residual(d) / (spare * (1 - cut_load(d))) + x / spare),
        (x > d, _in_the_last_level(d)),
    )
