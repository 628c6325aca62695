"""smerc's public operations on lists of zones and of neighbours."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints, RegionLists
from compat.core.memory import require_memory
from smerc_py.help import shared_help
from smerc_py.zonelist import ZoneList


def nn_cumsum(nn: RegionLists, y: Any, simplify: bool = True) -> Floats | list[Floats]:
    """Return the running sum of ``y`` along each list of neighbours.

    Parameters
    ----------
    nn : list of array_like
        Region positions, nearest first.
    y : array_like
        A value for each region.
    simplify : bool
        Whether to lay the sums end to end in one array.

    Returns
    -------
    ndarray or list of ndarray
        A sum for each zone; without ``simplify``, an array for each list.

    Examples
    --------
    >>> nn_cumsum([[0, 1], [2, 1]], [1, 10, 100]).tolist()
    [1.0, 11.0, 100.0, 110.0]
    """
    y = checks.vector("y", y, signed=True)
    chains = ZoneList.check("nn", nn, len(y))
    sums = chains.running_sums(y)
    return sums if checks.flag("simplify", simplify) else np.split(sums, chains.starts[1:-1])


@shared_help
def nn2zones(nn: RegionLists) -> list[Ints]:
    """Return every beginning of every list of neighbours, as a zone.

    Returns
    -------
    list of ndarray of int
        The zones. They share memory, so they are read-only.
    """
    chains = ZoneList.check("nn", nn)
    require_memory(200 * len(chains.members), "The zones", "Give shorter lists of neighbours.")
    return chains.nested()


@shared_help
def zones_sum(zones: RegionLists, y: Any) -> Floats:
    """Return the sum of ``y`` over each zone.

    Parameters
    ----------
    y : array_like
        A value for each region.

    Returns
    -------
    ndarray
        A sum for each zone.
    """
    y = checks.vector("y", y, signed=True)
    return ZoneList.check("zones", zones, len(y)).sums(y)
