"""Birth–death queues: several in a file, with parameters that are bound or varied.

The oracle solves the chain's generator by elimination, and so uses no product form.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb

from hunt.programs.program import Claim, Program, Truth

FAR = 12  # beyond this state every function of N below is a polynomial
RATES = [Fraction(each) for each in ("1/2", "1", "3/2", "2", "3", "2/3", "5")]
ENTERING = {
    "lambda": lambda q, n: q.lam,
    "lambda/(n + 1)": lambda q, n: q.lam / (n + 1),
    "lambda*(6 - n)": lambda q, n: q.lam * (6 - n),
    "lambda*Max(3 - n, 0)": lambda q, n: q.lam * max(3 - n, 0),
    "Piecewise((lambda, n < 2), (lambda/2, otherwise))": lambda q, n: q.lam / (1 + (n >= 2)),
}
LEAVING = {
    "mu": lambda q, n: q.mu,
    "n*mu": lambda q, n: n * q.mu,
    "mu*Min(n, 2) + Max(n - 2, 0)/3": lambda q, n: q.mu * min(n, 2) + Fraction(max(n - 2, 0), 3),
    "mu + n^2": lambda q, n: q.mu + n**2,
}


class NoLaw(Exception):
    """The queue is not stable, or has no server."""


def stationary(births, deaths):
    """The law on 0, …, K with these rates out of each state, by Gauss's elimination."""
    size = len(births)
    rows = [[Fraction(0)] * (size + 1) for _ in range(size)]
    for n in range(size):
        for m, rate in ((n + 1, births[n]), (n - 1, deaths[n])):
            if 0 <= m < size:
                rows[m][n] += rate
                rows[n][n] -= rate
    rows[0] = [Fraction(1)] * (size + 1)
    for n in range(size):
        pivot = next(m for m in range(n, size) if rows[m][n])
        rows[n], rows[pivot] = rows[pivot], rows[n]
        rows[n] = [each / rows[n][n] for each in rows[n]]
        for m in range(size):
            if m != n and (factor := rows[m][n]):
                rows[m] = [a - factor * b for a, b in zip(rows[m], rows[n], strict=True)]
    return [row[-1] for row in rows]


@dataclass(frozen=True)
class Chain:
    """With c servers, or else with the rates of these texts. `room` is None if it is unlimited."""

    lam: Fraction
    mu: Fraction
    c: int | None
    room: int | None
    entering: str = "lambda"
    leaving: str = ""

    def birth(self, n):
        return ENTERING[self.entering](self, n) if self.room is None or n < self.room else 0

    def death(self, n):
        return LEAVING[self.leaving](self, n) if self.leaving else min(n, self.c) * self.mu

    def mean(self, g):
        """Beyond FAR the law is geometric, and a polynomial is summed by its differences."""
        if self.c is not None and not 1 <= self.c <= (self.room or self.c):
            raise NoLaw
        states = range((FAR if self.room is None else self.room) + 1)
        law = stationary([*map(self.birth, states)], [*map(self.death, states)])
        if self.room is not None:
            return sum(p * g(n) for n, p in enumerate(law))
        if (ratio := self.lam / self.death(FAR)) >= 1:
            raise NoLaw

        def total(h):
            steps = (
                sum((-1) ** (k - j) * comb(k, j) * h(FAR + j) for j in range(k + 1))
                for k in range(5)
            )
            tail = sum(step * ratio**k / (1 - ratio) ** (k + 1) for k, step in enumerate(steps))
            return sum(p * h(n) for n, p in enumerate(law[:-1])) + law[-1] * tail

        return total(g) / total(lambda n: 1)

    def found(self, g):
        """The mean of a function of the number that an admitted job finds."""
        return self.mean(lambda n: self.birth(n) * g(n)) / self.mean(self.birth)

    def wait(self, order):
        """A sum of so many exponential stages."""

        def given(n):
            stages = max(n - self.c + 1, 0)
            return stages * (stages + 1) ** (order - 1) / (self.c * self.mu) ** order

        return self.found(given)


def quantities(rng, has_servers):
    """Texts, each with its value in a chain."""
    k, half = rng.randint(-1, 7), Fraction(2 * rng.randint(0, 4) + 1, 2)
    found = {
        "E[N]": lambda q: q.mean(lambda n: n),
        "Var[N]": lambda q: q.mean(lambda n: n * n) - q.mean(lambda n: n) ** 2,
        "E[N*(N - 1)]": lambda q: q.mean(lambda n: n * (n - 1)),
        f"E[Max(N - {abs(k)}, 0)]": lambda q: q.mean(lambda n: max(n - abs(k), 0)),
        f"P(N = {k})": lambda q: q.mean(lambda n: n == k),
        f"P(N != {k})": lambda q: q.mean(lambda n: n != k),
        f"P(N >= {k})": lambda q: q.mean(lambda n: n >= k),
        f"P({k} > N)": lambda q: q.mean(lambda n: n < k),
        f"P(N <= {half})": lambda q: q.mean(lambda n: n <= half),
        f"P({half} < N <= {k})": lambda q: q.mean(lambda n: half < n <= k),
        "E[T]": lambda q: q.mean(lambda n: n) / q.mean(q.birth),
        "E[B]": lambda q: q.mean(lambda n: n > 0) / q.mean(lambda n: (n == 0) * q.birth(0)),
    }
    if has_servers:
        found |= {
            "E[T]": lambda q: q.wait(1) + 1 / q.mu,
            "E[W]": lambda q: q.wait(1),
            "E[W^2]": lambda q: q.wait(2),
            "Var[T]": lambda q: q.wait(2) - q.wait(1) ** 2 + 1 / q.mu**2,
            "P(W > 0)": lambda q: q.found(lambda n: n >= q.c),
            "P(W = 0)": lambda q: q.found(lambda n: n < q.c),
            "rho": lambda q: q.mean(lambda n: q.lam / (q.c * q.mu)),
        }
    return found


def any_chain(rng, lam, mu):
    """A chain that is stable, and its declaration."""
    if rng.random() < 0.4:
        entering, leaving, room = rng.choice([*ENTERING]), rng.choice([*LEAVING]), rng.randint(1, 6)
        line = f"queue birth(n) = {entering}, death(n) = {leaving}, capacity {room}"
        return Chain(lam, mu, None, room, entering, leaving), [line]
    c = rng.randint(1, 4)
    room = None if lam < c * mu and rng.random() < 0.5 else c + rng.randint(0, 3)
    return Chain(lam, mu, c, room), [f"queue M/M/{c}" + f"/{room}" * bool(room), "discipline FCFS"]


def _program(lines, text, value):
    try:
        number = value()
    except NoLaw:
        return Program(tuple(lines), (Claim(f"{text} = {text}", Truth.FALSE),))
    wrong = number + Fraction(1, 7)
    claims = Claim(f"{text} = {number}", Truth.TRUE), Claim(f"{text} = {wrong}", Truth.FALSE)
    return Program(tuple(lines), claims)


def _quantity(rng, chain):
    return rng.choice([*quantities(rng, chain.c is not None).items()])


def several_chains(rng):
    """Each definition keeps its queue. M/M/1 among them is the single-server model."""
    lam, mu = rng.choice(RATES), rng.choice(RATES)
    lines, values = [], []
    for name in "abd"[: rng.randint(1, 3)]:
        chain, declared = any_chain(rng, lam, mu)
        text, value = _quantity(rng, chain)
        lines += [*declared, f"let {name} = {text}"]
        values.append(value(chain))
    lines.insert(rng.choice([0, len(lines)]), f"assume lambda = {lam}, mu = {mu}")
    text = " + ".join(
        f"{k}*{name}" for k, name in zip(range(1, len(values) + 1), "abd", strict=False)
    )
    return _program(lines, text, lambda: sum(k * value for k, value in enumerate(values, 1)))


def bound_chains(rng):
    """A sum or a definition binds c, K, a rate or the load, perhaps past where there is a law."""
    lam, mu, c = rng.choice(RATES), rng.choice(RATES), rng.randint(1, 3)
    room = None if lam < c * mu and rng.random() < 0.5 else c + rng.randint(0, 2)
    chain = Chain(lam, mu, c, room)
    lines = ["queue M/M/c" + "/K" * bool(room), "discipline FCFS"]
    lines += [
        f"let {n} = {v}" for n, v in (("lambda", lam), ("mu", mu), ("c", c), ("K", room)) if v
    ]
    changes = {
        "lambda": lambda v: replace(chain, lam=Fraction(v)),
        "mu": lambda v: replace(chain, mu=Fraction(v)),
        "rho": lambda v: replace(chain, lam=v * c * mu),
        "c": lambda v: replace(chain, c=v),
        **({"K": lambda v: replace(chain, room=v)} if room else {}),
    }
    name, (text, value) = rng.choice([*changes]), _quantity(rng, chain)
    if text == "rho":  # it has a value in a queue that is not stable
        raise ArithmeticError
    at = rng.randint(1, 4) if name in "cK" else rng.choice(RATES) / 2
    form = rng.random()
    if form < 0.4:
        lines.append(f"let g({name}) = {text}")
        return _program(lines, f"g({at})", lambda: value(changes[name](at)))
    if form < 0.7 or name in "cK":
        first = rng.randint(1, 3)
        terms = [changes[name](v) for v in (first, first + 1)]
        whole = f"Sum({text}, ({name}, {first}, {first + 1}))"
        return _program(lines, whole, lambda: sum(map(value, terms)))
    here, step = {"lambda": lam, "mu": mu, "rho": lam / (c * mu)}[name], Fraction(1, 10**12)
    slope = (value(changes[name](here + step)) - value(changes[name](here - step))) / (2 * step)
    near = Fraction(round(slope * 10**4), 10**4)
    gap = f"Abs(Derivative({text}, {name}) - ({near}))"
    claims = Claim(f"{gap} < 1/1000", Truth.TRUE), Claim(f"{gap} > 1/1000", Truth.FALSE)
    return Program(tuple(lines), claims)
