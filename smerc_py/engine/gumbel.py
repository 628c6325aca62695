"""P-values beyond the replicates, from a Gumbel distribution, and checks that it fits."""

import math
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats
from compat.core.messages import option, warn_of_input

_LARGEST_BULK = 0.75
"""The share of replicates that may be equal, or lie below the mean. From 0.8 on, p is too small."""
_TAIL = 0.05
_TOLERATED_EXCESS = 2
"""How many times too small a p-value in the tail may be."""
_EVIDENCE = 1e-4
"""The chance below which a count of replicates in the tail shows that the fit is wrong."""
_NO_FIT = "The replicates' statistics fit no Gumbel distribution"


class GumbelFit(NamedTuple):
    """A distribution of the largest statistic. ``doubt`` says why it does not hold, or is empty."""

    mean: float
    scale: float
    doubt: str = ""

    def tail(self, statistics: Floats) -> Floats:
        """Return the chance of reaching each statistic, whether or not the fit holds."""
        with np.errstate(over="ignore"):
            reduced = (self.mean - statistics) / self.scale - np.euler_gamma
            return np.asarray(-np.expm1(-np.exp(reduced)))


def gumbel_pvalues(
    observed: Floats, maxima: Floats, *, ddof: int = 1, quiet: bool = False
) -> Floats:
    """Return p-values from the Gumbel distribution with the mean and variance of ``maxima``.

    ``maxima`` holds the largest statistic of every replicate. Their variance divides by their
    number less ``ddof``, which is 0 in SaTScan. Where the distribution does not fit, the p-values
    are NaN, and a warning says why unless ``quiet``.
    """
    fit = fit_gumbel(maxima, ddof)
    if not fit.doubt:
        return fit.tail(observed)
    if len(observed) and not quiet:
        warn_of_input(
            f"{fit.doubt} The Gumbel p-value is NaN. Use the Monte Carlo p-value, which holds; "
            "for a smaller one, raise ",
            option("nsim"),
            ".",
        )
    return np.full(len(observed), np.nan)


def fit_gumbel(maxima: Floats, ddof: int = 1) -> GumbelFit:
    """Fit the distribution by its moments, and check it against the replicates.

    The checks look for a fit whose p-values are too small. One that errs on the safe side passes.
    """
    if len(maxima) < 2 or not np.isfinite(maxima).all() or not np.ptp(maxima):
        doubt = f"{_NO_FIT}: they are too few, or all equal, as when a disease is rare."
        return GumbelFit(math.nan, math.nan, doubt)
    fit = GumbelFit(maxima.mean(), maxima.std(ddof=ddof) * math.sqrt(6) / math.pi)
    return fit._replace(doubt=_check_bulk(maxima) or _check_tail(maxima, fit))


def _check_bulk(maxima: Floats) -> str:
    """Find the misfit of a rare disease: most replicates score about 0, and a few score high."""
    equal = np.unique(maxima.round(9), return_counts=True)[1].max() / len(maxima)
    below = np.mean(maxima < maxima.mean())
    if equal > _LARGEST_BULK:
        fact = f"{math.floor(100 * equal)}% of them are equal"
    elif below > _LARGEST_BULK:
        fact = f"{math.floor(100 * below)}% of them lie below their mean, where 57% should"
    else:
        return ""
    return f"{_NO_FIT}: {fact}. This happens when the windows expect very few cases."


def _check_tail(maxima: Floats, fit: GumbelFit) -> str:
    """Find any other misfit that shows: more replicates reach a statistic than the fit allows."""
    from scipy.special import gammainc

    chances = np.sort(fit.tail(maxima))
    allowed = len(maxima) * chances[chances <= _TAIL]
    reached = np.arange(1, len(allowed) + 1)
    # The chance that a Poisson count is at least k is the incomplete gamma function at k.
    evidence = gammainc(reached, _TOLERATED_EXCESS * allowed)
    if not len(evidence) or evidence.min() >= _EVIDENCE:
        return ""
    worst = evidence.argmin()
    return (
        f"{_NO_FIT}: {reached[worst]:,} of {len(maxima):,} reach a value that only "
        f"{allowed[worst]:.2g} should reach, so its p-values would be too small."
    )
