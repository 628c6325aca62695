import re
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from compat.core.files import FileError
from compat.core.messages import InputWarning
from compat.io.aggregate.persontime import person_days
from compat.io.spacetime import read_regions_over_time

pytestmark = pytest.mark.filterwarnings("error::compat.core.messages.InputWarning")

PLACES = "id,pop,x,y\na,100,0,0\nb,300,1,0\nc,600,0,1\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Read a line list of (id, date) pairs, or else a file's text, with a file of places."""
    monkeypatch.chdir(tmp_path)

    def read(rows, places=PLACES, **options):
        if not isinstance(rows, str):
            rows = "id,onset\n" + "".join(f"{region},{day}\n" for region, day in rows)
            options = {"time": "onset", "count_rows": True} | options
        Path("cases.csv").write_text(rows)
        Path("places.csv").write_text(places or "")
        return read_regions_over_time("cases.csv", join="places.csv" if places else None, **options)

    return read


def by_id(study, table):
    table = table.toarray() if hasattr(table, "toarray") else table
    return dict(zip(study.ids, table.tolist(), strict=True))


def test_a_period_or_region_without_a_row_has_no_cases(read):
    study = read([("b", "2024-02-28"), ("a", "2024-03-01"), ("b", "28 Feb 2024")])
    assert study.periods == ["2024-02-28", "2024-02-29", "2024-03-01"]
    assert study.weekdays == ["Wednesday", "Thursday", "Friday"]
    assert by_id(study, study.cases_by_period) == {"a": [0, 0, 1], "b": [2, 0, 0], "c": [0, 0, 0]}
    assert by_id(study, study.pop_by_period) == {"a": 100, "b": 300, "c": 600}
    assert by_id(study, study.cases) == {"a": 1, "b": 2, "c": 0}


def test_person_days_equal_a_sum_day_by_day():
    rng = np.random.default_rng(1)
    group, days = np.divmod(rng.choice(5 * 40, 25, replace=False), 40)
    people, edges = rng.uniform(0, 100, 25), np.array([-5, 3, 4, 20, 55])
    found = person_days(np.tile(group, 2), np.tile(days, 2), np.tile(people / 2, 2), 6, edges)
    for own in range(5):
        order = np.flatnonzero(group == own)[np.argsort(days[group == own])]
        daily = np.interp(np.arange(-5, 55) + 0.5, days[order], people[order])
        assert found[own] == pytest.approx(np.add.reduceat(daily, edges[:-1] + 5))
    assert not found[5].any()


def test_a_bare_year_is_the_first_of_july_and_strata_have_their_own_rates(read):
    people = {("a", "young"): (100, 200), ("a", "old"): (50, 50)}
    people |= {("b", "young"): (10, 10), ("b", "old"): (400, 100)}
    places = "id,age,year,pop\n" + "".join(
        f"{region},{age},{year},{count}\n"
        for (region, age), counts in people.items()
        for year, count in zip((2000, 2002), counts, strict=True)
    )
    rows = "id,age,year,cases\na,young,2000,3\nb,old,2002,8\na,old,2001,1\n"
    study = read(rows, places, time="year", strata="age")
    days = pd.date_range("2000-01-01", "2002-12-31")
    share = np.clip(((days - pd.Timestamp("2000-07-01")).days + 0.5) / 730, 0, 1)
    daily = pd.DataFrame({key: a + (b - a) * share for key, (a, b) in people.items()})
    yearly = daily.groupby(days.year).sum().T
    rates = pd.Series({"young": 3, "old": 9}) / yearly.groupby(level=1).sum().sum(axis=1)
    expected = yearly.mul(rates, axis=0, level=1).groupby(level=0).sum()
    assert study.ex_by_period == pytest.approx(expected.loc[study.ids].to_numpy())
    assert study.pop == pytest.approx(daily.mean().groupby(level=0).sum()[study.ids].to_numpy())
    assert {key: table.sum() for key, table in study.cases_by_stratum.items()} == {
        ("young",): 3,
        ("old",): 9,
    }


def test_constant_strata_give_expected_counts_that_add_up_to_the_cases(read):
    places = "id,sex,pop\na,f,10\na,m,30\nb,f,30\nb,m,10\n"
    rows = "id,sex,day,cases\na,f,2024-01-01,4\nb,m,2024-01-02,8\n"
    study = read(rows, places, time="day", strata="sex")
    assert by_id(study, study.ex) == pytest.approx({"a": 7, "b": 5})


def test_a_long_tables_own_expected_counts_are_used(read):
    rows = "id,month,cases,expected\na,2024-01,1,2\na,2024-02,2,1\nb,2024-01,3,2.5\n"
    with pytest.warns(InputWarning, match="no expected count for 1 of the pairs"):
        read(rows, None, time="month")
    study = read(rows + "b,2024-02,0,0.5\n", None, time="month")
    assert study.ex_by_period.tolist() == [[2, 1], [2.5, 0.5]]


def test_year_and_week_may_be_two_columns(read):
    rows = "id,year,week,cases\na,2020,52,1\nb,2021,1,2\na,2021,1,3\nc,2021,1,0\n"
    study = read(rows, time="year,week")
    assert study.periods == ["2020-12-21", "2020-12-28", "2021-01-04"]
    assert by_id(study, study.cases_by_period)["a"] == [1, 0, 3]
    with pytest.warns(InputWarning, match='as in time="year,week"'):
        read(rows, time="week")


def ways_out(message):
    return dict(re.findall(r'(\w+)="([^"]*)"', message))


def test_a_partial_last_period_warns_and_has_less_person_time(read):
    rows = [("a", "2024-01-01"), ("b", "2024-01-10"), ("c", "2024-01-17")]
    with pytest.warns(InputWarning, match="last week is partial.*3 of its 7 days") as heard:
        study = read(rows, period="week")
    assert by_id(study, study.pop_by_period)["a"] == 100
    assert by_id(study, study.ex_by_period)["a"] == pytest.approx(0.3 * np.array([7, 7, 3]) / 17)
    longer, shorter = re.findall(r'end="([^"]*)"', str(heard[0].message))
    assert len(read(rows, period="week", end=longer).periods) == 3
    assert read(rows, period="week", end=shorter, drop_outside=True).cases.sum() == 2


def test_dates_outside_the_study_are_refused_or_dropped(read):
    rows = [("a", "2023-12-31"), ("b", "2024-01-10"), ("c", "2024-02-17")]
    bounds = {"period": "month", "start": 2024, "end": "Feb 2024"}
    with pytest.raises(FileError, match=r"row 2, column 'onset': '2023-12-31' is outside .*start"):
        read(rows, **bounds)
    study = read(rows, **bounds, drop_outside=True)
    assert (study.periods, study.cases.sum()) == (["2024-01", "2024-02"], 2)
    assert (study.history[-1].action, study.history[-1].details["cases"]) == ("filtered", 1)


@pytest.mark.parametrize(("stray", "way_out"), [("2042", "end"), ("1924", "start")])
def test_a_mistyped_year_is_named(stray, way_out, read):
    rows = [("a", f"{year}-01-0{day}") for day, year in enumerate([2024] * 6 + [stray], start=1)]
    with pytest.warns(InputWarning, match="row 8, column 'onset'.*lie empty") as heard:
        read(rows)
    bound = ways_out(str(heard[0].message))
    assert list(bound) == [way_out]
    assert len(read(rows, **bound, drop_outside=True).periods) == 6


def test_doubtful_and_missing_dates_name_their_rows(read):
    rows = [("a", "01/01/2024"), ("b", "01/02/2024")]
    with pytest.raises(FileError, match="row 3, column 'onset': '01/02/2024' is ambiguous"):
        read(rows)
    assert len(read(rows, date_order="mdy").periods) == 2
    with pytest.raises(FileError, match="row 4, column 'onset': the date is missing"):
        read([*rows, ("c", "NA")], date_order="mdy")
    with pytest.warns(InputWarning, match="left out 1 case without a date"):
        assert read([*rows, ("c", "NA")], date_order="mdy", drop_incomplete=True).cases.sum() == 2


@pytest.mark.parametrize(
    ("days", "options", "message"),
    [
        (["2024-01-01", "2024-01-05"], {"period": "month"}, 'one month, .* give period="day"'),
        (["2024-01-01", "2024-01-01"], {}, "one day"),
        (["2023", "2024"], {"period": "month"}, 'more than one month. Give period="year"'),
        (["2024-01-01", "2024-01-05"], {"start": "2025-01-01"}, "after its end"),
        (["2024-01-01", "2024-01-05"], {"end": "soon"}, "end: 'soon' is not a date"),
        (["1", "5"], {"end": "2024-01-05"}, "end must be a number"),
        (["1800-01-01", "2124-01-05"], {}, "the limit is"),
        (["2024-01-01", "2024-01-05"], {"time": None}, "Name the column of dates"),
    ],
)
def test_a_study_that_cannot_be_scanned_is_refused(days, options, message, read):
    with pytest.raises(FileError, match=message):
        read([("a", day) for day in days], **options)


@pytest.mark.parametrize("period", ["day", "month"])
def test_a_weekly_table_in_other_periods_warns(period, read):
    rows = [("a", date(2024, 1, 1) + timedelta(7 * week)) for week in range(13)]
    with pytest.warns(InputWarning, match='period="week"'):
        read(rows, period=period)


def test_numbered_times_are_periods(read):
    study = read([("a", 3), ("b", 5)], start=2)
    assert study.periods == ["2", "3", "4", "5"]
    assert by_id(study, study.cases_by_period)["b"] == [0, 0, 0, 1]
