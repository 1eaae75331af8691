"""The problems that a link poses, with more and more of the premises put in."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from conserva.errors import MalformedTerm, Refused
from conserva.meaning.formulas.gauge import Gauge
from conserva.meaning.refereeing.conventions import conventions
from conserva.meaning.refereeing.premises import Premises, Rule
from conserva.meaning.refereeing.quantities import kinds, quantities
from conserva.meaning.refereeing.rewriting import FULLY, Rewriter
from conserva.meaning.systems.refusals import Doubt
from conserva.printing.text import to_text
from conserva.records import Hypothesis
from conserva.records.problems import Reading
from conserva.terms import Abs, Formula, Number, Relation, Term

_DEPTHS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 2), (3, 3), (FULLY, FULLY))


@dataclass(frozen=True)
class Poser:
    """`given` are the link's own conditions. `unit` is the last place of a rounded side.

    What these methods cannot pose raises Doubt, or OverLimit.
    """

    premises: Premises
    given: tuple[Relation, ...]
    unit: Fraction | None = None

    @property
    def stated(self) -> Iterator[Relation]:
        """The premises that a reading may name."""
        shelves = (*self.premises.rules.values(), *self.premises.earlier.values())
        return chain((rule.premise for rules in shelves for rule in rules), self.premises.bounds)

    def widening(self, link: Relation) -> list[Poser]:
        """One with the recent premises, and one with the earlier too if there are any.

        Premises that go round in a circle may contradict each other, so one of them gives way.
        """
        recent = self._without_circles(link, replace(self.premises, earlier={}), set())
        posers = [replace(self, premises=recent)]
        if self.premises.earlier:
            kept = {rule for rules in recent.rules.values() for rule in rules}
            widest = replace(recent, earlier=self.premises.earlier).with_earlier
            posers.append(replace(self, premises=self._without_circles(link, widest, kept)))
        return posers

    def rivals(self) -> Iterator[Poser]:
        """Each with another of the values that the text has given to an earlier quantity."""
        for shelf, rules in self.premises.rivals.items():
            for rule in rules:
                premises = replace(self.premises, rules={**self.premises.rules, shelf: (rule,)})
                yield replace(self, premises=premises)

    def _without_circles(self, link: Relation, premises: Premises, kept: set[Rule]) -> Premises:
        while True:
            rewriter = Rewriter(premises, self.given)
            with suppress(Doubt, MalformedTerm, Refused):
                rewriter.rewritten(link)
            if not rewriter.circles:
                return premises
            premises = premises.without(min(rewriter.circles[0][::-1], key=kept.__contains__))

    def readings(self, link: Relation, is_wanted: Callable[[Relation], bool]) -> Iterator[Reading]:
        """From the link as it is written to the fullest. Each comes bare, and then with bounds."""
        seen = set()
        stages = [(depths, frozenset[Term]()) for depths in _DEPTHS]
        for depths, settings in (*stages, (_DEPTHS[-1], self._settings(link))):
            rewriter = Rewriter(self.premises, self.given, settings)
            statement = self._rewritten(link, depths, rewriter)
            if statement.core not in seen and is_wanted(self._rounded(statement)):
                bare = self._reading(statement, rewriter, min(depths))
                yield from dict.fromkeys([bare, self._bounded(bare, rewriter, min(depths))])
            seen.add(statement.core)

    def fullest(self, link: Relation) -> Reading:
        """The only one that may be refuted."""
        rewriter = Rewriter(self.premises, self.given, self._settings(link))
        bare = self._reading(self._rewritten(link, _DEPTHS[-1], rewriter), rewriter, FULLY)
        return self._bounded(bare, rewriter, FULLY)

    def written_out(self, link: Relation) -> Relation:
        """The statement of the fullest reading."""
        rewriter = Rewriter(self.premises, self.given, self._settings(link))
        return self._rounded(rewriter.rewritten(link))

    def _rewritten(self, link: Relation, depths: tuple[int, int], rewriter: Rewriter) -> Relation:
        statement = link.with_args(tuple(map(rewriter.rewritten, link.args, depths)))
        Gauge().check(statement, 0)
        return statement

    def _rounded(self, statement: Relation) -> Relation:
        if self.unit is None or quantities(statement):
            return statement
        return Abs(statement.lhs - statement.rhs) < Number(self.unit)

    def _settings(self, link: Relation) -> frozenset[Term]:
        """An example's numbers are meant for the symbols that one side alone has."""
        if not self.premises.has_settings:
            return frozenset()
        left, right = map(self._mentioned, link.args)
        return frozenset(left ^ right)

    def _mentioned(self, side: Term) -> set[Term]:
        stages = (Rewriter(self.premises, self.given).rewritten(side, n) for n in (0, 1, FULLY))
        return {*quantities(*stages)}

    def _reading(self, statement: Relation, rewriter: Rewriter, depth: int) -> Reading:
        used, aside = [*rewriter.used], rewriter.afresh()
        hypotheses = [
            Hypothesis(aside.rewritten(each, depth), reason="its own condition")
            for each in self.given
            if each.op != "="
        ]
        for need, rule in rewriter.required.items():
            reason = f"the premise for {to_text(rule.subject)} holds only so"
            hypotheses.append(Hypothesis(aside.rewritten(need, depth), added=True, reason=reason))
        distinct: dict[Formula, Hypothesis] = {}
        for each in (*hypotheses, *conventions(statement)):
            distinct.setdefault(each.formula.core, each)
        return Reading(
            self._rounded(statement),
            tuple(distinct.values()),
            tuple(dict.fromkeys(rule.premise for rule in used)),
            is_rounded=any(rule.is_rounded for rule in used),
            is_doubtful=rewriter.is_incomplete,
            is_contested=any(rule.is_contested for rule in used),
        )

    def _bounded(self, reading: Reading, rewriter: Rewriter, depth: int) -> Reading:
        """With the inequalities that the text has assumed of its quantities."""
        about, aside = kinds(reading.statement), rewriter.afresh()
        bounds = {each: aside.rewritten(each, depth) for each in self.premises.bounds}
        apt = {each: f for each, f in bounds.items() if kinds(f) and kinds(f) <= about}
        stated = [Hypothesis(f, reason="a premise") for f in apt.values()]
        known = {each.formula.core for each in stated}
        others = (each for each in reading.hypotheses if each.formula.core not in known)
        if known <= {each.formula.core for each in reading.hypotheses}:
            return reading
        return replace(reading, hypotheses=(*stated, *others), premises=(*reading.premises, *apt))
