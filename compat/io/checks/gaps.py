"""Warn of periods that are empty at regular gaps, as when quarters are read as days."""

from datetime import date

import numpy as np

from compat.core.arrays import Floats
from compat.core.messages import Message, Place, option, warn_of_input
from compat.io.aggregate.by_period import ByPeriod
from compat.io.checks.counts import Counts
from compat.io.checks.series import find_cycle
from compat.io.options import TimeOptions
from compat.io.table.periods import Length, Periods
from compat.io.timeline import read_timeline

_DAYS_IN_MONTH = 30.44


def describe_cycle(totals: Floats, cycle: float, noun: str) -> str:
    """Return what regular gaps look like, and what they do to a scan."""
    return (
        f"{np.count_nonzero(totals == 0):,} of the {len(totals):,} {noun}s have no case, at "
        f"regular gaps of about {cycle:.0f} {noun}s, so the other {noun}s will look like clusters."
    )


def warn_of_regular_gaps(timed: ByPeriod, counts: Counts, options: TimeOptions) -> bool:
    """Warn of regular gaps, unless the calendar has. Return whether there are any."""
    calendar, totals = timed.calendar, counts.by_period[counts.observed]
    if (cycle := find_cycle(totals)) is None:
        return False
    own = read_timeline(timed.dated.times, options).own
    if own.length.mean_days <= calendar.length.mean_days or (
        options.count_rows and len(timed.dated.times.cells.values) <= 3
    ):
        longer = _length_of(cycle, calendar, counts.by_period)
        advice = Message(
            " If each time stands for a longer period, give ", option(period=str(longer)), "."
        )
        warn_of_input(
            Place(timed.dated.source, column=timed.dated.heading),
            f": {describe_cycle(totals, cycle, calendar.noun)} Check that the times were read as "
            "the file means them.",
            advice if 1.5 * longer.mean_days < calendar.last + 1 - calendar.first else "",
        )
    return True


def _length_of(cycle: float, calendar: Periods, totals: Floats) -> Length:
    """Return the length of one cycle, in months if that keeps in step with the cases."""
    if calendar.numbered:
        return Length("day", round(cycle) * calendar.step)
    if calendar.length.months:
        return Length.of_months(round(cycle) * calendar.length.months)
    days = cycle * calendar.length.days
    starts = calendar.edges[:-1][totals > 0]
    if np.ptp(distances := np.diff(starts)) == 0:
        return Length.of_days(int(distances[0]))
    if len({date.fromordinal(day).day for day in starts.tolist()}) <= 4 or days > 27:
        return Length.of_months(max(1, round(days / _DAYS_IN_MONTH)))
    return Length.of_days(7 * max(1, round(days / 7)))
