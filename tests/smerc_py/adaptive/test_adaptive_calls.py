"""Bad input, the forms of ``w``, workers and large maps."""

import signal
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import compat
import smerc_py as smerc

pytestmark = pytest.mark.filterwarnings("ignore::compat.core.messages.DClusterSmercWarning")

WITH_W = ["dmst", "edmst", "dc", "mlink", "mlf", "precog", "uls"]


def grid(side):
    line = sparse.diags_array([np.ones(side - 1)] * 2, offsets=[-1, 1])
    rng = np.random.default_rng(side)
    pop = rng.integers(500, 1500, side**2).astype(float)
    coords = np.column_stack(np.divmod(np.arange(side**2), side)) / side
    cases = rng.poisson(pop / 200).astype(float)
    return {"coords": coords, "cases": cases, "pop": pop, "w": sparse.kronsum(line, line, "csr")}


SMALL = grid(5)
DENSE = SMALL["w"].toarray()


def run(method, data=SMALL, **given):
    given = data | {"nsim": 40, "alpha": 1, "rng": 2} | given
    if method == "fast":
        del given["w"]
    return getattr(smerc, f"{method}_test")(**given)


@pytest.mark.parametrize("method", WITH_W)
@pytest.mark.parametrize(
    ("w", "message"),
    [
        (DENSE[1:], r"w must be square.*25 regions"),
        (np.where(DENSE == 1, np.nan, 0), "w has missing"),
        (DENSE / 2, "w has values other than 0 and 1"),
        (None, "w is missing"),
    ],
)
def test_bad_w_is_named(method, w, message):
    with pytest.raises(ValueError, match=message):
        run(method, w=w)


@pytest.mark.parametrize(
    ("method", "given", "message"),
    [
        ("dmst", {"ubd": 0}, "ubd must be above 0"),
        ("dc", {"ubpop": 1.5}, "ubpop must be above 0 and at most 1"),
        ("edmst", {"ubpop": 0.001}, "no candidate zone"),
        ("dmst", {"max_zones": 50}, "limit is 50. Lower ubpop or ubd, or raise max_zones"),
        ("uls", {"type": "normal"}, "type must be one of"),
        ("fast", {"ubpop": 0.001}, "ubpop=0.001 leaves no candidate zone"),
        ("precog", {"nsim": 0}, "nsim must be at least 1"),
        ("precog", {"tol_prob": 1}, "tol_prob must be below 1"),
        ("precog", {"ysim": np.ones((25, 3))}, "ysim must have a row for each data set"),
        ("precog", {"ysim": np.full((3, 25), np.nan)}, "ysim has 75 missing"),
        ("mlf", {"cases": [np.nan] + [1] * 24}, r"cases has 1 missing value \(row 0\)"),
    ],
)
def test_bad_arguments_are_named(method, given, message):
    with pytest.raises(ValueError, match=message):
        run(method, **given)


def test_bad_positions_are_named():
    search = SMALL["cases"], SMALL["pop"], DENSE, SMALL["pop"] / 200, 125, 5000
    with pytest.raises(ValueError, match="start must be at least 0 and at most 24"):
        smerc.mst_seq(25, [0, 1], *search)
    with pytest.raises(ValueError, match=r"neighbors\[1\] holds 25"):
        smerc.mst_seq(0, [0, 25], *search)
    with pytest.raises(ValueError, match="neighbors has 1 entries for 25 regions"):
        smerc.mst_all([[0, 1]], *search)
    with pytest.raises(ValueError, match="mstout must be the result of mst_all"):
        smerc.prep_mst([1.5])


@pytest.mark.parametrize("method", WITH_W)
def test_every_form_of_w_gives_one_result(method):
    neighbours = [np.flatnonzero(row) for row in DENSE]
    assert run(method) == run(method, w=DENSE) == run(method, w=neighbours)


@pytest.mark.parametrize("method", [*WITH_W, "fast"])
def test_inputs_and_the_global_stream_are_left_alone(method):
    given = {name: values.copy() for name, values in (SMALL | {"w": DENSE}).items()}
    for values in given.values():
        values.flags.writeable = False
    compat.set_seed(2)
    assert run(method, given) == run(method, given, rng=None)


def test_workers_do_not_change_results():
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, get_context("spawn")) as process:
        for method in [*WITH_W, "fast"]:
            alone = run(method, cl=1)
            assert all(run(method, cl=cl) == alone for cl in (2, threads, process))


@pytest.mark.parametrize("method", [*WITH_W, "fast"])
def test_memory_stays_far_below_a_square_matrix(method):
    run(method)
    large = grid(100)
    bounds = {"ubpop": 0.001} | ({} if method in ("uls", "fast", "precog") else {"ubd": 0.1})
    tracemalloc.start()
    try:
        run(method, large, nsim=3, alpha=0.01, **bounds)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10_000**2 / 4


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize("method", [*WITH_W, "fast"])
def test_an_interrupt_inside_a_kernel_leaves_the_library_usable(method):
    before, medium = run(method), grid(15)
    handler = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
            run(method, medium, nsim=50_000, cl=1)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    assert run(method) == before


def test_precog_keeps_a_data_frame_of_coordinates():
    frame = pd.DataFrame(SMALL["coords"], columns=["x", "y"])
    result = run("precog", coords=frame)
    assert result.coords.equals(frame)
    assert result.to_frame().equals(run("precog").to_frame())


def test_too_many_zones_are_refused_before_they_are_made():
    with pytest.raises(ValueError, match=r"about .* zones or more, and the limit is 10,000,000"):
        run("dmst", grid(200))
