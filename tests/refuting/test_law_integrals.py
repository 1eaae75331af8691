"""Integrals under a named law, against mpmath's quadrature of densities written out here."""

from fractions import Fraction
from itertools import pairwise

import pytest
from mpmath import exp, fp, inf, log

from conserva.queueing.model import Queue
from conserva.refuting.confirming.enclosure import Undefined, Unsettled, enclose
from conserva.refuting.confirming.instances import Instance
from conserva.refuting.confirming.law_integrals import as_plain_integrals
from conserva.refuting.confirming.named_laws import Law
from conserva.terms import ONE, Integral, Min, Number, Stieltjes, Var, oo

c, x, t = Queue()[1], Var("x"), Var("t")


class Reference:
    """A law by its density on a support, or by its atoms."""

    def __init__(self, density=None, lo=0, hi=inf, atoms=()):
        self.density, self.lo, self.hi, self.atoms = density, lo, hi, atoms

    def mean(self, g, lo=0, hi=inf):
        """∫ g dF over (lo, hi]."""
        if self.atoms:
            return sum(mass * g(size) for size, mass in self.atoms if lo < size <= hi)
        lo, hi = max(lo, self.lo), min(hi, self.hi)
        return self.area(lambda s: g(s) * self.density(s), lo, hi) if lo < hi else 0

    def tail(self, size):
        return 1 - self.mean(lambda _: 1, 0, size)

    def area(self, g, lo, hi):
        """With s = u⁴, which flattens a pole at 0."""
        corners = [self.lo, self.hi, 2, 30, *(size for size, _ in self.atoms)]
        ends = [end**0.25 for end in sorted({lo, hi, *(s for s in corners if lo < s < hi)})]
        return sum(fp.quad(lambda u: 4 * u**3 * g(u**4), pair) for pair in pairwise(ends))


REFERENCES = {
    "Exponential 3/2": Reference(lambda s: 1.5 * fp.exp(-1.5 * s)),
    "Erlang 3 2": Reference(lambda s: 4 * s**2 * fp.exp(-2 * s)),
    "Gamma 1/2 2": Reference(lambda s: (2 / s / fp.pi) ** 0.5 * fp.exp(-2 * s)),
    "Hyperexponential 1/4 1 3": Reference(lambda s: fp.exp(-s) / 4 + 2.25 * fp.exp(-3 * s)),
    "Uniform 1/2 3": Reference(lambda s: 0.4, 0.5, 3),
    "Pareto 9/2 1": Reference(lambda s: 4.5 * s**-5.5, 1),
    "BoundedPareto 3/2 1 4": Reference(lambda s: 12 / 7 / s**2.5, 1, 4),
    "BoundedPareto 1 1 5": Reference(lambda s: 1.25 / s**2, 1, 5),
    "Weibull 2 3/2": Reference(lambda s: s / 1.125 * fp.exp(-(s**2) / 2.25)),
    "Weibull 1/2 1/4": Reference(lambda s: fp.exp(-2 * s**0.5) / s**0.5),
    "Weibull 3/2 1": Reference(lambda s: 1.5 * s**0.5 * fp.exp(-(s**1.5))),
    "TwoPoint 3/4 1 2": Reference(atoms=[(1, 0.75), (2, 0.25)]),
    "Deterministic 2": Reference(atoms=[(2, 1)]),
}


def mean(body, lo=0, hi=oo, of=x):
    return Stieltjes(body, (of, lo, hi), c.law)


def load_below(size):
    return mean(t, 0, size, of=t) / 4


QUANTITIES = {
    "tail": (c.Fbar(Number(3) / 2) + 2 * c.Fbar(2), lambda r: r.tail(1.5) + 2 * r.tail(2)),
    "ends": (c.Fbar(-1) + mean(x, -3, 1), lambda r: 1 + r.mean(lambda s: s, 0, 1)),
    "partial moment": (mean(x**2 + 1, 1, 2), lambda r: r.mean(lambda s: s**2 + 1, 1, 2)),
    "backwards": (mean(x, 7, 1), lambda r: -r.mean(lambda s: s, 1, 7)),
    "upper moment": (mean(x**3, 2), lambda r: r.mean(lambda s: s**3, 2)),
    "moment by the tail": (
        Integral(2 * x * c.Fbar(x), (x, 0, oo)),
        lambda r: r.mean(lambda s: s**2),
    ),
    "tail from below 0": (
        Integral(c.Fbar(x), (x, -1, 2)),
        lambda r: 1 + r.mean(lambda s: min(s, 2)),
    ),
    "no polynomial": (mean(Min(x, 2) / (1 + x)), lambda r: r.mean(lambda s: min(s, 2) / (1 + s))),
    "running load": (
        mean(x / (1 - load_below(x))),
        lambda r: r.mean(lambda s: s / (1 - r.mean(lambda u: u, 0, min(s, 1e4)) / 4)),
    ),
}


def at(name, term):
    family, *arguments = name.split()
    instance = Instance(laws={ONE: Law(family, tuple(Number(Fraction(a)) for a in arguments))})
    return as_plain_integrals(instance.apply(term), instance)


@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.parametrize("name", REFERENCES)
def test_an_enclosure_holds_the_independent_value(name, quantity):
    term, reference = QUANTITIES[quantity]
    ball, value = enclose(at(name, term), roughly=True), float(reference(REFERENCES[name]))
    assert abs(float(ball.mid()) - value) <= float(ball.rad()) + 1e-8 * (1 + abs(value))
    assert ball.rad() < 1e-3


def test_a_tail_at_a_size_that_no_piece_settles():
    ball = enclose(at("BoundedPareto 1 1 5", Integral(c.Fbar(2 * x), (x, 0, 4))))
    assert abs(float(ball.mid()) - float(1.25 * log(5) / 2)) <= float(ball.rad()) + 1e-12
    assert at("TwoPoint 3/4 1 2", Integral(c.Fbar(x**2), (x, 0, 4))) is None


def test_a_size_that_moves_in_a_line_is_cut_where_it_meets_an_atom():
    assert enclose(at("TwoPoint 3/4 1 2", Integral(c.Fbar(2 * x), (x, 0, 4)))).contains(0.625)
    assert enclose(at("TwoPoint 3/4 1 2", Integral(c.Fbar(3 - x), (x, 0, 3)))).contains(1.25)
    y = Var("y")
    up_to_a_moving_end = Integral(Integral(c.Fbar(2 * y), (y, 0, x)), (x, 0, 1))
    assert at("TwoPoint 3/4 1 2", up_to_a_moving_end) is None


def test_a_density_is_zero_off_its_support():
    assert at("BoundedPareto 1 1 5", c.f(Number(1) / 2) + c.f(6) + c.f(2)) is Number(
        5 / Fraction(16)
    )
    assert float(enclose(at("Weibull 2 1", c.f(1)))) == pytest.approx(2 * exp(-1))
    assert at("Weibull 1/2 1", c.f(0)) is None
    assert at("TwoPoint 3/4 1 2", c.f(1)) is None


@pytest.mark.parametrize("term", [mean(x**2, 3), Integral(x * c.Fbar(x), (x, 0, oo))])
def test_a_divergent_moment_gets_no_value(term):
    with pytest.raises(Undefined):
        enclose(at("Pareto 2 1", term))


def test_a_pole_counts_only_where_the_law_has_mass():
    pole = mean(1 / (x - 2) ** 2)
    assert at("TwoPoint 1/2 1 3", pole) is ONE
    with pytest.raises(Undefined):
        enclose(at("TwoPoint 1/2 1 2", pole))
    with pytest.raises(Unsettled):
        enclose(at("BoundedPareto 1 1 5", pole))
