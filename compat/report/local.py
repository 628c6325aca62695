"""How the results of local Moran's I and of G become a table and a map."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from compat.core.arrays import Array
from compat.core.messages import counted, option, warn_of_input
from compat.report.conclusions import name_place
from compat.report.findings import Conclusion, Findings, Printing, Settings
from compat.report.study import StudyData

_ADJUSTED = {
    "none": "with no allowance for the number of tests",
    "neighbours": "adjusted among each region's neighbours",
}
_VALUES = {
    "SMR": "observed over expected cases",
    "residuals": "observed minus expected cases",
    "cases": "the cases",
}
_PLAIN_NAMES = {
    "High-High": "High values among high neighbours",
    "Low-Low": "Low values among low neighbours",
    "High-Low": "High values among low neighbours",
    "Low-High": "Low values among high neighbours",
}
_SPOTS = {"hot": "A hot spot", "cold": "A cold spot"}
_LEAST_ROWS = 10


def present_local_moran(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``result["test"]`` of ``localmoran``, with its ``result["adjusted"]`` p-values."""
    local = result["test"]
    columns = {"statistic": local[:, "Ii"], "z": local[:, "Z.Ii"]}
    kinds = np.array(local.quadr["pysal"])
    found = _present(result, study, settings, columns, kinds, _PLAIN_NAMES)
    p_column = 6 if len(local.columns) > 5 else 5
    return replace(
        found,
        title="Local Moran's I",
        methods=found.methods.format("local Moran's I [anselin1995]"),
        printing=_printing(
            'statistic=test[:, "Ii"], z=test[:, "Z.Ii"]',
            f'statistic = test[, "Ii"], z = test[, "Z.Ii"], pvalue = test[, {p_column}]',
        ),
    )


def present_local_g(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``result["test"]`` of ``localG``, with its ``result["adjusted"]`` p-values."""
    z = np.array(result["test"])
    columns = {"statistic": result["test"].internals[:, 0], "z": z}
    found = _present(result, study, settings, columns, np.where(z > 0, *_SPOTS), _SPOTS)
    name = "G*" if result["test"].gstari else "G"
    return replace(
        found,
        title="Getis and Ord's hot and cold spots",
        methods=found.methods.format(f"the local statistic {name} [ord1995]"),
        printing=_printing(
            "statistic=test.internals[:, 0], z=test.internals[:, 3]",
            'setNames(data.frame(attr(test, "internals")[, c(1, 4, 5)]),\n'
            '    c("statistic", "z", "pvalue"))',
        ),
    )


def _printing(python: str, r: str) -> Printing:
    return Printing(
        f"table = pd.DataFrame(dict(\n    id=regions.ids, {python},\n"
        "    pvalue=test.p_value, pvalue_adjusted=adjusted\n))\n"
        'table = table.sort_values(["pvalue_adjusted", "pvalue"])\n'
        "print(table.to_string(index=False, float_format=str))",
        f"table <- data.frame(\n  id = ids, {r},\n  pvalue_adjusted = adjusted\n)\n"
        "print(table[order(table$pvalue_adjusted, table$pvalue), ], row.names = FALSE)",
    )


def _present(
    result: Any,
    study: StudyData,
    settings: Settings,
    columns: dict[str, Any],
    kinds: Array,
    classes: dict[str, str],
) -> Findings:
    """Return a row for each region, by p-value. A significant one gets its class from ``kinds``."""
    pvalues, adjusted = np.array(result["test"].p_value), np.array(result["adjusted"])
    alpha, adjust, nsim = settings["alpha"], settings["adjust"], settings.get("nsim")
    significant = adjusted <= alpha
    columns = {name: np.array(cells) for name, cells in columns.items()}
    columns |= {"pvalue": pvalues, "pvalue_adjusted": adjusted}
    columns["class"] = np.where(significant, kinds, np.array(None))
    table: dict[str, Any] = {
        "id": study.ids,
        "name": None if study.names == study.ids else study.names,
        "cases": study.cases,
        "smr": None if settings.get("applyto") == "cases" else study.smr,
    }
    table = {name: cells for name, cells in table.items() if cells is not None} | columns
    order = np.lexsort((-np.abs(columns["z"]), pvalues, adjusted))

    sides = 2 if settings.get("alternative") == "two.sided" else 1
    if nsim and (~significant & (pvalues <= sides / (nsim + 1) * (1 + 1e-9))).any():
        warn_of_input(
            f"Some regions lie beyond all {nsim:,} replicates, but that is too few to make them "
            "significant. Give ",
            option(nsim=10 * nsim + 9),
            ".",
        )
    how = _ADJUSTED.get(adjust, f"adjusted by {adjust}")
    values = _VALUES.get(settings.get("applyto", ""), "the values")
    origin = counted(nsim, "conditional permutation") if nsim else "the normal distribution"
    if len(getattr(result["test"], "columns", ())) > 5 and not nsim:
        origin = "conditional permutations"
    cited = " [benjamini1995]" if adjust in ("BH", "fdr") else ""
    return Findings(
        title="",
        methods=f"We compared {values} in each region with those in its neighbours, by {{}}. "
        f"P-values came from {origin}, {how}{cited}; those of at most {alpha:g} were significant.",
        conclude=partial(_conclude, classes, how),
        rows=[{name: cells[i] for name, cells in table.items()} for i in order],
        rows_shown=int(significant.sum()) or _LEAST_ROWS,
        positions=order,
        by_region=columns,
        classes=list(classes),
        alpha=alpha,
        pooled=set(columns) - {"class"},
    )


def _conclude(
    classes: dict[str, str], how: str, findings: Findings, study: StudyData
) -> Conclusion:
    codes = findings.class_codes()
    sizes = {name: int((codes == code).sum()) for code, name in enumerate(classes)}
    found = ", ".join(f"{size:,} {name}" for name, size in sizes.items() if size)
    verdict = f"{counted(sum(sizes.values()), 'region')} with a p-value of at most "
    verdict += f"{findings.alpha:g}, {how}"
    scope, explanation = f"the {counted(len(study), 'region')}", ""
    if study.suppressed is not None and study.suppressed.any():
        scope = f"the {counted(int((~study.suppressed).sum()), 'region')} that can be shown"
        verdict = f"Among {scope}, {verdict}"
        explanation = "Nothing is said of the regions whose counts are suppressed."
    if not found:
        least = " The least p-values are shown." * (not explanation)
        return Conclusion(f"No significant region among {scope}", f"{verdict}.{least}", explanation)
    code, name = next((code, name) for code, name in enumerate(classes) if sizes[name])
    place = name_place(study, np.flatnonzero(codes == code))
    finding = f"{name.capitalize()} spots" if name in _SPOTS and sizes[name] > 1 else classes[name]
    return Conclusion(f"{finding} in {place}", f"{verdict}: {found}.", explanation)
