"""Read the numbers of the columns in use, and deal with missing and suppressed values."""

from collections.abc import Mapping

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats
from compat.core.files import FileError
from compat.core.messages import Message, option, warn_of_input
from compat.io.table import numerals
from compat.io.table.column_choice import COUNTS
from compat.io.table.history import History
from compat.io.table.table import Table


def read_numbers(
    table: Table,
    chosen: Mapping[str, int],
    suppressed: float | None,
    drop_incomplete: bool,
    history: History,
) -> tuple[dict[str, Floats], Bools]:
    """Return the numbers for each role, and which rows have them all."""
    values, complete = {}, np.ones(len(table), dtype=bool)
    for role, column in chosen.items():
        cells, counts = table.columns[column], role in COUNTS
        numbers = values[role] = table.numbers(column, counts=counts)
        absent = np.flatnonzero(np.isnan(numbers))
        hidden = cells.take(absent).where(numerals.is_suppressed) & counts
        if len(bad := absent[~hidden & ~cells.take(absent).where(numerals.is_missing)]):
            rows = option(where=f"{table.names[column]}!={cells[bad[0]]}")
            way_out = (
                "Name another column."
                if len(bad) == len(table)
                else Message("Correct it, or leave out such rows with ", rows, ".")
            )
            raise FileError(table.describe_fault(column, bad), " ", way_out)
        if suppressed is not None and role == "cases" and hidden.any():
            numbers = values[role] = numbers.copy()
            numbers[absent[hidden]] = value = checks.number("suppressed", suppressed, 0)
            text = f"took {value:g} for each of the {hidden.sum():,} suppressed counts."
            history.add("assumed", table.source, text, cases=value, rows=int(hidden.sum()))
            absent = absent[~hidden]
        if len(absent) == len(table) and not hidden.any():
            raise FileError(table.describe_fault(column, absent), " Name another column.")
        if len(absent) and not drop_incomplete:
            raise FileError(
                table.describe_fault(column, absent), " ", _way_out(role, cells[absent[0]])
            )
        if role == "cases" and (dashes := cells.take(absent).where(numerals.is_dash)).any():
            warn_of_input(
                table.describe_fault(column, absent[dashes]),
                " If it means 0, leaving out those regions makes false clusters: give ",
                option(suppressed=0),
                " instead.",
            )
        if len(bad := np.flatnonzero(np.isinf(numbers) | ((numbers < 0) & counts))):
            raise FileError(
                table.place(column, bad),
                f": {cells[bad[0]]} is {'infinite' if np.isinf(numbers[bad[0]]) else 'negative'}. "
                "Correct it or, if it stands for a missing value, empty the cell.",
            )
        complete[absent] = False
    return values, complete


def _way_out(role: str, cell: object) -> str:
    if role == "cases" and numerals.is_dash(cell):
        return Message(
            "Where it means no cases, as in DATASUS's tables, give ",
            option(suppressed=0),
            ". If it hides a count, give that option the count to assume.",
        )
    assumable = role == "cases" and numerals.is_suppressed(cell)
    assume = (
        Message("give ", option(suppressed=2), " (or another number) to assume that count, ")
        if assumable
        else ""
    )
    return Message(
        "Fill in the true value, ",
        assume,
        "or give ",
        option(drop_incomplete=True),
        " to leave out such regions.",
    )
