"""The circular scan beside SaTScan, on the same data and cores."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import best_of, figure, print_row, run_process, start_table
from benchmarks.large import NSIM, scanner, seconds_of
from compat.core.workers import local_threads
from r_reference.cases.studies import benchmark_study

SIZES = (3000, 10_000)
TARGET = 10

# Purely spatial, Poisson, high rates, a 50% bound, standard replicates, no Gini clusters.
SETTINGS = {
    "Input": "CaseFile={folder}/cases PopulationFile={folder}/people CoordinatesFile={folder}/xy "
    "PrecisionCaseTimes=0 CoordinatesType=0 StartDate=2000/1/1 EndDate=2000/12/31",
    "Analysis": "AnalysisType=1 ModelType=0 ScanAreas=1 TimeAggregationUnits=0",
    "Output": "ResultsFile={folder}/out.txt",
    "Spatial Window": "MaxSpatialSizeInPopulationAtRisk=50 SpatialWindowShapeType=0",
    "Inference": "PValueReportType=1 MonteCarloReps={nsim}",
    "Spatial Output": "ReportHierarchicalClusters=y ReportGiniClusters=n "
    "CriteriaForReportingSecondaryClusters=0 LaunchMapViewer=n",
    "Run Options": "NumberParallelProcesses={cores} SuppressWarnings=y LogRunToHistoryFile=n",
    "System": "Version=10.3.2",
}
WHOLE_PROCESS = """
import numpy as np, smerc_py as smerc
x, y, cases, pop = np.loadtxt({path!r}, unpack=True)
smerc.scan.test(np.column_stack([x, y]), cases, pop, nsim={nsim}, rng=1)
"""


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--satscan", type=Path, help="the path of a SaTScan batch program")


def run(options: argparse.Namespace) -> bool:
    if options.satscan is None:
        print("\nGive --satscan PATH to compare with SaTScan.")
        return True
    columns = "SaTScan (s)", "Port, warm (s)", "Ratio", "Port, whole process (s)", "Ratio"
    start_table(f"Beside SaTScan, {NSIM} replicates", "Regions", *columns, "Verdict")
    verdicts = [_compare(options.satscan, regions) for regions in SIZES]
    return set(verdicts) == {"agrees"}


def _compare(program: Path, regions: int) -> str:
    scan = scanner(regions)
    top = scan().clusters[0].test_statistic
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_study(folder, regions)
        theirs = best_of(lambda: run_process([str(program), str(folder / "run.prm")])[0])
        found = re.search(r"Log likelihood ratio\.*: *([\d.]+)", (folder / "out.txt").read_text())
        code = WHOLE_PROCESS.format(path=str(folder / "table"), nsim=NSIM)
        whole = best_of(lambda: run_process([sys.executable, "-c", code])[0])
    warm = seconds_of(scan)
    verdict = "agrees" if theirs >= TARGET * warm else "below its target"
    if not found or abs(float(found[1]) - top) > 1e-6:  # SaTScan prints six decimals.
        verdict = "DIFFERS from SaTScan"
    times = figure(warm), figure(theirs / warm, "x"), figure(whole), figure(theirs / whole, "x")
    print_row(f"{regions:,}", figure(theirs), *times, verdict)
    return verdict


def _write_study(folder: Path, regions: int) -> None:
    study, ids = benchmark_study(regions), np.arange(regions)
    tables = {
        "cases": [ids, study.cases],
        "people": [ids, np.full(regions, 2000), study.pop],
        "xy": [ids, study.coords],
        "table": [study.coords, study.cases, study.pop],
    }
    for name, columns in tables.items():
        np.savetxt(folder / name, np.column_stack(columns), fmt="%.17g")
    lines = [line for name, text in SETTINGS.items() for line in (f"[{name}]", *text.split())]
    values = {"folder": folder.as_posix(), "nsim": NSIM, "cores": local_threads(None)}
    (folder / "run.prm").write_text("\n".join(lines).format(**values) + "\n")
