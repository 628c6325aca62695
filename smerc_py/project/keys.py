"""The keys of a parameter file: their sections, their values if absent, and their versions."""

import re
from typing import NamedTuple

Version = tuple[int, int]


class Key(NamedTuple):
    """A key. ``sections`` are all in which some version has it, in lower case."""

    name: str
    default: str
    sections: tuple[str, ...]


_TABLE_STEMS = (
    "MostLikelyClusterEachCentroid",
    "MostLikelyClusterCaseInfoEachCentroid",
    "CensusAreasReportedClusters",
    "IncludeRelativeRisksCensusAreas",
    "SaveSimLLRs",
)
TABLE_STEMS = dict(zip(("col", "sci", "gis", "rr", "llr"), _TABLE_STEMS, strict=True))
"""For each result table, what its two keys begin with. They end in ASCII and DBase."""

_IN_USE = {
    "Input": """CaseFile= ControlFile= PopulationFile= CoordinatesFile= UseGridFile=n GridFile=
        CoordinatesType=1 PrecisionCaseTimes=1 StartDate=2000/1/1 EndDate=2000/12/31""",
    "Analysis": """AnalysisType=1 ModelType=0 ScanAreas=1 TimeAggregationUnits=0
        TimeAggregationLength=0""",
    "Output": "ResultsFile= OutputGoogleEarthKML=n OutputShapefiles=n "
    + " ".join(f"{stem}ASCII=n {stem}DBase=n" for stem in _TABLE_STEMS),
    "Multiple Data Sets": "MultipleDataSetsPurposeType=0",
    "Data Checking": "StudyPeriodCheckType=0 GeographicalCoordinatesCheckType=0",
    "Locations Network": """UseLocationsNetworkFile=n LocationsNetworkFilename=
        PurposeLocationsNetworkFile=1""",
    "Spatial Neighbors|Non-Eucledian Neighbors": """UseNeighborsFile=n NeighborsFilename=
        UseMetaLocationsFile=n MultipleCoordinatesType=0""",
    "Spatial Window": """MaxSpatialSizeInPopulationAtRisk=50 UseMaxCirclePopulationFileOption=n
        MaxSpatialSizeInMaxCirclePopulationFile=50 MaxCirclePopulationFile=
        UseDistanceFromCenterOption=n MaxSpatialSizeInDistanceFromCenter=1 IncludePurelyTemporal=n
        SpatialWindowShapeType=0 NonCompactnessPenalty=1""",
    "Spatial Window|Isotonic Scan": "IsotonicScan=0",
    "Temporal Window": """MinimumTemporalClusterSize=1 MaxTemporalSizeInterpretation=0
        MaxTemporalSize=50 IncludePurelySpatial=n IncludeClusters=0
        IntervalStartRange=2000/1/1,2000/12/31 IntervalEndRange=2000/1/1,2000/12/31""",
    "Cluster Restrictions": """RiskLimitHighClusters=n RiskThresholdHighClusters=1
        RiskLimitLowClusters=n RiskThresholdLowClusters=1 MinimumCasesInLowRateClusters=0
        MinimumCasesInHighRateClusters=2""",
    "Space and Time Adjustments": """TimeTrendAdjustmentType=0 TimeTrendPercentage=0
        AdjustForWeeklyTrends=n SpatialAdjustmentType=0
        UseAdjustmentsByRRFile=n AdjustmentsByKnownRelativeRisksFilename=""",
    "Inference": """PValueReportType=0 EarlyTerminationThreshold=50 ReportGumbel=n
        EarlySimulationTermination=n AdjustForEarlierAnalyses=n IterativeScan=n
        IterativeScanMaxIterations=0 IterativeScanMaxPValue=0.05""",
    "Inference|Analysis": "MonteCarloReps=999",
    "Cluster Drilldown": "PerformStandardDrilldown=n PerformBernoulliDrilldown=n",
    "Miscellaneous Analysis|Border Analysis": """CalculateOliveira=n ProspectiveFrequencyType=0
        ProspectiveFrequency=1""",
    "Power Evaluation": "PerformPowerEvaluation=n",
    "Spatial Output": """ReportHierarchicalClusters=y ReportGiniClusters=n
        GiniIndexClusterReportingType=0 SpatialMaxima=1,2,3,4,5,6,8,10,12,15,20,25,30,40,50
        GiniIndexClustersPValueCutOff=0.05 ReportGiniIndexCoefficents=n CompressKMLtoKMZ=n
        IncludeClusterLocationsKML=y""",
    "Spatial Output|Clusters Reported": """CriteriaForReportingSecondaryClusters=0
        UseReportOnlySmallerClusters=n MaxSpatialSizeInPopulationAtRisk_Reported=50
        UseMaxCirclePopulationFileOption_Reported=n MaxSizeInMaxCirclePopulationFile_Reported=50
        UseDistanceFromCenterOption_Reported=n MaxSpatialSizeInDistanceFromCenter_Reported=1""",
    "Other Output|Additional Output|Inference|Output": """CriticalValue=n ReportClusterRank=n
        PrintAsciiColumnHeaders=n ResultsTitle=""",
    "Line List": "LineListCaseFile=n",
    "Elliptic Scan": "EllipseShapes= EllipseAngles=",
    "Power Simulations": "SimulatedDataMethodType=0 PValues2PrespecifiedLLRs=n",
    "Run Options": "NumberParallelProcesses=0 RandomSeed=1 RandomlyGenerateSeed=n",
    "System": "Version=",
}
KEYS = {
    name.lower(): Key(name, default, tuple(sections.lower().split("|")))
    for sections, pairs in _IN_USE.items()
    for name, default in (pair.split("=") for pair in pairs.split())
}
"""The keys that are read, by their names in lower case."""

_ADDED = {
    (9, 0): "PValueReportType EarlyTerminationThreshold ReportGumbel",
    (9, 1): "AdjustForWeeklyTrends ReportHierarchicalClusters PerformPowerEvaluation",
    (9, 2): "ReportGiniClusters",
    (9, 3): "MinimumTemporalClusterSize",
    (9, 4): "ResultsTitle",
    (9, 5): """MinimumCasesInHighRateClusters MinimumCasesInLowRateClusters RiskLimitHighClusters
        RiskLimitLowClusters""",
    (10, 0): "ProspectiveFrequencyType PerformStandardDrilldown PerformBernoulliDrilldown",
}
SINCE: dict[str, Version] = {name: own for own, names in _ADDED.items() for name in names.split()}
"""The version from which SaTScan reads a key. It ignores the key in a file of an older one."""

_FURTHER_FILE = re.compile(r"(case|control|population)file\d+|dataset\d+-name")
_WIZARD = re.compile(r".+-source(type|delimiter|grouper|skip|firstrowheader|fieldmap)")
_WITHOUT_EFFECT = re.compile(
    r"""(custom)?email.* | launch.* | .*linelist.* | eventgroup.* | .*temporalgraph.*
    | output(cartesiangraph|googlemaps) | thresholdlocationsseparatekml | clustersignificance.*
    | drilldown.* | numbootstrapreplications | oliveirapvaluecutoff | prospectivestartdate
    | power(evaluation|estimation).* | criticalvalue(type|0\d+) | numberpowerreplications
    | alternativehypothesisfilename | reportpowerevaluationsimulationdata | llr[12]
    | simulateddata(in|out)putfilename | printsimulateddatatofile | timetrend(type|convergence)
    | metalocationsfilename | multiplelocationsfile | polygon\d+ | suppresswarnings
    | logruntohistoryfile | executiontype | validateparameters | timestratifiedadjlength""",
    re.VERBOSE,
)
"""Keys that change no number, or that belong to a switch which is refused."""


def find_key(name: str) -> Key | None:
    """Return a key that is read, in whatever case it is spelled."""
    lower = name.lower()
    if _FURTHER_FILE.fullmatch(lower):
        return Key(name, "", ("multiple data sets",))
    if _WIZARD.fullmatch(lower) and (file := find_key(name.rpartition("-")[0])):
        return Key(name, "", file.sections)
    return KEYS.get(lower)


def is_known(name: str) -> bool:
    """Return whether some version of SaTScan has a key."""
    return bool(find_key(name) or _WITHOUT_EFFECT.fullmatch(name.lower()))
