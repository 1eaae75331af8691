"""What a formula about the queue takes for granted, and the lemmas that may help with it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from conserva.errors import ConservaError
from conserva.meaning.systems.inputs import arguments_of, inputs_of
from conserva.meaning.systems.refusals import NoMeaning
from conserva.meaning.systems.system import (
    EVERY_CLASS,
    Service,
    System,
    constant_value,
    discipline_of,
)
from conserva.printing.layout import class_of
from conserva.printing.naming import is_modelled
from conserva.queueing import further, symbols
from conserva.queueing.model import JobClass
from conserva.records import Fact, Hypothesis
from conserva.terms import (
    ZERO,
    Add,
    And,
    Bound,
    Call,
    Defined,
    E,
    Eq,
    Expr,
    Formula,
    HasDensity,
    Limit,
    Mul,
    Named,
    Pow,
    Product,
    Stieltjes,
    Sum,
    Term,
    Var,
    all_of,
    among,
    for_all,
    is_integer,
    oo,
    subterms,
)

if TYPE_CHECKING:
    from conserva.queueing.disciplines import Kind

_KINDS: dict[str, Kind] = {
    "q.T": "T(x)",
    "q.Tu": "T(u,x)",
    "q.Tbar": "E[T]",
    "q.Tmoment": "E[T]",
    "q.Tvariance": "Var[T(x)]",
    "q.W": "E[W]",
    "q.VarW": "Var[W]",
    "q.VarT": "Var[T]",
}


def by_the_model(hypothesis: Hypothesis | Formula, reason: str) -> Hypothesis:
    whole = hypothesis if isinstance(hypothesis, Hypothesis) else Hypothesis(hypothesis)
    return replace(whole, modelled=True, reason=reason)


def added(hypothesis: Hypothesis | Formula, reason: str) -> Hypothesis:
    whole = hypothesis if isinstance(hypothesis, Hypothesis) else Hypothesis(hypothesis)
    return replace(whole, added=True, reason=reason)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except ConservaError as error:
        raise NoMeaning(str(error)) from None


class Background:
    """Gathers hypotheses and lemmas. The classes in `heavy` may lack a second moment."""

    def __init__(self, system: System, heavy: Sequence[Expr] = ()) -> None:
        self.system, self.heavy = system, heavy
        self.hypotheses: list[Hypothesis] = []
        self.lemmas: list[Any] = []
        self.unassumed: list[Hypothesis] = []  # moments that a formula needs, and are to be proved
        self._assumes_moments = True

    def with_queue(self) -> Background:
        system, q = self.system, self.system.queue
        found = [*q.stable(1 if self.heavy else 2)]
        if self.heavy and system.classes:
            light = (c for k in range(1, system.classes + 1) if (c := q[k]).index not in self.heavy)
            found += [Hypothesis(Defined(c.moment(2))) for c in light]
        found += [q.poisson()] * system.poisson + [q.exponential()] * (system.letter == "M")
        self.hypotheses += [by_the_model(each, "the queue") for each in found]
        return self

    def with_laws(self) -> Background:
        for index, (law, arguments) in self.system.stated_services.items():
            with _refusing():
                found = law.hypotheses(self.system.queue[index], *arguments)
            for each in found:
                general = EVERY_CLASS in each.formula.free
                formula = self._for(index, each.formula) if general else each.formula
                self.hypotheses.append(
                    by_the_model(replace(each, formula=formula), "the service law")
                )
        return self

    def with_policy(self, policy: Expr) -> Background:
        if not isinstance(policy, Call) or policy.loose:
            return self
        system, discipline = self.system, discipline_of(policy)
        if discipline.needs_poisson and not system.poisson:
            raise NoMeaning(f"{discipline.name} is known only for Poisson arrivals (M/…/1)")
        q, laws = system.queue.under(policy), [s.law for s in system.stated_services.values()]
        roughest = min(laws, key=lambda law: (law.atomless, law.continuous_density), default=None)
        arguments = policy.args or system.arguments.get(discipline.name, ())
        with _refusing():
            found = discipline.hypotheses(q, *arguments, law=roughest)
        no_ties = q.continuous_density() if discipline.needs_density else None
        for each in found:
            if each == no_ties and not all(s.service for s in inputs_of(system).streams):
                self._add(each, f"the formula for {discipline.name} has no ties in size")
            else:
                self.hypotheses.append(by_the_model(each, "the discipline"))
        self.lemmas += discipline.lemmas
        return self

    def with_needs(self, terms: Sequence[Term], assume_moments: bool = True) -> Background:
        """What these terms need. Raises NoMeaning if they speak of what is not known."""
        self._assumes_moments = assume_moments
        has_limit = any(isinstance(part, Limit) for term in terms for part in subterms(term))
        for part in _shown_parts(terms):
            if isinstance(part, Stieltjes):
                self._mentioned_moment(part)
            elif isinstance(part, Sum | Product):
                self._check_classes_summed(part)
            elif is_modelled(part):
                self._quantity(part, has_limit)
        return self

    def lemmas_under(self, stated: Sequence[Hypothesis] = ()) -> tuple[Any, ...]:
        """The formula for a rank is derived for the hypotheses in force."""
        hypotheses = [*self.hypotheses, *stated]
        return tuple(
            each if isinstance(each, Fact | str) else each.under(hypotheses)
            for each in dict.fromkeys(self.lemmas)
        )

    def _add(self, hypothesis: Hypothesis | Formula, reason: str) -> None:
        self.hypotheses.append(added(hypothesis, reason))

    def _for(self, index: Expr, formula: Formula) -> Formula:
        if index is not EVERY_CLASS:
            return formula
        return for_all(index, among(1, index, self.system.queue.M), formula)

    def _quantity(self, part: Call | Named, has_limit: bool) -> None:
        arguments = arguments_of(part)
        by_role = dict(zip(part.label.roles, arguments, strict=True))
        if "c" in by_role:
            self.class_range(by_role["c"])
        if part is symbols.U:
            self.lemmas += self._laws_of_work()
            self._formula_needs(2)
        if part.label == symbols.density.signature:
            self._density(by_role["c"])
        if part.label == symbols.weight.signature and "DPS" in self.system.arguments:
            self.with_policy(symbols.DPS)
        if "d" in by_role:
            self.with_policy(by_role["d"])
            if isinstance(by_role["d"], Var):
                conserving = self.system.queue.under(by_role["d"]).work_conserving()
                self._add(conserving, "no discipline is named")
                self._formula_needs(2)
        if part.label == symbols.number_in_system.signature:
            self._blind_if_unnamed(by_role["d"])
        if part.label.name in ("q.T", "q.Tu", "q.Tvariance"):
            self._size_range(arguments[2:], from_zero=not symbols.is_ranked(by_role["d"]))
        if isinstance(part, Call) and (
            needs := further.needs_of(part, self.system.all_exponential)
        ):
            from conserva.queueing.disciplines import lemma_named

            self._formula_needs(needs.moments)
            self.lemmas += map(lemma_named, needs.lemmas)
            self.with_needs(needs.quantities, self._assumes_moments)
        if kind := _KINDS.get(part.label.name):
            is_moment = part.label.name in ("q.W", "q.Tmoment")
            order = (is_moment and constant_value(by_role["a"])) or 1
            if known := self.system.knowledge(by_role["d"], kind, int(order)):
                self._formula_needs(known.moments)
                self.lemmas += known.lemmas + known.asymptotes * has_limit

    def _blind_if_unnamed(self, policy: Expr) -> None:
        from conserva.queueing.disciplines import BLIND_MEAN, lemma_named

        if self.system.is_textbook(policy):
            self._add(self.system.queue.under(policy).blind(), "N depends on the discipline")
            self.lemmas += map(lemma_named, BLIND_MEAN)

    def _laws_of_work(self) -> list[str]:
        """U has a formula under Poisson arrivals; otherwise it can only be related to the waits."""
        from conserva.queueing.disciplines import CONSERVATION_OF_WAITS, MEAN_WORK

        if self.system.poisson:
            return [MEAN_WORK]
        return [CONSERVATION_OF_WAITS] if isinstance(self.system.policy, Call) else []

    def class_range(self, index: Expr) -> Background:
        self.system.check_class(index)
        value, count = constant_value(index), self.system.queue.M
        if index.loose or index.core is count:
            return self
        if value is None:
            self._add(among(1, index, count), "it stands for a class")
        elif self.system.classes is None and value > 1:
            self._add(count >= index, f"class {value} is mentioned")
        return self

    def _size_range(self, sizes: Sequence[Expr], from_zero: bool) -> None:
        least = constant_value(sizes[0])
        if not from_zero and least is not None and least <= 0:
            raise NoMeaning("under a rank, T has a meaning only for a size above 0")
        if not from_zero and least is None and not sizes[0].loose:
            self._add(sizes[0] > 0, "under a rank, T(u, x) has a meaning only for 0 < u <= x")
        for lower, upper in pairwise([ZERO] * from_zero + [*sizes]):
            gap = constant_value(upper - lower)
            evident = lower is upper or (gap is not None and gap >= 0)
            if not (evident or lower.loose or upper.loose):
                self._add(lower <= upper, "T(u, x) has a meaning only for 0 <= u <= x")

    def _check_classes_summed(self, term: Sum | Product) -> None:
        """A sum between literal ends must not run past the last class."""
        lo, hi = constant_value(term.lo), constant_value(term.hi)
        if term.loose or lo is None or hi is None or hi < lo:
            return
        for end in (term.lo, term.hi):
            for part in subterms(term.at(end)):
                if isinstance(part, Call) and "c" in part.label.roles:
                    self.system.check_class(part.args[part.label.roles.index("c")])

    def _may_be_infinite(self, order: Fraction | int) -> bool:
        return order > (1 if self.heavy else 2)

    def _formula_needs(self, order: int) -> None:
        """The kernel takes U and E[W²] for numbers, whatever the moments of the service."""
        if self._may_be_infinite(order) and not self.system.all_exponential:
            needed = added(self.system.queue.finite_moment(order), "a formula in use needs it")
            (self.hypotheses if self._assumes_moments else self.unassumed).append(needed)

    def _mentioned_moment(self, term: Stieltjes) -> None:
        index, order = class_of(term.law), _degree(term.args[0].core)
        is_moment = term.lo is ZERO and term.hi is oo and self._assumes_moments
        if is_moment and index and order and self._may_be_infinite(order):
            finite = self._of_class(index, lambda c: Defined(E(c.X**order)))
            self._add(finite, "the statement has this moment")

    def _of_class(self, index: Expr, statement: Callable[[JobClass], Formula]) -> Formula:
        """Of that class alone; or of each, where a sum runs over them."""
        q = self.system.queue
        return q.each(statement) if index.loose else statement(q[index])

    def _density(self, index: Expr) -> None:
        """What f is: the density of a named law, and otherwise any that is continuous."""
        system, q = self.system, self.system.queue
        if constant_value(index) is not None:
            indices = [index]
        else:
            indices = [each.job_class for each in inputs_of(system).streams]
        services = {each: system.service(each) for each in indices}
        if EVERY_CLASS in services and len(services) > 1:
            raise NoMeaning("with M classes and a law for one of them, f needs a numbered class")
        for each, service in services.items():
            c = q[each]
            if service is None or service.law.continuous_density:
                origin = added if service is None else by_the_model
                whole = q.continuous_density()
                if each is not system.whole:
                    words = f"{c.X!r} has a density, continuous on (0, ∞)"
                    whole = Hypothesis(c.has_continuous_density(), words)
                self.hypotheses.append(origin(whole, "f is mentioned"))
            if service is not None:
                for formula in _density_formulas(c, service):
                    self.hypotheses.append(
                        by_the_model(self._for(each, formula), "the service law")
                    )


def _density_formulas(c: JobClass, service: Service) -> Iterator[Formula]:
    with _refusing():
        density = service.law.density(c, *service.arguments)
    if density is None:
        raise NoMeaning(f"{service.law.name} service has no density f")
    if not service.law.continuous_density:
        x = Var("#x")
        yield HasDensity(c.law, c.f(x), (x, 0, oo))
    yield _density_is(c, density)


def _density_is(c: JobClass, law: HasDensity) -> Formula:
    """f is the law's formula on its support, and 0 outside."""
    x = Var("#x")
    formula = law.at(x)
    powers = (part for part in subterms(formula) if isinstance(part, Pow) and part.base is x)
    pole = law.lo is ZERO and not all(is_integer(power.exponent) for power in powers)
    support = [law.lo < x if pole else law.lo <= x] + [x <= law.hi] * (law.hi is not oo)
    outside = [x < law.lo] + [x > law.hi] * (law.hi is not oo)
    vanishes = [for_all(x, region, Eq(c.f(x), 0)) for region in outside]
    return And(for_all(x, all_of(support), Eq(c.f(x), formula)), *vanishes)


def _shown_parts(terms: Iterable[Term]) -> Iterator[Term]:
    """The subterms, but not those by which the model defines a discipline's quantities."""
    seen, pending = set(), list(terms)[::-1]
    while pending:
        part = pending.pop()
        if part not in seen:
            seen.add(part)
            yield part
            opaque = isinstance(part, Named) and part.label.name in _KINDS
            pending.extend(reversed(part.args[opaque:]))


def _degree(body: Expr) -> Fraction | None:
    """The degree of a sum of powers of the variable that an expectation binds."""
    if not body.loose:
        return Fraction(0)
    if isinstance(body, Bound):
        return Fraction(body.label == 0)
    if isinstance(body, Pow):
        base, exponent = _degree(body.base), constant_value(body.exponent)
        return None if base is None or exponent is None else base * exponent
    if not isinstance(body, Add | Mul):
        return None
    degrees = [degree for degree in map(_degree, body.args) if degree is not None]
    if len(degrees) < len(body.args):
        return None
    return max(degrees) if isinstance(body, Add) else sum(degrees, Fraction(0))
