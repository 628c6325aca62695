"""Distance matrices, for callers who ask for one. The tests never build them."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats
from compat.core.memory import require_memory
from smerc_py import inputs
from smerc_py.geometry.metric import Metric, circular, distances, elliptical


def _require_matrix(rows: int, columns: int) -> None:
    advice = "Give fewer points. The tests, knn and scan.zones need only coordinates."
    require_memory(8 * rows * columns, f"A matrix of {rows:,} by {columns:,} distances", advice)


def _matrix(metric: Metric, rows: int, first_column: int) -> Floats:
    _require_matrix(rows, len(metric.x) - first_column)
    return distances(metric, np.arange(rows), np.arange(first_column, len(metric.x)))


def gedist(x: Any, y: Any = None, longlat: bool = False) -> Floats:
    """Return the distance from each point of ``x`` to each point of ``y``.

    Parameters
    ----------
    x, y : array_like
        Points, one to a row. ``y`` is ``x`` by default.
    longlat : bool
        Whether the columns are longitude and latitude in degrees. Distances are then kilometres
        on the WGS84 ellipsoid.

    Returns
    -------
    ndarray
        A row for each point of ``x``, and a column for each of ``y``.

    Examples
    --------
    >>> gedist([[0, 0], [3, 4]]).tolist()
    [[0.0, 5.0], [5.0, 0.0]]
    """
    return _between(x, y, checks.flag("longlat", longlat))


def _between(x: Any, y: Any, longlat: bool | None) -> Floats:
    x = inputs.points(x, longlat, "x")[:, :2]
    both = x if y is None else np.vstack([x, inputs.points(y, longlat, "y")[:, :2]])
    return _matrix(circular(both, bool(longlat)), len(x), 0 if y is None else len(x))


def eucdist(x: Any, y: Any = None) -> Floats:
    """Return the straight-line distance from each point of ``x`` to each point of ``y``.

    Parameters
    ----------
    x, y : array_like
        Points, one to a row. ``y`` is ``x`` by default.

    Returns
    -------
    ndarray
        A row for each point of ``x``, and a column for each of ``y``.
    """
    return _between(x, y, None)


def gcdist(x: Any, y: Any = None) -> Floats:
    """Return the kilometres between points, on the WGS84 ellipsoid.

    Parameters
    ----------
    x, y : array_like
        Longitude and latitude in degrees, a point to a row. ``y`` is ``x`` by default.

    Returns
    -------
    ndarray
        A row for each point of ``x``, and a column for each of ``y``.
    """
    return gedist(x, y, longlat=True)


def dist_ellipse(coords: Coords, shape: float, angle: float) -> Floats:
    """Return the minor radius of the ellipse centred on each point through each other point.

    Parameters
    ----------
    coords : array_like
        Points, one to a row.
    shape : float
        The major axis over the minor axis, at least 1.
    angle : float
        The direction of the major axis, in degrees from the x axis, below 360.

    Returns
    -------
    ndarray of shape (n, n)
        A row for each centre.
    """
    coords, shape, angle = _checked_ellipse(coords, shape, angle)
    return _matrix(elliptical(coords, shape, angle), len(coords), 0)


def arg_check_dist_ellipse(coords: Coords, shape: float, angle: float) -> None:
    """Raise a ``ValueError`` if ``dist_ellipse`` would refuse these arguments.

    Parameters
    ----------
    coords : array_like
        Points, one to a row.
    shape, angle : float
        The major axis over the minor axis, at least 1, and its direction, below 360 degrees.

    Returns
    -------
    None
    """
    _checked_ellipse(coords, shape, angle)


def _checked_ellipse(coords: Any, shape: Any, angle: Any) -> tuple[Floats, float, float]:
    angle = checks.number("angle", angle, 0)
    if angle >= 360:
        raise ValueError(f"angle must be below 360 degrees, not {angle:g}.")
    return inputs.points(coords), checks.number("shape", shape, 1), angle


def angles(count: int) -> Floats:
    """Return the ``count`` evenly spaced directions in which smerc lays an ellipse."""
    return 90 + np.arange(count) * (180 / count)


def all_shape_dists(s: float, na: int, coords: Coords) -> Floats:
    """Stack the matrices of ``dist.ellipse`` for one shape in evenly spaced directions.

    Parameters
    ----------
    s : float
        The major axis over the minor axis, at least 1.
    na : int
        The number of directions.
    coords : array_like
        Points, one to a row.

    Returns
    -------
    ndarray of shape (na * n, n)
        A row for each direction and centre.
    """
    count, shape, coords = (
        checks.whole("na", na, 1),
        checks.number("s", s, 1),
        inputs.points(coords),
    )
    _require_matrix(2 * count * len(coords), len(coords))  # Stacking makes a copy.
    metrics = (elliptical(coords, shape, angle) for angle in angles(count))
    return np.vstack([_matrix(metric, len(coords), 0) for metric in metrics])
