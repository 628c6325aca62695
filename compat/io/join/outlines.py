"""Give the regions their polygons or points, and see whether polygons that meet are linked."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from compat.core.arrays import Array, Ints
from compat.core.files import FileError
from compat.core.messages import (
    InputWarning,
    Place,
    as_option,
    counted,
    listed,
    option,
    warn,
    warn_of_input,
)
from compat.io.aggregate.parts import Part
from compat.io.clean.numbers import read_numbers
from compat.io.join import matching
from compat.io.options import ReadOptions
from compat.io.table.column_choice import usual_axes
from compat.io.table.history import History
from compat.io.table.id_columns import is_row_numbering
from compat.io.table.id_spellings import positions_in
from compat.io.table.table import ROW_NAMES, Table
from compat.io.table.tally import Tally

_NEAR = 0.05
"""Corners closer than this share of a polygon's width were meant to be one."""


def with_outlines(
    part: Part, outlines: Table, by: str | None, options: ReadOptions, history: History
) -> Part:
    """Return the part with the geometry of a second file, or else with its coordinates."""
    axes = {} if outlines.shapes is not None else usual_axes(outlines)
    if outlines.shapes is None and not axes:
        raise FileError(
            Place(outlines.source),
            " has no geometry, and no columns called x and y, or longitude and latitude. If it "
            "has coordinates, give it ",
            as_option("join"),
            ", and name them ",
            as_option("coords"),
            ". ",
            outlines.contents(),
        )
    if part.id_name is None:
        if len(outlines) not in (len(part.ids), part.size):
            raise FileError(
                Place(outlines.source),
                f" has {counted(len(outlines), 'polygon')} for {counted(len(part.ids), 'row')}. "
                "Name the table's column of region ids ",
                as_option("id"),
                ".",
            )
        warn(f"The table has no ids, so {outlines.source} was matched row by row.", InputWarning)
        rows = part.ranks if len(outlines) == part.size else np.arange(len(part.ids))
    else:
        key = (
            outlines.find(by)
            if by
            else matching.key_column(part, outlines, axes.values(), "polygon_id")
        )
        part, rows = _match_outlines(part, outlines, key, options, history)
    outlines = outlines.subset(rows)
    if not axes:
        shaped = replace(
            part.table, shapes=outlines.shapes, crs=outlines.crs, geographic=outlines.geographic
        )
        return replace(part, table=shaped)
    if "x" in part.tallies:
        return part
    values, complete = read_numbers(outlines, axes, options, history)
    each = np.arange(len(outlines))
    points = {
        axis: Tally(outlines.source, outlines.rows, values[axis], each, each * 0) for axis in axes
    }
    headings = {axis: outlines.names[column] for axis, column in axes.items()}
    part = replace(part, tallies=part.tallies | points, headings=part.headings | headings)
    return _without_blank(part, ~complete, outlines.source, options, history)


def with_checked_geometry(part: Part, source: str, options: ReadOptions, history: History) -> Part:
    """Refuse regions whose shape is empty, and a CRS of degrees that cannot be right."""
    if part.table.shapes is None:
        return part
    import shapely

    bounds = shapely.bounds(part.table.shapes)
    part = _without_blank(part, ~np.isfinite(bounds).all(axis=1), source, options, history)
    if part.table.geographic and (np.abs(bounds) > (361, 91, 361, 91)).any():
        # GeoJSON counts as degrees unless it says otherwise, and often fails to.
        warn(
            "The map's CRS says degrees, but its coordinates cannot be: read as planar.",
            InputWarning,
        )
        return replace(part, table=replace(part.table, crs=None, geographic=False))
    return part


def shared_id_column(table: Table, outlines: Table, used: Collection[int]) -> int | None:
    """Return a column of codes that the table and the map both have, under one heading."""
    for column, name in enumerate(table.names):
        same = [] if column in used or name == ROW_NAMES else outlines.matches(name)
        if not same or len(theirs := outlines.labels(same[0]).values) < len(outlines):
            continue
        ours = table.labels(column).values
        is_code = not is_row_numbering(ours) and not any("." in own for own in ours)
        if is_code and 2 * np.count_nonzero(positions_in(theirs, ours) >= 0) > len(ours):
            return column
    return None


def warn_of_overlaps(polygons: Array, neighbours: list[Ints], ids: list[str]) -> None:
    """Warn of polygons that overlap but share no point, and give the ``snap`` that links them."""
    import shapely

    pairs = shapely.STRtree(polygons).query(polygons)
    linked = np.concatenate([own + i * len(ids) for i, own in enumerate(neighbours)])
    left, right = pairs[:, pairs[0] < pairs[1]].astype(np.int64)
    unlinked = ~np.isin(left * len(ids) + right, linked)
    left, right = left[unlinked], right[unlinked]
    try:
        meeting = shapely.intersects(polygons[left], polygons[right])
        meeting[meeting] = shapely.overlaps(polygons[left[meeting]], polygons[right[meeting]])
    except shapely.errors.GEOSException:  # Invalid polygons, which poly2nb does not mind.
        return
    left, right = left[meeting], right[meeting]
    gaps = shapely.distance(
        *(shapely.extract_unique_points(polygons[side]) for side in (left, right))
    )
    widths = np.sqrt(np.minimum(shapely.area(polygons[left]), shapely.area(polygons[right])))
    if (near := gaps < _NEAR * widths).any():
        widest = max(gaps[near].max(), 1e-12) * 1.01
        step = 10.0 ** (math.floor(math.log10(widest)) - 1)
        times = np.bincount(np.append(left[near], right[near]))
        warn_of_input(
            f"The region {ids[times.argmax()]!r} overlaps {counted(times.max(), 'region')} with "
            "which it shares no point, so they are not its neighbours, as in R. Give ",
            option(snap=math.ceil(widest / step) * step),
            f" to link the map's {counted(near.sum(), 'such pair')}.",
        )


def _match_outlines(
    part: Part, outlines: Table, key: int, options: ReadOptions, history: History
) -> tuple[Part, Ints]:
    """Return the part with the regions that the map has, and the map's row for each."""
    labels = outlines.labels(key)
    theirs, name = list(labels), outlines.names[key]
    found = positions_in(labels.values, part.ids)
    matching.require_some(part, outlines.source, name, theirs, found, "polygon_id")
    extra = matching.only_in(labels.values, found, part.left_out)
    if (found < 0).any():
        absent = [part.ids[i] for i in np.flatnonzero(found < 0).tolist()]
        matching.leave_out(
            outlines.source, absent, part.ids_source, extra, options, history, unused=part.unused
        )
        part, found = part.without(found < 0), found[found >= 0]
    if part.omits_zeros:
        wanted = set(extra) - {""}
        rows = np.full(len(labels.values), -1)
        rows[found] = np.arange(len(found))
        found = np.array(
            [i for i, own in enumerate(labels.values) if rows[i] >= 0 or own in wanted]
        )
        part = part.arrange(rows[found], [labels.values[i] for i in found])
        part = replace(part, ranks=found, size=len(labels.values), ids_source=outlines.source)
        if wanted:
            part = replace(part, table=replace(part.table, shapes=None))
            text = f"took {counted(len(wanted), 'region')} that it never mentions to have none."
            history.add("assumed", part.table.source, text, cases=0, regions=len(wanted))
    else:
        matching.warn_of_extra(outlines.source, extra)
    if len(twice := found[np.bincount(labels.codes)[found] > 1]):
        raise FileError(
            Place(outlines.source, column=name),
            ", has several rows for the "
            f"{listed('region', (repr(labels.values[i]) for i in twice))}. Dissolve each region's "
            "rows into one, or name a column of distinct ids ",
            as_option("polygon_id"),
            ".",
        )
    return part, np.unique(labels.codes, return_index=True)[1][found]


def _without_blank(
    part: Part, blank: Array, source: str, options: ReadOptions, history: History
) -> Part:
    if not blank.any():
        return part
    absent = [part.ids[i] for i in np.flatnonzero(blank).tolist()]
    regions = listed("region", map(repr, absent))
    if not options.drop_incomplete:
        raise FileError(
            Place(source),
            f": there is no point or polygon for the {regions}. Add it, or give ",
            option(drop_incomplete=True),
            " to leave out such regions.",
        )
    text = f"left out the {regions}, with no point or polygon."
    history.add("dropped", source, text, aloud=True, reason="no geometry", ids=absent)
    return part.without(blank)
