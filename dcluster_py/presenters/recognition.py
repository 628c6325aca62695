"""Find the presenter of a result from Python, and what the result holds of its study."""

from typing import Any

import numpy as np

from compat.report.findings import KnownResult
from dcluster_py.presenters.circles import present_circles
from dcluster_py.presenters.whole_map import present_bootstrap
from dcluster_py.significance.result import DCluster

_CIRCLE_COLUMNS = {"x", "y", "statistic", "pvalue", "size"}
_INPUTS = {"Observed": "cases", "Expected": "ex", "Population": "pop"}


def recognise(result: Any) -> KnownResult | None:
    """Return how to present a result of this package, or None for any other object."""
    if isinstance(result, DCluster):
        data = result.data
        inputs = {keyword: data[column] for column, keyword in _INPUTS.items() if column in data}
        if "x" in data and "y" in data:
            inputs["coords"] = np.column_stack([data["x"], data["y"]])
        return KnownResult(present_bootstrap, {"R": result.R}, inputs)
    if hasattr(result, "itertuples") and set(result.columns) >= _CIRCLE_COLUMNS:
        return KnownResult(present_circles, {}, {}, needs="coords")
    return None
