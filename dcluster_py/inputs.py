"""DCluster's table of regions, with its fixed column names, as checked arrays."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.labels import check_labels
from compat.core.messages import InputWarning, Positions, counted, listed, warn, warn_of_input
from compat.r.boot.arguments import named_parts
from compat.r.boot.replicates import own_copy
from dcluster_py.signatures import suggestion

Table: TypeAlias = Any
"""A pandas, GeoPandas or polars frame, or a mapping of columns, with a row for each region."""

_MEANINGS = {
    "Observed": "the observed cases",
    "Expected": "the expected cases",
    "Population": "the population at risk",
    "x": "the easting of each centroid",
    "y": "the northing of each centroid",
}


def _is_polars(data: Table) -> bool:
    return hasattr(data, "get_column")


def as_columns(data: Table) -> Table:
    """Return a polars frame as a mapping of arrays, and any other table as it is."""
    return {each.name: each.to_numpy() for each in data} if _is_polars(data) else data


def region_labels(data: Table, others: Mapping[str, Any] | None = None) -> Array | None:
    """Return the regions' labels, if any. Warn if columns or ``others`` have them out of order."""
    return check_labels({**named_parts(data), **(others or {})})


def column(data: Table, name: str, regions: int | None = None, *, signed: bool = False) -> Floats:
    """Return a column of finite numbers."""
    if not (isinstance(data, Mapping) or hasattr(data, "assign") or _is_polars(data)):
        raise ValueError(
            f"data must be a DataFrame or a mapping of columns, not {type(data).__name__}."
        )
    if name not in data:
        names = [str(key) for key in as_columns(data)]
        raise ValueError(
            f"data has no column {name!r}, only {listed('column', map(repr, names))}."
            f"{suggestion(name, names)} Put {_MEANINGS[name]} in a column of that name."
        )
    values = data[name]
    if isinstance(getattr(values, "dtype", None), np.dtype) and values.dtype.kind in "fiu":
        values = np.asanyarray(values)  # Spares the slow search for pandas' own missing values.
    result = checks.vector(f"Column {name!r}", values, regions, signed=signed)
    if not len(result):
        raise ValueError("data has no rows. Give at least one region.")
    return result


def observed_cases(data: Table) -> Floats:
    """Return the column ``Observed``."""
    if isinstance(data, Mapping):
        region_labels(data)
    return column(data, "Observed")


def expected_cases(data: Table, observed: Floats, *, divisor: bool = False) -> Floats:
    """Return the column ``Expected``. It may hold zeros, unless it is to be a ``divisor``."""
    expected = column(data, "Expected", len(observed))
    if expected.all():
        return expected
    if divisor or not expected.any():
        advice = "They must be positive here: drop those regions or merge them with a neighbour."
        checks.refuse_rows("Column 'Expected'", expected == 0, "zero value", advice)
    if len(rows := np.flatnonzero((expected == 0) & (observed > 0))):
        warn_of_input(
            "There are cases where Expected is 0 (",
            Positions("row", rows),
            "), which no model can give. Correct those regions, or merge them with a neighbour.",
        )
    return expected


def centroids(
    data: Table, regions: int | None = None, longlat: bool | None = None
) -> tuple[Floats, Floats]:
    """Return the columns ``x`` and ``y``. ``longlat`` is None if the caller has no such option."""
    x = column(data, "x", regions, signed=True)
    y = column(data, "y", len(x), signed=True)
    if longlat:
        advice = "With longlat, x is the longitude and y the latitude, in degrees."
        checks.refuse_rows("Column 'y'", abs(y) > 90, "impossible latitude", advice)
    elif getattr(getattr(data, "crs", None), "is_geographic", False):
        # The columns may have been projected, whatever the geometry is in.
        west, south, east, north = data.total_bounds + np.array([-1, -1, 1, 1])
        if ((west <= x) & (x <= east) & (south <= y) & (y <= north)).all():
            project = (
                "Project them: centres = data.to_crs(data.estimate_utm_crs()).centroid; "
                "data = data.assign(x=centres.x, y=centres.y)"
            )
            warn(
                f"x and y are in degrees ({data.crs.name}), but distances are measured on the "
                "plane, where a degree east counts as much as a degree north. "
                + (project if longlat is None else "Pass longlat=True."),
                InputWarning,
            )
    return x, y


def squared_distances(x: Floats, y: Floats, from_x: float, from_y: float) -> Floats:
    """Return each centroid's squared distance from a point."""
    east, north = x - from_x, y - from_y
    return east * east + north * north


def nearest_first(distances: Floats) -> Ints:
    """Return the regions in order of distance; ties go by index, as in R's ``order``."""
    return np.argsort(distances, kind="stable")


def positions(name: str, values: Any, regions: int) -> Ints:
    """Return one 0-based position for each region."""
    result = checks.vector(name, values, regions, signed=True)
    checks.refuse_rows(
        name,
        (result < 0) | (result >= regions) | (result % 1 != 0),
        "invalid position",
        f"Positions among {counted(regions, 'region')} run from 0 to {regions - 1}.",
    )
    return result.astype(np.intp)


def with_columns(data: Table, **columns: Array) -> Table:
    """Return a copy of ``data`` in which ``columns`` are set."""
    if _is_polars(data):
        return data.with_columns(**columns)
    return own_copy({**data, **columns}) if isinstance(data, Mapping) else data.assign(**columns)
