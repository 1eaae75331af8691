"""A limit on time that works in any thread, and leaves the process's signals alone."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from conserva.support.turns import exclusive

T = TypeVar("T")

_REMINDER = 0.25  # a finalizer or a callback may swallow the first interruption


class OutOfTime(BaseException):
    """Not an Exception, so that no handler on the way takes it for a failure of its own."""


@exclusive
def within(seconds: float | None, work: Callable[[], T]) -> T:
    """The result of the work, or OutOfTime. A call into C is interrupted when it returns.

    The clock starts when the turn does.
    """
    if seconds is None or seconds > threading.TIMEOUT_MAX:
        return work()
    worker, finished, lock = threading.get_ident(), threading.Event(), threading.Lock()
    rang = threading.Event()

    def watch() -> None:
        pause = seconds
        while not finished.wait(pause):
            with lock:
                if not finished.is_set():
                    rang.set()
                    _raise_in(worker, OutOfTime)
            pause = _REMINDER

    def report_others(swallowed: Any) -> None:
        # Once it has rung, an object whose constructor was cut short may fail in its finalizer.
        if not rang.is_set():
            report(swallowed)

    watcher, report = threading.Thread(target=watch, daemon=True), sys.unraisablehook
    try:
        sys.unraisablehook = report_others
        watcher.start()
        try:
            return work()
        except (OutOfTime, Exception):
            # C code that is interrupted in a callback, as FLINT's quadrature is, has its own error.
            if not rang.is_set():
                raise
        # The work's frames, and what they hold, have gone with its traceback.
        raise OutOfTime
    finally:
        while not finished.is_set():
            try:
                with lock:
                    sys.unraisablehook = report
                    finished.set()
                    if rang.is_set():
                        _raise_in(worker, None)
            except OutOfTime:
                continue


def _raise_in(thread: int, error: type[BaseException] | None) -> None:
    """None withdraws an exception that has not been delivered yet."""
    import ctypes

    pending = None if error is None else ctypes.py_object(error)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), pending)
