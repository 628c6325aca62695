"""The fast subset scan (Neill 2012)."""

import math

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, Ints, Numbers
from compat.core.extended import add, r_cumsum
from compat.core.jit import kernel
from compat.core.labels import check_labels
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.adaptive.help import adaptive_help
from smerc_py.adaptive.ranking import (
    RankedScoring,
    checked_baseline,
    checked_rates,
    ranked_rates,
    ranked_sim,
    ranked_test,
    score_zone,
)
from smerc_py.adaptive.spans import Spans
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.inputs import Study
from smerc_py.results.cluster import SmercCluster
from smerc_py.zonelist import ZoneList


@adaptive_help
def fast_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    longlat: bool = False,
    cl: Cluster = None,
    type: inputs.Model = "poisson",
    *,
    rng: Rng = None,
) -> SmercCluster:
    """Find the best subset of regions, connected or not, by the fast subset scan.

    Returns
    -------
    SmercCluster
        One cluster, since all zones overlap.

    Notes
    -----
    The zones are the regions with the highest ``cases / pop``: the first, the first two, and so on.
    The statistic is Kulldorff's log likelihood ratio; ``ex`` enters it, but not the ranking. Under
    the null hypothesis the cases fall among the regions in proportion to ``ex``, and their total is
    fixed. The zones depend on the cases, so each replicate gets its own. A p-value compares a
    zone's statistic with the largest of each replicate.

    References
    ----------
    Neill, D. B. (2012). Fast subset scan for spatial pattern detection. Journal of the Royal
    Statistical Society, Series B, 74, 337-360.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(8)], [3, 14, 17, 15, 4, 2, 13, 3]
    >>> best = fast_test(line, cases, [100] * 8, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.pvalue
    ([2, 3, 1, 6], 0.01)
    """
    study = Study.check(coords, cases, pop, ex, longlat, binomial=type == "binomial")
    monte_carlo = MonteCarlo.check(nsim, cl, rng)
    return ranked_test(study, Prefixes(), monte_carlo, "fast", type, alpha, ubpop)


@adaptive_help
def fast_zones(
    cases: Numbers, pop: Numbers, ubpop: float = 0.5, simple: bool = True
) -> Ints | list[Ints]:
    """List the regions from the highest rate down, as far as ``ubpop`` allows.

    Parameters
    ----------
    simple : bool
        Whether to return the largest zone alone.

    Returns
    -------
    ndarray or list of ndarray
        The largest zone or, unless ``simple``, each of its beginnings.

    Examples
    --------
    >>> fast_zones([9, 7, 8, 1], [100] * 4).tolist()
    [0, 2]
    """
    check_labels({"cases": cases, "pop": pop})
    longest = Prefixes().longest(*checked_rates(cases, pop, ubpop))
    if checks.flag("simple", simple):
        return longest
    return ZoneList.of([longest]).nested()


@adaptive_help
def fast_sim(
    nsim: int = 1,
    ty: float | None = None,
    ex: Numbers | None = None,
    pop: Numbers | None = None,
    ubpop: float | None = None,
    type: inputs.Model = "poisson",
    cl: Cluster = None,
    *,
    rng: Rng = None,
) -> Floats:
    """Return the largest statistic of ``fast.test`` in each of ``nsim`` null data sets.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        One statistic for each replicate.
    """
    check_labels({"ex": ex, "pop": pop})
    baseline = checked_baseline(ty, ex, pop, ubpop)
    return ranked_sim([Prefixes()], baseline, MonteCarlo.check(nsim, cl, rng), type)


@kernel
def prefix_maxima(scoring: RankedScoring, counts: Floats, orders: Ints) -> Floats:
    """Return for each data set its largest statistic, and whether R meets a NaN."""
    result = np.zeros((len(counts), 2))
    for row in range(len(counts)):
        cases = people = people_low = weight = weight_low = 0.0
        best, any_undefined = -math.inf, False
        for region in orders[row]:
            people, people_low = add(people, people_low, scoring.population[region])
            if people > scoring.max_population:
                break
            cases += counts[row, region]
            weight, weight_low = add(weight, weight_low, scoring.weights[region])
            value, undefined = score_zone(scoring, cases, weight)
            best = max(best, value)
            any_undefined |= undefined
        result[row, 0], result[row, 1] = best, any_undefined
    return result


class Prefixes:
    """A zone is all regions down to some rank, wherever they lie."""

    def longest(self, cases: Floats, population: Floats, max_population: float) -> Ints:
        """Return the largest zone."""
        order = ranked_rates(cases, population)[1]
        return order[r_cumsum(population[order]) <= max_population]

    def summed(self, cases: Floats, scoring: RankedScoring) -> tuple[Spans, Floats, Floats]:
        """Return the zones of one data set, with the cases and the weight in each."""
        chain = ZoneList.of([self.longest(cases, scoring.population, scoring.max_population)])
        sums = chain.running_sums
        return Spans.beginnings(chain), sums(cases), sums(scoring.weights)

    def maxima(self, counts: Floats, scoring: RankedScoring) -> Floats:
        """Return a row of ``prefix_maxima`` for each data set."""
        return prefix_maxima(scoring, counts, ranked_rates(counts, scoring.population)[1])
