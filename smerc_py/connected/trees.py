"""Flexible zones (Tango and Takahashi 2005) as trees, for a scan under any model."""

import math

import numpy as np

from compat.core.arrays import Bools, Ints
from smerc_py.candidates.families import ZoneBlock, zone_tree
from smerc_py.candidates.orders import Limits
from smerc_py.connected.enumeration import depth_first
from smerc_py.connected.neighbourhoods import Graph
from smerc_py.connected.scoring import group_sums
from smerc_py.connected.zones import ConnectedZones, ZoneRules

_ZONES_KEPT = 20_000_000


class FlexibleZones:
    """Every connected set of a centre's nearest regions that holds the centre and fits."""

    def __init__(self, graph: Graph, limits: Limits, max_zones: float) -> None:
        self._bounds, is_centre = limits.bounds(), limits.allowed.copy()
        for sizes, bound in self._bounds:
            is_centre &= sizes <= bound
        self._centres = np.flatnonzero(is_centre)
        rules = ZoneRules(cpp=True, as_in_r=False, limit=max_zones, to_lower="k")
        self._zones = ConnectedZones.plan(graph, rules, allowed=is_centre)
        self._kept: dict[int, ZoneBlock] = {}
        self._keeps = self._zones.counts.sum() <= _ZONES_KEPT

    def __len__(self) -> int:
        return len(self._zones.groups)

    def __getitem__(self, index: int) -> ZoneBlock:
        if index in self._kept:
            return self._kept[index]
        group = self._zones.group(index)
        within = [group_sums(group, sizes, False) <= bound for sizes, bound in self._bounds]
        wanted = np.all(within, axis=0)
        members, depths, _ = depth_first(group, np.zeros(len(wanted)), wanted)
        trees = zone_tree(members, depths, np.empty(0))
        return self._kept.setdefault(index, trees) if self._keeps else trees

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_kept": {}}

    def chain_numbers(self, index: int) -> Ints:
        """Return the centre of each tree of a block."""
        return self._centres[slice(*self._zones.cuts[index : index + 2])]

    def stacks(self) -> list[list[int]]:
        """Return each block alone, since a centre has one tree."""
        return [[index] for index in range(len(self))]

    def centre_of(self, chains: Ints) -> Ints:
        """Return the centres of some trees."""
        return chains

    def regions(self, index: int, zone: int, chain: int, size: int) -> Ints:
        """Return a zone's regions."""
        return self[index].regions(zone)

    def radius(self, chain: int, regions: Ints) -> float:
        """Return NaN, since the zones are not circles."""
        return math.nan

    def covers(self, chain: int, regions: Ints, others: Ints) -> Bools:
        """Say which of some other trees have their centres within a zone."""
        return np.isin(others, regions)
