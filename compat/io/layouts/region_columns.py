"""A wide table with a row for each date and a column for each region."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from compat.core.files import FileError
from compat.core.messages import Place, option
from compat.io.table.coded_column import group_codes
from compat.io.table.id_columns import TIME, dimension_columns, place_columns
from compat.io.table.table import ROW_NAMES, Table

_SAMPLE_ROWS = 50
_LEAST_DISTINCT = 0.9
"""The share of the rows that must have a time of their own."""
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")
_SEPARATOR = re.compile(r"[\s_.:-]+")
_COUNT = re.compile(
    r"(?<![a-z])(cases?|deaths?|count|confirmed|recovered|tests?|tested|hospitali[sz]\w+|positives?"
    r"|casos|obitos|faelle|pop|population|rate|incidence)(?![a-z])",
    re.IGNORECASE,
)


def region_columns(table: Table, time: Sequence[int], used: Collection[int]) -> list[int]:
    """Return the columns that are regions, or none if the table does not have this layout.

    ``time`` has the columns that date a row, and ``used`` those that the options name.
    """
    keys = list(dict.fromkeys([*time, *used, *dimension_columns(table)]))
    cell, firsts = group_codes(*(table.columns[i].codes for i in keys))
    if len(firsts) <= _LEAST_DISTINCT * len(table):
        return []
    top, times = table.subset(slice(_SAMPLE_ROWS)), table.headed(TIME)
    others = [
        i for i, name in enumerate(table.names) if i not in (*keys, *times) and name != ROW_NAMES
    ]
    counts = [i for i in others if top.is_numeric(i) or table.is_numeric(i) or _is_blank(table, i)]
    if set(place_columns(table, keys)) - set(counts):
        return []
    if len(counts) > 2 and len(firsts) < len(table):
        raise FileError(
            table.place(time[0], np.flatnonzero(np.bincount(cell)[cell] > 1)),
            ": the table seems to have a column for each region, but has several rows for one "
            "time. Keep one of them or, if the columns are no regions, name the cases, as in ",
            option(cases=table.names[counts[0]]),
            ".",
        )
    return [i for i in counts if not all(map(_COMPACT_DATE.fullmatch, top.text(i)))]


def count_groups(table: Table, columns: Sequence[int]) -> dict[str, dict[str, int]]:
    """Return each region's column under the words that head a count, as in Cases_Guinea.

    The words are empty if the headings are only the regions' ids.
    """
    found: dict[str, dict[str, int]] = {}
    for column in columns:
        name = table.names[column]
        for mark in _SEPARATOR.finditer(name):
            left, right = name[: mark.start()], name[mark.end() :]
            found.setdefault(left, {})[right] = found.setdefault(right, {})[left] = column
    groups = {words: own for words, own in found.items() if len(own) > 1 and _COUNT.search(words)}
    if groups:
        return groups
    # R puts an X before a name that begins with a digit.
    names = [table.names[i] for i in columns]
    if all(name[:1] == "X" and name[1:].isdecimal() for name in names):
        names = [name[1:] for name in names]
    for name in names:
        if names.count(name) > 1:
            raise FileError(Place(table.source), f" has several columns for {name!r}. Keep one.")
    return {"": dict(zip(names, columns, strict=True))}


def _is_blank(table: Table, column: int) -> bool:
    return table.columns[column].values == [None]
