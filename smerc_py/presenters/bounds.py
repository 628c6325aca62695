"""How a series of population bounds becomes a table and a map."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compat.core.messages import counted
from compat.report.findings import Findings, Shade, smr_shade
from compat.report.study import StudyData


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
