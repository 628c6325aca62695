"""Checks of a site, such as a suspected source, that is given by its coordinates."""

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.messages import option, warn_of_input


def check_point(name: str, value: ArrayLike) -> tuple[float, float]:
    """Return two finite coordinates, from a pair of numbers or a shapely point."""
    pair = checks.floats(name, getattr(value, "coords", value)).ravel()
    if len(pair) != 2 or not np.isfinite(pair).all():
        raise ValueError(f"{name} must be two coordinates, east first, not {value!r}.")
    return float(pair[0]), float(pair[1])


def warn_if_far(name: str, site: tuple[float, float], points: Floats, longlat: bool) -> None:
    """Warn of a site that is farther from the map than the map is wide, and so likely mistaken."""
    offsets = points[:, :2] - site
    if longlat:
        offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
    width = np.hypot(*np.ptp(points[:, :2], axis=0))
    if np.hypot(*offsets.T).min() > width > 0:
        (west, south), (east, north) = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        warn_of_input(
            option(name),
            f" is at ({site[0]:.8g}, {site[1]:.8g}), far outside the map, which runs from "
            f"({west:.8g}, {south:.8g}) to ({east:.8g}, {north:.8g}). Give it in the regions' "
            f"units, with {'longitude' if longlat else 'x'} first.",
        )
