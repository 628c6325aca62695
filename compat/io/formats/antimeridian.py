"""Shapes in degrees that cross the meridian of 180, where longitudes jump by 360."""

import math

import numpy as np
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from compat.core.arrays import Array, Floats

_LIMITS = (540, 91, 540, 91)
"""Coordinates beyond these are not degrees, whatever their CRS says."""


def find_centroids(shapes: Array, geographic: bool) -> Floats:
    """Return the shapes' centroids. In degrees, parts on both sides of 180 count as adjacent."""
    centroids = shapely.centroid(shapes)
    bounds = shapely.bounds(shapes)
    is_wide = (bounds[:, 2] - bounds[:, 0] > 180) & (np.abs(bounds) <= _LIMITS).all(axis=1)
    for position in np.flatnonzero(is_wide & geographic).tolist():
        parts = list(map(_unwrap, _simple_parts(shapes[position])))
        middle = max(parts, key=lambda part: part.area).centroid.x
        joined = shapely.GeometryCollection([_move_near(part, middle) for part in parts])
        # A map whose longitudes run from 0 to 360 keeps that range.
        centroids[position] = _move_near(joined.centroid, 180 if bounds[position, 2] > 181 else 0)
    centroids[shapely.is_empty(centroids)] = None  # Such a shape has NaN for its coordinates.
    return np.column_stack([shapely.get_x(centroids), shapely.get_y(centroids)])


def cut_at_antimeridian(shapes: Array) -> Array:
    """Return shapes in degrees with longitudes from -180 to 180, cut as RFC 7946, 3.1.9, asks."""
    bounds, result = shapely.bounds(shapes), shapes.copy()
    may_cross = (bounds[:, 2] - bounds[:, 0] > 180) | (np.abs(bounds[:, ::2]) > 180).any(axis=1)
    for position in np.flatnonzero(may_cross & (np.abs(bounds) <= _LIMITS).all(axis=1)).tolist():
        parts = _simple_parts(shapes[position])
        pieces = [piece for part in parts for piece in _cut(part)]
        if pieces != parts:
            result[position] = shapely.union_all(shapely.make_valid(pieces, method="structure"))
    return result


def _simple_parts(shape: BaseGeometry) -> list[BaseGeometry]:
    if hasattr(shape, "geoms"):
        return [part for own in shape.geoms for part in _simple_parts(own)]
    return [] if shape.is_empty else [shape]


def _move_near(shape: BaseGeometry, longitude: float) -> BaseGeometry:
    west, _, east, _ = shape.bounds
    return affinity.translate(shape, 360 * round((longitude - (west + east) / 2) / 360))


def _unwrap(part: BaseGeometry) -> BaseGeometry:
    """Return a point, line or polygon whose longitudes go on past 180 and do not jump."""
    if isinstance(part, shapely.Polygon):
        shell, *holes = (shapely.Polygon(_unwrap_ring(own)) for own in shapely.get_rings(part))
        middle = (shell.bounds[0] + shell.bounds[2]) / 2
        return shapely.Polygon(shell.exterior, [_move_near(own, middle).exterior for own in holes])
    return part if isinstance(part, shapely.Point) else shapely.LineString(_unwrap_line(part))


def _unwrap_line(line: BaseGeometry) -> Floats:
    points = np.array(line.coords)
    steps = np.diff(points[:, 0])
    # An edge from -180 to 180 is the border of a map of the world, as in Antarctica's outline.
    jumps = (np.abs(steps) > 180) & (np.abs(np.abs(steps) - 360) > 1e-6)
    points[1:, 0] -= 360 * np.cumsum(np.sign(steps) * jumps)
    return points


def _unwrap_ring(ring: BaseGeometry) -> Floats:
    points = _unwrap_line(ring)
    if points[0, 0] == points[-1, 0]:
        return points
    # The ring goes around a pole, so it is closed along that pole.
    along_pole = points[[-1, 0]]
    along_pole[:, 1] = math.copysign(90, points[:, 1].mean())
    return np.vstack([points, along_pole])


def _cut(part: BaseGeometry) -> list[BaseGeometry]:
    whole = _unwrap(part)
    west, _, east, _ = whole.bounds
    turns = range(math.floor((west + 180 + 1e-9) / 360), math.ceil((east + 180 - 1e-9) / 360))
    if len(turns) < 2:
        return [_move_near(whole, 0)]
    whole, pieces = shapely.make_valid(whole, method="structure"), []
    for turn in turns:
        within = whole.intersection(shapely.box(360 * turn - 180, -91, 360 * turn + 180, 91))
        pieces += [affinity.translate(own, -360 * turn) for own in _simple_parts(within)]
    return [own for own in pieces if shapely.get_dimensions(own) == shapely.get_dimensions(part)]
