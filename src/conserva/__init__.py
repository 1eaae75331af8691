"""Machine-checked derivations for queueing theory."""

__version__ = "0.1.0"
