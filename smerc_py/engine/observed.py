"""The best zones of the real data along chains, found without storing a statistic per zone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.jit import kernel
from compat.core.workers import is_remote, map_blocks
from smerc_py.candidates.families import NestedZones, ZoneBlock
from smerc_py.engine.batches import Batches
from smerc_py.engine.likelihood import score, sides_of
from smerc_py.engine.scoring import Scoring, extend_sums, rough_shares

_REMOTE_JOBS = 32


class Pick(NamedTuple):
    """A zone, its statistic, and the place of its chain in R's list."""

    regions: Ints
    statistic: float
    chain: int


class _Leaders(NamedTuple):
    """For each chain of a block: its best statistic, and the length of that zone.

    ``undefined`` is the length of the first zone that R scores NaN, or 0. A length of -1 marks a
    chain that has not been searched.
    """

    statistics: Floats
    lengths: Ints
    undefined: Ints


class _Data(NamedTuple):
    cases: Floats
    scoring: Scoring
    shift: float
    slack: float


class Observed:
    """Each chain's best zone. Finding them overlaps with drawing the first replicates."""

    def __init__(
        self, zones: NestedZones, cases: Floats, scoring: Scoring, batches: Batches
    ) -> None:
        shift = scoring.shifts(np.array([scoring.total]), np.ones(1))[0]
        self._zones = zones
        self._data = _Data(cases, scoring, float(shift), scoring.slack(scoring.total))
        cl = batches.monte_carlo.cl
        step = len(zones) // _REMOTE_JOBS + 1 if is_remote(cl) else 1
        jobs = [range(i, min(i + step, len(zones))) for i in range(0, len(zones), step)]
        parts = map_blocks(
            _search,
            (zones, self._data),
            batches.alongside(jobs),
            cl,
            total=len(jobs),
            label="Zones",
        )
        self._leaders = [leaders for part in parts for leaders in part]
        self.has_undefined = any(leaders.undefined.any() for leaders in self._leaders)

    def picks(self, *, skip_undefined: bool = False) -> Iterator[Pick]:
        """Yield the best zone, then the best that overlaps none before it, down to a score of 0.

        With ``skip_undefined``, pass over a chain while it has a NaN in R, and end with a NaN
        pick if only such chains are left, which is where R stops with an error.
        """
        zones, taken = self._zones, np.zeros(len(self._data.cases), dtype=bool)
        leaders = [_Leaders._make(column.copy() for column in part) for part in self._leaders]
        # Taking regions can only lower a block's best, so a stale value is an upper bound.
        tops, chains = np.empty(len(zones)), np.empty(len(zones), dtype=np.int64)
        rows, fresh = chains.copy(), np.ones(len(zones), dtype=bool)
        waiting = np.zeros(len(zones), dtype=bool)

        def rank(index: int) -> None:
            statistics, _, undefined = leaders[index]
            waiting[index] = skip_undefined and undefined.any()
            values = np.where(undefined > 0, -np.inf, statistics) if waiting[index] else statistics
            numbers = zones.chain_numbers(index)
            rows[index] = row = np.lexsort((numbers, -values))[0]
            tops[index], chains[index] = values[row], numbers[row]

        for index in range(len(zones)):
            rank(index)
        while True:
            tied = np.flatnonzero(tops == tops.max())
            index = int(tied[chains[tied].argmin()])
            if not fresh[index]:
                _update(zones[index], self._data, taken, leaders[index])
                rank(index)
                fresh[index] = True
                continue
            if tops[index] == -np.inf:
                if waiting.any():
                    yield Pick(np.empty(0, np.int32), math.nan, -1)
                return
            block, row = zones[index], rows[index]
            regions = block.members[block.starts[row] :][: leaders[index].lengths[row]].copy()
            yield Pick(regions, float(tops[index]), int(chains[index]))
            if tops[index] <= 0:
                return
            taken[regions], fresh[:], tops[waiting] = True, False, np.inf
            chains[waiting] = -1


def _search(shared: tuple[NestedZones, _Data], blocks: range) -> list[_Leaders]:
    zones, data = shared
    found = []
    for block in (zones[index] for index in blocks):
        count = len(block.starts) - 1
        found.append(_Leaders(np.empty(count), np.full(count, -1), np.zeros(count, np.int64)))
        _update(block, data, np.zeros(len(data.cases), dtype=bool), found[-1])
    return found


@kernel
def _update(block: ZoneBlock, data: _Data, taken: Bools, leaders: _Leaders) -> None:
    """Search each chain that is new, or whose leader has lost a region, up to the first taken."""
    for chain in range(len(block.starts) - 1):
        regions = block.members[block.starts[chain] : block.starts[chain + 1]]
        length = len(regions)
        if leaders.lengths[chain] >= 0:
            reach, length = max(leaders.lengths[chain], leaders.undefined[chain]), 0
            while length < reach and not taken[regions[length]]:
                length += 1
            if length == reach:
                continue
        best = _best_zone(regions[:length], data, block.penalty)
        leaders.statistics[chain], leaders.lengths[chain], leaders.undefined[chain] = best


@kernel
def _ceilings(regions: Ints, data: _Data) -> Floats:
    """Bound each zone's statistic from above, with no logarithm; -1 marks no excess.

    A cell whose count is off its expectation by d adds at most d^2 / 2 over the lesser of the two.
    """
    scoring, ends = data.scoring, np.array([0, len(regions)])
    total, pop = scoring.total, scoring.statistic.total_pop
    counts = rough_shares(ends, regions, data.cases, 1.0)
    result = rough_shares(ends, regions, scoring.measure, scoring.whole)
    binomial, noise = scoring.statistic.binomial, 1e-11 * total
    for i in range(len(result)):
        share, cases = result[i], counts[i]
        expected, others = share * total, max(total - cases - noise, 0.0)
        weight = (expected + others) / (expected * others)
        if binomial:
            well = max(share * pop - cases - 1e-11 * pop, 0.0)
            weight += 1 / well + 1 / max((1 - share) * (pop - total), 0.0)
        excess = cases - expected + noise
        ceiling = excess * excess * weight / 2
        result[i] = -1.0 if excess <= 0 else (ceiling if ceiling >= 0 else np.inf)
    return result


@kernel
def _best_zone(regions: Ints, data: _Data, penalty: float) -> tuple[float, int, int]:
    best, length, undefined = -np.inf, 0, 0
    if not len(regions):
        return best, length, undefined
    scoring, ceilings = data.scoring, _ceilings(regions, data)
    cases, inside = np.empty(len(regions)), np.empty(len(regions))
    summed, low_cases, low_inside, likeliest, highest = 0, 0.0, 0.0, 0, -np.inf
    for zone in range(len(regions)):
        if ceilings[zone] > highest:
            likeliest, highest = zone, ceilings[zone]
    # Scoring the likeliest zone first gives a floor that few other ceilings reach.
    floor = -np.inf
    for step in range(-1, len(regions)):
        zone = likeliest if step < 0 else step
        if ceilings[zone] < floor:
            continue
        value, nan = 0.0, False
        if ceilings[zone] >= 0:
            if summed <= zone:
                done, summed = summed, zone + 1
                low_cases = extend_sums(regions, data.cases, 0, done, summed, low_cases, cases)
                low_inside = extend_sums(
                    regions, scoring.measure, 0, done, summed, low_inside, inside
                )
            outside, total = scoring.whole - inside[zone], scoring.total
            sides = sides_of(inside[zone] * scoring.scale, outside * scoring.scale)
            value, nan = score(scoring.statistic, cases[zone], total - cases[zone], total, sides)
        if value > 0:
            floor = max(floor, value * (1 - 1e-9) - data.shift - data.slack)
        if step >= 0 and nan and not undefined:
            undefined = zone + 1
        if step >= 0 and value * penalty > best:
            best, length = value * penalty, zone + 1
    return best, length, undefined
