"""`conserva check`: settle the claims in claim files and manuscripts."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

import click

from conserva.cli.options import file_names, printing_options, timeout_option
from conserva.errors import TOO_LARGE, ConservaError
from conserva.support.recall import Recall

if TYPE_CHECKING:
    from conserva.cli.output import Entry, Form
    from conserva.cli.proofreading import Proofreader
    from conserva.reading import Document
    from conserva.records import Result
    from conserva.syntax.sources import Sources


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...", shell_complete=file_names)
@printing_options
@click.option("--watch", "-w", is_flag=True, help="Check again whenever a file is saved.")
@timeout_option
@click.option(
    "--certificate",
    metavar="FILE",
    shell_complete=file_names,
    help="Write the proofs for `conserva verify`.",
)
@click.option("--strict", is_flag=True, help="Read a manuscript as a claim file: assume nothing.")
def check(
    files: tuple[str, ...],
    form: Form,
    watch: bool,
    timeout: float,
    certificate: str | None,
    strict: bool,
) -> None:
    """Prove or refute the claims in each FILE: .claim, .tex, .md or .ipynb, or - for stdin."""
    for file in files * watch:
        if file == "-" or not os.path.isfile(file):
            raise click.UsageError(f"--watch needs files that are saved, and {file} is none")
    checker = _Checker(files, form, timeout, certificate, strict)
    with checker.ending:
        if not watch:
            sys.exit(checker.round())
        from conserva.cli import watching

        watching.watch(checker.surviving_round, checker.drawn_on)


@dataclass
class _Checker:
    files: tuple[str, ...]
    form: Form
    timeout: float
    certificate: str | None
    strict: bool
    sources: dict[str, Sources] = field(default_factory=dict)  # of each file, as it was last read
    recall: Recall = field(default_factory=Recall)
    ending: ExitStack = field(default_factory=ExitStack)

    def round(self) -> int:
        """Read the files, settle and print them, and give the exit status."""
        from conserva.cli.output import with_progress
        from conserva.reading import read
        from conserva.syntax.sources import Sources

        documents = []
        self.recall.begin_round()
        for file in self.files:
            self.sources[file] = Sources()
            documents.append(read(file, self.strict, self.sources[file], self.recall))
        self.form.warnings(documents)
        _protect(self.drawn_on(), self.certificate)
        proofs: list[str] = []
        for file, document in zip(self.files, documents, strict=True):
            entries = _setting_aside(proofs, self._settled(document))
            self.form.document(document, with_progress(entries, self.sources[file]))
        status = self.form.finish()
        if self.certificate is not None:
            _write_certificate(self.certificate, proofs)
        return status

    def _settled(self, document: Document) -> Iterator[tuple[Entry, str]]:
        """Where all of a round's results come from: each as it is printed, with its proof."""
        from conserva.cli.supervision import supervised

        if document.is_refereed:
            return (shown for _, shown in self._proofreader.judged(document))
        return supervised(document, self.timeout, partial(self._present, document.kind != "claim"))

    @cached_property
    def _proofreader(self) -> Proofreader[tuple[Entry, str]]:
        from conserva.cli.output import Json
        from conserva.cli.proofreading import Proofreader

        with_proofs = isinstance(self.form, Json) or self.certificate is not None
        present = partial(self._present, True)
        return self.ending.enter_context(
            Proofreader(self.recall, present, self.timeout, with_proofs)
        )

    def _present(self, is_link: bool, result: Result) -> tuple[Entry, str]:
        """The result as it is printed, and its own certificate if that is wanted."""
        from conserva.cli.output import Json, claim_entry, link_entry

        shown = (link_entry if is_link else claim_entry)(result, isinstance(self.form, Json))
        if self.certificate is None or result.is_premise or result.theorem is None:
            return shown, ""
        from conserva.kernel.certificate import dump

        return shown, dump([(result.id, result.theorem)])

    def surviving_round(self) -> None:
        try:
            self.round()
        except ConservaError as error:
            self.form.fault(error)
        except (MemoryError, RecursionError):
            self.form.fault(ConservaError(TOO_LARGE))

    def drawn_on(self) -> list[str]:
        """The files, and every place where one that they include was looked for."""
        return [*self.files, *(path for each in self.sources.values() for path in each.sought)]


def _protect(files: Iterable[str], certificate: str | None) -> None:
    if certificate and os.path.exists(certificate):
        for file in files:
            if file != "-" and os.path.exists(file) and os.path.samefile(file, certificate):
                raise click.UsageError(f"the certificate would overwrite {file}")


def _setting_aside(proofs: list[str], settled: Iterator[tuple[Entry, str]]) -> Iterator[Entry]:
    for entry, proof in settled:
        proofs.extend([proof] if proof else [])
        yield entry


def _write_certificate(file: str, proofs: list[str]) -> None:
    """Each proof was made in another process, so it is replayed here to be put with the rest."""
    from conserva.kernel.certificate import dump
    from conserva.kernel.certificate_reader import replay
    from conserva.support.files import write_atomically

    if not proofs:
        click.echo(f"nothing was proved, so {file} was not written", err=True)
        return
    write_atomically(file, dump(entry for proof in proofs for entry in replay(proof, file)))
