"""Quantities of a claim file against one parameter, for `conserva plot`. It proves nothing.

`quantities.py` reads what is to be drawn, `values.py` evaluates it at a point, `curves.py` chooses
the points, and `picture.py` draws them.
"""
