"""A map's connected zones: counted first, then listed a group of centres at a time."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.core.memory import require_memory
from compat.core.messages import Message, option
from compat.defects import flexible as defects
from smerc_py.candidates.duplicates import log_primes
from smerc_py.connected.enumeration import grow, members
from smerc_py.connected.masks import BITS
from smerc_py.connected.neighbourhoods import Graph, Neighbourhoods, count_zones, reach
from smerc_py.connected.sums import ZoneGroup, zone_sums
from smerc_py.zonelist import ZoneList, starts_of

MAX_ZONES = 50_000_000
"""R's lists take over 400 bytes for each zone, so this many need over 20 GB."""
MAX_ZONES_CPP = 250_000_000
"""For ``flex_test``, whose C++ takes about 100 bytes for each zone."""

_ZONES_PER_GROUP = 1 << 16
_ZONES_IN_MEMORY = 1 << 22
_CENTRES_PER_COUNT = 256
_BYTES_PER_ZONE_IN_HAND = 200
_BYTES_TO_FIND_A_REPEAT = 18


class ZoneRules(NamedTuple):
    """How zones are made.

    ``cpp`` means smerc's C++ enumeration, which lists a zone's regions nearest first; the one in R
    lists them by index. ``as_in_r`` means that a zone may be mistaken for a repeat. ``limit`` is
    ``max_zones``, and ``to_lower`` names what a user can lower to meet it.
    """

    cpp: bool
    as_in_r: bool
    limit: float
    to_lower: str

    @classmethod
    def check(cls, max_zones: Any, to_lower: str, *, cpp: bool = False) -> "ZoneRules":
        """Check ``max_zones``."""
        limit = checks.number("max_zones", max_zones, 1)
        return cls(cpp, not defects.ZONE_MISTAKEN_FOR_REPEAT.fixed, limit, to_lower)

    def refusal(self, data: str = "this map") -> ValueError:
        """Return the error for too many zones."""
        return ValueError(
            Message(
                f"There are more than {self.limit:,.0f} candidate zones in {data}. Lower "
                f"{self.to_lower}: one more neighbour can double their number. If you have the "
                "time and the memory, raise ",
                option("max_zones"),
                " instead.",
            )
        )


@dataclass(frozen=True, eq=False)
class ConnectedZones:
    """Every connected set of a centre's neighbours that holds the first of them."""

    graph: Graph
    rules: ZoneRules
    reached: Neighbourhoods
    counts: Ints
    largest: int
    cuts: Ints

    @classmethod
    def plan(
        cls,
        graph: Graph,
        rules: ZoneRules,
        *,
        allowed: Bools | None = None,
        centres: Ints | None = None,
        largest: int | None = None,
    ) -> "ConnectedZones":
        """Count the zones of at most ``largest`` regions, and refuse too many.

        Zones grow only into ``allowed`` regions, which are also the default ``centres``.
        """
        size = len(graph.near_starts) - 1
        allowed = np.ones(size, dtype=bool) if allowed is None else allowed
        centres = np.flatnonzero(allowed) if centres is None else centres
        largest = size if largest is None else largest
        rows = np.zeros(len(centres), np.int64)
        reached = reach(graph, centres.astype(np.int64), rows, allowed[np.newaxis])
        counts, left = np.zeros(len(centres)), rules.limit
        for first in range(0, len(centres), _CENTRES_PER_COUNT):
            part = slice(first, first + _CENTRES_PER_COUNT)
            counts[part] = count_zones(graph, reached.part(part), rows[part], largest, left)
            left -= counts[part].sum()
            if left < 0:
                raise rules.refusal()
        if counts.max(initial=0) >= 2**31 - _ZONES_PER_GROUP:
            raise ValueError(f"One centre has {counts.max():.3g} zones. Lower {rules.to_lower}.")
        group_of = np.cumsum(counts) // _ZONES_PER_GROUP
        cuts = np.append(np.unique(group_of, return_index=True)[1], len(counts))
        zones = cls(graph, rules, reached, counts.astype(np.int64), largest, cuts)
        zones.require_memory(0)
        return zones

    def require_memory(self, bytes_per_zone: float) -> None:
        """Refuse if the work on the largest group, and so much for every zone, cannot fit."""
        total, words = int(self.counts.sum()), self.reached.width // BITS
        in_hand = max(int(self.counts.max(initial=0)), min(total, 2 * _ZONES_IN_MEMORY))
        kept = bytes_per_zone + (0 if self.rules.cpp else _BYTES_TO_FIND_A_REPEAT)
        size = in_hand * (_BYTES_PER_ZONE_IN_HAND + 24 * words) + total * kept
        require_memory(size, f"The {total:,} candidate zones", f"Lower {self.rules.to_lower}.")

    @property
    def groups(self) -> range:
        """The numbers of the groups."""
        return range(len(self.cuts) - 1)

    def threads(self, offered: int) -> int:
        """Return how many threads to use. A centre is never split, so its group can be large."""
        fitting = _ZONES_IN_MEMORY // self.counts.max(initial=1)
        return max(1, min(offered, len(self.groups), fitting))

    @property
    def keys(self) -> Floats:
        """The logarithm of a prime for each region. R takes zones with equal sums for the same."""
        return log_primes(len(self.graph.near_starts) - 1)

    def group(self, number: int) -> ZoneGroup:
        """List the zones of one group."""
        part = slice(self.cuts[number], self.cuts[number + 1])
        reached, rules = self.reached.part(part), self.rules
        return grow(
            self.graph, reached, self.counts[part], self.largest, rules.as_in_r, not rules.cpp
        )

    def identities(self, group: ZoneGroup) -> tuple[Floats, Ints]:
        """Return each zone's key and checksum, by which ``SeenZones`` finds the repeats."""
        arbitrary = np.floor(np.sqrt(group.regions + 2.1) % 1 * 2**32)
        checksums = zone_sums(group, arbitrary, True, True)
        keys = zone_sums(group, self.keys[group.regions], True, not self.rules.cpp)
        return keys, checksums.astype(np.int64).astype(np.int32)

    def listed(self, group: ZoneGroup, chosen: Bools) -> ZoneList:
        """Return the regions of the ``chosen`` zones of a group."""
        zones = np.flatnonzero(chosen)
        return ZoneList(starts_of(group.sizes[zones]), members(group, zones, not self.rules.cpp))
