"""Terms that are true or false. A relation is true only where both its sides are defined."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat
from typing import Any

from conserva.errors import MalformedTerm
from conserva.terms.base import Term
from conserva.terms.binders import Binder
from conserva.terms.expressions import Expr, Operand, Signature, Var, as_expr, takes

REVERSED = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
NEGATED = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class Formula(Term):
    """A statement."""

    __slots__ = ()

    def __bool__(self) -> bool:
        raise MalformedTerm("a formula has no truth value in Python; for a < b < c use And")

    def _made_of(self, *kinds: type) -> bool:
        return len(self.args) == len(kinds) and all(map(isinstance, self.args, kinds))


class Relation(Formula):
    """`Relation(a, "<=", b)`, with one of = != < <= > >=."""

    __slots__ = ()
    __match_args__ = ("lhs", "op", "rhs")

    def __new__(cls, lhs: Operand, op: str, rhs: Operand) -> Relation:
        left = lhs if isinstance(lhs, Expr) else as_expr(lhs)
        return cls.make(op, (left, rhs if isinstance(rhs, Expr) else as_expr(rhs)))

    @property
    def op(self) -> str:
        return self.label

    @property
    def lhs(self) -> Expr:
        return self.args[0]

    @property
    def rhs(self) -> Expr:
        return self.args[1]

    def _well_formed(self) -> bool:
        args = self.args
        sides = len(args) == 2 and isinstance(args[0], Expr) and isinstance(args[1], Expr)
        return sides and self.label in REVERSED

    def _strip(self) -> Term:
        if self.label in (">", ">="):
            return Relation(self.rhs.core, REVERSED[self.op], self.lhs.core)
        return super()._strip()


class Defined(Formula):
    """The expression is a finite real number: its integrals converge, its limits exist."""

    __slots__ = ()
    __match_args__ = ("term",)

    def __new__(cls, term: Operand) -> Defined:
        return cls.make(None, (as_expr(term),))

    @property
    def term(self) -> Expr:
        return self.args[0]

    def _well_formed(self) -> bool:
        return self.label is None and self._made_of(Expr)


class Predicate(Formula):
    """A property that only cited facts give a meaning to, such as being work-conserving."""

    __slots__ = ()

    def __new__(cls, signature: Signature, *args: Operand) -> Predicate:
        return cls.make(signature, tuple(map(as_expr, args)))

    def _well_formed(self) -> bool:
        return takes(self.label, len(self.args)) and self._made_of(*[Expr] * len(self.args))


class Connective(Formula):
    __slots__ = ()

    def __new__(cls, *parts: Formula) -> Any:
        return cls.make(None, parts)

    def _well_formed(self) -> bool:
        plain = type(self) is not Connective and self.label is None
        return plain and all(map(isinstance, self.args, repeat(Formula)))


class And(Connective):
    """All of its parts; with none it is true."""

    __slots__ = ()


class Or(Connective):
    """One of its parts; with none it is false."""

    __slots__ = ()


class Implies(Connective):
    """`Implies(condition, consequence)`."""

    __slots__ = ()
    __match_args__ = ("condition", "consequence")

    @property
    def condition(self) -> Formula:
        return self.args[0]

    @property
    def consequence(self) -> Formula:
        return self.args[1]

    def _well_formed(self) -> bool:
        return self.label is None and self._made_of(Formula, Formula)


class Quantifier(Binder, Formula):
    __slots__ = ()

    def __new__(cls, variable: Var, body: Formula) -> Any:
        return cls.bind([variable], [body])

    def _well_formed(self) -> bool:
        single = type(self) is not Quantifier and self._is_scoped() and self.binds == 1
        return single and self._made_of(Formula)


class ForAll(Quantifier):
    """`ForAll(x, statement)`, over the reals or the integers as x is declared."""

    __slots__ = ()


class Exists(Quantifier):
    """`Exists(x, statement)`."""

    __slots__ = ()


class Continuous(Binder, Formula):
    """`Continuous(a, [u, x], region)`: restricted to the region, a is defined and continuous."""

    __slots__ = ()
    scoped = 2

    def __new__(cls, body: Operand, variables: Sequence[Var], region: Formula) -> Continuous:
        return cls.bind(variables, [as_expr(body), region])

    def region(self, *values: Operand) -> Formula:
        return self.at(*values, part=1)

    def _well_formed(self) -> bool:
        real = self._is_scoped() and not self.label.integer
        return real and self._made_of(Expr, Formula)


class HasDensity(Binder, Formula):
    """`HasDensity(law, p, (x, lo, hi))`: all the law's mass lies in (lo, hi), with density p.

    It includes that 0 <= lo < hi, and that p is defined and non-negative between them.
    """

    __slots__ = ()

    def __new__(
        cls, law: Expr, density: Operand, limits: tuple[Var, Operand, Operand]
    ) -> HasDensity:
        return cls.bind(limits[:1], [as_expr(density)], *limits[1:], law)

    @property
    def lo(self) -> Expr:
        return self.args[1]

    @property
    def hi(self) -> Expr:
        return self.args[2]

    @property
    def law(self) -> Expr:
        return self.args[3]

    def _well_formed(self) -> bool:
        return self._has_scope(4) and self._made_of(Expr, Expr, Expr, Expr)


TRUE: Formula = And()
FALSE: Formula = Or()
