"""How a scan's result becomes a table and a map."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compat.core.messages import counted, listed
from compat.report.findings import Findings, Timeline, is_low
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
    return Findings(verdict + describe_low_risk(rows), rows, members, empty_columns=columns)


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


def describe_low_risk(rows: list[dict[str, Any]]) -> str:
    """Say which clusters of a two-sided test a reader must not take for hot spots."""
    low = [rank for rank, row in enumerate(rows, start=1) if is_low(row)]
    return f" The risk is lowered, not raised, in {listed('cluster', low)}." if low else ""
