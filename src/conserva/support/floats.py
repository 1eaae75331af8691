"""The built-in functions of the terms, by name, in floating point."""

import math
from collections.abc import Callable

FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("exp", "log", "sin", "cos", "atan")},
    "pi": lambda: math.pi,
    "Abs": abs,
    "Min": min,
    "Max": max,
    "factorial": lambda x: math.gamma(x + 1),
}
