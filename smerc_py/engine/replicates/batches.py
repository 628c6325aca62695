"""Draw replicates into tiles, a little at a time, between the blocks of other work."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.jit import lean
from compat.core.workers import is_remote
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, Sampler

T = TypeVar("T")

ROW_BYTES = 256
"""The sums of one zone over a tile's replicates fill this many bytes."""

_BYTES_PER_BATCH = 90_000_000
_SMALL_BATCH_BYTES = 16_000_000
_STEP = 32


class Batch(NamedTuple):
    """Replicates as ``[tile, region, lane]``, their totals, and the number of the first."""

    tiles: Array
    totals: Floats
    first: int


class Batches:
    """The replicates of one run, in order. At most two batches exist at a time.

    Sums take the narrowest type that holds a zone's count, and that sets the width of a tile. The
    counts in it are as narrow as their own values allow. A replicate has ``mean_total`` cases on
    average, or exactly if ``fixed_total``. No zone or single region expects more than
    ``largest_share`` of them.
    """

    def __init__(
        self,
        monte_carlo: MonteCarlo,
        sampler: Sampler,
        regions: int,
        mean_total: float,
        largest_share: float = 1.0,
        *,
        fixed_total: bool = False,
    ) -> None:
        self.monte_carlo, self._sampler, self._regions = monte_carlo, sampler, regions
        # A count this far above its mean has a chance below 1e-200.
        mean = mean_total * min(largest_share, 1)
        most = mean + 40 * math.sqrt(mean) + 200
        self._total = math.floor(mean_total) if fixed_total else None
        if fixed_total:
            most = min(most, mean_total)
        dtype = np.promote_types(np.min_scalar_type(int(most) + 1), np.uint16)
        self._width = ROW_BYTES // dtype.itemsize
        self._counts_dtype = np.min_scalar_type(int(min(4 / regions * mean_total, mean)))
        lane_bytes = regions * self._counts_dtype.itemsize
        fitting = max(1, _BYTES_PER_BATCH // (lane_bytes * self._width)) * self._width
        # Each batch pays for the zones' thresholds again, so larger ones are quicker. But only
        # with a second batch does the drawing of a large map overlap with its scan.
        small = 1024 * lane_bytes <= _SMALL_BATCH_BYTES
        self._lanes = min(fitting, 128 if is_remote(monte_carlo.cl) else 1024 if small else 512)
        self._first = self._drawn = 0
        self._next: Batch | None = None

    def __len__(self) -> int:
        return -(-self.monte_carlo.nsim // self._lanes)

    def __iter__(self) -> Iterator[Batch]:
        while (batch := self._draw_to(1.0)) is not None:
            self._first, self._drawn, self._next = self._first + self._lanes, 0, None
            yield batch

    def alongside(self, items: Sequence[T]) -> Iterator[T]:
        """Yield ``items``, and draw the next batch bit by bit while workers are busy with them."""
        for done, item in enumerate(items, start=1):
            yield item
            self._draw_to(done / len(items))

    def _draw_to(self, part: float) -> Batch | None:
        count = min(self._lanes, self.monte_carlo.nsim - self._first)
        if count <= 0:
            return None
        if self._next is None:
            self._next = Batch(self._aligned_tiles(count), np.empty(count), self._first)
        while min(self._drawn + _STEP, count) <= part * count and self._drawn < count:
            counts = self._sampler.draw(self.monte_carlo.stream, min(_STEP, count - self._drawn))
            if (largest := counts.max()) > np.iinfo(self._counts_dtype).max:
                self._counts_dtype = np.min_scalar_type(largest)
                wider = self._aligned_tiles(count)
                wider[:] = self._next.tiles
                self._next = self._next._replace(tiles=wider)
            tile, lane = divmod(self._drawn, self._width)
            _transpose(counts, self._next.tiles[tile], lane)
            totals = counts.sum(axis=1) if self._total is None else self._total
            self._next.totals[self._drawn :][: len(counts)] = totals
            self._drawn += len(counts)
            if self._drawn == count:  # Empty lanes would look like low rates, and slow the scan.
                self._next.tiles[tile, :, lane + len(counts) :] = counts[-1, :, np.newaxis]
        return self._next

    def _aligned_tiles(self, lanes: int) -> Array:
        shape = (-(-lanes // self._width), self._regions, self._width)
        return aligned_zeros(shape, self._counts_dtype)


def aligned_zeros(shape: tuple[int, ...], dtype: np.dtype[np.generic]) -> Array:
    """Return zeros that start on a cache line: a row across lines costs a quarter more to read."""
    size = math.prod(shape) * dtype.itemsize
    raw = np.zeros(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


@lean
def _transpose(counts: Ints, tile: Array, lane: int) -> None:
    for region in range(len(tile)):
        for i in range(len(counts)):
            tile[region, np.uint64(lane + i)] = counts[i, region]
