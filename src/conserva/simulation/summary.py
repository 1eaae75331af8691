"""Outcomes as text for a terminal, and as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from conserva.simulation.records import Comparison, Outcome


def _numbers(comparison: Comparison) -> str:
    if not comparison.op:
        return f"{comparison.lhs:.5g} ± {comparison.margin:.2g}"
    sides = f"{comparison.lhs:.5g} {comparison.op} {comparison.rhs:.5g}"
    how = "" if comparison.measured else ", by evaluation alone"
    return f"{sides} (margin {comparison.margin:.2g}{how})"


def _tested(outcome: Outcome, width: int, detailed: bool) -> Iterator[str]:
    yield f"{outcome.finding:<10} {outcome.name:<{width}}  {_numbers(outcome.worst)}"
    if detailed or outcome.finding == "disagrees":
        worst = outcome.worst
        yield f"    {worst.relation}" + (f"  at {worst.point}" if worst.point else "")
        yield f"    {outcome.setting}" + (f"; {outcome.jobs:,} jobs" if outcome.jobs else "")


def _untested(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Grouped by reason, with a fact's clauses on one line."""
    reasons: dict[str, dict[str, list[str]]] = {}
    for outcome in outcomes:
        reasons.setdefault(outcome.reason, {}).setdefault(outcome.id, []).append(outcome.part)
    for reason, ids in reasons.items():
        yield f"untested, as {reason}:"
        for name, parts in ids.items():
            yield f"    {name}: {', '.join(parts)}" if any(parts) else f"    {name}"


def as_text(outcomes: Sequence[Outcome], detailed: bool = False) -> str:
    """Each outcome with its closest call; if `detailed`, also the relation and the queue."""
    tested = [outcome for outcome in outcomes if outcome.comparisons]
    width = max((len(outcome.name) for outcome in tested), default=0)
    lines = [line for outcome in tested for line in _tested(outcome, width, detailed)]
    lines += _untested([outcome for outcome in outcomes if not outcome.comparisons])
    counts = Counter(outcome.finding for outcome in outcomes)
    tally = ", ".join(f"{finding}: {count}" for finding, count in sorted(counts.items()))
    return "\n".join(
        [*lines, "", f"{tally or 'Nothing to simulate'}. This is evidence, not proof."]
    )


def as_json(outcomes: Sequence[Outcome], seed: int) -> dict[str, Any]:
    results = [
        {
            **asdict(outcome),
            "finding": outcome.finding,
            "comparisons": [{**asdict(c), "agrees": c.agrees} for c in outcome.comparisons],
        }
        for outcome in outcomes
    ]
    return {"format": 1, "seed": seed, "results": results}
