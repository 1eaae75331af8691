"""Hypotheses as a journal states them: the standing ones once and by name, the rest in place."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from conserva.queueing.model import Queue
from conserva.queueing.symbols import M
from conserva.records import Hypothesis
from conserva.rendering.displays import displayed, formula_block, inline, is_short, parts_of, said
from conserva.rendering.line_breaking import Page
from conserva.rendering.phrases import Phrase, Ref, capitalized, joined, listed, prose
from conserva.terms import Call, Expr, Formula, Number, Relation, subterms
from conserva.terms.layout import GENERIC_DISCIPLINE, Context

_MOMENTS = ("mean", "second moment", "third moment", "fourth moment", "fifth moment")
_USUAL_MOMENT = 2
_PROPERTIES = (
    Queue.exponential,
    Queue.continuous_density,
    Queue.atomless,
    Queue.non_anticipating,
    Queue.non_preemptive,
    Queue.smooth_in_size,
)
_DISCIPLINE = "the discipline"
_NAME = re.compile(r"[A-Z]\w+ [\w.()]+")  # as "Assumption 1", which is no clause
_ONE_PROPERTY = re.compile(r" is [\w-]+")


@dataclass(frozen=True)
class Condition:
    """A hypothesis that is stated once, under a tag such as (S1) or (H2)."""

    ref: Ref
    statement: Phrase


@dataclass(frozen=True)
class _Stable:
    """`Queue(classes).stable(moments)`, found among a result's hypotheses."""

    classes: int | None
    moments: int

    @property
    def formulas(self) -> list[Formula]:
        return [each.formula for each in Queue(self.classes).stable(self.moments)]

    def name(self, kendall: str = "") -> str:
        single = "single-class " if self.classes == 1 and not kendall else ""
        features = [] if self.classes == 1 else [f"{self.classes or 'M'} classes"]
        if self.moments != _USUAL_MOMENT:
            features.append(f"a finite {_MOMENTS[self.moments - 1]} of service")
        name = f"a stable {single}{kendall}queue"
        return f"{name} with {' and '.join(features)}" if features else name


def number_of_classes(hypotheses: Iterable[Hypothesis]) -> int | None:
    for each in hypotheses:
        match each.formula.core:
            case Relation(lhs, "=", Number(int() as count)) if lhs is M:
                return count
    return None


def _stable(hypotheses: Sequence[Hypothesis]) -> _Stable | None:
    given = {each.formula.core for each in hypotheses if not each.added}
    classes = number_of_classes(hypotheses)
    candidates = (_Stable(classes, order) for order in range(len(_MOMENTS), 0, -1))
    return next((c for c in candidates if {f.core for f in c.formulas} <= given), None)


def disciplines_in(formula: Formula) -> list[Expr]:
    calls = (part for part in subterms(formula.core) if isinstance(part, Call))
    pairs = (pair for call in calls for pair in zip(call.label.roles, call.args, strict=True))
    return list(dict.fromkeys(argument for role, argument in pairs if role == "d"))


@cache
def _in_general(
    formula: Formula, classes: int | None, general_classes: int | None
) -> Formula | None:
    """The model's hypothesis of which this is the case for some classes and some discipline."""
    queue = Queue(classes, next(iter(disciplines_in(formula)), GENERIC_DISCIPLINE))
    found = (each for each in _PROPERTIES if each(queue).formula.core is formula.core)
    return next((each(Queue(general_classes)).formula for each in found), None)


class Conditions:
    """Words hypotheses, and gathers those that it names. Without a `page`, it names none."""

    def __init__(self, page: Page | None = None) -> None:
        self._page = page
        self._named: dict[object, Condition] = {}

    @property
    def named(self) -> list[Condition]:
        return sorted(self._named.values(), key=lambda each: each.ref.number[0], reverse=True)

    def sentences(self, hypotheses: Sequence[Hypothesis], page: Page) -> Phrase:
        """ "Consider a stable M/G/1 queue (S1). Assume that …", and then what the source lacks."""
        classes = number_of_classes(hypotheses)
        opening, covered = self._setting(hypotheses, page)
        rest = [each for each in hypotheses if each.formula.core not in covered]
        own, added = ([each for each in rest if each.added is kind] for kind in (False, True))
        sentences = [
            opening,
            self._assumed("Assume", own, classes, page),
            self._assumed("In addition to the source’s hypotheses, assume", added, classes, page),
        ]
        return joined(filter(None, sentences), " ")

    def _setting(self, hypotheses: Sequence[Hypothesis], page: Page) -> tuple[Phrase, set[Formula]]:
        """The opening sentence, with the hypotheses that it covers."""
        under: Phrase = (" under ", *inline(page.discipline, page)) if page.discipline else ()
        stable = _stable(hypotheses)
        if stable is None:
            return ("Consider a queue", *under, ".") if under else (), set()
        queue = Queue(stable.classes)
        given = {each.formula.core for each in hypotheses if not each.added}
        covered, kendall = {formula.core for formula in stable.formulas}, ""
        for name, hypothesis in (("M/G/1 ", queue.poisson()), ("M/M/1 ", queue.exponential())):
            if hypothesis.formula.core not in given:
                break
            covered.add(hypothesis.formula.core)
            kendall = name
        if self._page is None:
            terms = listed([inline(each, page) for each in stable.formulas[1:]])
            name = replace(stable, moments=_USUAL_MOMENT).name(kendall)
            return ("Consider ", *prose(name), *under, ", in which ", *terms, "."), covered
        tags: list[Phrase] = [(self._name_setting(stable, self._page),)]
        if kendall == "M/M/1 ":
            tags.append((self._name(queue.exponential(), stable.classes, page, self._page),))
        tagged = (*prose(stable.name(kendall)), "\u00a0", *joined(tags, ",\u00a0"))
        return ("Consider ", *tagged, *under, "."), covered

    def _name_setting(self, stable: _Stable, page: Page) -> Ref:
        count, *rest = stable.formulas
        own = replace(page, single_class=stable.classes == 1)
        terms = listed([inline(each, own) for each in (count, *rest)])
        return self._tag("S", stable, (*capitalized(prose(stable.name())), " has ", *terms, "."))

    def _name(self, hypothesis: Hypothesis, classes: int | None, own: Page, page: Page) -> Ref:
        general = _in_general(hypothesis.formula, classes, 1 if page.single_class else None)
        formula = hypothesis.formula if general is None else general
        page = replace(own, width=page.width) if general is None else page
        lead = (*capitalized(prose(hypothesis.words)), ":")
        return self._tag("H", formula.core, said(lead, parts_of(formula), page))

    def _tag(self, letter: str, key: object, statement: Phrase) -> Ref:
        if key not in self._named:
            tag = f"{letter}{1 + sum(each.ref.number[0] == letter for each in self.named)}"
            self._named[key] = Condition(Ref(f"hyp:{tag}", tag), statement)
        return self._named[key].ref

    def _assumed(
        self, verb: str, hypotheses: Sequence[Hypothesis], classes: int | None, page: Page
    ) -> Phrase:
        clauses: list[Phrase] = []
        long: list[Formula] = []
        for each in hypotheses:
            if each.words and (self._page or not _NAME.fullmatch(each.words)):
                clauses.append(self._in_words(each, classes, page))
                continue
            for part in parts_of(each.formula):
                if is_short(part, page):
                    clauses.append(inline(part, page))
                else:
                    long.append(part)
        phrase: Phrase = (f"{verb} that ", *listed(_merged(clauses))) if clauses else ()
        if long:
            lead = (*phrase, ", and that") if clauses else (f"{verb} that",)
            return (*lead, displayed([formula_block(part, page) for part in long]))
        return (*phrase, ".") if clauses else ()

    def _in_words(self, hypothesis: Hypothesis, classes: int | None, page: Page) -> Phrase:
        words = hypothesis.words + " holds" * bool(_NAME.fullmatch(hypothesis.words))
        phrase = prose(words)
        context = Context(page.single_class, page.discipline)
        match disciplines_in(hypothesis.formula):
            case [other] if not context.understands("d", other) and not other.loose:
                if words.startswith(_DISCIPLINE):
                    phrase = (*inline(other, page), *prose(words.removeprefix(_DISCIPLINE)))
                else:
                    phrase = (*phrase, " for ", *inline(other, page))
        if self._page is None:
            return phrase
        return (*phrase, "\u00a0", self._name(hypothesis, classes, page, self._page))


def _merged(clauses: Sequence[Phrase]) -> list[Phrase]:
    """ "π is a" and "π is b" as "π is a and b"."""
    groups: list[tuple[object, list[Phrase]]] = []
    for clause in clauses:
        first, *rest = clause
        if isinstance(first, str) and first.startswith(_DISCIPLINE + " "):
            first, rest = _DISCIPLINE, [first.removeprefix(_DISCIPLINE), *rest]
        verb = rest[0] if rest and isinstance(rest[0], str) else ""
        if not _ONE_PROPERTY.fullmatch(verb):
            groups.append((None, [clause]))
        elif groups and groups[-1][0] == first:
            groups[-1][1].append((verb.removeprefix(" is "), *rest[1:]))
        else:
            groups.append((first, [clause]))
    return [joined(parts, " and ") if len(parts) < 3 else listed(parts) for _, parts in groups]
