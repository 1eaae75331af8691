"""Lui's rows: verdicts, what each rests on, and numbers found another way."""

import numpy
import pytest

from conserva.derive import Queue
from conserva.library import cited, paper
from conserva.queueing import symbols
from conserva.queueing.facts.priority import sigma
from conserva.rendering.figures import curve
from conserva.terms import Var

ROWS = {
    "load": [],
    "residual": ["fact.residual_life"],
    "triangular": ["fact.tagged_job"],
    "cobham": ["lui.triangular"],
    "conservation": ["fact.little"],
    "cobham_conserves": ["lui.cobham"],
    "overload": ["lui.conservation"],
    "tradeoff": ["lui.conservation"],
    "equal_means": ["lui.conservation"],
    "queue_length": ["fact.pk_transform"],
}


def result_of(row):
    return cited(f"lui.{row}").result


def test_the_paper_has_these_rows():
    assert {each.id for each in paper("lui").derivations} == {f"lui.{row}" for row in ROWS}


@pytest.mark.parametrize("row", ROWS)
def test_a_row_is_proved_from_what_it_names(row):
    result = result_of(row)
    assert result.verdict == "proved", result.explanation
    assert set(ROWS[row]) <= {*result.uses, *result.rests_on}


def test_cobhams_waits_conserve_work_without_the_conservation_law():
    assert result_of("cobham_conserves").rests_on == ("fact.tagged_job",)


def test_cobhams_formula_solves_the_linear_system():
    loads, residual = numpy.array([0.1, 0.3, 0.15, 0.25]), 0.7
    above = numpy.cumsum(loads) - loads
    system = numpy.diag(1 - above) - numpy.tril(numpy.tile(loads, (4, 1)))
    p = Var("p", integer=True)
    wait = result_of("cobham").statement.at(p).consequence.rhs
    values = {symbols.residual_work: residual, sigma: lambda k: loads[: round(k)].sum()}
    expected = numpy.linalg.solve(system, [residual] * 4)
    assert curve(wait, p, values)([1, 2, 3, 4]) == pytest.approx(expected)


def test_the_mean_number_with_exponential_service_is_that_of_a_geometric_law():
    c = Queue(1)[1]
    mean = result_of("queue_length").statement.args[-1].rhs
    geometric = sum(n * 0.4 * 0.6**n for n in range(200))
    assert curve(mean, c.lam, {c.moment(1): 1, c.moment(2): 2})(0.6) == pytest.approx(geometric)
