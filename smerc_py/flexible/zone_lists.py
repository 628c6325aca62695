"""smerc's public lists of connected zones."""

import math
import sys
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.core.messages import counted
from compat.core.workers import Cluster, local_threads, map_blocks
from compat.defects import flexible as defects
from smerc_py import inputs
from smerc_py.candidates.zonelist import ZoneList
from smerc_py.flexible.connected import (
    MAX_ZONES,
    ConnectedZones,
    Rules,
    Sieve,
    checked_nearest,
    graph_of,
    links_of,
)
from smerc_py.flexible.masks import BITS
from smerc_py.flexible.screening import mid_p_of
from smerc_py.flexible.steps import checked_centres
from smerc_py.flexible.sums import Batch
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import Nearest


def flex_dot_zones(
    coords: Any,
    w: Any,
    k: int = 10,
    longlat: bool = False,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """List the distinct zones of ``flex.test``, each with its regions in rising order.

    Parameters
    ----------
    coords, w, k, longlat, cl, max_zones
        As in ``flex.test``.
    loop : bool
        Saves memory in R. Here it only makes ``verbose`` report on single centres.
    verbose : bool
        Whether to say on standard error how many zones there are to list.
    pfreq : int
        With ``loop`` and ``verbose``, report on every ``pfreq``-th centre.

    Examples
    --------
    >>> path = [[1], [0, 2], [1]]
    >>> [zone.tolist() for zone in flex_dot_zones([[0, 0], [1, 0], [3, 0]], path, k=2)]
    [[0], [0, 1], [1], [2], [1, 2]]
    """
    return _flexible(False, **locals())


def flex_zones(
    coords: Any,
    w: Any,
    k: int = 10,
    longlat: bool = False,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """Like ``flex.zones``, but each zone starts with its centre and goes nearest first."""
    return _flexible(True, **locals())


def rflex_dot_zones(
    nn: Any,
    w: Any,
    cases: Any,
    ex: Any,
    alpha1: float = 0.2,
    type: str = "poisson",
    pop: Any = None,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """List the distinct zones of ``rflex.test``, each with its regions in rising order.

    If no region passes the screen, the list holds one empty zone.

    Parameters
    ----------
    nn : list of array_like
        Each region's nearest neighbours, from ``knn``.
    w, alpha1, cl, max_zones
        As in ``rflex.test``.
    cases, ex, type, pop
        As in ``rflex.midp``.
    loop, verbose, pfreq
        As in ``flex.zones``.

    Examples
    --------
    >>> nn, path = [[0, 1, 2], [1, 0, 2], [2, 1, 0]], [[1], [0, 2], [1]]
    >>> [zone.tolist() for zone in rflex_dot_zones(nn, path, [0, 9, 8], [9, 4, 4])]
    [[1], [1, 2], [2]]
    """
    return _restricted(False, **locals())


def rflex_zones(
    nn: Any,
    w: Any,
    cases: Any,
    ex: Any,
    alpha1: float = 0.2,
    type: str = "poisson",
    pop: Any = None,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """Like ``rflex.zones``, but each zone starts with its centre and goes nearest first."""
    return _restricted(True, **locals())


def scsg2(
    nn: Any,
    w: Any,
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
    nn : list of array_like
        Each region's nearest neighbours, from ``knn``.
    w, max_zones
        As in ``flex.test``.
    idx : array_like, optional
        The centres; by default, every region.
    nlevel : int, optional
        The most regions in a set.
    verbose : bool
        Whether to report on each centre on standard error.
    logical : bool
        If false, return the distinct sets, each in rising order. If true, return for each region
        its sets as truth values along ``nn[region]``, or ``None`` if it is not a centre.
    """
    nearest = checked_nearest(nn)
    graph = graph_of(nearest, links_of(w, len(nearest)), centred=False)
    centres = np.unique(checked_centres(idx, len(nearest)))
    largest = None if nlevel is None else checks.whole("nlevel", nlevel, 1)
    rules = Rules.check(max_zones, "nlevel or the k of nn")
    zones = ConnectedZones.plan(graph, rules, centres=centres, largest=largest)
    _report(zones, True, verbose, 1)
    if not checks.flag("logical", logical):
        return _distinct(zones, None)
    by_centre = dict(
        zip(centres.tolist(), _truth_tables(zones, nearest.take(centres)), strict=True)
    )
    return [by_centre.get(region) for region in range(len(nearest))]


def _flexible(
    cpp: bool, *, coords: Any, w: Any, k: Any, longlat: Any, cl: Any, max_zones: Any, **reports: Any
) -> list[Ints]:
    longlat = checks.flag("longlat", longlat)
    coords = inputs.points(coords, longlat)
    k, adjacency = math.floor(checks.number("k", k, 1, len(coords))), links_of(w, len(coords))
    graph = graph_of(Nearest.by_count(circular(coords, longlat), k).all(cl), adjacency)
    zones = ConnectedZones.plan(graph, Rules.check(max_zones, "k", cpp=cpp))
    _report(zones, **reports)
    return _distinct(zones, cl)


def _restricted(
    cpp: bool,
    *,
    nn: Any,
    w: Any,
    cases: Any,
    ex: Any,
    alpha1: Any,
    type: Any,
    pop: Any,
    cl: Any,
    max_zones: Any,
    **reports: Any,
) -> list[Ints]:
    nearest = checked_nearest(nn)
    graph = graph_of(nearest, links_of(w, len(nearest)))
    alpha1 = checks.number("alpha1", alpha1, 0, above=True)
    passed = mid_p_of(cases, ex, type, pop, len(nearest)) < alpha1
    rules = Rules.check(max_zones, "alpha1 or the k of nn", cpp=cpp)
    zones = ConnectedZones.plan(graph, rules, allowed=passed)
    _report(zones, **reports)
    return _distinct(zones, cl) or [np.empty(0, np.int64)]


def _report(zones: ConnectedZones, loop: Any, verbose: Any, pfreq: Any) -> None:
    loop, step = checks.flag("loop", loop), checks.whole("pfreq", pfreq, 1)
    if checks.flag("verbose", verbose):
        counts = zones.counts
        for done in range(step, len(counts) + 1, step) if loop else ():
            zones_here = counted(counts[done - 1], "zone")
            print(f"Centre {done} of {len(counts)}: {zones_here}.", file=sys.stderr)
        print(f"Listing {counts.sum():,} zones, repeats included.", file=sys.stderr)


def _identified(zones: ConnectedZones, number: int) -> tuple[Batch, tuple[Floats, Ints]]:
    batch = zones.batch(number)
    return batch, zones.identities(batch)


def _distinct(zones: ConnectedZones, cl: Cluster) -> list[Ints]:
    sieve, numbers, missing = Sieve(zones), zones.batches, zones.counts.sum()
    result: list[Ints] = []
    for batch, identities in map_blocks(
        _identified,
        zones,
        numbers,
        zones.threads(local_threads(cl)),
        total=len(numbers),
        label="Zones",
    ):
        result += zones.listed(batch, sieve.distinct(*identities)).to_list()
        missing -= len(batch.parents)
    defects.ZONE_MISTAKEN_FOR_REPEAT.applies(sieve.lost or missing > 0)
    return result


def _truth_tables(zones: ConnectedZones, nearest: ZoneList) -> list[list[Bools]]:
    tables: list[list[Bools]] = []
    for batch in map(zones.batch, zones.batches):
        for first, last in zip(batch.firsts[:-1], batch.firsts[1:], strict=True):
            centre = len(tables)
            ranks = ZoneList(zones.hoods.starts, zones.hoods.ranks)[centre]
            words, bits = np.divmod(np.arange(len(ranks)), BITS)
            table = np.zeros((last - first, len(nearest[centre])), dtype=bool)
            table[:, ranks] = batch.masks[words, first:last].T >> bits & 1
            tables.append(list(table))
    defects.ZONE_MISTAKEN_FOR_REPEAT.applies(sum(map(len, tables)) < zones.counts.sum())
    return tables
