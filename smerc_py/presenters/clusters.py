"""How the result of a scan, in space or over time, becomes a table and a map."""

from dataclasses import replace
from typing import Any

import numpy as np

from compat.report.conclusions import conclude_clusters
from compat.report.findings import (
    ADJUSTED_RISK_IN_R,
    CLAIMED,
    Findings,
    Printing,
    Settings,
    Timeline,
    add_recurrence,
    choose_level,
)
from compat.report.study import StudyData
from smerc_py.presenters.model_fields import flatten_parts, list_fields, list_part_fields
from smerc_py.presenters.scan_methods import Scan

_EMPTY_COLUMNS = ("cases", "expected", "test_statistic", "pvalue", "significant")
_CORRECTIONS = {
    "rr_adjusted": ("rr", 1e-6, ADJUSTED_RISK_IN_R),
    "expected_rescaled": ("expected", 0.05, "expected * result$total_cases / sum(ex)"),
}
"""Attributes to show if they differ from R's field by some share, and how R would find each."""


def present_clusters(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present any ``SmercCluster``."""
    scan, clusters = Scan.of(result, study, settings), result.clusters
    over_time = is_over_time(result)
    fields = list_fields(clusters)
    if over_time and study.pop is None and scan.model == "poisson":
        fields = [name for name in fields if name != "population"]
    level = choose_level(result.alpha)
    listed = level if "model" in scan.settings else result.alpha
    parts = [flatten_parts(cluster, result) for cluster in clusters]
    rows = [
        (_name_periods(cluster, study) if over_time else {})
        | {name: cluster.get(name, np.nan) for name in fields}
        | by_part
        | {"significant": bool(cluster.pvalue <= listed), CLAIMED: bool(cluster.pvalue <= level)}
        for cluster, (by_part, _) in zip(clusters, parts, strict=True)
    ]
    corrected = [
        name
        for name, (field, tolerance, _) in _CORRECTIONS.items()
        if field in fields
        and not np.allclose(
            [getattr(each, name) for each in clusters],
            [each[field] for each in clusters],
            rtol=tolerance,
            equal_nan=True,
        )
    ]
    printed = [name for name in fields if name != "direction"] + list_part_fields(clusters)
    findings = replace(
        _without_clusters(scan, study, level, over_time),
        rows=rows,
        members=[np.asarray(cluster.locids) for cluster in clusters],
        total_cases=result.total_cases,
        count_groups=parts[0][1] if parts else (),
        distance_unit="km" if result.longlat else "degrees" if study.longlat else "map units",
        printing=_printing(printed, corrected, over_time),
    )
    if over_time:
        findings = _add_time(findings, clusters, study)
    for name in corrected:
        findings = findings.with_column(name, [getattr(each, name) for each in clusters])
    if any(cluster.get("pvalue_method", "rank") != "rank" for cluster in clusters):
        findings = findings.with_column("pvalue_method", [each.pvalue_method for each in clusters])
    if any("gini" in cluster for cluster in clusters):
        findings = findings.with_column("gini", [bool(each.get("gini")) for each in clusters])
    return findings


def is_over_time(result: Any) -> bool:
    """Return whether a scan's clusters have dates. A scan in space alone may name one period."""
    return len(result.get("periods", ())) > 1 or any("start" in each for each in result.clusters)


def present_no_cases(study: StudyData, settings: Settings) -> Findings:
    """Return the findings of a scan over time that was not run, since there are no cases."""
    scan = Scan("space-time scan", settings, study)
    findings = _without_clusters(scan, study, settings.get("alpha", 0.1), over_time=True)
    methods = "There were no cases, so no scan was run."
    nothing = Printing('print("No cases")', 'print("No cases")')
    return _add_time(replace(findings, total_cases=0, methods=methods, printing=nothing), [], study)


def _without_clusters(scan: Scan, study: StudyData, alpha: float, over_time: bool) -> Findings:
    return Findings(
        title=scan.title,
        methods=scan.describe(alpha),
        conclude=conclude_clusters,
        rows=[],
        members=[],
        empty_columns=(*("start", "end") * over_time, *_EMPTY_COLUMNS),
        expected_follows_population=scan.expected_follows_population,
        counts_people=scan.model in ("binomial", "bernoulli", "exponential"),
        prospective=bool(scan.settings.get("prospective")),
        alpha=alpha,
        nsim=scan.settings.get("nsim"),
        measure=scan.measure,
    )


def _name_periods(cluster: Any, study: StudyData) -> dict[str, str]:
    return {"start": study.period_starts[cluster.start], "end": study.period_ends[cluster.end]}


def _add_time(findings: Findings, clusters: list[Any], study: StudyData) -> Findings:
    unknown = np.full(len(study.period_starts), np.nan)
    timelines = [
        Timeline(
            each.observed_by_period, each.get("expected_by_period", unknown), each.start, each.end
        )
        for each in clusters
    ]
    by_region = {}
    if study.cases_by_period is not None:
        inside = by_region["cases_in_cluster"] = np.full(len(study), np.nan)
        for each in reversed(clusters):
            during = study.cases_by_period[each.locids][:, each.start : each.end + 1]
            inside[each.locids] = during.sum(axis=1)
    findings = replace(findings, timelines=timelines, by_region=by_region)
    return add_recurrence(findings) if findings.prospective else findings


def _printing(fields: list[str], corrected: list[str], over_time: bool) -> Printing:
    """Return the lines that print each cluster's numbers, dates and regions."""
    names = ", ".join(f'"{name}"' for name in fields)
    python = [
        f"fields = [{names}]",
        "for rank, cluster in enumerate(result.clusters, start=1):",
        '    print(f"Cluster {rank}:", *(regions.ids[i] for i in cluster.locids))',
    ]
    r = [
        f"fields <- c({names})",
        "for (rank in seq_along(result$clusters)) {",
        "  cluster <- result$clusters[[rank]]",
        '  cat(paste0("Cluster ", rank, ":"), ids[cluster$locids], fill = TRUE)',
    ]
    if over_time:
        python.insert(0, "ends = regions.calendar.labels(closing=True)")
        python.append('    print("From", regions.periods[cluster.start], "to", ends[cluster.end])')
        r.append('  cat("From", starts[cluster$start], "to", ends[cluster$end], fill = TRUE)')
    if {"pvalue_gumbel", "recurrence_interval"} <= set(fields):
        label = '"Recurrence interval by the Gumbel p-value:"'
        python.append(f"    print({label}, np.divide(1, cluster.pvalue_gumbel))")
        r.append(f"  cat({label}, 1 / cluster$pvalue_gumbel, fill = TRUE)")
    for name in corrected:
        python.append(f'    print("  {name}:", cluster.{name})')
        r.append(f'  cat("{name}", with(cluster, {_CORRECTIONS[name][2]}), fill = TRUE)')
    python.append('    print(*(f"  {name}: {cluster[name]}" for name in fields), sep="\\n")')
    r += ["  print(data.frame(cluster[intersect(fields, names(cluster))]), row.names = FALSE)", "}"]
    return Printing("\n".join(python), "\n".join(r))
