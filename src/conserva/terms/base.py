"""The tree that every expression and formula is made of.

Terms never evaluate: x/x stays x/x, and a formula keeps the order in which it was typed. They
are interned, so `is` compares them. A bound variable is a position and not a name, so that
substitution cannot capture it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from sys import getrefcount
from typing import Any, ClassVar, NoReturn, Self, TypeVar
from zlib import crc32

from conserva.errors import MalformedTerm
from conserva.support import conversions
from conserva.support.memory import memo, sweeper
from conserva.support.turns import briefly, deeply

_interned: dict[tuple[type, Hashable, tuple[Term, ...]], Any] = {}
_NO_VARIABLES: frozenset[Any] = frozenset()
_ITSELF = object()  # for a core, since a term that referred to itself would never look unused
fill = object.__setattr__  # for a term that is still being made


class Term:
    """A node: its class, a `label` of plain data, and its `args`."""

    __slots__ = ("_core", "args", "digest", "free", "label", "loose")

    scoped: ClassVar[int] = 0  # how many leading args lie under this node's binder

    label: Any
    args: tuple[Any, ...]
    free: frozenset[Any]  # the free variables
    loose: int  # how many binders above this node its bound variables reach
    digest: int  # the same in every run, so that orderings and proofs repeat
    _core: Any

    @classmethod
    def make(cls, label: Hashable, args: tuple[Term, ...]) -> Self:
        key = (cls, label, args)
        if (term := _interned.get(key)) is not None:
            return term
        with briefly:
            term = _interned.get(key)
            if term is None:
                term = object.__new__(cls)
                _set_label(term, label)
                _set_args(term, args)
                _set_core(term, None)
                if type(args) is not tuple or not term._well_formed():
                    raise MalformedTerm(f"{cls.__name__} cannot be built from these parts")
                term._summarize()
                term = _interned.setdefault(key, term)
        return term

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a term cannot be changed")

    __delattr__ = __setattr__

    def _well_formed(self) -> bool:
        """Labels are checked by exact type: the table of terms takes True, 1 and 1.0 as one key."""
        return False

    def _summarize(self) -> None:
        free, loose = _NO_VARIABLES, 0
        digests = [_digest(type(self).__name__, self.label)]
        for position, arg in enumerate(self.args):
            if not arg.free <= free:
                free = arg.free if free <= arg.free else free | arg.free
            if arg.loose > loose:
                loose = max(loose, arg.loose - (self.binds if position < self.scoped else 0))
            digests.append(arg.digest)
        _set_free(self, free)
        _set_loose(self, loose)
        _set_digest(self, hash(tuple(digests)))

    @property
    def binds(self) -> int:
        """How many variables this node binds."""
        return 0

    @property
    def core(self) -> Any:
        """What the term means: without abbreviations, names of bound variables, `>` and `>=`."""
        core = self._core
        if core is _ITSELF:
            return self
        if core is None:
            core = self._strip()
            _set_core(self, _ITSELF if core is self else core)
        return core

    def _strip(self) -> Term:
        for arg in self.args:
            if arg._core is not _ITSELF:
                return self.with_args(tuple([arg.core for arg in self.args]))
        return self

    def with_args(self, args: tuple[Term, ...]) -> Self:
        return self if args == self.args else self.make(self.label, args)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.make, (self.label, self.args)

    def __repr__(self) -> str:
        return deeply(conversions.to_text, self)

    def _sympy_(self) -> Any:
        return deeply(conversions.to_sympy, self)


T = TypeVar("T", bound=Term)

# Quicker than `fill`, where every term passes.
_set_core, _set_args, _set_digest, _set_free, _set_label, _set_loose = (
    vars(Term)[slot].__set__ for slot in Term.__slots__
)


@sweeper
def _free_unused() -> None:
    """Drop the terms that nothing but the table refers to, so that no twin can ever meet one.

    A term is newer than its parts, so one pass from the newest frees whole trees. Variables stay:
    each is in its own `free`, through which it can be reached without being referred to.
    """
    probe = {None: object()}
    table_alone = getrefcount(probe[None])
    with briefly:
        keys = list(_interned)
        while keys:
            key = keys.pop()
            if getrefcount(_interned[key]) == table_alone:
                # Another thread may have looked it up just now, which it does without the lock.
                probe[None] = _interned.pop(key)
                if getrefcount(probe[None]) != table_alone:
                    _interned[key] = probe[None]
                probe[None] = None


@memo
def _digest(kind: str, label: Any) -> int:
    """Normal forms are ordered by this, so saved certificates depend on it."""
    if kind == "Number":
        label = f"{label.numerator:x}/{label.denominator:x}"
    return crc32(f"{kind}:{getattr(label, 'name', label)}".encode(errors="replace"))


def has_types(label: Any, container: Any, *kinds: type) -> bool:
    return type(label) is container and tuple(map(type, label)) == kinds


def subterms(term: Term) -> Iterator[Term]:
    """Each distinct subterm once, outermost first. Those under a binder may be loose."""
    seen, pending = set(), [term]
    while pending:
        part = pending.pop()
        if part not in seen:
            seen.add(part)
            yield part
            pending += part.args[::-1]


def transform(term: T, change: Callable[[Any], Term | None]) -> T:
    """Replace the outermost subterms for which `change` gives a term."""
    done: dict[Term, Term] = {}

    def visit(part: Term) -> Any:
        if part not in done:
            changed = change(part)
            if changed is None:
                changed = part.with_args(tuple([visit(arg) for arg in part.args]))
            done[part] = changed
        return done[part]

    return visit(term)
