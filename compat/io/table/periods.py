"""The calendar: periods of any number of days, weeks, months, quarters or years."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from compat.core.arrays import Ints
from compat.core.files import FileError
from compat.core.messages import option
from compat.io.table.dates import iso

Unit: TypeAlias = Literal["day", "week", "month", "quarter", "year"]

MONDAY = date(2024, 1, 1).toordinal()
_EPOCH = date(1970, 1, 1).toordinal()
_DAYS: dict[str, int] = {"day": 1, "week": 7}
_MONTHS: dict[str, int] = {"month": 1, "quarter": 3, "year": 12}
_MEAN_MONTH = 365.25 / 12
_OTHER_NAMES = {"fortnight": "2weeks", "halfyear": "6months", "semester": "6months"}


class Length(NamedTuple):
    """How long a period is: ``step`` times the ``unit``."""

    unit: Unit
    step: int = 1

    def __str__(self) -> str:
        return self.unit if self.step == 1 else f"{self.step}{self.unit}s"

    @property
    def days(self) -> int:
        """The length in days, or 0 if it is counted in months."""
        return _DAYS.get(self.unit, 0) * self.step

    @property
    def months(self) -> int:
        """The length in months, or 0 if it is counted in days."""
        return _MONTHS.get(self.unit, 0) * self.step

    @property
    def mean_days(self) -> float:
        return self.days or self.months * _MEAN_MONTH

    @staticmethod
    def of_days(days: int) -> "Length":
        return Length("day", days) if days % 7 else Length("week", days // 7)

    @staticmethod
    def of_months(months: int) -> "Length":
        if months == 3:
            return Length("quarter")
        return Length("month", months) if months % 12 else Length("year", months // 12)

    @staticmethod
    def parse(period: object) -> "Length":
        """Return the length in a text such as ``quarter`` or ``14days``."""
        text = re.sub(r"(?<=\w)[\s_-]", "", str(period).lower())
        found = re.fullmatch(
            r"([1-9]\d{0,4})?(day|week|month|quarter|year)s?", _OTHER_NAMES.get(text, text)
        )
        if not found:
            raise FileError(
                option("period"),
                " must be day, week, month, quarter or year, or a number of them such as 14days, "
                f"not {period!r}.",
            )
        return Length(found[2], int(found[1] or 1))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Periods:
    """The periods from ``first`` to ``last``, both included, which may cut the outer two short.

    Days are as ``date.toordinal`` counts them. If times are ``numbered``, each number is a day.
    """

    unit: Unit
    first: int
    last: int
    week_start: int = MONDAY
    """A day on which a period begins, if periods are counted in days or weeks."""
    numbered: bool = False
    step: int = 1
    month_start: int = _EPOCH
    """A day on which a period begins, if periods are counted in months, quarters or years."""
    style: Literal["", "financial", "stata"] = ""
    """Financial years are named like 2004/05. Stata's 52 weeks begin anew on each 1 January."""

    def __len__(self) -> int:
        return int(self.index(np.array(self.last))) + 1

    @property
    def length(self) -> Length:
        return Length("day" if self.numbered else self.unit, self.step)

    @property
    def noun(self) -> str:
        """What a period is called: ``week``, or ``14-day period``."""
        if self.numbered:
            return "period"
        return self.unit if self.step == 1 else f"{self.step}-{self.unit} period"

    def beginning_on(self, day: int) -> "Periods":
        """Return the calendar moved so that a period begins on this day."""
        return replace(self, week_start=day) if self.length.days else replace(self, month_start=day)

    def index(self, days: Ints) -> Ints:
        """Return the period of each day, counted from the study's first."""
        return self._count(days) - self._count(np.array(self.first))

    def start_of(self, periods: Ints) -> Ints:
        """Return the first day of periods by their index, which may lie outside the study."""
        counts = self._count(np.array(self.first)) + periods
        if self.style == "stata":
            return first_days(counts // 52 * 12) + counts % 52 * 7
        if self.length.days:
            return counts * self.length.days + self.week_start
        origin = month_index(np.array(self.month_start))
        months = origin + counts * self.length.months
        # As in pandas' offsets, a month that is too short for the day of the month ends early.
        days = first_days(months) + (self.month_start - first_days(origin))
        return np.minimum(days, first_days(months + 1) - 1)

    @cached_property
    def whole_edges(self) -> Ints:
        """The day on which each period begins in the calendar, and the day after the last."""
        return self.start_of(np.arange(len(self) + 1))

    @cached_property
    def edges(self) -> Ints:
        """``whole_edges``, within the study."""
        return np.clip(self.whole_edges, self.first, self.last + 1)

    def widened(self, first: int, last: int) -> "Periods":
        """Return the whole periods of this calendar that cover some days."""
        own = replace(self, first=first, last=last)
        start, stop = own.start_of(np.array([0, len(own)])).tolist()
        return replace(own, first=start, last=stop - 1)

    def divides(self, other: "Periods") -> bool:
        """Return whether each period of another calendar is made of whole periods of this one."""
        inner = other.edges[1:-1]
        return bool((self.start_of(self.index(inner)) == inner).all())

    def labels(self, closing: bool = False) -> list[str]:
        """Return the periods' names: by their first day, month or year or, if ``closing``, last."""
        days = (self.edges[1:] - 1 if closing else self.edges[:-1]).tolist()
        origin = date.fromordinal(self.month_start)
        if self.length.days or origin.day > 1:
            return list(map(self.spelled, days))
        dates = list(map(date.fromordinal, days))
        if self.style == "financial" and self.unit == "year":
            years = [day.year - (day.month < origin.month) for day in dates]
            return [f"{year}/{(year + 1) % 100:02}" for year in years]
        if self.unit == "quarter" and origin.month % 3 == 1:
            return [f"{day.year}-Q{(day.month + 2) // 3}" for day in dates]
        width = 4 if self.unit == "year" and origin.month == 1 else 7
        return [day.isoformat()[:width] for day in dates]

    def spelled(self, day: int) -> str:
        """Return a day as ``start`` and ``end`` take it."""
        return str(day) if self.numbered else iso(int(day))

    def _count(self, days: Ints) -> Ints:
        """Return each day's period, counted from a fixed period."""
        if self.style == "stata":
            years = month_index(days) // 12
            return years * 52 + np.minimum((days - first_days(years * 12)) // 7, 51)
        if self.length.days:
            return (days - self.week_start) // self.length.days
        months, origin = month_index(days), month_index(np.array(self.month_start))
        begins = first_days(months) + (self.month_start - first_days(origin))
        early = days < np.minimum(begins, first_days(months + 1) - 1)
        return (months - origin - early) // self.length.months


def month_index(days: Ints) -> Ints:
    """Return the month of each day, counted from January 1970."""
    return np.asarray(days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(int)


def first_days(months: Ints) -> Ints:
    """Return the first day of months that are counted from January 1970."""
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]").astype(int) + _EPOCH
