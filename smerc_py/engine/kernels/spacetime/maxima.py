"""Each replicate's largest statistic, for counts over chains of zones and regular intervals."""

import math
from typing import Any

import numpy as np

from compat.core.arrays import Array, Floats
from compat.r.base.random.binomials import INT_MAX
from compat.r.base.random.stream import RandomStream
from smerc_py.candidates.families import CentredZones
from smerc_py.engine.choices import Piece, Scan, mean_chain_length, split_chains
from smerc_py.engine.inference import Maxima, PValueCutoff
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.kernels.spacetime.levels import LevelTable
from smerc_py.engine.kernels.spacetime.statistic import Statistic, is_plain_count_scan
from smerc_py.engine.models.counts import CountModel
from smerc_py.engine.replicates.blocks import BLOCK, Floor, SeededBlocks

_CYLINDERS_PER_PIECE = 8_000_000
_FEWEST_CHAINS = 4
_WIDEST_NARROW_SEGMENT = 60.0


def supports(scan: Scan[Any, Any]) -> bool:
    """Say whether this kernel obeys every choice of a scan."""
    return is_plain_count_scan(scan) and scan.intervals.is_regular


def find_maxima(scan: Scan[CountModel, SeededBlocks], cutoff: PValueCutoff) -> Maxima:
    """Scan the replicates of a scan that this kernel supports."""
    return Maxima.of(scan.replicates.maxima(CountScanner(scan), cutoff))


def count_type(mean: float) -> np.dtype[np.unsignedinteger]:
    """Return the narrowest type that a count with this mean overflows with a chance below 1e-28."""
    return np.min_scalar_type(min(int(mean + 12 * math.sqrt(mean) + 36), INT_MAX))


class CountScanner:
    """A ``BlockScanner``. A block is ``[period, region, replicate]``, over the window."""

    def __init__(self, scan: Scan[CountModel, Any]) -> None:
        model, family, intervals = scan.model, scan.zones.family, scan.intervals
        self._family, self._sampler = family, model.sampler(intervals.skipped)
        expected = model.tables["expected"].since(intervals.skipped).T.copy()
        by_region = _most_expected(expected, intervals)
        wide = _choose_sum_type(by_region, family)
        fits = count_type(by_region.max() + _WIDEST_NARROW_SEGMENT) == np.uint8
        self._types = np.dtype(np.uint8) if fits else wide, wide
        statistic = Statistic.of(model, scan.rules)
        smallest = expected.min(where=expected > 0, initial=model.total)
        levels = LevelTable.of(statistic, smallest, min(by_region.sum(), model.total))
        self._setting = (
            expected,
            intervals,
            statistic,
            levels,
            _WIDEST_NARROW_SEGMENT if fits else math.inf,
        )
        narrowest = count_type(expected.max())
        cell_type = narrowest if narrowest == np.uint8 else wide
        self.block_layout = (*expected.shape, BLOCK), np.dtype(cell_type)
        step = int(_CYLINDERS_PER_PIECE / (mean_chain_length(family) * intervals.number))
        self.pieces = split_chains(family, range(len(family)), max(_FEWEST_CHAINS, step))

    def draw(self, stream: RandomStream, block: Array) -> None:
        """Fill a block that holds zeros."""
        self._sampler.draw(stream, block.reshape(1, -1, BLOCK))

    def scan(self, blocks: Array, piece: Piece, floor: Floor, best: Floats) -> None:
        """Raise each replicate's ``best`` to its largest statistic, if that is above the floor."""
        from smerc_py.engine.kernels.spacetime import screening  # This loads numba.

        chains, setting = piece.zones(self._family), screening.Setting(*self._setting)
        penalty, unpenalised = chains.penalty, best / chains.penalty
        screening.raise_maxima(
            chains,
            blocks,
            setting,
            self._types,
            lambda own: floor.given(own * penalty) / penalty,
            unpenalised,
        )
        np.copyto(best, unpenalised * penalty, where=unpenalised > best / penalty)


def _most_expected(expected: Floats, intervals: TimeIntervals) -> Floats:
    """Return the most cases that each region expects in any interval."""
    running = np.cumsum(expected, axis=0)
    running[intervals.longest :] -= running[: -intervals.longest].copy()
    return np.asarray(running.max(axis=0))


def _choose_sum_type(most: Floats, family: CentredZones) -> np.dtype[np.unsignedinteger]:
    """Return the narrowest type, of 16 bits or more, that holds every cylinder's count."""
    if count_type(most.sum()).itemsize <= 2:
        return np.dtype(np.uint16)
    blocks = (family[index] for index in range(len(family)))
    largest = max(
        np.diff(np.append(0, most[block.members].cumsum())[block.starts]).max() for block in blocks
    )
    return np.promote_types(count_type(largest), np.uint16)
