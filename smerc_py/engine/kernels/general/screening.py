"""Scan some cylinders over one batch of replicates, under any model.

The compiled loop knows no model. It adds up the varying sums, and compares the model's quadratic
bound with each replicate's own maximum so far. The model then scores the few *hits* in NumPy.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.jit import lean
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.kernels.general.vectors import HALF, ROW_BYTES, grow
from smerc_py.engine.kernels.lanes import first_lane
from smerc_py.engine.models.base import Model, Sums
from smerc_py.engine.replicates.batches import aligned_zeros
from smerc_py.engine.replicates.blocks import BLOCK
from smerc_py.engine.rules import Rules

_MOST_HITS = 1 << 13
_LEAST_CAP = 16.0
_SAFETY = 0.998  # Covers the rounding of a bound in single precision.


class _Cylinders(NamedTuple):
    """Intervals and zones. ``members`` are positions in ``regions``."""

    starts: Ints
    stops: Ints
    regions: Ints
    members: Ints
    parents: Ints
    own: Ints


class _Room(NamedTuple):
    """``place`` is the next interval, tile and zone. A hit has a cylinder, a lane and its sums."""

    tile: Array
    stack: Array
    place: Ints
    hits: Ints
    sums: Floats


def raise_maxima(
    model: Model,
    rules: Rules,
    zones: ZoneBlock,
    intervals: tuple[Ints, Ints],
    fixed: Sums,
    running: Array,
    floor: Callable[[Floats], float],
    best: Floats,
) -> None:
    """Raise each replicate's ``best`` to its largest statistic, if that is above the floor.

    ``running`` holds the varying sums up to each period, as ``[block, sum, period, region, lane]``.
    """
    (regions, local), count, penalty = zones.compact(), len(model.varying), zones.penalty
    cylinders = _Cylinders(*intervals, regions, local.members, *zones.rows())
    shape = len(intervals[0]), len(zones.members)
    # Small whole counts are exact in narrow types, of which a vector instruction takes more.
    is_narrow = running.dtype.kind == "u" and model.total < 2**24 and running[:, :, -1].max() < 256
    cells, real = map(np.dtype, (np.uint8, np.float32) if is_narrow else (float, float))
    cap, bounds = max(_LEAST_CAP, best.max()) / penalty, np.empty((count, 3, *shape), real)
    with np.errstate(all="ignore"):
        for row, term in zip(bounds, model.bound(fixed, rules, cap), strict=True):
            row[0], row[1], row[2] = term
    width = ROW_BYTES // real.itemsize
    room = _Room(
        aligned_zeros((len(regions), count, width), cells),
        aligned_zeros((int(cylinders.own.max(initial=0)) + 1, count, width), real),
        np.zeros(3, np.int64),
        np.empty((2, _MOST_HITS), np.int64),
        np.empty((count, _MOST_HITS)),
    )
    while room.place[0] < shape[0]:
        limits = np.minimum(np.maximum(best, floor(best)) / penalty, cap) * _SAFETY
        if found := _find_hits(
            cylinders, running, bounds.reshape(count, 3, -1), limits.astype(real), room
        ):
            places, lanes = np.divmod(room.hits[0, :found], shape[1]), room.hits[1, :found]
            sums = {name: np.broadcast_to(x, shape)[places] for name, x in fixed.items()}
            sums |= zip(model.varying, room.sums[:, :found], strict=True)
            np.maximum.at(best, lanes, model.statistics(sums, rules) * penalty)


@lean
def _find_hits(
    cylinders: _Cylinders, running: Array, bounds: Floats, limits: Floats, room: _Room
) -> int:
    """Go on from ``room.place`` until the end, or until the room for hits is full; count them."""
    starts, stops, regions, members, parents, own = cylinders
    tile, stack, place, hits, sums = room
    arrays, found, width = (tile, stack, bounds, limits), 0, stack.shape[2]
    while place[0] < len(starts):
        interval, lane = place[0], place[1] * width
        if not place[2]:
            block, first = running[lane // BLOCK], lane % BLOCK
            _fill_tile(block, starts[interval], stops[interval], regions, first, tile)
        for zone in range(place[2], len(members)):
            cylinder, row = interval * len(members) + zone, np.int64(own[zone])
            masks = grow(
                arrays, (np.int64(members[zone]), np.int64(parents[zone]), row, cylinder, lane)
            )
            if masks[0] | masks[1]:
                for half in range(2):
                    mask = masks[half]
                    while mask:
                        hit = half * HALF + first_lane(mask)
                        mask &= mask - 1
                        hits[0, found], hits[1, found] = cylinder, lane + hit
                        for k in range(len(sums)):
                            sums[k, found] = stack[row, k, hit]
                        found += 1
                if found + width > hits.shape[1]:
                    place[2] = zone + 1
                    return found
        place[1], place[2] = place[1] + 1, 0
        if place[1] * width == len(limits):
            place[0], place[1] = interval + 1, 0
    return found


@lean
def _fill_tile(
    block: Array, start: int, stop: int, regions: Ints, first: int, tile: Floats
) -> None:
    for i in range(len(regions)):
        for k in range(len(block)):
            early, late = block[k, start, regions[i], first:], block[k, stop, regions[i], first:]
            for lane in range(tile.shape[2]):
                tile[i, k, lane] = np.float64(late[lane]) - (
                    np.float64(early[lane]) if start else 0.0
                )
