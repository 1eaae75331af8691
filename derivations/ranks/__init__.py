"""Disciplines that serve the job of least rank, in the M/G/1 queue with general service."""

from conserva.derive import Paper, Section
from conserva.queueing.references import SOAP

from . import by_age, by_class, by_size, conserving

PAPER = Paper(
    "ranks",
    "Response times from a rank",
    (SOAP,),
    "A rank is a function of a job's size, age and class, and the server works on the job of least "
    "rank. One cited theorem gives the mean response time under every such discipline. From it "
    "follow the formulas for SRPT, PSJF, SJF, LRPT, FB and both kinds of priority, those for "
    "multilevel disciplines, and that for the product of size and remaining size.",
    (
        Section(
            "Ranks by size",
            by_size,
            "Each proof has the same course. It finds what a job of size y is served below a level "
            "r: ν until its rank first reaches r, ω until it first exceeds r, and in s the squares "
            "of all its intervals of service at or below r. The loads of ν and ω and the rate of s "
            "are then taken at the highest rank that the tagged job has ahead of it.",
        ),
        Section(
            "Ranks by age",
            by_age,
            "A rank that is still rising when the job reaches the age u is approached and not "
            "attained, and the level just below it, written r−, takes its place.",
        ),
        Section("Ranks by class", by_class),
        Section("Conservation", conserving),
    ),
    order=7,
)
