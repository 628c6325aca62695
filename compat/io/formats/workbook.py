"""The sheets of an Excel workbook, new or old."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from compat.core.files import FileError, optional, reading
from compat.core.messages import Place
from compat.io.formats.frames import plain_cell
from compat.io.formats.header import Header, find_table
from compat.io.formats.merged_cells import Merge, MergedCells
from compat.io.table.table import Table

XLS_MAGIC = b"\xd0\xcf\x11\xe0"

_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")

_Rows = Iterator[list[Any]]


class _Sheet(NamedTuple):
    rows: _Rows
    merges: Callable[[], list[Merge]]


def sheets(source: str, content: bytes, header: Header) -> dict[str, Callable[[], Table]]:
    """Return, for each sheet, the function that reads it."""

    def read(title: str) -> Table:
        name = source if len(found) == 1 else f"{source}, sheet {title!r}"
        with reading(source, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
            merged = MergedCells(name, found[title].merges())
            table = find_table(name, merged.fill(found[title].rows), header)
        return replace(table, notes=(*table.notes, *merged.notes))

    with reading(source, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
        found = _xls(source, content) if content.startswith(XLS_MAGIC) else _xlsx(content)
    return {title: partial(read, title) for title in found}


def _xlsx(content: bytes) -> dict[str, _Sheet]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    def merges(sheet: Any) -> list[Merge]:
        # In its fast mode openpyxl skips these, which come after the rows.
        with sheet._get_source() as stream:
            text = stream.read()
        found = _MERGE.findall(text, max(0, text.rfind(b"sheetData>")))
        bounds = (range_boundaries(own.decode()) for own in found)
        return [Merge(top, bottom, left - 1) for left, top, _, bottom in bounds]

    def rows(sheet: Any) -> _Rows:
        sheet.reset_dimensions()  # Some programs state the size of a sheet wrongly.
        for cells in sheet.iter_rows():
            yield [_as_displayed(cell.value, cell.number_format) for cell in cells]

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {sheet.title: _Sheet(rows(sheet), partial(merges, sheet)) for sheet in book.worksheets}


def _xls(source: str, content: bytes) -> dict[str, _Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise FileError(Place(source), " has a password. Save a copy without one.")
    with optional("An old .xls workbook", "xlrd"):
        import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return plain_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _as_displayed(int(cell.value), style and style.format_str)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(title: str) -> _Rows:
        for cells in book.sheet_by_name(title).get_rows():
            yield list(map(value, cells))

    def merges(title: str) -> list[Merge]:
        found = book.sheet_by_name(title).merged_cells
        return [Merge(top + 1, bottom, left) for top, bottom, left, _ in found]

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    return {title: _Sheet(rows(title), partial(merges, title)) for title in book.sheet_names()}


def _as_displayed(value: Any, number_format: str | None) -> Any:
    if isinstance(value, int) and re.fullmatch("00+", number_format or ""):
        # A code that is stored as a number, and shown with its leading zeros.
        return str(value).zfill(len(number_format or ""))
    return plain_cell(value)
