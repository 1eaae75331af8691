"""What a claim can ask of a discipline, and how a discipline answers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from conserva.errors import ConservaError
from conserva.queueing import symbols
from conserva.queueing.facts import fact_named
from conserva.queueing.model import JobClass, Queue
from conserva.queueing.service import ServiceLaw
from conserva.records import Fact, Hypothesis
from conserva.terms import Eq, Expr, Operand, among, as_expr

Kind = Literal["T(x)", "T(u,x)", "Var[T(x)]", "E[W]", "E[T]", "Var[W]", "Var[T]"]


@dataclass(frozen=True)
class Quantity:
    """Something that a claim asks of a discipline.

    `order` is the n of E[W^n] and E[T^n]. `at` is (x,) or (u, x) for the kinds that take a size.
    `index` is the class; None means all jobs together, or the one class that there is.
    """

    kind: Kind
    order: int = 1
    index: Expr | None = None
    at: tuple[Expr, ...] = ()

    def __str__(self) -> str:
        if self.kind in ("E[W]", "E[T]") and self.order != 1:
            return f"{self.kind[:-1]}^{self.order}]"
        return self.kind

    def term(self, q: Queue) -> Expr:
        """The quantity in the model, under the queue's discipline."""
        if self.index is not None or q.classes == 1:
            return self._of(q[1 if self.index is None else self.index])
        if self.at:
            raise ConservaError(f"{self} needs a class here: write T[j]")
        if self.kind in ("Var[W]", "Var[T]"):
            moment: Kind = "E[W]" if self.kind == "Var[W]" else "E[T]"
            return Quantity(moment, 2).term(q) - Quantity(moment).term(q) ** 2
        return q.average(self._of)

    def _of(self, c: JobClass) -> Expr:
        match self.kind:
            case "T(x)" | "T(u,x)":
                return c.T(*self.at)
            case "Var[T(x)]":
                return c.variance_given(*self.at)
            case "E[W]":
                return c.W(self.order)
            case "E[T]":
                return c.response_moment(self.order)
            case "Var[W]":
                return c.wait_variance
            case "Var[T]":
                return c.response_variance


@dataclass(frozen=True)
class Knowledge:
    """A quantity's term, the further hypotheses that it needs, and the lemmas that give it.

    `asymptotes` are lemmas that help only where a limit is taken.
    """

    term: Expr
    hypotheses: tuple[Hypothesis, ...]
    lemmas: tuple[Any, ...]  # facts, ids of results, and formulas that are yet to be derived
    asymptotes: tuple[Fact | str, ...] = ()
    moments: int = 2  # the highest moment of the service time that the lemmas need


@dataclass(frozen=True)
class Source:
    """Where a formula comes from, and what it needs.

    `lemmas` are ids: of a library result, of a fact, or of a fact's clause as `fact.ps:form`.
    `moments` is the highest moment of the service time that must be finite.
    `asymptotes` are further ids, for a claim with a limit in it.
    """

    lemmas: tuple[str, ...]
    moments: int = 2
    exponential: bool = False
    single_class: bool = False
    asymptotes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Discipline:
    """A way to schedule. `sources` maps a quantity, as `Quantity` prints it, to its sources."""

    name: str
    title: str
    symbol: Expr | Callable[..., Expr]
    kind: str  # the clause that says that it is work-conserving, and of what sort
    sources: Mapping[str, tuple[Source, ...]]
    parameters: tuple[str, ...] = ()
    single_class: bool = True
    needs_poisson: bool = True
    needs_density: bool = False

    def term(self, *args: Operand) -> Expr:
        """The discipline as a value of the model, for `Queue.under`."""
        if len(args) != len(self.parameters):
            brackets = f"({', '.join(self.parameters)})" if self.parameters else ", alone"
            raise ConservaError(f"write {self.name}{brackets}")
        return self.symbol if isinstance(self.symbol, Expr) else self.symbol(*args)

    def hypotheses(
        self, q: Queue, *args: Operand, law: ServiceLaw | None = None
    ) -> tuple[Hypothesis, ...]:
        """What choosing it assumes, beyond `q.stable()`.

        Pass the service `law` if one is chosen: a discipline that ranks by size assumes a
        continuous density, which would contradict some laws.
        """
        self.term(*args)
        if self.single_class and q.classes != 1:
            raise ConservaError(f"{self.name} is known for a single class only")
        return (
            *self._constraints(q, [as_expr(arg) for arg in args]),
            *([q.poisson()] if self.needs_poisson else []),
            *(self._no_ties(q, law) if self.needs_density else []),
        )

    def _no_ties(self, q: Queue, law: ServiceLaw | None) -> list[Hypothesis]:
        if law is None or law.continuous_density:
            return [q.continuous_density()]
        if not law.atomless:
            advice = "state it by its rank, as in `discipline rank(x, a) = x - a`"
            raise ConservaError(
                f"{self.name} is not known for {law.name} service: sizes tie; {advice}"
            )
        return [q.atomless()]

    def _constraints(self, q: Queue, args: list[Expr]) -> list[Hypothesis]:
        return [Hypothesis(among(0, probability, 1)) for probability in args]

    @property
    def lemmas(self) -> tuple[Fact | str, ...]:
        """What holds of it whatever is asked: that it is work-conserving, and of what sort."""
        return (lemma_named(self.kind),)

    def knows(
        self, quantity: Quantity, q: Queue, *, poisson: bool = True, exponential: bool = False
    ) -> Knowledge:
        """A quantity in the queue `q`, which is under this discipline's term.

        The flags say whether the queue was declared with Poisson arrivals and exponential service.
        """
        sources = self.sources.get(str(quantity), ())
        if not sources:
            known = ", ".join(self.sources)
            raise ConservaError(f"{quantity} is not known under {self.name}; known are {known}")
        unknown = f"{quantity} under {self.name} is known only for"
        if self.needs_poisson and not poisson:
            raise ConservaError(f"{unknown} Poisson arrivals")
        sources = tuple(s for s in sources if q.classes == 1 or not s.single_class)
        if not sources:
            raise ConservaError(f"{unknown} a single class")
        sources = tuple(s for s in sources if exponential or not s.exponential)
        if not sources:
            raise ConservaError(f"{unknown} exponential service (M/M/1)")
        moments = max(source.moments for source in sources)
        names = dict.fromkeys([*(name for s in sources for name in s.lemmas), self.kind])
        return Knowledge(
            quantity.term(q),
            (q.finite_moment(moments),) if moments > 2 and not exponential else (),
            tuple(map(lemma_named, names)),
            tuple(lemma_named(name) for source in sources for name in source.asymptotes),
            moments,
        )


class Weighted(Discipline):
    """DPS: a weight for each class, or none, which leaves the weights g[j] general."""

    def term(self, *args: Operand) -> Expr:
        return symbols.DPS

    def _constraints(self, q: Queue, args: list[Expr]) -> list[Hypothesis]:
        if args and q.classes is None:
            raise ConservaError("with M classes write DPS alone; the weights are then g[j]")
        if args and len(args) != q.classes:
            raise ConservaError(f"DPS needs a weight for each class: {q.classes}, not {len(args)}")
        given = [(q[k].g, arg) for k, arg in enumerate(args, 1)]
        return [
            q.positive_weights(),
            *(Hypothesis(arg > 0) for arg in args),
            *(Hypothesis(Eq(g, arg)) for g, arg in given if g is not arg),
        ]


def lemma_named(name: str) -> Fact | str:
    whole, _, clause = name.partition(":")
    if (fact := fact_named(whole)) is None:
        return name
    return fact[clause] if clause else fact
