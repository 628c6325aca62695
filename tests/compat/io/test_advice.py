"""Each piece of advice, taken from a message's fields and followed, leads to the right answer."""

import warnings
from pathlib import Path

import pytest

from compat import FileError, InputWarning, read_regions, read_regions_over_time

BY_YEAR = "county,year,cases,pop\na,2019,1,10\na,2020,2,11\nb,2019,3,20\nb,2020,4,21\n"
BY_CAUSE = "county,cause,cases,pop\na,x,1,10\na,y,2,10\nb,x,3,20\nb,y,4,20\n"
PEOPLE = "id,pop\na,10\nb,20\nc,30\n"
PARTS = [511, 232, 873, 404, 795, 366, 627, 598]
DATED = {"time": "date", "count_rows": True}

# The main file, the first options, and the cases or the populations that each advice gives.
ADVICE = {
    "suppressed": ("id,cases\nb,7\na,<5\nc,8\n", {}, [[7, 2, 8], [7, 8]]),
    "empty": ("id,cases\na,\nb,7\nc,8\n", {}, [[0, 7, 8], [7, 8]]),
    "dash": ("id,cases\nb,7\na,-\n", {}, [[7, 0]]),
    "dash left out": ("id,cases\nb,7\na,-\n", {"drop_incomplete": True}, [[7, 0]]),
    "text": ("id,cases\nb,7\na,soon\nc,8\n", {}, [[7, 8]]),
    "decimal mark": ("id;cases\na;1.234\nb;7\n", {}, [[1.234, 7], [1234, 7]]),
    "total": ("id,cases\na,1\nb,7\nTotal,8\n", {}, [[1, 7], [1, 7, 8]]),
    "nearly a total": (
        "id,cases\n"
        + "".join(f"{name},{n}\n" for name, n in zip("abcdefghi", [*PARTS, 4430], strict=True)),
        {},
        [PARTS, [*PARTS, 4430]],
    ),
    "weeks beside their dates": (
        "id,year,week,end_date,cases\na,2017,1,2017-01-07,1\na,2017,2,2017-01-14,2\n",
        {"time": "year,week"},
        {"periods": [["2017-01-01", "2017-01-08"], ["2017-01-02", "2017-01-09"]]},
    ),
    "all ages": (
        "id,age,cases\na,old,1\na,young,2\na,Total,3\nb,old,4\nb,young,5\nb,Total,9\n",
        {"sum": True},
        [[3, 9], [6, 18], [3, 9]],
    ),
    "bands that overlap": (
        "id,age,cases\na,65+,9\na,65-74,2\nb,65+,8\nb,65-74,3\n",
        {"sum": True},
        [[9, 8]],
    ),
    "one name in two states": (
        "county,state,cases\nLee,AL,1\nLee,FL,2\nClay,AL,3\n",
        {"sum": True, "id": "county"},
        [[1, 3]],
    ),
    "several rows": (BY_YEAR, {}, [[3, 7], [2, 4], [1, 2, 3, 4]]),
    "repeated id": (BY_YEAR, {"id": "county"}, [[3, 7], [2, 4], [1, 2, 3, 4]]),
    "repeated population": (BY_CAUSE, {"sum": True}, {"pop": [[10, 20], [20, 40]]}),
    "no such value": (BY_YEAR, {"where": "year=1999"}, [[1, 3]]),
    "no order": (BY_CAUSE, {"where": "cause>x"}, [[1, 3]]),
    "blank id": ("id,cases\na,1\n,2\nb,3\n", {"sum": True}, [[1, 3]]),
    "absent region": ("id,cases\na,1\nb,3\n", {"join": "people.csv"}, [[1, 3, 0], [1, 3]]),
    "unused expected counts": (
        "id,cases,n,expected\na,1,5,3\nb,3,6,1\n",
        {"pop": "n"},
        {"expected": [[3, 1]]},
    ),
    "degrees": ("id,cases,lon,lat\na,1,5,3\n", {"coords": "lon,lat"}, {"longlat": [True]}),
    "no date": ("id,date\na,2020-01-01\na,\nb,2020-01-02\n", DATED, [[1, 1]]),
    "outside": (
        "id,date\na,2020-01-01\na,2020-01-02\nb,2020-01-03\n",
        DATED | {"start": "2020-01-02"},
        [[1, 1]],
    ),
    "one period": (
        "id,date\na,2020-01-01\nb,2020-01-02\n",
        DATED | {"period": "year"},
        {"periods": [["2020-01-01", "2020-01-02"]]},
    ),
    "day and month": (
        "id,date\na,01/01/2020\nb,01/02/2020\n",
        DATED,
        {"periods": [["2020-01", "2020-02"], ["2020-01-01", "2020-01-02"]]},
    ),
    "months that start again": (
        "id,year,month,cases\na,2019,12,1\na,2020,1,2\n",
        {"time": "month"},
        {"periods": [["2019-12", "2020-01"]]},
    ),
    "unnamed times": (BY_YEAR, {"time": None}, {"periods": [["2019", "2020"]]}),
}


@pytest.mark.parametrize("name", ADVICE)
def test_following_the_advice_gives_the_right_answer(name, saved, tmp_path, monkeypatch):
    text, options, right = ADVICE[name]
    monkeypatch.chdir(tmp_path)
    Path("people.csv").write_text(PEOPLE)
    file, read = saved(text), read_regions_over_time if "time" in options else read_regions
    [(field, answers)] = right.items() if isinstance(right, dict) else [("cases", right)]
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises((FileError, InputWarning)) as caught,
    ):
        read(file, **options)
    with warnings.catch_warnings(action="ignore"):
        studies = [read(file, **options | advice) for advice in caught.value.options]
    found = [getattr(study, field) for study in studies]
    assert [own.tolist() if hasattr(own, "tolist") else own for own in found] == answers
