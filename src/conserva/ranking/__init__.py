"""The mean response time under a rank, derived from the one cited theorem. Not trusted.

Start with `response.py`. `highest.py` finds the highest rank that is ahead of a job, and
`levels.py` the service that other jobs get below it. They propose ages; the kernel checks them.
"""
