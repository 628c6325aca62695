"""The space-time scans: four studies beside SaTScan, and a daily scan of a whole country."""

import argparse
import warnings
from typing import Any

import numpy as np

from benchmarks.common import figure, print_row, seconds_and_peak, start_table, verdict
from benchmarks.large import NSIM

PROSPECTIVE: dict[str, Any] = {"prospective": True}
# Regions, periods, cases and options. The map is a square of side 500.
STUDIES: dict[str, tuple[int, int, int, dict[str, Any]]] = {
    "retrospective": (500, 40, 20_000, {}),
    "radius": (1000, 52, 50_000, {"max_radius": 60, "max_duration": 12}),
    "prospective": (3000, 60, 500_000, PROSPECTIVE | {"ubpop": 0.1, "max_duration": 14}),
    "permutation": (
        *(2000, 365, 20_000),
        PROSPECTIVE | {"type": "permutation", "max_radius": 100, "max_duration": 30},
    ),
}
# This radius takes in about 200 neighbours.
COUNTRY = (85_000, 365, 1_000_000, PROSPECTIVE | {"max_radius": 13.85, "max_duration": 30})
MOST_MEGABYTES = 2000


def arguments(regions: int, periods: int, total: int, options: dict[str, Any]) -> dict[str, Any]:
    """Return a study without a cluster: uniform points and log-normal populations."""
    warnings.filterwarnings("ignore", "No significant clusters")
    rng = np.random.RandomState(regions)
    coords, pop = rng.uniform(0, 500, (regions, 2)), rng.lognormal(8, 0.7, regions).round()
    cells = rng.choice(regions, total, p=pop / pop.sum()), rng.randint(periods, size=total)
    cases = np.zeros((regions, periods))
    np.add.at(cases, cells, 1)
    study = {"coords": coords, "cases": cases, "nsim": NSIM, "rng": 1} | options
    return study if "type" in options else study | {"pop": pop}


def run(options: argparse.Namespace) -> bool:
    title = "A prospective scan of 85,000 regions by 365 days"
    start_table(title, "Model", "Replicates", "Time (s)", "Peak memory (MB)")
    (base, memory), (long, long_memory) = _country_row(NSIM), _country_row(10 * NSIM)
    shuffled = _country_row(NSIM, type="permutation", pop=None)[1]
    start_table("Ten times the replicates", "Quantity", "Measured", "At most", "Verdict")
    limits = [("Time", long / base, 11), ("Memory", memory and long_memory / memory, 1.2)]
    for label, value, most in limits:
        print_row(label, figure(value or None, "x"), f"{most}x", verdict(None, value <= most))
    peak = max(memory, long_memory, shuffled)
    print_row(
        "Peak memory (MB)", figure(peak), MOST_MEGABYTES, verdict(None, peak <= MOST_MEGABYTES)
    )
    return True


def _country_row(nsim: int, **options: Any) -> tuple[float, float]:
    """Return the time, kernels' loading included, and the process's memory or 0 if unknown."""
    options["nsim"] = nsim
    setup = f"from benchmarks.spacetime import *; study = arguments(*COUNTRY) | {options!r}"
    seconds, peak = seconds_and_peak(
        f"import smerc_py; {setup}", "smerc_py.spacetime_test(**study)"
    )
    print_row(options.get("type", "poisson"), f"{nsim:,}", figure(seconds), figure(peak))
    return seconds, peak or 0
