"""The last stage: keep the significant zones that do not overlap a better one."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints, Numbers, RegionLists
from compat.core.jit import kernel
from compat.core.messages import warn
from compat.core.rlist import RList
from compat.defects import scans as defects
from smerc_py import inputs
from smerc_py.engine.inference import significant
from smerc_py.help import shared_help
from smerc_py.zonelist import ZoneList


class KeptZones(RList):
    """Zones with their statistics and p-values. ``sig_prune`` gives no positions, ``idx``."""

    tobs: Floats
    zones: list[Ints]
    pvalue: Floats
    idx: Ints


class BestZones(RList):
    """Zones that do not overlap, with their statistics. Ellipses have a shape and an angle."""

    clusts: list[Ints]
    tobs: Floats
    shape: Floats
    angle: Floats


def warn_if_negative(statistics: Floats) -> None:
    """Give R's warning about statistics below 0."""
    if (statistics < 0).any():
        warn(
            f"The statistics go down to {statistics.min():.3g}. A value near 0 is only rounding; "
            "otherwise check that ex sums to the cases."
        )


def ranked(
    statistics: Floats,
    pvalues: Floats,
    alpha: float,
    order_by: str = "tobs",
    *,
    quiet: bool = False,
) -> Ints:
    """Return the zones that ``significant`` keeps, best first; ties keep their order."""
    if not quiet:
        warn_if_negative(statistics)
    kept = significant(pvalues, alpha, quiet=quiet)
    if order_by == "pvalue":
        return kept[np.argsort(pvalues[kept], kind="stable")]
    if pvalues[kept[0]] > alpha:
        best = np.where(pvalues == pvalues[kept[0]], statistics, -np.inf).argmax()
        # A repeated zone can outscore its first copy in the last bits.
        matters = not np.isclose(statistics[best], statistics[kept[0]], rtol=1e-10, atol=0)
        detail = f"Its statistic is {statistics[kept[0]]:.4g}, not {statistics[best]:.4g}."
        if not defects.FIRST_OF_LEAST_PVALUE.applies(matters, detail):
            return np.array([best])
    return kept[np.argsort(-statistics[kept], kind="stable")]


def disjoint(zones: ZoneList, order: Ints, lengths: Ints | None = None) -> Bools:
    """Going through ``zones`` in ``order``, mark each that overlaps none marked before.

    With ``lengths``, the zones are that many leading regions of each list in ``order``.
    """
    order = order.astype(np.int64)
    first = zones.starts[order]
    stops = zones.starts[order + 1] if lengths is None else first + lengths
    return _disjoint(zones.members, first, stops, int(zones.members.max(initial=0)) + 1)


@kernel
def _disjoint(members: Ints, starts: Ints, stops: Ints, size: int) -> Bools:
    taken, kept = np.zeros(size, np.bool_), np.zeros(len(starts), np.bool_)
    for zone in range(len(starts)):
        for i in range(starts[zone], stops[zone]):
            if taken[members[i]]:
                break
        else:
            kept[zone] = True
            for i in range(starts[zone], stops[zone]):
                taken[members[i]] = True
    return kept


def prune(
    zones: ZoneList, statistics: Floats, pvalues: Floats, alpha: float, order_by: str = "tobs"
) -> Ints:
    """Return the zones that R's ``sig_noc`` keeps, best first."""
    order = ranked(statistics, pvalues, alpha, order_by)
    return order[disjoint(zones, order)]


def scored_zones(
    tobs: Any, zones: Any, pvalue: Any, size: int | None = None
) -> tuple[Floats, ZoneList, Floats]:
    """Check a caller's zones, with a statistic and a p-value for each."""
    statistics, pvalues = checks.floats("tobs", tobs).ravel(), checks.vector("pvalue", pvalue)
    lists = ZoneList.check("zones", zones, size)
    if not len(statistics) == len(lists) == len(pvalues):
        raise ValueError(
            "tobs, zones and pvalue must be equally long, but their lengths are "
            f"{len(statistics):,}, {len(lists):,} and {len(pvalues):,}."
        )
    checks.refuse_rows("tobs", np.isnan(statistics), "missing value", "Drop those zones.")
    checks.refuse_rows("pvalue", pvalues > 1, "excessive value", "A p-value is at most 1.")
    checks.refuse_rows("zones", lists.lengths == 0, "empty zone", "Drop those zones.")
    return statistics, lists, pvalues


def _chosen(statistics: Floats, zones: ZoneList, pvalues: Floats, kept: Ints) -> dict[str, Any]:
    return {"tobs": statistics[kept], "zones": zones.take(kept).to_list(), "pvalue": pvalues[kept]}


@shared_help
def sig_prune(tobs: Numbers, zones: RegionLists, pvalue: Numbers, alpha: float) -> KeptZones:
    """Keep the zones with ``pvalue <= alpha`` or, if there is none, the first with the least.

    Parameters
    ----------
    tobs, pvalue : array_like
        The statistic and the p-value of each zone.

    Returns
    -------
    KeptZones
        ``tobs``, ``zones`` and ``pvalue`` of those zones, in their given order.
    """
    scored = scored_zones(tobs, zones, pvalue)
    warn_if_negative(scored[0])
    return KeptZones(_chosen(*scored, significant(scored[2], inputs.level(alpha))))


@shared_help
def sig_noc(
    tobs: Numbers,
    zones: RegionLists,
    pvalue: Numbers,
    alpha: float,
    order_by: Literal["tobs", "pvalue"] = "tobs",
) -> KeptZones:
    """Keep the significant zones that overlap no better one.

    Parameters
    ----------
    tobs, pvalue : array_like
        The statistic and the p-value of each zone.
    order_by : {"tobs", "pvalue"}
        What makes a zone better.

    Returns
    -------
    KeptZones
        ``tobs``, ``zones`` and ``pvalue`` of the kept zones, and ``idx``, their positions.

    Examples
    --------
    >>> sig_noc([5, 9, 7], [[0], [1, 2], [2]], [0.05, 0.01, 0.02], 0.1).idx.tolist()
    [1, 0]
    """
    statistics, lists, pvalues = scored_zones(tobs, zones, pvalue)
    order_by = checks.choice("order_by", order_by, ("tobs", "pvalue"))
    kept = prune(lists, statistics, pvalues, inputs.level(alpha), order_by)
    return KeptZones(_chosen(statistics, lists, pvalues, kept) | {"idx": kept})


def noz(x: Any) -> Ints:
    """Return the positions of the zones in ``x`` that overlap none kept before them.

    Parameters
    ----------
    x : list of array_like of int
        Zones, best first.

    Returns
    -------
    ndarray of int
        The positions, from 0.
    """
    zones = ZoneList.check("x", x)
    return np.flatnonzero(disjoint(zones, np.arange(len(zones))))


def noc_nn(nn: RegionLists, tobs_nn: Any, nnoc: int | None = None) -> BestZones:
    """Return the best zone, then the best that does not overlap it, down to a score of 0.

    Parameters
    ----------
    nn : list of array_like
        Each region's neighbours, nearest first.
    tobs_nn : list of array_like
        The statistic of each beginning of each list.
    nnoc : int, optional
        The most zones to return.

    Returns
    -------
    BestZones
        ``clusts``, the zones, and ``tobs``, their statistics.
    """
    return BestZones(_best_beginnings(nn, tobs_nn, nnoc, by_position=True)[0])


def noc_enn(
    nn: RegionLists, tobs_nn: Any, shape_nn: Any, angle_nn: Any, nnoc: int | None = None
) -> BestZones:
    """Return the best ellipse, then the best that does not overlap it, down to a score of 0.

    Parameters
    ----------
    nn : list of array_like
        The lists of neighbours from ``elliptic.nn``.
    tobs_nn : list of array_like
        The statistic of each beginning of each list.
    shape_nn, angle_nn : array_like
        The shape and the angle of each list.
    nnoc : int, optional
        The most zones to return.

    Returns
    -------
    BestZones
        ``clusts``, the zones, with the ``tobs``, ``shape`` and ``angle`` of each.
    """
    fields, chains = _best_beginnings(nn, tobs_nn, nnoc, by_position=False)
    shapes = checks.vector("shape_nn", shape_nn, len(nn))
    angles = checks.vector("angle_nn", angle_nn, len(nn))
    return BestZones(fields | {"shape": shapes[chains], "angle": angles[chains]})


def _best_beginnings(
    nn: Any, tobs_nn: Any, nnoc: Any, *, by_position: bool
) -> tuple[dict[str, Any], Ints]:
    """With ``by_position``, list ``i`` belongs to region ``i`` and drops out with it."""
    chains = ZoneList.check("nn", nn)
    rows = tobs_nn.values() if isinstance(tobs_nn, Mapping) else tobs_nn
    scores = [checks.floats("tobs_nn", row).ravel() for row in rows]
    if [len(row) for row in scores] != chains.lengths.tolist():
        raise ValueError("tobs_nn must hold a statistic for each entry of each list in nn.")
    most = len(chains) if nnoc is None else checks.number("nnoc", nnoc, 0)
    statistics = np.concatenate([np.empty(0), *scores])
    owner = np.repeat(np.arange(len(chains)), chains.lengths)
    taken = np.zeros(max(len(chains), chains.members.max(initial=0) + 1), dtype=bool)
    ends = np.arange(len(owner))
    chosen: list[int] = []
    while len(chosen) < most and (not chosen or statistics[chosen[-1]] > 0):
        # R passes over a list for as long as a NaN is left in it.
        usable = ends[~np.isin(owner[ends], owner[ends[np.isnan(statistics[ends])]])]
        if not len(usable):
            break
        chosen.append(usable[statistics[usable].argmax()])
        taken[chains.members[chains.starts[owner[chosen[-1]]] : chosen[-1] + 1]] = True
        blocked = ends[taken[chains.members[ends]] | (by_position & taken[owner[ends]])]
        stops = chains.starts[1:].copy()
        np.minimum.at(stops, owner[blocked], blocked)
        ends = ends[ends < stops[owner[ends]]]
    ends = np.array(chosen, dtype=np.int64)
    return {"clusts": chains.beginnings(ends).to_list(), "tobs": statistics[ends]}, owner[ends]
