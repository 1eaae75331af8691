"""The bookkeeping of a search: its budget, its open questions, and how it fails."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from conserva.engine.core.knowledge import Known
from conserva.errors import ConservaError, Refused
from conserva.kernel import Rule, Theorem
from conserva.terms import Formula, Term

T = TypeVar("T")


MAX_DEPTH = 160  # turns.RECURSION_LIMIT leaves room for this
DEFAULT_BUDGET = 60_000
SIDE_CONDITION_BUDGET = 4_000


class Unproved(ConservaError):
    """The search found no proof. `goal` is the innermost statement that it was stuck on."""

    def __init__(self, goal: Term, reason: str = "") -> None:
        self.args = goal, reason
        self.goal, self.reason = goal, reason

    def __str__(self) -> str:
        return f"could not show {self.goal!r}" + (f": {self.reason}" if self.reason else "")


class OutOfBudget(ConservaError):
    """The search used all the steps that it was allowed. A count, so that verdicts repeat."""


@dataclass(slots=True)
class Frame:
    """A question that is being worked on, and the outermost open one that it has run into."""

    depth: int
    in_passing: bool
    open: bool = True
    blocked_by: Frame | None = None
    needs: Frame | None = None  # the same, among the open normal forms that it asked for
    allowance: Frame | None = None  # the outermost side condition that this is a part of
    floor: int = 0  # that side condition is given up when the budget falls to this


@dataclass
class Search:
    """What all the contexts of one proof share."""

    budget: int = DEFAULT_BUDGET
    without: frozenset[str] = frozenset()  # names of tactics that are switched off
    may_postpone: bool = False  # whether convergence may be left as an open condition
    nesting: dict[str, list[Frame]] = field(default_factory=dict)
    postponed: dict[Formula, None] = field(default_factory=dict)
    theorems: dict[Formula, list[Theorem]] = field(default_factory=dict)
    steps: dict[tuple[Rule, tuple[Any, ...]], Theorem] = field(default_factory=dict)
    stack: list[Frame] = field(default_factory=list)
    digesting: list[tuple[Known, Frame]] = field(default_factory=list)

    @contextmanager
    def at_most(self, times: int, method: str, subject: Term) -> Iterator[None]:
        """Keep a method that can feed on its own output from being nested more than so often."""
        frames = self.nesting.setdefault(method, [])
        if len(frames) >= times:
            self.block(frames[0])
            raise Unproved(subject)
        frames.append(self.stack[-1])
        try:
            yield
        finally:
            frames.pop()

    @contextmanager
    def allowing(self, steps: int) -> Iterator[None]:
        """Give up the questions of a method after so many steps, unless a limit is already set."""
        top = self.stack[-1]
        frame = Frame(len(self.stack), top.in_passing, floor=self.budget - steps)
        frame.allowance = top.allowance or frame
        self.stack.append(frame)
        try:
            yield
        finally:
            self.stack.pop()
            frame.open = False
            for outer, circular in ((frame.blocked_by, False), (frame.needs, True)):
                if outer:
                    self.block(outer, circular)

    def block(self, frame: Frame, circular: bool = False) -> None:
        """Note that the present answer may change once that question is settled."""
        top = self.stack[-1] if self.stack else frame
        if top is frame:
            return
        if top.blocked_by is None or frame.depth < top.blocked_by.depth:
            top.blocked_by = frame
        if circular and (top.needs is None or frame.depth < top.needs.depth):
            top.needs = frame


def attempt(work: Callable[..., T], *arguments: Any) -> T | None:
    """The result of some proof search, or None if it fails."""
    try:
        return work(*arguments)
    except (Unproved, Refused):
        return None


def successes(work: Callable[[Any], T | None], options: Iterable[Any]) -> Iterator[T]:
    """The results of the options for which the work succeeds, lazily."""
    return (result for option in options if (result := attempt(work, option)))


def first_success(work: Callable[[Any], T], options: Iterable[Any]) -> T | None:
    return next(successes(work, options), None)
