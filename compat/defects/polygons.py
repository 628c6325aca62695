"""DCluster's reader and writer of S-Plus maps."""

from compat.defects.registry import Crash, Defect

Y_SCALE = Defect(
    ("DCluster::readSplus",),
    "The y coordinates are multiplied by Xscale, and Yscale is ignored.",
    "They are multiplied by Yscale.",
)
SEPARATORS = Crash(
    ("DCluster::readSplus",),
    'It fails on two "NA NA NA" lines in a row, or on a single ring followed by one.',
    "Such files are read.",
)
STRAY_POINTS = Crash(
    ("DCluster::readSplus",),
    "A ring with an unlisted label is dropped, and a point of another region joins the open ring.",
    "An error names the line.",
)
PLOT_ORDER = Crash(
    ("DCluster::sp2WB",),
    "plotorder=TRUE always fails.",
    "Larger regions and rings are written first.",
)
