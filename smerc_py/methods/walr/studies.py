"""Simulate what the tests could find on a map, and where they look when there is nothing."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Bools, Coords, Floats, Ints, Numbers, RegionLists
from compat.core.labels import check_labels
from compat.core.messages import InputWarning, counted, warn
from compat.core.workers import Cluster
from compat.r.base.random.counts import Poisson
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.methods.walr import replicates
from smerc_py.methods.walr.help import walr_help
from smerc_py.methods.walr.likelihood import STATISTICS, TIE, Alternative, Model
from smerc_py.methods.walr.priors import ZoneRequest, region_sets
from smerc_py.methods.walr.results import by_statistic
from smerc_py.methods.walr.setting import Setting
from smerc_py.methods.walr.study_results import ESTIMATORS, WalrBias, WalrPower

_MOST_CASES = 2**31 - 1


@walr_help
def walr_bias(
    coords: Coords,
    pop: Numbers,
    rmax: float | None,
    total: int,
    nsim: int = 1000,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    areas: Any = None,
    boundary: Any = None,
    weights: Any = None,
    zones: RegionLists | None = None,
    alternative: Alternative = "two.sided",
    rng: Rng = None,
) -> WalrBias:
    """Find how often each estimator puts each region in the cluster when there is none.

    Parameters
    ----------
    pop : array_like
        The people at risk, or the expected cases.
    total : int
        The number of cases in each data set.
    nsim : int
        The number of data sets.

    Returns
    -------
    WalrBias
        For each estimator and region, the share of data sets or the mean membership.

    Examples
    --------
    >>> town = [(x / 10, y / 10) for x in range(4) for y in range(4)]
    >>> farms = [(x, y) for x in range(1, 5) for y in range(1, 5)]
    >>> spread = walr_bias(town + farms, [1000] * 32, rmax=1.5, total=200, rng=1).summary().cv
    >>> bool(spread["full"] < spread["map"])
    True
    """
    monte_carlo = MonteCarlo.check(checks.whole("nsim", nsim, 1), cl, rng)
    total = checks.whole("total", total, 1, _MOST_CASES)
    points, longlat, labels, pop = _checked_map(coords, longlat, pop, areas)
    request = ZoneRequest(coords, rmax, areas, boundary, weights, zones)
    setting = Setting.check(request, points, longlat, labels, pop, alternative, cl)

    scenario = replicates.Scenario(null_model(total, setting.model.shares), total)
    sums: Any = sum(replicates.simulate(_tally, setting.model, [scenario], monte_carlo))
    mean, mean_square = sums / monte_carlo.nsim
    error = np.sqrt(np.maximum(mean_square - mean**2, 0) / monte_carlo.nsim)
    return WalrBias(
        dict(zip(ESTIMATORS, mean, strict=True)),
        standard_error=dict(zip(ESTIMATORS, error, strict=True)),
        total=total,
        **setting.described(monte_carlo),
    )


@walr_help
def walr_power(
    coords: Coords,
    pop: Numbers,
    rmax: float | None,
    clusters: Any,
    rr: Any,
    rate: float,
    nsim: int = 1000,
    alpha: float = 0.05,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    nnull: int = 1000,
    totals: Any = None,
    areas: Any = None,
    boundary: Any = None,
    weights: Any = None,
    zones: RegionLists | None = None,
    alternative: Alternative = "two.sided",
    rng: Rng = None,
) -> WalrPower:
    """Plant each of some clusters in turn, and find how often each test detects it.

    Counts are Poisson. A rejection adds to the power only if the test's estimate touches the
    cluster: its best zone for LRmax and PLRmax, a region with a restricted membership of at least a
    half for WALR and WALRS. Any other rejection is a false one.

    Parameters
    ----------
    pop : array_like
        The people at risk or, with ``rate=1``, the expected cases.
    clusters : list of array_like
        The regions of each cluster, as positions from 0. A flat list is one cluster.
    rr : float or array_like
        The rate inside each cluster over the rate outside.
    rate : float
        The cases per person outside the cluster.
    nsim : int
        The number of data sets for each cluster.
    alpha : float
        The level of the tests.
    nnull : int
        The number of null data sets at each of ``totals``.
    totals : array_like, optional
        The case totals at which critical values are simulated, to be interpolated for each data
        set's own total. By default five, which span those totals.

    Returns
    -------
    WalrPower
        For each statistic and cluster, the ``power`` and the ``false_rejection`` rate.

    Examples
    --------
    >>> grid = [(x, y) for x in range(5) for y in range(5)]
    >>> out = walr_power(grid, [1000] * 25, 2, [[0, 1, 5]] * 2, rr=[2, 4], rate=0.004, rng=1)
    >>> out.power["WALR"].round(1).tolist()
    [0.3, 1.0]
    """
    alpha = inputs.level(alpha)
    monte_carlo = MonteCarlo.check(checks.whole("nsim", nsim, 1), cl, rng)
    null_runs = replace(monte_carlo, nsim=checks.whole("nnull", nnull, 1))
    if 1 / (null_runs.nsim + 1) > alpha:
        raise ValueError(f"With nnull={nnull} no test can reject at alpha={alpha}. Raise either.")
    points, longlat, labels, pop = _checked_map(coords, longlat, pop, areas)
    planted, ratios = _checked_clusters(clusters, rr, len(pop))
    background = checks.number("rate", rate, 0, _MOST_CASES, above=True) * pop
    scenarios = []
    for regions, ratio in zip(planted, ratios, strict=True):
        means = background.copy()
        means[regions] *= ratio
        scenarios.append(replicates.Scenario(Poisson(means), means.sum(), regions))
    totals = _checked_totals(totals, [scenario.total for scenario in scenarios])
    request = ZoneRequest(coords, rmax, areas, boundary, weights, zones)
    setting = Setting.check(request, points, longlat, labels, pop, alternative, cl)

    null = replicates.null_statistics(setting.model, totals.tolist(), null_runs)
    critical = np.array([replicates.critical_values(rows, alpha) for rows in null])
    blocks = replicates.simulate(_detect, setting.model, scenarios, monte_carlo)
    logs, located, drawn = (
        np.concatenate(parts).reshape(len(scenarios), monte_carlo.nsim, *parts[0].shape[1:])
        for parts in zip(*blocks, strict=True)
    )
    _warn_beyond(totals, drawn)
    rejected = rejections(logs, drawn, totals, critical)
    return WalrPower(
        {
            "power": by_statistic((rejected & located).mean(axis=1)),
            "false_rejection": by_statistic((rejected & ~located).mean(axis=1)),
            "totals": totals,
            "critical_value": by_statistic(critical),
        },
        null_statistics=null,
        log_statistics=logs,
        rejected=rejected,
        located=located,
        simulated_totals=drawn,
        clusters=planted,
        population=np.array([pop[regions].sum() for regions in planted]),
        rr=ratios,
        alpha=alpha,
        **setting.described(monte_carlo),
    )


def rejections(logs: Floats, drawn: Ints, totals: Ints, critical: Floats) -> Bools:
    """Judge ``logs[..., statistic]`` by ``critical[total, statistic]``, taken at ``drawn``."""
    limits = np.stack([np.interp(drawn, totals, column) for column in critical.T], axis=-1)
    return (logs > limits + TIE) & (drawn > 0)[..., None]


def _checked_map(
    coords: Any, longlat: Any, pop: Any, areas: Any
) -> tuple[Floats, bool, Array | None, Floats]:
    longlat = checks.flag("longlat", longlat)
    points = inputs.points(coords, longlat)
    labels = check_labels({"coords": coords, "pop": pop, "areas": areas})
    return points, longlat, labels, inputs.counts("pop", pop, len(points))


def _checked_clusters(clusters: Any, rr: Any, size: int) -> tuple[list[Ints], Floats]:
    if np.iterable(clusters):
        clusters = list(clusters)
        if clusters and all(map(np.isscalar, clusters)):
            clusters = [clusters]
    planted = region_sets("clusters", clusters, size).to_list()
    ratios = checks.floats("rr", rr).ravel()
    if len(ratios) not in (1, len(planted)):
        raise ValueError(
            f"rr has {counted(len(ratios), 'value')} for {counted(len(planted), 'cluster')}. "
            "Give one for each cluster, or one for all."
        )
    usable = np.isfinite(ratios) & (ratios >= 0)
    checks.refuse_rows("rr", ~usable, "impossible value", "A rate ratio is 0 or more.")
    return planted, np.resize(ratios, len(planted))


def _checked_totals(totals: Any, means: list[float]) -> Ints:
    low, high = min(means), max(means)
    low, high = max(low - 4 * math.sqrt(low), 1), max(high + 4 * math.sqrt(high), 1)
    if high > _MOST_CASES:
        raise ValueError(f"rate, rr and pop give {max(means):.3g} cases. The limit is 2^31.")
    if totals is None:
        totals = np.linspace(math.floor(low), math.ceil(high), 5).round()
    given = [
        checks.whole("totals", t, 1, _MOST_CASES) for t in checks.floats("totals", totals).flat
    ]
    if not given:
        raise ValueError("totals is empty. Give at least one number of cases, or leave it out.")
    return np.unique(given)


def _warn_beyond(totals: Ints, drawn: Ints) -> None:
    beyond = ((drawn > 0) & (drawn < totals[0]) | (drawn > totals[-1])).mean()
    if beyond > 0.05 and len(totals) > 1:
        warn(
            f"{beyond:.0%} of the data sets have a total outside totals, and got the nearest "
            f"critical value. Let totals span {drawn.min():,} to {drawn.max():,}, or leave it out.",
            InputWarning,
        )


def _in_best_zones(model: Model, links: Ints) -> Bools:
    """Return ``[maximum likelihood or a posteriori, data set, region]``."""
    inside = np.zeros((*links.T.shape, model.prior.n_regions), bool)
    for place, link in np.ndenumerate(links.T):
        inside[place][model.prior.zone(int(link))] = True
    return inside


def _tally(model: Model, counts: Ints, _: None) -> Floats:
    """Return the sums and the sums of squares of ``ESTIMATORS``."""
    found = replicates.estimates(model, counts)
    restricted = found.restricted_membership
    values = [*_in_best_zones(model, found.links), found.membership, restricted]
    values.append(restricted > 0.5 + TIE)
    return np.array([[(each**power).sum(axis=0) for each in values] for power in (1, 2)], float)


def _detect(model: Model, counts: Ints, cluster: Ints) -> tuple[Floats, Bools, Ints]:
    """Return each data set's statistics, whether each test points at the cluster, and its total."""
    found = replicates.estimates(model, counts)
    located = np.empty((len(counts), len(STATISTICS)), bool)
    located[:, :2] = _in_best_zones(model, found.links)[:, :, cluster].any(axis=2).T
    located[:, 2:] = (found.restricted_membership[:, cluster] >= 0.5 - TIE).any(1, keepdims=True)
    return found.log_statistics, located, counts.sum(axis=1)
