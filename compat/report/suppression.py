"""Take the small counts out of an analysis, with everything that would give them away.

Every output is written from the analysis that ``suppress`` returns, so none can show more.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats
from compat.report.analysis import Analysis
from compat.report.cells import SUPPRESSED, AtMost, is_known
from compat.report.findings import CLAIMED, Findings, Row, Timeline
from compat.report.hidden_cells import hide_cells, hide_cells_and_sums, hide_in_group, is_small
from compat.report.masking import mask_change, mask_counts
from compat.report.study import StudyData

A = TypeVar("A", bound=Analysis)

_FREE_OF_COUNTS = frozenset(
    {"id", "name", "start", "end", "test", "source", "ubpop", "scan", "nsim"}
    | {"inner", "outer", "max_dist", "shape", "angle", "x", "y"}
    | {"direction", "significant", CLAIMED, "gini", "status"}
)
"""The columns that a row with a suppressed count keeps. A column not listed here is hidden."""
_AT_RISK = frozenset({"population", "expected", "expected_rescaled"})


def check_threshold(threshold: object) -> int:
    """Return the least count that may be shown, having refused one that would hide nothing."""
    return checks.whole("suppress_below", threshold, 2)


def suppress(analysis: A) -> A:
    """Return the analysis as it may be shown under its ``suppress_below``."""
    if analysis.suppress_below is None:
        return analysis
    threshold = check_threshold(analysis.suppress_below)
    study, findings = analysis.study, analysis.findings
    regions, rows, hides_total = _choose_hidden(study, findings, threshold)
    timelines = _suppress_timelines(findings, rows, threshold)
    if study.period_starts and _gives_away_other_periods(findings, rows, threshold):
        regions = np.ones(len(study), dtype=bool)

    shown = _suppress_study(study, findings, regions, hides_total)
    # A result that came without the regions' counts may rest on small ones.
    pooled = findings.pooled if study.cases is None or regions.any() else ()
    if findings.positions is not None:
        findings = _suppress_region_rows(findings, regions, pooled)
    else:
        keeps = _FREE_OF_COUNTS
        if not hides_total and study.controls is None and findings.expected_follows_population:
            keeps |= _AT_RISK
        cleared = [
            _suppress_row(findings, row, hidden, keeps, pooled, threshold)
            for row, hidden in zip(findings.rows, rows, strict=True)
        ]
        findings = replace(findings, rows=cleared, timelines=timelines)
    marks = [any(cell is SUPPRESSED for cell in row.values()) for row in findings.rows]
    unshown = {*pooled, *["cases_in_cluster"] * bool(study.period_starts)}
    by_region = {
        name: np.full(len(study), np.nan) if name in unshown else cells
        for name, cells in findings.by_region.items()
    }
    findings = replace(
        findings.with_column("suppressed", marks),
        by_region=by_region,
        shade=None if findings.shade and findings.shade.column in pooled else findings.shade,
        total_cases=None if hides_total else findings.total_cases,
    )
    return replace(
        analysis,
        study=shown,
        extra_fields={},
        findings=findings,
        warnings=list(dict.fromkeys(map(mask_counts, analysis.warnings))),
        stopped_feed=analysis.stopped_feed and mask_counts(analysis.stopped_feed),
    )


def _choose_hidden(
    study: StudyData, findings: Findings, threshold: int
) -> tuple[Bools, Bools, bool]:
    """Return the regions and the rows whose counts are hidden, and whether the total is."""
    total = findings.total_cases if study.cases is None else study.cases.sum()
    hides_total = total is not None and 0 < total < threshold
    rows = np.full(len(findings.rows), hides_total)
    for index, row in enumerate(findings.rows if findings.counts_people else []):
        people = row.get("population", math.inf)
        rows[index] |= is_small(np.array([people, people - row.get("cases", 0)]), threshold).any()
    if findings.members and (study.cases is None or study.period_starts):
        rows |= _hide_by_rows_alone(findings, total, threshold)
    if study.cases is None:
        return np.zeros(len(study), dtype=bool), rows, hides_total

    others = _count_controls(study, findings)
    counts = np.column_stack([study.cases, *([] if others is None else [others])])
    if study.period_starts:
        # A cluster's timeline adds up to the cases of its regions in the whole study.
        regions, exposed = hide_cells(counts, findings.members or [], threshold)
        return regions | bool(exposed), rows, hides_total
    if not findings.members:
        regions, exposed = hide_cells(counts, [], threshold)
        return regions, rows, hides_total or bool(exposed)
    regions, rows, is_exposed = _hide_regions_and_clusters(counts, findings, rows, threshold)
    return regions, rows | is_exposed, hides_total or is_exposed


def _count_controls(study: StudyData, findings: Findings) -> Floats | None:
    """Return each region's people who are not cases, if the data count them one by one."""
    if study.controls is not None or not findings.counts_people or study.period_starts:
        return study.controls
    return None if study.pop is None or study.cases is None else study.pop - study.cases


def _hide_regions_and_clusters(
    counts: Floats, findings: Findings, rows: Bools, threshold: int
) -> tuple[Bools, Bools, bool]:
    """Like ``hide_cells_and_sums``, for clusters that add up their regions' counts."""
    members = findings.members or []
    sums = np.array([counts[inside].sum(axis=0) for inside in members])
    cases = np.array(
        [row.get("cases", own) for row, own in zip(findings.rows, sums[:, 0], strict=True)]
    )
    small = rows | is_small(sums, threshold).any(axis=1) | is_small(cases, threshold)
    # The fraction of a window that holds a part of a region would give that region's count away.
    partial = ~np.isclose(cases, sums[:, 0])
    regions, withheld, is_exposed = hide_cells_and_sums(counts, members, small | partial, threshold)
    has_hidden = np.array([regions[inside].any() for inside in members])
    return regions, np.where(partial, small | has_hidden, withheld), is_exposed


def _hide_by_rows_alone(findings: Findings, total: float | None, threshold: int) -> Bools:
    """Hide small clusters, and those that differ by a small count from another or the total."""
    assert findings.members is not None
    cases = np.array([row.get("cases", np.nan) for row in findings.rows], dtype=float)
    hidden = is_small(cases, threshold) | np.isnan(cases)
    zones = [set(positions.tolist()) for positions in findings.members]
    rest = math.inf if total is None else total
    for index in np.flatnonzero(~hidden):
        overlapping = [i for i in np.flatnonzero(~hidden[:index]) if zones[i] & zones[index]]
        others = np.array([rest, math.inf if total is None else total, *cases[overlapping]])
        hidden[index] = is_small(np.abs(others - cases[index]), threshold).any()
        rest -= 0 if hidden[index] else cases[index]
    return hidden


def _split_timeline(line: Timeline, threshold: int) -> tuple[Bools, bool]:
    """Return the periods to hide, and whether the timeline's own total is safe beside them."""
    window = np.arange(line.start, line.end + 1)
    hidden, exposed = hide_cells(line.observed, [window], threshold)
    return hidden, not exposed


def _suppress_timelines(findings: Findings, rows: Bools, threshold: int) -> list[Timeline]:
    timelines = []
    for line, is_hidden in zip(findings.timelines, rows, strict=False):
        hidden = _split_timeline(line, threshold)[0] | is_hidden
        # Expected counts that come from the cases alone would give each period's total away.
        is_free = findings.expected_follows_population and not rows.all()
        expected = _blank(line.expected, np.full(len(hidden), not is_free))
        timelines.append(line._replace(observed=_blank(line.observed, hidden), expected=expected))
    return timelines


def _gives_away_other_periods(findings: Findings, rows: Bools, threshold: int) -> bool:
    """Return whether the regions' totals would undo the suppression of a cluster or a timeline."""
    return any(
        is_hidden or not _split_timeline(line, threshold)[1]
        for line, is_hidden in zip(findings.timelines, rows, strict=False)
    )


def _blank(values: Floats, hidden: Bools) -> Floats:
    return np.where(hidden, np.nan, values)


def _suppress_study(
    study: StudyData, findings: Findings, regions: Bools, hides_total: bool
) -> StudyData:
    hidden = {"cases": regions, "controls": regions}
    if _count_controls(study, findings) is not None:  # The population is cases plus controls.
        hidden |= {"pop": regions, "expected": regions}
    if hides_total:
        hidden["expected"] = np.ones(len(study), dtype=bool)
    counts: dict[str, Any] = {
        name: _blank(values, mask)
        for name, mask in hidden.items()
        if (values := getattr(study, name)) is not None
    }
    return replace(
        study,
        **counts,
        cases_by_period=None,
        suppressed=None if study.cases is None else regions,
        history=list(map(mask_change, study.history)),
        known_totals={
            name: total
            for name, total in study.totals().items()
            if not (hides_total and (name != "pop" or study.controls is not None))
        },
    )


def _suppress_row(
    findings: Findings,
    row: Row,
    is_hidden: bool,
    keeps: frozenset[str],
    pooled: Collection[str],
    threshold: int,
) -> Row:
    hidden = set(row) - keeps if is_hidden else set()
    for names in findings.count_groups:
        parts, is_safe = hide_in_group(np.array([row[name] for name in names]), threshold)
        if parts.any():
            # The statistic and the ratios of each part follow from the parts' counts.
            visible = {name for name, part in zip(names, parts, strict=True) if not part}
            hidden |= set(row) - keeps - visible - ({"cases"} if is_safe else set())
    if (
        0 < row.get("new_cases", 0) < threshold
        or 0 < row.get("cases", 0) - row.get("new_cases", math.inf) < threshold
    ):
        hidden.add("new_cases")
    cleared = {
        name: SUPPRESSED if name in hidden or name in pooled else cell for name, cell in row.items()
    }
    if is_hidden and "direction" in row and not findings.is_significant(cleared):
        cleared["direction"] = None  # Beside the expected count, it would bound the cases.
    if "pvalue" in pooled and "pvalue" not in hidden:
        cleared["pvalue"] = _round_up(row["pvalue"], findings.alpha)
    return cleared


def _round_up(pvalue: float, alpha: float) -> float:
    """Return a p-value rounded up to one digit, but never past ``alpha``."""
    if not is_known(pvalue):
        return pvalue
    most, pvalue = alpha if pvalue <= alpha else 1.0, max(pvalue, 0.001)
    step = 10.0 ** math.floor(math.log10(pvalue))
    return AtMost(min(float(f"{math.ceil(pvalue / step - 1e-9) * step:.1g}"), most))


def _suppress_region_rows(findings: Findings, regions: Bools, pooled: Collection[str]) -> Findings:
    """Clear a table of regions. Its order would tell the hidden p-values, so it changes too."""
    assert findings.positions is not None
    if not pooled:
        return findings
    classes = np.where(regions, np.array(None), findings.by_region["class"])
    has_class = np.array([name is not None for name in classes])
    order = np.argsort(~has_class, kind="stable")
    by_position = dict(zip(findings.positions.tolist(), findings.rows, strict=True))
    rows = [
        {
            name: SUPPRESSED
            if name in pooled or (regions[i] and name not in _FREE_OF_COUNTS)
            else cell
            for name, cell in by_position[i].items()
        }
        for i in order.tolist()
    ]
    return replace(
        findings,
        rows=rows,
        positions=order,
        rows_shown=int(has_class.sum()),
        by_region={**findings.by_region, "class": classes},
    )
