"""The exit status that results come to."""

from __future__ import annotations

from collections.abc import Iterable

from conserva.records import Result

SUCCESS, REFUTED, UNSETTLED = 0, 1, 3


def status_of(result: Result) -> int:
    if result.succeeded:
        return SUCCESS
    return REFUTED if result.verdict == "refuted" else UNSETTLED


def worst(statuses: Iterable[int]) -> int:
    return max(statuses, key=(SUCCESS, UNSETTLED, REFUTED).index, default=SUCCESS)


def exit_status(results: Iterable[Result]) -> int:
    return worst(map(status_of, results))
