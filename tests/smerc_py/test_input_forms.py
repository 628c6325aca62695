import numpy as np
import pytest

import compat
import smerc_py as smerc

GRID = np.column_stack(np.divmod(np.arange(16), 4)).astype(float)
W = smerc.gedist(GRID) == 1
CASES, POP = np.where(np.arange(16) < 2, 20, 3), np.full(16, 500)


def test_segments_come_from_every_form_of_w_and_coords():
    geopandas = pytest.importorskip("geopandas")
    lists, wanted = [np.flatnonzero(row) for row in W], smerc.w2segments(W, GRID)
    for w in [lists, compat.nb2listw(lists), compat.nb2listw(lists).neighbours, W.tolist()]:
        assert np.array_equal(smerc.w2segments(w, geopandas.GeoSeries.from_xy(*GRID.T)), wanted)
    assert smerc.w2segments([[0, 1]], GRID[:2]).tolist() == [[0, 0, 0, 1]]


def test_walr_reads_only_the_first_two_columns_of_coords():
    with pytest.warns(compat.InputWarning, match="first two count"):
        wide = smerc.walr.test(np.column_stack([GRID, POP]), CASES, POP, 2, nsim=9, rng=1)
    plain = smerc.walr.test(GRID, CASES, POP, 2, nsim=9, rng=1)
    assert (wide, repr(wide)) == (plain, repr(plain))
