"""Text files: the separator between their cells, and their rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

import numpy as np

from compat.core.decoding import decode
from compat.core.files import FileError
from compat.core.messages import Place
from compat.io.formats.fast_csv import Records
from compat.io.formats.header import Header, find_table
from compat.io.table import numerals
from compat.io.table.table import Table

BLANKS = " \t"
"""As a separator, any run of spaces and tabs."""

EUROSTAT_HEADING = re.compile(r"(\w+(?:,\w+)*)\\(?:time|time_period|geo)", re.IGNORECASE)

_LONG_BYTES = 500_000
_SEPARATORS = (",", "\t", ";", "|")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE_ROWS = 300
_SAMPLE_CHARACTERS = 500_000


def read_delimited(
    source: str, content: bytes, header: Header, encoding: str | None, separator: str | None
) -> Table:
    """Return the table in a CSV, TSV or similar file."""
    notes: tuple[str, ...] = ()
    if encoding or not content.isascii() or b"\0" in content:
        text, notes = decode(source, content, encoding)
        content = text.encode(errors="replace")
        del text
    if hint := re.match(rb'"?sep=(.)"?[ \t,;]*(?=[\r\n])', content):  # Excel's own way to say it.
        content, separator = content[hint.end() :], separator or hint[1].decode()
    if separator == BLANKS:
        content, separator = content.replace(b"\t", b" "), " "
    separator = separator or _separator(content[:_SAMPLE_CHARACTERS].decode(errors="ignore"))
    separator = _SEPARATOR_NAMES.get(separator, separator)
    if len(separator) != 1 or separator in '"\r\n':
        raise FileError(f"sep must be one character, 'tab' or 'space', not {separator!r}.")
    if len(content) > _LONG_BYTES and separator.isascii():
        table = _long_table(source, Records(source, content, separator), header, separator)
    else:
        rows = _check_quotes(source, _reader(content.decode(), separator), count(1), separator)
        table = find_table(source, rows, header, separator)
    return replace(table, notes=notes + table.notes)


def _long_table(source: str, records: Records, header: Header, separator: str) -> Table:
    """Let a few rows settle the layout, as in a short file, and take the rest in bulk."""
    filled = records.filled()
    layout_rows = records.layout_rows(filled)
    cells = (next(_reader(records.text(row), separator), []) for row in layout_rows)
    rows = _check_quotes(source, cells, iter((layout_rows + 1).tolist()), separator)
    table = find_table(source, rows, header, separator, lambda i: records.column(i, filled))
    body = (filled + 1 >= table.rows[0]) & (filled + 1 <= table.rows[-1])
    body[np.searchsorted(filled, np.setdiff1d(layout_rows, table.rows - 1))] = False
    kept = filled[body]
    return replace(table, columns=[cells.at(kept) for cells in table.columns], rows=kept + 1)


def _separator(text: str) -> str:
    """Return the separator that cuts most rows into equally many cells, most of them numbers."""
    is_wide = len(text) > 20_000 and text.count("\n", 0, 20_000) + text.count("\r", 0, 20_000) < 20
    size = 20 if is_wide else _SAMPLE_ROWS

    def fit(separator: str) -> float:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(_reader(text, separator), size))
        cut = [row for row in rows if len(row) > 1]
        alike = max(Counter(map(len, cut)).values(), default=0)
        numeric = sum(
            sum(numerals.is_number(c.strip()) for c in row[:50]) / len(row[:50]) for row in cut
        )
        # Decimal commas cut rows evenly too, but leave the true separator in the header.
        headed = bool(cut) and not any(numerals.is_number(cell.strip()) for cell in cut[0])
        return alike + numeric + headed * len(rows) / 2

    heading = EUROSTAT_HEADING.search(text, 0, 2000) if "\\" in text[:2000] else None
    if heading and (mark := re.search(r"[\t;]", text[heading.end() : heading.end() + 12])):
        return mark[0]
    fits = {separator: fit(separator) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    return " " if fit(" ") > 1.5 * fits[best] else best


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    trimmed = (line.strip(" \n") for line in lines) if separator == " " else lines
    return csv.reader(trimmed, delimiter=separator, skipinitialspace=True)


def _check_quotes(
    source: str, rows: Iterator[list[str]], numbers: Iterator[int], separator: str
) -> Iterator[tuple[int, list[str]]]:
    unclosed = "a quotation mark opens here and is not closed. Close it or delete it."
    for number in numbers:
        try:
            cells = next(rows)
        except StopIteration:
            return
        except csv.Error:
            raise FileError(
                Place(source, [number]), f": a cell is far too long, or {unclosed}"
            ) from None
        for cell in cells:
            # Rows swallowed by a stray quotation mark bring their separators with them.
            if "\n" in cell and _swallows_rows(cell, len(cells), separator):
                raise FileError(Place(source, [number]), f": {unclosed}")
        yield number, cells


def _swallows_rows(cell: str, cells: int, separator: str) -> bool:
    if cells > 1:
        return cell.count(separator) >= max(2, cells - 1)
    # A quoted note of several lines has commas too, but no cells of numbers.
    parts = re.split(f"[{re.escape(separator)}\\n]", cell)
    return cell.count(separator) > 1 and 4 * sum(map(numerals.is_number, parts)) > len(parts)
