import random
import re
import shutil
import subprocess

import pytest
from printing.samples import (
    conservation_chain,
    mu1,
    p,
    q,
    random_expression,
    rational_chain,
    shortest_remaining_chain,
    x,
)

from conserva.printing.latex.escaping import escape_text
from conserva.printing.latex.formulas import to_latex
from conserva.printing.latex.line_breaking import NUMBER_WIDTH, Page
from conserva.printing.latex.widths import width_of
from conserva.terms import Eq, total

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def display(rows, numbered=False):
    name = ("equation" if len(rows) == 1 else "align") + ("" if numbered else "*")
    body = f"{rows[0].left} {rows[0].right}".strip()
    if len(rows) > 1:
        body = " \\notag \\\\\n".join(row.tex for row in rows)
    return f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"


def compiled(folder, body, document_class="{article}", width=345):
    """The log of a document that must compile."""
    (folder / "page.tex").write_text(
        rf"\documentclass{document_class}\usepackage{{amsmath,amssymb}}\allowdisplaybreaks"
        + (rf"\setlength\textwidth{{{width}pt}}" if "article" in document_class else "")
        + f"\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
    log = run.stdout.decode(errors="replace")
    assert run.returncode == 0, log[-1500:]
    return log


def test_a_short_formula_is_one_row():
    assert display(Page().formula(Eq(x, p))) == "\\begin{equation*}\nx = p\n\\end{equation*}"


def test_each_link_opens_a_row():
    rows = Page().chain(x, [("=", p), ("<=", mu1)])
    assert [(row.tex, row.link) for row in rows] == [("x &= p", 1), (r"&\le \mu_1", 2)]


def test_a_sum_breaks_between_its_terms_and_loses_none():
    long = total(k * (x + p) * (x - mu1) for k in range(2, 12))
    rows = Page(250).formula(long)
    assert len(rows) > 1
    assert all(row.right.startswith(r"\quad +") for row in rows[1:])
    assert "".join(row.right for row in rows).replace(r"\quad", "") == to_latex(long)


def test_a_wide_fraction_becomes_a_product_or_a_slash():
    tex = display(Page(250).chain(*rational_chain()))
    assert r"\frac{1}{\mu_1 - p}" in tex
    assert r"\Big/" in tex


@needs_tex
@pytest.mark.parametrize(
    ("document_class", "width", "size"),
    [("{IEEEtran}", 252, 10), ("{article}", 345, 10), ("[12pt]{article}", 450, 12)],
)
def test_nothing_overflows(tmp_path, document_class, width, size):
    if "IEEE" in document_class and subprocess.call(["kpsewhich", "IEEEtran.cls"]):
        pytest.skip("IEEEtran is not installed")
    page, rng = Page(width, size), random.Random(width)
    chains = [conservation_chain(), shortest_remaining_chain(), rational_chain()]
    chains.append((x, [("=", 7**120 * x / 3**150)]))
    chains += [(random_expression(rng, 2), [("=", random_expression(rng, 5))]) for _ in range(40)]
    hypotheses = [q.exponential(), q.continuous_density(), q.smooth_in_size(), q.non_preemptive()]
    displays = [display(page.formula(each.formula)) for each in hypotheses]
    displays += [display(page.chain(*chain, NUMBER_WIDTH), numbered=True) for chain in chains[:9]]
    displays += [display(page.chain(*chain)) for chain in chains[9:]]
    log = compiled(tmp_path, "\nNext,\n".join(displays), document_class, width)
    assert not re.findall(r"Overfull \\hbox.*", log)


@needs_tex
def test_widths_are_close_to_those_of_tex(tmp_path):
    rng = random.Random(1)
    formulas = [to_latex(random_expression(rng, 3)) for _ in range(150)]
    boxes = [rf"\setbox0\hbox{{$\displaystyle {f}$}}\typeout{{W=\the\wd0}}" for f in formulas]
    measured = map(float, re.findall(r"W=([\d.]+)pt", compiled(tmp_path, "\n".join(boxes))))
    for formula, real in zip(formulas, measured, strict=True):
        assert 0.985 * real <= width_of(formula) <= 1.15 * real + 8, formula


@needs_tex
def test_any_text_compiles(tmp_path):
    codes = [*range(0x2300), 0xE000, 0x4E2D, 0x1F600]
    lines = [escape_text(f"{chr(code)} T{chr(code)}") for code in codes]
    assert "Output written" in compiled(tmp_path, "\n".join(lines))
