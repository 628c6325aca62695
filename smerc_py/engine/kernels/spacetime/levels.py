"""The counts at which a zone could reach each of a few levels of the statistic.

A row covers the zones whose shares of the map have the same leading bits. The count that reaches a
level is concave in the level (convex for low rates), so a replicate's own thresholds can safely
be interpolated between two levels.
"""

from typing import NamedTuple

import numpy as np

from compat.core.arrays import Array, Floats
from compat.core.jit import inline, lean
from smerc_py.engine.kernels.spacetime.statistic import Statistic
from smerc_py.engine.kernels.thresholds import SMALLEST_SHARE, boundary, evaluate_lines

LEVELS = np.append(0, 0.75 * 1.5 ** np.arange(10))

_SHIFT = 48  # Keeps four bits of a share's mantissa.
_BELOW_ZERO = -1e-300


class LevelTable(NamedTuple):
    """``high`` and ``low`` are ``[level, row]``, or have no rows for a direction not scanned.

    ``edges`` are the expected counts at which the rows begin. A zone needs more than ``high`` plus
    its distance from its row's beginning, or at most ``low`` minus its distance from the row's end.
    """

    first: int
    edges: Floats
    high: Floats
    low: Floats

    @classmethod
    def of(cls, statistic: Statistic, smallest: float, largest: float) -> "LevelTable":
        """Tabulate the zones that expect from ``smallest`` to ``largest`` cases."""
        total, likelihood = statistic.total, statistic.likelihood
        ends = np.clip(
            np.array([smallest, largest]) / total * [0.999, 1.001], SMALLEST_SHARE, 0.999
        )
        first, last = (ends.view(np.int64) >> _SHIFT).tolist()
        shares = (np.arange(first, last + 2) << _SHIFT).view(np.float64)
        edges, tables = shares * total, []
        for sign, wanted in ((1, likelihood.high), (-1, likelihood.low)):
            if not wanted:
                tables.append(np.empty((len(LEVELS), 0)))
                continue
            lines = np.array([boundary(likelihood, total, total, x, sign < 0) for x in LEVELS])
            gaps = np.minimum(
                *(
                    sign * (evaluate_lines(lines, shares[:-1], x) - x * total)
                    for x in (shares[:-1], shares[1:])
                )
            )
            tables.append(
                np.maximum(edges[:-1] + gaps if sign > 0 else edges[1:] - gaps, _BELOW_ZERO)
            )
        if ends[0] == SMALLEST_SHARE:
            tables[0][:, :1] = 0
        return cls(first, edges, *map(np.ascontiguousarray, tables))


@inline
def row_of(table: LevelTable, share: float) -> int:
    """Return the row of a share."""
    row = int(np.float64(share).view(np.int64) >> _SHIFT) - table.first
    return min(max(row, 0), len(table.edges) - 2)


@lean
def interpolate(counts: Floats, limit: float, lane: int, out: Array) -> None:
    """Set one lane's thresholds: the first whole count past ``counts`` at the level ``limit``."""
    level = 0
    while level < len(LEVELS) - 2 and LEVELS[level + 1] <= limit:
        level += 1
    weight = min((limit - LEVELS[level]) / (LEVELS[level + 1] - LEVELS[level]), 1.0)
    lower, upper = counts[level], counts[level + 1]
    for row in range(len(lower)):
        count = lower[row] + weight * (upper[row] - lower[row])
        out[row, lane] = np.int64(count) + (count >= 0)
