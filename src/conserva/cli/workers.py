"""Work on a pool of processes, none of which outlives the command."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any, TypeVar

from conserva.errors import ConservaError

T = TypeVar("T")
_POLL_SECONDS = 0.1
_WAITING, _TAKEN, _DONE = range(3)
_states: Any = None  # in a worker, the shared state of each item


def as_done(
    work: Callable[[Sequence[str]], T], groups: Sequence[Sequence[str]], jobs: int
) -> Generator[tuple[int, T], None, None]:
    """Each group's place and the work on it, as soon as that is done. The largest go first."""
    places = sorted(range(len(groups)), key=lambda place: -len(groups[place]))
    with _running([partial(work, groups[place]) for place in places], jobs) as futures:
        for future in as_completed(futures):
            yield places[futures.index(future)], future.result()


def spread(
    work: Callable[[str], T],
    groups: Sequence[Sequence[str]],
    jobs: int,
    advance: Callable[[], None],
) -> list[T]:
    """The work on each item, in order. `advance` is called as each one is done.

    A group's items build on each other, so one worker goes through them, the largest group first.
    A worker that finds no group left helps with another's, from its far end.
    """
    places = count()
    numbered = [[(next(places), item) for item in group] for group in groups]
    states, reported = multiprocessing.Array("b", next(places)), 0
    numbered.sort(key=len, reverse=True)
    tasks = [*numbered, *(group[::-1] for group in numbered)]
    with _running([partial(_go_through, work, task) for task in tasks], jobs, states) as futures:
        pending = set(futures)
        while pending:
            pending = wait(pending, _POLL_SECONDS).not_done
            while reported < list(states.get_obj()).count(_DONE):
                reported += 1
                advance()
        outcomes = dict(outcome for future in futures for outcome in future.result())
        return [outcomes[place] for place in sorted(outcomes)]


@contextmanager
def _running(
    tasks: Sequence[Callable[[], T]], jobs: int, states: Any = None
) -> Iterator[list[Future[T]]]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, initializer=_start, initargs=(states,))
    try:
        with _interrupts_held():
            futures = [pool.submit(task) for task in tasks]
        yield futures
    except BrokenProcessPool:
        raise ConservaError("a worker process was killed; try --processes 1") from None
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


def _start(states: Any) -> None:
    global _states
    _states = states
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command hears Ctrl-C, and ends its workers
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _go_through(work: Callable[[str], T], items: Sequence[tuple[int, str]]) -> list[tuple[int, T]]:
    outcomes = []
    for place, item in items:
        with _states.get_lock():
            if _states[place] != _WAITING:
                continue
            _states[place] = _TAKEN
        outcomes.append((place, work(item)))
        _states[place] = _DONE
    return outcomes
