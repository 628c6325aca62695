"""What the reference cases of sf and sp cannot show: Python's own forms, and bad input."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box

import compat
from compat import coordinates, spDists, spDistsN1, st_centroid, st_coordinates

pytestmark = pytest.mark.filterwarnings("error")
BOXES = [box(0, 40, 10, 60), box(10, 40, 30, 50)]
DEGREES = geopandas.GeoSeries(BOXES, index=["a", "b"], crs=4326, name="outline")


def test_the_centroid_of_an_octant_is_its_middle():
    centre = st_centroid(shapely.Polygon([(0, 0), (90, 0), (0, 90)]), longlat=True)
    assert (centre.x, centre.y) == pytest.approx((45, np.degrees(np.arcsin(3**-0.5))))


def test_centroids_come_in_the_form_of_the_shapes():
    centres = st_centroid(DEGREES)
    assert (centres.crs, centres.name, list(centres.index)) == (DEGREES.crs, "outline", ["a", "b"])
    assert st_centroid(BOXES, longlat=True).tolist() == centres.tolist()
    assert st_centroid(BOXES[0], longlat=True) == centres["a"]
    assert st_centroid(pd.Series(BOXES), longlat=True).tolist() == centres.tolist()
    table = geopandas.GeoDataFrame({"outline": DEGREES, "cases": [3, 4]}, geometry="outline")
    with pytest.warns(compat.RWarning, match="attributes are constant"):
        moved = st_centroid(table)
    assert moved.geometry.geom_equals_exact(centres, 0).all() and moved.crs == DEGREES.crs
    assert moved.cases.tolist() == [3, 4] and table.geometry.tolist() == BOXES


def test_degrees_can_be_taken_as_a_plane():
    with pytest.warns(compat.RWarning, match="not exact"):
        assert st_centroid(DEGREES, longlat=False).tolist() == [Point(5, 50), Point(20, 45)]


@pytest.mark.parametrize("longlat", [True, False])
def test_a_missing_shape_keeps_its_row(longlat):
    points = st_coordinates(st_centroid([None, BOXES[0]], longlat=longlat))
    assert np.isnan(points).tolist() == [[True, True], [False, False]]


def test_a_repeated_vertex_changes_nothing():
    repeated = shapely.Polygon([(10, 40), (10, 60), (10, 60), (0, 60), (0, 40)])
    assert st_centroid(repeated, longlat=True) == st_centroid(BOXES[0], longlat=True)


def test_polygons_among_multipolygons_count_as_multipolygons():
    mixed = [BOXES[0], shapely.MultiPolygon(BOXES)]
    promoted = [shapely.MultiPolygon(BOXES[:1]), mixed[1]]
    assert np.array_equal(st_coordinates(mixed), st_coordinates(promoted))


def test_degrees_measured_on_a_plane_give_a_warning():
    with pytest.warns(compat.InputWarning, match="longlat=True"):
        spDistsN1(DEGREES, Point(0, 0))
    assert spDistsN1(DEGREES, Point(5, 50), longlat=True).tolist() == spDists(DEGREES)[0].tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: st_centroid([[0, 1], [2, 3]]), "x must be a GeoDataFrame"),
        (lambda: coordinates([BOXES[0], LineString([(0, 0), (1, 1)])]), r"other shape \(row 1\)"),
        (lambda: coordinates([BOXES[0], None]), r"empty shape \(row 1\)"),
        (lambda: coordinates([[0, 1], [np.nan, 2]]), r"missing value \(row 1\)"),
        (lambda: spDists([1, 2, 3]), "a row for each point"),
        (lambda: spDists(DEGREES, DEGREES.to_crs(3857)), "different CRS"),
        (lambda: spDists(np.ones((3, 2)), np.ones((2, 2)), diagonal=True), "as many rows"),
        (lambda: spDistsN1(np.ones((3, 2)), [1, 2, 3]), "pt two numbers"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
