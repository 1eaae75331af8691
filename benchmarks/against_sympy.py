"""The acceptance claims, by `simplify((lhs - rhs).doit())` or by Conserva, in one process.

Prints, as JSON, the seconds spent on each claim that was settled rightly. Reading and imports
are not timed. SymPy is handed what it could not know: the signs of the symbols, the formula for
U, and the exponential density. Conserva replays or finds the proof of that formula within its own
time, unless it is run as `conserva-given-U`.
"""

import json
import signal
import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any, NoReturn

import sympy
from workloads import acceptance_cases

from conserva.checking.documents import settle
from conserva.engine.core.context import Context
from conserva.queueing.model import Queue
from conserva.reading import read_text
from conserva.records.problems import Problem
from conserva.sympy_bridge import to_sympy
from conserva.terms import Expr, Integral, Relation, Stieltjes, Var, all_of, exp, replace, transform

SYMPY_SECONDS = 20
q, x = Queue(1), Var("size")


def _give_up(*_: object) -> NoReturn:
    raise TimeoutError


def _for_sympy(side: Expr, problem: Problem) -> Any:
    assumed = [hypothesis.formula.core for hypothesis in problem.hypotheses]
    side, c = side.core, q[1]
    if problem.single_class and q.poisson().formula in assumed:
        side = replace(side, {q.U: (c.lam * c.moment(2) / (2 * (1 - c.rho))).core})

    def against_density(part: Expr) -> Expr | None:
        if not isinstance(part, Stieltjes) or part.loose:
            return None
        return Integral(part.at(x) * c.mu * exp(-c.mu * x), (x, part.lo, part.hi))

    if q.exponential().formula.core in assumed:
        side = transform(side, against_density)
    ctx = Context().assuming(all_of(assumed))
    positive = {"lambda", "mu", *(v.name for v in side.free if ctx.holds(v > 0))}
    plain = to_sympy(side, problem.single_class, plain=True)
    symbols = (symbol for symbol in plain.free_symbols if symbol.name in positive)
    return plain.xreplace({s: sympy.Symbol(s.name, positive=True) for s in symbols})


def by_sympy(problem: Problem) -> tuple[str, float]:
    """A difference of 0 proves, and one that is certainly not 0 refutes."""
    if not isinstance(problem.statement, Relation) or problem.statement.op != "=":
        return "unknown", 0
    lhs, rhs = (_for_sympy(side, problem) for side in problem.statement.args)
    signal.signal(signal.SIGALRM, _give_up)
    signal.alarm(SYMPY_SECONDS)
    start = perf_counter()
    try:
        gap = sympy.simplify((lhs - rhs).doit())
    except Exception:  # SymPy raises errors of many kinds on terms that it cannot take
        return "unknown", 0
    finally:
        signal.alarm(0)
    verdict = "proved" if gap == 0 else "refuted" if gap.is_zero is False else "unknown"
    return verdict, perf_counter() - start


def by_conserva(problem: Problem) -> tuple[str, float]:
    start = perf_counter()
    return settle(problem, timeout=None, narrate=False).verdict, perf_counter() - start


def settled(decide: Callable[[Problem], tuple[str, float]], names: list[str]) -> dict[str, float]:
    """The cases that are one claim, true or false."""
    times = {}
    for case in acceptance_cases():
        if case.expected in ("proved", "refuted") and (not names or case.name in names):
            problems = list(read_text(case.text))
            verdict, seconds = decide(problems[0]) if len(problems) == 1 else ("unknown", 0)
            if verdict == case.expected:
                times[case.name] = seconds
    return times


if __name__ == "__main__":
    engine, *names = sys.argv[1:]
    decide = by_sympy if engine == "sympy" else by_conserva
    for warming in read_text("assume w > 1\nclaim Integral(t, (t, 0, w)) = w^2/2\nclaim w = 1/w"):
        decide(warming)
    if engine == "conserva-given-U":
        decide(*read_text("queue M/G/1\nclaim U > 0"))
    print(json.dumps(settled(decide, names)))
