"""Draw the Poisson model's replicates, straight into the layout that the kernels read.

Only the periods that some interval covers are drawn. ``r_reference/sources/spacetime.R`` makes the
same draws with R's functions.
"""

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.extended import r_sum
from compat.core.jit import lean
from compat.r.base.random.counts import Multinomial
from compat.r.base.random.stream import RandomStream
from compat.r.base.random.twister import OUTPUTS, WORDS, State, refill
from smerc_py.engine.replicates.blocks import BLOCK, BlockSampler

_MOST_CASES_PER_CELL = 8  # Beyond it, a draw for each cell is quicker than one for each case.
_CELLS_PER_SPARSE_CASE = 4
_MOST_GUIDE_BITS = 22
_REPLICATES_AT_ONCE = 32


def multinomial_sampler(expected: Floats, total: float) -> BlockSampler:
    """Return the multinomial null for ``total`` cases, given the window's ``expected`` counts."""
    # R's binomial draws change course at a chance of exactly a half, which is common here. Rounding
    # the chances keeps the last bits of a sum from deciding the draws.
    share = min(round(expected.sum() / total * 2**32) / 2**32, 1.0)
    if share * total > _MOST_CASES_PER_CELL * expected.size:
        return _CellByCell(expected.ravel(), total, share)
    return _CaseByCase(expected.ravel(), total, share)


class _CellByCell:
    """One multinomial draw, whose first cell stands for all the periods before the window."""

    def __init__(self, expected: Floats, total: float, share: float) -> None:
        weights = np.round(expected / expected.max() * 2**32)
        self._sampler = Multinomial(total, np.append(r_sum(weights) * (1 - share) / share, weights))

    def draw(self, stream: RandomStream, out: Array) -> None:
        for first in range(0, BLOCK, _REPLICATES_AT_ONCE):
            drawn = self._sampler.draw(stream, _REPLICATES_AT_ONCE)
            out[0, :, first : first + _REPLICATES_AT_ONCE] = drawn[:, 1:].T


class _CaseByCase:
    """Draw how many cases fall in the window, then give each the cell of one uniform number.

    ``lasts`` holds the last 32-bit number of each cell that has any, and ``guide`` says for the
    leading bits of a number where its search begins.
    """

    def __init__(self, expected: Floats, total: float, share: float) -> None:
        self._total = int(total)
        self._split = Multinomial(total, [share, 1 - share]) if share < 1 else None
        edges = np.cumsum(expected)
        edges = np.ceil(edges / edges[-1] * 2**32).astype(np.int64)
        self._first = int(np.argmax(edges > 0))
        self._lasts = (edges[self._first :] - 1).astype(np.uint32)
        bits = min(len(expected).bit_length() + 1, _MOST_GUIDE_BITS)
        self._shift = 32 - bits
        leading = np.arange(1 << bits, dtype=np.uint32) << self._shift
        self._guide = np.searchsorted(self._lasts, leading).astype(np.uint32)

    def draw(self, stream: RandomStream, out: Array) -> None:
        sizes = np.full(BLOCK, self._total)
        if self._split is not None:
            sizes[:] = self._split.draw(stream, BLOCK)[:, 0]
        tables = self._lasts, self._guide, np.empty(WORDS, np.uint32)
        counts = out[0, self._first :]
        if sizes[0] * _CELLS_PER_SPARSE_CASE < len(counts):
            _scatter(stream.state, sizes, tables, self._shift, counts.ravel(), (1, BLOCK))
            return
        # A replicate's own row stays in the processor's cache, which repays the transposing.
        drawn = np.empty((_REPLICATES_AT_ONCE, len(counts)), counts.dtype)
        for first in range(0, BLOCK, _REPLICATES_AT_ONCE):
            some = slice(first, first + _REPLICATES_AT_ONCE)
            drawn.fill(0)
            _scatter(
                stream.state, sizes[some], tables, self._shift, drawn.ravel(), (len(counts), 1)
            )
            counts[:, some] = drawn.T


@lean
def _scatter(
    state: State,
    sizes: Ints,
    tables: tuple[Array, ...],
    shift: int,
    out: Array,
    steps: tuple[int, int],
) -> None:
    """Work through a generator's worth of numbers in three loops, so that their loads overlap.

    ``steps`` lead to the next replicate and to the next cell in ``out``.
    """
    lasts, guide, cells = tables
    for replicate in range(len(sizes)):
        left = sizes[replicate]
        while left:
            if state[0] >= WORDS:
                refill(state)
            count = min(left, WORDS - np.int64(state[0]))
            words = state[OUTPUTS + np.int64(state[0]) :]
            state[0] += count
            left -= count
            for i in range(count):
                cell = guide[np.uint32(words[i] >> shift)]
                cells[i] = cell + (lasts[cell] < words[i])
            for i in range(count):
                while lasts[cells[i]] < words[i]:
                    cells[i] += 1
            for i in range(count):
                out[np.uint64(replicate * steps[0] + cells[i] * steps[1])] += 1
