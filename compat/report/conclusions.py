"""Clusters in plain words. Nothing is claimed of a cluster that is not significant."""

import math

import numpy as np

from compat.core.arrays import Ints
from compat.core.messages import counted, listed
from compat.report.cells import (
    SUPPRESSED,
    AtLeast,
    format_cell,
    format_pvalue,
    is_known,
    join_words,
)
from compat.report.findings import Conclusion, Findings, Row, is_low, recurrence_of
from compat.report.study import StudyData

_MOST_NAMES = 3
_BILLION = 1e9


def name_place(study: StudyData, positions: Ints) -> str:
    """Return a short name for some regions. The most populous come first."""
    if not len(positions):
        return "no region"
    if len(positions) == len(study):
        return "the whole study area"
    if study.pop is not None:
        positions = positions[np.argsort(-np.nan_to_num(study.pop[positions]), kind="stable")]
    # Small regions, such as tracts, often share a name or have none but their code.
    named = [study.names[i] for i in positions if any(map(str.isalpha, study.names[i]))]
    if len(positions) > _MOST_NAMES and named and len(set(named)) < len(positions):
        return f"{len(positions):,} regions in and near {named[0]}"
    chosen = positions if len(positions) <= _MOST_NAMES else positions[: _MOST_NAMES - 1]
    names, rest = [study.short_labels[i] for i in chosen], len(positions) - len(chosen)
    if named:
        return join_words(names + [f"{rest:,} other regions"] * bool(rest))
    if rest:
        return f"{len(positions):,} regions, including {join_words(names)}"
    return f"region{'s' * (len(names) > 1)} {join_words(names)}"


def name_dates(start: str, end: str, study: StudyData) -> str:
    """Return ``from 2024-03-01 to 2024-03-07``, ``on 2024-03-01`` or ``in 2024``."""
    numbered = study.period_unit == "period" and start.isdigit()
    if start != end:
        return f"from {'period ' * numbered}{start} to {end}"
    return f"{'on' if study.period_unit == 'day' else 'in'} {'period ' * numbered}{start}"


def locate_cluster(findings: Findings, study: StudyData, index: int) -> str:
    """Return a cluster's place and, if it has any, its dates."""
    assert findings.members is not None
    row, place = findings.rows[index], name_place(study, findings.members[index])
    return f"{place}, {name_dates(row['start'], row['end'], study)}" if "start" in row else place


def describe_cluster(findings: Findings, study: StudyData, index: int) -> str:
    """Return a cluster's numbers, and what they mean."""
    if findings.describe_row:
        return findings.describe_row(findings, study, index)
    row = findings.rows[index]
    sentences = [_describe_counts(findings, row)]
    if not findings.is_tested:
        return " ".join([*sentences, "This cluster was not tested."]).strip()
    pvalue = "" if row["pvalue"] is SUPPRESSED else format_pvalue(row["pvalue"])
    if not findings.is_significant(row):
        if findings.name_doubt(row) == "not significant":
            figure = f" ({pvalue})" * bool(pvalue)
            sentences.append(f"This is not significant{figure}, so it may be due to chance alone.")
        return " ".join(sentences).strip()
    risk = row.get("rr_adjusted", row.get("rr", math.nan))
    if findings.measure.is_risk and is_known(risk) and math.isfinite(risk):
        sentences.append(f"The risk is {risk:,.2f} times that in the rest of the study.")
    if is_known(row.get("pvalue_gumbel")):
        pvalue += f"; {format_pvalue(row['pvalue_gumbel'], 'Gumbel p')}"
    sentences.append(f"This is significant{f' ({pvalue})' * bool(pvalue)}.")
    if "recurrence_interval" in row and is_known(interval := recurrence_of(row)):
        often = "at most" if isinstance(interval, AtLeast) or interval > _BILLION else "about"
        length = "a billion" if interval > _BILLION else f"{interval:,.0f}"
        sentences.append(
            f"Chance alone gives so strong a signal {often} once in {length} {study.period_unit}s."
        )
    if row.get("status"):
        sentences.append(f"The alert is {row['status']}.")
    return " ".join(sentences).strip()


def _describe_counts(findings: Findings, row: Row) -> str:
    cases, noun = row.get("cases"), findings.measure.counts
    if cases is SUPPRESSED:
        return f"The number of {noun} is suppressed."
    if not is_known(cases):
        return ""
    counts = f"It has {format_cell(cases)} {noun.removesuffix('s') if cases == 1 else noun}"
    for mean in ("weighted_mean", "mean"):
        if is_known(inside := row.get(f"{mean}_inside")):
            return (
                f"{counts}, with a {mean.replace('_', ' ')} of {format_cell(inside)}, against "
                f"{format_cell(row[f'{mean}_outside'])} in the rest of the study."
            )
    if is_known(expected := row.get("expected_rescaled", row.get("expected"))):
        return f"{counts}, against {format_cell(expected)} expected."
    return f"{counts}."


def describe_low_risk(findings: Findings) -> str:
    """Say which significant clusters a reader must not take for hot spots."""
    low = [
        rank
        for rank, row in enumerate(findings.rows, start=1)
        if is_low(row) and findings.is_significant(row)
    ]
    if not low:
        return ""
    if findings.measure.lowered == "lowered risk":
        return f" The risk is lowered, not raised, in {listed('cluster', low)}."
    return f" The finding is {findings.measure.lowered} in {listed('cluster', low)}."


def describe_too_few_replicates(findings: Findings) -> str:
    """Say so if even the least possible p-value is not significant."""
    if not findings.nsim or 1 / (findings.nsim + 1) <= findings.alpha:
        return ""
    return (
        f"With {counted(findings.nsim, 'replicate')} a p-value cannot be below "
        f"{1 / (findings.nsim + 1):.3g}, so it cannot reach {findings.alpha:g}. "
        "Repeat the analysis with more replicates, such as 999."
    )


def name_study(findings: Findings, study: StudyData) -> str:
    """Return the place and the dates of a result that points to no cluster."""
    place = f"in the {counted(len(study), 'region')}"
    if not study.period_starts:
        return place
    if findings.prospective:
        return f"{place}, as of {study.period_ends[-1]}"
    return f"{place}, {name_dates(study.period_starts[0], study.period_ends[-1], study)}"


def conclude_clusters(findings: Findings, study: StudyData) -> Conclusion:
    """Word the result of a method whose rows are clusters, best first."""
    rows, level = findings.rows, f"a p-value of at most {findings.alpha:g}"
    if findings.total_cases == 0:
        headline = f"No {findings.measure.counts} {name_study(findings, study)}"
        return Conclusion(headline, "There are no cases, and so no clusters.")
    best = ""
    if rows:
        place = locate_cluster(findings, study, 0)
        best = f"The most likely cluster is in {place}. {describe_cluster(findings, study, 0)}"
    if rows and not findings.is_tested:
        verdict = "With no replicates, these clusters have not been tested."
        return Conclusion(f"No test was made {name_study(findings, study)}", verdict, best)
    found = [index for index, row in enumerate(rows) if findings.is_significant(row)]
    if not found:
        verdict = f"No cluster has {level}{'; the best is shown' * bool(rows)}."
        if too_few := describe_too_few_replicates(findings):
            return Conclusion("Too few replicates for a conclusion", f"{verdict} {too_few}", best)
        return Conclusion(f"No significant cluster {name_study(findings, study)}", verdict, best)
    first = found[0]
    finding = findings.measure.low if is_low(rows[first]) else findings.measure.high
    verdict = f"{counted(len(found), 'cluster')} with {level}.{describe_low_risk(findings)}"
    explanation = describe_cluster(findings, study, first)
    if len(rows) > 1:
        explanation = f"That is {findings.noun} {first + 1}. {explanation}"
    return Conclusion(
        f"{finding} in {locate_cluster(findings, study, first)}", verdict, explanation
    )
