"""Warn where SaTScan departs from its own definitions, and this project's result is affected."""

from collections.abc import Iterator

import numpy as np

from compat.core.messages import InputWarning, warn
from smerc_py.engine.gini import gini_index
from smerc_py.methods.model_scan.result import ModelScan
from smerc_py.project.output.findings import Findings


def warn_of_differences(findings: Findings, result: ModelScan) -> None:
    """Give a warning for each known defect of SaTScan 10.3.2 that bears on these findings."""
    for key, defect in _find_defects(findings, result):
        warn(
            f"With {findings.study.parameters.pair(key)}, SaTScan's result may differ from this "
            f"one, which follows the method's definition: SaTScan {defect}.",
            InputWarning,
        )


def _find_defects(findings: Findings, result: ModelScan) -> Iterator[tuple[str, str]]:
    design, clusters = findings.study.design, findings.clusters
    if design.trend == "quadratic":
        yield "TimeTrendAdjustmentType", "gives each period the fitted value of the period before"
    last = len(findings.study.periods) - 1
    if design.trend == "stratified" and any(own.end < last for own in clusters):
        yield (
            "TimeTrendAdjustmentType",
            "has the same statistics, but too many expected cases for a cluster that ends before "
            "the last period",
        )
    if design.by_weekday and design.model == "poisson":
        yield "AdjustForWeeklyTrends", "does not give each weekday the rate of its cases"
    if design.model == "normal":
        parameters, weighted = (
            findings.study.parameters,
            findings.study.data_sets[0].weight is not None,
        )
        for side in ("High", "Low"):
            if not weighted and parameters.whole(key := f"MinimumCasesIn{side}RateClusters") > 2:
                yield key, "applies the minimum for high values to low ones, and the reverse"
        if weighted and len(design.data_sets) > 1 and design.alternative != "two.sided":
            yield "ScanAreas", "can scan in the wrong direction with weights and several data sets"
    ranges = findings.study.parameters.used.get("IncludeClusters", "")[:1] == "2"
    if findings.nsim and ranges:
        yield (
            "IncludeClusters",
            "leaves some intervals out of its replicates, which lowers p-values",
        )
    if design.zones == "network":
        yield "UseLocationsNetworkFile", "sometimes passes over a nearer location"
    if design.model == "bernoulli" and _gini_bound_differs(findings, result):
        yield "ReportGiniClusters", "divides the expected cases by all people, not by all cases"
    if (
        not design.in_space
        and len(findings.rounds) == 1
        and any(c.pvalue <= 0.05 for c in clusters[1:])
    ):
        yield "AnalysisType", "can list a weaker interval in place of a further cluster"


def _gini_bound_differs(findings: Findings, result: ModelScan) -> bool:
    if findings.gini_indices is None:
        return False
    totals = [result.total_cases, result.total_population]
    theirs = np.array([gini_index(counts / totals) for counts in result.gini["counts"]])
    return bool(np.argmax(theirs >= theirs.max() - 1e-12) != result.gini["best"])
