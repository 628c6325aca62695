"""Empirical Bayes estimates of relative risks (Clayton and Kaldor 1987)."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Array, Floats
from compat.core.extended import r_mean, r_sum, r_var
from compat.core.labels import check_labels
from compat.core.messages import InputWarning, Positions, counted, warn, warn_of_input
from compat.r.base.named import PlainList
from dcluster_py.sampling.gamma_prior import fit_gamma_prior
from dcluster_py.signatures import public

if TYPE_CHECKING:
    import pandas as pd


class SmoothedRates(PlainList):
    """The fitted prior, and in ``smthrr`` each region's estimate."""

    n: int
    nu: float
    alpha: float
    phi: float
    sigma2: float
    smthrr: Floats
    niter: int
    labels: Array | None = None
    _nan = "NA"

    def to_frame(self) -> "pd.DataFrame":
        """Return ``smthrr`` with one row for each region, under its label if it has one."""
        import pandas as pd

        return pd.DataFrame({"smthrr": self.smthrr}, self.labels)


@public
def empbaysmooth(
    Observed: ArrayLike, Expected: ArrayLike, maxiter: int = 20, tol: float = 1e-5
) -> SmoothedRates:
    """Smooth relative risks under a Poisson model with a gamma prior.

    Parameters
    ----------
    Observed, Expected : array_like
        Cases in each region. A region that expects none is left out and gets the risk 0.
    maxiter : int
        The most updates after the first estimate.
    tol : float
        Stop once the prior's mean and variance change by less than this share.

    Returns
    -------
    SmoothedRates
        ``n``; the prior's shape ``nu`` and rate ``alpha``; ``smthrr``, which is
        ``(Observed + nu) / (Expected + alpha)``; and ``niter``. If all regions have the same raw
        risk, the estimates are NaN.

    References
    ----------
    Clayton, D. and Kaldor, J. (1987). Empirical Bayes estimates of age-standardized relative risks
    for use in disease mapping. Biometrics, 43, 671-681.

    Examples
    --------
    >>> empbaysmooth([0, 3, 20, 5], [2.0, 6.0, 8.0, 12.0]).smthrr.round(2)
    array([0.27, 0.55, 2.35, 0.45])
    """
    observed, expected, limit, tol = _check(Observed, Expected, maxiter, tol)
    labels = check_labels({"Observed": Observed, "Expected": Expected})
    if len(idle := np.flatnonzero(expected == 0)):
        warn_of_input(
            f"Expected is 0 in {counted(len(idle), 'region')} (",
            Positions("row", idle),
            "). As in R, those take no part in the fit, and their smthrr is 0.",
        )
    prior = fit_gamma_prior(observed, expected, limit, tol)
    fields = {"nu": prior.nu, "alpha": prior.alpha, "smthrr": prior.risks}
    if not prior.iterations:
        warn("Observed / Expected is the same everywhere, so no prior is fitted.", InputWarning)
        return SmoothedRates({**fields, "niter": 0}, labels=labels)
    return SmoothedRates({"n": len(observed), **fields, "niter": prior.iterations}, labels=labels)


@public
def lognormalEB(
    Observed: ArrayLike, Expected: ArrayLike, maxiter: int = 20, tol: float = 1e-5
) -> SmoothedRates:
    """Smooth log relative risks under a normal prior, fitted by the EM algorithm.

    Parameters
    ----------
    Observed, Expected : array_like
        Cases in each region. ``Expected`` must be positive.
    maxiter : int
        The most updates after the first estimate.
    tol : float
        Stop once the prior's mean and variance change by less than this share.

    Returns
    -------
    SmoothedRates
        ``n``; the prior's mean ``phi`` and variance ``sigma2``; and ``smthrr``, which holds
        **logarithms** of relative risks, as in R.

    References
    ----------
    Clayton, D. and Kaldor, J. (1987). Empirical Bayes estimates of age-standardized relative risks
    for use in disease mapping. Biometrics, 43, 671-681.

    Examples
    --------
    >>> lognormalEB([0, 3, 20, 5], [2.0, 6.0, 8.0, 12.0]).smthrr.round(2)
    array([-0.88, -0.59,  0.83, -0.76])
    """
    observed, expected, limit, tol = _check(Observed, Expected, maxiter, tol)
    labels = check_labels({"Observed": Observed, "Expected": Expected})
    checks.refuse_rows(
        "Expected", expected == 0, "zero value", "Drop those regions, or merge them with others."
    )
    counts = observed + 0.5
    logs = raw = np.array([math.log(ratio) for ratio in (counts / expected).tolist()])
    mean, variance = r_mean(raw), r_var(raw)
    iterations, moving = 0, True
    while moving and iterations <= limit:
        before = mean, variance
        mean = r_mean(logs)
        within = variance * r_sum(1 / (1 + variance * counts))
        variance = (within + r_sum((logs - mean) ** 2)) / len(raw)
        logs = (mean + counts * variance * raw - variance / 2) / (1 + counts * variance)
        iterations += 1
        moving = any(
            abs(old - new) > tol * abs(old + new)
            for new, old in zip((mean, variance), before, strict=True)
        )
    return SmoothedRates(
        {"n": len(raw), "phi": mean, "sigma2": variance, "smthrr": logs}, labels=labels
    )


def _check(
    Observed: Any, Expected: Any, maxiter: Any, tol: Any
) -> tuple[Floats, Floats, float, float]:
    observed = checks.vector("Observed", Observed)
    expected = checks.vector("Expected", Expected, len(observed))
    if len(observed) < 2:
        raise ValueError(f"Observed has {counted(len(observed), 'value')}; smoothing needs 2.")
    return observed, expected, checks.number("maxiter", maxiter, 0), checks.number("tol", tol, 0)
