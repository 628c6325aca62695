"""Many lists of regions in two flat arrays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.extended import add
from compat.core.jit import lean

_LONG_LIST = 50
"""Lists longer than this are quicker to copy as slices than by position."""


def starts_of(lengths: Any) -> Ints:
    """Return where lists of these lengths start when laid end to end, and where the last ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    starts[1:] = lengths
    return starts.cumsum()


def shared_views(regions: Ints, firsts: Ints, sizes: Ints) -> list[Ints]:
    """Return stretches of one array for users. They overlap in memory, so they are read-only."""
    regions = regions.astype(np.int64)
    regions.flags.writeable = False
    return [regions[a:b] for a, b in zip(firsts.tolist(), (firsts + sizes).tolist(), strict=True)]


def positions_of(name: str, regions: Any, size: int) -> Ints:
    """Check one list of regions, given as positions below ``size`` or as a mask."""
    return ZoneList.check(name, _unmasked(name, np.ravel(regions), size), size).members


def _unmasked(name: str, regions: Array, size: int | None) -> Array:
    if regions.dtype != bool:
        return regions
    if size is not None and len(regions) not in (0, size):
        raise ValueError(
            f"{name} is a mask of length {len(regions):,}, but there are {size:,} regions. "
            "Give True or False for each region, or positions."
        )
    return np.flatnonzero(regions)


@dataclass(frozen=True, eq=False)
class ZoneList:
    """List ``i`` is ``members[starts[i]:starts[i + 1]]``; the arrays are int64 and int32.

    A list is one zone, or a *chain*: neighbours in order, of which every prefix is a zone.
    """

    starts: Ints
    members: Ints

    @staticmethod
    def of(lists: Sequence[Any]) -> "ZoneList":
        """Flatten lists that need no checking."""
        members = np.concatenate([np.empty(0), *lists]).astype(np.int32)
        return ZoneList(starts_of([len(regions) for regions in lists]), members)

    @staticmethod
    def check(name: str, lists: Any, size: int | None = None) -> "ZoneList":
        """Flatten a caller's lists of positions, each below ``size``.

        As in R, a list may also be a mask over the regions, and the lists may have names.
        """
        lists = lists.values() if isinstance(lists, Mapping) else lists
        try:
            if hasattr(lists, "columns"):  # Iterating over a DataFrame gives its labels.
                raise TypeError
            rows = [row if type(row) is np.ndarray and row.ndim else np.ravel(row) for row in lists]
            members = np.concatenate([np.empty(0), *rows], dtype=np.float64)
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be a list of arrays of region positions.") from None
        if np.dtype(bool) in {row.dtype for row in rows}:
            unmasked = [_unmasked(f"{name}[{i}]", row, size) for i, row in enumerate(rows)]
            return ZoneList.check(name, unmasked, size)
        starts = starts_of([len(row) for row in rows])
        end = 2**31 - 1 if size is None else size
        bad = ~((members >= 0) & (members < end) & (members == np.floor(members)))
        if bad.any():
            row = np.searchsorted(starts, bad.argmax(), side="right") - 1
            last = "" if size is None else f" to {size - 1}"
            raise ValueError(
                f"{name}[{row}] holds {members[bad.argmax()]:g}, which is not a region. "
                f"Positions are whole numbers from 0{last}; subtract 1 from R's."
            )
        return ZoneList(starts, members.astype(np.int32))

    @staticmethod
    def join(parts: Sequence["ZoneList"]) -> "ZoneList":
        """Put the lists of several parts one after another."""
        if len(parts) == 1:
            return parts[0]
        lengths = np.concatenate([part.lengths for part in parts])
        return ZoneList(starts_of(lengths), np.concatenate([part.members for part in parts]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int | np.integer[Any]) -> Ints:
        return self.members[self.starts[index] : self.starts[index + 1]]

    def __iter__(self) -> Iterator[Ints]:
        return (self.members[start:stop] for start, stop in pairwise(self.starts.tolist()))

    @property
    def lengths(self) -> Ints:
        """The number of regions in each list."""
        return self.starts[1:] - self.starts[:-1]

    def to_list(self) -> list[Ints]:
        """Return the form that users see."""
        return list(ZoneList(self.starts, self.members.astype(np.int64)))

    def take(self, indices: Ints, lengths: Ints | None = None) -> "ZoneList":
        """Return the chosen lists, each cut to its entry in ``lengths`` if that is given."""
        indices = np.asarray(indices, dtype=np.int64)
        first = self.starts[indices]
        lengths = self.starts[indices + 1] - first if lengths is None else lengths
        starts = starts_of(lengths)
        if starts[-1] > _LONG_LIST * len(indices):
            spans = zip(first.tolist(), (first + lengths).tolist(), strict=True)
            return ZoneList(starts, np.concatenate([self.members[a:b] for a, b in spans]))
        positions = np.repeat(first - starts[:-1], lengths) + np.arange(starts[-1])
        return ZoneList(starts, self.members[positions])

    def select(self, kept: Bools) -> "ZoneList":
        """Return all the lists, each with only its ``kept`` members."""
        return ZoneList(starts_of(kept)[self.starts], self.members[kept])

    def locate(self, positions: Ints) -> tuple[Ints, Ints]:
        """For positions in ``members``, return the chain and the length of the zone there."""
        chains = np.searchsorted(self.starts, positions, side="right") - 1
        return chains, positions - self.starts[chains] + 1

    def beginnings(self, positions: Ints) -> "ZoneList":
        """Return the zones of these chains that end at the given positions."""
        return self.take(*self.locate(positions))

    def nested(self, positions: Ints | None = None) -> list[Ints]:
        """Like ``beginnings``, by default all, as ``shared_views``: copies take cubic memory."""
        ends = np.arange(len(self.members)) if positions is None else positions
        chains, lengths = self.locate(ends)
        return shared_views(self.members, self.starts[chains], lengths)

    def sums(self, values: Floats) -> Floats:
        """Return each list's sum of ``values``, as R's ``sum`` gives it."""
        result = np.zeros(len(self))
        _sum(self.starts, self.members, values, False, result)
        return result

    def running_sums(self, values: Floats) -> Floats:
        """Return the sum over every zone of these chains, as R's ``cumsum`` gives it."""
        result = np.empty(len(self.members))
        _sum(self.starts, self.members, values, True, result)
        return result


@lean
def _sum(starts: Ints, members: Ints, values: Floats, running: bool, out: Floats) -> None:
    for row in range(len(starts) - 1):
        high = low = 0.0
        for i in range(starts[row], starts[row + 1]):
            high, low = add(high, low, values[members[i]])
            out[i if running else row] = high
