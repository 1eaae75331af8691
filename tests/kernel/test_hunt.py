"""The hunt for a false step: wherever a rule's premises are true, so must its conclusion be.

Terms drawn at random seldom meet a rule's premises, so each trial starts from an example, true or
false, and puts random terms into it. CONSERVA_HUNT multiplies the number of trials.
"""

import random
from fractions import Fraction

import pytest
from effort import HUNT
from kernel.examples import MISSHAPEN, SOUND, UNSOUND
from kernel.numerics import FINE, SLOW_LIMITS, truth

from conserva import terms as T
from conserva.errors import MalformedTerm, Refused
from conserva.kernel import unfold
from conserva.kernel.rules.functions import TABLE
from conserva.kernel.theorem import RULES

TRIALS = 150 * int(HUNT)
HALF = Fraction(1, 2)
CONSTANTS = [*map(T.Number, (-2, -1, 0, 0, 1, 1, 2, 3, 4, 5, HALF, -HALF)), *T.reals("a b")]
EXTREMES = [T.oo, -T.oo, T.Pow(0, -1), T.Pow(0, 0), T.Var("n", integer=True)]
SHAPES = [
    lambda t: t + 1,
    lambda t: -t,
    lambda t: 2 * t,
    lambda t: t**2,
    lambda t: 1 / t,
    lambda t: t / t,
    lambda t: 0 * t,
    lambda t: T.exp(-t),
    lambda t: T.Min(t, 1),
    lambda t: T.tail(2, t),
    lambda t: T.tail(5, t),
    lambda t: T.Pow(0, t),
    lambda t: T.Piecewise(t, t < 1, 2),
    lambda t: T.Piecewise(1 / t, T.Ne(t, 0), 0),
    lambda t: T.Product(t, (T.Var("i", integer=True), 1, 2)),
    lambda t: T.Recursion(1 - T.Var("p"), T.reals("i p"), 1, 0, [t]),
    T.Abs,
    T.sqrt,
    T.log,
]


def random_term(chance, old):
    """Something to put where `old` stands. It binds no more variables than `old` does."""
    if old.loose or chance.random() < 0.15:
        return chance.choice(SHAPES)(old) if chance.random() < 0.9 else chance.choice(CONSTANTS)
    return chance.choice(EXTREMES if chance.random() < 0.25 else CONSTANTS)


def mutated(chance, argument, change):
    if isinstance(argument, bool):
        return argument != (chance.random() < 0.2)
    if isinstance(argument, str):
        return chance.choice([name for name in TABLE if name not in SLOW_LIMITS])
    if isinstance(argument, tuple):
        return tuple(mutated(chance, part, change) for part in argument)
    return change(argument.core)


def trial(chance, arguments):
    """The arguments with a subterm changed: mostly at all its places, so that they still fit."""
    flat = [t for a in arguments for t in (a if isinstance(a, tuple) else [a])]
    parts = [p for t in flat if isinstance(t, T.Term) for p in T.subterms(t.core)]
    old = chance.choice([p for p in parts if isinstance(p, T.Expr)] or [T.ZERO])
    new, share = random_term(chance, old), chance.choice((1, 1, 0.5))

    def change(term):
        if term is old and chance.random() < share:
            return new
        kept = 2 if isinstance(term, T.Limit) else len(term.args)  # a limit's side is no term
        return term.with_args((*map(change, term.args[:kept]), *term.args[kept:]))

    return tuple(mutated(chance, argument, change) for argument in arguments)


def jumps_off_the_grid(formula):
    """Whether a tail may jump at a point like 1/e, which no sampled quantifier would meet."""
    tails = [p for p in T.subterms(formula) if isinstance(p, T.Builtin) and p.label == "tail"]
    return any(p.loose and p.label in ("exp", "log") for tail in tails for p in T.subterms(tail))


def hunt(name, unfold=unfold):
    """How many distinct instances had true premises and a true conclusion, and the false ones."""
    chance = random.Random(name)
    sound = [step for step in SOUND if step.rule == name]
    others = [s for s in UNSOUND + MISSHAPEN if s.rule == name and "too " not in s.complaint]
    seen, confirmed, faults = set(), 0, []
    for _ in range(TRIALS):
        arguments = chance.choice(chance.choice((sound, others or sound))).arguments
        try:
            for _ in range(chance.choice((1, 1, 2, 3))):
                arguments = trial(chance, arguments)
            premises, conclusion = unfold(name, arguments)
        except (MalformedTerm, Refused):
            continue
        free = sorted(T.And(*premises, conclusion).free, key=lambda variable: variable.label)
        values = {
            v: chance.randint(-1, 3) if v.integer else chance.choice((-1, 0, 0.5, 1, 1, 2, 2, 3))
            for v in free
        }
        instance = (premises, conclusion, tuple(values.values()))
        if instance in seen or jumps_off_the_grid(conclusion):
            continue
        seen.add(instance)
        if all(truth(premise, values, effort=20_000) for premise in premises):
            verdict = truth(conclusion, values, effort=50_000)
            confirmed += verdict is True
            # A quantifier may only have seemed true or false for want of points.
            closer = T.Implies(T.And(*premises), conclusion)
            if verdict is False and truth(closer, values, FINE) is False:
                faults.append((premises, conclusion, values))
    return confirmed, faults


@pytest.mark.parametrize("name", RULES)
def test_true_premises_give_a_true_conclusion(name, record_property):
    confirmed, faults = hunt(name)
    record_property("confirmed", confirmed)
    assert not faults
    assert confirmed >= 3


@pytest.mark.parametrize("name", ["positivity", "fubini", "squeeze", "differentiation"])
def test_the_hunt_catches_a_rule_that_has_lost_its_last_premise(name):
    def careless(name, arguments):
        premises, conclusion = unfold(name, arguments)
        return premises[:-1], conclusion

    assert hunt(name, careless)[1]
