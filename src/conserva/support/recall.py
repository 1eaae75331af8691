"""Answers that are kept from one reading of a document to the next."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")

ROUNDS_KEPT = 3  # so that an edit which is undone costs nothing
_MISSING: Any = object()


class Recall:
    """A key holds all that its answer depends on. What the last rounds have not used is dropped."""

    def __init__(self) -> None:
        self._rounds: deque[dict[Hashable, Any]] = deque([{}], ROUNDS_KEPT)

    def __call__(self, function: Callable[..., T], *arguments: Hashable) -> T:
        """The value of a function that looks at nothing but its arguments."""
        key = (function, *arguments)
        if (answer := self.get(key, _MISSING)) is _MISSING:
            self.keep(key, answer := function(*arguments))
        return answer

    def get(self, key: Hashable, default: Any = None) -> Any:
        for age, answers in enumerate(self._rounds):
            if (answer := answers.get(key, _MISSING)) is not _MISSING:
                if age:
                    self.keep(key, answer)
                return answer
        return default

    def keep(self, key: Hashable, answer: Any) -> None:
        self._rounds[0][key] = answer

    def begin_round(self) -> None:
        self._rounds.appendleft({})
