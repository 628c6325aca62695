"""Tell zones apart as smerc does: by the sum of the logarithms of one prime for each region.

Rounding can part equal zones or join unequal ones. Both shape R's lists, so both are kept.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints, RegionLists
from smerc_py.help import shared_help
from smerc_py.zonelist import ZoneList


@lru_cache(maxsize=4)
def log_primes(count: int) -> Floats:
    """Return the logarithms of the first ``count`` primes. The array is shared: only read it."""
    end = max(15, int(1.3 * count * math.log(count + 2)) + 10)
    is_prime = np.arange(end) > 1
    for factor in range(2, math.isqrt(end) + 1):
        if is_prime[factor]:
            is_prime[factor * factor :: factor] = False
    # math.log is the C library's, like R's; NumPy's own can differ in the last bit.
    return np.array([math.log(prime) for prime in np.flatnonzero(is_prime)[:count].tolist()])


def first_positions(keys: Floats) -> Ints:
    """Return, in order, where each value occurs first."""
    return np.sort(np.unique(keys, return_index=True)[1])


def distinct_zones(zones: ZoneList) -> Ints:
    """Return the zones that repeat no earlier one."""
    return first_positions(zones.sums(_keys_for(zones)))


def distinct_beginnings(chains: ZoneList) -> Ints:
    """Return the positions in ``chains.members`` at which a new zone ends."""
    return first_positions(chains.running_sums(_keys_for(chains)))


def _keys_for(zones: ZoneList) -> Floats:
    return log_primes(int(zones.members.max(initial=0)) + 1)


def _checked(name: str, lists: Any, size: Any) -> ZoneList:
    return ZoneList.check(name, lists, None if size is None else checks.whole("N", size, 1))


def distinct(x: Any, N: int | None = None) -> Ints:
    """Return the positions in ``x`` of the zones that repeat no earlier one.

    Parameters
    ----------
    x : list of array_like
        Zones; the order of regions within one does not matter.
    N : int, optional
        The number of regions.

    Returns
    -------
    ndarray of int
        The positions, from 0 and rising.

    Examples
    --------
    >>> distinct([[0, 1], [1, 0], [2]]).tolist()
    [0, 2]
    """
    return distinct_zones(_checked("x", x, N))


@shared_help
def nndup(nn: RegionLists, N: int | None = None) -> Bools:
    """Say of each zone of ``nn2zones(nn)`` whether it repeats an earlier one.

    Parameters
    ----------
    N : int, optional
        The number of regions.

    Returns
    -------
    ndarray of bool
        True for a repeat.
    """
    chains = _checked("nn", nn, N)
    repeats = np.ones(len(chains.members), dtype=bool)
    repeats[distinct_beginnings(chains)] = False
    return repeats
