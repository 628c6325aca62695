"""The small steps from which smerc builds its lists of zones. It exports them, so they are here."""

from typing import Any

import numpy as np

from compat.core.arrays import Bools, Floats, Ints, RegionLists
from smerc_py.candidates.duplicates import distinct_zones
from smerc_py.connected.help import connected_help
from smerc_py.geometry.adjacency import sparse_matrix
from smerc_py.zonelist import ZoneList, positions_of


@connected_help
def csg2(cz: Any, cnn: Any, cw: Any) -> list[Bools]:
    """Return each set that is ``cz`` plus one neighbour that it touches.

    Parameters
    ----------
    cz : array_like of bool
        Which of the neighbours the set holds.

    Returns
    -------
    list of ndarray of bool
        The larger sets, as truth values along ``cnn``.

    Examples
    --------
    >>> links = [[0, 0, 1], [0, 0, 1], [1, 1, 0]]
    >>> [grown.tolist() for grown in csg2([True, False, False], [4, 7, 5], links)]
    [[True, False, True]]
    """
    links = sparse_matrix(cw, name="cw").toarray()
    return _extensions(_truths("cz", cz, len(links)), links)


@connected_help
def lcsg2(lcz: Any, cnn: Any, cw: Any) -> list[Bools] | None:
    """Return each distinct set that is one of ``lcz`` plus one neighbour that it touches.

    Parameters
    ----------
    lcz : list of array_like of bool
        For each set, which of the neighbours it holds.

    Returns
    -------
    list of ndarray of bool or None
        The larger sets, as truth values along ``cnn``; ``None`` if ``lcz`` is empty.
    """
    links = sparse_matrix(cw, np.size(cnn), "cw").toarray()
    sets = [_truths(f"lcz[{i}]", held, len(links)) for i, held in enumerate(lcz)]
    if not sets:
        return None
    grown = [larger for held in sets for larger in _extensions(held, links)]
    return [grown[i] for i in distinct_zones(ZoneList.of([held.nonzero()[0] for held in grown]))]


def logical2zones(czones: Any, nn: RegionLists, idx: Any = None) -> list[Ints]:
    """Turn sets given as truth values into one list of zones.

    Parameters
    ----------
    czones : list of list of array_like
        For each centre, its sets as truth values along its neighbours; ``None`` for no sets.
    nn : list of array_like
        Each region's nearest neighbours.
    idx : array_like, optional
        The centre of each entry of ``czones``; by default, the regions in order.

    Returns
    -------
    list of ndarray
        The regions of each set, nearest first.

    Examples
    --------
    >>> [zone.tolist() for zone in logical2zones([[[True, True]]], [[0, 1], [1, 0]], idx=[1])]
    [[1, 0]]
    """
    nearest = ZoneList.check("nn", nn).to_list()
    centres = checked_centres(idx, len(nearest))
    if len(czones) > len(centres):
        raise ValueError(f"czones has {len(czones):,} entries, but idx names {len(centres):,}.")
    return [
        nearest[centre][_truths(f"czones[{i}]", held, len(nearest[centre]))]
        for i, (centre, sets) in enumerate(zip(centres, czones, strict=False))
        for held in (() if sets is None else sets)
    ]


def combine_zones(z1: Any, z2: Any) -> list[Ints]:
    """Join two lists of zones, dropping each zone that repeats an earlier one.

    Parameters
    ----------
    z1, z2 : list of array_like of int
        The regions of each zone, in any order.

    Returns
    -------
    list of ndarray
        The distinct zones, those of ``z1`` first.

    Examples
    --------
    >>> [zone.tolist() for zone in combine_zones([[0, 1]], [[1, 0], [2]])]
    [[0, 1], [2]]
    """
    zones = ZoneList.join([ZoneList.check("z1", z1), ZoneList.check("z2", z2)])
    return zones.take(distinct_zones(zones)).to_list()


def checked_centres(idx: Any, size: int) -> Ints:
    """Return the regions that ``idx`` names; ``None`` names all."""
    return np.arange(size) if idx is None else positions_of("idx", idx, size)


def _truths(name: str, values: Any, length: int) -> Bools:
    flags = np.asarray(values)
    if flags.shape != (length,) or flags.dtype != bool:
        raise ValueError(f"{name} must hold True or False for each of the {length:,} neighbours.")
    return flags


def _extensions(held: Bools, links: Floats) -> list[Bools]:
    touched = np.flatnonzero((links[held].sum(axis=0) >= 1) & ~held)
    return list(held | (touched[:, np.newaxis] == np.arange(len(held))))
