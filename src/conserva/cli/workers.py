"""Work on a pool of processes, none of which outlives the command."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from conserva.errors import ConservaError

T = TypeVar("T")
_POLL_SECONDS = 0.1
_finished: Any = None  # in a worker, the shared count of items


def spread(
    work: Callable[..., T], tasks: Sequence[tuple[Any, ...]], jobs: int, advance: Callable[[], None]
) -> list[T]:
    """`work(*task, advance)` for each task, in order. Workers' calls of `advance` arrive here."""
    finished, reported = multiprocessing.Value("i", 0), 0
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, initializer=_start, initargs=(finished,))
    try:
        with _interrupts_held():
            futures = [pool.submit(work, *task, _count) for task in tasks]
        pending = set(futures)
        while pending:
            pending = wait(pending, _POLL_SECONDS).not_done
            while reported < finished.get_obj().value:
                reported += 1
                advance()
        return [future.result() for future in futures]
    except BrokenProcessPool:
        raise ConservaError("a worker process was killed; try --jobs 1") from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A Ctrl-C waits until the workers have started, so that none of them dies of it noisily."""
    heard: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if heard:
        signal.raise_signal(signal.SIGINT)


def _start(finished: Any) -> None:
    global _finished
    _finished = finished
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command hears Ctrl-C, and ends its workers
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _count() -> None:
    with _finished.get_lock():
        _finished.value += 1
