"""Turn the replicates' largest statistics into p-values."""

import math
from typing import NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Bools, Floats, Ints, Numbers
from compat.core.messages import warn
from smerc_py.engine.gumbel import gumbel_pvalues
from smerc_py.engine.rules import Rules
from smerc_py.inputs import shaped_as

_REPLICATES_PER_REPLICATE_TO_STOP = 20
_SMALLEST_TRUSTED_RANK = 10
_FEWEST_REPLICATES_FOR_AUTO = 99


class Maxima(NamedTuple):
    """Each replicate's largest statistic, and whether R's arithmetic meets a NaN in it."""

    values: Floats
    undefined: Bools

    @classmethod
    def of(cls, values: Floats) -> "Maxima":
        """Return maxima that no NaN bears on."""
        return cls(values, np.zeros(len(values), bool))

    def part(self, first: int, count: int) -> "Maxima":
        """Return a view of some replicates."""
        return Maxima(self.values[first : first + count], self.undefined[first : first + count])


class PValueCutoff(NamedTuple):
    """The p-values that a test will report: that of the statistic ``top``, and any up to ``alpha``.

    A replicate whose largest statistic is too small to change those need not be scored exactly.
    A sequential test needs no more replicates once ``stop_after`` of them reach ``top``.
    """

    top: float
    alpha: float
    stop_after: int = 0

    @classmethod
    def of(cls, top: float, rules: Rules, nsim: int) -> "PValueCutoff":
        """Return the cutoff that ``rules`` call for."""
        stop_after = rules.stop_after
        if rules.pvalue == "auto" and nsim >= _FEWEST_REPLICATES_FOR_AUTO:
            stop_after = (nsim + 1) // _REPLICATES_PER_REPLICATE_TO_STOP
        return cls(top, rules.exact_up_to, stop_after)

    def floor(self, maxima: Floats) -> float:
        """Return the statistic below which no maximum matters, given lower bounds on them all."""
        # A statistic that `rank` replicates reach has p > alpha.
        rank = math.floor(self.alpha * (len(maxima) + 1)) + 1
        if rank > len(maxima):
            return -math.inf
        floor = min(self.top, float(np.partition(maxima, -rank)[-rank]))
        return floor if floor > 0 else -math.inf

    def stops_at(self, maxima: Floats) -> int:
        """Return after how many of these replicates a sequential test stops, or 0 if it goes on."""
        if not self.stop_after:
            return 0
        reaching = np.flatnonzero(maxima >= self.top)
        return int(reaching[self.stop_after - 1]) + 1 if len(reaching) >= self.stop_after else 0


class NullDistribution:
    """The replicates that count, and the p-value that they give any statistic.

    A replicate within ``tie`` of a statistic counts against that statistic. ``fits_gumbel`` says
    that ``pvalue="auto"`` may replace the smallest ranks by Gumbel p-values.
    """

    def __init__(
        self, maxima: Floats, cutoff: PValueCutoff, tie: float, rules: Rules, fits_gumbel: bool
    ) -> None:
        self._stopped_at = cutoff.stops_at(maxima)
        self.maxima = maxima[: self._stopped_at or None]
        self._to_beat = np.sort(self.maxima) + tie
        self._gumbel_below = 0.0
        if rules.pvalue == "gumbel" and len(maxima):
            self._gumbel_below = math.inf
        elif rules.pvalue == "auto" and fits_gumbel and cutoff.stop_after and not self._stopped_at:
            self._gumbel_below = _SMALLEST_TRUSTED_RANK / (len(maxima) + 1)

    def ranks(self, statistics: Floats) -> Floats:
        """Return Monte Carlo p-values, or those of Besag and Clifford (1991) after a stop."""
        count = len(self._to_beat)
        reaching = count - np.searchsorted(self._to_beat, statistics, side="left")
        return reaching / count if self._stopped_at else (reaching + 1) / (count + 1)

    def pvalues(self, statistics: Floats, *, quiet: bool = True) -> tuple[Floats, Array]:
        """Return the p-values to report, and the name of each one's method."""
        values = self.ranks(statistics)
        methods = np.full(len(values), "sequential" if self._stopped_at else "rank", object)
        if len(rows := np.flatnonzero(values < self._gumbel_below)):
            fitted = gumbel_pvalues(statistics[rows], self.maxima, ddof=0, quiet=quiet)
            trusted = ~np.isnan(fitted)
            values[rows[trusted]], methods[rows[trusted]] = fitted[trusted], "gumbel"
        return values, methods

    def least_with_pvalue(self, alpha: float) -> float:
        """Return a value that a statistic with a p-value below 1, and up to ``alpha``, exceeds."""
        reaching = (
            len(self._to_beat) if self._gumbel_below else int(alpha * (len(self._to_beat) + 1)) + 1
        )
        return float(self._to_beat[-min(reaching, len(self._to_beat))])

    def is_significant(self, statistic: float, alpha: float) -> bool:
        """Say whether a statistic's p-value is at most ``alpha``."""
        return bool(self.pvalues(np.array([statistic]))[0][0] <= alpha)


def pvalues(observed: Floats, simulated: Floats) -> Floats:
    """Return Monte Carlo p-values, counting ties as smerc does. With no replicates they are 1."""
    below = np.searchsorted(np.sort(simulated), observed, side="left")
    return (len(simulated) - below + 1) / (len(simulated) + 1)


def significant(pvalues: Floats, alpha: float, *, quiet: bool = False) -> Ints:
    """Return the significant zones or, with R's warning, the first with the least p-value."""
    if not len(pvalues):
        raise ValueError("There is no candidate zone. Raise the bound on the size of zones.")
    if pvalues.min() <= alpha:
        return np.flatnonzero(pvalues <= alpha)
    if not quiet:
        warn("No significant clusters. Returning the most likely cluster.")
    return np.array([pvalues.argmin()])


def mc_pvalue(tobs: Numbers, tsim: Numbers | None) -> Floats | float:
    """Return, for each observed statistic, the share of all data sets that reach it.

    Parameters
    ----------
    tobs, tsim : array_like
        The observed and the simulated statistics. As in R, a NaN makes the p-values it enters NaN.

    Returns
    -------
    float or ndarray
        A p-value for each of ``tobs``. The observed data count as one data set.

    Examples
    --------
    >>> mc_pvalue([2, 9], [1, 2, 3]).tolist()
    [0.75, 0.25]
    """
    observed = checks.floats("tobs", tobs).ravel()
    simulated = checks.floats("tsim", () if tsim is None else tsim).ravel()
    unknown = np.isnan(observed) | np.isnan(simulated).any()
    return shaped_as(tobs, np.where(unknown, np.nan, pvalues(observed, simulated)))
