"""A map's connected zones: counted first, then listed a batch of centres at a time."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.defects import flexible as defects
from smerc_py.candidates.duplicates import log_primes
from smerc_py.candidates.zonelist import ZoneList, starts_of
from smerc_py.flexible.growth import grow, members
from smerc_py.flexible.neighbourhoods import Graph, Neighbourhoods, count_zones, reach
from smerc_py.flexible.sifting import MISTAKEN, NEW, REPEATED, sift
from smerc_py.flexible.sums import Batch, zone_sums
from smerc_py.geometry.adjacency import Adjacency, sparse_matrix

MAX_ZONES = 50_000_000
"""R's lists take over 400 bytes for each zone, so this many need over 20 GB."""
MAX_ZONES_CPP = 250_000_000
"""For ``flex_test``, whose C++ takes about 100 bytes for each zone."""

_ZONES_PER_BATCH = 1 << 16
_ZONES_IN_HAND = 1 << 22
_CENTRES_PER_COUNT = 256


class Rules(NamedTuple):
    """How zones are made.

    ``cpp`` means smerc's C++ enumeration, which lists a zone's regions nearest first; the one in R
    lists them by index. ``as_in_r`` means that a zone may be mistaken for a repeat. ``limit`` is
    ``max_zones``, and ``knobs`` names what a user can lower to meet it.
    """

    cpp: bool
    as_in_r: bool
    limit: float
    knobs: str

    @classmethod
    def check(cls, max_zones: Any, knobs: str, *, cpp: bool = False) -> "Rules":
        """Check ``max_zones``."""
        limit = checks.number("max_zones", max_zones, 1)
        return cls(cpp, not defects.ZONE_MISTAKEN_FOR_REPEAT.fixed, limit, knobs)

    def refusal(self, data: str = "this map") -> ValueError:
        """Return the error for too many zones."""
        return ValueError(
            f"There are more than {self.limit:,.0f} candidate zones in {data}. Lower {self.knobs}: "
            "one more neighbour can double their number. If you have the time and the memory, "
            "raise max_zones instead."
        )


def graph_of(nearest: ZoneList, adjacency: Adjacency, *, centred: bool = True) -> Graph:
    """Join the two kinds of neighbour. With ``centred``, list ``i`` should start with ``i``."""
    near = nearest.members
    displaced = np.flatnonzero(near[nearest.starts[:-1]] != np.arange(len(nearest)))
    if centred and len(displaced) and not defects.CENTRE_DISPLACED.applies():
        near = near.copy()
        for centre in displaced:
            row = ZoneList(nearest.starts, near)[centre]
            row[:] = [centre, *row[row != centre]][: len(row)]
    return Graph(nearest.starts, near, adjacency.starts, adjacency.members)


def links_of(w: Any, size: int) -> Adjacency:
    """Check the ``w`` of a function that only lists zones, where R takes 2 for a link too."""
    matrix = sparse_matrix(w, size)
    matrix.data = np.minimum(matrix.data, 1)
    return Adjacency.of(matrix, size)


def checked_nearest(nn: Any) -> ZoneList:
    """Check a caller's lists of nearest neighbours, one for each region."""
    nearest = ZoneList.check("nn", nn, len(nn) if hasattr(nn, "__len__") else None)
    if not len(nearest):
        raise ValueError("nn is empty. Make it with knn.")
    checks.refuse_rows("nn", nearest.lengths == 0, "empty list", "Each starts with its own region.")
    size = len(nearest)
    pairs = np.sort(np.repeat(np.arange(size) * size, nearest.lengths) + nearest.members)
    repeats = np.bincount(pairs[1:][np.diff(pairs) == 0] // size, minlength=size) > 0
    checks.refuse_rows("nn", repeats, "faulty list", "No list may name a region twice.")
    return nearest


@dataclass(frozen=True, eq=False)
class ConnectedZones:
    """Every connected set of a centre's neighbours that holds the first of them."""

    graph: Graph
    rules: Rules
    hoods: Neighbourhoods
    counts: Ints
    largest: int
    cuts: Ints

    @classmethod
    def plan(
        cls,
        graph: Graph,
        rules: Rules,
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
        hoods = reach(graph, centres.astype(np.int64), allowed)
        counts, left = np.zeros(len(centres)), rules.limit
        for first in range(0, len(centres), _CENTRES_PER_COUNT):
            part = slice(first, first + _CENTRES_PER_COUNT)
            counts[part] = count_zones(graph, _some(hoods, part), largest, left)
            left -= counts[part].sum()
            if left < 0:
                raise rules.refusal()
        if counts.max(initial=0) >= 2**31 - _ZONES_PER_BATCH:
            raise ValueError(f"One centre has {counts.max():.3g} zones. Lower {rules.knobs}.")
        batch_of = np.cumsum(counts) // _ZONES_PER_BATCH
        cuts = np.append(np.unique(batch_of, return_index=True)[1], len(counts))
        return cls(graph, rules, hoods, counts.astype(np.int64), largest, cuts)

    @property
    def batches(self) -> range:
        """The numbers of the batches."""
        return range(len(self.cuts) - 1)

    def threads(self, offered: int) -> int:
        """Return how many threads to use. A centre is never split, so its batch can be large."""
        fitting = _ZONES_IN_HAND // self.counts.max(initial=1)
        return max(1, min(offered, len(self.batches), fitting))

    @property
    def keys(self) -> Floats:
        """What each region adds to the sum by which R knows a zone."""
        return log_primes(len(self.graph.near_starts) - 1)

    def batch(self, number: int) -> Batch:
        """List the zones of one batch."""
        part = slice(self.cuts[number], self.cuts[number + 1])
        keys = self.keys if self.rules.as_in_r else np.empty(0)
        hoods = _some(self.hoods, part)
        return grow(self.graph, hoods, self.counts[part], self.largest, keys, not self.rules.cpp)

    def identities(self, batch: Batch) -> tuple[Floats, Ints]:
        """Return each zone's key and mark, for a ``Sieve``."""
        arbitrary = np.floor(np.sqrt(batch.regions + 2.1) % 1 * 2**32)
        marks = zone_sums(batch, arbitrary, True, True)
        keys = zone_sums(batch, self.keys[batch.regions], True, not self.rules.cpp)
        return keys, marks.astype(np.int64).astype(np.int32)

    def listed(self, batch: Batch, chosen: Bools) -> ZoneList:
        """Spell out some zones of a batch."""
        zones = np.flatnonzero(chosen)
        return ZoneList(starts_of(batch.sizes[zones]), members(batch, zones, not self.rules.cpp))


def _some(hoods: Neighbourhoods, centres: slice) -> Neighbourhoods:
    starts = hoods.starts[centres.start : centres.stop + 1]
    part = slice(starts[0], starts[-1])
    return Neighbourhoods(starts - starts[0], hoods.regions[part], hoods.ranks[part])


class Sieve:
    """Remembers the zones of earlier batches. ``lost`` says that R's keys lost a zone."""

    def __init__(self, zones: ConnectedZones) -> None:
        slots = math.ceil(1.5 * zones.counts.sum()) + 1
        self._keys, self._marks = np.empty(slots), np.empty(slots, np.int32)
        # Left to the first batch, mapping all this memory would hold up Ctrl-C for a second.
        for first in range(0, slots, _ZONES_IN_HAND):
            part = slice(first, first + _ZONES_IN_HAND)
            self._keys[part] = self._marks[part] = 0
        self._as_in_r = zones.rules.as_in_r
        self.lost = False

    def distinct(self, keys: Floats, marks: Ints) -> Bools:
        """Return which zones of the next batch repeat no earlier one."""
        verdicts = sift(self._keys, self._marks, keys, marks)
        self.lost |= self._as_in_r and bool((verdicts == MISTAKEN).any())
        return verdicts == NEW if self._as_in_r else verdicts != REPEATED
