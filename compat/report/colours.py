"""The colours of every output. Lightness alone tells high from low, so grey print does too."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from compat.core.arrays import Floats
from compat.report.findings import Findings, Shade, is_low

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

HIGH = ("#B2182B", "#C85200", "#67000D", "#8C510A", "#A8327F")
LOW = ("#6BAED6", "#9ECAE1", "#5AB4C5")
NOT_SIGNIFICANT = "#FFFFFF"
"""Such a cluster is hatched, or its points are hollow."""
NO_VALUE = "#FFFFFF"
CLASSES = {
    "High-High": "#67000D",
    "Low-Low": "#2171B5",
    "High-Low": "#F4804E",
    "Low-High": "#A6CEE9",
    "hot": "#A50F15",
    "cold": "#6BAED6",
}
_LOW_TO_HIGH = ("#D3E8FA", "#C3CFDC", "#BDB5AB", "#CB6240", "#67000D")


def colour_rows(findings: Findings) -> list[str]:
    """Return the colour of each row of clusters: dark and warm for high, light blue for low."""
    high, low = cycle(HIGH), cycle(LOW)
    return [
        next(low if is_low(row) else high) if findings.is_significant(row) else NOT_SIGNIFICANT
        for row in findings.rows
    ]


def make_colormap(shade: Shade) -> "Colormap":
    """Return a scale that grows darker all the way, and is blue below its centre if it has one."""
    from matplotlib import colormaps
    from matplotlib.colors import LinearSegmentedColormap

    diverging = LinearSegmentedColormap.from_list("low to high", _LOW_TO_HIGH)
    palette = colormaps["Purples"] if shade.centre is None else diverging
    return palette.with_extremes(bad=NO_VALUE)


def colour_values(shade: Shade, values: Floats) -> list[str]:
    """Return the colour of each value."""
    low, high = shade.limits
    shares = np.ma.masked_invalid((np.asarray(values, dtype=float) - low) / (high - low))
    channels = np.rint(make_colormap(shade)(shares)[:, :3] * 255).astype(int)
    return ["#{:02X}{:02X}{:02X}".format(*rgb) for rgb in channels]
