"""Check that no public test dies or falls silent on a very large map.

Each call runs in its own process, with limited memory and time. It must finish, show a progress
bar with the time left, or raise a ValueError. A run ends as soon as it shows the bar, unless
--to-the-end is given. The limit on memory needs Linux.
"""

import argparse
import io
import multiprocessing
import os
import re
import sys
import threading
import time
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from manual.completeness import OTHER_TESTS, public_functions

import compat
import dcluster_py as dcluster
import smerc_py as smerc
from r_reference.cases.studies import benchmark_study

FORMULA = "Observed ~ offset(log(Expected))"
ACCEPTED = ("finished", "shows its progress", "refused")


class Map:
    """Scattered regions, each joined to its four nearest, in the forms that the tests take."""

    def __init__(self, regions: int) -> None:
        study = benchmark_study(regions)
        self.coords, self.cases, self.pop = study.coords, study.cases, study.pop
        self.data, self.rates = (self.coords, self.cases, self.pop), self.cases / self.pop
        x, y = self.coords.T
        self.table = {"Observed": self.cases, "Expected": study.ex, "x": x, "y": y}

    @cached_property
    def w(self) -> Any:
        from scipy import sparse, spatial

        size, near = len(self.pop), spatial.KDTree(self.coords).query(self.coords, 5)[1][:, 1:]
        links = sparse.csr_array((np.ones(4 * size), near.ravel(), 4 * np.arange(size + 1)))
        links.resize((size, size))
        return links.maximum(links.T).sorted_indices()

    @cached_property
    def listw(self) -> Any:
        return compat.nb2listw(np.split(self.w.indices, self.w.indptr[1:-1]))

    def glm(self) -> Any:
        return compat.glm(FORMULA, "poisson", self.table)


def calls() -> dict[str, Callable[[Map], Any]]:
    """Return the calls by name. The first word of a name is the test, as Python spells it."""

    def scan(name: str, *, w: bool = False, **given: Any) -> Callable[[Map], Any]:
        return lambda m: getattr(smerc, name)(*m.data, *([m.w] if w else []), **given)

    def bootstrap(name: str, *, listw: bool = False, **given: Any) -> Callable[[Map], Any]:
        return lambda m: getattr(dcluster, name)(
            FORMULA, m.table, "multinom", 999, **given, **({"listw": m.listw} if listw else {})
        )

    def spdep(name: str, *given: Any) -> Callable[[Map], Any]:
        return lambda m: getattr(compat, name)(m.rates, m.listw, *given)

    def periods(m: Map) -> Any:
        return np.random.RandomState(1).poisson(m.table["Expected"], (4, len(m.pop))).T

    with_w = ("flex", "rflex", "dmst", "edmst", "dc", "mlink", "mlf", "precog", "uls")
    return {
        **{name: scan(name) for name in ("scan_test", "elliptic_test", "fast_test")},
        **{name: scan(name) for name in ("seq_scan_test", "optimal_ubpop")},
        **{f"{name}_test": scan(f"{name}.test", w=True) for name in with_w},
        "flex_test in C++": scan("flex_test", w=True),
        "flex_test with k=30": scan("flex_test", w=True, k=30),
        "flex_test with k=20000": scan("flex_test", w=True, k=20_000),
        "bn_test": lambda m: smerc.bn.test(*m.data, m.cases.sum() // 10),
        "cepp_test": lambda m: smerc.cepp.test(*m.data, m.pop.sum() // 10),
        "tango_test": lambda m: smerc.tango.test(m.cases, m.pop, m.w, nsim=499),
        "tango_weights": lambda m: smerc.tango.weights(m.coords),
        "gedist": lambda m: smerc.gedist(m.coords),
        "morancr_test": lambda m: smerc.morancr.test(m.cases, m.pop, m.w),
        "scan_test with nsim=10**9": scan("scan_test", nsim=10**9),
        "precog_test with nsim=99999": scan("precog_test", w=True, nsim=99_999),
        **{name: scan(name, rmax=1) for name in ("walr_test", "walr_sequential")},
        "walr_test with a wide rmax": scan("walr_test", rmax=30),
        "spacetime_test": lambda m: smerc.spacetime.test(m.coords, periods(m), m.pop),
        "area_test": lambda m: smerc.area_test(
            m.cases, m.pop, site=(30, 30), bands=[5, 10], coords=m.coords
        ),
        "model_scan of counts in time": lambda m: smerc.model_scan(
            m.coords, periods(m), m.pop, min_risk=2
        ),
        "model_scan of measurements": lambda m: smerc.model_scan(
            m.coords,
            model="normal",
            observations={"region": np.arange(len(m.pop)), "value": m.rates},
        ),
        **{name: bootstrap(name) for name in ("achisq_test", "pottwhitt_test")},
        **{name: bootstrap(name, listw=True) for name in ("moranI_test", "gearyc_test")},
        "whittermore_test": bootstrap("whittermore_test", listw=True),
        "tango_test of DCluster": bootstrap("tango_test", listw=True),
        "stone_test": bootstrap("stone_test", region=0),
        "dotest": lambda m: dcluster.dotest(FORMULA, "achisq", m.table, "poisson", 999),
        "opgam": lambda m: dcluster.opgam(m.table, radius=1, step=0.5, alpha=0.002),
        "opgam on a fine grid": lambda m: dcluster.opgam(m.table, radius=5, step=0.01, alpha=0.002),
        "DeanB": lambda m: dcluster.DeanB(m.glm()),
        "DeanB2": lambda m: dcluster.DeanB2(m.glm()),
        "test_nb_pois": lambda m: dcluster.test_nb_pois(compat.glm_nb(FORMULA, m.table), m.glm()),
        **{name: spdep(name) for name in ("moran_test", "geary_test", "localG")},
        **{name: spdep(name) for name in ("localmoran", "localmoran_perm")},
        **{name: spdep(name, 999) for name in ("moran_mc", "geary_mc")},
        "EBImoran_mc": lambda m: compat.EBImoran_mc(m.cases, m.pop, m.listw, 999),
        "choynowski": lambda m: compat.choynowski(m.cases, m.pop),
    }


def tests_without_a_call() -> set[str]:
    """Return the public tests that ``calls`` leaves out."""
    names = {function.__name__.replace("_dot_", "_") for function in public_functions()}
    tests = {name for name in names if name.endswith(("test", "_mc")) or name in OTHER_TESTS}
    called = {name.split()[0] for name in calls()}
    return {name for name in tests - called if not name.startswith("print_")}


class _Terminal(io.StringIO):
    """Standard error as a user's terminal, which reports the first bar with the time left."""

    def __init__(self, report: Callable[[str], None]) -> None:
        super().__init__()
        self._report = report

    def isatty(self) -> bool:
        return True

    def write(self, text: str) -> int:
        if bar := re.search(r"(\w+):.* ([\d:]+ left)", text):
            self._report(f"shows its progress: {bar[1]}, {bar[2]}")
        return len(text)


def _run(name: str, options: argparse.Namespace, answer: Any) -> None:
    import resource

    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # Its own lock would be left behind by os._exit.

    def report(outcome: str) -> None:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        answer.send(f"{outcome} ({time.process_time():.0f} s of processor time, {peak:.1f} GB)")
        os._exit(0)

    resource.setrlimit(resource.RLIMIT_AS, (int(options.gigabytes * 1e9),) * 2)
    warnings.simplefilter("ignore")
    study = Map(options.regions)
    sys.stderr = _Terminal((lambda _: None) if options.to_the_end else report)
    try:
        calls()[name](study)
    except ValueError as error:
        report(f"refused: {error}")
    except Exception as error:
        report(f"FAILED with {error!r}")
    report("finished")


def outcome(name: str, options: argparse.Namespace) -> str:
    """Run one call in a new process, and say what became of it."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(name, options, theirs))
    process.start()
    theirs.close()
    try:
        answered = ours.poll(options.seconds)
        return ours.recv() if answered else f"FAILED: silent for {options.seconds:g} s"
    except EOFError:
        return "FAILED: the process died"
    finally:
        process.kill()
        process.join()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="run the calls whose names start so; default all")
    parser.add_argument("--regions", type=int, default=85_000)
    parser.add_argument("--gigabytes", type=float, default=6)
    parser.add_argument("--seconds", type=float, default=90)
    parser.add_argument("--to-the-end", action="store_true", help="do not stop at a progress bar")
    options = parser.parse_args()
    chosen = [name for name in calls() if name.startswith(tuple(options.names or [""]))]
    if not chosen:
        parser.error(f"no call has such a name; choose from {', '.join(calls())}")
    failures = 0
    for name in chosen:
        result = outcome(name, options)
        failures += not result.startswith(ACCEPTED)
        print(f"{name}: {result}", flush=True)
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
