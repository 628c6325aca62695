"""Turn the counts of a table over time into new cases, none of them negative."""

from collections.abc import Sequence

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.files import FileError
from compat.io.clean.corrections import ADVICE, correct
from compat.io.layouts.running_totals import new_cases, warn_of_backlog
from compat.io.options import TimeOptions
from compat.io.table import numerals
from compat.io.table.coded_column import combine_codes, group_codes, has_repeats, look_up
from compat.io.table.history import History
from compat.io.table.table import Table
from compat.io.table.times import Times
from compat.io.timeline import Timeline, read_cases_dates


def as_new_cases(
    table: Table,
    column: int,
    counts: Floats,
    series: Ints,
    others: Sequence[int],
    times: Times,
    window: Timeline | None,
    options: TimeOptions,
    history: History,
) -> Floats:
    """Return each row's new cases.

    ``series`` is each row's region and stratum. ``others`` are the columns, such as an age group,
    that may split a series further.
    """
    if not (options.cumulative or counts.min() < 0):
        return counts
    dates = read_cases_dates(times, options)[0]
    days = look_up(dates.first.astype(np.int32), times.cells.codes)
    series = _split_series(table, series, others, times.cells.codes)
    if options.cumulative:
        if options.blank_as_zero:
            blank = table.columns[column].where(numerals.is_missing)
            counts = np.where(blank, np.nan, counts)  # No new cases, and not a total of 0.
        counts = new_cases(counts, series, days)
        text = f"took the rises of the running totals in {table.names[column]!r} for new cases."
        history.add("assumed", table.source, text, cumulative=True)
        if window is None or window.calendar.first <= dates.first.min():
            warn_of_backlog(counts, times, dates)
    if counts.min() >= 0:
        return counts
    if options.corrections:
        return correct(counts, series, days, options.corrections, table.source, history)
    falls = counts < 0
    if window is not None:
        falls &= ~window.outside(times)
    if len(rows := np.flatnonzero(falls)):
        raise FileError(
            table.place(column, rows),
            f": the running total falls by {-counts[rows[0]]:,.10g}. If that corrects earlier "
            "counts, ",
            ADVICE,
        )
    return np.maximum(counts, 0)


def _split_series(table: Table, series: Ints, others: Sequence[int], time: Ints) -> Ints:
    """Split the series by as few columns as leave one row for each series and time."""
    while others and has_repeats(cells := combine_codes(series, time)):
        sizes = {i: len(group_codes(cells, table.columns[i].codes)[1]) for i in others}
        # Counts and rates also tell the rows apart, but have more values than a label has.
        splitting = [i for i in others if sizes[i] > len(group_codes(cells)[1])]
        if not splitting:
            break
        column = min(splitting, key=lambda i: (table.is_numeric(i), len(table.columns[i].values)))
        split, firsts = group_codes(series, table.columns[column].codes)
        if 2 * len(firsts) > len(table):
            break
        series, others = split, [i for i in splitting if i != column]
    return series
