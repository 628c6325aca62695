"""The fields of one of SaTScan's input files, as plain text or through its wizard's column map."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, Literal

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.decoding import decode
from compat.core.files import MOST_COLUMNS, FileError, load, reading, refuse_size
from compat.core.messages import listed
from compat.io.formats.fast_csv import Records
from compat.io.table.coded_column import Column
from compat.io.table.table import as_text

MAP_WORDS = ("onecount", "generatedid", "shapex", "shapey", "unspecified")
"""What a column map may hold in place of a column's number, in lower case."""


@dataclass(frozen=True)
class Source:
    """How a file is written, as the import wizard records it."""

    kind: Literal["text", "dbase", "shapefile", "workbook"] = "text"
    separator: str | None = None
    """None for any run of spaces and tabs."""
    quote: str = '"'
    skip: int = 0
    """The lines before the data, a header included."""
    fields: Sequence[int | str] = ()
    """For each usual field, its column from 1, or 0 for none, or one of ``MAP_WORDS``."""


@dataclass(frozen=True)
class Rows:
    """A file's fields, by position. A row that lacks a field has None there."""

    source: str
    numbers: Ints
    """Each row's number as an editor shows it."""
    fields: list[Column]

    def __len__(self) -> int:
        return len(self.numbers)

    def subset(self, keep: Bools | Ints) -> "Rows":
        """Return some of the rows."""
        return Rows(self.source, self.numbers[keep], [own.take(keep) for own in self.fields])

    def field(self, position: int) -> Column:
        """Return a field, which is empty if no row is so long."""
        if position < len(self.fields):
            return self.fields[position]
        return Column.from_codes([None], np.zeros(len(self), np.int32))

    def has(self, position: int) -> Bools:
        """Return which rows have a field."""
        return self.field(position).where(lambda cell: cell is not None)

    def width(self) -> int:
        """Return the number of fields of the longest row."""
        return max((i + 1 for i in range(len(self.fields)) if self.has(i).any()), default=0)

    def labels(self, position: int, what: str) -> Column:
        """Return a field that every row must have."""
        self.refuse(~self.has(position), f"the {what} is missing. It is field {position + 1}.")
        return self.field(position)

    def convert(self, position: int, what: str, read: Callable[[str], Any], kind: str) -> Array:
        """Return ``read`` of each row's field. It gives NaN for a field that is not of ``kind``."""
        cells = self.labels(position, what)
        values = np.array([read(cell) for cell in cells.values], dtype=float)[cells.codes]
        if (bad := np.isnan(values)).any():
            header = " If it is a header, delete the row." * bool(bad[0] and not bad[1:].any())
            self.refuse(bad, f"the {what} {cells[bad.argmax()][:40]!r} is not {kind}.{header}")
        return values

    def decimals(
        self, position: int, what: str, least: float = -math.inf, most: float = math.inf
    ) -> Floats:
        """Return a field's numbers. The point is always the decimal mark."""
        values = self.convert(position, what, read_number, "a number")
        self.refuse(values < least, f"the {what} must be at least {least:g}.")
        self.refuse(values > most, f"the {what} must be at most {most:g}.")
        return values

    def counts(self, position: int) -> Ints:
        """Return a field's counts."""
        values = self.decimals(position, "count", 0, 2**31 - 1)
        self.refuse(values % 1 != 0, "the count must be a whole number.")
        return values.astype(np.int64)

    def refuse(self, bad: Bools, problem: str) -> None:
        """Raise the error that names the rows in which ``bad`` holds, if there are any."""
        if bad.any():
            rows = listed("row", self.numbers[bad].tolist())
            raise FileError(f"{self.source}, {rows}: {problem}")


def read_number(text: str) -> float:
    """Return a finite number, or else NaN."""
    with suppress(ValueError):
        if "_" not in text and abs(number := float(text)) < 1e150:
            return number
    return math.nan


def read_rows(file: Path, source: Source, name: str) -> Rows:
    """Return the rows that are not blank. Messages call the file ``name``."""
    points = None
    if source.kind == "text":
        rows = split_text(name, load(file), source)
    elif source.kind == "workbook":
        rows = _read_workbook(name, file, source.skip)
    else:
        rows, points = _read_shapefile(name, file, source.kind == "shapefile")
    if source.fields:
        rows = replace(rows, fields=[_map_field(rows, own, points) for own in source.fields])
    return rows


def split_text(name: str, content: bytes, source: Source) -> Rows:
    """Cut a text file into rows and fields."""
    if not content.isascii() or b"\0" in content:
        content = decode(name, content, None)[0].encode(errors="replace")
    if source.quote != '"':
        content = content.replace(source.quote.encode(), b'"')
    separator = source.separator or _find_separator(content)
    if separator == " ":
        content = content.replace(b"\t", b" ")
    records = Records(name, content.ljust(8, b"\n"), separator)
    kept = records.filled()
    kept = kept[kept >= source.skip]
    fields: list[Column] = []
    mapped = max((own for own in source.fields if isinstance(own, int)), default=0)
    while len(kept) and len(fields) < (mapped if source.fields else math.inf):
        field = records.column(len(fields), kept)
        if not source.fields and field.values == [None]:
            break
        fields.append(field)
        refuse_size(name, len(fields), MOST_COLUMNS, "columns")
    rows = Rows(name, kept + 1, fields)
    if fields and not rows.has(0).all():
        rows = rows.subset(np.any([rows.has(i) for i in range(len(fields))], axis=0))
    return rows


def _find_separator(content: bytes) -> str:
    """Return a space, unless the first row has commas or semicolons where its spaces belong."""
    first = re.match(rb"\s*[^\s,;|\"]+([,;|])", content[:4000])
    alone = first and not re.match(rb"\s*\S*[^\s,;|][ \t]+\S", content[:4000])
    return first[1].decode() if first and alone else " "


def _map_field(rows: Rows, wanted: int | str, points: Floats | None) -> Column:
    if isinstance(wanted, int):
        return rows.field(wanted - 1 if wanted else len(rows.fields))
    if wanted == "generatedid":
        return Column.of(f"location{number}" for number in rows.numbers.tolist())
    if wanted in ("shapex", "shapey"):
        if points is None:
            raise FileError(f"{rows.source} is not a shapefile, so it has no shapeX and shapeY.")
        return Column.of(map(repr, points[:, int(wanted == "shapey")].tolist()))
    return Column.from_codes(
        ["1" if wanted == "onecount" else wanted], np.zeros(len(rows), np.int32)
    )


def _as_rows(name: str, numbers: Sequence[int], cells: Sequence[Sequence[Any]]) -> Rows:
    fields = [Column.of(as_text(c).strip() or None for c in own) for own in zip_longest(*cells)]
    return Rows(name, np.array(numbers, dtype=np.int64), fields)


def _read_workbook(name: str, file: Path, skip: int) -> Rows:
    from compat.io.formats.header import Header
    from compat.io.formats.workbook import sheets

    def number_columns(source: str, width: int) -> list[str]:
        return [f"column{i + 1}" for i in range(width)]

    header = Header(row=skip) if skip else Header(names=number_columns)
    table = next(iter(sheets(name, load(file), header).values()))()
    return _as_rows(name, table.rows.tolist(), list(zip(*table.columns, strict=True)))


def _read_shapefile(name: str, file: Path, with_shapes: bool) -> tuple[Rows, Floats | None]:
    import shapefile

    def beside(suffix: str) -> Path:
        return file.with_suffix(suffix.upper() if file.suffix.isupper() else suffix)

    with reading(name, "a shapefile" if with_shapes else "a dBase table"):
        with (beside(".dbf") if with_shapes else file).open("rb") as stream:
            records = shapefile.Reader(dbf=stream, encodingErrors="replace").records()
        rows = _as_rows(name, [own.oid + 1 for own in records], [list(own) for own in records])
        if not with_shapes:
            return rows, None
        with beside(".shp").open("rb") as stream:
            points = np.array(list(map(_find_centroid, shapefile.Reader(shp=stream).iterShapes())))
        return rows, points[rows.numbers - 1]


def _find_centroid(shape: Any) -> Floats:
    """Return a point itself, or a polygon's centre of area. Its holes run the other way round."""
    points = np.array(shape.points, dtype=float).reshape(-1, 2)
    if len(points) < 4:
        return points.mean(axis=0) if len(points) else np.full(2, np.nan)
    before, after = points[:-1] - points[0], points[1:] - points[0]
    areas = before[:, 0] * after[:, 1] - after[:, 0] * before[:, 1]
    areas[np.array(shape.parts[1:], dtype=int) - 1] = 0  # The steps from one ring to the next.
    if not areas.sum():
        return points.mean(axis=0)
    return points[0] + areas @ (before + after) / (3 * areas.sum())
