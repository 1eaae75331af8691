"""Calculating with formulas in pieces, wherever their pieces meet.

A calculation runs in a `Region`, and stops at a comparison that the region leaves open. It is then
run again on each side of it (`cases.py`), or a range is cut there (`stretches.py`). Proofs wait
until the cases stand. Start with `region.py`; `evaluation.py` puts the parts together.
"""
