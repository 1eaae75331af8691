"""The only maker of theorems. It checks steps and never searches for them."""

from conserva.kernel import rules
from conserva.kernel.theorem import (
    Rule,
    Theorem,
    assume,
    cite,
    discharge,
    generalize,
    infer,
    label,
    unfold,
)

__all__ = [
    "Rule",
    "Theorem",
    "assume",
    "cite",
    "discharge",
    "generalize",
    "infer",
    "label",
    "rules",
    "unfold",
]
