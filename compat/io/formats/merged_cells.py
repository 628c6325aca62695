"""Give each row of a sheet the value of a cell that is merged over several rows."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from compat.core.messages import Message, Place
from compat.io.table.table import fold_name

_LABEL = re.compile(
    r"\w*(id|code|fips|zip|year|quarter|month|week|date|period|time|age|sex|group|region|county"
    r"|tract|district|state|pop|population)|x|y|lat\w*|lon\w*"
)
"""The headings under which a number may well hold for several rows."""


class Merge(NamedTuple):
    """The first and last row of a merged cell, counted from 1, and its first column, from 0."""

    top: int
    bottom: int
    column: int


class MergedCells:
    """The cells of one sheet that are merged downwards."""

    def __init__(self, source: str, merges: Iterable[Merge]) -> None:
        self._source = source
        self._starting: dict[int, list[Merge]] = defaultdict(list)
        for merge in merges:
            if merge.bottom > merge.top:
                self._starting[merge.top].append(merge)
        self._repeated: dict[str, list[int]] = defaultdict(list)

    def fill(self, rows: Iterable[list[object]]) -> Iterator[tuple[int, list[object]]]:
        """Yield the rows with their numbers. A row with nothing of its own stays empty."""
        current: dict[Merge, object] = {}
        headings: dict[int, str] = {}
        for number, cells in enumerate(rows, start=1):
            current = {merge: value for merge, value in current.items() if merge.bottom >= number}
            covered = {merge.column for merge in current}
            if any(cell not in (None, "") and i not in covered for i, cell in enumerate(cells)):
                for merge, value in current.items():
                    cells += [None] * (merge.column + 1 - len(cells))
                    cells[merge.column] = value
                    heading = headings.get(merge.column, "")
                    is_amount = isinstance(value, int | float) and merge.column > 0
                    if is_amount and not _LABEL.fullmatch(fold_name(heading)):
                        self._repeated[heading].append(number)
            for merge in self._starting.get(number, ()):
                if merge.column < len(cells):
                    current[merge] = cells[merge.column]
            if self._starting:
                headings |= {i: own for i, own in enumerate(cells) if own and isinstance(own, str)}
            yield number, cells

    @property
    def notes(self) -> list[Message]:
        """What to tell of the numbers that ``fill`` repeated, which may be sums."""
        return [
            Message(
                Place(self._source, rows, heading),
                ": a number in a merged cell was taken for each of its rows. If it is their sum, "
                "unmerge the cell, and write 0 in the other rows.",
            )
            for heading, rows in self._repeated.items()
        ]
