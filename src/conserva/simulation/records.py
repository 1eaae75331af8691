"""What is put to the simulator, and what it finds. All of it is evidence, and none of it proof."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from conserva.records import Hypothesis
from conserva.terms import Expr, Formula

Finding = Literal["agrees", "disagrees", "estimated", "untested"]


@dataclass(frozen=True)
class Subject:
    """A formula to hold against simulation, or an expression to estimate.

    `part` names a fact's clause. `variant` picks among the default laws and disciplines. Without
    a statement, `remark` says why there is none.
    """

    id: str
    statement: Formula | Expr | None
    hypotheses: tuple[Hypothesis, ...] = ()
    part: str = ""
    variant: int = 0
    remark: str = ""


@dataclass(frozen=True)
class Comparison:
    """One relation at one point. `margin` is how far apart chance and rounding may put its sides.

    For an expression, `op` is empty and both sides are its estimate.
    """

    relation: str
    point: str
    op: str
    lhs: float
    rhs: float
    margin: float
    measured: bool  # False if the relation is between parameters alone

    @property
    def excess(self) -> float:
        """How far the sides are on the wrong side of the relation, in margins; signed for `=`."""
        gap = self.lhs - self.rhs
        wrong = {"<": max(gap, 0), ">": min(gap, 0)}.get(self.op[:1], gap)
        return wrong / self.margin if wrong else 0.0

    @property
    def agrees(self) -> bool:
        return abs(self.excess) <= 1


@dataclass(frozen=True)
class Outcome:
    """A subject's comparisons, in the queue that `setting` describes, or why there are none."""

    id: str
    part: str = ""
    setting: str = ""
    jobs: int = 0
    comparisons: tuple[Comparison, ...] = ()
    reason: str = ""

    @property
    def name(self) -> str:
        return f"{self.id}:{self.part}" if self.part else self.id

    @property
    def finding(self) -> Finding:
        if not self.comparisons:
            return "untested"
        if not self.worst.op:
            return "estimated"
        return "agrees" if self.worst.agrees else "disagrees"

    @property
    def worst(self) -> Comparison:
        """The comparison that comes nearest to failing."""
        return max(self.comparisons, key=lambda comparison: abs(comparison.excess))
