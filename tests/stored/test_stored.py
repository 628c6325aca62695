"""What users stored with an earlier release opens whole."""

import gzip
import json
import pickle
import runpy
import subprocess
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import compat
import smerc_py as smerc

HERE = Path(__file__).parent
RELEASES = {
    version: pickle.loads(gzip.decompress((HERE / f"version_{version}.pickle.gz").read_bytes()))
    for version in (1, 2)
}
STORED = [(version, name) for version, objects in RELEASES.items() for name in objects]
READ_FIELDS = "ids names cases pop ex coords longlat columns crs expected neighbours areas"
FIELDS_OVER_TIME = "periods weekdays cases_by_period cases_by_stratum pop_by_period ex_by_period"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@cache
def calls():
    return runpy.run_path(str(HERE / "studies.py"))["calls"]()


def opened(version, name):
    return pickle.loads(RELEASES[version][name][0])


@cache
def attributes(version):
    return json.loads(gzip.decompress((HERE / f"version_{version}.json.gz").read_bytes()))[
        "attributes"
    ]


def assert_holds_the_same(old, new):
    """Today's object may have more fields, but those that were stored are equal."""
    if isinstance(old, Mapping):
        for name in old:
            if name != "call":
                assert_holds_the_same(old[name], new[name])
    elif isinstance(old, pd.DataFrame):
        # How pandas stores text depends on whether pyarrow is installed.
        assert (old.index.tolist(), list(old)) == (new.index.tolist(), list(new)[: old.shape[1]])
        for name in old:
            assert_holds_the_same(old[name].to_numpy(), new[name].to_numpy())
    elif isinstance(old, compat.Regions):
        over_time = FIELDS_OVER_TIME if isinstance(old, compat.RegionsOverTime) else ""
        for name in f"{READ_FIELDS} {over_time}".split():
            assert_holds_the_same(getattr(old, name), getattr(new, name))
        assert all(change.action and change.text for change in old.history)
        assert (len(old.table), old.table.names) == (len(new.table), new.table.names)
    elif sparse.issparse(old):
        assert_holds_the_same(old.toarray(), new.toarray())
    elif isinstance(old, list | tuple | compat.Nb):
        for pair in zip(old, new, strict=True):
            assert_holds_the_same(*pair)
    elif isinstance(old, np.ndarray | np.number | float | int):
        if np.asarray(old).dtype.kind == "f":
            np.testing.assert_allclose(old, new, rtol=1e-12)
        else:
            np.testing.assert_array_equal(old, new)
    elif isinstance(old, str) or old is None:
        assert old == new
    else:
        assert type(old) is type(new)


@pytest.mark.parametrize(("version", "name"), STORED)
def test_a_stored_object_equals_the_same_call_today(version, name, monkeypatch):
    monkeypatch.chdir(HERE.parents[1])
    old, new = opened(version, name), calls()[name]()
    assert isinstance(new, type(old))
    assert_holds_the_same(old, new)
    assert_holds_the_same(pickle.loads(pickle.dumps(old)), new)
    assert str(old)
    for value in (old, new):
        assert not [field for field in attributes(version)[name] if not hasattr(value, field)]


@pytest.mark.parametrize(("version", "name"), STORED)
def test_the_methods_of_a_stored_object_work(version, name):
    import matplotlib.pyplot as plt

    old = opened(version, name)
    for method in ("summary", "to_frame", "plot"):
        if method in dir(type(old)) and not isinstance(
            old, pd.DataFrame | compat.Nb | compat.Listw
        ):
            assert getattr(old, method)() is not None
    plt.close("all")


@pytest.mark.parametrize("version", RELEASES)
def test_a_stored_stream_goes_on_where_it_stopped(version):
    streams = opened(version, "stream"), calls()["stream"]()
    draws = [[*compat.rbinom(9, 320, 0.25, rng=s), *compat.sample(50, 5, rng=s)] for s in streams]
    assert draws[0] == draws[1]


@pytest.mark.parametrize("version", RELEASES)
def test_stored_neighbours_and_models_serve_as_arguments(version):
    values = np.arange(25.0)
    assert np.array_equal(
        compat.lag_listw(opened(version, "listw"), values),
        compat.lag_listw(compat.nb2listw(opened(version, "nb")), values),
    )
    assert compat.knn2nb(opened(version, "knn")) == compat.knn2nb(calls()["knn"]())
    assert str(compat.summary(opened(version, "glm.nb"))) == RELEASES[version]["glm.nb summary"][1]
    assert compat.boot_array(opened(version, "boot")).shape == (9, 25)
    assert smerc.nclusters(opened(version, "scan.test")) == len(
        opened(version, "scan.test").clusters
    )


@pytest.mark.parametrize(
    ("version", "name"),
    [(1, name) for name in ("scan.test", "nb", "achisq.test", "walr.test")]
    + [(2, "spacetime"), (2, "strata over time")],
)
def test_a_pickle_opens_before_anything_is_imported(version, name):
    code = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    said = subprocess.check_output([sys.executable, "-c", code], input=RELEASES[version][name][0])
    assert said.decode().strip() == type(opened(version, name)).__name__
