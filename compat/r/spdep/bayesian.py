"""Neighbours in the forms that INLA, WinBUGS and NIMBLE take. Those programs count from 1."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from compat.core.arrays import Floats, Ints
from compat.core.files import PathLike
from compat.r.base.named import PlainList
from compat.r.spdep.help import shared_help
from compat.r.spdep.listw import Listw, checked_listw
from compat.r.spdep.nb import Nb, as_nb


class BugsAdjacency(PlainList):
    """The arguments of a CAR prior. ``adj`` lists each region's neighbours in turn, from 1."""

    adj: Ints
    weights: Floats
    num: Ints


@shared_help
def nb2INLA(file: PathLike, nb: Nb | Sequence[ArrayLike]) -> None:
    """Write a neighbour list as a graph file of INLA.

    Parameters
    ----------
    file : path
        The file to write. Its regions are numbered from 1.

    Returns
    -------
    None
    """
    checked = as_nb("nb", nb)
    rows = ([region, len(row), *(row + 1).tolist()] for region, row in enumerate(checked, start=1))
    lines = [str(len(checked)), *(" ".join(map(str, row)) for row in rows), ""]
    Path(file).expanduser().write_text("\n".join(lines), "utf-8")


@shared_help
def nb2WB(nb: Nb | Sequence[ArrayLike]) -> BugsAdjacency:
    """Return a neighbour list as the three vectors of a CAR prior in WinBUGS or NIMBLE.

    Returns
    -------
    BugsAdjacency
        ``adj``, the neighbours of each region in turn, **counted from 1** as those programs need;
        ``weights``, a 1 for each; and ``num``, how many each region has.

    Examples
    --------
    >>> nb2WB([[1], [0, 2], [1]]).adj.tolist()
    [2, 1, 3, 2]
    """
    checked = as_nb("nb", nb)
    return _list_links(checked, np.ones(len(checked.flat)))


@shared_help
def listw2WB(listw: Listw) -> BugsAdjacency:
    """Return weights as the three vectors of a CAR prior in WinBUGS or NIMBLE.

    Returns
    -------
    BugsAdjacency
        As from `nb2WB`, with the weight of each link.
    """
    checked = checked_listw(listw)
    return _list_links(checked.neighbours, checked.weights.flat.copy())


def _list_links(nb: Nb, weights: Floats) -> BugsAdjacency:
    return BugsAdjacency({"adj": nb.flat + 1, "weights": weights, "num": nb.sizes.copy()})
