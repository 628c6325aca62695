"""Grow many greedy chains of zones, in short pieces of work that any worker can take."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.messages import Message, option
from compat.core.progress import Progress
from compat.core.workers import Cluster, map_blocks
from compat.defects import adaptive as defects
from smerc_py.adaptive.alternatives import Alternatives
from smerc_py.adaptive.baseline import Baseline
from smerc_py.adaptive.greedy import MOST_LINKS, ONE_LINK, Grown, GrowthRule, grow_chains
from smerc_py.adaptive.reach import Reach
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, Sampler
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.zonelist import ZoneList, starts_of

MAX_ZONES = 10_000_000
NO_SCREEN = np.empty((0, 0), dtype=np.bool_)

_EFFORT_PER_PIECE = 10_000_000
_COUNTS_PER_BATCH = 250_000
_REPLICATES_PER_BATCH = 32
_PILOT_CHAINS = 16


class Chains(NamedTuple):
    """Every beginning of a chain is a zone, and has one of the ``statistics``."""

    zones: ZoneList
    statistics: Floats
    maxima: Floats


class Starts(NamedTuple):
    """Chain ``j`` grows from ``starts[j]`` on data set ``rows[j]`` of ``counts``."""

    counts: Floats
    screens: Bools
    starts: Ints
    rows: Ints

    @staticmethod
    def of(counts: Array, screens: Bools = NO_SCREEN) -> "Starts":
        """Start from every region of every data set, or from those that the screen lets in."""
        starts, rows = np.nonzero((screens if len(screens) else np.ones(counts.shape, bool)).T)
        return Starts(counts.astype(np.float64), screens, starts.copy(), rows.copy())

    @staticmethod
    def starting(cases: Floats, starts: Any) -> "Starts":
        """Start from the given regions of one data set."""
        starts = np.array(starts, dtype=np.int64)
        return Starts(cases[np.newaxis], NO_SCREEN, starts, np.zeros_like(starts))


class _Piece(NamedTuple):
    batch: Starts
    earlier_rows: int
    record: bool
    share: float
    """How many data sets' worth of work this is."""


@dataclass(frozen=True, eq=False)
class Growth:
    """One way to grow zones on one map."""

    rule: GrowthRule
    reach: Reach

    @staticmethod
    def on(
        adjacency: Adjacency,
        baseline: Baseline,
        reach: Reach,
        nlinks_rule: int = ONE_LINK,
        early: bool = False,
    ) -> "Growth":
        """``nlinks_rule`` is the links that a region needs; ``early`` stops at a falling score."""
        unlinked_may_join = nlinks_rule == MOST_LINKS and not defects.UNCONNECTED_REGION.fixed
        given: tuple[Any, ...] = (
            adjacency.starts,
            adjacency.members,
            *baseline,
            nlinks_rule,
            early,
            unlinked_may_join,
        )
        return Growth(GrowthRule._make((*given, len(adjacency))), reach)

    def grow(self, batch: Starts, *, as_r: bool, record: bool = False) -> Grown:
        """Grow a few chains here and now."""
        return grow_chains(self.rule, self.reach, *batch, as_r, record)

    def chains(
        self, batch: Starts, cl: Cluster, max_zones: float = math.inf, *, progress: bool = True
    ) -> Alternatives[Chains]:
        """Return the chains of one data set."""
        limit = checks.number("max_zones", max_zones, 1)
        self._refuse_early(batch, limit)
        as_r: list[Grown] = []
        corrected: list[Grown] = []
        zones = 0
        with Progress(len(batch.starts) if progress else None, "Zones") as bar:
            for _, r_part, corrected_part, _ in self._run([batch], cl, record=True):
                as_r.append(r_part)
                corrected.append(corrected_part)
                zones += len(corrected_part.regions)
                _refuse_beyond(zones, limit, "at least {:,} zones")
                bar.advance(len(r_part.lengths))
        r_chains = corrected_chains = _joined(as_r)
        if any(part.met_undefined for part in as_r):
            corrected_chains = _joined(corrected)
        return Alternatives(
            r_chains,
            corrected_chains,
            differ=not np.array_equal(r_chains.statistics, corrected_chains.statistics),
            r_stops=any(part.r_stops for part in as_r),
            has_nan=bool(np.isnan(r_chains.maxima).any()),
            unlinked_joined=any(part.unlinked_joined for part in corrected),
            unlinked_raised=any((part.maxima > part.connected_maxima).any() for part in corrected),
        )

    def maxima(
        self, batches: Iterable[Starts], replicates: int, cl: Cluster
    ) -> Alternatives[Floats]:
        """Return the largest statistic of each data set, which is 0 if it starts no chain."""
        as_r, corrected, connected = np.zeros((3, replicates))
        r_stops = False
        with Progress(replicates, "Replicates") as bar:
            for rows, r_part, corrected_part, share in self._run(batches, cl, record=False):
                with np.errstate(invalid="ignore"):
                    np.maximum.at(as_r, rows, r_part.maxima)
                np.maximum.at(corrected, rows, corrected_part.maxima)
                np.maximum.at(connected, rows, corrected_part.connected_maxima)
                r_stops |= r_part.r_stops
                bar.advance(share)
        differ, unlinked_raised = (
            not np.array_equal(as_r, corrected),
            not np.array_equal(corrected, connected),
        )
        return Alternatives(
            as_r,
            corrected,
            differ,
            r_stops,
            bool(np.isnan(as_r).any()),
            unlinked_raised,
            unlinked_raised,
        )

    def simulate(self, sampler: Sampler, monte_carlo: MonteCarlo) -> Alternatives[Floats]:
        """Return the largest statistic of each replicate."""
        blocks = drawn_blocks(sampler, monte_carlo, len(self.rule.expected))
        return self.maxima(map(Starts.of, blocks), monte_carlo.nsim, monte_carlo.cl)

    def _run(
        self, batches: Iterable[Starts], cl: Cluster, *, record: bool
    ) -> Iterator[tuple[Ints, Grown, Grown, float]]:
        """Yield the chains in R's version and the corrected one, with their data sets and share.

        One replicate of a large map takes seconds, so the work is cut between chains, into pieces
        sized by the effort that the last one took.
        """
        size = max(1, 2 * _EFFORT_PER_PIECE // len(self.rule.expected) ** 2)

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

        for rows, as_r, corrected, share in map_blocks(_grow_piece, self, pieces(), cl):
            size = max(1, min(4 * size, len(rows) * _EFFORT_PER_PIECE // as_r.effort))
            yield rows, as_r, corrected, share

    def _refuse_early(self, batch: Starts, limit: float) -> None:
        """Refuse at once if a few chains, cut short, show that there would be too many zones."""
        chains, size = len(batch.starts), len(self.rule.expected)
        if chains * size <= limit:
            return
        few = slice(None, None, max(1, chains // _PILOT_CHAINS))
        pilot = batch._replace(starts=batch.starts[few].copy(), rows=batch.rows[few].copy())
        short = self.rule._replace(longest=min(size, math.ceil(4 * limit / chains)))
        lengths = replace(self, rule=short).grow(pilot, as_r=False).lengths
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
    as_r = corrected = growth.grow(piece.batch, as_r=True, record=piece.record)
    if as_r.met_undefined:
        corrected = growth.grow(piece.batch, as_r=False, record=piece.record)
    return piece.earlier_rows + piece.batch.rows, as_r, corrected, piece.share


def _joined(parts: list[Grown]) -> Chains:
    def column(name: str, dtype: type) -> Array:
        return np.concatenate([np.empty(0, dtype), *(getattr(part, name) for part in parts)])

    zones = ZoneList(starts_of(column("lengths", np.int64)), column("regions", np.int32))
    return Chains(zones, column("statistics", float), column("maxima", float))


def _refuse_beyond(zones: int, limit: float, how_many: str) -> None:
    if zones > limit:
        raise ValueError(
            Message(
                f"These bounds make {how_many.format(zones)}, and the limit is {limit:,.0f}. "
                "Lower ubpop or ubd, or raise ",
                option("max_zones"),
                " if there is memory for it.",
            )
        )
