"""How the test of an area of concern becomes a table and a map."""

from functools import partial
from typing import Any

import numpy as np

from compat.core.messages import counted
from compat.report.cells import format_cell, format_pvalue, is_known
from compat.report.conclusions import describe_cluster, name_place
from compat.report.findings import Conclusion, Findings, Printing, Row, Settings, is_low
from compat.report.study import StudyData

_NUMBERS = ("inner", "outer", "population", "cases", "expected", "smr", "lower", "upper", "pvalue")
_REFERENCES = {
    "study": "the rates of the whole study area",
    "rates": "a table of reference rates",
    "ex": "its regions' own expected counts",
}
_PRINTING = Printing(
    "print(result.summary().to_string())\nfor area in result.areas:\n"
    '    print(f"{area.name}:", *(regions.ids[i] for i in area.locids))',
    "",
)


def present_area(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present ``area_test``: a row for each area or distance band."""
    areas, level = result.areas, f"{result.conf_level * 100:g}%"
    absent = {n for n in ("inner", "outer", "population") if all(np.isnan(a[n]) for a in areas)}
    rows = [
        {"name": area.name}
        | {name: area[name] for name in _NUMBERS if name not in absent}
        | {"direction": "low" if area.cases < area.expected else "high"}
        for area in areas
    ]
    several = " They were not adjusted for the number of areas." * (len(areas) > 1)
    return Findings(
        title="Area of concern",
        methods=f"We compared the cases in {'each' if several else 'the'} area with the number "
        f"expected from {_REFERENCES[result.reference]}. The ratio has an exact {level} Poisson "
        f"confidence interval [garwood1936]. P-values are exact and two-sided.{several}",
        conclude=_conclude,
        describe_row=partial(_explain, level),
        rows=rows,
        members=[np.asarray(area.locids, dtype=int) for area in areas],
        noun="area",
        alpha=round(1 - result.conf_level, 12),
        distance_unit="km" if result.longlat else "map units",
        site=result.site if _is_mapped_as_tested(result, study) else None,
        total_cases=result.total_cases,
        printing=_PRINTING,
    )


def _is_mapped_as_tested(result: Any, study: StudyData) -> bool:
    """Return whether the map has the test's coordinates. Its polygons may have another CRS."""
    if result.coords is None or not study.has_places:
        return False
    west, south, east, north = study.canvas().bounds
    x, y = np.median(result.coords, axis=0)
    return bool(west <= x <= east and south <= y <= north)


def _explain(level: str, findings: Findings, study: StudyData, index: int) -> str:
    row = findings.rows[index]
    if not is_known(row["cases"]):
        return "The number of cases is suppressed."
    if not is_known(row["smr"]):
        return "No cases are expected in it, so it has no ratio."
    ratio, lower, upper = (f"{row[name]:,.2f}" for name in ("smr", "lower", "upper"))
    judgement = "significant" if findings.is_significant(row) else "not significant"
    return (
        f"It has {format_cell(row['cases'])} case{'s' * bool(row['cases'] != 1)}, against "
        f"{format_cell(row['expected'])} expected: a ratio of {ratio} ({level} confidence interval "
        f"{lower} to {upper}). The difference is {judgement} ({format_pvalue(row['pvalue'])})."
    )


def _name_area(findings: Findings, study: StudyData, index: int) -> str:
    assert findings.members is not None
    row: Row = findings.rows[index]
    if not is_known(row.get("outer")):
        return name_place(study, findings.members[index])
    inner, outer = format_cell(float(row["inner"])), format_cell(float(row["outer"]))
    reach = f"from {inner} to {outer}" if row["inner"] else f"within {outer}"
    band = f"{reach} {findings.distance_unit} {'from' if row['inner'] else 'of'} the site"
    return f"the area {band} ({name_place(study, findings.members[index])})"


def _conclude(findings: Findings, study: StudyData) -> Conclusion:
    rows = findings.rows
    found = [index for index, row in enumerate(rows) if findings.is_significant(row)]
    hidden = sum(not is_known(row["cases"]) for row in rows)
    first = found[0] if found else 0
    place = _name_area(findings, study, first)
    verdict = f"{len(found):,} of {counted(len(rows) - hidden, 'area')} with a p-value of at most "
    verdict += f"{findings.alpha:g}." + f" For {hidden:,} more the counts are suppressed." * bool(
        hidden
    )
    if found:
        measure = findings.measure
        headline = f"{measure.low if is_low(rows[first]) else measure.high} in {place}"
    elif hidden:
        headline = "The counts of " + (place if len(rows) == 1 else counted(hidden, "area"))
        headline += " are suppressed"
    else:
        where = place if len(rows) == 1 else f"any of the {len(rows):,} areas"
        headline = f"No significant difference from the expected cases in {where}"
    named = (f"That is area {first + 1}. " if found else f"Area 1 is {place}. ") * (len(rows) > 1)
    explanation = (
        f"{named}{describe_cluster(findings, study, first)} "
        "An area that was chosen because its cases had been noticed is more often significant by "
        "chance than its p-value says."
    )
    return Conclusion(headline, verdict, explanation)
