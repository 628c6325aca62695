"""How a WALR test becomes a table and a map."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compat.core.messages import counted
from compat.report.findings import Findings, Shade
from compat.report.study import StudyData
from smerc_py.presenters.clusters import describe_low_risk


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
    verdict += describe_low_risk(_with_directions(rows))
    return Findings(verdict, rows, members, shade, _by_region(result))


def present_walr_steps(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    rows = result.summary().drop(columns="nregions").to_dict("records")
    verdict = f"{counted(result.n_clusters, 'cluster')} at level {result.alpha:g}."
    verdict += describe_low_risk(_with_directions(rows))
    return Findings(verdict, rows, result.clusters, by_region={"risk": result.risk})


def _with_directions(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    for row in rows:
        row["direction"] = "low" if row["cases"] < row["expected"] else "high"
    return rows
