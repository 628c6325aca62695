"""The checks on a bare table of regions by periods."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from compat import InputWarning, read_regions_over_time
from compat.io.checks.order import find_misplaced_period
from compat.io.checks.table import check_table
from tests.compat.io.checks.sound import simulate_table, write_long

DAYS = pd.date_range("2024-01-20", periods=24)


@pytest.fixture
def counts():
    return np.random.default_rng(5).poisson(12, (6, len(DAYS))).astype(float)


def heard_from(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as heard:
        function(*arguments, **keywords)
    return [str(own.message) for own in heard]


def spread(counts, columns, width):
    table = np.zeros((len(counts), width))
    table[:, columns] = counts[:, : len(columns)]
    return table


def joining_late(counts):
    table = counts.copy()
    table[5, :10] = 0
    return table


def without_empty_columns(table):
    return table[:, table.any(axis=0)]


FAULTS = {
    "regular gaps of about 3": (lambda c: spread(c, range(0, 72, 3), 70), without_empty_columns),
    "regular gaps of about 5": (lambda c: spread(c, range(0, 16, 5), 16), without_empty_columns),
    "regular gaps of about 4": (lambda c: c * (np.arange(24) % 4 < 3), without_empty_columns),
    "its last periods 24, 25": (lambda c: spread(c, range(24), 26), without_empty_columns),
    "its first period 0": (lambda c: spread(c, range(1, 25), 25), without_empty_columns),
    "from 400 on": (lambda c: spread(c, [0, *range(400, 423)], 423), lambda t: t[:, 400:]),
    "running totals": (lambda c: c.cumsum(axis=1), lambda t: np.diff(t, prepend=0)),
    "(row 5) are empty": (joining_late, lambda t: t[:5]),
}


@pytest.mark.parametrize("words", FAULTS)
@pytest.mark.parametrize("kind", [np.asarray, csr_array])
def test_each_fault_is_told_once_and_its_advice_mends_it(words, kind, counts):
    spoil, mend = FAULTS[words]
    (text,) = heard_from(check_table, kind(spoil(counts)))
    assert words in text
    assert not heard_from(check_table, kind(mend(spoil(counts))))


def test_cells_with_nobody_at_risk_are_not_empty(counts):
    people = np.ones(counts.shape)
    people[:, -3:] = people[0, :10] = 0
    assert len(heard_from(check_table, counts * people)) == 2
    assert not heard_from(check_table, counts * people, exposure=people)


@pytest.mark.parametrize(
    "labels",
    [
        list(DAYS.strftime("%d/%m/%Y")),
        list(DAYS.strftime("%b %d, %Y")),
        [f"week {number}" for number in range(1, 25)],
        [str(number) for number in range(1, 25)],
        [f"2024-W{number}" for number in range(1, 25)],
        list(pd.date_range("2024", periods=12, freq="MS").strftime("%b")),
    ],
)
def test_periods_that_were_sorted_as_text_are_out_of_order(labels):
    shuffled = sorted(labels)
    late = find_misplaced_period(shuffled)
    assert labels.index(shuffled[late]) < labels.index(shuffled[late - 1])
    assert find_misplaced_period(labels) is None


@pytest.mark.parametrize(
    "labels", [[51, 52, 1, 2], ["Nov", "Dec", "Jan", "Feb"], ["before", "during", "after", "later"]]
)
def test_labels_that_start_again_or_tell_no_time_are_in_order(labels):
    assert find_misplaced_period(labels) is None


def test_dates_that_run_backwards_are_out_of_order():
    assert find_misplaced_period(list(DAYS[::-1])) == 1


def test_cases_at_the_origin_are_named(counts):
    points = np.random.default_rng(6).uniform(50, 51, (6, 2)) * (np.arange(6) != 2)[:, None]
    assert "(row 2) at 0,0" in heard_from(check_table, counts, None, points)[0]
    assert not heard_from(check_table, np.delete(counts, 2, 0), None, np.delete(points, 2, 0))


def test_a_table_that_a_reader_has_checked_is_not_warned_of_again(counts, tmp_path):
    file = write_long(tmp_path / "totals.csv", counts.cumsum(axis=1), DAYS)
    with pytest.warns(InputWarning, match="running totals"):
        study = read_regions_over_time(file, time="date")
    assert not heard_from(check_table, study.cases_by_period.toarray(), study.periods)
    assert heard_from(check_table, study.cases_by_period.toarray()[:, :-1])


def test_at_most_one_sound_table_in_a_hundred_gets_a_warning():
    tables = (simulate_table(seed) for seed in range(1000))
    assert sum(bool(heard_from(check_table, t, list(dates))) for t, dates in tables) <= 10
