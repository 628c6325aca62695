"""Warn of regions that are present for only part of a study, as a clinic that joined late is."""

from typing import NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.messages import Message, Place, listed, option, warn_of_input
from compat.io.aggregate.study import Study
from compat.io.checks.advice import leave_out_regions
from compat.io.checks.counts import Counts
from compat.io.checks.series import discount_for
from compat.io.options import TimeOptions

_MOST_CELLS = 500_000
_BUSY = 3
"""The usual count in a period from which a region is hardly ever empty by chance."""
_LEAST_MISSED, _LEAST_MISSED_WITHOUT_ROWS = 20, 5


class Absence(NamedTuple):
    """Some regions, and for each of them the periods in which it is absent."""

    regions: Ints
    periods: Bools


def find_silences(counts: Counts) -> Absence:
    """Return the busy regions that have no case for a long time, while others have."""
    used = np.flatnonzero(counts.by_period)
    regions = counts.largest_regions(_MOST_CELLS)
    regions = regions[counts.by_region[regions] >= _BUSY * max(2, len(used) / 4)]
    table = counts.table_of(regions)[:, used]
    empty = table == 0
    if counts.exposure is not None:
        empty &= counts.exposure[np.ix_(regions, used)] > 0
    periods = np.zeros((len(regions), counts.shape[1]), dtype=bool)
    # If hardly any region has cases all the time, a region with cases for a while is an outbreak.
    if np.count_nonzero(empty.mean(axis=1) <= 0.1) >= max(2, len(regions) / 5):
        # A silence needs two empty periods in a row, a busy median, and enough cases to miss.
        in_stretches = np.minimum(2 * (empty[:, 1:] & empty[:, :-1]).sum(axis=1), empty.sum(axis=1))
        is_busy = 2 * (table >= _BUSY).sum(axis=1) >= (table > 0).sum(axis=1)
        middle = len(used) - 1 - ((table > 0).sum(axis=1) - 1) // 2
        could_miss = in_stretches * np.sort(table)[np.arange(len(table)), middle]
        for row in np.flatnonzero(is_busy & (could_miss >= _LEAST_MISSED)).tolist():
            periods[row, used] = _find_silence(table[row], empty[row], counts.by_period[used])
    found = periods.any(axis=1)
    return Absence(regions[found], periods[found])


def _find_silence(own: Floats, empty: Bools, totals: Floats) -> Bools:
    """Return the stretches in which one region's share of the totals gives it many cases."""
    runs = np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2)
    long = runs[np.diff(runs).ravel() >= max(2, np.diff(runs).max() / 4)]
    silent = np.zeros(len(own), dtype=bool)
    for start, stop in long.tolist():
        silent[start:stop] = True
    rest, others = own[~silent], totals - own
    if len(long) > 2 or len(rest) < max(3, len(own) / 4) or np.mean(rest == 0) > 0.15:
        return np.zeros_like(silent)
    share = np.median(rest / np.maximum(others[~silent], 1))
    discount = discount_for(rest.var(ddof=1) / rest.mean())
    for start, stop in long.tolist():
        # Counts that thin out beside the stretch, or that vary much, make it plausible.
        beside = [
            side for side in (own[max(0, start - 2) : start], own[stop : stop + 2]) if len(side)
        ]
        usual = min(np.median(rest), *(1.5 * side.mean() for side in beside))
        missed = np.minimum(share * others[start:stop], usual).sum() * discount
        silent[start:stop] = usual >= _BUSY and missed >= _LEAST_MISSED
    return silent


def find_absent_rows(counts: Counts, region: Ints, period: Ints) -> Absence:
    """Return the regions that lack rows, given each row's cell, if counts of 0 have rows too."""
    has_row = np.zeros(counts.shape, dtype=bool)
    has_row[region, period] = True
    regions = np.flatnonzero((counts.by_region > 0) & ~has_row.all(axis=1))
    absent = ~has_row[regions] & has_row.any(axis=0)
    if counts.exposure is not None:
        absent &= counts.exposure[regions] > 0
    unseen = absent @ counts.by_period
    missed = counts.by_region[regions] * unseen / (counts.by_period.sum() - unseen)
    found = missed >= _LEAST_MISSED_WITHOUT_ROWS
    return Absence(regions[found], absent[found])


def warn_of_partial_regions(study: Study, counts: Counts, options: TimeOptions) -> None:
    """Warn of the regions whose rows cover only some of the periods."""
    assert study.by_period is not None
    if options.cumulative or any({"ids", "periods"} <= set(own.details) for own in study.history):
        return  # A running total goes on without a row, and a denominator's gaps are told of.
    rows, within = study.by_period.dated, study.by_period.periods >= 0
    cells = counts.shape[0] * counts.shape[1]
    if np.count_nonzero(within) == cells and not options.count_rows:
        return
    # A table that states its zeros has rows for a good part of its cells.
    if not rows.amount.all() and cells < 20 * len(rows.amount):
        found = find_absent_rows(counts, rows.region[within], study.by_period.periods[within])
    else:
        found = find_silences(counts)
    if not len(found.regions):
        return
    calendar, absent = study.by_period.calendar, found.periods.any(axis=0)
    ids = [study.part.ids[i] for i in np.sort(found.regions).tolist()]
    ways = [Message(" If the regions did not report then, give ", own, " to leave them out.")
            for own in leave_out_regions(study, ids)]  # fmt: skip
    shared = np.flatnonzero(~absent)
    if len(shared) > 1 and shared[-1] - shared[0] < len(shared) and not options.last:
        first, after = calendar.edges[[shared[0], shared[-1] + 1]].tolist()
        bounds = {"start": calendar.spelled(first), "end": calendar.spelled(after - 1)}
        shorter = option(**bounds, drop_outside=True)
        ways.append(Message(" To study only the time that all regions cover, give ", shorter, "."))
    warn_of_input(
        Place(study.by_period.dated.source),
        f" has no row for the {listed('region', map(repr, ids))} in some or all of the "
        f"{listed(calendar.noun, np.array(calendar.labels())[absent].tolist())}. That counts as no "
        "cases, which their other counts make implausible, and can make false clusters.",
        *ways,
    )
