"""The maps of sf and sp as GeoPandas objects, and those as sf objects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Floats
from r_reference.values import tree
from r_reference.values.tree import NULL, Node

_SP_POLYGONS = ("SpatialPolygons", "SpatialPolygonsDataFrame")
_SP_POINTS = ("SpatialPoints", "SpatialPointsDataFrame", "SpatialPixels", "SpatialPixelsDataFrame")


def is_sp(node: Node) -> bool:
    """Return whether this is one of sp's maps of polygons or points."""
    return node.kind == "S4" and any(name in node.classes for name in _SP_POLYGONS + _SP_POINTS)


def are_shapes(value: object) -> bool:
    """Return whether this is a plain list or array of shapely geometries."""
    if not isinstance(value, list | tuple) and not (isinstance(value, np.ndarray) and value.ndim):
        return False
    return len(value) > 0 and all(type(x).__module__.startswith("shapely") for x in value)


def as_series(shapes: Sequence[object]) -> Any:
    """Return shapely geometries as a GeoSeries."""
    return _geopandas().GeoSeries(shapes)


def read_sfc(node: Node) -> Any:
    """Return a column of sf geometries as a GeoSeries."""
    crs = node.attributes.get("crs", NULL)
    known = [text for name in ("wkt", "proj4string") for text in crs.get(name).values or () if text]
    shapes = [_read_sfg(item) for item in node.values]
    return _geopandas().GeoSeries(shapes, crs=known[0] if known else None)


def read_sp(node: Node) -> Any:
    """Return the geometry of an sp map as a GeoSeries. Polygons have their IDs as the index."""
    import shapely

    from dcluster_py.polygons.rings import LAYOUTS, fingerprint, to_shape

    system = node.attributes["proj4string"]
    known = [text for text in system.texts("comment") + system.texts("projargs") if text != "NA"]
    crs = known[0] if known else None
    if "coords" in node.attributes:
        return _geopandas().GeoSeries(shapely.points(_rows(node.attributes["coords"])), crs=crs)
    regions = node.attributes["polygons"].values
    built = [
        to_shape(
            [_rows(ring.attributes["coords"]) for ring in region.attributes["Polygons"].values]
        )
        for region in regions
    ]
    ids = [region.texts("ID")[0] for region in regions]
    series = _geopandas().GeoSeries([shape for shape, _ in built], ids, crs=crs)
    if layouts := {fingerprint(shape): layout for shape, layout in built if layout}:
        series.attrs[LAYOUTS] = layouts
    return series


def with_geometry(frame: pd.DataFrame, name: str, shapes: Any) -> Any:
    """Return a GeoDataFrame whose column ``name`` holds ``shapes``."""
    result = _geopandas().GeoDataFrame(frame.assign(**{name: shapes.array}), geometry=name)
    result.attrs.update(shapes.attrs)
    return result


def write_sfc(shapes: Any) -> Node:
    """Return a GeoSeries as a column of sf geometries."""
    items = [_write_sfg(shape) for shape in shapes]
    kinds = {item.classes[1] for item in items}
    texts = [None, None] if shapes.crs is None else [shapes.crs.to_string(), shapes.crs.to_wkt()]
    parts = {"input": tree.character(texts[:1]), "wkt": tree.character(texts[1:])}
    corners = {"names": ["xmin", "ymin", "xmax", "ymax"], "class": ["bbox"]}
    attributes = {
        "class": tree.character([f"sfc_{min(kinds) if len(kinds) == 1 else 'GEOMETRY'}", "sfc"]),
        "precision": tree.double(0),
        "bbox": tree.double(shapes.total_bounds).with_attributes(
            {name: tree.character(words) for name, words in corners.items()}
        ),
        "crs": tree.named_list(parts, ["crs"]),
        "n_empty": tree.integer(shapes.is_empty.sum()),
        "classes": NULL if len(kinds) == 1 else tree.character(x.classes[1] for x in items),
    }
    return Node("list", items).with_attributes(attributes)


def _geopandas() -> Any:
    try:
        import geopandas
    except ImportError:
        raise ImportError('Maps need GeoPandas: pip install "dcluster-smerc[geo]".') from None
    return geopandas


def _rows(matrix: Node) -> Floats:
    rows = int(matrix.attributes["dim"].values[0])
    return np.reshape(matrix.values[: 2 * rows], (rows, 2), order="F").astype(np.float64)


def _read_sfg(node: Node) -> Any:
    import shapely

    def polygon(rings: Node) -> Any:
        outlines = [_rows(ring) for ring in rings.values]
        return shapely.Polygon(outlines[0], outlines[1:]) if outlines else shapely.Polygon()

    match node.classes[1]:
        case "POINT":
            return shapely.Point(*([] if np.isnan(node.values).all() else node.values[:2]))
        case "MULTIPOINT":
            return shapely.MultiPoint(_rows(node))
        case "LINESTRING":
            return shapely.LineString(_rows(node))
        case "MULTILINESTRING":
            return shapely.MultiLineString([_rows(line) for line in node.values])
        case "POLYGON":
            return polygon(node)
        case "MULTIPOLYGON":
            return shapely.MultiPolygon([polygon(part) for part in node.values])
        case "GEOMETRYCOLLECTION":
            return shapely.GeometryCollection([_read_sfg(part) for part in node.values])
    raise ValueError(f"Shapely has no {node.classes[1]}. In R, convert it with sf::st_cast.")


def _write_sfg(shape: Any) -> Node:
    import shapely

    def matrix(points: Any) -> Node:
        rows = shapely.get_coordinates(points)
        return tree.double(rows.ravel("F")).with_attributes({"dim": tree.integer(rows.shape)})

    def polygon(part: Any) -> Node:
        return Node("list", [matrix(ring) for ring in shapely.get_rings(part)])

    shape = shapely.GeometryCollection() if shape is None else shape
    kind = shape.geom_type.upper().replace("LINEARRING", "LINESTRING")
    of_parts = {
        "MULTILINESTRING": matrix,
        "MULTIPOLYGON": polygon,
        "GEOMETRYCOLLECTION": _write_sfg,
    }
    if kind in of_parts:
        node = Node("list", [of_parts[kind](part) for part in shapely.get_parts(shape)])
    elif kind == "POINT":
        node = tree.double(tree.NA_DOUBLE.repeat(2) if shape.is_empty else [shape.x, shape.y])
    else:
        node = polygon(shape) if kind == "POLYGON" else matrix(shape)
    return node.with_attributes({"class": tree.character(["XY", kind, "sfg"])})
