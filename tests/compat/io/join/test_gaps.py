"""What one of a study's files lacks must not be made up, or passed over in silence."""

import re

import pytest

from compat import FileError, InputWarning, read_regions, read_regions_over_time

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def partial_map(study, squares, tmp_path):
    geopandas = pytest.importorskip("geopandas")
    whole = geopandas.GeoDataFrame(study, geometry=squares, crs=3857)
    whole = whole.rename(columns={"deaths": "cases", "live births": "pop"})
    whole[["fips", "cases", "geometry"]][:5].to_file(tmp_path / "cases.gpkg")
    whole[["fips", "pop", "geometry"]].to_file(tmp_path / "pop.gpkg")
    whole[["fips", "pop", "x", "y"]].to_csv(tmp_path / "pop.csv", index=False)
    return tmp_path / "cases.gpkg"


def test_regions_that_a_map_of_cases_omits_get_no_other_polygon(partial_map, study, squares):
    table, full = (str(partial_map.with_name(name)) for name in ("pop.csv", "pop.gpkg"))
    with pytest.raises(FileError, match="01011"):
        read_regions(partial_map, join=table, absent_as_zero=True)
    for way_out in ({"join": full}, {"join": table, "polygons": full}):
        assert list(read_regions(partial_map, absent_as_zero=True, **way_out).polygons) == [
            *squares
        ]
    found = read_regions(partial_map, join=table, absent_as_zero=True, coords="x,y")
    assert found.polygons is None
    assert found.coords.tolist() == study[["x", "y"]].to_numpy().tolist()


@pytest.mark.parametrize(("state", "other"), [("19", "01"), ("1", "19")])
def test_a_filter_on_years_does_not_hide_that_other_states_have_no_cases(saved, state, other):
    cases = saved(f"county,state,year\n{state}001,A,2019\n{state}003,A,2019\n{other}001,B,2019\n")
    ids = [f"{other}001", f"{state}001", f"{state}003", f"{state}005"]
    rows = "".join(f"{own},{year},100\n" for own in ids for year in (2018, 2019))
    people = saved(f"county,year,pop\n{rows}", "pop.csv")
    options = {"count_rows": True, "where": ["state=A", "year=2019"]}
    with pytest.warns(InputWarning, match="filters the cases") as caught:
        read_regions(cases, join=str(people), **options)
    advice = re.search('join="(.*)"', str(caught[0].message))[1]
    assert read_regions(cases, join=advice, **options).ids == ids[1:]


@pytest.mark.parametrize("repeated_pop", [None, "add"])
def test_a_year_that_a_joined_population_lacks(saved, repeated_pop):
    cases = saved("county,year,cases\nA,2018,1\nA,2019,2\nB,2018,3\nB,2019,4\n")
    people = saved("county,year,pop\nA,2018,100\nA,2019,110\nB,2018,200\n", "pop.csv")
    with pytest.warns(InputWarning, match="pop.csv has no row for some values of 'year' in .*'B'"):
        read_regions(cases, sum=True, join=str(people), repeated_pop=repeated_pop)


def test_a_name_under_another_code_meets_no_condition(saved):
    file = saved(
        "county,age,cases,pop\n05143 Washington County,1 years,1,10\nAdams County,2 years,2,20\n"
    )
    for where in ("age=85 years", "age=1 month", "county=19183 Washington County"):
        with pytest.raises(FileError, match="no row meets"):
            read_regions(file, id="county", where=where)
    for name, cases in (("Washington County", 1), ("19003 Adams County", 2)):
        assert read_regions(file, id="county", where=f"county={name}").cases.tolist() == [cases]


def monthly(saved, header, times):
    cases = saved("id,date,cases\nA,2019-01-15,1\nB,2019-02-15,2\nA,2020-02-15,2\nB,2020-02-29,1\n")
    rows = "".join(
        f"{own},{times.format(y=year, m=month)},{people}\n"
        for own, people in (("A", 100), ("B", 300))
        for year in (2019, 2020)
        for month in ((1, 2, 3) if "{m" in times else (1,))
    )
    return cases, str(saved(f"id,{header},pop\n{rows}", "pop.csv"))


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("year,month", "{y},{m}"),
        ("month,year", "{m},{y}"),
        ("year,week", "{y},{m}"),
        ("year,date", "{y},{y}-0{m}-15"),
        ("Year,Year Code", "{y},{y}"),
    ],
)
def test_a_population_dated_by_several_columns(saved, header, times):
    cases, people = monthly(saved, header, times)
    found = read_regions_over_time(cases, time="date", period="month", join=people)
    assert found.pop == pytest.approx([100, 300])


def test_columns_of_times_that_make_no_date(saved):
    cases, people = monthly(saved, "year,period", "{y},{m}")
    with pytest.raises(FileError, match="#time="):
        read_regions_over_time(cases, time="date", period="month", join=people)
    found = read_regions_over_time(
        cases, time="date", period="month", join=f"{people}#time=year,period"
    )
    assert found.pop == pytest.approx([100, 300])
