"""The innermost loop, written as LLVM vectors so that its sums stay in registers.

A *tile* holds the counts of some replicates, its *lanes*, as ``[region, lane]``. Growing a zone by
a region is one addition across all lanes, whose sums fill ``ROW_BYTES``. The loop waits mostly on
memory, so a tile may hold narrower integers than the sums. LLVM splits the vectors to suit the
processor.
"""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from compat.core.arrays import Array
from compat.core.jit import inline, lean
from smerc_py.engine.replicates.batches import ROW_BYTES

PARTS = 4
"""A row is handled as this many vectors."""

_STRIDE = 8
_MOST_RISE = 128  # A stride that expects more cases would overflow a byte.

# Multiplying the lowest set bit by this de Bruijn number puts a code for its place in the top bits.
_DE_BRUIJN = 0x077CB531
_BIT_PLACES = np.argsort([(_DE_BRUIJN << place) % 2**32 >> 27 for place in range(32)])


@lean
def first_lane(mask: int) -> int:
    """Return the place of the lowest bit that is set in one of the masks of ``advance``."""
    place: int = _BIT_PLACES[((mask & -mask) * _DE_BRUIJN & 0xFFFFFFFF) >> 27]
    return place


def sum_dtype(tiles: Array) -> np.dtype[Any]:
    """Return the type of the sums over tiles of this width."""
    return np.dtype(f"u{ROW_BYTES // tiles.shape[-1]}")


def _advance(arrays: tuple[Any, ...], start: int, stop: int, resume: bool) -> int:
    """The plain form of ``advance``, which runs when compiling is switched off."""
    tile, members, depth, need, shares, surplus, sums, masks = arrays[:8]
    below = arrays[8] if len(arrays) > 8 else None
    for zone in range(start, stop):
        level = depth[zone] if len(depth) else 0
        parent = level if len(depth) else int(resume or zone > start)
        sums[level + 1] = sums[parent] + tile[members[zone]]
        extra = surplus.astype(np.int64) * int(shares[zone]) >> 16 if len(surplus) else 0
        hits = sums[level + 1] >= int(need[zone]) + extra
        if below is not None:
            hits |= sums[level + 1] < int(below[zone]) + extra
        hits = hits.reshape(PARTS, -1)
        if hits.any():
            masks[:] = hits @ 2 ** np.arange(hits.shape[1])
            return zone
    return stop


@inline
def advance(arrays: tuple[Any, ...], start: int, stop: int, resume: bool) -> int:
    """Grow zones from ``start`` on; return the first in which some lane has its needed count.

    ``arrays`` is ``(tile, members, depth, need, shares, surplus, sums, masks)``. A lane needs
    ``need[zone]`` cases, plus ``shares[zone] / 2^16`` of its ``surplus`` unless that is empty. On
    a hit the counts are in ``sums[depth + 1]`` (``sums[1]`` for a chain, where ``resume`` takes
    them up again), and ``masks`` has a bit for each lane that hit. ``sums[0]`` stays zero.

    For low rates, add a ninth array, ``below``. A lane then also hits with fewer cases than
    ``below[zone]``, plus the same part of its surplus.
    """
    return _advance(arrays, start, stop, resume)


@overload(_advance, inline="always")
def _compiled_advance(arrays, start, stop, resume):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda arrays, start, stop, resume: _vector_loops(arrays, start, stop, resume)


@intrinsic
def _vector_loops(_: Any, arrays: Any, start: Any, stop: Any, resume: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = zip(arrays, cgutils.unpack_tuple(builder, values[0]), strict=True)
        structs = [
            context.make_array(kind)(context, builder, value)
            for kind, value in parts
            if kind != types.none
        ]
        writer = _LoopWriter(builder, [array.data for array in structs], arrays[6].dtype.bitwidth)
        is_tree, varies = (cgutils.is_not_null(builder, structs[i].nitems) for i in (2, 5))
        for tree, varying in product((False, True), repeat=2):
            wanted = builder.and_(
                is_tree if tree else builder.not_(is_tree),
                varies if varying else builder.not_(varies),
            )
            with builder.if_then(wanted):
                writer.loop(*values[1:], tree=tree, varying=varying)
        return builder.load(writer.result)

    return types.int64(arrays, types.int64, types.int64, types.boolean), generate


class _LoopWriter:
    """Writes the body of ``_advance`` as vector instructions."""

    def __init__(self, builder: Any, pointers: list[Any], bits: int) -> None:
        self.builder = builder
        self.tile, self.members, self.depth, self.need, self.shares = pointers[:5]
        self.surplus, self.sums, self.masks = pointers[5:8]
        self.below = pointers[8] if len(pointers) > 8 else None
        self.vector = ir.VectorType(ir.IntType(bits), 8 * ROW_BYTES // PARTS // bits)
        self.result = cgutils.alloca_once(builder, cgutils.intp_t)
        self.running = [cgutils.alloca_once(builder, self.vector) for _ in range(PARTS)]

    def loop(self, start: Any, stop: Any, resume: Any, *, tree: bool, varying: bool) -> None:
        b = self.builder
        done = b.append_basic_block("done")
        b.store(stop, self.result)
        self._keep(self._load(self.sums, b.zext(resume, start.type)))
        surplus = self._load(self.surplus, start.type(0)) if varying else []
        steps = partial(self._steps, done=done, tree=tree, surplus=surplus)
        if tree or varying or self.tile.type.pointee.width > 8:
            steps(start, stop)
        else:
            with cgutils.for_range_slice(b, start, stop, start.type(_STRIDE)) as (first, _):
                end = b.add(first, start.type(_STRIDE))
                fits = b.icmp_signed("<=", end, stop)
                with b.if_then(b.not_(self._try_stride(first, fits))):
                    steps(first, b.select(fits, end, stop))
        b.branch(done)
        b.position_at_end(done)

    def _try_stride(self, first: Any, fits: Any) -> Any:
        """Add ``_STRIDE`` regions as bytes and compare once. Return whether no lane could hit."""
        b, passed = self.builder, cgutils.alloca_once(self.builder, cgutils.bool_t)
        b.store(cgutils.false_bit, passed)
        zones = [b.add(first, first.type(i)) for i in range(_STRIDE)]
        with b.if_then(fits):
            # A stride seldom passes if it adds more than about a standard deviation of the count.
            counts = self.need if self.below is None else self.below
            early, late = (b.zext(b.load(b.gep(counts, [zones[i]])), first.type) for i in (0, -1))
            rise = b.sub(late, early)
            is_small = b.icmp_unsigned("<", rise, first.type(_MOST_RISE))
            with b.if_then(
                b.and_(is_small, b.icmp_unsigned("<", b.mul(rise, rise), b.add(early, early)))
            ):
                row = ir.VectorType(self.tile.type.pointee, PARTS * self.vector.count)
                rows = b.bitcast(self.tile, row.as_pointer())
                add = cgutils.get_or_insert_function(
                    b.module, ir.FunctionType(row, [row, row]), f"llvm.uadd.sat.v{row.count}i8"
                )
                loaded = [
                    b.load(b.gep(rows, [self._index(self.members, z)]), align=1) for z in zones
                ]
                added = self._fold(lambda x, y: b.call(add, [x, y]), loaded)
                places = np.arange(row.count).reshape(PARTS, -1).tolist()
                picks = map(ir.VectorType(cgutils.int32_t, self.vector.count), places)
                parts = [b.shuffle_vector(added, added, pick) for pick in picks]
                before = [b.load(each) for each in self.running]
                after = [
                    b.add(x, b.zext(y, self.vector)) for x, y in zip(before, parts, strict=True)
                ]
                need = self._splat(self._extreme(self.need, first, "umin"))
                below = self.below and self._splat(self._extreme(self.below, first, "umax"))
                ends = self._fold(self._smaller, before), self._fold(self._larger, after)
                overflows = b.icmp_unsigned(
                    "==", self._fold(self._larger, parts), parts[0].type(255)
                )
                hits = b.or_(self._outside(need, below, *ends, self.vector(None)), overflows)
                with b.if_then(cgutils.is_null(b, self._bits(hits)), likely=True):
                    self._keep(after)
                    b.store(cgutils.true_bit, passed)
        return b.load(passed)

    def _extreme(self, base: Any, first: Any, kind: str) -> Any:
        """Return the least or the largest threshold of a stride."""
        b, values = self.builder, ir.VectorType(self.vector.element, _STRIDE)
        name = f"llvm.vector.reduce.{kind}.v{_STRIDE}i{values.element.width}"
        reduce = cgutils.get_or_insert_function(
            b.module, ir.FunctionType(values.element, [values]), name
        )
        return b.call(
            reduce, [b.load(b.bitcast(b.gep(base, [first]), values.as_pointer()), align=1)]
        )

    def _steps(self, start: Any, stop: Any, *, done: Any, tree: bool, surplus: list[Any]) -> None:
        """Add one region at a time, and go to ``done`` on a hit."""
        b, varying = self.builder, bool(surplus)
        with cgutils.for_range(b, stop, start=start) as loop:
            zone = loop.index
            level = self._index(self.depth, zone) if tree else zone.type(0)
            parent = self._load(self.sums, level) if tree else [b.load(r) for r in self.running]
            added = self._load(self.tile, self._index(self.members, zone))
            counts = list(map(b.add, parent, added))
            own_row = b.add(level, level.type(1))
            if tree:
                self._store(own_row, counts)
            else:
                self._keep(counts)
            need = self._spread(self.need, zone)
            below = None if self.below is None else self._spread(self.below, zone)
            extras = [self.vector(None)] * PARTS
            if varying:
                extras = [self._times(part, self._spread(self.shares, zone)) for part in surplus]
            test = partial(self._outside, need, below)
            if varying:
                hit = self._fold(b.or_, list(map(test, counts, counts, extras)))
            else:
                ends = self._fold(self._smaller, counts), self._fold(self._larger, counts)
                hit = test(*ends, extras[0])
            with b.if_then(cgutils.is_not_null(b, self._bits(hit)), likely=False):
                self._store(own_row, counts)
                for part, hits in enumerate(map(test, counts, counts, extras)):
                    slot = b.gep(self.masks, [zone.type(part)])
                    b.store(b.zext(self._bits(hits), zone.type), slot)
                b.store(zone, self.result)
                b.branch(done)

    def _row(self, base: Any, row: Any) -> list[Any]:
        b = self.builder
        vector = ir.VectorType(base.type.pointee, self.vector.count)
        first = b.gep(b.bitcast(base, vector.as_pointer()), [b.mul(row, row.type(PARTS))])
        return [b.gep(first, [row.type(part)]) for part in range(PARTS)]

    def _load(self, base: Any, row: Any) -> list[Any]:
        b = self.builder
        return [b.zext(b.load(pointer, align=1), self.vector) for pointer in self._row(base, row)]

    def _store(self, row: Any, vectors: list[Any]) -> None:
        for vector, pointer in zip(vectors, self._row(self.sums, row), strict=True):
            self.builder.store(vector, pointer, align=1)

    def _keep(self, vectors: list[Any]) -> None:
        for vector, register in zip(vectors, self.running, strict=True):
            self.builder.store(vector, register)

    def _index(self, base: Any, zone: Any) -> Any:
        return self.builder.sext(self.builder.load(self.builder.gep(base, [zone])), zone.type)

    def _spread(self, base: Any, zone: Any) -> Any:
        return self._splat(self.builder.load(self.builder.gep(base, [zone])))

    def _splat(self, value: Any) -> Any:
        b = self.builder
        one = b.insert_element(self.vector(None), value, cgutils.int32_t(0))
        return b.shuffle_vector(one, one, ir.VectorType(cgutils.int32_t, self.vector.count)(None))

    def _times(self, values: Any, fraction: Any) -> Any:
        """Multiply 16-bit values by a 16-bit fraction, rounding down."""
        b = self.builder
        wide = ir.VectorType(ir.IntType(max(32, self.vector.element.width)), self.vector.count)
        exact = b.mul(b.zext(values, wide), b.zext(fraction, wide))
        return b.trunc(b.lshr(exact, wide([16] * wide.count)), self.vector)

    def _outside(self, need: Any, below: Any, least: Any, most: Any, extra: Any) -> Any:
        b = self.builder
        hits = b.icmp_unsigned(">=", most, b.add(need, extra))
        if below is None:
            return hits
        return b.or_(hits, b.icmp_unsigned("<", least, b.add(below, extra)))

    def _smaller(self, first: Any, second: Any) -> Any:
        return self.builder.select(self.builder.icmp_unsigned("<", first, second), first, second)

    def _larger(self, first: Any, second: Any) -> Any:
        return self.builder.select(self.builder.icmp_unsigned(">", first, second), first, second)

    def _bits(self, flags: Any) -> Any:
        return self.builder.bitcast(flags, ir.IntType(self.vector.count))

    @staticmethod
    def _fold(combine: Any, vectors: list[Any]) -> Any:
        while len(vectors) > 1:
            vectors = list(map(combine, vectors[::2], vectors[1::2]))
        return vectors[0]
