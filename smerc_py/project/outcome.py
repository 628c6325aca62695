"""Take from a scan's result what the result files show."""

from typing import Any

import numpy as np

from smerc_py.methods.model_scan.result import ModelCluster, ModelScan
from smerc_py.project.output.findings import Cluster, Ellipse, Findings, Round
from smerc_py.project.output.measures import Counter
from smerc_py.project.output.numerals import SMALLEST_PVALUE, YEAR
from smerc_py.project.study import Study

_DAYS = {"generic": 1, "day": 1, "month": YEAR / 12, "year": YEAR}
_FREQUENCIES = {0: None, 1: 1, 2: YEAR / 52, 3: YEAR / 12, 4: YEAR / 4, 5: YEAR}


def collect_findings(
    study: Study, result: ModelScan, arguments: dict[str, Any], seed: int
) -> Findings:
    """Return the findings of the scan that was run with these ``arguments``."""
    counters = [Counter(study.design, data) for data in study.data_sets]
    maxima = np.zeros(0) if result.maxima is None else result.maxima
    rounds = [
        Round(np.arange(len(study.locations)), np.diff(study.periods.edges), counters, maxima)
    ]
    clusters: list[Cluster] = []
    for found in result.clusters:
        if arguments.get("iterations", 1) > 1:
            if clusters:
                rounds.append(rounds[-1].without(clusters[-1]))
            count = _count_replicates(found, arguments)
            rounds[-1], maxima = rounds[-1]._replace(maxima=maxima[:count]), maxima[count:]
        clusters.append(_convert(study, found, rounds[-1]))
    gini = result.get("gini")
    return Findings(
        study=study,
        clusters=clusters,
        rounds=rounds,
        expected=result.expected_by_region,
        nsim=arguments["nsim"],
        seed=seed,
        interval=read_interval(study),
        shows_gumbel=arguments.get("gumbel", False),
        gini_indices=dict(zip(100 * gini["bounds"], gini["indices"], strict=True))
        if gini
        else None,
    )


def read_interval(study: Study) -> float:
    """Return the days, or the units of generic time, between the analyses of a prospective scan."""
    parameters, periods = study.parameters, study.periods
    dated = study.design.prospective and not periods.study.generic
    if dated and (days := parameters.choice("ProspectiveFrequencyType", _FREQUENCIES)):
        return days * parameters.whole("ProspectiveFrequency", 1)
    return _DAYS[periods.unit] * periods.length


def _count_replicates(top: ModelCluster, arguments: dict[str, Any]) -> int:
    """Return how many replicates a round has run. If it stopped early, its p-value tells."""
    if top.pvalue_method != "sequential":
        return int(arguments["nsim"])
    return round(arguments.get("stop_after", max(1, (arguments["nsim"] + 1) // 20)) / top.pvalue)


def _convert(study: Study, found: ModelCluster, own_round: Round) -> Cluster:
    whole_map, coords = found.centre is None, study.locations.coords
    if whole_map or coords is None:
        centre, ellipse = np.full(2 if coords is None else coords.shape[1], np.nan), [np.nan] * 4
    else:
        centre = found.centroid[0]
        ellipse = [0 if study.design.zones == "network" else found.r] * 2 + [0, 1]
    if study.design.zones == "ellipses" and not whole_map:
        angle = found.angle - 180 * (found.angle > 90)
        ellipse = [found.semiminor_axis, found.semimajor_axis, angle, found.shape]
    return Cluster(
        regions=found.locids,
        whole_map=whole_map,
        centre=centre,
        ellipse=Ellipse(*ellipse),
        start=found.get("start", 0),
        end=found.get("end", 0),
        expected=found.expected_by_region,
        statistic=found.test_statistic,
        loglikrat=found.loglikrat,
        high=found.direction == "high",
        pvalue=max(found.pvalue, SMALLEST_PVALUE) if len(own_round.maxima) else np.nan,
        by_gumbel=found.pvalue_method == "gumbel",
        gumbel=float(np.maximum(found.get("pvalue_gumbel", np.nan), SMALLEST_PVALUE)),
        gini=bool(found.get("gini", False)),
        round=own_round,
    )
