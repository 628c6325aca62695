"""Times and censuses as SaTScan's files mean them. A day is its ordinal; generic time is itself."""

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.messages import InputWarning, warn
from compat.io.layouts.satscan_rows import Rows

Precision = Literal["year", "month", "day", "generic"]
PRECISIONS: tuple[Precision, ...] = ("year", "month", "day", "generic")
"""From the coarsest to the finest."""

_DATE = re.compile(r"(\d{1,4})(?:[-/.*](\d{1,4})(?:[-/.*](\d{1,4}))?)?", re.ASCII)
_WHOLE = re.compile(r"[-+]?\d{1,9}", re.ASCII)
_FIRST_YEAR = 1000


class Time(NamedTuple):
    """The first and the last day of a year, month or day, or twice a generic time."""

    first: int
    last: int
    precision: Precision


@dataclass(frozen=True)
class StudyPeriod:
    """The study's first and last day, which settle the century of a year with two digits."""

    first: int
    last: int
    generic: bool

    def read_time(self, text: str) -> Time | None:
        """Return a case's time. A short year lies in the century that puts it within the study."""
        if self.generic:
            return read_generic(text)
        early, late = (read_date(text, _century(day)) for day in (self.first, self.last))
        return late if early and early.last < self.first else early or late

    def read_census(self, text: str) -> Time | None:
        """Return a census's time. A short year lies in the century in which the study starts."""
        if text.lower() == "unspecified":
            return Time(self.first, self.first, "generic" if self.generic else "day")
        return read_generic(text) if self.generic else read_date(text, _century(self.first))

    def spell(self, day: int, precision: Precision = "day") -> str:
        """Return a day as SaTScan writes it, such as ``2020/3/17``, ``2020/3`` or ``2020``."""
        if self.generic:
            return str(day)
        parts = date.fromordinal(day).timetuple()[: PRECISIONS.index(precision) + 1]
        return "/".join(map(str, parts[:3]))

    def __str__(self) -> str:
        return f"{self.spell(self.first)} to {self.spell(self.last)}"


def read_generic(text: str) -> Time | None:
    """Return a time that is a whole number of some unit."""
    return Time(int(text), int(text), "generic") if _WHOLE.fullmatch(text) else None


def read_date(text: str, century: int = 2000) -> Time | None:
    """Return a year, month or day. The year comes first or, if it has four digits, last."""
    if not (found := _DATE.fullmatch(text)):
        return None
    parts = [part for part in found.groups() if part]
    if len(parts[-1]) == 4:
        parts.insert(0, parts.pop())
    year, *rest = map(int, parts)
    year += century * (len(parts[0]) < 3)
    if year >= _FIRST_YEAR:
        with suppress(ValueError):
            month = rest[0] if rest else 12
            day = rest[1] if rest[1:] else calendar.monthrange(year, month)[1]
            first, last = date(year, *[*rest, 1, 1][:2]), date(year, month, day)
            return Time(first.toordinal(), last.toordinal(), PRECISIONS[len(rest)])
    return None


def read_times(rows: Rows, position: int, study: StudyPeriod, census: bool = False) -> list[Time]:
    """Return the time of each distinct cell of a field."""
    cells = rows.labels(position, "time")
    times = list(map(study.read_census if census else study.read_time, cells.values))
    if None in times:
        bad = np.array([time is None for time in times])[cells.codes]
        kind = "a whole number" if study.generic else "a date such as 2010/06/26 or 06/26/2010"
        rows.refuse(bad, f"the time {cells[bad.argmax()][:40]!r} is not {kind}.")
    return [time for time in times if time]


class Censuses(NamedTuple):
    """The population is linear between ``days``, and constant outside them.

    ``owners`` has the census that holds at the start of each of those days, and ``of_row`` each
    row's census. A region or stratum that a census leaves out has no people then.
    """

    days: Ints
    owners: Ints
    of_row: Ints

    @classmethod
    def read(cls, rows: Rows, position: int, study: StudyPeriod) -> "Censuses":
        """Date a year's census 1 July, and a month's the 15th. A day's holds for all that day."""
        times = read_times(rows, position, study, census=True)
        starts, census = np.unique(list(map(_census_day, times)), return_inverse=True)
        exact = np.unique(census[[time.precision == "day" for time in times]])
        exact = exact[~np.isin(starts[exact] + 1, starts)]
        days = np.append(starts, starts[exact] + 1)
        owners, order = np.append(np.arange(len(starts)), exact), np.argsort(days)
        if len(starts) > 1 and not study.generic:
            _warn_of_century(rows, position, study)
        return cls(days[order], owners[order], census[rows.field(position).codes])

    @property
    def number(self) -> int:
        """The number of distinct censuses."""
        return int(self.owners.max()) + 1

    def weigh(self, edges: Ints) -> Floats:
        """Return, for each census and period, the days for which that census's count stands."""
        cuts = np.union1d(edges, self.days[(self.days > edges[0]) & (self.days < edges[-1])])
        # Between two cuts the population is linear, so its mean is its value at their middle.
        position = np.interp((cuts[:-1] + cuts[1:]) / 2, self.days, np.arange(len(self.days)))
        period, lengths = np.searchsorted(edges, cuts[:-1], side="right") - 1, np.diff(cuts)
        weights = np.zeros((self.number, len(edges) - 1))
        for side, share in ((np.floor, 1 - position % 1), (np.ceil, position % 1)):
            np.add.at(weights, (self.owners[side(position).astype(int)], period), share * lengths)
        return weights


def _census_day(time: Time) -> int:
    if time.precision == "year":
        return date.fromordinal(time.first).replace(month=7).toordinal()
    return time.first + 14 * (time.precision == "month")


def _century(day: int) -> int:
    return date.fromordinal(day).year // 100 * 100


def _warn_of_century(rows: Rows, position: int, study: StudyPeriod) -> None:
    for text in rows.field(position).values:
        time = None if re.search(r"\d{4}", text) else study.read_census(text)
        if time and max(study.first - time.last, time.first - study.last) > 50 * 365:
            year = study.spell(time.first, "year")
            warn(
                f"{rows.source}: the census of {text!r} is dated {year}, as in SaTScan, which is "
                "far from the study. Write the years with four digits.",
                InputWarning,
            )
            return
