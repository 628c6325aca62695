"""The flexibly shaped scan, over every connected set of each region's nearest neighbours."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, NeighbourLinks, Numbers, RegionLists
from compat.core.extended import r_sum
from compat.core.messages import InputWarning, listed, warn
from compat.core.workers import Cluster, local_threads
from compat.defects import flexible as defects
from compat.r.base.random.counts import Multinomial
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.connected.arguments import graph_of, nearest_regions, unless_single
from smerc_py.connected.help import connected_help
from smerc_py.connected.reportable import ReportableZones
from smerc_py.connected.scoring import ScoringPass, scoring_of
from smerc_py.connected.zones import MAX_ZONES, MAX_ZONES_CPP, ConnectedZones, ZoneRules
from smerc_py.engine.inference import PValueCutoff, pvalues
from smerc_py.engine.kernels.spatial.maxima import simulate
from smerc_py.engine.likelihood import ANY_CASES, as_in_r, likelihood
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, Sampler, null_model
from smerc_py.engine.scoring import Scoring, tabulated
from smerc_py.engine.statistics import checked_statistic, plain_sides
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.inputs import Study
from smerc_py.methods.flex.families import ListedZones, ZoneTrees
from smerc_py.results.building import Found, describe
from smerc_py.results.cluster import SmercCluster
from smerc_py.zonelist import ZoneList

_MARGIN = 0.5
"""Zones that score within this of the best one get exact p-values, even if not significant."""


@connected_help
def flex_dot_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    k: int = 10,
    ex: Numbers | None = None,
    type: inputs.Model = "poisson",
    nsim: int = 499,
    alpha: float = 0.1,
    longlat: bool = False,
    cl: Cluster = None,
    lonlat: bool | None = None,
    *,
    rng: Rng = None,
    max_zones: float = MAX_ZONES,
    **unused: Any,
) -> SmercCluster:
    """Find clusters of any connected shape with the flexible scan.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first, each with its regions in rising
        order.

    Notes
    -----
    The zones are all connected sets of a region's ``k`` nearest neighbours that hold the region
    itself. A zone can grow from ``i`` to ``j`` where ``w[i, j]`` is 1. The statistic is Kulldorff's
    log likelihood ratio, Poisson or binomial. Under the null hypothesis the cases fall among the
    regions in proportion to ``ex``, and their total is fixed. A p-value compares a zone's statistic
    with the largest of each replicate.

    References
    ----------
    Tango, T. and Takahashi, K. (2005). A flexibly shaped spatial scan statistic for detecting
    clusters. International Journal of Health Geographics, 4, 11.

    Examples
    --------
    >>> line, path = [[x, 0] for x in range(5)], [[1], [0, 2], [1, 3], [2, 4], [3]]
    >>> out = flex_dot_test(line, [2, 14, 15, 3, 2], [100] * 5, path, k=3, nsim=99, rng=1)
    >>> out.clusters[0].locids.tolist(), out.clusters[0].pvalue
    ([1, 2], 0.01)
    """
    model, longlat = checks.choice("type", type, inputs.MODELS), _longlat(longlat, lonlat, unused)
    study = Study.check(
        coords, cases, pop, ex, longlat, w=w, binomial=model == "binomial"
    ).balanced()
    adjacency, alpha = Adjacency.of(w, study.size), inputs.level(alpha)
    monte_carlo, total = MonteCarlo.check(nsim, cl, rng), study.total_cases
    graph = graph_of(nearest_regions(study.coords, study.longlat, k, cl), adjacency)
    zones = ConnectedZones.plan(graph, ZoneRules.check(max_zones, "k"))
    scoring = scoring_of(likelihood(model, study.total_pop), total, study.expected, study.pop)
    null = null_model(total, study.expected)
    found = _detect(study, zones, scoring, null, unless_single(monte_carlo), alpha)
    settings = {"type": model, "simdist": "multinomial", "nsim": monte_carlo.nsim, "k": k}
    return describe(study, found, "flexible", settings, alpha, adjacency=adjacency)


@connected_help
def flex_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    k: int = 10,
    ex: Numbers | None = None,
    type: inputs.Model = "poisson",
    nsim: int = 499,
    alpha: float = 0.1,
    longlat: bool = False,
    cl: Cluster = None,
    lonlat: bool | None = None,
    *,
    rng: Rng = None,
    max_zones: float = MAX_ZONES_CPP,
    **unused: Any,
) -> SmercCluster:
    """Find clusters of any connected shape with the flexible scan, as smerc's C++ does it.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first. Each starts with its centre and
        goes nearest first. ``rel_param`` also holds the neighbours, ``nn``.

    Notes
    -----
    The zones are all connected sets of a region's ``k`` nearest neighbours that hold the region
    itself. A zone can grow from ``i`` to ``j`` where ``w[i, j]`` is 1. The statistic is Kulldorff's
    log likelihood ratio, Poisson or binomial. Under the null hypothesis the cases fall among the
    regions in proportion to ``ex``, and their total is fixed. A p-value compares a zone's statistic
    with the largest of each replicate.

    R ignores ``type``, so it acts only under ``r_defects="fix"``. Unlike ``flex.test``, this
    version does not look for repeated zones, which saves memory and allows a higher ``max_zones``.

    References
    ----------
    Tango, T. and Takahashi, K. (2005). A flexibly shaped spatial scan statistic for detecting
    clusters. International Journal of Health Geographics, 4, 11.

    Examples
    --------
    >>> line, path = [[x, 0] for x in range(5)], [[1], [0, 2], [1, 3], [2, 4], [3]]
    >>> out = flex_test(line, [2, 14, 15, 3, 2], [100] * 5, path, k=3, nsim=99, rng=1)
    >>> out.clusters[0].locids.tolist(), out.clusters[0].pvalue
    ([1, 2], 0.01)
    """
    model, longlat = checks.choice("type", type, inputs.MODELS), _longlat(longlat, lonlat, unused)
    binomial = model == "binomial" and not defects.FLEX_IGNORES_TYPE.applies()
    monte_carlo, alpha = MonteCarlo.check(nsim, cl, rng), inputs.level(alpha)
    study = Study.check(coords, cases, pop, ex, longlat, w=w, binomial=binomial)
    study, total, null = _null_in_cpp(study, monte_carlo.nsim)
    adjacency, nearest = (
        Adjacency.of(w, study.size),
        nearest_regions(study.coords, study.longlat, k, cl),
    )
    rules = ZoneRules.check(max_zones, "k", cpp=True)
    zones = ConnectedZones.plan(graph_of(nearest, adjacency), rules)
    statistic = likelihood(model if binomial else "poisson", study.total_pop, cpp=True)
    scoring = scoring_of(statistic, total, study.expected, study.pop)
    found = _detect(study, zones, scoring, null, monte_carlo, alpha)
    settings = {"type": model, "simdist": "multinomial", "nsim": monte_carlo.nsim, "k": k}
    shown = {**settings, "nn": nearest.to_list()}
    return describe(study, found, "flexible", shown, alpha, adjacency=adjacency)


@connected_help
def flex_sim(
    nsim: int = 1,
    zones: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    type: inputs.Model = "poisson",
    ein: Numbers | None = None,
    eout: Numbers | None = None,
    tpop: float | None = None,
    popin: Numbers | None = None,
    popout: Numbers | None = None,
    cl: Cluster = None,
    *,
    rng: Rng = None,
) -> Floats:
    """Return the largest statistic over ``zones`` in each of ``nsim`` null data sets.

    ``zones``, ``ty`` and ``ex`` are required. The Poisson statistic also needs ``ein`` and
    ``eout``; the binomial one needs ``tpop``, ``popin`` and ``popout``.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        One statistic for each replicate.
    """
    monte_carlo = MonteCarlo.check(checks.whole("nsim", nsim, 1), cl, rng)
    total, expected = checks.number("ty", ty, 0, above=True), inputs.counts("ex", ex)
    lists = ZoneList.check("zones", zones, len(expected))
    if not len(lists):
        raise ValueError("zones holds no zone. Make it with flex.zones.")
    statistic = checked_statistic(type, tpop, ANY_CASES)
    sides = plain_sides(type, len(lists), ein=ein, eout=eout, popin=popin, popout=popout)
    filled = np.flatnonzero(lists.lengths)
    inside, whole = tabulated(statistic, sides[filled])
    family = ListedZones(lists.take(filled), inside, sides[filled])
    batches = Batches(
        monte_carlo, null_model(total, expected), len(expected), total, fixed_total=True
    )
    maxima, undefined = simulate(family, Scoring(statistic, expected, whole, total), batches)
    if len(filled) < len(lists):
        maxima = np.maximum(maxima, 0)
    return as_in_r(statistic, maxima, undefined)


def _longlat(longlat: Any, lonlat: Any, unused: Mapping[str, Any]) -> Any:
    if unused:
        warn(f"As in R, there is no use for the {listed('argument', unused)}.", InputWarning)
    if lonlat is None or checks.flag("lonlat", lonlat) == longlat:
        return longlat
    warn("lonlat is the old name of longlat. Use longlat.")
    return lonlat


def _null_in_cpp(study: Study, nsim: int) -> tuple[Study, float, Sampler]:
    """Return the study, its total and its null model, as smerc's C++ has them.

    It adds up the cases in plain doubles, and divides ``ex`` by that for the probabilities.
    """
    total, expected = float(np.cumsum(study.cases)[-1]), r_sum(study.expected)
    if nsim and not math.isclose(expected, total, rel_tol=1e-7):
        warn(f"ex sums to {expected:g}, not to the {total:g} cases. It is rescaled.", InputWarning)
        study = study.rescaled()
    study = study.balanced()
    return study, total, Multinomial(total, study.expected / total, normalise=False)


def _detect(
    study: Study,
    zones: ConnectedZones,
    scoring: Scoring,
    null: Sampler,
    monte_carlo: MonteCarlo,
    alpha: float,
) -> Found:
    scan, reportable = ScoringPass(zones, scoring, study.cases), ReportableZones(zones)
    trees = ZoneTrees(zones, scoring.measure)
    for scored in scan.groups(local_threads(monte_carlo.cl), progress=True):
        reportable.add(scored)
        if monte_carlo.nsim:
            trees.add(scored)
    lists, observed = reportable.close()

    def simulated_pvalues(run: MonteCarlo, exact_from: float) -> Floats:
        batches = Batches(run, null, study.size, scoring.total, fixed_total=True)
        maxima, undefined = simulate(trees, scoring, batches, PValueCutoff(exact_from, alpha))
        scan.undefined |= bool(undefined.any())
        return pvalues(observed, maxima)

    replay, exact_from = (
        replace(monte_carlo, stream=monte_carlo.stream.copy()),
        observed.max() - _MARGIN,
    )
    found = Found(lists, observed, simulated_pvalues(monte_carlo, exact_from))
    if found.pvalues.min() > alpha:
        # With nothing significant, flex.test takes the first zone with the top zone's p-value.
        first = found.pvalues.argmin()
        if zones.rules.cpp:
            found = found.take(np.array([observed.argmax()]))
        elif observed[first] < exact_from and found.pvalues[first] < 1:
            found = Found(lists, observed, simulated_pvalues(replay, observed[first]))
    scan.warn()
    return found.pruned(alpha)
