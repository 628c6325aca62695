"""What the analysis does not use stops nothing."""

import pytest

from compat import FileError, InputWarning, read_regions, read_regions_over_time

pytestmark = pytest.mark.filterwarnings("error::compat.core.messages.InputWarning")

WINDOW = {"time": "date", "start": "2024-01-02", "end": "2024-01-03", "drop_outside": True}
PEOPLE = "tract,sex,pop,x,y\na,f,10,0,0\na,m,12,0,0\nb,f,30,1,1\nb,m,5,1,1\n"


def table(study):
    return study.cases_by_period.toarray().tolist()


@pytest.mark.parametrize("cells", ["NA,10", "<5,10", "-1,10", "soon,10", "2,"])
@pytest.mark.parametrize("drop_incomplete", [False, True])
def test_a_faulty_value_outside_the_study(cells, drop_incomplete, saved):
    rows = f"a,2024-01-01,{cells}\na,2024-01-02,1,10\na,2024-01-03,2,10\nb,2024-01-03,3,10\n"
    file = saved(f"id,date,cases,pop\n{rows}")
    study = read_regions_over_time(file, **WINDOW, drop_incomplete=drop_incomplete)
    assert table(study) == [[1, 2], [0, 3]]
    with pytest.raises(FileError, match="row 2"):
        read_regions_over_time(file, time="date")


@pytest.mark.parametrize("row", ["zz,f", ",f", "a,", "a,x"])
def test_an_unknown_place_or_stratum_outside_the_study(row, saved):
    options = {"count_rows": True, "join": saved(PEOPLE, "people.csv"), "strata": "sex"} | WINDOW
    study = read_regions_over_time(
        saved(f"tract,sex,date\n{row},2024-01-01\nb,m,2024-01-03\n"), **options
    )
    assert (study.ids, table(study)) == (["a", "b"], [[0, 0], [0, 1]])
    with pytest.raises(FileError):
        read_regions_over_time(
            saved(f"tract,sex,date\n{row},2024-01-02\nb,m,2024-01-03\n"), **options
        )


@pytest.mark.parametrize("rows", ["", "a,f,2023-05-05\n", "zz,f,2023-05-05\n"])
@pytest.mark.parametrize("more", [{}, {"strata": "sex"}, {"use_population": False}])
def test_no_case_in_the_study_is_an_empty_study(rows, more, saved):
    people = saved(PEOPLE, "people.csv")
    file = saved(f"tract,sex,date\n{rows}")
    study = read_regions_over_time(file, count_rows=True, join=people, **WINDOW, **more)
    assert (study.ids, table(study), study.pop.tolist()) == (["a", "b"], [[0, 0]] * 2, [22, 35])


def test_an_empty_file_on_a_map_and_alone(saved):
    file, points = saved("tract,date\n"), saved("tract,x,y\na,0,0\nb,1,1\n", "map.csv")
    assert len(read_regions_over_time(file, count_rows=True, polygons=points, **WINDOW)) == 2
    with pytest.raises(FileError, match="does not show when") as caught:
        read_regions_over_time(file, count_rows=True, time="date")
    study = read_regions_over_time(file, count_rows=True, time="date", **caught.value.options[0])
    assert study.cases_by_period.shape == (0, 91)


def test_a_disease_without_rows_is_an_empty_study_with_a_warning(saved):
    file, people = saved("tract,ill,date\na,flu,2024-01-02\n"), saved(PEOPLE, "people.csv")
    with pytest.warns(InputWarning, match="no row has 'mumps'"):
        study = read_regions_over_time(
            file, count_rows=True, join=people, where="ill=mumps", **WINDOW
        )
    assert table(study) == [[0, 0]] * 2


def test_a_population_that_is_not_needed(saved):
    file = saved("id,sex,year,cases,Population\na,f,2020,1,All\nb,m,2021,2,All\n")
    with pytest.raises(FileError, match="not a number"):
        read_regions_over_time(file, time="year")
    assert read_regions_over_time(file, time="year", use_population=False).pop is None
    file = saved("id,sex,year\na,f,2020\nb,m,2021\n")
    options = {"join": saved("id,pop\na,1\nb,2\n", "p.csv"), "strata": "sex", "count_rows": True}
    study = read_regions_over_time(file, time="year", use_population=False, **options)
    assert list(study.cases_by_stratum) == [("f",), ("m",)]


def test_a_blank_coordinate_comes_from_the_regions_other_rows(saved):
    file = saved("id,year,cases,x,y\na,2020,1,,2\na,2021,1,1,2\nb,2020,1,3,4\n")
    assert read_regions_over_time(file, time="year").coords.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize("name", ["1/11/23", "11123"])
def test_a_name_is_never_matched_to_another_date(name, saved):
    file = saved("id,10/31/23,11/1/23\na,1,2\nb,3,4\n")
    with pytest.raises(FileError, match=f"no column '{name}'. Its"):
        read_regions(file, cases=name)
    assert read_regions(file, cases="11-1-23").cases.tolist() == [2, 4]


def test_each_case_keeps_its_row_region_period_and_id(saved):
    rows = "c7,b,2024-01-03\nc1,a,2023-01-01\nc9,a,2024-01-02\nc7,b,2024-01-03\n"
    file, people = saved(f"id,tract,date\n{rows}"), saved(PEOPLE, "people.csv")
    with pytest.warns(InputWarning, match="rows 2, 5, column 'id'.*'c7'"):
        study = read_regions_over_time(file, count_rows=True, join=people, case_id="id", **WINDOW)
    own = study.case_rows
    assert (own.rows.tolist(), own.ids) == ([2, 4, 5], ["c7", "c9", "c7"])
    assert (own.regions.tolist(), own.periods.tolist()) == ([1, 0, 1], [1, 0, 1])


def test_the_population_of_each_stratum_is_kept(saved):
    people = saved(PEOPLE, "people.csv")
    study = read_regions(saved("tract,sex\na,m\n"), count_rows=True, join=people, strata="sex")
    found = {labels: own.tolist() for labels, own in study.pop_by_stratum.items()}
    assert found == {("m",): [12, 5], ("f",): [10, 30]}


def test_a_value_to_leave_out_need_be_in_only_one_file(saved):
    file = saved("tract,sex\na,m\nb,unknown\n")
    options = {"count_rows": True, "join": saved(PEOPLE, "people.csv"), "strata": "sex"}
    with pytest.raises(FileError, match="nobody in that stratum") as caught:
        read_regions(file, **options)
    assert read_regions(file, **options, **caught.value.options[0]).cases.tolist() == [1, 0]
    with pytest.warns(InputWarning, match="no row has 'unknwn'"):
        read_regions(file, count_rows=True, where="sex!=unknwn")
