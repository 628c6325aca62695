"""Warm scans beside another checkout, such as the last release, each side in turn."""

import argparse
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

from _environment import ROOT

from benchmarks import spacetime
from benchmarks.common import figure, print_row, run_process, start_table, verdict
from benchmarks.large import NSIM
from r_reference.cases.studies import benchmark_study

DEFAULT = False
MOST_SLOWER = 1.05
_TURNS = 3
_TIMING = """
import pickle, sys, time, warnings, smerc_py
warnings.simplefilter("ignore")
with open(sys.argv[1], "rb") as file:
    for test, study in pickle.load(file):
        times, scan = [], getattr(smerc_py, test)
        while len(times) < 2 or (sum(times[1:]) < 0.5 and len(times) < 50):
            start = time.perf_counter()
            top = scan(**study).clusters[0]
            times.append(time.perf_counter() - start)
        print(min(times), top.test_statistic, top.pvalue)
"""


def _studies() -> dict[str, tuple[str, dict[str, Any]]]:
    def spatial(test: str, regions: int) -> tuple[str, dict[str, Any]]:
        study = benchmark_study(regions)
        return test, {
            "coords": study.coords,
            "cases": study.cases,
            "pop": study.pop,
            "nsim": NSIM,
            "rng": 1,
        }

    in_time = spacetime.STUDIES.copy()
    in_time["small, in time"] = 100, 12, 1000, {}
    return {
        **{f"circular, {regions:,}": spatial("scan_test", regions) for regions in (281, 3000)},
        "elliptic, 281": spatial("elliptic_test", 281),
        **{name: ("spacetime_test", spacetime.arguments(*x)) for name, x in in_time.items()},
    }


def run(options: argparse.Namespace) -> bool:
    if options.before is None:
        sys.exit("Give --before FOLDER, a checkout to compare with.")
    studies, trees = _studies(), (options.before, ROOT)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "studies")
        file.write_bytes(pickle.dumps(list(studies.values())))
        turns = [[_time_all(file, tree) for tree in trees] for _ in range(_TURNS)]
    start_table(
        f"Warm, beside {options.before}",
        "Study",
        "Before (s)",
        "Now (s)",
        "Now / before",
        "Verdict",
    )
    agreed = []
    for row, name in enumerate(studies):
        before, now = (min(turn[side][row] for turn in turns) for side in (0, 1))
        agreed.append(before[1:] == now[1:])
        times = figure(before[0]), figure(now[0]), figure(now[0] / before[0])
        print_row(name, *times, verdict(agreed[-1], now[0] <= MOST_SLOWER * before[0]))
    return all(agreed)


def _time_all(file: Path, tree: Path) -> list[list[float]]:
    """Return the seconds, the top statistic and its p-value of each study."""
    command = [sys.executable, "-P", "-c", _TIMING, str(file)]
    output = run_process(command, os.environ | {"PYTHONPATH": str(tree)})[1]
    return [list(map(float, line.split())) for line in output.splitlines()]
