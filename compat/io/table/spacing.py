"""Recognise the periods that a column of dates stands for, and cut a study into longer ones."""

from dataclasses import replace

import numpy as np

from compat.core.arrays import Ints
from compat.io.table.dates import Dates, Weeks
from compat.io.table.periods import MONDAY, Length, Periods, first_days, month_index

_LEAST_ODDS = 10_000
"""The odds against chance at which scattered dates count as regularly spaced."""


def own_periods(
    dates: Dates,
    *,
    shared: bool = False,
    closing: bool = False,
    weekly: bool = False,
    weeks: Weeks | None = None,
) -> Periods:
    """Return the shortest periods that a column of dates can fill.

    A table often names each of its periods by one day: the first or, if ``closing``, the last.
    ``shared`` says that each date has several rows, as in a table of regions by periods, and
    ``weekly`` that the heading speaks of weeks. ``weeks`` fixes the day on which weeks begin.
    """
    days = np.unique(dates.first)
    daily = Periods("day", int(days[0]), int(dates.last.max()), numbered=dates.are_numbers)
    if dates.are_numbers:
        found = replace(daily, step=_spacing(days, shared)).beginning_on(daily.first)
    elif dates.precisions - {"day", "week"}:
        found = _from_months(dates, daily, shared, closing)
    elif "week" in dates.precisions:
        starts = np.unique(dates.first[dates.last > dates.first])
        step = _spacing(starts // 7, shared) if dates.precisions == {"week"} else 1
        found = replace(daily, unit="week", step=step).beginning_on(int(starts[0]))
    else:
        found = _from_monthly_days(days, daily, shared, closing) or _from_days(
            days, daily, shared, closing, weekly, weeks
        )
    return found.widened(daily.first, daily.last)


def cut_study(
    own: Periods,
    span: tuple[int, int],
    length: Length,
    *,
    has_start: bool = False,
    count_back: bool = False,
    weeks: Weeks | None = None,
) -> Periods:
    """Return periods of some length over a span of days, for a file whose periods are ``own``."""
    first, last = span
    if own.numbered:
        length = Length("day", length.step)
    if first <= last and own.length.mean_days <= length.mean_days:
        # A table of whole weeks, months or years has no part of one.
        own = own.widened(first, last)
        first, last = own.first, own.last
        if (own.length.days, own.length.months) == (length.days, length.months):
            return replace(own, unit=length.unit, step=length.step)
    calendar = Periods(length.unit, first, last, numbered=own.numbered, step=length.step)
    if count_back:
        return calendar.beginning_on(last + 1)
    if length.days:
        if length.unit == "day" or own.length.days > 1 or (has_start and not weeks):
            return calendar.beginning_on(first)
        return calendar.beginning_on(first - (first - _week_start(weeks)) % 7)
    month = month_index(np.array(first))
    is_shifted = own.length.months > 1 and month % min(own.length.months, 12) != 0
    if is_shifted or (has_start and length.step > 1) or (12 % length.months and length.months % 12):
        style = own.style if own.style == "financial" else ""
        return replace(calendar, style=style).beginning_on(int(first_days(month)))
    return calendar.beginning_on(int(first_days(month - month % 12)))


def _week_start(weeks: Weeks | None) -> int:
    return MONDAY - (weeks == "mmwr")


def _spacing(counts: Ints, shared: bool) -> int:
    """Return the step between some distinct sorted numbers, or 1 unless they show one clearly."""
    gaps = np.diff(counts)
    if len(gaps) < 2 or np.gcd.reduce(gaps) != gaps.min():
        return 1
    step = int(gaps.min())
    is_unlikely = len(gaps) * np.log(step) >= np.log(_LEAST_ODDS) and np.median(gaps) <= 2 * step
    return step if is_unlikely or shared else 1


def _from_months(dates: Dates, daily: Periods, shared: bool, closing: bool) -> Periods:
    """Return the periods of cells that are months, quarters, half-years or years."""
    starts, stops = month_index(dates.first), month_index(dates.last) + 1
    widest = int((stops - starts).argmax())
    months, start = int(stops[widest] - starts[widest]), int(starts[widest])
    if "week" in dates.precisions:
        months, start = 12, 0
    elif len(dates.precisions) == 1:
        step = _spacing(np.unique(starts) // months, shared)
        months, start = months * step, int(stops.min() if closing else starts.min())
        if step > 1 and 12 % months == 0 and not closing:
            start = 0  # A month stands for the quarter or the year that holds it.
    length = Length.of_months(months)
    found = replace(daily, unit=length.unit, step=length.step)
    if "financial year" in dates.precisions:
        found = replace(found, style="financial")
    return found.beginning_on(int(first_days(np.array(start))))


def _from_monthly_days(days: Ints, daily: Periods, shared: bool, closing: bool) -> Periods | None:
    """Return the periods of days that are a whole number of months apart, or nearly."""
    months = month_index(days)
    within, are_last = days - first_days(months), (month_index(days + 1) > months).all()
    gaps = np.diff(months)
    if len(days) < 2:
        return None
    if not (are_last or within.min() == within.max()):
        # Such days as each month's first Monday, or its last working day.
        is_even = gaps.min() == gaps.max() > 0 and np.diff(days).min() > 24 * gaps[0]
        if not is_even or len(days) < (4 if shared else 8) or len(set(np.diff(days))) == 1:
            return None
    step = int(np.gcd.reduce(gaps))
    if len(days) < 4 and not (step in (1, 12) and step in gaps):
        # So few cases may fall on one day of the month by chance.
        is_edge = are_last or not within.any()
        if not (shared and len(days) == 3) and not (
            is_edge and step in (3, 6) and (shared or closing)
        ):
            return None
    start = int(months[0]) + int(are_last or closing)
    if step % 12 == 0:
        start = (int(months[0]) // 12 + int(are_last or closing)) * 12
    elif 12 % step == 0 and within[0] > 0 and not are_last:
        start = 0  # A day in the middle stands for the quarter that holds it.
    length = Length.of_months(step)
    found = replace(daily, unit=length.unit, step=length.step)
    return found.beginning_on(int(first_days(np.array(start))))


def _from_days(
    days: Ints, daily: Periods, shared: bool, closing: bool, weekly: bool, weeks: Weeks | None
) -> Periods:
    gaps, step = np.diff(days), _spacing(days, shared)
    has_weekly_gap = 7 in gaps
    if step == 1 and not (gaps % 7).any() and (weekly or has_weekly_gap):
        step = 7
    if step == 1 and has_weekly_gap and len(days) > 3:
        stata = replace(daily, unit="week", style="stata")
        if (stata.start_of(stata.index(days)) == days).all():
            return stata
    length = Length.of_days(step)
    start = _week_start(weeks) if weeks and step == 7 else daily.first + closing
    return replace(daily, unit=length.unit, step=length.step).beginning_on(start)
