"""Check the options of ``model_scan`` that shape its zones, and make the zones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Bools, Coords, Floats, Numbers
from compat.core.messages import Message, option
from smerc_py import inputs
from smerc_py.candidates import orders
from smerc_py.candidates.families import CentredZones, NestedZones
from smerc_py.connected.neighbourhoods import Graph
from smerc_py.connected.trees import FlexibleZones
from smerc_py.connected.zones import MAX_ZONES
from smerc_py.engine.choices import Zones
from smerc_py.engine.statistics import ANGLE_COUNTS, SHAPES, check_ellipses, shape_penalty
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.geometry.metric import circular, elliptical
from smerc_py.methods.model_scan.options import refuse_unused
from smerc_py.zonelist import ZoneList

ZoneKind: TypeAlias = Literal[
    "circles", "ellipses", "flexible", "neighbours", "network", "whole_map"
]

_OPTIONS: dict[ZoneKind, tuple[str, ...]] = {
    "circles": ("centres",),
    "ellipses": ("centres", "shape", "nangle", "penalty"),
    "flexible": ("w", "k", "max_zones"),
    "neighbours": ("neighbours",),
    "network": ("network",),
    "whole_map": (),
}
_REQUIRED = {"flexible": "w", "neighbours": "neighbours", "network": "network"}
_NEAREST_REGIONS = 10


class Bounds(NamedTuple):
    """The largest share of the study, radius, and share of ``sizes``; None where not given."""

    ubpop: float | None
    radius: float | None
    ubsize: float | None


@dataclass(frozen=True, eq=False)
class ZoneChoice:
    """The checked options. ``own`` holds those that only this ``kind`` of zones takes."""

    kind: ZoneKind
    coords: Floats | None
    longlat: bool
    earth_radius: float | None
    own: dict[str, Any]

    @classmethod
    def check(
        cls,
        kind: str,
        coords: Coords | None,
        longlat: bool,
        earth_radius: float | None,
        **given: Any,
    ) -> "ZoneChoice":
        """Check the kind of zones with its options."""
        chosen: ZoneKind = checks.choice("zones", kind, get_args(ZoneKind), prefix=True)
        because = Message("with ", option(zones=chosen))
        refuse_unused(because, **{k: v for k, v in given.items() if k not in _OPTIONS[chosen]})
        own = {name: value for name, value in given.items() if value is not None}
        longlat, earth_radius = inputs.check_sphere(longlat, earth_radius)
        points = None if coords is None else _check_points("coords", coords, longlat)
        if (needed := _REQUIRED.get(chosen)) and needed not in own:
            raise ValueError(Message(option(zones=chosen), " needs ", option(needed), "."))
        if points is None and chosen in ("circles", "ellipses", "flexible"):
            raise ValueError(Message(option(zones=chosen), " needs ", option("coords"), "."))
        dimensions = 0 if points is None else points.shape[1]
        if chosen == "ellipses":
            if longlat or dimensions > 2:
                raise ValueError(
                    "Ellipses need two coordinates on a plane. Project the coordinates."
                )
            own["shape"], own["nangle"] = check_ellipses(
                own.get("shape", SHAPES), own.get("nangle", ANGLE_COUNTS)
            )
            own["penalty"] = checks.number("penalty", own.get("penalty", 0.5), 0)
        if "centres" in own:
            own["centres"] = _check_points("centres", own["centres"], longlat)
            if own["centres"].shape[1] != dimensions:
                raise ValueError("centres must have as many columns as coords.")
        return cls(chosen, points, longlat, earth_radius, own)

    @property
    def ellipses(self) -> list[tuple[float, float]]:
        """The shape and the angle from the x axis, in degrees, of each kind of ellipse."""
        pairs = zip(self.own.get("shape", ()), self.own.get("nangle", ()), strict=True)
        return [(float(shape), 180 * k / count) for shape, count in pairs for k in range(count)]

    def centre_ranks(self, labels: Array | None) -> Array | None:
        """Rank the centres by their regions' labels, as text, to decide ties between centres."""
        if labels is None or "centres" in self.own:
            return None
        ranks = np.argsort(np.argsort(labels.astype(str), kind="stable"))
        return ranks[self.centre_regions(len(labels))]

    def centre_regions(self, regions: int) -> Array:
        """Return the region of each centre, unless there are separate ``centres``."""
        if self.kind != "neighbours":
            return np.arange(regions)
        chains = self._given_lists(regions)
        return chains.members[chains.starts[:-1]]

    def family(self, limits: orders.Limits) -> CentredZones:
        """Return the zones within some limits."""
        regions = len(limits.allowed)
        if self.kind == "whole_map":
            return NestedZones([])
        if self.kind == "neighbours":
            return NestedZones([orders.AsGiven(self._given_lists(regions), limits)])
        if self.kind == "network":
            return NestedZones([orders.AlongNetwork(self._graph(regions), self.coords, limits)])
        if self.kind == "flexible":
            return self._flexible(limits)
        if self.kind == "circles":
            return NestedZones([self._circles(limits)])
        searches: list[orders.Order] = []
        for shape, angle in self.ellipses:
            metric = (
                elliptical(self._points(), shape, angle) if shape > 1 else circular(self._points())
            )
            searches.append(
                orders.ByDistance(metric, limits, searches[0].groups if searches else None)
            )
        penalties = shape_penalty(self.own["penalty"], np.array(self.ellipses)[:, 0])
        return NestedZones(searches, penalties.tolist())

    def _points(self) -> Floats:
        return np.vstack([x for x in (self.coords, self.own.get("centres")) if x is not None])

    def _circles(self, limits: orders.Limits) -> orders.Order:
        assert self.coords is not None
        if self.coords.shape[1] > 2:
            return orders.InSpace(self.coords, self.own.get("centres"), limits)
        if self.longlat and self.earth_radius and orders.OnSphere.suits(self.coords):
            return orders.OnSphere(self.coords, self.own.get("centres"), limits, self.earth_radius)
        return orders.ByDistance(circular(self._points(), self.longlat, self.earth_radius), limits)

    def _flexible(self, limits: orders.Limits) -> FlexibleZones:
        regions = len(limits.allowed)
        k = checks.whole("k", self.own.get("k", min(_NEAREST_REGIONS, regions)), 1, regions)
        everyone = np.ones(regions, bool)
        nearest = self._circles(
            orders.Limits([(np.ones(regions), k / regions)], limits.radius, everyone)
        )
        lists = ZoneList.join([nearest.lists(group) for group in range(nearest.group_count)])
        lists = lists.take(np.argsort(np.concatenate(nearest.groups)))
        # Where points coincide, another region may come before the centre.
        near = ZoneList.of([[i, *row[row != i]][:k] for i, row in enumerate(lists)])
        touching = Adjacency.of(self.own["w"], regions)
        graph = Graph(near.starts, near.members, touching.starts, touching.members)
        limit = checks.number("max_zones", self.own.get("max_zones", MAX_ZONES), 1)
        return FlexibleZones(graph, limits, limit)

    def _given_lists(self, regions: int) -> ZoneList:
        chains = ZoneList.check("neighbours", self.own["neighbours"], regions)
        if not len(chains):
            raise ValueError("neighbours is empty. Give a list of regions for each centre.")
        checks.refuse_rows(
            "neighbours", chains.lengths == 0, "empty list", "Each starts with its centre."
        )
        repeats = np.array([len(np.unique(row)) < len(row) for row in chains])
        checks.refuse_rows("neighbours", repeats, "faulty list", "No list may name a region twice.")
        return chains

    def _graph(self, regions: int) -> Any:
        """Return the edges' lengths as a sparse matrix. Of repeated edges the shortest counts."""
        from scipy import sparse

        edges = checks.floats("network", self.own["network"])
        if edges.ndim != 2 or edges.shape[1] not in (2, 3):
            raise ValueError(
                "network must have a row for each edge: two regions, and perhaps a length."
            )
        first, second = (ZoneList.check("network", [edges[:, i]], regions).members for i in (0, 1))
        lengths = edges[:, 2] if edges.shape[1] == 3 else np.full(len(edges), np.nan)
        if (unknown := np.isnan(lengths)).any():
            if self.coords is None:
                checks.refuse_rows(
                    "network", unknown, "missing length", "Give the lengths, or coords."
                )
            straight = self._circles(
                orders.Limits([(np.ones(regions), 1)], math.inf, np.ones(regions, bool))
            )
            lengths[unknown] = [
                straight.radius(first[i], second[[i]]) for i in np.flatnonzero(unknown)
            ]
        checks.refuse_rows("network", lengths < 0, "negative length", "Correct them.")
        order = np.argsort(lengths)
        kept = order[
            np.unique((first.astype(np.int64) * regions + second)[order], return_index=True)[1]
        ]
        return sparse.csr_array((lengths[kept], (first[kept], second[kept])), (regions, regions))


@dataclass(frozen=True, eq=False)
class ZoneBounds:
    """The bounds on all zones and on the reported ones, and the second size of each region."""

    scanned: Bounds
    reported: Bounds | None
    sizes: Floats | None

    @classmethod
    def check(
        cls, kind: ZoneKind, regions: int, scanned: Bounds, reported: Bounds, sizes: Numbers | None
    ) -> "ZoneBounds":
        """Check the bounds. A reported bound that is not given is the scanned one."""
        names = (
            "ubpop",
            "max_radius",
            "ubsize",
            "reported_ubpop",
            "reported_radius",
            "reported_ubsize",
        )
        given = dict(zip(names, (*scanned, *reported), strict=True))
        because = Message("with ", option(zones=kind))
        if kind == "whole_map":
            refuse_unused(because, sizes=sizes, **given)
        if kind == "neighbours":
            refuse_unused(because, max_radius=scanned.radius, reported_radius=reported.radius)
        if sizes is None:
            refuse_unused(
                Message("without ", option("sizes")),
                ubsize=scanned.ubsize,
                reported_ubsize=reported.ubsize,
            )
        checked = [
            None
            if x is None
            else checks.number(name, x, 0)
            if "radius" in name
            else inputs.share(name, x)
            for name, x in given.items()
        ]
        outer = Bounds(
            *(d if x is None else x for x, d in zip(checked[:3], (0.5, math.inf, 0.5), strict=True))
        )
        inner = Bounds(
            *(d if x is None else min(x, d or 0) for x, d in zip(checked[3:], outer, strict=True))
        )
        second = None if sizes is None else inputs.counts("sizes", sizes, regions)
        return cls(outer, None if inner == outer else inner, second)

    def limits(self, bounds: Bounds, sizes: Floats, allowed: Bools) -> orders.Limits:
        """Return one set of bounds in terms of a model's sizes."""
        ubpop, radius, ubsize = map(float, np.array(bounds))
        second = [] if self.sizes is None else [(self.sizes * allowed, ubsize)]
        return orders.Limits([(sizes, ubpop), *second], radius, allowed)


def make_zones(
    choice: ZoneChoice,
    bounds: ZoneBounds,
    sizes: Floats,
    allowed: Bools,
    whole_map: bool,
    labels: Array | None,
) -> Zones:
    """Return the zones for a model with these ``sizes``, on the regions that are ``allowed``."""
    families: Sequence[CentredZones | None] = [
        each and choice.family(bounds.limits(each, sizes, allowed))
        for each in (bounds.scanned, bounds.reported)
    ]
    assert families[0] is not None
    return Zones(
        families[0],
        whole_map or choice.kind == "whole_map",
        families[1],
        choice.centre_ranks(labels),
    )


def _check_points(name: str, coords: Coords, longlat: bool) -> Floats:
    """Return coordinates. On a plane there may be more than two for each point."""
    if longlat or hasattr(coords, "geom_type") or np.ndim(coords) != 2 or np.shape(coords)[1] < 3:
        return inputs.points(coords, longlat, name)[:, :2]
    points = checks.floats(name, coords)
    checks.require_finite(name, points)
    return points
