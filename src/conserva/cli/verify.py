"""`conserva verify`: replay a certificate, and say what it proves."""

import sys

import click

from conserva.cli.options import file_names
from conserva.errors import InputError, Refused


@click.command()
@click.argument("file", shell_complete=file_names)
def verify(file: str) -> None:
    """Replay the certificate FILE through the kernel, with no search."""
    from conserva.cli.verify_report import describe
    from conserva.kernel.certificate_reader import MAX_BYTES, replay

    name = "<stdin>" if file == "-" else file
    try:
        entries = replay(_read(file, name, MAX_BYTES), name)
    except (InputError, Refused) as error:
        click.echo(str(error), err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
    reports = [describe(*entry) for entry in entries]
    for report in reports:
        click.echo(report.text + "\n")
    verified = sum(report.holds for report in reports)
    on_trust = sum(report.holds and report.has_users_facts for report in reports)
    proviso = f", {on_trust} of them on the user's own facts" if on_trust else ""
    click.echo(f"{verified} of {len(reports)} verified{proviso}")
    sys.exit(0 if verified == len(reports) else 1)


def _read(file: str, name: str, limit: int) -> str:
    try:
        with click.open_file(file, "rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", name) from None
    if len(data) > limit:
        raise InputError(f"cannot read the certificate: it is larger than {limit >> 20} MiB", name)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        before = error.object[: error.start]
        line, column = before.count(b"\n") + 1, len(before) - before.rfind(b"\n")
        raise InputError("a certificate is UTF-8 text", name, line, column) from None
