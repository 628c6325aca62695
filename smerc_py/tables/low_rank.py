"""A table of regions by periods that is stored as a product, which takes far less memory."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints


class LowRankTable(NamedTuple):
    """The table ``regional @ temporal``.

    If ``temporal`` is a vector, ``regional`` is a whole table, and the vector scales its columns.
    """

    regional: Floats
    temporal: Floats

    @classmethod
    def sum_of(cls, parts: Sequence[Floats], factors: Sequence[Floats]) -> "LowRankTable":
        """Add up columns or whole tables, each times its factor for each period."""
        if all(part.shape[1] == 1 for part in parts):
            return cls(np.hstack(parts), np.array(factors))
        if len(parts) == 1:
            return cls(parts[0], factors[0])
        return cls(reduce(np.add, map(np.multiply, parts, factors)), np.ones(len(factors[0])))

    def since(self, first: int) -> Floats:
        """Return the dense table from the period ``first`` on."""
        if self.temporal.ndim == 1:
            return self.regional[:, first:] * self.temporal[first:]
        return np.einsum("rk,kp->rp", self.regional, self.temporal[:, first:])

    def by_region(self, periods: slice = slice(None)) -> Floats:
        """Sum over a slice of the periods."""
        if self.temporal.ndim == 1:
            return np.einsum("rk,k->r", self.regional[:, periods], self.temporal[periods])
        return np.einsum("rk,k->r", self.regional, self.temporal[:, periods].sum(axis=1))

    def by_period(self, regions: Ints | None = None) -> Floats:
        """Sum over some regions, by default all."""
        rows = self.regional if regions is None else self.regional[regions]
        return LowRankTable(rows.sum(axis=0, keepdims=True), self.temporal).since(0)[0]

    def times(self, factors: Floats) -> "LowRankTable":
        """Multiply by one column, one row or a whole table of factors."""
        if factors.shape[0] == 1:
            return LowRankTable(self.regional, self.temporal * factors[0])
        if factors.shape[1] == 1:
            return LowRankTable(self.regional * factors, self.temporal)
        return LowRankTable(self.since(0) * factors, np.ones(factors.shape[1]))
