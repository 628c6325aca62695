"""DCluster's smoothers and tests for overdispersion."""

from compat.defects.registry import Crash, Defect

DEAN_ALTERNATIVE = Defect(
    ("DCluster::DeanB2",),
    'An abbreviated alternative, such as "g" or "two", gives the p-value of "less".',
    "An abbreviation means what it means in DeanB.",
)
DEAN_ZERO_WEIGHTS = Defect(
    ("DCluster::DeanB2",),
    "After a row of weight 0, leverages are paired with the wrong rows.",
    "Each row keeps its own leverage, which is 0 where the weight is 0.",
)
SMOOTHING_LENGTHS = Crash(
    ("DCluster::empbaysmooth", "DCluster::lognormalEB"),
    "Vectors of different lengths give NULL, or are recycled.",
    "An error gives both lengths.",
)
LOGNORMAL_ZERO = Crash(
    ("DCluster::lognormalEB",),
    "An expected count of 0 stops it with an unrelated message.",
    "An error names the regions.",
)
