"""Whole claim files, each made from its seed alone, with no help from Conserva."""

from __future__ import annotations

from contextlib import suppress
from random import Random

from hunt.programs import (
    binders,
    birth_death,
    constructs,
    hypotheses,
    links,
    queue_constructs,
    queues,
    series,
    ties,
)
from hunt.programs.ranks import files as ranks

# Each family, and how many seeds in a hundred it gets.
SHARES = {
    binders.binders: 50,
    queues.systems: 8,
    queues.parameters: 12,
    queues.overloads: 2,
    queues.captures: 1,
    ties.ties: 4,
    links.links: 16,
    links.other_words: 2,
    links.quantifiers: 1,
    hypotheses.moments: 1,
    hypotheses.tails: 1,
    hypotheses.ranges: 1,
    hypotheses.densities: 1,
}
_ROTA = [family for family, share in SHARES.items() for _ in range(share)]
Random(0).shuffle(_ROTA)

# These have seeds of their own, so that every earlier seed keeps its file.
LATER_SEEDS = 1_000_000
LATER_FAMILIES = [
    constructs.constructs,
    constructs.inductions,
    constructs.seams,
    series.series,
    queue_constructs.chains,
]
CHAIN_SEEDS = 3_000_000
CHAIN_FAMILIES = [birth_death.several_chains, birth_death.bound_chains]
RANK_SEEDS = 2_000_000
FAMILIES = [*SHARES, *LATER_FAMILIES, *ranks.FAMILIES, *CHAIN_FAMILIES]


def has_a_rank(seed):
    return 0 <= seed - RANK_SEEDS < 1_000_000


def _family(seed):
    rota = _ROTA if seed < LATER_SEEDS else LATER_FAMILIES
    rota = CHAIN_FAMILIES if 0 <= seed - CHAIN_SEEDS < 1_000_000 else rota
    rota = ranks.FAMILIES if has_a_rank(seed) else rota
    return rota[seed % len(rota)]


def family_of(seed):
    return _family(seed).__name__


def generate(seed):
    """The program of a seed. A draw that has no certain value is drawn again."""
    rng = Random(seed)
    while True:
        with suppress(ArithmeticError):
            return _family(seed)(rng)
