"""Time the check of a manuscript from cold, and again after one edit, as under `--watch`.

    python benchmarks/editing.py book.tex --edits 5
    python benchmarks/editing.py --sections 200      # a made-up manuscript of that length

It runs `conserva check --watch` on a copy of the manuscript's folder. Each edit puts a new line
and a slip into a link that was proved, and is then undone. Times are wall-clock, from the save
to the last line of output. The unit is the time of `python -c "import sympy"`.
"""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median
from typing import IO

SECTION = r"""
\section{Model N}

Let $r_{N} = \lambda/(N \mu)$ and $p_n = (1 - r_{N}) r_{N}^n$. The mean is
\begin{align}
  L_{N} &= \sum_{n=0}^\infty n p_n \\
        &= \frac{r_{N}}{1 - r_{N}} \\
        &= \frac{\lambda}{N \mu - \lambda}.
\end{align}
A job stays for
\[ W_{N} = \int_0^\infty e^{-(N \mu - \lambda) t} dt = \frac{L_{N}}{\lambda}. \]
"""


def unit() -> float:
    def once() -> float:
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", "import sympy"], check=True)
        return time.perf_counter() - began

    return median(once() for _ in range(5))


def round_of(output: IO[str]) -> tuple[float, str]:
    """How long the command takes to start watching again, and what it prints meanwhile."""
    began, lines = time.perf_counter(), []
    for line in output:
        if re.match(r"\[[\d:]+\] watching", line):
            return time.perf_counter() - began, "".join(lines)
        lines.append(line)
    raise SystemExit("".join(lines))


def edited(text: str, line: int) -> str:
    lines = text.split("\n")
    lines[line - 1] = "\t" + lines[line - 1].replace("=", "\n= 1 +", 1)
    return "\n".join(lines)


def measure(root: Path, edits: int, second: float) -> None:
    def say(what: str, seconds: float, printed: str) -> None:
        counts = re.findall(r"^\d+ links?: .*", printed, re.MULTILINE)
        print(f"{what:<40}{seconds:8.2f} s{seconds / second:8.1f} units   {''.join(counts)}")

    command = [sys.executable, "-m", "conserva", "check", "--watch", "--verbose", str(root)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, **pipes) as watcher:
        try:
            seconds, printed = round_of(watcher.stdout)
            say("cold", seconds, printed)
            proved = re.findall(r"^(.+):(\d+): proved", printed, re.MULTILINE)
            for file, line in Random(0).sample(proved, min(edits, len(proved))):
                text = Path(file).read_text("utf-8")
                Path(file).write_text(edited(text, int(line)), "utf-8")
                say(f"an edit at {Path(file).name}:{line}", *round_of(watcher.stdout))
                Path(file).write_text(text, "utf-8")
                say("  undone", *round_of(watcher.stdout))
        finally:
            watcher.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("manuscript", type=Path, nargs="?")
    parser.add_argument("--sections", type=int, default=20)
    parser.add_argument("--edits", type=int, default=1)
    options = parser.parse_args()
    second = unit()
    print(f"the unit is {second:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder, options.manuscript.name if options.manuscript else "made-up.tex")
        if options.manuscript:
            shutil.copytree(options.manuscript.absolute().parent, folder, dirs_exist_ok=True)
        else:
            root.write_text(
                "".join(SECTION.replace("N", str(n + 2)) for n in range(options.sections))
            )
        measure(root, options.edits, second)


if __name__ == "__main__":
    main()
