"""Geometry as the functions of sf and sp take it, and its rings and vertices as flat arrays."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries
    from shapely import Geometry

Shapes: TypeAlias = "GeoDataFrame | GeoSeries | Geometry | Sequence[Geometry] | Array"


def is_geometry(x: object) -> bool:
    """Say whether ``x`` holds shapes, and not numbers."""
    if hasattr(x, "geom_type") or hasattr(x, "geometry"):
        return True
    return np.iterable(x) and hasattr(next(iter(x), None), "geom_type")


def is_in_degrees(x: object) -> bool:
    """Say whether ``x`` has a coordinate reference system of longitudes and latitudes."""
    return bool(getattr(getattr(x, "crs", None), "is_geographic", False))


def check_shapes(name: str, x: Shapes) -> Array:
    """Return a vector of shapely geometries. A missing one becomes an empty point."""
    import shapely

    source = getattr(x, "geometry", x)
    shapes = np.fromiter(source if np.iterable(source) else [source], dtype=object)
    if not shapely.is_valid_input(shapes).all():
        raise ValueError(f"{name} must be a GeoDataFrame, a GeoSeries or shapely geometries.")
    shapes[shapely.is_missing(shapes)] = shapely.Point()
    return shapes


class Rings(NamedTuple):
    """The rings of some polygons. Each ends with its first vertex, and a shell precedes its holes.

    Ring ``i`` has the ``vertices`` from ``starts[i]`` to ``starts[i + 1]``. It belongs to the
    shape ``owners[i]``, and to the polygon ``parts[i]``, counted over all shapes.
    """

    vertices: Floats
    starts: Ints
    owners: Ints
    parts: Ints
    is_hole: Bools

    @classmethod
    def of(cls, polygons: Array) -> "Rings":
        """Split polygons and multipolygons."""
        import shapely

        pieces, owners = shapely.get_parts(polygons, return_index=True)
        rings, parts = shapely.get_rings(pieces, return_index=True)
        starts = np.append(0, shapely.get_num_coordinates(rings).cumsum()).astype(np.int64)
        is_hole = np.diff(parts, prepend=-1) == 0
        return cls(shapely.get_coordinates(rings), starts, owners[parts], parts, is_hole)


def sum_rows_by(groups: Ints, rows: Floats, count: int) -> Floats:
    """Return the sum of each group's rows, added in order as a loop in C adds them."""
    return np.column_stack([np.bincount(groups, column, count) for column in rows.T]).astype(float)
