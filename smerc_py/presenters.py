"""How each of the results becomes a table and a map."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compat.core.messages import counted, listed
from compat.report.findings import Findings, Shade, Timeline, is_low, smr_shade, whole_map_findings
from compat.report.study import StudyData

_CLUSTER_FIELDS = (
    *("direction", "population", "cases", "expected", "smr", "rr", "max_dist", "shape", "angle"),
    *("test_statistic", "pvalue", "pvalue_gumbel", "recurrence_interval"),
)


def present_clusters(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    rows = [
        {name: cluster[name] for name in _CLUSTER_FIELDS if name in cluster}
        | {"significant": bool(cluster.pvalue <= result.alpha)}
        for cluster in result.clusters
    ]
    found = sum(row["significant"] for row in rows)
    verdict = f"{counted(found, 'cluster')} with a p-value of at most {result.alpha:g}."
    if not found:
        best = "; the best is shown" if rows else ""
        verdict = f"No cluster has a p-value of at most {result.alpha:g}{best}."
    if settings.get("nsim") == 0:
        verdict = "With no replicates, these clusters have not been tested."
    members = [np.asarray(cluster.locids) for cluster in result.clusters]
    columns = ("cases", "expected", "test_statistic", "pvalue", "significant")
    return Findings(verdict + _about_low_risk(rows), rows, members, empty_columns=columns)


def present_cylinders(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    found, rows = present_clusters(result, study, settings), []
    starts, ends = study.period_starts, study.period_ends
    absent = "population" if study.pop is None else ""
    for cluster, row in zip(result.clusters, found.rows, strict=True):
        when = {"start": starts[cluster.start], "end": ends[cluster.end]}
        rows.append(when | {name: cell for name, cell in row.items() if name != absent})
    unit = study.period_unit
    recurrence = f" Recurrence intervals are in {unit}s." if settings["prospective"] else ""
    timelines = [
        Timeline(each.observed_by_period, each.expected_by_period, each.start, each.end)
        for each in result.clusters
    ]
    verdict, columns = found.verdict + recurrence, ("start", "end", *found.empty_columns)
    return replace(
        found,
        verdict=verdict,
        rows=rows,
        periods=starts,
        timelines=timelines,
        empty_columns=columns,
    )


def present_tango(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    parts = {"goodness_of_fit": result.gof, "autocorrelation": result.sa}
    pvalue = result.get("pvalue.sim", result.pvalue_chisq)
    return whole_map_findings(
        study, pvalue, statistic=result.tstat, **parts, pvalue_chisq=result.pvalue_chisq
    )


def present_morancr(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    return whole_map_findings(
        study, result.pvalue, statistic=result.test_statistic, nsim=result.nsim
    )


def present_scan_series(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    bounds = settings["ubpop_seq"]
    bounds = np.linspace(0.01, 0.5, 50) if bounds is None else bounds
    rows, members = [], []
    for bound, scan in zip(bounds, result, strict=True):
        members += [np.asarray(zone) for zone in scan.zones]
        rows += [
            {"ubpop": round(bound, 12), "test_statistic": statistic, "pvalue": pvalue}
            for statistic, pvalue in zip(scan.tobs, scan.pvalue, strict=True)
        ]
    held = np.zeros(len(study))
    for row, zone in zip(rows, members, strict=True):
        held[zone] += row["pvalue"] <= settings["alpha"]
    shade = Shade(held, "Bounds under which the region is in a cluster", limits=(0, len(bounds)))
    verdict = f"The clusters under each of {counted(len(bounds), 'bound')}."
    return Findings(verdict, rows, members, shade, {"significant_bounds": held})


def present_bounds(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    columns = (result.ubpop_seq, result.elbow_method.stats, result.gini_method.stats)
    rows = [{"ubpop": u, "elbow": e, "gini": g} for u, e, g in zip(*columns, strict=True)]
    verdict = (
        f"The elbow method chooses ubpop = {result.elbow_ubpop:.4g}, "
        f"and the Gini method {result.gini_ubpop:.4g}."
    )
    return Findings(verdict, rows, shade=smr_shade(study))


def _by_region(result: Any) -> dict[str, Any]:
    return {name: column.to_numpy() for name, column in result.to_frame().items()}


def present_walr(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    estimates = {"LRmax": result.mle_cluster, "PLRmax": result.map_cluster}
    likely = {"WALR": result.membership, "WALRS": result.restricted_membership}
    zones = {name: cluster.locids for name, cluster in estimates.items()}
    zones |= {name: np.flatnonzero(chances >= 0.5) for name, chances in likely.items()}
    rows = result.summary().rename_axis("test").reset_index().to_dict("records")
    verdict = (
        "The p-values are "
        + ", ".join(f"{p:.4g} ({name})" for name, p in result.pvalue.items())
        + ". Each row's regions are that test's estimate of the one cluster: its best zone or, "
        "for WALR and WALRS, the regions more likely in it than not."
    )
    shade = Shade(result.membership, "Probability of lying in the cluster", limits=(0, 1))
    members = [zones[row["test"]] for row in rows]
    for row, inside in zip(rows, members, strict=True):
        row |= study.sum_counts(inside)
    verdict += _about_low_risk(_with_directions(rows))
    return Findings(verdict, rows, members, shade, _by_region(result))


def present_walr_steps(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    rows = result.summary().drop(columns="nregions").to_dict("records")
    verdict = f"{counted(result.n_clusters, 'cluster')} at level {result.alpha:g}."
    verdict += _about_low_risk(_with_directions(rows))
    return Findings(verdict, rows, result.clusters, by_region={"risk": result.risk})


def _with_directions(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    for row in rows:
        row["direction"] = "low" if row["cases"] < row["expected"] else "high"
    return rows


def _about_low_risk(rows: list[dict[str, Any]]) -> str:
    """Say which clusters of a two-sided test a reader must not take for hot spots."""
    low = [rank for rank, row in enumerate(rows, start=1) if is_low(row)]
    return f" The risk is lowered, not raised, in {listed('cluster', low)}." if low else ""
