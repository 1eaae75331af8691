"""The works that facts and derivations cite."""

from conserva.engine.records import Reference

AYESTA_2005 = Reference(
    "ayesta2005",
    ("U. Ayesta",),
    "A unifying conservation law for single server queues",
    "CWI, Report PNA-E0508",
    2005,
    kind="techreport",
)
AYESTA_2007 = Reference(
    "ayesta2007",
    ("U. Ayesta",),
    "A unifying conservation law for single-server queues",
    "Journal of Applied Probability",
    2007,
    "44(4)",
    "1078–1087",
)
BACCELLI_BREMAUD = Reference(
    "baccelli2003",
    ("F. Baccelli", "P. Brémaud"),
    "Elements of Queueing Theory",
    "Springer",
    2003,
    kind="book",
)
ODONOVAN = Reference(
    "odonovan1974",
    ("T. M. O'Donovan",),
    "Distribution of attained service and residual service in general queueing systems",
    "Operations Research",
    1974,
    "22",
    "570–575",
)
WOLFF = Reference(
    "wolff1989",
    ("R. W. Wolff",),
    "Stochastic Modeling and the Theory of Queues",
    "Prentice-Hall",
    1989,
    kind="book",
)
