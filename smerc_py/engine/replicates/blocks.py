"""Replicates in seeded blocks, for the scans whose stream no R package fixes.

Each block of ``BLOCK`` replicates has its own seed, taken from the one stream, so any worker can
draw the block. The replicates never depend on the kernel that scans them.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.progress import Progress
from compat.core.workers import Cluster, is_remote, map_blocks
from compat.r.base.random.binomials import INT_MAX
from compat.r.base.random.stream import RandomStream
from smerc_py.engine.inference import PValueCutoff
from smerc_py.engine.replicates.monte_carlo import MonteCarlo

BLOCK = 128

_BYTES_PER_BATCH = 400_000_000
_MOST_BLOCKS = 8


class BlockSampler(Protocol):
    """A null hypothesis. Its cells are the first period's regions, then the second's, and so on."""

    def draw(self, stream: RandomStream, out: Array) -> None:
        """Write a block of replicates to ``out[sum, cell, replicate]``, which holds zeros."""


class Floor(NamedTuple):
    """The statistic below which no maximum matters.

    Other batches have shown the floor to be ``known`` at least. ``cutoff`` raises the floor from
    this batch's own maxima, of which the first ``lanes`` are wanted.
    """

    known: float = 0.0
    cutoff: PValueCutoff | None = None
    lanes: int = 0

    def given(self, best: Floats) -> float:
        """Return the floor, given lower bounds on the batch's maxima."""
        own = self.cutoff.floor(best[: self.lanes]) if self.cutoff else 0.0
        return max(self.known, own, float(best.min()))


class BlockScanner(Protocol):
    """A kernel with all that a worker needs besides the seeds."""

    @property
    def pieces(self) -> Sequence[Any]:
        """The parts of the cylinders. Each is a short job."""

    @property
    def block_layout(self) -> tuple[tuple[int, ...], np.dtype[Any]]:
        """The shape and the type of one block of replicates."""

    def draw(self, stream: RandomStream, block: Array) -> None:
        """Fill a block that holds zeros."""

    def scan(self, blocks: Array, piece: Any, floor: Floor, best: Floats) -> None:
        """Raise each replicate's ``best`` to its largest statistic, if that is above the floor."""


class SeededBlocks:
    """The replicates of one scan. The seeds are drawn when they are first needed."""

    def __init__(self, monte_carlo: MonteCarlo) -> None:
        self.monte_carlo = monte_carlo

    @cached_property
    def _seeds(self) -> Ints:
        blocks = math.ceil(self.monte_carlo.nsim / BLOCK)
        return self.monte_carlo.stream.sample_int(INT_MAX, blocks) + 1

    def stream(self, block: int) -> RandomStream:
        """Return a block's own stream, which keeps the caller's kinds of generator."""
        stream = self.monte_carlo.stream.copy()
        stream.restart(self._seeds[block])
        return stream

    def maxima(self, scanner: BlockScanner, cutoff: PValueCutoff) -> Floats:
        """Scan the replicates. A maximum that changes no reported p-value may be too low."""
        nsim, cl, count = self.monte_carlo.nsim, self.monte_carlo.cl, len(self._seeds)
        # The last block is drawn and scanned in full, and its spare replicates are dropped.
        found = np.zeros((count, BLOCK))
        wanted = found.ravel()[:nsim]

        def batches(step: int) -> Iterator[tuple[list[RandomStream], Floor]]:
            for first in range(0, count, step):
                if cutoff.stops_at(wanted):
                    return
                # A statistic is not significant once alpha * nsim replicates reach it. To find
                # that many within this batch alone, alpha is scaled up to the batch's size.
                lanes = min(step * BLOCK, nsim - first * BLOCK)
                within = PValueCutoff(cutoff.top, cutoff.alpha * (nsim + 1.5) / (lanes + 1))
                streams = list(map(self.stream, range(first, min(first + step, count))))
                yield streams, Floor(max(cutoff.floor(wanted), 0.0), within, lanes)

        if is_remote(cl):
            results = map_blocks(_run_block, scanner, batches(1), cl, total=count)
            for block, best in enumerate(results):
                found[block] = best
            return wanted
        shape, dtype = scanner.block_layout
        step = min(max(_BYTES_PER_BATCH // (math.prod(shape) * dtype.itemsize), 1), _MOST_BLOCKS)
        with Progress(count * len(scanner.pieces), "Replicates") as progress:
            for number, batch in enumerate(batches(step)):
                rows = found[number * step :][:step]
                for _ in scan_batch(scanner, *batch, rows.ravel(), cl):
                    progress.advance(len(rows))
        return wanted


def scan_batch(
    scanner: BlockScanner, streams: list[RandomStream], floor: Floor, best: Floats, cl: Cluster
) -> Iterator[None]:
    """Draw a block from each stream and raise ``best`` over them, yielding after each piece.

    Threads share the batch and split the cylinders, so memory does not grow with their number.
    """
    shape, dtype = scanner.block_layout
    blocks = np.zeros((len(streams), *shape), dtype)
    list(map_blocks(_draw, scanner, zip(streams, blocks, strict=True), cl))
    jobs = ((piece, floor, best.copy()) for piece in scanner.pieces)
    for raised in map_blocks(_scan_piece, (scanner, blocks), jobs, cl):
        np.maximum(best, raised, out=best)
        yield


def _draw(scanner: BlockScanner, job: tuple[RandomStream, Array]) -> None:
    scanner.draw(*job)


def _scan_piece(shared: tuple[BlockScanner, Array], job: tuple[Any, Floor, Floats]) -> Floats:
    scanner, blocks = shared
    scanner.scan(blocks, *job)
    return job[-1]


def _run_block(scanner: BlockScanner, job: tuple[list[RandomStream], Floor]) -> Floats:
    """Draw and scan one block in another process."""
    best = np.zeros(BLOCK)
    list(scan_batch(scanner, *job, best, 1))
    return best
