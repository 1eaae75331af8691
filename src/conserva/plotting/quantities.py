"""What is to be drawn. The command line's formulas are read as further lines of the claim file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from conserva.checking.documents import answer_to, settle
from conserva.errors import InputError
from conserva.meaning.document import Document, carry_out
from conserva.meaning.formulas.scope import key
from conserva.printing.naming import is_modelled
from conserva.reading import read
from conserva.records.problems import Place, Problem
from conserva.syntax.claims.parser import parse_claims, parse_statement
from conserva.syntax.sources import Sources
from conserva.syntax.tree import Node, Statement
from conserva.terms import Expr, Formula, Named, Term

MOST_CURVES = 18
COMMAND_LINE = "<command line>"

_DECLARATIONS = ("queue", "service", "discipline")


class Request(NamedTuple):
    file: str
    parameter: str
    formulas: Sequence[str] = ()  # in place of the file's `compute` lines
    disciplines: Sequence[str] = ()
    settings: Sequence[tuple[str, Sequence[str]]] = ()  # a name, and a value for each curve


@dataclass(frozen=True)
class Quantity:
    """That of one curve. `system` has the declarations in force, as the user wrote them."""

    problem: Problem
    parameter: Expr
    system: tuple[str, ...]
    settings: tuple[tuple[Expr, str], ...]

    @property
    def subject(self) -> Expr:
        assert self.problem.subject is not None
        return self.problem.subject

    @property
    def observable(self) -> Expr | Formula:
        """For a simulator. The subject of a birth–death queue is already its formula."""
        return self.subject if self.problem.observable is None else self.problem.observable


def read_quantities(request: Request, timeout: float | None) -> tuple[list[Quantity], list[Place]]:
    """The quantities, and the places of the file's values that have made way for the request's."""
    sources = Sources()
    if read(request.file, sources=sources).kind != "claim":
        raise InputError("only a claim file can be plotted", request.file)
    with sources.locating_errors():
        reader = _Reader(request, sources, timeout)
        quantities = reader.quantities(parse_claims(sources.files[0]))
    return quantities, [sources.place(at) for at in reader.made_way]


class _Reader:
    def __init__(self, request: Request, sources: Sources, timeout: float | None) -> None:
        self.sources, self.timeout = sources, timeout
        self.made_way: list[int] = []
        self.parameter = self._line("compute", request.parameter)
        self.formulas = [self._line("compute", each) for each in request.formulas]
        self.disciplines = [[self._line("discipline", each)] for each in request.disciplines]
        self.names = [self._line("compute", name) for name, _ in request.settings]
        self.values = [
            [(self._line("assume", f"{name} = {value}"), value) for value in values]
            for name, values in request.settings
        ]
        shapes = [_shape(each.parts[0]) for each in (self.parameter, *self.names)]
        if len({*shapes}) < len(shapes):
            raise InputError("a parameter can be varied or set only once")
        self.overridden = {_with_rate_for_load(shape) for shape in shapes}

    def _line(self, keyword: str, text: str) -> Statement:
        source = self.sources.add(COMMAND_LINE, " ".join(text.split()))
        statement = parse_statement(f"{keyword} {source.text}", source.start - len(keyword) - 1)
        return statement._replace(at=source.start)

    def quantities(self, statements: Sequence[Statement]) -> list[Quantity]:
        kept = [each for each in map(self._without_values, statements) if each]
        wanted = [(kept, each) for each in self.formulas] or [
            (kept[:position], each)
            for position, each in enumerate(kept)
            if each.keyword == "compute"
        ]
        if not wanted:
            message = "nothing to plot: it has no `compute`, and no quantity follows its name"
            raise InputError(message, self.sources.files[0].file)
        found: dict[Any, Quantity] = {}
        choices = product(wanted, self.disciplines or [[]], product(*self.values))
        for count, ((before, compute), discipline, values) in enumerate(choices, 1):
            if count > MOST_CURVES:
                raise InputError(f"a plot has at most {MOST_CURVES} curves")
            each = self._quantity([*before, *discipline], compute, values)
            found.setdefault((compute.at, each.subject.core, each.system, each.settings), each)
        if not any(map(_may_vary, found.values())):
            place = self.sources.place(self.parameter.at)
            raise InputError(f"nothing that is plotted depends on {place.excerpt}")
        return list(found.values())

    def _without_values(self, statement: Statement) -> Statement | None:
        """This is done before any meaning is given, so that no `find` relies on the old value."""
        parts = statement.parts
        if statement.keyword == "let" and len(parts) == 2:
            return None if self._makes_way(*parts) else statement
        if statement.keyword not in ("assume", "let"):
            return statement
        whole = parts[0].bare
        clauses = whole.parts if whole.kind == "clauses" else (whole,)
        if any(each.kind == "word" and each.text not in (",", "and") for each in clauses):
            return statement
        pairs = [*zip(clauses[::2], (*clauses[1::2], None), strict=False)]
        rest = [part for pair in pairs if not self._is_a_value(pair[0].bare) for part in pair][:-1]
        if len(rest) == len(clauses):
            return statement
        if not rest:
            return None
        remaining = rest[0] if len(rest) == 1 else whole._replace(parts=tuple(filter(None, rest)))
        return statement._replace(parts=tuple(filter(None, [remaining])))

    def _is_a_value(self, chain: Node) -> bool:
        if chain.kind != "chain" or [each.text for each in chain.parts[1::2]] != ["="]:
            return False
        left, _, right = chain.parts
        return self._makes_way(left, right) or self._makes_way(right, left)

    def _makes_way(self, name: Node, value: Node) -> bool:
        is_number = not any(part.kind == "name" for part in value.walk())
        if is_number and _with_rate_for_load(_shape(name)) in self.overridden:
            self.made_way.append(name.at)
            return True
        return False

    def _quantity(
        self, before: list[Statement], compute: Statement, values: Sequence[tuple[Statement, str]]
    ) -> Quantity:
        asked = [compute, self.parameter, *self.names]
        problems = [*self._problems([*before, *(each for each, _ in values), *asked])]
        terms = []
        for problem in problems[-len(asked) :]:
            if problem.subject is None:
                raise InputError(problem.remark, problem.place.file, problem.place.line)
            terms.append(problem.subject)
        subject, parameter, *names = terms
        settings = tuple(zip(names, (text for _, text in values), strict=True))
        system = self._system(before) if _speaks_of_the_queue(subject) else ()
        return Quantity(problems[-len(asked)], parameter, system, settings)

    def _problems(self, statements: Sequence[Statement]) -> Iterator[Problem]:
        steps = [partial(carry_out, each) for each in statements]
        document = Document(self.sources.files[0].file, "claim", self.sources, steps)
        for problem in document:
            if problem.kind == "find":
                document.solved(problem, answer_to(problem, settle(problem, self.timeout, False)))
            yield problem

    def _system(self, statements: Sequence[Statement]) -> tuple[str, ...]:
        in_force: dict[str, str] = {}
        for each in statements:
            if each.keyword in _DECLARATIONS:
                line = self.sources.place(each.at).excerpt.partition("#")[0]
                text = re.sub(rf"^\s*{each.keyword}\s*", "", line, flags=re.IGNORECASE).strip()
                job_class = text.partition("]")[0] if text.startswith("[") else ""
                in_force = {} if each.keyword == "queue" else in_force
                in_force[each.keyword + job_class] = f"X{text}" if job_class else text
        return tuple(in_force.values())


def _may_vary(quantity: Quantity) -> bool:
    terms = [quantity.subject, *(each.formula for each in quantity.problem.hypotheses)]
    return all(any(symbol in term.free for term in terms) for symbol in quantity.parameter.free)


def _shape(node: Node) -> tuple[Any, ...]:
    """The tree without its positions."""
    node = node.bare
    return node.kind, key(node.text), *map(_shape, node.parts)


def _with_rate_for_load(shape: Any) -> Any:
    """A load is varied through its arrival rate, so to give one a value is to give the other."""
    if isinstance(shape, str):
        return re.sub("^rho(?=[0-9]*$)", "lambda", shape)
    return tuple(map(_with_rate_for_load, shape))


def _speaks_of_the_queue(term: Term) -> bool:
    """Outside the user's definitions, each of which keeps the system that it was written under."""
    parts = term.arguments if isinstance(term, Named) else term.args
    return is_modelled(term) or any(map(_speaks_of_the_queue, parts))
