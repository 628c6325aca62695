"""The expected counts are those that SaTScan 10.3.2 gives for these files."""

import warnings

import pytest

from compat import FileError, InputWarning, read_regions, read_regions_over_time

PLACES = "A 0 0|B 10 0|C 0 30|D 45 45"


def cases(first, last):
    return f"A 10 {first}|B 20 {last}|C 30 {first}|D 40 {last}"


def people(first, last):
    counts = zip("ABCD", (1000, 1000, 2000, 800), (3000, 1000, 500, 900), strict=True)
    return "|".join(f"{id} {first} {early}|{id} {last} {late}" for id, early, late in counts)


@pytest.fixture
def write(tmp_path):
    def write(cas, pop, geo=PLACES):
        for ending, text in (("cas", cas), ("pop", pop), ("geo", geo)):
            (tmp_path / f"in.{ending}").write_text(text.replace("|", "\n") + "\n")
        return tmp_path / "in.cas"

    return write


YEARS = cases(2000, 2009), people(2000, 2010)
SETTLED = {
    "month first": (cases("01/02/2000", "01/12/2000"), people(1995, 2001), PLACES, 47.73),
    "dated census": (YEARS[0], people("04/01/2000", "04/01/2010"), PLACES, 38.36),
    "census by month": (cases("2000/1", "2000/3"), people("2000/1", "2000/3"), PLACES, 39.78),
    "by day": (cases("2000/1/1", "2000/1/9"), people("2000/1/2", "2000/1/6"), PLACES, 43.01),
    "large generic time": (cases(100001, 100020), people(100001, 100020), PLACES, 40.08),
    "decimals": (YEARS[0], "A 2000 1.234|B 2000 2.500|C 2000 3|D 2000 4.125", PLACES, 11.36),
    "a place without people": (*YEARS, PLACES + "|E 5 5", 37.53),
    "1 and 01": (*(t.replace("A", "1").replace("B", "01") for t in (*YEARS, PLACES)), 37.53),
}


@pytest.mark.parametrize("read", [read_regions, read_regions_over_time])
@pytest.mark.parametrize("name", SETTLED)
def test_files_mean_what_they_mean_to_satscan(write, read, name):
    *files, expected = SETTLED[name]
    with warnings.catch_warnings(action="error"):
        regions = read(write(*files), longlat=False)
    first = regions.ids.index(files[2].split()[0])
    assert regions.expected[first] == pytest.approx(expected, abs=0.005)


def test_a_row_that_a_census_lacks_is_no_people(write):
    with pytest.warns(InputWarning, match="1 row that a census lacks, for the region 'B'"):
        regions = read_regions(write(YEARS[0], YEARS[1].replace("|B 2010 1000", "")), longlat=False)
    assert regions.expected[1] == pytest.approx(11.87, abs=0.005)


def test_times_that_could_be_years_or_numbers_are_said_to_be_numbers(write):
    with pytest.warns(InputWarning, match="numbers of periods"):
        regions = read_regions(write(cases(1800, 1809), people(1, 2000)), longlat=False)
    assert regions.expected[0] == pytest.approx(52.51, abs=0.005)


def test_cases_with_the_populations_covariate_and_no_time_are_adjusted(write):
    counts = zip("AABBCCDD", (1000, 100, 200, 900, 700, 700, 50, 2000), "12" * 4, strict=True)
    file = write(cases(1, 2), "|".join(f"{id} 2000 {n} {age}" for id, n, age in counts))
    assert read_regions(file, longlat=False).expected[0] == pytest.approx(22.13, abs=0.005)


def test_dates_that_must_or_are_said_to_put_the_day_first_still_do(write):
    plain = read_regions_over_time(
        write(cases("01/02/2000", "13/02/2000"), YEARS[1]), longlat=False
    )
    file = write(cases("01/02/2000", "03/02/2000"), YEARS[1])
    told = read_regions_over_time(file, longlat=False, date_order="dmy")
    assert plain.periods[0] == told.periods[0] == "2000-02-01"


def test_a_place_with_cases_and_no_people_is_refused(write):
    with pytest.raises(FileError, match="'E'"):
        read_regions(write(YEARS[0] + "|E 1 2000", YEARS[1], PLACES + "|E 5 5"), longlat=False)
