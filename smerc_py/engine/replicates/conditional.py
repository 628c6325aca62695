"""Replicates that are put together from the replicates of parts of the study."""

from collections.abc import Sequence

import numpy as np

from compat.core.arrays import Array
from compat.r.base.random.stream import RandomStream
from smerc_py.engine.replicates.blocks import BlockSampler


class InParts:
    """Each sampler draws its own slice of the sums and of the cells.

    A part is a period or a region that keeps its total of cases, or one of several data sets.
    """

    def __init__(self, parts: Sequence[tuple[BlockSampler, slice, slice]]) -> None:
        self._parts = parts

    def draw(self, stream: RandomStream, out: Array) -> None:
        """Write a block of replicates."""
        for sampler, sums, cells in self._parts:
            part = out[sums, cells]
            if part[0].flags.c_contiguous:
                sampler.draw(stream, part)
            else:
                drawn = np.zeros(part.shape, part.dtype)
                sampler.draw(stream, drawn)
                part[:] = drawn
