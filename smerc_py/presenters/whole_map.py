"""How a test of the whole map becomes a table and a map."""

from collections.abc import Mapping
from typing import Any

from compat.report.findings import Findings, whole_map_findings
from compat.report.study import StudyData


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
