"""Defects of spdep."""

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
MIDDLE_RANK = Defect(
    ("moran.mc", "geary.mc", "EBImoran.mc"),
    "Replicates that tie with the data count only by half, and the upper tail leaves out the data "
    "themselves, so the p-value is too small. A two-sided one can be 0.",
    "The data and every tie count in each tail, and a two-sided p-value is twice the smaller tail.",
)
LOCAL_TIES = Defect(
    ("localmoran_perm",),
    "Replicates that tie with the data count only by half in the p-value by rank, and only in the "
    "upper tail of the folded one. With rare cases, a region whose neighbours have none can get "
    "the smallest possible p-value.",
    "Every tie counts in each tail.",
)
LOCAL_TAILS = Defect(
    ("localmoran_perm",),
    "With a one-sided alternative, the p-value by rank is that of the opposite tail.",
    "It is that of the tail that was asked for.",
)
LAG_WITHOUT_RETURN = Defect(
    ("nblag", "sp.correlogram"),
    "In a list that is not symmetric, a region gets no neighbours of an order if none of the walks "
    "of that length leads back to a nearer region.",
    "It gets the regions that are so many steps away.",
)
THREE_DIMENSIONS = Crash(
    ("dnearneigh", "nbdists"),
    "Three coordinates are refused (by dnearneigh, only without the dbscan package).",
    "Distances use all three.",
)
PRINTING_ISLANDS = Crash(
    ("print.listw", "summary.listw"),
    "Weights with an island cannot be shown with zero.policy=FALSE.",
    "They are shown.",
)
NO_LAG = Crash(
    ("lag.listw", "moran", "geary", "EBImoran.mc", "localG"),
    "An island makes the result NA with zero.policy=FALSE, which is the default in spdep 1.2.",
    "As in spdep 1.4, the default is what the weights were made with. If that is False, the error "
    "names the island.",
)
NO_VARIANCE = Crash(
    ("moran.mc", "geary.mc", "EBImoran.mc", "localmoran", "localG"),
    "Values that are all equal give a statistic of NaN, which a permutation test ranks first.",
    "The error says that there is no variation to test.",
)
OMITTED_REGIONS = Crash(
    ("localmoran", "localmoran_perm"),
    "With na.action=na.omit and a missing value, it stops when it names the rows.",
    "The result has a row for each region that has a value.",
)
FIRST_ORDER = Crash(
    ("nblag", "sp.correlogram"),
    "An order of 1 is refused, though that is the default of sp.correlogram.",
    "It gives the result for the neighbours themselves.",
)
ISLAND_IN_ONE_LIST = Crash(
    ("diffnb",),
    "In spdep 1.2, a region that is an island in only one of the lists gets a neighbour 0 too.",
    "It gets its neighbours in the other list, as in spdep 1.4.",
)
LARGE_COUNTS = Crash(
    ("choynowski",),
    "With legacy=TRUE, the terms overflow from about 140 cases on.",
    "They are computed from logarithms.",
)
FIRST_LINK_ONLY = Crash(
    ("nbdists",),
    "In spdep 1.2, for sf points in degrees whose regions all have the same number of neighbours, "
    "only the first link of each region is returned.",
    "Every link is returned.",
)
