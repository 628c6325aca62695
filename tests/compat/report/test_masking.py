"""Messages lose their counts, and keep what a reader needs."""

import pytest

from compat.report.masking import mask_counts


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("kept 1,197 of 1,200 rows.", "kept [suppressed] of [suppressed] rows."),
        ("1 case was left out.", "[suppressed] cases were left out."),
        ("3 cases were left out.", "[suppressed] cases were left out."),
        ("a.csv, row 4 [37001], column 'n'", "a.csv, rows [suppressed], column 'n'"),
        ("a.csv, rows 4, 9 and 2 more: no date", "a.csv, rows [suppressed]: no date"),
        ("R gives 1.22, not 1.4e-05.", "R gives [suppressed], not [suppressed]."),
        ("the cell holds '3'", "the cell holds '[suppressed]'"),
    ],
)
def test_figures_are_masked(text, masked):
    assert mask_counts(text) == mask_counts(masked) == masked


@pytest.mark.parametrize(
    "text",
    [
        "No case in the last 10 days, from 2024-02-26 to 2024-03-06.",
        'cases_2.csv: give --nsim 9999, or where="age=5" or min_cases=3.',
        "Get the missing cases, or give --end 2024-02-25.",
        "regions 37001, 37003 have no neighbours in 2019",
    ],
)
def test_dates_names_and_options_stay(text):
    assert mask_counts(text) == text
