import copy
import pickle

import numpy as np
import pandas as pd
import pytest

from compat.core.rlist import RList


@pytest.fixture
def result():
    fields = {"p.value": 0.5, "lambda": 2, "t": np.array([1.0, np.nan]), "inner": RList({"a": 1})}
    return RList(fields, note="extra")


def test_fields_answer_to_r_and_python_spellings(result):
    assert result["p.value"] == result["p_value"] == result.p_value == 0.5
    assert result["lambda"] == result.lambda_ == 2
    assert "p_value" in dir(result)


def test_fields_keep_r_order_and_extras_are_not_fields(result):
    assert list(result) == ["p.value", "lambda", "t", "inner"]
    assert len(result) == 4
    assert result.note == "extra"


def test_an_unknown_field_lists_the_known_ones(result):
    with pytest.raises(AttributeError, match=r"no field 'pvalue'; the fields are p\.value, lambda"):
        result.pvalue  # noqa: B018
    with pytest.raises(KeyError, match="no field 'pvalue'"):
        result["pvalue"]
    assert result.get("pvalue") is None


def test_it_is_frozen(result):
    with pytest.raises(AttributeError, match="frozen"):
        result.p_value = 1
    with pytest.raises(AttributeError, match="frozen"):
        del result.p_value
    with pytest.raises(TypeError):
        result["p.value"] = 1


def test_it_does_not_follow_the_dict_it_was_made_from():
    fields = {"a": 1}
    result = RList(fields)
    fields["a"] = 2
    assert result.a == 1


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_is_equal_and_keeps_extras(result, clone):
    assert clone(result) == result
    assert clone(result).note == "extra"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
        ({"a": np.array([1, 2])}, {"a": np.array([1, 3])}),
        ({"a": [np.array([1])]}, {"a": [np.array([1]), np.array([2])]}),
        ({"a": pd.DataFrame({"x": [1]})}, {"a": pd.DataFrame({"x": [2]})}),
        ({"a": "text"}, {"a": None}),
    ],
)
def test_equality_looks_at_order_and_contents(left, right):
    assert RList(left) == RList(copy.deepcopy(left))
    assert RList(left) != RList(right)
