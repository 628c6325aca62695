"""The prefiltered component-based greedy scan: screen the regions, then grow zones among them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import (
    Array,
    Bools,
    Coords,
    Floats,
    Ints,
    NeighbourLinks,
    Numbers,
    RegionLists,
)
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from compat.core.rlist import RList
from compat.core.workers import Cluster, local_threads
from compat.defects import adaptive as defects
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.adaptive.alternatives import Alternatives, keeps_r_result
from smerc_py.adaptive.baseline import Baseline, settings
from smerc_py.adaptive.growth import MAX_ZONES, Chains, Growth, Starts, batch_size, drawn_blocks
from smerc_py.adaptive.help import adaptive_help
from smerc_py.adaptive.reach import everywhere
from smerc_py.adaptive.spans import Spans
from smerc_py.engine.inference import significant
from smerc_py.engine.likelihood import (
    likelihood,
    score_zones,
)
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, Sampler, null_model
from smerc_py.engine.statistics import given_sides
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.inputs import Study
from smerc_py.methods.precog.screen import Screen, Screened
from smerc_py.results.building import Found, describe, radii
from smerc_py.results.cluster import FoundCluster, SmercCluster
from smerc_py.results.pruning import warn_if_negative
from smerc_py.zonelist import ZoneList


class PrecogSim(RList):
    """Each replicate's largest statistic, and the quantile that screens each region."""

    tsim: Floats
    tol_envelopes: Floats


@adaptive_help
def precog_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers | None = None,
    nsim: int = 499,
    tol_prob: float = 0.9,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    longlat: bool = False,
    cl: Cluster = None,
    ysim: Any = None,
    *,
    rng: Rng = None,
    max_zones: float = MAX_ZONES,
) -> SmercCluster:
    """Find clusters of any connected shape among the regions whose surroundings stand out.

    Parameters
    ----------
    nsim : int
        The number of replicates, at least 1. All are held in memory, for the quantiles.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first.

    Notes
    -----
    This is the prefiltered component-based greedy scan. A region passes the screen if it and its
    neighbours together score above the ``tol_prob`` quantile of their scores in the replicates.
    From each region that passes, a zone grows among the others, always by the adjacent one that
    gives the largest statistic. The statistic is Kulldorff's Poisson log likelihood ratio. Under
    the null hypothesis the cases fall among the regions in proportion to ``ex``, and their total is
    fixed. The zones depend on the cases, so each replicate gets its own. A p-value compares a
    zone's statistic with the largest of each replicate.

    References
    ----------
    French, J. and Meysami, M. PreCoG scan test. In the reference manual of the R package smerc,
    version 1.8.4.

    Assuncao, R. M., Costa, M. A., Tavares, A. and Neto, S. J. F. (2006). Fast detection of
    arbitrarily shaped disease clusters. Statistics in Medicine, 25, 723-742.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(8)], [3, 14, 17, 15, 4, 2, 13, 3]
    >>> w = [[int(abs(i - j) == 1) for j in range(8)] for i in range(8)]
    >>> best = precog_test(line, cases, [100] * 8, w, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.pvalue
    ([1, 2, 3], 0.01)
    """
    study = Study.check(coords, cases, pop, ex, longlat, w=w)
    adjacency, baseline = Adjacency.of(w, study.size), Baseline.of(study, ubpop)
    monte_carlo = MonteCarlo.check(checks.whole("nsim", nsim, 1), cl, rng)
    alpha, tol_prob = inputs.level(alpha), checks.number("tol_prob", tol_prob, 0, 1, above=True)
    if tol_prob == 1:
        raise ValueError("tol_prob must be below 1, or no replicate passes the screen.")
    growth = Growth.on(adjacency, baseline, everywhere())
    screen = Screen.around(adjacency, baseline, tol_prob)

    counts = _null_data(
        ysim, null_model(study.total_cases, study.expected), monte_carlo, study.size
    )
    search = _Search(growth, screen, study.cases, counts, cl, max_zones)
    found = search.best_zones(alpha)
    zero = found.statistics == 0
    if not defects.PRECOG_REPORTS_ZERO.applies(bool(zero.any() and (zero[0] or alpha == 1))):
        found = found.take(np.flatnonzero(~zero))
    found = found if len(found.zones) else _best_single_region(study, baseline)
    warn_if_negative(found.statistics)
    found = found.take(significant(found.pvalues, alpha))
    shown = settings("poisson", monte_carlo.nsim, ubpop=ubpop, tol_prob=tol_prob)
    radius = radii(study, found.zones)
    result = describe(study, found, "precog scan", shown, alpha, adjacency=adjacency, radius=radius)
    return (
        _with_frame(result, coords)
        if hasattr(coords, "columns") and not hasattr(coords, "geom_type")
        else result
    )


@adaptive_help
def precog_sim(
    nsim: int = 1,
    zones: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    w: NeighbourLinks | None = None,
    pop: Numbers | None = None,
    max_pop: float | None = None,
    logein: Numbers | None = None,
    logeout: Numbers | None = None,
    d: Any = None,
    cl: Cluster = None,
    tol_prob: float = 0.9,
    ysim: Any = None,
    *,
    rng: Rng = None,
) -> PrecogSim:
    """Simulate the screen and the largest statistic of ``precog.test``.

    Parameters
    ----------
    zones : list of array_like of int
        Each region's neighbourhood, counted from 0.
    ex : array_like
        The expected cases in each region.
    logein, logeout : array_like
        The logarithms of the expected cases inside and outside each neighbourhood.
    d : array_like, optional
        The distances. R requires them, but they have no bearing on the result.

    Returns
    -------
    PrecogSim
        ``tsim``, each replicate's largest statistic, and ``tol_envelopes``, each region's quantile.
    """
    check_labels({"ex": ex, "pop": pop, "w": w})
    baseline = Baseline.check(ex, pop, ty, max_pop)
    size = len(baseline.expected)
    neighbourhoods = ZoneList.check("zones", zones, size)
    if len(neighbourhoods) != size:
        raise ValueError(
            f"zones has {len(neighbourhoods):,} entries for {size:,} regions. "
            "Give the neighbourhood of each region."
        )
    if d is not None and np.shape(d) != (size, size):
        raise ValueError(f"d must have shape {size, size}, not {np.shape(d)}. It can be left out.")
    sides = given_sides(size, logein=logein, logeout=logeout)
    tol_prob = checks.number("tol_prob", tol_prob, 0, 1)
    screen = Screen(neighbourhoods, sides, baseline.total_cases, tol_prob)
    growth = Growth.on(Adjacency.of(w, size), baseline, everywhere())
    monte_carlo = MonteCarlo.check(checks.whole("nsim", nsim, int(ysim is None)), cl, rng)
    counts = _null_data(ysim, baseline.sampler(), monte_carlo, size)
    screened = screen.apply(counts, cl)
    simulated = _simulate(growth, counts, screened, np.arange(len(counts)), cl)
    maxima = simulated.choose(keeps_r_result(simulated, allow_nan=True))
    return PrecogSim({"tsim": maxima, "tol_envelopes": screened.quantiles})


def _null_data(ysim: Any, sampler: Sampler, monte_carlo: MonteCarlo, size: int) -> Array:
    if ysim is None:
        what = f"{monte_carlo.nsim:,} replicates of {size:,} regions"
        require_memory(7 * monte_carlo.nsim * size, what, "Lower nsim.")
        counts, done = np.empty((monte_carlo.nsim, size), np.int32), 0
        for block in drawn_blocks(sampler, monte_carlo, size):
            counts[done : (done := done + len(block))] = block
        return counts
    given = checks.floats("ysim", ysim)
    if given.ndim != 2 or given.shape[1] != size or not len(given):
        raise ValueError(
            f"ysim must have a row for each data set and a column for each of the {size:,} "
            f"regions, but its shape is {given.shape}."
        )
    advice = "Correct those data sets or drop them."
    checks.refuse_rows("ysim", ~np.isfinite(given), "missing or infinite value", advice)
    checks.refuse_rows("ysim", given < 0, "negative value", advice)
    return given


def _simulate(
    growth: Growth, counts: Array, screened: Screened, replicates: Ints, cl: Cluster
) -> Alternatives[Floats]:
    """Return the largest statistic of some of the replicates."""
    step = batch_size(counts.shape[1])
    parts = np.split(replicates, range(step, len(replicates), step))
    batches = (Starts.of(counts[part], screened.passes[part]) for part in parts)
    simulated = growth.maxima(batches, len(replicates), cl)
    return replace(simulated, r_stops=simulated.r_stops or screened.undefined)


class _Search(NamedTuple):
    """The data and their replicates, ``counts``, with the screen and the growth for both."""

    growth: Growth
    screen: Screen
    cases: Floats
    counts: Array
    cl: Cluster
    max_zones: Any

    def best_zones(self, alpha: float) -> Found:
        """Return the data's best zones that do not overlap, with their p-values."""
        growth, screen, cases, counts, cl, _ = self
        scores, undefined = screen.scores(cases)
        flaw = defects.PRECOG_SCREEN_OMITS_DATA
        screened = screen.apply(counts, cl, scores if flaw.fixed else None)
        simulated = _simulate(growth, counts, screened, np.arange(len(counts)), cl)

        passes, single = scores > screened.quantiles, screen.neighbourhoods.sums(cases) < 2
        barred = single & defects.PRECOG_SCREENS_DIFFER.applies(bool((passes & single).any()))
        observed = self._observe(passes & ~barred, undefined)
        as_r = keeps_r_result(observed, simulated)
        found = _best_apart(observed.choose(as_r), simulated.choose(as_r))
        if not flaw.fixed:
            # To see if the defect matters, redo the data and the few replicates that it touches.
            pooled, maxima = screen.apply(counts, cl, scores), simulated.choose(as_r).copy()
            changed = np.flatnonzero((pooled.passes != screened.passes).any(axis=1))
            maxima[changed] = _simulate(growth, counts, pooled, changed, cl).choose(as_r)
            chains = self._observe((scores > pooled.quantiles) & ~barred, undefined).choose(as_r)
            flaw.applies(_reported(_best_apart(chains, maxima), alpha) != _reported(found, alpha))
        return found

    def _observe(self, passes: Bools, undefined: Bools) -> Alternatives[Chains]:
        """Grow the data's zones. In R, a region whose neighbourhood scores NaN does not pass."""

        def among(regions: Bools) -> Alternatives[Chains]:
            starts = Starts.of(self.cases[np.newaxis], regions[np.newaxis])
            return self.growth.chains(starts, local_threads(self.cl), self.max_zones)

        corrected = among(passes)
        if not (passes & undefined).any():
            return corrected
        in_r = among(passes & ~undefined)
        r_stops = in_r.r_stops or len(in_r.as_r.zones) < 2
        return replace(in_r, corrected=corrected.corrected, differ=True, r_stops=r_stops)


def _reported(found: Found, alpha: float) -> list[tuple[set[int], float]]:
    """Return the regions and the p-value of the best zone, and of the other significant ones."""
    shown = max(1, np.count_nonzero(found.pvalues <= alpha))
    return [(set(zone), p) for zone, p in zip(found.zones, found.pvalues[:shown], strict=False)]


def _best_apart(chains: Chains, simulated: Floats) -> Found:
    """Return the best zones that do not overlap, down to the first that scores 0, as ``noc_nn``."""
    zones = Spans.beginnings(chains.zones)
    kept = zones.apart(np.argsort(-chains.statistics, kind="stable"))
    kept = kept[: np.count_nonzero(chains.statistics[kept] > 0) + 1]
    return zones.found(kept, chains.statistics, simulated)


def _with_frame(result: SmercCluster, coords: Any) -> SmercCluster:
    """Unlike R's other tests, this one leaves coordinates that came as a data frame in one."""
    clusters = [
        FoundCluster(
            {**cluster, "centroid": coords.iloc[cluster.locids[:1]]}, labels=cluster.labels
        )
        for cluster in result.clusters
    ]
    return SmercCluster(
        {**result, "clusters": clusters, "coords": coords.copy()}, labels=result.labels
    )


def _best_single_region(study: Study, baseline: Baseline) -> Found:
    """When the screen leaves no zone, return the best single one with a p-value of 1."""
    expected, total = baseline.expected, study.total_cases
    values = score_zones(likelihood(), study.cases, total, expected, total - expected)
    fitting = np.flatnonzero(study.pop <= baseline.max_population)
    best = fitting[np.argsort(-values[fitting], kind="stable")[:1]]
    return Found(ZoneList.of(list(best[:, np.newaxis])), values[best], np.ones(len(best)))
