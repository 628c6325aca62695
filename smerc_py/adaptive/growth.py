"""The zone builder of the spanning-tree methods: many greedy chains, in short pieces of work."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.progress import Progress
from compat.core.workers import Cluster, map_blocks
from compat.defects import adaptive as defects
from smerc_py.adaptive.arguments import Baseline
from smerc_py.adaptive.greedy import MOST_LINKS, ONE_LINK, Grown, Terrain, Windows, grow_chains
from smerc_py.candidates.zonelist import ZoneList, starts_of
from smerc_py.engine.replicates import MonteCarlo, Sampler
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.geometry.metric import Metric, circular, diameter, rough_distances

MAX_ZONES = 10_000_000
NO_SCREEN = np.empty((0, 0), dtype=np.bool_)

_EFFORT_PER_PIECE = 10_000_000
_COUNTS_PER_BATCH = 250_000
_REPLICATES_PER_BATCH = 32
_PILOT_CHAINS = 16

T = TypeVar("T")


def within(metric: Metric, ubd: float) -> Windows:
    """Open to each start the regions within ``ubd`` times the largest distance on the map."""
    radius = math.inf if ubd >= 1 else ubd * diameter(metric, _outskirts(metric))
    return Windows(np.empty(0, np.int64), np.empty(0, np.int32), metric, radius)


def everywhere() -> Windows:
    """Open every region to every start."""
    return within(circular(np.zeros((1, 2))), 1)


def listed_windows(name: str, lists: Any, size: int) -> Windows:
    """Check a caller's list of neighbours for each region."""
    checked = ZoneList.check(name, lists, size)
    if len(checked) != size:
        raise ValueError(
            f"{name} has {len(checked):,} entries for {size:,} regions. "
            "Give the neighbours of each region, as nndist does."
        )
    return everywhere()._replace(offsets=checked.starts, regions=checked.members)


def _outskirts(metric: Metric) -> Ints:
    """Return the regions that the triangle inequality leaves as ends of the largest distance."""
    regions = np.arange(len(metric.x), dtype=np.int32)

    def distances(centre: Any) -> Floats:
        result = np.empty(len(regions))
        rough_distances(metric, int(centre), regions, metric.place, result)
        return result

    x, y = (axis - (axis.min() + axis.max()) / 2 for axis in (metric.x, metric.y))
    from_middle = distances(np.hypot(x, y).argmin())
    reached = distances(from_middle.argmax()).max()
    # The margin covers R's ellipsoid formula, which is only nearly a metric.
    return regions[from_middle + from_middle.max() >= 0.97 * reached - 4 * metric.tolerance]


class Chains(NamedTuple):
    """Every beginning of a chain is a zone, and has one of the ``statistics``."""

    zones: ZoneList
    statistics: Floats
    maxima: Floats


@dataclass(frozen=True)
class Versions(Generic[T]):
    """A result under R's handling of NaN statistics, and under the formula's limit."""

    as_r: T
    sound: T
    differ: bool
    stuck: bool
    """Whether R stops in the search."""
    has_nan: bool
    jumped: bool = False
    """Whether a region joined a zone without a link."""
    gained: bool = False
    """Whether that raised a maximum."""

    def pick(self, as_r: bool) -> T:
        """Return one of the two."""
        return self.as_r if as_r else self.sound


def follow_r(*parts: Versions[Any], allow_nan: bool = False, every_zone: bool = False) -> bool:
    """Say whether the parts of one call take R's version, and warn of what changed them.

    ``allow_nan`` is for functions in which R returns a NaN and does not stop at it. ``every_zone``
    is for those that return more than the best zones.
    """
    defects.UNCONNECTED_REGION.applies(any(p.jumped if every_zone else p.gained for p in parts))
    if any(part.stuck or (part.has_nan and not allow_nan) for part in parts):
        return False
    return defects.SATURATED_ZONE_IS_PASSED_OVER.applies(any(part.differ for part in parts))


class Batch(NamedTuple):
    """Chain ``j`` grows from ``starts[j]`` on data set ``rows[j]`` of ``counts``."""

    counts: Floats
    screens: Bools
    starts: Ints
    rows: Ints

    @staticmethod
    def of(counts: Array, screens: Bools = NO_SCREEN) -> "Batch":
        """Start from every region of every data set, or from those that the screen lets in."""
        starts, rows = np.nonzero((screens if len(screens) else np.ones(counts.shape, bool)).T)
        return Batch(counts.astype(np.float64), screens, starts.copy(), rows.copy())

    @staticmethod
    def starting(cases: Floats, starts: Any) -> "Batch":
        """Start from the given regions of one data set."""
        starts = np.array(starts, dtype=np.int64)
        return Batch(cases[np.newaxis], NO_SCREEN, starts, np.zeros_like(starts))


class _Piece(NamedTuple):
    batch: Batch
    earlier_rows: int
    record: bool
    share: float
    """How many data sets' worth of work this is."""


@dataclass(frozen=True, eq=False)
class Growth:
    """One way to grow zones on one map."""

    terrain: Terrain
    windows: Windows

    @staticmethod
    def on(
        adjacency: Adjacency,
        baseline: Baseline,
        windows: Windows,
        rule: int = ONE_LINK,
        early: bool = False,
    ) -> "Growth":
        """``rule`` says how many links a region needs; ``early`` stops where the score falls."""
        jumps = rule == MOST_LINKS and not defects.UNCONNECTED_REGION.fixed
        given: tuple[Any, ...] = adjacency.starts, adjacency.members, *baseline, rule, early, jumps
        return Growth(Terrain._make((*given, len(adjacency))), windows)

    def grow(self, batch: Batch, *, as_r: bool, record: bool = False) -> Grown:
        """Grow a few chains here and now."""
        return grow_chains(self.terrain, self.windows, *batch, as_r, record)

    def chains(
        self, batch: Batch, cl: Cluster, max_zones: float = math.inf, *, progress: bool = True
    ) -> Versions[Chains]:
        """Return the chains of one data set."""
        limit = checks.number("max_zones", max_zones, 1)
        self._foresee(batch, limit)
        as_r: list[Grown] = []
        sound: list[Grown] = []
        zones = 0
        with Progress(len(batch.starts) if progress else None, "Zones") as bar:
            for _, r_part, sound_part, _ in self._run([batch], cl, record=True):
                as_r.append(r_part)
                sound.append(sound_part)
                zones += len(sound_part.regions)
                _refuse_beyond(zones, limit, "at least {:,} zones")
                bar.advance(len(r_part.lengths))
        r_chains = sound_chains = _joined(as_r)
        if any(part.met_undefined for part in as_r):
            sound_chains = _joined(sound)
        return Versions(
            r_chains,
            sound_chains,
            differ=not np.array_equal(r_chains.statistics, sound_chains.statistics),
            stuck=any(part.stuck for part in as_r),
            has_nan=bool(np.isnan(r_chains.maxima).any()),
            jumped=any(part.jumped for part in sound),
            gained=any((part.maxima > part.connected_maxima).any() for part in sound),
        )

    def maxima(self, batches: Iterable[Batch], replicates: int, cl: Cluster) -> Versions[Floats]:
        """Return the largest statistic of each data set, which is 0 if it starts no chain."""
        as_r, sound, connected = np.zeros((3, replicates))
        stuck = False
        with Progress(replicates, "Replicates") as bar:
            for rows, r_part, sound_part, share in self._run(batches, cl, record=False):
                with np.errstate(invalid="ignore"):
                    np.maximum.at(as_r, rows, r_part.maxima)
                np.maximum.at(sound, rows, sound_part.maxima)
                np.maximum.at(connected, rows, sound_part.connected_maxima)
                stuck |= r_part.stuck
                bar.advance(share)
        differ, gained = not np.array_equal(as_r, sound), not np.array_equal(sound, connected)
        return Versions(as_r, sound, differ, stuck, bool(np.isnan(as_r).any()), gained, gained)

    def simulate(self, sampler: Sampler, monte_carlo: MonteCarlo) -> Versions[Floats]:
        """Return the largest statistic of each replicate."""
        blocks = drawn_blocks(sampler, monte_carlo, len(self.terrain.expected))
        return self.maxima(map(Batch.of, blocks), monte_carlo.nsim, monte_carlo.cl)

    def _run(
        self, batches: Iterable[Batch], cl: Cluster, *, record: bool
    ) -> Iterator[tuple[Ints, Grown, Grown, float]]:
        """One replicate of a large map takes seconds, so batches are cut between chains."""
        size = max(1, 2 * _EFFORT_PER_PIECE // len(self.terrain.expected) ** 2)

        def pieces() -> Iterator[_Piece]:
            earlier_rows = 0
            for batch in batches:
                first = 0
                while first < len(batch.starts):
                    part = slice(first, first := first + size)
                    cut = batch._replace(starts=batch.starts[part], rows=batch.rows[part])
                    share = len(batch.counts) * len(cut.starts) / len(batch.starts)
                    yield _Piece(cut, earlier_rows, record, share)
                earlier_rows += len(batch.counts)

        for rows, as_r, sound, share in map_blocks(_grow_piece, self, pieces(), cl):
            size = max(1, min(4 * size, len(rows) * _EFFORT_PER_PIECE // as_r.effort))
            yield rows, as_r, sound, share

    def _foresee(self, batch: Batch, limit: float) -> None:
        """Refuse at once if a few chains, cut short, show that there would be too many zones."""
        chains, size = len(batch.starts), len(self.terrain.expected)
        if chains * size <= limit:
            return
        few = slice(None, None, max(1, chains // _PILOT_CHAINS))
        pilot = batch._replace(starts=batch.starts[few].copy(), rows=batch.rows[few].copy())
        short = self.terrain._replace(longest=min(size, math.ceil(4 * limit / chains)))
        lengths = replace(self, terrain=short).grow(pilot, as_r=False).lengths
        if chains * lengths.mean() > 1.5 * limit:
            _refuse_beyond(round(chains * lengths.mean()), limit, "about {:,} zones or more")


def batch_size(regions: int) -> int:
    """Return how many replicates go into one batch."""
    return max(1, min(_REPLICATES_PER_BATCH, _COUNTS_PER_BATCH // regions))


def drawn_blocks(sampler: Sampler, monte_carlo: MonteCarlo, regions: int) -> Iterator[Ints]:
    """Draw the replicates in order, a batch at a time."""
    step = batch_size(regions)
    for done in range(0, monte_carlo.nsim, step):
        yield sampler.draw(monte_carlo.stream, min(step, monte_carlo.nsim - done))


def _grow_piece(growth: Growth, piece: _Piece) -> tuple[Ints, Grown, Grown, float]:
    as_r = sound = growth.grow(piece.batch, as_r=True, record=piece.record)
    if as_r.met_undefined:
        sound = growth.grow(piece.batch, as_r=False, record=piece.record)
    return piece.earlier_rows + piece.batch.rows, as_r, sound, piece.share


def _joined(parts: list[Grown]) -> Chains:
    def column(name: str, dtype: type) -> Array:
        return np.concatenate([np.empty(0, dtype), *(getattr(part, name) for part in parts)])

    zones = ZoneList(starts_of(column("lengths", np.int64)), column("regions", np.int32))
    return Chains(zones, column("statistics", float), column("maxima", float))


def _refuse_beyond(zones: int, limit: float, how_many: str) -> None:
    if zones > limit:
        raise ValueError(
            f"These bounds make {how_many.format(zones)}, and the limit is {limit:,.0f}. "
            "Lower ubpop or ubd, or raise max_zones if there is memory for it."
        )
