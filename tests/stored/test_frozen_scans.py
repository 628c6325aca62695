"""A seeded scan keeps the bits that release 73a19f5 gave, wherever its replicates run."""

import gzip
import json
import multiprocessing
import runpy
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
CALLS = runpy.run_path(str(HERE / "frozen_scans.py"))
FROZEN = json.loads(gzip.decompress((HERE / "frozen_scans.json.gz").read_bytes()))
# Another platform's logarithm may round differently. A Monte Carlo p-value is the same there too.
TOLERANCE = 0 if CALLS["fingerprint_logarithms"]() == FROZEN["platform"] else 1e-9


@pytest.fixture(scope="module", params=["one thread", "two threads", "processes"])
def cl(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        yield 1 if request.param == "one thread" else 2


def is_same(old, new):
    if np.asarray(old).dtype.kind != "f" or np.shape(old) != np.shape(new):
        return old == new
    return np.allclose(np.array(new, float), old, rtol=TOLERANCE, atol=0, equal_nan=True)


@pytest.mark.parametrize("name", FROZEN["scans"])
def test_a_seeded_scan_keeps_its_numbers(name, cl):
    """Today's result may have more fields, but each frozen field is equal."""
    today = CALLS["run_scan"](name, cl)
    changed = {
        path: (old, today.get(path, "missing"))
        for path, old in FROZEN["scans"][name].items()
        if path not in today or not is_same(old, today[path])
    }
    assert not changed


def test_every_scan_is_frozen():
    assert list(CALLS["SCANS"]) == list(FROZEN["scans"])
