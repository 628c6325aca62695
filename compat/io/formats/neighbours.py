"""Which regions touch: from GAL, GWT, INLA or GeoBUGS files, R objects, or a square table."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.decoding import decode
from compat.core.files import MOST_ROWS, FileError, PathLike, existing, load, reading, refuse_size
from compat.core.messages import Place, counted, listed, option, warn_of_input
from compat.io.formats.robjects import R_MAGIC, RValue, r_objects
from compat.io.formats.rtables import dimension_names, is_matrix
from compat.io.table.id_spellings import positions_in
from compat.io.table.table import Table, as_text


class Links(NamedTuple):
    """A file's neighbours, in its own order and under its own ids, if it has any."""

    source: str
    neighbours: list[Ints]
    ids: list[str]
    by_order: bool = False
    """Whether the format has no ids but the regions' ranks."""
    islands: int = 0
    """How many more regions the file counts, without naming them, as they have no links."""


def read_links(path: PathLike, name: str | None = None) -> Links | None:
    """Return the neighbours in a file, or None if it is a table. ``name`` picks an R object."""
    file = existing(path)
    content = load(file)
    if content.startswith(R_MAGIC):
        objects = r_objects(file.name, content)
        with reading(file.name, "a neighbour list"):
            return _from_r(file.name, objects, name)
    endings = [ending.lower() for ending in file.suffixes]
    try:
        if ".gal" in endings:
            from compat.r.spdep.gal import read_gal

            nb = read_gal(file, override_id=True)
            return Links(file.name, list(nb), [as_text(code) for code in nb.region_id])
        if ".gwt" in endings:
            return _from_gwt(file)
    except ValueError as error:
        raise FileError(str(error)) from None
    head = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if re.search(rb"\b(num|adj)\s*=\s*c\s*\(", head):
        return _from_geobugs(file.name, decode(file.name, content, None)[0])
    if re.match(rb"\s*(#.*\s+)*\d+[ \t]*[\r\n]\s*\d+\s", head):
        return _from_inla(file.name, decode(file.name, content, None)[0])
    return None


def _from_gwt(file: Path) -> Links:
    from compat.r.spdep.geoda import read_header
    from compat.r.spdep.gwt import gwt_links

    header, lines = read_header(file, "GWT")
    ids = list(dict.fromkeys(code for _, words in lines for code in words[:2]))
    refuse_size(file.name, header.regions, MOST_ROWS, "rows")
    if len(ids) > header.regions:
        raise FileError(
            Place(file.name),
            f" has links for {counted(len(ids), 'region')}, but line {header.line} announces "
            f"{header.regions:,}. Correct that number.",
        )
    for first in (1, 0):
        if set(ids) <= set(ranks := [str(first + i) for i in range(header.regions)]):
            ids = ranks
            break
    unnamed = [f"island {i}" for i in range(header.regions - len(ids))]
    nb = list(gwt_links(file, ids + unnamed))
    return Links(file.name, nb[: len(ids)], ids, islands=len(unnamed))


def _from_inla(source: str, text: str) -> Links:
    """Read the number of regions, and for each its rank, how many neighbours it has, and theirs."""
    size, *numbers = _whole_numbers(source, re.sub(r"#.*", "", text), "an INLA graph")
    lists, at = {}, 0
    while at + 1 < len(numbers) and numbers[at] not in lists:
        stop = at + 2 + numbers[at + 1]
        lists[numbers[at]], at = numbers[at + 2 : stop], stop
    first = min(lists, default=1)
    if (
        at != len(numbers)
        or first > 1
        or sorted(lists) != list(range(first, first + len(lists)))
        or len(lists) != size
    ):
        raise FileError(
            Place(source),
            f" begins like an INLA graph of {counted(size, 'region')}, but does not go on with "
            "each one's number, its count of neighbours, and those. If it is a GAL file, end its "
            "name in .gal.",
        )
    return _from_ranks(source, [lists[rank] for rank in sorted(lists)], first)


def _from_geobugs(source: str, text: str) -> Links:
    """Read ``num``, each region's count of neighbours, and ``adj``, all of them in a row."""
    vectors = dict(re.findall(r"\b(num|adj)\s*=\s*c\s*\(([^)]*)\)", text))
    counts, ranks = (
        _whole_numbers(source, vectors.get(name, "").replace("L", ""), "GeoBUGS data")
        for name in ("num", "adj")
    )
    if not counts or sum(counts) != len(ranks):
        raise FileError(
            Place(source),
            ": in GeoBUGS data, num adds up to the length of adj, but here they are "
            f"{sum(counts):,} and {len(ranks):,}. Export the adjacency matrix again.",
        )
    return _from_ranks(source, np.split(ranks, np.cumsum(counts)[:-1]), 1)


def _whole_numbers(source: str, text: str, kind: str) -> list[int]:
    words = text.replace(",", " ").replace("\x1a", " ").split()
    if bad := [word for word in words if not re.fullmatch("[0-9]{1,9}", word)]:
        raise FileError(
            Place(source), f" looks like {kind}, but {bad[0][:40]!r} is no whole number."
        )
    return list(map(int, words))


def _from_ranks(source: str, lists: Sequence[Sequence[int] | Ints], first: int) -> Links:
    neighbours: list[Ints] = [np.array(ranks, np.intp) - first for ranks in lists]
    for rank, own in enumerate(neighbours, start=first):
        if ((own < 0) | (own >= len(lists))).any():
            raise FileError(Place(source), f", region {rank}: a neighbour is out of range.")
    return Links(source, neighbours, [str(i + first) for i in range(len(lists))], by_order=True)


def _from_r(source: str, objects: dict[str, RValue], name: str | None) -> Links:
    def fits(value: RValue) -> bool:
        square = is_matrix(value) and value.is_numeric and len(set(value.strings("dim"))) == 1
        return square or value.inherits("nb") or value.inherits("sgbp")

    choices = [key for key, value in objects.items() if fits(value)]
    if not choices:
        raise FileError(Place(source), " holds no nb or listw object and no square matrix.")
    if name not in choices and (name or len(choices) > 1):
        raise FileError(
            Place(source),
            f" has neighbours in {listed('object', map(repr, choices))}. Choose one, as in ",
            option(neighbour_table=choices[0]),
            ".",
        )
    value = objects[name or choices[0]]
    if is_matrix(value):
        return _from_matrix(source, value.array(), dimension_names(value)[0])
    if value.inherits("listw"):
        warn_of_input(Place(source), ": the neighbours are used, but not their weights.")
        value = value.named()["neighbours"]
    lists = [element.array() for element in value.elements()]
    for row, regions in enumerate(lists, start=1):
        if not ((regions >= 0) & (regions <= len(lists))).all():
            raise FileError(
                Place(source), f", region {row}: a neighbour is missing or out of range."
            )
    ids = [as_text(code) for code in value.strings("region.id")]
    neighbours = [regions[regions > 0].astype(np.intp) - 1 for regions in lists]
    return Links(source, neighbours, ids if len(ids) == len(lists) else [])


def links_in_table(table: Table) -> Links:
    """Return the neighbours in a square table of 0 and 1."""
    labelled = len(table.names) - len(table)
    if labelled not in (0, 1):
        raise FileError(
            Place(table.source),
            f" has {counted(len(table), 'row')} below its header and "
            f"{counted(len(table.names), 'column')}. Neighbours come from a .gal or .gwt file, an "
            "INLA graph, GeoBUGS data, an R file, or a square table of 0 and 1 with a header.",
        )
    ids = table.text(0) if labelled else table.names
    order = positions_in(table.names[labelled:], ids)
    if (order < 0).any():  # R calls the columns V1, V2, ... or X36007.
        order = np.arange(len(table))
    matrix = np.column_stack([table.numbers(labelled + column) for column in order])
    return _from_matrix(table.source, matrix, [] if ids[0] == "V1" else ids)


def _from_matrix(source: str, matrix: Floats, ids: Sequence[object]) -> Links:
    if np.isnan(matrix).any():
        row, column = np.argwhere(np.isnan(matrix))[0] + 1
        raise FileError(Place(source, [row]), f", column {column} of the matrix: give 0 or 1.")
    if not np.isin(matrix, (0, 1)).all():
        warn_of_input(Place(source), ": each weight other than 0 counts as a plain link.")
    return Links(source, [np.flatnonzero(row) for row in matrix], [as_text(code) for code in ids])
