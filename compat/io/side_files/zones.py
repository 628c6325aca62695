"""Read what shapes a scan's zones: centres, neighbours in their order, or a network."""

import csv
import re

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.decoding import decode
from compat.core.files import FileError, PathLike, existing, load
from compat.core.messages import Place, warn_of_input
from compat.io.regions import Regions
from compat.io.side_files.cells import find_regions, open_side_file, read_numbers, warn_of_unused
from compat.io.table.column_choice import usual_axes

_UNORDERED = (".gal", ".gwt", ".graph", ".adj", ".rds", ".rda", ".rdata")
_LENGTH = ("length", "distance")


def read_centres(path: PathLike, regions: Regions, more_coords: tuple[str, ...] = ()) -> Floats:
    """Read the centres of a scan's circles or ellipses, for `model_scan`.

    Parameters
    ----------
    path : str or path
        A table with a row for each centre. Its coordinates have the headings of the study's, or
        usual ones such as x and y.
    regions : Regions
        The study.
    more_coords : tuple of str
        The columns of further coordinates, such as a height.

    Returns
    -------
    ndarray
        A row for each centre.
    """
    own = [regions.columns[axis] for axis in "xy" if axis in regions.columns]
    table = open_side_file(path, own)
    axes = list(usual_axes(table).values())
    if not axes or (own and all(map(table.matches, own))):
        axes = list(map(table.find, own or "xy"))
    axes += map(table.find, more_coords)
    return np.column_stack([read_numbers(table, axis, signed=True) for axis in axes])


def read_neighbour_order(path: PathLike, regions: Regions) -> list[Ints]:
    """Read, for each centre, the regions in the order in which they enter a zone.

    Parameters
    ----------
    path : str or path
        Text without a header. Each line has a centre's id and then those of its neighbours,
        nearest first, between commas, semicolons, tabs or spaces.
    regions : Regions
        The study.

    Returns
    -------
    list of ndarray
        The regions' positions, as ``neighbours`` of `model_scan` takes them.
    """
    file = existing(path)
    if file.suffix.lower() in _UNORDERED:
        raise FileError(
            Place(file.name),
            " says which regions touch, but not in which order they enter a zone. Give a text "
            "file in which each line has a centre's id and then its neighbours', nearest first.",
        )
    text, notes = decode(file.name, load(file), None)
    for note in notes:
        warn_of_input(note)
    separator = next((mark for mark in "\t;," if mark in text), " ")
    chains = {
        number: ids
        for number, line in enumerate(re.split(r"\r\n|[\r\n]", text), start=1)
        if (ids := _split_ids(line, separator))
    }
    if not chains:
        raise FileError(Place(file.name), " is empty. Give a line of ids for each centre.")
    lengths = list(map(len, chains.values()))
    ids = [each for chain in chains.values() for each in chain]
    positions = find_regions(ids, np.repeat(list(chains), lengths), file.name, regions)
    lists = np.split(positions, np.cumsum(lengths)[:-1])
    if rows := [row for row, own in zip(chains, lists, strict=True) if len(set(own)) < len(own)]:
        raise FileError(Place(file.name, rows), ": a region comes twice. Name each region once.")
    return lists


def read_network(path: PathLike, regions: Regions) -> Floats:
    """Read the edges of a network, such as roads or rivers, for `model_scan`.

    Parameters
    ----------
    path : str or path
        A table with a row for each edge. The regions' ids are in the columns ``from`` and ``to``,
        or else in the first two. A column ``length`` or ``distance`` is optional.
    regions : Regions
        The study.

    Returns
    -------
    ndarray of shape (edges, 3)
        Two regions' positions, and the length. That is NaN where the straight one is meant.
    """
    table = open_side_file(path, ("from", "to"))
    is_named = table.matches("from") and table.matches("to")
    ends = [table.find("from"), table.find("to")] if is_named else [0, 1]
    length = table.first_of(_LENGTH)
    starts_with_edge = set(table.names[:2]) <= set(regions.ids)
    if len(table.names) < 2 or starts_with_edge:
        raise FileError(
            Place(table.source),
            " must have a header with the columns from, to and perhaps length. ",
            table.contents(),
        )
    lengths = np.full(len(table), np.nan)
    if length:
        lengths = read_numbers(table, table.find(length), allow_missing=True)
    else:
        warn_of_unused(table, ends, "column length", "its edges are straight")
    if regions.coords is None and np.isnan(lengths).any():
        place = Place(table.source, table.rows[np.isnan(lengths)].tolist())
        raise FileError(place, ": the length is missing. Give it, or the regions' coordinates.")
    found = [find_regions(table.text(end), table.rows, table.source, regions) for end in ends]
    return np.column_stack([*found, lengths])


def _split_ids(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line.strip()], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]
