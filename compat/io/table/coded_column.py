"""A column as its distinct cells and a code for each row, so that each cell is judged once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints

Coded: TypeAlias = tuple[list[Any], Ints]
"""The distinct cells, and each row's position among them."""

_FEW = 100_000
_CHUNK = 1 << 15


def encode_keys(keys: Ints) -> tuple[Ints, Ints]:
    """Number keys from 0 in the order that they come. Also return each number's first row."""
    rows, size = len(keys), int(keys.max(initial=0)) + 1
    if rows > _FEW and np.count_nonzero(keys[1:_FEW] != keys[: _FEW - 1]) < _FEW // 8:
        # A sorted table has long runs of one key.
        starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        codes, firsts = encode_keys(keys[starts])
        return np.repeat(codes, np.diff(starts, append=rows)), starts[firsts]
    if size > 4 * rows + 1 or keys.min(initial=0) < 0:
        if rows < _FEW:
            return encode_keys(np.unique(keys, return_inverse=True)[1])
        import pandas as pd

        codes = pd.factorize(keys, size_hint=1024)[0].astype(np.int32)
        return codes, first_rows(codes)
    codes = np.full(size, rows, np.int32)
    for chunk in chunks(rows):
        np.minimum.at(
            codes,
            keys[chunk].astype(np.intp, copy=False),
            np.arange(*chunk.indices(rows), dtype=np.int32),
        )
    firsts = np.sort(codes[codes < rows])
    codes[keys[firsts]] = np.arange(len(firsts))
    return look_up(codes, keys), firsts


def chunks(size: int) -> Iterator[slice]:
    """Cut work into pieces that stay in the processor's cache."""
    return (slice(start, start + _CHUNK) for start in range(0, size, _CHUNK))


def look_up(values: Array, codes: Ints) -> Array:
    """Return ``values[codes]``, without the copy of the codes in 64 bits that NumPy would make."""
    found = np.empty(len(codes), values.dtype)
    for chunk in chunks(len(codes)):
        values.take(codes[chunk], out=found[chunk], mode="wrap")
    return found


def sum_by_code(codes: Ints, amounts: Floats, size: int) -> Floats:
    """Return the total for each code."""
    found = np.zeros(size)
    if size > 1 and len(codes) % size == 0 and len(codes) > 100 * size:
        blocks = codes.reshape(size, -1)
        if _are_rows_in_order(blocks):  # Each code has a block of rows, as in a wide table.
            return _add_in_order(amounts.reshape(size, -1))
    for chunk in chunks(len(codes)):
        np.add.at(found, codes[chunk].astype(np.intp), amounts[chunk])
    return found


def _are_rows_in_order(blocks: Ints) -> bool:
    own = np.arange(len(blocks), dtype=blocks.dtype)[:, None]
    return bool((blocks[:, :1] == own).all() and (blocks == own).all())


def _add_in_order(blocks: Floats) -> Floats:
    """Add each row's numbers from left to right, to the same bits as ``np.add.at``."""
    if not ((totals := blocks.sum(axis=1)) % 1).any():
        return totals  # Counts add up exactly in any order.
    step = 1 + _CHUNK // blocks.shape[1]
    parts = (blocks[i : i + step].cumsum(axis=1)[:, -1].copy() for i in range(0, len(blocks), step))
    return np.concatenate(list(parts))


def has_repeats(keys: Ints) -> bool:
    """Return whether any key comes twice."""
    if keys.max() > 8 * len(keys):
        return len(encode_keys(keys)[1]) < len(keys)
    seen = np.zeros(keys.max() + 1, dtype=bool)
    for chunk in chunks(len(keys)):
        seen[keys[chunk]] = True
    return bool(np.count_nonzero(seen) < len(keys))


def first_rows(codes: Ints) -> Ints:
    """Return where each code first comes, given codes that are numbered in that order."""
    is_sorted = len(codes) > _FEW and bool((codes[1:] >= codes[:-1]).all())
    highest = codes if is_sorted else np.maximum.accumulate(codes)
    return np.searchsorted(
        highest, np.arange(highest[-1] + 1 if len(codes) else 0, dtype=codes.dtype)
    )


def combine_codes(*codes: Ints) -> Ints:
    """Return a key for each row's combination of several codes."""
    keys, span = codes[0], int(codes[0].max(initial=0)) + 1
    for more in codes[1:]:
        size = int(more.max(initial=0)) + 1
        if span * size > 2**62:
            keys, span = encode_keys(keys)[0], len(keys)
        span *= size
        keys = np.multiply(keys, size, dtype=np.int32 if span < 2**31 else np.int64)
        keys += more
    return keys


def group_codes(*codes: Ints) -> tuple[Ints, Ints]:
    """Return ``encode_keys`` for the combinations of several codes."""
    return encode_keys(combine_codes(*codes))


def merge_equal(values: Iterable[Any], codes: Ints | None = None) -> Coded:
    """Return values without their repeats, and the codes to match. True and 1 stay apart."""
    seen: dict[tuple[type, Any], int] = {}
    new = np.array([seen.setdefault((type(value), value), len(seen)) for value in values], np.int32)
    if codes is None or len(seen) < len(new):
        codes = new if codes is None else new[codes]
    return [value for _, value in seen], codes


class Column(Sequence[Any]):
    """Cells that are read on first use, by ``read(keys)``, since most columns are never needed."""

    run = 1
    """The number of consecutive rows that are known to share each cell."""
    _repeated: "Column | None" = None
    counts: Floats | None = None
    """The cells as numbers, with NaN for an empty one, if they were read as such."""

    def __init__(self, read: Callable[[Ints], Coded], keys: Ints) -> None:
        self._read, self._keys = read, keys

    @staticmethod
    def of(cells: Iterable[Any]) -> "Column":
        """Return the column of these cells."""
        return cells if isinstance(cells, Column) else Column.from_codes(*merge_equal(cells))

    @staticmethod
    def from_codes(values: list[Any], codes: Ints) -> "Column":
        """Return the column whose cells are ``values[codes]``."""
        return Column(partial(_in_use, values), codes)

    @staticmethod
    def from_ordered_codes(values: list[Any], codes: Ints) -> "Column":
        """Return ``from_codes`` for codes that are already numbered in the order that they come."""
        column = Column.from_codes(values, codes)
        vars(column)["_cells"] = values, codes
        return column

    @staticmethod
    def from_counts(counts: Floats) -> "Column":
        """Return the column of these whole numbers, with an empty cell for each NaN."""

        def read(rows: Ints) -> Coded:
            keys = np.nan_to_num(counts[rows], nan=-1).astype(np.int64) + 1
            codes, firsts = encode_keys(keys)
            return [key - 1 if key else None for key in keys[firsts].tolist()], codes

        column = Column(read, np.arange(len(counts), dtype=np.int32))
        column.counts = counts
        return column

    @cached_property
    def _cells(self) -> Coded:
        values, codes = self._read(self._keys)
        self._read, self._keys = partial(_in_use, values), codes
        return values, codes

    @property
    def values(self) -> list[Any]:
        """The distinct cells, in the order in which they first come."""
        return (self if self._repeated is None else self._repeated)._cells[0]

    @property
    def codes(self) -> Ints:
        """Each row's position in ``values``."""
        return self._cells[1]

    def take(self, rows: Ints | Bools | slice) -> "Column":
        """Return some of the rows."""
        return Column(self._read, self._keys[rows])

    def at(self, keys: Ints) -> "Column":
        """Return other cells from the same source, before any has been read."""
        return Column(self._read, keys)

    def repeat(self, rows: Ints, run: int) -> "Column":
        """Return each cell ``run`` times. ``rows`` is each row's position, repeated likewise."""

        def read(keys: Ints) -> Coded:
            if keys is rows:
                are_distinct = len(self.values) == len(self)
                return self.values, rows if are_distinct else np.repeat(self.codes, run)
            return _in_use(self.values, self.codes[keys])

        column = Column(read, rows)
        column.run, column._repeated = run, self
        return column

    @staticmethod
    def interleave(columns: Sequence["Column"]) -> "Column":
        """Return the cells of several columns as one column, row after row."""
        readers, keys = [own._read for own in columns], columns[0]._keys
        read_together = getattr(readers[0], "read_together", None)
        are_alike = all(own._keys is keys or np.array_equal(own._keys, keys) for own in columns)
        if read_together and are_alike and (column := read_together(readers, keys)):
            return column
        values, codes = merge_equal(value for own in columns for value in own.values)
        starts = np.cumsum([0, *(len(own.values) for own in columns[:-1])])
        by_column = [codes[start + own.codes] for start, own in zip(starts, columns, strict=True)]
        return Column.from_codes(values, np.column_stack(by_column).ravel())

    def take_or_blank(self, rows: Ints) -> "Column":
        """Return some of the rows, with an empty cell for each -1."""
        cells = [*self.values, None]
        return Column.from_codes(*merge_equal(cells, np.append(self.codes, len(self.values))[rows]))

    def map(self, function: Callable[[Any], Any]) -> "Column":
        """Return the column with ``function`` applied to each cell."""
        return Column(partial(_read_and_map, function, self._read), self._keys)

    def where(self, test: Callable[[Any], object]) -> Bools:
        """Return which rows' cells pass a test."""
        passed = np.array([bool(test(value)) for value in self.values], dtype=bool)
        return passed[self.codes] if passed.any() else np.zeros(len(self), dtype=bool)

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, row: Any) -> Any:
        return list(self.take(row)) if isinstance(row, slice) else self.values[self.codes[row]]

    def __iter__(self) -> Iterator[Any]:
        return map(self.values.__getitem__, self.codes.tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def tuple_column(columns: list[Column], rows: int) -> Column:
    """Return the column of each row's tuple of cells."""
    if not columns:
        return Column.from_ordered_codes([()], np.zeros(rows, np.int32))
    codes, firsts = group_codes(*(own.codes for own in columns))
    return Column.from_ordered_codes(
        list(zip(*(own.take(firsts) for own in columns), strict=True)), codes
    )


def _in_use(values: list[Any], keys: Ints) -> Coded:
    codes, firsts = encode_keys(keys)
    return [values[key] for key in keys[firsts].tolist()], codes


def _read_and_map(
    function: Callable[[Any], Any], read: Callable[[Ints], Coded], keys: Ints
) -> Coded:
    values, codes = read(keys)
    return merge_equal(map(function, values), codes)
