"""Labels, degrees and sizes, as the shared stages check them."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import shapely

import compat
import smerc_py as smerc
from smerc_py import inputs

pytestmark = [
    pytest.mark.filterwarnings("error::compat.InputWarning"),
    pytest.mark.filterwarnings("ignore::compat.RWarning"),
]

NAMES = list("hgfedcba")
TABLE = pd.DataFrame(
    {"x": np.arange(8.0), "y": 0.0, "cases": [1, 2, 1, 14, 12, 2, 1, 1], "pop": 100}, NAMES
)
STUDY = {"coords": TABLE[["x", "y"]], "cases": TABLE.cases, "pop": TABLE["pop"]}
W = pd.DataFrame(np.eye(8, k=1) + np.eye(8, k=-1), NAMES, NAMES)
DISTANCES = pd.DataFrame(np.abs(np.subtract.outer(range(8), range(8))), NAMES, NAMES)
QUICK = {"nsim": 19, "rng": 1}


@pytest.fixture
def in_degrees():
    geopandas = pytest.importorskip("geopandas")
    return geopandas.GeoSeries.from_xy(TABLE.x, TABLE.y + 50, crs=4326)


@pytest.mark.parametrize(
    "call",
    [
        lambda pop: smerc.scan.test(**STUDY | {"pop": pop}, **QUICK),
        lambda ex: smerc.elliptic.test(**STUDY, ex=ex * 0.0425, **QUICK),
        lambda pop: smerc.seq_scan_test(**STUDY | {"pop": pop}, ubpop_seq=[0.5], **QUICK),
        lambda pop: smerc.scan.zones(STUDY["coords"], pop),
        lambda pop: smerc.elliptic.nn(STUDY["coords"], pop),
        lambda pop: smerc.nnpop(DISTANCES, pop, 0.5),
    ],
)
def test_labels_in_another_order_are_warned_of(call):
    call(TABLE["pop"])
    with pytest.warns(compat.InputWarning, match="same labels in different orders"):
        call(TABLE["pop"].sort_index())


def test_the_labels_of_every_form_of_w_are_compared():
    libpysal = pytest.importorskip("libpysal")
    lists = {name: list(W.index[W[name] == 1]) for name in NAMES}
    ordered, by_name = (libpysal.weights.W(lists, id_order=ids) for ids in (NAMES, sorted(NAMES)))

    def build(w):
        zone = [9.0], [[3, 4]], [0.01]
        return smerc.smerc_cluster(*zone, *STUDY.values(), None, False, "mine", {}, 0.1, w=w)

    for w in (W, ordered, ordered.to_WSP(), libpysal.graph.Graph.from_W(ordered)):
        assert build(w).clusters[0].w.tolist() == [[0, 1], [1, 0]]
    for w in (W.iloc[::-1, ::-1], by_name, by_name.to_WSP()):
        with pytest.warns(compat.InputWarning, match="same labels in different orders"):
            build(w)


def test_a_result_knows_its_regions_labels(in_degrees):
    out = pickle.loads(pickle.dumps(smerc.scan.test(**STUDY, **QUICK)))
    assert (out.labels.tolist(), out.clusters[0].labels) == (NAMES, ["d", "e"])
    assert out.to_frame().labels[0] == ["d", "e"]
    assert out.to_geodataframe(in_degrees).labels[0] == "d, e"
    for show in (out.plot, out.to_geodataframe):
        with pytest.warns(compat.InputWarning, match="polygons and coords have the same labels"):
            show(in_degrees.sort_index())


def test_without_labels_a_cluster_lists_its_positions():
    out = smerc.scan.test(*(each.reset_index(drop=True) for each in STUDY.values()), **QUICK)
    assert (out.labels, out.clusters[0].labels) == (None, [4, 3])
    assert "labels" not in out.to_frame()


def test_degrees_measured_on_the_plane_are_warned_of(in_degrees):
    counts = TABLE.cases, TABLE["pop"]
    for call, advice in [
        (lambda: smerc.scan.test(in_degrees, *counts, **QUICK), "longlat=True"),
        (lambda: smerc.knn(in_degrees), "longlat=True"),
        (lambda: smerc.elliptic.test(in_degrees, *counts, **QUICK), "to_crs"),
        (lambda: smerc.eucdist(in_degrees), "to_crs"),
    ]:
        with pytest.warns(compat.InputWarning, match=advice):
            call()
    with warnings.catch_warnings():
        warnings.simplefilter("error", compat.InputWarning)
        smerc.scan.test(in_degrees, *counts, longlat=True, **QUICK)
        smerc.elliptic.test(in_degrees.to_crs(32631), *counts, **QUICK)
        smerc.w2segments(W, in_degrees)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (smerc.gedist, "fewer points"),
        (lambda points: smerc.dist.ellipse(points, 2, 30), "fewer points"),
        (lambda points: smerc.all_shape_dists(2, 10**4, points[:9000]), "fewer points"),
        (lambda points: smerc.knn(points, k=len(points)), "Lower k"),
    ],
)
def test_what_cannot_fit_in_memory_is_refused(call, advice):
    with pytest.raises(ValueError, match=advice):
        call(np.zeros((2_000_000, 2)))


@pytest.mark.parametrize(("crs", "x"), [(4326, -179), (3857, -89)])
def test_a_centroid_in_degrees_allows_for_the_antimeridian(crs, x):
    shape = shapely.box(179, 50, 180, 51) | shapely.box(-180, 50, -177, 51)
    polygons = pytest.importorskip("geopandas").GeoSeries([shape], crs=crs)
    assert inputs.centroids(polygons).tolist() == [[x, 50.5]]
