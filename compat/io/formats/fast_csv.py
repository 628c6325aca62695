"""Find the cells of a long text file with NumPy, and read a column only when it is needed.

pandas' reader would be the plain choice, but it fills short rows without a word, and it makes a
string of every cell, most of which a study never uses.
"""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import MOST_LONG_CELLS, MOST_LONG_ROWS, refuse_size
from compat.io.formats.header import trim_cell
from compat.io.table.coded_column import Coded, Column, chunks, encode_keys, look_up, merge_equal

_NEWLINE, _RETURN, _QUOTE, _SPACE = b'\n\r" '
_CHUNK_BYTES = 1 << 17
_BLOCK_ROWS = 1 << 18
_SHOWN_ROWS, _SHOWN_CELLS, _LEAST_SHOWN_ROWS = 1000, 10_000, 5
_LOW_BYTES = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_MIXERS = np.array([0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)  # SplitMix64's.
_BLOCK_CELLS = 1 << 13
_DIGIT_GROUPS = ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF))
_PLAIN = b"0123456789.-\0"

_Spans: TypeAlias = Callable[[Ints | slice], tuple[Ints, Ints]]
"""Gives where some of the cells that are being read start, and their lengths."""


class Records:
    """The rows of UTF-8 text, cut as the csv module cuts them."""

    def __init__(self, source: str, content: bytes, separator: str) -> None:
        self._content, self._separator = _tidy(content, separator), separator
        self._bytes = np.frombuffer(self._content, np.uint8)
        self._edges, self._first_cells, self._broken = self._scan(source)
        """Cell i lies between ``_edges[i]`` and ``_edges[i + 1]``."""
        self._widths = np.diff(self._first_cells)
        self._has_returns = b"\r" in self._content
        refuse_size(source, len(self._widths) - 1, MOST_LONG_ROWS, "rows")

    def filled(self) -> Ints:
        """Return the rows that hold more than separators."""
        edges = look_up(self._edges, self._first_cells)
        lengths = np.diff(edges)
        if self._has_returns:
            lengths -= self._bytes.take(edges[1:] - 1) == _RETURN
        return np.arange(len(lengths), dtype=np.int32)[lengths > self._widths]

    def layout_rows(self, rows: Ints) -> Ints:
        """Return the rows that show the layout and its faults: the first, last and odd ones."""
        widths = look_up(self._widths, rows)
        odd = widths != np.bincount(widths[:: 1 + len(rows) // 10_000], minlength=1).argmax()
        if len(self._broken):
            odd |= np.isin(rows, np.searchsorted(self._edges[self._first_cells], self._broken) - 1)
        # The ordinary rows must stay the majority.
        width = int(widths.max(initial=1))
        shown = min(_SHOWN_ROWS, max(_LEAST_SHOWN_ROWS, _SHOWN_CELLS // width))
        odd[: shown + 2 * np.count_nonzero(odd)] = odd[-shown:] = True
        return rows[odd]

    def text(self, row: int) -> str:
        """Return one row."""
        start, stop = self._edges[self._first_cells[row : row + 2]]
        return self._content[start + 1 : stop].decode()

    def column(self, position: int, rows: Ints) -> Column:
        """Return the cells at one position in some rows."""
        return Column(_ColumnReader(self, position), rows)

    def _scan(self, source: str) -> tuple[Ints, Ints, Ints]:
        """Return the places between cells, each row's first cell, and the quoted line breaks."""
        edges, first_cells, broken = np.array([-1], np.int32), [np.zeros(1, np.int32)], []
        separator, start, inside, cells = ord(self._separator), 0, False, 1
        while start < len(self._bytes):
            stop = self._content.find(b"\n", start + _CHUNK_BYTES) + 1 or len(self._bytes)
            chunk = self._bytes[start:stop]
            places = np.flatnonzero((chunk == separator) | (chunk == _NEWLINE) | (chunk == _QUOTE))
            marks = chunk[places]
            places += start
            if (quotes := marks == _QUOTE).any() or inside:
                turns = quotes.copy()
                turns[quotes] = self._open_or_close(places[quotes], inside)
                quoted = np.logical_xor.accumulate(turns) ^ inside
                inside = bool(quoted[-1])
                broken += places[quoted & (marks == _NEWLINE)].tolist()
                bare = np.flatnonzero(~(quoted | quotes))
                places, marks = places[bare], marks[bare]
            if inside and stop == len(self._bytes):
                places, marks = np.append(places, stop - 1), np.append(marks, _NEWLINE)
            start, before, cells = stop, cells, cells + len(places)
            refuse_size(source, cells, MOST_LONG_CELLS, "cells")
            if cells > len(edges):  # Make room for the rest, if it is like this.
                edges, old = np.empty(int(1.2 * cells * len(self._bytes) / stop), np.int32), edges
                edges[:before] = old[:before]
            edges[before:cells] = places
            first_cells.append((np.flatnonzero(marks == _NEWLINE) + before).astype(np.int32))
        return edges[:cells], np.concatenate(first_cells), np.array(broken, np.int32)

    def _open_or_close(self, quotes: Ints, inside: bool) -> Bools:
        """Return which quotation marks count. One in the middle of a bare cell is just text."""
        starts = (ord(self._separator), _NEWLINE)
        counts = np.ones(len(quotes), dtype=bool)
        previous = self._bytes.take(quotes[int(inside) :: 2] - 1)
        if ((previous == starts[0]) | (previous == _NEWLINE) | (previous == _QUOTE)).all():
            return counts
        closed = -2
        for i, place in enumerate(quotes.tolist()):
            before = place - 1
            while self._content[before] == _SPACE != starts[0]:
                before -= 1
            counts[i] = inside or closed == place - 1 or self._content[before] in starts
            if counts[i]:
                inside, closed = not inside, place
        return counts

    def read_column(self, position: int, rows: Ints) -> Coded:
        """Return the cells at one position in some rows."""
        return self._read(lambda own: self._spans(position, rows[own]), len(rows))

    def read_block(self, positions: Ints, rows: Ints) -> Coded:
        """Return the cells at several positions in some rows, row after row."""
        cells = (self._first_cells[rows, None] + positions.astype(np.int32)).ravel()
        starts = look_up(self._edges, cells) + np.int32(1)
        lengths = look_up(self._edges[1:], cells) - starts
        if self._widths[rows].min() <= positions.max():
            lengths[(self._widths[rows, None] <= positions).ravel()] = 0
        if self._has_returns:
            lengths -= (lengths > 0) & (look_up(self._bytes, starts + lengths - 1) == _RETURN)
        return self._read(lambda own: (starts[own].astype(np.intp), lengths[own]), len(cells))

    def read_counts(self, positions: Ints, rows: Ints) -> Floats | None:
        """Return ``read_block`` as numbers, if every cell is empty or has up to eight digits."""
        if self._widths[rows].min() <= positions.max():
            return None
        counts, step = np.empty((len(rows), len(positions))), 1 + _BLOCK_CELLS // len(positions)
        for first in range(0, len(rows), step):
            cells = (self._first_cells[rows[first : first + step], None] + positions).ravel()
            starts = self._edges.take(cells) + np.intp(1)
            lengths = self._edges[1:].take(cells) - starts
            if self._has_returns:
                lengths -= (lengths > 0) & (self._bytes.take(starts + lengths - 1) == _RETURN)
            if lengths.max() > 8:
                return None
            # Move each cell's digits to the end of its word, so that zeros come before them.
            digits = self._raw_words(starts) ^ _each_byte(ord("0"))
            digits <<= (64 - 8 * lengths).view(np.uint64)
            if (((digits + _each_byte(0x76)) | digits) & _each_byte(0x80)).any():
                return None  # A byte is above 9.
            for bits, mask in _DIGIT_GROUPS:  # Join neighbours into twos, fours and eight.
                digits *= np.uint64((10 ** (bits // 8) << bits) + 1)
                digits >>= np.uint64(bits)
                digits &= np.uint64(mask)
            block = counts[first : first + step].reshape(-1)
            block[:] = digits.view(np.int64)
            if not lengths.all():
                block[lengths == 0] = np.nan
        return counts.ravel()

    def _read(self, spans_of: _Spans, size: int) -> Coded:
        codes, firsts = self._encode_cells(spans_of, size)
        texts, plain = [], True
        for chunk in chunks(len(firsts)):
            starts, lengths = spans_of(firsts[chunk])
            spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
            joined = b"\0".join([self._content[start:stop] for start, stop in spans])
            plain = plain and not joined.translate(None, _PLAIN)
            texts += joined.decode().split("\0")
        if plain:
            return [text or None for text in texts], codes
        return merge_equal(map(self._unquote, texts), codes)

    def _encode_cells(self, spans_of: _Spans, size: int) -> tuple[Ints, Ints]:
        """Number the distinct cells in each block of rows, and then those of all blocks."""
        codes, found = np.empty(size, np.int32), 0
        distinct: list[Ints] = [np.zeros(0, np.int64)]
        places: list[Ints] = [np.zeros(0, np.intp)]
        for start in range(0, size, _BLOCK_ROWS):
            pieces = chunks(min(_BLOCK_ROWS, size - start))
            keys = np.concatenate(
                [
                    self._keys(*spans_of(slice(start + own.start, start + own.stop)))
                    for own in pieces
                ]
            )
            local, firsts = encode_keys(keys)
            np.add(local, found, out=codes[start : start + _BLOCK_ROWS])
            distinct.append(keys[firsts])
            places.append(firsts + start)
            found += len(firsts)
        overall, firsts = encode_keys(np.concatenate(distinct))
        for chunk in chunks(size):
            codes[chunk] = overall.take(codes[chunk], mode="clip")
        return codes, np.concatenate(places)[firsts]

    def _spans(self, position: int, rows: Ints) -> tuple[Ints, Ints]:
        """Return where some cells start, and their lengths."""
        widths = self._widths[rows[0] : rows[0] + len(rows)]
        if position < widths.min() == widths.max() and (np.diff(rows) == 1).all():
            # In a run of equal rows, the cells are evenly spaced.
            edges = self._edges[self._first_cells[rows[0]] + position :]
            starts = edges[:: widths[0]][: len(rows)] + np.intp(1)
            lengths = edges[1 :: widths[0]][: len(rows)] - starts
        else:
            cells = self._first_cells[rows] + np.intp(position)
            starts = self._edges.take(cells, mode="clip") + np.intp(1)
            lengths = self._edges[1:].take(cells, mode="clip") - starts
            lengths[self._widths[rows] <= position] = 0
        if self._has_returns:
            lengths -= (lengths > 0) & (self._bytes[starts + lengths - 1] == _RETURN)
        return starts, lengths

    def _keys(self, starts: Ints, lengths: Ints) -> Ints:
        """Return each cell's bytes as a number or, if there are more than eight, a hash of them.

        Among 100,000 different cells, the chance that any two share a hash is 3 in 10**10.
        """
        keys, offset = self._words(starts, lengths), 8
        while (longer := lengths > offset).any():
            rows = slice(None) if longer.all() else np.flatnonzero(longer)
            mixed = keys[rows]
            for factor in _MIXERS:
                mixed ^= mixed >> np.uint64(31)
                mixed *= factor
            keys[rows] = mixed ^ self._words(starts[rows] + offset, lengths[rows] - offset)
            offset += 8
        return keys.view(np.int64)

    def _raw_words(self, starts: Ints) -> Ints:
        """Return the eight bytes from each start as a number."""
        last = len(self._bytes) - 8
        overlapping: Ints = np.ndarray((last + 1,), "<u8", self._content, strides=(1,))
        if starts.max() <= last:
            return overlapping[starts]
        beyond = np.maximum(starts - last, 0)
        return overlapping[starts - beyond] >> (8 * beyond).astype(np.uint64)

    def _words(self, starts: Ints, lengths: Ints) -> Ints:
        words = self._raw_words(starts)
        alike = lengths.min() == lengths.max()
        words &= _LOW_BYTES.take(lengths[:1] if alike else lengths, mode="clip")
        return words

    def _unquote(self, text: str) -> str | None:
        if text.count('"') == 2 and text[0] == text[-1] == '"' and "\r" not in text:
            text = text[1:-1]
        elif '"' in text:
            lines = io.StringIO(text, newline=None)
            text = next(csv.reader(lines, delimiter=self._separator, skipinitialspace=True))[0]
        return trim_cell(text)


@dataclass(frozen=True)
class _ColumnReader:
    """Reads one column on demand, or many columns of one file in one pass."""

    records: Records
    position: int

    def __call__(self, rows: Ints) -> Coded:
        return self.records.read_column(self.position, rows)

    def read_together(self, readers: Sequence[object], rows: Ints) -> Column | None:
        ours = [own for own in readers if isinstance(own, _ColumnReader)]
        if len(ours) < len(readers) or not len(rows):
            return None
        positions = np.array([own.position for own in ours], np.intp)
        if (counts := self.records.read_counts(positions, rows)) is not None:
            return Column.from_counts(counts)
        return Column.from_ordered_codes(*self.records.read_block(positions, rows))


def _each_byte(value: int) -> np.uint64:
    return np.uint64(value * 0x0101010101010101)


def _tidy(content: bytes, separator: str) -> bytes:
    """Return text in which every line ends in a line feed, and no spaces pad a separating one."""
    if b"\r" in content and (separator == " " or content.count(b"\r") > content.count(b"\r\n")):
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not content.endswith(b"\n"):
        content += b"\n"
    if separator == " ":
        while b"  " in content:
            content = content.replace(b"  ", b" ")
        content = content.replace(b" \n", b"\n").replace(b"\n ", b"\n").removeprefix(b" ")
    return content
