"""Describe the cylinders that the engine found."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from compat.core.arrays import Array
from smerc_py.engine.choices import Cylinder
from smerc_py.engine.run import Outcome
from smerc_py.results.building import Found
from smerc_py.zonelist import ZoneList


def collect_found(outcome: Outcome) -> Found:
    """Return the clusters' zones with their statistics and p-values."""
    zones = ZoneList.of([cluster.regions for cluster in outcome.clusters])
    return Found(zones, np.array([each.statistic for each in outcome.clusters]), outcome.pvalues)


def describe_interval(cylinder: Cylinder, periods: Sequence[Any]) -> dict[str, Any]:
    """Return the positions and the names of a cluster's first and last period."""
    start, end = cylinder.start, cylinder.end
    return {"start": start, "end": end, "start_label": periods[start], "end_label": periods[end]}


def list_recurrence(
    outcome: Outcome, prospective: bool
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return the recurrence intervals and the Gumbel p-values; then the interval from those."""
    fields = {"recurrence_interval": 1 / outcome.pvalues} if prospective else {}
    if outcome.gumbel is None:
        return fields, {}
    with np.errstate(divide="ignore", over="ignore"):
        from_gumbel = {"recurrence_interval_gumbel": 1 / outcome.gumbel} if prospective else {}
    return fields | {"pvalue_gumbel": outcome.gumbel}, from_gumbel


def as_plain(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Replace NumPy's single numbers by Python's, in nested fields too."""

    def convert(value: Any) -> Any:
        if isinstance(value, Mapping):
            return as_plain(value)
        if isinstance(value, list):
            return list(map(convert, value))
        return (
            value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value
        )

    return {name: convert(value) for name, value in fields.items()}
