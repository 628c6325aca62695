"""Check the arguments of flex and rflex, and make the graph of neighbours from them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.memory import require_memory
from compat.core.workers import Cluster
from compat.defects import flexible as defects
from smerc_py.connected.neighbourhoods import Graph
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.geometry.adjacency import Adjacency, sparse_matrix
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import Nearest
from smerc_py.zonelist import ZoneList

_BYTES_PER_NEIGHBOUR = 32


def nearest_regions(coords: Floats, longlat: bool, k: Any, cl: Cluster) -> ZoneList:
    """Return each region's ``k`` nearest regions; R drops a fraction in ``k``."""
    count = math.floor(checks.number("k", k, 1, len(coords)))
    what = f"The {count:,} nearest regions of each of {len(coords):,}"
    require_memory(_BYTES_PER_NEIGHBOUR * count * len(coords), what, "Lower k.")
    return Nearest.by_count(circular(coords, longlat), count).all(cl)


def unless_single(monte_carlo: MonteCarlo) -> MonteCarlo:
    """Drop a single replicate: R's ``flex.test`` and ``rflex.test`` simulate only from two on."""
    if monte_carlo.nsim == 1 and defects.SINGLE_REPLICATE_SKIPPED.applies():
        return replace(monte_carlo, nsim=0)
    return monte_carlo


def graph_of(nearest: ZoneList, adjacency: Adjacency, *, centred: bool = True) -> Graph:
    """Join the nearest and the adjacent neighbours.

    Where centroids coincide, list ``i`` may start with another region than ``i``. With ``centred``
    that is a defect, which is reported or corrected.
    """
    near = nearest.members
    displaced = np.flatnonzero(near[nearest.starts[:-1]] != np.arange(len(nearest)))
    if centred and len(displaced) and not defects.CENTRE_DISPLACED.applies():
        near = near.copy()
        for centre in displaced:
            row = ZoneList(nearest.starts, near)[centre]
            row[:] = [centre, *row[row != centre]][: len(row)]
    return Graph(nearest.starts, near, adjacency.starts, adjacency.members)


def links_of(w: Any, size: int) -> Adjacency:
    """Check the ``w`` of a function that only lists zones, where R takes 2 for a link too."""
    matrix = sparse_matrix(w, size)
    matrix.data = np.minimum(matrix.data, 1)
    return Adjacency.of(matrix, size)


def checked_nearest(nn: Any) -> ZoneList:
    """Check a caller's lists of nearest neighbours, one for each region."""
    nearest = ZoneList.check("nn", nn, len(nn) if hasattr(nn, "__len__") else None)
    if not len(nearest):
        raise ValueError("nn is empty. Make it with knn.")
    checks.refuse_rows("nn", nearest.lengths == 0, "empty list", "Each starts with its own region.")
    size = len(nearest)
    pairs = np.sort(
        np.repeat(np.arange(size, dtype=np.int64) * size, nearest.lengths) + nearest.members
    )
    repeats = np.bincount(pairs[1:][np.diff(pairs) == 0] // size, minlength=size) > 0
    checks.refuse_rows("nn", repeats, "faulty list", "No list may name a region twice.")
    return nearest
