"""The comparison must notice every kind of difference, live and through a recording."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from r_reference.cases import Case
from r_reference.cases.sides import Outcome
from r_reference.harness import recording
from r_reference.harness.judging import against_fields, fields_of
from r_reference.paths import Paths

VALUES = np.random.RandomState(1).lognormal(size=200)
ZONES = [np.arange(start, start + 1 + start % 3) for start in range(40)]


@pytest.fixture(params=["live", "replayed"])
def agree(request):
    def judge(theirs, ours, **options):
        case = Case("example", None, **options)
        theirs, ours = (x if isinstance(x, Outcome) else Outcome(x) for x in (theirs, ours))
        expected = fields_of(case, theirs)
        if request.param == "replayed":
            text = json.dumps({p: recording.encode(case, p, f) for p, f in expected.items()})
            expected = {path: recording.decode(x) for path, x in json.loads(text).items()}
        return against_fields(case, expected, ours).ok

    return judge


def changed(values, at, factor):
    result = values.copy()
    result[at] *= factor
    return result


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (1.5, np.array([1.5])),
        (VALUES, VALUES * (1 + 9e-11)),
        (VALUES, pd.Series(VALUES)),
        (np.arange(50.0), np.arange(50) * (1 + 1e-15)),
        (np.eye(5), sparse.eye(5)),
        (np.ones((9, 2)), pd.DataFrame(np.ones((9, 2)))),
        (np.array([2.5, 3]), {"value": 2.5, "size": 3}),
        (ZONES, [zone.astype(np.int32) for zone in ZONES]),
        ({"a": [np.nan, np.inf], "b": None}, {"a": [np.nan, np.inf], "b": None}),
        (np.array([1, 1e-17]), np.array([1, 0])),
    ],
)
def test_the_same_values_agree_in_any_container(agree, theirs, ours):
    assert agree(theirs, ours)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (1.5, 1.5 * (1 + 2e-10)),
        (10**12, 10**12 + 1),
        (VALUES, VALUES * (1 + 2e-10)),
        (VALUES, changed(VALUES, 77, 1 + 1e-7)),
        (VALUES, changed(VALUES, VALUES.argmin(), 1 + 1e-7)),
        (VALUES, changed(VALUES, 5, np.nan)),
        (VALUES, changed(VALUES, 5, -1)),
        (VALUES, VALUES[[1, 0, *range(2, 200)]]),
        (VALUES, VALUES[:-1]),
        (VALUES.reshape(10, 20), VALUES.reshape(20, 10)),
        (ZONES, [ZONES[3], *ZONES[1:3], ZONES[0], *ZONES[4:]]),
        (ZONES, [zone + 1 for zone in ZONES]),
        ([np.array([1, 2]), np.array([3])], [np.array([1]), np.array([2, 3])]),
        ([{"a": [1, 2]}, {"a": [3]}], [{"a": [1]}, {"a": [2, 3]}]),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
        ({"a": 1, "b": 2}, {"a": 1}),
        ({"a": 1}, {"a": 1, "b": 2}),
        ({"pvalue": 0.07}, {"pvalue": np.nextafter(0.07, 1)}),
        ({"pvalue": np.arange(1, 99) / 100}, {"pvalue": np.arange(1, 99) * 0.01}),
        (None, np.nan),
        (np.inf, -np.inf),
        ("line\n" * 99, "line\n" * 98 + "line"),
        ("1", 1),
        (Outcome(1, next_draw=0.25), Outcome(1, next_draw=0.5)),
        (Outcome(1, warnings=["careful"]), Outcome(1)),
        (Outcome(1), Outcome(1, warnings=["careful"])),
    ],
)
def test_a_difference_is_noticed(agree, theirs, ours):
    assert not agree(theirs, ours)


def test_a_closed_form_p_value_has_the_closed_form_tolerance(agree):
    assert agree({"pvalue": np.exp(-3)}, {"pvalue": np.exp(-3) * (1 + 1e-12)})


def test_a_looser_tolerance_reaches_only_its_own_fields(agree):
    theirs, near = {"fit": VALUES, "sum": 1.5}, VALUES * (1 + 1e-7)
    assert agree(theirs, {"fit": near, "sum": 1.5}, tolerance={"fit": "iterative"})
    assert not agree(theirs, {"fit": near, "sum": 1.5000001}, tolerance={"fit": "iterative"})
    assert not agree(VALUES, np.nextafter(VALUES, 0), tolerance="exact")


def test_only_and_ignore_narrow_the_fields(agree):
    theirs, ours = {"a": 1, "b": {"c": 2}}, {"a": 1, "b": {"c": 3}}
    assert agree(theirs, ours, ignore=["b"])
    assert agree(theirs, ours, only=["a"])
    assert not agree(theirs, ours, only=["**/c"])


def test_a_failing_case_needs_a_refusal_on_both_sides(agree):
    stopped = Outcome(error=ValueError("no"))
    assert agree(stopped, stopped, fails=True)
    assert not agree(stopped, 1, fails=True)
    with pytest.raises(IndexError):
        agree(stopped, Outcome(error=IndexError()), fails=True)


def test_a_crash_of_r_alone_needs_a_result_from_the_port(agree):
    crashed = Outcome(error=RuntimeError("no"), is_from_r=True)
    assert agree(crashed, 1, fails="in R")
    assert not agree(Outcome(1, is_from_r=True), 1, fails="in R")
    with pytest.raises(ValueError, match="also"):
        agree(crashed, Outcome(error=ValueError("also")), fails="in R")


def test_coordinates_are_never_recorded_as_they_are():
    case = Case("example", None)
    field = fields_of(case, Outcome({"coords": np.array([[4.069397, -67.3533]])}))["coords"]
    assert "4.069" not in json.dumps(recording.encode(case, "coords", field))


@pytest.mark.parametrize(
    ("pattern", "path", "named"),
    [
        ("", "a/b", True),
        ("a", "a/*/b", True),
        ("a/*/b", "a/*/b", True),
        ("a/*/b", "a/*/c", False),
        ("a/b", "a", False),
        ("**/b", "b", True),
        ("**/b", "a/*/b", True),
        ("**/b", "a/bb", False),
    ],
)
def test_paths(pattern, path, named):
    assert Paths.of(pattern).names(path) is named
