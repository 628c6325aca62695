"""The general kernel's innermost step, written as LLVM vectors.

The step grows a zone by one region in 32 or 64 replicates at once, and works out the model's bound
on the statistic in each. LLVM splits the vectors to suit the processor.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from compat.core.arrays import Array, Index
from compat.core.jit import inline

ROW_BYTES = 256
"""One sum over a tile's replicates fills this many bytes. Wider rows would leave the cache."""
HALF = 32


def _grow(arrays: tuple[Array, ...], places: tuple[Index, ...]) -> tuple[int, int]:
    """The plain form of ``grow``, which runs when compiling is switched off."""
    (tile, stack, bounds, limits), (region, parent, own, cylinder, lane) = arrays, places
    stack[own] = stack[parent] + tile[region]
    centre, above, below = bounds[:, :, cylinder].T[:, :, np.newaxis]
    gaps, width = stack[own] - centre, stack.shape[2]
    hits = ~((np.where(gaps > 0, above, below) * gaps * gaps).sum(axis=0) <= limits[lane:][:width])
    first, second = np.pad(hits, (0, 2 * HALF - width)).reshape(2, HALF) @ 2 ** np.arange(HALF)
    return first, second


@inline
def grow(arrays: tuple[Array, ...], places: tuple[Index, ...]) -> tuple[int, int]:
    """Add a region to a zone. Return, in two halves, a bit for each lane whose bound is too high.

    ``arrays`` is ``(tile, stack, bounds, limits)``, where ``tile`` and ``stack`` are ``[row, sum,
    lane]``, and ``bounds`` is ``[sum, field of Bound, cylinder]``. ``places`` is the region's row
    of the tile, the parent's and the zone's row of the stack, the cylinder, and the first limit.
    """
    return _grow(arrays, places)


@overload(_grow, inline="always")
def _compiled_grow(arrays, places):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda arrays, places: _vector_step(arrays, places)


@intrinsic
def _vector_step(_: Any, arrays: Any, places: Any) -> Any:
    halves, width = types.UniTuple(types.int64, 2), 8 * ROW_BYTES // arrays[1].dtype.bitwidth

    def generate(context: Any, b: Any, signature: Any, values: Any) -> Any:
        parts = zip(arrays, cgutils.unpack_tuple(b, values[0]), strict=True)
        tile, stack, bounds, limits = (context.make_array(k)(context, b, x) for k, x in parts)
        region, parent, own, cylinder, lane = cgutils.unpack_tuple(b, values[1])
        count, _, cylinders = cgutils.unpack_tuple(b, bounds.shape)
        vector, index = ir.VectorType(stack.data.type.pointee, width), region.type

        def at(array: Any, row: Any, k: Any) -> Any:
            rows = b.bitcast(array.data, ir.VectorType(array.data.type.pointee, width).as_pointer())
            return b.gep(rows, [b.add(b.mul(row, count), k)])

        def spread(k: Any, field: int) -> Any:
            place = b.add(b.mul(b.add(b.mul(k, index(3)), index(field)), cylinders), cylinder)
            one = b.insert_element(vector(None), b.load(b.gep(bounds.data, [place])), index(0))
            return b.shuffle_vector(one, one, ir.VectorType(cgutils.int32_t, width)(None))

        total = cgutils.alloca_once(b, vector)
        b.store(vector(None), total)
        with cgutils.for_range(b, count) as loop:
            k = loop.index
            added = b.load(at(tile, region, k), align=1)
            added = added if added.type == vector else b.uitofp(added, vector)
            sums = b.fadd(b.load(at(stack, parent, k), align=1), added)
            b.store(sums, at(stack, own, k), align=1)
            gaps = b.fsub(sums, spread(k, 0))
            weights = b.select(b.fcmp_ordered(">", gaps, vector(None)), spread(k, 1), spread(k, 2))
            # A bound need not round in any one way, so its arithmetic may be fused.
            term = b.fmul(b.fmul(weights, gaps), gaps, flags=["contract"])
            b.store(b.fadd(b.load(total), term, flags=["contract"]), total)
        limit = b.load(b.bitcast(b.gep(limits.data, [lane]), vector.as_pointer()), align=1)
        mask = b.bitcast(b.fcmp_unordered(">", b.load(total), limit), ir.IntType(width))
        mask = b.zext(mask, index)
        masks = b.and_(mask, index(2**HALF - 1)), b.lshr(mask, index(HALF))
        return context.make_tuple(b, halves, masks)

    return halves(arrays, places), generate
