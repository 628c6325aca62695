"""What the engine needs to know of a probability model.

A model has named tables of regions by periods. The engine adds the tables up over cylinders, and
the model turns those sums into statistics. All of a model's arithmetic is plain NumPy.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol, TypeAlias

import numpy as np

from compat.core.arrays import Floats, Ints
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.terms import Bound, relative_risk
from smerc_py.engine.replicates.blocks import BlockSampler
from smerc_py.engine.rules import Rules
from smerc_py.tables.data_set import DataSet

_ROUNDING = 1e-11

Sums: TypeAlias = Mapping[str, Floats]
"""The sums of a model's tables over many cylinders. The arrays broadcast together."""


class Table(Protocol):
    """A table of regions by periods, in any form."""

    def since(self, first: int) -> Floats:
        """Return the dense table from the period ``first`` on."""

    def by_region(self, periods: slice = ...) -> Floats:
        """Sum over a slice of the periods."""

    def by_period(self, regions: Ints | None = None) -> Floats:
        """Sum over some regions, by default all."""


class Model(ABC):
    """A null hypothesis for one checked data set, with its statistic."""

    arguments: ClassVar[tuple[str, ...]] = ("observations",)
    """The arguments of ``model_scan`` that may hold its data. The first is required."""
    columns: ClassVar[Mapping[str, float | None]] = {}
    """Its columns of ``observations``, each with a default, or with None if it is required."""
    adjustments: ClassVar[tuple[str, ...]] = ()
    """The fields of ``Adjustments`` that it obeys."""
    min_cases: ClassVar[float] = 1
    """The default of ``min_cases``."""
    has_risk: ClassVar[bool] = False
    """Whether it obeys the rules' limits on the relative risk."""
    has_gini: ClassVar[bool] = True
    """Whether ``gini_shares`` has a meaning for it."""
    needs_time: ClassVar[bool] = False

    has_direction: bool = True
    fits_gumbel: bool = False
    """Whether the largest statistics of its scans for high rates follow a Gumbel distribution."""
    tables: dict[str, Table]
    """``cases`` is required. Tables that are neither varying nor fixed only describe clusters."""
    varying: tuple[str, ...]
    """The tables that differ between replicates."""
    fixed: tuple[str, ...]
    """The other tables that the statistic needs."""
    map_wide: tuple[str, ...] = ()
    """The tables of which it needs the whole map's sum over the interval, as ``all_NAME``."""
    varying_type: type[np.generic] = np.uint32
    sizes: Floats
    """Each region's size. A zone holds at most ``ubpop`` of their sum."""
    total: float
    """The number of cases or observations."""

    @abstractmethod
    def __init__(self, data: DataSet, adjustments: Adjustments) -> None:
        """Set the tables, the sizes and the total."""

    @abstractmethod
    def score(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        """Return the statistics for high and for low values; 0 where a cylinder is not such.

        Floating-point warnings are off. The engine drops a side that ``rules`` do not ask for.
        """

    @abstractmethod
    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        """Return a term for each varying table, from the fixed sums alone.

        The terms must add up to the statistic or more, or else to more than ``cap``. A tighter
        bound is only quicker: the kernel scores each replicate whose bound could raise its maximum.
        """

    @abstractmethod
    def sampler(self, skipped: int) -> BlockSampler:
        """Return what draws the varying tables, without their first ``skipped`` periods."""

    @abstractmethod
    def describe(self, sums: Sums) -> dict[str, Any]:
        """Return the fields of one cluster, from the sums of all tables and its ``duration``."""

    def count_risk(self, sums: Sums) -> tuple[Floats, Floats | float, Floats | float]:
        """Return the cases, the expected cases and the total that the rules' limits look at."""
        return sums["cases"], np.nan, self.total

    def limited_risk(
        self, cases: Floats, expected: Floats | float, total: Floats | float
    ) -> Floats:
        """Return the risk that ``min_risk`` and ``max_risk`` limit."""
        return relative_risk(cases, expected, total)

    def describe_cluster(self, sums: Sums, rules: Rules) -> dict[str, Any]:
        """Return the fields of one cluster, with its direction and its log likelihood ratio."""
        high, low = self.score_within_limits(sums, rules)
        is_high = rules.high and (high >= low or not rules.low)
        fields = self.describe(sums) | {"loglikrat": high if is_high else low}
        return fields | ({"direction": "high" if is_high else "low"} if self.has_direction else {})

    def timelines(self, regions: Ints) -> dict[str, Floats]:
        """Return the regions' observed cases in every period, and the expected ones if any."""
        names = {"observed_by_period": "cases", "expected_by_period": "expected"}
        return {k: self.tables[x].by_period(regions) for k, x in names.items() if x in self.tables}

    def expected_by_region(self, periods: slice) -> Floats:
        """Return each region's expected cases, in a row for each data set that has any."""
        rows = [
            x.by_region(periods) for name, x in self.tables.items() if name.startswith("expected")
        ]
        return np.reshape(rows, (-1, len(self.sizes)))

    def gini_shares(self, sums: Sums) -> tuple[Floats, Floats]:
        """Return a cluster's share of what is observed, and its share under the null hypothesis."""
        fields = self.describe(sums)
        return fields["cases"] / self.total, fields["expected"] / self.total

    def summary(self) -> dict[str, Any]:
        """Return the result's own fields for this model, which describe the whole study."""
        return {}

    @property
    def tie(self) -> float:
        """Statistics this close count as equal. Rounding error grows with the counts."""
        return 1e-9 + 1e-13 * self.total

    def score_within_limits(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        """Like ``score``, with 0 for the cylinders that the rules' limits exclude."""
        high, low = self.score(sums, rules)
        counts = self.count_risk(sums)
        return self.limit(high, counts, rules, is_high=True), self.limit(
            low, counts, rules, is_high=False
        )

    def limit(
        self, side: Floats, counts: tuple[Any, ...], rules: Rules, *, is_high: bool
    ) -> Floats:
        """Apply the limits of one direction, given what ``count_risk`` returns."""
        if least := rules.min_cases if is_high else rules.min_cases_low:
            side = side * (counts[0] >= least)
        if is_high and rules.min_risk:
            side = side * (self.limited_risk(*counts) >= rules.min_risk * (1 - _ROUNDING))
        if not is_high and rules.max_risk < np.inf:
            side = side * (self.limited_risk(*counts) <= rules.max_risk * (1 + _ROUNDING))
        return side

    def statistics(self, sums: Sums, rules: Rules) -> Floats:
        """Return the statistic of each cylinder, in the directions that ``rules`` ask for."""
        with np.errstate(all="ignore"):
            high, low = self.score_within_limits(sums, rules)
        return np.maximum(high, low) if rules.high and rules.low else high if rules.high else low

    def sum_cylinder(self, regions: Ints, periods: slice) -> Sums:
        """Return the sums of all tables over one cylinder."""
        sums: dict[str, Any] = {
            name: table.by_period(regions)[periods].sum() for name, table in self.tables.items()
        }
        totals: dict[str, Any] = {
            f"all_{name}": self.tables[name].by_period()[periods].sum() for name in self.map_wide
        }
        return sums | totals | {"duration": np.array(periods.stop - periods.start, float)}
