"""The Poisson model (Kulldorff 1997): cases fall in proportion to the people at risk."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from compat.core.arrays import Floats, Ints
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.counts import CountModel
from smerc_py.engine.replicates.blocks import BlockSampler
from smerc_py.engine.replicates.conditional import InParts
from smerc_py.engine.replicates.multinomial import multinomial_sampler
from smerc_py.tables.cells import Cells
from smerc_py.tables.data_set import DataSet
from smerc_py.tables.low_rank import LowRankTable


class Poisson(CountModel):
    """Replicates keep the total of cases, or each period's or region's under an adjustment."""

    arguments = ("cases", "pop", "ex")
    adjustments = ("strata", "known_risks", "trend", "trend_percent", "adjust_space")

    def __init__(self, data: DataSet, adjustments: Adjustments) -> None:
        if not (data.pop or data.ex):
            raise ValueError(
                "pop is missing. Give pop or ex or, if there are only cases over time, use the "
                "permutation model."
            )
        cases, periods = Cells.join(data.cases), data.shape[1]
        expected = _standardise(data.cases, data.ex or data.pop, adjustments.period_strata(periods))
        expected, self._trend = adjustments.apply(expected, cases)
        self.tables = {"cases": cases, "expected": expected}
        if parts := list(data.pop.values()):
            self.tables["pop"] = LowRankTable.sum_of(parts, [np.ones(periods)] * len(parts))
        self.total, self.sizes = float(cases.values.sum()), expected.by_region()
        self.map_wide = ("cases",) if adjustments.trend == "by_period" else ()
        self._keeps_regions = adjustments.adjust_space

    def sampler(self, skipped: int) -> BlockSampler:
        cases, expected = self.tables["cases"], self.tables["expected"].since(skipped).T.copy()
        size = expected.shape[1]
        if self.map_wide:
            totals, tables = cases.by_period()[skipped:], expected
            cells = [slice(first, first + size) for first in range(0, expected.size, size)]
        elif self._keeps_regions:
            totals, tables = cases.by_region(), expected.T
            cells = [slice(region, None, size) for region in range(size)]
        else:
            totals, tables, cells = np.array([self.total]), expected[np.newaxis], [slice(None)]
        parts = zip(totals, tables, cells, strict=True)
        return InParts(
            [
                (multinomial_sampler(table, total), slice(None), own)
                for total, table, own in parts
                if total and table.any()
            ]
        )

    def summary(self) -> dict[str, Any]:
        return {} if self._trend is None else {"trend": self._trend}


def _standardise(
    layers: Sequence[Cells], at_risk: Mapping[str, Floats], period_strata: Ints
) -> LowRankTable:
    """Apply each stratum's rate over the whole study to that stratum's people."""
    rates = []
    for layer, (name, table) in zip(layers, at_risk.items(), strict=True):
        nobody = np.broadcast_to(table, layer.shape)[layer.regions, layer.periods] == 0
        advice = f"Their risk would be infinite. Correct {name} or cases, or merge those regions."
        layer.refuse(name, nobody, "zero", f"There are cases there. {advice}")
        people = np.bincount(period_strata, np.broadcast_to(table.sum(axis=0), len(period_strata)))
        cases = np.bincount(period_strata[layer.periods], layer.values, len(people))
        rates.append((cases / np.where(people > 0, people, 1))[period_strata])
    return LowRankTable.sum_of(list(at_risk.values()), rates)
