"""The space-time scans against plain NumPy, and what the reference cases cannot show."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import sparse, special

import compat
import smerc_py as smerc
from compat.r.base.random.stream import drawing_from
from smerc_py.engine import search
from smerc_py.engine.kernels.spacetime import maxima
from smerc_py.engine.replicates import blocks
from smerc_py.engine.replicates.multinomial import multinomial_sampler
from smerc_py.engine.replicates.permutation import DealtPeriods
from smerc_py.tables.low_rank import LowRankTable

_rng = np.random.default_rng(1)
COORDS, POP = _rng.uniform(0, 10, (14, 2)), _rng.integers(500, 3000, 14).astype(float)
CASES = _rng.poisson(POP[:, None] / 1000 * np.ones(7))
CASES[3, 5:] += 9
DAYS = pd.date_range("2024-03-01", periods=7)
TABLE = pd.DataFrame(CASES, index=list("abcdefghijklmn"), columns=DAYS)

pytestmark = pytest.mark.filterwarnings("ignore:No significant")


def scan(cases=CASES, **options):
    return smerc.spacetime_test(COORDS, cases, **{"pop": POP, "nsim": 99, "rng": 1} | options)


def plain_maxima(counts, expected, total, runs, alternative):
    """Score every cylinder of ``counts[region, period, replicate]``."""
    best = np.zeros(counts.shape[2])
    for centre in COORDS:
        near = np.argsort(np.hypot(*(COORDS - centre).T))
        near = near[POP[near].cumsum() <= POP.sum() / 2]
        for run in runs:
            c = counts[near, run].sum(axis=1, dtype=float).cumsum(axis=0)
            e = expected[near, run].sum(axis=1).cumsum()[:, None]
            ratios = special.rel_entr(c, e) + special.rel_entr(total - c, total - e)
            high, low = (c > e) & (c >= 2), c < e
            wanted = {"greater": high, "less": low, "two.sided": high | low}[alternative]
            best = np.maximum(best, (ratios * wanted).max(axis=0))
    return best


@pytest.mark.parametrize(
    ("scale", "alternative", "types"),
    [
        (1, "greater", (1, 2)),
        (1, "less", (1, 2)),
        (200, "two.sided", (2, 2)),
        (20_000, "two.sided", (4, 4)),
        (1, "two.sided", (1, 4)),
    ],
)
def test_every_maximum_equals_a_plain_scan(monkeypatch, scale, alternative, types):
    scanners, scanner_of = [], maxima.CountScanner

    def keep(scan):
        scanners.append(scanner_of(scan))
        return scanners[-1]

    if types == (1, 4):  # As on a map of very many small regions.
        monkeypatch.setattr(maxima, "_choose_sum_type", lambda *_: np.dtype(np.uint32))
    monkeypatch.setattr(maxima, "CountScanner", keep)
    monkeypatch.setattr(maxima, "_CYLINDERS_PER_PIECE", 1)
    top = scan(CASES * scale, alternative=alternative, min_duration=2, nsim=1).clusters[0]
    (scanner,), total = scanners, CASES.sum() * scale
    shape, cell_type = scanner.block_layout
    assert (cell_type.itemsize, scanner._types[1].itemsize) == types

    counts = np.zeros((2, *shape), cell_type)
    for block, seed in zip(counts, (5, 6), strict=True):
        scanner.draw(compat.RandomStream(seed), block)
    counts = np.dstack(list(counts)).swapaxes(0, 1)
    best = np.zeros(counts.shape[2])
    streams = [compat.RandomStream(seed) for seed in (5, 6)]
    list(blocks.scan_batch(scanner, streams, blocks.Floor(), best, 2))
    runs = [slice(start, start + length) for length in (2, 3) for start in range(8 - length)]
    setting = scanner._setting[0].T, total, runs, alternative
    assert (counts.sum(axis=(0, 1)) == total).all()
    np.testing.assert_allclose(best, plain_maxima(counts, *setting), atol=1e-7)
    assert top.test_statistic == pytest.approx(plain_maxima(CASES[..., None] * scale, *setting)[0])


@pytest.mark.parametrize("total", [40, 4000])
def test_poisson_replicates_have_the_expected_means_in_the_window(total):
    expected = np.array([[0, 1, 2], [3, 0, 4], [5, 5, 0]]) / 50 * total
    counts = np.zeros((expected.size, blocks.BLOCK), np.uint16)
    multinomial_sampler(expected, total).draw(compat.RandomStream(1), counts[None])
    error = np.sqrt(expected.ravel() / blocks.BLOCK)
    assert (np.abs(counts.mean(axis=1) - expected.ravel()) <= 4 * error).all()


def test_permutations_keep_both_margins_of_each_stratum():
    parts = [CASES * (np.arange(7) % 2 == odd) for odd in (0, 1)]
    margins = LowRankTable(
        np.array([p.sum(1) for p in parts]).T, np.array([p.sum(0) for p in parts])
    )
    counts = np.zeros((CASES.size, blocks.BLOCK), np.uint8)
    DealtPeriods(margins, 0).draw(compat.RandomStream(1), counts[None])
    counts = counts.reshape(7, 14, -1).swapaxes(0, 1)
    assert (CASES.sum(axis=0) == counts.sum(axis=0).T).all()
    assert (CASES[:, ::2].sum(axis=1) == counts[:, ::2].sum(axis=1).T).all()
    assert len(np.unique(counts, axis=2).T) == blocks.BLOCK


@pytest.mark.parametrize("options", [{}, {"type": "permutation", "pop": None}])
def test_workers_batches_and_pieces_change_nothing(monkeypatch, options):
    options = options | {"nsim": 300, "alpha": 0.7}
    reference = scan(**options, cl=1)
    assert len(reference.clusters) > 1
    monkeypatch.setattr(blocks, "_BYTES_PER_BATCH", 1)
    monkeypatch.setattr(search, "_CYLINDERS_PER_PIECE", 1)
    monkeypatch.setattr(maxima, "_CYLINDERS_PER_PIECE", 1)
    assert scan(**options, cl=3) == reference


def test_other_processes_change_nothing():
    options = {"nsim": 300, "alpha": 0.7}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert scan(**options, cl=pool) == scan(**options, cl=1)
        options |= {"type": "permutation", "pop": None, "gumbel": True}
        with drawing_from(compat.RandomStream(sample_kind="Rounding")):
            assert scan(**options, cl=pool) == scan(**options, cl=1)


def test_dask_changes_nothing():
    distributed = pytest.importorskip("distributed")
    options = {"type": "permutation", "pop": None, "nsim": 300, "alpha": 0.7, "gumbel": True}
    with distributed.Client(processes=False, n_workers=2, dashboard_address=None) as client:
        assert scan(**options, cl=client) == scan(**options, cl=1)


def test_a_replicate_that_ties_with_the_data_counts_against_them():
    cases = np.zeros((14, 7))
    cases[3, 2] = 1
    out = scan(cases, pop=np.full(14, 0.1), min_cases=1)
    assert out.clusters[0].pvalue == 1 and out.clusters[0].locids.tolist() == [3]


def test_every_form_of_the_tables_gives_one_result():
    reference = scan()
    rows, columns = np.divmod(np.repeat(np.arange(CASES.size), CASES.ravel()), 7)
    one_by_one = sparse.coo_array((np.ones(len(rows), bool), (rows, columns)))
    for cases in (CASES.tolist(), sparse.csc_matrix(CASES), one_by_one, pd.DataFrame(CASES)):
        assert scan(cases) == reference
    for same in (scan(pop=POP[:, None] * np.ones(7)), scan({1: CASES}, pop={1: POP}, ex={1: POP})):
        pd.testing.assert_frame_equal(same.to_frame(), reference.to_frame())


def test_the_result_names_its_periods_and_regions():
    out = scan(TABLE, prospective=True)
    top = out.clusters[0]
    assert (top.labels, top.start_label, top.end_label) == (["d"], DAYS[5], DAYS[6])
    assert (top.recurrence_interval, top.population, top.direction) == (100, POP[3], "high")
    assert top.observed_by_period.tolist() == CASES[3].tolist()
    assert top.expected_by_period[5:].sum() == pytest.approx(top.expected)
    assert pickle.loads(pickle.dumps(out)) == out
    assert out.to_frame().end_label[0] == DAYS[6] and out.summary().start[0] == "2024-03-06"
    assert "periods: 7, from 2024-03-01 to 2024-03-07" in repr(out)
    assert scan(periods=DAYS, prospective=True).clusters[0].start_label == DAYS[5]


def test_maps_and_plots_show_the_run():
    out, (left, right) = scan(TABLE), Figure().subplots(1, 2)
    assert "2024-03-06 to 2024-03-07" in out.plot(ax=left).get_legend().get_texts()[0].get_text()
    assert [bar.get_height() for bar in out.plot_counts(ax=right).containers[0]] == list(CASES[3])
    assert right.get_title() == "Rank 1, 2024-03-06 to 2024-03-07"
    pytest.importorskip("geopandas")
    assert out.to_geodataframe().start_label[0] == "2024-03-06"


@pytest.mark.parametrize("options", [{}, {"type": "permutation", "pop": None}])
def test_a_study_with_no_cases_has_an_empty_result(options):
    with pytest.warns(compat.RWarning, match="no cases"):
        out = scan(0 * CASES, prospective=True, gumbel=True, **options)
    assert out.clusters == [] and out.total_cases == 0 and out.summary().empty


def test_a_study_with_no_cluster_has_an_empty_result():
    with pytest.warns(compat.RWarning, match="no cluster"):
        out = scan(np.ones((14, 7)), type="permutation", pop=None, prospective=True, gumbel=True)
    assert out.clusters == [] and "No clusters" in repr(out)
    assert out.summary().empty and "start" in out.to_frame()
    closed = np.ones((14, 7)) * (np.arange(7) < 4)
    with pytest.warns(compat.RWarning, match="no cluster"):
        assert not scan(closed, pop=closed, prospective=True, alternative="less").clusters


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pop": pd.Series(POP, TABLE.index)[::-1]}, "same labels in different orders"),
        ({"pop": (TABLE + 9).iloc[:, ::-1]}, "same periods in different orders"),
        ({"cases": TABLE.iloc[:, ::-1]}, "not in order of time"),
        ({"cases": TABLE.drop(columns=DAYS[2])}, "gap between 2024-03-02.* and 2024-03-04"),
        ({"cases": TABLE.assign(Total=TABLE.sum(axis=1))}, r"drop\(columns=\['Total'\]"),
        ({"pop": (TABLE + 9).shift(1, axis=1, freq="D")}, "other periods: column 0 is 2024-03-02"),
        ({"pop": (TABLE + 9).set_axis(DAYS.astype(str)[::-1], axis=1)}, "in different orders"),
        ({"cases": TABLE.set_axis(sorted(map(str, range(5, 12))), axis=1)}, "columns=int"),
        ({"cases": TABLE.set_axis([1.0, 2, 3, 5, 6, 7, 8], axis=1)}, "gap between 3.0 and 5.0"),
        ({"cases": pd.concat({"n": TABLE.drop(columns=DAYS[2])}, axis=1)}, "gap between"),
        ({"cases": CASES, "periods": sorted(f"2024-W{n}" for n in range(5, 12))}, "W5 follows"),
        ({"cases": CASES, "periods": sorted(f"week{n}" for n in range(5, 12))}, "week5 follows"),
        ({"cases": CASES[:, :3], "periods": ["Apr", "Feb", "Mar"]}, "Feb follows Apr"),
        ({"type": "permutation"}, "pop has no effect"),
    ],
)
def test_doubtful_input_is_warned_of(options, message):
    with pytest.warns(compat.InputWarning, match=message):
        scan(**{"cases": TABLE} | options)


@pytest.mark.filterwarnings("error::compat.InputWarning")
@pytest.mark.parametrize(
    "labels",
    [
        pd.date_range("2023-01-01", periods=7, freq="MS"),
        pd.period_range("2023-10", periods=7, freq="W"),
        range(2017, 2024),
        [50, 51, 52, 1, 2, 3, 4],
        list("mtwTfsS"),
        [f"2023-W{n}" for n in (51, 52)] + [f"2024-W{n}" for n in range(1, 6)],
        ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr"],
    ],
)
def test_regular_periods_are_not_warned_of(labels):
    assert scan(TABLE.set_axis(labels, axis=1)).clusters[0].end_label == labels[6]


def test_degrees_on_the_plane_are_warned_of():
    geopandas = pytest.importorskip("geopandas")
    places = geopandas.GeoSeries.from_xy(*COORDS.T, crs=4326)
    with pytest.warns(compat.InputWarning, match="in degrees"):
        smerc.spacetime.test(places, CASES, POP, nsim=0)


def changed(value):
    cases = CASES.astype(float)
    cases[2, 4] = value
    return cases


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cases": CASES.T}, r"14 regions of coords.*\(7, 14\).*Transpose"),
        ({"cases": CASES[:, 0]}, r"a column for each period, but its shape is \(14,\)"),
        ({"cases": CASES[:, :1]}, "cases has 1 period.*scan.test"),
        ({"cases": changed(np.nan)}, r"cases has 1 missing value \(cell \[2, 4\]"),
        ({"cases": sparse.csr_array(changed(-1))}, r"1 negative value \(cell \[2, 4\]"),
        ({"cases": changed(0.5)}, "1 fractional value"),
        ({"cases": changed(2**31)}, "The limit is 2\\^31"),
        ({"cases": {"a": CASES, "b": CASES[:, 1:]}}, r"cases\['b'\] has 6 periods"),
        ({"cases": {"a": CASES}}, "must both be dicts"),
        ({"pop": None}, "pop is missing"),
        ({"pop": POP[1:]}, r"pop must have a value for each of the 14 regions.*\(13,\)"),
        ({"cases": changed(1), "ex": changed(0) * 9}, r"ex has 1 zero \(cell \[2, 4\]"),
        ({"max_duration": 8}, "max_duration is 8, but the study has 7 periods"),
        ({"min_duration": 4}, r"max_duration is 3 \(half the periods\)"),
        ({"strata": [1, 2]}, "strata has 2 values for 7 periods"),
        ({"strata": [1, 2, None, 1, 2, 1, 2]}, r"strata has 1 missing value \(row 2\)"),
        ({"ubpop": 0.001}, "ubpop is too small"),
        ({"max_radius": -1}, "max_radius must be at least 0"),
        ({"earth_radius": 6367}, "longlat=True"),
    ],
)
def test_bad_input_is_explained(options, message):
    with pytest.raises(ValueError, match=message):
        scan(**options)


def test_a_study_that_cannot_fit_is_refused():
    cases = sparse.eye_array(200_000, 100_000)
    with pytest.raises(ValueError, match=r"GB of memory.*Lower max_duration"):
        smerc.spacetime_test(np.zeros((200_000, 2)), cases, type="permutation", prospective=True)
