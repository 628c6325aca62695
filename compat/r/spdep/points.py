"""Points, and the three distances that spdep uses between them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.earth import EQUATOR_KM, great_circles
from compat.core.messages import counted, warn
from compat.defects import spdep
from compat.r.sf.sphere import RADIUS_METRES, chord_angles, unit_vectors
from compat.r.spdep.ragged import Ragged


@dataclass(frozen=True)
class Points:
    """Coordinates on a plane, or in degrees on the WGS84 ellipsoid or on s2's sphere.

    R takes the sphere for sf points with a geographic CRS, and so do we for GeoPandas ones.
    """

    coords: Floats
    longlat: bool
    sphere: bool

    @classmethod
    def check(cls, name: str, x: Any, longlat: bool | None, use_s2: bool = True) -> "Points":
        """Take a matrix, a data frame, or point geometries."""
        sphere = False
        if hasattr(x, "geom_type") and hasattr(x, "crs"):
            advice = "Give points, such as the polygons' centroids."
            other = np.asarray((x.geom_type != "Point") | x.is_empty)
            checks.refuse_rows(name, other, "empty or other shape", advice)
            if longlat is None:
                longlat = x.crs is not None and x.crs.is_geographic
                sphere = bool(longlat and use_s2)
            else:
                warn(f"longlat is given, so R takes {name} as planar. Leave it out to use the CRS.")
                longlat = False
            x = x.get_coordinates()
        coords = checks.floats(name, x)
        longlat = longlat is not None and checks.flag("longlat", longlat)
        if coords.ndim != 2 or not len(coords) or not 2 <= coords.shape[1] <= (2 if longlat else 3):
            raise ValueError(
                f"{name} must have a row for each region and two columns, "
                f"but its shape is {coords.shape}."
            )
        checks.require_finite(name, coords)
        if longlat and ((coords < (-180, -90)) | (coords > (360, 90))).any():
            warn(f"Coordinates are not geographical: {name} should hold longitude, then latitude.")
        return cls(coords, longlat, sphere)

    def __len__(self) -> int:
        return len(self.coords)

    def distances(self, first: Ints, second: Ints) -> Floats:
        """Return the distance within each pair, in kilometres if the coordinates are degrees."""
        if self.sphere:
            return chord_angles(self.squared_chords(first, second)) * RADIUS_METRES / 1000
        if self.longlat:
            return great_circles(self.coords[first], self.coords[second])
        return np.hypot.reduce(self.coords[first] - self.coords[second], axis=1)

    def squared_chords(self, first: Ints, second: Ints) -> Floats:
        """Return the square of the straight line within each pair, through the unit sphere."""
        vectors = unit_vectors(self.coords)
        x, y, z = (vectors[first] - vectors[second]).T
        return np.asarray(x * x + y * y + z * z)

    def tree(self) -> Any:
        """Return a k-d tree whose distances are close to ours, or to their chords."""
        from scipy.spatial import cKDTree

        if not self.longlat:
            return cKDTree(self.coords)
        return cKDTree(EQUATOR_KM * unit_vectors(self.coords))

    def tree_radius(self, distance: Any) -> Any:
        """Return a radius in the tree that surely holds every point within ``distance``."""
        # The ellipsoid's distances are within 0.7% of those on the tree's sphere.
        return distance * 1.01 + 1e-9 if self.longlat else distance * (1 + 1e-12)


def link_lengths(nb: Ragged, coords: Any, longlat: bool | None) -> Floats:
    """Return the length of each link, in the order of ``nb.flat``."""
    points = Points.check("coords", coords, longlat)
    if len(points) != len(nb):
        raise ValueError(
            f"coords has {counted(len(points), 'row')} for {counted(len(nb), 'region')}. "
            "Give one point for each region."
        )
    origins = nb.rows
    shifted = (np.cumsum(nb.sizes > 0) - 1)[origins]
    if points.sphere and spdep.SHIFTED_ORIGINS.applies(bool((shifted != origins).any())):
        origins = shifted
    return points.distances(origins, nb.flat)
