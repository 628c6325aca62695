"""Describe a project's result for the report and the other outputs of ``--out``."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from compat.report.analysis import Analysis
from compat.report.study import StudyData
from compat.report.writing import analyse_result
from smerc_py.methods.model_scan.result import ModelScan
from smerc_py.project.output.findings import Findings


def analyse_project(
    result: ModelScan, findings: Findings, warnings: Sequence[str], command_line: str
) -> Analysis:
    """Return the analysis, with the project's keys as its settings."""
    settings = {key: value for key, value in findings.study.parameters.used.items() if value}
    return analyse_result(
        result,
        _describe_study(findings),
        settings=settings,
        seed=findings.seed,
        warnings=warnings,
        command_line=command_line,
    )


def _describe_study(findings: Findings) -> StudyData:
    study = findings.study
    design, locations, periods = study.design, study.locations, study.periods
    sets = list(map(findings.describe_regions, range(len(study.data_sets))))

    def add(name: str) -> np.ndarray | None:
        if name not in sets[0] or (design.has_categories and name != "OBSERVED"):
            return None
        return np.sum([own[name].reshape(len(locations), -1) for own in sets], axis=(0, 2))

    by_period = None
    if design.over_time and design.model != "exponential":
        columns = [(own.cases.count, own.cases.region, own.cases.period) for own in study.data_sets]
        counts, *cells = map(np.concatenate, zip(*columns, strict=True))
        by_period = csr_array((counts.astype(float), tuple(cells)), (len(locations), len(periods)))
    plain = periods.length == 1 and not periods.study.generic
    return StudyData(
        ids=locations.ids,
        names=[", ".join(names) for names in locations.names],
        cases=add("OBSERVED"),
        pop=add("POPULATION"),
        expected=add("EXPECTED"),
        coords=None if locations.coords is None else locations.coords[:, :2],
        longlat=locations.longlat,
        period_starts=periods.name_days() if design.over_time else (),
        period_ends=periods.name_days(closing=True) if design.over_time else (),
        period_unit=periods.unit if plain else "period",
        cases_by_period=by_period,
        source=study.parameters.file.name,
    )
