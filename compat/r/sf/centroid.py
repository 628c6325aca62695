"""The centroids of shapes, on the plane or on the sphere."""

from typing import TYPE_CHECKING

import numpy as np

from compat.core import checks
from compat.core.arrays import Array
from compat.core.messages import listed, warn
from compat.r.sf.shapes import Shapes, check_shapes, is_in_degrees
from compat.r.sf.sphere import spherical_areas, spherical_centroids

if TYPE_CHECKING:
    import pandas as pd

_SLACK = np.sqrt(np.finfo(float).eps)


def st_centroid(
    x: Shapes, *, of_largest_polygon: bool = False, longlat: bool | None = None
) -> Shapes:
    """Return the centroid of each shape, on the sphere if the shapes are in degrees.

    Parameters
    ----------
    x : GeoDataFrame, GeoSeries, shapely geometry, or sequence of geometries
        The shapes, such as the regions' outlines.
    of_largest_polygon : bool
        Whether a multipolygon gets the centroid of its largest polygon.
    longlat : bool, optional
        Whether to work on the sphere; by default if ``x`` has a geographic CRS. ``False`` gives
        what R does after ``sf_use_s2(FALSE)``, and what sf did before its version 1.0.

    Returns
    -------
    GeoDataFrame, GeoSeries, shapely Point, or ndarray of points
        Points in the form of ``x``, with its index, other columns and CRS. An empty or missing
        shape gives an empty point.

    Notes
    -----
    GeoPandas' own ``centroid`` treats degrees as a plane. The two can differ enough to change a
    region's nearest neighbours. As in R, a table with other columns gives a warning, which
    ``st_centroid(x.geometry)`` avoids.

    Examples
    --------
    >>> from shapely import box
    >>> st_centroid(box(0, 40, 10, 60)).y
    50.0
    >>> round(st_centroid(box(0, 40, 10, 60), longlat=True).y, 3)
    49.406
    """
    import shapely

    shapes, degrees = check_shapes("x", x), is_in_degrees(x)
    on_sphere = degrees if longlat is None else checks.flag("longlat", longlat)
    if on_sphere or degrees:
        _warn_unless_degrees(shapes)
    if checks.flag("of_largest_polygon", of_largest_polygon):
        shapes = _keep_largest_polygons(shapes, on_sphere or degrees)
    if on_sphere:
        centres = spherical_centroids(shapes)
        points = np.where(np.isnan(centres[:, 0]), shapely.Point(), shapely.points(centres))
    else:
        points = shapely.centroid(shapes)
    if degrees and not on_sphere:
        warn("x is in degrees, so centroids on the plane are not exact. Leave longlat out.")
    return _in_form_of(x, points)


def _warn_unless_degrees(shapes: Array) -> None:
    import shapely

    bounds = shapely.bounds(shapes)
    beyond = (bounds[:, :2] + _SLACK < (-180, -90)) | (bounds[:, 2:] - _SLACK > (360, 90))
    if len(rows := np.flatnonzero(beyond.any(axis=1))):
        warn(
            f"x has shapes beyond the range of longitude and latitude ({listed('row', rows)}). "
            "Check its CRS, and that longitude comes first."
        )


def _keep_largest_polygons(shapes: Array, degrees: bool) -> Array:
    import shapely

    several = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOLYGON)
    parts, owners = shapely.get_parts(shapes[several], return_index=True)
    areas = spherical_areas(parts) if degrees else shapely.area(parts)
    order = np.lexsort((-areas, owners))
    largest = order[np.diff(owners[order], prepend=-1) > 0]
    kept = shapes.copy()
    kept[several[owners[largest]]] = parts[largest]
    return kept


def _in_form_of(x: Shapes, points: Array) -> Shapes:
    if hasattr(x, "iloc"):
        return _in_table(x, points)
    return points if np.iterable(x) else points[0]


def _in_table(x: "pd.DataFrame | pd.Series", points: Array) -> "pd.DataFrame | pd.Series":
    column = getattr(x, "geometry", x)
    crs = {"crs": column.crs} if hasattr(column, "crs") else {}
    centroids = type(column)(points, index=x.index, name=column.name, **crs)
    if x.ndim == 1:
        return centroids
    if x.shape[1] > 1:
        warn("st_centroid assumes attributes are constant over geometries of x.")
    table = x.copy()
    table[column.name] = centroids
    return table
