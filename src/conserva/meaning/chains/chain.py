"""What a `queue` statement declares of a birth–death queue."""

from __future__ import annotations

from typing import NamedTuple

from conserva.meaning.systems.inputs import packed
from conserva.meaning.systems.refusals import NoMeaning
from conserva.queueing import chains
from conserva.terms import (
    ONE,
    ZERO,
    Expr,
    Integral,
    Min,
    Number,
    Sum,
    Term,
    Var,
    is_integer,
    oo,
)

# Under each of these the number present is the same chain. The first few serve a job in one go.
IN_ONE_GO = ("", "FCFS", "LCFS", "ROS", "RI", "RAP")
DISCIPLINES = (*IN_ONE_GO, "PS", "PLCFS", "FB")
INSENSITIVE = "symmetric"  # for the discipline of one server, under which any service law will do
NOT_DECLARED = -1  # the place of a single-server queue that is taken for a chain


def function_of(variable: Var, body: Expr) -> Expr:
    """The body with its variable bound, as an argument of a term. Only its `at` has a meaning."""
    return (Sum if variable.integer else Integral)(body, (variable, 0, oo))


class Chain(NamedTuple):
    """Servers with the rates λ and μ; or, with no `servers`, rates that depend on the state."""

    entering: Expr
    leaving: Expr
    servers: Expr
    last: Expr  # the highest state, or ∞
    at: int = NOT_DECLARED
    discipline: str = ""

    @staticmethod
    def of_rates(state: Var, birth: Expr, death: Expr, last: Expr, at: int) -> Chain:
        return Chain(function_of(state, birth), function_of(state, death), ZERO, last, at)

    @property
    def term(self) -> Expr:
        kind = "servers" if self.has_servers else "rates"
        return packed(f"{kind} {self.discipline}", *self.inputs, Number(self.at))

    @staticmethod
    def unpacked(term: Term) -> Chain:
        entering, leaving, servers, last, at = term.args
        chain = Chain(entering, leaving, servers, last, at.value, term.label.name.split(" ")[1])
        if term.label.name.startswith("@servers") and servers is ZERO:
            raise NoMeaning("a queue has at least one server")
        return chain

    def require_counts(self) -> None:
        if not all(each is oo or is_integer(each) for each in (self.servers, self.last)):
            raise NoMeaning("the numbers of servers and of places are integers, and cannot vary so")

    @property
    def inputs(self) -> tuple[Expr, ...]:
        return self.entering, self.leaving, self.servers, self.last

    @property
    def has_servers(self) -> bool:
        return self.servers is not ZERO

    @property
    def has_load(self) -> bool:
        return self.has_servers and self.servers is not oo

    @property
    def nobody_waits(self) -> bool:
        return self.has_servers and self.servers is self.last

    @property
    def speed(self) -> Expr:
        """The rate of departures while all the servers are busy."""
        return self.leaving if self.servers is ONE else self.servers * self.leaving

    def birth(self, state: Expr) -> Expr:
        """In a state below the last."""
        return self.entering if self.has_servers else self.entering.at(state)  # type: ignore[attr-defined]

    def death(self, state: Expr) -> Expr:
        if not self.has_servers:
            return self.leaving.at(state)  # type: ignore[attr-defined]
        return (state if self.servers is oo else Min(state, self.servers)) * self.leaving

    @property
    def values(self) -> dict[Var, Expr]:
        """For the variables in which the library speaks of any such queue."""
        values = {} if self.last is oo else {chains.K: self.last}
        if self.has_servers:
            values |= {chains.lam: self.entering, chains.mu: self.leaving}
        return values | ({chains.c: self.servers} if self.has_load else {})
