"""How smerc's tests of the whole map become a table and a map."""

from typing import Any

from compat.report.findings import Findings, Printing, Settings
from compat.report.study import StudyData
from compat.report.whole_map import (
    CLUSTERING,
    DISPERSION,
    SIMILAR_NEIGHBOURS,
    UNLIKE_NEIGHBOURS,
    WholeMapTest,
    whole_map_findings,
)

_TANGO = WholeMapTest(
    "Tango's test of global clustering",
    "We tested for global clustering with Tango's index [tango1995].",
    CLUSTERING,
    DISPERSION,
)
_MORAN = WholeMapTest(
    "Constant-risk Moran's I test",
    "We tested for spatial autocorrelation with the constant-risk Moran's I [walter1992].",
    SIMILAR_NEIGHBOURS,
    UNLIKE_NEIGHBOURS,
)
_PRINTING = Printing(
    "print(result.to_frame().to_string(index=False, float_format=str))",
    "print(data.frame(Filter(function(x) length(x) == 1, unclass(result))), row.names = FALSE)",
)


def present_tango(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``tango.test``. Without replicates, its p-value is the chi-square one."""
    row = {
        "statistic": result.tstat,
        "goodness_of_fit": result.gof,
        "autocorrelation": result.sa,
        "pvalue_chisq": result.pvalue_chisq,
        "pvalue": result.get("pvalue.sim", result.pvalue_chisq),
    }
    nsim = len(result["tstat.sim"]) if "pvalue.sim" in result else None
    return whole_map_findings(_TANGO, study, row, nsim=nsim, printing=_PRINTING)


def present_morancr(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``morancr.test``."""
    row = {"statistic": result.test_statistic, "nsim": result.nsim, "pvalue": result.pvalue}
    side = result.get("alternative", "greater")
    return whole_map_findings(
        _MORAN, study, row, nsim=result.nsim, alternative=side, printing=_PRINTING
    )
