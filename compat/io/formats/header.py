"""Find the table among rows of cells: below any title, above any footnotes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from compat.core.files import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, FileError, refuse_size
from compat.core.messages import Message, Place, counted, listed, option
from compat.io.table import numerals
from compat.io.table.coded_column import Column
from compat.io.table.table import ROW_NAMES, Table, as_text, fold_name

_LONGEST_TITLE = 100
_SPREADSHEET_TEXT = re.compile(r'="(.*)"')
_NOTE = re.compile(r"[ :]|^[#*=`-]|^end$", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """What is known of a table's header."""

    wanted: Sequence[str] = ()
    """Names that it is likely to hold."""
    row: int | None = None
    names: Callable[[str, int], list[str]] | None = None
    """For a file without one: the names, given the file and its number of columns."""
    may_stand_alone: bool = False
    """Whether a header with no rows below it is a table."""


class _Row(NamedTuple):
    number: int
    cells: list[Any]
    """Without the empty cells at the end."""
    written: int
    """How many cells the file has, empty ones included."""

    def cell(self, position: int) -> Any:
        return self.cells[position] if position < len(self.cells) else None

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count(None)

    @property
    def has_numbers(self) -> bool:
        return any(map(numerals.is_number, self.cells))


def find_table(
    source: str,
    numbered: Iterable[tuple[int, Sequence[Any]]],
    known: Header,
    separator: str | None = None,
    column_at: Callable[[int], Column] | None = None,
) -> Table:
    """Return the table in rows given with their numbers."""
    rows = _filled_rows(source, numbered)
    if not rows:
        raise FileError(Place(source), " is empty.")
    header, above, body = _around_header(source, rows, known)
    other, notes = None, []
    if body and _is_census(header, body[0]):
        other = body.pop(0)
    elif _holds_labels(header, body):
        other = body.pop(0)
        notes.append(f"{source}, row {other.number} was taken for labels, not for a region.")
    elif above and (_is_census(above, header) or _has_usual_names(above, header)):
        other = above
    if footnotes := _footnotes(header, body):
        del body[-len(footnotes) :]
        words = as_text(next(filter(None, footnotes[0].cells), None))[:40]
        notes.append(
            f"{source}, {listed('row', (row.number for row in footnotes))}: text below the table "
            f"({words!r}) was taken for a footnote, not a region."
        )
    if not body and known.may_stand_alone:
        names = [as_text(cell) for cell in header.cells]
        return Table(source, names, [Column.of([]) for _ in names], np.zeros(0, int), separator)
    if not body:
        raise FileError(
            Place(source), f" has no rows of data below its header in row {header.number}."
        )

    names = [as_text(cell) for cell in header.cells]
    if separator and not known.names and _lacks_name_for_row_names(header, body, separator):
        names.insert(0, "")
    elif separator:
        _refuse_uneven(source, header, body, separator)
    width = max(len(names), *(len(row.cells) for row in body))
    refuse_size(source, width * len(body), MOST_CELLS, "cells")
    names += [""] * (width - len(names))
    used = [i for i in range(width) if names[i] or any(row.cell(i) is not None for row in body)]
    return Table(
        source,
        [names[i] or (ROW_NAMES if i == used[0] else f"column {i + 1}") for i in used],
        [column_at(i) if column_at else Column.of(row.cell(i) for row in body) for i in used],
        np.array([row.number for row in body]),
        separator,
        notes=tuple(notes),
        aliases=tuple(as_text(other.cell(i)) for i in used) if other else (),
    )


def _around_header(
    source: str, rows: list[_Row], known: Header
) -> tuple[_Row, _Row | None, list[_Row]]:
    """Return the header, the row above it, and the rows below."""
    start = -1 if known.names and known.row is None else _header_position(source, rows, known)
    body = rows[start + 1 :]
    if not known.names or not body:
        return rows[start], rows[start - 1] if start else None, body
    width, written = Counter((len(row.cells), row.written) for row in body).most_common(1)[0][0]
    names = known.names(source, width)
    if not width <= len(names) <= written:
        raise FileError(
            Place(source),
            f" has {counted(width, 'column')}, but columns names {len(names)}. Give a name to "
            f"each. Row {body[0].number} is {', '.join(map(as_text, body[0].cells))[:80]}.",
        )
    if start < 0 and [fold_name(as_text(cell)) for cell in body[0].cells] == list(
        map(fold_name, names)
    ):
        del body[0]
    return _Row(0, names, len(names)), None, body


def _filled_rows(source: str, numbered: Iterable[tuple[int, Sequence[Any]]]) -> list[_Row]:
    rows: list[_Row] = []
    seen = 0
    for number, raw in numbered:
        seen += len(raw) + 1
        refuse_size(source, len(raw), MOST_COLUMNS, "columns")
        refuse_size(source, seen, MOST_CELLS, "cells")
        refuse_size(source, len(rows), MOST_ROWS, "rows")
        cells = [trim_cell(cell) if isinstance(cell, str) else cell for cell in raw]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            rows.append(_Row(number, cells, len(raw)))
    return rows


def trim_cell(cell: str) -> str | None:
    """Return a cell without its padding, or None if that is all there is."""
    text = cell.strip().strip("\ufeff\u200b\x1a")
    if text.startswith("=") and (inner := _SPREADSHEET_TEXT.fullmatch(text)):
        return inner[1]
    return text or None


def _header_position(source: str, rows: list[_Row], known: Header) -> int:
    if known.row is not None:
        for position, row in enumerate(rows):
            if row.number == known.row:
                return position
        raise FileError(
            Place(source), f" has nothing in row {known.row}, so it cannot be the header."
        )
    top = rows[:_LONGEST_TITLE]
    names = set(map(fold_name, known.wanted))
    held = [len(names & {fold_name(as_text(cell)) for cell in row.cells}) for row in top]
    usual = Counter(row.filled for row in rows if row.filled > 1).most_common(1)
    # One name fewer will do, since R gives its row names none.
    needed = max(2, usual[0][0] - 1) if usual else 1
    # A name that is a number, such as a year, may also be among the data.
    for position, row in enumerate(top):
        if held[position] == max(held) > 0 and row.filled >= (2 if held[position] > 1 else needed):
            if not any(r.filled >= needed and r.has_numbers for r in top[:position]):
                return position
            if held[position] == len(names) and not all(map(numerals.is_number, names)):
                return position
    full = [position for position, row in enumerate(top) if row.filled >= needed] or [0]
    wordy = [position for position in full if not top[position].has_numbers]
    data = [position for position in full if top[position].has_numbers]
    if data and wordy and wordy[0] < data[0]:
        # A title with commas in it is as wordy as a header, but further from the data.
        above = [position for position in wordy if position < data[0]]
        # A row whose counts are all hidden or missing has no number either, but is data.
        above = [own for own in above if not _lacks_its_numbers(top[own], top[data[0]])] or above
        return max(above, key=lambda position: (len(set(top[position].cells) - {None}), position))
    if data and all(cell is None or numerals.is_number(cell) for cell in top[full[0]].cells):
        number = top[full[0]].number
        raise FileError(
            Place(source, [number]),
            ": the first row holds numbers, not column names. Name the columns, as in ",
            option(columns="id,cases,pop"),
            ", or give ",
            option(header_row=number),
            " if these are the names.",
        )
    return max(full[:2], key=lambda position: top[position].filled)


def _lacks_its_numbers(row: _Row, data: _Row) -> bool:
    """Return whether a row has only marks such as <5 or NA where a row of data has numbers."""
    cells = [row.cell(i) for i, cell in enumerate(data.cells) if numerals.is_number(cell)]
    marks = [as_text(cell) for cell in cells if cell is not None]
    # Several different marks are headings, such as bands of age. So is a letter, such as x.
    is_mark = (numerals.is_missing(own) or numerals.is_suppressed(own) for own in marks)
    hidden = {own for own in marks if not numerals.is_missing(own)}
    return all(is_mark) and len(hidden) < 2 and not any(len(m) == 1 and m.isalpha() for m in marks)


def _is_census(names: _Row, labels: _Row) -> bool:
    """Return whether these are the two header rows of data.census.gov."""
    pairs = zip(map(as_text, names.cells), map(as_text, labels.cells), strict=False)
    return not labels.has_numbers and any(
        fold_name(name + label) in ("geoidgeography", "geoidid")
        or (name == "GEO_ID" and fold_name(label).isalpha())
        for name, label in pairs
    )


def _has_usual_names(row: _Row, labels: _Row) -> bool:
    """Return whether a row is a header of its own above the labels, and no title."""
    usual = {"cases", "observed", "pop", "population"} & {fold_name(as_text(c)) for c in row.cells}
    return bool(usual) and row.filled == labels.filled


def _holds_labels(header: _Row, body: list[_Row]) -> bool:
    """Return whether the first row has a word of its own above each column of numbers."""
    below = body[1:20]
    if not below or body[0].has_numbers:
        return False
    words = [
        body[0].cell(i)
        for i in range(len(header.cells))
        if 2 * sum(numerals.is_number(row.cell(i)) for row in below) > len(below)
    ]
    if any(numerals.is_suppressed(word) or (word and numerals.is_missing(word)) for word in words):
        return False
    return len(set(words) - {None}) > 1


def _footnotes(header: _Row, body: list[_Row]) -> list[_Row]:
    """Return the last rows, from the first that is clearly a note, if none is like the data."""

    def is_sparse(row: _Row) -> bool:
        few = row.filled <= min(2, header.filled - 1)
        return few and not any(map(numerals.is_number, row.cells[1:]))

    def is_cut_prose(row: _Row) -> bool:
        return row.written != body[0].written and " " in "".join(map(as_text, row.cells))

    start = len(body)
    while start > 1 and (is_sparse(body[start - 1]) or is_cut_prose(body[start - 1])):
        start -= 1
    for position, row in enumerate(body[start:], start):
        apart = row.number > body[position - 1].number + 1
        unlike = not isinstance(body[0].cells[0], str) or numerals.is_number(body[0].cells[0])
        alone = row.filled == 1 and (row.written == 1 or apart or unlike)
        worded = header.filled > 2 and is_sparse(row) and _NOTE.search(as_text(row.cells[0]))
        if not row.has_numbers and (alone or worded or ": " in as_text(row.cells[0])):
            return body[position:]
    return []


def _lacks_name_for_row_names(header: _Row, body: list[_Row], separator: str) -> bool:
    """Return whether R's write.table made this, whose header is one cell short."""
    if any(row.written != header.written + 1 for row in body):
        return False
    if all(len(row.cells) <= header.written for row in body):
        return False
    firsts = [row.cells[0] for row in body]
    if separator == ",":  # An unquoted 1,234 in each row would look the same.
        counting = [str(i + 1) for i in range(len(body))]
        return firsts == counting and not all(map(_has_split_number, body))
    return len(set(firsts)) == len(firsts)


def _has_split_number(row: _Row) -> bool:
    pairs = zip(row.cells[1:], row.cells[2:], strict=False)
    return any(numerals.is_ambiguous(f"{left},{right}") for left, right in pairs)


def _refuse_uneven(source: str, header: _Row, body: list[_Row], separator: str) -> None:
    width = len(header.cells)
    uneven = [row for row in body if len(row.cells) > width]
    advice = f"Put quotes around any value that contains {separator!r}."
    usual = Counter(row.written for row in body).most_common(1)[0][0]
    if not uneven and usual >= header.written:
        uneven = [row for row in body if row.written > usual and row.filled > 1]
    if not uneven and usual >= width:
        # Where others are written in full, a short row has lost a cell, and no one knows which.
        uneven = [row for row in body if row.written < width]
        advice = "Complete the row, or delete it."
    elif not uneven and separator == " ":
        # Spaces leave no trace of an empty cell, so the later ones would move to the left.
        uneven = [row for row in body if row.written < width]
        advice = Message(
            "Name the columns that the rows do have, as in ",
            option(columns="id,cases,pop", header_row=header.number),
            ".",
        )
    if uneven:
        namer = f"the header in row {header.number} names" if header.number else "most rows have"
        raise FileError(
            Place(source, (row.number for row in uneven)),
            f": {counted(uneven[0].written, 'cell')}, but {namer} {counted(width, 'column')}. ",
            advice,
        )
