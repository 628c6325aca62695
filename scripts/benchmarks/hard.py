"""The studies in which a high floor cannot skip most of the work, and those of the other models."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import smerc_py as smerc
from benchmarks import peer, spacetime
from benchmarks.common import best_of, figure, print_row, run_process, start_table, verdict
from benchmarks.large import NSIM, scanner, seconds_of
from compat.core.arrays import Array

Project = tuple[dict[str, Any], dict[str, Array], dict[str, object]]
"""A study for ``peer.write_study``, the files to replace, and the keys to override."""

_DAILY = {"type": "permutation", "prospective": True, "max_duration": 30, "gumbel": True}
_NO_TIME = {"PrecisionCaseTimes": 0, "StartDate": "2000/1/1", "EndDate": "2000/12/31"}


def _observations(model: int) -> Project:
    """Return 12,000 measurements, or grades from 1 to 5, at 2,500 places."""
    study, rng = spacetime.arguments(2500, 1, 12_000, {}), np.random.RandomState(1)
    regions = np.repeat(np.arange(2500), study["cases"].ravel().astype(int))
    values = rng.normal(size=12_000).round(4) if model == 5 else rng.randint(1, 6, 12_000)
    rows = np.c_[regions, np.ones(12_000), values]
    return study, {"cases": rows}, _NO_TIME | {"ModelType": model}


def _case_control() -> Project:
    study, rng = spacetime.arguments(500, 20, 5000, {}), np.random.RandomState(1)
    tables = {"cases": study["cases"], "controls": rng.poisson(1.5, (500, 20))}
    files = {
        name: peer.list_cells(table, 0, zeros=False)[:, [0, 2, 1]] for name, table in tables.items()
    }
    return study, files, {"ModelType": 1}


def _clustered(regions: int, keys: dict[str, object]) -> Project:
    study = spacetime.arguments(regions, 1, 4 * regions, {})
    study["cases"][((study["coords"] - 150) ** 2).sum(axis=1) < 1600] += 3
    return study, {}, keys


_ELLIPSES = {"EllipseShapes": "1.5,2,3,4,5", "EllipseAngles": "4,6,9,12,15"}
# Each study with its least ratio to SaTScan, warm or else as a whole process.
WARM: dict[str, tuple[Callable[[], dict[str, Any]], float]] = {
    "daily": (partial(spacetime.arguments, 1500, 365, 400, _DAILY), 50),
    "circular": (partial(spacetime.arguments, 10_000, 1, 20_000, {}), 100),
}
PROJECTS: dict[str, tuple[Callable[[], Project], float]] = {
    "normal": (partial(_observations, 5), 15),
    "ordinal": (partial(_observations, 3), 50),
    "bernoulli": (_case_control, 1),
    "elliptic": (partial(_clustered, 600, {"SpatialWindowShapeType": 1, **_ELLIPSES}), 1),
    "gini": (partial(_clustered, 3000, {"ReportGiniClusters": "y"}), 1),
    "small": (partial(_clustered, 100, {}), 1),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    text = "a hard study to time beside SaTScan; may be repeated"
    parser.add_argument("--hard", action="append", choices=[*WARM, *PROJECTS], help=text)


def run(options: argparse.Namespace) -> bool:
    _print_growth()
    if options.satscan is None:
        print("\nGive --satscan PATH to compare the hard studies with SaTScan.")
        return True
    columns = "What is timed", "SaTScan (s)", "Port (s)", "Ratio", "Target", "Verdict"
    start_table(f"Hard studies, {NSIM} replicates", "Study", *columns)
    agreed = []
    for name in options.hard or [*WARM, *PROJECTS]:
        with tempfile.TemporaryDirectory() as folder:
            compare = _compare_warm if name in WARM else _compare_project
            agreed.append(compare(options.satscan, name, Path(folder)))
    return all(agreed)


def _print_growth() -> None:
    start_table("Growth", "Quantity", "Small (s)", "Large (s)", "Factor", "At most", "Verdict")
    maps = [scanner(regions, ubpop=500 / regions) for regions in (8000, 80_000)]
    exact = {"type": "binomial", "simdist": "fast_hypergeometric", "nsim": 99}
    totals = [scanner(3000, per_region, **exact) for per_region in (100, 1000)]
    rows = {
        "8,000 to 80,000 regions, 500 neighbours each": (maps, 12),
        "Exact case-control null, 300,000 to 3 million cases, 99 replicates": (totals, 2),
    }
    for label, (scans, most) in rows.items():
        small, large = (seconds_of(scan) for scan in scans)
        times = figure(small), figure(large), figure(large / small, "x")
        print_row(label, *times, f"{most}x", verdict(None, large <= most * small))


def _compare_warm(program: Path, name: str, folder: Path) -> bool:
    make, target = WARM[name]
    study = make()
    peer.write_study(folder, study)
    theirs = best_of(lambda: peer.seconds_in(program, folder))
    is_spatial = study["cases"].shape[1] == 1
    test = smerc.scan_test if is_spatial else smerc.spacetime_test
    scan = partial(test, **study | ({"cases": study["cases"].ravel()} if is_spatial else {}))
    tops = peer.top_cluster(folder), peer.TopCluster.of(scan())
    return _print_comparison(name, "warm", theirs, seconds_of(scan), target, *tops)


def _compare_project(program: Path, name: str, folder: Path) -> bool:
    make, target = PROJECTS[name]
    study, files, keys = make()
    peer.write_study(folder, study)
    for file, rows in files.items():
        np.savetxt(folder / file, rows, fmt="%.17g")
    words = [str(folder / "run.prm"), *(f"--{key}={value}" for key, value in keys.items())]
    theirs, their_top = (
        best_of(lambda: run_process([str(program), *words])[0]),
        peer.top_cluster(folder),
    )
    command = [sys.executable, "-m", "smerc_py", *words]
    run_process(command)
    ours = best_of(lambda: run_process(command)[0])
    return _print_comparison(
        name, "whole process", theirs, ours, target, their_top, peer.top_cluster(folder)
    )


def _print_comparison(
    name: str, timed: str, theirs: float, ours: float, target: float, *tops: peer.TopCluster
) -> bool:
    agrees = (
        tops[0][:2] == tops[1][:2] and abs(tops[0].statistic - tops[1].statistic) <= peer.TOLERANCE
    )
    times = figure(theirs), figure(ours), figure(theirs / ours, "x"), f"{target:g}x"
    print_row(name, timed, *times, verdict(agrees, theirs >= target * ours))
    return agrees
