"""The maximum linkage scan."""

from compat.core.arrays import Coords, Floats, NeighbourLinks, Numbers, RegionLists
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py.adaptive.greedy import MOST_LINKS
from smerc_py.adaptive.growth import MAX_ZONES
from smerc_py.adaptive.help import adaptive_help
from smerc_py.adaptive.results import ZoneTable
from smerc_py.methods.mst.pipeline import Method, tree_sim, tree_test, tree_zones
from smerc_py.results.cluster import SmercCluster

MLINK = Method("maximum linkage", MOST_LINKS, early=False)


@adaptive_help
def mlink_test(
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
    """Find compact clusters with the maximum linkage scan.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first.

    Notes
    -----
    From each region a zone grows, until it meets a bound. Of the regions with the most links to the
    zone, the one that gives the largest statistic joins. Every stage is a candidate. The statistic
    is Kulldorff's Poisson log likelihood ratio. Under the null hypothesis the cases fall among the
    regions in proportion to ``ex``, and their total is fixed. The zones depend on the cases, so
    each replicate gets its own. A p-value compares a zone's statistic with the largest of each
    replicate.

    References
    ----------
    Costa, M. A., Assuncao, R. M. and Kulldorff, M. (2012). Constrained spanning tree algorithms for
    irregularly-shaped spatial clustering. Computational Statistics & Data Analysis, 56, 1771-1783.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(8)], [3, 14, 17, 15, 4, 2, 13, 3]
    >>> w = [[int(abs(i - j) == 1) for j in range(8)] for i in range(8)]
    >>> best = mlink_test(line, cases, [100] * 8, w, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.pvalue
    ([1, 2, 3], 0.01)
    """
    return tree_test(MLINK, **locals())


@adaptive_help
def mlink_zones(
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
    """List the candidate zones of the maximum linkage scan.

    Returns
    -------
    ZoneTable
        ``zones`` (read-only arrays, repeats included), and the ``loglikrat``, ``cases``,
        ``expected`` and ``population`` of each.
    """
    return tree_zones(MLINK, **locals())


@adaptive_help
def mlink_sim(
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
    """Return the largest statistic of ``mlink.test`` in each of ``nsim`` null data sets.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        One statistic for each replicate.
    """
    return tree_sim(MLINK, **locals())
