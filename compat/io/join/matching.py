"""Line up another file's regions with the study's, by id."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from compat.core.arrays import Bools, Ints
from compat.core.files import FileError
from compat.core.messages import (
    Message,
    Place,
    as_option,
    counted,
    listed,
    option,
    warn_of_input,
)
from compat.io.aggregate.parts import Part
from compat.io.options import ReadOptions
from compat.io.table.history import History
from compat.io.table.id_columns import is_row_numbering, place_columns
from compat.io.table.id_spellings import positions_in
from compat.io.table.table import ROW_NAMES, Table

_SAMPLE = 300_000


def key_column(part: Part, table: Table, used: Collection[int], keyword: str) -> int:
    """Return the table's column whose values are most like the part's ids."""
    same = [i for i in table.matches(part.id_name or "") if i not in used][:1]
    likely = list(dict.fromkeys(same + place_columns(table, used)))
    others = [i for i in range(len(table.names)) if i not in (*likely, *used)]
    sample, serial = table.subset(slice(_SAMPLE)), is_row_numbering(part.ids)
    # In a line list, "id" may be the patient's.
    trusted = keyword != "id" or (likely == same and len(table) > _SAMPLE and not serial)
    if same and trusted:
        return same[0]
    found: dict[int, Ints] = {}
    overlap: dict[int, float] = {}
    for column in likely + others:
        labels = sample.labels(column).values
        rows = positions_in(labels, part.ids)
        shared, fewer = np.count_nonzero(rows >= 0), min(len(labels), len(part.ids))
        # Any column of numbers holds a few that are also ids.
        if shared > (0 if column in likely else fewer / 2):
            found[column], overlap[column] = rows, shared / (len(labels) + len(rows) - shared)
        sure = column in likely and shared == fewer > 1 and not (serial or is_row_numbering(labels))
        if (sure and shared == len(rows)) or (column in same and overlap.get(column, 0) > 0.5):
            return column
        if column in likely[-1:] and any(own > 0.5 for own in overlap.values()) and not serial:
            break
    if not overlap:
        if not (fallback := likely or [i for i in others if table.names[i] != ROW_NAMES]):
            raise FileError(
                Place(table.source), f" has no column of ids to match with {part.id_name!r}."
            )
        return fallback[0]
    best = max(overlap, key=overlap.__getitem__)
    for rival, rows in found.items():
        if overlap[rival] == overlap[best] and (rows >= 0).all() and (rows != found[best]).any():
            raise FileError(
                Place(table.source),
                f" has several columns that could be {part.id_name!r}. Choose one, as in ",
                option(**{keyword: table.names[best]}),
                " or ",
                option(**{keyword: table.names[rival]}),
                ".",
            )
    grouping = best in likely and len(sample.labels(best).values) < len(table)
    if serial and best not in same and not grouping:
        warn_of_input(
            f"The column {part.id_name!r} only numbers the rows, and was matched with "
            f"{table.names[best]!r} of {table.source}. To confirm that, give ",
            option(**{keyword: table.names[best]}),
            "; or else name a column of codes ",
            as_option("id"),
            ".",
        )
    return best


def join_parts(ours: Part, theirs: Part, options: ReadOptions, history: History) -> Part:
    """Return two parts as one, in the order of the first that lists all of its regions."""
    ours, theirs = (
        _without_left_out(ours, theirs.left_out),
        _without_left_out(theirs, ours.left_out),
    )
    found = positions_in(theirs.ids, ours.ids)
    if (found < 0).any() and theirs.id_name in ours.ids:
        raise FileError(
            Place(theirs.ids_source),
            f" seems to have no header, since it begins with the region {theirs.id_name!r}. Name "
            "its columns, as in ",
            option(columns="id,pop"),
            ".",
        )
    # Cases and controls may all be at different points.
    if not (ours.omits_zeros and theirs.omits_zeros):
        require_some(ours, theirs.ids_source, theirs.id_name, theirs.ids, found, "id")
    extra = np.setdiff1d(np.arange(len(theirs.ids)), found)
    our_rows = np.append(np.arange(len(ours.ids)), np.full(len(extra), -1))
    their_rows = np.append(found, extra)
    ids = ours.ids + [theirs.ids[i] for i in extra.tolist()]
    gone = np.zeros(len(ids), dtype=bool)
    for part, rows, other in ((theirs, their_rows, ours), (ours, our_rows, theirs)):
        countable = part.tallies.keys() <= {"cases", "controls"} and bool(part.tallies)
        if (rows >= 0).all():
            continue
        absent = [ids[i] for i in np.flatnonzero(rows < 0).tolist()]
        if part.omits_zeros:
            text = f"took {counted(len(absent), 'region')} that it never mentions to have none."
            history.add("assumed", part.ids_source, text, cases=0, regions=len(absent))
            continue
        unmatched = [part.ids[row] for row in rows[(our_rows < 0) | (their_rows < 0)] if row >= 0]
        zero = (
            Message(
                " If it only omits regions without cases, give ", option(absent_as_zero=True), "."
            )
            if countable
            else ""
        )
        leave_out(
            part.ids_source,
            absent,
            other.ids_source,
            unmatched,
            options,
            history,
            zero,
            other.unused,
        )
        gone |= rows < 0
    lead, order = ours, np.flatnonzero(~gone)
    if ours.omits_zeros and not theirs.omits_zeros:
        lead, order = theirs, order[np.argsort(their_rows[order])]
    left_out = ours.left_out + theirs.left_out + [ids[i] for i in np.flatnonzero(gone).tolist()]
    ids = [theirs.ids[their_rows[i]] if lead is theirs else ids[i] for i in order.tolist()]
    left, right = ours.arrange(our_rows[order], ids), theirs.arrange(their_rows[order], ids)
    ranked = right if lead is theirs else left
    if lead is ours and (our_rows[order] < 0).any():
        ranked = replace(left, ranks=np.arange(len(ids)), size=len(ids))
    return replace(
        ranked,
        table=_side_by_side(left.table, right.table, our_rows[order] < 0),
        tallies=left.tallies | right.tallies,
        headings=left.headings | right.headings,
        omits_zeros=ours.omits_zeros and theirs.omits_zeros,
        left_out=left_out,
        unused=ours.unused if theirs.omits_zeros else frozenset(),
    )


def require_some(
    part: Part, source: str, name: str | None, ids: Sequence[str], found: Ints, keyword: str
) -> None:
    """Refuse a file none of whose ids is the part's, and show one from each side."""
    if (found < 0).all() and not part.unused.issuperset(part.ids):
        raise FileError(
            f"No id of {source} matches one of {part.ids_source}: {name!r} of the first has "
            f"{ids[0]!r}, and {part.id_name!r} of the second has {part.ids[0]!r}. Give both the "
            "same codes or, if another column has them, name it, as in ",
            option(**{keyword: "GEOID"}),
            ".",
        )


def leave_out(
    source: str,
    absent: list[str],
    other: str,
    unmatched: Sequence[str],
    options: ReadOptions,
    history: History,
    way_out: str = "",
    unused: Collection[str] = (),
) -> None:
    """Refuse the regions of ``other`` that ``source`` lacks, or tell that they are left out."""
    if idle := [own for own in absent if own in unused]:
        text = f"left out the {listed('region', map(repr, idle))}, with no row within the study."
        history.add("dropped", other, text, reason=f"not in {source}", ids=idle)
    if not (absent := [own for own in absent if own not in unused]):
        return
    regions = listed("region", map(repr, absent))
    if not options.drop_incomplete:
        spelled = f" Its own unmatched ids are like {unmatched[0]!r}." if unmatched else ""
        raise FileError(
            Place(source),
            f" has nothing for the {regions} of {other}.{spelled}",
            way_out,
            " Add what is missing, or give ",
            option(drop_incomplete=True),
            " to leave out such regions.",
        )
    text = Message(f"left out the {regions}, for which {source} has nothing.", way_out)
    history.add("dropped", other, text, aloud=True, reason=f"not in {source}", ids=absent)


def only_in(ids: Sequence[str], found: Ints, left_out: list[str]) -> list[str]:
    """Return the ids that only a map has, and that were not left out on purpose."""
    extra = [ids[i] for i in np.setdiff1d(np.arange(len(ids)), found).tolist()]
    return [own for own, row in zip(extra, positions_in(left_out, extra), strict=True) if row < 0]


def warn_of_extra(source: str, extra: list[str]) -> None:
    """Warn of the regions that only a map has."""
    if extra:
        warn_of_input(
            Place(source),
            f" has {counted(len(extra), 'region')} that the table lacks "
            f"({', '.join(map(repr, extra[:5]))}{', ...' * (len(extra) > 5)}). The analysis "
            "covers the table's regions only.",
        )


def _without_left_out(part: Part, left_out: list[str]) -> Part:
    gone = (
        positions_in(list(dict.fromkeys(left_out)), part.ids) >= 0
        if left_out
        else np.zeros(0, bool)
    )
    return part.without(gone) if gone.any() else part


def _side_by_side(left: Table, right: Table, blank: Bools) -> Table:
    """Return both tables' columns. Of two with one name, the first table's stays if it is whole."""
    names, columns = list(left.names), list(left.columns)
    aliases = list(left.aliases or left.names)
    for i, (name, cells) in enumerate(zip(right.names, right.columns, strict=True)):
        if not (same := left.matches(name)):
            names.append(name)
            columns.append(cells)
            aliases.append((right.aliases or right.names)[i])
        elif blank.any():
            columns[same[0]] = cells
    mapped = right if left.shapes is None or (blank.any() and right.shapes is not None) else left
    return replace(
        left,
        names=names,
        columns=columns,
        aliases=tuple(aliases),
        shapes=mapped.shapes,
        crs=mapped.crs,
        geographic=mapped.geographic,
    )
