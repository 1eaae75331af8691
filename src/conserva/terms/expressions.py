"""Real-valued terms. Each is a real number or is undefined; docs/trust.md says when."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from conserva.errors import MalformedTerm
from conserva.support import conversions
from conserva.terms.base import Term, fill, has_types

if TYPE_CHECKING:
    from conserva.terms.formulas import Relation

Operand: TypeAlias = "Expr | int | Fraction"


class Expr(Term):
    """An expression. Its operators build terms and compute nothing."""

    __slots__ = ()

    def _well_formed(self) -> bool:
        for arg in self.args:
            if not isinstance(arg, Expr):
                return False
        return self._has_shape()

    def _has_shape(self) -> bool:
        return False

    def __add__(self, other: Operand) -> Expr:
        return Add(*(self.args if isinstance(self, Add) else (self,)), other)

    def __sub__(self, other: Operand) -> Expr:
        return self + -as_expr(other)

    def __mul__(self, other: Operand) -> Expr:
        return Mul(*(self.args if isinstance(self, Mul) else (self,)), other)

    def __truediv__(self, other: Operand) -> Expr:
        return self * Pow(other, -1)

    def __pow__(self, other: Operand) -> Expr:
        return Pow(self, other)

    def __neg__(self) -> Expr:
        return Mul(-1, self)

    def __radd__(self, other: Operand) -> Expr:
        return as_expr(other) + self

    def __rsub__(self, other: Operand) -> Expr:
        return as_expr(other) - self

    def __rmul__(self, other: Operand) -> Expr:
        return as_expr(other) * self

    def __rtruediv__(self, other: Operand) -> Expr:
        return as_expr(other) / self

    def __rpow__(self, other: Operand) -> Expr:
        return Pow(other, self)

    def __lt__(self, other: Operand) -> Relation:
        return _relation(self, "<", other)

    def __le__(self, other: Operand) -> Relation:
        return _relation(self, "<=", other)

    def __gt__(self, other: Operand) -> Relation:
        return _relation(self, ">", other)

    def __ge__(self, other: Operand) -> Relation:
        return _relation(self, ">=", other)


def _relation(lhs: Expr, op: str, rhs: Operand) -> Relation:
    from conserva.terms.formulas import Relation

    return Relation(lhs, op, rhs)


def as_expr(value: Any) -> Expr:
    """An expression from a term, an exact number or a SymPy expression. Floats are refused."""
    if isinstance(value, Expr):
        return value
    if type(value) is int:
        return Number.make(value, ())
    if isinstance(value, (int, Fraction)) and not isinstance(value, bool):
        return Number(value)
    if hasattr(value, "free_symbols"):
        return as_expr(conversions.from_sympy(value))
    hint = "; write an exact number, such as Fraction(1, 2)" if isinstance(value, float) else ""
    raise MalformedTerm(f"{value!r} is not an expression{hint}")


def as_exprs(values: tuple[Any, ...]) -> tuple[Expr, ...]:
    for value in values:
        if not isinstance(value, Expr):
            return tuple([each if isinstance(each, Expr) else as_expr(each) for each in values])
    return values


class Number(Expr):
    """An exact rational number."""

    __slots__ = ()
    __match_args__ = ("value",)

    def __new__(cls, value: int | Fraction) -> Number:
        if type(value) is int:
            return cls.make(value, ())
        if not isinstance(value, (int, Fraction)):
            raise MalformedTerm(f"{value!r} is not an exact number")
        return cls.make(value.numerator if value.denominator == 1 else value, ())

    @property
    def value(self) -> int | Fraction:
        return self.label

    def _has_shape(self) -> bool:
        whole = type(self.label) is int
        fractional = type(self.label) is Fraction and self.label.denominator != 1
        return not self.args and (whole or fractional)

    def __neg__(self) -> Expr:
        return Number(-self.value)


class Infinity(Expr):
    """An infinite end of a range, labelled with its sign. As a number it is undefined."""

    __slots__ = ()

    def _has_shape(self) -> bool:
        return not self.args and type(self.label) is int and self.label in (1, -1)

    def __neg__(self) -> Expr:
        return Infinity.make(-self.label, ())


class Var(Expr):
    """A free variable, real or integer."""

    __slots__ = ()
    __match_args__ = ("name",)

    def __new__(cls, name: str, integer: bool = False) -> Var:
        return cls.make((name, integer), ())

    @property
    def name(self) -> str:
        return self.label[0]

    @property
    def integer(self) -> bool:
        return self.label[1]

    def _has_shape(self) -> bool:
        return not self.args and has_types(self.label, tuple, str, bool)

    def _summarize(self) -> None:
        super()._summarize()
        fill(self, "free", frozenset({self}))


class Bound(Expr):
    """A bound variable; the label counts the variables bound between it and its own binder."""

    __slots__ = ()

    def _has_shape(self) -> bool:
        return not self.args and type(self.label) is int and self.label >= 0

    def _summarize(self) -> None:
        super()._summarize()
        fill(self, "loose", self.label + 1)


class Add(Expr):
    """A sum of two or more terms; a - b is a + (-1)*b."""

    __slots__ = ()

    def __new__(cls, *terms: Operand) -> Add:
        return cls.make(None, as_exprs(terms))

    def _has_shape(self) -> bool:
        return self.label is None and len(self.args) >= 2


class Mul(Expr):
    """A product of two or more factors; a/b is a * b^-1."""

    __slots__ = ()

    def __new__(cls, *factors: Operand) -> Mul:
        return cls.make(None, as_exprs(factors))

    def _has_shape(self) -> bool:
        return self.label is None and len(self.args) >= 2


class Pow(Expr):
    """A real power. A negative base needs an integer exponent, and 0^0 is 1."""

    __slots__ = ()
    __match_args__ = ("base", "exponent")

    def __new__(cls, base: Operand, exponent: Operand) -> Pow:
        return cls.make(None, as_exprs((base, exponent)))

    @property
    def base(self) -> Expr:
        return self.args[0]

    @property
    def exponent(self) -> Expr:
        return self.args[1]

    def _has_shape(self) -> bool:
        return self.label is None and len(self.args) == 2


BUILTIN_ARITY = {
    "pi": 0,
    **dict.fromkeys(("exp", "log", "sin", "cos", "atan", "Abs", "factorial"), 1),
    **dict.fromkeys(("Min", "Max", "tail"), 2),
}


class Builtin(Expr):
    """A function with a fixed meaning. factorial(x) is Γ(x + 1); tail(law, x) is P(X > x)."""

    __slots__ = ()
    __match_args__ = ("label", "args")

    def __new__(cls, name: str, *args: Operand) -> Builtin:
        return cls.make(name, as_exprs(args))

    def _has_shape(self) -> bool:
        return BUILTIN_ARITY.get(self.label) == len(self.args)


class Signature(NamedTuple):
    """The name of a function, an abbreviation or a predicate, and how it is written.

    `roles` has a letter for each argument: `a` in brackets, `i` an index, `c` a class (an index
    that a single-class queue omits), `d` a discipline (a superscript, omitted when understood).
    In the optional patterns `tex` and `text`, `#s` stands for the indices and superscripts and
    `#1`, `#2` for the bracketed arguments. Names that begin with `q.` belong to the queue model.
    """

    name: str
    roles: str = ""
    integer: bool = False
    tex: str = ""
    text: str = ""
    meaning: str = ""


def takes(label: Any, count: int) -> bool:
    """Whether the label is the signature of a symbol with so many arguments."""
    sound = has_types(label, Signature, str, str, bool, str, str, str)
    return sound and len(label.roles) == count and set(label.roles) <= set("aicd")


class Call(Expr):
    """An unknown function, defined everywhere, at its arguments. With none it is a constant."""

    __slots__ = ()
    __match_args__ = ("label", "args")

    def _has_shape(self) -> bool:
        return takes(self.label, len(self.args))


class Named(Expr):
    """An abbreviation such as ρ_j: printed by its name and arguments, it means its `body`."""

    __slots__ = ()

    @property
    def body(self) -> Expr:
        return self.args[0]

    @property
    def arguments(self) -> tuple[Expr, ...]:
        return self.args[1:]

    def _has_shape(self) -> bool:
        return takes(self.label, len(self.args) - 1)

    def _strip(self) -> Term:
        return self.body.core


class Random(Expr):
    """The random variable with the law `args[0]`. It has a meaning only once `E` binds it.

    A law is an ordinary term: its value stands for a distribution on (0, ∞).
    """

    __slots__ = ()

    def __new__(cls, law: Expr) -> Random:
        return cls.make(None, (law,))

    @property
    def law(self) -> Expr:
        return self.args[0]

    def _has_shape(self) -> bool:
        return self.label is None and len(self.args) == 1


@dataclass(frozen=True)
class Function:
    """An unknown function or an abbreviation, awaiting its arguments: `T[j](u, x)`."""

    signature: Signature
    definition: Any = None  # for an abbreviation, a callable from the arguments to the body
    given: tuple[Expr, ...] = ()

    def __call__(self, *args: Operand) -> Any:
        given = self.given + as_exprs(args)
        missing = len(self.signature.roles) - len(given)
        if missing > 0 and args:
            return Function(self.signature, self.definition, given)
        if missing:
            count = len(self.signature.roles)
            raise MalformedTerm(f"{self.signature.name} takes {count} arguments")
        if self.definition is None:
            return Call.make(self.signature, given)
        return Named.make(self.signature, (as_expr(self.definition(*given)), *given))

    def __getitem__(self, index: Operand) -> Any:
        return self(index)


ZERO: Expr = Number(0)
ONE: Expr = Number(1)
oo: Expr = Infinity.make(1, ())
pi: Expr = Builtin("pi")
