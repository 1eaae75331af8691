"""Putting its proved formula in the place of each pinned quantity."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from conserva.errors import Refused
from conserva.kernel import Theorem
from conserva.kernel.definedness import defined
from conserva.kernel.rational import normal
from conserva.meaning.systems import questions
from conserva.meaning.systems.background import Background, added, by_the_model
from conserva.meaning.systems.carrying import UNSHARED, earlier_moment
from conserva.meaning.systems.classes import written_out
from conserva.meaning.systems.inputs import FIELDS, Inputs, inputs_of, service_of
from conserva.meaning.systems.pinning import (
    Home,
    Pinned,
    has_pinned,
    is_pinned,
    is_proviso,
    proviso_of,
    relocated,
    unpinned,
)
from conserva.meaning.systems.questions import Answer
from conserva.meaning.systems.ranges import Condition, throughout
from conserva.meaning.systems.refusals import Doubt, NoMeaning
from conserva.meaning.systems.system import EVERY_CLASS, Service, System
from conserva.printing.text import to_text
from conserva.queueing import symbols
from conserva.queueing.model import Queue
from conserva.queueing.service import SERVICE_LAWS
from conserva.records import Hypothesis
from conserva.terms import (
    NEGATED,
    ONE,
    ZERO,
    Abs,
    And,
    Binder,
    Bound,
    Builtin,
    Defined,
    Expr,
    ForAll,
    Formula,
    HasDensity,
    Implies,
    Integral,
    Named,
    Number,
    Piecewise,
    Pow,
    Product,
    Relation,
    Stieltjes,
    Sum,
    Term,
    Var,
    all_of,
    among,
    conjuncts,
    is_integer,
    oo,
    substitute,
    subterms,
    total,
    transform,
)
from conserva.working.style import Style


class Resolver:
    """Resolves the terms of one problem. It gathers the theorems and the systems that they use.

    Each method adds the conditions of what it returns to the list that it is given.
    """

    def __init__(self, system: System | None) -> None:
        self._system = system or System(1, poisson=False)  # with no queue, no quantity is pinned
        self._here = inputs_of(self._system)
        self._variables = count()
        self.theorems: dict[Theorem, None] = {}
        self.homes: dict[Home, None] = {}

    def resolved(self, term: Any, conditions: list[Condition]) -> Any:
        if not has_pinned(term):
            return term
        if isinstance(term, Sum | Product | ForAll) and (whole := written_out(term)) is not term:
            return self.resolved(whole, conditions)
        match term:
            case Stieltjes() if is_pinned(term.law):
                return self._against_law(term, conditions)
            case Builtin("tail", (law, _)) if is_pinned(law):
                return self._tail(term, conditions)
            case Binder():
                return self._binder(term, conditions)
            case Piecewise():
                return self._pieces(term, conditions)
            case And() | Implies():
                return self._in_turn(term, conditions)
        if is_proviso(term):
            conditions.append(Condition(Hypothesis(self.resolved(proviso_of(term), conditions))))
            return self.resolved(term.args[0], conditions)
        if is_pinned(term):
            return self._quantity(unpinned(term), conditions)
        return term.with_args(tuple([self.resolved(arg, conditions) for arg in term.args]))

    def stability(self, home: Home) -> list[Hypothesis]:
        """What the declaration of an earlier system assumed."""
        if home.inputs == self._here and home.policy_arguments == self._system.probabilities:
            return []
        classes = home.inputs.classes
        q = Queue(classes.label if isinstance(classes, Number) else None)
        is_open = all(stream.service is None for stream in home.inputs.streams)
        stated = [q.each(lambda c: c.lam > 0), q.rho < 1, *[q.finite_moment(2).formula] * is_open]
        conditions: list[Condition] = []
        found = self._each_part(self._at(all_of(stated), home.inputs, home), conditions)
        found += [among(0, self.resolved(p, conditions), 1) for p in home.policy_arguments]
        found += [each.formula for each in conditions]
        return [_of_earlier(Hypothesis(_simplified(each)), home) for each in conjuncts(found)]

    def _at(self, term: Any, inputs: Inputs, home: Home, values: Any = None) -> Any:
        """A term about any queue, for the one with these inputs."""
        home = home._replace(inputs=home.inputs.with_true_rates)
        return relocated(term, self._here, inputs.with_true_rates, home, (values or {}).get)

    def _each_part(self, hypothesis: Formula, conditions: list[Condition]) -> list[Formula]:
        """All of them are needed, so none is a condition of the next."""
        parts = conjuncts([written_out(hypothesis)]) if has_pinned(hypothesis) else [hypothesis]
        return [self.resolved(part, conditions) for part in parts]

    def _binder(self, term: Binder, conditions: list[Condition]) -> Any:
        outside = [self.resolved(arg, conditions) for arg in term.args[term.scoped :]]
        variables = [
            Var(f"#r{next(self._variables)}", term.label.integer) for _ in range(term.binds)
        ]
        inner: list[Condition] = []
        inside = [self.resolved(term.at(*variables, part=n), inner) for n in range(term.scoped)]
        whole = term.with_args(term.bind(variables, inside, *outside).args)
        for variable in variables:
            inner = [throughout(whole, variable, each) for each in dict.fromkeys(inner)]
        conditions += inner
        return whole

    def _in_turn(self, formula: And | Implies, conditions: list[Condition]) -> Formula:
        """A later part matters only where the earlier ones hold."""
        parts: list[Formula] = []
        for part in formula.args:
            own: list[Condition] = []
            resolved = self.resolved(part, own)
            conditions += [each.given(all_of(parts)) for each in own] if parts else own
            parts.append(resolved)
        return formula.with_args(tuple(parts))

    def _pieces(self, term: Piecewise, conditions: list[Condition]) -> Expr:
        """A piece matters only where it is chosen."""
        parts = [self.resolved(side, conditions) for side in term.args[:2]]
        for value, op in ((term.then, term.label), (term.otherwise, NEGATED[term.label])):
            own: list[Condition] = []
            parts.append(self.resolved(value, own))
            conditions += [each.given(Relation(parts[0], op, parts[1])) for each in own]
        return term.with_args(tuple(parts))

    def _quantity(self, pinned: Pinned, conditions: list[Condition]) -> Expr:
        arguments = tuple(self.resolved(each, conditions) for each in pinned.arguments)
        pinned = pinned._replace(arguments=arguments)
        if pinned.name == "M":
            return self._input(pinned, pinned.inputs.classes, conditions)
        if pinned.name == "f":
            return self._density(pinned, conditions)
        if pinned.name in FIELDS:
            return self._input(pinned, self._field(pinned, conditions), conditions)
        return self._put(questions.about_outcome(pinned), pinned, conditions)

    def _input(self, pinned: Pinned, value: Expr, conditions: list[Condition]) -> Expr:
        if UNSHARED in subterms(value):
            raise _no_formula(pinned)
        self.homes[pinned.home] = None
        return self.resolved(value, conditions)

    def _field(self, pinned: Pinned, conditions: list[Condition]) -> Expr:
        """The rate, weight or law of the quantity's class."""
        index, values = pinned.arguments[0], set(pinned.behind)
        if len(values) != 1:
            raise _no_formula(pinned)
        if pinned.inputs.classes is self._here.classes:
            in_range = Background(self._system).class_range(index).hypotheses
            conditions += [Condition(each, assumable=True) for each in in_range]
        return substitute(values.pop(), {EVERY_CLASS: index})

    def _put(self, answer: Answer | None, pinned: Pinned, conditions: list[Condition]) -> Expr:
        """The formula for this system, whose hypotheses become conditions."""
        if answer is None:
            raise _no_formula(pinned)
        self.homes[pinned.home] = self.theorems[answer.formula.theorem] = None
        is_named = pinned.roles.startswith("d") and not symbols.is_ranked(pinned.arguments[0])
        probabilities = {*pinned.arguments[0].args} if is_named else set()
        if symbols.DPS in pinned.arguments and pinned.home.inputs != self._here:
            for stream in pinned.home.inputs.streams:
                positive = Hypothesis(self.resolved(stream.weight, conditions) > 0)
                if EVERY_CLASS not in positive.formula.free:
                    conditions.append(Condition(_of_earlier(positive, pinned.home), True))
        is_earlier = pinned.is_declared and pinned.inputs != self._here
        for hypothesis in answer.conditions:
            stated = self._at(hypothesis.formula, pinned.inputs, pinned.home, answer.values)
            is_same_here = not (pinned.name in FIELDS or has_pinned(stated))
            assumable = pinned.is_declared or is_same_here
            assumable &= probabilities.isdisjoint(map(answer.values.get, hypothesis.formula.free))
            for part in self._each_part(stated, conditions):
                # A named law's moment is finite by the conditions of its own formula.
                if not isinstance(part, Defined) or isinstance(part.term, Binder):
                    own = replace(hypothesis, formula=_simplified(part))
                    own = _of_earlier(own, pinned.home) if is_earlier and not is_same_here else own
                    conditions.append(Condition(own, assumable))
        value = self._at(answer.formula.value, pinned.inputs, pinned.home, answer.values)
        # Simplifying may cancel a term that the user wrote, which must be defined all the same.
        for each in defined(*pinned.behind, *answer.values.values()):
            needed = by_the_model(self.resolved(each, conditions), "the formula")
            conditions.append(Condition(needed, pinned.is_declared))
        return _simplified(transform(self.resolved(value, conditions), self._unnamed_rate))

    def _unnamed_rate(self, part: Term) -> Expr | None:
        """Where mu is the user's own symbol, the rate of service is written as the law has it."""
        if part.label != symbols.service_rate.signature or self._system.has_mu or part.loose:
            return None
        stream, *others = self._here.streams_of(*part.args)
        return None if others else substitute(stream.mu, {EVERY_CLASS: part.args[0]})

    def _law(self, pinned: Pinned, conditions: list[Condition]) -> tuple[Pinned, Service | Expr]:
        """A named law at its arguments, or the term for one that is open."""
        index = self.resolved(pinned.arguments[0], conditions)
        law = self._field(pinned._replace(arguments=(index,)), conditions)
        if is_pinned(law):
            return self._law(unpinned(law), conditions)
        law = self._input(pinned, law, conditions)
        service = service_of(law)
        if service and service.law.name == "Erlang" and not is_integer(service.arguments[0]):
            service = Service(SERVICE_LAWS["Gamma"], service.arguments)
        return pinned, service or law

    def _tail(self, term: Builtin, conditions: list[Condition]) -> Expr:
        pinned, law = self._law(unpinned(term.args[0]), conditions)
        size = self.resolved(term.args[1], conditions)
        if isinstance(law, Expr):
            return term.with_args((law, size))
        own: list[Condition] = []
        value = self._put(questions.about_tail(law, size), pinned, own)
        conditions += [Condition(each.hypothesis) for each in own]  # a tail is defined everywhere
        return value

    def _against_law(self, term: Stieltjes, conditions: list[Condition]) -> Expr:
        pinned, law = self._law(unpinned(term.law), conditions)
        whole_range = term.lo is ZERO and term.hi is oo
        order = _order(term.args[0]) if whole_range else None
        if isinstance(law, Expr):
            if order and (moment := earlier_moment(law, order)):
                # Any two numbers that meet these are the moments of some law.
                mean = earlier_moment(law, 1) or moment
                for each in [mean > 0, moment >= mean**2][:order]:
                    conditions.append(Condition(_of_earlier(Hypothesis(each), pinned.home), True))
                return moment
            whole = self.resolved(term.with_args((*term.args[:3], law)), conditions)
            if order and pinned.is_declared:
                finite = added(Defined(whole), "the statement has this moment")
                conditions.append(Condition(finite, assumable=True))
            return whole
        if order:
            return self._put(questions.about_moment(law, order), pinned, conditions)
        density = self._density_of(law, conditions)
        if density is None:
            if law.law.atoms is None or not whole_range:
                raise _no_formula(pinned)
            atoms = law.law.atoms(*law.arguments)
            parts = [term.at(size) if p is ONE else p * term.at(size) for size, p in atoms]
            return self.resolved(total(parts), conditions)
        lo = density.lo if term.lo is ZERO else self._within(density, term.lo, conditions)
        hi = density.hi if term.hi is oo else self._within(density, term.hi, conditions)
        x = Var(f"#r{next(self._variables)}")
        whole = self.resolved(Integral(term.at(x) * density.at(x), (x, lo, hi)), conditions)
        absolutely = Defined(whole.over(x, Abs(whole.at(x))))
        conditions.append(Condition(by_the_model(absolutely, "an expectation converges")))
        return whole

    def _density(self, pinned: Pinned, conditions: list[Condition]) -> Expr:
        _, law = self._law(pinned, conditions)
        density = None if isinstance(law, Expr) else self._density_of(law, conditions)
        if density is None:
            raise _no_formula(pinned)
        return density.at(self._within(density, pinned.arguments[1], conditions))

    def _density_of(self, law: Service, conditions: list[Condition]) -> HasDensity | None:
        constraints = law.law.constraints(*law.arguments)
        conditions += [Condition(by_the_model(each, "the service law")) for each in constraints]
        return law.law.density(Queue()[1], *law.arguments)

    def _within(self, density: HasDensity, size: Expr, conditions: list[Condition]) -> Expr:
        size = self.resolved(size, conditions)
        bounds = conjuncts([among(density.lo, size, density.hi)])
        conditions += [Condition(by_the_model(each, "the law's formula")) for each in bounds]
        return size


def _simplified(term: Any) -> Any:
    """Shorter, where the kernel's normal form shows that to be the same."""
    if isinstance(term, Relation):
        return term.with_args(tuple(map(_simplified, term.args)))
    with suppress(Refused):
        if isinstance(term, Expr) and not isinstance(term, Named):
            shorter = Style(None).simplest(normal(term.core))
            return shorter if normal(shorter.core) is normal(term.core) else term
    return term


def _of_earlier(hypothesis: Hypothesis, home: Home) -> Hypothesis:
    queue = f"the queue as of line {home.line}"
    reason = f"{hypothesis.reason}, in {queue}" if hypothesis.added else queue
    return by_the_model(hypothesis, reason)


def _order(body: Expr) -> int | None:
    """The n of E[Xⁿ]."""
    match body.core:
        case Bound(label=0):
            return 1
        case Pow(Bound(label=0), Number(int() as order)) if order > 0:
            return order
    return None


def _no_formula(pinned: Pinned) -> Exception:
    outcome = questions.outcome_of(pinned)
    name = to_text(outcome, pinned.inputs.classes is ONE) if outcome else f"{pinned.name}[j]"
    if pinned.is_declared:
        return Doubt(
            f"it speaks of {name} in an earlier queue, of line {pinned.home.line}, "
            "and no formula gives that in terms of the present one"
        )
    return NoMeaning(f"{name} depends on what is varied here, and no formula for it is known")
