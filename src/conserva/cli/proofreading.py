"""Judging a manuscript's links on several cores, and after an edit only those that it has changed.

A link holds all that its verdict depends on, so verdicts are kept by link. But the premises of a
link depend on the verdicts before it. So one pass goes through the manuscript in order, and gives
the results. Scouts run ahead of it on guessed verdicts, and what they judge is of use if that pass
comes to pose the very same link.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import traceback
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, groupby, takewhile
from multiprocessing.connection import Connection, Pipe, wait
from typing import TYPE_CHECKING, Generic, NoReturn, Self, TypeVar

from conserva.checking import documents, links
from conserva.cli.supervision import cause_of_death, confine, set_alarm
from conserva.records import Result
from conserva.records.problems import Link, Problem, Standing
from conserva.support.recall import Recall
from conserva.support.turns import in_turn

if TYPE_CHECKING:
    from conserva.reading import Document

T = TypeVar("T")

MOST_WORKERS = 4
PATIENCE = 8  # the links that a pass judges before it sends scouts
SHORTEST_STRETCH = 8  # of links that are worth a scout


class Proofreader(Generic[T]):
    """Lives from one check of some manuscripts to the next. Read them with the same `recall`.

    A proof is replayed when it comes from a worker, so it is dropped unless `with_proofs`.
    """

    def __init__(
        self,
        recall: Recall,
        present: Callable[[Result], T],
        timeout: float | None,
        with_proofs: bool = False,
        narrate: bool = False,
    ) -> None:
        self._recall = recall
        self._present, self._timeout = present, timeout
        self._with_proofs, self._narrate = with_proofs, narrate
        self._workers: list[_Worker] = []
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._most_scouts = min(cores or 1, MOST_WORKERS) - 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while self._workers:
            self._workers.pop().end()

    def judged(self, document: Document) -> Iterator[tuple[Problem, T]]:
        """Each problem of a manuscript without annotations, with its result as it is presented."""
        scouts, waits = _Scouts(document, self._recall.get, self._most_scouts), count()
        for position, problem in enumerate(document):
            if (link := problem.link) is None:
                yield problem, self._recall(self._unread, problem)
                continue
            if (result := self._recall.get(link)) is None:
                ahead = partial(scouts.wanted, position) if next(waits) >= PATIENCE else tuple
                result = self._awaited(link, ahead)
            document.solved(problem, documents.answer_to(problem, result))
            yield problem, self._presented(problem, result)

    def _unread(self, problem: Problem) -> T:
        return self._present(documents.unsettled(problem))

    def _presented(self, problem: Problem, result: Result) -> T:
        assert problem.place_of is not None
        places = [problem.place, *(problem.place_of(each.formula) for each in result.premises)]
        key = (problem.link, problem.id, problem.lost, *places)
        if (shown := self._recall.get(key)) is None:
            self._recall.keep(key, shown := in_turn(self._present, links.placed(problem, result)))
        return shown

    def _awaited(self, link: Link, ahead: Callable[[], Iterable[Link]]) -> Result:
        if not hasattr(os, "fork"):
            self._recall.keep(link, self._settled(link))
        while (result := self._recall.get(link)) is None:
            self._hand_out(link)
            for each in ahead():
                self._hand_out(each)
            ready = wait([each.connection for each in self._workers if each.link is not None])
            for worker in [each for each in self._workers if each.connection in ready]:
                self._hear(worker)
        return result

    def _hand_out(self, link: Link) -> None:
        """To an idle worker, unless one has it already."""
        idle = [each for each in self._workers if each.link is None]
        if any(each.link == link for each in self._workers):
            return
        if not idle and len(self._workers) <= self._most_scouts:
            idle.append(_Worker.start(self._settled, self._timeout))
            self._workers += idle
        for worker in idle[:1]:
            worker.link = link
            with suppress(OSError):  # its death is heard next
                worker.connection.send_bytes(in_turn(pickle.dumps, link))

    def _hear(self, worker: _Worker) -> None:
        link, worker.link = worker.link, None
        assert link is not None
        try:
            answer = in_turn(pickle.loads, worker.connection.recv_bytes())
        except (EOFError, OSError):
            self._workers.remove(worker)
            answer = links.undecided(link, cause_of_death(worker.end(), self._timeout))
        if isinstance(answer, BaseException):
            raise answer
        self._recall.keep(link, answer)

    def _settled(self, link: Link) -> Result:
        result = documents.settle_link(link, self._timeout, self._narrate)
        return result if self._with_proofs else replace(result, theorem=None)


@dataclass
class _Scout:
    start: int
    links: Iterator[Link]
    link: Link | None = None  # that it waits for


class _Scouts:
    """Each takes the later half of the longest stretch of links that nobody has come to."""

    def __init__(
        self, document: Document, known: Callable[[Link], Result | None], most: int
    ) -> None:
        self._document, self._known, self._most = document, known, most
        self._scouts: list[_Scout] = []

    def wanted(self, position: int) -> Iterator[Link]:
        """The links that they wait for, while the pass in order is at this position."""
        self._scouts = [each for each in self._scouts if each.start > position]
        if len(self._scouts) < self._most:
            self._send(position)
        for scout in list(self._scouts):
            if scout.link is None or self._known(scout.link):
                scout.link = next(scout.links, None)
            if scout.link is None:
                self._scouts.remove(scout)
            else:
                yield scout.link

    def _send(self, position: int) -> None:
        starts = sorted([position, *(each.start for each in self._scouts)])
        waiting = (n for n, _ in self._unjudged() if n > position)
        stretches = (list(run) for _, run in groupby(waiting, partial(bisect, starts)))
        longest = max(stretches, key=len, default=[])
        if later := longest[len(longest) // 2 :] * (len(longest) >= 2 * SHORTEST_STRETCH):
            within = takewhile(lambda each: each[0] <= later[-1], self._unjudged())
            self._scouts.append(_Scout(later[0], (link for n, link in within if n >= later[0])))
        else:
            self._most = len(self._scouts)

    def _unjudged(self) -> Iterator[tuple[int, Link]]:
        """One that is still unjudged when the next is asked for is given its likely verdict."""
        document = copy(self._document)
        for position, problem in enumerate(document):
            if (link := problem.link) is not None:
                if not self._known(link):
                    yield position, link
                result = self._known(link)
                likely: Standing = "proved" if link.role == "step" else "premise"
                document.solved(problem, documents.answer_to(problem, result) if result else likely)


@dataclass
class _Worker:
    """A process that may die without taking the rest with it, as `supervision.py` explains."""

    process: int
    connection: Connection
    link: Link | None = None

    @classmethod
    def start(cls, settle: Callable[[Link], Result], timeout: float | None) -> _Worker:
        ours, theirs = Pipe()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        parent, process = os.getpid(), os.fork()
        if not process:
            ours.close()
            _serve(theirs, settle, timeout, parent)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        theirs.close()
        return cls(process, ours)

    def end(self) -> int:
        """Give the status with which it has ended."""
        os.kill(self.process, signal.SIGKILL)
        self.connection.close()
        return os.waitpid(self.process, 0)[1]


def _serve(
    connection: Connection, settle: Callable[[Link], Result], timeout: float | None, parent: int
) -> NoReturn:
    try:
        confine(parent)
        gc.freeze()  # what it has inherited is not its to collect
        while True:
            link = in_turn(pickle.loads, connection.recv_bytes())
            set_alarm(timeout)
            answer = settle(link)
            signal.setitimer(signal.ITIMER_REAL, 0)
            connection.send_bytes(in_turn(pickle.dumps, answer))
    except (MemoryError, RecursionError, EOFError):
        pass
    except Exception as error:
        error.add_note("".join(traceback.format_tb(error.__traceback__)))
        connection.send(error)
    finally:
        os._exit(1)
