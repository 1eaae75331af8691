"""Measures Conserva's speed, cold, in units of the time of `python -c "import sympy"`."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import NamedTuple
from unittest.mock import patch

import workloads

CONSERVA = str(Path(sys.executable).with_name("conserva"))
FIRST_PAPERS = ("ayesta", "lui", "dps", "gupta", "beyond")
REPEATS = 3
UNSETTLED = 3  # an exit status


class Run(NamedTuple):
    seconds: float
    mebibytes: float  # the peak of the largest process
    status: int


class Row(NamedTuple):
    work: str
    measured: float
    target: float
    unit: str = "units"
    at_least: bool = False

    def __str__(self) -> str:
        met = self.measured >= self.target if self.at_least else self.measured <= self.target
        bound = f"{'≥' if self.at_least else '≤'} {self.target:g}"
        cells = self.work, f"{self.measured:.3g} {self.unit}", bound, "yes" if met else "no"
        return f"| {' | '.join(cells)} |"


def run(*command: str, statuses: tuple[int, ...] = (0,)) -> Run:
    start = perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in statuses:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    kibibytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Run(perf_counter() - start, kibibytes / 1024, process.returncode)


def median(*command: str, repeats: int = REPEATS) -> Run:
    return sorted(run(*command) for _ in range(repeats))[repeats // 2]


def checking(folder: Path, text: str, suffix: str = ".claim") -> tuple[str, ...]:
    path = folder / f"input{suffix}"
    path.write_text(text, "utf-8")
    return CONSERVA, "check", "--json", str(path)


@contextmanager
def without_stored_proofs() -> Iterator[None]:
    from conserva.authoring.stored import FOLDER

    aside = FOLDER.rename(FOLDER.with_name("proofs-aside"))
    try:
        with patch.dict(os.environ, PYTHONDONTWRITEBYTECODE="1"):
            yield
    finally:
        aside.rename(FOLDER)


def library_rows(folder: Path, unit: float) -> Iterator[Row]:
    whole = median(CONSERVA, "prove", *FIRST_PAPERS)
    yield Row("`prove`, the five first papers", whole.seconds / unit, 18)
    yield Row("its memory, in the largest process", whole.mebibytes, 500, "MiB")
    reporting = run(CONSERVA, "report", "--out", str(folder / "reports"), *FIRST_PAPERS)
    yield Row("`report` of them, in every format", reporting.seconds / unit, 55)
    law = sys.executable, "-c", "import conserva; conserva.law('dps.bias')"
    yield Row('`conserva.law("dps.bias")` in a new process', median(*law).seconds / unit, 5)
    with without_stored_proofs():
        searching = median(*law)
    yield Row("the same, with no stored proof", searching.seconds / unit, 5)
    yield Row("`prove ayesta`", median(CONSERVA, "prove", "ayesta").seconds / unit, 60)
    yield Row("`prove scheduling`", run(CONSERVA, "prove", "scheduling").seconds / unit, 60)
    certificate = str(folder / "library.json")
    proving = run(CONSERVA, "prove", "--certificate", certificate, *FIRST_PAPERS).seconds
    verifying = median(CONSERVA, "verify", certificate).seconds
    yield Row("`verify` against `prove --certificate`", verifying / proving, 0.5, "times")
    for flag in ("--help", "--version"):
        yield Row(f"`{flag}`", median(CONSERVA, flag, repeats=9).seconds / unit, 0.5)


def claim_rows(folder: Path, unit: float) -> Iterator[Row]:
    cases = {case.name: case.text for case in workloads.acceptance_cases()}
    times = [run(*checking(folder, text), statuses=(0, 1, 2, 3)).seconds for text in cases.values()]
    yield Row("the median acceptance case", statistics.median(times) / unit, 3)
    yield Row("the slowest acceptance case", max(times) / unit, 30)
    tries = [run(*checking(folder, text), statuses=(0, UNSETTLED)) for text in workloads.MISSES]
    misses = [each.seconds / unit for each in tries if each.status == UNSETTLED]
    yield Row(
        f"the median of {len(misses)} claims that stay `unknown`", statistics.median(misses), 10
    )
    for work, text, target in (
        ("`check`, shortest job first by hand", cases["sjf-by-hand"], 4),
        ("Cobham's conservation, 50 explicit classes", workloads.cobham(50), 20),
        ("DPS mean response times, 200 numeric classes", workloads.dps_means(200), 6),
    ):
        yield Row(work, median(*checking(folder, text)).seconds / unit, target)
    short, long = (median(*checking(folder, workloads.manuscript(n), ".tex")) for n in (30, 300))
    yield Row("a manuscript of 300 equations against 30", long.seconds / short.seconds, 11, "times")


def memory_rows() -> Iterator[Row]:
    script = str(Path(__file__).with_name("long_session.py"))
    few, many = json.loads(subprocess.check_output([sys.executable, script, "20", "1000"]))
    yield Row("peak memory after 1,000 different checks against 20", many / few, 1.5, "times")


def sympy_rows() -> Iterator[Row]:
    def settled(*arguments: str) -> dict[str, float]:
        script = str(Path(__file__).with_name("against_sympy.py"))
        return json.loads(subprocess.check_output([sys.executable, script, *arguments]))

    theirs, all_ours = settled("sympy"), settled("conserva")
    with without_stored_proofs():
        searching = settled("conserva", *theirs)
    common = f"the {len(theirs)} claims that SymPy settles too, of our {len(all_ours)}"
    given = "the same, when Conserva too is handed the formula for U"
    for work, ours in (
        (common, settled("conserva", *theirs)),
        ("the same, with no stored proof", searching),
        (given, settled("conserva-given-U", *theirs)),
    ):
        ratio = sum(theirs[name] for name in ours) / sum(ours.values())
        yield Row(work, ratio, 3, "times faster", at_least=True)


def simulation_rows(unit: float) -> Iterator[Row]:
    from against_ciw import speed_ratios

    yield Row("`simulate`, every cited fact", run(CONSERVA, "simulate").seconds / unit, 200)
    for name, ratio in speed_ratios().items():
        yield Row(f"jobs a second against Ciw, {name}", ratio, 10, "times", at_least=True)


def main() -> None:
    unit = median(sys.executable, "-c", "import sympy", repeats=9).seconds
    print(f"One unit is {unit:.2f} s, on {os.cpu_count()} cores.\n")
    print("| work | measured | target | met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        groups = {
            "library": library_rows(Path(name), unit),
            "claims": claim_rows(Path(name), unit),
            "memory": memory_rows(),
            "sympy": sympy_rows(),
            "simulation": simulation_rows(unit),
        }
        for group in sys.argv[1:] or groups:
            for row in groups[group]:
                print(row, flush=True)


if __name__ == "__main__":
    main()
