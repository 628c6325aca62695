"""How the results of the WALR tests become a table and a map."""

from typing import Any

import numpy as np

from compat.core.messages import counted
from compat.report.cells import format_cell
from compat.report.conclusions import (
    conclude_clusters,
    describe_low_risk,
    describe_too_few_replicates,
)
from compat.report.findings import Conclusion, Findings, Printing, Settings, Shade
from compat.report.study import StudyData

_SOUGHT = {"two.sided": "raised or lowered", "greater": "raised", "less": "lowered"}
_EXPECTED_IN_R = (
    'expected <- get0("ex", inherits = FALSE, ifnotfound = sum(cases) / sum(pop) * pop)'
)
_TEST = Printing(
    "print(result)\nestimates = dict(\n"
    "    LRmax=result.mle_cluster.locids, PLRmax=result.map_cluster.locids,\n"
    "    WALR=np.flatnonzero(result.membership >= 0.5),\n"
    "    WALRS=np.flatnonzero(result.restricted_membership >= 0.5),\n)\n"
    "for name, zone in estimates.items():\n"
    '    print(name, regions.cases[zone].sum(), "cases,",\n'
    '          regions.expected[zone].sum(), "expected:",\n'
    "          *(regions.ids[i] for i in zone))",
    f"{_EXPECTED_IN_R}\n"
    'print(sapply(result[c("log_statistic", "critical_value", "pvalue")], unlist))\n'
    "estimates <- with(result, list(\n"
    "  LRmax = mle_cluster$locids, PLRmax = map_cluster$locids,\n"
    "  WALR = which(membership >= 0.5), WALRS = which(restricted_membership >= 0.5)\n))\n"
    "for (name in names(estimates)) with(list(zone = estimates[[name]]),\n"
    '  cat(name, sum(cases[zone]), "cases,", sum(expected[zone]), "expected:", ids[zone],\n'
    "    fill = TRUE))",
)
_STEPS = Printing(
    "print(result)\nfor step, zone in enumerate(result.clusters, start=1):\n"
    '    print(f"Step {step}:", *(regions.ids[i] for i in zone))',
    f"{_EXPECTED_IN_R}\n"
    "for (step in seq_along(result$clusters)) with(result, cat(\n"
    '  "Step", step, "log statistic", log_statistic[step], "p-value", pvalue[step],\n'
    '  "cases", sum(cases[clusters[[step]]]),\n'
    '  "expected", sum((expected * rbind(1, risks)[step, ])[clusters[[step]]]),\n'
    '  "regions", ids[clusters[[step]]], fill = TRUE\n))',
)


def present_walr(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``walr_test``: a row for each of its four statistics."""
    estimates = {"LRmax": result.mle_cluster, "PLRmax": result.map_cluster}
    likely = {"WALR": result.membership, "WALRS": result.restricted_membership}
    zones = {name: cluster.locids for name, cluster in estimates.items()}
    zones |= {name: np.flatnonzero(chances >= 0.5) for name, chances in likely.items()}
    rows = result.summary().rename_axis("test").reset_index().to_dict("records")
    for row in rows:
        inside = zones[row["test"]]
        row |= study.sum_counts(inside)
        if {"cases", "expected"} <= row.keys():
            is_low = row["cases"] < row["expected"]
        elif row["test"] in estimates:
            is_low = estimates[row["test"]].cases < estimates[row["test"]].expected
        else:
            risks = result.risk if row["test"] == "WALR" else result.restricted_risk
            is_low = bool(len(inside)) and risks[inside].mean() < 1
        row["direction"] = "low" if is_low else "high"
    by_region = {name: column.to_numpy() for name, column in result.to_frame().items()}
    by_region.pop("label", None)
    return Findings(
        title="Weighted average likelihood ratio tests",
        methods=f"We looked for one cluster of {_SOUGHT[result.alternative]} risk among "
        f"{counted(result.n_zones, 'circle')} with the scan statistic, its penalised form, and the "
        "weighted average likelihood ratio (WALR) and its local form [gangnon2004]. P-values came "
        f"from {counted(result.nsim, 'Monte Carlo replicate')}, and were not adjusted for the use "
        "of four statistics.",
        conclude=_conclude_tests,
        rows=rows,
        members=[zones[row["test"]] for row in rows],
        noun="estimate",
        by_region=by_region,
        shade=Shade("membership", "Probability of lying in the cluster", (0, 1)),
        alpha=result.alpha,
        nsim=result.nsim,
        pooled={"log_statistic", "pvalue", *by_region} - {"mle", "map"},
        printing=_TEST,
    )


def _conclude_tests(findings: Findings, study: StudyData) -> Conclusion:
    general = conclude_clusters(findings, study)
    if not findings.is_tested:
        return general
    pvalues = ", ".join(f"{format_cell(row['pvalue'])} ({row['test']})" for row in findings.rows)
    found = sum(map(findings.is_significant, findings.rows))
    verdict = (
        f"The p-values are {pvalues}: {found} of {len(findings.rows)} are at most "
        f"{findings.alpha:g}. Each row's regions are that test's estimate of the one cluster: its "
        "best zone or, for WALR and WALRS, the regions more likely in it than not."
    )
    notes = describe_low_risk(findings) + f" {describe_too_few_replicates(findings)}".rstrip()
    return general._replace(verdict=verdict + notes)


def present_walr_steps(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``walr_sequential``: a row for each step."""
    rows = result.summary().drop(columns="nregions").to_dict("records")
    for row in rows:
        row["direction"] = "low" if row["cases"] < row["expected"] else "high"
    return Findings(
        title="Sequential weighted likelihood ratio test",
        methods=f"We looked for clusters of {_SOUGHT[result.alternative]} risk one after another "
        f"with the {result.statistic} statistic [gangnon2004], each test allowing for the clusters "
        f"before it. P-values came from {counted(result.nsim, 'Monte Carlo replicate')}; the "
        f"search ended at the first above {result.alpha:g}.",
        conclude=conclude_clusters,
        rows=rows,
        members=result.clusters,
        by_region={"risk": result.risk},
        alpha=result.alpha,
        nsim=result.nsim,
        # A later step's expected count follows from the risks that the earlier steps fitted.
        pooled={"log_statistic", "pvalue", "risk", "expected"},
        printing=_STEPS,
    )
