"""Score every cylinder of the real data, under any model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.jit import lean
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.choices import Scan
from smerc_py.engine.kernels.general.cylinder_sums import CylinderSums
from smerc_py.engine.models.base import Model

_CYLINDERS_AT_ONCE = 40_000  # So that NumPy's temporary arrays stay in the processor's cache.


class GeneralSearch:
    """Of cylinders that tie, the first interval wins, and the smallest zone."""

    def __init__(self, scan: Scan[Model, Any]) -> None:
        self._model, self._rules = scan.model, scan.rules
        self._sums = CylinderSums(scan.model, scan.model.varying + scan.model.fixed, scan.intervals)

    def _score(self, zones: ZoneBlock, whole_map: bool) -> Iterator[tuple[int, Floats]]:
        """Yield the first of some intervals, and their statistics as ``[interval, zone]``."""
        step = _CYLINDERS_AT_ONCE // max(len(zones.members), 1) + 1
        for first in range(0, len(self._sums.starts), step):
            sums = self._sums.over(zones, slice(first, first + step), whole_map)
            yield first, self._model.statistics(sums, self._rules)

    def leaders(self, zones: ZoneBlock, whole_map: bool) -> tuple[Ints, Ints, Ints, Floats]:
        """Return the zone, the start, the stop and the statistic of each leader."""
        (parents, own), tie = zones.rows(), self._model.tie
        best, intervals = np.zeros(len(own)), np.zeros(len(own), np.int64)
        for first, statistics in self._score(zones, whole_map):
            _keep_best_intervals(statistics, first, tie, best, intervals)
        leads = np.empty(len(own), bool)
        _mark_leaders(best, parents, own, tie, np.zeros(own.max(initial=0) + 1), leads)
        starts, stops = self._sums.starts[intervals[leads]], self._sums.stops[intervals[leads]]
        return np.flatnonzero(leads), starts, stops, best[leads]

    def best_by_interval(self, zones: ZoneBlock, whole_map: bool) -> tuple[Floats, Ints]:
        """Return the statistic and the position of the best zone, as ``[chain, interval]``."""
        best = np.zeros((len(zones.starts) - 1, len(self._sums.starts)))
        positions = np.zeros(best.shape, np.int32)
        for first, statistics in self._score(zones, whole_map):
            _keep_best_zones(statistics, first, zones.starts, self._model.tie, best, positions)
        return best, positions


@lean
def _keep_best_intervals(
    statistics: Floats, first: int, tie: float, best: Floats, intervals: Ints
) -> None:
    for row in range(len(statistics)):
        for zone in range(len(best)):
            if statistics[row, zone] > best[zone] + tie:
                best[zone], intervals[zone] = statistics[row, zone], first + row


@lean
def _mark_leaders(
    best: Floats, parents: Ints, own: Ints, tie: float, stack: Floats, leads: Bools
) -> None:
    for zone in range(len(best)):
        to_beat = stack[parents[zone]]
        leads[zone] = best[zone] > to_beat + tie
        stack[own[zone]] = best[zone] if leads[zone] else to_beat


@lean
def _keep_best_zones(
    statistics: Floats, first: int, starts: Ints, tie: float, best: Floats, positions: Ints
) -> None:
    for row in range(len(statistics)):
        for chain in range(len(starts) - 1):
            top, position = 0.0, 0
            for zone in range(starts[chain], starts[chain + 1]):
                if statistics[row, zone] > top + tie:
                    top, position = statistics[row, zone], zone
            best[chain, first + row], positions[chain, first + row] = top, position
