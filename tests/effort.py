"""How much is tried: a seeded sample by default, and everything with CONSERVA_HUNT > 1."""

import os
import random

HUNT = float(os.environ.get("CONSERVA_HUNT", "1"))


def sampled(items, count, seed):
    """So many of the items, in their order; in a hunt, all of them."""
    items = list(items)
    if HUNT > 1 or len(items) <= count:
        return items
    return [items[n] for n in sorted(random.Random(seed).sample(range(len(items)), count))]
