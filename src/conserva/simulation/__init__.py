"""A seeded simulator of the single-server queue, to hold formulas against. It proves nothing."""

from conserva.simulation.agreement import (
    CLOSE_JOBS,
    SURVEY_JOBS,
    agreement_table,
    fact_subjects,
    hold,
)
from conserva.simulation.records import Comparison, Outcome, Subject

__all__ = [
    "CLOSE_JOBS",
    "SURVEY_JOBS",
    "Comparison",
    "Outcome",
    "Subject",
    "agreement_table",
    "fact_subjects",
    "hold",
]
