import pickle
import warnings

import numpy as np
import pytest

import compat
import smerc_py as smerc

pytestmark = pytest.mark.filterwarnings("error")
LINE = [[x, 0] for x in range(8)]
W = np.eye(8, k=1) + np.eye(8, k=-1)
CASES = np.array([10, 11, 30, 32, 9, 12, 10, 11.0])
POP = np.full(8, 1000.0)
EX = np.array([17, 17, 12, 13, 16, 17, 16, 17.0])
CRUDE, ADJUSTED = (62 / 2000) / (63 / 6000), (62 / 25) / (63 / 100)
FEW = {"nsim": 19, "rng": 1}
TESTS = {
    "scan": lambda ex: smerc.scan_test(LINE, CASES, POP, ex, **FEW),
    "two-sided": lambda ex: smerc.scan_test(
        LINE, CASES, POP, ex, alternative="two.sided", ubpop=0.25, **FEW
    ),
    "elliptic": lambda ex: smerc.elliptic_test(LINE, CASES, POP, ex, **FEW),
    "flex": lambda ex: smerc.flex_test(LINE, CASES, POP, W, 3, ex, **FEW),
    "dc": lambda ex: smerc.dc_test(LINE, CASES, POP, W, ex, **FEW),
    "cepp": lambda ex: smerc.cepp_test(LINE, CASES, POP, 2000, ex, **FEW),
}


@pytest.mark.parametrize("name", TESTS)
def test_rr_is_crude_with_a_warning_and_adjusted_on_request(name):
    with pytest.warns(compat.RDefectWarning, match=r"ignores ex.* 2\.952.* 3\.937") as heard:
        kept = TESTS[name](EX).clusters[0]
    assert (kept.rr, kept.rr_adjusted) == pytest.approx((CRUDE, ADJUSTED))
    for advice in heard[0].message.options:
        with compat.options(**advice):
            assert TESTS[name](EX).clusters[0].rr == pytest.approx(ADJUSTED)
    with compat.options(adjusted_rr=True):
        changed = TESTS[name](EX).clusters[0]
    assert changed == {**kept, "rr": kept.rr_adjusted}


@pytest.mark.parametrize("ex", [None, POP / 64, POP / 64 + np.arange(8) / 1000])
def test_an_ex_that_follows_the_population_gives_no_warning(ex):
    top = TESTS["scan"](ex).clusters[0]
    assert top.rr == CRUDE and top.rr_adjusted == pytest.approx(CRUDE, rel=1e-3)


def test_a_space_time_scan_has_no_crude_risk_to_warn_of():
    table = np.column_stack([np.full(8, 10), CASES])
    top = smerc.spacetime_test(LINE, table, POP, 9 * EX, **FEW).clusters[0]
    assert (top.rr_adjusted, top.expected_rescaled) == (top.rr, top.expected)


@pytest.mark.parametrize(("name", "mode"), [("scan", "keep"), ("scan", "fix"), ("elliptic", "fix")])
def test_an_ex_far_from_the_cases_is_told_with_the_count_that_the_test_used(name, mode):
    said = r"rest of the map.* 62 cases were compared with 25 expected.* not with 75 "
    with compat.options(r_defects=mode, adjusted_rr=True):
        with pytest.warns(compat.InputWarning, match=said):
            top = TESTS[name](3 * EX).clusters[0]
        assert top.loglikrat == pytest.approx(TESTS[name](EX).clusters[0].loglikrat)
    assert (top.expected, top.expected_rescaled, top.rr) == pytest.approx((75, 25, ADJUSTED))


def test_a_test_that_takes_ex_as_it_stands_says_nothing_of_scaling():
    with compat.options(adjusted_rr=True):
        assert smerc.bn_test(LINE, CASES, POP, 60, EX / 2).clusters[0].expected == 12.5


@pytest.mark.parametrize(("ex", "known"), [(None, CRUDE), (EX, np.nan)])
def test_an_earlier_pickle_never_passes_a_crude_risk_off_as_adjusted(ex, known):
    with warnings.catch_warnings(action="ignore"):
        result = TESTS["scan"](ex)
    assert pickle.loads(pickle.dumps(result)).clusters[0].rr_adjusted > 0
    for name in ("rr_adjusted", "expected_rescaled"):
        del vars(result.clusters[0])[name]
    np.testing.assert_equal(pickle.loads(pickle.dumps(result)).clusters[0].rr_adjusted, known)


def test_a_binomial_cluster_that_ex_explains_gives_a_warning():
    explains = np.where(CASES > 20, 35, 9)
    with compat.options(adjusted_rr=True):
        with pytest.warns(
            compat.InputWarning, match="crude risk of 2.95, but an adjusted one of 0.7"
        ):
            smerc.scan_test(LINE, CASES, POP, explains, type="binomial", alpha=1, **FEW)
        assert smerc.scan_test(LINE, CASES, POP, EX, type="binomial", **FEW).clusters[0].rr > 3


def test_a_count_of_cases_is_no_log_likelihood_ratio_once_fixed():
    assert TESTS["cepp"](None).clusters[0].loglikrat == 62
    with compat.options(r_defects="fix"):
        assert np.isnan(TESTS["cepp"](None).clusters[0].loglikrat)
