"""Amounts by region, stratum and time, not yet added up."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.io.table.coded_column import Column, look_up, sum_by_code
from compat.io.table.times import Times


@dataclass(frozen=True)
class Tally:
    """One column of a file, with what each of its rows belongs to."""

    source: str
    rows: Ints
    """Each row's number in the file."""
    amount: Floats
    region: Ints
    stratum: Ints
    levels: list[tuple[str, ...]] = field(default_factory=lambda: [()])
    """Each stratum's labels."""
    time: Column | None = None
    heading: str | None = None
    """The name of the column of times."""

    @property
    def times(self) -> Times:
        """The rows' times, of a tally that has them."""
        assert self.time is not None and self.heading is not None
        return Times(self.source, self.rows, self.time, self.heading)

    @property
    def strata(self) -> int:
        """The number of strata."""
        return len(self.levels)

    def subset(self, keep: Bools | Ints) -> "Tally":
        """Return some of the rows."""
        if keep.dtype == bool and keep.all():
            return self
        keep = np.flatnonzero(keep) if keep.dtype == bool else keep
        return replace(
            self,
            rows=self.rows[keep],
            amount=self.amount[keep],
            region=self.region[keep],
            stratum=self.stratum[keep],
            time=None if self.time is None else self.time.take(keep),
        )

    def renumber(self, new: Ints) -> "Tally":
        """Return the tally with region i as ``new[i]``, and without those for which that is -1."""
        moved = replace(self, region=look_up(new.astype(np.int32), self.region))
        return moved if (new >= 0).all() else moved.subset(moved.region >= 0)

    def by_region(self, regions: int) -> Floats:
        """Return each region's total."""
        return np.pad(self._by_region, (0, regions - len(self._by_region)))

    def by_stratum(self) -> Floats:
        """Return each stratum's total."""
        return self._by_stratum.copy()

    @cached_property
    def _by_region(self) -> Floats:
        return sum_by_code(self.region, self.amount, int(self.region.max(initial=-1)) + 1)

    @cached_property
    def _by_stratum(self) -> Floats:
        if self.strata == 1 and not (self._by_region % 1).any():
            return self._by_region.sum(keepdims=True)  # Counts add up exactly in any order.
        return sum_by_code(self.stratum, self.amount, self.strata)
