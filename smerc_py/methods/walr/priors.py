"""Choose the zones and their prior weights: circles as in the paper, or the caller's own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Coords, Floats, Ints
from compat.core.jit import kernel
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from compat.core.messages import InputWarning, Message, counted, option, warn, warn_of_input
from compat.core.workers import Cluster
from smerc_py import inputs
from smerc_py.geometry.metric import Metric, circular, distance
from smerc_py.geometry.nearest import Nearest
from smerc_py.methods.walr.chains import BLOCK_LINKS, Chains, Prior, watched
from smerc_py.methods.walr.help import walr_help
from smerc_py.methods.walr.region_map import RegionMap
from smerc_py.methods.walr.results import WalrZones
from smerc_py.zonelist import ZoneList

_SAME_DISTANCE = 1e-10  # Relative. Distances that tie on paper differ by rounding.
_SMALL_MAP = 1000
_SAMPLED_GROUPS = 16


@dataclass(frozen=True)
class ZoneRequest:
    """The arguments that decide the zones and weights, as the caller gave them.

    ``bytes_per_zone`` is the memory that the work on them takes.
    """

    coords: Any
    rmax: Any
    areas: Any = None
    boundary: Any = None
    weights: Any = None
    zones: Any = None
    bytes_per_zone: int = 18

    def build(
        self, points: Floats, longlat: bool, labels: Array | None, cl: Cluster = None
    ) -> tuple[Prior, RegionMap]:
        """Check the arguments, given the checked ``coords``; return the zones and the map."""
        from smerc_py.methods.walr.areas import own_polygons, region_areas  # This loads shapely.

        points = points[:, :2]
        polygons, crs = own_polygons(self.coords), getattr(self.coords, "crs", None)
        if self.zones is None or self.rmax is not None:
            rmax = checks.number("rmax", self.rmax, 0, above=True)
            if rmax == np.inf:
                raise ValueError("rmax must be finite: radii are weighted evenly from 0 to rmax.")
        if self.zones is None:
            search = self._search(circular(points, longlat), rmax)
        areas = np.ones(len(points))
        if self.zones is not None or self.weights is not None:
            self._warn_unused(("areas", "boundary"), "weights" if self.zones is None else "zones")
        else:
            if self.areas is not None:
                self._warn_unused(("boundary",), "areas")
            given = polygons if self.areas is None and self.boundary is None else self.areas
            areas, tiles = region_areas(points, longlat, given, self.boundary)
            polygons = polygons if tiles is None else tiles
            crs = getattr(self.areas, "crs", None) or crs
        if self.zones is None:
            blocks = _circles(search, rmax, areas / areas.sum(), cl)
        else:
            blocks = _own_zones(region_sets("zones", self.zones, len(points)))
        if self.weights is not None:
            blocks = _reweighted(list(blocks), self.weights)
        return Prior(blocks, len(points)), RegionMap(points, polygons, longlat, crs, labels)

    def _search(self, metric: Metric, rmax: float) -> Nearest:
        """Return the search for the circles, unless a sample of them shows that they cannot fit."""
        search = Nearest(metric, radius=rmax * (1 + _SAME_DISTANCE))
        if len(metric.x) > _SMALL_MAP:
            zones = search.estimate(_SAMPLED_GROUPS)
            what = Message(
                "The circles within ", option(rmax=rmax), f", about {zones:,.0f} of them,"
            )
            require_memory(zones * self.bytes_per_zone, what, "Lower rmax.")
        return search

    def _warn_unused(self, names: tuple[str, ...], winner: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                warn(f"{name} has no effect when {winner} is given. Leave it out.", InputWarning)


def region_sets(name: str, lists: Any, size: int) -> ZoneList:
    """Check a caller's sets of regions: at least one, none empty, and no region twice in any."""
    sets = ZoneList.check(name, lists, size)
    if not len(sets):
        raise ValueError(f"{name} is empty. Give a list of arrays of region positions.")
    checks.refuse_rows(name, sets.lengths == 0, "empty list", "Drop them.")
    repeats = np.array([len(set(regions.tolist())) < len(regions) for regions in sets])
    advice = "List each region once, by its position, or give a mask of True and False."
    checks.refuse_rows(name, repeats, "repeating list", advice)
    return sets


@walr_help
def walr_zones(
    coords: Coords, rmax: float, longlat: bool = False, *, areas: Any = None, boundary: Any = None
) -> WalrZones:
    """Return the circles that ``walr.test`` uses, with their weights.

    Change the weights and pass them to the test to bring in what is known beforehand.

    Parameters
    ----------
    rmax : float
        The largest radius, in the units of ``coords`` or, with ``longlat``, in km.

    Returns
    -------
    WalrZones
        ``zones``, ``centres`` and ``weights``, centre by centre and from the smallest circle up.

    Examples
    --------
    >>> circles = walr_zones([[0, 0], [1, 0], [5, 0]], rmax=4, areas=[1, 1, 2])
    >>> [zone.tolist() for zone in circles.zones]
    [[0], [0, 1], [1], [1, 0], [1, 0, 2], [2], [2, 1]]
    >>> circles.weights.tolist()
    [0.0625, 0.1875, 0.0625, 0.1875, 0.0, 0.5, 0.0]
    """
    longlat = checks.flag("longlat", longlat)
    request = ZoneRequest(coords, rmax, areas, boundary, bytes_per_zone=200)
    labels = check_labels({"coords": coords, "areas": areas})
    prior, _ = request.build(inputs.points(coords, longlat), longlat, labels)
    zones, centres, weights = [], [], []
    for block in watched(prior.blocks, "Zones"):
        chains, links = ZoneList(block.starts, block.regions), np.flatnonzero(block.closes)
        zones += chains.nested(links)
        centres.append(block.centres[chains.locate(links)[0]])
        weights.append(block.weights[links])
    return WalrZones(
        {"zones": zones, "centres": np.concatenate(centres), "weights": np.concatenate(weights)}
    )


def _pieces(chains: ZoneList) -> Iterator[tuple[slice, slice, Ints]]:
    """Cut into blocks; yield the chains and the links of each, and its own ``starts``."""
    cuts = np.searchsorted(chains.starts, np.arange(0, chains.starts[-1], BLOCK_LINKS))
    for first, last in pairwise(np.unique([*cuts, len(chains)])):
        starts = chains.starts[first : last + 1]
        yield slice(first, last), slice(starts[0], starts[-1]), starts - starts[0]


def _circles(search: Nearest, rmax: float, area_shares: Floats, cl: Cluster) -> Iterator[Chains]:
    near, metric = search.all(cl), search.metric
    if len(near.members) == len(near) > 1:
        warn_of_input(
            "No two regions are within ",
            option(rmax=rmax),
            " of each other, so each zone is one region. rmax is in the units of coords, or in km "
            "with ",
            option(longlat=True),
            ".",
        )
    everywhere = np.arange(len(near))
    for chains, links, starts in watched(list(_pieces(near)), "Weights"):
        regions, centres = near.members[links], everywhere[chains]
        radii = _radii(metric, centres, starts, regions.astype(np.int64))
        closes = np.append(np.diff(radii) > _SAME_DISTANCE * radii[1:], True)
        closes[starts[1:] - 1] = True
        ends = np.flatnonzero(closes)
        owner = np.searchsorted(starts, ends, side="right") - 1
        inner = np.minimum(radii[ends], rmax)
        outer = np.where(np.diff(owner, append=-1) == 0, np.roll(inner, -1), rmax)
        weights = np.zeros(len(regions))
        weights[ends] = area_shares[centres[owner]] * (outer - inner) / rmax
        yield Chains(regions, starts, centres, closes, weights)


@kernel
def _radii(metric: Metric, centres: Ints, starts: Ints, regions: Ints) -> Floats:
    radii = np.empty(len(regions))
    for chain in range(len(centres)):
        for link in range(starts[chain], starts[chain + 1]):
            radii[link] = distance(metric, centres[chain], regions[link])
    return radii


def _own_zones(zones: ZoneList) -> Iterator[Chains]:
    """Weigh the zones equally. One that begins with the whole of the last joins its chain."""
    grows = [
        len(new) > len(old) and np.array_equal(new[: len(old)], old) for old, new in pairwise(zones)
    ]
    goes_on = np.array([*grows, False])
    merged = zones.take(np.flatnonzero(~goes_on))
    chain_of = np.cumsum(~goes_on) - ~goes_on
    closes = np.zeros(len(merged.members), bool)
    closes[merged.starts[chain_of] + zones.lengths - 1] = True
    for _, links, starts in _pieces(merged):
        regions = merged.members[links]
        centres = regions[starts[:-1]].astype(np.int64)
        yield Chains(regions, starts, centres, closes[links], closes[links] / len(zones))


def _reweighted(blocks: list[Chains], given: Any) -> Iterator[Chains]:
    sizes = [int(block.closes.sum()) for block in blocks]
    weights = np.atleast_1d(checks.floats("weights", given))
    if weights.shape != (sum(sizes),):
        raise ValueError(
            f"weights has shape {weights.shape}, but there are {counted(sum(sizes), 'zone')}. "
            "Give one weight for each zone; walr_zones lists the circles in their order."
        )
    advice = "Give each zone a weight of 0 or more."
    checks.refuse_rows("weights", weights < 0, "negative value", advice)
    checks.refuse_rows("weights", ~np.isfinite(weights), "non-finite value", advice)
    if not weights.any():
        raise ValueError("weights are all 0. Give at least one zone a positive weight.")
    weights /= weights.max()
    parts = np.split(weights / weights.sum(), np.cumsum(sizes)[:-1])
    for block, part in zip(blocks, parts, strict=True):
        spaced = np.zeros(len(block.regions))
        spaced[block.closes] = part
        yield replace(block, weights=spaced)
