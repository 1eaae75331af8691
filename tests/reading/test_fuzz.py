"""Whatever the text, a reader gives problems or an InputError. CONSERVA_HUNT scales the count."""

import random
import re
from pathlib import Path

import pytest
from effort import HUNT

from conserva.errors import InputError
from conserva.reading import read_text

EXAMPLES = int(400 * HUNT)
SAMPLES = Path(__file__).with_name("samples")
CLAIMS = Path(__file__).parents[1] / "meaning" / "samples" / "claims.txt"
PIECE = re.compile(r"\\[A-Za-z]+|[A-Za-z]+|[0-9.]+|\s+|.")

CLAIM_PIECES = [
    *"()[]{}|,;:^*/+-=<>!'$_#\\\n\t\0λ²₁√∞ëx019",
    *("**", "E[", "Var[", "X", "W", "T", "T(x)", "f(x)", "rho[k]", "oo", "M", "1e9", "'+'", "j"),
    *("Integral(", "Sum(", "Limit(", "Derivative(", "(x, 0, oo)", "P(X > ", "_PS", "$x_j$", "e"),
    *("\nlet T[1](x) = ", "\nfind c: ", "\nservice[j] ", "\ndiscipline ", "\ninteger ", "\nqueue "),
]
COMMANDS = r"""\frac \over \sqrt \int \int_0^x \sum \sum_j \lim \lim_{x\to0^+} \partial
    \partial_x \bar
    \left( \right) \left. \right| \\ \quad \text \text{for} \mathrm \mathrm{d} \E \Var \infty \, :=
    \le \in \dots \begin{align} \end{align} \[ \] $$ \newcommand \def \let \input \langle \rangle
    _j ^2 ^{PS} |_{x=0} \frac{d}{dx} dF(x) \mid \log \min \implies \stackrel \rm \{ \}"""
LATEX_PIECES = [
    *"()[]{}|,;:^_/+-=<>!'$&%#\n dexEF01λ²\u0304",
    *COMMANDS.split(),
]


def mutated(text, pieces, rng):
    parts = PIECE.findall(text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(parts) + 1)
        inserted = rng.choices(pieces, k=rng.randint(0, 2)) or rng.choices(
            parts, k=rng.randint(0, 1)
        )
        parts[start : start + rng.choice([0, 0, 1, 1, 2, 5])] = inserted
    return "".join(parts)


def outcome(text, kind):
    try:
        problems = list(read_text(text, "fuzz", kind))
    except InputError as error:
        assert error.line >= 1 and str(error).startswith("fuzz:"), text
        return "refused"
    except Exception as error:
        pytest.fail(f"{error!r} on {text!r}")
    return "unread" if any(problem.kind == "unread" for problem in problems) else "read"


def test_claim_files():
    rng = random.Random(1)
    files = re.split(r"^---.*\n", CLAIMS.read_text("utf-8"), flags=re.M)[1:]
    texts = (mutated(rng.choice(files), CLAIM_PIECES, rng) for _ in range(EXAMPLES))
    assert {outcome(text, "claim") for text in texts} == {"read", "refused"}


@pytest.mark.parametrize("kind", ["tex", "md"])
def test_displays(kind):
    rng = random.Random(kind)
    formulas = (SAMPLES / "formulas.txt").read_text("utf-8").splitlines()
    comment = "% conserva: {}\n" if kind == "tex" else "<!-- conserva: {} -->\n"
    seen = set()
    for _ in range(EXAMPLES):
        context = comment.format(rng.choice(["queue M/M/1", "queue M/G/1, M classes", "integer k"]))
        displays = (
            mutated(each, LATEX_PIECES, rng) for each in rng.choices(formulas, k=rng.randint(1, 2))
        )
        seen.add(outcome(context + "".join(f"\\[{display}\\]\n" for display in displays), kind))
    assert {"read", "unread"} <= seen


def test_a_whole_manuscript():
    rng = random.Random(2)
    note = (SAMPLES / "priority-note.tex").read_text("utf-8")
    texts = (mutated(note, LATEX_PIECES, rng) for _ in range(EXAMPLES // 8))
    assert {"read", "unread"} <= {outcome(text, "tex") for text in texts}


def test_a_manuscript_without_annotations():
    rng = random.Random(3)
    notes = [path.read_text("utf-8") for path in sorted((SAMPLES / "unedited").glob("*.tex"))]
    texts = (mutated(rng.choice(notes), LATEX_PIECES, rng) for _ in range(EXAMPLES // 8))
    assert {"read", "unread"} <= {outcome(text, "tex") for text in texts}
