"""The spatial lag, Moran's I and Geary's C, for one map or for a block of replicates.

Every sum runs in R's order and precision, so replicates tie with the observed value exactly when
they do in R. Inside, a block is ``[region, replicate]``, so one instruction serves many replicates.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.extended import r_col_means, r_col_sums, r_sum
from compat.core.jit import kernel
from compat.core.labels import check_labels
from compat.core.messages import Message, Positions, warn
from compat.r.spdep.help import shared_help
from compat.r.spdep.listw import Listw, checked_listw

_CELLS_IN_CACHE = 2**15
_FEWEST_LANES = 16


@kernel
def _weighted_sums(starts: Ints, links: Ints, weights: Floats, x: Floats, gaps: bool) -> Floats:
    """Sum over each region's neighbours: their values, or with ``gaps`` the squared differences."""
    sums = np.zeros(x.shape)
    for region in range(len(x)):
        for link in range(starts[region], starts[region + 1]):
            other, weight = np.uint64(links[link]), weights[link]
            if gaps:
                for lane in range(x.shape[1]):
                    gap = x[region, lane] - x[other, lane]
                    sums[region, lane] += weight * (gap * gap)
            else:
                for lane in range(x.shape[1]):
                    sums[region, lane] += weight * x[other, lane]
    return sums


def _over_neighbours(listw: Listw, columns: Floats, gaps: bool = False) -> Floats:
    nb = listw.neighbours
    return _weighted_sums(nb.starts, nb.flat, listw.weights.flat, columns, gaps)


def block_rows(regions: int) -> int:
    """Return how many replicates are best worked on at once."""
    return _FEWEST_LANES * max(1, _CELLS_IN_CACHE // (_FEWEST_LANES * regions))


def _in_columns(rows: Array) -> Iterator[Floats]:
    step = block_rows(rows.shape[1])
    for start in range(0, max(len(rows), 1), step):
        yield np.array(rows[start : start + step].T, np.float64, order="C")


def lag_vector(x: Floats, listw: Listw) -> Floats:
    """Return the lag of one map, unchecked. ``bincount`` adds in R's order, and needs no kernel."""
    nb = listw.neighbours
    return np.bincount(nb.rows, listw.weights.flat * x[nb.flat], len(nb)).astype(np.float64)


def warn_of_missing_lags(lags: Floats) -> None:
    """Give R's warning if a missing value has spoilt some lags."""
    if (rows := np.flatnonzero(np.isnan(lags).reshape(len(lags), -1).any(axis=1))).size:
        warn(Message("NAs in lagged values (", Positions("row", rows), ")."))


def lag_rows(rows: Array, listw: Listw) -> Floats:
    """Return the lag of each row of ``[replicate, region]``, unchecked. An island's lag is 0."""
    return np.concatenate([_over_neighbours(listw, x).T for x in _in_columns(rows)])


def moran_columns(x: Floats, listw: Listw, n: float, S0: float, centre: bool = True) -> Floats:
    """Return Moran's I of each column. Without ``centre``, its numerator keeps the mean."""
    deviations = x - r_col_means(x, True)
    values = deviations if centre else x
    products = _over_neighbours(listw, values)
    products *= values
    deviations *= deviations
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.float64(n) / S0 * (r_col_sums(products) / r_col_sums(deviations))


def moran_rows(rows: Array, listw: Listw, n: float, S0: float, centre: bool = True) -> Floats:
    """Return Moran's I of each row of ``[replicate, region]``, unchecked."""
    return np.concatenate([moran_columns(x, listw, n, S0, centre) for x in _in_columns(rows)])


def geary_rows(rows: Array, listw: Listw, n1: float, S0: float, scale: bool = True) -> Floats:
    """Return Geary's C of each row of ``[replicate, region]``, unchecked."""
    ratios = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for x in _in_columns(rows):
            z = x - r_col_means(x, False)
            if scale:
                x = z = z / np.sqrt(r_col_sums(z * z) / max(1, len(z) - 1))
            ratios.append(r_col_sums(_over_neighbours(listw, x, gaps=True)) / r_col_sums(z * z))
        return np.float64(n1) / (2 * S0) * np.concatenate(ratios)


def kurtosis(deviations: Floats, n: float) -> float:
    """Return the sample kurtosis of ``n`` values, from their deviations from the mean."""
    total = r_sum(deviations * deviations)
    return n * r_sum(deviations**4) / (total * total) if total else np.nan


@shared_help
def lag_listw(x: Listw, var: Any, zero_policy: bool | None = None, NAOK: bool = False) -> Floats:
    """Return, for each region, the weighted sum of a variable over its neighbours.

    Parameters
    ----------
    x : Listw or libpysal weights
        The spatial weights.
    var : array_like
        A value for each region, or a matrix with a row for each.
    NAOK : bool
        Whether values may be missing. Their neighbours' lags are then missing too.

    Returns
    -------
    ndarray
        The lags, in the shape of ``var``. That of an island is 0.

    Examples
    --------
    >>> from compat import nb2listw
    >>> lag_listw(nb2listw([[1], [0, 2], [1]]), [1, 5, 3])
    array([5., 2., 5.])
    """
    values = np.atleast_1d(checks.floats("var", var))
    if values.ndim > 2:
        raise ValueError(f"var must be a vector or a matrix, but its shape is {values.shape}.")
    listw = checked_listw(x, len(values), zero_policy, name="x")
    if checks.flag("NAOK", NAOK):
        values[np.isinf(values)] = np.nan
    else:
        checks.require_finite("var", values)
    check_labels({"x": listw, "var": var})
    lags = np.apply_along_axis(lag_vector, 0, values, listw)
    warn_of_missing_lags(lags)
    return np.ascontiguousarray(lags)
