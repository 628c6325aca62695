"""The upper level set scan, over the connected parts of the regions with the highest rates."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, Ints, NeighbourLinks, Numbers
from compat.core.labels import check_labels
from compat.core.workers import Cluster
from compat.defects import adaptive as defects
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.adaptive.help import adaptive_help
from smerc_py.adaptive.ranking import (
    Builder,
    checked_baseline,
    checked_rates,
    ranked_sim,
    ranked_test,
)
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.inputs import Study
from smerc_py.methods.uls.level_sets import (
    ONE_BY_ONE,
    TOGETHER,
    TOGETHER_AS_R,
    Components,
    spans_of,
)
from smerc_py.results.cluster import SmercCluster


@adaptive_help
def uls_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    longlat: bool = False,
    cl: Cluster = None,
    type: inputs.Model = "poisson",
    check_unique: bool = False,
    *,
    rng: Rng = None,
) -> SmercCluster:
    """Find clusters of any connected shape among the upper level sets of the rates.

    Parameters
    ----------
    check_unique : bool
        Whether regions of equal rate enter together. R ignores it, so it acts only under
        ``r_defects="fix"``.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first.

    Notes
    -----
    Regions enter from the highest ``cases / pop`` down, and each connected part that forms on the
    way is a zone. The statistic is Kulldorff's log likelihood ratio; ``ex`` enters it, but not the
    ranking. Under the null hypothesis the cases fall among the regions in proportion to ``ex``, and
    their total is fixed. The zones depend on the cases, so each replicate gets its own. A p-value
    compares a zone's statistic with the largest of each replicate.

    References
    ----------
    Patil, G. P. and Taillie, C. (2004). Upper level set scan statistic for detecting arbitrarily
    shaped hotspots. Environmental and Ecological Statistics, 11, 183-197.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(8)], [3, 14, 17, 15, 4, 2, 13, 3]
    >>> w = [[int(abs(i - j) == 1) for j in range(8)] for i in range(8)]
    >>> best = uls_test(line, cases, [100] * 8, w, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.pvalue
    ([2, 3, 1], 0.01)
    """
    study = Study.check(coords, cases, pop, ex, longlat, w=w, binomial=type == "binomial")
    adjacency, monte_carlo = Adjacency.of(w, study.size), MonteCarlo.check(nsim, cl, rng)
    together = checks.flag("check_unique", check_unique)
    together = together and not defects.ULS_IGNORES_CHECK_UNIQUE.applies()
    builder = Components.on(adjacency, TOGETHER if together else ONE_BY_ONE)
    return ranked_test(
        study, builder, monte_carlo, "upper level set", type, alpha, ubpop, adjacency
    )


@adaptive_help
def uls_zones(
    cases: Numbers, pop: Numbers, w: NeighbourLinks, ubpop: float = 0.5, check_unique: bool = False
) -> list[Ints]:
    """List the connected parts that form as regions enter from the highest rate down.

    Parameters
    ----------
    check_unique : bool
        Whether regions of equal rate enter together.

    Returns
    -------
    list of ndarray
        The zones, read-only. Where R has NULL, the zone is empty.

    Examples
    --------
    >>> zones = uls_zones([9, 7, 8, 1], [100] * 4, [[1], [0, 2], [1, 3], [2]], ubpop=0.75)
    >>> [zone.tolist() for zone in zones]
    [[0], [2], [0, 2, 1]]
    """
    check_labels({"cases": cases, "pop": pop, "w": w})
    cases, pop, bound = checked_rates(cases, pop, ubpop)
    alternatives = [
        builder.chosen(cases, pop, bound) for builder in _components(w, pop, check_unique)
    ]
    (forest, as_r, endless), (_, corrected, _) = alternatives[0], alternatives[-1]
    like_r = not endless and defects.ULS_TIES_MISALIGNED.applies(
        not np.array_equal(as_r, corrected)
    )
    return spans_of(forest, as_r if like_r else corrected).to_list()


@adaptive_help
def uls_sim(
    nsim: int = 1,
    ty: float | None = None,
    ex: Numbers | None = None,
    w: NeighbourLinks | None = None,
    pop: Numbers | None = None,
    ubpop: float | None = None,
    type: inputs.Model = "poisson",
    check_unique: bool = False,
    cl: Cluster = None,
    *,
    rng: Rng = None,
) -> Floats:
    """Return the largest statistic of ``uls.test`` in each of ``nsim`` null data sets.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.
    check_unique : bool
        Whether regions of equal rate enter together.

    Returns
    -------
    ndarray
        One statistic for each replicate.
    """
    check_labels({"ex": ex, "pop": pop, "w": w})
    baseline = checked_baseline(ty, ex, pop, ubpop)
    builders: list[Builder] = [*_components(w, baseline.population, check_unique)]
    return ranked_sim(builders, baseline, MonteCarlo.check(nsim, cl, rng), type)


def _components(w: Any, pop: Floats, check_unique: Any) -> list[Components]:
    """Return R's builder and, where it has a defect, the right one."""
    adjacency = Adjacency.of(w, len(pop))
    ties = (TOGETHER_AS_R, TOGETHER) if checks.flag("check_unique", check_unique) else (ONE_BY_ONE,)
    return [Components.on(adjacency, way) for way in ties]
