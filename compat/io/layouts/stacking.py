"""Stack some of a table's columns into one, as both wide layouts need."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from compat.core.files import MOST_LONG_ROWS, refuse_size
from compat.io.table.coded_column import Column
from compat.io.table.table import Table


def stack_columns(
    table: Table,
    key: str,
    labels: Sequence[str],
    groups: Mapping[str, Sequence[int]],
    dropped: Collection[int] = (),
) -> Table:
    """Return a table with a row for each row and label.

    The new column ``key`` holds the labels. Each group has a column of the table for each label,
    and becomes one column. The other columns repeat, unless they are ``dropped``.
    """
    run, size = len(labels), len(table)
    refuse_size(table.source, run * size, MOST_LONG_ROWS, "cells of counts")
    gone = {*dropped, *(column for group in groups.values() for column in group)}
    kept = [i for i, name in enumerate(table.names) if i not in gone and name not in (key, *groups)]
    rows = np.repeat(np.arange(size, dtype=np.int32), run)
    places = np.tile(np.arange(run, dtype=np.int32), size)
    return replace(
        table,
        names=[*(table.names[i] for i in kept), key, *groups],
        columns=[
            *(table.columns[i].repeat(rows, run) for i in kept),
            Column.from_ordered_codes(list(labels), places),
            *(Column.interleave([table.columns[i] for i in group]) for group in groups.values()),
        ],
        rows=np.repeat(table.rows.astype(np.int32), run),
        shapes=None if table.shapes is None else table.shapes[rows],
        aliases=(*(table.aliases[i] for i in kept), key, *groups) if table.aliases else (),
        stacked=tuple(
            (name, Column.from_ordered_codes([table.names[i] for i in group], places))
            for name, group in {**groups, key: next(iter(groups.values()))}.items()
        ),
    )
