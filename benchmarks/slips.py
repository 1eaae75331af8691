"""Put slips, one at a time, into the proved links of manuscripts, and count those that are caught.

    python benchmarks/slips.py --count 200 paper.tex notes.md …

A slip is typed into the text of a link's right side, in a copy of its manuscript's folder. One that
leaves the link true is proved rightly, so read what this prints.
"""

from __future__ import annotations

import argparse
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple
from itertools import dropwhile, islice
from pathlib import Path
from random import Random

from conserva.checking import DEFAULT_TIMEOUT
from conserva.cli.proofreading import Proofreader
from conserva.reading import read
from conserva.records import Result
from conserva.records.results import Place
from conserva.support.recall import Recall

END_OF_A_SIDE = re.compile(
    r"=|, |\\\\|\\(?:q?quad|label|tag|text|end|approx|implies|[lg]eq?)\b|[$%<>&]|$"
)
SLIPS = {
    "sign": (r"[-+]", lambda found: "+-"[found[0] == "+"]),
    "factor": (r"^[\s&]*", lambda found: found[0] + r"2\cdot "),
    "number": (r"(?<![_^{\d.\\])\d(?![\d.])", lambda found: str(int(found[0]) + 1)),
    "exponent": (r"\^(\d|\{\d\})", lambda found: f"^{int(found[1].strip('{}')) + 1}"),
    "index": (r"(?<=[_^])[i-n](?![a-z])", lambda found: f"{{{found[0]}+1}}"),
}


def with_a_slip(place: Place, rng: Random) -> tuple[str, str] | None:
    """The kind of slip and the file's text; None unless the link is an equation on one line."""
    lines = Path(place.file).read_text("utf-8").split("\n")
    head, rest = lines[place.line - 1][: place.column], lines[place.line - 1][place.column :]
    start = len(rest) - len(rest.lstrip("& "))
    end = END_OF_A_SIDE.search(rest, start)
    side = rest[: end.start() if end else None]
    places = {kind: list(re.finditer(pattern, side)) for kind, (pattern, _) in SLIPS.items()}
    if not head.endswith("=") or side.strip("& .,") in ("", "0"):
        return None
    kind = rng.choice([kind for kind, found in places.items() if found])
    found = rng.choice(places[kind])
    lines[place.line - 1] = (
        head + rest[: found.start()] + SLIPS[kind][1](found) + rest[found.end() :]
    )
    return kind, "\n".join(lines)


def on_the_line(place: Place, results: Iterator[tuple[Place, Result]]) -> Result:
    """That of the link at this place; or of the next on its line, if the alarm comes there."""
    rest = dropwhile(lambda each: astuple(each[0])[:3] != astuple(place)[:3], results)
    (_, own), *following = islice(rest, 2)
    alarms = (r for at, r in following if at.line == place.line and r.verdict == "refuted")
    return own if own.verdict == "proved" else next(alarms, own)


def measure(roots: list[Path], count: int, rng: Random) -> None:
    recall, counts = Recall(), Counter[str]()

    def results(root: Path) -> Iterator[tuple[Place, Result]]:
        judged = proofreader.judged(read(root, recall=recall))
        return ((problem.place, result) for problem, result in judged)

    with Proofreader(recall, lambda result: result, DEFAULT_TIMEOUT) as proofreader:
        sites = [(root, at) for root in roots for at, r in results(root) if r.verdict == "proved"]
        for root, place in rng.sample(sites, len(sites)):
            if counts.total() == count or not (slip := with_a_slip(place, rng)):
                continue
            file = Path(place.file)
            original = file.read_bytes()
            file.write_text(slip[1], "utf-8")
            result = on_the_line(place, results(root))
            file.write_bytes(original)
            outcome = "premise" if result.is_premise else result.verdict
            counts[outcome] += 1
            if outcome != "refuted":
                what = f"{slip[0]}, {outcome}: {result.statement!r}  {result.explanation}"
                print(f"{file.name}:{place.line}: {what}", flush=True)
    print(f"{len(sites)} proved links; of {counts.total()} slips: {dict(counts)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        copies = [Path(folder, str(n), file.name) for n, file in enumerate(options.files)]
        for file, copy in zip(options.files, copies, strict=True):
            shutil.copytree(file.absolute().parent, copy.parent)
        measure(copies, options.count, Random(options.seed))


if __name__ == "__main__":
    main()
