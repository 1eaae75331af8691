"""The meaning of terms, computed numerically and with no help from the kernel.

It is made for tame terms, whose poles, kinks and atoms lie at multiples of 1/2. Quantifiers are
sampled. What it cannot tell, it says: `truth` is then None.
"""

from kernel.numerics.arithmetic import _BUILTINS, Undefined, Unsure, _add, _every, _power, _some
from kernel.numerics.calculus import _derivative, _integral, _limit, _sum
from kernel.numerics.laws import CERTAIN, EXPONENTIAL, MIXED, TWO_POINT, UNIFORM
from kernel.numerics.meaning import FINE, SLOW_LIMITS, _forced, truth

# ruff: noqa: F401
