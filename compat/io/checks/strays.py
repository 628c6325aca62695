"""Warn of a few dates, such as a mistyped year, that stretch a study over a long empty time."""

from compat.core.arrays import Floats
from compat.core.messages import option, warn_of_input
from compat.io.aggregate.by_period import ByPeriod
from compat.io.checks.series import find_stray_gaps
from compat.io.options import TimeOptions


def warn_of_stray_dates(timed: ByPeriod, totals: Floats, options: TimeOptions) -> bool:
    """Warn of stray dates at an end that the options leave open. Return whether there are any."""
    calendar, found = timed.calendar, False
    for gap in find_stray_gaps(totals):
        late = gap.strays_are_late
        if (options.end if late else options.last or options.start) is not None:
            continue
        rows = timed.counted_rows & ((timed.periods >= gap.stop) == late)
        day = calendar.edges[gap.start] - 1 if late else calendar.edges[gap.stop]
        warn_of_input(
            timed.dated.times.place(rows),
            f": {gap.stop - gap.start:,} of the study's {len(calendar):,} periods lie empty "
            "between these dates and the rest, which can make a cluster of any time with cases. "
            "Correct the dates, or give ",
            option(**{"end" if late else "start": calendar.spelled(day)}, drop_outside=True),
            ".",
        )
        found = True
    return found
