"""Take the cells of a side file as numbers, as a study's regions, or as its periods."""

from collections.abc import Sequence

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.files import FileError, PathLike
from compat.core.messages import Place, listed, option, warn_of_input
from compat.io.opening import FileFormat, open_table
from compat.io.regions import Regions
from compat.io.spacetime import RegionsOverTime
from compat.io.table import numerals
from compat.io.table.dates import DateError, DateOrder, read_dates
from compat.io.table.id_spellings import positions_in
from compat.io.table.table import Table
from compat.io.table.times import Times


def open_side_file(path: PathLike, wanted: Sequence[str] = ()) -> Table:
    """Return the table in a file of any format."""
    return open_table(path, FileFormat(), wanted)


def require_column(table: Table, names: Sequence[str]) -> int:
    """Return the column with one of these headings. An error names the first."""
    return table.find(table.first_of(names) or names[0])


def warn_of_unused(table: Table, used: Sequence[int], lacking: str, meaning: str) -> None:
    """Warn that an optional column is ``lacking``, if another column may have been meant for it."""
    if unused := [repr(name) for i, name in enumerate(table.names) if i not in used]:
        warn_of_input(
            Place(table.source),
            f" has no {lacking}, so {meaning}. Rename the {listed('column', unused)} if meant for "
            "that, or else delete what is not needed.",
        )


def read_numbers(
    table: Table, column: int, *, signed: bool = False, allow_missing: bool = False
) -> Floats:
    """Return a column of finite numbers. A missing one, if it is allowed, is NaN."""
    values = table.numbers(column)
    faulty = ~np.isfinite(values)
    if allow_missing:
        faulty &= ~table.columns[column].where(numerals.is_missing)
    if faulty.any():
        raise FileError(table.describe_fault(column, np.flatnonzero(faulty)), " Correct it.")
    if not signed and (values < 0).any():
        place = table.place(column, np.flatnonzero(values < 0))
        raise FileError(place, ": the number is negative. Correct it.")
    return values.copy()


def find_regions(ids: Sequence[str], rows: Ints, source: str, regions: Regions) -> Ints:
    """Return the position of each id among the study's regions. ``rows`` are the ids' rows."""
    distinct = list(dict.fromkeys(ids))
    known = dict(zip(distinct, positions_in(regions.ids, distinct).tolist(), strict=True))
    positions = np.array([known[each] for each in ids], dtype=np.int64)
    if unknown := [repr(each) for each in distinct if known[each] < 0]:
        raise FileError(
            Place(source, np.unique(rows[positions < 0]).tolist()),
            f": the study lacks the {listed('region', unknown)}. Correct the ids, or add the "
            "regions to the study with a table of all regions, as in ",
            option(join="places.csv"),
            ".",
        )
    return positions


def read_days(table: Table, column: int, regions: RegionsOverTime) -> tuple[Ints, Ints]:
    """Return the first and the last day of each row's date, which may be a month or a year."""
    times = Times.of(table, [column])
    dates = times.read()
    if dates.are_numbers != regions.calendar.numbered:
        kind = "numbers" if regions.calendar.numbered else "dates, such as 2024-03-31"
        place = Place(table.source, column=times.heading)
        raise FileError(place, f": the times must be {kind}, as those of the cases are.")
    return dates.first[times.cells.codes], dates.last[times.cells.codes]


def find_periods(
    name: str, text: str, regions: RegionsOverTime, order: DateOrder | None = None
) -> list[int]:
    """Return the first and the last period of the option ``name``: one date, or two."""
    calendar, cells = regions.calendar, text.replace("..", ",").split(",")
    first, last = calendar.spelled(calendar.first), calendar.spelled(calendar.last)
    try:
        ends = [read_dates([cell.strip()], order) for cell in cells]
    except DateError as error:
        raise FileError(option(name), ": ", error.args[0]) from None
    days = np.array([ends[0].first[0], ends[-1].last[0]])
    is_inside = ends[0].last[0] >= calendar.first and ends[-1].first[0] <= calendar.last
    if len(cells) > 2 or days[0] > days[1] or not is_inside:
        raise FileError(
            option(name),
            " must be an earlier and a later date within the study, as in ",
            option(**{name: f"{first},{last}"}),
            f", not {text!r}.",
        )
    return list(map(int, calendar.index(np.clip(days, calendar.first, calendar.last))))
