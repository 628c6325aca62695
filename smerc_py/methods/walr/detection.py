"""Test for one cluster, or for several in turn."""

from dataclasses import replace
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Coords, Floats, Numbers, RegionLists
from compat.core.labels import check_labels
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.methods.walr import replicates
from smerc_py.methods.walr.help import walr_help
from smerc_py.methods.walr.likelihood import STATISTICS, TIE, Alternative, Fit, Statistic, contrast
from smerc_py.methods.walr.priors import ZoneRequest
from smerc_py.methods.walr.results import WalrCluster, WalrSequential, WalrTest, by_statistic
from smerc_py.methods.walr.setting import Setting


@walr_help
def walr_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    rmax: float | None,
    ex: Numbers | None = None,
    nsim: int = 999,
    alpha: float = 0.05,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    areas: Any = None,
    boundary: Any = None,
    weights: Any = None,
    zones: RegionLists | None = None,
    alternative: Alternative = "two.sided",
    rng: Rng = None,
) -> WalrTest:
    """Test for a cluster with the four statistics of Gangnon and Clayton (2004).

    Parameters
    ----------
    alpha : float
        The level of the critical values.

    Returns
    -------
    WalrTest
        Each statistic's ``pvalue``, the best zones, and each region's chance of lying in the
        cluster.

    Notes
    -----
    Each zone has a prior weight, and a Poisson likelihood ratio of one risk inside and another
    outside against one risk for all. LRmax, the largest ratio, is the usual scan statistic. PLRmax
    is the largest ratio times its weight, WALR the weighted average of the ratios, and WALRS the
    largest such average among the zones that hold one region. The weights undo the scan's leaning
    towards places with many small regions. Under the null hypothesis, the cases fall on the
    regions multinomially, in proportion to ``ex``.

    References
    ----------
    Gangnon, R. E. and Clayton, M. K. (2004). Likelihood-based tests for localized spatial
    clustering of disease. Environmetrics, 15.

    Examples
    --------
    >>> grid = [(x, y) for x in range(5) for y in range(5)]
    >>> cases = [14, 12, 4, 5, 3, 13] + [4, 5, 3] * 6 + [4]
    >>> out = walr_test(grid, cases, [1000] * 25, rmax=2, rng=1)
    >>> out.pvalue["WALR"], out.map_cluster.locids.tolist()
    (0.001, [0, 1, 5])
    """
    alpha, monte_carlo = inputs.level(alpha), MonteCarlo.check(nsim, cl, rng)
    study = _checked_study(coords, cases, pop, ex, longlat, areas)
    request = ZoneRequest(coords, rmax, areas, boundary, weights, zones)
    setting = Setting.check(
        request, study.coords, study.longlat, study.labels, study.expected, alternative, cl
    )
    return _test(setting, study.cases, monte_carlo, alpha)


@walr_help
def walr_sequential(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    rmax: float | None,
    ex: Numbers | None = None,
    nsim: int = 999,
    alpha: float = 0.05,
    longlat: bool = False,
    cl: Cluster = None,
    *,
    statistic: Statistic = "WALR",
    max_clusters: int = 10,
    areas: Any = None,
    boundary: Any = None,
    weights: Any = None,
    zones: RegionLists | None = None,
    alternative: Alternative = "two.sided",
    rng: Rng = None,
) -> WalrSequential:
    """Test for one cluster after another, until a test is not significant.

    Parameters
    ----------
    alpha : float
        The level of each step's test.
    statistic : {"WALR", "WALRS", "LRmax", "PLRmax"}
        The statistic that decides each step.
    max_clusters : int
        The most steps to take.

    Returns
    -------
    WalrSequential
        ``n_clusters``, and each step's p-value, regions and risks.

    Notes
    -----
    Each zone has a prior weight and a Poisson likelihood ratio. LRmax is the largest ratio, PLRmax
    the largest ratio times its weight, WALR the weighted average of the ratios, and WALRS the
    largest such average among the zones that hold one region.

    A step's null hypothesis is multinomial, in proportion to the expected cases times the risks
    that the earlier steps estimated: from the maximum-likelihood cluster for LRmax, the maximum a
    posteriori cluster for PLRmax, and the restricted posterior for WALR and WALRS.

    References
    ----------
    Gangnon, R. E. and Clayton, M. K. (2004). Likelihood-based tests for localized spatial
    clustering of disease. Environmetrics, 15.

    Examples
    --------
    >>> grid = [(x, y) for x in range(5) for y in range(5)]
    >>> cases = [30] + [4, 5, 3] * 7 + [4, 5, 20]
    >>> out = walr_sequential(grid, cases, [1000] * 25, rmax=2, rng=1)
    >>> [regions.tolist() for regions in out.clusters[: out.n_clusters]]
    [[0], [24]]
    """
    alpha, monte_carlo = inputs.level(alpha), MonteCarlo.check(nsim, cl, rng)
    checks.choice("statistic", statistic, STATISTICS)
    max_clusters = checks.whole("max_clusters", max_clusters, 1)
    study = _checked_study(coords, cases, pop, ex, longlat, areas)
    request = ZoneRequest(coords, rmax, areas, boundary, weights, zones)
    first = Setting.check(
        request, study.coords, study.longlat, study.labels, study.expected, alternative, cl
    )

    tests: list[WalrTest] = []
    clusters, risks = [], [np.ones(study.size)]
    while len(tests) < max_clusters and (not tests or tests[-1].pvalue[statistic] <= alpha):
        expected = study.expected * risks[-1]
        setting = replace(first, model=replace(first.model, shares=expected / expected.sum()))
        tests.append(_test(setting, study.cases, monte_carlo, alpha))
        regions, risk = _estimate(tests[-1], statistic)
        clusters.append(regions)
        risks.append(risks[-1] * risk)
    pvalues = np.array([test.pvalue[statistic] for test in tests])
    return WalrSequential(
        {
            "log_statistic": np.array([test.log_statistic[statistic] for test in tests]),
            "pvalue": pvalues,
            "n_clusters": int((pvalues <= alpha).sum()),
            "clusters": clusters,
            "risks": np.array(risks[1:]),
        },
        tests=tests,
        statistic=statistic,
        alpha=alpha,
        cases=study.cases,
        expected=first.model.shares * study.total_cases,
        **first.described(monte_carlo),
    )


def _checked_study(
    coords: Any, cases: Any, pop: Any, ex: Any, longlat: Any, areas: Any
) -> inputs.Study:
    study = inputs.Study.check(coords, cases, pop, ex, longlat)
    # The other inputs have been compared with the first of these that has labels.
    given = {"coords": coords, "cases": cases, "pop": pop}
    first = next((name for name, value in given.items() if hasattr(value, "loc")), "coords")
    check_labels({first: given[first], "areas": areas})
    checks.refuse_rows(
        "pop" if ex is None else "ex",
        (study.expected == 0) & (study.cases > 0),
        "zero",
        "Those regions have cases, so their risk would be infinite. Correct or merge them.",
    )
    if round(study.total_cases) < 1:
        raise ValueError(f"cases add up to {study.total_cases:g}. Give counts, not rates.")
    return study


def _test(setting: Setting, cases: Floats, monte_carlo: MonteCarlo, alpha: float) -> WalrTest:
    model, labels = setting.model, setting.region_map.labels
    (simulated,) = replicates.null_statistics(model, [round(cases.sum())], monte_carlo)
    fit = Fit(model, cases, "Estimates")
    # Whole counts go through the replicates' code, so that a replicate equal to the data ties.
    tabled = replicates.can_tabulate(cases[None])
    observed = replicates.log_statistics(model, cases[None])[0] if tabled else fit.log_statistics
    full, restricted = fit.posterior(), fit.posterior(restricted=True)
    return WalrTest(
        {
            "log_statistic": by_statistic(observed),
            "pvalue": by_statistic(replicates.pvalues(observed, simulated)),
            "critical_value": by_statistic(replicates.critical_values(simulated, alpha)),
            "mle_cluster": _cluster(fit, fit.mle, labels),
            "map_cluster": _cluster(fit, fit.map, labels),
            "walrs_cell": fit.cell,
            "membership": full.membership,
            "risk": full.risk,
            "restricted_membership": restricted.membership,
            "restricted_risk": restricted.risk,
            "centre_probability": full.centre,
        },
        simulated=by_statistic(simulated),
        alpha=alpha,
        **setting.described(monte_carlo),
    )


def _cluster(fit: Fit, link: int, labels: Array | None) -> WalrCluster:
    block, link = fit.model.prior.locate(link)
    log_ratio, cases, expected, risk_inside, risk_outside = (
        float(values[link]) for values in contrast(fit.model, block, fit.cases)
    )
    weight = float(block.weights[link])
    log_walr = fit.log_statistics[STATISTICS.index("WALR")]
    return WalrCluster(
        {
            "locids": block.zone(link),
            "centre": int(block.centres[block.chain_of(link)]),
            "cases": cases,
            "expected": expected,
            "risk_inside": risk_inside,
            "risk_outside": risk_outside,
            "loglikrat": log_ratio,
            "weight": weight,
            "posterior": float(np.exp(np.log(weight) + log_ratio - log_walr)) if weight else 0.0,
        },
        **({} if labels is None else {"labels": labels[block.zone(link)].tolist()}),
    )


def _estimate(test: WalrTest, statistic: str) -> tuple[Any, Floats]:
    """Return the regions that a statistic points to, and every region's estimated risk."""
    cluster = {"LRmax": test.mle_cluster, "PLRmax": test.map_cluster}.get(statistic)
    if cluster is None:
        return np.flatnonzero(test.restricted_membership >= 0.5 - TIE), test.restricted_risk
    risk = np.full(len(test.risk), cluster.risk_outside)
    risk[cluster.locids] = cluster.risk_inside
    return cluster.locids, risk
