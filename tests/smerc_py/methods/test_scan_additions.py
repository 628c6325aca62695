"""The options that smerc lacks, against known answers. The reference cases hold them to plain R."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import stats

import compat
import smerc_py as smerc
from smerc_py.engine.replicates.hypergeometric import Hypergeometric

pytestmark = pytest.mark.filterwarnings("ignore:No significant clusters")

LINE = np.c_[np.arange(20.0), np.zeros(20)]
CASES = np.array([10, 10, 30, 30, *[10] * 10, 0, 0, 0, 10, 10, 10])
POP = np.full(20, 1000)
EXACT = {"type": "binomial", "simdist": "hypergeometric"}


def scan(test=smerc.scan.test, **options):
    return test(LINE, CASES, POP, **{"nsim": 99, "rng": 1, "ubpop": 0.2} | options)


def found(out):
    return [(sorted(each.locids.tolist()), each.direction) for each in out.clusters]


@pytest.mark.parametrize("test", [smerc.scan.test, smerc.elliptic.test])
def test_each_alternative_finds_its_own_clusters(test):
    high, low = ([2, 3], "high"), ([14, 15, 16], "low")
    assert found(scan(test)) == [high]
    assert found(scan(test, alternative="less")) == [low]
    assert found(scan(test, alternative="two.sided")) == [low, high]
    assert scan(test, alternative="less").clusters[0].loglikrat == pytest.approx(
        210 * np.log(20 / 17)
    )


def test_high_and_low_are_told_apart_everywhere():
    out = pickle.loads(pickle.dumps(scan(alternative="two.sided")))
    for table in (out.summary(), out.to_frame(), out.to_geodataframe()):
        assert table.direction.tolist() == ["low", "high"]
    assert "alternative: two.sided" in str(out) and "low" in repr(out)
    assert smerc.color.clusters(out)[[15, 2]].tolist() == ["#0072B2", "#D55E00"]
    legend = out.plot().get_legend()
    assert [text.get_text()[:8] for text in legend.get_texts()] == ["1: low r", "2: high "]
    assert [line.get_marker() for line in legend.get_lines()] == ["v", "^"]


def test_the_radius_is_included_and_a_wide_one_changes_nothing():
    assert len(scan(alternative="less", max_radius=1).clusters[0].locids) == 3
    assert len(scan(alternative="less", max_radius=0.999).clusters[0].locids) == 1
    assert scan(max_radius=1e6).clusters == scan().clusters


def test_the_sphere_can_order_neighbours_differently():
    # On the ellipsoid a degree along the equator is longer than one along a meridian.
    study = [[0, 0], [0.998, 0], [0, 1], [9, 9]], [9, 9, 9, 1], [10, 10, 10, 70]
    options = {"longlat": True, "ubpop": 0.2, "nsim": 0}
    assert smerc.scan.test(*study, **options).clusters[0].locids.tolist() == [0, 2]
    top = smerc.scan.test(*study, **options, earth_radius=6367).clusters[0]
    assert (top.locids.tolist(), top.r) == ([0, 1], pytest.approx(6367 * np.radians(0.998)))


def test_the_gumbel_pvalue_goes_beyond_the_replicates_and_leaves_the_rest_alone():
    out = scan(gumbel=True, nsim=999, alpha=1)
    assert out.to_frame().drop(columns="pvalue_gumbel").equals(scan(nsim=999, alpha=1).to_frame())
    nn = smerc.scan.nn(smerc.gedist(LINE), POP, 0.2)
    ein = smerc.nn.cumsum(nn, np.full(20, 10.5))
    maxima = smerc.scan.sim(999, nn, 210, POP, ein=ein, eout=210 - ein, rng=1)
    scale = maxima.std(ddof=1) / stats.gumbel_r.std()
    fitted = stats.gumbel_r(maxima.mean() - scale * stats.gumbel_r.mean(), scale)
    top = out.clusters[0]
    assert top.pvalue == 0.001 and top.pvalue_gumbel < 1e-8
    assert top.pvalue_gumbel == pytest.approx(fitted.sf(top.test_statistic), rel=1e-9, abs=0)
    with pytest.warns(compat.InputWarning, match="no Gumbel distribution"):
        assert np.isnan(scan(gumbel=True, nsim=1).clusters[0].pvalue_gumbel)


@pytest.mark.parametrize("total", [4, 11, 15])
def test_the_exact_null_is_hypergeometric(total):
    pop = np.array([6.0, 0, 1, 8])
    counts = Hypergeometric(total, pop).draw(compat.RandomStream(1), 4000)
    assert (counts.sum(axis=1) == total).all() and (counts <= pop).all()
    seen = np.bincount(counts[:, 0], minlength=7) / 4000
    assert seen == pytest.approx(stats.hypergeom(15, 6, total).pmf(range(7)), abs=0.025)


def test_replicates_that_tie_count_against_the_data():
    # Two cases among four people in a row are next to each other in three of six ways.
    out = smerc.scan.test(LINE[[0, 1, 3, 7]], [1, 1, 0, 0], [1] * 4, nsim=1999, rng=1, **EXACT)
    assert out.clusters[0].pvalue == pytest.approx(0.5, abs=0.04)


def test_north_humberside_equals_satscan(shared_data):
    cases, controls, places = (
        np.loadtxt(shared_data / f"NHumberside.{ending}") for ending in ("cas", "ctl", "geo")
    )
    ids = places[:, 0].astype(int)
    ill, well = (
        np.bincount(t[:, 0].astype(int), t[:, 1], ids.max() + 1)[ids] for t in (cases, controls)
    )
    study = places[:, 1:], ill, ill + well
    first, second = smerc.scan.test(*study, nsim=9999, alpha=0.8, rng=1, **EXACT).clusters[:2]
    sites = sorted(sorted(ids[each.locids].tolist()) for each in (first, second))
    assert sites == [[14, 18, 19, 26], [169, 170, 172, 173]]
    for each in (first, second):
        assert (each.cases, round(each.expected, 2)) == (4, 1.22)
        assert round(each.test_statistic, 6) == 4.836516
        assert each.pvalue == pytest.approx(0.6788, abs=0.02)  # Three standard errors.
    with pytest.warns(compat.InputWarning, match='simdist="hypergeometric"'):
        smerc.scan.test(*study, nsim=19, type="binomial", rng=1)


def test_smercs_null_is_warned_of_only_where_cases_are_common():
    with pytest.warns(compat.InputWarning, match="21% of pop are cases"):
        smerc.scan.test(LINE, CASES, POP / 20, nsim=19, type="binomial", rng=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", compat.InputWarning)
        scan(type="binomial")
        smerc.scan.test(LINE, CASES, POP / 20, nsim=19, rng=1, **EXACT)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alternative": "low"}, "alternative must be one of"),
        ({"max_radius": -1}, "max_radius must be at least 0"),
        ({"earth_radius": 6367}, "longlat=True"),
        ({"earth_radius": 0, "longlat": True}, "earth_radius must be above 0"),
        ({"gumbel": "yes"}, "gumbel must be True or False"),
        ({"simdist": "hypergeometric", "cases": CASES + 0.5}, "cases has 20 fractional"),
        ({"simdist": "hypergeometric", "pop": POP / 50}, r"rows 2, 3.*cases plus controls"),
        ({"simdist": "hypergeometric", "ex": np.arange(20)}, "Leave ex out"),
        ({"nsim": 10**14}, "Lower nsim"),
    ],
)
def test_bad_input_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        smerc.scan.test(**{"coords": LINE, "cases": CASES, "pop": POP} | options)


@pytest.mark.parametrize("test", ["elliptic", "fast", "flex", "rflex", "uls"])
def test_every_binomial_scan_warns_of_the_multinomial_null(test):
    line, w = [[x, 0] for x in range(8)], np.eye(8, k=1) + np.eye(8, k=-1)
    options = {} if test in ("elliptic", "fast") else {"w": w}
    options |= {"k": 3} if "flex" in test else {}
    with pytest.warns(compat.InputWarning, match="the exact null"):
        getattr(smerc, test).test(
            line, [1, 2, 1, 9, 8, 2, 1, 1], [12] * 8, type="binomial", nsim=9, rng=1, **options
        )


def test_a_low_cluster_with_an_smr_above_one_is_explained():
    line, cases = [[x, 0] for x in range(8)], [90, 90, 90, 40, 40, 90, 90, 90]
    with pytest.warns(compat.InputWarning, match="direction differs from its smr"):
        out = smerc.scan.test(line, cases, [900] * 8, [30] * 8, 19, alternative="less", rng=1)
    assert out.clusters[0].direction == "low"


def test_the_advised_ubpop_is_enough():
    line, pop = [[0, 0], [1, 0], [2, 0]], [1234, 4383, 4383]
    with pytest.raises(ValueError, match="Raise it to at least") as refusal:
        smerc.scan.test(line, [9, 1, 1], pop, ubpop=0.1)
    advised = float(str(refusal.value).split()[-1].rstrip("."))
    assert smerc.scan.test(line, [9, 1, 1], pop, ubpop=advised, rng=1).clusters[0].cases == 9


def test_a_corrected_binomial_ellipse_reports_its_own_likelihood_ratio():
    grid = [[x, y] for y in range(5) for x in range(5)]
    cases = [12 if y == 2 and 0 < x < 4 else 1 for x, y in grid]
    with compat.options(r_defects="fix"):
        out = smerc.elliptic.test(grid, cases, [100] * 25, nsim=19, a=0, type="binomial", rng=1)
    assert out.clusters[0].loglikrat == out.clusters[0].test_statistic
