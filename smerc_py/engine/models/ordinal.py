"""The ordinal model (Jung, Kulldorff and Klassen 2007), for categories in order."""

import math
from typing import Any

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.jit import lean
from smerc_py.engine.models.base import Sums
from smerc_py.engine.models.categories import CategoryModel
from smerc_py.engine.models.terms import Bound
from smerc_py.engine.rules import Rules


class Ordinal(CategoryModel):
    """The multinomial statistic, after neighbouring categories are merged until they are in order.

    For high values, the cylinder's share of each merged category must rise with the category.
    """

    def score(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        count = sums["cases"]
        observed = np.array([np.ravel(sums[name]) for name in self.varying])
        high, low = (
            self._merge(observed, sign)[0].reshape(np.shape(count)) if wanted else 0 * count
            for sign, wanted in ((1, rules.high), (-1, rules.low))
        )
        return high, low

    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        """For high values, an excess in the first category or a deficit in the last gains 0."""
        terms = super().bound(sums, rules, cap)
        if rules.high != rules.low:
            fewer, more = (0, -1) if rules.high else (-1, 0)
            terms[fewer] = terms[fewer]._replace(above=0.0)
            terms[more] = terms[more]._replace(below=0.0)
        return terms

    def _merge(self, observed: Floats, sign: int) -> tuple[Floats, Ints]:
        """Return the statistics and, for the last cylinder, the group of each category."""
        statistics, firsts = np.zeros(observed.shape[1]), np.empty(len(self.totals), np.int64)
        room = np.empty((2, len(self.totals)))
        groups = _merge_and_score(observed, self.totals, self.total, sign, room, firsts, statistics)
        return statistics, firsts[:groups].searchsorted(np.arange(len(firsts)), "right") - 1

    def describe_cluster(self, sums: Sums, rules: Rules) -> dict[str, Any]:
        fields = super().describe_cluster(sums, rules)
        observed, sign = fields["cases_by_category"], 1 if fields["direction"] == "high" else -1
        return fields | {"category_groups": self._merge(observed.reshape(-1, 1), sign)[1]}


@lean
def _merge_and_score(
    observed: Floats,
    totals: Floats,
    total: float,
    sign: int,
    room: Floats,
    firsts: Ints,
    statistics: Floats,
) -> int:
    """Pool adjacent violators. Return the last cylinder's number of groups."""
    inside, whole, groups = room[0], room[1], 0
    for cylinder in range(observed.shape[1]):
        groups, count = 0, 0.0
        for category in range(len(totals)):
            cases, size, first = observed[category, cylinder], totals[category], category
            count += cases
            while groups and sign * (cases * whole[groups - 1] - inside[groups - 1] * size) <= 0:
                groups -= 1
                cases, size, first = cases + inside[groups], size + whole[groups], firsts[groups]
            inside[groups], whole[groups], firsts[groups] = cases, size, first
            groups += 1
        for group in range(groups if groups > 1 else 0):
            cases, size = inside[group], whole[group]
            expected = size * count / total
            if cases > 0:
                statistics[cylinder] += cases * math.log(cases / expected)
            if cases < size:
                statistics[cylinder] += (size - cases) * math.log(
                    (size - cases) / (size - expected)
                )
    return groups
