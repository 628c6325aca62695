import pytest

from compat import FileError, InputWarning
from compat.io.observations import read_observations

BIRTHS = "town,year,grams,stage,population\nb,2020,3100,I,x\na,2021,-2.5,II,y\nb,2022,,I,z\n"


def test_each_row_keeps_its_region_and_values(saved):
    file, towns = saved(BIRTHS), saved("town,x,y\na,0,0\nb,1,1\nc,2,2\n", "towns.csv")
    arguments = file, {"value": "grams"}, {"category": "stage"}
    with pytest.raises(FileError, match="row 4, column 'grams'") as caught:
        read_observations(*arguments, join=towns)
    with pytest.warns(InputWarning, match="left out 1 row with no 'grams'"):
        found = read_observations(*arguments, join=towns, **caught.value.options[0])
    assert (found.regions.ids, found.region.tolist(), found.period) == (
        ["a", "b", "c"],
        [1, 0],
        None,
    )
    assert (found.numbers["value"].tolist(), found.labels) == (
        [3100, -2.5],
        {"category": ["I", "II"]},
    )


def test_rows_over_time_have_periods_and_a_gap_outside_stops_nothing(saved):
    options = {"time": "year", "end": 2021, "drop_outside": True}
    found = read_observations(saved(BIRTHS), {"value": "grams"}, **options)
    assert (found.rows.tolist(), found.period.tolist()) == ([2, 3], [0, 1])


def test_text_among_the_numbers_is_named(saved):
    with pytest.raises(FileError, match="'I' is not a number"):
        read_observations(saved(BIRTHS), {"value": "stage"})


def test_rows_with_points_of_their_own_need_no_ids(saved):
    found = read_observations(saved("x,y,v\n0,0,5\n1,1,6\n"), {"value": "v"})
    assert found.regions.coords[found.region].tolist() == [[0, 0], [1, 1]]
