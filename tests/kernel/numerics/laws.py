"""The few laws that a number may name."""

import math
from typing import NamedTuple

from conserva import terms as T


class Law(NamedTuple):
    atoms: dict
    density: object
    spread_above: object  # the mass above a positive point, atoms apart

    def tail(self, x):
        if x <= 0:
            return 1.0
        return self.spread_above(x) + sum(mass for at, mass in self.atoms.items() if at > x)


EXPONENTIAL, CERTAIN, TWO_POINT, UNIFORM, MIXED = map(T.Number, range(1, 6))
_LAWS = [
    Law({1.0: 0.5}, lambda x: math.exp(-x) / 2, lambda x: math.exp(-x) / 2),
    Law({}, lambda x: math.exp(-x), lambda x: math.exp(-x)),
    Law({1.0: 1.0}, None, lambda x: 0.0),
    Law({1.0: 0.5, 2.0: 0.5}, None, lambda x: 0.0),
    Law({}, lambda x: 0.5 * (x < 2), lambda x: max(0.0, 1 - x / 2)),
]


def law_named(number):
    return _LAWS[round(number) % len(_LAWS)]
