"""Give SaTScan a study of ``scan.test`` or ``spacetime.test``, and read its top cluster."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.common import run_process
from compat.core.arrays import Array
from compat.core.workers import local_threads

SPHERE_KM = 6367
TOLERANCE = 1e-6  # It prints six decimals.


class TopCluster(NamedTuple):
    """The regions in rising order, the first and the last period, and the statistic."""

    regions: list[int]
    periods: tuple[int, ...]
    statistic: float

    @classmethod
    def of(cls, result: Any) -> "TopCluster":
        """Take it from a result of ours."""
        if not result.clusters or result.clusters[0].test_statistic <= 0:
            return cls([], (), 0.0)
        top = result.clusters[0]
        periods = (top.start, top.end) if "start" in top else ()
        return cls(sorted(top.locids.tolist()), periods, top.test_statistic)


def write_study(folder: Path, study: dict[str, Any]) -> None:
    """Write the files and the settings for the keyword arguments of one of our two tests.

    A table of ``pop`` or ``ex`` is written as censuses at the start of each period.
    """
    layers = study["cases"] if isinstance(study["cases"], dict) else {0: study["cases"]}
    layers = {key: np.reshape(table, (len(table), -1)) for key, table in layers.items()}
    periods = next(iter(layers.values())).shape[1]
    groups = np.array(study.get("strata", [0] * periods))
    at_risk = study.get("ex", study.get("pop"))
    files: dict[str, list[Array]] = {"cases": [], "controls": [], "people": []}
    for key, cases in layers.items():
        for group in np.unique(groups):
            stratum, inside = key * periods + group, groups == group
            files["cases"].append(list_cells(cases * inside, stratum, zeros=False)[:, [0, 2, 1, 3]])
            if at_risk is not None:
                people = np.reshape(at_risk[key] if len(layers) > 1 else at_risk, (len(cases), -1))
                files["people"].append(list_cells(people, stratum))
    if study.get("type") == "binomial":
        files["controls"].append(np.c_[np.arange(len(cases)), people - cases])
        files["cases"] = [files["cases"][0][:, :2]]
    coords = study["coords"][:, ::-1] if study.get("longlat") else study["coords"]
    files["places"] = [np.c_[np.arange(len(coords)), coords]]
    for name, parts in files.items():
        np.savetxt(folder / name, np.vstack(parts) if parts else [], fmt="%.17g")
    sections = _settings(study, periods) | {"System": "Version=10.3.2"}
    lines = [line for name, text in sections.items() for line in (f"[{name}]", *text.split())]
    (folder / "run.prm").write_text("\n".join(lines).replace("FOLDER", folder.as_posix()) + "\n")


def list_cells(table: Array, stratum: int, *, zeros: bool = True) -> Array:
    """Return the region, the period, the value and the stratum of each cell."""
    regions, periods = np.nonzero(np.ones_like(table) if zeros else table)
    return np.c_[regions, periods, table[regions, periods], np.full(len(regions), stratum)]


def _settings(study: dict[str, Any], periods: int) -> dict[str, str]:
    """Time is generic. Replicates are standard ones, and there are no Gini clusters."""
    analysis = 1 if periods == 1 else 4 if study.get("prospective") else 3
    model = ["poisson", "binomial", "permutation"].index(study.get("type", "poisson"))
    rates = ["greater", "less", "two.sided"].index(study.get("alternative", "greater")) + 1
    radius = study.get("max_radius")
    return {
        "Input": "CaseFile=FOLDER/cases ControlFile=FOLDER/controls PopulationFile=FOLDER/people "
        f"CoordinatesFile=FOLDER/places CoordinatesType={int(study.get('longlat', False))} "
        + (
            "PrecisionCaseTimes=0 StartDate=2000/1/1 EndDate=2000/12/31"
            if model == 1
            else f"PrecisionCaseTimes=4 StartDate=0 EndDate={periods - 1}"
        ),
        "Analysis": f"AnalysisType={analysis} ModelType={model} ScanAreas={rates} "
        f"TimeAggregationUnits={0 if periods == 1 else 4} TimeAggregationLength=1",
        "Output": "ResultsFile=FOLDER/out.txt",
        "Spatial Window": f"MaxSpatialSizeInPopulationAtRisk={100 * study.get('ubpop', 0.5)} "
        f"UseDistanceFromCenterOption={'y' if radius else 'n'} "
        f"MaxSpatialSizeInDistanceFromCenter={radius or 1} SpatialWindowShapeType=0",
        "Temporal Window": f"MinimumTemporalClusterSize={study.get('min_duration', 1)} "
        "MaxTemporalSizeInterpretation=1 "
        f"MaxTemporalSize={study.get('max_duration', max(periods // 2, 1))}",
        "Cluster Restrictions": f"MinimumCasesInHighRateClusters={study.get('min_cases', 2)}",
        "Inference": f"PValueReportType=1 MonteCarloReps={study['nsim']}",
        "Spatial Output": "ReportHierarchicalClusters=y ReportGiniClusters=n "
        "CriteriaForReportingSecondaryClusters=0 LaunchMapViewer=n",
        "Run Options": f"NumberParallelProcesses={local_threads(None)} SuppressWarnings=y "
        "LogRunToHistoryFile=n",
    }


def seconds_in(program: Path, folder: Path) -> float:
    """Run the program on the study in ``folder``, and return the time that it took."""
    return run_process([str(program), str(folder / "run.prm")])[0]


def top_cluster(folder: Path) -> TopCluster:
    """Read the first cluster of the last run in ``folder``."""
    report = (folder / "out.txt").read_text()
    found = re.search(
        r"Location IDs included\.*:([\d,\s]+)(.*?)"
        r"(?:Log likelihood ratio|Test statistic)\.*: *(\S+)",
        report,
        re.DOTALL,
    )
    if found is None:
        if "No clusters" not in report:
            raise RuntimeError(f"The report has neither a cluster nor word of none:\n{report}")
        return TopCluster([], (), 0.0)
    frame = re.search(r"Time frame\.*: *(\d+) to (\d+)", found[2])
    periods = tuple(map(int, frame.groups())) if frame else ()
    return TopCluster(sorted(map(int, found[1].split(","))), periods, float(found[3]))
