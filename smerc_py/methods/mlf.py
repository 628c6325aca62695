"""Maxima likelihood first: one zone, grown from the region that scores best alone."""

from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Coords, Floats, Ints, NeighbourLinks, Numbers
from compat.core.messages import Message, option
from compat.core.workers import Cluster
from compat.defects import adaptive as defects
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.adaptive.alternatives import Alternatives, keeps_r_result
from smerc_py.adaptive.baseline import Baseline, settings
from smerc_py.adaptive.growth import NO_SCREEN, Growth, Starts
from smerc_py.adaptive.help import adaptive_help
from smerc_py.adaptive.reach import within
from smerc_py.adaptive.results import BestZone, best_step, every_step
from smerc_py.engine.inference import pvalues
from smerc_py.engine.likelihood import likelihood, score_table, sides_table
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.geometry.metric import circular
from smerc_py.inputs import Study
from smerc_py.results.building import Found, describe
from smerc_py.results.cluster import SmercCluster
from smerc_py.zonelist import ZoneList


@adaptive_help
def mlf_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    ubd: float = 0.5,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    rng: Rng = None,
) -> SmercCluster:
    """Find one cluster of any connected shape, by maxima likelihood first.

    Returns
    -------
    SmercCluster
        The one cluster, whether significant or not.

    Notes
    -----
    A zone grows from the region that has the largest statistic alone, always by the adjacent region
    that gives the largest statistic, until it meets a bound. Its best stage is the cluster. The
    statistic is Kulldorff's Poisson log likelihood ratio. Under the null hypothesis the cases fall
    among the regions in proportion to ``ex``, and their total is fixed. R's p-value is not a valid
    one, because its replicates grow their zones on the observed cases;
    ``compat.options(r_defects="fix")`` gives a valid one.

    References
    ----------
    Yao, Z., Tang, J. and Zhan, F. B. (2011). Detection of arbitrarily-shaped clusters using a
    neighbor-expanding approach: a case study on murine typhus in South Texas. International Journal
    of Health Geographics, 10.

    Examples
    --------
    >>> import compat
    >>> line, w = [[0, 0], [1, 0], [2, 0], [3, 0]], [[1], [0, 2], [1, 3], [2]]
    >>> with compat.options(r_defects="fix"):
    ...     best = mlf_test(line, [1, 18, 19, 2], [100] * 4, w, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.pvalue
    ([2, 1], 0.01)
    """
    study = Study.check(coords, cases, pop, ex, longlat, w=w)
    adjacency, monte_carlo = Adjacency.of(w, study.size), MonteCarlo.check(nsim, cl, rng)
    alpha, ubd = inputs.level(alpha), checks.number("ubd", ubd, 0)
    search = _Search.on(study, adjacency, ubpop, ubd)
    if defects.MLF_REUSES_OBSERVED_CASES.applies(monte_carlo.nsim > 0):
        search = search._replace(grow_on=study.cases)

    observed = search.best_zone(study.cases)
    rows = monte_carlo.run(null_model(study.total_cases, study.expected), _maxima, search)
    as_r, corrected = rows.reshape(-1, 2).T
    unknown = bool(np.isnan(as_r).any())
    simulated = Alternatives(as_r, corrected, not np.array_equal(as_r, corrected), unknown, unknown)
    like_r = keeps_r_result(observed, simulated)
    zone = observed.choose(like_r)
    statistic = np.array([zone.loglikrat])
    found = Found(
        ZoneList.of([zone.locids]), statistic, pvalues(statistic, simulated.choose(like_r))
    )
    shown = settings("poisson", monte_carlo.nsim, ubpop=ubpop, ubd=ubd)
    name = "maxima likelihood first"
    return describe(study, found.pruned(alpha), name, shown, alpha, adjacency=adjacency)


@adaptive_help
def mlf_zones(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers | None = None,
    ubpop: float = 0.5,
    ubd: float = 1,
    longlat: bool = False,
) -> BestZone:
    """Return the best zone that grows greedily from the region with the largest statistic.

    Returns
    -------
    BestZone
        The zone's ``locids``, ``loglikrat``, ``cases``, ``expected`` and ``population``.

    Examples
    --------
    >>> line, w = [[0, 0], [1, 0], [2, 0], [3, 0]], [[1], [0, 2], [1, 3], [2]]
    >>> mlf_zones(line, [1, 8, 9, 2], [100] * 4, w).locids.tolist()
    [2, 1]
    """
    study = Study.check(coords, cases, pop, ex, longlat, w=w)
    search = _Search.on(study, Adjacency.of(w, study.size), ubpop, inputs.share("ubd", ubd))
    alternatives = search.best_zone(study.cases)
    return alternatives.choose(keeps_r_result(alternatives))


class _Search(NamedTuple):
    growth: Growth
    baseline: Baseline
    sides: Floats
    may_start: Bools
    grow_on: Floats | None = None
    """The cases on which every replicate's zone grows, if not on its own."""

    @staticmethod
    def on(study: Study, adjacency: Adjacency, ubpop: Any, ubd: float) -> "_Search":
        baseline = Baseline.of(study, ubpop)
        reach = within(circular(study.coords, study.longlat), ubd)
        sides = sides_table(baseline.expected, study.total_cases - baseline.expected)
        growth = Growth.on(adjacency, baseline, reach)
        search = _Search(growth, baseline, sides, np.ones(study.size, dtype=bool))
        fits, start = study.pop <= baseline.max_population, search.starts(study.cases[None])[0][0]
        detail = f"Region {start} holds {study.pop[start] / study.total_pop:.1%} of the population."
        if defects.MLF_STARTS_ABOVE_UBPOP.applies(not fits[start], detail):
            return search
        if not fits.any():
            raise ValueError(
                Message("Every region holds more than ", option(ubpop=ubpop), ". Raise it.")
            )
        return search._replace(may_start=fits)

    def starts(self, counts: Floats) -> tuple[Ints, Ints]:
        """Return each data set's best region as R sees it, passing over NaN, and its true best."""
        cases, total = counts.ravel(), self.baseline.total_cases
        sides = np.tile(self.sides, (len(counts), 1))
        values, undefined = score_table(likelihood(), cases, total - cases, total, sides)
        values = np.where(self.may_start, values.reshape(counts.shape), -np.inf)
        in_r = np.where(undefined.reshape(counts.shape), -np.inf, values)
        return in_r.argmax(axis=1), values.argmax(axis=1)

    def best_zone(self, cases: Floats) -> Alternatives[BestZone]:
        r_start, corrected_start = self.starts(cases[np.newaxis])
        in_r, corrected = (
            self.growth.chains(Starts.starting(cases, s), 1) for s in (r_start, corrected_start)
        )
        zones = [
            best_step(every_step(chains, cases, self.baseline)[0])
            for chains in (in_r.as_r, corrected.corrected)
        ]
        return Alternatives(zones[0], zones[1], zones[0] != zones[1], in_r.r_stops, in_r.has_nan)


def _maxima(search: _Search, drawn: Ints) -> Floats:
    """Return each replicate's largest statistic in R (NaN if R has none), and the corrected one."""
    counts, rows = drawn.astype(np.float64), np.arange(len(drawn))
    r_starts, corrected_starts = search.starts(counts)
    if search.grow_on is not None:
        counts, rows = search.grow_on[np.newaxis], np.zeros_like(rows)
    as_r = corrected = search.growth.grow(Starts(counts, NO_SCREEN, r_starts, rows), as_r=True)
    if as_r.met_undefined or (r_starts != corrected_starts).any():
        corrected = search.growth.grow(
            Starts(counts, NO_SCREEN, corrected_starts, rows), as_r=False
        )
    return np.column_stack([as_r.maxima + (np.nan if as_r.r_stops else 0), corrected.maxima])
