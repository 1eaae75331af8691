"""The jobs that a tactic can do. Each is a decorator, which registers the tactic for it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from conserva.engine.core.search import Unproved
from conserva.kernel import Theorem
from conserva.terms import Term

if TYPE_CHECKING:
    from conserva.engine.core.context import Context

T = TypeVar("T")
Tactic = Callable[["Context", Any], Any]


class Registry:
    """Tactics by the class of term that they work on, lowest `rank` first."""

    def __init__(self) -> None:
        self._tactics: dict[type, list[tuple[int, Tactic]]] = defaultdict(list)
        self._in_order: dict[type, tuple[Tactic, ...]] = {}

    def __call__(self, *kinds: type, rank: int = 50) -> Callable[[T], T]:
        def register(tactic: Any) -> Any:
            for kind in kinds:
                self._tactics[kind].append((rank, tactic))
                self._tactics[kind].sort(key=lambda entry: (entry[0], entry[1].__name__))
                self._in_order[kind] = tuple(each for _, each in self._tactics[kind])
            return tactic

        return register

    def of(self, ctx: Context, term: Term) -> Sequence[Tactic]:
        tactics, without = self._in_order.get(type(term), ()), ctx.search.without
        return [each for each in tactics if each.__name__ not in without] if without else tactics

    def ranked_from(self, lowest: int) -> frozenset[str]:
        """The names of the tactics of this rank or a later one."""
        entries = (entry for tactics in self._tactics.values() for entry in tactics)
        return frozenset(tactic.__name__ for rank, tactic in entries if rank >= lowest)

    def first(self, ctx: Context, term: Term) -> Theorem:
        """The first theorem that a tactic gives; otherwise the first complaint."""
        failure = None
        for tactic in self.of(ctx, term):
            try:
                if theorem := tactic(ctx, term):
                    return theorem
            except Unproved as unproved:
                failure = failure or unproved
        raise failure or Unproved(term)


proves = Registry()  # a formula → a theorem with that conclusion
decides = Registry()  # `0 op gap`, with the gap in normal form → that theorem
normalizes = Registry()  # an expression → expression = its normal form
simplifies = Registry()  # an atom with normal arguments → atom = something simpler
evaluates = Registry()  # a sum or integral of one monomial → it = something simpler
evaluates_whole = Registry()  # one of several monomials → it = its value
defines = Registry()  # an atom that stays as it is → Defined(atom)
bounds = Registry()  # an atom → theorems about its size
relates = Registry()  # (an atom, the other atoms in view) → theorems that compare them
