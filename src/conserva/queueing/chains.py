"""The birth–death queue: its rates, its quantities, and the hypotheses that are put on it.

It is a model of its own, which shares no unknown with the single-server queue. The rates are
arbitrary functions, and all else follows from them. Its `last` state is K, or ∞.
"""

from __future__ import annotations

from conserva.records import Hypothesis
from conserva.terms import (
    And,
    Defined,
    Eq,
    Expr,
    ForAll,
    Formula,
    Implies,
    Min,
    Named,
    Operand,
    Product,
    Relation,
    Sum,
    Term,
    Var,
    among,
    define,
    for_all,
    function,
    integers,
    let,
    oo,
    reals,
)

c, K, k, n = integers("c K k n")
lam, mu, s, t = reals("lambda mu s t")

birth = function("birth", tex=r"\lambda_{#1}", meaning="rate at which jobs enter in that state")
death = function("death", tex=r"\mu_{#1}", meaning="rate at which jobs leave in that state")

p = function("q.p", tex="p_{#1}", text="p(#1)", meaning="share of time with so many jobs present")
throughput = function(
    "q.throughput", "", tex=r"\Lambda", text="throughput", meaning="rate of admitted jobs"
)()
busy_mean = function(
    "q.Bmean",
    "",
    tex=r"\mathbb{E}[B]",
    text="Bmean",
    meaning="mean time from an arrival at an empty system until it is empty again",
)()
delayed = function(
    "q.delayed",
    "",
    tex=r"\mathbb{P}(W > 0)",
    text="Pdelay",
    meaning="probability that an admitted job has to wait",
)()
wait_mean = function(
    "q.Wmean", "", tex=r"\mathbb{E}[W]", text="Wmean", meaning="mean wait of an admitted job"
)()
response_mean = function(
    "q.Tmean",
    "",
    tex=r"\mathbb{E}[T]",
    text="Tmean",
    meaning="mean time that an admitted job is in the system",
)()

# These are of admitted jobs that are served in the order of their arrival.
wait_tail = function(
    "q.Wbeyond", tex=r"\mathbb{P}(W > #1)", text="Wbeyond(#1)", meaning="tail of the wait, FCFS"
)
wait_moment = function(
    "q.Wpower", tex=r"\mathbb{E}[W^{#1}]", text="Wpower(#1)", meaning="moment of the wait, FCFS"
)
wait_transform = function(
    "q.Wlaplace", tex=r"\tilde W(#1)", text="Wlaplace(#1)", meaning="E[exp(−sW)], FCFS"
)
response_tail = function(
    "q.Tbeyond",
    tex=r"\mathbb{P}(T > #1)",
    text="Tbeyond(#1)",
    meaning="tail of the response time, FCFS",
)
response_moment = function(
    "q.Tpower",
    tex=r"\mathbb{E}[T^{#1}]",
    text="Tpower(#1)",
    meaning="moment of the response time, FCFS",
)
response_transform = function(
    "q.Tlaplace", tex=r"\tilde T(#1)", text="Tlaplace(#1)", meaning="E[exp(−sT)], FCFS"
)

weight = define(
    "w",
    "i",
    lambda state: Product(birth(k - 1) / death(k), (k, 1, state)),
    meaning="weight of a state",
)
offered = let("a", lam / mu, meaning="offered load")
load = let("rho", lam / (c * mu), meaning="load of each server")


def is_measure(symbol: Term) -> bool:
    """Whether it is a mean or a probability, which prints as such and stands for its formula."""
    return isinstance(symbol, Named) and symbol.label.name.startswith("the ")


def before(last: Expr) -> Expr:
    """The last state in which a job is admitted."""
    return oo if last is oo else last - 1


def over_states(lo: Operand, hi: Expr, statement: Formula, state: Var = n) -> Formula:
    return for_all(state, among(lo, state, hi) if hi is not oo else state >= lo, statement)


def rates_are_sound(last: Expr) -> tuple[Formula, ...]:
    return (
        birth(0) > 0,
        over_states(0, before(last), birth(n) >= 0),
        over_states(1, last, death(n) > 0),
    )


def full(last: Expr) -> Formula:
    """This is what it means that the room ends there."""
    return Eq(birth(last), 0)


# With the first series alone, the chain could make infinitely many jumps in a finite time.
SETTLES = (Defined(Sum(weight(n), (n, 0, oo))), Defined(Sum(birth(n) * weight(n), (n, 0, oo))))


def stationary(last: Expr) -> tuple[Hypothesis, ...]:
    """A chain that has a stationary law, which is the one that it tends to from the empty state."""
    own = SETTLES if last is oo else (K >= 1, full(K))
    return tuple(map(Hypothesis, (*rates_are_sound(last), *own)))


def with_rates(last: Expr, entering: Expr, leaving: Expr, state: Var = n) -> tuple[Hypothesis, ...]:
    """The rates are these terms in the state."""
    return (
        Hypothesis(over_states(0, before(last), Eq(birth(state), entering), state)),
        *([] if last is oo else [Hypothesis(full(last))]),
        Hypothesis(over_states(1, last, Eq(death(state), leaving), state)),
    )


def describes_rates(hypothesis: Formula) -> bool:
    """Whether it is one of those that `with_rates` makes."""
    if isinstance(hypothesis, ForAll) and isinstance(hypothesis.args[0], Implies):
        hypothesis = hypothesis.args[0].consequence
    is_equation = isinstance(hypothesis, Relation) and hypothesis.op == "="
    return is_equation and hypothesis.args[0].label in (birth.signature, death.signature)


def servers(last: Expr) -> Hypothesis:
    """M/M/c, or M/M/c/K: c exponential servers, none of which idles while a job waits."""
    bounds = (lam > 0, mu > 0, c >= 1, *[c <= K] * (last is not oo))
    rates = (each.formula for each in with_rates(last, lam, Min(n, c) * mu))
    return Hypothesis(And(*bounds, *rates), "the queue is M/M/c" + "/K" * (last is not oo))
