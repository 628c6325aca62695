"""Add up a table of regions by periods over many cylinders."""

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.jit import lean
from smerc_py.candidates.families import ZoneBlock


def accumulate(table: Floats) -> Floats:
    """Return each region's sum up to each period, after a column of zeros."""
    result = np.zeros((len(table), table.shape[1] + 1))
    np.cumsum(table, axis=1, out=result[:, 1:])
    return result


def sum_over_zones(values: Floats, zones: ZoneBlock) -> Floats:
    """Add up each row of ``values[row, region]`` over each zone."""
    parents, own = zones.rows()
    result, stack = np.empty((len(values), len(own))), np.zeros(own.max(initial=0) + 1)
    _sum_over_zones(np.ascontiguousarray(values, float), zones.members, parents, own, stack, result)
    return result


@lean
def _sum_over_zones(
    values: Floats, members: Ints, parents: Ints, own: Ints, stack: Floats, out: Floats
) -> None:
    for row in range(len(values)):
        total, last = 0.0, 0
        for zone in range(len(members)):
            if parents[zone] != last:  # Along a chain the sum stays in a register.
                total = stack[np.uint16(parents[zone])]
            total, last = total + values[row, np.uint32(members[zone])], own[zone]
            stack[np.uint16(last)] = out[row, zone] = total
