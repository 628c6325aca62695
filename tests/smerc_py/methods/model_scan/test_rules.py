"""Zones, lists, p-values and adjustments of ``model_scan``, each against a plain calculation."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import sparse, stats
from scipy.special import rel_entr

import compat
import smerc_py as smerc
from smerc_py.candidates import families
from smerc_py.engine.kernels.general import maxima as general
from smerc_py.engine.replicates.blocks import BLOCK
from smerc_py.engine.replicates.hypergeometric import DealtCategories, HypergeometricByRegion
from smerc_py.engine.rules import SECONDARY_RULES

_rng = np.random.default_rng(2)
COORDS, POP = _rng.uniform(0, 10, (25, 2)), _rng.integers(500, 3000, 25).astype(float)
APART = np.linalg.norm(COORDS - COORDS[:, None], axis=2)
TABLE = _rng.poisson(POP[:, None] / 1000 * (1 + (APART[:, [3, 11]] < 2).sum(1))[:, None], (25, 6))
CASES = TABLE.sum(axis=1)
ROWS = {"region": _rng.integers(0, 25, 200), "value": _rng.exponential(size=200)}
OBSERVED = {
    "normal": ROWS,
    "exponential": ROWS,
    "ordinal": {"region": ROWS["region"], "category": _rng.integers(0, 3, 200)},
    "multinomial": {"region": ROWS["region"], "category": _rng.choice(list("abc"), 200)},
}

pytestmark = pytest.mark.filterwarnings("ignore:No significant")


def scan(cases=CASES, **options):
    return smerc.model_scan(
        options.pop("coords", COORDS), cases, **{"pop": POP, "nsim": 99, "rng": 1} | options
    )


def observed(model, **options):
    return scan(None, pop=None, model=model, **{"observations": OBSERVED[model]} | options)


def zones_of(result):
    return [sorted(cluster.locids.tolist()) for cluster in result.clusters]


def best_of_each_centre(ubpop=0.5, cases=CASES, pop=POP):
    """Return each centre's best circle as its statistic, centre, regions and radius."""
    found, total = [], cases.sum()
    for centre in np.flatnonzero(pop):
        near = np.argsort(APART[centre])
        near = near[(pop[near].cumsum() <= ubpop * pop.sum()) & (pop[near] > 0)]
        c, e = cases[near].cumsum(), pop[near].cumsum() / pop.sum() * total
        ratios = (rel_entr(c, e) + rel_entr(total - c, total - e)) * (c > e) * (c >= 2)
        if ratios.any():
            zone = near[: ratios.argmax() + 1]
            found.append((round(ratios.max(), 9), centre, sorted(zone), APART[centre, zone[-1]]))
    return sorted(found, key=lambda each: (-each[0], each[1]))


@pytest.mark.parametrize("rule", SECONDARY_RULES[1:])
def test_each_rule_lists_the_centres_that_it_allows(rule):
    listed = []
    for new in best_of_each_centre():
        inside = [
            (APART[old[1], new[1]] <= old[3], APART[old[1], new[1]] <= new[3]) for old in listed
        ]
        clashes = {
            "no_overlap": [set(old[2]) & set(new[2]) for old in listed],
            "no_centre_in_other": list(map(any, inside)),
            "no_centre_in_earlier": [first for first, _ in inside],
            "no_centre_in_later": [second for _, second in inside],
            "no_pair_of_centres": list(map(all, inside)),
            "all": [],
        }
        listed += [] if any(clashes[rule]) else [new]
    out = scan(secondary=rule, nsim=0)
    assert len(listed) > 1 and zones_of(out) == [each[2] for each in listed[:10]]
    assert [each.r for each in out.clusters] == pytest.approx([each[3] for each in listed[:10]])
    tested = scan(secondary=rule, alpha=1)
    assert zones_of(tested) == [each[2] for each in listed if each[0] > tested.maxima.min()]


def test_smercs_rule_gives_the_clusters_of_the_released_scans():
    assert (
        zones_of(scan(alpha=1, nsim=0))
        == zones_of(smerc.scan_test(COORDS, CASES, POP, nsim=0, alpha=1))[:-1]
    )
    ours, theirs = (
        scan(TABLE, alpha=0.9),
        smerc.spacetime_test(COORDS, TABLE, POP, nsim=99, alpha=0.9, rng=1),
    )
    shared = ["nregions", "cases", "expected", "rr", "test_statistic", "pvalue", "start", "end"]
    pd.testing.assert_frame_equal(ours.to_frame()[shared], theirs.to_frame()[shared])


def test_zones_that_are_not_kept_in_memory_give_the_same_list(monkeypatch):
    wanted = scan(secondary="no_overlap", alpha=1)
    monkeypatch.setattr(families, "_CACHE_BYTES", 0)
    assert scan(secondary="no_overlap", alpha=1) == wanted


def test_one_place_can_be_listed_at_two_times():
    cases = np.ones((25, 9))
    cases[4, [1, 5]] = 15, 12
    out = scan(cases, pop=np.ones(25), secondary="no_overlap", max_duration=2)
    assert [(x.locids.tolist(), x.start, x.end) for x in out.clusters] == [([4], 1, 1), ([4], 5, 5)]
    assert len(scan(cases, pop=np.ones(25), max_duration=2).clusters) == 1


def test_reported_bounds_limit_the_clusters_and_not_the_replicates():
    whole, small = scan(alpha=1), scan(alpha=1, reported_ubpop=0.06)
    assert zones_of(small)[0] == best_of_each_centre(0.06)[0][2] != zones_of(whole)[0]
    assert small.maxima.tolist() == whole.maxima.tolist()


def test_the_gini_index_chooses_among_the_bounds():
    bounds, out = [0.05, 0.1, 0.5], scan(gini=True, gini_bounds=[0.5, 0.05, 0.1], nsim=199, alpha=1)
    for bound, index in zip(bounds, out.gini["indices"], strict=True):
        own = scan(secondary="no_overlap", reported_ubpop=bound, nsim=199, alpha=0.05).clusters
        pairs = [(x.cases, x.expected) for x in own if x.pvalue <= 0.05]
        pairs = sorted(pairs, key=lambda pair: -pair[0] / pair[1])
        curve = [*np.cumsum([(0, 0), *pairs], axis=0) / CASES.sum(), (1, 1)]
        assert index == pytest.approx(sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(curve)))
    best = scan(secondary="no_overlap", reported_ubpop=bounds[out.gini["best"]], nsim=199, alpha=1)
    assert zones_of(out) == zones_of(best)
    assert [x.gini for x in out.clusters] == [x.pvalue <= 0.05 for x in best.clusters]


def test_an_iterative_scan_takes_each_cluster_out():
    out, left = scan(iterations=3, iteration_alpha=1, alpha=1), np.ones(25)
    assert len(out.clusters) == 3 and len(out.maxima) == 3 * 99
    for cluster in out.clusters:
        statistic, _, zone, _ = best_of_each_centre(cases=CASES * left, pop=POP * left)[0]
        assert sorted(cluster.locids) == zone and cluster.test_statistic == pytest.approx(statistic)
        left[zone] = 0


def test_an_iterative_scan_ends_when_no_centre_is_left():
    options = {"zones": "neighbours", "neighbours": [[3, 11]], "iterations": 3, "nsim": 0}
    assert len(scan(**options).clusters) == 1


def test_pvalues_follow_their_formulas():
    flat = _rng.multinomial(300, POP / POP.sum())
    full, stopped = (
        scan(flat, nsim=999, alpha=1, **x) for x in ({}, {"pvalue": "sequential", "stop_after": 5})
    )
    stop = np.flatnonzero(full.maxima >= full.clusters[0].test_statistic)[4] + 1
    assert (
        stopped.clusters[0].pvalue == 5 / stop
        and stopped.maxima.tolist() == full.maxima[:stop].tolist()
    )
    strong = scan(nsim=999, pvalue="auto")
    top, scale = strong.clusters[0], strong.maxima.std() * 6**0.5 / np.pi
    fitted = stats.gumbel_r(strong.maxima.mean() - np.euler_gamma * scale, scale)
    assert top.pvalue_method == "gumbel" and top.pvalue == pytest.approx(
        fitted.sf(top.test_statistic)
    )
    assert scan(nsim=999, pvalue="auto", alternative="two.sided").clusters[0].pvalue == 0.001


def test_other_orders_give_the_circles_that_they_describe():
    circles, edges = scan(alpha=1), np.argwhere(np.triu(APART))
    for options in (
        {"zones": "neighbours", "neighbours": list(np.argsort(APART)), "coords": None},
        {"zones": "network", "network": edges},
        {"centres": COORDS},
        {"coords": np.c_[COORDS, np.ones(25)]},
    ):
        other = scan(alpha=1, **options)
        assert zones_of(other) == zones_of(circles)
        np.testing.assert_allclose(other.maxima, circles.maxima)


def test_a_network_keeps_apart_what_no_road_joins():
    line, cases = [[x, 0] for x in range(6)], [1, 1, 20, 20, 1, 1]
    out = smerc.model_scan(line, cases, [9] * 6, zones="network", network=[[1, 2], [3, 4]], nsim=0)
    assert zones_of(out)[0] == [2]


def test_the_order_of_the_rows_does_not_decide_ties():
    grid, order = np.argwhere(np.ones((5, 5))), _rng.permutation(25)
    one, other = (
        scan(CASES[x], pop=POP[x], coords=grid[x], ids=x, nsim=0, secondary="all")
        for x in (np.arange(25), order)
    )
    assert [x.labels for x in one.clusters] == [x.labels for x in other.clusters]


def test_limits_hold_for_the_clusters_and_lower_the_replicates():
    free, sizes = scan(alpha=1, alternative="two.sided"), 1 + 9 * (np.arange(25) == 3)
    out = scan(
        alpha=1, alternative="two.sided", min_risk=1.8, max_risk=0.5, min_cases=30, min_cases_low=5
    )
    for cluster in out.clusters:
        is_high = cluster.direction == "high"
        assert cluster.cases >= (30 if is_high else 5) and (
            cluster.rr >= 1.8 if is_high else cluster.rr <= 0.5
        )
    assert (out.maxima <= free.maxima + 1e-9).all() and out.maxima.sum() < free.maxima.sum()
    assert 3 in free.clusters[0].locids or 3 in free.clusters[1].locids
    assert all(3 not in zone for zone in zones_of(scan(alpha=1, sizes=sizes, ubsize=0.25)))


def test_adjustments_change_the_expected_counts():
    def expected(cases=TABLE, **options):
        cluster = scan(cases, nsim=0, **options).clusters[0]
        return cluster.expected_by_period, cluster.locids

    rising, _ = expected(trend_percent=10)
    assert rising[1:] / rising[:-1] == pytest.approx([1.1] * 5)
    fitted, _ = expected(np.outer(CASES, 2 ** np.arange(6)), trend="fitted")
    assert fitted[1:] / fitted[:-1] == pytest.approx([2] * 5)
    own, regions = expected(adjust_space=True)
    assert own.sum() == pytest.approx(CASES[regions].sum())
    risks = _rng.uniform(1, 2, TABLE.shape)
    assert expected(known_risks=risks)[0] == pytest.approx(expected(ex=POP[:, None] * risks)[0])


def test_hypergeometric_draws_have_their_means_and_variances():
    sizes, totals = np.array([0, 400, 50, 3000, 7, 900.0]), np.array([2000, 1357, 1000.0])
    out, stream = np.zeros((3, 6, 20 * BLOCK), np.uint32), compat.RandomStream(1)
    DealtCategories(totals, sizes, sizes.sum()).draw(stream, out)
    assert (sizes == out.sum(axis=0).T).all() and (totals == out.sum(axis=1).T).all()
    for counts, total in [
        (out[1], 1357),
        (HypergeometricByRegion(2000, sizes).draw(stream, 2560).T, 2000),
    ]:
        law = stats.hypergeom(int(sizes.sum()), sizes[1:].astype(int), total)
        assert (np.abs(counts[1:].mean(axis=1) - law.mean()) < 4 * law.std() / 2560**0.5).all()
        assert counts[1:].var(axis=1) == pytest.approx(law.var(), rel=0.12)


def test_counts_stand_for_repeated_rows():
    rows = pd.DataFrame(OBSERVED["ordinal"]).value_counts().reset_index()
    one, other = observed("ordinal"), observed("ordinal", observations=rows)
    assert (
        one.clusters[0].cases_by_category.tolist() == other.clusters[0].cases_by_category.tolist()
    )
    assert one.clusters[0].test_statistic == other.clusters[0].test_statistic


def test_a_normal_cluster_has_its_means_and_variances():
    top = observed("normal").clusters[0]
    inside, outside = (ROWS["value"][np.isin(ROWS["region"], top.locids) == x] for x in (1, 0))
    assert (top.cases, top.mean_inside, top.mean_outside) == pytest.approx(
        (len(inside), inside.mean(), outside.mean())
    )
    assert top.variance == pytest.approx(
        (inside.var() * len(inside) + outside.var() * len(outside)) / 199
    )


@pytest.mark.parametrize("model", OBSERVED)
def test_every_model_has_the_usual_results(model):
    out = observed(model, ids=[f"r{i}" for i in range(25)])
    assert pickle.loads(pickle.dumps(out)) == out
    assert out.to_frame().labels[0] == [f"r{i}" for i in out.clusters[0].locids]
    assert f"model: {model}" in repr(out) and not out.summary().isna().any(axis=None)
    assert "p = " in out.plot(ax=Figure().subplots()).get_legend().get_texts()[0].get_text()


def test_no_worker_changes_a_result():
    distributed = pytest.importorskip("distributed")

    def results(cl):
        options = {"nsim": 300, "alpha": 1, "cl": cl}
        counts = scan(TABLE, pop=None, model="bernoulli", controls=TABLE[::-1], **options)
        return [counts, *(observed(model, pvalue="auto", **options) for model in OBSERVED)]

    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        distributed.Client(processes=False, n_workers=2, dashboard_address=None) as client,
    ):
        assert results(1) == results(3) == results(pool) == results(client)


def test_ctrl_c_stops_the_general_kernel(monkeypatch, ctrl_c):
    draws, draw = [], general.GeneralScanner.draw
    monkeypatch.setattr(
        general.GeneralScanner,
        "draw",
        lambda *a: draws.append(len(draws) == 20 and ctrl_c()) or draw(*a),
    )
    with pytest.raises(KeyboardInterrupt):
        observed("normal", nsim=100_000, cl=1)
    assert len(draws) <= 22


def test_a_study_that_cannot_fit_is_refused_at_once():
    rows = {"region": [0, 199_999], "period": [0, 99_999], "value": [1, 2]}
    with pytest.raises(ValueError, match="GB of memory"):
        observed("normal", observations=rows, coords=_rng.uniform(size=(200_000, 2)))
    with pytest.raises(ValueError, match="GB of memory"):
        scan(
            sparse.eye_array(200_000, 100_000),
            pop=np.ones(200_000),
            coords=_rng.uniform(size=(200_000, 2)),
            min_risk=2,
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prospective": True}, "prospective has no effect on data with one period"),
        ({"k": 5}, 'k has no effect with zones="circles"'),
        ({"stop_after": 5}, "stop_after has no effect"),
        ({"gini_alpha": 0.1}, "gini_alpha has no effect"),
        ({"max_risk": 0.5}, 'max_risk has no effect with alternative="greater"'),
        ({"controls": CASES}, "controls has no effect on the poisson model"),
        ({"combine": "adjustment"}, "combine has no effect"),
        ({"ubsize": 0.2}, "ubsize has no effect"),
        ({"zones": "flexible"}, "needs w"),
        ({"zones": "ellipses", "longlat": True}, "on a plane"),
        ({"zones": "whole_map"}, "several periods"),
        ({"model": "bernoulli", "pop": None}, "controls is missing"),
        ({"model": "normal"}, "observations is missing"),
        ({"cases": TABLE, "gini": True}, "in space alone"),
        ({"cases": TABLE, "model": "permutation", "pop": None, "trend": "fitted"}, "trend has no"),
        ({"cases": TABLE, "start_range": (5, 5), "end_range": (0, 1)}, "No interval"),
        ({"more_data": [{"cases": TABLE, "pop": POP}]}, "6 periods"),
    ],
)
def test_an_option_is_never_ignored(options, message):
    with pytest.raises(ValueError, match=message):
        scan(**options)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"region": [0, 25]}, r"1 unknown region \(row 1\)"),
        ({"value": [1, np.nan]}, "1 missing value"),
        ({"weight": [1, 0]}, "must be above 0"),
        ({"weights": [1, 2]}, "does not use the column 'weights'"),
    ],
)
def test_bad_observations_are_explained(columns, message):
    with pytest.raises(ValueError, match=message):
        observed("normal", observations={"region": [0, 1], "value": [1, 2]} | columns)


@pytest.mark.parametrize("test", [smerc.model_scan, smerc.spacetime_test])
def test_a_feed_that_stopped_is_warned_of(test):
    cases = _rng.poisson(1, (25, 40)) * (np.arange(40) < 33)
    with pytest.warns(compat.InputWarning, match="33"):
        test(COORDS, cases, POP, nsim=0)
