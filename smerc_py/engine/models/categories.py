"""What the multinomial and the ordinal model share: observations that each have a category."""

from types import MappingProxyType
from typing import Any

import numpy as np

from compat.core.arrays import Floats
from smerc_py.engine.models import terms
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.base import Model, Sums
from smerc_py.engine.models.terms import Bound
from smerc_py.engine.replicates.blocks import BlockSampler
from smerc_py.engine.replicates.hypergeometric import DealtCategories
from smerc_py.engine.replicates.permutation import ShuffledValues
from smerc_py.engine.rules import Rules
from smerc_py.tables.data_set import DataSet
from smerc_py.tables.observations import CATEGORY

_MOST_OBSERVATIONS_PER_DRAW = 10
"""Beyond this, one draw for each cell and category is quicker than shuffling the observations."""


class CategoryModel(Model):
    """Replicates shuffle the categories among the observations."""

    columns = MappingProxyType({CATEGORY: None})
    has_gini = False
    fixed = ("cases",)

    def __init__(self, data: DataSet, adjustments: Adjustments) -> None:
        rows = data.require_observations()
        codes, self._cells = rows.columns[CATEGORY], rows.cells
        present = np.unique(codes[rows.cells.values > 0])
        self._categories = [rows.categories[int(code)] for code in present]
        self._is_in = codes == present[:, np.newaxis]
        self.totals: Floats = self._is_in @ rows.cells.values
        self.varying = tuple(f"category_{number}" for number in range(len(present)))
        self.tables = {"cases": rows.cells}
        self.tables |= zip(self.varying, map(rows.tabulate, self._is_in), strict=True)
        self.fits_gumbel = data.shape[1] == 1
        self.total, self.sizes = float(self.totals.sum()), rows.cells.by_region()

    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        """Bound the multinomial statistic, which merging categories can only lower."""
        expected = [sums["cases"] * (total / self.total) for total in self.totals]
        return [
            Bound(each, *terms.split_weights(each, total, cap))
            for each, total in zip(expected, self.totals, strict=True)
        ]

    def sampler(self, skipped: int) -> BlockSampler:
        sizes = self._cells.since(skipped).T.ravel()
        if self.total > _MOST_OBSERVATIONS_PER_DRAW * np.count_nonzero(sizes) * len(self.totals):
            return DealtCategories(self.totals, sizes, self.total)
        return ShuffledValues(self._cells, self._is_in.astype(float), skipped)

    def describe(self, sums: Sums) -> dict[str, Any]:
        observed = np.array([sums[name] for name in self.varying])
        expected = self.totals / self.total * sums["cases"]
        return {
            "cases": sums["cases"],
            "cases_by_category": observed,
            "expected_by_category": expected,
            "rr_by_category": terms.relative_risk(observed, expected, self.totals),
        }

    def summary(self) -> dict[str, Any]:
        return {"categories": self._categories, "cases_by_category": self.totals}
