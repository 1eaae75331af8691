"""Textbook properties of the built-in functions. Each holds for all values of its variables."""

from fractions import Fraction

from conserva.kernel.theorem import Inference, require, rule
from conserva.terms import (
    TRUE,
    Abs,
    And,
    Eq,
    Formula,
    Implies,
    Integral,
    Limit,
    Max,
    Min,
    Ne,
    Pow,
    Sum,
    atan,
    cos,
    exp,
    factorial,
    for_all,
    integers,
    log,
    oo,
    pi,
    reals,
    sin,
    sqrt,
    tail,
)

a, b, c, law, x = reals("a b c law x")
m, n = integers("m n")

TABLE: dict[str, Formula] = {
    "exp_zero": Eq(exp(0), 1),
    "exp_positive": exp(a) > 0,
    "exp_tangent": exp(a) >= 1 + a,
    "exp_sum": Eq(exp(a) * exp(b), exp(a + b)),
    "exp_power": Eq(exp(a) ** b, exp(b * a)),
    "exp_increasing": Implies(a < b, exp(a) < exp(b)),
    "exp_log": Implies(a > 0, Eq(exp(log(a)), a)),
    "exp_series": Eq(Sum(a**n / factorial(n), (n, 0, oo)), exp(a)),
    "log_one": Eq(log(1), 0),
    "log_exp": Eq(log(exp(a)), a),
    "log_tangent": Implies(a > 0, And(1 - 1 / a <= log(a), log(a) <= a - 1)),
    "log_product": Implies(And(a > 0, b > 0), Eq(log(a * b), log(a) + log(b))),
    "log_power": Implies(a > 0, Eq(log(a**b), b * log(a))),
    "power_as_exp": Implies(a > 0, Eq(a**b, exp(b * log(a)))),
    "power_positive": Implies(a > 0, a**b > 0),
    "power_non_negative": Implies(And(a >= 0, b > 0), a**b >= 0),
    "power_of_zero": Implies(b > 0, Eq(Pow(0, b), 0)),
    "power_sum": Implies(a > 0, Eq(a**b * a**c, a ** (b + c))),
    "power_product": Implies(And(a > 0, b > 0), Eq((a * b) ** c, a**c * b**c)),
    "power_power": Implies(a > 0, Eq((a**b) ** c, a ** (b * c))),
    "power_increasing": Implies(And(0 <= a, a <= b, c > 0), a**c <= b**c),
    "natural_power_sum": Implies(And(m >= 0, n >= 0), Eq(a**m * a**n, a ** (m + n))),
    "integer_power_sum": Implies(Ne(a, 0), Eq(a**m * a**n, a ** (m + n))),
    "natural_power_size": Implies(n >= 0, Eq(Abs(a**n), Abs(a) ** n)),
    "sqrt": Implies(a >= 0, And(sqrt(a) >= 0, Eq(sqrt(a) ** 2, a))),
    "abs": And(Abs(a) >= 0, Abs(a) >= a, Abs(a) >= -a, Eq(Abs(a) ** 2, a**2)),
    "abs_right": Implies(a >= 0, Eq(Abs(a), a)),
    "abs_left": Implies(a <= 0, Eq(Abs(a), -a)),
    "min": And(Min(a, b) <= a, Min(a, b) <= b, Eq((Min(a, b) - a) * (Min(a, b) - b), 0)),
    "min_first": Implies(a <= b, Eq(Min(a, b), a)),
    "min_second": Implies(b <= a, Eq(Min(a, b), b)),
    "max": Eq(Max(a, b), a + b - Min(a, b)),
    "circle": Eq(sin(a) ** 2 + cos(a) ** 2, 1),
    "sin_sum": Eq(sin(a + b), sin(a) * cos(b) + cos(a) * sin(b)),
    "cos_sum": Eq(cos(a + b), cos(a) * cos(b) - sin(a) * sin(b)),
    "reflection": And(Eq(sin(-a), -sin(a)), Eq(cos(-a), cos(a)), Eq(atan(-a), -atan(a))),
    "angles": And(
        *(Eq(sin(0), 0), Eq(cos(0), 1), Eq(sin(pi / 2), 1), Eq(cos(pi / 2), 0)),
        *(Eq(atan(0), 0), Eq(atan(1), pi / 4)),
    ),
    "atan_range": And(-pi / 2 < atan(a), atan(a) < pi / 2),
    "factorial_zero": Eq(factorial(0), 1),
    "factorial_half": Eq(factorial(Fraction(-1, 2)), sqrt(pi)),
    "factorial_positive": Implies(a > -1, factorial(a) > 0),
    "factorial_step": Implies(a > 0, Eq(factorial(a), a * factorial(a - 1))),
    "euler_integral": Implies(
        And(a > -1, b > 0),
        Eq(Integral(x**a * exp(-b * x), (x, 0, oo)), factorial(a) / b ** (a + 1)),
    ),
    "power_at_infinity": Implies(a < 0, Eq(Limit(x**a, x, oo), 0)),
    "reciprocal_at_minus_infinity": Eq(Limit(x**-1, x, -oo), 0),
    "exp_at_infinity": Implies(b > 0, Eq(Limit(x**a * exp(-b * x), x, oo), 0)),
    "log_at_infinity": Implies(a < 0, Eq(Limit(x**a * log(x) ** n, x, oo), 0)),
    "reciprocal_log_at_infinity": Eq(Limit(log(x) ** -1, x, oo), 0),
    "atan_at_infinity": Eq(Limit(atan(x), x, oo), pi / 2),
    "tail_range": And(0 <= tail(law, a), tail(law, a) <= 1),
    "tail_start": Implies(a <= 0, Eq(tail(law, a), 1)),
    "tail_decreasing": Implies(a <= b, tail(law, b) <= tail(law, a)),
    "tail_from_the_right": Eq(Limit(tail(law, x), x, a, "+"), tail(law, a)),
    "tail_at_infinity": Eq(Limit(tail(law, x), x, oo), 0),
}


@rule
def table(name: str) -> Inference:
    """An entry of the table, quantified over its variables in alphabetical order."""
    require(name in TABLE, f"the table has no entry {name!r}")
    entry = TABLE[name]
    return [], for_all(sorted(entry.free, key=lambda variable: variable.name), TRUE, entry)
