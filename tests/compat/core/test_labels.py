import warnings

import numpy as np
import pandas as pd
import pytest

import compat
from compat.core.labels import check_labels, warn_if_degrees

IDS = [30, 10, 20]
CASES = pd.Series([3, 1, 2], IDS)
LINKS = {10: [20], 20: [10, 30], 30: [20]}
SQUARE = pd.DataFrame([[0, 1, 0], [1, 0, 1], [0, 1, 0]], list(LINKS), list(LINKS))


def libpysal():
    return pytest.importorskip("libpysal")


@pytest.mark.parametrize(
    "other",
    [
        lambda: CASES.sort_index(),
        lambda: CASES.sort_index().rename(index=str),
        lambda: SQUARE,
        lambda: SQUARE.rename(columns=str),
        lambda: SQUARE.loc[IDS],
        lambda: libpysal().weights.W(LINKS),
        lambda: libpysal().weights.W(LINKS).to_WSP(),
        lambda: libpysal().graph.Graph.from_dicts(LINKS),
        lambda: compat.mat2listw(SQUARE.to_numpy(), row_names=["10", "20", "30"], style="B"),
    ],
)
def test_the_line_in_the_warning_mends_the_order(other):
    inputs = {"cases": CASES, "w": other()}
    with pytest.warns(compat.InputWarning, match="different orders") as caught:
        check_labels(inputs)
    exec(str(caught[0].message).split("by label: ")[1], {}, inputs)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        labels = check_labels(inputs)
    assert (inputs["cases"] * 10).tolist() == list(map(int, labels))


@pytest.mark.filterwarnings("error")
def test_inputs_that_do_not_contradict_each_other_give_no_warning():
    shuffled = pd.Series([1, 2, 3], [2, 0, 1])
    counted = libpysal().weights.W({0: [1], 1: [0, 2], 2: [1]})
    inputs = {"a": np.ones(3), "b": shuffled, "c": CASES, "d": counted, "e": None, "f": [1, 2, 3]}
    assert check_labels(inputs).tolist() == [2, 0, 1]
    assert check_labels({"x": pd.Series([1, 2, 3])}) is None


def test_inputs_are_compared_whatever_labels_come_before_them():
    inputs = {"coords": pd.Series(0, list("abc")), "n": CASES, "x": CASES.sort_index()}
    with pytest.warns(compat.InputWarning, match=r"x = x.loc\[n.index\]"):
        check_labels(inputs)


def test_degrees_warn_unless_longlat_is_set():
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.GeoSeries.from_xy([-80, -79], [35, 36], crs=4326)
    with pytest.warns(compat.InputWarning, match="Pass longlat=True"):
        warn_if_degrees("coords", points, False)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warn_if_degrees("coords", points, True)
        warn_if_degrees("coords", points.to_crs(points.estimate_utm_crs()))
