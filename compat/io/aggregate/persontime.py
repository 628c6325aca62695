"""Population over time: linear between censuses, constant outside them, and summed day by day."""

from dataclasses import replace
from datetime import date

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.io.table.dates import Dates
from compat.io.table.tally import Tally
from compat.io.table.times import is_undated

_CELLS_AT_ONCE = 2_000_000


def census_days(pop: Tally, dates: Dates, near: Dates | None) -> Ints:
    """Return the day of each row's count: 1 July for a bare year, and else its time's middle."""
    if near is not None and near.are_numbers != dates.are_numbers:
        raise FileError(
            pop.times.place(np.arange(1)),
            ": the times of the population and those of the cases must both be dates, or both be "
            "numbers. Write them alike.",
        )
    middles = (dates.first + dates.last) // 2
    for i in np.flatnonzero(np.isin(dates.last - dates.first, (364, 365))):
        if (start := date.fromordinal(dates.first[i])).month == 1:
            middles[i] = start.replace(month=7).toordinal()
    return middles[pop.times.cells.codes]


def person_days(group: Ints, days: Ints, people: Floats, groups: int, edges: Ints) -> Floats:
    """Return each group's people, summed over the days from each edge to just before the next.

    There is a ``group``, a census day and a number of ``people`` for each row. Rows of one group
    and day add up. A group that a census leaves out is interpolated from its other censuses.
    """
    censuses, census = np.unique(days, return_inverse=True)
    weights, total = _weights(censuses, edges), np.zeros((groups, len(edges) - 1))
    order = np.argsort(group, kind="stable")
    step, ordered = max(1, _CELLS_AT_ONCE // len(censuses)), group[order]
    for first in range(0, groups, step):
        rows = order[slice(*np.searchsorted(ordered, [first, first + step]))]
        shape = (min(step, groups - first), len(censuses))
        cells = np.ravel_multi_index((group[rows] - first, census[rows]), shape)
        counts = np.bincount(cells, people[rows], shape[0] * shape[1]).reshape(shape)
        known = np.bincount(cells, minlength=counts.size).reshape(shape) > 0
        total[first : first + step] = (
            interpolate_gaps(counts.astype(float), known, censuses) @ weights
        )
    return total


def mean_population(pop: Tally, cases: Tally) -> Tally:
    """Return one row for each region and stratum, with its mean population over the study.

    The study runs from the earliest case's time to the latest's or, if the cases have no times,
    from the first census to the last.
    """
    timed = cases.time is not None and not any(map(is_undated, cases.time.values))
    dates = cases.times.read(widen=True, unit=cases.times.unit) if timed else None
    unit = "year" if dates is None else "week" if dates.precisions == {"week"} else None
    days = census_days(pop, pop.times.read(near=dates, unit=unit), dates)
    first, last = (dates.first.min(), dates.last.max()) if dates else (days.min(), days.max())
    cells = pop.region.astype(np.int64) * pop.strata + pop.stratum
    _, firsts, group = np.unique(cells, return_index=True, return_inverse=True)
    total = person_days(group, days, pop.amount, len(firsts), np.array([first, last + 1]))
    return replace(
        pop.subset(firsts), amount=total[:, 0] / (last + 1 - first), time=None, heading=None
    )


def _weights(censuses: Ints, edges: Ints) -> Floats:
    """Return, for each census and period, the days for which that census's count stands."""
    days = np.arange(edges[0], edges[-1])
    # A census holds at the start of its day, and a day's mean population is that of its noon.
    position = np.interp(days + 0.5, censuses, np.arange(len(censuses)))
    before, period = position.astype(int), np.searchsorted(edges, days, side="right") - 1
    weights = np.zeros((len(censuses) + 1, len(edges) - 1))
    np.add.at(weights, (before, period), 1 - position % 1)
    np.add.at(weights, (before + 1, period), position % 1)
    return weights[:-1]


def interpolate_gaps(counts: Floats, known: Bools, censuses: Ints) -> Floats:
    """Interpolate each row's unknown counts from its known ones."""
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        counts[row] = np.interp(censuses, censuses[known[row]], counts[row, known[row]])
    return counts
