"""Give the regions their polygons, neighbours and coordinates."""

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.files import FileError
from compat.core.messages import (
    option,
    warn_of_input,
)
from compat.io.aggregate.parts import Part
from compat.io.join.neighbours import with_neighbours
from compat.io.join.outlines import with_checked_geometry, with_outlines
from compat.io.layouts import flexscan
from compat.io.layouts.split_ids import with_joined_id
from compat.io.opening import FileFormat, open_links, open_table
from compat.io.options import ReadOptions
from compat.io.table.column_choice import are_degrees
from compat.io.table.history import History
from compat.io.table.table import Table


def open_map(options: ReadOptions) -> Table | None:
    """Return the table of the file of polygons, if there is one."""
    if options.polygons is None:
        return None
    file_format = FileFormat(options.polygon_table, options.encoding, longlat=options.longlat)
    outlines = open_table(options.polygons, file_format, keyword="polygon_table")
    return with_joined_id(outlines, options.polygon_id or options.id, [])


def join_map(
    part: Part, outlines: Table | None, options: ReadOptions, history: History
) -> tuple[Part, list[Ints] | None]:
    """Return the regions with their geometry, and the neighbours that a file gives."""
    source = part.table.source
    if outlines is not None:
        source = outlines.source
        part = with_outlines(part, outlines, options.polygon_id, options, history)
    part = with_checked_geometry(part, source, options, history)
    if options.neighbours is None:
        return part, None
    links = flexscan.read_matrix(options.neighbours) or open_links(
        options.neighbours, options.neighbour_table
    )
    return with_neighbours(part, links, options.neighbour_id, bool(options.id), options, history)


def locate(part: Part, options: ReadOptions) -> tuple[Floats | None, bool]:
    """Return the regions' points, and whether they are in degrees."""
    table, longlat, stated = part.table, options.longlat, options.coords is not None
    if "x" in part.tallies:
        if are_degrees(part.headings) and longlat is None:
            longlat = not stated
            if stated:
                warn_of_input(
                    "The coordinates are headed as degrees, but are taken as planar, as in R. "
                    "Give ",
                    option(longlat=True),
                    " for distances on the globe.",
                )
        axes = [part.tallies[axis].by_region(len(table)) for axis in "xy"]
        return np.column_stack(axes), bool(longlat)
    if table.shapes is None:
        return None, bool(longlat)
    from compat.io.formats.antimeridian import find_centroids

    points = find_centroids(table.shapes, bool(table.geographic or longlat))
    if longlat and table.geographic is False:
        raise FileError(
            "The map is projected, not in degrees. Leave out ", option(longlat=True), "."
        )
    if longlat is None and table.geographic is None and (np.abs(points) <= (180, 90)).all():
        warn_of_input(
            "The map has no CRS, so its coordinates are taken as planar. If they are degrees, "
            "give ",
            option(longlat=True),
            ".",
        )
    return points, bool(table.geographic if longlat is None else longlat)
