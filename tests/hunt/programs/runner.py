"""Give generated files to Conserva, and hold its verdicts against their known truth.

PYTHONPATH=tests python -m hunt.programs.runner --files 20000 --processes 2
"""

from __future__ import annotations

import argparse
import gc
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context
from random import Random

from hunt.programs.generator import FAMILIES, family_of, generate, has_a_rank
from hunt.programs.program import Program
from hunt.programs.rewriting import renamed

import conserva

TIMEOUT = 3  # seconds for a claim
RANK_TIMEOUT = 15  # its formula is derived first
PROPERTY_SHARE = 0.05  # of the files, for each property
FILES_PER_WORKER = 500  # and then a new process, as memory grows
PROPERTIES = ("written out", "renamed", "read back")
COLUMNS = ("files", "claims", "proved", "refuted", "unsettled", "refused", "wrong")


@dataclass(frozen=True)
class Trial:
    """One file and its verdicts. `kind` is its family, or the property that it tests."""

    seed: int
    kind: str
    program: Program
    verdicts: tuple[str, ...]
    printed: tuple[str, ...]
    seconds: float
    error: str = ""

    @property
    def wrong(self):
        judged = zip(self.program.claims, self.verdicts, strict=True)
        return sum(v == "crashed" or claim.truth.forbids(v) for claim, v in judged)

    @property
    def counts(self):
        counts = Counter(v if v in COLUMNS else "unsettled" for v in self.verdicts)
        counts.update(files=1, claims=len(self.verdicts), wrong=self.wrong, seconds=self.seconds)
        return counts

    def __str__(self):
        heading = f"# seed {self.seed}, {self.kind}: {', '.join(self.verdicts)}"
        remarks = "".join(f"# {line}\n" for line in self.error.splitlines()[:1])
        return f"{heading} ({self.seconds:.2f} s)\n{self.program}{remarks}"


def try_file(seed, kind, program):
    start, printed, error = time.process_time(), (), ""
    try:
        results = conserva.check(
            str(program), timeout=RANK_TIMEOUT if has_a_rank(seed) else TIMEOUT
        )
        verdicts = tuple(str(result.verdict) for result in results)
        if all(result.statement is not None for result in results):
            printed = tuple(str(result.statement) for result in results)
    except conserva.InputError as refusal:
        verdicts, error = ("refused",) * len(program.claims), str(refusal)
    except Exception as crash:
        verdicts, error = ("crashed",) * len(program.claims), repr(crash)
    return Trial(seed, kind, program, verdicts, printed, time.process_time() - start, error)


def try_seed(seed):
    """The trial of a seed's file, and for some seeds those of files that say the same.

    These inherit the truth of its claims, so a verdict that flips is wrong on one side.
    """
    program, rng = generate(seed), Random(f"properties {seed}")
    first = try_file(seed, family_of(seed), program)
    reread = (replace(c, statement=s) for c, s in zip(program.claims, first.printed, strict=False))
    restated = (
        Program(program.setting, program.written_out),
        renamed(program, rng),
        Program(program.setting, tuple(reread)),
    )
    return [first] + [
        try_file(seed, kind, other)
        for kind, other in zip(PROPERTIES, restated, strict=True)
        if rng.random() < PROPERTY_SHARE and other.claims
    ]


def hunt(seeds, processes=1):
    """The trials of the seeds, in order, made in worker processes."""
    batch = FILES_PER_WORKER * processes
    for start in range(0, len(seeds), batch):
        with ProcessPoolExecutor(processes, get_context("spawn"), _collect_seldom) as workers:
            for trials in workers.map(try_seed, seeds[start : start + batch]):
                yield from trials


def _collect_seldom():
    """At its usual pace the collector takes a tenth of the time."""
    gc.set_threshold(50_000)


def table(counts):
    kinds = [kind for kind in (*(f.__name__ for f in FAMILIES), *PROPERTIES) if kind in counts]
    rows = {kind: counts[kind] for kind in kinds} | {"all": sum(counts.values(), Counter())}
    lines = [" " * 12 + "".join(f"{column:>10}" for column in (*COLUMNS, "s/file"))]
    for kind, row in rows.items():
        cells = "".join(f"{row[column]:>10}" for column in COLUMNS)
        lines.append(f"{kind:12}{cells}{row['seconds'] / row['files']:>10.3f}")
    return "\n".join(lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", type=int, default=500, help="how many seeds to try")
    parser.add_argument("--first", type=int, default=0, help="the generator lists later ranges")
    parser.add_argument("--processes", type=int, default=1)
    families = [family.__name__ for family in FAMILIES]
    parser.add_argument("--family", choices=families, nargs="+", help="skip the other seeds")
    parser.add_argument(
        "--show",
        choices=["unsettled", "refused", "files"],
        nargs="+",
        default=[],
        help="print these besides the wrong ones; unsettled is unknown or conditional",
    )
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.files)
    seeds = [seed for seed in seeds if family_of(seed) in (options.family or families)]
    counts = defaultdict(Counter)
    for trial in hunt(seeds, options.processes):
        counts[trial.kind].update(trial.counts)
        if trial.wrong or any(trial.counts[column] for column in options.show):
            print("# WRONG\n" * bool(trial.wrong) + str(trial), flush=True)
    print(table(counts))
    return int(any(row["wrong"] for row in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
