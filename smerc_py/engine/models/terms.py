"""The term of a likelihood ratio that most models share, and bounds on that term.

A count ``c`` with expectation ``e`` adds ``c log(c / e)``. Over counts whose total is fixed, that
equals the sum of ``c log(c / e) - c + e``, which is at most ``(c - e)^2 / (e + min(c, e))``.
"""

import math
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats

NOISE = 1e-13
"""A part of a whole that is smaller than this share is only rounding error."""

_TINY = 1e-300
_GUARD_DEVIATIONS = 10


class Bound(NamedTuple):
    """One varying sum's term of a bound on the statistic: a weight times ``(sum - centre)^2``.

    The weight is ``above`` for a sum above the centre, and otherwise ``below``.
    """

    centre: Floats | float
    above: Floats | float
    below: Floats | float


def divergence(count: Floats, expected: Floats) -> Floats:
    """Return ``count * log(count / expected)``, which is 0 for a count of 0."""
    return np.asarray(count * np.log(np.fmax(count / expected, _TINY)))


def split_divergence(count: Floats, expected: Floats, total: Floats | float) -> Floats:
    """Return the terms of the counts inside and outside a cylinder."""
    return divergence(count, expected) + divergence(total - count, total - expected)


def is_proper(part: Floats, whole: Floats | float) -> Bools:
    """Say which cylinders hold some of ``whole``, but not all of it. No others can score."""
    return np.asarray((part > NOISE * whole) & (part < (1 - 100 * NOISE) * whole))


def by_direction(
    statistic: Floats, cases: Floats, expected: Floats, total: Floats | float
) -> tuple[Floats, Floats]:
    """Split a statistic into its high and its low side."""
    scores = is_proper(expected, total) & (statistic > 0)
    return np.where(scores & (cases > expected), statistic, 0.0), np.where(
        scores & (cases < expected), statistic, 0.0
    )


def excess_weight(expected: Floats, min_cases: float = 1) -> Floats:
    """Return the weight that bounds the term of a whole count above its expectation."""
    # The term over the squared excess falls as the count rises, so the least count decides.
    least = max(math.ceil(min_cases), 1)
    gap, weight = least - expected, 0.5 / expected
    if (rare := gap > 0.5).any():
        weight[rare] = (least * np.log(least / expected[rare]) - gap[rare]) / gap[rare] ** 2
    return weight


def deficit_weight(expected: Floats, cap: float) -> Floats:
    """Return the weight that bounds the term of a count below its expectation, up to ``cap``."""
    return np.asarray(1 / (2 * expected - np.minimum(expected, np.sqrt(2 * cap * expected))))


def split_weights(
    expected: Floats, total: Floats | float, cap: float, min_cases: float = 1
) -> tuple[Floats, Floats]:
    """Return the weights that bound ``split_divergence``, for an excess and for a deficit."""
    rest, proper = total - expected, is_proper(expected, total)
    above = excess_weight(expected, min_cases) + deficit_weight(rest, cap)
    below = deficit_weight(expected, cap) + 0.5 / rest
    return np.where(proper, above, 0.0), np.where(proper, below, 0.0)


def guard(
    count: Floats, observations: float, total: float, deviation: float, cap: float
) -> tuple[Bound, Floats, Floats]:
    """Bound a varying sum that a statistic divides by, such as a sum of weights.

    The sum takes ``count`` of ``observations`` positive values, which have this ``total`` and
    standard ``deviation``. Return a term that exceeds ``cap`` when the sum is unusual, and the
    least and the most that the sum can otherwise be.
    """
    mean = count * (total / observations)
    spread = deviation * np.sqrt(count * (1 - count / observations))
    reach = np.minimum(_GUARD_DEVIATIONS * spread + 1e-6 * mean, np.minimum(mean, total - mean) / 2)
    weight = np.where(is_proper(count, observations), cap / reach**2, 0.0)
    return Bound(mean, weight, weight), mean - reach, mean + reach


def relative_risk(cases: Floats, expected: Floats | float, total: Floats | float) -> Floats:
    """Return cases over expected cases, inside the cylinder against outside it."""
    return np.asarray(cases / expected / ((total - cases) / (total - expected)))
