"""A table of cases by region and period, as the checks see it, with or without its file."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from compat.core.arrays import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Counts:
    """The table, with its margins."""

    table: "Floats | csr_array"
    exposure: Floats | None = None
    """Populations or expected counts by region and period. Where they are 0, no case is due."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of regions and of periods."""
        return self.table.shape[0], self.table.shape[1]

    @cached_property
    def by_period(self) -> Floats:
        """Each period's total."""
        return np.asarray(self.table.sum(axis=0), dtype=float).ravel()

    @cached_property
    def by_region(self) -> Floats:
        """Each region's total."""
        return np.asarray(self.table.sum(axis=1), dtype=float).ravel()

    @cached_property
    def observed(self) -> Ints:
        """The periods in which somebody is at risk."""
        if self.exposure is None:
            return np.arange(self.shape[1])
        return np.flatnonzero(self.exposure.any(axis=0) | (self.by_period > 0))

    def table_of(self, regions: Ints) -> Floats:
        """Return the dense table of some regions."""
        rows = self.table[regions]
        return np.asarray(rows if isinstance(rows, np.ndarray) else rows.toarray(), dtype=float)

    def largest_regions(self, most_cells: int) -> Ints:
        """Return the regions with most cases, as many as fit a table of this size."""
        order = np.argsort(-self.by_region, kind="stable")[: max(1, most_cells // self.shape[1])]
        return order[self.by_region[order] > 0]
