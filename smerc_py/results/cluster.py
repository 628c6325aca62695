"""The result of every cluster test."""

from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.rlist import RList
from compat.r.base.printing import as_character, format_frame, r_round
from smerc_py.results.colours import RegionColours, by_direction, viridis

if TYPE_CHECKING:
    import pandas as pd

_NUMBERING = "Rows are positions, from 0, as in .clusters[0]. Maps show ranks, from 1."
_SETTING_LABELS = {
    "type": "statistic",
    "simdist": "simulation",
    "nsim": "realizations",
    "ubpop": "population upperbound",
    "ubd": "distance upperbound",
    "min.cases": "minimum cases",
    "a_penalty": "shape penalty (a)",
    "shapes": "shapes",
    "nangles": "angles per shape",
    "cstar": "case radius",
    "nstar": "population radius",
    "modified": "modified p-value",
    "k": "number of neighbors",
    "alpha1": "middle p-value threshold",
    "alternative": "alternative",
    "max_radius": "maximum radius",
    "earth_radius": "radius of the Earth",
}


class FoundCluster(RList):
    """One cluster. ``r`` is NaN unless it is a circle; ellipses add their axes, angle and shape.

    ``locids`` are the positions of its regions, from 0, and ``labels`` their labels. ``direction``
    says whether its rate is high or low. Only a test with ``gumbel=True`` gives ``pvalue_gumbel``,
    which is NaN where the Gumbel distribution does not fit.

    As in R, ``rr`` compares crude rates, and ``expected`` and ``smr`` take ``ex`` as it was given.
    ``rr_adjusted`` and ``expected_rescaled`` are attributes that R's list lacks.
    """

    locids: Ints
    centroid: Floats
    r: float
    max_dist: float
    population: float
    cases: float
    expected: float
    smr: float
    rr: float
    loglikrat: float
    test_statistic: float
    pvalue: float
    w: Floats
    semiminor_axis: float
    semimajor_axis: float
    angle: float
    shape: float
    pvalue_gumbel: float

    @property
    def direction(self) -> Literal["high", "low"]:
        """Whether the cluster has more cases than expected, or fewer."""
        return "low" if self.get("direction") == "low" else "high"

    @cached_property
    def rr_adjusted(self) -> float:
        """Cases over expected cases, inside the cluster against outside it."""
        return self.rr

    @cached_property
    def expected_rescaled(self) -> float:
        """The expected cases, once those of the whole map are scaled to its cases."""
        return self.expected

    @cached_property
    def labels(self) -> list[Any]:
        """The labels that the input gave the regions or, if it had none, their positions."""
        return list(self.locids.tolist())


class Settings(RList):
    """The settings of a test. Each test has only some of them."""

    type: str
    simdist: str
    nsim: int
    ubpop: float
    ubd: float
    min_cases: float
    a_penalty: float
    shapes: Floats
    nangles: Floats
    cstar: float
    nstar: float
    modified: bool
    k: int
    alpha1: float
    tol_prob: float
    alternative: str
    max_radius: float
    earth_radius: float


class SmercCluster(RList):
    """The clusters that a test found, best first, with its settings.

    ``print`` shows the settings, as in R. ``summary()`` and ``to_frame()`` give the clusters.
    ``labels`` holds the label of each region, or is None if the input had none.

    A cluster's *position* counts from 0: it indexes ``clusters``, ``idx`` and the tables' rows.
    Its *rank* counts from 1, and marks it on maps.
    """

    r_class = ("smerc_cluster",)

    clusters: list[FoundCluster]
    coords: Floats
    number_of_regions: int
    total_population: float
    total_cases: float
    cases_per_100k: float
    method: str
    rel_param: Settings
    alpha: float
    longlat: bool
    labels: Array | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Those of 0.2.0 and before lack what ``ex`` adds up to."""
        vars(self).update(state)
        for cluster in self.clusters if type(self) is SmercCluster else ():
            if "rr_adjusted" not in vars(cluster) and not self._expects_by_population(cluster):
                vars(cluster).update(rr_adjusted=np.nan, expected_rescaled=np.nan)

    def _expects_by_population(self, cluster: FoundCluster) -> bool:
        rate = self.total_cases / self.total_population
        return bool(np.isclose(cluster.expected, cluster.population * rate, rtol=1e-9))

    def summary(self, idx: Any = None, digits: int = 1) -> "pd.DataFrame":
        """Return R's rounded table of the clusters at positions ``idx``, by default all."""
        import pandas as pd

        table = pd.DataFrame(self._summary_columns(idx, digits))
        # The name of the columns is printed above the rows' numbers, and is saved nowhere.
        return table.rename_axis(columns="position") if idx is None else table

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each cluster, with its numbers unrounded and its regions."""
        import pandas as pd

        labels = [] if self.labels is None else ["labels"]
        if not self.clusters:
            fields = list(FoundCluster.__annotations__)
            numbers = fields[fields.index("r") : fields.index("w")]
            return pd.DataFrame(columns=["nregions", *numbers, "locids", *labels])
        return pd.DataFrame(
            {"nregions": len(cluster.locids)}
            | {name: value for name, value in cluster.items() if np.isscalar(value)}
            | {"locids": cluster.locids.tolist()}
            | dict.fromkeys(labels, cluster.labels)
            for cluster in self.clusters
        )

    def plot(self, polygons: Any = None, **options: Any) -> Any:
        """Map the clusters, and return the Axes; ``plot.smerc_cluster`` lists the options."""
        from smerc_py.results.plotting import plot_smerc_cluster

        return plot_smerc_cluster(self, polygons, **options)

    def to_geodataframe(self, polygons: Any = None) -> Any:
        """Return the clusters with their merged ``polygons``, or else their points."""
        from smerc_py.results.plotting import to_geodataframe

        return to_geodataframe(self, polygons)

    def __str__(self) -> str:
        return "\n".join(self._lines(extra=False))

    def __repr__(self) -> str:
        if not self.clusters:
            return f"{self}\n\nNo clusters."
        table = format_frame(self._summary_columns(), row_names=range(len(self.clusters)))
        return f"{self}\n\n{table}\n\n{_NUMBERING}"

    def _repr_html_(self) -> str:
        settings = escape("; ".join(self._lines(extra=False)))
        return f"<p>{settings}</p>\n{self.summary().to_html()}\n<p>{_NUMBERING}</p>"

    def _summary_columns(self, idx: Any = None, digits: int = 1) -> dict[str, Array]:
        chosen = _chosen(self, idx)
        digits = checks.whole("digits", digits, -np.inf)

        added = {"pvalue_gumbel": "p_gumbel", "direction": "direction"}

        def column(name: str) -> Floats:
            return np.array([cluster[name] for cluster in chosen])

        return {
            "nregions": np.array([len(cluster.locids) for cluster in chosen]),
            "max_dist": r_round(column("max_dist"), digits),
            "cases": column("cases"),
            "ex": r_round(column("expected"), digits),
            "rr": r_round(column("rr"), digits),
            "stat": r_round(column("test_statistic"), 1),  # R ignores digits here.
            "p": column("pvalue"),
            **{
                label: column(name) for name, label in added.items() if chosen and name in chosen[0]
            },
        }

    def _lines(self, extra: bool) -> list[str]:
        shown = {"method": self.method}
        for name, label in _SETTING_LABELS.items():
            if (value := self.rel_param.get(name)) is not None:
                percent = name in ("ubpop", "ubd")
                shown[label] = f"{_text(value * 100)}%" if percent else _text(value)
        if extra:
            shown |= {
                "significance level": _text(self.alpha),
                "distance": "great circle" if self.longlat else "euclidean",
                "total regions": str(self.number_of_regions),
                "total cases": _text(r_round(self.total_cases, 2)),
                "total population": _text(self.total_population),
                "cases per 100,000 persons": _text(r_round(self.cases_per_100k, 2)),
            }
        return [f"{label}: {text}" for label, text in shown.items()]


def _text(value: Any) -> str:
    """R holds these numbers as doubles, so 100000 shows as 1e+05."""
    items = np.ravel(value).tolist()
    return ", ".join(as_character(float(v) if type(v) is int else v) for v in items)


def _checked(x: Any) -> SmercCluster:
    if not isinstance(x, SmercCluster):
        raise ValueError(f"x must be the result of a cluster test, not a {type(x).__name__}.")
    return x


def _chosen(x: Any, idx: Any) -> list[FoundCluster]:
    found = _checked(x).clusters
    if idx is None:
        return found
    return [found[checks.whole("idx", i, 0, len(found) - 1)] for i in np.ravel(idx)]


def print_smerc_cluster(x: SmercCluster, *, extra: bool = False) -> None:
    """Print a result's settings.

    Parameters
    ----------
    x : SmercCluster
        The result of a test.
    extra : bool
        Whether to add the totals of the study.

    Returns
    -------
    None
    """
    print("\n".join(_checked(x)._lines(checks.flag("extra", extra))))


def summary_smerc_cluster(
    object: SmercCluster, *, idx: Any = None, digits: int = 1
) -> "pd.DataFrame":
    """Return R's rounded table of the clusters.

    Parameters
    ----------
    object : SmercCluster
        The result of a test.
    idx : sequence of int, optional
        The positions of the clusters, from 0; all by default.
    digits : int
        The decimals of distances, expected counts and relative risks.

    Returns
    -------
    pandas.DataFrame
        With ``nregions``, ``max_dist``, ``cases``, ``ex``, ``rr``, ``stat``, ``p``.
    """
    return _checked(object).summary(idx, digits)


def clusters(x: SmercCluster, idx: Any = None) -> list[Ints]:
    """Return the regions of a result's clusters.

    Parameters
    ----------
    x : SmercCluster
        The result of a test.
    idx : sequence of int, optional
        The positions of the clusters, from 0; all by default.

    Returns
    -------
    list of ndarray of int
        For each cluster, the positions of its regions, from 0.
    """
    return [cluster.locids.copy() for cluster in _chosen(x, idx)]


def nclusters(x: SmercCluster) -> int:
    """Return the number of clusters in a result.

    Parameters
    ----------
    x : SmercCluster
        The result of a test.

    Returns
    -------
    int
    """
    return len(_checked(x).clusters)


def color_clusters(x: SmercCluster, idx: Any = None, col: Any = None) -> Array:
    """Return a colour for each region: its cluster's, or ``None``.

    GeoPandas takes the result as it is: ``polygons.plot(color=smerc.color.clusters(out))``.
    For matplotlib's own functions, write ``[c or "none" for c in colours]``.

    Parameters
    ----------
    x : SmercCluster
        The result of a test.
    idx : sequence of int, optional
        The positions of the clusters to colour; all by default.
    col : sequence, optional
        A colour for each of those; by default R's ``hcl.colors`` or, if the test looked for low
        rates, reds for the high and blues for the low.

    Returns
    -------
    ndarray of object
        A colour or ``None`` for each region.
    """
    chosen = _chosen(x, idx)
    if col is None:
        col = by_direction(chosen) or viridis(len(chosen))
    colours = [col] if np.isscalar(col) else list(col)
    if len(colours) != len(chosen):
        raise ValueError(
            f"col has {len(colours)} colours for {len(chosen)} clusters. Give one each."
        )
    result = np.full(len(x.coords), None).view(RegionColours)
    for cluster, colour in zip(chosen, colours, strict=True):
        for region in cluster.locids:
            result[region] = colour
    return result
