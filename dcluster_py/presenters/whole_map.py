"""How DCluster's bootstrap tests become a table and a map."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from compat.report import whole_map
from compat.report.findings import Conclusion, Findings, Settings
from compat.report.study import StudyData, find_region
from compat.report.whole_map import WholeMapTest, present_htest, whole_map_findings

__all__ = ["present_bootstrap", "present_htest", "present_stone"]

_HOMOGENEITY = (whole_map.DIFFERENT_RISKS, whole_map.EVEN_COUNTS)
_AROUND_FIRST = (
    "the risk is raised around the first region",
    "the risk is not raised around the first region",
)
_TESTS = {
    "achisq": WholeMapTest(
        "Chi-square test of homogeneity",
        "We tested whether the regions differ in risk with Pearson's chi-square statistic",
        *_HOMOGENEITY,
    ),
    "pottwhitt": WholeMapTest(
        "Potthoff and Whittinghill's test of homogeneity",
        "We tested whether the regions differ in risk with the Potthoff-Whittinghill statistic "
        "[potthoff1966]",
        *_HOMOGENEITY,
    ),
    "moranI": WholeMapTest(
        "Moran's I test of spatial autocorrelation",
        "We tested for spatial autocorrelation with Moran's I [moran1948]",
        whole_map.SIMILAR_NEIGHBOURS,
        whole_map.UNLIKE_NEIGHBOURS,
    ),
    "gearyc": WholeMapTest(
        "Geary's c test of spatial autocorrelation",
        "We tested for spatial autocorrelation with Geary's c [geary1954]",
        whole_map.UNLIKE_NEIGHBOURS,
        whole_map.SIMILAR_NEIGHBOURS,
    ),
    "tango": WholeMapTest(
        "Tango's test of global clustering",
        "We tested for global clustering with Tango's index [tango1995]",
        whole_map.CLUSTERING,
        whole_map.DISPERSION,
    ),
    "whittermore": WholeMapTest(
        "Whittemore's test of global clustering",
        "We tested for global clustering with the mean distance between cases [whittemore1987]",
        whole_map.DISPERSION,
        whole_map.CLUSTERING,
    ),
    "stone": WholeMapTest(
        "Stone's test of raised risk around a source",
        "We tested for a raised risk around {} with Stone's test [stone1988]",
        "the risk is raised around {}",
        "the risk around {} is unusually low",
    ),
    "besagnewell": WholeMapTest(
        "Besag and Newell's test around the first region",
        "We used the Besag-Newell statistic [besag1991] around the first region",
        "unusually many regions are needed to hold the cases",
        "unusually few regions are needed to hold the cases",
    ),
    "kullnagar": WholeMapTest(
        "Kulldorff and Nagarwalla's test around the first region",
        "We used the scan statistic [kulldorff1995] around the first region",
        *_AROUND_FIRST,
    ),
}
_MODELS = {
    "multinom.sim": "a multinomial model",
    "poisson.sim": "a Poisson model",
    "negbin.sim": "a negative binomial model",
}


def present_bootstrap(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present any of DCluster's ``.test`` functions."""
    name = result.statistic.split(".")[0]
    source, label = _name_source(result, study, settings) if name == "stone" else ("", "")
    test = WholeMapTest(*(text.replace("{}", label) for text in _TESTS[name]))
    model = _MODELS.get(result.get("ran.gen"))
    drawn = f"drawn from {model}" if model else "made by permuting the regions' counts"
    test = test._replace(
        methods=f"{test.methods}, as in DCluster [gomezrubio2005]. Replicates were {drawn}."
    )
    row = {"statistic": np.ravel(result.t0)[0], "nsim": int(result.R), "pvalue": result.pvalue}
    findings = whole_map_findings(
        test,
        study,
        row | ({"source": source} if name == "stone" else {}),
        nsim=int(result.R),
        alternative=getattr(result, "alternative", "greater"),
    )
    if name != "stone":
        return findings
    return replace(findings, conclude=partial(_conclude_stone, findings.conclude, label))


present_stone = present_bootstrap


def _name_source(result: Any, study: StudyData, settings: Settings) -> tuple[str, str]:
    """Return the source of Stone's test: for the table, and for a sentence."""
    if settings.get("region") is not None:
        position = find_region(settings["region"], study)
        return study.ids[position], study.labels[position]
    if result.source is None:
        return "", "the source"
    if np.ndim(result.source):
        pair = ",".join(f"{coordinate:.10g}" for coordinate in result.source)
        return pair, f"the point {pair}"
    return str(result.source), str(result.source)


def _conclude_stone(conclude: Any, source: str, findings: Findings, study: StudyData) -> Conclusion:
    headline, verdict, explanation = conclude(findings, study)
    named = f"The source is {source}. " * (source != "the source")
    return Conclusion(headline, named + verdict, explanation.partition(" The test takes")[0])
