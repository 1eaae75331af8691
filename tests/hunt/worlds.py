"""The value of a term at given numbers, laws and functions: exact if it can be, else a float.

Of the product it uses the reader and the terms, and nothing that proves or refutes.
"""

import math
import operator
import re
from fractions import Fraction
from functools import cache, partial

from hunt.queues import LAWS, PoissonQueue, quadrature
from kernel import numerics
from kernel.numerics import Undefined, Unsure

from conserva import terms as T
from conserva.errors import InputError
from conserva.printing.text import to_text
from conserva.reading import read_text

EFFORT = 40_000  # evaluations of an integrand
MARGIN, CALCULUS_MARGIN, TIE = 1e-7, 1e-3, 1e-11
_COMPARE = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_EXACT = {("exp", 0): 1, ("cos", 0): 1, ("log", 1): 0, ("sin", 0): 0, ("atan", 0): 0}


@cache
def expression(text):
    try:
        return next(iter(read_text(f"compute {text}"))).subject.core
    except InputError:
        raise Unsure from None


@cache
def has_calculus(term):
    return any(isinstance(part, T.Binder) for part in T.subterms(term))


name_of = cache(to_text)


def is_exact(*values):
    return not any(isinstance(value, float) for value in values)


class World:
    """`choices` has a number or a text by each name, as a counterexample has.

    For a name that it lacks, `choose(name, kind)` is asked.
    """

    def __init__(self, choices, choose, single_class):
        self.choices, self._choose, self.single_class = choices, choose, single_class
        self.effort, self._known, self._laws = EFFORT, {}, {}

    def forget(self, names):
        for name in names:
            del self.choices[name]
        self._known, self._laws = {}, {}

    def chosen(self, name, kind):
        if name not in self.choices:
            self.choices[name] = self._choose(name, kind)
        return self.choices[name]

    def number(self, name, kind="real"):
        choice = self.chosen(name, kind)
        return self.value(expression(choice)) if isinstance(choice, str) else choice

    def of_class(self, name, k):
        if k % 1 or not 1 <= k <= self.classes:
            raise Unsure
        return name if self.single_class else f"{name}[{int(k)}]"

    @property
    def classes(self):
        return 1 if self.single_class else self.number("M", "classes")

    def law(self, k):
        if k not in self._laws:
            written = self.chosen(self.of_class("X", k), "law")
            family, arguments = re.fullmatch(r"(\w+)\((.*)\)", written).groups()
            values = [self.value(expression(text)) for text in arguments.split(",")]
            self._laws[k] = LAWS[family](*values)
        return self._laws[k]

    def queue(self):
        classes = range(1, self.classes + 1)
        rates = [self.number(self.of_class("lambda", k), "rate") for k in classes]
        return PoissonQueue(rates, [self.law(k) for k in classes])

    def value(self, term, bound=()):
        if term in self._known:
            return self._known[term]
        try:
            value = _VALUES[type(term)](self, term, bound)
        except (OverflowError, ZeroDivisionError):
            raise Unsure from None
        if isinstance(value, float) and not math.isfinite(value):
            raise Unsure
        if not term.loose:
            self._known[term] = value
        return value

    def holds(self, formula, bound=(), ties=False):
        """Raises Unsure within the margin. With `ties`, floats that agree closely are equal."""
        match formula:
            case T.And(args=parts):
                return numerics._every(lambda p=p: self.holds(p, bound, ties) for p in parts)
            case T.Or(args=parts):
                return numerics._some(lambda p=p: self.holds(p, bound, ties) for p in parts)
            case T.Exists():
                raise Unsure
            case T.Implies(condition, consequence):
                return not self.holds(condition, bound) or self.holds(consequence, bound, ties)
            case T.ForAll() if formula.label.integer:
                indices = range(1, self.classes + 1)
                return all(self.holds(formula.args[0], (k, *bound), ties) for k in indices)
            case T.ForAll() | T.HasDensity() | T.Continuous() | T.Predicate():
                return True  # these describe laws and functions, which are chosen to fit
        try:
            sides = [self.value(side, bound) for side in formula.args]
        except Undefined:
            return False
        if isinstance(formula, T.Defined):
            return True
        gap, size = abs(sides[0] - sides[1]), max(map(abs, sides))
        margin = CALCULUS_MARGIN if has_calculus(formula) else MARGIN
        if is_exact(*sides) or gap > margin * (1 + size):
            return _COMPARE[formula.op](*sides)
        if ties and gap <= TIE * size and formula.op in ("=", "<="):
            return True
        raise Unsure


def _undefined(*_):
    raise Undefined


def _add(world, term, bound):
    parts = [world.value(arg, bound) for arg in term.args]
    return sum(parts) if is_exact(*parts) else numerics._add(*map(float, parts))


def _multiply(world, term, bound):
    parts = [world.value(arg, bound) for arg in term.args]
    return math.prod(parts) if is_exact(*parts) else math.prod(map(float, parts))


def _power(world, term, bound):
    base, exponent = world.value(term.base, bound), world.value(term.exponent, bound)
    if is_exact(base, exponent):
        if base == 1 or (base == 0 and exponent > 0):
            return base
        if exponent % 1 == 0 and abs(exponent) < 200:
            return numerics._power(Fraction(base), int(exponent))
    elif base == 0 and isinstance(base, float):
        raise Unsure  # it may have been rounded to 0
    return numerics._power(float(base), float(exponent))


def _builtin(world, term, bound):
    if term.label == "tail":
        return _law(world, term.args[0], bound).tail(world.value(term.args[1], bound))
    args = [world.value(arg, bound) for arg in term.args]
    if is_exact(*args) and (term.label, *args) in _EXACT:
        return _EXACT[term.label, args[0]]
    if term.label == "factorial" and is_exact(*args) and args[0] in range(100):
        return math.factorial(int(args[0]))
    return numerics._BUILTINS[term.label](*args)


def _law(world, term, bound):
    return world.law(world.value(term.args[0], bound))


def _call(world, term, bound):
    name = term.label.name
    if "d" in term.label.roles:
        return _under_a_discipline(world, term, bound)
    args = [world.value(arg, bound) for arg in term.args]
    match name:
        case "q.M":
            return world.classes
        case "q.U":
            return world.queue().work()
        case "q.f":
            return world.law(args[0]).density(args[1])
        case "q.lambda" | "q.mu" | "q.g":
            return world.number(world.of_class(name[2:], args[0]), "rate")
    if name.startswith("q.") or set(term.label.roles) != {"a"}:
        raise Unsure
    letters = "xyz"[: len(args)]
    body = expression(world.chosen(f"{name}({', '.join(letters)})", f"function of {len(args)}"))
    return World(dict(zip(letters, args, strict=True)), world._choose, True).value(body)


def _under_a_discipline(world, term, bound):
    if term.label.name not in ("q.Tu", "q.W"):
        raise Unsure
    policy, *rest = term.args
    is_open = isinstance(policy, T.Var)
    name = world.chosen("discipline", "discipline") if is_open else policy.label.name[2:]
    k, *args = [world.value(arg, bound) for arg in rest]
    world.of_class("X", k)
    world.effort -= 200 * (name in ("FB", "SJF", "PSJF"))
    if term.label.name == "q.Tu":
        return world.queue().time_to_serve(name, int(k), *args)
    return world.queue().wait(name, int(k), int(args[0]))


def _pieces(world, term, bound):
    holds = _COMPARE[term.label](*[world.value(side, bound) for side in term.args[:2]])
    return world.value(term.then if holds else term.otherwise, bound)


def _recursion(world, term, bound):
    start, index = world.value(term.start, bound), world.value(term.index, bound)
    if index < start:
        raise Undefined
    if index - start > 100:
        raise Unsure

    @cache
    def entry(k):
        world.effort -= 1
        if k - start < len(term.given):
            return world.value(term.given[int(k - start)], bound)
        earlier = [partial(entry, k - 1 - n) for n in range(len(term.given))]
        value = world.value(term.args[0], (k, *earlier, *bound))
        return (
            value if not is_exact(value) or Fraction(value).denominator < 10**300 else float(value)
        )

    return entry(index)


def _calculus(world, term, bound):
    def body(x):
        world.effort -= 1
        if world.effort < 0:
            raise Unsure
        return world.value(term.args[0], (x, *bound))

    def rough(x):
        return float(body(x))

    def place(end):
        return end.label * math.inf if isinstance(end, T.Infinity) else world.value(end, bound)

    if isinstance(term, T.Derivative):
        if _integrates_a_kink(term):
            raise Unsure
        return numerics._derivative(rough, float(world.value(term.point, bound)))
    if isinstance(term, T.Limit):
        if has_calculus(term.args[0]):
            return _noisy_limit(rough, float(place(term.point)), term.side)
        return numerics._limit(rough, float(place(term.point)), term.side)
    lo, hi = place(term.lo), place(term.hi)
    if isinstance(term, T.Integral):
        breaks = [cut for law in world._laws.values() for cut in law.breaks]
        return quadrature(rough, lo, hi, breaks)
    if isinstance(term, T.Sum):
        if hi == math.inf:
            return numerics._sum(rough, float(lo), hi)
        return sum(map(body, range(int(lo), int(hi) + 1)))
    if isinstance(term, T.Product):
        return math.prod(map(body, range(int(lo), int(hi) + 1)))
    law = _law(world, term.law, bound)
    match term.args[0], lo, hi:
        case T.Bound(label=0), 0, math.inf:
            return law.moment(1)
        case T.Pow(T.Bound(label=0), T.Number(int() as n)), 0, math.inf if n > 0:
            return law.moment(n)
    return law.integral(body, lo, hi)


@cache
def _integrates_a_kink(term):
    """Quadrature is then too rough to be differentiated."""
    integrals = (part for part in T.subterms(term) if isinstance(part, T.Integral | T.Stieltjes))
    parts = (part for each in integrals for part in T.subterms(each))
    return any(p.label in ("Min", "Max", "Abs") or isinstance(p, T.Piecewise) for p in parts)


def _noisy_limit(f, point, side):
    """Near the point, the rounding in an inner integral or derivative can swamp the value."""
    try:
        value = numerics._limit(f, point, side)
        afar = value if math.isinf(point) else f(point + (side or 1) / 512)
    except Undefined:
        raise Unsure from None
    if abs(afar - value) > 0.1 * abs(afar):
        raise Unsure
    return value


_VALUES = {
    T.Number: lambda world, term, bound: term.label,
    T.Bound: lambda world, term, bound: numerics._forced(bound[term.label]),
    T.Piecewise: _pieces,
    T.Recursion: _recursion,
    T.Var: lambda world, term, _: world.number(term.name, "integer" if term.integer else "real"),
    T.Infinity: _undefined,
    T.Add: _add,
    T.Mul: _multiply,
    T.Pow: _power,
    T.Builtin: _builtin,
    T.Call: _call,
    **dict.fromkeys((T.Sum, T.Product, T.Integral, T.Stieltjes, T.Limit, T.Derivative), _calculus),
}
