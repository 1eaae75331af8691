"""Hypotheses as a journal states them: the standing ones once and by name, the rest in place."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from conserva.printing.latex.line_breaking import Page
from conserva.printing.layout import GENERIC_DISCIPLINE, Context
from conserva.queueing.model import Queue
from conserva.queueing.symbols import is_ranked, j
from conserva.records import Hypothesis
from conserva.records.results import DeclaredChain
from conserva.rendering.text.clauses import (
    THE_DISCIPLINE,
    conditions,
    disciplines_in,
    in_general,
    number_of_classes,
)
from conserva.rendering.text.displays import inline, parts_of, said
from conserva.rendering.text.examples import named_law
from conserva.rendering.text.phrases import Phrase, Ref, capitalized, joined, listed
from conserva.rendering.text.prose import prose
from conserva.terms import ONE, And, Call, Defined, Formula

_STABLE = Ref("hyp:S", "S")
_MOMENTS = ("mean service time", *(f"{n} moment" for n in ("second", "third", "fourth", "fifth")))
_USUAL_MOMENT = 2
_NAME = re.compile(r"[A-Z]\w+ [\w.()]+")  # as "Assumption 1", which is no clause
_VERB = re.compile(r"\b(is|are|has|have|holds?|do|does|can)\b")
_CAPITALIZED = re.compile(r"[A-Z][a-z]+")


@dataclass(frozen=True)
class Condition:
    """A hypothesis that is stated once, under a tag such as (S) or (H2)."""

    ref: Ref
    statement: Phrase


class Conditions:
    """Words hypotheses, and gathers those that it names. Without a `page`, it names none."""

    def __init__(self, page: Page | None = None) -> None:
        self._page = page
        self._named: dict[Formula, Condition] = {}
        self._mentions_stability = False

    @property
    def named(self) -> list[Condition]:
        stable = [_stability(self._page)] if self._page and self._mentions_stability else []
        return [*stable, *self._named.values()]

    def sentences(
        self, hypotheses: Sequence[Hypothesis], page: Page, standing: Sequence[Hypothesis] = ()
    ) -> Phrase:
        """The queue, what else is assumed, and what the source lacks; `standing` was just said."""
        if standing:
            opening: Phrase = ()
            covered = {each.formula.core for each in standing}
        else:
            opening, covered = self._setting(hypotheses, page)
        rest = [each for each in hypotheses if each.formula.core not in covered]
        leads = {
            "model": "In this model",
            "user": "Suppose further that" if standing else "Suppose that",
            "added": "In addition to the source’s hypotheses, suppose that",
        }
        if any(each.added and each.reason for each in rest):
            leads["added"] = "Beyond what was stated, it is assumed that"
        classes = number_of_classes(hypotheses)
        sentences = [opening] + [
            self._assumed(lead, [each for each in rest if each.origin == origin], classes, page)
            for origin, lead in leads.items()
        ]
        return joined(filter(None, sentences), " ")

    def _setting(self, hypotheses: Sequence[Hypothesis], page: Page) -> tuple[Phrase, set[Formula]]:
        """The opening sentence, with the hypotheses that it covers."""
        given = {each.formula.core for each in hypotheses if not each.added}
        covered: set[Formula] = set()

        def takes(*wanted: Hypothesis) -> bool:
            cores = {each.formula.core for each in wanted}
            covered.update(cores if cores <= given else ())
            return cores <= given

        queue = Queue(number_of_classes(hypotheses), page.discipline or GENERIC_DISCIPLINE)
        moments = next((n for n in range(len(_MOMENTS), 0, -1) if takes(*queue.stable(n))), 0)
        if not moments:
            return ("Consider a queue", *under(page), ".") if page.discipline else (), covered
        kind = "single-class " if queue.classes == 1 else ""
        if takes(queue.poisson()):
            kind = "M/M/1 " if takes(queue.exponential()) else "M/G/1 "
        name = f"a stable{', work-conserving' * takes(queue.work_conserving())} {kind}queue"
        features = [] if queue.classes == 1 else [(*inline(queue.M, page), " classes")]
        tag: Phrase = ()
        if self._page is None:
            features += _stable_terms(queue, moments, page)
        else:
            self._mentions_stability, tag = True, ("\u00a0", _STABLE)
            features += [(f"a finite {_MOMENTS[moments - 1]}",)] * (moments != _USUAL_MOMENT)
        if queue.classes != 1 and takes(queue.positive_weights()):
            features.append(("weights ", *inline(queue[j].g > 0, page)))
        described = (" with ", *listed(features)) if features else ()
        comma = (",",) if features[1:] and page.discipline else ()
        return (f"Consider {name}", *tag, *described, *comma, *under(page), "."), covered

    def _has_words(self, hypothesis: Hypothesis) -> bool:
        """A name such as "Assumption 1" serves only on a page that defines it."""
        named = self._page is not None and _NAME.fullmatch(hypothesis.words)
        return bool(named or _VERB.search(hypothesis.words))

    def shows_formula(self, hypothesis: Hypothesis) -> bool:
        return self._page is not None or not self._has_words(hypothesis)

    def _assumed(
        self, lead: str, hypotheses: Sequence[Hypothesis], classes: int | None, page: Page
    ) -> Phrase:
        if not hypotheses:
            return ()
        clauses: list[Phrase] = []
        formulas: list[Formula] = []
        for each in hypotheses:
            if law := named_law(each.words, page):
                clauses.append(law)
            elif self._has_words(each):
                clauses.append(self._in_words(each, classes, page))
            elif not formulas and _is_a_property(phrase := inline(each.formula, page)):
                clauses.append(phrase)
            else:
                formulas.append(each.formula)
        return conditions(lead, formulas, page, ".", clauses)

    def _in_words(self, hypothesis: Hypothesis, classes: int | None, page: Page) -> Phrase:
        words = hypothesis.words + " holds" * bool(_NAME.fullmatch(hypothesis.words))
        phrase, context = prose(words), Context(page.single_class, page.discipline)
        match disciplines_in(hypothesis.formula):
            case [other] if not context.understands("d", other) and not other.loose:
                if words.startswith(THE_DISCIPLINE):
                    phrase = (*inline(other, page), *prose(words.removeprefix(THE_DISCIPLINE)))
                else:
                    phrase = (*phrase, " for ", *inline(other, page))
        if self._page is None:
            return phrase
        general = in_general(hypothesis.formula, classes, 1 if self._page.single_class else None)
        page = self._page if general else replace(page, width=self._page.width, discipline=None)
        return (*phrase, "\u00a0", self._tag(general or hypothesis, page))

    def _tag(self, hypothesis: Hypothesis, page: Page) -> Ref:
        key, tag = hypothesis.formula.core, f"H{len(self._named) + 1}"
        if key not in self._named:
            is_name = _NAME.fullmatch(hypothesis.words)
            lead = (*capitalized(prose(hypothesis.words)), ":" if is_name else "; that is,")
            statement = said(lead, parts_of(hypothesis.formula), page)
            self._named[key] = Condition(Ref(f"hyp:{tag}", tag), statement)
        return self._named[key].ref


def under(page: Page) -> Phrase:
    """The words for the discipline that goes without saying, if there is one."""
    if page.discipline is None:
        return ()
    if is_ranked(page.discipline):
        return _under_its_rank(page.discipline, page)
    name = page.discipline.label.text if isinstance(page.discipline, Call) else ""
    if name and not _CAPITALIZED.sub("", name):
        return (f" under the {' '.join(_CAPITALIZED.findall(name)).lower()} discipline",)
    return (" under ", *inline(page.discipline, page))


def considering(chain: DeclaredChain, page: Page) -> Phrase:
    """The sentence that names a birth–death queue."""
    order = f" under {chain.discipline}" * bool(chain.discipline)
    if chain.kendall:
        return (f"Consider an {chain.kendall} queue{order}.",)
    lead = f"Consider a birth–death queue{order}, in which jobs enter and leave at the rates"
    return said((lead,), chain.rates, page)


def _under_its_rank(policy: Call, page: Page) -> Phrase:
    from conserva.queueing.ranks import stated

    equation, preemptive = stated(policy)
    manner = () if preemptive else (" and without preemption",)
    return (" under ", *inline(equation, page), *manner)


def _is_a_property(phrase: Phrase) -> bool:
    return len(phrase) == 2 and isinstance(phrase[1], str) and phrase[1].startswith(" is ")


def _stable_terms(queue: Queue, moments: int, page: Page) -> list[Phrase]:
    c = queue[ONE if queue.classes == 1 else j]
    each = queue.each(lambda _: And(c.lam > 0, Defined(c.moment(moments))))
    parts = parts_of(each) if queue.classes == 1 else [each]
    return [inline(formula, page) for formula in (*parts, queue.rho < 1)]


def _stability(page: Page) -> Condition:
    queue = Queue(1 if page.single_class else None)
    classes: Phrase = (
        ("one class",) if page.single_class else (*inline(queue.M >= 1, page), " classes")
    )
    rate = inline(queue[ONE if page.single_class else j].mu > 0, page)
    statement = (
        *("A stable queue has ", *listed([classes, *_stable_terms(queue, _USUAL_MOMENT, page)])),
        ". Where a statement names another moment, that one is finite in place of the second. ",
        "An M/G/1 queue has Poisson arrivals, and an M/M/1 queue also has exponential service ",
        *("with the rate ", *rate, "."),
        "" if page.single_class else " Each has one class, unless more are named.",
    )
    return Condition(_STABLE, statement)
