"""The one reader of every form that ``w`` can take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.messages import Message, Positions
from compat.r.spdep.nb import Nb, as_nb, is_libpysal
from smerc_py.zonelist import ZoneList, starts_of

_LARGEST_DENSE_PART = 2000


def as_matrix(w: Any, name: str = "w") -> Any:
    """Turn a neighbour or weights list, or a libpysal graph, into a sparse matrix."""
    if is_libpysal(w):
        return w.sparse
    if getattr(w, "dtype", None) == np.dtype(object) and w.ndim == 1:  # A column of lists.
        w = list(w)
    if _is_neighbour_list(w):
        return as_nb(name, w).to_sparse()
    return w.to_sparse() if isinstance(getattr(w, "neighbours", None), Nb) else w


def sparse_matrix(w: Any, size: int | None = None, name: str = "w") -> Any:
    """Return a square CSR array from any form of ``w``."""
    from scipy import sparse

    w = as_matrix(w, name)
    if sparse.issparse(w):
        matrix = sparse.csr_array(w, dtype=np.float64, copy=True)
        matrix.sum_duplicates()
    else:
        dense = checks.floats(name, w)
        if dense.ndim != 2:
            raise ValueError(f"{name} must be a square matrix, but its shape is {dense.shape}.")
        matrix = sparse.csr_array(dense)
    size = matrix.shape[0] if size is None else size
    if matrix.shape != (size, size):
        raise ValueError(
            f"{name} must be square, with a row and a column for each of the {size:,} regions, "
            f"but its shape is {matrix.shape}."
        )
    _refuse(name, matrix, ~np.isfinite(matrix.data), "missing or infinite values", "Fill them in.")
    matrix.eliminate_zeros()
    return matrix


def _is_neighbour_list(w: Any) -> bool:
    """Tell a list of neighbours from the rows of a matrix, which all have full length."""
    if not isinstance(w, Sequence) or isinstance(w, str) or not len(w):
        return False
    return not isinstance(w, list | tuple) or any(np.size(row) != len(w) for row in w)


def _plain_links(w: Any) -> ZoneList | None:
    """Read the usual forms of ``w``, if they are faultless, without the slow import of SciPy."""
    if isinstance(w, Nb):
        rising = (np.diff(w.rows * len(w) + w.flat) > 0).all()
        return ZoneList(w.starts.astype(np.int64), w.flat.astype(np.int32)) if rising else None
    if type(w) is np.ndarray and w.dtype.kind in "bif" and w.shape == (len(np.atleast_1d(w)),) * 2:
        rows, columns = w.nonzero()
        if (w[rows, columns] == 1).all():
            return ZoneList(
                starts_of(np.bincount(rows, minlength=len(w))), columns.astype(np.int32)
            )
    return None


def _refuse(name: str, matrix: Any, bad: Any, what: str, advice: str) -> None:
    if bad.any():
        rows = np.unique(np.searchsorted(matrix.indptr, np.flatnonzero(bad), side="right") - 1)
        raise ValueError(Message(f"{name} has {what} (", Positions("row", rows), f"). {advice}"))


@dataclass(frozen=True, eq=False)
class Adjacency(ZoneList):
    """For each region ``i``, in rising order, the regions ``j`` with ``w[i, j] == 1``."""

    @classmethod
    def of(cls, w: Any, size: int | None = None) -> "Adjacency":
        """Check ``w``. As in R, it need not be symmetric, and its diagonal may be 1."""
        if (plain := _plain_links(w)) is not None and size in (None, len(plain)):
            return cls(plain.starts, plain.members)
        matrix = sparse_matrix(w, size)
        advice = "Mark each pair of adjacent regions with 1."
        _refuse("w", matrix, matrix.data != 1, "values other than 0 and 1", advice)
        return cls(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))

    def among(self, regions: Ints) -> Floats | Any:
        """Return ``w[regions, regions]``; it is a sparse array above 2,000 regions."""
        rows = self.take(regions)
        if len(regions) <= _LARGEST_DENSE_PART:
            reached, columns = np.unique(np.r_[regions, rows.members], return_inverse=True)
            part = np.zeros((len(regions), len(reached)))
            part[np.arange(len(regions)).repeat(rows.lengths), columns[len(regions) :]] = 1
            return part.take(columns[: len(regions)], axis=1)
        from scipy import sparse

        entries = (np.ones(len(rows.members)), rows.members, rows.starts)
        return sparse.csr_array(entries, shape=(len(regions), len(self)))[:, regions]
