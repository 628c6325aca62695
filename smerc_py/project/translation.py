"""Translate a project into the arguments of one call of ``model_scan``."""

import math
from typing import Any

import numpy as np

from compat.core.arrays import Bools, CountsByStratum
from compat.core.messages import InputWarning, warn
from smerc_py.engine.rules import SECONDARY_RULES
from smerc_py.project.data_sets import DataSet, Records
from smerc_py.project.keys import KEYS
from smerc_py.project.locations import EARTH_RADIUS
from smerc_py.project.parameters import Parameters
from smerc_py.project.periods import read_durations, read_range
from smerc_py.project.study import Study

Arguments = dict[str, Any]

KEY_OF = {
    "ubpop": "MaxSpatialSizeInPopulationAtRisk",
    "max_radius": "MaxSpatialSizeInDistanceFromCenter",
    "ubsize": "MaxSpatialSizeInMaxCirclePopulationFile",
    "reported_ubpop": "MaxSpatialSizeInPopulationAtRisk_Reported",
    "reported_radius": "MaxSpatialSizeInDistanceFromCenter_Reported",
    "reported_ubsize": "MaxSizeInMaxCirclePopulationFile_Reported",
    "shape": "EllipseShapes",
    "nangle": "EllipseAngles",
    "min_duration": "MinimumTemporalClusterSize",
    "max_duration": "MaxTemporalSize",
    "start_range": "IntervalStartRange",
    "end_range": "IntervalEndRange",
    "include_spatial": "IncludePurelySpatial",
    "include_temporal": "IncludePurelyTemporal",
    "min_cases": "MinimumCasesInHighRateClusters",
    "min_cases_low": "MinimumCasesInLowRateClusters",
    "min_risk": "RiskThresholdHighClusters",
    "max_risk": "RiskThresholdLowClusters",
    "secondary": "CriteriaForReportingSecondaryClusters",
    "gini": "ReportGiniClusters",
    "iterations": "IterativeScan",
    "pvalue": "PValueReportType",
    "nsim": "MonteCarloReps",
    "strata": "AdjustForWeeklyTrends",
    "trend": "TimeTrendAdjustmentType",
    "trend_percent": "TimeTrendPercentage",
    "adjust_space": "SpatialAdjustmentType",
    "combine": "MultipleDataSetsPurposeType",
}
"""The key behind each argument that a message of the scan may name."""

_TRENDS = {"linear": "fitted", "quadratic": "quadratic", "stratified": "by_period"}
_MOST_DENSE_CELLS = 2_000_000
_MOST_REPLICATES = 10**8


def translate(study: Study) -> Arguments:
    """Return the arguments, but for ``rng`` and ``cl``. Keys that do not apply are not read."""
    first, *others = (_tabulate(study, data) for data in study.data_sets)
    arguments = {"model": study.design.model, "ids": study.locations.ids, **first}
    if others:
        purposes = {0: "multivariate", 1: "adjustment"}
        arguments |= {
            "more_data": others,
            "combine": study.parameters.choice(KEY_OF["combine"], purposes),
        }
    for read in (_read_zones, _read_intervals, _read_limits, _read_adjustments, _read_inference):
        arguments |= read(study)
    return arguments | _read_listing(study, arguments)


def _tabulate(study: Study, data: DataSet) -> Arguments:
    cases, shape = data.cases, (len(study.locations), len(study.periods))
    if data.value is not None:
        columns: Arguments = {"region": cases.region, "period": cases.period, "count": cases.count}
        columns |= {"weight": data.weight, "censored": data.censored, "value": data.value}
        if data.categories:
            columns["category"] = np.array(data.categories)[columns.pop("value").astype(int)]
            if study.design.model == "ordinal":
                columns["category"] = columns["category"].astype(float)
        return {"observations": {name: own for name, own in columns.items() if own is not None}}
    tables: Arguments = {"pop": data.population}
    expected = [own[:, 0] if own.shape[1] == 1 else own for own in data.expected]
    if data.stratum is not None and (strata := len(expected) or int(data.stratum.max()) + 1) > 1:
        layers = {i: _count(cases, shape, data.stratum == i, strata) for i in range(strata)}
        return tables | {"cases": layers, "ex": dict(enumerate(expected)) or None}
    if data.controls is not None:
        tables["controls"] = _count(data.controls, shape)
    return tables | {"cases": _count(cases, shape), "ex": expected[0] if expected else None}


def _count(
    records: Records, shape: tuple[int, int], rows: Bools | None = None, tables: int = 1
) -> CountsByStratum:
    """Return a table of regions by periods. Only a large one is worth the import of SciPy."""
    chosen = slice(None) if rows is None else rows
    counts, cells = records.count[chosen], (records.region[chosen], records.period[chosen])
    if tables * math.prod(shape) > _MOST_DENSE_CELLS:
        from scipy.sparse import csr_array

        return csr_array((counts.astype(float), cells), shape)
    return np.bincount(np.ravel_multi_index(cells, shape), counts, math.prod(shape)).reshape(shape)


def _read_share(parameters: Parameters, argument: str) -> float:
    if (share := parameters.number(KEY_OF[argument], 0, 100) / 100) == 0:
        raise parameters.error(KEY_OF[argument], "must be above 0.")
    return share


def _read_zones(study: Study) -> Arguments:
    parameters, locations, kind = study.parameters, study.locations, study.design.zones
    zones: Arguments = {"coords": locations.coords, "zones": kind, "centres": locations.centres}
    if not study.design.in_space:
        return zones
    zones |= {
        "neighbours": locations.neighbours,
        "network": locations.edges,
        "sizes": locations.sizes,
    }
    if locations.longlat:
        zones |= {"longlat": True, "earth_radius": EARTH_RADIUS}
    smaller = parameters.flag("UseReportOnlySmallerClusters")
    for prefix, suffix in (("", ""), ("reported_", "_Reported"))[: 1 + smaller]:
        zones[f"{prefix}ubpop"] = _read_share(parameters, f"{prefix}ubpop")
        if kind != "neighbours" and parameters.flag(f"UseDistanceFromCenterOption{suffix}"):
            radius = f"{prefix or 'max_'}radius"
            zones[radius] = parameters.number(KEY_OF[radius], 0)
        if locations.sizes is not None:
            bounded = parameters.flag(f"UseMaxCirclePopulationFileOption{suffix}")
            zones[f"{prefix}ubsize"] = _read_share(parameters, f"{prefix}ubsize") if bounded else 1
    return zones | (_read_ellipses(study) if kind == "ellipses" else {})


def _read_ellipses(study: Study) -> Arguments:
    parameters, coords = study.parameters, study.locations.coords
    if study.locations.longlat or coords is None or coords.shape[1] > 2:
        raise parameters.error(
            "SpatialWindowShapeType", "needs two planar coordinates, with CoordinatesType=0."
        )
    penalty = {"penalty": parameters.choice("NonCompactnessPenalty", {0: 0, 1: 0.5, 2: 1})}
    shapes = parameters.numbers("EllipseShapes", 1, 1000)
    angles = parameters.numbers("EllipseAngles", 1, 1000, whole=True)
    if len(shapes) != len(angles):
        raise parameters.error("EllipseAngles", "must have a number for each of EllipseShapes.")
    if shapes:
        return penalty | {"shape": [1, *shapes], "nangle": [1, *map(int, angles)]}
    warn(
        "EllipseShapes and EllipseAngles are not given, so the usual shapes, 1.5 to 5, are tried. "
        "SaTScan would try circles only. For its result, set SpatialWindowShapeType=0.",
        InputWarning,
    )
    return penalty


def _read_intervals(study: Study) -> Arguments:
    parameters, design, periods = study.parameters, study.design, study.periods
    if not design.over_time:
        return {}
    shortest, longest = read_durations(parameters, periods)
    intervals: Arguments = {"min_duration": shortest, "max_duration": longest}
    intervals |= {"prospective": design.prospective, "periods": periods.name_days()}
    for argument in ("include_spatial", "include_temporal") if design.in_space else ():
        intervals[argument] = parameters.flag(KEY_OF[argument])
        if intervals[argument] and design.model == "permutation":
            raise parameters.error(KEY_OF[argument], "does not go with the permutation model.")
    if intervals.get("include_temporal") and design.trend == "stratified":
        raise parameters.error(
            "IncludePurelyTemporal", "does not go with TimeTrendAdjustmentType=4."
        )
    kind = 0 if design.prospective else parameters.whole("IncludeClusters", 0, 2)
    if kind == 1:
        intervals["end_range"] = (len(periods) - 1,) * 2
    for argument in ("start_range", "end_range") if kind == 2 else ():
        intervals[argument] = read_range(parameters, KEY_OF[argument], periods)
    return intervals


def _read_limits(study: Study) -> Arguments:
    parameters, design = study.parameters, study.design
    limits: Arguments = {} if design.model == "multinomial" else {"alternative": design.alternative}
    sides = (
        ("less", "High", "min_cases", "min_risk", (1, math.inf)),
        ("greater", "Low", "min_cases_low", "max_risk", (0, 1)),
    )
    for other, side, cases, risk, bounds in sides:
        if design.alternative == other:
            continue
        if not design.has_categories:
            limits[cases] = parameters.whole(KEY_OF[cases])
        if parameters.flag(switch := f"RiskLimit{side}Clusters"):
            if not design.has_rates:
                raise parameters.error(
                    switch, "does not go with this ModelType, which has no risk."
                )
            limits[risk] = parameters.number(KEY_OF[risk], *bounds)
    if design.model == "normal":
        # A cluster needs two observations, but for the plain scan of high values.
        limits |= {
            own: max(2, limits[own]) for own in ("min_cases", "min_cases_low") if own in limits
        }
        plain = design.alternative == "greater" and study.data_sets[0].weight is None
        if plain and limits["min_cases"] == 2:
            limits["min_cases"] = 1
    return limits


def _read_adjustments(study: Study) -> Arguments:
    parameters, design, periods = study.parameters, study.design, study.periods
    adjustments: Arguments = {"trend": _TRENDS.get(design.trend or "")}
    if design.by_weekday:
        if periods.unit not in ("day", "generic") or periods.length != 1:
            raise parameters.error(
                "AdjustForWeeklyTrends",
                "needs periods of one day: TimeAggregationUnits=3 and TimeAggregationLength=1.",
            )
        adjustments["strata"] = np.arange(len(periods)) % 7
    if design.trend == "scaled":
        adjustments["strata"] = np.arange(len(periods))
    if design.trend == "given":
        years = {"generic": 1, "year": 1, "month": 1 / 12, "day": 1 / 365.25}[periods.unit]
        factor = 1 + parameters.number("TimeTrendPercentage", -99.9999, 1e6) / 100
        adjustments["trend_percent"] = 100 * (factor ** min(years * periods.length, 50) - 1)
    if design.model == "poisson" and design.over_time and design.in_space:
        adjustments["adjust_space"] = parameters.whole("SpatialAdjustmentType", 0, 2) > 0
    return adjustments


def _read_inference(study: Study) -> Arguments:
    parameters, design = study.parameters, study.design
    nsim = parameters.whole("MonteCarloReps", 0, _MOST_REPLICATES)
    methods = {0: "auto", 1: "rank", 2: "sequential", 3: "gumbel"}
    method = parameters.choice("PValueReportType", methods)
    if parameters.version < (9, 0) and parameters.flag("EarlySimulationTermination"):
        method = "sequential"
    inference: Arguments = {"nsim": nsim, "alpha": 1, "pvalue": method}
    if method == "sequential":
        inference["stop_after"] = parameters.whole("EarlyTerminationThreshold", 1)
    if method == "auto" and design.model == "multinomial" and design.alternative != "greater":
        inference |= {"pvalue": "sequential", "stop_after": max(1, (nsim + 1) // 20)}
    if method in ("rank", "sequential") and nsim and parameters.flag("ReportGumbel"):
        fitting = ("poisson", "bernoulli", "permutation")
        fits = design.model in fitting or (design.has_categories and not design.over_time)
        inference["gumbel"] = fits and design.in_space and design.alternative == "greater"
        if not inference["gumbel"]:
            warn(
                "ReportGumbel=y is ignored, as in SaTScan: the Gumbel distribution is not known to "
                "fit with this AnalysisType, ModelType and ScanAreas.",
                InputWarning,
            )
    return inference


def _read_listing(study: Study, arguments: Arguments) -> Arguments:
    parameters, design = study.parameters, study.design
    listing: Arguments = {"secondary": "no_overlap"}
    hierarchical = design.in_space and parameters.flag("ReportHierarchicalClusters")
    if hierarchical and design.zones in ("circles", "ellipses"):
        listing["secondary"] = parameters.choice(
            KEY_OF["secondary"], dict(enumerate(SECONDARY_RULES[1:]))
        )
    if parameters.flag("IterativeScan"):
        listing["iterations"] = max(1, parameters.whole("IterativeScanMaxIterations"))
        if listing["iterations"] > 1:
            listing["iteration_alpha"] = parameters.number("IterativeScanMaxPValue", 0, 1)
    if design.over_time or not parameters.flag("ReportGiniClusters"):
        return listing
    if design.has_categories or "more_data" in arguments or "iterations" in listing:
        raise parameters.error(
            "ReportGiniClusters",
            "does not go with categories, several data sets or IterativeScan=y. Set it to n.",
        )
    largest = min(arguments["ubpop"], arguments.get("reported_ubpop", 1))
    usual = KEYS["spatialmaxima"].default
    percents = parameters.numbers("SpatialMaxima", 0, 100) or list(map(float, usual.split(",")))
    return listing | {
        "gini": True,
        "gini_bounds": [own / 100 for own in percents if 0 < own / 100 <= largest] or [largest],
        "gini_alpha": parameters.number("GiniIndexClustersPValueCutOff", 0, 1),
        "hierarchical": hierarchical,
    }
