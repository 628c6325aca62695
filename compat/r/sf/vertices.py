"""The vertices of shapes, as a matrix."""

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.r.sf.shapes import Shapes, check_shapes

_FAMILIES = [{kind, f"Multi{kind}"} for kind in ("Point", "LineString", "Polygon")]


def st_coordinates(x: Shapes) -> Floats:
    """Return the coordinates of points, or of every vertex of other shapes.

    Parameters
    ----------
    x : GeoDataFrame, GeoSeries, shapely geometry, or sequence of geometries
        Points, lines or polygons, of one kind.

    Returns
    -------
    ndarray
        A row for each vertex: X, Y and, if the shapes have it, Z. An empty point gives NaN. Other
        shapes than points have R's further columns L1, L2 and L3, which **count from 1**: the
        vertex's ring in its polygon, then that polygon or line in its shape, then the shape.

    Examples
    --------
    >>> from shapely import Point
    >>> st_coordinates([Point(1, 2), Point(3, 4)]).tolist()
    [[1.0, 2.0], [3.0, 4.0]]
    """
    import shapely

    shapes = check_shapes("x", x)
    filled = ~shapely.is_empty(shapes)
    kinds, has_z = {shape.geom_type for shape in shapes[filled]}, shapely.has_z(shapes).any()
    if not any(kinds <= family for family in _FAMILIES):
        raise ValueError(
            f"x has shapes of the kinds {', '.join(sorted(kinds))}. Give points, lines or polygons "
            "alone, or their centroids."
        )
    vertices = shapely.get_coordinates(shapes, include_z=has_z)
    if kinds <= {"Point"}:
        points = np.full((len(shapes), vertices.shape[1]), np.nan)
        points[filled] = vertices
        return points
    return np.column_stack([vertices, *_number_levels(shapes, kinds)])


def _number_levels(shapes: Array, kinds: set[str]) -> list[Ints]:
    """Return each vertex's number at each level of its shape, innermost first."""
    import shapely

    splits = [shapely.get_parts] if kinds & {"MultiLineString", "MultiPolygon"} else []
    splits += [shapely.get_rings] if kinds & {"Polygon", "MultiPolygon"} else []
    levels = [np.arange(1, len(shapes) + 1)]
    for split in splits:
        shapes, owners = split(shapes, return_index=True)
        within = np.arange(len(owners)) - np.searchsorted(owners, owners) + 1
        levels = [within, *(level[owners] for level in levels)]
    return [np.repeat(level, shapely.get_num_coordinates(shapes)) for level in levels]
