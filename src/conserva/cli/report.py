"""`conserva report`: typeset each paper or file as LaTeX, PDF and HTML."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import click

from conserva.cli import output
from conserva.cli.options import file_names, targets_argument
from conserva.cli.typesetting import (
    detail_option,
    gather,
    notation_option,
    templates_option,
    with_detail,
)
from conserva.errors import ConservaError, InputError
from conserva.support.files import write_atomically

if TYPE_CHECKING:
    from conserva.authoring.derivation import Paper
    from conserva.printing.latex.notation import Notation
    from conserva.reading import Document
    from conserva.records import Fact, Result
    from conserva.rendering.contents import Evidence, Material
    from conserva.rendering.figures import Figure
    from conserva.rendering.formats.templating import Templates
    from conserva.rendering.report import Report

FORMATS = ("tex", "html", "pdf")


@click.command()
@targets_argument()
@click.option(
    "--out",
    default="reports",
    show_default=True,
    metavar="DIR",
    shell_complete=file_names,
    help="Where to write.",
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(FORMATS),
    multiple=True,
    help="May be repeated. By default tex and html, and pdf if TeX is installed.",
)
@detail_option
@templates_option
@notation_option
@click.option(
    "--simulation/--no-simulation",
    default=True,
    help="Whether to hold the cited facts against simulation, which takes some seconds.",
)
def report(
    targets: tuple[str, ...],
    out: str,
    formats: tuple[str, ...],
    detail: str,
    templates: str | None,
    notation: str | None,
    simulation: bool,
) -> None:
    """Write one report for each paper or file; with no TARGET, for the whole library."""
    from conserva.printing.latex.notation import Notation
    from conserva.rendering.formats import pdf
    from conserva.rendering.formats.templating import Templates
    from conserva.rendering.report import compose
    from conserva.rendering.vetting import vet

    folder, filler = Path(out), Templates(templates)
    chosen = Notation.load(notation) if notation else None
    wanted = {*(formats or FORMATS)}
    lacks_tex = "pdf" in wanted and not pdf.has_tex()
    if "pdf" in wanted:
        wanted = wanted | {"tex"} if not lacks_tex else wanted - {"pdf"} | {"tex"}
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write to {out}: it is not a directory")
    manuscripts = _manuscripts(targets) if formats in ((), ("html",)) else {}
    links = [r for each in manuscripts.values() for r in _mark_up(each, folder, filler, chosen)]
    targets = tuple(target for target in targets if target not in manuscripts)
    if manuscripts and not targets:
        sys.exit(output.exit_status(links))
    materials = gather(targets)
    _require_own_files(materials, folder, targets)
    vet(chosen, materials)
    if detail == "full" or "html" in wanted:
        materials = with_detail(materials, in_full=detail == "full")
    evidence = _evidence(materials) if simulation else {}
    folder.mkdir(parents=True, exist_ok=True)
    for material in materials:
        composed = compose(_completed(material, evidence), chosen)
        for path in _write(composed, folder, wanted, filler):
            click.echo(path)
    if lacks_tex and formats:
        raise ConservaError(pdf.HOW_TO_GET_TEX)
    if lacks_tex:
        click.echo(pdf.HOW_TO_GET_TEX, err=True)
    results = [result for material in materials for result in material.results]
    for result in results:
        if not result.succeeded:
            click.echo(output.heading(result), err=True)
    sys.exit(output.exit_status([*results, *links]))


def _manuscripts(targets: Sequence[str]) -> dict[str, Document]:
    """Those that have no annotations. Each gets a page of its own displays."""
    from conserva.checking.targets import MANUSCRIPTS
    from conserva.reading import read

    documents = {each: read(each) for each in targets if each.lower().endswith(MANUSCRIPTS)}
    return {target: document for target, document in documents.items() if document.is_refereed}


def _mark_up(
    document: Document, folder: Path, filler: Templates, notation: Notation | None
) -> list[Result]:
    from conserva.checking import DEFAULT_TIMEOUT
    from conserva.checking.documents import judged
    from conserva.printing.latex.notation import Notation
    from conserva.rendering.marked_up import marked_up

    output.print_warnings([document])
    links = list(judged(document, DEFAULT_TIMEOUT, narrate=True))
    page = marked_up(document.file, links)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{Path(document.file).stem}.html"
    write_atomically(path, filler.html("manuscript.html", notation or Notation(), page=page))
    click.echo(path)
    return [result for _, result in links if not result.is_premise]


def _require_own_files(materials: Sequence[Material], folder: Path, targets: Sequence[str]) -> None:
    keys = [material.paper.key for material in materials]
    for key in keys:
        path = folder / f"{key}.tex"
        if keys.count(key) > 1:
            raise InputError(f"two targets would both be written to {path}; report them apart")
        if path.exists() and any(Path(t).exists() and path.samefile(t) for t in targets):
            raise InputError(f"the report would replace {path}; choose another --out")


def _evidence(materials: Sequence[Material]) -> dict[Fact, Evidence]:
    """For each fact, as each report cuts it down to the clauses that it uses."""
    from conserva.queueing.facts import FACTS
    from conserva.rendering.contents import Evidence
    from conserva.simulation import agreement_table

    facts = dict.fromkeys(f for material in materials for f in material.facts if f.id in FACTS)
    own = (fact for material in materials for fact in material.facts if fact.is_users)
    rows = {fact: Evidence(fact.id, "the user's own fact") for fact in own}
    with output.progress("Simulating", len(facts)) as advance:
        for fact in facts:
            (outcome,) = agreement_table([fact])
            if outcome.comparisons:
                worst = outcome.worst
                numbers = (worst.op, worst.lhs, worst.rhs, worst.margin, outcome.jobs)
                rows[fact] = Evidence(fact.id, outcome.finding, outcome.part, *numbers)
            else:
                rows[fact] = Evidence(fact.id, outcome.reason)
            advance()
    return rows


def _completed(material: Material, evidence: Mapping[Fact, Evidence]) -> Material:
    from conserva.checking import witness

    proved = [each for each in material.results if each.verdict in ("proved", "conditional")]
    found = {each.id: witness(each) for each in proved if each.hypotheses}
    # A figure is drawn from proved statements, and may use any of them.
    figures = _figures(material.paper) if all(r.succeeded for r in material.results) else ()
    rows = [evidence[fact] for fact in material.facts if fact in evidence]
    return replace(material, figures=figures, witnesses=found, evidence=rows)


def _figures(paper: Paper) -> Sequence[Figure]:
    if not paper.figures or not paper.sections:
        return ()
    package = paper.sections[0].module.__package__
    try:
        return import_module(f"{package}.{paper.figures}" if package else paper.figures).FIGURES
    except (ImportError, AttributeError) as error:
        raise InputError(f"the figures of {paper.key} cannot be loaded: {error}") from None


def _write(
    report: Report, folder: Path, formats: Collection[str], filler: Templates
) -> Iterator[Path]:
    from conserva.rendering.formats import pdf

    def written(name: str, content: str | bytes) -> Path:
        write_atomically(folder / name, content)
        return folder / name

    if "html" in formats:
        yield written(
            f"{report.key}.html", filler.html("report.html", report.notation, report=report)
        )
    if "tex" in formats:
        tex = filler.latex("report.tex", report=report)
        figures = {plate.file: plate.figure.render("pdf") for plate in report.figures}
        for name, content in figures.items():
            written(name, content)
        yield (source := written(f"{report.key}.tex", tex))
        if "pdf" in formats:
            yield written(f"{report.key}.pdf", pdf.typeset(str(source), tex, figures).pdf)
