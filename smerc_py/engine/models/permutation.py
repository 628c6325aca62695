"""The space-time permutation model (Kulldorff et al. 2005)."""

from collections.abc import Sequence

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.memory import require_memory
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.counts import CountModel
from smerc_py.engine.replicates.blocks import BlockSampler
from smerc_py.engine.replicates.permutation import DealtPeriods
from smerc_py.tables.cells import Cells
from smerc_py.tables.data_set import DataSet
from smerc_py.tables.low_rank import LowRankTable

_BYTES_PER_CASE = 24


class Permutation(CountModel):
    """Within a stratum, a cell expects its region's cases times its period's, over all cases."""

    arguments = ("cases",)
    adjustments = ("strata",)
    needs_time = True

    def __init__(self, data: DataSet, adjustments: Adjustments) -> None:
        cases = Cells.join(data.cases)
        self._margins = regional, temporal = _sum_margins(
            data.cases, adjustments.period_strata(data.shape[1])
        )
        expected = LowRankTable(regional, temporal / temporal.sum(axis=1, keepdims=True))
        self.tables = {"cases": cases, "expected": expected}
        self.total, self.sizes = float(cases.values.sum()), expected.by_region()
        what = f"Shuffling {self.total:,.0f} cases"
        require_memory(_BYTES_PER_CASE * self.total, what, "Scan fewer periods.")

    def limited_risk(
        self, cases: Floats, expected: Floats | float, total: Floats | float
    ) -> Floats:
        """Return cases over expected cases: with no population there is no rate outside."""
        return cases / expected

    def sampler(self, skipped: int) -> BlockSampler:
        return DealtPeriods(LowRankTable(*self._margins), skipped)


def _sum_margins(layers: Sequence[Cells], period_strata: Ints) -> tuple[Floats, Floats]:
    """Sum the cases of each stratum that has any, as ``[region, stratum]`` and its periods."""
    strata = [
        layer.select(period_strata[layer.periods] == stratum)
        for layer in layers
        for stratum in np.unique(period_strata[layer.periods])
    ]
    regions, periods = layers[0].shape
    by_region = np.reshape([each.by_region() for each in strata], (-1, regions))
    by_period = np.reshape([each.by_period() for each in strata], (-1, periods))
    return np.ascontiguousarray(by_region.T), by_period
