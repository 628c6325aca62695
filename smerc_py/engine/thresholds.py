"""For each zone, the fewest cases with which its statistic could reach a floor.

Both statistics are convex in the cases and the zone's share of the map together. The count at
which they reach a floor is therefore concave in the share, and straight lines between tabulated
shares never overstate it. The shares are those with two bits of mantissa, so that a share's own
bits say where it lies in the table.
"""

import numpy as np

from compat.core.arrays import Array, Floats
from compat.core.jit import kernel
from smerc_py.engine.likelihood import ANY_CASES, Likelihood, score, sides_of

_SHIFT = 50
_SMALLEST_SHARE = 2.0**-32
_FIRST = int(np.float64(_SMALLEST_SHARE).view(np.int64)) >> _SHIFT
_KNOTS = ((_FIRST + np.arange(129)) << _SHIFT).view(np.float64)
_NEARLY_ONE = 1 - 1e-9


@kernel
def _excess(statistic: Likelihood, total: float, share: float, floor: float) -> float:
    """Bound from below the cases, beyond the expected ones, that reach ``floor``."""
    plain = Likelihood(statistic.binomial, True, ANY_CASES, statistic.total_pop, False)
    whole = statistic.total_pop if statistic.binomial else total
    sides = sides_of(share * whole, (1 - share) * whole)
    low, high = share * total, min(total, sides.inside) if statistic.binomial else total
    while floor > 0 and high - low > 0.02:
        middle = (low + high) / 2
        if score(plain, middle, total - middle, total, sides)[0] < floor:
            low = middle
        else:
            high = middle
    return min(low, high) - share * total


@kernel
def boundary(statistic: Likelihood, fewest: float, most: float, floor: float) -> Floats:
    """Tabulate the count to beat, as the intercept and slope of each straight piece.

    It is for a replicate with ``fewest`` cases in all. One with more, up to ``most``, must also
    have the zone's share of the difference.
    """
    counts = np.empty(len(_KNOTS))
    for k in range(len(_KNOTS)):
        excess = _excess(statistic, fewest, _KNOTS[k], floor)
        if most > fewest:
            excess = min(excess, _excess(statistic, most, _KNOTS[k], floor))
        counts[k] = (_KNOTS[k] * fewest + excess) * _NEARLY_ONE
    lines = np.empty((2, len(_KNOTS) - 1))
    for k in range(len(_KNOTS) - 1):
        lines[1, k] = (counts[k + 1] - counts[k]) / (_KNOTS[k + 1] - _KNOTS[k])
        lines[0, k] = counts[k] - lines[1, k] * _KNOTS[k]
    return lines


@kernel
def fill_thresholds(lines: Floats, shares: Floats, least: float, never: int, need: Array) -> None:
    """Set each zone's ``need``: at least ``least``, or ``never`` if its share is NaN.

    A zone that is the whole map, or more, is always scored, as R's rounding decides its value.
    """
    for zone in range(len(shares)):
        share = shares[zone]
        if _SMALLEST_SHARE <= share < _NEARLY_ONE:
            k = np.uint64((np.float64(share).view(np.int64) >> _SHIFT) - _FIRST)
            need[zone] = min(np.int64(max(lines[0, k] + lines[1, k] * share + 1, least)), never)
        else:
            need[zone] = never if np.isnan(share) else int(0 <= share < _SMALLEST_SHARE)
