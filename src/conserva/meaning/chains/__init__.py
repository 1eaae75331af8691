"""Birth–death queues, as values.

What is asked of a chain is a *question*, a term that has the chain's parameters among its
arguments. So it keeps its chain under a later `queue`, and follows a parameter that is varied.
Before a problem is posed, each question gives way to the formula that the kernel has proved.

Read in this order: `chain.py`, `questions.py`, `formulas.py`, `stability.py`, `resolving.py`.
"""
