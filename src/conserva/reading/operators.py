"""The functions and operators that every formula may use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import TYPE_CHECKING, TypeVar

from conserva import terms
from conserva.reading import limits
from conserva.reading.cursor import Cursor
from conserva.reading.notation import QueueNotation, is_random
from conserva.reading.scope import SCALAR, NeedsLiteralIndex, Redeclared, key
from conserva.reading.setting import constant_value
from conserva.reading.syntax import Node, Unreadable, two_readings
from conserva.terms import (
    ENGINE_MARK,
    Binder,
    Call,
    Derivative,
    Expr,
    Infinity,
    Integral,
    Limit,
    Number,
    Random,
    Stieltjes,
    Sum,
    Term,
    Var,
    is_integer,
    replace,
    substitute,
    subterms,
)

if TYPE_CHECKING:
    from conserva.reading.interpreter import Interpreter

B = TypeVar("B", bound=Binder)

_ELEMENTARY: dict[str, Callable[..., Expr]] = {
    "exp": terms.exp,
    "log": terms.log,
    "sqrt": terms.sqrt,
    "sin": terms.sin,
    "cos": terms.cos,
    "tan": lambda angle: terms.sin(angle) / terms.cos(angle),
    "atan": terms.atan,
    "Abs": terms.Abs,
    "factorial": terms.factorial,
}
_SPELLINGS = {
    "ln": "log",
    "arctan": "atan",
    "integrate": "Integral",
    "diff": "Derivative",
    "lim": "Limit",
    "Pr": "P",
}
_WITHOUT_BRACKETS = ("exp", "log", "sqrt", "sin", "cos", "tan", "atan")


def called(reader: Interpreter, node: Node, items: Cursor) -> Expr | None:
    """The operator that this name calls, at what follows it; None if it is an ordinary name."""
    name = _SPELLINGS.get(node.text) or _BY_LOWER_CASE.get(node.text.lower())
    if name is None or (len(name) == 1 and node.text.islower()):
        return None
    meaning, ahead = reader.meaning(node.text), items.peek()
    if any(shape != SCALAR for shape in meaning):
        return None
    if name == "Stieltjes" and ahead.is_group("[") and items.peek(1).is_group("("):
        law = Node("run", ahead.at, "", (Node("name", ahead.at, "X"), items.take()))
        return _stieltjes(reader, Node("apply", node.at, name, (*items.take().parts, law)))
    if name == "P" and not (ahead.parts and ahead.parts[0].kind == "chain"):
        return None
    if ahead.is_group("([") and not (meaning and ahead.is_group("(") and name != "P"):
        return OPERATORS[name](reader, Node("apply", node.at, name, items.take().parts))
    if meaning or node.text not in (name, *_SPELLINGS) or name not in _ELEMENTARY:
        return None
    if name not in _WITHOUT_BRACKETS or not items or ahead.kind == "mark":
        raise Unreadable(f"{node.text} needs an argument in brackets", node.at)
    argument = reader.factor(items)
    if items and items.peek().kind != "mark":
        raise two_readings(f"{name}(a*b)", f"{name}(a)*b", node.at)
    return _ELEMENTARY[name](argument)


def require_not_random(value: Term, at: int) -> None:
    if any(map(is_random, subterms(value))):
        raise Unreadable("a random quantity such as X, W or T can stand only inside E[…]", at)


def _usage(node: Node, example: str) -> Unreadable:
    return Unreadable(f"{node.text} is written like {example}", node.at)


def _elementary(reader: Interpreter, node: Node) -> Expr:
    if node.text == "log" and len(node.parts) == 2:
        return terms.log(reader.value(node.parts[0])) / terms.log(reader.value(node.parts[1]))
    if len(node.parts) != 1:
        raise _usage(node, f"{node.text}(a)")
    return _ELEMENTARY[node.text](reader.value(node.parts[0]))


def _extremum(pick: Callable[..., Expr], reader: Interpreter, node: Node) -> Expr:
    if len(node.parts) < 2:
        raise _usage(node, f"{node.text}(a, b)")
    return reduce(pick, [reader.value(part) for part in node.parts])


def _binomial(reader: Interpreter, node: Node) -> Expr:
    if len(node.parts) != 2:
        raise _usage(node, "binomial(n, k)")
    n, k = map(reader.value, node.parts)
    return terms.factorial(n) / (terms.factorial(k) * terms.factorial(n - k))


def _root(reader: Interpreter, node: Node) -> Expr:
    if len(node.parts) != 2:
        raise _usage(node, "root(a, n)")
    radicand, degree = map(reader.value, node.parts)
    whole = isinstance(degree, Number) and degree.value > 0
    return radicand ** (Number(1 / Fraction(degree.label)) if whole else 1 / degree)


def variable_name(node: Node) -> str:
    """The name of a variable that an operator binds."""
    match node.items:
        case (Node("name", _, name),):
            return name
        case (Node("name", _, name), Node("sub", _, script)):
            return f"{name}_{script}"
        case (Node("name", _, name), *primes) if all(mark.is_mark("'") for mark in primes):
            return name + "'" * len(primes)
    raise Unreadable("the name of a variable is needed here", node.at)


def _named(binder: B, name: str) -> B:
    return binder.make(binder.label._replace(names=(key(name),)), binder.args)


def _span(node: Node, example: str) -> tuple[Node, str, Sequence[Node]]:
    """The body, the variable and the ends. Further ranges nest, the first innermost."""
    span = node.parts[-1].bare
    if len(node.parts) < 2 or len(span.parts) != 3 or not span.is_group("(["):
        raise _usage(node, example)
    body = node.parts[0] if len(node.parts) == 2 else node._replace(parts=node.parts[:-1])
    return body, variable_name(span.parts[0]), span.parts[1:]


def _range(reader: Interpreter, node: Node, example: str) -> tuple[Node, str, Expr, Expr]:
    body, name, (lo, hi) = _span(node, example)
    return body, name, reader.end(lo), reader.end(hi)


def _bound_body(reader: Interpreter, body: Node, name: str, integer: bool) -> tuple[Var, Expr]:
    with reader.binding(name, integer) as variable:
        value = reader.value(body)
    if reader.scope.symbols.get(key(name)) in value.free:
        if reader.in_latex:
            advice = f"give the definition {name} as an argument"
            raise two_readings(f"a definition's {name} as fixed", "as varying", body.at, advice)
        reader.remarks.append(f"the {name} inside a definition is not the bound {name} around it")
    return variable, value


def _integral(reader: Interpreter, node: Node) -> Expr:
    body, name, lo, hi = _range(reader, node, "Integral(a, (x, lo, hi))")
    variable, value = _bound_body(reader, body, name, False)
    return _named(Integral(value, (variable, lo, hi)), name)


def _stieltjes(reader: Interpreter, node: Node) -> Expr:
    """Against the service law, or against that of the random variable that is given last."""
    given = node.parts[2] if len(node.parts) == 3 else Node("name", node.at, "X")
    example = "Stieltjes(a, (x, lo, hi))"
    if len(node.parts) > 3:
        raise _usage(node, example)
    body, name, lo, hi = _range(reader, node._replace(parts=node.parts[:2]), example)
    law = _law(reader, given)
    variable, value = _bound_body(reader, body, name, False)
    return _named(Stieltjes(value, (variable, lo, hi), law), name)


def _law(reader: Interpreter, node: Node) -> Expr:
    if node.items[0].text == "X" and not reader.scope.is_modelled("X"):
        raise Unreadable("dF needs the service time X of a `queue` statement", node.at)
    value = reader.value(node)
    return value.law if isinstance(value, Random) else value


def _tail(reader: Interpreter, node: Node) -> Expr:
    if len(node.parts) != 2:
        raise _usage(node, "tail(X, x)")
    return terms.tail(_law(reader, node.parts[0]), reader.value(node.parts[1]))


def _sum(reader: Interpreter, node: Node) -> Expr:
    body, name, ends = _span(node, "Sum(a, (j, lo, hi))")
    try:
        variable, value = _bound_body(reader, body, name, True)
    except Unreadable as error:
        if not isinstance(getattr(error, "cause", None), NeedsLiteralIndex):
            raise
        lo, hi = _sum_ends(reader, ends, over_classes=True)
        first, last = constant_value(lo), constant_value(hi)
        if first is None or last is None:
            raise
        limits.require(int(last - first), limits.CLASSES, "the length of this sum", node.at)
        indices = map(Number, range(int(first), int(last) + 1))
        return terms.total(_with_value(reader, body, name, index) for index in indices)
    calls = (part for part in subterms(value) if isinstance(part, Call))
    over_classes = any(("c", variable) in zip(c.label.roles, c.args, strict=True) for c in calls)
    return _named(Sum(value, (variable, *_sum_ends(reader, ends, over_classes))), name)


def _sum_ends(reader: Interpreter, ends: Sequence[Node], over_classes: bool) -> tuple[Expr, Expr]:
    """LaTeX may leave an end open: a sum over classes then runs from the first, or to the last."""
    notation = reader.scope.notation
    classes = notation.setting.queue.M if notation and over_classes else None
    if ends[0][::2] == ("string", "") and classes is None:
        raise two_readings("a sum from 0", "a sum from 1", ends[0].at, "give its lower end")
    defaults = (terms.ONE, terms.oo if classes is None else classes)
    lo, hi = (
        default if end[::2] == ("string", "") else reader.end(end)
        for end, default in zip(ends, defaults, strict=True)
    )
    for value, end in zip((lo, hi), ends, strict=True):
        if is_integer(value) or value is hi is terms.oo:
            continue
        reals = sorted(variable.name for variable in value.free if not variable.integer)
        indices = [name for name in reals if key(name) in reader.used_as_indices]
        if indices:
            reader.scope.make_integer(indices[0])
            raise Redeclared
        advice = f"; declare `integer {reals[0].lstrip(ENGINE_MARK)}`" if reals else ""
        raise Unreadable(f"the end of a sum must be an integer{advice}", end.at)
    return lo, hi


def _with_value(reader: Interpreter, body: Node, name: str, value: Expr) -> Expr:
    outer, reader.bound = reader.bound, reader.bound | {key(name): value}
    try:
        return reader.value(body)
    finally:
        reader.bound = outer


def _varying(reader: Interpreter, body: Node, name: str) -> tuple[Var, Expr, Expr | None]:
    """A body as a function of a name, with what that name means outside.

    Unlike a sum or an integral, a derivative or a limit varies a symbol that is already there,
    so it sees that symbol inside definitions too.
    """
    scalar = reader.meaning(name).get(SCALAR)
    outer = None if scalar is None else scalar()
    with reader.binding(name) as variable:
        value = reader.value(body)
    if outer is None or isinstance(outer, Number):
        return variable, value, outer
    if is_integer(outer) and outer in subterms(value):
        raise Unreadable(f"{name} is an integer inside a definition, so it cannot vary", body.at)
    value = replace(value, {outer: variable})
    if reader.scope.notation and reader.scope.notation.hides_dependence(value, outer):
        message = f"this holds a quantity of the queue that depends on {name}; write its formula"
        raise Unreadable(message, body.at)
    return variable, value, outer


def _derivative(reader: Interpreter, node: Node) -> Expr:
    """Derivative(a, x); a whole number after x is the order, and anything else the point."""
    if len(node.parts) not in (2, 3):
        raise _usage(node, "Derivative(a, x)")
    body, wrt, *rest = node.parts
    if wrt.bare.is_group("(") and len(wrt.bare.parts) == 2 and not rest:
        wrt, *rest = wrt.bare.parts
        if not _is_order(rest[0]):
            raise Unreadable("the order of a derivative must be a whole number", rest[0].at)
    name, order, point = variable_name(wrt), 1, None
    if rest and _is_order(rest[0]):
        order = int(limits.exact_number(rest[0].bare.text, rest[0].at))
    elif rest and rest[0].bare[::2] == ("name", name):
        order = 2
    elif rest:
        keyword = rest[0].kind == "chain" and [part.bare.text for part in rest[0].parts[:-1]]
        point = reader.value(rest[0].parts[-1] if keyword == ["at", "="] else rest[0])
    limits.require(order, limits.DERIVATIVE_ORDER, "the order of this derivative", node.at)
    variable, value, outer = _varying(reader, body, name)
    if body.bare.kind == "name" and reader.in_latex and isinstance(value, Var):
        if value is not variable:
            raise Unreadable(f"how {body.bare.text} depends on {name} is not known", body.at)
    if point is None:
        point = reader.scope.symbol(name) if outer is None else outer
        if isinstance(point, Var) and point.integer:
            raise Unreadable(f"{name} is an integer, so there is no derivative in it", wrt.at)
    elif isinstance(point, Var) and point in value.free and not reader.in_latex:
        reader.remarks.append(f"the derivative in {name} is taken at {name} = {reader.show(point)}")
    for at in [variable] * (order - 1) + [point]:
        value = _named(Derivative(value, variable, at), name)
    return value


def _is_order(node: Node) -> bool:
    return node.bare.kind == "number" and node.bare.text.isdigit() and int(node.bare.text[0]) > 0


def _limit(reader: Interpreter, node: Node) -> Expr:
    sides = [part.text for part in node.parts[3:] if part.kind == "string"]
    if len(node.parts) != 3 + len(sides) or len(sides) > 1:
        raise _usage(node, "Limit(a, x, at, '+')")
    name, point = variable_name(node.parts[1]), reader.end(node.parts[2])
    variable, value, _ = _varying(reader, node.parts[0], name)
    return _named(Limit(value, variable, point, *sides), name)


def _evaluated(reader: Interpreter, node: Node) -> Expr:
    """LaTeX's bar: a body at one point, or its change between two."""
    body, wrt, *points = node.parts
    name = variable_name(wrt)
    variable, value, _ = _varying(reader, body, name)
    ends = [
        _named(Limit(value, variable, end), name)
        if isinstance(end, Infinity)
        else substitute(value, {variable: end})
        for end in map(reader.end, points)
    ]
    return ends[0] if len(ends) == 1 else ends[1] - ends[0]


def _notation(reader: Interpreter, node: Node) -> QueueNotation:
    if reader.scope.notation is None:
        raise Unreadable(f"{node.text}[…] needs a `queue` statement before it", node.at)
    if len(node.parts) != 1:
        raise _usage(node, f"{node.text}[X]")
    return reader.scope.notation


def _moment(reader: Interpreter, node: Node) -> Expr:
    notation, inside = _notation(reader, node), node.parts[0].bare
    variance = node.text == "Var"
    if inside.kind != "given":
        value = reader.value(inside)
        return notation.variance(value) if variance else notation.expectation(value)
    quantity, condition = inside.parts
    if condition.kind == "chain":
        size, sign, *others = condition.parts
        if sign.text != "=" or len(others) != 1 or not isinstance(reader.value(size), Random):
            raise Unreadable(
                "the only condition that is read is a size, as in E[T | X = x]", sign.at
            )
        condition = others[0]
    return notation.conditional(reader.value(quantity), reader.value(condition), variance)


def _probability(reader: Interpreter, node: Node) -> Expr:
    _notation(reader, node)
    event = node.parts[0].bare
    if event.kind == "chain" and len(event.parts) == 3:
        left, sign, right = (
            reader.value(event.parts[0]),
            event.parts[1],
            reader.value(event.parts[2]),
        )
        op = sign.text if isinstance(left, Random) else terms.REVERSED[sign.text]
        random, size = (left, right) if isinstance(left, Random) else (right, left)
        if isinstance(random, Random) and op in (">", "<="):
            require_not_random(size, node.at)
            above = terms.tail(random.law, size)
            return above if op == ">" else 1 - above
    raise Unreadable("the only probabilities that are read are P(X > x) and P(X <= x)", node.at)


OPERATORS: dict[str, Callable[[Interpreter, Node], Expr]] = {
    **dict.fromkeys(_ELEMENTARY, _elementary),
    "Min": partial(_extremum, terms.Min),
    "Max": partial(_extremum, terms.Max),
    "binomial": _binomial,
    "root": _root,
    "Integral": _integral,
    "Stieltjes": _stieltjes,
    "Sum": _sum,
    "Derivative": _derivative,
    "Limit": _limit,
    "E": _moment,
    "Var": _moment,
    "P": _probability,
    "tail": _tail,
    "|": _evaluated,
}
NAMES = tuple(name for name in OPERATORS if name.isalpha())
_BY_LOWER_CASE = {name.lower(): name for name in NAMES}
