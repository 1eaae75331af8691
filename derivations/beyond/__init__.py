"""Results that the four papers suggest but do not derive."""

from conserva.derive import Paper, Section
from conserva.queueing.references import AYESTA_2007, GUPTA, TAKACS

from . import busy_period, conserving, monotone, random_times, second_moments, transforms
from .concordance import CONCORDANCE

PAPER = Paper(
    "beyond",
    "What the papers do not derive",
    (AYESTA_2007, GUPTA, TAKACS),
    "The known response times of six disciplines are put into Ayesta's conservation law, and each "
    "integral is evaluated for general service. Two pairs of cited formulas for the second moment "
    "of the wait are checked against each other, one of them for randomly assigned priority (RAP). "
    "The moments of the FCFS wait and of the busy period are derived from their transforms.",
    (
        Section(
            "Disciplines that obey the unifying law",
            conserving,
            "Ayesta's law says that the left side of each statement below is the mean work, for "
            "any work-conserving discipline. Here the law is not used: each left side is worked "
            "out from the discipline's own response time. The bracket is the factor beside F̄(x).",
        ),
        Section(
            "Disciplines that favour short jobs",
            monotone,
            "Ayesta's Proposition 1 compares a discipline π₂ that favours short jobs with any "
            "non-anticipating discipline π₁. Here three disciplines take the place of π₂.",
        ),
        Section("Second moments of the wait", second_moments),
        Section(
            "Any random time",
            random_times,
            "Here Y is any positive random time, and F_Y is its distribution function.",
        ),
        Section("Moments from transforms", transforms),
        Section("The transform of the busy period", busy_period),
    ),
    symbols=(
        ("under_Delta", r"\delta=#1"),
        ("Delta", r"\text{the }#1\text{ discipline}"),
        ("Impolite", r"\mathrm{imp}"),
    ),
    order=5,
    concordance=CONCORDANCE,
)
