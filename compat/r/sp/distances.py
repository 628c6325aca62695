"""Distances between points, on the plane or on the WGS84 ellipsoid."""

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.earth import great_circles
from compat.core.labels import warn_if_degrees
from compat.core.memory import require_memory
from compat.core.messages import InputWarning, counted, warn
from compat.r.sf.shapes import is_geometry, is_in_degrees
from compat.r.sp.label_points import Locations, check_locations


def spDists(
    x: Locations,
    y: "Locations | None" = None,
    longlat: bool | None = None,
    segments: bool = False,
    diagonal: bool = False,
) -> Floats:
    """Return the distance from each point of ``x`` to each point of ``y``.

    Parameters
    ----------
    x : array_like, GeoDataFrame, GeoSeries, or sequence of shapely geometries
        A row for each point. Polygons stand for their label points, as in `coordinates`.
    y : array_like, GeoDataFrame, GeoSeries, or sequence of shapely geometries, optional
        The other points; by default those of ``x``.
    longlat : bool, optional
        Whether the coordinates are longitude and latitude in degrees, so that distances are
        kilometres on the WGS84 ellipsoid. By default they are if ``x`` has a geographic CRS.
    segments : bool
        Whether to give only the distance from each point of ``x`` to the next one.
    diagonal : bool
        Whether to give only the distance from each point of ``x`` to the same row of ``y``.

    Returns
    -------
    ndarray
        A matrix with a row for each point of ``x`` or, with ``segments`` or ``diagonal``, a vector.

    Examples
    --------
    >>> spDists([[0, 0], [3, 4]]).tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    >>> spDists([[0, 50], [1, 50]], longlat=True, segments=True).round(1).tolist()
    [71.7]
    """
    segments, diagonal = checks.flag("segments", segments), checks.flag("diagonal", diagonal)
    if segments and y is not None:
        raise ValueError("segments=True measures along x alone. Leave y out.")
    if diagonal and y is None:
        raise ValueError("diagonal=True pairs the rows of x and y. Give y too.")
    degrees = _choose_degrees(x, y, longlat)
    first = _check_points("x", x, degrees)
    second = first if y is None else _check_points("y", y, degrees)
    if first.shape[1] != second.shape[1] or (diagonal and len(first) != len(second)):
        wanted = "rows and columns" if diagonal else "columns"
        raise ValueError(
            f"x has the shape {first.shape} and y {second.shape}. Give both as many {wanted}."
        )
    if segments:
        return _measure(first[:-1], first[1:], degrees) if len(first) > 1 else np.zeros(1)
    if diagonal:
        return _measure(first, second, degrees)
    work = f"The distances of {len(first):,} by {counted(len(second), 'point')}"
    require_memory(8 * len(first) * len(second), work, "Use spDistsN1 or knearneigh.")
    distances = np.empty((len(first), len(second)))
    for row, point in enumerate(first):
        distances[row] = measure_from(point, second, degrees)
    return distances


def spDistsN1(pts: Locations, pt: Locations, longlat: bool = False) -> Floats:
    """Return the distance from one point to each of many.

    Parameters
    ----------
    pts : array_like, GeoDataFrame, GeoSeries, or sequence of shapely geometries
        A row for each point.
    pt : array_like or geometry
        The one point.
    longlat : bool
        Whether the coordinates are longitude and latitude in degrees, so that distances are
        kilometres on the WGS84 ellipsoid. As in R, a CRS does not decide this.

    Returns
    -------
    ndarray
        A distance for each row of ``pts``.

    Examples
    --------
    >>> spDistsN1([[3, 4], [0, 1]], [0, 0]).tolist()
    [5.0, 1.0]
    """
    degrees = checks.flag("longlat", longlat)
    warn_if_degrees("pts", pts, degrees)
    points = _check_points("pts", pts, degrees)
    point = _check_points("pt", pt if is_geometry(pt) else np.reshape(pt, (1, -1)), degrees)
    if points.shape[1] != 2 or point.shape != (1, 2):
        raise ValueError(
            f"pts must have two columns, and pt two numbers, but they have {points.shape[1]} and "
            f"{point.size}."
        )
    return measure_from(point[0], points, degrees)


def measure_from(point: Floats, points: Floats, degrees: bool) -> Floats:
    """Return the distance from ``point`` to each of ``points``, which are checked already."""
    return _measure(points, np.tile(point, (len(points), 1)), degrees)


def _measure(first: Floats, second: Floats, degrees: bool) -> Floats:
    """Return the distance within each pair of rows."""
    if degrees:
        return great_circles(first, second)
    if first.shape[1] == 2:
        return np.asarray(np.hypot(*(first - second).T))
    return np.asarray(np.sqrt(((first - second) ** 2).sum(axis=1)))


def _choose_degrees(x: Locations, y: "Locations | None", longlat: bool | None) -> bool:
    chosen = is_in_degrees(x) if longlat is None else checks.flag("longlat", longlat)
    systems = [each.crs for each in (x, y) if each is not None and hasattr(each, "crs")]
    if len(systems) == 2 and systems[0] != systems[1]:
        raise ValueError("x and y have different CRS. Convert one, as in y.to_crs(x.crs).")
    if hasattr(x, "crs") and chosen != is_in_degrees(x):
        warn(f"longlat conflicts with the CRS of x. The distances follow longlat={chosen}.")
    return chosen


def _check_points(name: str, x: Locations, degrees: bool) -> Floats:
    points = check_locations(name, x)
    if degrees and points.shape[1] != 2:
        raise ValueError(
            f"{name} has {counted(points.shape[1], 'column')}. Degrees take two: longitude, then "
            "latitude."
        )
    if degrees and (abs(points[:, 1]) > 90).any():
        warn(f"{name} has latitudes beyond 90 degrees. Longitude comes first.", InputWarning)
    return points
