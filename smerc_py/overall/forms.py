"""Quadratic forms in a weight matrix, summed in R's order so that ties fall as they do in R.

Zero weights add nothing to any sum, so only the others are stored, whatever form ``w`` had.
"""

from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.extended import add
from compat.core.jit import kernel

_LANES = 128


class Columns(NamedTuple):
    """A sparse matrix by columns, each in rising order of row."""

    starts: Ints
    rows: Ints
    weights: Floats

    @classmethod
    def of(cls, matrix: Any) -> "Columns":
        stored = matrix.tocsc().sorted_indices()
        return cls(stored.indptr.astype(np.int64), stored.indices.astype(np.int32), stored.data)


@kernel
def column_terms(columns: Columns, x: Floats) -> Floats:
    """Return ``(x @ matrix) * x`` for rows of ``x``, each product summed in row order."""
    starts, rows, weights = columns
    replicates, regions = x.shape
    terms = np.empty((replicates, regions))
    for first in range(0, replicates, _LANES):
        lanes = np.ascontiguousarray(x[first : first + _LANES].T)
        sums = np.empty(lanes.shape[1])
        for column in range(regions):
            sums[:] = 0.0
            at, end = starts[column], starts[column + 1]
            # Four weights a pass save loads and stores; the order of addition stays the same.
            while at + 4 <= end:
                a, b = lanes[rows[at]], lanes[rows[at + 1]]
                c, d = lanes[rows[at + 2]], lanes[rows[at + 3]]
                p, q, r, s = weights[at], weights[at + 1], weights[at + 2], weights[at + 3]
                for k in range(len(sums)):
                    sums[k] = sums[k] + p * a[k] + q * b[k] + r * c[k] + s * d[k]
                at += 4
            for rest in range(at, end):
                a, p = lanes[rows[rest]], weights[rest]
                for k in range(len(sums)):
                    sums[k] += p * a[k]
            for k in range(len(sums)):
                terms[first + k, column] = sums[k] * lanes[column, k]
    return terms


@kernel
def pair_sums(columns: Columns, x: Floats) -> Floats:
    """Return R's ``sum(matrix * outer(row, row))`` for each row of ``x``."""
    starts, rows, weights = columns
    result = np.empty(len(x))
    for replicate in range(len(x)):
        high, low = 0.0, 0.0
        for column in range(x.shape[1]):
            for at in range(starts[column], starts[column + 1]):
                product = x[replicate, rows[at]] * x[replicate, column]
                high, low = add(high, low, weights[at] * product)
        result[replicate] = high
    return result
