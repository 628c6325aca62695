"""Local Moran's I by conditional permutation on large maps, beside PySAL's esda."""

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

import compat
from benchmarks.common import figure, peak_megabytes_of, print_row, start_table
from benchmarks.large import NSIM, seconds_of
from r_reference.cases.studies import benchmark_study

DEFAULT = False
REGIONS = (3_000, 85_000)
MOST_MEGABYTES = 1500


def rates_and_weights(regions: int) -> tuple[Any, compat.Listw]:
    """Return a benchmark map's rates, and weights on each region's six nearest neighbours."""
    study = benchmark_study(regions)
    nb = compat.knn2nb(compat.knearneigh(study.coords, 6))
    return study.cases / study.pop, compat.nb2listw(nb)


def in_esda(rates: Any, listw: compat.Listw) -> Callable[[], Any]:
    """Return a function that runs esda's test in its fastest form, which keeps no replicates."""
    from esda import Moran_Local  # type: ignore[import-untyped, import-not-found, unused-ignore]

    w = listw.to_libpysal().to_W()
    return partial(Moran_Local, rates, w, permutations=NSIM, keep_simulations=False, seed=1)


def run(options: argparse.Namespace) -> bool:
    title = f"localmoran_perm with {NSIM} replicates and 6 neighbours"
    start_table(title, "Regions", "Python (s)", "Peak (MB)", "esda (s)", "Verdict")
    passed = True
    for regions in REGIONS:
        rates, listw = rates_and_weights(regions)
        ours = partial(compat.localmoran_perm, rates, listw, NSIM, mlvar=False, rng=1)
        statistics, theirs, verdict = ours()[:, "Ii"], None, "esda is not installed"
        if find_spec("esda"):
            peer = in_esda(rates, listw)
            verdict = "the same I" if np.allclose(peer().Is, statistics) else "DIFFERS from esda"
            theirs = seconds_of(peer)
        peak = peak_megabytes_of(
            "import compat; from benchmarks.local import rates_and_weights\n"
            f"compat.localmoran_perm(*rates_and_weights({regions}), {NSIM}, rng=1)"
        )
        passed &= verdict != "DIFFERS from esda"
        verdict += ", FALLS SHORT" if peak and peak > MOST_MEGABYTES else ""
        print_row(f"{regions:,}", figure(seconds_of(ours)), figure(peak), figure(theirs), verdict)
    return passed
