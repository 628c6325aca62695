"""Each replicate's largest statistic, for any model, zones, intervals and rules."""

from typing import Any

import numpy as np

from compat.core.arrays import Array, Floats
from compat.r.base.random.stream import RandomStream
from smerc_py.engine.choices import WHOLE_MAP, Piece, Scan, mean_chain_length
from smerc_py.engine.inference import Maxima, PValueCutoff
from smerc_py.engine.kernels.general.cylinder_sums import CylinderSums
from smerc_py.engine.models.base import Model
from smerc_py.engine.replicates.blocks import BLOCK, Floor, SeededBlocks

_CYLINDERS_PER_PIECE = 250_000


def supports(scan: Scan[Any, Any]) -> bool:
    """Say whether this kernel obeys every choice of a scan. Only R's rounding is beyond it."""
    return isinstance(scan.model, Model)


def find_maxima(scan: Scan[Model, SeededBlocks], cutoff: PValueCutoff) -> Maxima:
    """Scan the replicates."""
    return Maxima.of(scan.replicates.maxima(GeneralScanner(scan), cutoff))


class GeneralScanner:
    """A ``BlockScanner``. A block holds the sums up to each period, after a period of zeros."""

    def __init__(self, scan: Scan[Model, Any]) -> None:
        model, family, intervals = scan.model, scan.zones.family, scan.intervals
        self._model, self._rules, self._family = model, scan.rules, family
        self._fixed = CylinderSums(model, model.fixed, intervals)
        self._sampler = model.sampler(intervals.skipped)
        shape = len(model.varying), intervals.window + 1, len(model.sizes), BLOCK
        self.block_layout = shape, np.dtype(model.varying_type)
        length = mean_chain_length(family)
        blocks = [Piece(i, 0, len(family.chain_numbers(i))) for i in range(len(family))]
        blocks += [Piece(WHOLE_MAP, 0, 1)] * scan.zones.whole_map
        self.pieces = [
            (block, slice(first, first + step))
            for block in blocks
            for zones in [1 if block.block == WHOLE_MAP else block.stop * length]
            for step in [int(_CYLINDERS_PER_PIECE / zones) + 1]
            for first in range(0, intervals.number, step)
        ]

    def draw(self, stream: RandomStream, block: Array) -> None:
        """Fill a block that holds zeros."""
        self._sampler.draw(stream, block[:, 1:].reshape(len(block), -1, BLOCK))
        for period in range(2, block.shape[1]):
            block[:, period] += block[:, period - 1]

    def scan(self, blocks: Array, piece: tuple[Piece, slice], floor: Floor, best: Floats) -> None:
        """Raise each replicate's ``best`` to its largest statistic, if that is above the floor."""
        from smerc_py.engine.kernels.general.screening import raise_maxima  # This loads numba.

        chains, chosen = piece
        zones, whole_map = chains.zones(self._family), chains.block == WHOLE_MAP
        if whole_map:
            blocks = blocks.sum(axis=3, keepdims=True, dtype=blocks.dtype)
        intervals = self._fixed.starts[chosen], self._fixed.stops[chosen]
        fixed = self._fixed.over(zones, chosen, whole_map)
        raise_maxima(self._model, self._rules, zones, intervals, fixed, blocks, floor.given, best)
