"""A model's sums over the cylinders of some zones and intervals."""

from collections.abc import Sequence

import numpy as np

from compat.core.arrays import Floats
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.kernels.sums import accumulate, sum_over_zones
from smerc_py.engine.models.base import Model


class CylinderSums:
    """The tables ``names`` of a model, and its map-wide sums, ready to be added up."""

    def __init__(self, model: Model, names: Sequence[str], intervals: TimeIntervals) -> None:
        self.starts, self.stops = intervals.listed()
        self._running = {
            name: np.ascontiguousarray(accumulate(model.tables[name].since(intervals.skipped)).T)
            for name in names
        }
        self._map_wide = {}
        for name in model.map_wide:
            running = np.append(0, model.tables[name].by_period()[intervals.skipped :].cumsum())
            self._map_wide[f"all_{name}"] = running[self.stops] - running[self.starts]

    def over(self, zones: ZoneBlock, intervals: slice, whole_map: bool) -> dict[str, Floats]:
        """Return each sum as ``[interval, zone]``. The whole map counts as one region."""
        starts, stops, sums = self.starts[intervals], self.stops[intervals], {}
        used, local = (slice(None), zones) if whole_map else zones.compact()
        for name, running in self._running.items():
            table = running.sum(axis=1, keepdims=True) if whole_map else running[:, used]
            sums[name] = sum_over_zones(table[stops] - table[starts], local)
        return sums | {name: x[intervals, np.newaxis] for name, x in self._map_wide.items()}
