"""Four scans that grow a zone from every region. They differ in what may join, and until when."""

from typing import Any

from compat.core.arrays import Floats
from compat.core.rlist import RList
from compat.core.workers import Cluster
from smerc_py.adaptive.growth import MAX_ZONES
from smerc_py.adaptive.spanning import DC, DMST, EDMST, MLINK, tree_sim, tree_test, tree_zones
from smerc_py.results.cluster import SmercCluster


def dmst_test(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    rng: Any = None,
    max_zones: float = MAX_ZONES,
) -> SmercCluster:
    """Find clusters of any shape with the dynamic minimum spanning tree (Assuncao et al. 2006).

    From each region a zone grows, always by the adjacent region that gives the largest Poisson
    statistic, until it meets a bound. Every stage is a candidate.

    Parameters
    ----------
    coords : array_like
        The centroids, one to a row.
    cases, pop : array_like
        Each region's cases and population.
    w : array_like, sparse matrix or neighbour list
        Adjacency, as zeros and ones.
    ex : array_like, optional
        Expected cases; by default in proportion to ``pop``.
    nsim : int
        The number of replicates.
    alpha : float
        The significance level.
    ubpop : float
        The largest share of the population in one zone.
    ubd : float
        How far a zone may reach from its first region, as a share of the map's largest distance.
    longlat : bool
        Whether ``coords`` are longitude and latitude in degrees.
    cl : int, Executor or Dask client, optional
        Who does the work; all cores by default. The result does not depend on it.
    rng : int or RandomStream, optional
        A stream to use in place of the global one.
    max_zones : float
        Refuse to hold more zones than this.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(8)], [3, 14, 17, 15, 4, 2, 13, 3]
    >>> w = [[int(abs(i - j) == 1) for j in range(8)] for i in range(8)]
    >>> best = dmst_test(line, cases, [100] * 8, w, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.pvalue
    ([1, 2, 3], 0.01)
    """
    return tree_test(DMST, **locals())


def dmst_zones(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    progress: bool = True,
    *,
    max_zones: float = MAX_ZONES,
) -> RList:
    """List the candidate zones of ``dmst_test``, repeats included.

    The arguments are the test's; ``progress`` lets long work show a bar.

    Returns
    -------
    RList
        ``zones`` (read-only arrays), and the ``loglikrat``, ``cases``, ``expected`` and
        ``population`` of each.
    """
    return tree_zones(DMST, **locals())


def dmst_sim(
    nsim: int = 1,
    nn: Any = None,
    ty: float | None = None,
    ex: Any = None,
    w: Any = None,
    pop: Any = None,
    max_pop: float | None = None,
    cl: Cluster = None,
    *,
    rng: Any = None,
) -> Floats:
    """Return the largest statistic of ``dmst_test`` in each of ``nsim`` null data sets.

    Parameters
    ----------
    nn : list of array_like
        For each region, those that its zones may hold, as from ``nndist``.
    ty : float
        The total of cases.
    max_pop : float
        The most people in a zone.
    nsim, ex, w, pop, cl, rng
        As in ``dmst_test``.
    """
    return tree_sim(DMST, **locals())


def edmst_test(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    rng: Any = None,
    max_zones: float = MAX_ZONES,
) -> SmercCluster:
    """Run ``dmst_test``, but stop a zone once no region raises its statistic (Costa et al. 2012).

    The arguments and the result are those of ``dmst_test``.
    """
    return tree_test(EDMST, **locals())


def edmst_zones(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    progress: bool = True,
    *,
    max_zones: float = MAX_ZONES,
) -> RList:
    """List the candidate zones of ``edmst_test``; see ``dmst_zones``."""
    return tree_zones(EDMST, **locals())


def edmst_sim(
    nsim: int = 1,
    nn: Any = None,
    ty: float | None = None,
    ex: Any = None,
    w: Any = None,
    pop: Any = None,
    max_pop: float | None = None,
    cl: Cluster = None,
    *,
    rng: Any = None,
) -> Floats:
    """Return the largest statistic of ``edmst_test`` in null data sets; see ``dmst_sim``."""
    return tree_sim(EDMST, **locals())


def dc_test(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    rng: Any = None,
    max_zones: float = MAX_ZONES,
) -> SmercCluster:
    """Find compact clusters by double connection (Costa et al. 2012).

    Zones grow as in ``edmst_test``, but from the third on a region must touch two of the zone's.
    The arguments and the result are those of ``dmst_test``.
    """
    return tree_test(DC, **locals())


def dc_zones(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    progress: bool = True,
    *,
    max_zones: float = MAX_ZONES,
) -> RList:
    """List the candidate zones of ``dc_test``; see ``dmst_zones``."""
    return tree_zones(DC, **locals())


def dc_sim(
    nsim: int = 1,
    nn: Any = None,
    ty: float | None = None,
    ex: Any = None,
    w: Any = None,
    pop: Any = None,
    max_pop: float | None = None,
    cl: Cluster = None,
    *,
    rng: Any = None,
) -> Floats:
    """Return the largest statistic of ``dc_test`` in null data sets; see ``dmst_sim``."""
    return tree_sim(DC, **locals())


def mlink_test(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    rng: Any = None,
    max_zones: float = MAX_ZONES,
) -> SmercCluster:
    """Find compact clusters by maximum linkage (Costa et al. 2012).

    Zones grow as in ``dmst_test``, but only the regions with the most links to the zone compete.
    The arguments and the result are those of ``dmst_test``.
    """
    return tree_test(MLINK, **locals())


def mlink_zones(
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any = None,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    progress: bool = True,
    *,
    max_zones: float = MAX_ZONES,
) -> RList:
    """List the candidate zones of ``mlink_test``; see ``dmst_zones``."""
    return tree_zones(MLINK, **locals())


def mlink_sim(
    nsim: int = 1,
    nn: Any = None,
    ty: float | None = None,
    ex: Any = None,
    w: Any = None,
    pop: Any = None,
    max_pop: float | None = None,
    cl: Cluster = None,
    *,
    rng: Any = None,
) -> Floats:
    """Return the largest statistic of ``mlink_test`` in null data sets; see ``dmst_sim``."""
    return tree_sim(MLINK, **locals())
