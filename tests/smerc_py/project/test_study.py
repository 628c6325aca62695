"""Numbers with a comment are SaTScan 10.3.2's."""

from datetime import date

import numpy as np
import pytest
import shapefile

from compat import FileError, InputWarning
from smerc_py.project.design import read_design
from smerc_py.project.parameters import Parameters
from smerc_py.project.periods import read_durations, read_periods
from smerc_py.project.study import read_study

EXPECTED = [37.53, 19.72, 26.08, 16.67]  # SaTScan's, for the project as it is.


def read(file):
    parameters = Parameters(file, {})
    return read_study(parameters, read_design(parameters))


def expected(file):
    return read(file).data_sets[0].expected[0].sum(axis=1)


def wizard(key, **values):
    return {f"{key}-Source{name}": value for name, value in values.items()}


@pytest.mark.parametrize(
    ("censuses", "start", "end", "mean"),
    [
        (("2000/1/3", "2000/1/8", "2000/1/15"), "2000/1/5", "2000/1/10", 4083.3333),
        (("2000/1", "2000/2", "2000/4"), "2000/2/1", "2000/2/29", 4369.9944),
        (("2000", "2001", "2003"), "2000/1/1", "2003/12/31", 2874.7433),
        (("2000", "2001/1/5", "2003"), "2000/1/1", "2003/12/31", 2936.345),
        (("unspecified", "2001", "2003"), "2000/1/1", "2003/12/31", 3122.5188),
    ],
)
def test_mean_population_is_satscans(project, censuses, start, end, mean):
    pop = "|".join(f"A {when} {n}" for when, n in zip(censuses, (1000, 5000, 2000), strict=True))
    file = project(cas="A 5", pop=pop, PrecisionCaseTimes=0, StartDate=start, EndDate=end)
    assert read(file).data_sets[0].population[0] == pytest.approx(mean, abs=1e-4)


@pytest.mark.parametrize(
    ("unit", "length", "end", "first_days", "longest"),
    [
        (3, 7, "2020/2/28", ["2020-01-01", "2020-01-11"], 4),
        (2, 1, "2021/2/3", ["2020-01-01", "2020-02-04"], 6),
        (2, 1, "2021/2/28", ["2020-01-01", "2020-02-01"], 7),
        (2, 3, "2021/3/30", ["2020-01-01", "2020-07-01"], 2),
    ],
)
def test_periods_count_back_and_the_first_takes_the_rest(
    project, unit, length, end, first_days, longest
):
    keys = {"TimeAggregationUnits": unit, "TimeAggregationLength": length, "EndDate": end}
    parameters = Parameters(project(PrecisionCaseTimes=3, StartDate="2020/1/1", **keys), {})
    periods = read_periods(parameters, over_time=True)
    assert periods.name_days()[:2] == first_days
    assert read_durations(parameters, periods) == (1, longest)


def test_a_column_map_reads_a_csv_with_a_title_and_a_header(project):
    cas = 'Cases|note;when;n;id|"x;y";1/2/2000;10;A|;2009;20;B|;2000;30;C|;2009;40;D'
    keys = wizard("CaseFile", Delimiter=";", Skip=1, FirstRowHeader="y", FieldMap="4,3,2")
    assert expected(project(cas=cas, **keys)) == pytest.approx(EXPECTED, abs=0.005)


def test_a_column_map_can_count_each_row_and_number_the_locations(project):
    keys = wizard("CaseFile", FieldMap="generatedId,oneCount,1")
    keys |= wizard("CoordinatesFile", FieldMap="generatedId,2,3")
    keys |= {"ModelType": 2, "AnalysisType": 3, "TimeAggregationUnits": 1}
    study = read(project(cas="2003|2001", TimeAggregationLength=1, **keys))
    cases = study.data_sets[0].cases
    assert study.locations.ids[:2] == ["location1", "location2"]
    assert np.array([cases.region, cases.period, cases.count]).tolist() == [[0, 1], [3, 1], [1, 1]]


def test_a_shapefile_gives_the_cases_and_the_centroids(project, tmp_path):
    with shapefile.Writer(tmp_path / "map") as layer:
        layer.field("id", "C")
        layer.field("n", "N", 9, 2)
        layer.field("onset", "D")
        for x, id in enumerate("ABCD"):
            layer.poly([[[x, 0], [x, 3], [x + 3, 0], [x, 0]]])
            layer.record(id, 10 * (x + 1), date(2003, 1, 2))
    keys = wizard("CaseFile", Type=1, FieldMap="1,2,3")
    keys |= wizard("CoordinatesFile", Type=2, FieldMap="1,shapeX,shapeY")
    study = read(project(CaseFile="map.dbf", CoordinatesFile="map.shp", **keys))
    assert study.data_sets[0].cases.count.tolist() == [10, 20, 30, 40]
    assert study.locations.coords.tolist() == [[1, 1], [2, 1], [3, 1], [4, 1]]


@pytest.mark.parametrize("path", [r"C:\Users\x\My data\in.cas", "/home/x/in.cas", "data/IN.CAS"])
def test_a_path_of_another_machine_falls_back_on_its_name(project, path):
    with pytest.warns(InputWarning, match="CaseFile=.* is not there, so .*in.cas is read"):
        assert expected(project(CaseFile=path)) == pytest.approx(EXPECTED, abs=0.005)


def test_locations_at_one_point_are_one_region_under_the_first_id(project):
    study = read(project(geo="D 0 0|B 10 0|C 45 45|A 45 45"))
    assert study.locations.names == [["A", "C"], ["B"], ["D"]]
    assert study.data_sets[0].expected[0][0, 0] == pytest.approx(63.61, abs=0.005)  # SaTScan's


@pytest.mark.parametrize(
    ("row", "key"),
    [("Z 1 2000", "GeographicalCoordinatesCheckType"), ("A 1 1999", "StudyPeriodCheckType")],
)
@pytest.mark.filterwarnings("ignore:.*left out 1 row")
def test_a_row_outside_stops_the_run_unless_the_check_is_relaxed(project, row, key):
    with pytest.raises(FileError, match=rf"in.cas \(CaseFile\), row 2: .*{key}=1"):
        read(project(cas=f"B 3 2001|{row}"))
    assert expected(project(cas=f"B 3 2001|{row}", **{key: 1})).sum() == pytest.approx(3)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"cas": "id cases year|A 1 2000"}, "row 1: the id 'id' .* If it is a header"),
        ({"cas": "A 1.5 2000"}, "whole number"),
        ({"cas": "A 1 31/1/2000"}, "'31/1/2000' is not a date"),
        ({"cas": "A 1 2000 old"}, "has 1 covariate, but .* has 0"),
        ({"cas": "A 1 2000 old", "pop": "A 2000 9 young"}, "has these covariates"),
        ({"pop": "A 2000 9"}, "rows 2, 3, 4: there are cases, but"),
        ({"geo": "A 0 0|B 1 1|C 2 2|D 3 3|A 4 4"}, "row 5: an earlier row puts this id"),
        ({"geo": "A 100 0", "CoordinatesType": 1}, "latitude .* at most 90"),
    ],
)
def test_bad_rows_are_named(project, files, message):
    with pytest.raises(FileError, match=message):
        read(project(**files))
