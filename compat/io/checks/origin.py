"""Warn of cases at 0,0, where geocoders put the places that they cannot find."""

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.messages import Message, Place, counted, option, warn_of_input
from compat.io.aggregate.study import Study
from compat.io.checks.advice import leave_out_regions

AT_ORIGIN = (
    "at 0,0, which often stands for a place that was not found. Such cases make a false cluster."
)


def find_at_origin(points: Floats, cases: Floats, longlat: bool) -> Ints:
    """Return the regions at 0,0, if they have cases and that point does not belong to the map."""
    is_zero = points == 0
    at_origin = is_zero.all(axis=1)
    found, others = np.flatnonzero(at_origin), points[~at_origin]
    if not cases[found].any() or len(others) < 3:
        return found[:0]
    is_far = np.hypot(*others.T).min() > np.hypot(*np.ptp(others, axis=0))
    # A grid has other points on its axes, and other points that several regions share.
    is_alone_on_axes = longlat and not is_zero[~at_origin].any() and (others % 1).any()
    most_shared = np.unique(others, axis=0, return_counts=True)[1].max()
    return found if is_far or is_alone_on_axes or len(found) > 4 * most_shared else found[:0]


def warn_of_cases_at_origin(study: Study, cases: Floats) -> None:
    """Warn, and name the rows that give those coordinates."""
    if study.coords is None or not len(found := find_at_origin(study.coords, cases, study.longlat)):
        return
    part = study.part
    ways = leave_out_regions(study, [part.ids[i] for i in found.tolist()])
    place = Place(part.table.source, part.table.rows[found])
    if "x" in part.tallies:
        x = part.tallies["x"]
        place = Place(x.source, np.sort(x.rows[np.isin(x.region, found)]))
        by_axis = [
            option(where=f"{part.headings[axis]}!=0")
            for axis, values in zip("xy", study.coords.T, strict=True)
            if np.count_nonzero(values == 0) == len(found)
        ]
        ways = by_axis + ways if x.source == study.tallies["cases"].source else ways + by_axis
    total = round(cases[found].sum())
    warn_of_input(
        place,
        f": {counted(total, 'case')} {'lies' if total == 1 else 'lie'} {AT_ORIGIN} Give the true "
        "coordinates",
        *(Message(", or leave those rows out with ", way) for way in ways[:1]),
        ".",
    )
