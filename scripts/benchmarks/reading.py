"""Reading a long line list, a long table of strata and a wide table, beside pandas."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import best_of, figure, peak_megabytes_of, print_row, start_table, verdict

TRACTS, AGES, CASES = 85_000, 18, 5_000_000
WIDE_REGIONS, WIDE_DAYS = 3300, 1200
LIMITS = {"Wide table": (2, 1000)}
"""The most times pandas' time, and the most megabytes, where they are not the usual ones."""
MOST_RATIO, MOST_MEGABYTES = 3, 1500

JOBS = {
    "Line list": (
        "compat.read_regions({cases!r}, count_rows=True, id='tract').cases.sum()",
        "pd.read_csv({cases!r}, dtype={{'tract': str}}).groupby('tract').size().sum()",
    ),
    "Long table, standardised": (
        "compat.read_regions({strata!r}, strata='age,sex').cases.sum()",
        "pd.read_csv({strata!r}, dtype={{'tract': str}})"
        ".groupby('tract')[['cases', 'population']].sum().cases.sum()",
    ),
    "Wide table": (
        "compat.read_regions_over_time({wide!r}).cases.sum()",
        "pd.read_csv({wide!r}).iloc[:, 4:].to_numpy().sum()",
    ),
}


def run(options: argparse.Namespace, tracts: int = TRACTS, cases: int = CASES) -> bool:
    import pandas as pd

    import compat

    start_table(
        "Reading long files",
        "File",
        "Rows",
        "Time (s)",
        "pandas (s)",
        "Ratio",
        "Peak (MB)",
        "Verdict",
    )
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        paths = write_files(Path(folder), tracts, cases)
        sizes = cases, tracts * AGES * 2, min(tracts, WIDE_REGIONS)
        for (name, lines), rows in zip(JOBS.items(), sizes, strict=True):
            codes = [line.format(**paths) for line in lines]
            totals: set[float] = set()
            ours, theirs = (
                best_of(_timed(code, {"compat": compat, "pd": pd}, totals)) for code in codes
            )
            peak = peak_megabytes_of(f"import compat\n{codes[0]}")
            ratio = figure(theirs / ours, "x")
            most_ratio, most_megabytes = LIMITS.get(name, (MOST_RATIO, MOST_MEGABYTES))
            said = verdict(
                len(totals) == 1, ours < most_ratio * theirs and (peak or 0) < most_megabytes
            )
            print_row(name, f"{rows:,}", figure(ours), figure(theirs), ratio, figure(peak), said)
            passed &= len(totals) == 1
    return passed


def write_files(folder: Path, tracts: int, cases: int) -> dict[str, str]:
    """Write the files, and return their paths."""
    import pandas as pd

    rng = np.random.RandomState(1)
    codes = np.array([f"{1_001_020_100 + 611_953 * i:011}" for i in range(tracts)], dtype=object)
    ages = np.array([*(f"{5 * i}-{5 * i + 4}" for i in range(AGES - 1)), "85+"], dtype=object)
    sexes = np.array(["F", "M"], dtype=object)
    days = pd.date_range("2023-01-01", periods=365).strftime("%Y-%m-%d").to_numpy()
    line_list = {"case": np.arange(cases) + 1} | {
        name: rng.choice(values, cases)
        for name, values in {"tract": codes, "date": days, "age": ages, "sex": sexes}.items()
    }
    keys = pd.MultiIndex.from_product([codes, ages, sexes], names=["tract", "age", "sex"])
    people = rng.poisson(np.repeat(rng.lognormal(4.6, 0.4, tracts), 2 * AGES))
    strata = pd.DataFrame({"cases": rng.poisson(people / 200), "population": people}, index=keys)
    paths = {name: str(folder / f"{name}.csv") for name in ("cases", "strata", "wide")}
    pd.DataFrame(line_list).to_csv(paths["cases"], index=False)
    strata.to_csv(paths["strata"])
    sizes = rng.lognormal(10, 1.5, min(tracts, WIDE_REGIONS)).astype(int) + 100
    places = {"fips": codes[: len(sizes)], "population": sizes}
    places |= {axis: rng.uniform(0, 1000, len(sizes)).round(2) for axis in "xy"}
    dates = pd.date_range("2020-01-22", periods=WIDE_DAYS).strftime("%m/%d/%y")
    counts = pd.DataFrame(
        rng.poisson(sizes[:, None] / 4000, (len(sizes), WIDE_DAYS)), columns=dates
    )
    pd.concat([pd.DataFrame(places), counts], axis=1).to_csv(paths["wide"], index=False)
    return paths


def _timed(code: str, names: dict[str, Any], totals: set[float]) -> Callable[[], float]:
    def measure() -> float:
        start = time.perf_counter()
        totals.add(float(eval(code, names)))
        return time.perf_counter() - start

    return measure
