"""R's data frames, matrices, vectors and sf objects, as tables."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from compat.core.files import MOST_ROWS, FileError, reading, refuse_size
from compat.core.messages import Place
from compat.io.formats.frames import plain_cell
from compat.io.formats.robjects import RValue, r_objects
from compat.io.table.coded_column import Column
from compat.io.table.table import ROW_NAMES, Table


def r_tables(source: str, content: bytes) -> dict[str, Callable[[], Table]]:
    """Return, for each table in an R data file, the function that reads it."""
    objects = r_objects(source, content)
    with reading(source, "an R data file"):
        names = [
            name
            for name, value in objects.items()
            if value.inherits("data.frame") or value.inherits("sfc") or is_matrix(value)
        ] or [name for name, value in objects.items() if value.is_numeric or value.kind == "STR"]
    tables = {
        name: partial(
            _table, source if len(objects) == 1 else f"{source}, {name}", name, objects[name]
        )
        for name in names
    }
    if not tables:
        spatial = any(value.kind == "S4" for value in objects.values())
        held = ", ".join(objects) or "NULL"
        raise FileError(
            f"{source} holds no data frame, matrix, vector or sf object, only {held}."
            + (" Convert an sp object with sf::st_as_sf() first." if spatial else "")
        )
    return dict(tables)


def is_matrix(value: RValue) -> bool:
    """Return whether a value is a matrix of numbers or text."""
    return len(value.strings("dim")) == 2 and (value.is_numeric or value.kind == "STR")


def dimension_names(matrix: RValue) -> list[list[Any]]:
    """Return the names of a matrix's rows and of its columns; empty where it has none."""
    names = matrix.attributes.get("dimnames")
    return [side.cells() for side in names.elements()] if names else [[], []]


def _table(source: str, title: str, value: RValue) -> Table:
    with reading(source, "an R table"):
        bare = value.kind != "VEC"
        # Names may repeat, so the columns are pairs and no dict.
        members = list(zip(value.strings("names"), value.elements(), strict=False))
        if bare or value.inherits("sfc"):
            members = [("" if is_matrix(value) else title, value)]
        active = value.strings("sf_column")
        by_activity = sorted(members, key=lambda pair: pair[0] not in active)
        geometry = [member for _, member in by_activity if member.inherits("sfc")]
        columns: list[tuple[str, list[Any]]] = []
        for name, member in members:
            if is_matrix(member):
                columns += _matrix_columns(name, member)
            elif member.kind != "VEC":
                columns.append((name, _cells(member)))
        lengths = [len(own) for _, own in columns] + [len(own.elements()) for own in geometry]
        if not lengths or not min(lengths) or len(set(lengths)) > 1:
            raise FileError(Place(source), " has no rows, or columns of different lengths.")
        refuse_size(source, lengths[0], MOST_ROWS, "rows")
        labels = value.strings("row.names") or dimension_names(value)[0]
        labels = labels or (value.strings("names") if bare else [])
        if len(labels) == lengths[0] and isinstance(labels[0], str):
            columns = columns if ROW_NAMES in dict(columns) else [(ROW_NAMES, labels), *columns]
        cells = [Column.of(own).map(_trim) for _, own in columns]
        rows = np.arange(1, lengths[0] + 1)
        names = [str(name) for name, _ in columns]
        table = Table(source, names, cells, rows, kind="matrix" if bare else "")
        return _with_shapes(table, geometry[0]) if geometry else table


def _trim(cell: Any) -> Any:
    return cell.strip() if isinstance(cell, str) else cell


def _cells(vector: RValue) -> list[Any]:
    """Return a vector's elements, with dates and times as R prints them."""
    cells = _without_declared_missing(vector)
    if not (vector.inherits("Date") or vector.inherits("POSIXct")):
        return cells
    name = "UTC" if vector.inherits("Date") else next(iter(vector.strings("tzone")), None)
    zone = UTC if name in ("UTC", "GMT") else ZoneInfo(name) if name else None
    seconds = 86_400 if vector.inherits("Date") else 1

    def printed(cell: Any) -> Any:
        if cell is None or not np.isfinite(cell):
            return None
        moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=cell // 1 * seconds)
        return plain_cell(moment.astimezone(zone).replace(tzinfo=None))

    return list(Column.of(cells).map(printed))


def _without_declared_missing(vector: RValue) -> list[Any]:
    """Return a vector's elements, with None for those that haven keeps as SPSS's missing values."""
    cells, codes, span = vector.cells(), vector.strings("na_values"), vector.strings("na_range")
    if not (codes or span):
        return cells
    return [
        None if cell is None or cell in codes or (span and span[0] <= cell <= span[1]) else cell
        for cell in cells
    ]


def _matrix_columns(prefix: str, matrix: RValue) -> list[tuple[str, list[Any]]]:
    height, width = matrix.strings("dim")
    names = dimension_names(matrix)[1] or [f"V{i + 1}" for i in range(width)]
    cells = matrix.cells()
    return [
        (f"{prefix}.{name}" if prefix else name, cells[i * height : (i + 1) * height])
        for i, name in enumerate(names)
    ]


def _with_shapes(table: Table, column: RValue) -> Table:
    shapes = np.fromiter(map(_shape, column.elements()), dtype=object)
    stated = column.attributes["crs"].named() if "crs" in column.attributes else {}
    texts = [stated[key].cells()[0] for key in ("wkt", "proj4string") if key in stated]
    crs = next(filter(None, texts), None)
    projected = crs is not None and not re.search(r"GEOGC|GEODCRS|longlat", crs)
    geographic = None if crs is None else not (projected or re.search(r"PROJC", crs))
    return replace(table, shapes=shapes, crs=crs, geographic=geographic)


def _shape(feature: RValue) -> Any:
    import shapely

    def polygon(rings: RValue) -> Any:
        shell, *holes = [ring.array()[:, :2] for ring in rings.elements()] or [None]
        return shapely.Polygon(shell, holes)

    if feature.inherits("POINT"):
        point = feature.array()[:2]
        return shapely.Point(point) if np.isfinite(point).all() else None
    if feature.inherits("POLYGON"):
        return polygon(feature)
    if feature.inherits("MULTIPOLYGON"):
        return shapely.MultiPolygon([polygon(part) for part in feature.elements()])
    return None
