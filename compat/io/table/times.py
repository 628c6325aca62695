"""The columns that date a table's rows, and what their headings say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from compat.core.arrays import Bools, Ints
from compat.core.files import FileError
from compat.core.messages import Place
from compat.io.table import numerals
from compat.io.table.coded_column import Column, tuple_column
from compat.io.table.dates import APRIL, DateError, DateOrder, Dates, Weeks, full_year, read_dates
from compat.io.table.table import Table, as_text

_UNIT_WORDS = {
    "day": r"day",
    "week": r"week|woche|sem(?!est)|(?<![a-z])(wk|kw|se|ew)(?![a-z])|mmwr\W*wk",
    "month": r"month|monat|maand|mois|yyyymm|(?<![a-z])(m[e\u00ea]s|mese|mm|mon?)(?![a-z])",
    "quarter": r"quart|qtr|trimest|kwartaal|(?<![a-z])q(?![a-z])",
    "half-year": r"semest|half|halbjahr",
    "year": r"year",
}
_LETTERS = {"week": "W", "quarter": "Q", "half-year": "H"}
_CLOSING = re.compile(
    r"(?<![a-z])(end|ending|ended|ends|w/e|fin|ende)(?![a-z])|(week|period)end|enddate|dateend"
    r"|week.to$"
)


@dataclass(frozen=True)
class Times:
    """The time of each row of a file. A time from several columns is a tuple of their cells."""

    source: str
    rows: Ints
    cells: Column
    heading: str

    @staticmethod
    def of(table: Table, columns: Sequence[int]) -> "Times":
        """Return the times in one or more columns."""
        own = [table.columns[i] for i in columns]
        cells = own[0] if len(own) == 1 else tuple_column(own, len(table))
        return Times(table.source, table.rows, cells, ",".join(table.names[i] for i in columns))

    def subset(self, keep: Bools) -> "Times":
        """Return some of the rows."""
        if keep.all():
            return self
        return Times(self.source, self.rows[keep], self.cells.take(keep), self.heading)

    def place(self, rows: Ints | Bools) -> Place:
        """Return where some of the times are, to begin a message."""
        return Place(self.source, self.rows[rows].tolist(), self.heading)

    @property
    def unit(self) -> str | None:
        """The shortest unit of time that the heading names, or that a year's parts show."""
        named, cells = unit_in(self.heading), self.cells.values
        if named in (None, "year") and cells and isinstance(cells[0], tuple):
            pairs = [sorted(map(_whole_text, cell), key=len) for cell in cells]
            if len({pair[-1] for pair in pairs}) > 1:
                parts = "".join(sorted({pair[0] for pair in pairs}))
                return {"1234": "quarter", "12": "half-year"}.get(parts, named)
        return named

    @property
    def are_closing(self) -> bool:
        return says_closing(self.heading)

    @property
    def says_mmwr(self) -> bool:
        return "mmwr" in self.heading.lower()

    def read(
        self,
        order: DateOrder | None = None,
        *,
        unit: str | None = None,
        near: Dates | None = None,
        widen: bool = False,
        weeks: Weeks | None = None,
        first_month: int = APRIL,
    ) -> Dates:
        """Return ``read_dates`` of the distinct times. An error names the rows."""
        cells, own_unit = self.cells.values, self.unit
        units = list(map(unit_in, self.heading.split(",")))
        try:
            if absent := [i for i, cell in enumerate(cells) if is_undated(cell)]:
                raise DateError("the date is missing. Fill it in, or delete the row.", absent)
            return read_dates(
                [_join_parts(cell, own_unit, units) for cell in cells],
                order,
                unit=unit,
                near=near,
                widen=widen,
                weeks=weeks or ("mmwr" if self.says_mmwr else "iso"),
                first_month=first_month,
            )
        except DateError as error:
            place = self.place(np.isin(self.cells.codes, error.cells))
            raise FileError(place, ": ", error.args[0]) from None


def is_undated(cell: object) -> bool:
    """Return whether a time, which may come from several columns, is missing."""
    return any(map(numerals.is_missing, cell if isinstance(cell, tuple) else [cell]))


def says_closing(heading: str) -> bool:
    """Return whether a heading says that a date is the last day of its period."""
    return bool(_CLOSING.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()))


def unit_in(heading: str | None) -> str | None:
    """Return the shortest unit of time that a heading names."""
    text = (heading or "").lower()
    return next((unit for unit, words in _UNIT_WORDS.items() if re.search(words, text)), None)


def _whole_text(cell: object) -> str:
    """Return a part of a date without the .0 that a column of floats gives it."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", as_text(cell))


def _join_parts(cell: object, unit: str | None, units: list[str | None]) -> object:
    """Return the cells of several columns, such as year and week, as one date.

    ``units`` are those that the columns' headings name, and ``unit`` is the shortest.
    """
    if not isinstance(cell, tuple):
        return cell
    parts = [_whole_text(part) for part in cell]
    if len(parts) == len(set(units) - {None}) and "year" in units:
        by_unit = dict(zip(units, parts, strict=True))
        parts = [by_unit[own] for own in reversed(_UNIT_WORDS) if own in by_unit]
        if re.fullmatch(r"\d\d?", parts[0]):
            parts[0] = str(full_year(parts[0], date.today().year + 1))
    if len(parts) == 2:
        year, part = parts[::-1] if re.fullmatch(r"\d{4}", parts[1]) else parts
        if part.startswith(year):  # The second column has the year too, as in 2023 and 202305.
            return part
        return f"{year}-{_LETTERS.get(unit or '', '') * part.isdigit()}{part}"
    return "-".join(parts)
