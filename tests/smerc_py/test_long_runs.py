"""Results do not depend on who does the work, or on what interrupts it."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import compat
import smerc_py as smerc
from r_reference.cases.studies import benchmark_study
from smerc_py.engine.replicates import batches

pytestmark = pytest.mark.filterwarnings("ignore::compat.DClusterSmercWarning")

STUDY = benchmark_study(60)
DATA = STUDY.coords, STUDY.cases, STUDY.pop
W = STUDY.neighbours()
TESTS = {
    "scan.test": {},
    "elliptic.test": {},
    "optimal_ubpop": {"ubpop_seq": [0.1, 0.3]},
    "cepp.test": {"nstar": 20_000},
    "walr.test": {"rmax": 25},
    **{f"{name}.test": {"w": W, "k": 6} for name in ("flex", "rflex")},
    **{f"{name}.test": {"w": W} for name in ("uls", "dmst", "mlf")},
    "fast.test": {},
}


def scan(cl=None, nsim=999):
    return smerc.scan.test(*DATA, nsim=nsim, alpha=1, cl=cl, rng=1)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def on_each_draw(monkeypatch, action):
    transpose, calls = batches._transpose, iter(range(10**9))
    monkeypatch.setattr(batches, "_transpose", lambda *a: (action(next(calls)), transpose(*a)))


@pytest.mark.parametrize("name", TESTS)
def test_threads_and_a_dask_cluster_give_one_threads_result(name, client):
    one, *others = (
        getattr(smerc, name)(*DATA, **TESTS[name], nsim=150, alpha=1, cl=cl, rng=1)
        for cl in (1, 5, client)
    )
    assert others == [one, one]


def test_killing_a_dask_worker_in_mid_run_changes_nothing(client, monkeypatch):
    wanted, killed = scan(1, 4000), []

    def kill(call):
        if call == 40:
            # The worker that made the shared zones is the one whose loss costs most.
            holder = next(
                w for key, ws in client.who_has().items() if "open_parcel" in key for w in ws
            )
            killed.append(client.run(os.getpid)[holder])
            os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))

    on_each_draw(monkeypatch, kill)
    assert scan(client, 4000) == wanted
    assert len(killed) == 1


def test_executors_give_one_threads_result():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert scan(processes) == scan(1)
    with ThreadPoolExecutor(3) as threads:
        assert scan(threads) == scan(1)


def test_calls_with_their_own_stream_are_safe_from_several_threads():
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(scan, [None] * 8)) == [scan(1)] * 8


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_forked_child_can_scan():
    wanted = scan()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(scan).get(timeout=300) == wanted


def test_ctrl_c_stops_a_run_and_leaves_the_library_usable(monkeypatch, ctrl_c):
    wanted, draws = scan(), []
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        on_each_draw(patch, lambda call: draws.append(call == 50 and ctrl_c()))
        scan(nsim=100_000)
    assert len(draws) <= 52
    compat.set_seed(1)
    assert smerc.scan.test(*DATA, nsim=999, alpha=1) == wanted
