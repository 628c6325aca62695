"""A wide table with a row for each date and a column for each region."""

from collections.abc import Collection, Sequence

from compat.io.layouts.stacking import stack_columns
from compat.io.table.coded_column import combine_codes, has_repeats
from compat.io.table.id_columns import TIME, dimension_columns, place_columns
from compat.io.table.table import ROW_NAMES, Table

_SAMPLE_ROWS = 50


def region_columns(table: Table, time: Sequence[int], used: Collection[int]) -> list[int]:
    """Return the columns that are regions, or none if the table does not have this layout.

    ``time`` has the columns that date a row, and ``used`` those that the options name.
    """
    keys = list(dict.fromkeys([*time, *used, *dimension_columns(table)]))
    if not len(table) or has_repeats(combine_codes(*(table.columns[i].codes for i in keys))):
        return []
    top, times = table.subset(slice(_SAMPLE_ROWS)), table.headed(TIME)
    others = [
        i for i, name in enumerate(table.names) if i not in (*keys, *times) and name != ROW_NAMES
    ]
    counts = [i for i in others if top.is_numeric(i) or table.columns[i].values == [None]]
    counts += [i for i in others if i not in counts and table.is_numeric(i)]
    return [] if set(place_columns(table, keys)) - set(counts) else sorted(counts)


def stack_regions(table: Table, columns: Sequence[int], id_name: str, counts: str) -> Table:
    """Return the long table, with the headings of these columns as ids."""
    # R puts an X before a name that begins with a digit.
    names = [table.names[i] for i in columns]
    if all(name[:1] == "X" and name[1:].isdecimal() for name in names):
        names = [name[1:] for name in names]
    if len(set(names)) < len(names):
        table.find(next(table.names[i] for i in columns if len(table.matches(table.names[i])) > 1))
    return stack_columns(table, id_name, names, {counts: columns})
