"""The formulas that are derived for random ranks agree with simulation.

Thresholds, levels, sizes and atoms come from the same few numbers, so that ties are the rule.
"""

from random import Random

from effort import HUNT

import conserva
from conserva.reading import read
from conserva.simulation import hold, problem_subjects

RANKS, JOBS = round(30 * HUNT), 48_000
STEPS = ("1/2", "1", "3/2")
LAWS = (  # each has the mean 1
    "Deterministic(1)",
    "TwoPoint(1/2, 1/2, 3/2)",
    "TwoPoint(2/3, 1/2, 2)",
    "Exponential(1)",
    "Uniform(1/2, 3/2)",
    "Erlang(2, 2)",
)
RISING, FALLING = ("a", "a - x", "a - 1", "a - x/2"), ("x - a", "1 - a", "x - a/2")
FLAT, PRODUCTS = ("0", "1/2", "1", "x", "-x"), ("x*(x - a)", "a/x", "a^2", "a*(2 - a)")


def piece(rng):
    return rng.choice(rng.choice([RISING, FALLING, FLAT]))


def two_pieces(rng):
    """Only a hunt has time to derive a formula for two pieces that both move."""
    return rng.sample([piece(rng), piece(rng) if HUNT > 1 else rng.choice(STEPS)], 2)


def threshold(rng):
    condition = f"{rng.choice('aax')} {rng.choice(['<', '<='])} {rng.choice(STEPS)}"
    return "(x, a) = Piecewise(({1}, {0}), ({2}, otherwise))".format(condition, *two_pieces(rng))


def plateau(rng):
    level = piece(rng) if HUNT > 1 else rng.choice(STEPS)
    return f"(x, a) = {rng.choice(['Min', 'Max'])}({rng.choice(['a', 'x', 'x - a'])}, {level})"


def corner(rng):
    return f"(x, a) = {rng.choice(['', '-'])}Abs(a - {rng.choice([*STEPS, 'x/2'])})"


def checkpoint(rng):
    age = rng.choice([*STEPS[:2], "0", "x/2"])
    rest = piece(rng) if HUNT > 1 else rng.choice(["0", "1", "x"])
    return f"(x, a) = Piecewise(({rng.choice('12')}, a = {age}), ({rest}, otherwise))"


def product(rng):
    return f"(x, a) = {rng.choice(PRODUCTS)}"


def by_class(rng):
    return "[j](x, a) = Piecewise(({}, j = 1), ({}, otherwise))".format(*two_pieces(rng))


def without_preemption(rng):
    rank = rng.choice(["(x, a) = Min(x, 1)", "(x, a) = Abs(x - 1)", "[j](x, a) = j*x"])
    return f"{rank}, non-preemptive"


KINDS = (threshold, plateau, checkpoint, product, by_class, without_preemption) * 2 + (corner,)


def claim_file(seed):
    rng = Random(seed)
    rank = KINDS[seed % len(KINDS)](rng)
    if rank.startswith("[j]"):
        lines = ["queue M/G/1, 2 classes", "let lambda[1] = 1/4", "let lambda[2] = 3/10"]
        lines += [f"service[{j}] {rng.choice(LAWS)}" for j in (1, 2)]
        time = f"T[{rng.choice('12')}]"
    else:
        # Against atoms, the root in the formula for this rank has no numerical value.
        law = rng.choice(LAWS[3:] if rank.endswith(PRODUCTS[0]) else LAWS)
        lines, time = ["queue M/G/1", "let lambda = 11/20", f"service {law}"], "T"
    sizes = [*STEPS, "7/4"]
    two, other = sorted(rng.sample(range(4), 2)), rng.choice([[1, 1], [0, 3], [1, 3]])
    points = [two[:1], two[1:]] if rng.random() < 0.7 else [two, other]
    asked = (f"compute {time}({', '.join(sizes[n] for n in point)})" for point in points)
    return "\n".join([*lines, f"discipline rank{rank}", *dict.fromkeys(asked), ""])


def findings(text, path):
    """For each line that computes: agrees, disagrees, refused, or what went wrong."""
    path.write_text(text)
    subjects = problem_subjects(read(str(path)))
    for result, subject in zip(conserva.check(text, timeout=300), subjects, strict=True):
        if result.value is None:
            is_refused = "does not have it there" in result.explanation
            yield "refused" if is_refused else f"{result.verdict}: {result.explanation}"
            continue
        # As in `simulate`, a miss is run again, afresh and for longer.
        runs = (hold([subject], JOBS * 4**seed, seed)[0].worst for seed in range(2))
        agrees = any(abs(run.lhs - result.value) <= run.margin < run.lhs / 8 for run in runs)
        yield "agrees" if agrees else f"disagrees: {result.statement}"


def test_thirty_random_ranks_agree_with_simulation(tmp_path):
    """A hunt goes on to further ranks, and meets some of them again under other laws."""
    compared = []
    for text in map(claim_file, range(3 * RANKS)):
        rank = text.partition("discipline")[2].splitlines()[0]
        if len(compared) < RANKS and (HUNT > 1 or rank not in compared):
            found = {*findings(text, tmp_path / "rank.claim")}
            assert found <= {"agrees", "refused"}, text
            compared += [rank] * ("agrees" in found)
    assert len(compared) == RANKS
