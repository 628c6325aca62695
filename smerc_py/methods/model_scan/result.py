"""What ``model_scan`` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Array, Floats
from compat.r.base.printing import r_round
from smerc_py.engine.choices import WHOLE_MAP, Cylinder, Zones
from smerc_py.engine.gini import GiniChoice
from smerc_py.engine.models.base import Model
from smerc_py.engine.rules import Rules
from smerc_py.engine.run import Outcome
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.inputs import Study
from smerc_py.methods.model_scan.data import ScanData
from smerc_py.methods.model_scan.zones import ZoneChoice
from smerc_py.results.building import describe
from smerc_py.results.cluster import FoundCluster, Settings, SmercCluster
from smerc_py.results.outcome import as_plain, collect_found, describe_interval, list_recurrence
from smerc_py.results.over_time import ClusterInTime, ClustersInTime

_NO_COUNTS = dict.fromkeys(("population", "cases", "expected", "smr", "rr"), np.nan)
_ADJECTIVES = {"circles": "circular", "ellipses": "elliptic", "neighbours": "given-neighbour"}


class ModelCluster(ClusterInTime):
    """One cluster. A usual field that its model or its zones do not have is NaN.

    Attributes
    ----------
    cases : float
        The cases, the observations or, in the exponential model, the deaths.
    centre : int or None
        The position of its centre among the regions, or in ``centres``; None for the whole map.
    test_statistic, loglikrat : float
        The log likelihood ratio, with and without an ellipse's penalty.
    pvalue_method : {"rank", "sequential", "gumbel"}
        How ``pvalue`` was found.
    start, end, start_label, end_label, observed_by_period, expected_by_period
        As in ``SpacetimeCluster``, if the study has several periods.
    expected_by_region : ndarray
        Each region's expected cases over the interval, in a row for each data set that has any.
    mean_inside, mean_outside, variance, variance_inside : float
        For the normal model. ``variance`` is what the two means leave unexplained. With weights,
        ``weight`` and the same names after ``weighted_`` are there too.
    cases_by_category, expected_by_category, rr_by_category : ndarray
        For the multinomial and the ordinal model, in the order of the result's ``categories``.
    category_groups : ndarray
        For the ordinal model. Categories with the same number were merged.
    data_sets : list of dict
        With ``more_data``, the model's fields for each data set, with its own ``loglikrat``.
    gini : bool
        With ``gini=True``, whether it is a Gini cluster.
    """

    centre: int | None
    pvalue_method: str
    expected_by_region: Floats
    mean_inside: float
    mean_outside: float
    variance: float
    variance_inside: float
    cases_by_category: Floats
    expected_by_category: Floats
    rr_by_category: Floats
    category_groups: Array
    data_sets: list[dict[str, Any]]
    gini: bool


class ModelScan(ClustersInTime):
    """The clusters that ``model_scan`` found, best first, or round by round if it was iterative.

    Attributes
    ----------
    periods : list
        The name of each period. A scan in space alone has one.
    maxima : ndarray or None
        The largest statistic of each replicate that was run, round after round. It is None unless
        all were needed: for ``alpha=1``, Gumbel p-values or a sequential test.
    expected_by_region : ndarray
        Each region's adjusted expected cases, in a row for each data set that has any.
    trend : ndarray
        A fitted trend's coefficients: the log of the rate is their polynomial in the period.
    categories, cases_by_category
        For the multinomial and the ordinal model.
    mean, variance : float
        For the normal model; with weights also ``weight``, ``weighted_mean`` and so on.
    data_sets : list of dict
        With ``more_data``, those fields for each data set.
    gini : dict
        With ``gini=True``: the ``bounds``, their ``indices``, the position of the ``best``, and as
        ``counts`` the cases and expected cases of each bound's significant clusters.
    """

    r_class = ("smerc_model_scan",)

    clusters: list[ModelCluster]  # type: ignore[assignment]
    maxima: Floats | None
    expected_by_region: Floats
    trend: Floats
    categories: list[Any]
    cases_by_category: Floats
    mean: float
    variance: float
    data_sets: list[dict[str, Any]]
    gini: dict[str, Any]

    def _summary_columns(self, idx: Any = None, digits: int = 1) -> dict[str, Array]:
        columns = super()._summary_columns(idx, digits)
        chosen = slice(None) if idx is None else np.ravel(idx).astype(int)
        shown = {}
        for name, values in columns.items():
            if name == "stat" and self.clusters and "mean_inside" in self.clusters[0]:
                prefix = "weighted_" * ("weight" in self.clusters[0])
                for mean in (f"{prefix}mean_inside", f"{prefix}mean_outside"):
                    shown[mean] = r_round(np.array(self._column(mean))[chosen], digits + 2)
            if name not in ("max_dist", "ex", "rr") or not np.isnan(values).all():
                shown[name] = values
        if self.clusters and "gini" in self.clusters[0]:
            shown["gini"] = np.array(self._column("gini"))[chosen]
        return shown


class Round(NamedTuple):
    """One run of the engine. Only an iterative scan has several."""

    model: Model
    zones: Zones
    outcome: Outcome


def describe_rounds(
    rounds: Sequence[Round],
    data: ScanData,
    choice: ZoneChoice,
    rules: Rules,
    settings: Mapping[str, Any],
) -> ModelScan:
    """Describe the zones as any scan does, and then put in the model's own numbers."""
    (model, _, outcome), (regions, periods) = rounds[0], data.shape
    coords = np.full((regions, 2), np.nan) if choice.coords is None else choice.coords
    unknown = np.full(regions, np.nan)
    study = Study(
        coords,
        unknown,
        unknown,
        unknown,
        choice.longlat,
        model.total,
        np.nan,
        choice.earth_radius,
        data.labels,
    )
    when = "prospective" if settings["prospective"] else "retrospective"
    extent = "spatial" if periods == 1 else f"{when} space-time"
    method = f"{_ADJECTIVES.get(choice.kind, choice.kind)} {extent} scan"
    method = f"{when} temporal scan" if choice.kind == "whole_map" else method
    adjacency = Adjacency.of(choice.own["w"], regions) if "w" in choice.own else None
    plain: list[SmercCluster] = []
    clusters = []
    with np.errstate(all="ignore"):
        for each in rounds:
            extra, last = list_recurrence(each.outcome, settings["prospective"])
            extra = {"pvalue_method": each.outcome.methods, **extra, **last}
            on_plane = replace(study, coords=np.nan_to_num(coords[:, :2]))
            found = collect_found(each.outcome)
            plain.append(
                describe(
                    on_plane,
                    found,
                    method,
                    settings,
                    rules.alpha,
                    adjacency=adjacency,
                    extra=extra,
                    adjusted=True,
                )
            )
            clusters += [
                _describe_cluster(usual, cylinder, each, data, choice, rules)
                for usual, cylinder in zip(plain[-1].clusters, each.outcome.clusters, strict=True)
            ]
        whole = as_plain(model.describe(model.sum_cylinder(np.arange(regions), slice(0, periods))))
    people, maxima = whole.get("population", np.nan), [each.outcome.maxima for each in rounds]
    own = {
        "clusters": clusters,
        "coords": coords,
        "total_population": people,
        "cases_per_100k": model.total / people * 1e5 if people else np.nan,
        "rel_param": Settings(settings),
        "periods": data.periods,
        "maxima": None
        if maxima[0] is None
        else np.concatenate([x for x in maxima if x is not None]),
        "expected_by_region": model.expected_by_region(slice(0, periods)),
    }
    gini = {} if outcome.gini is None else {"gini": _describe_gini(outcome.gini, rules)}
    return ModelScan({**plain[0], **own, **model.summary(), **gini}, labels=data.labels)


def _describe_cluster(
    usual: FoundCluster,
    cylinder: Cylinder,
    found_in: Round,
    data: ScanData,
    choice: ZoneChoice,
    rules: Rules,
) -> ModelCluster:
    model, periods = found_in.model, slice(cylinder.start, cylinder.end + 1)
    fields = {**usual, **_NO_COUNTS, **_describe_place(cylinder, found_in.zones, choice, data)}
    fields |= as_plain(model.describe_cluster(model.sum_cylinder(cylinder.regions, periods), rules))
    fields["expected_by_region"] = model.expected_by_region(periods)[:, cylinder.regions]
    if len(data.periods) > 1:
        fields |= describe_interval(cylinder, data.periods) | model.timelines(cylinder.regions)
    if gini := found_in.outcome.gini:
        marked = (set(each.regions.tolist()) for each in gini.clusters[: gini.marked])
        fields["gini"] = set(cylinder.regions.tolist()) in marked
    return ModelCluster(fields, labels=usual.labels)


def _describe_place(
    cylinder: Cylinder, zones: Zones, choice: ZoneChoice, data: ScanData
) -> dict[str, Any]:
    """Return the centre, the radius or the ellipse and, unless on a plane, the span."""
    coords, family, (regions, chain) = (
        choice.coords,
        zones.observed,
        (cylinder.regions, cylinder.chain),
    )
    fields: dict[str, Any] = {"centre": None, "centroid": np.full((1, 2), np.nan)}
    if coords is None:
        fields["max_dist"] = np.nan
    elif coords.shape[1] > 2:
        points = coords[regions]
        fields["max_dist"] = max(
            float(np.linalg.norm(points - each, axis=1).max()) for each in points
        )
    if chain == WHOLE_MAP:
        return fields
    centres: Any = choice.own.get("centres", coords)
    centre = int(family.centre_of(np.array(chain)))
    fields["centre"] = int(regions[0]) if choice.kind == "neighbours" else centre
    if centres is not None:
        fields["centroid"] = centres[[fields["centre"]]]
    radius = family.radius(chain, regions)
    if choice.kind != "ellipses":
        return fields | {"r": radius}
    shape, angle = choice.ellipses[chain // len(centres)]
    return fields | {
        "semiminor_axis": radius,
        "semimajor_axis": radius * shape,
        "angle": angle,
        "shape": shape,
    }


def _describe_gini(gini: GiniChoice, rules: Rules) -> dict[str, Any]:
    assert rules.gini is not None
    bounds = np.round(rules.gini.bounds, 9)
    return {"bounds": bounds, "indices": gini.indices, "best": gini.best, "counts": gini.counts}
