"""Each check names its rows, its advice gives the right study, and sound tables pass in silence."""

import warnings

import numpy as np
import pandas as pd
import pytest

from compat import InputWarning, read_regions, read_regions_over_time
from tests.compat.io.checks.sound import write_long

DAYS = pd.date_range("2024-01-01", periods=42)


@pytest.fixture
def counts():
    return np.random.default_rng(1).poisson(12, (6, len(DAYS)))


def warned(read, file, match, **options):
    """Return the study, and its one warning that matches."""
    with pytest.warns(InputWarning) as heard:
        study = read(file, **options)
    (found,) = (own.message for own in heard if match in str(own.message))
    return study, found


def follow(read, file, advice, **options):
    with warnings.catch_warnings(action="error"):
        return read(file, **options | advice)


def write_cases(file, counts, dates):
    region, period = np.repeat(np.indices(counts.shape).reshape(2, -1), counts.ravel(), axis=1)
    pd.DataFrame({"id": region, "date": dates[period]}).to_csv(file, index=False)
    return file


def empty_last_periods(study):
    return [own.details["periods"] for own in study.history if "empty_last_periods" in own.details]


@pytest.mark.parametrize("empty", [1, 10])
def test_a_stopped_feed_is_named_and_recorded(empty, counts, tmp_path):
    file = write_cases(tmp_path / "feed.csv", counts[:, :-empty], DAYS)
    options = {"time": "date", "count_rows": True, "end": "2024-02-11"}
    study, warning = warned(read_regions_over_time, file, "in the last", **options)
    assert empty_last_periods(study) == [list(DAYS[-empty:].astype(str))]
    shorter = follow(read_regions_over_time, file, warning.options[0], **options)
    assert np.array_equal(shorter.cases_by_period.toarray(), counts[:, :-empty])


def test_a_feed_that_stopped_before_the_study_is_known_by_its_earlier_rows(counts, tmp_path):
    file = write_cases(tmp_path / "feed.csv", counts, DAYS)
    options = {"time": "date", "count_rows": True, "end": "2024-04-30", "last": 14}
    study, warning = warned(read_regions_over_time, file, "last 14 days", **options)
    assert empty_last_periods(study) == [study.periods]
    assert warning.options == []


@pytest.mark.parametrize(("end", "is_stopped"), [("2024-02-11", False), ("2024-02-12", True)])
def test_a_feed_that_rests_at_weekends_has_stopped_on_monday(end, is_stopped, counts, tmp_path):
    file = write_cases(tmp_path / "feed.csv", counts * (DAYS.day_of_week < 5), DAYS)
    with warnings.catch_warnings(record=True, action="always") as heard:
        study = read_regions_over_time(file, time="date", count_rows=True, end=end)
    assert len(heard) == len(empty_last_periods(study)) == is_stopped


def test_the_first_weekend_of_a_short_study_may_be_empty(counts, tmp_path):
    file = write_cases(tmp_path / "feed.csv", counts[:, :5], DAYS)
    study = follow(
        read_regions_over_time, file, {"end": "2024-01-07"}, time="date", count_rows=True
    )
    assert len(study.periods) == 7


@pytest.mark.parametrize("bounds", [{"start": "2023-12-01"}, {"last": 60}])
def test_a_study_that_starts_before_its_file_is_told_so(bounds, counts, tmp_path):
    file = write_cases(tmp_path / "feed.csv", counts, DAYS)
    options = {"time": "date", "count_rows": True, **bounds}
    study, warning = warned(read_regions_over_time, file, "in the first", **options)
    assert not empty_last_periods(study)
    assert len(follow(read_regions_over_time, file, warning.options[0], **options).periods) == 42


@pytest.mark.parametrize("strays", [["1900-01-01"], ["2023-01-09"], ["1970-01-01", "2042-01-05"]])
@pytest.mark.parametrize("period", ["day", "14days"])
def test_stray_dates_are_named(strays, period, counts, tmp_path):
    file = write_cases(tmp_path / "cases.csv", counts, DAYS)
    file.write_text(file.read_text() + "".join(f"0,{day}\n" for day in strays))
    options = {"time": "date", "count_rows": True, "period": period}
    with pytest.warns(InputWarning) as heard:
        read_regions_over_time(file, **options)
    found = [own.message for own in heard if "lie empty" in str(own.message)]
    assert [own.rows for own in found] == [(counts.sum() + 2 + i,) for i in range(len(strays))]
    for warning in found:
        options |= warning.options[0]
    with warnings.catch_warnings(record=True, action="always") as heard:
        study = read_regions_over_time(file, **options)
    assert all("is partial" in str(own.message) for own in heard)
    assert study.cases.sum() == counts.sum()
    assert len(study.periods) <= (42 if period == "day" else 4)


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        (
            pd.date_range("2024-01-01", periods=12, freq="SMS"),
            "month",
        ),
        (
            pd.DatetimeIndex([f"{y}-0{q}-01" for y in range(2019, 2022) for q in range(1, 5)]),
            "year",
        ),
    ],
)
def test_regular_gaps_lead_to_a_longer_period(dates, period, counts, tmp_path):
    file = write_long(tmp_path / "table.csv", counts[:, :12], dates)
    _, warning = warned(read_regions_over_time, file, "at regular gaps", time="date")
    assert warning.options == [{"period": period}]
    with warnings.catch_warnings(record=True, action="always") as heard:
        study = read_regions_over_time(file, time="date", period=period)
    assert all("is partial" in str(own.message) for own in heard)
    assert study.cases_by_period.sum(axis=0).all()


def test_gaps_that_the_calendar_explains_are_told_once(counts, tmp_path):
    file = write_long(tmp_path / "table.csv", counts, pd.date_range("2024", periods=42, freq="7D"))
    with pytest.warns(InputWarning, match="weeks apart") as heard:
        read_regions_over_time(file, time="date", period="day")
    assert len(heard) == 1


@pytest.mark.parametrize(("rate", "periods"), [(0.3, 42), (6, 3), (8, 5), (2000, 10)])
@pytest.mark.parametrize("zeros", [True, False])
def test_running_totals_are_recognised(rate, periods, zeros, tmp_path):
    new = np.random.default_rng(2).poisson(rate, (9, periods))
    file = write_long(tmp_path / "totals.csv", new.cumsum(axis=1), DAYS[:periods], zeros)
    _, warning = warned(read_regions_over_time, file, "running totals", time="date")
    with warnings.catch_warnings(action="ignore"):
        study = read_regions_over_time(file, time="date", **warning.options[0])
    assert np.array_equal(study.cases_by_period.sum(axis=0), new.sum(axis=0))


@pytest.mark.parametrize("absent", [slice(0, 20), slice(30, None)])
@pytest.mark.parametrize("rate", [1, 12])
def test_a_region_with_rows_for_part_of_the_study_is_named(absent, rate, tmp_path):
    counts = np.random.default_rng(3).poisson(rate, (6, 42)).astype(float)
    counts[2, absent] = np.nan
    file = write_long(tmp_path / "sites.csv", counts, DAYS, population=1000)
    _, warning = warned(read_regions_over_time, file, "no row for the region 'r2'", time="date")
    fewer, shorter = (
        follow(read_regions_over_time, file, advice, time="date").cases_by_period.toarray()
        for advice in warning.options
    )
    assert np.array_equal(fewer, np.delete(counts, 2, axis=0))
    assert np.array_equal(shorter.sum(axis=0), counts[:, np.isfinite(counts[2])].sum(axis=0))


@pytest.mark.parametrize("absent", [np.s_[:1, 10:25], np.s_[:4, 25:], np.s_[:2, :15]])
def test_regions_with_few_cases_a_day_and_no_stated_zeros_can_be_absent(absent, tmp_path):
    counts = np.random.default_rng(3).poisson(6, (6, 42)) + 1.0
    counts[absent] = np.nan
    file = write_long(tmp_path / "sites.csv", counts, DAYS)
    _, warning = warned(read_regions_over_time, file, "no row for the region", time="date")
    study = follow(read_regions_over_time, file, warning.options[0], time="date")
    assert np.array_equal(study.cases_by_period.toarray(), counts[absent[0].stop :])


@pytest.mark.parametrize("axes", [("longitude", "latitude"), ("x", "y")])
@pytest.mark.parametrize("joined", [False, True])
def test_cases_at_the_origin_are_named(axes, joined, tmp_path):
    points = np.random.default_rng(4).uniform(40, 41, (12, 2))
    points[[3, 8]] = 0
    frame = pd.DataFrame(points, columns=axes).assign(id=list("abcdefghijkl"), cases=2, pop=90)
    file, options = tmp_path / "cases.csv", {}
    frame.drop(columns=list(axes) * joined).to_csv(file, index=False)
    if joined:
        options = {"join": tmp_path / "points.csv"}
        frame[["id", *axes]].to_csv(options["join"], index=False)
    _, warning = warned(read_regions, file, "4 cases lie at 0,0", **options)
    assert (warning.file, warning.rows) == ("points.csv" if joined else "cases.csv", (5, 10))
    assert follow(read_regions, file, warning.options[0], **options).ids == list("abcefghjkl")


def test_the_corner_of_a_grid_is_a_place_like_any_other(saved):
    rows = "".join(f"{x},{y},3,100\n" for x in range(3) for y in range(3))
    for header in ("x,y", "longitude,latitude"):
        assert len(follow(read_regions, saved(f"{header},cases,pop\n{rows}"), {})) == 9


@pytest.mark.filterwarnings("ignore:.*Check its spelling")
@pytest.mark.parametrize("code", [999, 150])
def test_an_impossible_age_is_named(code, saved):
    cases = saved(f"id,age\na,3\na,{code}\nb,70\nb,105\n", "cases.csv")
    people = saved("id,age,pop\na,0-64,80\na,65+,20\nb,0-64,70\nb,65+,30\n", "people.csv")
    options = {"count_rows": True, "join": people, "strata": "age"}
    _, warning = warned(read_regions, cases, f"nobody has the age {code}", **options)
    assert warning.rows == (3,)
    assert read_regions(cases, **options, **warning.options[0]).cases.tolist() == [1, 2]
    assert follow(read_regions, cases, {}, count_rows=True).cases.tolist() == [2, 2]


@pytest.mark.parametrize("label", ["NA", "Unknown"])
def test_an_id_that_means_no_place_is_named(label, saved):
    file = saved("id\n" + "north\n" * 9 + "south\n" * 7 + f"{label}\n" * 4)
    _, warning = warned(read_regions, file, "has 20% of the cases", count_rows=True)
    assert warning.rows == (18, 19, 20, 21)
    assert follow(read_regions, file, warning.options[0], count_rows=True).cases.tolist() == [9, 7]


def test_na_among_country_codes_is_namibia(saved):
    file = saved("id,cases,pop\nNA,50,900\nZA,70,2000\nBW,11,700\n")
    assert follow(read_regions, file, {}).ids == ["NA", "ZA", "BW"]


@pytest.mark.parametrize("row", ["c,{},", ",{},500", "z,{},500"])
def test_dropped_rows_with_many_cases_are_weighed(row, saved):
    points = saved("id,x,y\na,1,1\nb,2,1\nc,3,1\nd,4,1\n", "points.csv")
    for lost, expected in ((2, []), (40, [(5,)])):
        file = saved("id,cases,pop\na,30,900\nb,19,800\nd,11,300\n" + row.format(lost))
        with pytest.warns(InputWarning) as heard:
            read_regions(file, join=points, drop_incomplete=True, id="id")
        assert [w.message.rows for w in heard if "hold 40%" in str(w.message)] == expected
        assert sum(" hold " in str(w.message) for w in heard) == len(expected)
