import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from shapely import Point

import compat
import r_reference
from compat import InputWarning
from smerc_py import area_test

pytestmark = pytest.mark.filterwarnings("error")
RNG = np.random.RandomState(1)
IDS, AGES = [f"r{k}" for k in range(30)], ["0-44", "45-64", "65+"]
RATES = {"0-44": 20.0, "45-64": 300.0, "65+": 1500.0}
POP = pd.DataFrame(RNG.randint(100, 3000, (30, 3)), IDS, AGES)
CASES = pd.DataFrame(RNG.poisson(POP * pd.Series(RATES) / 1e5), IDS, AGES)
XY = RNG.uniform(0, 10, (30, 2))
CHOSEN = [3, 7, 8]


def plain(rows, rates, level=0.95):
    """Return an area's numbers from loops, and from the chi-square form of the limits."""
    cases = sum(CASES.iloc[row][age] for row in rows for age in AGES)
    expected = sum(POP.iloc[row][age] * rates[age] for row in rows for age in AGES)
    tails = stats.poisson.sf(cases - 1, expected), stats.poisson.cdf(cases, expected)
    return {
        "cases": cases,
        "expected": expected,
        "smr": cases / expected,
        "lower": stats.chi2.ppf((1 - level) / 2, 2 * cases) / 2 / expected,
        "upper": stats.chi2.ppf((1 + level) / 2, 2 * cases + 2) / 2 / expected,
        "pvalue": min(1, 2 * min(tails)),
    }


def assert_equals(area, wanted):
    assert {name: area[name] for name in wanted} == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize(
    ("cases", "pop"),
    [
        (CASES, POP),
        (CASES.to_numpy(), POP.to_numpy()),
        (CASES[AGES[::-1]], dict(POP)),
        ({(age,): CASES[age].to_numpy() for age in AGES}, POP),
    ],
)
def test_the_studys_own_rates_allow_for_the_strata(cases, pop):
    result = area_test(cases, pop, regions=CHOSEN, conf_level=0.9)
    assert_equals(result.areas[0], plain(CHOSEN, CASES.sum() / POP.sum(), 0.9))
    assert (result.reference, result.strata) == ("study", 3)
    assert result.total_expected == pytest.approx(result.total_cases)
    assert result.areas[0].population == POP.iloc[CHOSEN].sum().sum()


@pytest.mark.parametrize(
    ("rates", "per"),
    [
        (RATES, 1e5),
        (list(RATES.values()), 1e5),
        (pd.Series(RATES | {"unknown": 1})[::-1] / 100, 1000),
        (pd.DataFrame({"Age": AGES, "Rate": RATES.values()})[::-1], 1e5),
        (pd.DataFrame({"rate": RATES}), 1e5),
        (pd.DataFrame({"age": AGES, "cases": [40, 600, 3000], "population": 2e5}), 1),
    ],
)
def test_reference_rates_come_in_any_form(rates, per):
    result = area_test(CASES.sum(axis=1), POP, regions=CHOSEN, rates=rates, per=per, duration=2)
    assert_equals(result.areas[0], plain(CHOSEN, {age: 2 * RATES[age] / 1e5 for age in AGES}))


def test_strata_of_two_variables_match_whatever_their_spelling():
    pop = {("01", "F"): [100, 900], ("01", "M"): [200, 800], ("02", "M"): [0, 0]}
    rates = pd.DataFrame({"age": [1.0, 1.0], "sex": ["m", "f"], "rate": [0.02, 0.01]})
    assert area_test([4, 20], pop, regions=0, rates=rates).areas[0].expected == 5


def test_a_band_of_the_rates_may_hold_several_of_the_population():
    rates = {"Under 65": 0.002, "65 and over": 0.015}
    result = area_test(CASES, POP, regions=CHOSEN, rates=rates)
    assert_equals(
        result.areas[0], plain(CHOSEN, dict(zip(AGES, [0.002, 0.002, 0.015], strict=True)))
    )


def test_one_rate_and_given_expected_cases_stand_as_they_are():
    by_rate = area_test([4, 9], [100, 200], regions=[1], rates=0.01)
    given = area_test([4, 9], ex=[1, 2], regions=[1])
    assert by_rate.areas[0].smr == given.areas[0].smr == 4.5
    assert np.isnan(given.areas[0].population) and given.reference == "ex"


def test_regions_go_by_position_label_or_mask():
    labels = [IDS[row] for row in CHOSEN]
    ways = {"rows": [*CHOSEN, 3], "labels": labels, "mask": CASES.index.isin(labels), "one": "r7"}
    result = area_test(CASES, POP, regions=ways)
    assert [area.locids.tolist() for area in result.areas] == [CHOSEN] * 3 + [[7]]
    assert result.areas[0].labels == labels and list(result.summary().index) == list(ways)


def test_numbers_that_are_rows_and_labels_are_rows_with_a_way_to_the_labels():
    cases = pd.Series([5, 6, 7, 8], index=[1, 2, 3, 37001])
    with pytest.warns(InputWarning, match="as text, such as '2'"):
        assert area_test(cases, [9] * 4, regions=[2]).areas[0].cases == 7
    assert area_test(cases, [9] * 4, regions=["2"]).areas[0].cases == 6
    assert area_test(cases, [9] * 4, regions=[37001]).areas[0].cases == 8


@pytest.mark.parametrize("cumulative", [False, True])
def test_bands_hold_the_regions_at_their_distances(cumulative):
    result = area_test(CASES, POP, coords=XY, site=(4, 5), bands=[2, 3.5], cumulative=cumulative)
    away = np.hypot(*(XY - (4, 5)).T)
    for area, inner, outer in zip(result.areas, [0, 2 - 2 * cumulative], [2, 3.5], strict=True):
        rows = np.flatnonzero((inner < away) & (away <= outer))
        assert (area.inner, area.outer, sorted(area.locids)) == (inner, outer, rows.tolist())
        assert_equals(area, plain(rows, CASES.sum() / POP.sum()))


@pytest.mark.parametrize("site", [0, (0, 0), Point(0, 0)])
def test_a_region_on_the_edge_lies_in_the_inner_band(site):
    line = [[x, 0] for x in range(9)]
    result = area_test([1] * 9, [9] * 9, coords=line, site=site, bands=[0, 2, 3])
    assert [area.locids.tolist() for area in result.areas] == [[0], [1, 2], [3]]


def test_degrees_are_measured_on_the_globe():
    """At 60 degrees north, a degree east is 55.8 km and a degree north 111.4 km."""
    towns = [[10, 60], [11, 60], [10, 60.6], *([[14, 64]] * 5)]
    study = {"cases": [1] * 8, "pop": [9] * 8, "coords": towns, "longlat": True, "site": 0}
    result = area_test(**study, bands=[55.7, 55.9, 70])
    assert [area.locids.tolist() for area in result.areas] == [[0], [1], [2]]
    assert result.areas[1].name == "55.7 to 55.9 km"
    assert area_test(**study, bands=[55.7], earth_radius=6367).areas[0].locids.tolist() == [0, 1]


def test_the_interval_leaves_out_one_exactly_where_the_pvalue_is_small():
    each = {str(count): count for count in range(40)}
    table = area_test(np.arange(40), ex=np.full(40, 12.3), regions=each).to_frame()
    assert ((table.lower > 1) | (table.upper < 1)).tolist() == (table.pvalue < 0.05).tolist()
    assert (table.lower[0], table.upper[0]) == pytest.approx((0, -np.log(0.025) / 12.3))


def test_the_limits_are_those_of_epitools(require_r):
    require_r("epitools")
    areas = {str(size): range(size) for size in (1, 2, 5, 12)}
    table = area_test(CASES, POP, regions=areas).to_frame()
    given = {"x": table.cases.to_numpy(), "pt": table.expected.to_numpy()}
    in_r = r_reference.evaluate("epitools::pois.exact(x, pt)", **given)
    # R stops its search for a limit of the count within about 1e-4.
    for ours, theirs in {"smr": "rate", "lower": "lower", "upper": "upper"}.items():
        assert (abs(table[ours] - in_r[theirs].to_numpy()) * table.expected).max() < 1.3e-4
    exact = r_reference.evaluate(
        "mapply(function(a, b) poisson.test(a, b)$conf.int, x, pt)", **given
    )
    np.testing.assert_allclose(table[["lower", "upper"]].T, exact, rtol=1e-10)


def test_expected_cases_from_the_reader_give_the_same_result(tmp_path):
    long = pd.DataFrame({"cases": CASES.stack(), "pop": POP.stack()}).rename_axis(["id", "age"])
    long.to_csv(tmp_path / "study.csv")
    study = compat.read_regions(tmp_path / "study.csv", id="id", strata="age")
    read = area_test(study.cases, study.pop, study.ex, regions=CHOSEN)
    assert_equals(read.areas[0], plain(CHOSEN, CASES.sum() / POP.sum()))


def test_a_result_prints_plots_and_pickles():
    import matplotlib.pyplot as plt

    with pytest.warns(InputWarning, match="No cases are expected in '0 to 0.01'"):
        result = area_test(CASES, POP, coords=XY, site=(4, 5), bands=[0.01, 3])
    assert np.isnan([result.areas[0][name] for name in ("smr", "upper", "pvalue")]).all()
    assert "own rates, in 3 strata" in str(result) and "0.01 to 3" in result._repr_html_()
    assert [text.get_text() for text in result.plot().get_yticklabels()] == [
        "0 to 0.01",
        "0.01 to 3",
    ]
    plt.close("all")
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rates": RATES}, "Check their units.*per=100000"),
        ({"regions": range(25)}, "mostly with itself"),
        ({"cases": CASES + 0.1}, "not a whole number"),
        ({"pop": POP[::-1]}, "same labels in different orders"),
        ({"regions": (CASES["65+"] > 40)[::-1]}, "same labels in different orders"),
    ],
)
def test_doubtful_input_gives_a_warning(changes, message):
    with pytest.warns(InputWarning, match=message):
        area_test(**{"cases": CASES, "pop": POP, "regions": CHOSEN} | changes)


def test_a_site_with_swapped_coordinates_gives_a_warning():
    with pytest.warns(InputWarning) as heard:
        area_test(
            CASES, POP, coords=XY + np.array([-80, 35]), longlat=True, site=(40, -75), bands=50
        )
    assert "longitude first" in str(heard[0].message)


BANDS = {"regions": None, "coords": XY, "site": 0, "bands": [1, 2]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"regions": None}, "The area is missing"),
        ({"site": 0}, "not both"),
        ({"cumulative": True}, "are for bands"),
        ({"regions": ["r3", "x"]}, "'x', which is no region's label"),
        ({"regions": [30]}, "nor a position from 0 to 29"),
        ({"regions": []}, "names no region"),
        ({"regions": [True, False]}, "2 values for 30 regions"),
        (BANDS | {"bands": [2, 1]}, "rising order"),
        (BANDS | {"coords": None}, "Bands need"),
        (BANDS | {"coords": XY[:5]}, "coords has 5 rows"),
        (BANDS | {"site": (1, 2, 3)}, "two coordinates"),
        (BANDS | {"earth_radius": 6367}, "longlat=True"),
        ({"pop": None}, "population is missing"),
        ({"pop": POP[AGES[:2]]}, r"pop lacks strata that cases has: '65\+'"),
        ({"pop": POP.assign(**{"65+": 0})}, r"nobody at risk in the strata '65\+'"),
        ({"cases": CASES.sum(axis=1)}, "need both for each stratum"),
        ({"cases": -CASES}, "negative"),
        ({"per": 1e5}, "for reference rates"),
        ({"rates": 0.1, "ex": np.ones(30)}, "not both"),
        ({"rates": {"0-49": 0.1, "50+": 0.2}}, "rates lacks strata that pop has: '45-64'"),
        ({"rates": RATES, "pop": POP.sum(axis=1)}, "3 reference rates"),
        ({"rates": pd.DataFrame({"age": AGES * 2, "rate": 0.1})}, "twice"),
        ({"rates": pd.DataFrame({"age": AGES, "risk": 0.1})}, "needs a column rate"),
        ({"conf_level": 95}, "conf_level must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        area_test(**{"cases": CASES, "pop": POP, "regions": CHOSEN} | changes)
