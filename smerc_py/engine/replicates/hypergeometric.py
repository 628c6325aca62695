"""The exact null of case-control data: the cases are handed to people without replacement."""

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.jit import lean
from compat.r.base.random.sampling import fill_indices
from compat.r.base.random.stream import RandomStream
from compat.r.base.random.twister import State

_PEOPLE_AT_ONCE = 1_000_000
_DRAWS_AT_ONCE = 2_000_000
_MOST_CASES_PER_CELL = 4  # Beyond it, a draw for each cell is quicker than one for each case.


class Hypergeometric:
    """Draws who is a case or, if controls are rarer, who is a control.

    People are numbered region by region. Each replicate uses the stream as R's
    ``sample.int(sum(pop), size, useHash = TRUE)`` does, so its time does not grow with ``pop``.
    """

    def __init__(self, total: float, pop: Floats) -> None:
        self._pop = pop.astype(np.int64)
        self._ends = self._pop.cumsum()
        self._size = min(int(total), int(self._ends[-1] - total))
        self._draws_controls = self._size < total

    def draw(self, stream: RandomStream, replicates: int) -> Ints:
        """Return counts as ``[replicate, region]``."""
        regions, step = len(self._pop), _PEOPLE_AT_ONCE // (self._size + 1) + 1
        counts = np.empty((replicates, regions), np.int32 if self._ends[-1] < 2**31 else np.int64)
        seen = np.empty(4 << self._size.bit_length(), np.int64)
        for first in range(0, replicates, step):
            part = counts[first : first + step]
            people = np.empty((len(part), self._size), np.int64)
            _fill_distinct(stream.state, int(self._ends[-1]), seen, people)
            people.sort(axis=1)
            for row, chosen in zip(part, people, strict=True):
                row[:] = chosen.searchsorted(self._ends)
            part[:] = np.diff(part, axis=1, prepend=0)
        return self._pop.astype(counts.dtype) - counts if self._draws_controls else counts


class HypergeometricByRegion:
    """The same distribution from one draw for each region, so time does not grow with the cases.

    The map is halved again and again, and one draw shares a part's cases between its halves. The
    draws are those of NumPy's ``RandomState``, which never change, under a seed from the stream.
    """

    def __init__(self, total: float, pop: Floats) -> None:
        self._total, self._pop = int(total), pop.astype(np.int64)[:, np.newaxis]

    def draw(self, stream: RandomStream, replicates: int) -> Ints:
        """Return counts as ``[replicate, region]``."""
        counts = _share_out(_generator(stream), np.full(replicates, self._total), self._pop)
        return counts.T.astype(np.int32 if self._total < 2**31 else np.int64, order="C")


class DealtCategories:
    """Hand each category's observations to the cells, which keep their numbers of observations.

    ``totals`` may leave the last category out, as it does the controls. The cells of ``sizes``
    may be only a part of the study's ``people``.
    """

    def __init__(self, totals: Floats, sizes: Floats, people: float) -> None:
        self._totals, self._cells = totals, np.flatnonzero(sizes)
        self._sizes = np.append(sizes[self._cells], people - sizes.sum())

    def draw(self, stream: RandomStream, out: Array) -> None:
        """Write a block of replicates."""
        rarer = min(self._totals[0], self._sizes.sum() - self._totals[0])
        by_case = len(self._totals) == 1 and rarer <= _MOST_CASES_PER_CELL * len(self._sizes)
        lanes, step = out.shape[2], _DRAWS_AT_ONCE // len(self._sizes) + 1
        for first in range(0, lanes, step):
            part = out[:, :, first : first + step]
            if by_case:
                counts = Hypergeometric(self._totals[0], self._sizes).draw(stream, part.shape[2])
                part[0, self._cells] = counts[:, :-1].T
                continue
            generator, left = _generator(stream), self._sizes.astype(np.int64)[:, np.newaxis]
            for total, table in zip(self._totals, part, strict=True):
                counts = _share_out(generator, np.full(part.shape[2], int(total)), left)
                table[self._cells], left = counts[:-1], left - counts


def _generator(stream: RandomStream) -> np.random.RandomState:
    return np.random.RandomState(stream.sample_int(2**31 - 1, 1))


def _share_out(generator: np.random.RandomState, totals: Ints, people: Ints) -> Ints:
    """Draw each replicate's ``totals`` from ``people[cell, replicate]``, or from its one column."""
    if len(people) == 1:
        return totals[np.newaxis]
    first, second = people[::2], np.zeros_like(people[::2])
    second[: len(people) // 2] = people[1::2]
    pairs = _share_out(generator, totals, first + second)
    first, second, some = *(np.broadcast_to(x, pairs.shape) for x in (first, second)), pairs > 0
    counts = np.zeros((2 * len(pairs), len(totals)), np.int64)
    counts[::2][some] = generator.hypergeometric(first[some], second[some], pairs[some])
    counts[1::2] = pairs - counts[::2]
    return counts[: len(people)]


@lean
def _fill_distinct(state: State, n: int, seen: Ints, out: Ints) -> None:
    """Fill each row with positions below ``n``, drawing again after a repeat.

    ``seen`` is room for a hash table, whose size is a power of two.
    """
    mask = len(seen) - 1
    for row in out:
        seen[:] = -1
        kept = 0
        while kept < len(row):
            fill_indices(state, n, 0, row[kept:])
            for i in range(kept, len(row)):
                slot = row[i] & mask
                while seen[slot] >= 0 and seen[slot] != row[i]:
                    slot = (slot + 1) & mask
                if seen[slot] < 0:
                    seen[slot] = row[kept] = row[i]
                    kept += 1
