"""What ``spacetime.test`` returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from smerc_py.engine.choices import Cylinder
from smerc_py.engine.models.base import Model
from smerc_py.engine.run import Outcome
from smerc_py.inputs import Study
from smerc_py.results.building import describe, radii
from smerc_py.results.cluster import Settings
from smerc_py.results.outcome import as_plain, collect_found, describe_interval, list_recurrence
from smerc_py.results.over_time import ClusterInTime, ClustersInTime


class SpacetimeCluster(ClusterInTime):
    """A circle of regions over an interval of periods, which ``cases`` and ``expected`` are for.

    Attributes
    ----------
    start, end : int
        The positions of the first and the last period, from 0.
    start_label, end_label
        The names of those periods.
    population : float
        The regions' mean ``pop`` over the interval; NaN without ``pop``.
    rr : float
        Cases over expected cases, inside the cylinder against outside it.
    observed_by_period, expected_by_period : ndarray
        The regions' counts in every period of the study.
    recurrence_interval : float
        For a prospective scan, 1 over the p-value: chance alone gives such a cluster about once in
        this many periods.
    recurrence_interval_gumbel : float
        The same from ``pvalue_gumbel``.
    """


class SpacetimeSettings(Settings):
    """The settings of a space-time scan."""

    prospective: bool
    min_duration: int
    max_duration: int


class SpacetimeTest(ClustersInTime):
    """The clusters in space and time, best first. ``periods`` holds the name of each period."""

    r_class = ("smerc_spacetime",)

    clusters: list[SpacetimeCluster]  # type: ignore[assignment]
    rel_param: SpacetimeSettings


def describe_cylinders(
    study: Study,
    model: Model,
    periods: list[Any],
    outcome: Outcome,
    settings: Mapping[str, Any],
    alpha: float,
) -> SpacetimeTest:
    """Describe the circles as any scan does, and then put in the counts of their intervals."""
    found, (extra, last) = collect_found(outcome), list_recurrence(outcome, settings["prospective"])
    method = f"{'prospective' if settings['prospective'] else 'retrospective'} space-time scan"
    radius = radii(study, found.zones)
    with np.errstate(all="ignore"):
        plain = describe(
            study, found, method, settings, alpha, radius=radius, extra=extra, adjusted=True
        )
        clusters = [
            SpacetimeCluster(
                {**circle, **_describe_in_time(model, cylinder, periods)}
                | {name: float(column[i]) for name, column in last.items()},
                labels=circle.labels,
            )
            for i, (circle, cylinder) in enumerate(
                zip(plain.clusters, outcome.clusters, strict=True)
            )
        ]
    own = {"clusters": clusters, "rel_param": SpacetimeSettings(settings), "periods": periods}
    return SpacetimeTest({**plain, **own}, labels=plain.labels)


def _describe_in_time(model: Model, cylinder: Cylinder, periods: list[Any]) -> dict[str, Any]:
    sums = model.sum_cylinder(cylinder.regions, slice(cylinder.start, cylinder.end + 1))
    counts = as_plain(model.describe(sums))
    counts["direction"] = "high" if counts["cases"] > counts["expected"] else "low"
    return counts | describe_interval(cylinder, periods) | model.timelines(cylinder.regions)
