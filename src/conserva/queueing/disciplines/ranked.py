"""A discipline that is stated by its rank. Its formulas are derived when they are needed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from conserva.kernel.definedness import defined
from conserva.kernel.rational import atoms
from conserva.queueing import ranks
from conserva.queueing.disciplines.quantities import Discipline, Knowledge, Quantity, Source
from conserva.queueing.facts.ranks import definition_of
from conserva.queueing.model import Queue
from conserva.queueing.service import ServiceLaw
from conserva.records import Fact, Hypothesis
from conserva.terms import Call, Expr, Formula, Operand, Relation, conjuncts

_FINITE_MEAN = "fact.little:system"


@dataclass(frozen=True)
class RankFormula:
    """A lemma that is yet to be derived: T(u; x) under a rank, or for the `whole` job T(x).

    It may assume `no_ties` of the service laws, and what is `given` of the rank's parameters.
    """

    policy: Call
    classes: int | None
    whole: bool
    no_ties: Hypothesis | None = None
    given: tuple[Formula, ...] = ()

    def under(self, hypotheses: Sequence[Hypothesis]) -> RankFormula:
        """With those of the hypotheses that spare it some cases."""
        q, stated = Queue(self.classes), conjuncts(each.formula.core for each in hypotheses)
        formulas = {each.formula for each in hypotheses}
        laws = (each for each in (q.continuous_density(), q.atomless()) if each.formula in formulas)
        given = (
            each
            for each in stated
            if isinstance(each, Relation) and {*atoms(each.lhs - each.rhs)} <= {*self.policy.args}
        )
        return replace(self, no_ties=next(laws, None), given=tuple(dict.fromkeys(given)))


class Ranked(Discipline):
    @staticmethod
    def of(policy: Call) -> Ranked:
        rule = ranks.rule_of(policy)
        return Ranked(
            "this rank",
            "the job of least rank is served",
            policy,
            "fact.soap:kind",
            {"T(u,x)": (Source(()),), "T(x)": (Source(()),), "E[T]": (Source((_FINITE_MEAN,)),)},
            single_class=False,
            needs_density=rule.size in rule.formula.free,
        )

    def term(self, *args: Operand) -> Call:
        assert isinstance(self.symbol, Call)
        return self.symbol

    def _no_ties(self, q: Queue, law: ServiceLaw | None) -> list[Hypothesis]:
        """Jobs of equal size do no harm here. Without them the formula is shorter."""
        return super()._no_ties(q, law) if law is None or law.atomless else []

    def _constraints(self, q: Queue, args: list[Expr]) -> list[Hypothesis]:
        rule = ranks.rule_of(self.term())
        needed = (each for each in defined(rule.formula) if each.free.isdisjoint(rule[:3]))
        return [Hypothesis(each) for each in needed if isinstance(each, Relation)]

    @property
    def lemmas(self) -> tuple[Fact | str, ...]:
        return (*super().lemmas, definition_of(self.term()))

    def knows(self, quantity: Quantity, q: Queue, **flags: bool) -> Knowledge:
        formula = RankFormula(self.term(), q.classes, whole=quantity.kind != "T(u,x)")
        known = super().knows(quantity, q, **flags)
        return replace(known, lemmas=(*known.lemmas, formula))
