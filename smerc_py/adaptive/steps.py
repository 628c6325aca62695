"""The greedy search itself, for callers who want to follow its steps."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.rlist import RList
from compat.core.workers import Cluster
from smerc_py.adaptive.arguments import Baseline
from smerc_py.adaptive.greedy import MOST_LINKS, ONE_LINK, TWO_LINKS, Windows
from smerc_py.adaptive.growth import Batch, Chains, Growth, everywhere, follow_r, listed_windows
from smerc_py.candidates.zonelist import ZoneList, positions_of
from smerc_py.geometry.adjacency import Adjacency

_RULES = {"one": ONE_LINK, "two": TWO_LINKS, "max": MOST_LINKS}
_COLUMNS = ("loglikrat", "cases", "expected", "population")


def mst_seq(
    start: int,
    neighbors: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any,
    ty: float,
    max_pop: float,
    type: str = "maxonly",
    nlinks: str = "one",
    early: bool = False,
) -> float | RList:
    """Grow a zone from one region, each time by the adjacent region that scores best.

    Parameters
    ----------
    start : int
        The first region.
    neighbors : array_like
        The regions that may join, ``start`` among them. Of two that tie, the earlier wins.
    cases, pop, ex : array_like
        Each region's cases, population and expected cases.
    w : array_like, sparse matrix or neighbour list
        Adjacency; region ``j`` can follow ``i`` if ``w[i, j]`` is 1.
    ty : float
        The total of cases.
    max_pop : float
        The most people in a zone.
    type : {"maxonly", "pruned", "all"}
        What to return: the largest statistic, the zone that has it, or every step.
    nlinks : {"one", "two", "max"}
        The links to the zone that a region needs to join it; ``"max"`` is as many as any has.
    early : bool
        Whether to stop when no region raises the statistic.

    Returns
    -------
    float or RList
        The list has ``locids``, and the ``loglikrat``, ``cases``, ``expected`` and ``population``
        of that zone (``"pruned"``) or of each of its beginnings (``"all"``).

    Examples
    --------
    >>> w = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> zone = mst_seq(0, [0, 1, 2], [9, 8, 1], [50] * 3, w, [6] * 3, 18, 100, "pruned")
    >>> zone.locids.tolist(), zone.cases
    ([0, 1], 17.0)
    """
    baseline = Baseline.check(ex, pop, ty, max_pop)
    size = len(baseline.expected)
    start = checks.whole("start", start, 0, size - 1)
    alone = positions_of("neighbors", neighbors, size)
    offsets = len(alone) * (np.arange(size + 1, dtype=np.int64) > start).astype(np.int64)
    windows = everywhere()._replace(offsets=offsets, regions=alone)
    found = _search(baseline, windows, cases, w, [start], type, nlinks, early, 1, False)[0]
    return found if isinstance(found, RList) else float(found)


def mst_all(
    neighbors: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any,
    ty: float,
    max_pop: float,
    type: str = "maxonly",
    nlinks: str = "one",
    early: bool = False,
    cl: Cluster = None,
    progress: bool = False,
) -> Floats | list[RList]:
    """Run ``mst_seq`` from every region.

    Parameters
    ----------
    neighbors : list of array_like
        For each start, the regions that may join; ``nndist`` makes such lists.
    cases, pop, w, ex, ty, max_pop, type, nlinks, early
        As in ``mst_seq``.
    cl : int, Executor or Dask client, optional
        Who does the work; all cores by default.
    progress : bool
        Whether long work shows a progress bar.

    Returns
    -------
    ndarray or list of RList
        One result of ``mst_seq`` for each region.
    """
    baseline = Baseline.check(ex, pop, ty, max_pop)
    size = len(baseline.expected)
    windows = listed_windows("neighbors", neighbors, size)
    return _search(baseline, windows, cases, w, range(size), type, nlinks, early, cl, progress)


def prep_mst(mstout: Sequence[Mapping[str, Any]]) -> RList:
    """Turn the chains of ``mst_all(..., type="all")`` into one table of zones.

    Returns
    -------
    RList
        ``zones``, and the ``loglikrat``, ``cases``, ``expected`` and ``population`` of each.
    """
    try:
        regions = [chain["locids"] for chain in mstout]
        columns = {name: np.hstack([chain[name] for chain in mstout]) for name in _COLUMNS}
    except (KeyError, IndexError, TypeError, ValueError):
        raise ValueError('mstout must be the result of mst_all with type="all".') from None
    return RList({"zones": ZoneList.check("locids", regions).nested()} | columns)


def every_step(chains: Chains, cases: Floats, baseline: Baseline) -> list[RList]:
    """Describe each beginning of each chain. As in R's search, the sums are of plain doubles."""
    values = cases, baseline.expected, baseline.population
    bounds = pairwise(chains.zones.starts.tolist())
    return [
        RList(
            {"locids": regions, "loglikrat": chains.statistics[first:end]}
            | {name: np.cumsum(v[regions]) for name, v in zip(_COLUMNS[1:], values, strict=True)}
        )
        for regions, (first, end) in zip(chains.zones.to_list(), bounds, strict=True)
    ]


def best_step(chain: RList) -> RList:
    """Describe the first zone of a chain that has its largest statistic."""
    best = chain.loglikrat.argmax()
    columns = {name: float(chain[name][best]) for name in _COLUMNS}
    return RList({"locids": chain.locids[: best + 1]} | columns)


def _search(
    baseline: Baseline,
    windows: Windows,
    cases: Any,
    w: Any,
    starts: Sequence[int],
    detail: Any,
    nlinks: Any,
    early: Any,
    cl: Cluster,
    progress: Any,
) -> Floats | list[RList]:
    size = len(baseline.expected)
    cases = checks.vector("cases", cases, size)
    detail = checks.choice("type", detail, ("maxonly", "pruned", "all"))
    rule = _RULES[checks.choice("nlinks", nlinks, tuple(_RULES))]
    growth = Growth.on(Adjacency.of(w, size), baseline, windows, rule, checks.flag("early", early))
    progress = checks.flag("progress", progress)
    versions = growth.chains(Batch.starting(cases, starts), cl, progress=progress)
    as_r = follow_r(versions, allow_nan=detail != "pruned", every_zone=detail == "all")
    chains = versions.pick(as_r)
    if detail == "maxonly":
        return chains.maxima
    steps = every_step(chains, cases, baseline)
    return steps if detail == "all" else [best_step(chain) for chain in steps]
