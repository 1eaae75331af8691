"""The named disciplines: what choosing one assumes, and which of its formulas are known.

    delta = DISCIPLINES["Delta"]
    q = Queue(1).under(delta.term(d))
    assumed = delta.hypotheses(q, d)
    known = delta.knows(Quantity("E[W]", order=2), q, exponential=True)

`known.term` is then E[W²] in the model, `known.hypotheses` are assumed from there on, and
`known.lemmas` give its formula. Whatever is wrong or not known raises a ConservaError.
"""

from conserva.queueing.disciplines.catalogue import (
    BLIND_MEAN,
    CONSERVATION_OF_MEANS,
    CONSERVATION_OF_WAITS,
    DISCIPLINES,
    MEAN_WORK,
)
from conserva.queueing.disciplines.quantities import (
    Discipline,
    Kind,
    Knowledge,
    Quantity,
    Source,
    Weighted,
    lemma_named,
)

__all__ = [
    "BLIND_MEAN",
    "CONSERVATION_OF_MEANS",
    "CONSERVATION_OF_WAITS",
    "DISCIPLINES",
    "MEAN_WORK",
    "Discipline",
    "Kind",
    "Knowledge",
    "Quantity",
    "Source",
    "Weighted",
    "lemma_named",
]
