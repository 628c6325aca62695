"""A cluster's fields as flat columns. Those by category or data set are named ``cases[mild]``."""

from collections.abc import Mapping, Sequence
from typing import Any

from compat.report.cells import format_setting, is_known

_FIELDS = (
    *("direction", "population", "cases", "expected", "smr", "rr", "mean_inside", "mean_outside"),
    *("weight", "weighted_mean_inside", "weighted_mean_outside", "max_dist", "shape", "angle"),
    *("test_statistic", "pvalue", "pvalue_gumbel", "recurrence_interval"),
)
_NAN_IF_ABSENT = ("population", "expected", "smr", "rr", "max_dist")
_OF_A_PART = ("cases", "expected", "rr", "mean_inside", "mean_outside")


def list_fields(clusters: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the single numbers that the clusters have, in the table's order."""
    names = [name for name in _FIELDS if any(name in cluster for cluster in clusters)]
    # In the result of model_scan, whose clusters have a centre, a model's missing fields are NaN.
    optional = _NAN_IF_ABSENT if any("centre" in each for each in clusters) else ("population",)
    absent = [name for name in optional if not any(is_known(each.get(name)) for each in clusters)]
    return [name for name in names if name not in absent]


def list_part_fields(clusters: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the fields that hold the clusters' numbers by category or data set."""
    names = ("cases_by_category", "expected_by_category", "rr_by_category", "data_sets")
    return [name for name in names if any(name in cluster for cluster in clusters)]


def flatten_parts(
    cluster: Mapping[str, Any], whole: Mapping[str, Any], prefix: str = ""
) -> tuple[dict[str, float], list[list[str]]]:
    """Return a cluster's columns by part, and the sets of those that split a number of cases.

    ``whole`` is the result, or its summary of one data set.
    """
    columns: dict[str, float] = {}
    groups = []
    if "data_sets" in cluster:
        labels = [f"data set {number}" for number in range(1, len(cluster["data_sets"]) + 1)]
        groups.append([f"cases[{label}]" for label in labels])
        for label, own, summary in zip(
            labels, cluster["data_sets"], whole["data_sets"], strict=True
        ):
            columns |= {f"{name}[{label}]": float(own[name]) for name in _OF_A_PART if name in own}
            inner, inner_groups = flatten_parts(own, summary, f"{label}, ")
            columns |= inner
            groups += inner_groups
    if "cases_by_category" in cluster:
        labels = [f"{prefix}{format_setting(category)}" for category in whole["categories"]]
        groups.append([f"cases[{label}]" for label in labels])
        for position, label in enumerate(labels):
            for name in ("cases", "expected", "rr"):
                columns[f"{name}[{label}]"] = float(cluster[f"{name}_by_category"][position])
    return columns, groups
