"""Cut a study's time into days, weeks, months or years."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np

from compat.core.arrays import Ints
from compat.io.table.dates import Dates, iso

Period: TypeAlias = Literal["day", "week", "month", "year"]
UNITS = get_args(Period)

_EPOCH = date(1970, 1, 1).toordinal()
_MONDAY = date(2024, 1, 1).toordinal()
_NUMPY_UNITS = {"month": "datetime64[M]", "year": "datetime64[Y]"}
_LABEL_LENGTHS = {"day": 10, "week": 10, "month": 7, "year": 4}


@dataclass(frozen=True)
class Periods:
    """The periods from ``first`` to ``last``, both included, which may cut the outer two short.

    Weeks begin on the weekday of ``week_start``. If times are ``numbered``, each is a period.
    """

    unit: Period
    first: int
    last: int
    week_start: int = _MONDAY
    numbered: bool = False

    def __len__(self) -> int:
        return int(self.index(np.array(self.last))) + 1

    def index(self, days: Ints) -> Ints:
        """Return the period of each day, counted from the study's first."""
        return self._count(days) - self._count(np.array(self.first))

    @cached_property
    def whole_edges(self) -> Ints:
        """The day on which each period begins in the calendar, and the day after the last."""
        counts = self._count(np.array(self.first)) + np.arange(len(self) + 1)
        if self.numbered or self.unit == "day":
            return counts
        if self.unit == "week":
            return 7 * counts + self.week_start
        return counts.astype(_NUMPY_UNITS[self.unit]).astype("datetime64[D]").astype(int) + _EPOCH

    @cached_property
    def edges(self) -> Ints:
        """``whole_edges``, within the study."""
        return np.clip(self.whole_edges, self.first, self.last + 1)

    def labels(self, closing: bool = False) -> list[str]:
        """Return the periods' names. A week goes by its first day or, if ``closing``, its last."""
        days = (self.edges[1:] - 1 if closing else self.edges[:-1]).tolist()
        return [
            self.spelled(day)[: None if self.numbered else _LABEL_LENGTHS[self.unit]]
            for day in days
        ]

    def spelled(self, day: int) -> str:
        """Return a day as ``start`` and ``end`` take it."""
        return str(day) if self.numbered else iso(int(day))

    def _count(self, days: Ints) -> Ints:
        if self.numbered or self.unit == "day":
            return days
        if self.unit == "week":
            return (days - self.week_start) // 7
        return (days - _EPOCH).astype("datetime64[D]").astype(_NUMPY_UNITS[self.unit]).astype(int)


def own_unit(dates: Dates) -> Period:
    """Return the shortest period that a column of dates can fill.

    A weekly, monthly or yearly table often names each of its periods by one day, such as the first.
    """
    if dates.precisions - {"day", "number"}:
        widest = {"year", "quarter"} & dates.precisions or len(dates.precisions - {"day"}) > 1
        return "year" if widest else "month" if "month" in dates.precisions else "week"
    days = np.unique(dates.first)
    if dates.are_numbers or len(days) < 2:
        return "day"
    here, after = ([date.fromordinal(day + step) for day in days.tolist()] for step in (0, 1))
    gap = np.diff(days).min()
    if gap <= 366 and len({(day.month, day.day) for day in here}) == 1:
        return "year"
    if gap <= 31 and (len({day.day for day in here}) == 1 or all(day.day == 1 for day in after)):
        return "month"
    return "week" if gap == 7 and len(set(days % 7)) == 1 else "day"


def periods_of(dates: Dates, unit: Period, start: int | None, end: int | None) -> Periods:
    """Return the periods of a study that by default covers just these dates."""
    first, last, own = int(dates.first.min()), int(dates.last.max()), own_unit(dates)
    week_start = first if own == "week" else _MONDAY if start is None else start
    first, last = first if start is None else start, last if end is None else end
    if first <= last and UNITS.index(own) <= UNITS.index(unit):
        # A table of whole weeks, months or years has no part of one.
        edges = Periods(own, first, last, week_start, dates.are_numbers).whole_edges
        first, last = int(edges[0]), int(edges[-1]) - 1
    return Periods(unit, first, last, week_start, dates.are_numbers)
