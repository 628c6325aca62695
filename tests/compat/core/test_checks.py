import numpy as np
import pandas as pd
import pytest

from compat.core import checks


@pytest.mark.parametrize(
    "values",
    [
        [1, 2],
        np.array([1.0, 2.0]),
        np.array([[1], [2]]),
        pd.Series([1, 2], index=[9, 4], dtype="Int64"),
        pd.DataFrame({"a": [1, 2]}),
    ],
)
def test_a_vector_is_a_new_array_of_doubles(values):
    result = checks.vector("cases", values, 2)
    assert result.dtype == np.float64
    assert result.tolist() == [1, 2]
    assert not np.shares_memory(result, np.asarray(values))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, np.nan, None], r"cases has 2 missing values \(rows 1, 2\)"),
        (pd.Series([1, pd.NA, 3], dtype="Int64"), r"1 missing value \(row 1\)"),
        (np.ma.array([1, 2, 3], mask=[1, 0, 0]), r"1 missing value \(row 0\)"),
        ([1, 2, np.inf], r"1 infinite value \(row 2\)"),
        ([1, -2, 3], r"1 negative value \(row 1\)"),
        ([1, 2], "2 values for 3 regions"),
        (np.ones((3, 2)), "must be a vector"),
        (["1", "<5", "3"], "must hold numbers only"),
        (None, "cases is missing"),
    ],
)
def test_a_bad_vector_is_named_with_its_rows(values, message):
    with pytest.raises(ValueError, match=message):
        checks.vector("cases", values, 3)


def test_a_signed_vector_may_be_negative():
    assert checks.vector("x", [-1], signed=True).tolist() == [-1]


def test_a_long_list_of_rows_is_cut_short():
    with pytest.raises(ValueError, match=r"1,000 missing values \(rows 0, .* 7 and 992 more\)"):
        checks.vector("pop", np.full(1000, np.nan))


def test_rows_of_a_matrix_are_named_once():
    with pytest.raises(ValueError, match=r"2 missing values \(row 1\)"):
        checks.require_finite("coords", np.array([[0, 0], [np.nan, np.nan]]))


@pytest.mark.parametrize("value", [1, 1.0, np.float32(1), np.array([1])])
def test_a_number_may_sit_on_its_limit(value):
    assert checks.number("ubpop", value, 0, 1, above=True) == 1.0


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (0, "ubpop must be above 0 and at most 1, not 0"),
        (1.5, "at most 1, not 1.5"),
        (np.nan, "single number"),
        ("0.5", "single number"),
        ([0.1, 0.2], "single number"),
    ],
)
def test_a_bad_number_is_quoted(value, message):
    with pytest.raises(ValueError, match=message):
        checks.number("ubpop", value, 0, 1, above=True)


def test_a_whole_number_may_be_a_double():
    assert repr(checks.whole("nsim", 99.0)) == "99"


@pytest.mark.parametrize("value", [9.5, -1, np.inf])
def test_a_count_must_be_whole_and_not_negative(value):
    with pytest.raises(ValueError, match="nsim must be"):
        checks.whole("nsim", value)


def test_flags():
    assert [checks.flag("longlat", x) for x in (True, np.False_, 1, 0)] == [True, False] * 2
    for value in ("False", None, 2):
        with pytest.raises(ValueError, match="longlat must be True or False"):
            checks.flag("longlat", value)


def test_a_unique_prefix_is_a_choice_only_where_allowed():
    choices = ("poisson", "permut", "per")
    assert checks.choice("model", "po", choices, prefix=True) == "poisson"
    assert checks.choice("model", "per", choices, prefix=True) == "per"
    for value, prefix in [("po", False), ("p", True), ("", True), (None, True)]:
        with pytest.raises(ValueError, match="model must be one of 'poisson', 'permut', 'per'"):
            checks.choice("model", value, choices, prefix=prefix)
