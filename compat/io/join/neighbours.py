"""Match a file of neighbours with the regions of the study."""

import numpy as np

from compat.core.arrays import Ints
from compat.core.files import FileError
from compat.core.messages import (
    Place,
    as_option,
    counted,
    option,
    warn_of_input,
)
from compat.io.aggregate.parts import Part
from compat.io.formats.neighbours import Links
from compat.io.join import matching
from compat.io.options import ReadOptions
from compat.io.table.history import History
from compat.io.table.id_columns import distinct_ids, id_column, is_row_numbering
from compat.io.table.id_spellings import positions_in


def with_neighbours(
    part: Part,
    links: Links,
    by: str | None,
    id_is_stated: bool,
    options: ReadOptions,
    history: History,
) -> tuple[Part, list[Ints]]:
    """Return the regions that have an entry in ``links``, and their neighbours as positions.

    Regions are matched through the column ``by`` or else their ids, and by order only where ids
    cannot be meant.
    """
    table, size = part.table, len(links.neighbours)
    counting = is_row_numbering(links.ids)
    keys = part.ids if part.id_name else []
    if by:
        column = id_column(table, by, [])
        keys = [] if column is None else distinct_ids(table, column)
    found = positions_in(links.ids, keys)
    matched = bool(keys) and np.count_nonzero(found < 0) <= links.islands
    if not (matched or by or counting):
        others = (positions_in(links.ids, table.text(i)) for i in range(len(table.names)))
        found = next(
            (rows for rows in others if np.count_nonzero(rows < 0) <= links.islands), found
        )

    loosely = counting and not (matched or by or (id_is_stated and keys and not links.by_order))
    if loosely or not links.ids or (by and not keys):
        if size != part.size:
            raise FileError(
                Place(links.source),
                f" has neighbours for {counted(size, 'region')}, but the table has "
                f"{counted(part.size, 'row')}, and no ids match them up.",
            )
        if loosely and keys:
            warn_of_input(
                Place(links.source),
                " only numbers its regions: matched row by row. Give ",
                option(neighbour_id="row"),
                " to confirm that.",
            )
        found = part.ranks
    elif (found < 0).all() or (counting and 2 * np.count_nonzero(found < 0) > len(found)):
        ours = f", and the table's like {keys[0]!r}" if keys else ""
        raise FileError(
            f"The ids of {links.source} are like {links.ids[0]!r}{ours}. Name the table's column "
            "of the former ",
            as_option("neighbour_id"),
            ", or give ",
            option(neighbour_id="row"),
            " if both files are in the same order.",
        )
    else:
        extra = matching.only_in(links.ids, found, part.left_out)
        if np.count_nonzero(found < 0) > links.islands:
            absent = [part.ids[i] for i in np.flatnonzero(found < 0).tolist()]
            matching.leave_out(links.source, absent, part.ids_source, extra, options, history)
            part, found = part.without(found < 0), found[found >= 0]
        matching.warn_of_extra(links.source, extra)
    places = np.full(size, -1)
    places[found[found >= 0]] = np.flatnonzero(found >= 0)
    moved = (places[links.neighbours[theirs]] if theirs >= 0 else places[:0] for theirs in found)
    return part, [np.unique(positions[positions >= 0]) for positions in moved]
