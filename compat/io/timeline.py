"""Settle a study's calendar from the times of its cases and the options."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from compat.core.arrays import Bools, Ints
from compat.core.files import FileError
from compat.core.messages import option
from compat.io.options import TimeOptions
from compat.io.table.coded_column import look_up
from compat.io.table.dates import APRIL, DateError, DateOrder, Dates, Weeks, read_dates
from compat.io.table.periods import Length, Periods
from compat.io.table.spacing import cut_study, own_periods
from compat.io.table.times import Times, is_undated

_DAYS_AGO = {"today": 0, "yesterday": 1}


@dataclass(frozen=True)
class Timeline:
    """The calendar of a study, and how the times of its cases were read."""

    times: Times
    dates: Dates
    """One for each distinct time."""
    own: Periods
    """The periods that those dates stand for."""
    calendar: Periods
    order: DateOrder | None
    """The order of day, month and year that the options give, if any."""
    weeks: Weeks | None
    """The numbering of weeks, if the options, the heading or a week 53 settle it."""
    first_month: int

    def read(self, times: Times) -> Dates:
        """Return the dates of another column, read so as to fit those of the cases."""
        if times.cells is self.times.cells:
            return self.dates
        is_weekly = self.dates.precisions == {"week"} and times.unit != "month"
        return times.read(
            self.order or (self.dates.order if times.source == self.times.source else None),
            unit="week" if is_weekly else times.unit,
            near=self.dates,
            weeks="mmwr" if times.says_mmwr and not self.weeks else self.weeks,
            first_month=self.first_month,
        )

    def periods_of(self, times: Times) -> Ints:
        """Return each row's period, or -1 if the row is not wholly within the study."""
        dates, calendar = self.read(times), self.calendar
        index = calendar.index(dates.first)
        inside = (dates.first >= calendar.first) & (dates.last <= calendar.last)
        if (split := inside & (calendar.index(dates.last) != index)).any():
            cell, own = times.cells.values[split.argmax()], own_periods(dates)
            if (own.index(dates.first) != own.index(dates.last)).any():
                raise FileError(
                    times.place(split[times.cells.codes]),
                    f": {cell!r} overlaps other times, so cases would count twice. Keep times "
                    "that do not overlap, as in ",
                    option(where=f"{times.heading}={_disjoint_cells(times, dates)}"),
                    ".",
                )
            raise FileError(
                times.place(split[times.cells.codes]),
                f": {cell!r} lies in more than one {calendar.noun}. Give ",
                option(period=str(own.length)),
                ", or exact dates.",
            )
        periods = np.where(inside, index, -1).astype(np.int32)
        if np.array_equal(periods, np.arange(len(periods))):
            return times.cells.codes  # The times come in order, one for each period.
        return look_up(periods, times.cells.codes)

    def outside(self, times: Times, margin: int = 0) -> Bools:
        """Return the rows that surely lie outside the study, and ``margin`` periods before it."""
        dated, found = _readable_rows(times), np.zeros(len(times.rows), dtype=bool)
        first = self.calendar.first
        if margin:
            first = int(self.own.start_of(self.own.index(np.array(first)) - margin))
        with suppress(FileError):  # The stage that needs these dates names the fault.
            if dated.any() and (dates := self.read(own := times.subset(dated))):
                beyond = (dates.last < first) | (dates.first > self.calendar.last)
                found[dated] = beyond[own.cells.codes]
        return found


def study_window(times: Times, options: TimeOptions) -> Timeline | None:
    """Return a first timeline, before the rows are cleaned, if the options bound the study."""
    if options.start is None and options.end is None and options.last is None:
        return None
    with suppress(FileError):  # The final timeline names the fault.
        return read_timeline(times.subset(_readable_rows(times)), options)
    return None


def read_timeline(times: Times, options: TimeOptions) -> Timeline:
    """Return the calendar for rows that all have a time."""
    length = None if options.period is None else Length.parse(options.period)
    weeks: Weeks | None = options.weeks or ("mmwr" if times.says_mmwr else None)
    first_month = APRIL
    if len(times.rows):
        dates, weeks = read_cases_dates(times, options)
        if "financial year" in dates.precisions and options.start is not None:
            first_month = date.fromordinal(_bound("start", options, dates, weeks, APRIL)).month
            first_month = APRIL if str(options.start).isdigit() else first_month
            dates = times.read(unit=times.unit, first_month=first_month)
        own = own_periods(
            dates,
            shared=not options.count_rows and _are_shared(times),
            closing=times.are_closing,
            weekly=times.unit == "week",
            weeks=weeks,
        )
        first, last = int(dates.first.min()), int(dates.last.max())
    else:
        dates = _dates_of_end(times, options, weeks)
        first = last = int(dates.last[0])
        own = own_periods(dates)
    if options.start is not None:
        first = _bound("start", options, dates, weeks, first_month)
    if options.end is not None:
        last = _bound("end", options, dates, weeks, first_month)
    calendar = cut_study(
        own,
        (last if options.last else first, last),
        length or own.length,
        has_start=options.start is not None,
        count_back=options.count_back or bool(options.last and not options.weeks),
        weeks=weeks,
    )
    if options.last:
        index = calendar.index(np.array(calendar.last)) + 1 - int(options.last)
        calendar = replace(calendar, first=int(calendar.start_of(index)))
    return Timeline(times, dates, own, calendar, options.date_order, weeks, first_month)


def read_cases_dates(times: Times, options: TimeOptions) -> tuple[Dates, Weeks | None]:
    """Return the dates of the cases, and the numbering of weeks if anything settles it."""
    asked = options.period and Length.parse(options.period).unit
    # Months may be counted in quarters, so that period does not say what 2019-01 means.
    unit = times.unit or (None if asked == "quarter" else asked)
    if unit == "year" and asked == "week":
        unit = asked
    weeks: Weeks | None = options.weeks or ("mmwr" if times.says_mmwr else None)
    try:
        return times.read(options.date_order, unit=unit, weeks=weeks), weeks
    except FileError:
        if weeks is None:  # Only MMWR's calendar may have the year's week 53.
            with suppress(FileError):
                return times.read(options.date_order, unit=unit, weeks="mmwr"), "mmwr"
        raise


def _are_shared(times: Times) -> bool:
    """Return whether every time has several rows."""
    codes, size = times.cells.codes, len(times.cells.values)
    return any(np.bincount(own, minlength=size).min() > 1 for own in (codes[: 2 * size], codes))


def _readable_rows(times: Times) -> Bools:
    """Return the rows whose time is neither missing nor a word such as "Total"."""
    return times.cells.where(lambda cell: not is_undated(cell) and re.search(r"\d", str(cell)))


def _disjoint_cells(times: Times, dates: Dates) -> str:
    kept, reached = [], -1
    for i in np.argsort(dates.last, kind="stable").tolist():
        if dates.first[i] > reached:
            kept.append(str(times.cells.values[i]))
            reached = dates.last[i]
    return ",".join(kept)


def _as_cell(bound: object) -> object:
    days = _DAYS_AGO.get(str(bound).lower())
    return bound if days is None else date.today() - timedelta(days)


def _dates_of_end(times: Times, options: TimeOptions, weeks: Weeks | None) -> Dates:
    """Return the study's end, which stands for the dates of a file that has none."""
    if options.end is None or (options.start is None and not options.last):
        raise FileError(
            f"{times.source} has no dated rows, so it does not show when the study was. Give ",
            option(start="2024-01-01", end="2024-03-31"),
            ", with the study's dates.",
        )
    try:
        return read_dates([_as_cell(options.end)], options.date_order, weeks=weeks or "iso")
    except DateError as error:
        raise FileError(option("end"), ": ", error.args[0]) from None


def _bound(
    name: str, options: TimeOptions, dates: Dates, weeks: Weeks | None, first_month: int
) -> int:
    """Return the first day of ``start`` or the last day of ``end``."""
    value = options.start if name == "start" else options.end
    try:
        own = read_dates(
            [_as_cell(value)],
            options.date_order or dates.order,
            near=dates,
            unit="week" if dates.precisions == {"week"} else None,
            weeks=weeks or "iso",
            first_month=first_month,
        )
    except DateError as error:
        raise FileError(option(name), ": ", error.args[0]) from None
    if own.are_numbers != dates.are_numbers:
        kind = "a number" if dates.are_numbers else "a date such as 2024-03-31"
        raise FileError(
            option(name), f" must be {kind}, as the times in the file are, not {value!r}."
        )
    return int(own.first[0] if name == "start" else own.last[0])
