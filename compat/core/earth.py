"""Distance on the WGS84 ellipsoid, by the formula of Andoyer and Lambert that sp and smerc use."""

import math
import sys

import numpy as np

from compat.core.arrays import Floats
from compat.core.jit import kernel

EQUATOR_KM = 6378.137
_FLATTENING = 1 / 298.257223563
_EPSILON = sys.float_info.epsilon


@kernel
def arc(middle: float, rise: float, turn: float) -> tuple[float, float]:
    """Return half the angle between two points on a sphere, and their kilometres on the ellipsoid.

    The arguments, in radians, are their mean latitude and their differences of latitude and
    longitude. Equal points give NaN kilometres.
    """
    sin_mid, cos_mid = math.sin(middle) ** 2, math.cos(middle) ** 2
    sin_lat, cos_lat = math.sin(rise / 2) ** 2, math.cos(rise / 2) ** 2
    sin_lon, cos_lon = math.sin(turn / 2) ** 2, math.cos(turn / 2) ** 2
    near = sin_lat * cos_lon + cos_mid * sin_lon
    far = cos_lat * cos_lon + sin_mid * sin_lon
    half_arc = math.atan(math.sqrt(near / far))
    return half_arc, on_ellipsoid(half_arc, near, far, sin_mid, cos_mid, sin_lat, cos_lat)


@kernel
def on_ellipsoid(
    half_arc: float,
    near: float,
    far: float,
    sin_mid: float,
    cos_mid: float,
    sin_lat: float,
    cos_lat: float,
) -> float:
    """Correct an arc for the flattening. ``near``, ``far`` and the rest are as in ``arc``."""
    ratio = math.sqrt(near * far) / half_arc
    longer = _FLATTENING * ((3 * ratio - 1) / (2 * far)) * sin_mid * cos_lat
    shorter = _FLATTENING * ((3 * ratio + 1) / (2 * near)) * cos_mid * sin_lat
    return 2 * half_arc * EQUATOR_KM * (1 + longer - shorter)


@kernel
def great_circles(first: Floats, second: Floats) -> Floats:
    """Return the kilometres between paired rows of degrees."""
    kilometres, radian = np.zeros(len(first)), math.pi / 180
    for pair in range(len(first)):
        east, north = first[pair, 0], first[pair, 1]
        other_east, other_north = second[pair, 0], second[pair, 1]
        if abs(north - other_north) < _EPSILON and abs(east - other_east) % 360 < _EPSILON:
            continue
        north, other_north = north * radian, other_north * radian
        turn = east * radian - other_east * radian
        half_angle, on_ellipsoid = arc((north + other_north) / 2, north - other_north, turn)
        if half_angle > 0:
            kilometres[pair] = on_ellipsoid
    return kilometres
