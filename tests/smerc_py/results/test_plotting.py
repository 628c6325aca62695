import numpy as np
import pytest
import shapely
from matplotlib import pyplot
from scipy import sparse

import smerc_py as smerc
from compat.core.messages import InputWarning

COORDS = np.array([[x, y] for y in range(4) for x in range(4)], dtype=float)
SQUARES = shapely.box(*(COORDS - 0.5).T, *(COORDS + 0.5).T)


@pytest.fixture(scope="module")
def result():
    cases = np.ones(16)
    cases[[0, 1, 15]] = 40, 40, 45
    return smerc.scan_test(COORDS, cases, np.full(16, 100), nsim=19, ubpop=0.2, rng=1)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_legend_gives_each_clusters_size_and_pvalue(result):
    expected = ["1: 2 regions, p = 0.05", "2: 1 region, p = 0.05"]
    assert legend(result.plot()) == legend(result.plot(SQUARES)) == expected


def test_a_later_cluster_alone_takes_the_first_colour_and_symbol(result):
    ax = result.plot(idx=[1], ccol=["green"], cpch=[17], main="Second", xlab="East")
    cluster = ax.lines[-1]
    assert cluster.get_xydata().tolist() == [[3, 3]]
    assert (cluster.get_marker(), cluster.get_markerfacecolor()) == ("^", (0, 1, 0, 1))
    assert (ax.get_title(), ax.get_xlabel()) == ("Second", "East")


def test_add_draws_only_clusters_on_the_current_map(result):
    ax = result.plot(nclusters=1)
    assert result.plot(idx=1, add=True) is ax
    assert [len(line.get_xydata()) for line in ax.lines] == [16, 2, 1]


def test_named_map_database_is_said_to_be_absent(result):
    with pytest.warns(InputWarning, match="maps package"):
        ax = result.plot(usemap=True, mapargs={"database": "county", "xlim": (0, 9)})
    assert ax.get_xlim() == (0, 9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"idx": [2]}, "idx must be"),
        ({"ccol": ["red"]}, "1 value for 2"),
        ({"ccol": "rde"}, "colour"),
    ],
)
def test_bad_options_are_named(result, options, message):
    with pytest.raises(ValueError, match=message):
        result.plot(**options)


def test_sparse_links_give_the_same_segments():
    w = np.random.RandomState(1).binomial(1, 0.3, (16, 16))
    assert (smerc.w2segments(sparse.csc_array(w), COORDS) == smerc.w2segments(w, COORDS)).all()


def test_geodataframe_has_each_clusters_outline(result):
    polygons = pytest.importorskip("geopandas").GeoSeries(SQUARES, crs=32618)
    frame = result.to_geodataframe(polygons)
    assert (list(frame.area), list(frame.cases), frame.crs) == ([2, 1], [80, 45], 32618)
    assert list(result.to_geodataframe().geom_type) == ["MultiPoint", "Point"]
