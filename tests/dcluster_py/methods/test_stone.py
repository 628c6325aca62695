"""Stone's test on the globe and around a point. R has neither, but can be handed the distances."""

import geopandas
import numpy as np
import pandas as pd
import pytest

import compat
import dcluster_py as dcluster

pytestmark = pytest.mark.filterwarnings("error", "ignore::compat.RDefectWarning")
FORMULA = "Observed ~ offset(log(Expected))"
# At 60 degrees north, the town one degree east is nearer than the one 0.6 degrees north.
TOWNS = pd.DataFrame(
    {"Observed": [5, 9, 1, 5], "Expected": 5.0, "x": [10, 11, 10, 13], "y": [60, 60, 60.6, 61]}
)


def test_degrees_are_measured_on_the_globe_on_request():
    assert dcluster.stone_stat(TOWNS, 0, longlat=True).tolist() == [1.4, 1]
    assert dcluster.stone_stat(TOWNS, 0)[0] == 1


@pytest.mark.parametrize("model", ["permut", "multinom", "poisson"])
@pytest.mark.parametrize("longlat", [False, True])
def test_a_point_gives_what_its_distances_give_on_a_line(model, longlat):
    source = (10.4, 60.25)
    away = compat.spDistsN1(TOWNS[["x", "y"]], source, longlat)
    line = TOWNS.assign(x=away, y=0)
    wanted = dcluster.stone_test(FORMULA, line, model, 49, region=away.argmin(), rng=1)
    found = dcluster.stone_test(FORMULA, TOWNS, model, 49, source=source, longlat=longlat, rng=1)
    assert (found.t0, found.pvalue, found.source) == (wanted.t0, wanted.pvalue, source)
    assert np.array_equal(found.t, wanted.t)
    assert "Source: (10.4, 60.25)" in str(found.summary())


def test_geometry_in_degrees_is_pointed_to_longlat():
    located = geopandas.GeoDataFrame(TOWNS, geometry=geopandas.points_from_xy(TOWNS.x, TOWNS.y))
    located = located.set_crs(4326)
    with pytest.warns(compat.InputWarning, match="longlat=True"):
        dcluster.stone_stat(located, 0)
    assert dcluster.stone_pboot(located, source=located.geometry[0], longlat=True) == 1.4


def test_a_source_with_swapped_coordinates_gives_a_warning():
    with pytest.warns(compat.InputWarning, match="far outside the map.*longitude first"):
        dcluster.stone_stat(TOWNS, source=(60, 10), longlat=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": (10, 60), "region": 0}, "source or region, not both"),
        ({"source": (10, 60), "sorted": True}, "source or sorted=True, not both"),
        ({"source": (10, np.nan)}, "two coordinates"),
        ({"region": 0, "longlat": True, "data": TOWNS.assign(y=100)}, "impossible latitude"),
    ],
)
def test_a_bad_source_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        dcluster.stone_test(FORMULA, **{"data": TOWNS} | arguments, model="poisson", R=9)
