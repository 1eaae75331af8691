"""The inputs that the benchmarks run."""

import re
from pathlib import Path
from typing import NamedTuple

CASES = Path(__file__).parent.parent / "tests" / "cases"
ACCEPTANCE_FILES = ("conservation", "moments", "spelling", "traps")


class Case(NamedTuple):
    name: str
    expected: str
    text: str


def acceptance_cases() -> list[Case]:
    cases = []
    for name in ACCEPTANCE_FILES:
        text = (CASES / f"{name}.cases").read_text("utf-8")
        parts = re.split(r"^--- ([\w-]+): (.+)\n", text, flags=re.M)[1:]
        cases += [Case(*parts[start : start + 3]) for start in range(0, len(parts), 3)]
    return cases


# Neither proved nor refuted, so that every search is tried to its end.
MISSES = (
    "claim Sum(1/k^4, (k, 1, oo)) = pi^4/90",
    "claim Integral(sin(x)/x, (x, 0, oo)) = pi/2",
    "claim Integral(x/(exp(x) - 1), (x, 0, oo)) = pi^2/6",
    "integer n\nassume n >= 1\nclaim n! >= sqrt(2*pi*n)*(n/exp(1))^n",
    "assume x > 0\nassume y > 0\nclaim x^y + y^x > 1",
    "queue M/G/1\nclaim E[sqrt(X)]*E[X*log(1 + X)] <= E[X*sqrt(X)*log(1 + X)] + E[X^2]/(1 - rho)",
    "queue G/G/1\ndiscipline FCFS\nclaim E[W^2] >= E[W]^2",
    "queue M/M/1\ndiscipline SJF\nclaim E[W] <= U*(1 - rho/10)",
    "queue M/G/1\nassume 0 < x < y\nclaim T_FB(y) - T_FB(x) >= (y - x)*(1 + lambda*x*Fbar(x))",
)


def cobham(classes: int) -> str:
    return (
        f"queue M/G/1, {classes} classes\ndiscipline Priority\n"
        f"claim Sum(rho[k]*E[W[k]], (k, 1, {classes})) = rho*U\n"
    )


def dps_means(classes: int) -> str:
    """Classes that all differ in size and weight, at a total load of 0.8."""
    weights = ", ".join(str(1 + (7 * k) % 23) for k in range(classes))
    lines = [f"queue M/M/1, {classes} classes", f"discipline DPS({weights})"]
    for k in range(1, classes + 1):
        lines += [
            f"assume mu[{k}] = {k + 9}/10",
            f"assume lambda[{k}] = {8 * (k + 9)}/{100 * classes}",
        ]
    return "\n".join([*lines, f"compute Sum(lambda[k]*E[T[k]], (k, 1, {classes}))/lambda\n"])


_DISPLAYS = (
    r"{n}\bar U = \frac{{{n}\lambda E[S^2]}}{{2(1-\rho)}}",
    r"\int_0^\infty ({n} + x)\bar F(x)\,dx = {n} E[S] + \frac{{E[S^2]}}{{2}}",
    r"\frac{{{n}}}{{1-\rho}} \ge {n}(1 + \rho)",
)


def manuscript(equations: int) -> str:
    """True equations of three kinds, no two of them the same."""
    displays = [rf"\[ {_DISPLAYS[n % 3].format(n=n + 2)} \]" for n in range(equations)]
    preamble = ["\\documentclass{article}", "\\begin{document}", "% conserva: queue M/G/1"]
    return "\n".join([*preamble, *displays, "\\end{document}\n"])
