"""Kulldorff and Nagarwalla's likelihood ratio over the circles around the first region.

Both kernels take ``counts[replicate, region]`` and return, for each replicate, the columns below.
"""

import math

import numpy as np

from compat.core.arrays import Array, Floats
from compat.core.extended import r_cumsum
from compat.core.jit import inline, kernel

LOG_RATIO, RATIO, SIZE = 0, 1, 2
MISSED = 3
"""1 where a circle that holds every case was passed over, and would have been the best."""


@inline
def _circles(inside: Floats, fraction: float) -> int:
    """Count the circles up to the first that reaches the fraction; the whole map is none."""
    count = 1
    while count < len(inside) and inside[count - 1] < fraction * inside[-1]:
        count += 1
    return min(count, len(inside) - 1)


@kernel
def poisson_maxima(
    counts: Array, expected: Floats, fraction: float, floor: float, as_c: bool, skip_full: bool
) -> Floats:
    """Maximise the Poisson ratio. A maximum that is not above ``floor`` comes back as ``floor``.

    ``as_c`` selects the rounding of DCluster's C code rather than that of its R code.
    """
    inside = np.cumsum(expected) if as_c else r_cumsum(expected)
    whole, circles = inside[-1], _circles(inside, fraction)
    # With d cases above the mean, of T in all, the log ratio is at most d^2 * spread / T.
    shares, spread = np.empty(circles), np.empty(circles)
    for circle in range(circles):
        shares[circle] = inside[circle] / whole
        spread[circle] = 0.5 / shares[circle] + whole / (whole - inside[circle])
    result = np.empty((len(counts), 4))
    floor_ratio = math.exp(floor)
    for replicate in range(len(counts)):
        row = counts[replicate]
        running = row[0] * 0
        for region in range(len(row)):
            running += row[region]
        total, running = float(running), running * 0
        slack = 1e-11 * total  # Far above the rounding error of the exact formula.
        best, size, missed = floor, 1, 0.0
        for circle in range(len(shares)):
            running += row[circle]
            within = float(running)
            excess = within - shares[circle] * total
            if excess * abs(excess) * spread[circle] < (best - slack) * total:
                continue
            outside, expected_outside = total - within, whole - inside[circle]
            if not within * expected_outside > inside[circle] * outside:
                continue
            value = within * math.log(within / inside[circle])
            if outside > 0:
                value += outside * math.log(outside / expected_outside)
            value -= total * (
                math.log(total) - math.log(whole) if as_c else math.log(total / whole)
            )
            if outside == 0 and skip_full:
                missed = max(missed, value)
            elif value > best:
                best, size = value, circle + 1
        result[replicate, LOG_RATIO] = best
        result[replicate, RATIO] = floor_ratio if best == floor else math.exp(best)
        result[replicate, SIZE] = size
        result[replicate, MISSED] = missed > best
    return result


@inline
def _x_log_x(x: float) -> float:
    return 0.0 if x == 0 else x * math.log(x)


@kernel
def bernoulli_maxima(counts: Floats, population: Floats, fraction: float) -> Floats:
    """Maximise the Bernoulli ratio; it is NaN if a circle has more cases than people."""
    inside = r_cumsum(population)
    whole, circles = inside[-1], _circles(inside, fraction)
    result = np.zeros((len(counts), 4))
    for replicate in range(len(counts)):
        cases = r_cumsum(counts[replicate])
        total = cases[-1]
        null = _x_log_x(total) + _x_log_x(whole - total) - _x_log_x(whole)
        best, size = 0.0, 1
        for circle in range(circles):
            within, people = cases[circle], inside[circle]
            if within * (whole - people) > people * (total - within):
                value = _x_log_x(within) + _x_log_x(people - within) - _x_log_x(people)
                value += _x_log_x(total - within)
                value += _x_log_x(whole - people - total + within)
                value = value - _x_log_x(whole - people) - null
                if value > best or math.isnan(value):
                    best, size = value, circle + 1
        result[replicate, LOG_RATIO] = best
        result[replicate, RATIO] = math.exp(best)
        result[replicate, SIZE] = size
    return result
