"""The checks for a bare table of regions by periods, which the scans in time run."""

import hashlib
from collections.abc import Sequence
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

import numpy as np

from compat.core.arrays import Floats
from compat.core.messages import Positions, listed, warn_of_input
from compat.io.checks.counts import Counts

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_checked: "WeakValueDictionary[bytes, object]" = WeakValueDictionary()
"""The digests of the tables that a reader has checked, each kept as long as its study lives."""


def mark_as_checked(counts: Counts, study: object) -> None:
    """Keep ``check_table`` from repeating a reader's warnings, even on a copy of the table."""
    _checked[_digest(counts)] = study


def check_table(
    cases: "Floats | csr_array",
    periods: Sequence[object] | None = None,
    points: Floats | None = None,
    *,
    longlat: bool = False,
    exposure: Floats | None = None,
) -> None:
    """Warn of what looks wrong in cases by region and period, unless a reader has checked them.

    ``exposure`` has populations or expected counts, and is used if it has the shape of ``cases``.
    """
    is_by_period = exposure is not None and exposure.shape == cases.shape
    counts = Counts(cases, exposure if is_by_period else None)
    if not counts.by_period.any() or _digest(counts) in _checked:
        return
    from compat.io.checks.origin import AT_ORIGIN, find_at_origin

    if points is not None and len(found := find_at_origin(points, counts.by_region, longlat)):
        warn_of_input(
            "coords has cases (",
            Positions("row", found),
            f") {AT_ORIGIN} Give the true coordinates, or drop those regions.",
        )
    if counts.shape[1] > 2:
        _check_counts(counts, list(range(counts.shape[1]) if periods is None else periods))


def _check_counts(counts: Counts, names: Sequence[object]) -> None:
    from compat.io.checks import coverage, gaps, running_totals, series

    def columns(positions: Sequence[int]) -> str:
        return listed("period", (names[i] for i in positions))

    observed = counts.observed.tolist()
    totals = counts.by_period[observed]
    if (cycle := series.find_cycle(totals)) is not None:
        warn_of_input(
            f"In cases, {gaps.describe_cycle(totals, cycle, 'period')} If each column with cases "
            "stands for a longer period, drop the empty columns."
        )
        return
    strays = series.find_stray_gaps(totals)
    for gap in strays:
        stray = range(gap.stop, len(totals)) if gap.strays_are_late else range(gap.start)
        kept = f"before {names[observed[gap.start]]}"
        kept = kept if gap.strays_are_late else f"from {names[observed[gap.stop]]} on"
        warn_of_input(
            f"In cases, {gap.stop - gap.start:,} periods lie empty between the "
            f"{columns([observed[i] for i in stray if totals[i]])} and the rest, which can make a "
            f"cluster of any time with cases. Correct the dates, or keep only the columns {kept}."
        )
    for step, end in ((-1, "first"), (1, "last")):
        if empty := series.count_empty_at_end(totals[::step], np.ones(len(totals))):
            warn_of_input(
                f"cases is empty in its {end} {columns(sorted(observed[::step][-empty:]))}, which "
                "the usual rate makes implausible. Missing data can hide a cluster or make a false "
                "one. Get the missing cases, or drop those columns."
            )
    if running_totals.are_running_totals(counts):
        warn_of_input(
            f"In cases, {running_totals.NEVER_FALL} If they are, take differences, as in "
            "numpy.diff(cases, prepend=0)."
        )
    elif not strays and len((absence := coverage.find_silences(counts)).regions):
        warn_of_input(
            "Some regions of cases (",
            Positions("row", np.sort(absence.regions)),
            f") are empty in some or all of the "
            f"{columns(np.flatnonzero(absence.periods.any(axis=0)).tolist())}, which their other "
            "counts make implausible, and which can make false clusters. If they did not report "
            "then, drop those regions or periods, or give them a population of 0 there.",
        )


def _digest(counts: Counts) -> bytes:
    """Return a digest of the margins, rounded since the order of summing may differ."""
    margins = np.concatenate([counts.shape, counts.by_region, counts.by_period])
    return hashlib.sha256(margins.round(3).tobytes()).digest()
