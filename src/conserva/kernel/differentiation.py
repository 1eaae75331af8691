"""The rules of differentiation for elementary functions.

Nothing is simplified, so a term is differentiable wherever both it and the formula found here
are defined: the formula for a root divides by its base, and that for a power takes its log.
"""

from conserva.kernel.rational import normal
from conserva.terms import (
    ONE,
    ZERO,
    Add,
    Builtin,
    Call,
    Derivative,
    Expr,
    Integral,
    Mul,
    Number,
    Pow,
    Var,
    cos,
    log,
    product,
    sin,
    total,
)


def differentiate(term: Expr, x: Var, almost_everywhere: bool = False) -> Expr:
    """The derivative, in terms of the derivatives of the parts that are not elementary.

    With `almost_everywhere`, an integral with one moving, linear end has its integrand as its
    derivative. The term is then still the integral of the result, which is all that the
    fundamental theorem and integration by parts need.
    """

    def slope(part: Expr) -> Expr:
        return differentiate(part, x, almost_everywhere)

    if x not in term.free:
        return ZERO
    moving = [n for n, arg in enumerate(term.args) if x in arg.free]
    match term:
        case Var():
            return ONE
        case Add():
            return total(slope(term.args[n]) for n in moving)
        case Mul():
            parts = term.args
            return total(product([*parts[:n], slope(parts[n]), *parts[n + 1 :]]) for n in moving)
        case Pow(base, Number(exponent)) if exponent.denominator == 1:
            return Mul(exponent, Pow(base, exponent - 1), slope(base))
        case Pow(base, exponent) if moving == [0]:
            return Mul(exponent, term, slope(base), Pow(base, -1))
        case Pow(base, exponent):
            return term * (slope(exponent) * log(base) + exponent * slope(base) / base)
        case Builtin("exp", (inner,)):
            return term * slope(inner)
        case Builtin("log", (inner,)):
            return slope(inner) / inner
        case Builtin("sin", (inner,)):
            return cos(inner) * slope(inner)
        case Builtin("cos", (inner,)):
            return -sin(inner) * slope(inner)
        case Builtin("atan", (inner,)):
            return slope(inner) / (1 + inner**2)
        case Integral() if almost_everywhere and moving in ([1], [2]):
            end = term.args[moving[0]]
            speed = differentiate(end, x)
            if x not in normal(speed.core).free:
                return Mul(1 if moving == [2] else -1, term.at(end), speed)
        case Call() | Builtin() | Derivative() if len(moving) == 1 and moving[0] >= term.scoped:
            (n,) = moving
            if term.args[n] is not x:
                outer = term.with_args((*term.args[:n], x, *term.args[n + 1 :]))
                return Derivative(outer, x, term.args[n]) * differentiate(term.args[n], x)
    return Derivative(term, x)
