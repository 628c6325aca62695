"""Times are read as the file means them, and each piece of advice leads to the right answer."""

from contextlib import nullcontext
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week

from compat import FileError, InputWarning, read_regions_over_time

pytestmark = pytest.mark.filterwarnings("error::compat.core.messages.InputWarning")


@pytest.fixture
def read(saved):
    """Read a table in which two regions have 1, 2, 3, ... cases at the given times."""

    def read(times, heading="time", pop=lambda region, i: 100, **options):
        rows = [f"{r},{time},{i + 1},{pop(r, i)}\n" for r in "ab" for i, time in enumerate(times)]
        file = saved(f"id,{heading},cases,pop\n" + "".join(rows))
        return read_regions_over_time(file, time=heading, **options)

    return read


def days(first, step, count):
    return [date.fromisoformat(first) + timedelta(step * i) for i in range(count)]


def span(study):
    return [study.calendar.spelled(day) for day in (study.calendar.first, study.calendar.last)]


QUARTERS = ["2019-Q4", "2020-Q1", "2020-Q2", "2020-Q3", "2020-Q4"]
HALVES = ["2019-07", "2020-01", "2020-07"]
FINANCIAL = ["2004/05", "2005/06", "2006/07"]


@pytest.mark.parametrize(
    ("heading", "times", "periods", "first", "last"),
    [
        ("time", QUARTERS, QUARTERS, "2019-10-01", "2020-12-31"),
        ("time", ["4T2019", "1T2020"], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("time", ["Oct-Dec 2019", "Jan-Mar 2020"], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("time", ["2019/20 Q3", "2019/20 Q4"], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("quarter", [20194, 20201], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("quarter", ["2019-10", "2020-01", "2020-04"], QUARTERS[:3], "2019-10-01", "2020-06-30"),
        ("time", ["2019-12", "2020-03", "2020-06"], QUARTERS[:3], "2019-10-01", "2020-06-30"),
        ("time", ["12/31/19", "3/31/20", "6/30/20"], QUARTERS[:3], "2019-10-01", "2020-06-30"),
        ("time", ["11/15/19", "2/15/20", "5/15/20"], QUARTERS[:3], "2019-10-01", "2020-06-30"),
        (
            "time",
            ["2024-01-31", "2024-02-29", "2024-03-29", "2024-04-30"],
            None,
            "2024-01-01",
            "2024-04-30",
        ),
        ("time", days("2024-01-25", 28, 4), None, "2024-01-25", "2024-05-15"),
        ("time", ["2019-10-01", "2020-01-01"], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("Month,Year", ["12,13", "1,14"], ["2013-12", "2014-01"], "2013-12-01", "2014-01-31"),
        ("month,day,year", ["1,2,2024", "1,3,2024"], None, "2024-01-02", "2024-01-03"),
        ("year,quarter", ["2019,4", "2020,1"], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("year,quarter", ["2019.0,4.0", "2020.0,1.0"], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("qtr,year", ["Q4,2019", "Q1,2020"], QUARTERS[:2], "2019-10-01", "2020-03-31"),
        ("ano,t", [q.replace("-Q", ",") for q in QUARTERS], QUARTERS, "2019-10-01", "2020-12-31"),
        ("year,semester", ["2019,2", "2020,1", "2020,2"], HALVES, "2019-07-01", "2020-12-31"),
        ("time", ["2019-H2", "2020 S1", "H2 2020"], HALVES, "2019-07-01", "2020-12-31"),
        ("time", ["2004-05", "2005-06", "2006-07"], FINANCIAL, "2004-04-01", "2007-03-31"),
        ("time", ["2004/2005", "2005/2006"], FINANCIAL[:2], "2004-04-01", "2006-03-31"),
        ("time", ["2004-05", "2004-06"], ["2004-05", "2004-06"], "2004-05-01", "2004-06-30"),
        ("time", [2000, 2005, 2010], ["2000", "2005", "2010"], "2000-01-01", "2014-12-31"),
        ("time", ["2001-2003", "2004-2006"], ["2001", "2004"], "2001-01-01", "2006-12-31"),
        ("time", ["2000-04", "2005-09"], ["2000", "2005"], "2000-01-01", "2009-12-31"),
        ("time", days("2023-01-04", 14, 3), None, "2023-01-04", "2023-02-14"),
        ("time", days("2023-01-04", 10, 3), None, "2023-01-04", "2023-02-02"),
        ("time", [0, 7, 14], ["0", "7", "14"], "0", "20"),
        ("week_ending", days("2024-02-10", 7, 3), None, "2024-02-04", "2024-02-24"),
        ("WeekEndDate", days("2024-02-10", 7, 2), None, "2024-02-04", "2024-02-17"),
        ("period end", days("2024-02-14", 14, 3), None, "2024-02-01", "2024-03-13"),
        ("MMWR Year,MMWR Week", ["2015,52", "2016,1"], None, "2015-12-27", "2016-01-09"),
        ("mmwr_week", [202553, 202601], None, "2025-12-28", "2026-01-10"),
        ("time", [202312, 202313, 202314], None, "2023-03-20", "2023-04-09"),
    ],
)
def test_each_time_is_one_period(heading, times, periods, first, last, read):
    study = read(times, heading)
    assert study.cases_by_period.toarray().tolist() == [list(range(1, len(times) + 1))] * 2
    assert span(study) == [first, last]
    assert periods is None or study.periods == periods


def test_a_period_that_the_file_lacks_keeps_the_spacing(read):
    assert read([2000, 2005, 2015]).periods == ["2000", "2005", "2010", "2015"]
    assert read(["2019-10-01", "2020-04-01", "2020-07-01", "2020-10-01"]).periods == QUARTERS


def test_statas_years_have_52_weeks(read):
    weeks = [date(year, 1, 1) + timedelta(7 * i) for year in (2020, 2021) for i in range(52)]
    study = read(weeks)
    assert study.cases_by_period.toarray()[0].tolist() == list(range(1, 105))
    assert np.diff(study.calendar.edges)[[50, 51, 52, 103]].tolist() == [7, 9, 7, 8]


def test_the_start_says_when_a_financial_year_begins(read):
    study = read(["2004-05", "2005-06"], start="2004-07-01")
    assert (span(study), study.periods) == (["2004-07-01", "2006-06-30"], FINANCIAL[:2])
    later = read(["2004-05", "2005-06", "2006-07"], start="2005-06", drop_outside=True)
    assert later.periods == FINANCIAL[1:]


@pytest.mark.parametrize(
    ("period", "frequency"),
    [("14days", "14D"), ("2 weeks", "14D"), ("quarter", "QS"), ("2months", "2MS"), ("year", "YS")],
)
def test_days_are_counted_as_pandas_counts_them(period, frequency, read):
    dates = days("2018-01-01", 1, 730)
    counts = pd.Series(np.arange(1, 731), pd.DatetimeIndex(dates)).resample(frequency).sum()
    end = {"14D": "2020-01-12"}.get(frequency)
    study = read(dates, period=period, end=end)
    assert study.cases_by_period.toarray()[0].tolist() == counts.tolist()


@pytest.mark.parametrize("end", ["2024-03-15", "2024-03-30", "2024-02-29", "2023-05-29"])
def test_months_are_counted_back_as_pandas_offsets_are(end, read):
    study = read(days("2023-01-01", 1, 460), period="month", last=4, end=end)
    after = pd.Timestamp(end) + pd.Timedelta(days=1)
    edges = [(after - pd.DateOffset(months=i)).toordinal() for i in range(4, -1, -1)]
    assert study.calendar.edges.tolist() == edges


def test_a_partial_last_period_offers_to_count_back(read):
    dates = days("2024-01-01", 1, 17)
    with pytest.warns(InputWarning, match="partial") as heard:
        read(dates, period="week")
    longer, shorter, back = heard[0].message.options
    assert np.diff(read(dates, period="week", **back).calendar.edges).tolist() == [3, 7, 7]
    assert [len(read(dates, period="week", **own).periods) for own in (longer, shorter)] == [3, 2]


def test_the_last_periods_may_end_yesterday(read):
    today = date.today()
    study = read([today - timedelta(i) for i in range(30)], period="week", last=2, end="yesterday")
    assert span(study) == [str(today - timedelta(14)), str(today - timedelta(1))]
    assert study.cases_by_period.toarray()[0].tolist() == [sum(range(9, 16)), sum(range(2, 9))]


def test_mmwr_weeks_begin_on_sunday(read):
    study = read(days("2024-01-03", 1, 18), period="week", weeks="mmwr")
    assert study.periods == ["2024-01-03", "2024-01-07", "2024-01-14"]
    saturdays = read(days("2024-01-06", 7, 2), weeks="mmwr")
    assert saturdays.periods == [str(Week(2024, week).startdate()) for week in (1, 2)]
    with pytest.warns(InputWarning, match="weeks has no effect"):
        read([2020, 2021], weeks="mmwr")


@pytest.mark.parametrize(
    ("heading", "times", "first"),
    [
        ("year,week", ["2015,52", "2016,1"], "2015-12-27"),
        ("year,week", ["2025,53", "2026,1"], "2025-12-28"),
        ("epiweek", [202301, 202302], "2023-01-01"),
    ],
)
def test_rows_that_suggest_mmwr_weeks_warn(heading, times, first, read):
    with pytest.warns(InputWarning, match="MMWR") as heard:
        read(times, heading)
    study = read(times, heading, **heard[0].message.options[0])
    assert (study.periods[0], len(study.periods)) == (first, 2)


def test_six_digits_that_could_be_weeks_or_months_warn(read):
    times = range(202301, 202305)
    with pytest.warns(InputWarning, match="a year and a week") as heard:
        read(times)
    studies = [read(times, **advice) for advice in heard[0].message.options]
    assert [study.periods[1] for study in studies] == ["2023-01-09", "2023-02"]


@pytest.mark.parametrize(
    ("times", "period"),
    [(days("2023-01-02", 14, 8), "day"), ([2000, 2005, 2010], "year"), (QUARTERS, "month")],
)
def test_too_short_a_period_names_the_right_one(times, period, read):
    with pytest.raises((FileError, InputWarning)) as caught:
        read(times, period=period)
    assert len(read(times, **caught.value.options[0]).periods) == len(times)


def test_overlapping_ranges_of_years_are_refused(read):
    times = [f"{year}-{year + 2}" for year in range(2001, 2005)]
    with pytest.raises(FileError, match="count twice") as caught:
        read(times)
    assert read(times, **caught.value.options[0]).periods == ["2001", "2004"]


def test_scattered_cases_show_no_spacing(saved):
    rng = np.random.default_rng(1)
    for _ in range(60):
        dates = [date(2024, 1, 1) + timedelta(int(day)) for day in rng.choice(60, 5, replace=False)]
        file = saved("id,date\n" + "".join(f"a,{day}\n" for day in dates))
        study = read_regions_over_time(
            file, time="date", count_rows=True, start="2024-01-01", end="2024-02-29"
        )
        assert len(study.periods) == 60


@pytest.mark.parametrize("times", [days("2024-01-01", 7, 4), ["2024-01", "2024-02", "2024-03"]])
def test_a_number_of_tests_belongs_to_its_period(times, read):
    tests = [300, 1200, 320, 280][: len(times)]
    study = read(times, pop=lambda region, i: tests[i])
    assert study.pop_by_period.tolist() == [tests] * 2
    assert study.ex_by_period is None  # Expected counts follow the tests, not the days.


def test_daily_tests_add_up_to_those_of_a_week(read):
    study = read(days("2024-01-01", 1, 14), period="week", pop=lambda region, i: 10 + i)
    assert study.pop_by_period[0].tolist() == [sum(range(10, 17)), sum(range(17, 24))]


def test_a_population_for_each_month_is_weighted_by_its_days(read):
    study = read(["2023-01", "2023-02"], pop=lambda region, i: 1000 + i)
    assert study.pop_by_period[0].tolist() == [1000, 1001]
    assert study.ex_by_period[0, 0] / study.ex_by_period[0, 1] == pytest.approx(31_000 / 28_028)


@pytest.mark.parametrize(("cases", "visits"), [(20, 0), (1, 110)])
def test_an_absent_row_has_no_denominator_unless_it_may_be_an_omitted_zero(cases, visits, saved):
    rows = [f"{r},{2020 + i},{cases},{100 + 10 * i}\n" for r in "ab" for i in range(3)]
    file = saved("id,year,cases,visits\n" + "".join(rows[:4] + rows[5:]))
    with nullcontext() if visits else pytest.warns(InputWarning, match="no row for the region .b"):
        study = read_regions_over_time(file, time="year", pop="visits")
    assert study.pop_by_period.tolist() == [[100, 110, 120], [100, visits, 120]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": "0days"}, "a number of them"),
        ({"last": 2, "start": 2020}, "either last or start"),
        ({"cumulative": True, "count_rows": True}, "line list has no counts"),
    ],
)
def test_impossible_options_are_refused(options, message, read):
    with pytest.raises(FileError, match=message):
        read([2020, 2021], **options)
