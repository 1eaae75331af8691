"""The tests have their process to themselves, as a command has."""

import gc

import pytest

from conserva.support import memory


@pytest.fixture(autouse=True, scope="session")
def sharing_work():
    """Terms and theorems serve later tests too, so they are kept, and seldom searched."""
    gc.set_threshold(100_000, 50, 50)
    with memory.allowing(1_000_000):
        yield
    gc.freeze()
