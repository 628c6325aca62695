import numpy as np
import pytest
from scipy import stats

from compat import InputWarning
from smerc_py import spacetime_test
from smerc_py.engine.gumbel import fit_gumbel, gumbel_pvalues

pytestmark = pytest.mark.filterwarnings("error")
OBSERVED = np.array([25.0, 9.0])


def quantiles(distribution, count=999):
    return distribution.ppf((np.arange(count) + 0.5) / count)


def rare(share):
    """Most replicates have no cluster. The rest have two cases where very few are expected."""
    found = quantiles(stats.gumbel_r(6, 1.2), round(999 * share))
    return np.concatenate([found, np.zeros(999 - len(found))])


@pytest.mark.parametrize("ddof", [0, 1])
def test_the_distribution_has_the_mean_and_variance_of_the_maxima(ddof):
    maxima = quantiles(stats.gumbel_r(4, 1.1))
    scale = maxima.std(ddof=ddof) / stats.gumbel_r.std()
    fitted = stats.gumbel_r(maxima.mean() - scale * stats.gumbel_r.mean(), scale)
    np.testing.assert_allclose(gumbel_pvalues(OBSERVED, maxima, ddof=ddof), fitted.sf(OBSERVED))


@pytest.mark.parametrize("count", [99, 999, 9999])
def test_samples_of_a_gumbel_distribution_pass(count):
    samples = np.random.RandomState(1).gumbel(4, 1.1, (200, count))
    assert not any(fit_gumbel(maxima).doubt for maxima in samples)


def test_a_fit_on_the_safe_side_passes():
    assert gumbel_pvalues(OBSERVED, rare(0.4))[0] > 0.4 * stats.gumbel_r(6, 1.2).sf(25)


@pytest.mark.parametrize(
    ("maxima", "reason"),
    [
        (rare(0.03), "96% of them are equal"),
        (rare(0.03) + np.linspace(0, 0.1, 999), "96% of them lie below their mean"),
        (np.r_[quantiles(stats.gumbel_r(4, 1), 990), np.full(9, 16)], "9 of 999 reach a value"),
        (np.zeros(999), "all equal"),
        (np.ones(1), "too few"),
        (np.empty(0), "too few"),
    ],
)
def test_a_misfit_gives_nan_and_says_why(maxima, reason):
    with pytest.warns(InputWarning, match=f"no Gumbel distribution.*{reason}.*Monte Carlo"):
        assert np.isnan(gumbel_pvalues(OBSERVED, maxima)).all()
    assert np.isnan(gumbel_pvalues(OBSERVED, maxima, quiet=True)).all()
    assert not len(gumbel_pvalues(np.empty(0), maxima))


def test_two_cases_of_a_rare_disease_keep_their_monte_carlo_pvalue_alone():
    line, cases = [[x, 0] for x in range(20)], np.zeros((20, 365))
    cases[np.arange(8), np.arange(8) * 40], cases[10, -1] = 1, 2
    daily = {"prospective": True, "max_duration": 7, "max_radius": 2, "rng": 1}
    with pytest.warns(InputWarning, match="very few cases"):
        top = spacetime_test(line, cases, [100] * 20, gumbel=True, **daily).clusters[0]
    assert np.isnan([top.pvalue_gumbel, top.recurrence_interval_gumbel]).all()
    assert top.pvalue == spacetime_test(line, cases, [100] * 20, **daily).clusters[0].pvalue < 0.01
