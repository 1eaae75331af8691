"""The acceptance claims, by `simplify((lhs - rhs).doit())` or by Conserva, in one process.

Prints, as JSON, the seconds spent on each claim that was settled rightly. Imports are not timed.
"""

import json
import signal
import sys
from collections.abc import Callable
from time import perf_counter
from typing import NoReturn

import sympy
from workloads import Case, acceptance_cases

from conserva.checking import check
from conserva.engine.context import Context
from conserva.errors import ConservaError
from conserva.reading import read_text
from conserva.terms import Relation
from conserva.terms.sympy_bridge import to_sympy

SYMPY_SECONDS = 20


def _give_up(*_: object) -> NoReturn:
    raise TimeoutError


def by_sympy(case: Case) -> tuple[str, float]:
    """SymPy gets positive symbols where the hypotheses say so. A non-zero number refutes."""
    *_, problem = read_text(case.text)
    if not isinstance(problem.statement, Relation) or problem.statement.op != "=":
        return "unknown", 0
    ctx = Context()
    for hypothesis in problem.hypotheses:
        ctx = ctx.assuming(hypothesis.formula)
    positive = {v.name for v in problem.statement.free if ctx.holds(v > 0)}
    lhs, rhs = (to_sympy(side, problem.single_class) for side in problem.statement.args)
    gap = lhs - rhs
    gap = gap.xreplace(
        {s: sympy.Symbol(s.name, positive=True) for s in gap.free_symbols if s.name in positive}
    )
    signal.signal(signal.SIGALRM, _give_up)
    signal.alarm(SYMPY_SECONDS)
    start = perf_counter()
    try:
        gap = sympy.simplify(gap.doit())
    except Exception:  # SymPy raises errors of many kinds on terms that it cannot take
        return "unknown", 0
    finally:
        signal.alarm(0)
    verdict = "proved" if gap == 0 else "refuted" if gap.is_zero is False else "unknown"
    return verdict, perf_counter() - start


def by_conserva(case: Case) -> tuple[str, float]:
    start = perf_counter()
    return check(case.text, timeout=None)[-1].verdict, perf_counter() - start


def settled(settle: Callable[[Case], tuple[str, float]], names: list[str]) -> dict[str, float]:
    times = {}
    for case in acceptance_cases():
        if case.expected in ("proved", "refuted") and (not names or case.name in names):
            try:
                verdict, seconds = settle(case)
            except ConservaError:
                continue
            if verdict == case.expected:
                times[case.name] = seconds
    return times


if __name__ == "__main__":
    engine, *names = sys.argv[1:]
    sympy.simplify(sympy.Integral(sympy.Symbol("w") ** 5).doit())  # loads what each needs
    check("assume w > 1\nclaim w^5 > w^3 - w\nclaim w^5 = 1", timeout=None)
    print(json.dumps(settled(by_sympy if engine == "sympy" else by_conserva, names)))
