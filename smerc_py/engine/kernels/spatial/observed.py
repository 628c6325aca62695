"""The best zones of the real data along chains, found without storing a statistic per zone.

A quick pass bounds each chain's best statistic from above. A chain is scored exactly only when
its bound is the highest that is left.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.jit import lean
from compat.core.workers import is_remote, map_blocks
from smerc_py.candidates.families import CentredZones, ZoneBlock
from smerc_py.engine.choices import Cylinder
from smerc_py.engine.kernels.bounds import NOISE, ceiling, rough_statistic
from smerc_py.engine.likelihood import Likelihood, score_table
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.scoring import Scoring
from smerc_py.zonelist import ZoneList

_REMOTE_JOBS = 32


class _Leaders(NamedTuple):
    """For each chain of a block: its best statistic, or a bound on it unless ``exact``.

    ``lengths`` is the size of that zone, or -1 before the chain is searched. ``undefined`` is the
    size of the first zone that R scores NaN, or 0.
    """

    statistics: Floats
    exact: Bools
    lengths: Ints
    undefined: Ints


class _Data(NamedTuple):
    cases: Floats
    scoring: Scoring
    margin: float

    def update(self, block: ZoneBlock, taken: Bools, leaders: _Leaders) -> Ints:
        """Bound each chain that is new, or whose leader has lost a region to ``taken``.

        Return how many regions of those chains come before the first taken one.
        """
        scoring, free = self.scoring, np.zeros(len(leaders.exact), np.int64)
        chains = block.starts, block.members, taken, scoring.statistic, self.cases, scoring.measure
        totals = scoring.total, scoring.whole, scoring.people, self.margin, block.penalty
        arguments = (*chains, *totals, *leaders, free)
        _bound(*arguments)
        # A chain with no bound may hold a NaN, which changes what R does with all its zones.
        self._score(
            block, np.flatnonzero(~leaders.exact & (leaders.statistics == np.inf)), free, leaders
        )
        return free

    def settle(self, block: ZoneBlock, taken: Bools, leaders: _Leaders, top: float) -> None:
        """Score exactly the chains whose bounds come close to ``top``."""
        rows = np.flatnonzero(~leaders.exact & (leaders.statistics >= top - 2 * self.margin))
        leaders.lengths[rows] = -1
        free = self.update(block, taken, leaders)
        self._score(block, rows[~leaders.exact[rows]], free, leaders)

    def _score(self, block: ZoneBlock, rows: Ints, free: Ints, leaders: _Leaders) -> None:
        if not len(rows):
            return
        scoring, chains = self.scoring, ZoneList(block.starts, block.members).take(rows, free[rows])
        cases, sides = (
            chains.running_sums(self.cases),
            scoring.sides(chains.running_sums(scoring.measure)),
        )
        values, nan = score_table(
            scoring.statistic, cases, scoring.total - cases, scoring.total, sides
        )
        values = np.fmax(values * block.penalty, -np.inf)
        firsts, lengths = chains.starts[:-1], chains.lengths
        sizes = np.arange(1, len(values) + 1) - firsts.repeat(lengths)

        def first_size(wanted: Bools) -> Ints:
            none = len(values) + 1
            return np.minimum.reduceat(np.where(wanted, sizes, none), firsts) % none

        leaders.statistics[rows] = best = np.maximum.reduceat(values, firsts)
        leaders.lengths[rows] = first_size(values == best.repeat(lengths))
        leaders.undefined[rows], leaders.exact[rows] = first_size(nan), True


class Observed:
    """Each chain's best zone. Finding them overlaps with drawing the first replicates."""

    def __init__(
        self, zones: CentredZones, cases: Floats, scoring: Scoring, batches: Batches
    ) -> None:
        shift = float(scoring.shifts(np.array([scoring.total]), np.ones(1))[0])
        self._zones = zones
        self._data = _Data(cases, scoring, scoring.slack(scoring.total) + max(shift, 0))
        cl = batches.monte_carlo.cl
        step = len(zones) // _REMOTE_JOBS + 1 if is_remote(cl) else 1
        jobs = [range(i, min(i + step, len(zones))) for i in range(0, len(zones), step)]
        shared = zones, self._data
        parts = map_blocks(
            _search, shared, batches.alongside(jobs), cl, total=len(jobs), label="Zones"
        )
        self._leaders = [leaders for part in parts for leaders in part]
        self.has_undefined = any(leaders.undefined.any() for leaders in self._leaders)

    def best_zones(self, *, skip_undefined: bool = False) -> Iterator[Cylinder]:
        """Yield the best zone, then the best that overlaps none before it, down to a score of 0.

        R ignores a chain for as long as one of its free zones scores NaN, and ``skip_undefined``
        does the same. If only such chains are left R stops, and the last statistic here is NaN.
        """
        zones, taken = self._zones, np.zeros(len(self._data.cases), dtype=bool)
        leaders = [_Leaders._make(column.copy() for column in part) for part in self._leaders]
        # Taking regions can only lower a block's best, so a stale value is an upper bound.
        tops, chains = np.empty(len(zones)), np.empty(len(zones), dtype=np.int64)
        rows, fresh = chains.copy(), np.ones(len(zones), dtype=bool)
        waiting = np.zeros(len(zones), dtype=bool)

        def rank(index: int) -> None:
            statistics, _, _, undefined = leaders[index]
            waiting[index] = skip_undefined and undefined.any()
            values = np.where(undefined > 0, -np.inf, statistics) if waiting[index] else statistics
            tied, numbers = np.flatnonzero(values == values.max()), zones.chain_numbers(index)
            rows[index] = row = tied[numbers[tied].argmin()]
            tops[index], chains[index] = values[row], numbers[row]

        for index in range(len(zones)):
            rank(index)
        while True:
            tied = np.flatnonzero(tops == tops.max())
            index = int(tied[chains[tied].argmin()])
            row, top = rows[index], float(tops[index])
            if not fresh[index]:
                self._data.update(zones[index], taken, leaders[index])
                fresh[index] = True
                rank(index)
            elif top == -np.inf:
                if waiting.any():
                    yield Cylinder(np.empty(0, np.int32), 0, 0, math.nan, -1)
                return
            elif not leaders[index].exact[row]:
                self._data.settle(zones[index], taken, leaders[index], top)
                rank(index)
            else:
                block = zones[index]
                regions = block.members[block.starts[row] :][: leaders[index].lengths[row]].copy()
                yield Cylinder(regions, 0, 0, top, int(chains[index]))
                if top <= 0:
                    return
                taken[regions], fresh[:], tops[waiting], chains[waiting] = True, False, np.inf, -1


def _search(shared: tuple[CentredZones, _Data], blocks: range) -> list[_Leaders]:
    zones, data = shared
    found = []
    for block in (zones[index] for index in blocks):
        unsearched = np.full(len(block.starts) - 1, -1, np.int64)
        found.append(
            _Leaders(np.empty(len(unsearched)), unsearched == 0, unsearched, unsearched * 0)
        )
        data.update(block, np.zeros(len(data.cases), dtype=bool), found[-1])
    return found


@lean
def _bound(
    starts: Ints,
    members: Ints,
    taken: Bools,
    statistic: Likelihood,
    cases: Floats,
    measure: Floats,
    total: float,
    whole: float,
    people: float,
    margin: float,
    penalty: float,
    statistics: Floats,
    exact: Bools,
    lengths: Ints,
    undefined: Ints,
    free: Ints,
) -> None:
    """Do the work of ``_Data.update``, in plain sums."""
    noise, inverse = NOISE * total, 1 / whole
    spread = 0.999 * total * (1 - total / people if people else 1.0)
    for chain in range(len(statistics)):
        first, size = starts[chain], 0
        watched = lengths[chain] if lengths[chain] >= undefined[chain] else undefined[chain]
        while size < watched and not taken[members[first + size]]:
            size += 1
        if size == watched and lengths[chain] >= 0:
            continue
        count, inside, best, length, size = 0.0, 0.0, -1.0, 0, 0
        while first + size < starts[chain + 1]:
            region = np.uint32(members[np.uint64(first + size)])
            if taken[region]:
                break
            count, inside, size = count + cases[region], inside + measure[region], size + 1
            share = inside * inverse
            excess = count - share * total
            # A still cheaper ceiling, from the variance of the count, rules out most zones.
            gap, variance = abs(excess) + noise, share * (1 - share) * spread
            if (gap * gap < best * (2 * variance - gap)) & (gap < variance):
                continue
            high = statistic.high & (excess > -noise) & (count + noise >= statistic.min_cases)
            if high | statistic.low & (excess < noise):
                value = ceiling(count, total, share, people)
                if best < value < np.inf:
                    value = rough_statistic(count, total, share, people)
                if value > best:
                    best, length = value, size
        free[chain], undefined[chain], exact[chain] = size, 0, length == 0
        if length:
            statistics[chain], lengths[chain] = (best + margin) * penalty, length
        else:  # Every zone scores 0, so the first is the best.
            statistics[chain], lengths[chain] = 0.0 if size else -np.inf, size > 0
