"""What kind of analysis a project asks for, and the refusal of what cannot be run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from compat.core.files import FileError
from smerc_py.project.parameters import Parameters

Model = Literal[
    "poisson", "bernoulli", "permutation", "ordinal", "exponential", "normal", "multinomial"
]
Alternative = Literal["greater", "less", "two.sided"]
Zones = Literal["circles", "ellipses", "neighbours", "network", "whole_map"]
Trend = Literal["given", "linear", "quadratic", "scaled", "stratified"]

_MODELS: dict[int, Model] = {
    0: "poisson",
    1: "bernoulli",
    2: "permutation",
    3: "ordinal",
    4: "exponential",
    5: "normal",
    7: "multinomial",
}
_ALTERNATIVES: dict[int, Alternative] = {1: "greater", 2: "less", 3: "two.sided"}
_SHAPES: dict[int, Zones] = {0: "circles", 1: "ellipses"}
_TRENDS: dict[int, Trend | None] = {
    0: None,
    1: "scaled",
    2: "given",
    3: "linear",
    4: "stratified",
    5: "quadratic",
}
_REFUSED_CODES = {
    "AnalysisType": {5: "spatial variation in temporal trends", 7: "the seasonal scan"},
    "ModelType": {
        6: "the continuous Poisson model",
        8: "the rank model",
        9: "the uniform time model",
        10: "the batched model",
    },
    "IsotonicScan": {1: "the isotonic scan"},
    "MultipleCoordinatesType": dict.fromkeys((1, 2), "several points for one location"),
    "SimulatedDataMethodType": dict.fromkeys((1, 2), "replicates that are not from the null"),
}
_REFUSED_SWITCHES = {
    "UseMetaLocationsFile": "meta locations",
    "PerformStandardDrilldown": "drilldown",
    "PerformBernoulliDrilldown": "drilldown",
    "CalculateOliveira": "Oliveira's F",
    "PerformPowerEvaluation": "power evaluation",
    "LineListCaseFile": "a case file that describes its own columns",
    "PValues2PrespecifiedLLRs": "power evaluation",
}


@dataclass(frozen=True)
class Design:
    """The choices that decide which other keys apply."""

    model: Model
    alternative: Alternative
    zones: Zones
    over_time: bool
    prospective: bool
    trend: Trend | None
    by_weekday: bool
    data_sets: tuple[str, ...]
    """What follows ``CaseFile`` in the key of each data set: nothing, 2, 3 and so on."""

    @property
    def in_space(self) -> bool:
        """Whether the scan is more than purely temporal."""
        return self.zones != "whole_map"

    @property
    def has_rates(self) -> bool:
        """Whether the model compares observed with expected cases."""
        return self.model in ("poisson", "bernoulli", "permutation", "exponential")

    @property
    def has_categories(self) -> bool:
        """Whether each observation belongs to a category."""
        return self.model in ("ordinal", "multinomial")


def read_design(parameters: Parameters) -> Design:
    """Return the design, or refuse all at once the keys that ask for what is not supported."""
    if refused := list(_find_unsupported(parameters)):
        lines = "".join(f"\n  {parameters.pair(key)}: {what}" for key, what in refused)
        raise FileError(
            f"{parameters.file.name} asks for what is not supported:{lines}\n"
            "Change these keys, or run this project in SaTScan."
        )
    analysis = parameters.choice("AnalysisType", {code: code for code in (1, 2, 3, 4, 6)})
    model, over_time = parameters.choice("ModelType", _MODELS), analysis != 1
    if model == "permutation" and analysis not in (3, 4):
        raise parameters.error("ModelType", "needs a space-time scan: AnalysisType=3 or 4.")
    adjustable = over_time and model != "permutation"
    return Design(
        model=model,
        alternative=parameters.choice("ScanAreas", _ALTERNATIVES),
        zones="whole_map" if analysis in (2, 6) else _read_zones(parameters),
        over_time=over_time,
        prospective=analysis in (4, 6),
        trend=parameters.choice("TimeTrendAdjustmentType", _TRENDS) if adjustable else None,
        by_weekday=over_time and parameters.flag("AdjustForWeeklyTrends"),
        data_sets=("", *_find_further_data_sets(parameters)),
    )


def _find_unsupported(parameters: Parameters) -> Iterator[tuple[str, str]]:
    for key, meanings in _REFUSED_CODES.items():
        if what := meanings.get(parameters.whole(key)):
            yield key, what
    yield from ((key, what) for key, what in _REFUSED_SWITCHES.items() if parameters.flag(key))
    analysis, model = parameters.whole("AnalysisType"), parameters.whole("ModelType")
    if analysis in (4, 6) and parameters.flag("AdjustForEarlierAnalyses"):
        yield "AdjustForEarlierAnalyses", "the adjustment for earlier analyses"
    if parameters.flag("UseLocationsNetworkFile") and not parameters.whole(
        "PurposeLocationsNetworkFile"
    ):
        yield "PurposeLocationsNetworkFile", "a network that only corrects straight distances"
    gini = analysis == 1 and parameters.flag("ReportGiniClusters")
    if gini and parameters.whole("GiniIndexClusterReportingType"):
        yield "GiniIndexClusterReportingType", "the Gini clusters of every bound"
    if analysis == 1 or model == 2:
        return
    trend = parameters.whole("TimeTrendAdjustmentType")
    if trend and model != 0 and (model, trend) != (1, 4):
        yield "TimeTrendAdjustmentType", "this adjustment, with this model"
    if model != 0 and parameters.flag("AdjustForWeeklyTrends"):
        yield "AdjustForWeeklyTrends", "the adjustment for weekdays, with this model"
    if model != 0 and analysis in (3, 4) and parameters.whole("SpatialAdjustmentType"):
        yield "SpatialAdjustmentType", "the spatial adjustment, with this model"


def _read_zones(parameters: Parameters) -> Zones:
    if parameters.flag("UseLocationsNetworkFile"):
        return "network"
    if parameters.flag("UseNeighborsFile"):
        return "neighbours"
    return parameters.choice("SpatialWindowShapeType", _SHAPES)


def _find_further_data_sets(parameters: Parameters) -> list[str]:
    keys = (re.fullmatch(r"casefile([2-9]|[1-9]\d{1,2})", name) for name in parameters.names())
    return sorted((key[1] for key in keys if key and parameters.text(f"CaseFile{key[1]}")), key=int)
