"""The circular and the space-time scans beside SaTScan, on the same data and cores."""

import argparse
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

import smerc_py as smerc
from benchmarks import peer, spacetime
from benchmarks.common import best_of, figure, print_row, run_process, start_table, verdict
from benchmarks.large import NSIM, seconds_of
from r_reference.cases.studies import benchmark_study

SPATIAL = {"spatial-3000": 3000}
TARGETS = {"scan_test": 10, "spacetime_test": 20}
WHOLE_PROCESS = """
import pickle, smerc_py as smerc
with open({path!r}, "rb") as file:
    smerc.{test}(**pickle.load(file))
"""


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--satscan", type=Path, help="the path of a SaTScan batch program")
    names, text = [*SPATIAL, *spacetime.STUDIES], "a study to time beside it; may be repeated"
    parser.add_argument("--study", action="append", choices=names, help=text)


def run(options: argparse.Namespace) -> bool:
    if options.satscan is None:
        print("\nGive --satscan PATH to compare with SaTScan.")
        return True
    columns = "SaTScan (s)", "Port, warm (s)", "Ratio", "Port, whole process (s)", "Ratio"
    start_table(f"Beside SaTScan, {NSIM} replicates", "Study", "Size", *columns, "Verdict")
    names = options.study or [*SPATIAL, *spacetime.STUDIES]
    return all([_compare(options.satscan, name, *_study(name)) for name in names])  # noqa: C419


def _study(name: str) -> tuple[str, dict[str, Any]]:
    """Return the name of the test, and its arguments."""
    if name in spacetime.STUDIES:
        return "spacetime_test", spacetime.arguments(*spacetime.STUDIES[name])
    study = benchmark_study(SPATIAL[name])
    given = {"coords": study.coords, "cases": study.cases, "pop": study.pop}
    return "scan_test", given | {"nsim": NSIM, "rng": 1}


def _compare(program: Path, name: str, test: str, study: dict[str, Any]) -> bool:
    ours = peer.TopCluster.of(getattr(smerc, test)(**study))
    with tempfile.TemporaryDirectory() as folder_name:
        folder = Path(folder_name)
        peer.write_study(folder, study)
        theirs = best_of(lambda: peer.seconds_in(program, folder))
        found = peer.top_cluster(folder)
        (folder / "study").write_bytes(pickle.dumps(study))
        code = WHOLE_PROCESS.format(path=str(folder / "study"), test=test)
        whole = best_of(lambda: run_process([sys.executable, "-c", code])[0])
    warm = seconds_of(lambda: getattr(smerc, test)(**study))
    agrees = abs(found.statistic - ours.statistic) <= peer.TOLERANCE
    size = " by ".join(f"{length:,}" for length in study["cases"].shape)
    times = figure(warm), figure(theirs / warm, "x"), figure(whole), figure(theirs / whole, "x")
    print_row(name, size, figure(theirs), *times, verdict(agrees, theirs >= TARGETS[test] * warm))
    return agrees
