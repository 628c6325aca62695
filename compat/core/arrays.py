"""Short names for the array types in signatures."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = int | np.integer[Any]
Array: TypeAlias = NDArray[Any]


class SparseTable(Protocol):
    """A sparse matrix or array of SciPy's."""

    def tocoo(self) -> Any:
        """Return the cells that are not 0."""


# What users pass. pandas' and GeoPandas' objects are array-like too.
Coords: TypeAlias = ArrayLike
"""A row of x and y for each region, or the regions' geometries."""
Numbers: TypeAlias = ArrayLike
"""A number for each region or zone, such as its cases or its population."""
Counts: TypeAlias = ArrayLike | SparseTable
"""A number for each region, or a table of regions by periods."""
CountsByStratum: TypeAlias = Counts | Mapping[Any, Counts]
RegionLists: TypeAlias = Collection[ArrayLike] | Mapping[Any, ArrayLike]
"""Lists of regions' positions, such as zones or each region's nearest neighbours."""


class WeightsList(Protocol):
    """spdep's ``listw``."""

    @property
    def neighbours(self) -> Sequence[ArrayLike]:
        """Each region's neighbours."""


class Graph(Protocol):
    """libpysal's weights or graph."""

    @property
    def sparse(self) -> SparseTable:
        """The matrix of weights."""


NeighbourLinks: TypeAlias = ArrayLike | SparseTable | Sequence[ArrayLike] | WeightsList | Graph
"""Which regions are neighbours: a matrix, a list of neighbours, or weights."""
