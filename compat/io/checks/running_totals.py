"""Warn of counts that never fall, which are running totals and not new cases."""

import numpy as np

from compat.core.arrays import Floats
from compat.io.checks.counts import Counts

NEVER_FALL = (
    "the regions' counts never or hardly ever fall from one period to the next, so they look like "
    "running totals. Those would count each case many times."
)

_MOST_CELLS = 30_000
_LEAST_RISES = 12
_MANY_PERIODS = 8


def are_running_totals(counts: Counts) -> bool:
    """Return whether the counts rise too steadily to be new cases."""
    used = np.flatnonzero(counts.by_period)
    if len(used) < 3:
        return False
    table = counts.table_of(counts.largest_regions(_MOST_CELLS))[:, used]
    # Copies of one series are no evidence, since real regions differ.
    table = np.array(list({row.tobytes(): row for row in table}.values()))
    if len(table) < min(2, counts.shape[0]):
        return False
    changes = np.diff(table)
    # A table of running totals may have no row for a day on which a total stayed the same.
    regions, amounts = np.nonzero(table)[0], table[table > 0]
    between_rows = np.diff(amounts)[np.diff(regions) == 0]
    for own in (changes, between_rows):
        rises, falls = np.count_nonzero(own > 0), np.count_nonzero(own < 0)
        if rises < _LEAST_RISES + 4 * falls or falls > 0.1 * rises:
            continue
        # New cases can also rise for a few periods, but with Poisson's noise around the trend.
        is_lasting = len(used) >= _MANY_PERIODS and falls <= min(0.07, len(used) / 400) * rises
        begins_at_zero = not falls and _grows_by_its_first(table.sum(axis=0))
        if is_lasting or begins_at_zero or _is_smoother_than_poisson(table):
            return True
    return False


def _grows_by_its_first(totals: Floats) -> bool:
    """Return whether each period adds about as much as the first one holds."""
    steps = np.diff(totals) / totals[0]
    return bool(steps.min() > 0.5 and steps.max() < 2 and steps.mean() > 0.7)


def _is_smoother_than_poisson(table: Floats) -> bool:
    before, middle, after = table[:, :-2], table[:, 1:-1], table[:, 2:]
    filled = (before > 0) & (middle > 0) & (after > 0)
    squares = (before - 2 * middle + after)[filled] ** 2 / (before + 4 * middle + after)[filled]
    # For Poisson counts these are chi-squared with one degree of freedom, and 48% exceed 0.5.
    rough, size = np.count_nonzero(squares > 0.5), len(squares)
    return bool(rough < 0.48 * size - 1.25 * np.sqrt(size))
