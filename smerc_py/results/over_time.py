"""What the results with clusters in time share."""

from typing import TYPE_CHECKING, Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats
from smerc_py.results.cluster import FoundCluster, SmercCluster
from smerc_py.tables.periods import period_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_LABELS = ("start_label", "end_label")
_MOST_TICKS = 6


class ClusterInTime(FoundCluster):
    """Regions over an interval of periods."""

    start: int
    end: int
    start_label: Any
    end_label: Any
    observed_by_period: Floats
    expected_by_period: Floats
    recurrence_interval: float
    recurrence_interval_gumbel: float

    @property
    def caption(self) -> str:
        """The interval, as plots show it; empty for a scan in space alone."""
        labels = [self[name] for name in _LABELS if name in self]
        return " to ".join(dict.fromkeys(map(period_text, labels)))


class ClustersInTime(SmercCluster):
    """A result whose clusters have intervals, if it has more than one of ``periods``."""

    periods: list[Any]

    @property
    def _has_time(self) -> bool:
        return len(self.periods) > 1

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each cluster, with its numbers unrounded, its periods and regions."""
        names = ("start", "end", *_LABELS) if self._has_time else ()
        frame = super().to_frame().assign(**{name: self._column(name) for name in names})
        return frame[sorted(frame.columns, key="recurrence_interval_gumbel".__eq__)]

    def to_geodataframe(self, polygons: Any = None) -> Any:
        """Return the clusters with their merged ``polygons``, or else their points."""
        return super().to_geodataframe(polygons).assign(**self._label_texts(_LABELS))

    def plot_counts(self, idx: int = 0, *, ax: "Axes | None" = None) -> "Axes":
        """Plot the observed and expected cases over time of the cluster at position ``idx``."""
        from matplotlib.ticker import FuncFormatter, MaxNLocator

        from smerc_py.results.whole_map import OBSERVED, SIMULATED, axes_or_new, label_axes

        if not self.clusters or not self._has_time:
            raise ValueError("There is no cluster in time to plot.")
        cluster = self.clusters[checks.whole("idx", idx, 0, len(self.clusters) - 1)]
        assert isinstance(cluster, ClusterInTime)
        ax = axes_or_new(ax)
        times, names = np.arange(len(self.periods)), dict(enumerate(map(period_text, self.periods)))
        ax.axvspan(cluster.start - 0.5, cluster.end + 0.5, fc=OBSERVED, alpha=0.2, label="Cluster")
        ax.bar(times, cluster.observed_by_period, color=SIMULATED, label="Observed")
        if "expected_by_period" in cluster:
            ax.step(times, cluster.expected_by_period, where="mid", color="black", label="Expected")
        ax.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS - 1, integer=True))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: names.get(time, "")))
        return label_axes(ax, "Period", "Cases", {"main": f"Rank {idx + 1}, {cluster.caption}"})

    def _column(self, name: str) -> list[Any]:
        return [cluster[name] for cluster in self.clusters]

    def _label_texts(self, headings: tuple[str, str]) -> dict[str, Array]:
        pairs = zip(headings, _LABELS, strict=True) if self._has_time else ()
        return {
            key: np.array(list(map(period_text, self._column(name))), object) for key, name in pairs
        }

    def _summary_columns(self, idx: Any = None, digits: int = 1) -> dict[str, Array]:
        columns = super()._summary_columns(idx, digits)
        chosen = slice(None) if idx is None else np.ravel(idx).astype(int)
        texts = {
            key: x[chosen].astype(str) for key, x in self._label_texts(("start", "end")).items()
        }
        if self.rel_param.alternative == "greater":
            columns.pop("direction", None)
        if self.rel_param.get("prospective"):
            intervals = np.array(self._column("recurrence_interval"))[chosen]
            columns["recurrence"] = intervals.round(digits)
        return {"nregions": columns["nregions"], "max_dist": columns["max_dist"]} | texts | columns

    def _lines(self, extra: bool) -> list[str]:
        settings, first, last = self.rel_param, self.periods[0], self.periods[-1]
        lines = [line.replace("statistic:", "model:") for line in super()._lines(extra)]
        if settings.type in ("poisson", "permutation"):
            lines = [x.replace("population upperbound", "expected cases upperbound") for x in lines]
        if self._has_time:
            lines += [
                f"periods: {len(self.periods)}, from {period_text(first)} to {period_text(last)}",
                f"duration: {settings['min_duration']} to {settings['max_duration']}",
            ]
        return lines
