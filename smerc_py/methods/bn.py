"""Besag and Newell's test: windows with a fixed number of cases."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Ints, Numbers
from compat.core.extended import r_cumsum
from compat.core.labels import check_labels
from compat.core.workers import Cluster
from compat.defects.windows import WINDOW_FALLS_SHORT
from compat.r.stats.poisson import upper_tails
from smerc_py import inputs
from smerc_py.geometry.neighbours import distance_matrix, nearest_first
from smerc_py.help import shared_help
from smerc_py.inputs import Study
from smerc_py.results.building import Found, describe, radii
from smerc_py.results.cluster import SmercCluster
from smerc_py.results.pruning import ranked
from smerc_py.windows import (
    Windows,
    amount_within,
    cut_to_centres,
    falling_short,
)
from smerc_py.zonelist import ZoneList


@shared_help
def bn_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    cstar: float,
    ex: Numbers | None = None,
    alpha: float = 0.1,
    longlat: bool = False,
    modified: bool = False,
    *,
    cl: Cluster = None,
) -> SmercCluster:
    """Find circles that gather ``cstar`` cases from too few people (Besag and Newell 1991).

    Parameters
    ----------
    cstar : float
        The cases that each window must hold, from 1 to their total.
    modified : bool
        Whether a p-value is the Poisson chance of the window's own cases, not of ``cstar``.

    Returns
    -------
    SmercCluster
        The significant windows that overlap none with a smaller p-value. A ``test_statistic`` is
        the number of regions in the window.

    Notes
    -----
    Each region's window is the fewest nearest regions that hold ``cstar`` cases. Under the null
    hypothesis its count is Poisson, and its mean is the window's sum of ``ex``, which is not
    rescaled. The p-value is the chance of ``cstar`` cases or more. Nothing is simulated, and the
    p-values are not corrected for the number of windows.

    References
    ----------
    Besag, J. and Newell, J. (1991). The detection of clusters in rare diseases. Journal of the
    Royal Statistical Society A, 154, 143-155.

    Examples
    --------
    >>> line = [[x, 0] for x in range(6)]
    >>> out = bn_test(line, [1, 0, 5, 4, 0, 1], [100] * 6, cstar=4, alpha=0.2)
    >>> [(c.locids.tolist(), round(c.pvalue, 3)) for c in out.clusters]
    [([2], 0.114), ([3], 0.114)]
    """
    study = Study.check(coords, cases, pop, ex, longlat)
    amount = amount_within("cstar", cstar, study.total_cases, "cases")
    alpha, modified = inputs.level(alpha), checks.flag("modified", modified)
    windows = Windows(study, study.cases, amount)
    lengths, inside, expected = windows.measure(
        lambda part: [part.lengths, part.sums(study.cases), part.sums(study.expected)], cl
    )
    reached = inside if modified else np.full(study.size, amount)
    pvalues = upper_tails(reached - 1, expected)
    kept, zones = windows.apart(ranked(lengths, pvalues, alpha, "pvalue"), lengths)
    found = Found(zones, lengths[kept], pvalues[kept])
    settings = {"cstar": cstar, "modified": modified}
    radius = radii(study, found.zones)
    return describe(study, found, "Besag-Newell", settings, alpha, radius=radius, loglikrat=np.nan)


def bn_zones(d: Any, cases: Numbers, cstar: float) -> list[Ints]:
    """Return, for each centre, the fewest nearest regions that hold ``cstar`` cases.

    Parameters
    ----------
    d : array_like
        Distances, with a row for each region and a column for each centre.
    cases : array_like
        The cases, or any other amount, in each region.
    cstar : float
        How much each window must hold.

    Returns
    -------
    list of ndarray of int
        Each centre's window, nearest region first, counted from 0.

    Examples
    --------
    >>> d = [[0, 1, 3], [1, 0, 2], [3, 2, 0]]
    >>> [window.tolist() for window in bn_zones(d, [1, 2, 5], 3)]
    [[0, 1], [1, 0], [2]]
    """
    check_labels({"d": d, "cases": cases})
    d = distance_matrix(d, square=False)
    cases, amount = checks.vector("cases", cases, len(d)), checks.number("cstar", cstar)
    orders = map(nearest_first, d.T)
    windows = ZoneList.of([o[: r_cumsum(cases[o]).searchsorted(amount) + 1].copy() for o in orders])
    short = falling_short(windows, cases, amount)
    in_r = WINDOW_FALLS_SHORT.applies(len(short) > 0)
    return (cut_to_centres(windows, short) if in_r else windows).to_list()


casewin = bn_zones
