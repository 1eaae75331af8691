"""Ranks that look at a job's size."""

from conserva.derive import And, E, Eq, Expr, Integral, Proof, Statement, for_all, oo, result, sqrt
from conserva.queueing.references import SOAP
from conserva.queueing.symbols import LRPT, PSJF, SJF, SRPT

from ..scheduling.setting import load, short_residual
from .setting import a, any_service, by_its_rank, c, lam, q, ranked, rho, u, without_ties, x, y

part = And(0 < u, u <= x)
spare = 1 - load(x)


def _with_formula(proof: Proof, policy: Expr, formula: Expr, why: str = "") -> Statement:
    equation = Eq(by_its_rank(proof, q.under(policy)).T(u, x), formula)
    with proof.given([u, x], part):
        proof.have(equation, why, lead="Hence")
    return for_all([u, x], part, equation)


@result("ranks.psjf", "Preemptive shortest job first", SOAP.at())
def psjf(proof: Proof) -> Statement:
    """The rank is the size, so a job sees only those that are no longer."""
    proof.assume(*without_ties)
    return _with_formula(proof, PSJF, short_residual(x) / spare**2 + u / spare)


@result("ranks.sjf", "Shortest job first", SOAP.at())
def sjf(proof: Proof) -> Statement:
    """The rank is the size until service begins. Any job may be found in service."""
    proof.assume(*without_ties)
    return _with_formula(proof, SJF, lam * E(c.X**2) / (2 * spare**2) + u)


@result("ranks.srpt", "Shortest remaining processing time", SOAP.at())
def srpt(proof: Proof) -> Statement:
    """The rank is x − a. A longer job counts for the last x of its service."""
    proof.assume(*without_ties)
    wait = (short_residual(x) + lam * x**2 * c.Fbar(x) / 2) / spare**2
    residence = Integral(1 / (1 - load(y)), (y, x - u, x))
    return _with_formula(proof, SRPT, wait + residence, "put y for x − a")


@result("ranks.lrpt", "Longest remaining processing time", SOAP.at())
def lrpt(proof: Proof) -> Statement:
    """The rank is a − x. Every job rises to 0, and so stays to the end of its busy period."""
    proof.assume(*any_service)
    time = by_its_rank(proof, q.under(LRPT), whole=True).T(x)
    return for_all(x, x > 0, Eq(time, lam * E(c.X**2) / (2 * (1 - rho) ** 2) + x / (1 - rho)))


@result("ranks.size_times_remaining", "Size times remaining size", SOAP.at())
def size_times_remaining(proof: Proof) -> Statement:
    """The rank is x(x − a). A job of a size y above x counts for the last x²/y of its service."""
    proof.assume(*without_ties)
    wait = (2 * short_residual(x) + lam * x**4 * c.dF(y**-2, (y, x, oo))) / (2 * spare**2)
    residence = Integral(1 / (1 - load(sqrt(x**2 - x * a))), (a, 0, u))
    return _with_formula(proof, ranked(lambda size, age: size * (size - age)), wait + residence)
