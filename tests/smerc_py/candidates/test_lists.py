import numpy as np
import pandas as pd
import pytest

import smerc_py as smerc

Y = np.array([1.0, 10.0, 100.0, 1000.0])


def test_a_mask_selects_regions_as_it_does_in_r():
    assert smerc.zones.sum([Y > 50, [0, 1], pd.Series(Y < 5)], Y).tolist() == [1100, 11, 1]
    assert smerc.distinct([Y > 50, Y < 50, [2, 3]]).tolist() == [0, 1]
    path, start = [[1], [0, 2], [1, 3], [2]], 2
    study = ([1, 2, 9, 8], [50] * 4, path, [5] * 4, 20, 100, "pruned")
    assert smerc.mst.seq(start, Y > 5, *study) == smerc.mst.seq(start, [1, 2, 3], *study)


def test_a_mask_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match=r"zones\[1\] is a mask of length 2, but there are 4"):
        smerc.zones.sum([[0], [True, False]], Y)


def test_named_lists_give_their_values_and_never_their_names():
    named = {0: [2, 3], 1: [0]}
    assert smerc.zones.sum(named, Y).tolist() == [1100, 1]
    assert smerc.zones.sum(pd.Series(named), Y).tolist() == [1100, 1]
    with pytest.raises(ValueError, match="zones must be a list of arrays"):
        smerc.zones.sum(pd.DataFrame([[2, 3], [0, 3]]), Y)


def test_nested_zones_share_their_memory():
    line = np.column_stack([np.arange(20.0), np.zeros(20)])
    for zones in [
        smerc.nn2zones([[3, 1, 2]]),
        smerc.scan.zones(line, [1] * 20),
        smerc.elliptic.zones(line, [1] * 20).zones,
    ]:
        assert np.shares_memory(zones[0], zones[1])
        assert not zones[0].flags.writeable


@pytest.mark.parametrize(
    "name", ["scan.zones", "elliptic.zones", "elliptic.nn", "seq_scan_test", "optimal_ubpop"]
)
def test_too_many_circles_are_refused_before_they_are_made(name):
    coords, ones = np.random.default_rng(1).uniform(size=(20_000, 2)), np.ones(20_000)
    counts = [ones] if "." in name else [ones, ones]
    with pytest.raises(ValueError, match=r"about [\d,]+ zones.*Lower .*ubpop.*raise max_zones"):
        getattr(smerc, name)(coords, *counts)


def test_the_limit_on_circles_can_be_moved():
    coords, ones = np.random.default_rng(1).uniform(size=(10, 2)), np.ones(10)
    assert len(smerc.scan.zones(coords, ones, max_zones=50)) > 10
    with pytest.raises(ValueError, match="about 50 zones, and the limit is 49"):
        smerc.scan.zones(coords, ones, max_zones=49)
