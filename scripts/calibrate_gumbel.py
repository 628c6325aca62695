"""Measure how often a Gumbel p-value is at most 0.001 under the null, and write the manual's table.

python scripts/calibrate_gumbel.py            prints the rates
python scripts/calibrate_gumbel.py --save     also stores them, and puts them in the manual
"""

import argparse
import json
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import compat
import smerc_py as smerc
from compat.core.arrays import Floats
from smerc_py.engine import gumbel

FILE = Path(__file__).parent / "calibration" / "gumbel.json"
PAGE = Path(__file__).resolve().parents[1] / "docs" / "gumbel.md"
MARK = "<!-- scripts/calibrate_gumbel.py writes the rest of this page. -->\n"
LEVEL, NSIM, TOTALS = 0.001, 999, (10, 30, 100, 150, 1000)
Rates = dict[str, float]
"""The shares of runs that get a value, and a small one with the checks and without them."""


def null_cases(pop: Floats, total: int, periods: int) -> Floats:
    """Share out the cases. Two lie together at the end, so that the scan has a cluster to test."""
    chances = np.repeat(pop / pop.sum() / periods, periods)
    cases = np.random.RandomState(total).multinomial(total - 2, chances).reshape(-1, periods)
    cases[pop.argmax(), -1] += 2
    return cases.astype(float)


def scan_over_time(total: int, nsim: int, periods: int = 365, **options: object) -> None:
    """Scan the counties of North Carolina, with the settings of a daily run by default."""
    nc = compat.data("nc.sids")
    cases = null_cases(nc.BIR74.to_numpy(), total, periods)
    daily = {"prospective": True, "max_radius": 50, "max_duration": 7}
    given: dict = daily | options
    smerc.spacetime_test(nc[["x", "y"]], cases, nc.BIR74, nsim=nsim, gumbel=True, rng=1, **given)


def scan_in_space(total: int, nsim: int, regions: int = 100) -> None:
    """Scan the first counties."""
    nc = compat.data("nc.sids").iloc[:regions]
    cases = null_cases(nc.BIR74.to_numpy(), total, 1)[:, 0]
    smerc.scan_test(nc[["x", "y"]], cases, nc.BIR74, nsim=nsim, gumbel=True, rng=1)


SCANS: dict[str, Callable[[int, int], None]] = {
    "Daily, up to 7 days and 50 km": scan_over_time,
    "Daily, two-sided": partial(scan_over_time, alternative="two.sided"),
    "Daily, permutation model": partial(scan_over_time, type="permutation"),
    "Retrospective, 12 months": partial(
        scan_over_time, periods=12, prospective=False, max_duration=6
    ),
    "Spatial": scan_in_space,
    "Spatial, 12 counties": partial(scan_in_space, regions=12),
}


def simulate_maxima(scan: Callable[[int, int], None], total: int, count: int) -> Floats:
    """Return the largest statistics of ``count`` null data sets, from one long run."""
    with (
        mock.patch.object(gumbel, "fit_gumbel", wraps=gumbel.fit_gumbel) as fit,
        warnings.catch_warnings(action="ignore"),
    ):
        scan(total, count)
    return np.asarray(fit.call_args.args[0])


def measure(maxima: Floats) -> Rates:
    """Let each ``NSIM`` maxima in turn be the replicates, and all the others the data."""
    blocks = maxima.reshape(-1, NSIM)
    fits = [gumbel.fit_gumbel(block) for block in blocks]
    small = [
        np.mean(fit.tail(np.delete(blocks, row, axis=0)) <= LEVEL) for row, fit in enumerate(fits)
    ]
    given = np.array([not fit.doubt for fit in fits])
    rates = {"given": given.mean(), "small": np.mean(given * small), "unchecked": np.mean(small)}
    return {name: round(float(rate), 6) for name, rate in rates.items()}


def line(name: str, by_total: dict[str, Rates]) -> str:
    """Return a row of the table."""

    def cell(rates: Rates) -> str:
        after, before = (f"{100 * rates[name]:.2f}" for name in ("small", "unchecked"))
        if rates["given"] == 1:
            return after
        return f"{before} → " + (f"{after} ({rates['given']:.0%})" if rates["given"] else "NaN")

    return f"| {name} | {' | '.join(map(cell, by_total.values()))} |"


def stored() -> dict[str, dict[str, Rates]]:
    """Return the saved rates, by scan and by total of cases."""
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def page() -> str:
    """Return the manual's page with the stored table."""
    heading = f"| Scan | {' | '.join(f'{total:,} cases' for total in TOTALS)} |"
    rows = [heading, "|---|" + "--:|" * len(TOTALS), *(line(*row) for row in stored().items())]
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + "\n".join([MARK, *rows, ""])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--runs", type=int, default=100, help="runs of 999 replicates in each cell")
    parser.add_argument("--save", action="store_true", help="store the rates, and write the table")
    options = parser.parse_args()
    if options.runs < 2:
        parser.error("--runs must be at least 2")
    results = {}
    for name, scan in SCANS.items():
        maxima = {str(total): simulate_maxima(scan, total, options.runs * NSIM) for total in TOTALS}
        results[name] = {total: measure(values) for total, values in maxima.items()}
        print(line(name, results[name]).replace("→", "->"), flush=True)
    if options.save:
        lines = [f"{json.dumps(name)}: {json.dumps(rates)}" for name, rates in results.items()]
        FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
        PAGE.write_text(page(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
