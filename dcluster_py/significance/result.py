"""The result of a bootstrap test: its p-value, its printed form and its plot."""

from typing import TYPE_CHECKING, Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.rlist import RList
from compat.r.base.printing import format_numbers
from dcluster_py.significance.pvalues import Alternative

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


# A result that was stored, or came from R, names its statistic and generator in R's fields alone.
_PRINTED = {
    "achisq": "Chi-square test for overdispersion",
    "pottwhitt": "Potthoff-Whittinghill's test of overdispersion",
    "moranI": "Moran's I test of spatial autocorrelation",
    "gearyc": "Geary's c test of spatial autocorrelation",
    "tango": "Tango's test of global clustering",
    "whittermore": "Whittermore's test of global clustering",
    "stone": "Stone's Test for raised incidence around locations",
    "besagnewell": "Besag and Newell's test around the first region",
    "kullnagar": "Kulldorff and Nagarwalla's test around the first region",
    "multinom.sim": "Multinomial",
    "poisson.sim": "Poisson",
    "negbin.sim": "Negative Binomial",
}


class Summary(RList):
    """What a test prints."""

    title: str
    sim: str
    model: str
    R: int
    statistic: float
    pvalue: float
    source: Any

    def __repr__(self) -> str:
        source = f"\tSource: {self.source} \n" if "source" in self else ""
        return (
            f"{self.title} \n\n{source}"
            f"\tType of boots.: {self.sim} \n"
            f"\tModel used when sampling: {self.model} \n"
            f"\tNumber of simulations: {format_numbers(float(self.R))} \n"
            f"\tStatistic:  {format_numbers(self.statistic)} \n"
            f"\tp-value :  {format_numbers(self.pvalue, nan='NA')} "
        )


class DCluster(RList):
    """A bootstrap test, with the fields of ``compat.boot``'s result.

    Attributes
    ----------
    t0 : float
        The statistic of the data.
    t : ndarray
        A row for each replicate.
    pvalue : float
        The Monte Carlo p-value, which R only prints.
    source : label, pair of float, or None
        The source of Stone's test: its label if the regions have labels, or its coordinates.
    """

    r_class = ("dcluster",)
    t0: Any
    t: Floats
    R: int
    data: Any
    seed: Ints
    statistic: str
    sim: str
    call: str
    ran_gen: str
    mle: Any
    stype: str
    strata: Any
    weights: Floats
    alternative: Alternative
    pvalue: float
    p_value: float
    source: Any = None

    def __repr__(self) -> str:
        return repr(self.summary())

    def summary(self) -> Summary:
        """Return the test's name, model, statistic and p-value."""
        return Summary(
            {
                "title": _PRINTED[self.statistic.split(".")[0]],
                "sim": self.sim,
                "model": _PRINTED[self.ran_gen] if "ran.gen" in self else "permutation",
                "R": self.R,
                "statistic": float(np.ravel(self.t0)[0]),
                "pvalue": self.pvalue,
                **({} if self.source is None else {"source": self.source}),
            }
        )

    def to_frame(self) -> "pd.DataFrame":
        """Return the summary as one row, so that tests can be stacked."""
        import pandas as pd

        return pd.DataFrame([dict(self.summary())])

    def plot(self, **options: Any) -> "Axes":
        """Draw the replicates; see ``plot_dcluster``."""
        return plot_dcluster(self, **options)


def summary_dcluster(object: Any) -> None:
    """Print a test, or the best cluster of a scan.

    Parameters
    ----------
    object : DCluster or DataFrame
        The result of a ``.test`` function or of ``opgam``.

    Returns
    -------
    None
    """
    if isinstance(object, DCluster):
        print(object)
    elif {"x", "y", "statistic", "pvalue", "size"} <= set(getattr(object, "columns", ())):
        print(_scan_summary(object))
    else:
        raise ValueError(
            f"Expected the result of a DCluster test or of opgam, not {type(object).__name__}."
        )


def print_dcluster(x: Any) -> None:
    """Print a test.

    Parameters
    ----------
    x : DCluster
        The result of a ``.test`` function.

    Returns
    -------
    None
    """
    summary_dcluster(x)


def _scan_summary(clusters: "pd.DataFrame") -> str:
    heading = "Scan test for the detection of clusters of disease\n"
    if clusters.empty:
        return heading
    # R tells a likelihood ratio from a count by the first row's fraction.
    first = clusters["statistic"].iloc[0]
    ratios = np.rint(first) != first
    row = clusters["statistic"].argmax() if ratios else clusters["pvalue"].argmin()
    x, y, statistic, pvalue, size = (
        format_numbers(float(clusters[name].iloc[row]))
        for name in ("x", "y", "statistic", "pvalue", "size")
    )
    if ratios:
        best = f"Most likely cluster: ( {x} ,  {y} ), likelihood ratio:  {statistic} , size:"
    else:
        best = f"Cluster with the lowest p-value: ( {x} ,  {y} ),  size:"
    return (
        f"{heading}\n\tNumber of significant cluster centres: {len(clusters)} \n"
        f"\t{best} {size} , pvalue: {pvalue} "
    )


def plot_dcluster(
    x: DCluster,
    *,
    breaks: Any = None,
    freq: bool = True,
    col: Any = None,
    ax: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """Draw a histogram of the replicates, with a dashed line at the statistic of the data.

    Parameters
    ----------
    x : DCluster
        The result of a ``.test`` function.
    breaks : int or array_like, optional
        About how many bars to draw, or their limits. By default as in R's ``hist``.
    freq : bool
        Whether the heights are counts rather than densities.
    col : str or int, optional
        The colour of the bars, as R or matplotlib names it.
    ax : Axes, optional
        Where to draw; by default in a new figure.
    **style
        R's ``border``, ``ylab``, ``xlim`` and ``ylim``; the rest go to ``Axes.bar``.

    Returns
    -------
    matplotlib.axes.Axes
    """
    import matplotlib.pyplot as plt

    from compat.plotting.symbols import colour
    from compat.r.boot.plotting import DASHED, histogram, pretty_breaks

    values, observed = x.t[np.isfinite(x.t[:, 0]), 0], np.ravel(x.t0)[0]
    if not len(values):
        raise ValueError("No replicate is finite, so there is nothing to plot.")
    if np.ndim(breaks):
        limits = np.unique(checks.vector("breaks", breaks, signed=True))
        if len(limits) < 2 or limits[0] > values.min() or limits[-1] < values.max():
            raise ValueError(f"breaks must span {values.min():g} to {values.max():g}.")
    else:
        limits = pretty_breaks(values, breaks and checks.whole("breaks", breaks, 1))
    if col is not None:
        style["color"] = colour(col)
    if "border" in style:
        style["edgecolor"] = colour(style.pop("border"))
    names = {"ylab": "ylabel", "xlim": "xlim", "ylim": "ylim"}
    axes = {ours: style.pop(name) for name, ours in names.items() if name in style}
    if ax is None:
        ax = plt.subplots(layout="constrained")[1]
    histogram(ax, values, limits, density=not checks.flag("freq", freq), **style)
    ax.axvline(observed, **DASHED)
    ax.set(title="Histogram of the simulated values", xlabel="Statistic", **axes)
    return ax
