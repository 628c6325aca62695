"""The second stage: each region's neighbours, nearest first, a group of centres at a time."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.extended import r_sum
from compat.core.memory import require_memory
from compat.core.messages import Message, option
from compat.core.workers import Cluster, local_threads, map_blocks
from smerc_py.geometry.metric import EARTH, PAIRS_AT_ONCE, Metric, embedding
from smerc_py.geometry.sorting import Limit, sort_neighbours
from smerc_py.zonelist import ZoneList

MAX_ZONES = 50_000_000
"""For functions that hold every circle or ellipse. R takes over 20 GB for this many."""

_ZONES_PER_GROUP = 250_000
_SAMPLES = 32
_FEW_ZONES = 5_000_000
_LARGEST_PATCH = 128
_LARGEST_MAP_SORTED_WHOLE = 400
_SMALLEST_MAP_FOR_TREE = 30_000
_LARGEST_SHARE_FOR_TREE = 0.02
"""On a smaller map, or for longer lists, measuring to every region is quicker than a k-d tree."""


class Nearest:
    """Lists of neighbours, made on demand for a group of centres at a time.

    A list takes the regions within ``radius`` while the running sum of ``weights`` is at most
    ``bound``, and then ``extra`` (0 or 1) more. A group is sorted in *patches*: centres so close
    together that they have nearly the same neighbours.
    """

    def __init__(
        self,
        metric: Metric,
        weights: Floats | None = None,
        bound: float = math.inf,
        *,
        radius: float = math.inf,
        extra: int = 0,
    ) -> None:
        size = len(metric.x)
        weights = np.ones(size) if weights is None else weights
        total = float(weights.sum())
        whole = total < 2**53 and not (weights % 1).any()
        self.metric = metric
        self._limit = Limit(weights, float(bound), float(radius), extra, whole)
        self._points = points = embedding(metric)
        typical = min(
            size * (bound / total if bound < total else 1), _typical_count(points, radius)
        )
        self._typical = max(1, round(typical))
        self._levels = _halvings(size, max(8, _ZONES_PER_GROUP // self._typical))
        short = self._typical < size * _LARGEST_SHARE_FOR_TREE
        self._uses_tree = short and size >= _SMALLEST_MAP_FOR_TREE
        self.size = size
        self.group_count: int = 2**self._levels

    @cached_property
    def groups(self) -> list[Ints]:
        """The centres of each group, which lie close together."""
        return _halved(self._points, self._levels)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._points.T)

    @classmethod
    def by_count(cls, metric: Metric, k: int) -> "Nearest":
        """The ``k`` nearest regions, which include the centre."""
        return cls(metric, None, k)

    @classmethod
    def by_share(
        cls, metric: Metric, pop: Floats, share: float, radius: float = math.inf
    ) -> "Nearest":
        """The nearest regions that hold at most ``share`` of the population, within ``radius``."""
        return cls(metric, pop, r_sum(pop) * share, radius=radius)

    @classmethod
    def reaching(cls, metric: Metric, weights: Floats, amount: float) -> "Nearest":
        """The fewest nearest regions whose weights reach ``amount``."""
        return cls(metric, weights, math.nextafter(amount, -math.inf), extra=1)

    def lists(self, group: int) -> ZoneList:
        """Return the lists of the centres in ``groups[group]``."""
        return self.lists_of(self.groups[group])

    def lists_of(self, centres: Ints) -> ZoneList:
        """Return the lists of any centres. It is quickest if they lie close together."""
        if len(self.metric.x) <= _LARGEST_MAP_SORTED_WHOLE:
            return ZoneList.join(list(self._sorted(centres)))
        patches = _halved(self._points[:, centres], _halvings(len(centres), _LARGEST_PATCH))
        patches = [patch[np.argsort(_snake(self._points[:, centres[patch]]))] for patch in patches]
        parts = [part for patch in patches for part in self._sorted(centres[patch])]
        return ZoneList.join(parts).take(np.argsort(np.concatenate(patches)))

    def all(self, cl: Cluster = None) -> ZoneList:
        """Return the list of every region, in the regions' order."""
        groups = range(len(self.groups))
        threads = min(local_threads(cl), len(groups))
        parts = map_blocks(Nearest.lists, self, groups, threads, total=len(groups), label="Zones")
        return ZoneList.join(list(parts)).take(np.argsort(np.concatenate(self.groups)))

    def estimate(self, samples: int) -> float:
        """Return about how many zones all the lists make, from 8 centres for each sample."""
        size = len(self.metric.x)
        centres = np.unique(np.linspace(0, size - 1, 8 * samples).astype(np.int32))
        lengths = [len(self.lists_of(centre).members) for centre in centres[:, np.newaxis]]
        return sum(lengths) * size / len(lengths)

    def _sorted(self, centres: Ints) -> Iterator[ZoneList]:
        candidates = self._candidates(centres)
        step = PAIRS_AT_ONCE // len(candidates) + 1
        for first in range(0, len(centres), step):
            some = centres[first : first + step]
            yield sort_neighbours(self.metric, some, candidates, self._limit)

    def _candidates(self, centres: Ints) -> Ints:
        """Return regions that include every centre's neighbours, by the triangle inequality."""
        if len(self.metric.x) <= _LARGEST_MAP_SORTED_WHOLE:
            return np.arange(len(self.metric.x), dtype=np.int32)
        points = self._points[:, centres]
        middle = (points.min(axis=1) + points.max(axis=1)) / 2
        spread = math.sqrt(_squared_distances(points, middle).max())

        def reach(enough: float) -> float:
            """Widen the radius that holds one list around the middle, to hold every centre's."""
            longest = min(self._limit.radius, enough + spread)
            stretch = 1.02 if self.metric.kind == EARTH else 1 + 1e-9
            return longest * stretch + spread + 8 * self.metric.tolerance

        if self._uses_tree:
            found = self._tree.query_ball_point(middle, reach(self._enough_in_tree(middle)))
            return np.sort(np.array(found, dtype=np.int32))
        squares = _squared_distances(self._points, middle)
        farthest = reach(self._enough(squares))
        return np.flatnonzero(squares <= farthest * farthest).astype(np.int32)

    def _enough(self, squares: Floats) -> float:
        """Return a radius that holds more than the bound, given squared distances from a point."""
        # The leading bits of a square put it in a ring about 1% wide, and save a sort.
        rings = squares.view(np.int64) >> 47
        innermost = max(int(rings.max()) - 2048, 0)
        rings -= innermost
        held = np.bincount(np.maximum(rings, 0, out=rings), self._limit.weights).cumsum()
        ring = innermost + held.searchsorted(self._limit.bound * 1.001, "right")
        if ring >= innermost + len(held) - 1:
            return math.inf
        return math.sqrt(np.int64(ring + 1 << 47).view(np.float64))

    def _enough_in_tree(self, middle: Floats) -> float:
        """Return a radius around ``middle`` that holds more than the bound."""
        limit, count = self._limit, self._typical + self._typical // 8 + 8
        while count < len(limit.weights):
            apart, regions = self._tree.query(middle, count)
            beyond = limit.weights[regions].cumsum().searchsorted(limit.bound * 1.001, "right")
            if beyond < count:
                return float(apart[beyond])
            if apart[-1] > limit.radius:
                break
            count *= 2
        return math.inf


def all_lists(
    searches: Sequence[Nearest],
    max_zones: Any,
    knobs: str,
    cl: Cluster = None,
    zone_bytes: int = 180,
) -> ZoneList:
    """Join the lists of some searches, unless a sample shows that they make too many zones.

    The caller needs ``zone_bytes`` of memory for each; by default, enough for an array of its own.
    """
    limit = checks.number("max_zones", max_zones, 1)
    if sum(len(search.metric.x) ** 2 for search in searches) > min(limit, _FEW_ZONES):
        samples = math.ceil(_SAMPLES / len(searches))
        if (zones := sum(search.estimate(samples) for search in searches)) > limit:
            raise ValueError(
                Message(
                    f"There are about {zones:,.0f} zones, and the limit is {limit:,.0f}. Lower "
                    f"{knobs}, or raise ",
                    option("max_zones"),
                    " if there is memory for it.",
                )
            )
        require_memory(zones * zone_bytes, f"About {zones:,.0f} zones", f"Lower {knobs}.")
    return ZoneList.join([search.all(cl) for search in searches])


def _squared_distances(points: Floats, centre: Floats) -> Floats:
    offsets = points - centre[:, np.newaxis]
    return np.einsum("ij,ij->j", offsets, offsets)


def _typical_count(points: Floats, radius: float) -> float:
    """Return about how many points lie within ``radius`` of one."""
    if radius == math.inf:
        return math.inf
    sample = points.T[:: points.shape[1] // _SAMPLES + 1]
    counts = [np.sum(_squared_distances(points, point) <= radius * radius) for point in sample]
    return float(np.mean(counts))


def _halvings(size: int, largest: int) -> int:
    """Return how often ``size`` points must be halved, for parts of at most ``largest``."""
    return ((size - 1) // largest).bit_length()


def _halved(points: Floats, halvings: int) -> list[Ints]:
    """Halve the points across their longer side, then each half, and so on; return the parts."""
    size = points.shape[1]
    order, ends = (
        np.arange(size, dtype=np.int32),
        np.arange(2**halvings + 1, dtype=np.int64) * size >> halvings,
    )
    for level in range(halvings):
        cuts, placed = ends[:: 1 << halvings - level], points[:, order]
        low, high = (end.reduceat(placed, cuts[:-1], axis=1) for end in (np.minimum, np.maximum))
        part = np.repeat(np.arange(2**level), np.diff(cuts))
        along = (high - low).argmax(axis=0)[part]
        offset = placed[along, np.arange(size)] - low[along, part]
        length = (high - low)[along, part]
        order = order[np.argsort(part + offset / np.where(length > 0, 2 * length, 1))]
    return np.split(order, ends[1:-1])


def _snake(points: Floats) -> Floats:
    """Number points along a winding path, so that each lies near the one before."""
    second, first = np.argsort(np.ptp(points, axis=1))[-2:]
    strip = points[first].argsort().argsort() // math.isqrt(2 * points.shape[1])
    along = points[second].argsort().argsort() / points.shape[1]
    return np.where(strip % 2, 2 * strip + 1 - along, 2 * strip + along)
