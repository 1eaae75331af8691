"""A seeded simulator of the queues, to hold formulas against. It proves nothing.

Start with `agreement.py`; the runs themselves are made in `sampling/`.
"""

from conserva.simulation.agreement import CLOSE_JOBS, SURVEY_JOBS, agreement_table, hold
from conserva.simulation.records import Comparison, Outcome, Subject
from conserva.simulation.subjects import fact_subjects, problem_subjects, result_subject

__all__ = [
    "CLOSE_JOBS",
    "SURVEY_JOBS",
    "Comparison",
    "Outcome",
    "Subject",
    "agreement_table",
    "fact_subjects",
    "hold",
    "problem_subjects",
    "result_subject",
]
