"""Warn of an empty stretch at either end of a study: a stopped feed, or a start before the file."""

from typing import Any

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.messages import Message, Place, counted, option, warn_of_input
from compat.io.aggregate.by_period import ByPeriod
from compat.io.checks.counts import Counts
from compat.io.checks.series import count_empty_at_end, find_stray_gaps
from compat.io.options import TimeOptions
from compat.io.table.coded_column import sum_by_code
from compat.io.table.history import History
from compat.io.table.periods import Periods
from compat.io.timeline import read_timeline

_MOST_EARLIER_PERIODS = 5000


def warn_of_empty_ends(
    timed: ByPeriod, counts: Counts, options: TimeOptions, history: History
) -> None:
    """Warn of, and record, the first and last periods if the usual rate gives them cases."""
    calendar, observed = timed.calendar, counts.observed
    totals = counts.by_period[observed]
    lengths = (np.diff(calendar.edges) / np.diff(calendar.whole_edges))[observed]
    if not len(totals):
        return
    empty = count_empty_at_end(totals[::-1], lengths[::-1])
    if empty and not _may_be_closed(calendar, counts.by_period, observed[:empty]):
        _warn(timed, range(int(observed[empty])), "start", options, history)
    if not totals[-1]:
        earlier = _earlier_totals(timed, options)
        totals, lengths = np.append(earlier, totals), np.append(np.ones(len(earlier)), lengths)
        first = next((gap.stop for gap in find_stray_gaps(totals) if not gap.strays_are_late), 0)
        empty = min(count_empty_at_end(totals[first:], lengths[first:]), len(observed))
        if empty and not _may_be_closed(calendar, totals, observed[-empty:]):
            _warn(timed, range(int(observed[-empty]), len(calendar)), "end", options, history)


def _may_be_closed(calendar: Periods, totals: Floats, empty: Ints) -> bool:
    """Return whether the empty periods are a weekend, and no weekend so far has had a case.

    ``totals`` ends with the study's last period.
    """
    if calendar.numbered or calendar.length.days != 1:
        return False
    # Day 1 is a Monday.
    is_weekend = (calendar.last - np.arange(len(totals))[::-1] - 1) % 7 >= 5
    return bool(((calendar.edges[empty] - 1) % 7 >= 5).all() and not totals[is_weekend].any())


def _earlier_totals(timed: ByPeriod, options: TimeOptions) -> Floats:
    """Return the cases by period before the study, which also show the usual rate."""
    if (timed.periods >= 0).all():
        return np.zeros(0)
    times = timed.dated.times
    index = timed.calendar.index(read_timeline(times, options).dates.first)[times.cells.codes]
    rows = (index < 0) & (index >= -_MOST_EARLIER_PERIODS) & (timed.dated.amount > 0)
    size = -int(index[rows].min(initial=0))
    return sum_by_code(index[rows] + size, timed.dated.amount[rows], size)


def _warn(timed: ByPeriod, empty: range, end: str, options: TimeOptions, history: History) -> None:
    calendar, source, is_end = timed.calendar, timed.dated.source, end == "end"
    first, after = calendar.edges[[empty.start, empty.stop]].tolist()
    which = "last" if is_end else "first"
    periods = counted(len(empty), calendar.noun) if len(empty) > 1 else calendar.noun
    days = " to ".join(dict.fromkeys(map(calendar.spelled, (first, after - 1))))
    text = (
        f"no case is dated in the {which} {periods} of the study ({days}), "
        "which the usual rate makes implausible."
    )
    names = calendar.labels()[empty.start : empty.stop]
    details: dict[str, Any] = {f"empty_{which}_periods": len(empty), "periods": names}
    history.add("assumed", source, text, summary=f"N{text[1:]}", **details)
    harm = (
        " The data may have stopped coming, and then a scan cannot find a current cluster. Get the "
        "missing cases"
        if is_end
        else " The file may begin later, and then any later time looks like a cluster. Get the "
        "earlier cases"
    )
    advice, kept = Message(), len(calendar) - len(empty)
    if kept >= 2:
        if options.last and not is_end:
            shorter = option(last=kept)
        else:
            day = calendar.spelled(first - 1 if is_end else after)
            shorter = option(**{end: day})
        advice = Message(", or give ", shorter)
    warn_of_input(Place(source), ": ", text, harm, advice, ".")
