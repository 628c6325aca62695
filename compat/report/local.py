"""How the results of local Moran's I and of G become a table and a map."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compat.core.arrays import Array
from compat.core.messages import InputWarning, counted, warn
from compat.report.findings import Classes, Findings
from compat.report.study import StudyData

_ADJUSTED = {
    "none": "with no allowance for the number of tests",
    "neighbours": "adjusted among each region's neighbours",
}
_SPOTS = {"hot": "#B2182B", "cold": "#2166AC"}
_QUADRANTS = {
    "High-High": "#B2182B",
    "Low-Low": "#2166AC",
    "High-Low": "#F4A582",
    "Low-High": "#92C5DE",
}


def present_local_moran(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    local = result["test"]
    columns = {"statistic": local[:, "Ii"], "z": local[:, "Z.Ii"]}
    return _local(result, study, settings, columns, np.array(local.quadr["pysal"]), _QUADRANTS)


def present_local_g(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    z = np.array(result["test"])
    columns = {"statistic": result["test"].internals[:, 0], "z": z}
    return _local(result, study, settings, columns, np.where(z > 0, *_SPOTS), _SPOTS)


def _local(
    result: Any,
    study: StudyData,
    settings: Mapping[str, Any],
    columns: dict[str, Any],
    kinds: Array,
    colours: dict[str, str],
) -> Findings:
    """Return a row for each region, by p-value. A significant one gets its class from ``kinds``."""
    pvalues, adjusted = np.array(result["test"].p_value), np.array(result["adjusted"])
    alpha, adjust = settings["alpha"], settings["adjust"]
    significant = adjusted <= alpha
    columns = {name: np.array(cells) for name, cells in columns.items()}
    columns |= {"pvalue": pvalues, "pvalue_adjusted": adjusted}
    columns["class"] = np.where(significant, kinds, np.array(None))
    codes = np.select([columns["class"] == name for name in colours], list(range(len(colours))), -1)
    names = {} if study.names == study.ids else {"name": study.names}
    table: dict[str, Any] = {"id": study.ids, **names, "cases": study.cases}
    table |= {"smr": study.smr} if settings["applyto"] != "cases" else {}
    table |= columns
    order = np.lexsort((-np.abs(columns["z"]), pvalues, adjusted))
    rows = [{name: cells[i] for name, cells in table.items()} for i in order]

    found = ", ".join(f"{n:,} {name}" for i, name in enumerate(colours) if (n := sum(codes == i)))
    how = _ADJUSTED.get(adjust, f"adjusted by {adjust}")
    verdict = f"{counted(significant.sum(), 'region')} with a p-value of at most {alpha:g}, {how}"
    verdict += f": {found}." if found else ". The least p-values are shown."
    least = (2 if settings["alternative"] == "two.sided" else 1) / (settings.get("nsim", 0) + 1)
    if settings.get("nsim") and (~significant & (pvalues <= least * (1 + 1e-9))).any():
        warn(
            f"Some regions lie beyond all {settings['nsim']:,} replicates, but that is too few to "
            f"make them significant. Give nsim={10 * settings['nsim'] + 9}.",
            InputWarning,
        )
    return Findings(
        verdict,
        rows,
        by_region=columns,
        positions=order,
        classes=Classes(codes, colours),
        rows_shown=int(significant.sum()) or 10,
    )
