"""Open a file as a table, whatever its format."""

import io
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from compat.core import checks
from compat.core.files import MOST_BYTES, FileError, PathLike, existing, load, reading, zip_members
from compat.core.messages import InputWarning, Message, Place, listed, option, warn
from compat.io.formats import geo
from compat.io.formats.delimited import BLANKS, read_delimited
from compat.io.formats.frames import statistical_tables
from compat.io.formats.header import Header
from compat.io.formats.neighbours import Links, links_in_table, read_links
from compat.io.formats.robjects import R_MAGIC
from compat.io.formats.rtables import r_tables
from compat.io.formats.workbook import XLS_MAGIC, sheets
from compat.io.layouts import satscan
from compat.io.layouts.eurostat import unpack_eurostat
from compat.io.table import numerals
from compat.io.table.table import Table, fold_name


@dataclass(frozen=True)
class FileFormat:
    """What the user has said about how a file is written. None leaves it to the file."""

    table: str | None = None
    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    columns: Sequence[str] = ()
    covariates: Sequence[str] = ()
    """The names for those in a file of SaTScan's."""
    longlat: bool | None = None
    """What the coordinates in such a file are."""
    may_be_empty: bool = False
    """Whether a header with no rows is a table, as a day's export of a rare disease may be."""


def open_table(
    path: PathLike,
    file_format: FileFormat,
    wanted: Sequence[str] = (),
    keyword: str = "table",
    aim_advice: Callable[[str], str] = Message,
) -> Table:
    """Return the table that ``file_format`` names, or else the one with most ``wanted`` columns."""
    if file_format.decimal is not None:
        checks.choice("decimal", file_format.decimal, numerals.MARKS)
    file = existing(path)
    readers = _readers(file, file_format, wanted)
    names = ", ".join(map(repr, readers)) or "none"
    if file_format.table is not None:
        readers = {name: readers[name] for name in readers if name == file_format.table} or {
            name: readers[name]
            for name in readers
            if fold_name(name) == fold_name(file_format.table)
        }
    if not readers:
        named = f" {file_format.table!r}" if file_format.table else ""
        raise FileError(Place(file.name), f" has no table{named}. Its tables are {names}.")
    tables, errors = {}, []
    for name, read in readers.items():
        try:
            tables[name] = read()
        except FileError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    held = {name: sum(bool(own.matches(w)) for w in wanted) for name, own in tables.items()}
    choices = [name for name in tables if held[name] == max(held.values())]
    if len(choices) > 1:
        lacking = [repr(own) for own in wanted if not tables[choices[0]].matches(own)]
        lack = f", none with the {listed('column', lacking)}" if lacking else ""
        raise FileError(
            Place(file.name),
            f" has the {listed('table', map(repr, choices))}{lack}. Choose one, as in ",
            option(**{keyword: max(choices, key=lambda name: _size(tables[name]))}),
            ".",
        )
    chosen = tables[choices[0]]
    for note in chosen.notes:
        warn(aim_advice(note), InputWarning)
    if file_format.columns and chosen.names != list(file_format.columns):
        if len(file_format.columns) != len(chosen.names):
            raise FileError(
                f"columns names {len(file_format.columns)}. {chosen.source}: ", chosen.contents()
            )
        chosen = replace(chosen, names=list(file_format.columns))
    return replace(chosen, decimal=file_format.decimal or chosen.decimal)


def _size(table: Table) -> tuple[bool, int]:
    """Rank a table of numbers above a sheet of notes, and a wide table above a narrow one."""
    columns = range(len(table.names))
    return any(map(table.is_numeric, columns)), len(columns)


def open_links(path: PathLike, name: str | None) -> Links:
    """Return the neighbours in a file of any format. ``name`` picks an R object or a sheet."""
    return read_links(path, name) or links_in_table(
        open_table(path, FileFormat(table=name, header_row=1), keyword="neighbour_table")
    )


def _readers(
    file: Path, file_format: FileFormat, wanted: Sequence[str]
) -> dict[str, Callable[[], Table]]:
    if geo.is_map(file):
        return geo.layers(file, file_format.encoding)
    source, content = file.name, load(file)
    header = Header(wanted, file_format.header_row, may_stand_alone=file_format.may_be_empty)
    if file_format.columns:
        header = replace(header, names=lambda source, width: list(file_format.columns))
    if content.startswith(R_MAGIC):
        return r_tables(source, content)
    if content.startswith(XLS_MAGIC):
        return sheets(source, content, header)
    if held := statistical_tables(file, content, file_format.encoding, file_format.may_be_empty):
        return held
    if (kind := satscan.ending(file)) and (file_format.columns or not satscan.has_header(content)):
        usual = partial(satscan.column_names, kind, file_format.covariates, file_format.longlat)
        header = replace(header, names=header.names or usual)
        blanks = None if re.search(rb"(?m)^[^\s,;|]+[,;|]", content[:200]) else BLANKS
        found = read_delimited(
            source, content, header, file_format.encoding, file_format.sep or blanks
        )
        return {file.stem: lambda: replace(found, kind=kind)}

    def text(name: str, data: bytes) -> Table:
        if re.match(rb"(?i)\W*<(!doctype|html|table|\?xml)", data[:100]):
            raise FileError(
                f"{name} is a web page or XML. Open it in a spreadsheet, and save it as CSV."
            )
        return unpack_eurostat(
            read_delimited(name, data, header, file_format.encoding, file_format.sep)
        )

    if not content.startswith(b"PK\x03\x04"):
        return {file.stem: lambda: text(source, content)}
    members = zip_members(source, io.BytesIO(content), MOST_BYTES)
    if "[Content_Types].xml" in members:
        return sheets(source, content, header)

    def member(name: str) -> Table:
        with reading(source, "a zip archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
            data = archive.open(name).read(archive.getinfo(name).file_size)
        return text(f"{source}, {name}", data)

    tables = [name for name in members if name.lower().endswith((".csv", ".tsv", ".txt"))]
    if not tables:
        raise FileError(
            Place(source),
            " is not an xlsx workbook, a zipped CSV or a zipped shapefile. Unpack it, or export "
            "the table as CSV.",
        )
    return {name: partial(member, name) for name in tables}
