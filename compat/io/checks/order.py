"""Find periods that are out of order, as dates are once they have been sorted as text."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from compat.core.arrays import Ints
from compat.io.table.dates import DateError, DateOrder, read_dates

_ORDERS: tuple[DateOrder | None, ...] = (None, "dmy", "mdy")


def find_misplaced_period(labels: Sequence[object]) -> int | None:
    """Return a period that is earlier than the one before it, however the labels are read."""
    names = list(map(str, labels))
    readings = _read_as_dates(names)
    # Week 52 before week 1, or December before January, is wrong only if the alphabet put it there.
    if not readings and names == sorted(names):
        readings = _read_as_numbers(names) or _read_as_dates([f"{name} 2000" for name in names])
    falls = [np.flatnonzero(np.diff(times) < 0) for times in readings]
    return int(falls[0][0]) + 1 if falls and all(map(len, falls)) else None


def _read_as_dates(names: Sequence[str]) -> list[Ints]:
    readings = []
    for order in _ORDERS:
        with suppress(DateError):
            dates = read_dates(names, order)
            if dates.are_numbers:
                break
            readings.append(dates.first)
            if (np.diff(dates.first) >= 0).all():
                break
    return readings


def _read_as_numbers(names: Sequence[str]) -> list[Ints]:
    """Return the ranks of names that differ only in their numbers, such as week 2 and week 10."""
    if len({re.sub(r"\d+", "0", name) for name in names}) > 1:
        return []
    numbers = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    ranks = {own: rank for rank, own in enumerate(sorted(set(numbers)))}
    return [np.array([ranks[own] for own in numbers])]
