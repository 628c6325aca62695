"""The innermost loop for counts in space and time, written as LLVM vectors.

A *segment* is some consecutive zones of a chain that expect nearly the same count. The loop adds a
whole segment's regions in the tile's narrow integers, and only then compares. Each lane has its own
thresholds, so a replicate with a low maximum does not slow the others down.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from compat.core.arrays import Array, Index
from compat.core.jit import inline
from smerc_py.engine.replicates.blocks import BLOCK

FIRST_ZONE, HIGH_LEAST, HIGH_ROW, HIGH_SHIFT, LOW_BELOW, LOW_ROW, LOW_SHIFT, FIELDS = range(8)
"""The columns of a table of segments. A segment ends where the next one begins."""
MASK_BITS = 32


def _advance(arrays: tuple[Array, ...], first: Index, stop: Index) -> int:
    """The plain form of ``advance``, which runs when compiling is switched off."""
    tile, members, segments, high, low, sums, masks = arrays
    for segment in range(first, stop):
        own, hits = segments[segment].astype(np.int64), np.zeros(BLOCK, bool)
        sums[0] = sums[1]
        sums[1] += tile[members[own[FIRST_ZONE] : segments[segment + 1, FIRST_ZONE]]].sum(axis=0)
        if len(high):
            hits |= sums[1] >= np.maximum(high[own[HIGH_ROW]] + own[HIGH_SHIFT], own[HIGH_LEAST])
        if len(low):
            hits |= sums[0] < low[own[LOW_ROW]] - own[LOW_SHIFT]
        if hits.any():
            masks[:] = np.packbits(hits, bitorder="little").view("<u4")
            return segment
    return int(stop)


@inline
def advance(arrays: tuple[Array, ...], first: Index, stop: Index) -> int:
    """Add segments from ``first`` on; return the first in which some lane may pass its threshold.

    ``arrays`` is ``(tile, members, segments, high, low, sums, masks)``. The counts go on from
    ``sums[1]``. A lane hits with at least its ``high`` threshold plus the shift, or with fewer
    cases than its ``low`` threshold minus the shift. A direction that is not scanned has an empty
    table. No lane hits below ``HIGH_LEAST`` or from ``LOW_BELOW`` on, which is quicker to test.
    On a hit, ``sums`` holds the counts before and after the
    segment, and ``masks`` has a bit for each lane that hit.
    """
    return _advance(arrays, first, stop)


@overload(_advance, inline="always")
def _compiled_advance(arrays, first, stop):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda arrays, first, stop: _vector_loop(arrays, first, stop)


@intrinsic
def _vector_loop(_: Any, arrays: Any, first: Any, stop: Any) -> Any:
    def generate(context: Any, b: Any, signature: Any, values: Any) -> Any:
        parts = zip(arrays, cgutils.unpack_tuple(b, values[0]), strict=True)
        tile, members, segments, high, low, sums, masks = (
            context.make_array(kind)(context, b, value) for kind, value in parts
        )
        narrow, wide = (ir.VectorType(x.data.type.pointee, BLOCK) for x in (tile, sums))
        index, bits = ir.IntType(64), ir.IntType(BLOCK)

        def row(array: Any, number: Any, vector: Any = wide) -> Any:
            return b.gep(b.bitcast(array.data, vector.as_pointer()), [number])

        def field(segment: Any, column: int) -> Any:
            place = b.add(b.mul(segment, index(FIELDS)), index(column))
            return b.zext(b.load(b.gep(segments.data, [place])), index)

        def spread(value: Any, vector: Any = wide) -> Any:
            one = b.insert_element(vector(None), b.trunc(value, wide.element), index(0))
            return b.shuffle_vector(one, one, ir.VectorType(cgutils.int32_t, vector.count)(None))

        def pick(order: str, x: Any, y: Any) -> Any:
            return b.select(b.icmp_unsigned(order, x, y), x, y)

        def any_lane(counts: Any, order: str, threshold: Any) -> Any:
            """Say whether any count compares so with one threshold."""
            while (half := counts.type.count // 2) >= MASK_BITS:
                places = ir.VectorType(cgutils.int32_t, half)
                halves = (places(list(range(at, at + half))) for at in (0, half))
                counts = pick(order, *(b.shuffle_vector(counts, counts, x) for x in halves))
            flags = b.icmp_unsigned(order, counts, spread(threshold, counts.type))
            return cgutils.is_not_null(b, b.bitcast(flags, ir.IntType(MASK_BITS)))

        def add_regions(segment: Any) -> Any:
            """Add up a segment, which is never empty."""
            first, entry = field(segment, FIRST_ZONE), b.block
            more, done = (b.append_basic_block(name) for name in ("more", "added"))
            b.branch(more)
            b.position_at_end(more)
            zone, earlier = b.phi(index), b.phi(narrow)
            region = b.zext(b.load(b.gep(members.data, [zone])), index)
            total = b.add(earlier, b.load(row(tile, region, narrow), align=1))
            following = b.add(zone, index(1))
            for value, start, later in ((zone, first, following), (earlier, narrow(None), total)):
                value.add_incoming(start, entry)
                value.add_incoming(later, more)
            # An atomic load hides the loop's length. LLVM would otherwise unroll the loop, and
            # that costs more than a short segment's additions.
            place = b.gep(segments.data, [b.mul(b.add(segment, index(1)), index(FIELDS))])
            end = b.zext(b.load_atomic(place, "monotonic", 4), index)
            b.cbranch(b.icmp_unsigned("<", following, end), more, done)
            b.position_at_end(done)
            return total

        result, running, hits = (cgutils.alloca_once(b, x) for x in (index, wide, bits))
        done = b.append_basic_block("done")
        b.store(values[2], result)
        b.store(b.load(row(sums, index(1)), align=1), running)
        with cgutils.for_range(b, values[2], start=values[1]) as outer:
            segment, before = outer.index, b.load(running)
            after = b.add(before, b.zext(add_regions(segment), wide))
            b.store(after, running)
            b.store(bits(0), hits)
            has_high, has_low = (cgutils.is_not_null(b, x.nitems) for x in (high, low))
            with (
                b.if_then(has_high),
                b.if_then(any_lane(after, ">=", least := field(segment, HIGH_LEAST)), likely=False),
            ):
                need = b.load(row(high, field(segment, HIGH_ROW)), align=1)
                need = pick(">", b.add(need, spread(field(segment, HIGH_SHIFT))), spread(least))
                b.store(b.bitcast(b.icmp_unsigned(">=", after, need), bits), hits)
            with (
                b.if_then(has_low),
                b.if_then(any_lane(before, "<", field(segment, LOW_BELOW)), likely=False),
            ):
                below = b.load(row(low, field(segment, LOW_ROW)), align=1)
                shift = spread(field(segment, LOW_SHIFT))
                fewer = b.icmp_unsigned("<", before, b.sub(pick(">", below, shift), shift))
                b.store(b.or_(b.load(hits), b.bitcast(fewer, bits)), hits)
            with b.if_then(cgutils.is_not_null(b, b.load(hits)), likely=False):
                b.store(before, row(sums, index(0)), align=1)
                b.store(after, row(sums, index(1)), align=1)
                b.store(b.load(hits), b.bitcast(masks.data, bits.as_pointer()), align=1)
                b.store(segment, result)
                b.branch(done)
        b.branch(done)
        b.position_at_end(done)
        return b.load(result)

    return types.int64(arrays, types.int64, types.int64), generate
