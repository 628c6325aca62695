"""The candidate zones of the flexible scan, as lists."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Coords, Ints, NeighbourLinks, RegionLists
from compat.core.labels import check_labels
from compat.core.workers import Cluster
from compat.defects import flexible as defects
from smerc_py import inputs
from smerc_py.connected.arguments import checked_nearest, graph_of, links_of, nearest_regions
from smerc_py.connected.help import connected_help
from smerc_py.connected.listing import BYTES_PER_LISTED_ZONE, distinct_list, report_counts
from smerc_py.connected.masks import BITS
from smerc_py.connected.zones import MAX_ZONES, ConnectedZones, ZoneRules
from smerc_py.methods.flex.steps import checked_centres
from smerc_py.zonelist import ZoneList


@connected_help
def flex_dot_zones(
    coords: Coords,
    w: NeighbourLinks,
    k: int = 10,
    longlat: bool = False,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """List the connected sets of each region's ``k`` nearest neighbours that hold the region.

    Returns
    -------
    list of ndarray
        The distinct zones, each with its regions in rising order.

    Examples
    --------
    >>> path = [[1], [0, 2], [1]]
    >>> [zone.tolist() for zone in flex_dot_zones([[0, 0], [1, 0], [3, 0]], path, k=2)]
    [[0], [0, 1], [1], [2], [1, 2]]
    """
    return _flexible(False, **locals())


@connected_help
def flex_zones(
    coords: Coords,
    w: NeighbourLinks,
    k: int = 10,
    longlat: bool = False,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """List the zones of the flexible scan, in the order of smerc's C++.

    Returns
    -------
    list of ndarray
        The distinct zones. Each starts with its centre and goes nearest first.
    """
    return _flexible(True, **locals())


@connected_help
def scsg2(
    nn: RegionLists,
    w: NeighbourLinks,
    idx: Any = None,
    nlevel: int | None = None,
    verbose: bool = False,
    logical: bool = False,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints] | list[list[Bools] | None]:
    """List the connected sets of each centre's neighbours that hold the first of them.

    Parameters
    ----------
    idx : array_like of int, optional
        The centres; by default, every region.
    nlevel : int, optional
        The most regions in a set.
    verbose : bool
        Whether to report on each centre on standard error.
    logical : bool
        Whether to return truth values in place of positions.

    Returns
    -------
    list
        The distinct sets, each in rising order. With ``logical``, an entry for each region: its
        sets as truth values along ``nn[region]``, or ``None`` if it is not a centre.
    """
    nearest = checked_nearest(nn)
    graph = graph_of(nearest, links_of(w, len(nearest)), centred=False)
    centres = np.unique(checked_centres(idx, len(nearest)))
    largest = None if nlevel is None else checks.whole("nlevel", nlevel, 1)
    rules = ZoneRules.check(max_zones, "nlevel or the k of nn")
    zones = ConnectedZones.plan(graph, rules, centres=centres, largest=largest)
    report_counts(zones, True, verbose, 1)
    if not checks.flag("logical", logical):
        return distinct_list(zones, None)
    by_centre = dict(
        zip(centres.tolist(), _truth_tables(zones, nearest.take(centres)), strict=True)
    )
    return [by_centre.get(region) for region in range(len(nearest))]


def _flexible(
    cpp: bool, *, coords: Any, w: Any, k: Any, longlat: Any, cl: Any, max_zones: Any, **reports: Any
) -> list[Ints]:
    check_labels({"coords": coords, "w": w})
    longlat = checks.flag("longlat", longlat)
    coords = inputs.points(coords, longlat)
    adjacency = links_of(w, len(coords))
    graph = graph_of(nearest_regions(coords, longlat, k, cl), adjacency)
    zones = ConnectedZones.plan(graph, ZoneRules.check(max_zones, "k", cpp=cpp))
    report_counts(zones, **reports)
    return distinct_list(zones, cl)


def _truth_tables(zones: ConnectedZones, nearest: ZoneList) -> list[list[Bools]]:
    zones.require_memory(BYTES_PER_LISTED_ZONE + nearest.lengths.max(initial=0))
    tables: list[list[Bools]] = []
    for group in map(zones.group, zones.groups):
        for first, last in zip(group.firsts[:-1], group.firsts[1:], strict=True):
            centre = len(tables)
            ranks = ZoneList(zones.reached.starts, zones.reached.ranks)[centre]
            words, bits = np.divmod(np.arange(len(ranks)), BITS)
            table = np.zeros((last - first, len(nearest[centre])), dtype=bool)
            table[:, ranks] = group.masks[words, first:last].T >> bits & 1
            tables.append(list(table))
    defects.ZONE_MISTAKEN_FOR_REPEAT.applies(sum(map(len, tables)) < zones.counts.sum())
    return tables
