"""The leading cylinders of the real data, found without storing a statistic for each."""

from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.jit import lean
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.choices import Scan
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.kernels.spacetime.statistic import (
    Statistic,
    is_plain_count_scan,
    log_ratio,
    may_exceed,
)
from smerc_py.engine.kernels.sums import accumulate
from smerc_py.engine.models.counts import CountModel


class _Data(NamedTuple):
    """The counts up to each period of the window, as ``[region, period]``, from a column of 0."""

    cases: Floats
    expected: Floats
    intervals: TimeIntervals
    statistic: Statistic


class CountSearch:
    """Scores only the cylinders that a bound does not rule out."""

    def __init__(self, scan: Scan[CountModel, Any]) -> None:
        model, intervals = scan.model, scan.intervals
        cases, expected = (
            accumulate(model.tables[name].since(intervals.skipped))
            for name in ("cases", "expected")
        )
        self._data = _Data(cases, expected, intervals, Statistic.of(model, scan.rules))

    @staticmethod
    def supports(scan: Scan[Any, Any]) -> bool:
        """Say whether this kernel obeys every choice of a scan."""
        return is_plain_count_scan(scan) and scan.intervals.is_regular

    def leaders(self, zones: ZoneBlock, whole_map: bool) -> tuple[Ints, Ints, Ints, Floats]:
        """Return the zone, the start, the stop and the statistic of each leader."""
        leaders = np.empty((len(zones.members), 3), np.int32)
        statistics, sums = np.empty(len(leaders)), np.empty((2, self._data.intervals.window + 1))
        count = _find_leaders(zones.starts, zones.members, self._data, sums, leaders, statistics)
        positions, starts, stops = leaders[:count].T.copy()
        return positions, starts, stops, statistics[:count].copy()

    def best_by_interval(self, zones: ZoneBlock, whole_map: bool) -> tuple[Floats, Ints]:
        """Return the statistic and the position of the best zone, as ``[chain, interval]``."""
        best = np.zeros((len(zones.starts) - 1, self._data.intervals.number))
        positions, sums = (
            np.zeros(best.shape, np.int32),
            np.empty((2, self._data.intervals.window + 1)),
        )
        _find_best_zones(zones.starts, zones.members, self._data, sums, best, positions)
        return best, positions


@lean
def _find_best_zones(
    starts: Ints, members: Ints, data: _Data, sums: Floats, best: Floats, positions: Ints
) -> None:
    """The sums run backward in time, so that the intervals of one stop lie side by side."""
    intervals, statistic, window = data.intervals, data.statistic, data.intervals.window
    cases, expected = sums[0], sums[1]
    for chain in range(len(starts) - 1):
        for period in range(window + 1):
            cases[period] = expected[period] = 0.0
        for zone in range(starts[chain], starts[chain + 1]):
            region, done = np.uint32(members[zone]), 0
            for period in range(window + 1):
                cases[window - period] += data.cases[region, period]
                expected[window - period] += data.expected[region, period]
            for stop in range(intervals.first_stop, window + 1):
                count, end = min(stop, intervals.longest) - intervals.shortest + 1, window - stop
                c, e, hopeful = cases[end], expected[end], 0
                early_c, early_e = (
                    cases[end + intervals.shortest :],
                    expected[end + intervals.shortest :],
                )
                own, places = best[chain, done:], positions[chain, done:]
                # This loop runs in vector instructions, and often spares the next one.
                for i in range(np.uint64(count)):
                    hopeful += may_exceed(statistic, c - early_c[i], e - early_e[i], own[i])
                for i in range(np.uint64(count if hopeful else 0)):
                    if may_exceed(statistic, c - early_c[i], e - early_e[i], own[i]):
                        value = log_ratio(statistic, c - early_c[i], e - early_e[i], own[i])
                        if value > own[i] + statistic.tie:
                            own[i], places[i] = value, zone
                done += count


@lean
def _find_leaders(
    starts: Ints, members: Ints, data: _Data, sums: Floats, leaders: Ints, statistics: Floats
) -> int:
    """List each leader's zone, start and stop, and return their number.

    Of intervals that tie, the first to end wins, and then the shortest.
    """
    intervals, statistic, count = data.intervals, data.statistic, 0
    cases, expected = sums[0], sums[1]
    for chain in range(len(starts) - 1):
        best = 0.0
        for period in range(len(cases)):
            cases[period] = expected[period] = 0.0
        for zone in range(starts[chain], starts[chain + 1]):
            region, leads = np.uint32(members[zone]), False
            for period in range(len(cases)):
                cases[period] += data.cases[region, period]
                expected[period] += data.expected[region, period]
            for stop in range(intervals.first_stop, intervals.window + 1):
                first, last, hopeful = (
                    max(stop - intervals.longest, 0),
                    stop - intervals.shortest,
                    0,
                )
                # This loop runs in vector instructions, and mostly spares the next one.
                for at in range(np.uint64(first), np.uint64(last + 1)):
                    c, e = cases[stop] - cases[at], expected[stop] - expected[at]
                    hopeful += may_exceed(statistic, c, e, best)
                for start in range(last, first - 1 if hopeful else last, -1):
                    c, e = cases[stop] - cases[start], expected[stop] - expected[start]
                    if may_exceed(statistic, c, e, best):
                        value = log_ratio(statistic, c, e, best)
                        if value > best + statistic.tie:
                            best, leads = value, True
                            leaders[count, 1], leaders[count, 2] = start, stop
            if leads:
                leaders[count, 0], statistics[count] = zone, best
                count += 1
    return count
