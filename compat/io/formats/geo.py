"""Shapefiles, dBase tables, GeoPackages, GeoJSON and TopoJSON, through GeoPandas."""

import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compat.core.arrays import Array, Ints
from compat.core.files import (
    MOST_MAP_BYTES,
    MOST_ROWS,
    FileError,
    reading,
    refuse_size,
    zip_members,
)
from compat.core.messages import Place
from compat.io.formats.frames import decode_table, frame_table, geopandas
from compat.io.table.coded_column import Column
from compat.io.table.table import Table

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_JSON = (".geojson", ".topojson", ".json")
_DBASE_VERSIONS = b"\x02\x03\x04\x05\x30\x31\x32\x43\x63\x83\x8b\x8e\xcb\xf5\xfb"
_NO_CODE_PAGE = (b"\x00", b"\x57")
"""In byte 29 of a .dbf file: none, or "that of the computer which wrote it"."""
_SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"


def companions(file: Path) -> list[Path]:
    """Return the files that make up an input: itself, and the other parts of a shapefile."""
    if file.suffix.lower() not in _SHAPEFILE_PARTS:
        return [file]
    suffixes = [*_SHAPEFILE_PARTS, *map(str.upper, _SHAPEFILE_PARTS)]
    return [part for part in map(file.with_suffix, suffixes) if part.exists()]


def is_map(file: Path) -> bool:
    """Return whether a file is one for GDAL to read."""
    suffix = file.suffix.lower()
    if suffix == ".zip":
        members = zip_members(file.name, file, MOST_MAP_BYTES)
        return any(name.lower().endswith(".shp") for name in members)
    return suffix in (".shp", ".dbf", ".shx", ".gpkg", *_JSON)


def layers(file: Path, encoding: str | None) -> dict[str, Callable[[], Table]]:
    """Return, for each layer of a map file, the function that reads it."""
    refuse_size(file.name, sum(part.stat().st_size for part in companions(file)), MOST_MAP_BYTES)
    with reading(file.name, "a map"):
        addresses = _addresses(file.resolve())
    gpd = geopandas()
    with reading(file.name, "a map"), warnings.catch_warnings(action="ignore"):
        found = [(own, layer) for own in addresses for layer in gpd.list_layers(own)["name"]]
    uses = Counter(layer for _, layer in found)
    archive = f"{file.resolve().as_posix()}/"
    # Shapefiles with one name in several folders of an archive go by their paths.
    return {
        layer if uses[layer] == 1 else address.rpartition(archive)[2][: -len(".shp")]: partial(
            _table, file.name, address, layer, encoding, addresses[address]
        )
        for address, layer in found
    }


def _addresses(file: Path) -> dict[str, bool]:
    """Return what GDAL is to open, and whether its code page is unknown.

    The content must fit the name, as GDAL also follows files that point elsewhere.
    """
    suffix = file.suffix.lower()
    if suffix == ".zip":
        return _zipped_addresses(file)
    if suffix in _JSON:
        return {f"{_json_driver(file)}:{file}": False}
    if suffix == ".gpkg":
        _head(file, b"SQLite format 3")
        return {str(file): False}
    parts = {part.suffix.lower(): part for part in companions(file)}
    if suffix == ".dbf" and ".shp" not in parts:
        parts[".shp"] = file
    elif absent := [part for part in _SHAPEFILE_PARTS[:3] if part not in parts]:
        raise FileError(
            Place(file.name),
            f" is part of a shapefile, but {file.stem}{absent[0]} is not beside it. Keep the "
            ".shp, .shx, .dbf and .prj files together.",
        )
    else:
        _head(parts[".shp"], _SHAPEFILE_MAGIC)
    head = _head(parts[".dbf"], tuple(bytes([version]) for version in _DBASE_VERSIONS))
    return {str(parts[".shp"]): ".cpg" not in parts and head[29:30] in _NO_CODE_PAGE}


def _zipped_addresses(file: Path) -> dict[str, bool]:
    members = {name.lower(): name for name in zip_members(file.name, file, MOST_MAP_BYTES)}
    with zipfile.ZipFile(file) as archive:

        def head(name: str) -> bytes:
            return archive.open(members[name]).read(32) if name in members else b""

        return {
            f"/vsizip/{file.as_posix()}/{members[name]}": not head(f"{name[:-4]}.cpg")
            and head(f"{name[:-4]}.dbf")[29:30] in _NO_CODE_PAGE
            for name in members
            if name.endswith(".shp") and head(name).startswith(_SHAPEFILE_MAGIC)
        }


def _head(file: Path, magic: bytes | tuple[bytes, ...]) -> bytes:
    with file.open("rb") as stream:
        head = stream.read(32)
    if not head.startswith(magic):
        raise FileError(Place(file.name), " is not the kind of file that its name says.")
    return head


def _json_driver(file: Path) -> str:
    with file.open("rb") as stream:
        ends = stream.read(100_000)
        stream.seek(max(0, file.stat().st_size - 100_000))
        ends += stream.read()
    if re.search(rb'"type"\s*:\s*"Topology"', ends):
        return "TopoJSON"
    if not re.search(rb'"(type|features|geometry|coordinates)"\s*:', ends):
        raise FileError(Place(file.name), " is neither GeoJSON nor TopoJSON. Give a table as CSV.")
    return "GeoJSON"


def _table(source: str, address: str, layer: str, encoding: str | None, unmarked: bool) -> Table:
    unknown = unmarked and not encoding
    with reading(source, "a map"), warnings.catch_warnings(action="ignore"):
        frame = geopandas().read_file(
            address,
            layer=layer,
            rows=MOST_ROWS + 1,
            encoding="latin1" if unknown else encoding,
            fid_as_index=True,
            engine="pyogrio",
        )
        key = _feature_key(address, layer)
    refuse_size(source, len(frame), MOST_ROWS, "rows")
    if frame.empty:
        raise FileError(Place(source), f" has no regions in layer {layer!r}.")
    table = frame_table(source, frame)
    if key:
        table = _with_feature_ids(table, key, frame.index.tolist())
    return decode_table(table, None) if unknown else table


def _feature_key(address: str, layer: str) -> str | None:
    """Return the name of a layer's whole-number ids, which GDAL keeps apart from its columns."""
    if address.lower().endswith(".gpkg"):
        import pyogrio

        name: str = pyogrio.read_info(address, layer=layer)["fid_column"]
        return None if re.fullmatch(r"(ogc_)?fid|objectid|gid", name, re.IGNORECASE) else name
    return "id" if address.startswith(("GeoJSON:", "TopoJSON:")) else None


def _with_feature_ids(table: Table, name: str, ids: list[int]) -> Table:
    """Add the ids as a last column, under a name that displaces no other column of ids."""
    # GDAL numbers the features from 0 if they have no ids.
    if ids == list(range(len(ids))) or any(cells == ids for cells in table.columns):
        return table
    has_codes = any(
        len(cells.values) == len(ids) and all(re.search(r"\d{3}", str(own)) for own in cells.values)
        for cells in table.columns
    )
    if name == "id" and (has_codes or table.matches(name) or min(ids) <= 1):
        name = "feature_id"
    return table.with_column(name, Column.of(ids))


def cluster_frame(rows: Any, members: Sequence[Ints], shapes: Array, crs: Any) -> Any:
    """Return ``rows`` as a GeoDataFrame, each with the union of its members' polygons or points."""
    import shapely

    from compat.io.formats.antimeridian import cut_at_antimeridian

    gpd = geopandas()
    system = gpd.GeoSeries([], crs=crs).crs
    # A union would take an edge across the antimeridian for one around the world.
    if system is not None and system.is_geographic:
        west, _, east, _ = shapely.bounds(shapes).T
        shapes = np.where(east - west > 180, cut_at_antimeridian(shapes), shapes)
    repair = partial(shapely.make_valid, method="structure", keep_collapsed=False)
    outlines = [shapely.union_all(repair(shapes[regions])) for regions in members]
    return gpd.GeoDataFrame(rows, geometry=outlines, crs=crs)
