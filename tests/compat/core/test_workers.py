import io
import os
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from operator import add, truediv

import pytest

from compat.core import progress
from compat.core.workers import map_blocks


@pytest.mark.parametrize("cl", [None, 1, 5])
def test_results_keep_their_order_and_blocks_are_read_lazily(cl):
    read = []
    results = map_blocks(add, 100, (read.append(i) or i for i in range(1000)), cl)
    assert [next(results) for _ in range(3)] == [100, 101, 102]
    assert len(read) <= 2 + 2 * max(5, os.cpu_count())
    assert list(results) == list(range(103, 1100))


def test_a_failure_reaches_the_caller_and_spares_a_borrowed_pool():
    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(ZeroDivisionError):
            list(map_blocks(truediv, 1, [1, 0, 2], pool))
        assert list(map_blocks(truediv, 1, [1, 2], pool)) == [1, 0.5]


def test_processes_are_not_sent_the_shared_value_with_every_block():
    parcels = []

    class Watched(ProcessPoolExecutor):
        def submit(self, function, parcel, block):
            parcels.append(parcel is not None)
            return super().submit(function, parcel, block)

    with Watched(1, get_context("spawn")) as pool:
        assert list(map_blocks(add, 7, range(50), pool)) == list(range(7, 57))
    assert sum(parcels) == 1


@pytest.mark.parametrize("terminal", [True, False])
def test_long_work_shows_the_time_left_in_a_terminal_only(terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    list(map_blocks(add, 0, range(5), total=5))
    assert not screen.getvalue()
    monkeypatch.setattr(progress, "_DELAY_SECONDS", -1)
    list(map_blocks(add, 0, range(5), total=5))
    assert ("left" in screen.getvalue()) == terminal
