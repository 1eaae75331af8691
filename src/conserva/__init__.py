"""Machine-checked derivations for queueing theory. See docs/python.md.

Each name is imported when it is first used, so that `import conserva` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from conserva.errors import ConservaError, InputError

if TYPE_CHECKING:
    from conserva.checking import check
    from conserva.laws import Law, law
    from conserva.library import prove
    from conserva.queueing.model import Queue
    from conserva.records import Result
    from conserva.special_cases import specialize

__version__ = "0.1.0"
__all__ = [
    "ConservaError",
    "InputError",
    "Law",
    "Queue",
    "Result",
    "check",
    "law",
    "prove",
    "specialize",
]

_HOMES = {
    "Law": "laws",
    "Queue": "queueing.model",
    "Result": "records",
    "check": "checking",
    "law": "laws",
    "prove": "library",
    "specialize": "special_cases",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
