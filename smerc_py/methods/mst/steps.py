"""The greedy search itself, for callers who want to follow its steps."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, NeighbourLinks, Numbers
from compat.core.labels import check_labels
from compat.core.workers import Cluster
from smerc_py.adaptive.alternatives import keeps_r_result
from smerc_py.adaptive.baseline import Baseline
from smerc_py.adaptive.greedy import MOST_LINKS, ONE_LINK, TWO_LINKS
from smerc_py.adaptive.growth import Growth, Starts
from smerc_py.adaptive.help import adaptive_help
from smerc_py.adaptive.reach import Reach, everywhere, listed_reach
from smerc_py.adaptive.results import (
    COLUMNS,
    BestZone,
    GrowthPath,
    ZoneTable,
    best_step,
    every_step,
)
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.zonelist import ZoneList, positions_of

Detail = Literal["maxonly", "pruned", "all"]
Links = Literal["one", "two", "max"]

_RULES = {"one": ONE_LINK, "two": TWO_LINKS, "max": MOST_LINKS}


@adaptive_help
def mst_seq(
    start: int,
    neighbors: Any,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers,
    ty: float,
    max_pop: float,
    type: Detail = "maxonly",
    nlinks: Links = "one",
    early: bool = False,
) -> float | BestZone | GrowthPath:
    """Grow a zone from one region, each time by the adjacent region that scores best.

    Parameters
    ----------
    start : int
        The first region, counted from 0.
    neighbors : array_like of int
        The regions that may join, ``start`` among them. Of two that tie, the earlier wins.
    ex : array_like
        The expected cases in each region.
    type : {"maxonly", "pruned", "all"}
        What to return: the largest statistic, the zone that has it, or every step.

    Returns
    -------
    float, BestZone or GrowthPath
        The last two have ``locids``, and the ``loglikrat``, ``cases``, ``expected`` and
        ``population`` of that zone (``"pruned"``) or after each step (``"all"``).

    Examples
    --------
    >>> w = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> zone = mst_seq(0, [0, 1, 2], [9, 8, 1], [50] * 3, w, [6] * 3, 18, 100, "pruned")
    >>> zone.locids.tolist(), zone.cases
    ([0, 1], 17.0)
    """
    check_labels({"cases": cases, "pop": pop, "ex": ex, "w": w})
    baseline = Baseline.check(ex, pop, ty, max_pop)
    size = len(baseline.expected)
    start = checks.whole("start", start, 0, size - 1)
    alone = positions_of("neighbors", neighbors, size)
    offsets = len(alone) * (np.arange(size + 1, dtype=np.int64) > start).astype(np.int64)
    reach = everywhere()._replace(offsets=offsets, regions=alone)
    found = _search(baseline, reach, cases, w, [start], type, nlinks, early, 1, False)[0]
    return found if isinstance(found, BestZone | GrowthPath) else float(found)


@adaptive_help
def mst_all(
    neighbors: Any,
    cases: Numbers,
    pop: Numbers,
    w: NeighbourLinks,
    ex: Numbers,
    ty: float,
    max_pop: float,
    type: Detail = "maxonly",
    nlinks: Links = "one",
    early: bool = False,
    cl: Cluster = None,
    progress: bool = False,
) -> Floats | list[BestZone] | list[GrowthPath]:
    """Grow a zone from every region, each time by the adjacent region that scores best.

    Parameters
    ----------
    neighbors : list of array_like of int
        For each start, the regions that may join; ``nndist`` makes such lists.
    ex : array_like
        The expected cases in each region.
    type : {"maxonly", "pruned", "all"}
        What to return: the largest statistic, the zone that has it, or every step.

    Returns
    -------
    ndarray, list of BestZone or list of GrowthPath
        For each region, the largest statistic; or ``locids`` with the ``loglikrat``, ``cases``,
        ``expected`` and ``population`` of that zone (``"pruned"``) or after each step (``"all"``).
    """
    check_labels({"cases": cases, "pop": pop, "ex": ex, "w": w})
    baseline = Baseline.check(ex, pop, ty, max_pop)
    size = len(baseline.expected)
    reach = listed_reach("neighbors", neighbors, size)
    return _search(baseline, reach, cases, w, range(size), type, nlinks, early, cl, progress)


def prep_mst(mstout: Sequence[Mapping[str, Any]]) -> ZoneTable:
    """Turn the steps of ``mst_all`` into one table of zones.

    Parameters
    ----------
    mstout : list of GrowthPath
        The result of ``mst_all(..., type="all")``.

    Returns
    -------
    ZoneTable
        ``zones``, and the ``loglikrat``, ``cases``, ``expected`` and ``population`` of each.
    """
    try:
        regions = [chain["locids"] for chain in mstout]
        columns = {name: np.hstack([chain[name] for chain in mstout]) for name in COLUMNS}
    except (KeyError, IndexError, TypeError, ValueError):
        raise ValueError('mstout must be the result of mst_all with type="all".') from None
    return ZoneTable({"zones": ZoneList.check("locids", regions).nested()} | columns)


def _search(
    baseline: Baseline,
    reach: Reach,
    cases: Any,
    w: Any,
    starts: Sequence[int],
    detail: Any,
    nlinks: Any,
    early: Any,
    cl: Cluster,
    progress: Any,
) -> Floats | list[BestZone] | list[GrowthPath]:
    size = len(baseline.expected)
    cases = checks.vector("cases", cases, size)
    detail = checks.choice("type", detail, ("maxonly", "pruned", "all"))
    nlinks_rule = _RULES[checks.choice("nlinks", nlinks, tuple(_RULES))]
    growth = Growth.on(
        Adjacency.of(w, size), baseline, reach, nlinks_rule, checks.flag("early", early)
    )
    progress = checks.flag("progress", progress)
    alternatives = growth.chains(Starts.starting(cases, starts), cl, progress=progress)
    as_r = keeps_r_result(alternatives, allow_nan=detail != "pruned", every_zone=detail == "all")
    chains = alternatives.choose(as_r)
    if detail == "maxonly":
        return chains.maxima
    steps = every_step(chains, cases, baseline)
    return steps if detail == "all" else [best_step(chain) for chain in steps]
