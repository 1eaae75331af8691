"""N, B, and the laws of W and T, in a queue with one server and no limit.

With exponential service and a discipline that is blind to sizes, it is a birth–death queue.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from conserva.kernel.definedness import defined
from conserva.kernel.rational import difference
from conserva.meaning.chains import questions
from conserva.meaning.chains.chain import DISCIPLINES, INSENSITIVE, Chain
from conserva.meaning.chains.monomials import Monomial, mean_of, monomials
from conserva.meaning.chains.questions import Event
from conserva.meaning.systems.pinning import provided
from conserva.meaning.systems.refusals import NoMeaning
from conserva.meaning.systems.system import System, constant_value
from conserva.printing.naming import short_name
from conserva.queueing import further, symbols
from conserva.terms import ONE, Call, E, Expr, Term, Var, define, oo, substitute, transform

# Without preemption, and in an order that service times do not affect.
_BLIND = ("FCFS", "LCFS", "ROS", "RI", "RAP", "Impolite", "Delta", "TwoLevel", "Priority")
_SYMMETRIC = ("PS", "PLCFS")


def _transform(letter: str, roles: str, body: Callable[..., Expr]) -> Callable[..., Expr]:
    scripts = "#s" * ("d" in roles)
    return define(
        f"q.transform_of_{letter}",
        roles,
        body,
        tex=rf"\tilde {letter}{scripts}(#1)",
        text=f"E[exp(-#1*{letter}{scripts})]",
        meaning=f"Laplace transform of {letter}",
    )


_wait_transform = _transform("W", "da", lambda d, s: symbols.wait_transform(d, 1, s))
_response_transform = _transform("T", "da", further.response_transform)
_busy_transform = _transform("B", "a", symbols.busy_transform)
_generating = define(
    "q.generating",
    "da",
    further.number_transform,
    tex=r"\hat N#s(#1)",
    text="E[#1^N#s]",
    meaning="generating function of the number in the system",
)
_empty = define(
    "q.empty",
    "",
    lambda: symbols.idle,
    tex=r"\mathbb{P}(N = 0)",
    text="P(N = 0)",
    meaning="share of time that the system is empty",
)()
_delayed = define(
    "q.delay",
    "d",
    further.has_to_wait,
    tex=r"\mathbb{P}(W#s > 0)",
    text="P(W#s > 0)",
    meaning="share of jobs that wait",
)


def _name(policy: Expr) -> str:
    return short_name(policy.label) if isinstance(policy, Call) else ""


def as_a_chain(system: System, policy: Expr) -> Chain | None:
    """The chain that the number present has the law of, if there is one."""
    name = "ROS" if system.is_textbook(policy) else _name(policy)
    if not (system.poisson and system.classes == 1 and name):
        return None
    c, service = system.queue[1], system.service(ONE)
    if service and service.law.name == "Exponential" and name in _BLIND + DISCIPLINES:
        order = name if name in DISCIPLINES else "ROS"
        return Chain(c.lam, service.arguments[0], ONE, oo, discipline=order)
    if name in _SYMMETRIC:
        return Chain(c.lam, 1 / E(c.X), ONE, oo, discipline=INSENSITIVE)
    return None


class Letter(NamedTuple):
    """One random quantity under a discipline. `moment` gives those that the notation knows."""

    letter: str
    system: System
    policy: Expr
    moment: Callable[[int], Expr] | None = None

    @property
    def variable(self) -> Var:
        return Var(f"#{self.letter} random", integer=self.letter == "N")

    @property
    def _chain(self) -> Chain | None:
        chain = as_a_chain(self.system, self.policy)
        is_known = self.letter == "N" or (self.letter != "B" and _name(self.policy) == "FCFS")
        return chain if is_known else None

    def _stable(self, question: Expr) -> Expr:
        """If it is later spoken of as an earlier queue, its load says that it was stable."""
        if self.system.is_textbook(self.policy):  # the mean brings the hypothesis on the order
            question = provided(question, self.system.queue.under(self.policy)[1].N > 0)
        return provided(question, self.system.queue.rho < 1)

    def mean(self, body: Expr) -> Expr:
        if self.letter == "N" and self._chain is None and self.system.classes == 1:
            busy = transform(body, self._while_busy)
            if busy is not body:
                return self.mean(busy) + substitute(body - busy, {self.variable: 0}) * _empty
        if self._chain is None or self._is_linear(body):
            return mean_of(body, self.variable, self._of_a_monomial)
        return self._stable(questions.moment(self._chain, "E", self.letter, self.variable, body))

    def _while_busy(self, part: Term) -> Expr | None:
        """Max(N − 1, 0) and Min(N, 1), for N ≥ 1."""
        if part.label in ("Min", "Max") and not part.loose:
            for larger, smaller in (part.args, part.args[::-1]):
                if difference(larger.core, smaller.core) is difference(self.variable, ONE):
                    is_plain = not defined(larger, smaller)
                    return (larger if part.label == "Max" else smaller) if is_plain else None
        return None

    def variance(self, body: Expr) -> Expr:
        if self._chain is None:
            return self.mean(body**2) - self.mean(body) ** 2
        return self._stable(questions.moment(self._chain, "Var", self.letter, self.variable, body))

    def _is_linear(self, body: Expr) -> bool:
        try:
            return all(m.is_power and m.order < 2 for m in monomials(body, self.variable))
        except NoMeaning:
            return False

    def _of_a_monomial(self, monomial: Monomial) -> Expr:
        letter, policy, (_, order, rate, base) = self.letter, self.policy, monomial
        if monomial.is_power and self.moment and (letter != "N" or order == 1):
            return self.moment(order)
        self._require(self.system.classes == 1, "a single class")
        self._require(self.system.poisson, "Poisson arrivals")
        if letter == "B" and monomial.is_power and order <= 3:
            return symbols.busy_moment(order)
        if letter == "N" and monomial.is_power and order <= 4:
            self._require_among(_BLIND)
            return further.number_moment(policy, order)
        if letter == "N" and base is not None and not (order or rate):
            self._require_among(_BLIND)
            return provided(provided(_generating(policy, base), base >= 0), base < 1)
        if letter == "N" or rate is None or order or base:
            raise NoMeaning(f"no formula for this mean of {letter} is known in this queue")
        if letter == "B":
            return provided(_busy_transform(rate), rate > 0)
        self._require_among(("FCFS",) if letter == "W" else ("FCFS", "PLCFS"))
        transform = _wait_transform if letter == "W" else _response_transform
        return provided(transform(policy, rate), rate > 0)

    def probability(self, event: Event) -> Expr:
        (op, bound), *others = event
        at = None if others else constant_value(bound)
        if self.letter == "N" and (op, at) in (("=", 0), ("<=", 0), ("<", 1)):
            return _empty
        if self.letter == "N" and (op, at) in (("!=", 0), (">", 0), (">=", 1)):
            return 1 - _empty
        if self.letter == "W" and at == 0 and op in (">", "!=", "=", "<="):
            self._require(self.system.poisson, "Poisson arrivals")
            self._require_among(_BLIND)
            return _delayed(self.policy) if op in (">", "!=") else 1 - _delayed(self.policy)
        if self._chain is not None:
            return self._stable(questions.probability(self._chain, self.letter, event))
        if self.letter == "B":
            raise NoMeaning("of the busy period, three moments and the transform are known")
        self._require_among((*_BLIND, *_SYMMETRIC, "FB") if self.letter == "N" else ("FCFS",))
        others_too = ", or M/G/1 under PS or PLCFS" * (self.letter == "N")
        raise NoMeaning(
            f"the law of {self.letter} is known only for M/M/1 with one class{others_too}"
        )

    def _require(self, holds: bool, what: str) -> None:
        if not holds:
            raise NoMeaning(f"this quantity of {self.letter} is known only for {what}")

    def _require_among(self, names: tuple[str, ...]) -> None:
        if not (name := _name(self.policy)):
            raise NoMeaning(
                f"the law of {self.letter} depends on the discipline; name one with `discipline`"
            )
        if name not in names:
            raise NoMeaning(
                f"this quantity of {self.letter} is not known under {name}, "
                f"only under {', '.join(names)}"
            )
