"""Scan under any model, with any zones, time intervals and rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from compat.core import checks
from compat.core.arrays import Coords, CountsByStratum, NeighbourLinks, Numbers
from compat.core.messages import Message, option
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.candidates.orders import require_some_zone
from smerc_py.engine.models.adjustments import TrendKind
from smerc_py.engine.models.catalogue import MODELS
from smerc_py.engine.models.several import Combination
from smerc_py.engine.replicates.blocks import SeededBlocks
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.engine.rules import PValueMethod, Secondary
from smerc_py.engine.run import run_scan
from smerc_py.help import shared_help
from smerc_py.methods.model_scan import options
from smerc_py.methods.model_scan.data import ScanData
from smerc_py.methods.model_scan.result import ModelScan, Round, describe_rounds
from smerc_py.methods.model_scan.zones import Bounds, ZoneBounds, ZoneChoice, ZoneKind, make_zones
from smerc_py.tables.observations import Columns


@shared_help
def model_scan(
    coords: Coords | None,
    cases: CountsByStratum | None = None,
    pop: CountsByStratum | None = None,
    ex: CountsByStratum | None = None,
    *,
    model: str = "poisson",
    controls: CountsByStratum | None = None,
    observations: Columns | None = None,
    more_data: Sequence[Mapping[str, Any]] = (),
    combine: Combination | None = None,
    zones: ZoneKind = "circles",
    centres: Coords | None = None,
    shape: Sequence[float] | None = None,
    nangle: Sequence[int] | None = None,
    penalty: float | None = None,
    w: NeighbourLinks | None = None,
    k: int | None = None,
    neighbours: Sequence[Numbers] | None = None,
    network: Numbers | None = None,
    ubpop: float | None = None,
    max_radius: float | None = None,
    sizes: Numbers | None = None,
    ubsize: float | None = None,
    reported_ubpop: float | None = None,
    reported_radius: float | None = None,
    reported_ubsize: float | None = None,
    prospective: bool = False,
    min_duration: int | None = None,
    max_duration: int | None = None,
    start_range: Sequence[int] | None = None,
    end_range: Sequence[int] | None = None,
    include_spatial: bool = False,
    include_temporal: bool = False,
    alternative: inputs.Alternative | None = None,
    min_cases: float | None = None,
    min_cases_low: float | None = None,
    min_risk: float | None = None,
    max_risk: float | None = None,
    secondary: Secondary | None = None,
    gini: bool = False,
    gini_bounds: Sequence[float] | None = None,
    gini_alpha: float | None = None,
    hierarchical: bool = False,
    iterations: int = 1,
    iteration_alpha: float | None = None,
    pvalue: PValueMethod = "rank",
    stop_after: int | None = None,
    gumbel: bool = False,
    strata: Iterable[Any] | None = None,
    known_risks: Numbers | None = None,
    trend: TrendKind | None = None,
    trend_percent: float | None = None,
    adjust_space: bool = False,
    nsim: int = 999,
    alpha: float = 0.1,
    longlat: bool = False,
    earth_radius: float | None = None,
    ids: Sequence[Any] | None = None,
    periods: Iterable[Any] | None = None,
    max_zones: float | None = None,
    cl: Cluster = None,
    rng: Rng = None,
) -> ModelScan:
    """Find clusters of counts, measurements, categories or survival times, in space and in time.

    Parameters
    ----------
    coords : array_like of shape (n, 2) or GeoSeries, or None
        The regions' centroids; circles also take more than two planar coordinates. Given
        neighbours, a network with lengths and the whole map need none.
    cases : array_like of shape (n,) or (n, periods), sparse matrix, or a dict of them, optional
        The cases, for the Poisson, Bernoulli and permutation models. With several columns the scan
        is in space and time. A dict has a table for each stratum, such as an age group.
    pop : array_like of shape (n,) or (n, periods), or a dict of them, optional
        The people at risk, for the Poisson model. It is a dict if ``cases`` is one.
    ex : array_like of shape (n,) or (n, periods), or a dict of them, optional
        Expected cases to use instead of ``pop``. Only their proportions matter.
    model : str
        The probability model: poisson, bernoulli, permutation, normal, ordinal, multinomial or
        exponential.
    controls : array_like of shape (n,) or (n, periods), optional
        The people who are not cases, for the Bernoulli model.
    observations : DataFrame or dict of columns, optional
        One observation in each row, for the other models. ``region`` and, in time, ``period`` are
        positions from 0, or labels that are not numbers. ``count`` repeats a row. The normal model
        takes ``value`` and perhaps ``weight``; the ordinal and the multinomial take ``category``;
        the exponential takes the survival time as ``value``, and perhaps ``censored``, 0 or 1.
    more_data : sequence of dict
        Further data sets under the same model, each with its own ``cases``, ``pop`` and so on.
    combine : {"multivariate", "adjustment"}, optional
        By default, add the statistics of the data sets that lean one way. An adjustment also
        subtracts those that lean the other way.
    zones : {"circles", "ellipses", "flexible", "neighbours", "network", "whole_map"}
        The zones to try. With the whole map as the only zone, the scan is in time alone.
    centres : array_like of shape (m, 2), optional
        The centres of the circles or ellipses; by default the regions' own points.
    shape : sequence of float, optional
        The ellipses to try, as major axis over minor axis; by default 1, 1.5, 2, 3, 4 and 5.
    nangle : sequence of int, optional
        For each shape, the number of directions; by default 1, 4, 6, 9, 12 and 15.
    penalty : float, optional
        The statistic of a shape ``s`` is multiplied by ``(4 s / (s + 1)^2)^penalty``. The default
        is 0.5.
    k : int, optional
        A flexible zone is a connected set of its centre's ``k`` nearest regions; by default 10.
    neighbours : list of array_like of int, optional
        For each centre, the regions in the order in which they enter, the centre first.
    network : array_like of shape (edges, 2) or (edges, 3), optional
        Two regions' positions for each edge, and its length. With no length, or NaN, the edge is
        straight.
    ubpop : float, optional
        The largest share of the study that a zone may hold; by default 0.5. The share is of the
        expected cases for the Poisson and the permutation model, and otherwise of the people.
    sizes : array_like, optional
        A second size of each region, which bounds the zones too.
    ubsize : float, optional
        The largest share of ``sizes`` that a zone may hold; by default 0.5.
    reported_ubpop : float, optional
        A smaller ``ubpop`` for the clusters alone. The replicates still scan all zones.
    reported_radius : float, optional
        A smaller ``max_radius`` for the clusters alone.
    reported_ubsize : float, optional
        A smaller ``ubsize`` for the clusters alone.
    prospective : bool
        Whether to scan only the intervals that end in the last period, as in daily surveillance.
    min_duration : int, optional
        The fewest periods in an interval; by default 1.
    max_duration : int, optional
        The most periods in an interval; by default half of them, rounded down.
    start_range : pair of int, optional
        The first and the last period in which an interval may start, as positions from 0.
    end_range : pair of int, optional
        The first and the last period in which an interval may end.
    include_spatial : bool
        Whether the whole study is an interval too.
    include_temporal : bool
        Whether the whole map is a zone too.
    alternative : {"greater", "less", "two.sided"}, optional
        Whether to look for high rates or values (the default), for low ones, or for both. A high
        rate of deaths is short survival. The multinomial model has no direction.
    min_cases : float, optional
        The fewest cases in a high cluster; by default 2 cases or deaths, or 1 observation.
    min_cases_low : float, optional
        The fewest cases in a low cluster; by default none.
    min_risk : float, optional
        The least relative risk of a high cluster; in the permutation and the exponential model,
        cases over expected cases.
    max_risk : float, optional
        The largest relative risk of a low cluster.
    secondary : str, optional
        Which further clusters are listed. The default, best_disjoint, is smerc's rule: the best
        cylinder that shares no region with an earlier cluster. Under the others each centre offers
        only its best cylinder at a time. That is refused if it touches an earlier cluster in time
        and shares a region with it (no_overlap), holds or gives a centre (no_centre_in_other), has
        its centre in it (no_centre_in_earlier), holds its centre (no_centre_in_later), or does
        both (no_pair_of_centres); or it is never refused (all).
    gini : bool
        Whether to choose the size of the clusters by the Gini index, in space alone.
    gini_bounds : sequence of float, optional
        The shares of the study to compare; by default 15 of them, from 0.01 to 0.5.
    gini_alpha : float, optional
        The largest p-value of a cluster that enters the Gini index; by default 0.05.
    hierarchical : bool
        Whether to list the usual clusters together with the Gini clusters.
    iterations : int
        The most rounds. Each round reports its top cluster, takes out the cluster's regions (or,
        for the whole map, its periods), and scans again.
    iteration_alpha : float, optional
        The rounds end after a p-value above this; by default 0.05.
    pvalue : {"rank", "sequential", "gumbel", "auto"}
        The rank among the replicates; a test that stops early; or a fitted Gumbel distribution.
        With auto, the test stops once 5% of ``nsim`` reach the top cluster, and the nine smallest
        ranks become Gumbel p-values where that fit is known to hold. Both need 99 replicates.
    stop_after : int, optional
        A sequential test stops once this many replicates reach the top cluster; by default 50.
    strata : sequence, optional
        A label for each period, such as its day of the week. Each label is a stratum.
    known_risks : array_like of shape (n,), (1, periods) or (n, periods), optional
        Known relative risks, which multiply the expected cases.
    trend : {"fitted", "quadratic", "by_period"}, optional
        Allow for a log-linear or a log-quadratic trend in time, or for each period's own rate.
    trend_percent : float, optional
        Allow for a known change of the rate, in percent from one period to the next.
    adjust_space : bool
        Whether to allow for each region's own rate.
    alpha : float
        The largest p-value to report. The first cluster is always reported.
    ids : sequence, optional
        The regions' labels; by default those that the data carry.
    periods : sequence, optional
        The periods' names; by default the columns of ``cases``, or else their positions.
    max_zones : float, optional
        The most flexible zones to try. A call that would make more is refused.

    Returns
    -------
    ModelScan
        The significant clusters or, with a warning, the most likely one.

    Notes
    -----
    A cylinder is a zone over an interval of periods. Each model scores a cylinder by the log
    likelihood ratio of its inside against its outside. A cluster's p-value compares its statistic
    with the largest statistic of each replicate, so it allows for the many cylinders tried. An
    option that would have no effect on the chosen model or zones is refused.

    Equally distant regions enter a zone by x and then by y. If several centres give one zone, the
    rules other than smerc's report the centre whose label comes first as text.

    References
    ----------
    Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics - Theory and
    Methods, 26, 1481-1496.

    Kulldorff, M., Huang, L. and Konty, K. (2009). A scan statistic for continuous data based on the
    normal probability model. International Journal of Health Geographics, 8, 58.

    Jung, I., Kulldorff, M. and Klassen, A. (2007). A spatial scan statistic for ordinal data.
    Statistics in Medicine, 26, 1594-1607.

    Jung, I., Kulldorff, M. and Richard, O. (2010). A spatial scan statistic for multinomial data.
    Statistics in Medicine, 29, 1910-1918.

    Huang, L., Kulldorff, M. and Gregorio, D. (2007). A spatial scan statistic for survival data.
    Biometrics, 63, 109-118.

    Takahashi, K., Kulldorff, M., Tango, T. and Yih, K. (2008). A flexibly shaped space-time scan
    statistic for disease outbreak detection and monitoring. International Journal of Health
    Geographics, 7, 14.

    Examples
    --------
    >>> line = [[x, 0] for x in range(8)]
    >>> rows = {"region": list(range(8)) * 2, "value": [1, 2, 1, 8, 9, 2, 1, 2] * 2}
    >>> top = model_scan(line, model="normal", observations=rows, nsim=99, rng=1).clusters[0]
    >>> top.locids.tolist(), top.mean_inside, top.pvalue
    ([4, 3], 8.5, 0.02)
    """
    kind = MODELS[checks.choice("model", model, list(MODELS))]
    choice = ZoneChoice.check(
        zones, coords, longlat, earth_radius, centres=centres, shape=shape, nangle=nangle,
        penalty=penalty, w=w, k=k, neighbours=neighbours, network=network, max_zones=max_zones,
    )  # fmt: skip
    first = {
        "cases": cases,
        "pop": pop,
        "ex": ex,
        "controls": controls,
        "observations": observations,
    }
    regions = None if choice.coords is None else len(choice.coords)
    data = ScanData.check(
        kind, [first, *more_data], combine, regions, {"coords": coords, "ids": ids}, periods
    )
    regions, count = data.shape
    scanned, reported = (
        Bounds(ubpop, max_radius, ubsize),
        Bounds(reported_ubpop, reported_radius, reported_ubsize),
    )
    bounds = ZoneBounds.check(choice.kind, regions, scanned, reported, sizes)
    intervals = options.check_intervals(
        count, prospective, min_duration, max_duration, start_range, end_range, include_spatial
    )
    adjustments = options.check_adjustments(
        kind, data.shape, strata, known_risks, trend, trend_percent, adjust_space
    )
    rules = replace(
        options.check_limits(kind, alternative, min_cases, min_cases_low, min_risk, max_risk),
        **options.check_listing(secondary, gini, gini_bounds, gini_alpha, hierarchical),
        **options.check_inference(pvalue, stop_after, gumbel, alpha),
    )
    include_temporal = checks.flag("include_temporal", include_temporal)
    iterations, level = checks.whole("iterations", iterations, 1), 0.05
    if iteration_alpha is not None:
        level = checks.number("iteration_alpha", iteration_alpha, 0, 1)
    _refuse_conflicts(data, choice, include_temporal, trend, gini, iterations, iteration_alpha)
    monte_carlo = MonteCarlo.check(nsim, cl, rng)
    for each in data.sets if count > 1 and cases is not None else ():
        each.warn_if_implausible(data.periods, choice.coords, choice.longlat)

    rounds: list[Round] = []
    left = data
    while True:
        fitted = left.model(adjustments)
        if not rounds and choice.kind != "whole_map":
            require_some_zone(fitted.sizes, (bounds.reported or bounds.scanned).ubpop or 1)
        tried = make_zones(
            choice, bounds, fitted.sizes, left.allowed, include_temporal, data.labels
        )
        outcome = run_scan(
            fitted, tried, intervals, SeededBlocks(monte_carlo), rules, quiet=bool(rounds)
        )
        kept = (
            not rounds or bool((outcome.pvalues[:1] <= rules.alpha).all()) or not monte_carlo.nsim
        )
        rounds.append(
            Round(fitted, tried, outcome if iterations == 1 else outcome.first(int(kept)))
        )
        if len(rounds) == iterations or not rounds[-1].outcome.clusters:
            break
        top = outcome.clusters[0]
        left = left.without(top)
        if left.is_used_up or (monte_carlo.nsim and outcome.pvalues[0] > level):
            break

    settings: dict[str, Any] = {
        "type": model,
        "model": model,
        "zones": choice.kind,
        "nsim": monte_carlo.nsim,
    }
    settings |= {"prospective": intervals.prospective, "alternative": rules.alternative}
    settings |= {"min.cases": rules.min_cases, "secondary": rules.secondary, "pvalue": rules.pvalue}
    given = {
        "ubpop": None if choice.kind == "whole_map" else bounds.scanned.ubpop,
        "min_duration": intervals.shortest if count > 1 else None,
        "max_duration": intervals.longest if count > 1 else None,
        "combine": data.combination if len(data.sets) > 1 else None,
        "shapes": choice.own.get("shape"), "nangles": choice.own.get("nangle"),
        "a_penalty": choice.own.get("penalty"), "k": k, "max_radius": max_radius, "ubsize": ubsize,
        "earth_radius": choice.earth_radius, "reported_ubpop": reported_ubpop,
        "reported_radius": reported_radius, "reported_ubsize": reported_ubsize,
        "start_range": start_range, "end_range": end_range, "min_cases_low": min_cases_low,
        "min_risk": min_risk, "max_risk": max_risk, "trend": trend, "trend_percent": trend_percent,
        "include_spatial": include_spatial or None, "include_temporal": include_temporal or None,
        "adjusted_for": adjustments.given() or None, "gini": gini or None,
        "stop_after": rules.stop_after or None,
        "iterations": iterations if iterations > 1 else None,
    }  # fmt: skip
    settings |= {name: value for name, value in given.items() if value is not None}
    return describe_rounds(rounds, data, choice, rules, settings)


def _refuse_conflicts(
    data: ScanData,
    choice: ZoneChoice,
    include_temporal: bool,
    trend: TrendKind | None,
    gini: bool,
    iterations: int,
    iteration_alpha: float | None,
) -> None:
    """Refuse choices that do not go together."""
    in_time, whole_map = data.shape[1] > 1, include_temporal or choice.kind == "whole_map"
    if choice.kind == "whole_map":
        options.refuse_unused(
            Message("with ", option(zones="whole_map")), include_temporal=include_temporal
        )
    if whole_map and (not in_time or data.kind.needs_time or trend == "by_period"):
        raise ValueError(
            "The whole map can only be a cluster in time. That needs several periods, and a model "
            "that, unlike the permutation model and by_period, does not keep each period's total."
        )
    if gini and (in_time or iterations > 1 or not data.kind.has_gini):
        raise ValueError(
            Message(
                option(gini=True),
                " is for one round of a scan in space alone, and not for categories.",
            )
        )
    if iterations == 1:
        options.refuse_unused(
            Message("without more ", option("iterations")), iteration_alpha=iteration_alpha
        )
