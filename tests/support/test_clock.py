"""The limit on time."""

import contextlib
import gc
import sys

import pytest

from conserva.support.clock import OutOfTime, within


def test_an_interruption_that_comes_back_as_another_error_is_still_a_timeout():
    def like_a_callback_from_c():
        try:
            while True:
                pass
        except OutOfTime:
            raise SystemError from None

    with pytest.raises(OutOfTime):
        within(0.01, like_a_callback_from_c)


def test_an_interruption_of_a_finalizer_is_repeated_in_silence(monkeypatch):
    class Lingering:
        def __del__(self):
            while True:
                pass

    def work():
        Lingering()
        while True:
            pass

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    with pytest.raises(OutOfTime):
        within(0.05, work)
    assert not reported
    assert sys.unraisablehook == reported.append


def test_an_interrupted_constructor_leaves_no_complaint(monkeypatch):
    class LikeAContextOfZ3:
        def __init__(self):
            while True:
                pass

        def __del__(self):
            assert self.owner

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    with contextlib.suppress(OutOfTime):
        within(0.01, LikeAContextOfZ3)
    gc.collect()
    assert not reported


def test_an_error_in_good_time_stays_what_it_is():
    with pytest.raises(ZeroDivisionError):
        within(600, lambda: 1 / 0)
