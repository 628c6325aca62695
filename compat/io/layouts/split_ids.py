"""An id that is split over several columns, such as a state's code and a county's."""

from collections.abc import Sequence

import numpy as np

from compat.io.table.coded_column import Column, tuple_column
from compat.io.table.id_columns import place_columns
from compat.io.table.id_spellings import positions_in
from compat.io.table.table import Table, fold_name

# The digits of each part of a FIPS code, which a table of numbers writes without leading zeros.
_FIPS_WIDTHS = {"state": 2, "county": 3, "cty": 3, "place": 5, "tract": 6}
_MOST_LOST_ZEROS = 3


def with_joined_id(table: Table, name: str | None, others: Sequence[Table]) -> Table:
    """Return the table with a column called ``name``, if that lists several of its columns.

    Codes get the leading zeros with which they best match the ids of the ``others``.
    """
    names = [own.strip() for own in (name or "").split(",")]
    if name is None or len(names) < 2 or name in table.names or not all(map(table.matches, names)):
        return table
    parts = [table.labels(table.find(own)) for own in names]
    combinations = tuple_column(parts, len(table))
    are_codes = all(label.isdigit() or not label for part in parts[1:] for label in part.values)
    widths = [_width(own, part) if are_codes else 0 for own, part in zip(names, parts, strict=True)]

    def spell(more_zeros: int) -> list[str]:
        sizes, separator = [*widths[:-1], widths[-1] + more_zeros], "" if are_codes else ", "
        return [
            separator.join(filter(None, map(str.zfill, cells, sizes)))
            if all(cells) or not are_codes
            else ""
            for cells in combinations.values
        ]

    known = [
        other.labels(column).values
        for other in others
        if are_codes and not all(map(other.matches, names))
        for column in place_columns(other) or [0]
    ]

    def matches(ids: list[str]) -> int:
        return max((int(np.count_nonzero(positions_in(own, ids) >= 0)) for own in known), default=0)

    ids = max(map(spell, range(1 + _MOST_LOST_ZEROS * bool(known))), key=matches)
    return table.with_column(name, Column.of(ids).take(combinations.codes))


def _width(heading: str, labels: Column) -> int:
    widest = max(map(len, labels.values), default=0)
    if not all(label.isdigit() or not label for label in labels.values):
        return 0
    usual = (width for word, width in _FIPS_WIDTHS.items() if word in fold_name(heading))
    return max(widest, next(usual, 0))
