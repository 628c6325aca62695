"""Centroids, areas and distances on the sphere, by the formulas of the S2 library, which sf calls.

A shape's centroid is the direction of the mean of its points in space. Edges are great circles.
"""

import math
from typing import TypeAlias

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.jit import kernel
from compat.r.sf.shapes import Rings, sum_rows_by

Vector: TypeAlias = tuple[float, float, float]

RADIUS_METRES = 6371010.0


def spherical_centroids(shapes: Array) -> Floats:
    """Return the longitude and latitude of each shape's centroid; NaN for an empty shape."""
    directions = _normalise(_normalise(_moments(shapes)))  # As in R: the last bit can change.
    degrees = np.full((len(shapes), 2), np.nan)
    for row, (x, y, z) in enumerate(directions.tolist()):
        if x or y or z:
            degrees[row] = math.atan2(y, x), math.atan2(z, math.sqrt(x * x + y * y))
    return degrees * (180 / math.pi)


def spherical_areas(polygons: Array) -> Floats:
    """Return each polygon's area on the sphere of radius 1."""
    return _polygon_integrals(polygons)[:, 3]


def _moments(shapes: Array) -> Floats:
    """Return a vector towards each centroid, whose length is a count, a length or an area."""
    import shapely

    moments = np.zeros((len(shapes), 3))
    is_collection = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    dimensions = np.where(is_collection, -1, shapely.get_dimensions(shapes))
    for dimension, integrate in enumerate((_point_sums, _line_integrals, _polygon_integrals)):
        if (chosen := dimensions == dimension).any():
            moments[chosen] = integrate(shapes[chosen])[:, :3]
    for row in np.flatnonzero(is_collection):
        members = shapely.get_parts(shapes[row])
        # Members of different dimensions have no common measure, so S2 weighs them equally.
        is_mixed = len(set(shapely.get_dimensions(members))) > 1
        own = _moments(members)
        moments[row] = (_normalise(own) if is_mixed else own).sum(axis=0)
    return moments


def _point_sums(points: Array) -> Floats:
    import shapely

    vertices, owners = shapely.get_coordinates(points, return_index=True)
    return sum_rows_by(owners, unit_vectors(vertices), len(points))


def _line_integrals(lines: Array) -> Floats:
    import shapely

    parts, owners = shapely.get_parts(lines, return_index=True)
    vertices, part = shapely.get_coordinates(parts, return_index=True)
    points, edges = unit_vectors(vertices), np.flatnonzero(np.diff(part) == 0)
    chords, middles = points[edges] - points[edges + 1], points[edges] + points[edges + 1]
    half_tangents = np.sqrt((chords**2).sum(axis=1) / (middles**2).sum(axis=1))
    return sum_rows_by(owners[part[edges]], half_tangents[:, np.newaxis] * middles, len(lines))


def _polygon_integrals(polygons: Array) -> Floats:
    """Return, for each polygon, the three components of its moment and then its area."""
    rings = Rings.of(polygons)
    integrals = _ring_integrals(unit_vectors(rings.vertices), rings.starts)
    signs = np.where(_find_holes(polygons, rings), -1.0, 1.0)
    return sum_rows_by(rings.owners, signs[:, np.newaxis] * integrals, len(polygons))


def _find_holes(polygons: Array, rings: Rings) -> Bools:
    """Say which rings lie inside an odd number of others, which is what S2 takes for a hole.

    That differs from the rings' stated roles only in an invalid shape, such as one whose hole was
    stored as a polygon of its own.
    """
    import shapely

    holes = rings.is_hole.copy()
    several = np.flatnonzero(np.bincount(rings.owners, minlength=len(polygons)) > 1)
    for shape in several[~shapely.is_valid(polygons[several])]:
        filled = shapely.polygons(shapely.get_rings(shapely.get_parts(polygons[shape])))
        inner, outer = shapely.STRtree(filled).query(filled, "within")
        depths = np.bincount(inner[inner != outer], minlength=len(filled))
        holes[rings.owners == shape] = depths % 2 == 1
    return holes


def _normalise(vectors: Floats) -> Floats:
    lengths = np.sqrt((vectors * vectors).sum(axis=1, keepdims=True))
    return vectors * (1 / np.where(lengths > 0, lengths, 1))


@kernel
def unit_vectors(degrees: Floats) -> Floats:
    """Return the point in space of each longitude and latitude."""
    points = np.empty((len(degrees), 3))
    for row in range(len(degrees)):
        east = degrees[row, 0] - 360 * np.rint(degrees[row, 0] / 360)
        east, north = east * (math.pi / 180), degrees[row, 1] * (math.pi / 180)
        points[row, 0] = math.cos(east) * math.cos(north)
        points[row, 1] = math.sin(east) * math.cos(north)
        points[row, 2] = math.sin(north)
    return points


@kernel
def chord_angles(squared_chords: Floats) -> Floats:
    """Return the angle over each chord of the unit sphere."""
    angles = np.empty(len(squared_chords))
    for at, squared in enumerate(squared_chords):
        angles[at] = 2 * math.asin(0.5 * math.sqrt(min(squared, 4.0)))
    return angles


def squared_chord(angle: float) -> float:
    """Return the form in which S2 compares a distance, which decides a tie with a limit."""
    if not 0 <= angle <= math.pi:
        return math.copysign(math.inf, angle)
    chord = 2 * math.sin(0.5 * angle)
    return chord * chord


@kernel
def _ring_integrals(points: Floats, starts: Ints) -> Floats:
    """Return the moment and the area of each ring's smaller side, over a fan of triangles."""
    integrals = np.zeros((len(starts) - 1, 4))
    for ring in range(len(starts) - 1):
        first, last = starts[ring], starts[ring + 1] - 2  # The closing vertex is left out.
        area = 0.0
        for at in range(first + 1, last):
            area += _signed_area(_row(points, first), _row(points, at), _row(points, at + 1))
        area -= 4 * math.pi * np.rint(area / (4 * math.pi))
        # A clockwise ring is walked backwards from its last vertex, so that it rounds as in R.
        apex, end, step = (first, last, 1) if area >= 0 else (last, first, -1)
        for at in range(apex + step, end, step):
            moment = _triangle_moment(_row(points, apex), _row(points, at), _row(points, at + step))
            for axis in range(3):
                integrals[ring, axis] += moment[axis]
        integrals[ring, 3] = abs(area)
    return integrals


@kernel
def _signed_area(a: Vector, b: Vector, c: Vector) -> float:
    """Return a triangle's area, by the formula of Van Oosterom and Strackee (1983)."""
    volume = _dot(a, _cross(_difference(b, a), _difference(c, a)))
    return 2 * math.atan2(volume, 1 + _dot(a, b) + _dot(b, c) + _dot(c, a))


@kernel
def _triangle_moment(a: Vector, b: Vector, c: Vector) -> Vector:
    """Return a triangle's centroid times its signed area.

    Its dot product with each vertex is known: half the triple product of the vertices, times the
    opposite side over that side's sine. Cramer's rule solves those three equations. Subtracting
    the first equation from the others keeps the digits of a small triangle.
    """
    ratio = _arc_over_sine(b, c)
    ratios = (ratio, _arc_over_sine(c, a) - ratio, _arc_over_sine(a, b) - ratio)
    to_b, to_c = _difference(b, a), _difference(c, a)
    x, y, z = (a[0], to_b[0], to_c[0]), (a[1], to_b[1], to_c[1]), (a[2], to_b[2], to_c[2])
    return (
        0.5 * _dot(_cross(y, z), ratios),
        0.5 * _dot(_cross(z, x), ratios),
        0.5 * _dot(_cross(x, y), ratios),
    )


@kernel
def _arc_over_sine(a: Vector, b: Vector) -> float:
    normal = _cross(a, b)
    angle = math.atan2(math.sqrt(_dot(normal, normal)), _dot(a, b))
    return angle / math.sin(angle) if angle else 1.0


@kernel
def _row(points: Floats, at: int) -> Vector:
    return points[at, 0], points[at, 1], points[at, 2]


@kernel
def _difference(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
