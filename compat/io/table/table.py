"""A table as it stands in a file: cells not yet taken for numbers, and the row of each."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import Message, Place, listed, option
from compat.io.table import numerals
from compat.io.table.coded_column import Column, first_rows, look_up

ROW_NAMES = "row.names"
LINE_LIST = "line list"

_MOST_NAMES_SHOWN = 30
_SAMPLE = 2000
_CODE = re.compile(r"0\d+|\d{16,}")


@lru_cache(maxsize=1 << 15)
def fold_name(name: str) -> str:
    """Return a name without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold()) or name


def as_text(cell: object) -> str:
    """Return a cell as a name or code: 36007.0 is ``"36007"``."""
    if cell is None or cell != cell:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


@dataclass(frozen=True)
class Table:
    """Named columns of text, numbers and None, with shapely ``shapes`` if the file is a map."""

    source: str
    names: list[str]
    columns: list[Column]
    rows: Ints
    """Each row's number as an editor or a spreadsheet shows it."""
    separator: str | None = None
    decimal: str | None = None
    shapes: Array | None = None
    crs: str | None = None
    geographic: bool | None = None
    notes: tuple[str, ...] = ()
    """What the user is to be told if this table is used."""

    aliases: tuple[str, ...] = ()
    """The columns' other names, if the file has a second row of them."""
    kind: str = ""
    """``matrix`` for R's matrices and vectors, and its ending for a file of SaTScan's."""
    exact_ids: bool = False
    """Whether ids that differ only in case or leading zeros are different regions."""
    stacked: tuple[tuple[str, Column], ...] = ()
    """For each column made of several of the file's: its name, and each row's former heading."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, columns=list(map(Column.of, state["columns"])))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def omits_zeros(self) -> bool:
        """Whether the file is of a kind that lists only the regions with cases or controls."""
        return self.kind in (".cas", ".ctl", LINE_LIST)

    def subset(self, keep: Bools | Ints | slice) -> "Table":
        """Return some of the rows."""
        return replace(
            self,
            columns=[cells.take(keep) for cells in self.columns],
            rows=self.rows[keep],
            stacked=tuple((name, headings.take(keep)) for name, headings in self.stacked),
            shapes=None if self.shapes is None else self.shapes[keep],
        )

    def matches(self, name: str) -> list[int]:
        """Return the columns of this name: spelled exactly so or, failing that, loosely."""
        for spelled in (str, fold_name):
            for names in (self.names, self.aliases):
                alike = (i for i, own in enumerate(names) if spelled(own) == spelled(name))
                if found := [i for i in alike if not _are_other_numbers(name, names[i])]:
                    return found
        return []

    def headed(self, pattern: re.Pattern[str]) -> list[int]:
        """Return the columns whose folded names fit a pattern."""
        names = (*enumerate(self.names), *enumerate(self.aliases))
        return list(dict.fromkeys(i for i, name in names if pattern.fullmatch(fold_name(name))))

    def first_of(self, names: Iterable[str]) -> str | None:
        """Return the table's spelling of the first of ``names`` that it has."""
        return next((self.names[self.find(name)] for name in names if self.matches(name)), None)

    def find(self, name: str) -> int:
        """Return the position of the one column of this name."""
        found = self.matches(name)
        if len(found) > 1:
            columns = listed("column", (f"{i + 1} ({self.names[i]!r})" for i in found))
            advice = "Give them different names."
            raise FileError(Place(self.source), f": {name!r} could be any of {columns}. {advice}")
        if not found:
            raise self.lacks(name)
        return found[0]

    def lacks(self, name: str) -> FileError:
        """Return the error for a column that is not there."""
        spellings = {fold_name(own): own for own in self.names}
        near = difflib.get_close_matches(fold_name(name), spellings, n=1)
        hint = (
            f" Did you mean {spellings[near[0]]!r}?" if near and re.search(r"[^\W\d]", name) else ""
        )
        return FileError(Place(self.source), f" has no column {name!r}.{hint} ", self.contents())

    def contents(self) -> Message:
        """Return a sentence that lists the columns."""
        shown = ", ".join(repr(name[:40]) for name in self.names[:_MOST_NAMES_SHOWN]) or "none"
        end = ", ..." if len(self.names) > _MOST_NAMES_SHOWN else "."
        if numerals.is_number(self.names[-1] if self.names else "") and len(self.names) < 6:
            advice = Message(
                " If the file has no header, name its columns, as in ",
                option(columns="id,cases,pop"),
                ".",
            )
            return Message(f"Its columns are {shown}{end}", advice)
        return Message(f"Its columns are {shown}{end}")

    def place(self, column: int, positions: Sequence[int] | Ints) -> Place:
        """Return where some cells are, to begin a message."""
        name, positions = self.names[column], np.asarray(positions)
        if (headings := dict(self.stacked).get(name)) is not None:
            own = headings.take(positions)
            name, positions = own.values[0], positions[own.codes == 0]
        return Place(self.source, self.rows[positions].tolist(), name)

    def with_column(self, name: str, cells: Column) -> "Table":
        """Return the table with one more column."""
        aliases = (*self.aliases, name) if self.aliases else ()
        return replace(
            self, names=[*self.names, name], columns=[*self.columns, cells], aliases=aliases
        )

    def labels(self, column: int) -> Column:
        """Return a column as names or codes."""
        cells = self.columns[column]
        return cells if all(isinstance(v, str) for v in cells.values) else cells.map(as_text)

    def text(self, column: int) -> list[str]:
        """Return ``labels`` as a list."""
        return list(self.labels(column))

    def is_numeric(self, column: int) -> bool:
        """Return whether most of a column's cells are numbers, and none is a code like 007."""
        cells = [cell for cell in self.columns[column][:_SAMPLE] if not numerals.is_missing(cell)]
        numbers = sum(map(numerals.is_number, cells))
        # Bands of age look like suppressed counts.
        hidden = sum(map(numerals.is_suppressed, cells)) if numbers else 0
        return 2 * (numbers + hidden) > len(cells) and not any(
            isinstance(cell, str) and _CODE.fullmatch(cell) for cell in self.columns[column].values
        )

    def numbers(self, column: int, *, counts: bool = False) -> Floats:
        """Return a column's numbers, with NaN for each cell that holds none. Do not change them."""
        cells = self.columns[column]
        if cells.counts is not None:
            return cells.counts
        many = len(cells.values) > _SAMPLE and self.decimal != ","
        numbers = numerals.read_plain(cells.values) if many else None
        mark = "." if numbers is not None else self._decimal_mark(column, counts)
        if (column, mark) not in self._numbers:
            if numbers is None:
                numbers = np.array([numerals.read(own, mark) for own in cells.values], dtype=float)
            self._numbers[column, mark] = look_up(numbers, cells.codes)
        return self._numbers[column, mark]

    @cached_property
    def _numbers(self) -> dict[tuple[int, str], Floats]:
        return {}

    def describe_fault(self, column: int, positions: Ints) -> Message:
        """Return what is wrong with the first of some cells, and where the others like it are."""
        cells = self.columns[column].take(positions)
        fault = _fault(cells[0])
        alike = positions[cells.where(lambda cell: _fault(cell) == fault)]
        return Message(
            self.place(column, alike), f": {fault.format(repr(as_text(cells[0])[:40]))}."
        )

    @cached_property
    def _marks_in_file(self) -> set[str]:
        return {
            mark
            for column, cells in enumerate(self.columns)
            if self.is_numeric(column)
            for mark in numerals.clues(cells[:_SAMPLE])
        }

    def _decimal_mark(self, column: int, counts: bool) -> str:
        def place(*distinct: int) -> Place:
            return self.place(column, first_rows(self.columns[column].codes)[list(distinct)])

        cells = self.columns[column].values
        if self.decimal:
            return self.decimal
        own = numerals.clues(cells)
        if len(own) == 2:
            first, second = sorted(own.values())
            raise FileError(
                place(first, second),
                f": {cells[first]!r} and {cells[second]!r} use different decimal marks. Write all "
                "of the column's numbers one way.",
            )
        if own:
            return next(iter(own))
        doubtful = [i for i, cell in enumerate(cells) if numerals.is_ambiguous(cell)]
        if not doubtful:
            return "."
        example = cells[doubtful[0]]
        marks = self._marks_in_file
        if not marks and "." in example and self.separator != ";":
            marks = {"."} if self.separator == "," or not counts else set()
        # A program writes 3.54 beside 987, or 3.540 beside 987.000: this mix is thousands.
        grouped = any(cells[i].endswith("0") for i in doubtful) and any(
            isinstance(cell, str) and cell.isdigit() for cell in cells
        )
        if len(marks) == 1 and not (counts and grouped and min(marks) in example):
            return min(marks)
        point, comma = (f"{numerals.read(example, mark):.10g}" for mark in numerals.MARKS)
        raise FileError(
            place(doubtful[0]),
            f": {example!r} is ambiguous, and nothing else in the file settles it. Give ",
            option(decimal="."),
            f" to read it as {point}, or ",
            option(decimal=","),
            f" to read it as {comma}.",
        )


def _are_other_numbers(name: str, other: str) -> bool:
    """Return whether two names differ in how their digits are grouped, as 1/11/23 and 11/1/23."""
    ours, theirs = re.findall(r"\d+", name), re.findall(r"\d+", other)
    if len(ours) > 1 and len(theirs) > 1:
        return ours != theirs
    is_compact_date = len("".join(ours)) == 8
    return ours != theirs and not (is_compact_date or re.search(r"[^\W\d_]", name))


def _fault(cell: object) -> str:
    if numerals.is_missing(cell):
        return "the value is missing"
    if numerals.is_dash(cell):
        return "{} may mean 0, or be a suppressed count"
    return "{} is a suppressed count" if numerals.is_suppressed(cell) else "{} is not a number"
