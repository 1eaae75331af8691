"""Random single edits to a certificate, for any test that has one."""

import json
import random
from collections import Counter
from contextlib import suppress
from copy import deepcopy

from kernel.numerics import truth

from conserva.cli.verify_report import describe
from conserva.errors import InputError, Refused
from conserva.kernel.certificate import TABLES
from conserva.kernel.certificate_reader import replay
from conserva.terms import And, Implies

_ODD_VALUES = [None, True, False, 0, -1, 1.0, 10**30, "", "0", "1/0", "%x", "<", [], [[]], {}]


def edited(text, chance):
    """The certificate with one character, one value or one row changed."""
    if chance.random() < 0.15:
        place = chance.randrange(len(text))
        return text[:place] + chance.choice(["", *'0123456789-[],"\\ax']) + text[place + 1 :]
    document = json.loads(text)
    rows = document[chance.choice([name for name in TABLES if document[name]])]
    place, other = chance.randrange(len(rows)), chance.choice(rows)
    if chance.random() < 0.15:
        rows[place : place + 1] = chance.choice([[], [other], [other, rows[place]]])
        return json.dumps(document)
    cells = rows[place]
    place = chance.randrange(len(cells))
    alike = deepcopy(other[place % len(other)])
    if isinstance(cells[place], list) and cells[place]:
        cells, place = cells[place], chance.randrange(len(cells[place]))
    old = cells[place]
    if chance.random() < 0.2:
        cells[place] = chance.choice(_ODD_VALUES)
    elif type(old) is int:
        cells[place] = chance.choice([old - 1, old + 1, chance.randrange(abs(old) + 1)])
    else:
        cells[place] = not old if type(old) is bool else alike
    return json.dumps(document)


def check_edits(text, count, seed=0, strict=True):
    """Assert that no edit has `verify` accept a doubtful statement, and count the outcomes.

    A statement may be accepted if the original proof established it, up to the names of its
    symbols, or if it is numerically true; unless `strict`, also if numbers cannot settle it.
    """
    chance, outcomes = random.Random(seed), Counter()
    established = {_outline(step) for step in _steps(theorem for _, theorem in replay(text))}
    real = {name for name, _, integer in json.loads(text)["symbols"] if not integer}
    for _ in range(count):
        try:
            entries = replay(edited(text, chance))
        except (InputError, Refused) as error:
            outcomes["unreadable" if isinstance(error, InputError) else "refused"] += 1
            continue
        if not all(describe(*entry).holds for entry in entries):
            outcomes["exposed"] += 1
            continue
        for _, theorem in entries:
            if _outline(theorem, real) not in established:
                verdicts = _verdicts(theorem, chance)
                assert verdicts <= ({True} if strict else {True, None}), theorem
        outcomes["accepted"] += 1
    return outcomes


def _steps(theorems):
    seen, pending = set(), list(theorems)
    while pending:
        if (theorem := pending.pop()) not in seen:
            seen.add(theorem)
            pending.extend(theorem.premises)
    return seen


def _outline(theorem, real=()):
    """The statement and hypotheses, with each symbol numbered by its first place.

    What was proved of the `real` functions holds of them too when an edit makes them integers.
    """
    numbers, outlines = {}, {}

    def visit(term):
        if term not in outlines:
            label = term.label
            if type(term).__name__ in ("Var", "Call", "Predicate"):
                narrowed = type(term).__name__ == "Call" and label.name in real
                label = (numbers.setdefault(label, len(numbers)), True in label and not narrowed)
            outlines[term] = hash((type(term), str(label), *map(visit, term.args)))
        return outlines[term]

    hypotheses = sorted(theorem.hypotheses, key=lambda formula: formula.digest)
    return visit(theorem.conclusion), frozenset(map(visit, hypotheses))


def _verdicts(theorem, chance):
    claim = Implies(And(*theorem.hypotheses), theorem.conclusion)
    free = sorted(claim.free, key=lambda variable: variable.label)
    with suppress(KeyError, TypeError):  # an unknown function or property has no value
        return {truth(claim, {v: chance.randint(-2, 3) for v in free}) for _ in range(10)}
    return {None}
