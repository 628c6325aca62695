"""For each zone, the fewest cases with which its statistic could reach a floor.

Both statistics are convex in the cases and the zone's share of the map together. The count at
which they reach a floor is therefore concave in the share, and straight lines between tabulated
shares never overstate it. For low rates the count is convex, and the lines never understate it.
The shares are those with two bits of mantissa, so that a share's own bits say where it lies in
the table.
"""

import numpy as np

from compat.core.arrays import Array, Floats
from compat.core.jit import kernel, lean
from smerc_py.engine.kernels.bounds import rough_statistic
from smerc_py.engine.likelihood import Likelihood

_SHIFT = 50
SMALLEST_SHARE = 2.0**-32
_FIRST = int(np.float64(SMALLEST_SHARE).view(np.int64)) >> _SHIFT
_PIECES = 128
_KNOTS = ((_FIRST + np.arange(_PIECES + 1)) << _SHIFT).view(np.float64)
_NEARLY_ONE = 1 - 1e-9


@kernel
def boundary(
    statistic: Likelihood, fewest: float, most: float, floor: float, low: bool = False
) -> Floats:
    """Tabulate the count to beat, as the intercept and slope of each straight piece.

    With ``low``, it is the count to stay under. It is for a replicate with ``fewest`` cases in
    all. One with more, up to ``most``, must add the zone's share of the difference.
    """
    people = statistic.total_pop if statistic.binomial else 0.0
    lines, before = np.empty((2, _PIECES)), 0.0
    for k in range(_PIECES + 1):
        share, least_gap = _KNOTS[k], np.inf
        room = (1 - share if low else share) * people if people else np.inf
        for end in range(1 + (most > fewest)):
            # Search from the expected count toward the most extreme one that there is room for.
            total = most if end else fewest
            near, far = share * total, room if room < total else total
            far = total - far if low else far
            while floor > 0 and abs(far - near) > 0.02:
                middle = (near + far) / 2
                if rough_statistic(middle, total, share, people) < floor:
                    near = middle
                else:
                    far = middle
            gap = abs(near - share * total)
            least_gap = gap if gap < least_gap else least_gap
        count = share * fewest
        count = count / _NEARLY_ONE - least_gap if low else (count + least_gap) * _NEARLY_ONE
        if k:
            slope = (count - before) / (share - _KNOTS[k - 1])
            lines[0, k - 1], lines[1, k - 1] = count - slope * share, slope
            if low and most <= room and rough_statistic(0.0, most, share, people) < floor:
                lines[0, k - 1], lines[1, k - 1] = (
                    -np.inf,
                    0.0,
                )  # Even zero cases score below the floor.
        before = count
    return lines


def evaluate_lines(lines: Floats, within: Floats, shares: Floats) -> Floats:
    """Return the counts at some shares, from the pieces that hold the shares ``within``."""
    pieces = (within.view(np.int64) >> _SHIFT) - _FIRST
    return lines[..., 0, pieces] + lines[..., 1, pieces] * shares


@lean
def fill_thresholds(lines: Floats, shares: Floats, least: float, never: int, need: Array) -> None:
    """Set each zone's ``need``, the first count past the lines: at least ``least``.

    It is ``never`` if the share is NaN. It is 0 for a zone that is the whole map, or more, as R's
    rounding decides its value.
    """
    for zone in range(len(shares)):
        share = shares[zone]
        if SMALLEST_SHARE <= share < _NEARLY_ONE:
            k = np.uint64((np.float64(share).view(np.int64) >> _SHIFT) - _FIRST)
            line = lines[0, k] + lines[1, k] * share + 1
            count = np.int64(line if line > least else least)
            need[zone] = count if count < never else never
        else:
            need[zone] = never if np.isnan(share) else 0 <= share < SMALLEST_SHARE
