"""Enclosures of long sums, and of series of running products, against known values."""

import pytest

from conserva.reading import read_text
from conserva.refuting.confirming.enclosure import Undefined, Unsettled, enclose


def term(text):
    (problem,) = read_text(f"compute {text}")
    return problem.subject.core


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Sum(k, (k, 1, 5000))", "12502500"),
        ("Sum(k, (k, 3, 2)) + Product(k, (k, 3, 1))", "1"),
        ("Sum(Sum(j, (j, 1, n - 2)), (n, 0, 5))", "10"),
        ("Sum(Product(30/k, (k, 1, n)), (n, 0, oo))", "exp(30)"),
        ("Sum(Product(-3/k, (k, 1, n)), (n, 0, oo))", "exp(-3)"),
        ("Sum(n*Product(2/Min(k, 3), (k, 1, n)), (n, 0, oo))", "26"),
        # The terms are tiny where the tail is first bounded, and come back later.
        (
            "Sum(Product(Piecewise((2, 80 < k <= 160), (1/2, otherwise)), (k, 1, n)), (n, 0, oo))",
            "5 - 3/2^80",
        ),
    ],
)
def test_the_interval_holds_the_value(text, value):
    ball = enclose(term(text))
    assert ball.overlaps(enclose(term(value))) and ball.rad() < 1e-9 * abs(ball)


@pytest.mark.parametrize("factor", ["1", "-1", "k/(k + 1)", "Max(k - 100, 1/2)", "1/(k - 7)"])
def test_a_series_without_a_value_has_no_interval(factor):
    with pytest.raises((Unsettled, Undefined)):
        enclose(term(f"Sum(Product({factor}, (k, 1, n)), (n, 0, oo))"))
