"""Scan some chains over every interval, for one batch of replicates.

Each interval is a scan in space: the regions' counts over the interval make a tile for each block,
and the vector loop grows the zones on that tile. An interval is the next shorter one plus a period.
A lane that passes its threshold in some segment goes through that segment again, zone by zone.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.jit import inline, lean
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.kernels.lanes import first_lane
from smerc_py.engine.kernels.spacetime import vectors
from smerc_py.engine.kernels.spacetime.levels import LevelTable, interpolate, row_of
from smerc_py.engine.kernels.spacetime.statistic import Statistic, log_ratio, may_exceed
from smerc_py.engine.kernels.spacetime.vectors import (
    FIRST_ZONE,
    HIGH_LEAST,
    HIGH_ROW,
    HIGH_SHIFT,
    LOW_BELOW,
    LOW_ROW,
    LOW_SHIFT,
    MASK_BITS,
    advance,
)
from smerc_py.engine.replicates.batches import aligned_zeros
from smerc_py.engine.replicates.blocks import BLOCK

_LONGEST_SEGMENT = 32
_WIDTHS = 0.5, 1.5
"""How far a segment's expected count may grow, in standard deviations, at least and at most."""
_SAFE_DEVIATIONS = 3.9
"""Segments are as wide as leaves their thresholds this far from the expected count."""
_HITS_PER_FLOOR = 2000
_RISE_OF_FLOOR = 1.02
_RISE_TO_RENEW = 1.1
"""A lane's thresholds take time to work out, so they follow only a clear rise of its maximum."""


class Setting(NamedTuple):
    """What all pieces of a scan share. ``expected`` is ``[period, region]``.

    A segment expects at most ``widest`` cases more than its first region.
    """

    expected: Floats
    intervals: TimeIntervals
    statistic: Statistic
    levels: LevelTable
    widest: float


class _Zones(NamedTuple):
    """The chains, whose members are positions in ``regions``, over the present interval.

    ``expected`` is by region and ``shares`` by zone. Chain ``i`` begins at segment ``firsts[i]``.
    """

    starts: Ints
    members: Ints
    regions: Ints
    expected: Floats
    shares: Floats
    firsts: Ints
    segments: Ints


class _Lanes(NamedTuple):
    """The thresholds as ``[block, row, lane]``, and the ``limits`` that they are for.

    The floor's own thresholds are single columns. ``sums`` and ``masks`` are for the vector loop.
    """

    high: Array
    low: Array
    floor_high: Array
    floor_low: Array
    limits: Floats
    sums: Array
    masks: Ints


def raise_maxima(
    chains: ZoneBlock,
    counts: Array,
    setting: Setting,
    types: tuple[np.dtype[np.unsignedinteger], np.dtype[np.unsignedinteger]],
    floor: Callable[[Floats], float],
    best: Floats,
) -> None:
    """Raise each replicate's ``best`` to its largest statistic on the chains, if above ``floor``.

    ``counts`` is ``[block, period, region, replicate]``. ``types`` hold a segment's count and a
    cylinder's.
    """
    (regions, chains), (narrow, wide), levels = chains.compact(), types, setting.levels
    count, blocks = len(chains.members), len(counts)
    zones = _Zones(
        *(chains.starts, chains.members, regions, np.empty(len(regions)), np.empty(count)),
        np.empty(len(chains.starts), np.int64),
        np.empty((count + 1, vectors.FIELDS), np.uint32),
    )
    high, low = (
        aligned_zeros((blocks, x.shape[1], BLOCK), wide) for x in (levels.high, levels.low)
    )
    low[:] = np.iinfo(wide).max
    shared = (np.empty((x.shape[1], 1), wide) for x in (high, low))
    room = np.zeros((2, BLOCK), wide), np.zeros(BLOCK // MASK_BITS, np.uint32)
    lanes = _Lanes._make([high, low, *shared, np.zeros(len(best)), *room])
    tiles = aligned_zeros((blocks, len(regions), BLOCK), narrow)
    position, lowest = np.array([setting.intervals.first_stop, 1]), -1.0
    most_hits = _HITS_PER_FLOOR
    while position[0] <= setting.intervals.window:
        if (raised := floor(best)) > lowest * _RISE_OF_FLOOR:
            _raise_floor(setting, lanes, lowest := raised)
        else:  # The floor has settled, so the kernel need not return as often.
            most_hits *= 2
        deviations = math.sqrt(2 * lanes.limits.mean()) - _SAFE_DEVIATIONS
        width = min(max(deviations, _WIDTHS[0]), _WIDTHS[1])
        _scan(zones, counts, setting, tiles, lanes, width, most_hits, position, best)


def _raise_floor(setting: Setting, lanes: _Lanes, floor: float) -> None:
    """Give all lanes at least the thresholds of the floor."""
    limit = max(floor - 100 * setting.statistic.tie, 0.0)
    interpolate(setting.levels.high, limit, 0, lanes.floor_high)
    interpolate(setting.levels.low, limit, 0, lanes.floor_low)
    np.maximum(lanes.high, lanes.floor_high.repeat(BLOCK, 1), out=lanes.high)
    np.minimum(lanes.low, lanes.floor_low.repeat(BLOCK, 1), out=lanes.low)
    np.maximum(lanes.limits, floor, out=lanes.limits)


@lean
def _scan(
    zones: _Zones,
    counts: Array,
    setting: Setting,
    tiles: Array,
    lanes: _Lanes,
    width: float,
    most_hits: int,
    position: Ints,
    best: Floats,
) -> None:
    """Go on from the stop and the duration in ``position``, until hits call for a higher floor."""
    intervals, (stop, duration), hits = setting.intervals, position, 0
    for replicate in range(len(best)):
        _raise_limit(setting, lanes, replicate, best[replicate])
    while stop <= intervals.window and hits < most_hits:
        period, longer = stop - duration, duration > 1
        for i, region in enumerate(zones.regions):
            earlier = zones.expected[i] if longer else 0.0
            zones.expected[i] = setting.expected[period, region] + earlier
        if duration >= intervals.shortest:
            _cut_segments(zones, setting, lanes, width)
        for block in range(len(tiles)):
            _add_period(counts[block, period], zones.regions, longer, tiles[block])
            if duration >= intervals.shortest:
                hits += _scan_tile(tiles[block], block, zones, setting, lanes, best)
        duration += 1
        if duration > min(intervals.longest, stop):
            stop, duration = stop + 1, 1
    position[0], position[1] = stop, duration


@lean
def _raise_limit(setting: Setting, lanes: _Lanes, replicate: int, limit: float) -> None:
    """Give a lane the thresholds for a higher statistic, if that is clearly higher."""
    if limit <= lanes.limits[replicate] * _RISE_TO_RENEW:
        return
    block, lane, lanes.limits[replicate] = replicate // BLOCK, replicate % BLOCK, limit
    limit = max(limit - 100 * setting.statistic.tie, 0.0)
    interpolate(setting.levels.high, limit, lane, lanes.high[block])
    interpolate(setting.levels.low, limit, lane, lanes.low[block])


@lean
def _add_period(counts: Array, regions: Ints, longer: bool, tile: Array) -> None:
    """Make the interval ``longer`` by a period, or else begin a new one with that period."""
    for i in range(len(regions)):
        row, added = tile[i], counts[np.uint64(regions[i])]
        for lane in range(BLOCK):
            row[lane] = added[lane] + (row[lane] if longer else 0)


@lean
def _cut_segments(zones: _Zones, setting: Setting, lanes: _Lanes, width: float) -> None:
    """Work out the zones' shares, and divide each chain into segments."""
    (starts, members, _, expected, shares, firsts, segments), levels = zones, setting.levels
    total, people = setting.statistic.total, setting.statistic.likelihood.total_pop
    inverse, controls, count = 1 / total, 1 - total / people if people else 1.0, 0
    typical = 0.0
    high, low = lanes.floor_high[:, 0], lanes.floor_low[:, 0]
    least = np.int64(min(setting.statistic.likelihood.min_cases, (1 << 8 * high.itemsize) - 1))
    for value in expected:
        typical += value / len(expected)
    for chain in range(len(starts) - 1):
        firsts[chain], inside, most, length, left = count, 0.0, 0.0, 1, 0
        for zone in range(starts[chain], starts[chain + 1]):
            inside += expected[np.uint32(members[np.uint64(zone)])]
            shares[np.uint64(zone)] = share = inside * inverse
            if not left or inside > most:
                # Lengths only double, so that the processor can predict the vector loop's branches.
                variance, span = inside * (1 - share) * controls, 2 * length * typical
                fits = span <= inside and span * span <= width * width * variance
                length <<= fits and length < _LONGEST_SEGMENT
                row, most, left = row_of(levels, share), inside + setting.widest, length
                own, past = segments[count], min(inside, levels.edges[row + 1]) - levels.edges[row]
                own[FIRST_ZONE], own[HIGH_ROW], own[HIGH_SHIFT] = (
                    zone,
                    row,
                    np.int64(max(past, 0.0)),
                )
                own[HIGH_LEAST] = (
                    max(np.int64(high[row] + own[HIGH_SHIFT]), least) if len(high) else 0
                )
                count += 1
            left -= 1
    firsts[len(starts) - 1], segments[count, FIRST_ZONE] = count, len(members)
    for segment in range(count if levels.low.size else 0):
        share = shares[segments[segment + 1, FIRST_ZONE] - 1]
        segments[segment, LOW_ROW] = row = row_of(levels, share)
        segments[segment, LOW_SHIFT] = shift = int(max(levels.edges[row + 1] - share * total, 0.0))
        segments[segment, LOW_BELOW] = max(int(np.int64(low[row])) - shift, 0)


@lean
def _scan_tile(
    tile: Array, block: int, zones: _Zones, setting: Setting, lanes: _Lanes, best: Floats
) -> int:
    """Scan one block of replicates over the present interval, and count the hits."""
    sums, masks, statistic, hits = lanes.sums, lanes.masks, setting.statistic, 0
    arrays = tile, zones.members, zones.segments, lanes.high[block], lanes.low[block], sums, masks
    for chain in range(len(zones.starts) - 1):
        for lane in range(BLOCK):
            sums[1, lane] = 0
        segment, stop = zones.firsts[chain] - 1, zones.firsts[chain + 1]
        while True:
            segment = advance(arrays, segment + 1, stop)
            if segment >= stop:
                break
            for part in range(len(masks)):
                mask = int(np.int64(masks[part]))
                while mask:
                    lane = part * MASK_BITS + first_lane(mask)
                    mask &= mask - 1
                    i = block * BLOCK + lane
                    to_beat = max(best[i], lanes.limits[i] - 100 * statistic.tie)
                    value = _score(tile, lane, sums[0, lane], zones, segment, statistic, to_beat)
                    if value > to_beat:
                        best[i] = value
                        _raise_limit(setting, lanes, i, value)
                    hits += 1
    return hits


@inline
def _score(
    tile: Array,
    lane: int,
    before: int,
    zones: _Zones,
    segment: int,
    statistic: Statistic,
    to_beat: float,
) -> float:
    """Return one lane's largest statistic in a segment, or ``to_beat`` if none is larger."""
    cases = np.float64(before)
    for zone in range(zones.segments[segment, FIRST_ZONE], zones.segments[segment + 1, FIRST_ZONE]):
        added = tile[np.uint32(zones.members[zone]), lane]
        cases += added
        # For high rates, a zone that adds no case scores no more than its parent.
        if added or statistic.likelihood.low:
            expected = zones.shares[zone] * statistic.total
            if may_exceed(statistic, cases, expected, to_beat):
                to_beat = max(to_beat, log_ratio(statistic, cases, expected, to_beat))
    return to_beat
