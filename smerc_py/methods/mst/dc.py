"""The double connection scan."""

from compat.core.arrays import Coords, Floats, NeighbourLinks, Numbers, RegionLists
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py.adaptive.greedy import TWO_LINKS
from smerc_py.adaptive.growth import MAX_ZONES
from smerc_py.adaptive.help import adaptive_help
from smerc_py.adaptive.results import ZoneTable
from smerc_py.methods.mst.pipeline import Method, tree_sim, tree_test, tree_zones
from smerc_py.results.cluster import SmercCluster

DC = Method("double connection", TWO_LINKS, early=True)


@adaptive_help
def dc_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    rng: Rng = None,
    max_zones: float = MAX_ZONES,
) -> SmercCluster:
    """Find compact clusters with the double connection scan.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first.

    Notes
    -----
    From each region a zone grows, always by the adjacent region that gives the largest statistic,
    until none raises it or the zone meets a bound. From the third on, a region must touch two that
    are in the zone. Every stage is a candidate. The statistic is Kulldorff's Poisson log likelihood
    ratio. Under the null hypothesis the cases fall among the regions in proportion to ``ex``, and
    their total is fixed. The zones depend on the cases, so each replicate gets its own. A p-value
    compares a zone's statistic with the largest of each replicate.

    References
    ----------
    Costa, M. A., Assuncao, R. M. and Kulldorff, M. (2012). Constrained spanning tree algorithms for
    irregularly-shaped spatial clustering. Computational Statistics & Data Analysis, 56, 1771-1783.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(8)], [3, 14, 17, 15, 4, 2, 13, 3]
    >>> w = [[int(abs(i - j) == 1) for j in range(8)] for i in range(8)]
    >>> best = dc_test(line, cases, [100] * 8, w, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.pvalue
    ([2, 3], 0.01)
    """
    return tree_test(DC, **locals())


@adaptive_help
def dc_zones(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers | None = None,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
    cl: Cluster = None,
    progress: bool = True,
    *,
    max_zones: float = MAX_ZONES,
) -> ZoneTable:
    """List the candidate zones of the double connection scan.

    Returns
    -------
    ZoneTable
        ``zones`` (read-only arrays, repeats included), and the ``loglikrat``, ``cases``,
        ``expected`` and ``population`` of each.
    """
    return tree_zones(DC, **locals())


@adaptive_help
def dc_sim(
    nsim: int = 1,
    nn: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    w: NeighbourLinks | None = None,
    pop: Numbers | None = None,
    max_pop: float | None = None,
    cl: Cluster = None,
    *,
    rng: Rng = None,
) -> Floats:
    """Return the largest statistic of ``dc.test`` in each of ``nsim`` null data sets.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        One statistic for each replicate.
    """
    return tree_sim(DC, **locals())
