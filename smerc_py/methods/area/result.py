"""What ``area.test`` returns."""

from html import escape
from typing import TYPE_CHECKING, Literal

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.messages import counted
from compat.core.rlist import RList

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_REFERENCES = {
    "study": "the study's own rates",
    "rates": "reference rates",
    "ex": "the expected cases that were given",
}


class Area(RList):
    """One area of concern. Its ratios are NaN if no cases are expected in it.

    Attributes
    ----------
    name : str
        The key in ``regions``, or the band's radii.
    locids, labels
        The positions of its regions, from 0, and their labels. A band lists the nearest first.
    inner, outer : float
        A band's radii; NaN for named regions.
    population : float
        The sum of ``pop``; NaN without ``pop``.
    cases, expected, smr : float
        The observed and the expected cases, and their ratio: the standardised incidence or
        mortality ratio.
    lower, upper : float
        The exact confidence limits of ``smr``.
    pvalue : float
        The exact two-sided p-value of a ratio of 1.
    """

    name: str
    locids: Ints
    inner: float
    outer: float
    population: float
    cases: float
    expected: float
    smr: float
    lower: float
    upper: float
    pvalue: float
    labels: list[object]


class AreaTest(RList):
    """Observed and expected cases in each area of concern.

    Attributes
    ----------
    areas : list of Area
        In the order of ``regions``, or from the site outwards.
    reference : {"study", "rates", "ex"}
        Where the expected cases came from.
    strata : int
        The number of strata that they allow for; 1 if they were given.
    site : pair of float, or None
        The centre of the bands.
    total_cases, total_expected : float
        Those of the whole study.
    labels : ndarray or None
        The label of each region, if the input had labels.
    """

    areas: list[Area]
    reference: Literal["study", "rates", "ex"]
    strata: int
    conf_level: float
    site: tuple[float, float] | None
    coords: Floats | None
    longlat: bool
    total_cases: float
    total_expected: float
    labels: Array | None = None

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each area, with its numbers unrounded and its regions."""
        import pandas as pd

        return pd.DataFrame(
            {"name": area.name, "nregions": len(area.locids)}
            | {name: value for name, value in area.items() if name != "locids"}
            | {"locids": area.locids.tolist()}
            | ({} if self.labels is None else {"labels": area.labels})
            for area in self.areas
        )

    def summary(self) -> "pd.DataFrame":
        """Return the counts, the ratios and their limits, rounded, by the areas' names."""
        columns = ["nregions", "cases", "expected", "smr", "lower", "upper", "pvalue"]
        table = self.to_frame().set_index("name").rename_axis(None)[columns]
        return table.round({"expected": 2, "smr": 2, "lower": 2, "upper": 2})

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Plot each area's ratio with its interval, and return the Axes."""
        from smerc_py.results.whole_map import OBSERVED, axes_or_new

        ax, table = axes_or_new(ax), self.to_frame()
        rows = np.arange(len(table))
        spans = [table.smr - table.lower, table.upper - table.smr]
        ax.axvline(1, color="grey", linestyle="--")
        ax.errorbar(table.smr, rows, xerr=spans, fmt="o", color=OBSERVED, capsize=3)
        ax.set_yticks(rows, table.name)
        ax.set_ylim(len(rows) - 0.5, -0.5)
        ax.set_xlabel(f"Observed / expected cases, with exact {100 * self.conf_level:g}% interval")
        return ax

    def _heading(self) -> list[str]:
        strata = f", in {self.strata:,} strata" if self.strata > 1 else ""
        around = "" if self.site is None else " around ({:.8g}, {:.8g})".format(*self.site)
        kind = "area" if self.site is None else "band"
        limits = f"exact {100 * self.conf_level:g}% limits"
        return [
            f"Observed and expected cases in {counted(len(self.areas), kind)}{around}",
            f"Against {_REFERENCES[self.reference]}{strata}; {limits}",
        ]

    def __repr__(self) -> str:
        formats = {"cases": "{:.10g}".format, "pvalue": "{:.3g}".format}
        return "\n".join([*self._heading(), self.summary().to_string(formatters=formats)])

    def _repr_html_(self) -> str:
        return f"<p>{escape('. '.join(self._heading()))}</p>\n{self.summary().to_html()}"
