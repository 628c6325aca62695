"""How a test of the whole map becomes a table and a map."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compat.report.findings import (
    Findings,
    whole_map_findings,
)
from compat.report.study import StudyData, find_region


def present_bootstrap(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    return whole_map_findings(
        study, result.pvalue, statistic=np.ravel(result.t0)[0], nsim=int(result.R)
    )


def present_stone(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    found, source = (
        present_bootstrap(result, study, settings),
        find_region(settings["region"], study),
    )
    code, name = study.ids[source], study.names[source]
    verdict = f"The source is {name}{f' ({code})' * (name != code)}. {found.verdict}"
    return replace(found, verdict=verdict, rows=[{**found.rows[0], "source": code}])


def present_htest(result: Any, study: StudyData, settings: Mapping[str, Any]) -> Findings:
    return whole_map_findings(study, result.p_value, statistic=result.statistic)
