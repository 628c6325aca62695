"""smerc's public neighbour lists."""

import math
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, Ints, Numbers
from compat.core.extended import r_cumsum, r_sum
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from smerc_py import inputs
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import Nearest
from smerc_py.help import shared_help

_BYTES_PER_NEIGHBOUR = 16


def distance_matrix(d: Any, *, square: bool = True) -> Floats:
    """Check a matrix of distances that the caller made."""
    if not (type(d) is np.ndarray and d.dtype == np.float64):  # A copy could fill the memory.
        d = checks.floats("d", d)
    if d.ndim != 2 or not d.size or (square and d.shape[0] != d.shape[1]):
        kind = "square matrix" if square else "matrix"
        raise ValueError(f"d must be a {kind} of distances, but its shape is {d.shape}.")
    checks.refuse_rows("d", np.isnan(d), "missing value", "Fill them in.")
    return d


def nearest_first(distances: Floats) -> Ints:
    """Return R's ``order``, which is stable: tied distances go by index."""
    return np.argsort(distances, kind="stable")


def knn(coords: Coords, longlat: bool = False, k: int = 1, d: Any = None) -> list[Ints]:
    """Return each region's ``k`` nearest regions, nearest first, itself among them.

    Parameters
    ----------
    coords : array_like
        The centroids, one to a row.
    longlat : bool
        Whether they are longitude and latitude in degrees.
    k : int
        The length of each list.
    d : array_like, optional
        Distances to use in place of those between ``coords``.

    Returns
    -------
    list of ndarray of int
        For each centre, the positions of its neighbours, from 0.

    Examples
    --------
    >>> [row.tolist() for row in knn([[0, 0], [1, 0], [3, 0]], k=2)]
    [[0, 1], [1, 0], [2, 1]]
    """
    longlat = checks.flag("longlat", longlat)
    check_labels({"coords": coords, "d": d})
    coords = inputs.points(coords, longlat) if d is None else inputs.centroids(coords)
    k = math.floor(checks.number("k", k, 1, len(coords)))
    require_memory(_BYTES_PER_NEIGHBOUR * k * len(coords), f"Lists of {k:,} regions", "Lower k.")
    if d is None:
        return Nearest.by_count(circular(coords, longlat), k).all().to_list()
    d = distance_matrix(d)
    if len(d) != len(coords):
        raise ValueError(f"d has {len(d):,} rows, but coords has {len(coords):,}.")
    return [nearest_first(row)[:k].copy() for row in d]


def nnpop(d: Any, pop: Numbers, ubpop: float) -> list[Ints]:
    """Return each region's nearest regions, up to a share of the population.

    Parameters
    ----------
    d : array_like
        Distances, with a row for each centre and a column for each region.
    pop : array_like
        The population of each region.
    ubpop : float
        The largest share of the population that one list may hold.

    Returns
    -------
    list of ndarray of int
        For each centre, the positions of its neighbours, from 0.
    """
    check_labels({"pop": pop, "d": d if np.shape(d)[:1] == np.shape(pop) else None})
    d = distance_matrix(d, square=False)
    require_memory(8 * d.size * inputs.share("ubpop", ubpop), "The lists", "Lower ubpop.")
    pop = inputs.counts("pop", pop, d.shape[1])
    bound = r_sum(pop) * inputs.share("ubpop", ubpop)
    return [order[r_cumsum(pop[order]) <= bound] for order in map(nearest_first, d)]


scan_nn = nnpop


@shared_help
def nndist(d: Any, ubd: float) -> list[Ints]:
    """Return, in index order, the regions within ``ubd`` times the largest distance in ``d``.

    Parameters
    ----------
    d : array_like of shape (n, n)
        The distances between the regions.

    Returns
    -------
    list of ndarray of int
        For each centre, the positions of its neighbours, from 0.
    """
    d = distance_matrix(d)
    radius = checks.number("ubd", ubd, 0, above=True) * d.max()
    return [np.flatnonzero(row <= radius) for row in d]
