"""Choose the size of the reported clusters by the Gini index (Han et al. 2016)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Floats
from smerc_py.engine.choices import Cylinder, CylinderTable, Scan
from smerc_py.engine.models.base import Model
from smerc_py.engine.search import best_of_each


class GiniChoice(NamedTuple):
    """For each bound, its significant clusters' cases and expected cases, and their index.

    ``clusters`` is the whole list of the best bound, and its first ``marked`` are significant.
    """

    counts: list[Floats]
    indices: Floats
    best: int
    clusters: list[Cylinder]
    marked: int


def choose_by_gini(
    scan: Scan[Model, Any],
    table: CylinderTable,
    list_from: Callable[[CylinderTable], list[Cylinder]],
    is_significant: Callable[[Cylinder], bool],
) -> GiniChoice:
    """List the clusters within each bound; the first bound with the largest index wins."""
    assert scan.rules.gini is not None
    model, lists, counts = scan.model, [], []
    for bound in scan.rules.gini.bounds:
        within = table.take(table.shares <= bound)
        centres = scan.zones.observed.centre_of(within.chains)
        lists.append(list_from(within.take(best_of_each(centres, within.statistics, model.tie))))
        significant = filter(is_significant, lists[-1])
        sums = [model.sum_cylinder(each.regions, slice(0, 1)) for each in significant]
        with np.errstate(all="ignore"):
            counts.append(np.reshape(list(map(model.gini_shares, sums)), (-1, 2)) * model.total)
    indices = np.array([gini_index(each / model.total) for each in counts])
    best = int(np.argmax(indices >= indices.max() - 1e-12))
    return GiniChoice(counts, indices, best, lists[best], len(counts[best]))


def gini_index(shares: Floats) -> float:
    """Return the index for each cluster's share of the cases and of the expected cases."""
    pairs = np.vstack([shares, 1 - shares.sum(axis=0)])
    x, y = pairs[np.argsort(np.arctan2(pairs[:, 1], pairs[:, 0]))].cumsum(axis=0).T
    return abs(float(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1])))
