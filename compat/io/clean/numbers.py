"""Read the numbers of the columns in use, and deal with missing and suppressed values."""

from collections.abc import Mapping

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import Message, MessagePart, counted, option, warn_of_input
from compat.io.clean.corrections import ADVICE
from compat.io.options import ReadOptions, TimeOptions
from compat.io.table import numerals
from compat.io.table.column_choice import COUNTS
from compat.io.table.history import History
from compat.io.table.table import Table


def read_numbers(
    table: Table,
    chosen: Mapping[str, int],
    options: ReadOptions,
    history: History,
    regions: Ints | None = None,
) -> tuple[dict[str, Floats], Bools]:
    """Return the numbers for each role, and which rows have them all.

    ``regions`` has each row's region, if a region has several rows.
    """
    values, complete = {}, np.ones(len(table), dtype=bool)
    for role, column in chosen.items():
        numbers = table.numbers(column, counts=role in COUNTS)
        if len(absent := np.flatnonzero(np.isnan(numbers))):
            _refuse_text(table, column, role, absent)
            numbers = _assume_counts(table, column, role, numbers, options, history)
            absent = absent[np.isnan(numbers[absent])]
        if len(absent):
            _refuse_gaps(table, column, role, absent, options, regions)
            complete[absent] = False
        _refuse_impossible(table, column, role, numbers, options)
        values[role] = np.floor(numbers) if options.floor_cases and role == "cases" else numbers
    return values, complete


def faulty_rows(table: Table, chosen: Mapping[str, int], options: ReadOptions) -> Bools:
    """Return the rows with a value that is missing, no number, or negative where none may be."""
    faulty = np.zeros(len(table), dtype=bool)
    for role, column in chosen.items():
        numbers = table.numbers(column, counts=role in COUNTS)
        faulty |= ~np.isfinite(numbers)
        if role in COUNTS and not _allows_negatives(role, options):
            faulty |= numbers < 0
    return faulty


def _allows_negatives(role: str, options: ReadOptions) -> bool:
    return role == "cases" and isinstance(options, TimeOptions) and bool(options.corrections)


def _refuse_text(table: Table, column: int, role: str, absent: Ints) -> None:
    cells = table.columns[column].take(absent)
    is_hidden = cells.where(numerals.is_suppressed) & (role in COUNTS)
    if len(bad := absent[~is_hidden & ~cells.where(numerals.is_missing)]):
        rows = option(where=f"{table.names[column]}!={table.columns[column][bad[0]]}")
        way_out = Message("Correct it, or leave out such rows with ", rows, ".")
        raise FileError(
            table.describe_fault(column, bad),
            " ",
            "Name another column." if len(bad) == len(table) else way_out,
        )


def _assume_counts(
    table: Table, column: int, role: str, numbers: Floats, options: ReadOptions, history: History
) -> Floats:
    """Return the numbers with the values that the options give to suppressed and empty cells."""
    cells = table.columns[column]
    if role == "cases" and options.suppressed is not None:
        value = checks.number("suppressed", options.suppressed, 0)
        if hidden := int((rows := cells.where(numerals.is_suppressed)).sum()):
            numbers = np.where(rows, value, numbers)
            text = f"took {value:g} for each of the {hidden:,} suppressed counts."
            history.add("assumed", table.source, text, cases=value, rows=hidden)
    if role in ("cases", "controls") and options.blank_as_zero:
        rows = cells.where(numerals.is_missing)
        if empty := int(rows.sum()):
            numbers = np.where(rows, 0, numbers)
            text = f"took {counted(empty, 'empty cell')} of {table.names[column]!r} for no {role}."
            history.add("assumed", table.source, text, cases=0, rows=empty)
    return numbers


def _refuse_gaps(
    table: Table, column: int, role: str, absent: Ints, options: ReadOptions, regions: Ints | None
) -> None:
    """Refuse missing and suppressed values, unless their regions are to be left out."""
    cells = table.columns[column].take(absent)
    if len(absent) == len(table) and not cells.where(numerals.is_suppressed).any():
        raise FileError(table.describe_fault(column, absent), " Name another column.")
    if not options.drop_incomplete:
        size = len(table) if regions is None else int(regions.max()) + 1
        kept = size - len(absent if regions is None else np.unique(regions[absent]))
        is_total = isinstance(options, TimeOptions) and options.cumulative
        way_out = _way_out(role, cells[0], "no new cases" if is_total else "0", kept, size)
        raise FileError(table.describe_fault(column, absent), " ", way_out)
    if role == "cases" and (dashes := cells.where(numerals.is_dash)).any():
        warn_of_input(
            table.describe_fault(column, absent[dashes]),
            " If it means 0, leaving out those regions makes false clusters: give ",
            option(suppressed=0),
            " instead.",
        )


def _refuse_impossible(
    table: Table, column: int, role: str, numbers: Floats, options: ReadOptions
) -> None:
    lowest = 0 if role in COUNTS and not _allows_negatives(role, options) else -np.inf
    if lowest <= numbers.min(initial=0) and np.isfinite(numbers.sum()):
        return
    if not len(bad := np.flatnonzero(np.isinf(numbers) | (numbers < lowest))):
        return
    is_infinite = bool(np.isinf(numbers[bad[0]]))
    is_correction = role == "cases" and isinstance(options, TimeOptions) and not is_infinite
    raise FileError(
        table.place(column, bad),
        f": {table.columns[column][bad[0]]} is {'infinite' if is_infinite else 'negative'}. ",
        Message("If it corrects earlier counts, ", ADVICE, " Otherwise correct")
        if is_correction
        else "Correct",
        " it or, if it stands for a missing value, empty the cell.",
    )


def _way_out(role: str, cell: object, zero: str, kept: int, regions: int) -> Message:
    """Return the advice on a missing value. Leaving out its regions would keep ``kept`` of them."""
    if role == "cases" and numerals.is_dash(cell):
        return Message(
            "Where it means no cases, as in DATASUS's tables, give ",
            option(suppressed=0),
            ". If it hides a count, give that option the count to assume.",
        )
    ways: list[MessagePart] = ["Fill in the true value"]
    if role == "cases" and numerals.is_suppressed(cell):
        assume = " (or another number) to assume that count"
        ways.append(Message("give ", option(suppressed=2), assume))
    elif role in ("cases", "controls") and numerals.is_missing(cell):
        ways.append(Message("give ", option(blank_as_zero=True), f" if an empty cell means {zero}"))
    if is_usable := 2 * kept >= regions:
        drop = f" to leave out such regions ({regions - kept:,} of {regions:,})"
        ways.append(Message("give ", option(drop_incomplete=True), drop))
    marks = [""] + [", "] * (len(ways) - 2) + [", or "] * (len(ways) > 1)
    too_few = f" Leaving out such regions would keep only {kept:,} of {regions:,}."
    return Message(*map(Message, marks, ways), ".", "" if is_usable else too_few)
