"""Replicates that shuffle the data: the cases' periods, or the observations' values."""

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.jit import lean
from compat.r.base.random.sampling import fill_indices
from compat.r.base.random.stream import RandomStream
from compat.r.base.random.twister import State
from smerc_py.tables.cells import Cells
from smerc_py.tables.low_rank import LowRankTable
from smerc_py.zonelist import starts_of


class ShuffledValues:
    """Deal the observations' values, ``[sum, row]``, to the observations' cells at random.

    A row of ``cells`` stands for as many equal observations as its count.
    """

    def __init__(self, cells: Cells, values: Floats, skipped: int) -> None:
        rows = np.repeat(np.arange(len(cells.values)), cells.values.astype(np.int64))
        places = ((cells.periods - skipped) * cells.shape[0] + cells.regions)[rows]
        self._places = np.sort(places[places >= 0])
        self._rows, self._values = rows.astype(np.int32), np.ascontiguousarray(values, float)

    def draw(self, stream: RandomStream, out: Array) -> None:
        """Write a block of replicates."""
        chosen = np.empty(len(self._places), np.int32)
        _deal_values(stream.state, self._rows.copy(), chosen, self._places, self._values, out)


@lean
def _deal_values(
    state: State, pool: Ints, chosen: Ints, places: Ints, values: Floats, out: Array
) -> None:
    """Each replicate shuffles the pool as the last one left it, which is as good as any order."""
    for replicate in range(out.shape[2]):
        fill_indices(state, len(pool), 1, chosen)
        for i in range(len(places)):
            place, last = np.uint32(chosen[i]), np.uint32(len(pool) - 1 - i)
            pool[place], pool[last] = pool[last], pool[place]
            for k in range(len(values)):
                out[k, np.uint64(places[i]), replicate] += values[k, np.uint32(pool[last])]


class DealtPeriods:
    """Within each stratum, deal the periods to the cases at random.

    The window's periods go to a sample of the stratum's cases, and the rest need no draw.
    """

    def __init__(self, margins: LowRankTable, skipped: int) -> None:
        by_region = margins.regional.T.astype(np.int64)
        by_period = margins.temporal[:, skipped:].astype(np.int64)
        self._size = by_region.shape[1]
        self._regions, self._periods = _one_per_case(by_region), _one_per_case(by_period)

    def draw(self, stream: RandomStream, out: Array) -> None:
        scratch = np.empty((2, np.diff(self._regions[0]).max()), np.int32)
        _deal(stream.state, self._regions, self._periods, self._size, scratch, out[0])


def _one_per_case(counts: Ints) -> tuple[Ints, Ints]:
    """List each case's column, a row of ``counts`` after another; return the rows' starts too."""
    columns = np.tile(np.arange(counts.shape[1], dtype=np.int32), len(counts))
    return starts_of(counts.sum(axis=1)), np.repeat(columns, counts.ravel())


@lean
def _deal(
    state: State,
    cases: tuple[Ints, Ints],
    times: tuple[Ints, Ints],
    size: int,
    scratch: Ints,
    out: Array,
) -> None:
    """Sample as R's ``sample.int`` does, without replacement."""
    (case_starts, regions), (period_starts, periods), pool = cases, times, scratch[0]
    for replicate in range(out.shape[1]):
        for stratum in range(len(case_starts) - 1):
            own = regions[case_starts[stratum] : case_starts[stratum + 1]]
            dealt = periods[period_starts[stratum] : period_starts[stratum + 1]]
            chosen = scratch[1][: len(dealt)]
            fill_indices(state, len(own), 1, chosen)
            for i in range(len(own)):
                pool[i] = own[i]
            for i in range(len(dealt)):
                place = np.uint32(chosen[i])
                chosen[i], pool[place] = pool[place], pool[np.uint32(len(own) - 1 - i)]
            for i in range(len(dealt)):
                out[np.uint64(dealt[i] * size + chosen[i]), replicate] += 1
