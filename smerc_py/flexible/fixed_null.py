"""Hand flexible zones to the engine for fixed zones."""

from typing import Any

import numpy as np

from compat.core.arrays import Array, Floats
from smerc_py.candidates.families import ZoneBlock, zone_tree
from smerc_py.candidates.zonelist import ZoneList
from smerc_py.flexible.connected import ConnectedZones
from smerc_py.flexible.growth import depth_first
from smerc_py.flexible.sums import Batch
from smerc_py.flexible.survey import Scored, batch_sums

_ZONES_KEPT = 20_000_000
_LISTED_ZONES_PER_BLOCK = 10_000


class ZoneTrees:
    """The batches of a survey, as trees. The first are kept, and the rest grown again on demand."""

    def __init__(self, zones: ConnectedZones, measure: Floats) -> None:
        self._zones, self._measure = zones, measure
        self._distinct: list[Array] = []
        self._kept: list[ZoneBlock] = []
        self._seen = 0

    def add(self, scored: Scored) -> None:
        """Take the survey's next batch."""
        self._distinct.append(np.packbits(scored.distinct))
        self._seen += len(scored.scores)
        if self._seen <= _ZONES_KEPT:
            self._kept.append(_trees(scored.batch, scored.inside, scored.distinct))

    def __len__(self) -> int:
        return len(self._distinct)

    def __getitem__(self, index: int) -> ZoneBlock:
        if index < len(self._kept):
            return self._kept[index]
        batch = self._zones.batch(index)
        inside = batch_sums(batch, self._measure, not self._zones.rules.cpp)
        return _trees(batch, inside, np.unpackbits(self._distinct[index])[: len(inside)] > 0)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": []}


def _trees(batch: Batch, inside: Floats, distinct: Array) -> ZoneBlock:
    return zone_tree(*depth_first(batch, inside, distinct))


class ListedZones:
    """A caller's zones, none empty, with their ``Sides``: chains scored only at their ends."""

    def __init__(self, zones: ZoneList, inside: Floats, table: Floats) -> None:
        self._zones, self._inside, self._table = zones, inside, table

    def __len__(self) -> int:
        return -(-len(self._zones) // _LISTED_ZONES_PER_BLOCK)

    def __getitem__(self, index: int) -> ZoneBlock:
        part = slice(index * _LISTED_ZONES_PER_BLOCK, (index + 1) * _LISTED_ZONES_PER_BLOCK)
        starts = self._zones.starts[part.start : part.stop + 1]
        members, starts = self._zones.members[starts[0] : starts[-1]], starts - starts[0]
        inside, table = np.full(len(members), np.nan), np.ones((len(members), 5))
        inside[starts[1:] - 1], table[starts[1:] - 1, :4] = self._inside[part], self._table[part]
        return ZoneBlock(starts, members, inside=inside, table=table)
