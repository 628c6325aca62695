"""Scan some chains over every interval, for one batch of replicates.

Each interval is a scan in space: the regions' counts over the interval make a tile, and the vector
loop of the spatial scans grows the zones on that tile. An interval is the next shorter one plus a
period.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.jit import inline, lean
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.kernels.lanes import PARTS, ROW_BYTES, advance, first_lane
from smerc_py.engine.kernels.spacetime.statistic import Statistic, log_ratio
from smerc_py.engine.kernels.thresholds import boundary, fill_thresholds
from smerc_py.engine.replicates.batches import aligned_zeros

# Thresholds rise with the maxima, but take time to work out. They are renewed after this many
# counts have passed them, which costs about as much.
_HITS_PER_BOUNDARY = 10_000


class _Interval(NamedTuple):
    """The present interval: its counts as ``[tile, region, lane]``, and its expected counts.

    Its regions are those of the chains alone, and ``regions`` gives their places on the map.
    ``position`` is the interval's stop and duration, and the next chain to scan.
    """

    regions: Ints
    tiles: Array
    expected: Floats
    position: Ints


class _Chain(NamedTuple):
    """Room for one chain's zones, and for the vector loop."""

    shares: Floats
    need: Array
    below: Array
    sums: Array
    masks: Ints
    no_depth: Ints


def raise_maxima(
    chains: ZoneBlock,
    counts: Array,
    expected: Floats,
    intervals: TimeIntervals,
    statistic: Statistic,
    sum_type: np.dtype[np.unsignedinteger],
    floor: Callable[[Floats], float],
    best: Floats,
) -> None:
    """Raise each replicate's ``best`` to its largest statistic on the chains, if above the floor.

    ``counts`` is ``[block, period, region, replicate]``, and ``expected`` is ``[period, region]``.
    """
    regions, chains = chains.compact()
    width, longest = ROW_BYTES // sum_type.itemsize, np.diff(chains.starts).max()
    tiles = aligned_zeros((len(best) // width, len(regions), width), sum_type)
    interval = _Interval(
        regions, tiles, np.empty(len(regions)), np.array([intervals.first_stop, 1, 0])
    )
    likelihood, total = statistic.likelihood, statistic.total
    room = _Chain(
        np.empty(longest),
        np.full(longest, np.iinfo(sum_type).max, sum_type),
        np.empty(longest, sum_type),
        np.zeros((2, width), sum_type),
        np.zeros(PARTS, np.int64),
        chains.depth,
    )
    zones, lowest = (chains.starts, chains.members), -1.0
    while interval.position[0] <= intervals.window:
        if (raised := floor(best)) > lowest:
            lowest, bare = raised, raised - 100 * statistic.tie
            lines = tuple(boundary(likelihood, total, total, bare, low) for low in (False, True))
        _scan(zones, counts, expected, intervals, statistic, lines, interval, room, best)


@lean
def _scan(
    zones: tuple[Ints, Ints],
    counts: Array,
    expected: Floats,
    intervals: TimeIntervals,
    statistic: Statistic,
    lines: tuple[Floats, ...],
    interval: _Interval,
    room: _Chain,
    best: Floats,
) -> None:
    """Go on from ``interval.position``, to the end or until hits call for higher thresholds."""
    (starts, members), (stop, duration, chain) = zones, interval.position
    shares, need, below = room.shares, room.need, room.below
    likelihood, total, width = statistic.likelihood, statistic.total, interval.tiles.shape[2]
    never = (1 << 8 * ROW_BYTES // width) - 1
    least, inverse, hits = min(np.ceil(likelihood.min_cases), never), 1 / total, 0
    while stop <= intervals.window and hits < _HITS_PER_BOUNDARY:
        if not chain:
            _add_period(counts, expected, stop - duration, duration > 1, interval)
        if duration >= intervals.shortest:
            regions, inside = members[starts[chain] : starts[chain + 1]], 0.0
            for zone in range(len(regions)):
                inside += interval.expected[np.uint32(regions[zone])]
                shares[zone] = inside * inverse
            if likelihood.high:
                fill_thresholds(lines[0], shares[: len(regions)], least, never, need)
            if likelihood.low:
                fill_thresholds(lines[1], shares[: len(regions)], 0.0, never, below)
            for tile in range(len(interval.tiles)):
                hits += _scan_chain(
                    interval.tiles[tile], regions, statistic, room, best[tile * width :]
                )
        chain += 1
        if chain == len(starts) - 1 or duration < intervals.shortest:
            chain, duration = 0, duration + 1
            if duration > min(intervals.longest, stop):
                duration, stop = 1, stop + 1
    interval.position[0], interval.position[1], interval.position[2] = stop, duration, chain


@lean
def _add_period(
    counts: Array, expected: Floats, period: int, longer: bool, interval: _Interval
) -> None:
    """Make the interval ``longer`` by a period, or else begin a new one with it."""
    width = ROW_BYTES // interval.tiles.itemsize  # The compiler knows this number.
    for i, region in enumerate(interval.regions):
        interval.expected[i] = expected[period, region] + (interval.expected[i] if longer else 0.0)
    for tile in range(len(interval.tiles)):
        block, first = divmod(tile * width, counts.shape[3])
        for i, region in enumerate(interval.regions):
            row, added = interval.tiles[tile, i], counts[block, period, np.uint64(region), first:]
            for lane in range(width):
                row[lane] = added[lane] + (row[lane] if longer else 0)


@inline
def _scan_chain(
    tile: Array, regions: Ints, statistic: Statistic, room: _Chain, best: Floats
) -> int:
    """Grow one chain on one tile, score the lanes that pass a threshold, and count them."""
    shares, need, below, sums, masks, no_depth = room
    arrays = tile, regions, no_depth[:0], need, need[:0], need[:0], sums, masks
    zone, hits = -1, 0
    while True:
        if statistic.likelihood.low:
            zone = advance(arrays + (below,), zone + 1, len(regions), zone >= 0)  # noqa: RUF005
        else:
            zone = advance(arrays, zone + 1, len(regions), zone >= 0)
        if zone >= len(regions):
            return hits
        for part in range(PARTS):
            mask = masks[part]
            while mask:
                lane = part * (tile.shape[1] // PARTS) + first_lane(mask)
                mask &= mask - 1
                cases, expected = np.float64(sums[1, lane]), shares[zone] * statistic.total
                best[lane] = max(best[lane], log_ratio(statistic, cases, expected, best[lane]))
                hits += 1
