"""A map as large as the census tracts of the US, and how time and memory grow."""

import argparse
from collections.abc import Callable
from typing import Any

import pandas as pd

import compat
import dcluster_py as dcluster
from benchmarks.common import figure, peak_megabytes_of, print_row, start_table, verdict
from benchmarks.large import NSIM, scanner, seconds_of
from r_reference.cases.studies import benchmark_study

REGIONS = 85_000
MOST_MEGABYTES = 1500


def run(options: argparse.Namespace) -> bool:
    scanner(REGIONS, ubpop=0.0001, nsim=1)()
    start_table("A whole country", "Run", "Time (s)", "Peak memory (MB)")
    runs = [(REGIONS, 0.01, NSIM), (REGIONS, 0.01, 10 * NSIM)]
    (base, memory), (long, long_memory) = (_scan_row(*run) for run in runs)
    for name in ("moranI.test", "EBImoran.mc"):
        code = f"from benchmarks.scale import global_test; global_test({name!r})()"
        peak = peak_megabytes_of(code)
        label = f"`{name}`, {REGIONS:,} regions, {NSIM} replicates"
        print_row(label, figure(seconds_of(global_test(name))), figure(peak))
    start_table("Growth", "Quantity", "Measured", "At most", "Verdict")
    limits = [
        ("Time for ten times the replicates", long / base, 11),
        (
            "Memory for ten times the replicates",
            memory and long_memory and long_memory / memory,
            1.2,
        ),
    ]
    for label, value, most in limits:
        print_row(label, figure(value, "x"), f"{most}x", verdict(None, (value or 0) <= most))
    print_row(
        "Peak memory (MB)",
        figure(memory),
        MOST_MEGABYTES,
        verdict(None, (memory or 0) <= MOST_MEGABYTES),
    )
    return True


def _scan_row(regions: int, ubpop: float, nsim: int) -> tuple[float, float | None]:
    peak = peak_megabytes_of(
        f"from benchmarks.large import scanner; scanner({regions}, ubpop={ubpop}, nsim={nsim})()"
    )
    seconds = seconds_of(scanner(regions, ubpop=ubpop, nsim=nsim))
    label = f"`scan.test`, {regions:,} regions, `ubpop={ubpop}`, {nsim:,} replicates"
    print_row(label, figure(seconds), figure(peak))
    return seconds, peak


def global_test(name: str) -> Callable[[], object]:
    """Return a function that runs a global test on the large map, with six neighbours each."""
    study = benchmark_study(REGIONS)
    listw = compat.nb2listw(compat.knn2nb(compat.knearneigh(study.coords, k=6)))
    if name == "EBImoran.mc":
        return lambda: compat.EBImoran_mc(study.cases, study.pop, listw, NSIM, rng=1)
    table = pd.DataFrame({"Observed": study.cases, "Expected": study.ex})
    given: dict[str, Any] = {"listw": listw, "n": REGIONS, "S0": compat.Szero(listw), "rng": 1}
    formula = "Observed ~ offset(log(Expected))"
    return lambda: dcluster.moranI_test(formula, table, "poisson", NSIM, **given)
