import numpy as np
import pytest

import compat
import dcluster_py as dcluster
from compat.core.messages import InputWarning, RWarning


def test_rmultin_is_a_chain_of_binomials():
    shares = np.random.default_rng(1).dirichlet(np.ones(12))
    stream, left, rest, wanted = compat.RandomStream(3), 5000, 1.0, []
    for share in shares[:-1]:
        wanted.append(stream.rbinom(1, left, share / rest)[0])
        left, rest = left - wanted[-1], rest - share
    assert dcluster.rmultin(5000, shares, rng=3).tolist() == [*wanted, left]


@pytest.mark.parametrize("p", [[0.8, 0.2, 0], [0.3, 0.3, 0.4, 0], [1, 0, 0], [1]])
def test_rmultin_works_where_the_last_probabilities_are_zero(p):
    counts = dcluster.rmultin(50, p, rng=1)
    assert counts.sum() == 50
    assert (counts > 0).tolist() == [share > 0 for share in p]


def test_probabilities_that_miss_one_are_questioned_or_refused():
    with pytest.warns(InputWarning, match="sums to 0.4"):
        dcluster.rmultin(5, [0.2, 0.2])
    with pytest.raises(ValueError, match="sums to 6"):
        dcluster.rmultin(5, [1, 2, 3])


@pytest.mark.parametrize("name", ["multinom", "poisson", "negbin"])
def test_generators_leave_the_table_and_the_global_stream_alone(sids, name):
    before = sids.copy()
    compat.set_seed(1)
    simulated = getattr(dcluster, name).sim(sids, rng=5)
    assert sids.equals(before)
    assert not np.array_equal(simulated.Observed, sids.Observed)
    assert simulated.drop(columns="Observed").equals(sids.drop(columns="Observed"))
    assert compat.runif(1) == compat.runif(1, rng=1)


def test_impossible_models_say_why(sids):
    flat = {"Observed": [2, 4], "Expected": [1, 2]}
    with pytest.raises(ValueError, match="no overdispersion"):
        dcluster.negbin_sim(flat)
    with pytest.warns(RWarning, match="same in every region"):
        assert np.isnan(dcluster.calculate_mle(flat, "negbin").size)
    with pytest.raises(ValueError, match=r"whole number of cases.*2\.5"):
        dcluster.multinom_sim({"Observed": [1, 1.5], "Expected": [1, 1]})
    with pytest.raises(ValueError, match=r"no field 'p'.*multinomial"):
        dcluster.multinom_sim(sids, dcluster.calculate_mle(sids))
    with pytest.raises(ValueError, match="100 values for 5 regions"):
        dcluster.poisson_sim(sids[:5], dcluster.calculate_mle(sids))
    with pytest.raises(ValueError, match="'negbin'"):
        dcluster.calculate_mle(sids, "neg-bin")
