"""A project's clusters, with every number that its result files show."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from smerc_py.project.locations import measure_span
from smerc_py.project.output.measures import Counter, Measures, Sums, add_up
from smerc_py.project.study import Study


class Ellipse(NamedTuple):
    """The semiminor and semimajor axis, the angle from the x axis in degrees, and the shape."""

    minor: float
    major: float
    angle: float
    shape: float


class Round(NamedTuple):
    """One scan. An iterative scan has one for each cluster."""

    regions: Ints
    """The regions that no earlier round has taken out."""
    days: Ints
    """The length of each period; 0 if an earlier round has taken it out."""
    counters: list[Counter]
    maxima: Floats
    """The largest statistic of each replicate that was run."""

    def without(self, cluster: "Cluster") -> "Round":
        """Return the next round. A cluster takes out its regions or, as the map, its periods."""
        regions, days, run = self.regions, self.days.copy(), (0, len(self.days) - 1)
        if cluster.whole_map:
            run, days[cluster.start : cluster.end + 1] = (cluster.start, cluster.end), 0
        else:
            regions = np.setdiff1d(regions, cluster.regions)
        left = [own.without(cluster.regions, *run) for own in self.counters]
        return Round(regions, days, left, self.maxima)


@dataclass(frozen=True, eq=False)
class Cluster:
    """What the scan tells of a cluster. A number that it lacks is NaN."""

    regions: Ints
    """From the centre outward."""
    whole_map: bool
    centre: Floats
    ellipse: Ellipse
    """A circle's radius is its ``minor``."""
    start: int
    end: int
    expected: Floats
    """The adjusted expected cases of each data set and region, for the models of counts."""
    statistic: float
    loglikrat: float
    high: bool
    pvalue: float
    by_gumbel: bool
    """Whether ``pvalue`` is Gumbel's."""
    gumbel: float
    gini: bool
    round: Round


@dataclass(frozen=True, eq=False)
class Findings:
    """A study with the outcome of its scan."""

    study: Study
    clusters: list[Cluster]
    rounds: list[Round]
    expected: Floats
    """As that of a cluster, for all regions over the whole study."""
    nsim: int
    seed: int
    interval: float
    """The days between the analyses of a prospective scan."""
    shows_gumbel: bool
    gini_indices: dict[float, float] | None
    """For each bound in percent, if Gini clusters were sought."""

    @property
    def statistic_is_ratio(self) -> bool:
        """Whether the statistic, before any penalty, is a log likelihood ratio."""
        design = self.study.design
        return design.model != "permutation" and design.trend != "stratified"

    def count_total(self, data_set: int, round: Round, run: tuple[int, int] | None = None) -> Sums:
        """Return the sums over a round's regions, for some periods or else the whole study."""
        key = data_set, id(round), run or (0, len(self.study.periods) - 1)
        if key not in self._totals:
            self._totals[key] = add_up(round.counters[data_set].count(round.regions, *key[2]))
        return self._totals[key]

    def count_reference(self, data_set: int, cluster: Cluster) -> Sums:
        """Return the sums that a cluster is compared with."""
        by_period = self.study.design.trend == "stratified"
        run = (cluster.start, cluster.end) if by_period else None
        return self.count_total(data_set, cluster.round, run)

    def describe_regions(self, data_set: int) -> Measures:
        """Return the measures of each region over the whole study."""
        first, last = self.rounds[0], len(self.study.periods) - 1
        sums = first.counters[data_set].count(first.regions, 0, last)
        return first.counters[data_set].describe(
            self._with_expected(sums, self.expected, data_set), add_up(sums)
        )

    def describe_risks(self, data_set: int) -> Measures:
        """Return ``describe_regions``, but in the permutation model for the top cluster's periods.

        Over the whole study, that model expects just the cases that each region has.
        """
        if self.study.design.model != "permutation" or not self.clusters:
            return self.describe_regions(data_set)
        first, run = self.rounds[0], (self.clusters[0].start, self.clusters[0].end)
        counter = first.counters[data_set]
        expected = {"expected": counter.expect_by_margins(len(first.regions), *run)}
        sums = counter.count(first.regions, *run) | expected
        return counter.describe(sums, self.count_total(data_set, first))

    def describe_members(self, cluster: Cluster) -> Measures:
        """Return the measures of each of a cluster's regions over its periods, in the first set."""
        total = self.count_reference(0, cluster)
        return cluster.round.counters[0].describe(self._count_members(0, cluster), total)

    @cached_property
    def measures(self) -> list[list[Measures | None]]:
        """For each cluster and data set, its measures; None if the set adds nothing to it."""
        return list(map(self._describe_cluster, self.clusters))

    @cached_property
    def spans(self) -> list[float]:
        """For each cluster, the largest distance between two of its regions."""
        coords, longlat = self.study.locations.coords, self.study.locations.longlat
        return [
            np.nan
            if coords is None or coords.shape[1] > 2 or cluster.whole_map
            else measure_span(coords[cluster.regions], longlat)
            for cluster in self.clusters
        ]

    @cached_property
    def overlaps(self) -> list[list[int]]:
        """For each cluster, the positions of the others that share a region with it."""
        holders: dict[int, set[int]] = {}
        members: list[list[int]] = [
            [] if own.whole_map else own.regions.tolist() for own in self.clusters
        ]
        for position, regions in enumerate(members):
            for region in regions:
                holders.setdefault(region, set()).add(position)
        return [
            sorted(set().union(*map(holders.__getitem__, regions)) - {position})
            for position, regions in enumerate(members)
        ]

    @cached_property
    def _totals(self) -> dict[tuple[int, int, tuple[int, int]], Sums]:
        return {}

    def _with_expected(self, sums: Sums, expected: Floats, data_set: int) -> Sums:
        from_scan = self.study.design.model in ("poisson", "permutation")
        return sums | {"expected": expected[data_set]} if from_scan else sums

    def _count_members(self, data_set: int, cluster: Cluster) -> Sums:
        sums = cluster.round.counters[data_set].count(cluster.regions, cluster.start, cluster.end)
        return self._with_expected(sums, cluster.expected, data_set)

    def _describe_cluster(self, cluster: Cluster) -> list[Measures | None]:
        adjusting = len(self.study.data_sets) == 1 or self.study.parameters.whole(
            "MultipleDataSetsPurposeType"
        )
        found: list[Measures | None] = []
        for position, counter in enumerate(cluster.round.counters):
            inside = add_up(self._count_members(position, cluster))
            if self.study.design.model == "bernoulli":  # This allows for each period's own rate.
                inside["expected"] = cluster.expected[position].sum()
            own = counter.describe(inside, self.count_reference(position, cluster))
            found.append(own if adjusting or self._leans(own, cluster.high) else None)
        return found

    def _leans(self, measures: Measures, high: bool) -> bool:
        """Return whether a data set adds to a multivariate cluster."""
        if self.study.design.has_categories:
            return bool(measures["OBSERVED"].any())
        if self.study.design.has_rates:
            excess = measures["OBSERVED"] - measures["EXPECTED"]
        else:
            prefix = "W_" * ("W_MEAN_IN" in measures)
            excess = measures[f"{prefix}MEAN_IN"] - measures[f"{prefix}MEAN_OUT"]
        return bool(excess > 0 if high else excess < 0)
