"""How the result of opgam becomes a table and a map."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import dcluster_py
from compat.core.messages import counted
from compat.report.findings import (
    Findings,
    Shade,
)
from compat.report.study import StudyData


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
