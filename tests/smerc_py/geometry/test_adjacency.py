import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import compat
from smerc_py.geometry.adjacency import Adjacency

W = np.array([[0, 1, 1, 0], [1, 0, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0]])
LISTS = [[1, 2], [0], [0], []]


def libpysal_forms():
    libpysal = pytest.importorskip("libpysal")
    weights = libpysal.weights.W(dict(enumerate(LISTS)), silence_warnings=True)
    return [weights, libpysal.graph.Graph.from_W(weights)]


def test_every_form_of_w_gives_the_same_lists():
    listw = compat.nb2listw(LISTS, style="B", zero_policy=True)
    forms = [W, W == 1, W.tolist(), pd.DataFrame(W), sparse.coo_matrix(W), LISTS, listw.neighbours]
    for w in [*forms, pd.Series(LISTS, index=[9, 7, 8, 1]), listw, *libpysal_forms()]:
        assert [row.tolist() for row in Adjacency.of(w, 4)] == LISTS


@pytest.mark.parametrize(
    ("w", "message"),
    [
        (W[:3], r"w must be square.*4 regions.*\(3, 4\)"),
        (W[0], "w must be a square matrix"),
        (W * 0.5, r"other than 0 and 1 \(rows 0, 1, 2\)"),
        (np.where(np.eye(4) * [0, 0, 1, 0], np.nan, W), r"missing or infinite values \(row 2\)"),
        ([[1], [4], [], []], r"w has the neighbour 4 \(region 1\).*subtract 1"),
        (None, "w is missing"),
    ],
)
def test_a_bad_w_is_refused_with_its_place(w, message):
    with pytest.raises(ValueError, match=message):
        Adjacency.of(w, 4)


def test_a_very_large_cluster_keeps_its_part_of_w_sparse():
    path = Adjacency.of(sparse.eye_array(3000, k=1))
    assert np.array_equal(path.among(np.array([5, 4])), [[0, 0], [1, 0]])
    assert path.among(np.arange(2500)).nnz == 2499
