"""The null distribution of the restricted scan, whose zones differ in every replicate."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.workers import map_blocks
from compat.defects import flexible as defects
from smerc_py.candidates.duplicates import log_primes
from smerc_py.connected.enumeration import grow
from smerc_py.connected.neighbourhoods import Graph, Neighbourhoods, count_zones, reach
from smerc_py.connected.scoring import ScoringPass, group_sums, score_all
from smerc_py.connected.sums import rough_sums, zone_sums
from smerc_py.connected.zones import ConnectedZones, ZoneRules
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.engine.scoring import Scoring

_ZONES_PER_GROUP = 1 << 16
_FEW_ZONES = 30_000
_FEW_ZONES_PER_REGION = 10
_DONE, _UNDEFINED, _DEFERRED = range(3)


class RestrictedScan(NamedTuple):
    """What scanning a replicate takes. A region passes the screen from ``least`` cases on."""

    graph: Graph
    rules: ZoneRules
    scoring: Scoring
    least: Ints


def restricted_maxima(
    scan: RestrictedScan, expected: Floats, monte_carlo: MonteCarlo
) -> tuple[Floats, Bools]:
    """Return each replicate's largest statistic, and whether R's arithmetic gives NaN in it.

    Replicates with many zones are at first only counted, and are drawn again at the end. So one
    with too many is refused before the long work starts.
    """
    null, replay = null_model(scan.scoring.total, expected), monte_carlo.stream.copy()
    maxima, states = monte_carlo.run(null, _scan_block, scan).reshape(-1, 2).T.copy()
    undefined, deferred = states == _UNDEFINED, np.flatnonzero(states == _DEFERRED)

    def drawn_again() -> Iterator[Ints]:
        for state in states[: deferred.max(initial=-1) + 1]:
            counts = null.draw(replay, 1)[0]
            if state == _DEFERRED:
                yield counts

    lost = np.zeros(len(maxima), dtype=bool)
    results = map_blocks(_scan_large, scan, drawn_again(), monte_carlo.cl, total=len(deferred))
    for replicate, result in zip(deferred, list(results), strict=True):
        maxima[replicate], undefined[replicate], lost[replicate] = result
    defects.ZONE_MISTAKEN_FOR_REPEAT.applies(bool(lost.any()))
    return maxima, undefined


def _scan_block(scan: RestrictedScan, counts: Ints) -> Floats:
    """Return each replicate's largest statistic, and its state.

    The centres of all replicates stand in one list, so that they are worked on together. One with
    many zones is deferred.
    """
    size, passed = len(scan.least), np.ascontiguousarray(counts >= scan.least)
    rows, centres = np.array(passed.nonzero(), dtype=np.int64)
    reached = reach(scan.graph, centres, rows, passed)
    tallies = count_zones(scan.graph, reached, rows, size, scan.rules.limit)
    totals = np.bincount(rows, tallies, len(counts))
    if (totals > scan.rules.limit).any():
        raise scan.rules.refusal("a simulated data set")
    large = totals > max(_FEW_ZONES, _FEW_ZONES_PER_REGION * size)
    result = np.column_stack([np.zeros(len(counts)), np.where(large, _DEFERRED, _DONE)])
    if large.any():
        kept = ~large[rows]
        rows, centres, tallies = rows[kept], centres[kept], tallies[kept]
        reached = reach(scan.graph, centres, rows, passed)
    group_of = (np.cumsum(totals * ~large) // _ZONES_PER_GROUP)[rows]
    for first, last in pairwise([*np.flatnonzero(np.diff(group_of, prepend=-1)), len(rows)]):
        part = slice(first, last)
        _scan_group(scan, counts, rows[part], reached.part(part), tallies[part], result)
    return result


def _scan_group(
    scan: RestrictedScan,
    counts: Ints,
    rows: Ints,
    reached: Neighbourhoods,
    tallies: Floats,
    result: Floats,
) -> None:
    """Fill in ``result`` for some whole replicates. Defer those in which R could lose a zone."""
    size = len(scan.least)
    group = grow(scan.graph, reached, tallies.astype(np.int64), size, True, True)
    held = counts[np.repeat(rows, np.diff(reached.starts)), reached.regions].astype(np.float64)
    cases, inside = (
        zone_sums(group, held, True, True),
        group_sums(group, scan.scoring.measure, True),
    )
    scores, undefined = score_all(scan.scoring, cases, inside)
    replicates, first_centres = np.unique(rows, return_index=True)
    firsts = group.firsts[first_centres]
    sizes = np.diff(firsts, append=len(scores))
    maxima = np.maximum.reduceat(scores, firsts)
    tops = np.flatnonzero(scores == np.repeat(maxima, sizes))
    best = tops[np.searchsorted(tops, firsts)]
    # An earlier zone with the best one's key is a different zone, since it scores less. R would
    # then drop the best one as a repeat. The deferred scan compares the keys exactly.
    keys = rough_sums(group, log_primes(size)[group.regions])
    alike = np.flatnonzero(np.abs(keys / np.repeat(keys[best], sizes) - 1) < 1e-12)
    lost = alike[np.searchsorted(alike, firsts)] < best
    lost |= sizes < np.add.reduceat(tallies, first_centres)
    states = np.where(np.logical_or.reduceat(undefined, firsts), _UNDEFINED, _DONE)
    result[replicates] = np.column_stack([maxima, np.where(lost, _DEFERRED, states)])


def _scan_large(scan: RestrictedScan, counts: Ints) -> tuple[float, bool, bool]:
    zones = ConnectedZones.plan(scan.graph, scan.rules, allowed=counts >= scan.least)
    scored = ScoringPass(zones, scan.scoring, counts.astype(np.float64))
    best = max(part.scores[part.distinct].max(initial=-np.inf) for part in scored.groups(1))
    return best, scored.undefined, scored.lost
