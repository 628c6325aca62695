"""What ``walr_test`` and ``walr_sequential`` return."""

from functools import cached_property
from typing import Any

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.messages import counted
from compat.core.rlist import RList
from smerc_py.methods.walr.likelihood import STATISTICS
from smerc_py.methods.walr.region_map import RegionMap

_DEFAULT_MAPS = ("mle", "map", "membership", "restricted_membership")
_ALTERNATIVES = {"two.sided": "high or low", "greater": "high", "less": "low"}


def by_statistic(values: Any) -> dict[str, Any]:
    """Name the four numbers of a vector, or the four columns of a matrix."""
    columns = values.tolist() if values.ndim == 1 else values.T.copy()
    return dict(zip(STATISTICS, columns, strict=True))


def data_frame(columns: Any, index: Any = None, name: str | None = None) -> Any:
    """Return a DataFrame whose index has a name."""
    import pandas

    return pandas.DataFrame(columns, index=index).rename_axis(name)


def _short(value: float) -> str:
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:,.0f}"


class WalrResult(RList):
    """What the tests and studies share: how they were run, and a printed summary."""

    nsim: int
    n_zones: int
    alternative: str
    region_map: RegionMap

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle; those of the first release hold the map under another name."""
        vars(self).update({"region_map" if k == "atlas" else k: v for k, v in state.items()})

    @property
    def atlas(self) -> RegionMap:
        """The first release's name for ``region_map``."""
        return self.region_map

    @property
    def labels(self) -> Array | None:
        """The label of each region, or None if the input had none."""
        return self.region_map.labels

    def summary(self) -> Any:
        """Return the main table as a DataFrame."""
        raise NotImplementedError

    def _describe(self, title: str, *notes: str) -> str:
        setting = (
            f"{counted(len(self.region_map.coords), 'region')}, {counted(self.n_zones, 'zone')}, "
            f"{counted(self.nsim, 'replicate')}; clusters of {_ALTERNATIVES[self.alternative]} risk"
        )
        table = self.summary().to_string(float_format=_short)
        return "\n".join([title, setting, "", table, *([""] if notes else []), *notes])


class RegionalResult(WalrResult):
    """A result with values for each region."""

    def to_frame(self) -> Any:
        """Return a DataFrame with a row for each region, and its ``label`` if it has one."""
        labels = {} if self.labels is None else {"label": self.labels}
        return data_frame(self._by_region() | labels, name="region")

    def _by_region(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_geodataframe(self, polygons: Any = None) -> Any:
        """Return ``to_frame()`` with ``polygons``, or else the regions' own tiles or points."""
        return self.region_map.locate(self.to_frame(), polygons)


class WalrZones(RList):
    """Circles, each with its centre and its prior weight."""

    zones: list[Ints]
    centres: Ints
    weights: Floats


class WalrCluster(RList):
    """One zone, taken as the estimate of the cluster. Risks are relative to the whole map's."""

    locids: Ints
    centre: int
    cases: float
    expected: float
    risk_inside: float
    risk_outside: float
    loglikrat: float
    weight: float
    posterior: float

    @cached_property
    def labels(self) -> list[Any]:
        """The labels that the input gave the regions or, if it had none, their positions."""
        return list(self.locids.tolist())

    def __repr__(self) -> str:
        return (
            f"{counted(len(self.locids), 'region')} about region {self.centre}, "
            f"{self.cases:,.6g} cases for {self.expected:,.6g} expected, "
            f"risk {self.risk_inside:.3g}"
        )


class WalrTest(RegionalResult):
    """The four tests of one data set, and its estimates of the cluster.

    Attributes
    ----------
    log_statistic, pvalue, critical_value : dict
        A number for each of ``"LRmax"``, ``"PLRmax"``, ``"WALR"`` and ``"WALRS"``. A log statistic
        above its critical value has a p-value of at most ``alpha``.
    mle_cluster, map_cluster : WalrCluster
        The maximum-likelihood and the maximum a posteriori cluster.
    walrs_cell : int
        The region at which WALRS is reached.
    membership, risk : ndarray
        Under the full posterior: each region's chance of lying in the cluster, and its mean risk
        relative to the whole map's.
    restricted_membership, restricted_risk : ndarray
        The same, given that the cluster holds ``walrs_cell``.
    centre_probability : ndarray
        The chance that the cluster is centred on each region. These add up to 1, so their sum over
        a county is the posterior of that county.
    simulated : dict
        The log statistics of the replicates.
    """

    log_statistic: dict[str, float]
    pvalue: dict[str, float]
    critical_value: dict[str, float]
    mle_cluster: WalrCluster
    map_cluster: WalrCluster
    walrs_cell: int
    membership: Floats
    risk: Floats
    restricted_membership: Floats
    restricted_risk: Floats
    centre_probability: Floats
    simulated: dict[str, Floats]
    alpha: float

    def summary(self) -> Any:
        """Return a DataFrame with a row for each statistic."""
        names = ("log_statistic", "critical_value", "pvalue")
        return data_frame({name: self[name] for name in names})

    def _by_region(self) -> dict[str, Any]:
        regions = np.arange(len(self.risk))
        names = ("membership", "risk", "restricted_membership", "restricted_risk")
        columns = {
            name: np.isin(regions, self[f"{name}_cluster"].locids) for name in _DEFAULT_MAPS[:2]
        }
        return columns | {name: self[name] for name in (*names, "centre_probability")}

    def plot(
        self, polygons: Any = None, *, which: Any = _DEFAULT_MAPS, ax: Any = None, **style: Any
    ) -> Any:
        """Map the estimates; by default the two clusters and the two memberships.

        Parameters
        ----------
        polygons : GeoDataFrame, GeoSeries or sequence of shapely geometries, optional
            The regions' outlines; by default those that gave the areas, or else points.
        which : str or list of str
            Columns of ``to_frame()``.
        ax : matplotlib.axes.Axes, optional
            Where to draw a single map.
        **style
            Passed to ``compat.plotting.maps.value_map``.

        Returns
        -------
        matplotlib.axes.Axes for one name, matplotlib.figure.Figure for a list
        """
        chance = {"limits": (0, 1), "label": "Probability"}
        risk = {"centre": 1, "label": "Relative risk"}
        zone = {"limits": (0, 1), "legend": False}
        given = f"given region {self.walrs_cell}"
        looks: dict[str, tuple[str, dict[str, Any]]] = {
            "mle": ("Maximum-likelihood cluster", zone),
            "map": ("Maximum a posteriori cluster", zone),
            "membership": ("Membership, full posterior", chance),
            "restricted_membership": (f"Membership, {given}", chance),
            "risk": ("Risk, full posterior", risk),
            "restricted_risk": (f"Risk, {given}", risk),
            "centre_probability": ("Centre of the cluster", {"label": "Probability"}),
        }
        frame = self.to_frame()
        panels = {name: (title, frame[name], scale) for name, (title, scale) in looks.items()}
        return self.region_map.draw(panels, which, polygons, ax, style)

    def __repr__(self) -> str:
        x, y = self.region_map.coords[self.walrs_cell]
        label = "" if self.labels is None else f" ({self.labels[self.walrs_cell]})"
        return self._describe(
            f"Weighted likelihood ratio tests, with critical values at level {self.alpha:g}",
            f"Maximum likelihood:    {self.mle_cluster}",
            f"Maximum a posteriori:  {self.map_cluster}",
            f"WALRS cell:            region {self.walrs_cell}{label} at ({x:.8g}, {y:.8g})",
        )


class WalrSequential(RegionalResult):
    """The steps of a sequential test, up to and including the first that is not significant.

    Attributes
    ----------
    log_statistic, pvalue : ndarray
        Of each step: the test for one more cluster, given those before.
    n_clusters : int
        The number of significant steps.
    clusters : list of ndarray
        The regions that each step points to: its best zone or, for WALR and WALRS, those with a
        restricted membership of at least a half.
    risks : ndarray of shape (steps, regions)
        Row ``k`` is the risk under the model of ``k + 1`` clusters, relative to the whole map's.
    risk : ndarray
        The risk under the model of ``n_clusters`` clusters.
    tests : list of WalrTest
        Each step in full.
    """

    log_statistic: Floats
    pvalue: Floats
    n_clusters: int
    clusters: list[Ints]
    risks: Floats
    tests: list[WalrTest]
    statistic: str
    alpha: float
    cases: Floats
    expected: Floats

    @property
    def risk(self) -> Floats:
        return self.risks[self.n_clusters - 1] if self.n_clusters else np.ones(len(self.cases))

    def summary(self) -> Any:
        """Return a DataFrame with a row for each step; ``expected`` allows for earlier steps."""
        before = np.vstack([np.ones(len(self.cases)), self.risks[:-1]]) * self.expected
        columns = {
            "nregions": [len(regions) for regions in self.clusters],
            "cases": [self.cases[regions].sum() for regions in self.clusters],
            "expected": [before[k, regions].sum() for k, regions in enumerate(self.clusters)],
            "log_statistic": self.log_statistic,
            "pvalue": self.pvalue,
            "significant": self.pvalue <= self.alpha,
        }
        return data_frame(columns, range(1, len(self.pvalue) + 1), "step")

    def _by_region(self) -> dict[str, Any]:
        """Return each region's risk under the chosen model, and after each step."""
        steps = {f"risk_{k}": risk for k, risk in enumerate(self.risks, start=1)}
        return {"risk": self.risk, **steps}

    def plot(self, polygons: Any = None, *, which: Any = None, ax: Any = None, **style: Any) -> Any:
        """Map the risk after each step, on one scale.

        ``which`` names columns of ``to_frame()``. The rest is as in ``WalrTest.plot``.
        """
        limits = (np.floor(5 * self.risks.min()) / 5, np.ceil(5 * self.risks.max()) / 5)
        scale = {"centre": 1, "limits": limits, "label": "Relative risk"}
        panels = {
            f"risk_{k}": (f"{counted(k, 'cluster')}, {self.statistic} p = {p:.3g}", risk, scale)
            for k, (risk, p) in enumerate(zip(self.risks, self.pvalue, strict=True), start=1)
        }
        if which is None:
            which = list(panels) if ax is None else "risk"
        panels["risk"] = (counted(self.n_clusters, "significant cluster"), self.risk, scale)
        return self.region_map.draw(panels, which, polygons, ax, style)

    def __repr__(self) -> str:
        found = f"{counted(self.n_clusters, 'cluster')} at level {self.alpha:g}."
        if self.n_clusters == len(self.pvalue):
            found += " There may be more: raise max_clusters."
        return self._describe(f"Sequential {self.statistic} test", found)
