"""The links of a display: each is a definition, a claim, or a formula that cannot be read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NoReturn

from conserva.meaning.context import Context
from conserva.meaning.formulas.definitions import Head, read_head
from conserva.meaning.formulas.interpreter import Interpreter, link
from conserva.meaning.formulas.scope import Scope, key
from conserva.meaning.systems.refusals import NoMeaning
from conserva.records.problems import Problem
from conserva.syntax import limits
from conserva.syntax.latex.cleaning import DEFINES, DEFINES_RIGHT, IDENTICAL, RELATIONS
from conserva.syntax.manuscripts.chains import Chain, Role
from conserva.syntax.manuscripts.items import Display, Unread
from conserva.syntax.tree import Node, Unreadable
from conserva.terms import Call, Formula


@dataclass(frozen=True, eq=False)
class _Link:
    left: Node
    sign: Node
    right: Node
    role: Role
    fault: str


def problems_of(display: Display | Unread, context: Context) -> Iterator[Problem]:
    if isinstance(display, Unread):
        yield context.unread(display.reason, display.at)
        return
    context.scope.has_displays = True
    chains = [(chain, _links(chain, context.scope)) for chain in display.chains]
    # What a name stands for may come after its use: in `a = b = c`, and after "where".
    failures: dict[_Link, str] = {}  # for each definition, why it was not read, if it was not
    for _, links in sorted(chains, key=lambda pair: pair[0].role != "where"):
        for each in reversed(links):
            if each.role in ("claim", "where") and (found := _defined(each, context.scope)):
                failures[each] = _define(context, *found, each.fault)
    others = [each for _, links in chains for each in links if each not in failures]
    conditions = [each for each in others if each.role == "condition" or _restricts(each)]
    fault = _fault(display)
    for chain, links in chains:
        if not links and chain.role not in ("condition", "aside"):
            yield context.unread(chain.fault or _why_no_relation(chain), chain.at)
        for each in links:
            if each.role == "premise":
                conditions.append(each)
                reason = "this is taken as a premise of what follows, and is not checked"
                yield context.unread(reason, each.sign.at)
            elif failures.get(each):
                yield context.unread(failures[each], each.sign.at)
            elif each not in failures and each not in conditions:
                yield _claim(context, each, conditions, fault or each.fault)


def _fault(display: Display) -> str:
    """A condition that cannot be read leaves open what is claimed."""
    for chain in display.chains:
        if chain.role == "condition" and not chain.signs and chain.sides[0].bare.kind != "name":
            return "the condition of this display is not read"
    return ""


def _restricts(each: _Link) -> bool:
    return each.role == "where" and each.sign.text != "="


def _links(chain: Chain, scope: Scope) -> list[_Link]:
    role = chain.role
    if role == "aside":  # what is said of defined names alone restricts nothing, so it is claimed
        heads = [read_head(scope, side) for side in chain.sides]
        defined = [key(head.name) in scope.definitions for head in heads if head is not None]
        role = "claim" if defined and all(defined) else "condition"
    sides = pairwise(chain.sides)
    return [
        _Link(left, sign, right, role, chain.fault)
        for sign, (left, right) in zip(chain.signs, sides, strict=True)
    ]


def _why_no_relation(chain: Chain) -> str:
    side = chain.sides[0].bare
    return side.text if side.kind == "unsupported" else "this formula has no relation to check"


def _defined(each: _Link, scope: Scope) -> tuple[Head, Node] | None:
    """The name that the link defines, and as what."""
    forward, backward = (each.left, each.right), (each.right, each.left)
    sign = each.sign.text
    readings = {DEFINES: [forward, backward], DEFINES_RIGHT: [backward], "=": [forward]}
    found = [
        (head, name, body)
        for name, body in readings.get(sign, [forward, backward] * (sign == IDENTICAL))
        if (head := read_head(scope, name, body)) is not None
    ]
    for head, name, body in found:
        if _is_unknown(scope, head, name.items[0]) and not _occurs(head, body):
            return head, body
    return found[0][::2] if found and sign in (DEFINES, DEFINES_RIGHT) else None


def _occurs(head: Head, body: Node) -> bool:
    """x = 2x - x defines nothing."""
    name = key(head.name)
    for node in body.walk():
        for item, after in zip(node.parts, [*node.parts[1:], node], strict=False):
            written = f"{item.text}_{after.text}" if after.kind == "sub" else item.text
            if item.kind == "name" and key(written) in (name, name.removesuffix("^2")):
                return not head.arguments and not head.indices
    return False


def _is_unknown(scope: Scope, head: Head, first: Node) -> bool:
    notation = scope.notation
    if head.shape in scope.definitions.get(key(head.name), {}) or head.name in ("pi", "oo", "e"):
        return False
    no_discipline = notation is not None and not isinstance(notation.system.policy, Call)
    no_discipline &= "T" not in scope.definitions
    if first.kind == "tagged":
        quantity, tag, _ = first.parts
        names = [node.text for node in quantity.walk() if node.kind == "name"]
        scripts = [node.text for node in first.walk() if node.kind in ("sub", "sup")]
        if scope.chain and not any(scripts) and {*names} <= {*"NBWT"}:
            return False
        if notation is None or not any(map(scope.knows, names)):
            return True
        if any(notation.names_policy(script.partition("(")[0]) for script in scripts):
            return False
        return bool(tag.text) or (no_discipline and any(map(notation.varies_with_policy, names)))
    stem, *scripts = re.split(r"[_^]", head.name.rstrip("'"))
    if notation is not None and notation.varies_with_policy(stem) and scope.is_modelled(stem):
        if any(notation.names_policy(script.partition("(")[0]) for script in scripts):
            return False
        if no_discipline and stem in ("T", "W", "Tbar", "Wbar"):
            return True
    derived = re.sub(r"('+|\^\([0-9]+\))$", "", head.name)
    if derived != head.name and head.arguments and head.shape in scope.meaning(derived):
        return False
    if head.name.endswith("^2") and scope.knows(head.name[:-2]):
        return False
    return head.shape not in scope.meaning(head.name)


def _define(context: Context, head: Head, body: Node, fault: str) -> str:
    """Take in a definition, or say why not. Then its uses are unread too, unless a `let` helps."""
    formula = Node("latex", body.at, "", (body,))
    try:
        if fault:
            raise Unreadable(fault, head.at)
        context.reading([formula], head.at, lambda reader: context.define(reader, head, formula))
    except limits.OverLimit:
        raise
    except Unreadable as error:
        line = context.sources.place(head.at).line
        if key(head.name) not in context.declared:
            context.scope.define(head.name, {head.shape: partial(_undefined, head.name, line)})
        return error.message
    return ""


def _undefined(name: str, line: int, *_: object) -> NoReturn:
    raise NoMeaning(f"the definition of {name} on line {line} could not be read")


def _relation(reader: Interpreter, each: _Link) -> Formula:
    sign = each.sign._replace(text="=") if each.sign.text == IDENTICAL else each.sign
    if sign.text in (DEFINES, DEFINES_RIGHT):
        raise Unreadable("neither side of this definition is a name", sign.at)
    if sign.text not in RELATIONS:
        raise Unreadable("only =, ≠, <, ≤, > and ≥ are checked", sign.at)
    return link(reader.side(each.left, in_latex=True), sign, reader.side(each.right, in_latex=True))


def _claim(context: Context, each: _Link, conditions: Sequence[_Link], fault: str) -> Problem:
    def read(reader: Interpreter) -> Problem:
        given = [_relation(reader, condition) for condition in conditions]
        statement = _relation(reader, each)
        return context.problem(
            "claim", each.sign.at, statement, remarks=reader.remarks, given=given
        )

    if fault:
        return context.unread(fault, each.sign.at)
    sides = [side for part in (each, *conditions) for side in (part.left, part.right)]
    try:
        return context.reading([Node("latex", s.at, "", (s,)) for s in sides], each.sign.at, read)
    except limits.OverLimit:
        raise
    except Unreadable as error:
        return context.unread(error.message, each.sign.at)
