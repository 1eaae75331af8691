"""Doing a round of work again whenever a file that it drew on is saved."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from typing import NoReturn

import click

_PAUSE = 0.05  # seconds between two looks

Stamp = tuple[int, int, int] | None  # of a file that is there


def watch(work: Callable[[], object], files: Callable[[], Iterable[str]]) -> NoReturn:
    """`files` names those of the last round. One that is missing is watched until it appears."""
    while True:
        began, before = time.time_ns(), _stamps(files())
        _say("checking")
        work()
        # A save during the round counts, in a file that the round was the first to name too.
        seen = {
            file: before.get(file, stamp if stamp is None or stamp[0] < began else None)
            for file, stamp in _stamps(files()).items()
        }
        count = len({os.path.realpath(file) for file in seen if os.path.isfile(file)})
        _say(f"watching {count} file{'s' * (count != 1)}; Ctrl-C stops")
        while (now := _stamps(seen)) == seen:
            time.sleep(_PAUSE)
        while now != seen:  # until the editor has finished writing
            time.sleep(_PAUSE)
            seen, now = now, _stamps(now)
        click.echo(err=True)


def _stamps(files: Iterable[str]) -> dict[str, Stamp]:
    return {file: _stamp(file) for file in files}


def _stamp(file: str) -> Stamp:
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return (status.st_mtime_ns, status.st_size, status.st_ino) if os.path.isfile(file) else None


def _say(message: str) -> None:
    click.secho(f"[{time.strftime('%H:%M:%S')}] {message}", dim=True, err=True)
