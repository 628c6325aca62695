"""The Bernoulli model (Kulldorff 1997), for cases and controls."""

import numpy as np

from compat.core.arrays import Floats
from smerc_py.engine.models import terms
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.base import Sums
from smerc_py.engine.models.counts import CountModel
from smerc_py.engine.models.terms import Bound
from smerc_py.engine.replicates.blocks import BlockSampler
from smerc_py.engine.replicates.conditional import InParts
from smerc_py.engine.replicates.hypergeometric import DealtCategories
from smerc_py.engine.rules import Rules
from smerc_py.tables.cells import Cells
from smerc_py.tables.data_set import DataSet


class Bernoulli(CountModel):
    """Replicates hand the cases to the people without replacement, or each period's to its own."""

    arguments = ("cases", "controls")
    adjustments = ("trend",)
    fixed = ("people",)

    def __init__(self, data: DataSet, adjustments: Adjustments) -> None:
        if data.controls is None:
            raise ValueError("controls is missing. Give the people who are not cases.")
        if len(data.cases) > 1:
            raise ValueError(
                "The Bernoulli model takes no strata. Give each stratum as a data set of "
                'more_data, with combine="adjustment".'
            )
        if adjustments.trend not in (None, "by_period"):
            raise ValueError('The Bernoulli model fits no trend. Use trend="by_period".')
        cases, people = data.cases[0], Cells.join([*data.cases, data.controls])
        self.total, self.people = float(cases.values.sum()), float(people.values.sum())
        rates = np.full(data.shape[1], self.total / max(self.people, 1))
        if adjustments.trend:
            self.map_wide = ("cases", "people")
            rates = cases.by_period() / np.maximum(people.by_period(), 1)
        expected = people._replace(values=people.values * rates[people.periods])
        self.tables = {"cases": cases, "people": people, "expected": expected}
        self.sizes = people.by_region()

    @property
    def tie(self) -> float:
        return super().tie + 2e-14 * self.people

    def _totals(self, sums: Sums) -> tuple[Floats | float, Floats | float]:
        return (
            (sums["all_cases"], sums["all_people"]) if self.map_wide else (self.total, self.people)
        )

    def expectation(self, sums: Sums) -> tuple[Floats, Floats | float]:
        total, people = self._totals(sums)
        return sums["people"] * (total / np.maximum(people, 1)), total

    def log_ratio(self, sums: Sums, expected: Floats, total: Floats | float) -> Floats:
        inside, controls = sums["people"], self._totals(sums)[1] - total
        of_controls = terms.split_divergence(inside - sums["cases"], inside - expected, controls)
        return super().log_ratio(sums, expected, total) + of_controls

    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        ((expected, above, below),) = super().bound(sums, rules, cap)
        total, people = self._totals(sums)
        more, fewer = terms.split_weights(sums["people"] - expected, people - total, cap)
        return [Bound(expected, above + fewer * rules.high, below + more * rules.low)]

    def population(self, sums: Sums) -> Floats:
        """Return the cases and controls in the cylinder."""
        return sums["people"]

    def sampler(self, skipped: int) -> BlockSampler:
        people = self.tables["people"].since(skipped).T
        if not self.map_wide:
            return DealtCategories(np.array([self.total]), people.ravel(), self.people)
        totals, size = self.tables["cases"].by_period()[skipped:], people.shape[1]
        return InParts(
            [
                (
                    DealtCategories(totals[[t]], own, own.sum()),
                    slice(None),
                    slice(t * size, (t + 1) * size),
                )
                for t, own in enumerate(people)
            ]
        )
