"""How circular scans under a series of population bounds become a table and a map."""

from functools import partial
from typing import Any

import numpy as np

from compat.core.messages import counted
from compat.report.conclusions import conclude_clusters, name_place
from compat.report.findings import (
    Conclusion,
    Findings,
    Printing,
    Settings,
    Shade,
    choose_level,
    smr_shade,
)
from compat.report.study import StudyData

_SERIES = Printing(
    "for number, scan in enumerate(result, start=1):\n"
    "    for zone, statistic, pvalue in zip(scan.zones, scan.tobs, scan.pvalue):\n"
    '        print(f"Bound {number}: statistic {statistic}, p-value {pvalue}, regions",\n'
    "              *(regions.ids[i] for i in zone))",
    "for (number in seq_along(result)) with(result[[number]], for (k in seq_along(zones))\n"
    '  cat("Bound", number, "statistic", tobs[k], "p-value", pvalue[k], "regions",\n'
    "    ids[zones[[k]]], fill = TRUE))",
)
_CHOICE = Printing(
    "print(result)\nprint(pd.DataFrame(dict(\n"
    "    ubpop=result.ubpop_seq, elbow=result.elbow_method.stats, gini=result.gini_method.stats\n"
    ")).to_string(index=False))",
    "print(result)\nwith(result, print(data.frame(\n"
    "  ubpop = ubpop_seq, elbow = elbow_method$stats, gini = gini_method$stats\n)))",
)


def present_scan_series(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``seq_scan_test``. Its result lacks the bounds, so from Python they are numbered."""
    if "ubpop_seq" not in settings:
        labels: list[dict[str, float]] = [{"scan": i + 1} for i in range(len(result))]
    else:
        given = settings["ubpop_seq"]
        bounds = np.linspace(0.01, 0.5, 50) if given is None else given
        labels = [{"ubpop": round(bound, 12)} for bound in bounds]
    rows, members, alpha = [], [], choose_level(settings.get("alpha", 0.05))
    for label, scan in zip(labels, result, strict=True):
        members += [np.asarray(zone) for zone in scan.zones]
        rows += [
            label | {"test_statistic": statistic, "pvalue": pvalue}
            for statistic, pvalue in zip(scan.tobs, scan.pvalue, strict=True)
        ]
    held = np.zeros(len(study))
    for row, zone in zip(rows, members, strict=True):
        held[zone] += row["pvalue"] <= settings.get("alpha", alpha)
    bounds_tried = counted(len(labels), "bound")
    return Findings(
        title="Circular scans under a series of population bounds",
        methods=f"We ran the circular spatial scan statistic [kulldorff1997] under {bounds_tried} "
        "on a cluster's share of the population. P-values were not adjusted for the number of "
        f"bounds; those of at most {alpha:g} were called significant.",
        conclude=partial(_conclude_series, bounds_tried),
        rows=rows,
        members=members,
        by_region={"significant_bounds": held},
        shade=Shade(
            "significant_bounds", "Bounds under which the region is in a cluster", (0, len(labels))
        ),
        alpha=alpha,
        nsim=settings.get("nsim"),
        printing=_SERIES,
    )


def _conclude_series(bounds: str, findings: Findings, study: StudyData) -> Conclusion:
    verdict, held = (
        f"The clusters under each of {bounds}.",
        findings.by_region["significant_bounds"],
    )
    if not any(map(findings.is_significant, findings.rows)):
        general = conclude_clusters(findings, study)
        return Conclusion(general.headline, f"{verdict} {general.verdict}")
    place = name_place(study, np.flatnonzero(held == held.max()))
    explanation = f"That area is in a cluster under {held.max():.0f} of the {bounds}."
    return Conclusion(f"{findings.measure.high} in {place}", verdict, explanation)


def present_bounds(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``optimal_ubpop``."""
    columns = (result.ubpop_seq, result.elbow_method.stats, result.gini_method.stats)
    elbow, gini = f"{result.elbow_ubpop:.4g}", f"{result.gini_ubpop:.4g}"
    conclusion = Conclusion(
        f"Suggested population bound: {elbow}" + f" or {gini}" * (elbow != gini),
        f"The elbow method chooses ubpop = {elbow}, and the Gini method {gini}.",
        "This is advice for a circular scan. It is not a test for clusters.",
    )
    return Findings(
        title="Choice of the circular scan's population bound",
        methods="We chose the population bound of the circular scan [kulldorff1997] by the elbow "
        "of the summed test statistics, and by the Gini coefficient [han2016].",
        conclude=lambda *_: conclusion,
        rows=[{"ubpop": u, "elbow": e, "gini": g} for u, e, g in zip(*columns, strict=True)],
        shade=smr_shade(study),
        pooled={"elbow", "gini"},
        printing=_CHOICE,
    )
