"""Six disciplines' response times, each put into the left side of Theorem 1 and integrated."""

from conserva.derive import (
    Derivative,
    E,
    Expr,
    Integral,
    Limit,
    Proof,
    Queue,
    Statement,
    Sum,
    antiderivative,
    integers,
    oo,
    reals,
    result,
)
from conserva.queueing.facts.preemptive import ps
from conserva.queueing.facts.priority import moment_rate, preemptive_priority, sigma
from conserva.queueing.facts.size_based import fb, psjf, sjf, srpt
from conserva.queueing.symbols import FB, PS, PSJF, SJF, SRPT, PreemptivePriority
from conserva.records import Fact

from ..ayesta.multi_class import pollaczek_khinchine
from ..ayesta.unifying_law import unifying_sum
from .running import c, cut_load, cut_residual, load, q, residual, short_residual, sjf_slope

(x,) = reals("x")
(k,) = integers("k")


def integrate(
    proof: Proof, discipline: Expr, form: Fact, integrand: Expr, primitive: Expr
) -> Statement:
    """The left side of Theorem 1, from its integrand over λF̄ and an antiderivative."""
    return (
        proof.calc(unifying_sum(q.under(discipline)))
        .eq(Integral(c.lam * c.Fbar(x) * integrand, (x, 0, oo)), by=form)
        .eq(
            Limit(primitive, x, oo),
            "an antiderivative that is 0 at 0",
            by=antiderivative(x, primitive),
        )
        .eq(residual / (1 - c.rho))
        .eq(q.U, by=pollaczek_khinchine)
    )


@result("beyond.ps_conserves", "Processor sharing")
def ps_conserves(proof: Proof) -> Statement:
    """The response time is proportional to the size, so the integral is a second moment."""
    q = Queue(discipline=PS)
    proof.assume(*q.stable(), q.poisson())
    return (
        proof.calc(unifying_sum(q))
        .eq(
            q.total(lambda c: c.lam * Integral(x * c.Fbar(x) / (1 - q.rho), (x, 0, oo))),
            by=ps["form"],
        )
        .eq(
            q.total(lambda c: c.lam * E(c.X**2)) / (2 * (1 - q.rho)),
            "the second moment from the tail",
        )
        .eq(q.U, by=pollaczek_khinchine)
    )


@result("beyond.fb_conserves", "Foreground–background")
def fb_conserves(proof: Proof) -> Statement:
    """A job of size x meets the others as if they were cut off at x. Atoms are allowed."""
    proof.assume(*q.stable(), q.poisson())
    spare = 1 - cut_load(x)
    response = x / spare + cut_residual(x) / spare**2
    return integrate(proof, FB, fb["form"], response, cut_residual(x) / spare)


@result("beyond.sjf_conserves", "Shortest job first")
def sjf_conserves(proof: Proof) -> Statement:
    """The term that anticipation adds to Theorem 1 is x times the slope of the wait."""
    proof.assume(*q.stable(), q.poisson(), q.continuous_density())
    spare = 1 - load(x)
    slope = x + residual / spare**2 + x * sjf_slope
    primitive = cut_residual(x) + residual * (load(x) / spare + c.lam * x * c.Fbar(x) / spare**2)
    return integrate(proof, SJF, sjf["form"], slope, primitive)


@result("beyond.psjf_conserves", "Preemptive shortest job first")
def psjf_conserves(proof: Proof) -> Statement:
    """The last term of the antiderivative is the mean work of the jobs up to size x."""
    proof.assume(*q.stable(), q.poisson(), q.continuous_density())
    spare = 1 - load(x)
    burden = x**2 / (2 * spare) + x * short_residual(x) / spare**2
    primitive = c.lam * c.Fbar(x) * burden + short_residual(x) / spare
    return integrate(proof, PSJF, psjf["form"], Derivative(burden, x), primitive)


@result("beyond.srpt_conserves", "Shortest remaining processing time")
def srpt_conserves(proof: Proof) -> Statement:
    """The integral in the response time has no closed form, but it cancels against its slope."""
    proof.assume(*q.stable(), q.poisson(), q.continuous_density())
    spare = 1 - load(x)
    wait = cut_residual(x) / spare**2
    primitive = c.lam * x * c.Fbar(x) * wait + cut_residual(x) / spare
    return integrate(proof, SRPT, srpt["form"], x / spare + Derivative(x * wait, x), primitive)


@result("beyond.preemptive_priority_conserves", "Preemptive-resume priority")
def preemptive_priority_conserves(proof: Proof) -> Statement:
    """The first k classes do not see the rest, and the sum telescopes through their mean work."""
    q = Queue(discipline=PreemptivePriority)
    proof.assume(*q.stable(), q.poisson())
    above, through = 1 - sigma(k - 1), 1 - sigma(k)
    term = q[k].lam * E(q[k].X ** 2) / (2 * above) + q[k].rho * moment_rate(2, k) / (
        2 * above * through
    )

    def work(last: Expr) -> Expr:
        return moment_rate(2, last) / (2 * (1 - sigma(last)))

    return (
        proof.calc(unifying_sum(q))
        .eq(Sum(term, (k, 1, q.M)), by=preemptive_priority["form"])
        .eq(Sum(work(k) - work(k - 1), (k, 1, q.M)))
        .eq(work(q.M), "the sum telescopes")
        .eq(q.U, by=pollaczek_khinchine)
    )
