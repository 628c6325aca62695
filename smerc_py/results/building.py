"""Describe the zones that a test kept."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, Ints, NeighbourLinks, Numbers, RegionLists
from compat.core.extended import r_sum
from smerc_py import inputs
from smerc_py.engine.likelihood import likelihood, score_zones
from smerc_py.engine.statistics import checked_shapes, per_zone
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.geometry.metric import circular, diameter, distances, elliptical
from smerc_py.geometry.neighbours import distance_matrix
from smerc_py.help import shared_help
from smerc_py.inputs import Study
from smerc_py.results.cluster import FoundCluster, Settings, SmercCluster
from smerc_py.results.pruning import prune, scored_zones, warn_if_negative
from smerc_py.results.risks import (
    choose_risks,
    relative_risks,
    warn_if_crude_choice,
    warn_if_rescaled,
)
from smerc_py.zonelist import ZoneList


class Found(NamedTuple):
    """Zones with their statistics and p-values."""

    zones: ZoneList
    statistics: Floats
    pvalues: Floats

    def take(self, kept: Ints) -> "Found":
        """Return some of the zones."""
        return Found(self.zones.take(kept), self.statistics[kept], self.pvalues[kept])

    def pruned(self, alpha: float, order_by: str = "tobs") -> "Found":
        """Return what R's ``sig_noc`` keeps."""
        return self.take(prune(*self, alpha, order_by))


def radii(study: Study, zones: ZoneList) -> Floats:
    """Return the distance from each zone's first region to its last."""
    metric = circular(study.coords, study.longlat, study.earth_radius)
    return np.array([distances(metric, zone[:1], zone[-1:])[0, 0] for zone in zones])


def describe(
    study: Study,
    found: Found,
    method: str,
    settings: Mapping[str, Any],
    alpha: float,
    *,
    adjacency: Adjacency | None = None,
    radius: Floats | None = None,
    ellipses: tuple[Floats, Floats] | None = None,
    weights: Sequence[Floats] | None = None,
    loglikrat: Floats | float | None = None,
    extra: Mapping[str, Any] | None = None,
    adjusted: bool = False,
) -> SmercCluster:
    """Build a test's result. ``settings`` is R's ``rel_param``, under R's names.

    ``radius`` is for circles, ``ellipses`` is each zone's shape and angle, and ``weights`` is the
    part of each region that lies in its zone. ``loglikrat`` is for a test whose statistic is not
    the log likelihood ratio; NaN says that it has none. ``extra`` holds fields that R lacks, each
    with a value for every cluster. ``adjusted`` is for a test that R lacks: its ``rr`` always
    comes from the expected cases.
    """
    zones = found.zones
    cases, expected, pop = (
        zones.sums(values)
        if weights is None
        else np.array([r_sum(values[z] * part) for z, part in zip(zones, weights, strict=True)])
        for values in (study.cases, study.expected, study.pop)
    )
    total, total_expected = study.total_cases, r_sum(study.expected)
    with np.errstate(divide="ignore", invalid="ignore"):
        smr, rescaled = cases / expected, expected * total / total_expected
    risk = adjusted_risk = relative_risks(cases, expected, total, total_expected)
    ratios = found.statistics if loglikrat is None else np.broadcast_to(loglikrat, len(zones))
    if ellipses is not None and loglikrat is None:
        ratios = score_zones(likelihood(), cases, total, expected, total - expected)
    if not adjusted:
        crude_risk = relative_risks(cases, pop, total, study.total_pop)
        risk = choose_risks(study, crude_risk, adjusted_risk)
        warn_if_rescaled(study, cases, expected, ratios)
        if settings.get("type") == "binomial":
            warn_if_crude_choice(crude_risk, adjusted_risk)
    columns = {"population": pop, "cases": cases, "expected": expected, "smr": smr, "rr": risk}
    columns |= {"loglikrat": ratios, "test_statistic": found.statistics, "pvalue": found.pvalues}
    metric = circular(study.coords, study.longlat, study.earth_radius)
    clusters = [
        FoundCluster(
            {
                "locids": zone.astype(np.int64),
                "centroid": study.coords[zone[:1]],
                "r": np.nan if radius is None else float(radius[i]),
                "max_dist": diameter(metric, zone),
                **({} if ellipses is None else _axes(study, zone, ellipses[0][i], ellipses[1][i])),
                **{name: float(column[i]) for name, column in columns.items()},
                "w": _spokes(zone) if adjacency is None else adjacency.among(zone),
                **{name: _plain(column[i]) for name, column in (extra or {}).items()},
            },
            rr_adjusted=float(adjusted_risk[i]),
            expected_rescaled=float(rescaled[i]),
            **({} if study.labels is None else {"labels": study.labels[zone].tolist()}),
        )
        for i, zone in enumerate(zones)
    ]
    return SmercCluster(
        {
            "clusters": clusters,
            "coords": study.coords,
            "number_of_regions": study.size,
            "total_population": study.total_pop,
            "total_cases": total,
            "cases_per_100k": total / study.total_pop * 1e5,
            "method": method,
            "rel_param": Settings(settings),
            "alpha": alpha,
            "longlat": study.longlat,
        },
        labels=study.labels,
    )


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.number | np.str_ | np.bool_) else value


def _spokes(zone: Ints) -> Floats:
    """Link the centre to each other region."""
    return (np.arange(len(zone)) > 0).astype(np.float64)[np.newaxis]


def _axes(study: Study, zone: Ints, shape: float, angle: float) -> dict[str, float]:
    shape, angle = float(shape), float(angle)
    minor = float(distances(elliptical(study.coords, shape, angle), zone[:1], zone[-1:])[0, 0])
    return {
        "semiminor_axis": minor,
        "semimajor_axis": minor * shape,
        "angle": angle,
        "shape": shape,
    }


@shared_help
def smerc_cluster(
    tobs: Numbers,
    zones: RegionLists,
    pvalue: Numbers,
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    ex: Numbers,
    longlat: bool,
    method: str,
    rel_param: Mapping[str, Any],
    alpha: float,
    w: NeighbourLinks | None = None,
    d: Any = None,
    a: float | None = None,
    shape_all: Any = None,
    angle_all: Any = None,
    weights: Any = None,
) -> SmercCluster:
    """Build a result like the tests' own from zones that you have scored yourself.

    Parameters
    ----------
    tobs, pvalue : array_like
        The statistic and the p-value of each cluster.
    method : str
        The name to print.
    rel_param : mapping
        The settings to print.
    w : array_like, optional
        Adjacency, of which each cluster keeps its part.
    d : array_like, optional
        Distances, from which each cluster takes its radius.
    a, shape_all, angle_all : optional
        For ellipses: the penalty, and each cluster's shape and angle.
    weights : list of array_like, optional
        For each cluster, the part of each of its regions that it holds.

    Returns
    -------
    SmercCluster
        The zones as clusters, in their given order.
    """
    study = Study.check(coords, cases, pop, ex, longlat, w=w)
    statistics, lists, pvalues = scored_zones(tobs, zones, pvalue, study.size)
    warn_if_negative(statistics)
    if not isinstance(method, str):
        raise ValueError(f"method must be a name, not {method!r}.")
    if not isinstance(rel_param, Mapping):
        raise ValueError(f"rel_param must be a dict of settings, not {rel_param!r}.")
    radius = ellipses = None
    if d is not None:
        d = distance_matrix(d)
        if len(d) != study.size:
            raise ValueError(f"d has {len(d):,} rows, but coords has {study.size:,}.")
        radius = np.array([d[zone[0], zone[-1]] for zone in lists])
    if a is not None:
        checks.number("a", a, 0)
        shapes = checked_shapes("shape_all", per_zone("shape_all", shape_all, len(lists)))
        ellipses = shapes, per_zone("angle_all", angle_all, len(lists))
    if weights is not None:
        if len(weights) != len(lists):
            raise ValueError(f"weights has {len(weights):,} entries for {len(lists):,} zones.")
        weights = [checks.vector(f"weights[{i}]", weights[i], len(z)) for i, z in enumerate(lists)]
    return describe(
        study,
        Found(lists, statistics, pvalues),
        method,
        {"min.cases" if name == "min_cases" else name: v for name, v in rel_param.items()},
        inputs.level(alpha),
        adjacency=None if w is None else Adjacency.of(w, study.size),
        radius=radius,
        ellipses=ellipses,
        weights=weights,
        loglikrat=np.nan if method == "Besag-Newell" and a is None else None,  # R goes by the name.
    )
