"""Files that state a discipline by its rank. A claim brackets the true value, or a misread one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from math import exp

from hunt.programs.program import pair
from hunt.programs.ranks.oracle import JobClass, RankedQueue, Shape
from hunt.programs.ratios import Undefined

BRACKET = 0.01  # of the value, on each side

THRESHOLDED = [
    Shape("Min({a}, {b})", lambda x, a, b: min(a, b)),
    Shape("Piecewise((1, {a} < {b}), (2, otherwise))", lambda x, a, b: 1 if a < b else 2),
    Shape("Piecewise((2, {a} < {b}), (1, otherwise))", lambda x, a, b: 2 if a < b else 1),
    Shape("Piecewise((1, {a} = {b}), (0, otherwise))", lambda x, a, b: 1 * (a == b)),
    Shape("Piecewise((1, {x} <= {b}), (2, otherwise))", lambda x, a, b: 1 if x <= b else 2),
    Shape("Piecewise((2, {x} < {b}), (1, otherwise))", lambda x, a, b: 2 if x < b else 1),
    Shape("Piecewise(({a}, {a} <= {b}), (0, otherwise))", lambda x, a, b: a if a <= b else 0),
    Shape("Max({x} - {a}, {b})", lambda x, a, b: max(x - a, b)),
    Shape("Min({x}, {b})", lambda x, a, b: min(x, b)),
    Shape("Min({x}, {b})", lambda x, a, b: min(x, b), preemptive=False),
]
# The classical ranks, some of them through a rising function, which changes nothing.
PLAIN = [
    *(Shape(text, lambda x, a, b: x - a) for text in ("{x} - {a}", "2*({x} - {a}) + 1")),
    *(Shape(text, lambda x, a, b: a) for text in ("{a}", "{a}^2", "exp({a})", "{a}/(1 + {a})")),
    *(Shape(text, lambda x, a, b: x) for text in ("{x}", "-1/{x}", "sqrt({x})")),
    Shape("{a} - {x}", lambda x, a, b: a - x),
    Shape("{x}*({x} - {a})", lambda x, a, b: x * (x - a)),
    Shape("{x} - {a}/2", lambda x, a, b: x - a / 2),
    Shape("{x} + {a}", lambda x, a, b: x, preemptive=False),
    Shape("-{x}", lambda x, a, b: -x, preemptive=False),
]


def _cells(ends, below):
    return tuple(((lo + hi) / 2, below(hi) - below(lo)) for lo, hi in pairwise(ends))


LAWS = {
    "Deterministic(1)": ((1, 1),),
    "Deterministic(3/2)": ((1.5, 1),),
    "TwoPoint(1/2, 1/2, 2)": ((0.5, 0.5), (2, 0.5)),
    "TwoPoint(3/4, 1, 3)": ((1, 0.75), (3, 0.25)),
    "Uniform(1/2, 5/2)": _cells([0.5 + n / 32 for n in range(65)], lambda x: x / 2),
    "Exponential(1)": _cells(
        [*(n / 32 for n in range(128)), *(n / 4 for n in range(16, 80))], lambda x: -exp(-x)
    ),
}
STEPS = [Fraction(n, 2) for n in (1, 2, 3, 4)]
RATES = [Fraction(1, 4), Fraction(2, 5), Fraction(1, 2)]
# Among them are the names that the theorem and its derivation use for something else.
NAMES = ["x", "a", "b", "u", "y", "r", "t", "j", "c", "p1"]


@dataclass(frozen=True)
class Model:
    """A queue and one question about it. With two laws, the second class has twice the rank."""

    laws: tuple[str, ...]
    shape: Shape
    threshold: Fraction
    rate: Fraction
    job_class: int
    point: tuple[Fraction, ...]

    @classmethod
    def drawn(cls, rng, shapes=THRESHOLDED, classes=1):
        laws = tuple(rng.choice([*LAWS]) for _ in range(classes))
        point = sorted(rng.choice(STEPS) for _ in range(rng.choice([1, 1, 1, 2])))
        shape, threshold = rng.choice(shapes), rng.choice(STEPS[:3])
        return cls(laws, shape, threshold, rng.choice(RATES), rng.randint(1, classes), tuple(point))

    def value(self, **changes):
        own = replace(self, **changes)
        rate = float(own.rate) / len(own.laws)
        classes = tuple(JobClass(rate, LAWS[law], n) for n, law in enumerate(own.laws, 1))
        queue = RankedQueue(classes, own.shape, float(own.threshold))
        return queue.time(own.job_class, float(own.point[0]), float(own.point[-1]))

    @property
    def queue(self):
        if len(self.laws) == 1:
            return ["queue M/G/1", f"service {self.laws[0]}"]
        services = (f"service[{n}] {law}" for n, law in enumerate(self.laws, 1))
        return ["queue M/G/1, 2 classes", *services]

    @property
    def load(self):
        names = ["lambda"] if len(self.laws) == 1 else ["lambda[1]", "lambda[2]"]
        return "assume " + ", ".join(f"{name} = {self.rate / len(names)}" for name in names)

    @property
    def time(self):
        return f"T{f'[{self.job_class}]' * (len(self.laws) > 1)}({', '.join(map(str, self.point))})"

    def discipline(self, x="x", a="a", b=None, j="j", through=""):
        """`through` names a function that is defined to hold the formula."""
        formula = self.shape.text.format(x=x, a=a, b=b or f"({self.threshold})")
        lines = []
        if through:
            lines, formula = [f"let {through}({a}, {x}) = {formula}"], f"{through}({a}, {x})"
        head = f"rank({x}, {a}) = " if len(self.laws) == 1 else f"rank[{j}]({x}, {a}) = {j}*"
        return [*lines, f"discipline {head}({formula})" + ", non-preemptive" * self.waits]

    @property
    def waits(self):
        return not self.shape.preemptive


def _bracketed(lines, formula, true, *misread):
    def about(value):
        lo, hi = (value + side * BRACKET * max(abs(value), 1) for side in (-1, 1))
        return f"{lo:.3f} < {formula} < {hi:.3f}"

    others = [
        v for v in (*misread, true + 1, 2 * true) if abs(v - true) > 4 * BRACKET * (1 + abs(true))
    ]
    return pair(lines, about(true), about(others[0]))


def _other(rng, options, taken):
    return rng.choice([each for each in options if each != taken])


def rank_names(rng):
    """The size, the age and the class have names that mean something else outside the rank."""
    model = Model.drawn(rng, *rng.choice([(THRESHOLDED, 1), (THRESHOLDED, 2), (PLAIN, 1)]))
    x, a, b, j = rng.sample(rng.choice([NAMES[:4], NAMES]), 4)
    decoy, clash = _other(rng, STEPS, model.threshold), rng.choice([x, a])
    before, after = rng.choice(
        [
            ([f"let {clash} = {decoy}"], []),
            ([f"assume {clash} = {decoy}"], []),
            ([], [f"assume {clash} = {decoy}"]),
            ([f"integer {clash}"], []),
            ([f"assume {x} < {a}"], []),
        ]
    )
    if rng.random() < 0.2:  # the threshold is the outer symbol, through a definition
        before, after = [f"assume {clash} = {model.threshold}", f"let {b} = {clash}"], []
    else:
        before.append(f"{rng.choice(['let', 'assume'])} {b} = {model.threshold}")
    discipline = model.discipline(x, a, b, j, through=rng.choice(["", "", "g"]))
    lines = [*model.queue, *before, *discipline, *after, model.load]
    return _bracketed(lines, model.time, model.value(), model.value(threshold=decoy))


def rank_values(rng):
    """The threshold gets its value before or after the rank, directly or from something else."""
    model, b = Model.drawn(rng), rng.choice(NAMES[2:])
    value, mean = model.threshold, Fraction(sum(x * p for x, p in LAWS[model.laws[0]]))
    ways = [
        (b, [f"let {b} = {value}"]),
        (b, [f"assume {b} = {value}"]),
        (b, [f"assume 2*{b} = {2 * value}"]),
        (b, [f"assume {b} = w + 1", f"assume w = {value - 1}"]),
        (f"({b}/2)", [f"assume {b} = {2 * value}"]),
        (f"({b} - w)", [f"assume {b} = {value + 1}, w = 1"]),
        (f"({value / model.rate}*lambda)", []),
        (f"({value / mean.limit_denominator(4)}*E[X])", []),
    ]
    threshold, given = rng.choice(ways)
    statements = [given, model.discipline(b=threshold), [model.load], model.queue[1:]]
    rng.shuffle(statements)
    lines = [model.queue[0], *(line for statement in statements for line in statement)]
    misread = model.value(threshold=_other(rng, STEPS, value))
    return _bracketed(lines, model.time, model.value(), misread)


def two_ranks(rng):
    """A definition keeps its rank, law and threshold when one of these is replaced."""
    first = Model.drawn(rng, rng.choice([THRESHOLDED, THRESHOLDED, PLAIN]))
    law, shape = (_other(rng, LAWS, first.laws[0]),), _other(rng, THRESHOLDED + PLAIN, first.shape)
    what = rng.choice(["rank", "threshold", "manner", "service", "queue"])
    second = {
        "rank": replace(first, shape=shape),
        "threshold": replace(first, threshold=_other(rng, STEPS[:3], first.threshold)),
        "manner": replace(first, shape=replace(first.shape, preemptive=first.waits)),
        "service": replace(first, laws=law),
        "queue": replace(first, laws=law, shape=rng.choice([shape, first.shape])),
    }[what]
    if what == "manner" and first.shape.text == "{x} + {a}":
        raise Undefined("that rank is the size only while a job waits")
    names = rng.choice([("x", "a"), ("a", "x")])
    restated = second.discipline(*names, b="c")
    changes = {"service": second.queue[1:], "queue": [*second.queue, *restated]}.get(what, restated)
    lines = [
        *(*first.queue, *first.discipline(b="b"), f"let before = {first.time}", *changes),
        f"assume b = {first.threshold}, c = {second.threshold}",
        first.load,
    ]
    then, now = first.value(), second.value()
    return _bracketed(lines, f"2*before - {second.time}", 2 * then - now, now, then)


def varied_ranks(rng):
    """A binder on the threshold or on the arrival rate reaches the rank's formula."""
    model = Model.drawn(rng)
    time, here, step = model.time, model.value(), Fraction(1, 10**5)
    b, rate = _other(rng, STEPS, model.threshold), _other(rng, RATES, model.rate)
    side, near = rng.choice(["+", "-"]), rng.choice(model.point)
    slope = (model.value(rate=model.rate + step) - here) / step
    definition, formula, true, misread = rng.choice(
        [
            (f"let g(b) = {time}", f"g({b})", [{"threshold": b}], here),
            (f"let g(lambda) = {time}", f"g({rate})", [{"rate": rate}], here),
            ("", f"Sum({time}, (b, 1, 2))", [{"threshold": 1}, {"threshold": 2}], 2 * here),
            (
                "",
                f"Limit({time}, b, {near}, '{side}')",
                [{"threshold": near + (step if side == "+" else -step)}],
                model.value(threshold=near),
            ),
            ("", f"Derivative({time}, lambda)", [], 0),
        ]
    )
    value = sum(model.value(**changes) for changes in true) if true else slope
    lines = [*model.queue, *model.discipline(b="b"), *filter(None, [definition])]
    lines += [f"assume b = {model.threshold}", model.load]
    return _bracketed(lines, formula, value, misread, here)


FAMILIES = [rank_names, rank_values, two_ranks, varied_ranks]
