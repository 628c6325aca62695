"""The five choices that make a scan, and the cylinders that a scan finds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from smerc_py.candidates.families import CentredZones, ZoneBlock
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.rules import Rules

WHOLE_MAP = -1
"""The number of the block, and of the chain, whose one zone is the whole map."""

_ONE_ZONE = ZoneBlock(np.array([0, 1], np.int64), np.zeros(1, np.int32))
_SAMPLED_BLOCKS = 4

M = TypeVar("M", covariant=True)
R = TypeVar("R", covariant=True)


@dataclass(frozen=True)
class Zones:
    """The zones of a scan: those of ``family`` and, with ``whole_map``, the whole map too.

    If ``reported`` is given, only those zones can be clusters, while the replicates still scan
    ``family``. ``centre_ranks`` decides between centres whose cylinders tie.
    """

    family: CentredZones
    whole_map: bool = False
    reported: CentredZones | None = None
    centre_ranks: Ints | None = None

    @property
    def observed(self) -> CentredZones:
        """The zones that are scanned for the real data."""
        return self.family if self.reported is None else self.reported


@dataclass(frozen=True)
class Scan(Generic[M, R]):
    """A model, zones, time intervals, replicates and rules."""

    model: M
    zones: Zones
    intervals: TimeIntervals
    replicates: R
    rules: Rules


class Cylinder(NamedTuple):
    """Regions from the centre outward, the first and the last period, and the statistic.

    ``chain`` is the number of the chain or tree, which tells the centre and the shape.
    """

    regions: Ints
    start: int
    end: int
    statistic: float
    chain: int


class CylinderTable(NamedTuple):
    """Cylinders of the real data, without their regions.

    ``zones`` are positions in ``blocks``, and ``shares`` are the zones' shares of the map.
    """

    blocks: Ints
    zones: Ints
    chains: Ints
    sizes: Ints
    starts: Ints
    ends: Ints
    statistics: Floats
    shares: Floats

    @classmethod
    def join(cls, parts: Sequence["CylinderTable"]) -> "CylinderTable":
        """Put tables one after another."""
        return cls._make(np.concatenate(column) for column in zip(*parts, strict=True))

    def take(self, rows: Array) -> "CylinderTable":
        """Return some rows."""
        return CylinderTable._make(column[rows] for column in self)


class Piece(NamedTuple):
    """Some chains of one block: a short job."""

    block: int
    first: int
    stop: int

    def zones(self, family: CentredZones) -> ZoneBlock:
        """Return its zones. Those of the whole map count the map as one region."""
        return (
            _ONE_ZONE if self.block == WHOLE_MAP else family[self.block].part(self.first, self.stop)
        )


def mean_chain_length(family: CentredZones) -> float:
    """Estimate the number of zones in a chain or tree from a few blocks; it is at least 1."""
    sample = range(0, len(family), math.ceil(len(family) / _SAMPLED_BLOCKS) or 1)
    lengths = [np.diff(family[index].starts) for index in sample]
    return max(float(np.concatenate(lengths).mean()), 1.0) if lengths else 1.0


def split_chains(family: CentredZones, blocks: Sequence[int], chains_each: int) -> list[Piece]:
    """Cut some blocks into pieces of at most ``chains_each`` chains."""
    return [
        Piece(block, first, min(first + chains_each, count))
        for block in blocks
        for count in [len(family.chain_numbers(block))]
        for first in range(0, count, chains_each)
    ]
