"""One point for each region, as sp gives it."""

import sys
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Floats
from compat.r.base.random.sampling import heap_order
from compat.r.sf.shapes import Rings, Shapes, check_shapes, is_geometry, sum_rows_by

Locations: TypeAlias = "Shapes | ArrayLike"

_HOLE_BONUS = sys.float_info.epsilon ** (2 / 3)
"""sp adds this to a hole's area when it ranks the rings."""


def coordinates(obj: Locations) -> Floats:
    """Return the coordinates of points, or the label point of each polygon.

    Parameters
    ----------
    obj : GeoDataFrame, GeoSeries, sequence of shapely geometries, or array_like
        Polygons or points. A matrix or a table of numbers is returned as a matrix.

    Returns
    -------
    ndarray
        A row for each region.

    Notes
    -----
    A label point is the centroid of a region's largest ring. Holes and smaller parts do not move
    it, and degrees are treated as a plane. So it differs from `st_centroid`.

    Examples
    --------
    >>> from shapely import MultiPolygon, box
    >>> coordinates([MultiPolygon([box(0, 0, 2, 2), box(8, 0, 9, 1)])]).tolist()
    [[1.0, 1.0]]
    """
    return check_locations("obj", obj)


def check_locations(name: str, x: Locations) -> Floats:
    """Return a matrix of finite coordinates, from numbers or from shapes."""
    points = _locate_shapes(name, x) if is_geometry(x) else checks.floats(name, x)
    if points.ndim != 2 or not points.size:
        raise ValueError(
            f"{name} must have a row for each point and a column for each coordinate, but its "
            f"shape is {points.shape}."
        )
    checks.require_finite(name, points)
    return points


def _locate_shapes(name: str, x: Locations) -> Floats:
    import shapely

    shapes = check_shapes(name, x)
    checks.refuse_rows(name, shapely.is_empty(shapes), "empty shape", "Drop those regions.")
    kinds = np.array([shape.geom_type.removeprefix("Multi") for shape in shapes], dtype=str)
    if (kinds == "Point").all():
        return np.asarray(shapely.get_coordinates(shapes, include_z=shapely.has_z(shapes).any()))
    checks.refuse_rows(name, kinds != "Polygon", "other shape", "Give polygons or points alone.")
    rings = Rings.of(shapes)
    centres, areas = _measure_rings(rings)
    sizes = areas + _HOLE_BONUS * rings.is_hole
    firsts = np.searchsorted(rings.owners, np.arange(len(shapes) + 1))
    largest = firsts[:-1].copy()
    for region in np.flatnonzero(np.diff(firsts) > 1):
        # R's heapsort decides between rings of equal area.
        largest[region] += heap_order(sizes[firsts[region] : firsts[region + 1]].copy())[0]
    return centres[largest]


def _measure_rings(rings: Rings) -> tuple[Floats, Floats]:
    """Return each ring's centroid and area, over a fan of triangles from its first vertex."""
    ring = np.repeat(np.arange(len(rings.owners)), np.diff(rings.starts))
    second = np.setdiff1d(np.arange(len(ring)), [rings.starts[:-1], rings.starts[1:] - 1])
    ring = ring[second]
    a, b, c = (rings.vertices[at] for at in (rings.starts[ring], second, second + 1))
    doubled = (b[:, 0] - a[:, 0]) * (c[:, 1] - a[:, 1]) - (c[:, 0] - a[:, 0]) * (b[:, 1] - a[:, 1])
    terms = np.column_stack([doubled[:, np.newaxis] * (a + b + c), doubled])
    sums = sum_rows_by(ring, terms, len(rings.owners))
    with np.errstate(divide="ignore", invalid="ignore"):
        centres = sums[:, :2] / (3 * sums[:, 2:])
    # A ring without area gets its first vertex.
    centres = np.where(sums[:, 2:] == 0, rings.vertices[rings.starts[:-1]], centres)
    return centres, abs(sums[:, 2] / 2)
