"""The exponential model (Huang, Kulldorff and Gregorio 2007), for censored survival times."""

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


class Exponential(Model):
    """Deaths are expected in proportion to survival time, so a high rate is short survival.

    Replicates shuffle the times, each with its censoring, among the people.
    """

    columns = MappingProxyType({"value": None, "censored": 0.0})
    min_cases = 2
    has_risk = True
    varying_type = np.float64
    varying = ("excess", "expected")
    fixed = ("people",)

    def __init__(self, data: DataSet, adjustments: Adjustments) -> None:
        rows = data.require_observations()
        counts, times, censored = rows.cells.values, rows.columns["value"], rows.columns["censored"]
        advice = "A survival time must be above 0. Correct those rows or drop them."
        checks.refuse_rows('observations["value"]', times <= 0, "impossible time", advice)
        advice = "Give 1 for a censored time, and 0 for a death."
        checks.refuse_rows(
            'observations["censored"]', censored * (1 - censored) != 0, "other value", advice
        )
        self.total, self._people = float(counts @ (1 - censored)), float(counts.sum())
        expected = times * (self.total / (counts @ times))
        self._deviation = np.sqrt(
            np.average((expected - self.total / self._people) ** 2, weights=counts)
        )
        self._cells, self._values = rows.cells, np.array([1 - censored - expected, expected])
        self.tables = {"cases": rows.tabulate(1 - censored), "people": rows.cells}
        self.tables |= zip(self.varying, map(rows.tabulate, self._values), strict=True)
        self.sizes = rows.cells.by_region()

    def count_risk(self, sums: Sums) -> tuple[Floats, Floats, Floats | float]:
        return np.rint(sums["excess"] + sums["expected"]), sums["expected"], self.total

    def limited_risk(
        self, cases: Floats, expected: Floats | float, total: Floats | float
    ) -> Floats:
        """Return deaths over expected deaths."""
        return cases / expected

    def score(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        counts = self.count_risk(sums)
        return terms.by_direction(terms.split_divergence(*counts), *counts)

    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        count, total = sums["people"], self.total
        guard, least, most = terms.guard(count, self._people, total, self._deviation, cap)
        proper = terms.is_proper(count, self._people)
        above = np.where(proper, 0.5 / least + terms.deficit_weight(total - most, cap), 0.0)
        below = np.where(proper, terms.deficit_weight(least, cap) + 0.5 / (total - most), 0.0)
        return [Bound(0.0, above * rules.high, below * rules.low), guard]

    def sampler(self, skipped: int) -> BlockSampler:
        return ShuffledValues(self._cells, self._values, skipped)

    def describe(self, sums: Sums) -> dict[str, Any]:
        deaths, expected = sums["cases"], sums["expected"]
        return {
            "population": sums["people"],
            "cases": deaths,
            "expected": expected,
            "smr": deaths / expected,
            "rr": terms.relative_risk(deaths, expected, self.total),
        }
