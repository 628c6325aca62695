"""Read a further data set over the regions and periods of a first."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from compat.core.arrays import Ints
from compat.core.files import FileError, PathLike
from compat.core.messages import Place, option
from compat.io.observations import Observations, read_observations
from compat.io.regions import Regions, read_regions
from compat.io.side_files.cells import find_regions
from compat.io.spacetime import RegionsOverTime, read_regions_over_time

_Regions = TypeVar("_Regions", bound=Regions)
_COUNTS = ("cases", "pop", "ex", "controls")


def read_more_data(path: PathLike, regions: Regions, **options: Any) -> Regions | Observations:
    """Read a further data set, such as a second symptom, for ``more_data`` of `model_scan`.

    Parameters
    ----------
    path : str or path
        The file of its cases or observations.
    regions : Regions or RegionsOverTime
        The first data set, which must have every region of this one.
    **options
        The keywords of the first data set's reader. With ``numbers``, that is `read_observations`.

    Returns
    -------
    Regions, RegionsOverTime or Observations
        The data set, in the order of the first one's regions, and over the same periods.
    """
    if isinstance(regions, RegionsOverTime):
        calendar = regions.calendar
        bounds = {"end": calendar.spelled(calendar.last)}
        bounds |= {} if "last" in options else {"start": calendar.spelled(calendar.first)}
        bounds |= {} if calendar.numbered else {"period": str(calendar.length)}
        options = bounds | options
    if "numbers" in options:
        observed = read_observations(path, **options)
        positions = _match(observed.regions, regions)
        moved = _reorder(observed.regions, positions, regions)
        return replace(observed, regions=moved, region=positions[observed.region])
    read = read_regions_over_time if isinstance(regions, RegionsOverTime) else read_regions
    own = read(path, **options)
    return _reorder(own, _match(own, regions), regions)


def _match(own: Regions, first: Regions) -> Ints:
    """Return the position of each of a data set's regions among those of the first."""
    if (
        isinstance(own, RegionsOverTime)
        and isinstance(first, RegionsOverTime)
        and not np.array_equal(own.calendar.edges, first.calendar.edges)
    ):
        raise FileError(
            Place(own.table.source),
            f" has other periods than {first.table.source}. Give ",
            option("start"),
            ", ",
            option("end"),
            " and ",
            option("period"),
            ".",
        )
    if own.ids == first.ids:
        positions: Ints = np.arange(len(own))
    else:
        positions = find_regions(own.ids, own.table.rows, own.table.source, first)
    if own.coords is not None and first.coords is not None:
        # Points without ids are only numbered, so equal numbers may be different places.
        moved = (own.coords != first.coords[positions]).any(axis=1)
        if moved.any():
            raise FileError(
                Place(own.table.source),
                f": the region {own.ids[moved.argmax()]!r} lies elsewhere than in "
                f"{first.table.source}. Give each place one id in all files.",
            )
    return positions


def _reorder(own: _Regions, positions: Ints, first: Regions) -> _Regions:
    """Return a data set on the regions of the first, with 0 in the regions that it lacks."""
    from scipy.sparse import csr_array

    ranks = np.arange(len(own))
    move = csr_array((np.ones(len(own)), (positions, ranks)), (len(first), len(own)))
    names = [*_COUNTS]
    fields: dict[str, Any] = {"pop_by_stratum": None}
    if isinstance(own, RegionsOverTime):
        names += [f"{name}_by_period" for name in _COUNTS]
        fields["cases_by_stratum"] = {key: move @ x for key, x in own.cases_by_stratum.items()}
        if own.case_rows is not None:
            fields["case_rows"] = replace(own.case_rows, regions=positions[own.case_rows.regions])
    fields |= {name: move @ x for name in names if (x := getattr(own, name)) is not None}
    fields |= {name: getattr(first, name) for name in ("ids", "names", "coords", "table", "_links")}
    return replace(own, **fields)
