"""Read any table as a pandas DataFrame."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from compat.core.arrays import Array
from compat.core.files import FileError, PathLike
from compat.core.messages import warn_of_input
from compat.io.clean.totals import without_totals
from compat.io.clean.where import conditions, rows_meeting
from compat.io.formats.frames import geopandas
from compat.io.opening import FileFormat, open_table
from compat.io.table import numerals
from compat.io.table.column_choice import names_in
from compat.io.table.id_columns import distinct_ids, has_own_row_names
from compat.io.table.table import ROW_NAMES, Table

if TYPE_CHECKING:
    import pandas as pd


def read_table(
    path: PathLike,
    *,
    numbers: Sequence[str] = (),
    id: str | None = None,
    totals: Literal["drop", "keep"] | None = None,
    table: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header_row: int | None = None,
    columns: str | Sequence[str] | None = None,
    where: str | Sequence[str] | Mapping[str, object] | None = None,
) -> "pd.DataFrame":
    """Read a table from text, a workbook, a file of R, Stata, SAS or SPSS, Parquet or a map.

    Encoding, separator, decimal mark and header are taken from the file where it shows them. A
    column becomes numbers if all its cells are numbers or missing, and none is a code with a
    leading zero. One that is only mostly numbers stays text, with a warning.

    Parameters
    ----------
    path : str or path
        The file. Text and R files may be compressed.
    numbers : sequence of str
        Columns that must hold a number in every row.
    id : str, optional
        The column of region codes: kept as text, and checked for repeats.
    totals : {"drop", "keep"}, optional
        What to do with rows of totals, which are otherwise an error.
    table : str, optional
        The sheet, layer or R object, if the file has several.
    encoding : str, optional
        The code page of a file that is not Unicode, such as ``cp1250``.
    sep : str, optional
        The character between cells, or ``tab`` or ``space``.
    decimal : {".", ","}, optional
        The decimal mark, which settles whether ``1,234`` is above or below a thousand.
    header_row : int, optional
        The row of column names, counted from 1 as a spreadsheet does.
    columns : str or sequence of str, optional
        The names of all columns, for a file without a header.
    where : str, sequence of str or mapping, optional
        Keep the rows that meet these conditions, as in ``read_regions``.

    Returns
    -------
    pandas.DataFrame
        A GeoDataFrame if the file has geometry.

    Raises
    ------
    FileError
        The file is damaged, ambiguous or too large. The message names the row and column.
    """
    import pandas as pd

    numbers = [numbers] if isinstance(numbers, str) else numbers
    file_format = FileFormat(
        table, encoding, sep, decimal, header_row, names_in("columns", columns), (), False
    )
    tests = conditions(where)
    found = open_table(
        path, file_format, [*numbers, *filter(None, [id]), *(t.column for t in tests)]
    )
    if tests:
        found = found.subset(np.all([rows_meeting(found, test) for test in tests], axis=0))
    found = without_totals(found, totals)
    required = {found.find(name) for name in numbers}
    codes = found.find(id) if id else None
    if codes is not None:
        distinct_ids(found, codes)
    shown = [
        i for i, name in enumerate(found.names) if name != ROW_NAMES or has_own_row_names(found)
    ]
    typed = {
        i: found.text(i) if i == codes else _convert_column(found, i, i in required) for i in shown
    }
    frame = pd.DataFrame(typed, index=range(len(found)))
    frame.columns = [found.names[i] for i in shown]
    if found.shapes is None:
        return frame
    return geopandas().GeoDataFrame(frame, geometry=found.shapes, crs=found.crs)


def _convert_column(table: Table, column: int, required: bool) -> Array | list[object]:
    cells = table.columns[column]
    if required or table.is_numeric(column):
        try:
            values = table.numbers(column, counts=required)
            bad = np.flatnonzero(np.isnan(values))
            bad = bad if required else bad[~cells.take(bad).where(numerals.is_missing)]
            if len(bad):
                raise FileError(table.describe_fault(column, bad))
        except FileError as error:
            if required:
                raise
            warn_of_input(error.args[0], " The column stays text.")
        else:
            whole = (np.abs(values) < 2**53).all() and (values == np.floor(values)).all()
            return values.astype(np.int64) if whole else values
    if all(isinstance(cell, bool) for cell in cells.values):
        return list(cells)
    return list(table.labels(column).map(lambda text: text or None))
