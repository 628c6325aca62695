"""Population over time: linear between censuses, constant outside them, and summed day by day."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import Place
from compat.io.table import numerals
from compat.io.table.dates import DateError, DateOrder, Dates, read_dates
from compat.io.table.table import as_text
from compat.io.table.tally import Tally

_CELLS_AT_ONCE = 2_000_000


def dates_of(tally: Tally, *arguments: Any, **keywords: Any) -> Dates:
    """Return ``read_dates`` of a tally's distinct times. An error names the rows."""
    assert tally.time is not None
    cells = tally.time.values
    try:
        if absent := [i for i, cell in enumerate(cells) if is_undated(cell)]:
            raise DateError("the date is missing. Fill it in, or delete the row.", absent)
        return read_dates(
            [_join_date_parts(cell, tally.heading) for cell in cells], *arguments, **keywords
        )
    except DateError as error:
        raise FileError(
            place(tally, np.isin(tally.time.codes, error.cells)), ": ", error.args[0]
        ) from None


def is_undated(cell: object) -> bool:
    """Return whether a time, which may come from several columns, is missing."""
    return any(map(numerals.is_missing, cell if isinstance(cell, tuple) else [cell]))


def place(tally: Tally, rows: Ints | Bools | list[int]) -> Place:
    """Return where some of a tally's times are, to begin a message."""
    return Place(tally.source, tally.rows[rows].tolist(), tally.heading)


def census_days(pop: Tally, near: Dates | None, order: DateOrder | None = None) -> Ints:
    """Return the day of each row's count: 1 July for a bare year, and else its time's middle."""
    if pop.time is None or len(pop.time.values) == 1:
        return np.zeros(len(pop.rows), dtype=int)
    weekly = near is not None and near.precisions == {"week"}
    dates = dates_of(pop, order, near=near, unit="week" if weekly else None if near else "year")
    if near is not None and near.are_numbers != dates.are_numbers:
        raise FileError(
            place(pop, [0]),
            ": the times of the population and those of the cases must both be dates, or both be "
            "numbers. Write them alike.",
        )
    middles = (dates.first + dates.last) // 2
    for i in np.flatnonzero(dates.last - dates.first >= 364):
        middles[i] = date.fromordinal(dates.first[i]).replace(month=7).toordinal()
    return middles[pop.time.codes]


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
            _interpolate_gaps(counts.astype(float), known, censuses) @ weights
        )
    return total


def mean_population(pop: Tally, cases: Tally) -> Tally:
    """Return one row for each region and stratum, with its mean population over the study.

    The study runs from the earliest case's time to the latest's or, if the cases have no times,
    from the first census to the last.
    """
    timed = cases.time is not None and not any(map(is_undated, cases.time.values))
    dates = dates_of(cases, widen=True, unit=unit_in(cases.heading)) if timed else None
    days = census_days(pop, dates)
    first, last = (dates.first.min(), dates.last.max()) if dates else (days.min(), days.max())
    cells = pop.region.astype(np.int64) * pop.strata + pop.stratum
    _, firsts, group = np.unique(cells, return_index=True, return_inverse=True)
    total = person_days(group, days, pop.amount, len(firsts), np.array([first, last + 1]))
    return replace(
        pop.subset(firsts), amount=total[:, 0] / (last + 1 - first), time=None, heading=None
    )


def unit_in(heading: str | None) -> str | None:
    """Return the shortest unit of time that a heading names."""
    words = {
        "day": ("day",),
        "week": ("week", "woche", "sem"),
        "month": ("month",),
        "year": ("year",),
    }
    text = (heading or "").lower()
    return next((unit for unit, names in words.items() if any(n in text for n in names)), None)


def _join_date_parts(cell: object, heading: str | None) -> object:
    """Return the cells of several columns, such as year and week, as one date."""
    if not isinstance(cell, tuple):
        return cell
    return ("-W" if unit_in(heading) == "week" else "-").join(map(as_text, cell)).replace("WW", "W")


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


def _interpolate_gaps(counts: Floats, known: Bools, censuses: Ints) -> Floats:
    """Interpolate each row's unknown counts from its known ones."""
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        counts[row] = np.interp(censuses, censuses[known[row]], counts[row, known[row]])
    return counts
