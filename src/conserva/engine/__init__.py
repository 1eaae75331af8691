"""Proof search. It is not trusted: whatever it finds, the kernel checks."""
