"""Disciplines that rank jobs by size, remaining size or age, in the M/G/1 queue.

The clause `form` gives T(u; x) with integrals against dF, and `atomless` gives it for laws whose
density jumps. `density` has f(t) dt for dF(t), and so holds where no argument of f is negative.
"""

from collections.abc import Callable

from conserva.queueing.facts.common import kind, poisson_queue
from conserva.queueing.model import Queue
from conserva.queueing.references import AYESTA_2005, KLEINROCK, ODONOVAN, WIERMAN
from conserva.queueing.symbols import FB, PSJF, SJF, SRPT
from conserva.records import Clause, Fact
from conserva.terms import Eq, Expr, Integral, among, for_all, oo, reals

t, u, x, z = reals("t u x z")
q = Queue(1)
c = q[1]
_with_density = (*poisson_queue(q), q.continuous_density())
_without_ties = (*poisson_queue(q), q.atomless())

# The integral of a term in t over the sizes up to a limit.
Running = Callable[[Expr, Expr], Expr]


def _against_law(body: Expr, limit: Expr) -> Expr:
    return c.dF(body, (t, 0, limit))


def _against_density(body: Expr, limit: Expr) -> Expr:
    return Integral(body * c.f(t), (t, 0, limit))


def _clauses(discipline: Expr, time_to_serve: Callable[[Running], Expr]) -> tuple[Clause, ...]:
    ranked = q.under(discipline)
    by_density = Eq(ranked[1].T(u, x), time_to_serve(_against_density))
    form = ranked.form(lambda *_: time_to_serve(_against_law)).formula
    return (
        Clause("form", _with_density, form),
        Clause("atomless", _without_ties, form),
        Clause("density", _with_density, for_all([u, x], among(0, u, x), by_density)),
        kind(ranked.work_conserving()),
    )


def _srpt(running: Running) -> Expr:
    residence = Integral(1 / (1 - c.lam * running(t, z)), (z, x - u, x))
    wait = c.lam * Integral(t * c.Fbar(t), (t, 0, x)) / (1 - c.lam * running(t, x)) ** 2
    return residence + wait


def _sjf_wait(running: Running) -> Expr:
    return c.lam * c.moment(2) / (2 * (1 - c.lam * running(t, x)) ** 2)


def _psjf(running: Running) -> Expr:
    spare = 1 - c.lam * running(t, x)
    return u / spare + c.lam * running(t**2, x) / (2 * spare**2)


def _fb(attained: Expr) -> Expr:
    spare = 1 - c.lam * Integral(c.Fbar(t), (t, 0, attained))
    return attained / spare + c.lam * Integral(t * c.Fbar(t), (t, 0, attained)) / spare**2


srpt = Fact(
    "fact.srpt",
    "Shortest remaining processing time",
    (ODONOVAN.at("p. 575"), AYESTA_2005.at("(12)")),
    _clauses(SRPT, _srpt),
)

_sjf_mean_wait = Eq(c.under(SJF).W(), c.dF(_sjf_wait(_against_law), (x, 0, oo)))

sjf = Fact(
    "fact.sjf",
    "Shortest job first, without preemption",
    (KLEINROCK.at(), WIERMAN.at()),
    (
        *_clauses(SJF, lambda running: u + _sjf_wait(running)),
        Clause("mean_wait", _with_density, _sjf_mean_wait),
        Clause("atomless_mean_wait", _without_ties, _sjf_mean_wait),
    ),
)

psjf = Fact("fact.psjf", "Preemptive shortest job first", (WIERMAN.at(),), _clauses(PSJF, _psjf))

_by_age = q.under(FB)

fb = Fact(
    "fact.fb",
    "Foreground–background",
    (KLEINROCK.at(), WIERMAN.at()),
    (
        Clause("form", poisson_queue(q), _by_age.form(lambda *_: _fb(u)).formula),
        kind(_by_age.work_conserving(), _by_age.non_anticipating(), given=q.stable()),
    ),
    "The jobs that have received the least service share the server.",
)
