"""The steps of a result as the text of a proof."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from conserva.records import Assertion, Calculation, Result
from conserva.rendering.displays import chain_block, displayed, formula_block, inline, parts_of
from conserva.rendering.line_breaking import Page
from conserva.rendering.phrases import Block, Phrase, joined, listed, prose
from conserva.terms import Formula, Term

Step = Calculation | Assertion
Refer = Callable[[str], Phrase]  # from the id of a result or a fact; empty if it is not used

_CONNECTIVES = ("Next,", "Moreover,", "Also,")


def terms_of(steps: Sequence[Step]) -> Iterator[Term]:
    for step in steps:
        yield from step.given
        if isinstance(step, Assertion):
            yield step.formula
        else:
            yield from (step.start, *(line.term for line in step.lines))


def argument(steps: Sequence[Step], page: Page, refer: Refer) -> Phrase:
    """Displays with the reasons beside them, and the words that lead from one to the next."""
    groups = _paragraphs(steps)
    phrase: Phrase = ()
    before: tuple[Formula, ...] = ()
    for position, group in enumerate(groups):
        connective = _CONNECTIVES[(position - 1) % len(_CONNECTIVES)]
        if position == 0 or position == len(groups) - 1 > 1:
            connective = "Finally," if position else ""
        blocks = [block for step in group for block in _blocks(step, page, refer)]
        phrase += (*_lead(group[0], before, connective, page), displayed(blocks))
        before = group[0].given
    return phrase


def _paragraphs(steps: Sequence[Step]) -> list[list[Step]]:
    """Assertions in a row share a display; a calculation has its own."""
    groups: list[list[Step]] = []
    for step in steps:
        last = groups[-1][-1] if groups else None
        both = isinstance(last, Assertion) and isinstance(step, Assertion)
        if last and both and not step.lead and _same(last.given, step.given):
            groups[-1].append(step)
        else:
            groups.append([step])
    return groups


def _same(one: Sequence[Formula], other: Sequence[Formula]) -> bool:
    return [each.core for each in one] == [each.core for each in other]


def _lead(step: Step, before: Sequence[Formula], connective: str, page: Page) -> Phrase:
    region = listed([inline(each, page) for each in step.given])
    lead = prose(step.lead)
    if step.lead and not step.lead.endswith("."):
        return ("Let ", *region, ". ", *lead) if region else lead
    opening: Phrase = (*lead, " ") if lead else ()
    if not region:
        return (*opening, "Thus" if lead else connective or "We have")
    if _same(before, step.given) and not lead:
        return ("In the same range,",)
    return (*opening, "For ", *region, ",")


def _blocks(step: Step, page: Page, refer: Refer) -> list[Block]:
    if isinstance(step, Calculation):
        links = [
            (each.op, each.term, _reason(each.reason, each.cites, refer)) for each in step.lines
        ]
        return [chain_block(step.start, links, page)]
    *first, last = parts_of(step.formula)
    final = formula_block(last, page, reason=_reason(step.reason, step.cites, refer))
    return [*(formula_block(part, page) for part in first), final]


def _reason(words: str, cites: Sequence[str], refer: Refer) -> Phrase:
    return joined(filter(None, [prose(words), *map(refer, cites)]))


def closing(result: Result, outcome: Phrase, refer: Refer) -> Phrase:
    """The last sentence, which names what the proof uses and no step has cited."""
    shown = {
        id
        for step in result.steps
        for link in (step.lines if isinstance(step, Calculation) else (step,))
        for id in link.cites
    }
    others = listed([phrase for id in result.cites if id not in shown and (phrase := refer(id))])
    if not result.steps:
        return ("The steps are routine", *((", and use ", *others) if others else ()), ".")
    routine: Phrase = ("; the routine steps also use ", *others) if others else ()
    return ("This gives ", *outcome, *routine, ".")
