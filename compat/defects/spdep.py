"""Defects of spdep 1.2-7."""

from compat.defects.registry import Crash, Defect

THIRD_COORDINATE = Defect(
    ("knearneigh",),
    "Without the dbscan package, a third coordinate is ignored.",
    "Distances use all three coordinates.",
)
SHIFTED_ORIGINS = Defect(
    ("nbdists",),
    "For sf points in degrees, links that come after an island are measured from the wrong point.",
    "Each link is measured from its own region.",
)
CORNER_AS_EDGE = Defect(
    ("poly2nb",),
    "With queen=FALSE, the point that closes a hole or a further part of an sf polygon counts "
    "twice, so polygons that meet only there become neighbours.",
    "That point counts once.",
)
SNAP_IGNORED = Defect(
    ("poly2nb",),
    "For polygons in degrees, snap does not bridge a gap.",
    "Polygons whose points lie within snap of each other are neighbours.",
)
THREE_DIMENSIONS = Crash(
    ("dnearneigh", "nbdists"),
    "Three coordinates are refused (by dnearneigh, only without the dbscan package).",
    "Distances use all three.",
)
PRINTING_ISLANDS = Crash(
    ("print.listw", "summary.listw"),
    "Weights with an island cannot be shown without zero.policy=TRUE.",
    "They are shown.",
)
NO_LAG = Crash(
    ("lag.listw", "moran", "geary", "EBImoran.mc"),
    "An island without zero.policy makes the result NA.",
    "The error names the island.",
)
NO_VARIANCE = Crash(
    ("moran.mc", "EBImoran.mc"),
    "Values that are all equal give a statistic of NaN beside the smallest possible p-value.",
    "The error says that there is no variation to test.",
)
