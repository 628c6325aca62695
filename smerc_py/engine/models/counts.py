"""What the models for counts of cases share. The tuned kernels take these models."""

from typing import Any

import numpy as np

from compat.core.arrays import Floats
from smerc_py.engine.models import terms
from smerc_py.engine.models.base import Model, Sums
from smerc_py.engine.models.terms import Bound
from smerc_py.engine.rules import Rules


class CountModel(Model):
    """The statistic compares the cases with the table ``expected``, inside and outside."""

    min_cases = 2
    has_risk = True
    fits_gumbel = True
    varying = ("cases",)
    fixed = ("expected",)

    people = 0.0
    """The number of cases and controls for a binomial statistic, and 0 for the Poisson."""

    def expectation(self, sums: Sums) -> tuple[Floats, Floats | float]:
        """Return the cylinders' expected cases, and the total that they are compared with."""
        return sums["expected"], sums["all_cases"] if self.map_wide else self.total

    def log_ratio(self, sums: Sums, expected: Floats, total: Floats | float) -> Floats:
        """Return the log likelihood ratio, whichever way a cylinder leans."""
        return terms.split_divergence(sums["cases"], expected, total)

    def count_risk(self, sums: Sums) -> tuple[Floats, Floats, Floats | float]:
        return sums["cases"], *self.expectation(sums)

    def score(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        cases, expected, total = self.count_risk(sums)
        return terms.by_direction(self.log_ratio(sums, expected, total), cases, expected, total)

    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        expected, total = self.expectation(sums)
        above, below = terms.split_weights(expected, total, cap, rules.min_cases)
        return [Bound(expected, above * rules.high, below * rules.low)]

    def describe(self, sums: Sums) -> dict[str, Any]:
        cases, (expected, _) = sums["cases"], self.expectation(sums)
        return {
            "population": self.population(sums),
            "cases": cases,
            "expected": expected,
            "smr": cases / expected,
            "rr": terms.relative_risk(cases, expected, self.total),
        }

    def population(self, sums: Sums) -> Floats:
        """Return the mean population over the interval; NaN if the study has none."""
        return sums.get("pop", sums["cases"] * np.nan) / sums["duration"]
