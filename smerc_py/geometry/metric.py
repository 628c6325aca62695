"""The three distances, each exactly as R computes it and in a quicker, rough form."""

import math
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats, Index, Ints
from compat.core.earth import EQUATOR_KM, arc, on_ellipsoid
from compat.core.jit import kernel

PLANE, ELLIPSE, EARTH = range(3)

_EPSILON = 2.0**-52

# asin(x) / x as a series in x^2, highest power first; good to 1e-15 up to _SERIES_LIMIT.
_ARCSINE = np.array([math.comb(2 * k, k) / 4**k / (2 * k + 1) for k in reversed(range(14))])
_SERIES_LIMIT = 0.125


class Metric(NamedTuple):
    """Points, and the way to measure between them.

    ``place`` has a column for each point: what ``rough_distances`` needs to know of it. A rough
    distance is within ``tolerance`` of R's.
    """

    kind: int
    x: Floats
    y: Floats
    place: Floats
    tolerance: float
    shape: float = 1.0
    cosine: float = 0.0
    sine: float = 0.0


def circular(coords: Floats, longlat: bool = False) -> Metric:
    """Return straight-line distance or, with ``longlat``, kilometres on the WGS84 ellipsoid."""
    x, y = coords[:, 0].copy(), coords[:, 1].copy()
    if not longlat:
        return Metric(PLANE, x, y, np.array([x, y]), _rounding(x, y))
    x, y = x * (math.pi / 180), y * (math.pi / 180)
    halves = np.array([np.sin(x / 2), np.cos(x / 2), np.sin(y / 2), np.cos(y / 2)])
    return Metric(EARTH, x, y, halves, 1e-7 + EQUATOR_KM * _rounding(x, y))


def elliptical(coords: Floats, shape: float, angle: float) -> Metric:
    """Return the minor radius of the ellipse, ``shape`` times as long as wide, through a point."""
    x, y = coords[:, 0].copy(), coords[:, 1].copy()
    cosine, sine = math.cos(angle * math.pi / 180), math.sin(angle * math.pi / 180)
    place = np.array([(x * cosine + y * sine) / shape, x * sine - y * cosine])
    return Metric(ELLIPSE, x, y, place, _rounding(x, y), float(shape), cosine, sine)


def _rounding(x: Floats, y: Floats) -> float:
    return float(64 * _EPSILON * (1 + np.abs(x).max() + np.abs(y).max()))


def embedding(metric: Metric) -> Floats:
    """Return points whose straight-line distances rank like the metric's, to within 2%."""
    if metric.kind != EARTH:
        return metric.place.T
    flat = np.cos(metric.y)
    sphere = [flat * np.cos(metric.x), flat * np.sin(metric.x), np.sin(metric.y)]
    return EQUATOR_KM * np.column_stack(sphere)


@kernel
def distance(metric: Metric, centre: Index, other: Index) -> float:
    """Return R's distance between two points, to the last bit."""
    dx, dy = metric.x[other] - metric.x[centre], metric.y[other] - metric.y[centre]
    if metric.kind == ELLIPSE:
        along = (dx * metric.cosine + dy * metric.sine) / metric.shape
        across = dx * metric.sine - dy * metric.cosine
        return math.sqrt(along * along + across * across)
    if abs(dx) < _EPSILON and abs(dy) < _EPSILON:
        return 0.0
    if metric.kind == PLANE:
        return math.sqrt(dx * dx + dy * dy)
    return arc((metric.y[centre] + metric.y[other]) / 2, dy, dx)[1]


@kernel
def places(metric: Metric, regions: Ints) -> Floats:
    """Gather the places of some regions, for ``rough_distances``."""
    result = np.empty((len(metric.place), len(regions)))
    for row in range(len(result)):
        for i in range(len(regions)):
            result[row, i] = metric.place[row, regions[i]]
    return result


@kernel
def rough_distances(
    metric: Metric, centre: Index, regions: Ints, place: Floats, out: Floats
) -> None:
    """Measure from ``centre`` to ``regions`` in vector instructions, with no trigonometry."""
    a, b = metric.place[0, centre], metric.place[1, centre]
    if metric.kind != EARTH:
        for i in range(len(regions)):
            out[i] = math.sqrt((place[0, i] - a) ** 2 + (place[1, i] - b) ** 2)
        return
    c, d = metric.place[2, centre], metric.place[3, centre]
    for i in range(len(regions)):
        sin_lon = (place[0, i] * b - place[1, i] * a) ** 2
        sin_lat = (place[2, i] * d - place[3, i] * c) ** 2
        sin_mid = (place[2, i] * d + place[3, i] * c) ** 2
        cos_mid = (place[3, i] * d - place[2, i] * c) ** 2
        near = sin_lat * (1 - sin_lon) + cos_mid * sin_lon
        series = 0.0
        for k in range(len(_ARCSINE)):
            series = series * near + _ARCSINE[k]
        half_arc = math.sqrt(near) * series
        km = on_ellipsoid(half_arc, near, 1 - near, sin_mid, cos_mid, sin_lat, 1 - sin_lat)
        out[i] = km if 0 < near <= _SERIES_LIMIT else -1.0
    for i in range(len(regions)):
        if out[i] < 0:
            km = distance(metric, centre, np.int64(regions[i]))
            out[i] = km if km >= 0 else 4 * EQUATOR_KM  # R sorts NaN last.


@kernel
def diameter(metric: Metric, regions: Ints) -> float:
    """Return the largest distance among some regions (int32), with no matrix."""
    place, rough, largest = places(metric, regions), np.empty(len(regions)), 0.0
    for count in range(1, len(regions)):
        centre = np.int64(regions[count])
        rough_distances(metric, centre, regions[:count], place, rough)
        for i in range(count):
            if rough[i] + metric.tolerance > largest:
                largest = max(largest, distance(metric, centre, np.int64(regions[i])))
    return largest
