"""How each of the results becomes a table and a map."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import dcluster_py
from compat.core.messages import counted
from compat.report.findings import (
    Findings,
    Shade,
    whole_map_findings,
)
from compat.report.study import StudyData, find_region


def present_bootstrap(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    return whole_map_findings(
        study, result.pvalue, statistic=np.ravel(result.t0)[0], nsim=int(result.R)
    )


def present_stone(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    found, source = (
        present_bootstrap(result, study, settings),
        find_region(settings["region"], study),
    )
    code, name = study.ids[source], study.names[source]
    verdict = f"The source is {name}{f' ({code})' * (name != code)}. {found.verdict}"
    return replace(found, verdict=verdict, rows=[{**found.rows[0], "source": code}])


def present_htest(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    return whole_map_findings(study, result.p_value, statistic=result.statistic)


def present_circles(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    assert study.coords is not None
    circles = result.sort_values("pvalue", kind="stable")
    members = dcluster_py.get_knclusters(dict(zip("xy", study.coords.T, strict=True)), circles)
    covering = np.zeros(len(study), dtype=int)
    rows = []
    for circle, inside in zip(circles.itertuples(), members, strict=True):
        covering[inside] += 1
        counts = study.sum_counts(inside)
        test = {"statistic": circle.statistic, "pvalue": circle.pvalue}
        rows.append({"x": circle.x, "y": circle.y} | counts | test)
    limits = (0, max(4, 4 * math.ceil(covering.max() / 4)))
    return Findings(
        f"{counted(len(rows), 'circle')} with a p-value below {settings['alpha']:g}. Each circle "
        "is tested alone, with no allowance for the number of tests.",
        rows,
        members,
        Shade(covering.astype(float), "Significant circles that hold the region", limits=limits),
        {"circles": covering},
        empty_columns=("x", "y", "cases", "expected", "statistic", "pvalue"),
    )
