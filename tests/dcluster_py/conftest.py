"""North Carolina as DCluster's table, and ways to watch for R's defects."""

import warnings
from contextlib import contextmanager

import pandas as pd
import pytest

import compat


@pytest.fixture
def sids():
    nc = compat.data("nc.sids")
    expected = nc.BIR74 * nc.SID74.sum() / nc.BIR74.sum()
    return pd.DataFrame(
        {"Observed": nc.SID74, "Expected": expected, "Population": nc.BIR74, "x": nc.x, "y": nc.y}
    )


@pytest.fixture(scope="session")
def contiguity():
    return compat.nb2listw(compat.data("ncCR85.nb"))


@pytest.fixture
def no_defect():
    """A context in which a warning of a defect is an error; ``no_defect("fix")`` also fixes."""

    @contextmanager
    def context(setting="keep"):
        with compat.options(r_defects=setting), warnings.catch_warnings():
            warnings.simplefilter("error", compat.RDefectWarning)
            yield

    return context
