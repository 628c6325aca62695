"""List the candidates as clusters, best first, by one of the rules for further clusters."""

import heapq
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from compat.core.arrays import Bools, Ints
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.choices import WHOLE_MAP, Cylinder, CylinderTable, Scan
from smerc_py.engine.kernels.sums import sum_over_zones
from smerc_py.engine.models.base import Model
from smerc_py.engine.rules import Secondary

_CLASHES: dict[Secondary, Callable[[Bools, Bools], Bools]] = {
    "no_centre_in_other": lambda in_earlier, in_later: in_earlier | in_later,
    "no_centre_in_earlier": lambda in_earlier, in_later: in_earlier,
    "no_centre_in_later": lambda in_earlier, in_later: in_later,
    "no_pair_of_centres": lambda in_earlier, in_later: in_earlier & in_later,
}
"""Whether two clusters clash, given whether each holds the other's centre."""


def list_clusters(
    scan: Scan[Model, Any], table: CylinderTable, rule: Secondary, least: float = 0.0
) -> Iterator[Cylinder]:
    """Yield the best candidate, and then those that ``rule`` allows and that exceed ``least``."""
    if not len(table.statistics):
        return
    ranks = _rank(scan, table, rule)
    kept = (table.statistics > least) | (ranks == 0)
    table, ranks = table.take(kept), ranks[kept]
    if rule == "best_disjoint":
        yield from _best_disjoint(scan, table, ranks)
    else:
        yield from _without_clashes(scan, table.take(np.argsort(ranks)), rule)


def _rank(scan: Scan[Model, Any], table: CylinderTable, rule: Secondary) -> Ints:
    """Rank from the largest statistic down.

    A tie goes to the fewest regions, and then to the first chain under smerc's rule, or to the
    first centre under the other rules.
    """
    order = np.argsort(-table.statistics)
    levels = np.empty(len(order), np.int64)
    levels[order] = np.cumsum(np.diff(table.statistics[order], prepend=0) < -scan.model.tie)
    if rule == "best_disjoint":
        return np.argsort(np.lexsort((table.chains, table.sizes, levels)))
    centres, of_centre = np.full(len(order), -1), table.chains != WHOLE_MAP
    if of_centre.any():
        own, ranks = scan.zones.observed.centre_of(table.chains[of_centre]), scan.zones.centre_ranks
        centres[of_centre] = own if ranks is None else ranks[own]
    return np.argsort(np.lexsort((centres, table.sizes, levels)))


def _cylinder(scan: Scan[Model, Any], table: CylinderTable, row: int) -> Cylinder:
    block, zone, chain, size, start, end = (int(column[row]) for column in table[:6])
    regions: Ints = np.arange(size, dtype=np.int32)
    if block != WHOLE_MAP:
        regions = scan.zones.observed.regions(block, zone, chain, size)
    return Cylinder(regions, start, end, float(table.statistics[row]), chain)


def _best_disjoint(scan: Scan[Model, Any], table: CylinderTable, ranks: Ints) -> Iterator[Cylinder]:
    """Yield the best cylinder, then the best that shares no region with any before it.

    Earlier clusters can only cut a chain short, so only a leader is ever listed.
    """
    taken = np.zeros(len(scan.model.sizes), bool)
    order = np.lexsort((ranks, table.blocks))
    waiting = np.split(order, np.flatnonzero(np.diff(table.blocks[order])) + 1)
    # Taking regions can only worsen a block's best rank, so an old rank is a bound.
    heap = [(ranks[rows[0]], index) for index, rows in enumerate(waiting)]
    heapq.heapify(heap)
    while heap:
        rank, index = heapq.heappop(heap)
        rows, block = waiting[index], table.blocks[waiting[index][0]]
        if taken.any():
            zones = None if block == WHOLE_MAP else scan.zones.observed[block]
            waiting[index] = rows = rows[_are_free(zones, table.zones[rows], taken)]
        if len(rows):
            heapq.heappush(heap, (ranks[rows[0]], index))
            if ranks[rows[0]] == rank:
                cylinder = _cylinder(scan, table, rows[0])
                taken[cylinder.regions] = True
                yield cylinder


def _are_free(zones: ZoneBlock | None, positions: Ints, taken: Bools) -> Bools:
    """Say which zones hold no taken region. The whole map, given as None, holds some."""
    if zones is None:
        return np.zeros(len(positions), bool)
    if len(zones.depth):
        return np.asarray(sum_over_zones(taken[np.newaxis].astype(float), zones)[0, positions] == 0)
    blocked = np.append(np.flatnonzero(taken[zones.members]), len(zones.members))
    first_blocked = blocked[np.searchsorted(blocked, zones.starts)]
    return np.asarray(positions < first_blocked[zones.starts.searchsorted(positions, "right") - 1])


def _without_clashes(
    scan: Scan[Model, Any], table: CylinderTable, rule: Secondary
) -> Iterator[Cylinder]:
    """Yield each candidate unless an earlier cluster touches it in time and clashes on the map.

    The whole map has no place, so it clashes with nothing.
    """
    family, listed, covered = scan.zones.observed, list[int](), list[Bools]()
    taken = np.zeros((scan.intervals.window + 2, len(scan.model.sizes)), bool)
    for row in range(len(table.statistics)):
        new = _cylinder(scan, table, row)
        first, stop = (period - scan.intervals.skipped for period in (new.start, new.end + 3))
        if new.chain == WHOLE_MAP or rule == "all":
            yield new
        elif rule == "no_overlap":
            if not taken[first:stop, new.regions].any():
                taken[first + 1 : stop - 1, new.regions] = True
                yield new
        else:
            old = table.take(np.array(listed, int))
            in_earlier = np.array([each[row] for each in covered], bool)
            in_later = family.covers(new.chain, new.regions, old.chains)
            touches = (old.starts <= new.end + 1) & (new.start <= old.ends + 1)
            if not (touches & _CLASHES[rule](in_earlier, in_later)).any():
                listed.append(row)
                covered.append(family.covers(new.chain, new.regions, table.chains))
                yield new
