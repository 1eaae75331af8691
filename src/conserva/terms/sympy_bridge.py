"""Terms as SymPy objects, and back. Importing this module imports SymPy, which is slow."""

from conserva.terms.sympy_export import symbols_of, to_sympy
from conserva.terms.sympy_import import assumptions_of, from_sympy

__all__ = ["assumptions_of", "from_sympy", "symbols_of", "to_sympy"]
