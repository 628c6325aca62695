"""The workloads of the area modules, warm, beside R."""

import argparse
import sys
from collections.abc import Callable
from fnmatch import fnmatchcase

from benchmarks.common import (
    BUDGET_SECONDS,
    best_of,
    figure,
    peak_megabytes_of,
    print_row,
    start_table,
)
from r_reference.bridge.session import why_unavailable
from r_reference.cases.inputs import MissingDataError
from r_reference.cases.model import Case, Workload
from r_reference.cases.sides import Outcome
from r_reference.harness import catalogue
from r_reference.harness.judging import against_r
from r_reference.harness.running import run_in_python, run_in_r

Runner = Callable[[Case], Outcome]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="workloads or areas; * is a wildcard"
    )
    parser.add_argument("--list", action="store_true", help="list the workloads")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")


def run(options: argparse.Namespace) -> bool:
    chosen = choose(options.names)
    if options.list:
        print("\n".join(f"{area}: {workload.name}" for area, workload in chosen))
        return True
    title = (
        f"Beside R: warm, best of up to five runs, {'CPU' if options.cpu else 'wall-clock'} time"
    )
    start_table(
        title, "Workload", "R (s)", "Port (s)", "Ratio", "Target", "Peak MB", "Limit", "Verdict"
    )
    notes: set[str] = set()
    passed = True
    for area, workload in chosen:
        try:
            passed &= measure(area, workload, options.cpu, notes)
        except MissingDataError as error:
            notes.add(f"{workload.name} was left out: {error}.")
    for note in sorted(notes):
        print(f"\n{note}")
    return passed


def choose(patterns: list[str]) -> list[tuple[str, Workload]]:
    """Return the workloads, with their areas, that any pattern names."""
    offered = [
        (area.name, workload) for area in catalogue.all_areas() for workload in area.workloads
    ]
    chosen: list[tuple[str, Workload]] = []
    for pattern in patterns or ["*"]:
        found = [(a, w) for a, w in offered if a == pattern or fnmatchcase(w.name, pattern)]
        if not found:
            sys.exit(f"No workload or area is named {pattern}; --list shows them.")
        chosen += [pair for pair in found if not any(pair[1] is w for _, w in chosen)]
    return chosen


def measure(area: str, workload: Workload, cpu: bool, notes: set[str]) -> bool:
    """Print a workload's row, and return whether it agrees with R."""
    case, *peers = workload.cases()
    first = _succeed(run_in_python, case)
    ours = best_of(lambda: _seconds(_succeed(run_in_python, case), cpu))
    peak = peak_megabytes_of(f"import {__name__} as w; w.run_once({area!r}, {workload.name!r})")
    faults = ["over its memory limit"] if (peak or 0) > (workload.memory_mb or float("inf")) else []
    theirs = ratio = None
    if reason := why_unavailable(*case.packages):
        notes.add(f"Rows without a time for R are not compared. {reason}")
    else:
        in_r = _succeed(run_in_r, case)
        report = against_r(case, in_r, first)
        if not report.ok:
            faults.append("DIFFERS from R")
            notes.add(f"{workload.name}: {report.problems()}")
        runs = [(case, in_r), *((peer, _succeed(run_in_r, peer)) for peer in peers)]
        theirs = min(_warm_in_r(each, outcome, cpu) for each, outcome in runs)
        ratio = theirs / max(ours, 1e-9)
        faults += ["FALLS SHORT"] if ratio < workload.target else []
    verdict = ", ".join(faults) or ("agrees" if theirs else "not compared")
    times = figure(theirs), figure(ours), figure(ratio, "x"), f"{workload.target:g}x"
    print_row(workload.name, *times, figure(peak), figure(workload.memory_mb), verdict)
    return "DIFFERS from R" not in faults


def run_once(area: str, name: str) -> None:
    """Run one workload with the port alone, for its memory to be measured."""
    workload = next(each for each in catalogue.area(area).workloads if each.name == name)
    _succeed(run_in_python, workload.cases()[0])


def _warm_in_r(case: Case, first: Outcome, cpu: bool) -> float:
    # R's first call also loads code, which is lost in a long run.
    if first.seconds > 2 * BUDGET_SECONDS:
        return _seconds(first, cpu)
    return min(_seconds(first, cpu), best_of(lambda: _seconds(_succeed(run_in_r, case), cpu)))


def _succeed(runner: Runner, case: Case) -> Outcome:
    outcome = runner(case)
    if outcome.error:
        raise outcome.error
    return outcome


def _seconds(outcome: Outcome, cpu: bool) -> float:
    return outcome.cpu_seconds if cpu else outcome.seconds
