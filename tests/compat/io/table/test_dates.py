from datetime import date, datetime

import numpy as np
import pytest

from compat.io.table.dates import DateError, iso, read_dates
from compat.io.table.periods import Length
from compat.io.table.spacing import cut_study, own_periods


def spans(cells, *arguments, **keywords):
    dates = read_dates(cells, *arguments, **keywords)
    return [
        f"{iso(a)} {iso(b)}" if a != b else iso(a)
        for a, b in zip(*map(np.ndarray.tolist, (dates.first, dates.last)), strict=True)
    ]


@pytest.mark.parametrize(
    "cell",
    [
        *("2001-11-24", "2001/11/24", "2001.11.24", "20011124", 20011124, 20011124.0, "24112001"),
        *("24/11/2001", "11/24/2001", "24.11.2001", "24. 11. 2001", "24-11-2001", "'2001-11-24"),
        *("24 Nov 2001", "November 24, 2001", "Nov. 24th 2001", "Saturday, 24 November 2001"),
        *("24NOV2001", "24NOV2001:10:30:00", "2001-Nov-24", "24 de noviembre de 2001"),
        *("2001-11-24T23:59:59+05:30", "2001-11-24 00:00:00", "11/24/2001 3:15 PM", "2001-W47-6"),
        *("24/11/2001 08:05", "Sat Nov 24 10:00:00 UTC 2001", "2001年11月24日", "Nov 24, 01"),
        *(date(2001, 11, 24), datetime(2001, 11, 24, 9), 37219, 37219.75, "２００１/11/24"),  # noqa: RUF001
    ],
)
def test_a_day_is_read_however_it_is_typed(cell):
    assert spans([cell]) == ["2001-11-24"]


@pytest.mark.parametrize(
    ("cells", "span"),
    [
        (["2024-02", "2/2024", "Feb 2024", "février 2024", "2024M02", 202402], "02-01 2024-02-29"),
        (["2024-W05", "2024W5", "week 5, 2024", "KW 05/2024"], "01-29 2024-02-04"),
        (["2024Q2", "Q2 2024"], "04-01 2024-06-30"),
        ([2024, "2024", 2024.0], "01-01 2024-12-31"),
    ],
)
def test_a_longer_time_covers_its_days(cells, span):
    assert [spans([cell]) for cell in cells] == [[f"2024-{span}"]] * len(cells)


def test_what_the_column_counts_settles_short_forms():
    assert spans([202405], unit="week") == ["2024-01-29 2024-02-04"]
    assert spans(["Nov-01"], unit="month") == ["2001-11-01 2001-11-30"]
    assert spans(["98", "02"], unit="year") == ["1998-01-01 1998-12-31", "2002-01-01 2002-12-31"]
    assert spans([20], near=read_dates([1925]))[0].startswith("1920")
    assert read_dates([11, 12, 0, -3]).are_numbers


def test_one_cell_settles_the_order_for_all():
    assert spans(["01/02/2024", "13/02/2024"])[0] == "2024-02-01"
    assert spans(["01/02/2024", "02/13/2024"])[0] == "2024-01-02"
    assert spans(["1022024", "13022024"])[0] == "2024-02-01"
    assert spans(["02/02/2024"]) == ["2024-02-02"]


@pytest.mark.parametrize(
    ("cell", "ways"),
    [
        ("01/02/2024", {"dmy": "2024-02-01", "mdy": "2024-01-02"}),
        ("01.02.2024", {"dmy": "2024-02-01", "mdy": "2024-01-02"}),
        ("24/11/01", {"dmy": "2001-11-24", "ymd": "2024-11-01"}),
        ("24-Nov-01", {"dmy": "2001-11-24", "ymd": "2024-11-01"}),
    ],
)
def test_doubt_is_an_error_whose_ways_out_work(cell, ways):
    with pytest.raises(DateError, match="ambiguous") as caught:
        read_dates(["2001-01-01", cell])
    assert caught.value.cells == [1]
    assert str(caught.value).count("date_order") == len(ways)
    for order, day in ways.items():
        assert f'date_order="{order}"' in str(caught.value)
        assert spans([cell], order) == [day]


@pytest.mark.parametrize(
    "cell",
    [
        "2023-02-29",
        "31/04/2024",
        "2024-13",
        "2023-W53",
        "soon",
        "Nov-01",
        "24 Nov",
        "0201-11-24",
        "2019-2020",
        "1/2/3/2024",
        "12:30",
    ],
)
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(DateError, match="is not a date") as caught:
        read_dates(["2001-01-01", cell])
    assert caught.value.cells == [1]


def test_mixed_orders_are_refused():
    with pytest.raises(DateError, match="different places") as caught:
        read_dates(["13/01/2024", "14/01/2024", "01/15/2024"])
    assert caught.value.cells == [2, 0]


def periods(cells, unit=None, start=None, end=None):
    dates = read_dates(cells)
    own = own_periods(dates)
    first, last = (day and date.fromisoformat(day).toordinal() for day in (start, end))
    span = first or dates.first.min(), last or dates.last.max()
    found = cut_study(own, span, Length(unit) if unit else own.length, has_start=bool(start))
    return dict(zip(found.labels(), np.diff(found.edges).tolist(), strict=True))


def test_periods_follow_the_calendar_within_the_study():
    days = ["2024-01-03", "2024-01-16"]
    assert periods(days, "week") == {"2024-01-03": 5, "2024-01-08": 7, "2024-01-15": 2}
    assert periods(days, "week", "2024-01-03") == {"2024-01-03": 7, "2024-01-10": 7}
    assert periods(days, "month", "2023-12-01", "2024-02-29") == {
        "2023-12": 31,
        "2024-01": 31,
        "2024-02": 29,
    }
    assert periods([1899, 1901]) == {"1899": 365, "1900": 365, "1901": 365}


def test_a_table_that_names_periods_by_one_day_has_whole_periods():
    assert periods(["2024-01-31", "2024-02-29"]) == {"2024-01": 31, "2024-02": 29}
    assert periods(["2023-07-01", "2024-07-01"]) == {"2023": 365, "2024": 366}
    weeks = ["2024-01-06", "2024-01-13", "2024-01-20"]
    assert periods(weeks, end=weeks[2]) == {"2024-01-06": 7, "2024-01-13": 7, "2024-01-20": 7}
