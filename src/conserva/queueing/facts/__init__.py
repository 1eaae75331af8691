"""The cited facts. Probability enters the proofs through these alone.

`FACTS` has them all, by id. They are slow to build, so `fact_named` loads no more than it needs.
"""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from conserva.records import Fact
from conserva.support.memory import memo
from conserva.terms import Formula

_SUBJECTS = (
    "conservation",
    "mean_values",
    "priority",
    "transforms",
    "blind",
    "preemptive",
    "size_based",
    "dps",
    "random_times",
    "ranks",
    "laws",
    "chains",
)
_MOST_USED = ("conservation", "mean_values", "size_based", "transforms")

if TYPE_CHECKING:
    FACTS: dict[str, Fact]


def _facts_of(subjects: tuple[str, ...]) -> Iterator[Fact]:
    for subject in subjects:
        found = vars(import_module(f"{__name__}.{subject}")).values()
        yield from [each for each in found if type(each) is Fact]


@cache
def _all_facts() -> dict[str, Fact]:
    return {fact.id: fact for fact in _facts_of(_SUBJECTS)}


def fact_named(id: str) -> Fact | None:
    facts = _facts_of(_MOST_USED + _SUBJECTS) if id.startswith("fact.") else ()
    return next((fact for fact in facts if fact.id == id), None)


def __getattr__(name: str) -> Any:
    if name == "FACTS":
        return _all_facts()
    if name in _SUBJECTS:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


@memo
def is_librarys(name: str, formula: Formula) -> bool:
    """Whether the library's fact of that id has the formula as a clause, or as a definition."""
    fact = fact_named(name)
    if fact is not None and any(each.formula.core is formula for each in fact.clauses):
        return True
    from conserva.queueing import ranks

    return name == ranks.DEFINITIONS and formula in ranks.definitions_in(formula)
