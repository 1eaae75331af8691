"""Continuity of a term, in one or more variables, on a region."""

from collections.abc import Iterator

from conserva.errors import Refused
from conserva.kernel.definedness import defined, ordered
from conserva.kernel.rules.ranges import throughout
from conserva.kernel.rules.variables import variables_of, x
from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    Add,
    And,
    Builtin,
    Continuous,
    Defined,
    Derivative,
    Eq,
    Exists,
    Expr,
    Formula,
    Integral,
    Lambda,
    Mul,
    Pow,
    Sum,
    Var,
    among,
    for_all,
    oo,
)


def is_elementary(term: Expr) -> bool:
    """Whether the outermost operation is continuous on its domain, 0^0 apart."""
    return isinstance(term, Add | Mul | Pow) or (isinstance(term, Builtin) and term.label != "tail")


def _opened(statement: Continuous) -> tuple[list[Var], Expr, Formula]:
    variables = variables_of(statement, "c")
    return variables, statement.at(*variables), statement.region(*variables)


@rule
def elementary_continuity(goal: Continuous) -> Inference:
    """An elementary function of continuous parts is continuous where it is defined."""
    variables, body, region = _opened(goal)

    def needs(term: Expr) -> Iterator[Formula]:
        if term.free.isdisjoint(variables) or term in variables:
            return
        if not is_elementary(term):
            yield Continuous(term, variables, region)
            return
        if isinstance(term, Pow) and not term.exponent.free.isdisjoint(variables):
            yield for_all(variables, region, term.base > 0)
        for arg in term.args:
            yield from needs(arg)

    return [*needs(body), for_all(variables, region, Defined(body))], goal


@rule
def composition(goal: Continuous, outer: Continuous, inner: tuple[Lambda, ...]) -> Inference:
    """g(p, q) is continuous, if p and q are, and they stay where g is."""
    variables, body, region = _opened(goal)
    paths = [path(*variables) for path in inner]
    require(outer.at(*paths) is body, "that is not the composition")
    premises = [Continuous(path, variables, region) for path in paths if path not in variables]
    return [outer, *premises, for_all(variables, region, outer.region(*paths))], goal


@rule
def continuous_twin(goal: Continuous, other: Lambda) -> Inference:
    """A function that agrees with a continuous one on the region is continuous there."""
    variables, body, region = _opened(goal)
    twin = other(*variables)
    return [Continuous(twin, variables, region), for_all(variables, region, Eq(body, twin))], goal


@rule
def continuous_is_defined(statement: Continuous) -> Inference:
    """A continuous function is defined on its region."""
    variables, body, region = _opened(statement)
    return [statement], for_all(variables, region, Defined(body))


@rule
def differentiable_is_continuous(goal: Continuous) -> Inference:
    """A function of one variable is continuous where it has a derivative."""
    return [for_all(x, goal.region(x), Defined(Derivative(goal.at(x), x)))], goal


@rule
def continuous_sum(goal: Continuous) -> Inference:
    """A fixed, finite sum of continuous functions is continuous."""
    variables, body, region = _opened(goal)
    if not isinstance(body, Sum) or body.hi is oo:
        raise Refused("that is no finite sum")
    require((body.lo.free | body.hi.free).isdisjoint(variables), "the range moves")
    return throughout(body, lambda v: Continuous(body.at(v), variables, region)), goal


@rule
def continuous_integral(whole: Integral, upper_moves: bool) -> Inference:
    """A convergent integral is continuous in each end, as that moves within the range."""
    part = whole.between(whole.lo, x) if upper_moves else whole.between(x, whole.hi)
    premises = [*ordered(whole.lo, whole.hi), Defined(whole)]
    return premises, Continuous(part, [x], among(whole.lo, x, whole.hi))


@rule
def intermediate_value(function: Lambda, start: Expr, end: Expr, value: Expr) -> Inference:
    """A function continuous on [a, b] takes each value between f(a) and f(b)."""
    between = (function(start) - value) * (function(end) - value) <= 0
    interval = among(start, x, end)
    premises = [start <= end, Continuous(function(x), [x], interval), between, *defined(value)]
    return premises, Exists(x, And(interval, Eq(function(x), value)))
