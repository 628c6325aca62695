"""The order in which regions enter each centre's zones: by distance, along a network, or as given.

Equally distant regions enter by x and then by y, so that the order of the rows changes nothing.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.messages import Message, option
from smerc_py.geometry.metric import Metric, distances
from smerc_py.geometry.nearest import Nearest
from smerc_py.zonelist import ZoneList, starts_of

ROUNDING = 1e-10
"""A zone that holds exactly its bound is within the bound, however the sums round."""

_DISTANCES_PER_GROUP = 500_000


def require_some_zone(sizes: Floats, share: float) -> None:
    """Refuse a bound that even the smallest region exceeds."""
    if sizes.any() and (least := sizes.min() / sizes.sum()) > share * (1 + ROUNDING):
        raise ValueError(
            Message(
                option("ubpop"),
                " is too small: every region alone has more than that share of the study. "
                f"Raise it to at least {min(least * 1.005, 1):.3g}.",
            )
        )


class Limits(NamedTuple):
    """Where a list of regions ends, and which regions may be in it.

    Each of ``shares`` is a size for each region, and the share of its sum that a zone may hold.
    """

    shares: Sequence[tuple[Floats, float]]
    radius: float
    allowed: Bools

    def bounds(self) -> list[tuple[Floats, float]]:
        """Return each size with the most of it that a zone may hold."""
        return [(sizes, sizes.sum() * share * (1 + ROUNDING)) for sizes, share in self.shares]

    def cut(self, chains: ZoneList, skipped: int = 0) -> ZoneList:
        """Drop the regions that are not allowed, and apply the bounds from ``skipped`` on."""
        chains = chains.select(self.allowed[chains.members])
        for sizes, bound in self.bounds()[skipped:]:
            chains = chains.select(chains.running_sums(sizes) <= bound)
        return chains


class Order(ABC):
    """Lists of regions around ``size`` centres, made on demand for a group of centres at a time."""

    size: int
    groups: list[Ints]

    @property
    def group_count(self) -> int:
        """The number of groups."""
        return len(self.groups)

    def lists(self, group: int) -> ZoneList:
        """Return the lists of the centres in ``groups[group]``."""
        return self.lists_of(self.groups[group])

    @abstractmethod
    def lists_of(self, centres: Ints) -> ZoneList:
        """Return the lists of any centres."""

    def radius(self, centre: int, regions: Ints) -> float:
        """Return the distance from a zone's centre to its last region, or NaN if there is none."""
        return math.nan

    def covers(self, centre: int, regions: Ints, others: Ints) -> Bools:
        """Say which of some other centres lie within a zone."""
        return np.isin(others, regions)


class ByDistance(Order):
    """Circles or ellipses. The metric's points are the regions, and then any separate centres.

    ``groups`` lets several shapes share their groups of centres.
    """

    def __init__(self, metric: Metric, limits: Limits, groups: list[Ints] | None = None) -> None:
        regions, points = len(limits.allowed), len(metric.x)
        self._metric = metric
        self._first_centre = 0 if points == regions else regions
        self.size = points - self._first_centre
        self._points = np.lexsort((metric.y, metric.x)).astype(np.int32)
        self._places = np.argsort(self._points).astype(np.int32)[self._first_centre :]
        in_order = metric._replace(
            x=metric.x[self._points],
            y=metric.y[self._points],
            place=metric.place.take(self._points, 1),
        )
        (sizes, bound), padding = limits.bounds()[0], (0, points - regions)
        weights = np.pad(sizes * limits.allowed, padding)[self._points]
        self._nearest = Nearest(in_order, weights, bound, radius=limits.radius)
        self._limits = limits._replace(allowed=np.pad(limits.allowed, padding))
        self._needs_cut = len(limits.shares) > 1 or not self._limits.allowed.all()
        self.groups = self._group_centres(limits.allowed) if groups is None else groups

    def _group_centres(self, allowed: Bools) -> list[Ints]:
        is_centre = (
            allowed if not self._first_centre else np.arange(len(self._points)) >= len(allowed)
        )
        groups = [self._points[group] for group in self._nearest.groups]
        groups = [group[is_centre[group]] - np.int32(self._first_centre) for group in groups]
        return [group for group in groups if len(group)]

    def lists_of(self, centres: Ints) -> ZoneList:
        found = self._nearest.lists_of(self._places[centres])
        chains = ZoneList(found.starts, self._points.take(found.members))
        return self._limits.cut(chains, skipped=1) if self._needs_cut else chains

    def _distances(self, centre: int, points: Ints) -> Floats:
        return np.asarray(
            distances(self._metric, np.array([self._first_centre + centre]), points)[0]
        )

    def radius(self, centre: int, regions: Ints) -> float:
        return float(self._distances(centre, regions[-1:])[0])

    def covers(self, centre: int, regions: Ints, others: Ints) -> Bools:
        return self._distances(centre, self._first_centre + others) <= self.radius(centre, regions)


class _ByTable(Order):
    """An order that is sorted from each centre's distance to every region."""

    def __init__(self, limits: Limits, is_centre: Bools, tie_order: Ints) -> None:
        self._limits, self._tie_order, self.size = limits, tie_order, len(is_centre)
        self.groups = _split_centres(is_centre, len(tie_order))

    @abstractmethod
    def _measure(self, centres: Ints) -> Floats:
        """Return the distances from some centres, as rows; Inf where a region cannot be reached."""

    def lists_of(self, centres: Ints) -> ZoneList:
        apart = self._measure(centres)[:, self._tie_order]
        order = np.argsort(apart, axis=1, kind="stable")
        near = np.take_along_axis(np.isfinite(apart) & (apart <= self._limits.radius), order, 1)
        members = self._tie_order[order[near]].astype(np.int32)
        return self._limits.cut(ZoneList(starts_of(near.sum(axis=1)), members))

    def radius(self, centre: int, regions: Ints) -> float:
        return float(self._measure(np.array([centre]))[0, regions[-1]])


class InSpace(_ByTable):
    """Balls, for points with three or more coordinates."""

    def __init__(self, coords: Floats, centres: Floats | None, limits: Limits) -> None:
        self._coords, self._centres = coords, coords if centres is None else centres
        is_centre = limits.allowed if centres is None else np.ones(len(centres), bool)
        super().__init__(limits, is_centre, np.lexsort(coords.T[::-1]))

    def _measure(self, centres: Ints) -> Floats:
        offsets = self._coords - self._centres[centres, np.newaxis]
        return np.asarray(np.sqrt((offsets * offsets).sum(axis=2)))

    def covers(self, centre: int, regions: Ints, others: Ints) -> Bools:
        offsets = self._centres[others] - self._centres[centre]
        reach = self._measure(np.array([centre]))[0, regions[-1]]
        return np.asarray(np.sqrt((offsets * offsets).sum(axis=1)) <= reach)


class OnSphere(InSpace):
    """Circles on a sphere, ordered by the chord. Its rounding is SaTScan's.

    On a grid of degrees, points that mirror each other are equally distant but for that rounding.
    """

    def __init__(self, coords: Floats, centres: Floats | None, limits: Limits, size: float) -> None:
        self._size = size
        chord = (
            2 * size * math.sin(limits.radius / size / 2)
            if limits.radius < math.pi * size
            else math.inf
        )
        others = None if centres is None else self._embed(centres)
        super().__init__(self._embed(coords), others, limits._replace(radius=chord))

    @staticmethod
    def suits(coords: Floats) -> bool:
        """Say whether mirrored points are likely enough to be worth sorting every distance."""
        distinct = min(len(np.unique(axis)) for axis in coords.T)
        return (
            distinct < len(coords) * (1 if len(coords) <= 1000 else 0.5) and len(coords) <= 10_000
        )

    def radius(self, centre: int, regions: Ints) -> float:
        return 2 * self._size * math.asin(min(super().radius(centre, regions) / self._size / 2, 1))

    def _embed(self, degrees: Floats) -> Floats:
        size, sin, cos = self._size, math.sin, math.cos  # NumPy's may round in another way.
        radians = (degrees * math.pi / 180).tolist()
        return np.array(
            [(size * cos(x) * cos(y), size * sin(x) * cos(y), size * sin(y)) for x, y in radians]
        )


class AlongNetwork(_ByTable):
    """Zones that grow by the shortest path. ``graph`` is a SciPy matrix of the edges' lengths."""

    def __init__(self, graph: Any, coords: Floats | None, limits: Limits) -> None:
        self._graph = graph
        order = np.arange(graph.shape[0]) if coords is None else np.lexsort(coords.T[::-1])
        super().__init__(limits, limits.allowed, order)

    def _measure(self, centres: Ints) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(self._graph, False, centres, limit=self._limits.radius))


class AsGiven(Order):
    """The caller's own lists. The first region of each is its centre."""

    def __init__(self, chains: ZoneList, limits: Limits) -> None:
        self._chains, self._limits, self.size = chains, limits, len(chains)
        self._centres = chains.members[chains.starts[:-1]]
        self.groups = _split_centres(limits.allowed[self._centres], int(chains.lengths.max()))

    def lists_of(self, centres: Ints) -> ZoneList:
        return self._limits.cut(self._chains.take(centres))

    def covers(self, centre: int, regions: Ints, others: Ints) -> Bools:
        return super().covers(centre, regions, self._centres[others])


def _split_centres(is_centre: Bools, regions_each: int) -> list[Ints]:
    centres, step = np.flatnonzero(is_centre), max(8, _DISTANCES_PER_GROUP // regions_each)
    return [centres[first : first + step] for first in range(0, len(centres), step)]
