"""The mean response time under any discipline that serves the job of least rank."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from conserva.queueing import symbols
from conserva.queueing.facts.common import poisson_queue
from conserva.queueing.model import JobClass, Queue
from conserva.queueing.ranks import DEFINITIONS, Rule, definition
from conserva.queueing.references import SOAP
from conserva.queueing.symbols import any_discipline as d
from conserva.queueing.symbols import i, j
from conserva.records import Clause, Fact, Hypothesis
from conserva.terms import (
    ZERO,
    And,
    Call,
    E,
    Eq,
    Expr,
    Formula,
    Function,
    Implies,
    Integral,
    Limit,
    Or,
    Piecewise,
    Predicate,
    Relation,
    Var,
    among,
    define,
    for_all,
    reals,
    within,
)

a, b, c, e, r, s, t, u, v, x, y = reals("a b c e r s t u v x y")
q = Queue()


class Loads(NamedTuple):
    """The work of all classes below a level, as functions of the discipline and the level."""

    new: Function
    old: Function
    squares: Function

    def wait(self, policy: Expr, level: Expr) -> Expr:
        spare = (1 - self.old(policy, level)) * (1 - self.new(policy, level))
        return self.squares(policy, level) / (2 * spare)


def _loads(mark: str, taken: Callable[[Callable[[Expr], Expr], Expr], Expr], where: str) -> Loads:
    def load(name: str, head: str, work: Callable[..., Expr], meaning: str) -> Function:
        def body(policy: Expr, level: Expr) -> Expr:
            def own(k: JobClass) -> Expr:
                return k.lam * E(taken(lambda at: work(policy, k.index, k.X, at), level))

            return q.total(own, i)

        notation = {"tex": f"{head}#s(#1{mark})", "text": f"{name}#s(#1{mark})"}
        return define(f"q.{name}{mark}", "da", body, **notation, meaning=f"{meaning} {where}")

    def runs(*job: Expr) -> Expr:
        return symbols.squared_runs(*job, ZERO)

    return Loads(
        load("rho_new", r"\rho_{\mathrm{new}}", symbols.new_work, "load of the new work"),
        load("rho_old", r"\rho_{\mathrm{old}}", symbols.old_work, "load of the old work"),
        load("squares", "S", runs, "rate of the squared intervals of service"),
    )


_lower = Var("#lower")
AT = _loads("", lambda work, level: work(level), "at a level")
JUST_BELOW = _loads(
    "-", lambda work, level: Limit(work(_lower), _lower, level, "-"), "just below a level"
)

_preempts, _waits = Predicate(symbols.RANKED, d), Predicate(symbols.RANKED_WAITING, d)
_preemptive, _non_preemptive = Hypothesis(_preempts), Hypothesis(_waits)
_either = Hypothesis(Or(_preempts, _waits))
_tagged = And(among(1, j, q.M), 0 < u, u <= x)


def _ranks(op: str, ages: Formula, size: Expr = y, level: Expr = r) -> Formula:
    return for_all(t, ages, Relation(symbols.rank(d, j, size, t), op, level))


def _stops(op: str) -> Formula:
    """The job leaves at the age c, or has such a rank there, or has it from there on to e."""
    at_once = Relation(symbols.rank(d, j, y, c), op, r)
    return Or(Eq(c, y), at_once, And(c < e, _ranks(op, within(c, t, e))))


def _first_run(name: str, work: Function, goes_on: str, stops: str) -> Clause:
    ends = And(0 < y, among(0, c, y), _ranks(goes_on, And(0 <= t, t < c)), _stops(stops))
    return Clause(name, (_preemptive,), for_all([j, y, r, c, e], ends, Eq(work(d, j, y, r), c)))


def _runs_from(age: Expr) -> Expr:
    return symbols.squared_runs(d, j, y, r, age)


_next_run = And(
    *(0 <= a, a <= s, s <= c, c <= y),
    *(_ranks(">", within(a, t, s)), _ranks("<=", within(s, t, c)), _stops(">")),
)
_overtaking = symbols.overtaking_load(d, j, a, u, x)


def _at_level(loads: Loads) -> Formula:
    wait = Eq(symbols.first_wait(d, j, u, x), loads.wait(d, r))
    return And(Eq(_overtaking, loads.new(d, r)), Implies(Eq(a, 0), wait))


def _own(age: Expr) -> Expr:
    return symbols.rank(d, j, x, age)


_attained = And(_tagged, 0 <= a, a <= b, b < u, Eq(_own(b), r), _ranks("<=", And(a <= t, t < u), x))
_approached = And(
    *(_tagged, 0 <= a, a <= e, e < u, v < r, _ranks("<=", among(a, t, e), x, v)),
    for_all([s, t], And(e < s, s < t, t < u), _own(s) < _own(t)),
    Eq(Limit(_own(t), t, u, "-"), r),
)
_on_arrival = symbols.rank(d, j, y, 0)
_whole_jobs = And(
    Eq(symbols.new_work(d, j, y, r), Piecewise(y, _on_arrival < r, 0)),
    Eq(symbols.old_work(d, j, y, r), Piecewise(y, _on_arrival <= r, 0)),
    Eq(_runs_from(ZERO), y**2),
)
_undisturbed = And(
    Eq(symbols.first_wait(d, j, u, x), AT.wait(d, r)),
    for_all(a, within(0, a, u), Eq(_overtaking, 0)),
)


def in_two_parts(policy: Expr, job_class: Expr, attained: Expr, size: Expr) -> Expr:
    """T(u; x): the wait for the jobs found, and the job's own service among later arrivals."""
    age = Var("#age of the job")
    load = symbols.overtaking_load(policy, job_class, age, attained, size)
    wait = symbols.first_wait(policy, job_class, attained, size)
    return wait + Integral(1 / (1 - load), (age, 0, attained))


_response = Eq(q[j].T(u, x), in_two_parts(d, j, u, x))

soap = Fact(
    "fact.soap",
    "Serving the job of least rank",
    (SOAP.at(),),
    (
        Clause("response", (*poisson_queue(q), _either), for_all([j, u, x], _tagged, _response)),
        Clause(
            "attained",
            (*poisson_queue(q), _preemptive),
            for_all([j, u, x, a, r, b], _attained, _at_level(AT)),
        ),
        Clause(
            "approached",
            (*poisson_queue(q), _preemptive),
            for_all([j, u, x, a, r, e, v], _approached, _at_level(JUST_BELOW)),
        ),
        Clause(
            "spare",
            (*poisson_queue(q), _either),
            for_all(r, And(), And(AT.new(d, r) < 1, JUST_BELOW.new(d, r) < 1)),
        ),
        _first_run("new", symbols.new_work, "<", ">="),
        _first_run("old", symbols.old_work, "<=", ">"),
        Clause(
            "runs",
            (_preemptive,),
            for_all(
                [j, y, r, a, s, c, e], _next_run, Eq(_runs_from(a), (c - s) ** 2 + _runs_from(c))
            ),
        ),
        Clause("no_runs", (_preemptive,), for_all([j, y, r], y > 0, Eq(_runs_from(y), 0))),
        Clause("whole_jobs", (_non_preemptive,), for_all([j, y, r], y > 0, _whole_jobs)),
        Clause(
            "undisturbed",
            (*poisson_queue(q), _non_preemptive),
            for_all([j, u, x, r], And(_tagged, Eq(_own(ZERO), r)), _undisturbed),
        ),
        Clause("kind", (_either,), q.work_conserving().formula),
    ),
    "Ties go to the earlier arrival. A job is held up as if it had at each age the highest rank "
    "that is still ahead of it. If it rises to that rank only as it reaches the age u, the level "
    "just below counts, since T(u; x) is taken as its limit from below in u. Without preemption, a "
    "job whose service has begun ranks below every level.",
)

_x, _a = Var("x"), Var("a")
NAMED_RULES = {
    symbols.FCFS: Rule(j, _x, _a, ZERO),
    symbols.SRPT: Rule(j, _x, _a, _x - _a),
    symbols.PSJF: Rule(j, _x, _a, _x),
    symbols.SJF: Rule(j, _x, _a, _x, preemptive=False),
    symbols.FB: Rule(j, _x, _a, _a),
    symbols.LRPT: Rule(j, _x, _a, _a - _x),
    symbols.PreemptivePriority: Rule(j, _x, _a, j),
    symbols.Priority: Rule(j, _x, _a, j, preemptive=False),
}

rank_rules = Fact(
    DEFINITIONS,
    "Disciplines, defined by their ranks",
    (SOAP.at(),),
    tuple(Clause(repr(policy), (), rule.governs(policy)) for policy, rule in NAMED_RULES.items()),
    "These are definitions. A discipline that is stated by its rank has one of the same form.",
)


def definition_of(policy: Call) -> Fact:
    """The clause that says what the discipline's rank is."""
    if not symbols.is_ranked(policy):
        return rank_rules[repr(policy)]
    return replace(rank_rules, clauses=(definition(policy),))
