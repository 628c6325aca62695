"""Running totals, whose differences are each period's new cases."""

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.messages import option, warn_of_input
from compat.io.table.coded_column import sum_by_code
from compat.io.table.dates import Dates, iso
from compat.io.table.times import Times

_BACKLOG_RATIO, _LEAST_BACKLOG = 5, 20
"""How many times any later date's new cases the first totals must be, and how large, to warn."""


def new_cases(totals: Floats, series: Ints, days: Ints) -> Floats:
    """Return each row's rise since the row before it in its series. A total of NaN has no rise."""
    begins = series[1:] > series[:-1]
    is_sorted = bool((begins | ((series[1:] == series[:-1]) & (days[1:] > days[:-1]))).all())
    if is_sorted and not np.isnan(totals.sum()):
        rises = np.empty(len(totals))
        np.subtract(totals[1:], totals[:-1], out=rises[1:])
        starts = np.append(0, np.flatnonzero(begins) + 1)
        rises[starts] = totals[starts]
        return rises
    known = np.flatnonzero(~np.isnan(totals))
    order = known[np.lexsort((days[known], series[known]))]
    rises = np.zeros(len(totals))
    if len(order):
        # Rows of one series and one day add up to its total.
        is_new = np.append(True, (np.diff(series[order]) != 0) | (np.diff(days[order]) != 0))
        rows, sums = order[is_new], np.add.reduceat(totals[order], np.flatnonzero(is_new))
        rises[rows] = new_cases(sums, series[rows], days[rows])
    return rises


def warn_of_backlog(cases: Floats, times: Times, dates: Dates) -> None:
    """Warn if the first totals seem to hold the cases of a long time before the file begins."""
    order = np.argsort(dates.first)
    by_date = sum_by_code(times.cells.codes, cases, len(order))[order]
    if len(order) > 2 and by_date[0] > max(_BACKLOG_RATIO * by_date[1:].max(), _LEAST_BACKLOG):
        second = int(dates.first[order[1]])
        warn_of_input(
            times.place(times.cells.codes == order[0]),
            f": the first totals hold {by_date[0]:,.0f} cases, far more than any later date adds, "
            "so they seem to include earlier cases. To leave those out, give ",
            option(start=second if dates.are_numbers else iso(second), drop_outside=True),
            ".",
        )
