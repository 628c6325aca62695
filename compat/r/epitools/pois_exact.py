"""Exact confidence limits of Poisson rates."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.labels import check_labels
from compat.core.messages import warn
from compat.defects.companions import ROUGH_LIMITS
from compat.r.stats.glm.families import fractional
from compat.r.stats.uniroot import uniroot

if TYPE_CHECKING:
    import pandas as pd


def pois_exact(x: Any, pt: Any = 1, conf_level: Any = 0.95) -> "pd.DataFrame":
    """Return rates with exact confidence limits. With expected counts as ``pt``, these are SMRs.

    Parameters
    ----------
    x : array_like
        The counts.
    pt : float or array_like
        The person-time at risk, or the expected counts.
    conf_level : float or array_like
        Each limit leaves out half of the rest.

    Returns
    -------
    DataFrame
        The columns are ``x``, ``pt``, ``rate``, ``lower``, ``upper`` and ``conf.level``. The rows
        have the index of a Series that was given. Shorter arguments recycle.

    Examples
    --------
    >>> pois_exact([0, 10], pt=[2.5, 4.0]).upper.round(3).tolist()
    [1.476, 4.598]
    """
    import pandas as pd

    given = {"x": x, "pt": pt, "conf_level": conf_level}
    check_labels(given)
    vectors = [checks.vector(name, values) for name, values in given.items()]
    advice = "Give a level between 0 and 1, such as 0.95."
    checks.refuse_rows(
        "conf_level", (vectors[2] == 0) | (vectors[2] >= 1), "unusable value", advice
    )
    rows = max(map(len, vectors)) if all(map(len, vectors)) else 0
    if rows and any(rows % len(each) for each in vectors):
        warn("x, pt and conf_level have lengths that do not fit. The shorter ones recycle.")
    counts, time, level = (np.resize(each, rows) for each in vectors)
    tails, limits = (1 - level) / 2, exact_limits(counts, level)
    if fractional(counts).any():
        warn("x has counts that are not whole, which have no Poisson probability. Round them.")
    if rows and not ROUGH_LIMITS.fixed:
        pairs = list(zip(counts.tolist(), tails.tolist(), strict=True))
        found = {pair: _searched_limits(*pair) for pair in set(pairs)}
        rough = np.array([found[pair] for pair in pairs])
        ROUGH_LIMITS.applies(bool((abs(rough - limits) > 0.005 * limits).any()))
        limits = np.where(np.isnan(rough), limits, rough)
    with np.errstate(all="ignore"):
        lower, upper = np.where(counts > 0, limits[:, 0] / time, 0), limits[:, 1] / time
        columns = {"x": counts, "pt": time, "rate": counts / time, "lower": lower, "upper": upper}
    indexes = (v.index for v in given.values() if isinstance(v, pd.Series) and len(v) == rows)
    return pd.DataFrame(columns | {"conf.level": level}, index=next(indexes, None))


def exact_limits(counts: Floats, level: Floats | float) -> Floats:
    """Return a row with the lower and the upper limit of each Poisson mean."""
    from scipy.special import gammainccinv, gammaincinv

    tails = (1 - level) / 2
    lower = np.where(counts > 0, gammaincinv(counts, tails), 0)
    return np.column_stack([lower, gammainccinv(counts + 1, tails)])


def _searched_limits(count: float, tail: float) -> tuple[float, float]:
    """Return the limits at which R's search stops; NaN for one beyond the range that it tries."""
    from scipy.special import pdtr, pdtrc

    whole, end = math.floor(count + 1e-7), 5 * count + 4
    upper = uniroot(lambda mean: pdtr(whole, mean) - tail, 0, end)
    # The chance of a count that is not whole is 0 in R, so the tail starts at the next one.
    below = whole if count - whole > 1e-7 * max(1, count) else whole - 1
    return uniroot(lambda mean: pdtrc(below, mean) - tail, 0, end) if below >= 0 else 0.0, upper
