"""How the circles of ``opgam`` become a table and a map."""

import math
from typing import Any

import numpy as np

import dcluster_py
from compat.core.messages import counted
from compat.report.conclusions import describe_cluster, name_place, name_study
from compat.report.findings import Conclusion, Findings, Printing, Settings, Shade
from compat.report.study import StudyData

_TESTS = {
    "bn": "the Besag-Newell test [besag1991]",
    "kn": "the scan statistic [kulldorff1995]",
    "kn.gumbel": "the scan statistic [kulldorff1995], with Gumbel p-values [abrams2010]",
    "default": "a Poisson test",
    "negbin": "a negative binomial test",
}
_PRINTING = Printing(
    'circles = result.sort_values("pvalue", kind="stable")\n'
    "zones = dcluster.get_knclusters(data, circles)\n"
    "print(circles.assign(\n"
    '    cases=[data["Observed"][zone].sum() for zone in zones],\n'
    '    expected=[data["Expected"][zone].sum() for zone in zones],\n'
    '    regions=[" ".join(regions.ids[i] for i in zone) for zone in zones],\n'
    ").to_string(index=False, float_format=str))",
    "if (NROW(result)) for (k in order(result$pvalue)) {\n"
    "  zone <- with(data, order((x - result$x[k])^2 + (y - result$y[k])^2))[1:result$size[k]]\n"
    '  print(cbind(result[k, ], t(colSums(data[zone, c("Observed", "Expected")]))))\n'
    '  cat("Regions:", ids[zone], fill = TRUE)\n}',
)


def present_circles(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present the significant circles, by p-value."""
    assert study.coords is not None
    circles = result.sort_values("pvalue", kind="stable")
    members = dcluster_py.get_knclusters(dict(zip("xy", study.coords.T, strict=True)), circles)
    covering = np.zeros(len(study), dtype=int)
    rows = []
    for circle, inside in zip(circles.itertuples(), members, strict=True):
        covering[inside] += 1
        test = {"statistic": circle.statistic, "pvalue": circle.pvalue}
        rows.append({"x": circle.x, "y": circle.y} | study.sum_counts(inside) | test)
    limits = (0, max(4, 4 * math.ceil(covering.max() / 4)))
    test_name = _TESTS.get(settings.get("iscluster", ""))
    by_test = f" with {test_name}" * bool(test_name)
    return Findings(
        title="Openshaw's geographical analysis machine",
        methods=f"We tested circles one by one [openshaw1987]{by_test}, "
        "as in DCluster [gomezrubio2005]. P-values were not adjusted for the number of circles.",
        conclude=_conclude,
        rows=rows,
        empty_columns=("x", "y", "cases", "expected", "statistic", "pvalue"),
        members=members,
        noun="circle",
        by_region={"circles": covering},
        shade=Shade("circles", "Significant circles that hold the region", limits),
        # Only significant circles are returned, so from Python the largest p-value will do.
        alpha=settings.get("alpha", max((row["pvalue"] for row in rows), default=0.05)),
        all_significant=True,
        printing=_PRINTING,
    )


def _conclude(findings: Findings, study: StudyData) -> Conclusion:
    verdict = (
        f"{counted(len(findings.rows), 'circle')} with a p-value of at most {findings.alpha:.4g}. "
        "Each "
        "circle is tested alone, with no allowance for the number of tests."
    )
    if not findings.members:
        return Conclusion(f"No significant circle {name_study(findings, study)}", verdict)
    explanation = (
        f"That is circle 1. {describe_cluster(findings, study, 0)} "
        "Among many circles, some are significant by chance alone."
    )
    place = name_place(study, findings.members[0])
    return Conclusion(f"{findings.measure.high} in {place}", verdict, explanation)
