"""The owner of all that outlives a search: the memos of pure functions, and the table of terms.

Searches share these, so that a second claim is quicker than the first. Once they have grown past
an allowance, they are emptied before the next search begins.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any, TypeVar, overload

F = TypeVar("F", bound=Callable[..., Any])

_allowance = 100_000  # entries in all the memos; with its terms, each takes about 400 bytes
_memos: list[Any] = []
_sweepers: list[Callable[[], None]] = []


@overload
def memo(function: F, /) -> F: ...
@overload
def memo(*, most: int | None = None, typed: bool = False) -> Callable[[F], F]: ...
def memo(function: Any = None, /, *, most: int | None = None, typed: bool = False) -> Any:
    """`functools.cache` with a lifetime, for a function at the top of a module.

    Any answer may be forgotten and worked out again. `most` bounds it within one search too.
    """
    if function is None:
        return partial(memo, most=most, typed=typed)
    remembering = lru_cache(most, typed)(function)
    _memos.append(remembering)
    return remembering


if TYPE_CHECKING:
    lazy = cached_property
else:

    class lazy(cached_property):
        """A `cached_property` without the lock that makes it slow in Python 3.11."""

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value


def sweeper(function: Callable[[], None]) -> Callable[[], None]:
    """Have the function called each time that the memos have let go of their contents."""
    _sweepers.append(function)
    return function


def make_room() -> None:
    if sum(each.cache_info().currsize for each in _memos) > _allowance:
        forget()


def forget() -> None:
    for each in _memos:
        each.cache_clear()
    gc.collect()  # the contexts of a finished search refer to each other, and to their terms
    for sweep in _sweepers:
        sweep()


@contextmanager
def allowing(entries: int) -> Iterator[None]:
    global _allowance
    usual, _allowance = _allowance, entries
    try:
        yield
    finally:
        _allowance = usual
