"""The mid-p screen of the restricted flexible scan: which regions may be part of a zone."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints, Numbers
from compat.core.jit import kernel
from compat.core.labels import check_labels
from compat.core.messages import Message, Positions, option, warn
from compat.r.stats.poisson import point_probability, upper_tail
from smerc_py import inputs


def rflex_midp(
    cases: Numbers, ex: Numbers, type: inputs.Model = "poisson", pop: Numbers | None = None
) -> Floats | float:
    """Return each region's mid-p value: the chance of more cases, plus half that of as many.

    Parameters
    ----------
    cases, ex : array_like
        The observed and the expected cases in each region. No count equals a fraction, so for
        fractional cases only the first term is left.
    type : {"poisson", "binomial"}
        The distribution of a region's count.
    pop : array_like, optional
        The binomial's trials. Where it is 0, a fraction or below ``ex``, the value is NaN.

    Returns
    -------
    ndarray or float
        A mid-p value for each count.

    Examples
    --------
    >>> rflex_midp([0, 5], [2, 2]).round(4).tolist()
    [0.9323, 0.0346]
    """
    check_labels({"cases": cases, "ex": ex, "pop": pop})
    return inputs.shaped_as(cases, mid_p_of(cases, ex, type, pop, None))


def mid_p_of(cases: Any, ex: Any, model: Any, pop: Any, size: int | None) -> Floats:
    """Check the arguments of ``rflex.midp`` for a map of ``size`` regions, and compute it."""
    cases = checks.vector("cases", cases, size)
    expected = checks.vector("ex", ex, len(cases))
    pop = None if pop is None else checks.vector("pop", pop, len(cases))
    if checks.choice("type", model, inputs.MODELS) == "poisson":
        return mid_p(cases, expected, None)
    if pop is None:
        raise ValueError(
            Message(
                "pop is missing. With ", option(type="binomial"), ", give each region's population."
            )
        )
    if len(bad := np.flatnonzero(_fractional(pop) | (expected > pop))):
        warn(
            Message(
                "pop is a fraction or below ex (",
                Positions("row", bad),
                "). The mid-p value is NaN there.",
            )
        )
    return mid_p(cases, expected, pop)


def mid_p(cases: Floats, expected: Floats, trials: Floats | None) -> Floats:
    """Return Poisson mid-p values or, given ``trials``, binomial ones."""
    fractional = _fractional(cases)
    if fractional.any():
        warn(
            Message(
                "cases has fractions (",
                Positions("row", np.flatnonzero(fractional)),
                "). Their mid-p value is the chance of more cases alone. Round them to avoid this.",
            )
        )
    if trials is None:
        return _poisson_mid_p(cases, expected, fractional)
    above = _binomial_tail(np.floor(cases + 1e-7), expected, trials)
    from_count = _binomial_tail(np.rint(cases) - 1, expected, trials)
    return np.where(fractional, above, (above + from_count) / 2)


def least_passing(expected: Floats, trials: Floats | None, alpha1: float, most: int) -> Ints:
    """Return the least count that passes the screen in each region, or else ``most + 1``."""
    low, high = np.zeros(len(expected), np.int64), np.full(len(expected), most + 1)
    while (low < high).any():
        middle = (low + high) // 2
        passes = (mid_p(middle.astype(np.float64), expected, trials) < alpha1) | (low == high)
        low, high = np.where(passes, low, middle + 1), np.where(passes, middle, high)
    return high


def _fractional(values: Floats) -> Bools:
    """R takes a number within 1e-7 of a whole one for whole."""
    return np.abs(values - np.rint(values)) > 1e-7 * np.maximum(1, values)


@kernel
def _poisson_mid_p(cases: Floats, expected: Floats, fractional: Bools) -> Floats:
    result = np.empty(len(cases))
    for i in range(len(cases)):
        equal = 0.0 if fractional[i] else point_probability(np.rint(cases[i]), expected[i])
        result[i] = upper_tail(cases[i], expected[i]) + equal / 2
    return result


def _binomial_tail(counts: Floats, expected: Floats, trials: Floats) -> Floats:
    from scipy.special import betainc

    with np.errstate(divide="ignore", invalid="ignore"):
        chance = expected / trials
    whole = np.rint(trials)
    tail = betainc(np.maximum(counts + 1, 1), np.maximum(whole - counts, 1), chance)
    tail = np.select([counts < 0, counts >= whole], [1.0, 0.0], tail)
    return np.where(_fractional(trials) | ~(chance <= 1), np.nan, tail)
