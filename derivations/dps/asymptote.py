"""From the integral equations to the bias of the asymptote."""

from conserva.derive import (
    And,
    E,
    Eq,
    Expr,
    Implies,
    Integral,
    JobClass,
    Limit,
    Operand,
    Proof,
    Queue,
    Statement,
    Var,
    among,
    at,
    fubini,
    integers,
    oo,
    reals,
    result,
    using,
)
from conserva.kernel import Theorem
from conserva.queueing.facts.dps import (
    SECOND_MOMENTS,
    Psi,
    Unknown,
    a,
    b,
    convolution,
    dps_equations,
    dps_growth,
    jobs_found,
    psi,
    q,
)
from conserva.queueing.references import AVRACHENKOV

from .equations import (
    a_renewal,
    kernel_mass,
    kernel_moment,
    regular,
    scaled_moments,
    use_lemma1,
)
from .ordering import conservation, second_moments, work_by_tails

s, t, u, x = reals("s t u x")
i, j, k = integers("i j k")
scale = 2 * (1 - q.rho) ** 2
beyond = Integral(Psi(u), (u, t, oo))


def excess(at: Operand) -> Expr:
    return a(at) - 1 / (1 - q.rho)


def area(body: Expr, variable: Var = t) -> Expr:
    return Integral(body, (variable, 0, oo))


def integrate_convolution(proof: Proof, unknown: Unknown) -> Theorem:
    """The integral of a convolution is the product of the integrals."""
    return (
        proof.calc(area(convolution(unknown)))
        .eq(area(Integral(unknown(u) * Psi(t - u), (t, u, oo)), u), "Fubini", by=fubini)
        .eq(area(q.rho * unknown(u), u), by=kernel_mass)
        .eq(q.rho * area(unknown(t)))
        .theorem
    )


@result("dps.a_integral", "The integral of a(t)", AVRACHENKOV.at("(13), (14)"))
def a_integral(proof: Proof) -> Statement:
    """The distance of a from its limit solves a renewal equation of its own."""
    proof.assume(*SECOND_MOMENTS)
    proof.have(regular(a), by=a_renewal, show=False)
    proof.use(dps_growth["a_integrable"])
    with proof.given(t, t >= 0):
        proof.calc(excess(t)).eq(convolution(excess) - beyond / (1 - q.rho), by=dps_equations["a"])
    product = integrate_convolution(proof, excess)
    moment = (
        proof.calc(area(beyond))
        .eq(area(u * Psi(u), u), "Tonelli", by=fubini)
        .eq(q.total(lambda c: c.lam * E(c.X**2) / (2 * c.g)), by=kernel_moment)
    )
    (
        proof.calc(area(excess(t)))
        .eq(area(convolution(excess) - beyond / (1 - q.rho)))
        .eq(area(convolution(excess)) - area(beyond) / (1 - q.rho))
        .eq(
            q.rho * area(excess(t)) - scaled_moments / (2 * (1 - q.rho)),
            by=[using(product), using(moment.theorem)],
        )
    )
    return Eq(area(excess(t)), -scaled_moments / scale)


def found_in(c: JobClass) -> Expr:
    return Integral((c.g * a(u) + b(u)) * psi(c.index, t + u), (u, 0, oo))


@result("dps.jobs_found", "The jobs found, over all sizes", AVRACHENKOV.at("(15)"))
def found_by_class(proof: Proof) -> Statement:
    """The paper integrates by parts against dF. Two exchanges do the same with no boundary term."""
    c = q[j]
    proof.assume(*SECOND_MOMENTS, among(1, j, q.M))
    use_lemma1(proof)
    proof.use(conservation)
    speed = c.g * a(u) + b(u)
    return (
        proof.calc(c.lam * area(c.T(x) * c.Fbar(x), x))
        .eq(area(c.T(c.g * s) * psi(j, s), s), "put x = gⱼs")
        .eq(area(Integral(speed * psi(j, s), (u, 0, s)), s), by=dps_equations["response"])
        .eq(area(Integral(speed * psi(j, s), (s, u, oo)), u), "Tonelli", by=fubini)
        .eq(area(area(speed * psi(j, t + u)), u), "put s = t + u")
        .eq(area(found_in(c)), "Tonelli", by=fubini)
    )


@result("dps.b_integral", "The integral of b(t)", AVRACHENKOV.at("(16)"))
def b_integral(proof: Proof) -> Statement:
    """Integrating equation (3) leaves the sum that the conservation law fixes."""
    proof.assume(*SECOND_MOMENTS)
    use_lemma1(proof)
    proof.use(dps_growth["b_integrable"])
    with proof.given(t, t > 0):
        (
            proof.calc(b(t))
            .eq(jobs_found + convolution(b), by=dps_equations["b"])
            .eq(q.total(found_in) + convolution(b), by=dps_equations["slope"])
        )
    product = integrate_convolution(proof, b)
    found = (
        proof.calc(area(q.total(found_in)))
        .eq(q.total(lambda c: area(found_in(c))), "the sum is finite", by=[fubini, found_by_class])
        .eq(work_by_tails, by=found_by_class)
        .eq(second_moments / (2 * (1 - q.rho)), by=conservation)
    )
    (
        proof.calc(area(b(t)))
        .eq(area(q.total(found_in) + convolution(b)))
        .eq(area(q.total(found_in)) + area(convolution(b)))
        .eq(
            second_moments / (2 * (1 - q.rho)) + q.rho * area(b(t)),
            by=[using(found.theorem), using(product)],
        )
    )
    return Eq(area(b(t)), second_moments / scale)


def share_of_bias(c: JobClass, other: JobClass) -> Expr:
    return other.lam * (1 - c.g / other.g) * E(other.X**2)


def bias_limit(c: JobClass) -> Expr:
    return Limit(c.T(t) - t / (1 - q.rho), t, oo)


def bias_formula(q: Queue, c: JobClass) -> Expr:
    return q.total(lambda other: share_of_bias(c, other)) / (2 * (1 - q.rho) ** 2)


@result("dps.bias", "The bias of the asymptote", AVRACHENKOV.at("Theorem 3"))
def bias(proof: Proof) -> Statement:
    """Every class has the slope of processor sharing. The weights only shift the line."""
    c = q[k]
    proof.assume(*SECOND_MOMENTS, among(1, k, q.M))
    proof.use(dps_growth)
    reach = (x, 0, t / c.g)
    return (
        proof.calc(bias_limit(c))
        .eq(
            Limit(c.g * Integral(excess(x), reach) + Integral(b(x), reach), t, oo),
            by=dps_equations["response"],
        )
        .eq(c.g * area(excess(x), x) + area(b(x), x), "both integrals converge")
        .eq(bias_formula(q, c), by=[a_integral, b_integral])
    )


@result("dps.bias_difference", "The distance between two classes", AVRACHENKOV.at("(17)"))
def bias_difference(proof: Proof) -> Statement:
    """Large jobs of two classes end a fixed time apart, in proportion to the gap in weights."""
    proof.assume(*SECOND_MOMENTS, among(1, k, q.M), among(1, i, q.M))
    return (
        proof.calc(Limit(q[k].T(t) - q[i].T(t), t, oo))
        .eq(bias_limit(q[k]) - bias_limit(q[i]), by=[at(bias, k=k), at(bias, k=i)])
        .eq((q[i].g - q[k].g) * scaled_moments / scale, by=[at(bias, k=k), at(bias, k=i)])
    )


@result("dps.bias_sign", "The sign of the bias", AVRACHENKOV.at("after (17)"))
def bias_sign(proof: Proof) -> Statement:
    """Large jobs of the heaviest class gain over PS, and those of the lightest lose."""
    c = q[k]
    proof.assume(*SECOND_MOMENTS, among(1, k, q.M))
    heaviest, lightest = q.each(lambda o: o.g <= c.g), q.each(lambda o: o.g >= c.g)
    with proof.given([], heaviest):
        proof.calc(bias_limit(c)).eq(bias_formula(q, c), by=bias).le(0, "no term is positive")
    with proof.given([], lightest):
        proof.calc(bias_limit(c)).eq(bias_formula(q, c), by=bias).ge(0, "no term is negative")
    return And(
        Implies(heaviest, bias_limit(c) <= 0),
        Implies(lightest, bias_limit(c) >= 0),
        q.each(lambda other: Implies(Eq(other.g, c.g), Eq(share_of_bias(c, other), 0))),
    )
