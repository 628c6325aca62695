"""The restricted flexible scan, over connected sets of regions that each look raised."""

import math

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Coords, Floats, Ints, NeighbourLinks, Numbers, RegionLists
from compat.core.extended import r_sum
from compat.core.labels import check_labels
from compat.core.messages import warn
from compat.core.workers import Cluster, local_threads
from compat.defects import flexible as defects
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.connected.arguments import (
    checked_nearest,
    graph_of,
    links_of,
    nearest_regions,
    unless_single,
)
from smerc_py.connected.help import connected_help
from smerc_py.connected.neighbourhoods import Graph
from smerc_py.connected.reportable import ReportableZones
from smerc_py.connected.scoring import ScoringPass, scoring_of
from smerc_py.connected.zones import MAX_ZONES, ConnectedZones, ZoneRules
from smerc_py.engine.inference import pvalues
from smerc_py.engine.likelihood import as_in_r, likelihood
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.inputs import Study
from smerc_py.methods.rflex.midp import least_passing, mid_p
from smerc_py.methods.rflex.replicates import RestrictedScan, restricted_maxima
from smerc_py.results.building import Found, describe
from smerc_py.results.cluster import SmercCluster


@connected_help
def rflex_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    k: int = 50,
    ex: Numbers | None = None,
    type: inputs.Model = "poisson",
    nsim: int = 499,
    alpha: float = 0.1,
    longlat: bool = False,
    alpha1: float = 0.2,
    cl: Cluster = None,
    *,
    rng: Rng = None,
    max_zones: float = MAX_ZONES,
) -> SmercCluster:
    """Find clusters of any connected shape among regions that each look raised.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap, best first. There are none if no region passes
        the screen.

    Notes
    -----
    A region passes the screen if its mid-p value, the chance of more cases plus half that of as
    many, is below ``alpha1``. The zones are the connected sets of passing regions among the ``k``
    nearest neighbours of one of them. Few pass, so ``k`` can be large. The statistic is Kulldorff's
    log likelihood ratio. Under the null hypothesis the cases fall among the regions in proportion
    to ``ex``, and their total is fixed. The zones depend on the cases, so each replicate gets its
    own. A p-value compares a zone's statistic with the largest of each replicate.

    References
    ----------
    Tango, T. and Takahashi, K. (2012). A flexible spatial scan statistic with a restricted
    likelihood ratio for detecting disease clusters. Statistics in Medicine, 31, 4207-4218.

    Examples
    --------
    >>> line, path = [[x, 0] for x in range(5)], [[1], [0, 2], [1, 3], [2, 4], [3]]
    >>> out = rflex_test(line, [2, 14, 15, 3, 2], [100] * 5, path, k=4, nsim=99, rng=1)
    >>> out.clusters[0].locids.tolist(), out.clusters[0].pvalue
    ([1, 2], 0.01)
    """
    model = checks.choice("type", type, inputs.MODELS)
    study = Study.check(
        coords, cases, pop, ex, longlat, w=w, binomial=model == "binomial"
    ).balanced()
    adjacency, alpha = Adjacency.of(w, study.size), inputs.level(alpha)
    alpha1 = checks.number("alpha1", alpha1, 0, above=True)
    monte_carlo, rules = MonteCarlo.check(nsim, cl, rng), ZoneRules.check(max_zones, "alpha1 or k")
    graph = graph_of(nearest_regions(study.coords, study.longlat, k, cl), adjacency)
    found = _detect(study, graph, rules, model, alpha1, unless_single(monte_carlo), alpha)
    settings = {"type": model, "simdist": "multinomial", "nsim": monte_carlo.nsim}
    shown = {**settings, "alpha1": alpha1, "k": k}
    return describe(study, found, "restricted flexible", shown, alpha, adjacency=adjacency)


@connected_help
def rflex_sim(
    nsim: int = 1,
    nn: RegionLists | None = None,
    w: NeighbourLinks | None = None,
    ex: Numbers | None = None,
    alpha1: float = 0.2,
    type: inputs.Model = "poisson",
    pop: Numbers | None = None,
    cl: Cluster = None,
    *,
    rng: Rng = None,
    max_zones: float = MAX_ZONES,
) -> Floats:
    """Return the largest restricted flexible scan statistic in each of ``nsim`` null data sets.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region. Each data set has as many cases as they sum to.
    pop : array_like, optional
        The population of each region, for the binomial statistic.

    Returns
    -------
    ndarray
        One statistic for each replicate.
    """
    check_labels({"ex": ex, "pop": pop, "w": w})
    monte_carlo = MonteCarlo.check(checks.whole("nsim", nsim, 1), cl, rng)
    nearest, model = checked_nearest(nn), checks.choice("type", type, inputs.MODELS)
    graph = graph_of(nearest, links_of(w, len(nearest)))
    expected = inputs.counts("ex", ex, len(nearest))
    people = inputs.counts("pop", pop, len(nearest)) if model == "binomial" else None
    alpha1 = checks.number("alpha1", alpha1, 0, above=True)
    total = r_sum(expected)
    meant = float(round(total)) if math.isclose(total, round(total), rel_tol=1e-12) else total
    total = _simulated_total(total, meant, True)
    statistic = likelihood(model, 0.0 if people is None else r_sum(people))
    least, _ = _screen(expected, people, alpha1, total, None)
    rules = ZoneRules.check(max_zones, "alpha1 or the k of nn")
    scan = RestrictedScan(graph, rules, scoring_of(statistic, total, expected, people), least)
    return as_in_r(statistic, *restricted_maxima(scan, expected, monte_carlo))


def _detect(
    study: Study,
    graph: Graph,
    rules: ZoneRules,
    model: str,
    alpha1: float,
    monte_carlo: MonteCarlo,
    alpha: float,
) -> Found:
    statistic, expected = likelihood(model, study.total_pop), study.expected
    scoring = scoring_of(statistic, study.total_cases, expected, study.pop)
    total = _simulated_total(r_sum(expected), study.total_cases, monte_carlo.nsim > 0)
    people = study.pop if statistic.binomial else None
    least, passed = _screen(expected, people, alpha1, total, study.cases)
    zones = ConnectedZones.plan(graph, rules, allowed=passed)

    null = RestrictedScan(graph, rules, scoring_of(statistic, total, expected, people), least)
    maxima, undefined = restricted_maxima(null, expected, monte_carlo)
    scan, reportable = ScoringPass(zones, scoring, study.cases), ReportableZones(zones)
    for scored in scan.groups(local_threads(monte_carlo.cl), progress=True):
        reportable.add(scored)
    scan.undefined |= bool(undefined.any())
    scan.warn()

    lists, observed = reportable.close()
    found = Found(lists, observed, pvalues(observed, maxima))
    if not len(lists):
        warn(f"No region has a mid-p value below alpha1 = {alpha1:g}, so there is no cluster.")
        return found
    found = found.pruned(alpha)
    if total != study.total_cases and int(total) == int(study.total_cases):
        parted = pvalues(found.statistics * (1 - 1e-9), maxima) != found.pvalues
        defects.RFLEX_TOTAL_FROM_EXPECTED.applies(bool(parted.any()))
    return found


def _simulated_total(in_r: float, meant: float, used: bool) -> float:
    detail = f"They have {int(in_r):,} cases, not {int(meant):,}."
    kept = defects.RFLEX_TOTAL_FROM_EXPECTED.applies(used and int(in_r) != int(meant), detail)
    return in_r if kept else meant


def _screen(
    expected: Floats, people: Floats | None, alpha1: float, total: float, cases: Floats | None
) -> tuple[Ints, Bools]:
    """Return the least simulated count that passes in each region, and where ``cases`` pass."""

    def outcome(trials: Floats | None) -> tuple[Ints, Bools]:
        passed = np.empty(0) if cases is None else mid_p(cases, expected, trials)
        return least_passing(expected, trials, alpha1, int(total)), passed < alpha1

    poisson = outcome(None)
    if people is None:
        return poisson
    binomial = outcome(np.ceil(np.maximum(people, expected)))
    matters = not all(map(np.array_equal, poisson, binomial))
    return poisson if defects.RFLEX_POISSON_SCREEN.applies(matters) else binomial
