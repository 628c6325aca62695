"""Short names for the array types in signatures."""

from collections.abc import Mapping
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
