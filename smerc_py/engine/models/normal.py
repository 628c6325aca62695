"""The normal model (Kulldorff, Huang and Konty 2009), with weights (Huang et al. 2009)."""

from types import MappingProxyType
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from smerc_py.engine.models import terms
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.base import Model, Sums
from smerc_py.engine.models.terms import Bound
from smerc_py.engine.replicates.blocks import BlockSampler
from smerc_py.engine.replicates.permutation import ShuffledValues
from smerc_py.engine.rules import Rules
from smerc_py.tables.data_set import DataSet

_NEARLY_ONE = 1 - 1e-12  # Keeps the statistic finite if a cylinder explains all the variance.


class Normal(Model):
    """The statistic is ``N / 2`` times the log of the ratio of the two residual sums of squares.

    Replicates shuffle the values, each with its weight, among the ``N`` observations.
    """

    columns = MappingProxyType({"value": None, "weight": 1.0})
    varying_type = np.float64
    fixed = ("cases",)

    def __init__(self, data: DataSet, adjustments: Adjustments) -> None:
        rows = data.require_observations()
        counts, values, weights = rows.cells.values, rows.columns["value"], rows.columns["weight"]
        advice = "A weight must be above 0. Correct those rows or drop them."
        checks.refuse_rows('observations["weight"]', weights == 0, "zero", advice)
        self.total, self.sizes = float(counts.sum()), rows.cells.by_region()
        self._weighted, self._weight = bool((weights != 1).any()), float(counts @ weights)
        self._mean = counts * weights @ values / self._weight
        deviations = values - self._mean
        self._squares = float(counts * weights @ deviations**2)
        if self._squares <= terms.NOISE**2 * (counts * weights @ values**2):
            self._squares = np.inf  # The values are all equal, so no cylinder can score.
        self._weight_deviation = np.sqrt(
            np.average((weights - self._weight / self.total) ** 2, weights=counts)
        )
        self._rows = {
            "deviation": weights * deviations,
            "weight": weights,
            "square": weights * deviations**2,
            "plain_deviation": deviations,
            "plain_square": deviations**2,
        }
        self.varying = ("deviation", "weight") if self._weighted else ("deviation",)
        self.tables = {"cases": rows.cells, **{k: rows.tabulate(v) for k, v in self._rows.items()}}
        self._cells = rows.cells
        self._all = {name: table.by_region().sum() for name, table in self.tables.items()}

    def score(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        deviation, weight = sums["deviation"], sums["weight" if self._weighted else "cases"]
        explained = deviation**2 * self._share_factor(weight)
        statistic = -self.total / 2 * np.log1p(-np.minimum(explained, _NEARLY_ONE))
        statistic = np.where(terms.is_proper(sums["cases"], self.total), statistic, 0.0)
        return statistic * (deviation > 0), statistic * (deviation < 0)

    def _share_factor(self, weight: Floats) -> Floats:
        """Return what turns a squared sum of deviations into the share of variance explained."""
        return self._weight / self._squares / (weight * (self._weight - weight))

    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        # The statistic is convex in the share explained, so its chord up to the cap lies above it.
        count, slope = sums["cases"], cap / -np.expm1(-2 * cap / self.total) / _NEARLY_ONE
        factor, guards = self._share_factor(count), []
        if self._weighted:
            guard, *ends = terms.guard(count, self.total, self._weight, self._weight_deviation, cap)
            factor, guards = np.maximum(*map(self._share_factor, ends)), [guard]
        weight = np.where(terms.is_proper(count, self.total), slope * factor, 0.0)
        return [Bound(0.0, weight * rules.high, weight * rules.low), *guards]

    def sampler(self, skipped: int) -> BlockSampler:
        values = np.array([self._rows[name] for name in self.varying])
        return ShuffledValues(self._cells, values, skipped)

    def describe(self, sums: Sums) -> dict[str, Any]:
        fields = {"cases": sums["cases"]} | self._moments(sums, "cases", "plain_", "")
        if self._weighted:
            fields |= {"weight": sums["weight"]} | self._moments(sums, "weight", "", "weighted_")
        return fields

    def _moments(self, sums: Sums, size: str, table: str, prefix: str) -> dict[str, Floats]:
        """Return the means, the variance inside, and the variance that both means leave."""
        names = size, f"{table}deviation", f"{table}square"
        (inside, deviation, square), whole = (
            [each[name] for name in names] for each in (sums, self._all)
        )
        outside, others = whole[0] - inside, whole[1] - deviation
        unexplained = whole[2] - deviation**2 / inside - others**2 / outside
        count = sums["cases"]
        return {
            f"{prefix}mean_inside": self._mean + deviation / inside,
            f"{prefix}mean_outside": self._mean + others / outside,
            f"{prefix}variance": unexplained / whole[0] * self.total / (self.total - 1),
            f"{prefix}variance_inside": (square - deviation**2 / inside)
            / inside
            * count
            / (count - 1),
        }

    def gini_shares(self, sums: Sums) -> tuple[Floats, Floats]:
        """Return the cluster's share of the sum of the values, and its share of the weights."""
        share = sums["weight"] / self._weight
        return share + sums["deviation"] / (self._mean * self._weight), share

    def summary(self) -> dict[str, Any]:
        with np.errstate(all="ignore"):
            whole = self.describe(self._all)
        kept = [name for name in whole if name.endswith("_inside") or name == "weight"]
        return {name.removesuffix("_inside"): float(whole[name]) for name in kept}
