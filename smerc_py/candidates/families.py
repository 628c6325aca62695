"""Zones that do not depend on the cases, in blocks that the kernels scan."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from smerc_py.candidates.orders import Order
from smerc_py.geometry.nearest import Nearest
from smerc_py.zonelist import ZoneList, starts_of

_ZONES_PER_BLOCK = 250_000
_CACHE_BYTES = 400_000_000


class ZoneBlock(NamedTuple):
    """Zones, each its parent plus the region in ``members``. An array not in use is empty.

    Without ``depth``, ``starts`` divides the zones into chains. With it (int16), into trees in
    depth-first order: a zone's parent is the latest zone of one less depth.

    ``inside`` is each zone's expected cases or people as R sums them, or NaN for a zone that is
    not to be scored; chains can leave it to the kernel. ``table`` holds a caller's own ``Sides``
    and penalty for each zone. No zone's penalty factor is above ``penalty``.
    """

    starts: Ints
    members: Ints
    depth: Ints = np.empty(0, np.int16)
    inside: Floats = np.empty(0)
    table: Floats = np.empty((0, 5))
    penalty: float = 1.0

    def select(self, starts: Ints, zones: Array | slice) -> "ZoneBlock":
        """Return some of the zones, which must include their parents."""
        given = self.members, self.depth, self.inside, self.table
        columns = [column[zones] if len(column) else column for column in given]
        penalty = float(columns[-1][:, 4].max()) if len(columns[-1]) else self.penalty
        return ZoneBlock._make([starts, *columns, penalty])

    def part(self, first: int, stop: int) -> "ZoneBlock":
        """Return a run of the chains or trees."""
        starts = self.starts[first : stop + 1]
        return self.select(starts - starts[0], slice(starts[0], starts[-1]))

    def heads(self, count: int, step: int) -> "ZoneBlock":
        """Return the first ``count`` zones of every ``step``-th chain or tree."""
        lengths = np.minimum(np.diff(self.starts)[::step], count)
        positions = self.starts[:-1:step, np.newaxis] + np.arange(count)
        return self.select(starts_of(lengths), positions[np.arange(count) < lengths[:, np.newaxis]])

    def rows(self) -> tuple[Ints, Ints]:
        """Return the row of a stack that holds each zone's parent, and the zone's own row.

        Row 0 stands for no parent. Going through the zones in order never overwrites a parent.
        """
        if len(self.depth):
            return self.depth, self.depth + np.int16(1)
        parents = np.ones(len(self.members), np.int16)
        parents[self.starts[:-1][np.diff(self.starts) > 0]] = 0
        return parents, np.ones(len(parents), np.int16)

    def compact(self) -> tuple[Ints, "ZoneBlock"]:
        """Return the regions in use, and the zones with positions among those as their members."""
        used = np.zeros(self.members.max(initial=-1) + 1, bool)
        used[self.members] = True
        places = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return np.flatnonzero(used), self._replace(members=places.take(self.members))

    def regions(self, zone: int) -> Ints:
        """Return a zone's regions, in the order in which they entered."""
        own = slice(self.starts[self.starts.searchsorted(zone, "right") - 1], zone + 1)
        if not len(self.depth):
            return self.members[own].copy()
        # An ancestor lies less deep than every zone between it and its descendant.
        depths = self.depth[own]
        later = np.minimum.accumulate(np.append(depths, depths[-1] + 1)[:0:-1])[::-1]
        return self.members[own][depths < later]

    def split(self) -> list["ZoneBlock"]:
        """Cut into blocks of a size that suits the kernel. The result is a ``ZoneFamily``."""
        cuts = np.searchsorted(self.starts, np.arange(0, self.starts[-1], _ZONES_PER_BLOCK))
        return [self.part(*run) for run in pairwise(np.unique([0, *cuts, len(self.starts) - 1]))]


def joined(blocks: Sequence[ZoneBlock]) -> ZoneBlock:
    """Put blocks of one kind and one penalty together."""
    lengths = np.concatenate([np.diff(block.starts) for block in blocks])
    columns = [np.concatenate([block[field] for block in blocks]) for field in range(1, 5)]
    return ZoneBlock._make([starts_of(lengths), *columns, blocks[0].penalty])


def zone_tree(region: Ints, depth: Ints, inside: Floats, table: Floats | None = None) -> ZoneBlock:
    """Return zones given in depth-first order; depth 0 starts a new tree."""
    starts = np.append(np.flatnonzero(depth == 0), len(depth)).astype(np.int64)
    block = ZoneBlock(
        starts, region.astype(np.int32, copy=False), depth.astype(np.int16, copy=False), inside
    )
    return block if table is None else block._replace(table=table)


class ZoneFamily(Protocol):
    """All the zones of a scan: a list of blocks, or something that makes them on demand."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: int, /) -> ZoneBlock: ...


class CentredZones(ZoneFamily, Protocol):
    """Zones whose chains or trees each have a number and a centre."""

    def chain_numbers(self, index: int, /) -> Ints:
        """Return the numbers of a block's chains."""

    def stacks(self) -> list[list[int]]:
        """Return the blocks, with those of the same centres in one list."""

    def centre_of(self, chains: Ints, /) -> Ints:
        """Return the centres of some chains."""

    def regions(self, index: int, zone: int, chain: int, size: int, /) -> Ints:
        """Return the regions of a block's zone, given its chain and its size too."""

    def radius(self, chain: int, regions: Ints, /) -> float:
        """Return a zone's radius or semiminor axis, or NaN if it has none."""

    def covers(self, chain: int, regions: Ints, others: Ints, /) -> Bools:
        """Say which of some other chains have their centres within a zone."""


class Subset:
    """The blocks of a family, in which only the ``kept`` zones are scored."""

    def __init__(self, blocks: Sequence[ZoneBlock], kept: Bools) -> None:
        self._blocks = blocks
        self._kept = np.split(kept, np.cumsum([len(block.members) for block in blocks]))

    def __len__(self) -> int:
        return len(self._blocks)

    def __getitem__(self, index: int) -> ZoneBlock:
        block = self._blocks[index]
        return block._replace(inside=np.where(self._kept[index], block.inside, np.nan))


class NestedZones:
    """Chains of neighbours under one or more metrics, each with its penalty.

    Blocks are sorted when needed, and the first 400 MB of them are kept. So memory stays bounded
    on any map, and a worker process is sent only the points.
    """

    def __init__(
        self, searches: Sequence[Nearest | Order], penalties: Sequence[float] = (1.0,)
    ) -> None:
        self._searches, self._penalties = searches, penalties
        self._blocks = [(i, g) for i, near in enumerate(searches) for g in range(near.group_count)]
        self._kept: dict[int, ZoneList] = {}
        self._room = _CACHE_BYTES

    def __len__(self) -> int:
        return len(self._blocks)

    def __getitem__(self, index: int) -> ZoneBlock:
        search, group = self._blocks[index]
        chains = self._kept.get(index)
        if chains is None:
            chains = self._searches[search].lists(group)
            if chains.members.nbytes <= self._room:
                self._room -= chains.members.nbytes
                self._kept[index] = chains
        return ZoneBlock(chains.starts, chains.members, penalty=float(self._penalties[search]))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}, "_room": _CACHE_BYTES}

    def chain_numbers(self, index: int) -> Ints:
        """Return the places of a block's chains in R's list: by metric, then by centre."""
        search, group = self._blocks[index]
        near = self._searches[search]
        return search * near.size + near.groups[group].astype(np.int64)

    def stacks(self) -> list[list[int]]:
        """Return the blocks, with those of the same centres in one list."""
        stacks: dict[int, list[int]] = {}
        for index, (search, group) in enumerate(self._blocks):
            stacks.setdefault(id(self._searches[search].groups[group]), []).append(index)
        return list(stacks.values())

    def centre_of(self, chains: Ints) -> Ints:
        """Return the centres of some chains."""
        return chains % self._searches[0].size

    def regions(self, index: int, zone: int, chain: int, size: int) -> Ints:
        """Return a zone's regions. If its block was not kept, only its chain is sorted again."""
        if index in self._kept:
            return self[index].regions(zone)
        search = self._searches[self._blocks[index][0]]
        return search.lists_of(np.array([chain % search.size])).members[:size]

    def radius(self, chain: int, regions: Ints) -> float:
        """Return a zone's radius or semiminor axis, or NaN if it has none."""
        order, centre = self._order_of(chain)
        return order.radius(centre, regions)

    def covers(self, chain: int, regions: Ints, others: Ints) -> Bools:
        """Say which of some other chains have their centres within a zone."""
        order, centre = self._order_of(chain)
        return order.covers(centre, regions, others % order.size)

    def _order_of(self, chain: int) -> tuple[Order, int]:
        search, centre = divmod(chain, self._searches[0].size)
        order = self._searches[search]
        assert isinstance(order, Order)  # smerc's own scans never measure from a centre.
        return order, centre
