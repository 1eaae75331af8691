r"""From a formula as it is laid out to what it says: how far each \int, \sum and d/dx reaches."""

from __future__ import annotations

from collections.abc import Sequence

from conserva.reading import limits
from conserva.reading.latex_words import DIFFERENTIAL, EVALUATE
from conserva.reading.syntax import Node, Unreadable, two_readings

FRACTION = "frac"
Items = list[Node]

_FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "atan")
_MOMENTS = ("E", "Var")
_BINDERS = ("Integral", "Stieltjes", "Sum")
_DONE = "lowered"  # a run that has been given its final form


def lower(node: Node) -> Node:
    """The node in the syntax that the interpreter reads."""
    if node.text == _DONE or node.kind in ("sub", "sup", "tagged"):
        return node
    if node.kind == "run":
        return _expression(list(node.parts), node.at)
    if node[::2] == ("apply", FRACTION):
        return _expression([node], node.at)
    return node._replace(parts=tuple([lower(part) for part in node.parts]))


def _run(items: Sequence[Node], at: int) -> Node:
    return Node("run", items[0].at if items else at, _DONE, tuple(items) or (_one(at),))


def _one(at: int) -> Node:
    return Node("number", at, "1")


def _group(node: Node) -> Node:
    return Node("group", node.at, "{", (node,))


def _apply(name: str, at: int, *parts: Node) -> Node:
    """A finished operator, which later passes leave alone."""
    return Node("group", at, "{", (_run([Node("apply", at, name, parts)], at),))


def _applied(node: Node) -> Node:
    return node.bare if node.bare.kind == "apply" else node


def _is(node: Node, mark: str) -> bool:
    return node.kind == "mark" and node.text == mark


def _is_fraction(node: Node) -> bool:
    return node[::2] == ("apply", FRACTION)


def _is_d(node: Node) -> bool:
    return _is(node, DIFFERENTIAL) or (node.kind == "name" and node.text.strip() == "d")


def _scripts_end(items: Items, index: int) -> int:
    while index < len(items) and (items[index].kind in ("sub", "sup") or _is(items[index], "'")):
        index += 1
    return index


def _script(items: Items, kind: str) -> Node | None:
    return next((item for item in items if item.kind == kind), None)


def _mentions(nodes: Sequence[Node], name: str) -> bool:
    """Whether the name occurs in them, other than bound by a sum or an integral."""
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if node[::2] == ("name", name):
            return True
        binder = node.kind == "apply" and node.text in _BINDERS
        if binder and node.parts[1].parts[0].items[0].text == name:
            pending += node.parts[1].parts[1:]
        else:
            pending += node.parts
    return False


def _expression(items: Items, at: int) -> Node:
    items = _with_integrals(_tidied(items))
    terms: list[tuple[list[Node], Items]] = [([], [])]
    for item in items:
        signs, factors = terms[-1]
        if not item.is_mark("+-") or (factors and factors[-1].is_mark("*/+-")):
            factors.append(item)
        elif factors:
            terms.append(([item], []))
        else:
            signs.append(item)
    nodes: list[Node] = []
    open_sums: list[str] = []
    for signs, factors in terms:
        limits.require(len(signs), limits.NESTING, "the number of signs", at)
        node = _term(factors, nodes, at)
        for index in open_sums:
            if _mentions([node], index):
                raise two_readings(rf"(\sum_{index} a) + b", rf"\sum_{index} (a + b)", node.at)
        last = _applied(node.parts[-1])
        if last[::2] == ("apply", "Sum"):
            open_sums = list({*open_sums, last.parts[1].parts[0].items[0].text})
            open_sums.sort()
        for sign in reversed(signs):
            node = Node("minus", sign.at, "", (node,)) if sign.text == "-" else node
        nodes.append(node)
    return nodes[0] if len(nodes) == 1 else Node("sum", nodes[0].at, "", tuple(nodes))


def _tidied(items: Items) -> Items:
    """Without braces that do not show on the page, and with each subscript first of the scripts."""
    done: Items = []
    pending = items[::-1]
    while pending:
        item = pending.pop()
        inside = item.parts[0] if item.is_group("{") else None
        if inside is None or inside.text == _DONE:
            place = len(done)
            while item.kind == "sub" and place and _scripts_end(done, place - 1) >= place:
                place -= 1
                if done[place].kind == "sub":
                    raise Unreadable("two subscripts in a row are not read", item.at)
            done.insert(place, item)
        elif done and done[-1].kind == "name" and done[-1].text in (*_FUNCTIONS, *_MOMENTS):
            done.append(item._replace(text="("))
        elif inside.kind != "run":
            done.append(inside)
        elif any(part.is_mark("+-") for part in inside.parts[1:]) and not _alone(done, pending):
            raise two_readings("{a + b} c as (a + b) c", "as it is printed, a + b c", item.at)
        else:
            pending += reversed(inside.parts)
    return done


def _alone(before: Items, after_reversed: Items) -> bool:
    starts = not before or _is(before[-1], "+")
    return starts and (not after_reversed or after_reversed[-1].is_mark("+-"))


def _differential(items: Items, index: int) -> int | None:
    """Where the differential that begins at this index ends: dx, dx_1, dF_j(x) or F(dx)."""
    if not _is_d(items[index]) or index + 1 == len(items) or items[index + 1].kind != "name":
        return None
    end = index + 2
    while end < len(items) and (items[end].kind == "sub" or _is(items[end], "'")):
        end += 1
    measure = items[index + 1].text[0].isupper() and end < len(items) and items[end].is_group("(")
    return end + measure


def _with_integrals(items: Items) -> Items:
    starts = [index for index, item in enumerate(items) if _is(item, "int")]
    if not starts:
        return items
    limits.require(
        len(starts), limits.FORMULA_LENGTH // 100, "the number of integrals", items[0].at
    )
    items = _measures_as_differentials(items)
    starts = [index for index, item in enumerate(items) if _is(item, "int")]
    candidates = [n for n in range(starts[0], len(items)) if _differential(items, n)]
    plain_d_counts = len(candidates) <= len(starts) or all(
        items[n][::2] == ("name", "d") for n in candidates
    )
    for start in reversed(starts):
        items[start:] = _integral(items[start:], plain_d_counts)
    if plain_d_counts and len(candidates) > len(starts):
        raise two_readings("d as a differential", "d as a factor", items[0].at, r"write \mathrm{d}")
    return items


def _measures_as_differentials(items: Items) -> Items:
    """F(dx) is dF(x)."""
    done: Items = []
    for item in items:
        inside = item.parts[0].items if item.is_group("(") and len(item.parts) == 1 else ()
        name = len(done) - (2 if done and done[-1].kind == "sub" else 1)
        if len(inside) == 2 and _is_d(inside[0]) and name >= 0 and done[name][::2] == ("name", "F"):
            done.insert(name, Node("mark", inside[0].at, DIFFERENTIAL))
            item = item._replace(parts=(Node("run", inside[1].at, "", inside[1:]),))
        done.append(item)
    return done


def _integral(items: Items, plain_d_counts: bool) -> Items:
    """The items with the integral that they begin with made into one."""
    sign, begin = items[0], _scripts_end(items, 1)
    for index in range(begin, len(items)):
        item = items[index]
        end = _differential(items, index)
        if end is not None and (plain_d_counts or item[::2] != ("name", "d")):
            body, differential, rest = items[begin:index], items[index + 1 : end], items[end:]
            break
        if _is_fraction(item) and _derivative_parts(item) is None:
            above = _tidied(list(item.parts[0].items))
            inner = [n for n in range(len(above)) if _differential(above, n) == len(above)]
            if inner and not any(_is(part, "int") for part in above):
                numerator = Node("run", item.at, "", tuple(above[: inner[0]]) or (_one(item.at),))
                body = [*items[begin:index], item._replace(parts=(numerator, item.parts[1]))]
                differential, rest = above[inner[0] + 1 :], items[index + 1 :]
                break
    else:
        reason = "this integral has no differential, such as dx"
        return [Node("unsupported", sign.at, reason)]
    measure = differential[-1].is_group("(")
    variable = lower(differential[-1].parts[0]) if measure else _run(differential, sign.at)
    reach = next((n for n in range(len(rest)) if _ends_term(rest, n)), len(rest))
    if (not body or _is_fraction(item)) and _mentions(rest[:reach], variable.items[0].text):
        body, rest = body + rest[:reach], rest[reach:]  # the differential came first
    while body and _is(body[-1], "*"):
        body.pop()
    integrand = _expression(body, sign.at) if body else _one(sign.at)
    ends = _integral_ends(items[1:begin], variable, sign)
    if isinstance(ends, Node):
        return [ends, *rest]
    span = Node("group", sign.at, "(", (variable, *ends))
    if not measure:
        return [_apply("Integral", sign.at, integrand, span), *rest]
    if differential[0].text != "F":
        reason = f"the only measure that is read is dF, and not d{differential[0].text}"
        return [Node("unsupported", differential[0].at, reason), *rest]
    law = _run([differential[0]._replace(text="X"), *differential[1:-1]], sign.at)
    return [_apply("Stieltjes", sign.at, integrand, span, law), *rest]


def _ends_term(items: Items, index: int) -> bool:
    return items[index].is_mark("+-") or _differential(items, index) is not None


def _integral_ends(scripts: Items, variable: Node, sign: Node) -> list[Node] | Node:
    ends = []
    for kind in ("sub", "sup"):
        script = _script(scripts, kind)
        if script is None or len(script.parts) != 1:
            return Node("unsupported", sign.at, "an integral needs both its ends")
        end = script.parts[0]
        if end.kind == "chain":
            named, equals, end = end.parts[0], end.parts[1], end.parts[-1]
            if equals.text != "=" or _spelling(named) != _spelling(variable):
                reason = f"the range is of {_spelling(named)}, but the differential of {_spelling(variable)}"
                return Node("unsupported", script.at, reason)
        ends.append(end)
    return ends


def _derivative_parts(fraction: Node) -> tuple[Items, list[Node]] | None:
    """What is differentiated in d…/dx, and the variables, each as often as its order."""
    above, below = (_tidied(list(part.items)) for part in fraction.parts)
    if not (_is_d(above[0]) or _is(above[0], "partial")):
        return None
    variables: list[Node] = []
    while below:
        if len(below) < 2 or below[1].kind != "name":
            return None
        if not (_is_d(below[0]) or _is(below[0], "partial")):
            return None
        end = _scripts_end(below, 2)
        variable = _run([item for item in below[1:end] if item.kind != "sup"], fraction.at)
        variables += [variable] * _order(below[2:end])
        below = below[end:]
    begin = _scripts_end(above, 1)
    if _order(above[1:begin]) != len(variables):
        raise Unreadable("the orders above and below this derivative differ", fraction.at)
    return above[begin:], variables


def _order(scripts: Items) -> int:
    script = _script(scripts, "sup")
    if script is None:
        return 1
    if not (script.text.isascii() and script.text.isdigit()) or script.text.startswith("0"):
        raise Unreadable("the order of a derivative must be a whole number", script.at)
    order = limits.exact_number(script.text, script.at)
    limits.require(int(order), limits.DERIVATIVE_ORDER, "the order of this derivative", script.at)
    return int(order)


def _derivative(body: Node, variables: Sequence[Node], after: Items) -> Items:
    """The derivative and what follows it; a bar that follows at once gives its point."""
    for variable in variables:
        body = _apply("Derivative", variable.at, body, variable)
    if len(after) > 1 and _is(after[0], EVALUATE) and _scripts_end(after, 1) == 2:
        point = after[1].parts[0] if len(after[1].parts) == 1 else after[1]
        if point.kind == "chain" and _spelling(point.parts[0]) == _spelling(variables[-1]):
            inner, at = body.bare, Node("name", point.at, "at")
            given = point._replace(parts=(at, *point.parts[1:]))
            return [_apply("Derivative", body.at, *inner.parts, given), *after[2:]]
    return [body, *after]


def _term(items: Items, earlier: Sequence[Node], at: int) -> Node:
    """A product. An operator takes in all that follows it, so the last is dealt with first."""
    items = _with_moments(items)
    operators = 0
    for index in reversed(range(len(items))):
        item = items[index]
        parts = _derivative_parts(item) if _is_fraction(item) else None
        if parts is not None and parts[0]:
            body = _expression(parts[0], item.at)
            items[index:] = _derivative(body, parts[1], items[index + 1 :])
        elif parts is not None or _is_prefix(items, index):
            operators += 1
            limits.require(operators, limits.NESTING, "the nesting of operators", item.at)
            begin = _scripts_end(items, index + 1)
            items[index:] = _prefixed(item, items[index + 1 : begin], items[begin:], parts)
    return _product(items, earlier, at)


def _is_prefix(items: Items, index: int) -> bool:
    item = items[index]
    if item.kind == "mark":
        return item.text in ("sum", "prod", "lim", "partial", "sup", "inf")
    ranges = index + 1 < len(items) and items[index + 1].kind == "sub"
    return item.kind == "name" and item.text in ("min", "max") and ranges


def _prefixed(
    sign: Node, scripts: Items, rest: Items, derivative: tuple[Items, list[Node]] | None
) -> Items:
    if not rest:
        raise Unreadable("this operator has nothing to act on", sign.at)
    below = _script(scripts, "sub")
    if derivative is not None or (sign.text == "partial" and below and below.parts):
        variables = derivative[1] if derivative else [*below.parts] * _order(scripts)  # type: ignore[union-attr]
        reach = next((n for n, item in enumerate(rest) if _is(item, EVALUATE)), len(rest))
        if rest[0].is_group("([") and _mentions(
            rest[_scripts_end(rest, 1) : reach], variables[0].items[0].text
        ):
            raise two_readings("the derivative of the bracket", "of the whole product", sign.at)
        return _derivative(_product(rest[:reach], (), sign.at), variables, rest[reach:])
    body = _product(rest, (), sign.at)
    if sign.text == "lim" and below is not None:
        return [_apply("Limit", sign.at, body, *below.parts)]
    if sign.text == "sum" and below is not None and len(below.parts) == 1:
        return [_sum(body, below.parts[0], _script(scripts, "sup"), sign.at)]
    return [Node("unsupported", sign.at, f"\\{sign.text} with this range is not read")]


def _sum(body: Node, below: Node, above: Node | None, at: int) -> Node:
    r"""\sum_{j=1}^M, \sum_{j \le k}, \sum_{0 < j \le k} or \sum_j. An end may be left open."""

    def shifted(end: Node, sign: str, step: str) -> Node:
        return end if sign[-1] == "=" else Node("sum", at, "", (end, Node("number", at, step)))

    lo = hi = Node("string", at)
    index, signs = below, ""
    if below.kind == "chain":
        sides, signs = below.parts[::2], " ".join(sign.text for sign in below.parts[1::2])
        index = sides[len(sides) - 2]
    match signs.split():
        case []:
            pass
        case ["=" | ">" | ">=" as sign]:
            lo = shifted(sides[1], sign, "1")
        case ["<" | "<=" as sign] if above is None:
            hi = shifted(sides[1], sign, "-1")
        case ["<" | "<=" as first, "<" | "<=" as second] if above is None:
            lo, hi = shifted(sides[0], first, "1"), shifted(sides[2], second, "-1")
        case _:
            return Node("unsupported", at, r"\sum with this range is not read")
    if above is not None:
        hi = above.parts[0] if above.parts else above
        if hi.kind == "chain" and _spelling(hi.parts[0]) == _spelling(index):
            hi = hi.parts[-1]
    return _apply("Sum", at, body, Node("group", at, "(", (index, lo, hi)))


def _with_moments(items: Items) -> Items:
    r"""Each E and Var with its argument, and the power of \sin^2 x after the argument."""
    done: Items = []
    index = 0
    while index < len(items):
        item = items[index]
        begin = end = _scripts_end(items, index + 1)
        if item.kind == "name" and item.text in (*_MOMENTS, *_FUNCTIONS) and begin < len(items):
            if items[begin].is_group("(["):
                end, argument = begin + 1, lower(items[begin]).parts
            elif items[begin].kind == "name" and (item.text in _MOMENTS or begin > index + 1):
                end = _scripts_end(items, begin + 1)
                argument = (_run(items[begin:end], item.at),)
        if end == begin:
            done.append(item)
            index += 1
            continue
        scripts = items[index + 1 : begin]
        if item.text in _FUNCTIONS:
            if base := _script(scripts, "sub"):
                argument, scripts = (*argument, *(base.parts or [base])), scripts[1:]
            if any(not script.text.isdigit() for script in scripts):
                raise two_readings("a power", "an inverse function", item.at)
            if items[begin].kind == "name" and end < len(items) and items[end].kind != "mark":
                raise two_readings(f"{item.text}(a b)", f"{item.text}(a) b", item.at)
            done += [_apply(item.text, item.at, *argument), *scripts]
        else:
            if end + 1 < len(items) and _is(items[end], EVALUATE) and _is_tag(items[end + 1]):
                end += 1
            after = _scripts_end(items, end)
            moment = Node("apply", item.at, item.text, argument)
            done += _tagged(moment, [*scripts, *items[end:after]])
            end = after
        index = end
    return done


def _is_tag(script: Node) -> bool:
    if script.kind == "sub":
        return not any(part.kind == "chain" for part in script.parts)
    word = script.text.partition("(")[0]
    return script.kind == "sup" and (
        not script.parts or (len(word) > 1 and word.isalpha() and word[0].isupper())
    )


def _tagged(moment: Node, scripts: Items) -> Items:
    tag = next(filter(_is_tag, scripts), Node("sub", moment.at))
    name = f"{moment.text}[{','.join(map(_spelling, moment.parts))}]"
    named = Node("name", moment.at, f"{name}_{tag.text}" if tag.text else name)
    return [
        Node("tagged", moment.at, "", (moment, tag, named)),
        *(s for s in scripts if s is not tag),
    ]


def _spelling(node: Node) -> str:
    """The same text for the same formula, however it is spaced and braced."""
    if node.kind in ("sub", "sup"):
        return ("_" if node.kind == "sub" else "^") + node.text
    if node.kind == "tagged":
        return node.parts[2].text
    separator = {"sum": "+", "given": "|", "group": ",", "apply": ","}.get(node.kind, "")
    inside = separator.join([_spelling(part) for part in node.parts])
    if node.kind in ("group", "apply", "minus"):
        return f"{ {'minus': '-', 'group': ''}.get(node.kind, node.text) }({inside})"
    return inside if node.parts else node.text


def _product(items: Items, earlier: Sequence[Node], at: int) -> Node:
    done: Items = []
    index = 0
    while index < len(items):
        item = items[index]
        index += 1
        end = _scripts_end(items, index)
        ranged = index < end and any(part.kind == "chain" for part in items[index].parts)
        if _is(item, EVALUATE) and not ranged and done and done[-1].kind == "name":
            continue  # δ|_{RAP} is δ_{RAP}
        if _is(item, EVALUATE) or (item.is_group("([") and ranged):
            limits.require(
                sum(_is(i, EVALUATE) for i in items), limits.NESTING, "the number of bars", at
            )
            before, body = (done, [lower(item)]) if item.kind == "group" else ([], done)
            done = [*before, _evaluated(body, items[index:end], earlier, item.at)]
            index = end
        elif item[::2] == ("sup", "+") and done and done[-1].is_group("(["):
            done[-1] = _apply("Max", item.at, done[-1], Node("number", item.at, "0"))
        elif _is_fraction(item):
            done.append(_fraction(item, done[-1] if done else None))
        elif _is(item, DIFFERENTIAL):
            done.append(Node("unsupported", item.at, "a differential outside an integral"))
        else:
            done.append(lower(item._replace(text="d") if _is_d(item) else item))
    return _run(done, at)


def _fraction(node: Node, before: Node | None) -> Node:
    above, below = (lower(part) for part in node.parts)
    if before and before.kind == above.bare.kind == below.bare.kind == "number":
        raise two_readings("a mixed number", "a product", node.at, r"write + or \cdot")
    return _group(_run([_group(above), Node("mark", node.at, "/"), _group(below)], node.at))


def _evaluated(body: Items, scripts: Items, earlier: Sequence[Node], at: int) -> Node:
    """a|_{x=0}, or a|_{x=0}^{1}."""
    below, above = _script(scripts, "sub"), _script(scripts, "sup")
    point = below.parts[0] if below and len(below.parts) == 1 else None
    if point is None or point.kind != "chain" or [s.text for s in point.parts[1::2]] != ["="]:
        return Node("unsupported", at, "this bar must name its variable, as in |_{x=0}")
    variable, ends = point.parts[0], [point.parts[2]]
    if _mentions(earlier, variable.items[0].text):
        raise two_readings("the bar on the last term", "on the whole sum", at)
    if above is not None:
        end = above.parts[0] if above.parts else above
        ends.append(end.parts[-1] if end.kind == "chain" else end)
    return _apply("|", at, _run(body, at), variable, *ends)
