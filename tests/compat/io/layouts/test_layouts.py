"""Each layout gives the study of its long table, and each piece of advice leads there."""

import numpy as np
import pytest

from compat import FileError, InputWarning, read_regions, read_regions_over_time

pytestmark = pytest.mark.filterwarnings("error::compat.core.messages.InputWarning")

PLACES = "code,x,y\n01001,0,0\n01003,1,0\n12086,0,1\n"


def table(study):
    return study.cases_by_period.toarray().tolist()


def long(saved, *series, heading="id,year,cases"):
    rows = [f"{name},{2020 + i},{n}\n" for name, counts in series for i, n in enumerate(counts)]
    return saved(f"{heading}\n" + "".join(rows))


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("12/30/23,12/31/23,1/1/24", "2023-12-30"),
        ("X12.30.23,X12.31.23,X1.1.24", "2023-12-30"),
        ("2019,2020,2021", "2019"),
        ("deaths_2019,deaths_2020,deaths_2021", "2019"),
        ("Nov 2023,Dec 2023,Jan 2024", "2023-11"),
        ("2023-W51,2023-W52,2024-W01", "2023-12-18"),
        ("2023Q3,2023Q4,2024Q1", "2023-Q3"),
        ("Week ending 2024-02-10,Week ending 2024-02-17,Week ending 2024-02-24", "2024-02-04"),
        ("MMWR week 202352,MMWR week 202401,MMWR week 202402", "2023-12-24"),
        ("202352,202401,202402", "2023-12-25"),
        ("Jan-20,Feb-20,Mar-20", "2020-01"),
        ("FY2019,FY2020,FY2021", "2019"),
        ("1,2,3", "1"),
        ("week 7,week 8,week 9", "7"),
    ],
)
def test_a_column_for_each_date(header, first, saved):
    study = read_regions_over_time(saved(f"id,pop,{header}\na,10,1,0,3\nb,20,4,5,6\n"))
    assert (table(study), study.periods[0]) == ([[1, 0, 3], [4, 5, 6]], first)
    assert study.pop == pytest.approx([10, 20])


def test_a_wide_table_with_several_counts_asks_which_are_the_cases(saved):
    file = saved("id,died2019,pop2019,ill2019,died2020,pop2020,ill2020\na,1,10,5,2,20,6\n")
    with pytest.raises(FileError, match="'died', 'pop', 'ill'") as caught:
        read_regions_over_time(file)
    study = read_regions_over_time(file, **caught.value.options[0])
    assert (table(study), study.pop_by_period.tolist()) == ([[1, 2]], [[10, 20]])


def test_months_across_and_years_down(saved):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    rows = [
        f"a,{2020 + i},{','.join(map(str, own))}\n" for i, own in enumerate(np.eye(2, 12, 0, int))
    ]
    study = read_regions_over_time(saved(f"id,Year,{months}\n" + "".join(rows)))
    assert [study.periods[i] for i in study.cases_by_period.indices] == ["2020-01", "2021-02"]


def test_a_joined_table_may_have_a_population_for_each_year(saved):
    people = saved("id,POPESTIMATE2020,POPESTIMATE2021\na,1000,1005\n", "people.csv")
    file = long(saved, ("a", [1, 2]))
    study = read_regions_over_time(file, time="year", join=people, pop="popestimate")
    assert study.pop_by_period.tolist() == [[1000, 1005]]


def test_a_wide_table_is_summed_for_a_scan_in_space(saved):
    file = saved("id,pop,2019,2020\na,10,1,2\nb,20,3,4\n")
    study = read_regions(file, sum=True)
    assert (study.cases.tolist(), study.pop.tolist()) == ([3, 7], [10, 20])


def test_a_fault_in_a_wide_table_is_named_by_its_own_row_and_column(saved):
    file = saved("id,2019,2020\na,1,2\nb,3,\n")
    with pytest.raises(FileError, match="row 3, column '2020'") as caught:
        read_regions_over_time(file)
    assert table(read_regions_over_time(file, **caught.value.options[0])) == [[1, 2], [3, 0]]


@pytest.mark.parametrize(
    ("cell", "number"), [("98765432", 98765432), ("", 0), ("2.5", 2.5), ("123456789", 123456789)]
)
def test_a_long_wide_file_equals_its_numbers(cell, number, saved):
    counts = np.random.default_rng(1).integers(
        0, 10 ** np.arange(300)[:, None].clip(1, 3), (300, 500)
    )
    header = ",".join(np.datetime_as_string(np.datetime64("2020-01-01") + np.arange(500)))
    cells, counts = counts.astype(str), counts.astype(float)
    cells[150, -1], counts[150, -1] = cell, number
    rows = (f'"R{i}, X",{",".join(own)}\r\n' for i, own in enumerate(cells))
    file = saved(f"county,{header}\r\n" + "".join(rows))
    assert file.stat().st_size > 500_000
    assert table(read_regions_over_time(file, blank_as_zero=True)) == counts.tolist()


@pytest.mark.parametrize("time", [None, "date"])
def test_a_column_for_each_region(time, saved):
    file = saved("date,1001,1003,12086,Total\n2024-01-01,1,2,3,6\n2024-01-02,4,0,6,10\n")
    options = {"time": time, "join": saved(PLACES, "places.csv")}
    with pytest.raises(FileError, match="totals") as caught:
        read_regions_over_time(file, **options)
    study = read_regions_over_time(file, **options, **caught.value.options[0])
    assert (table(study), study.coords[2].tolist()) == ([[1, 4], [2, 0], [3, 6]], [0, 1])


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Datum", ("2020-01-01", "2020-01-02")),
        ("", ("2020-01", "2020-02")),
        ("year,week", ("2020,1", "2020,2")),
    ],
)
def test_the_times_beside_columns_of_regions_need_no_name(heading, times, saved):
    file = saved(f"{heading},a,b,c\n{times[0]},1,2,3\n{times[1]},4,5,7\n")
    assert table(read_regions_over_time(file)) == [[1, 4], [2, 5], [3, 7]]
    assert read_regions(file, sum=True).cases.tolist() == [5, 7, 10]


def test_columns_of_regions_leave_out_other_dates_and_other_counts(saved):
    file = saved("date,ymd,a,b,c\n2020-03-05,20200305,1,2,3\n2020-03-06,20200306,4,5,6\n")
    assert read_regions_over_time(file).ids == ["a", "b", "c"]
    file = saved("year,a_tests,b_tests,a_deaths,b_deaths\n2020,9,8,1,2\n2021,7,6,3,4\n")
    with pytest.raises(FileError, match="'tests', 'deaths'") as caught:
        read_regions_over_time(file)
    assert table(read_regions_over_time(file, **caught.value.options[0])) == [[9, 7], [8, 6]]
    study = read_regions_over_time(file, cases="deaths")
    assert (study.ids, table(study)) == (["a", "b"], [[1, 3], [2, 4]])


def test_a_time_that_comes_twice_beside_columns_of_regions_is_named(saved):
    file = saved("year,a,b,c\n" + "".join(f"{min(y, 2020)},1,2,4\n" for y in range(2000, 2022)))
    with pytest.raises(FileError, match="rows 22, 23, column 'year'"):
        read_regions_over_time(file)


def test_an_id_of_two_names_may_lack_one(saved):
    file = saved("Province,Country,2020,2021\n,Chile,1,2\nYukon,Canada,3,4\n")
    assert read_regions_over_time(file, id="Province,Country").ids == ["Chile", "Yukon, Canada"]


def test_a_long_table_is_not_taken_for_columns_of_regions(saved):
    file = saved("Ort,date,a,b,c\nx,2020,1,2,3\ny,2020,1,2,3\nx,2021,1,2,3\ny,2021,1,2,3\n")
    with pytest.raises(FileError, match="Name the column of cases"):
        read_regions_over_time(file, time="date")


def test_running_totals_in_any_order_with_gaps_and_age_groups(saved):
    rows = ["a,old,2022,9", "a,young,2020,1", "a,old,2020,2", "a,young,2021,4", "b,old,2021,5"]
    file = saved("id,age,year,cases\n" + "\n".join([*rows, "b,old,2022,", "b,old,2023,6"]))
    study = read_regions_over_time(file, time="year", cumulative=True, blank_as_zero=True)
    assert table(study) == [[3, 3, 7, 0], [0, 5, 0, 1]]


@pytest.mark.parametrize(
    ("counts", "cumulative"), [([4, 1, 2, -4, 3], False), ([4, 5, 7, 3, 6], True)]
)
def test_corrections_are_taken_from_the_latest_periods_or_dropped(counts, cumulative, saved):
    file, options = long(saved, ("a", counts)), {"time": "year", "cumulative": cumulative}
    with pytest.raises(FileError, match="row 5") as caught:
        read_regions_over_time(file, **options)
    found = [table(read_regions_over_time(file, **options, **own)) for own in caught.value.options]
    assert found == [[[3, 0, 0, 0, 3]], [[4, 1, 2, 0, 3]]]


def test_a_correction_beyond_all_earlier_cases_warns(saved):
    file = long(saved, ("a", [1, -3, 5]), ("b", [9, 9, 9]))
    with pytest.warns(InputWarning, match="2 cases had no earlier case"):
        study = read_regions_over_time(file, time="year", corrections="earlier")
    assert table(study) == [[0, 0, 5], [9, 9, 9]]


def test_first_totals_that_hold_a_backlog_warn(saved):
    file, options = long(saved, ("a", [900, 903, 905, 909])), {"time": "year", "cumulative": True}
    with pytest.warns(InputWarning, match="first totals hold 900") as heard:
        read_regions_over_time(file, **options)
    study = read_regions_over_time(file, **options, **heard[0].message.options[0])
    assert table(study) == [[3, 2, 4]]


def test_leaving_regions_out_is_advised_only_if_most_would_stay(saved):
    for blank, advised in ((1, True), (3, False)):
        file = long(saved, *((f"r{i}", ["" if i < blank else 1, 2]) for i in range(4)))
        with pytest.raises(FileError, match=f"{blank if advised else 4 - blank} of 4") as caught:
            read_regions_over_time(file, time="year")
        assert ({"drop_incomplete": True} in caught.value.options) == advised
        assert len(read_regions_over_time(file, time="year", **caught.value.options[0])) == 4


@pytest.mark.parametrize("id", [None, "row"])
def test_a_line_list_of_points_needs_no_ids(id, saved):
    file = saved("date,lat,lon\n2024-01-01,52,3\n2024-01-02,52,3\n2024-01-02,53,4\n")
    study = read_regions_over_time(file, time="date", count_rows=True, id=id)
    assert (table(study), study.coords[2].tolist()) == ([[1, 0], [0, 1], [0, 1]], [4, 53])


def test_cases_with_a_county_can_be_put_at_their_own_points(saved):
    file = saved("county,x,y\na,0,0\na,1,1\nb,2,2\n")
    with pytest.warns(InputWarning, match="not used") as heard:
        read_regions(file, count_rows=True)
    study = read_regions(file, count_rows=True, **heard[0].message.options[0])
    assert study.coords[:, 0].tolist() == [0, 1, 2]


def test_counts_at_points_with_no_ids_are_summed_by_point(saved):
    file = saved("year,x,y,cases\n2020,1,1,1\n2020,2,2,2\n2021,1,1,3\n")
    assert table(read_regions_over_time(file, time="year")) == [[1, 3], [2, 0]]
    file = saved("Ort,year,x,y,cases\nA,2020,1,1,1\nB,2020,2,2,2\nA,2021,1,1,3\n")
    assert read_regions_over_time(file, time="year").ids == ["A", "B"]


@pytest.mark.parametrize("kind", ["satscan", "points", "ids"])
def test_cases_and_controls_at_different_points(kind, saved):
    if kind == "satscan":
        saved("h2 1\nh3 1\n", "s.ctl"), saved("h1 5 0\nh2 6 0\nh3 7 0\n", "s.geo")
        study = read_regions(saved("h1 1\n", "s.cas"), longlat=False)
    elif kind == "points":
        controls = saved("id,y,x\n1,0,6\n2,0,7\n", "controls.csv")
        study = read_regions(saved("id,x,y\n1,5,0\n"), count_rows=True, controls=controls)
    else:
        homes = saved("code,x,y\nh1,5,0\nh2,6,0\nh3,7,0\n", "homes.csv")
        controls = saved("code,age\nh2,50\nh3,60\n", "controls.csv")
        cases = saved("code,age\nh1,40\n")
        study = read_regions(cases, count_rows=True, controls=controls, join=homes)
    assert (study.cases.tolist(), study.controls.tolist()) == ([1, 0, 0], [0, 1, 1])
    assert study.coords[:, 0].tolist() == [5, 6, 7]


def test_flexscans_files_are_found_beside_each_other(saved):
    saved("a 35.1 139.5\nb 35.2 139.6\nc 35.3 139.7\n", "f.coo")
    saved("c b\na b\nb a c\n", "f.mtr")
    cases = saved("a 3 2.5\nb 0 1.25\nc 4 3.25\n", "f.cas")
    study = read_regions(cases)
    assert (study.ex.tolist(), study.coords[0].tolist()) == ([2.5, 1.25, 3.25], [139.5, 35.1])
    assert (study.longlat, [own.tolist() for own in study.neighbours]) == (True, [[1], [0, 2], [1]])
    assert read_regions(cases, longlat=False, pop="pop").coords[0].tolist() == [35.1, 139.5]
    saved("a b\nb a d\nc\n", "f.mtr")
    with pytest.raises(FileError, match="row 2: the neighbour 'd'"):
        read_regions(cases)


@pytest.mark.parametrize(
    ("header", "ids", "id"),
    [
        ("area", ["AL: A County (01001)", "AL: B County (01003)", "FL: Dade (12086)"], None),
        ("area", ["A(01001)", "B [01003]", "Dade (12086)"], None),
        ("STATE,COUNTY", ["1,1", "1,3", "12,86"], "STATE,COUNTY"),
        ("dep,com", ["1,1", "1,3", "12,86"], "dep,com"),
    ],
)
def test_ids_in_brackets_or_over_several_columns_join(header, ids, id, saved):
    rows = [f"{own},{i + 7}\n" for i, own in enumerate(ids)]
    file = saved(f"{header},cases\n" + "".join(reversed(rows)))
    study = read_regions(file, id=id, join=saved(PLACES, "places.csv"))
    assert (study.cases.tolist(), study.coords.tolist()) == ([9, 8, 7], [[0, 1], [1, 0], [0, 0]])


def test_a_map_is_matched_by_a_column_of_codes_that_both_files_have(saved):
    points = saved("modzone,x,y\n707,2,2\n701,1,1\n", "map.csv")
    study = read_regions(saved("modzone,cases\n701,1\n707,2\n"), polygons=points)
    assert (study.ids, study.coords[:, 0].tolist()) == (["701", "707"], [1, 2])
