"""Neighbours by shared boundary points."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Ints
from compat.core.messages import Message, Positions, counted, option, warn
from compat.defects import spdep
from compat.plotting.canvas import are_polygons, geometries
from compat.r.spdep.nb import Nb, index_labels, region_labels, report_subgraphs
from compat.r.spdep.ragged import flattened, link_keys
from compat.r.spdep.version import follows_1_4, is_unchosen, warn_if_unchosen

_ROUNDING = sys.float_info.epsilon**0.5
_TEN_MM_IN_DEGREES = 9e-8


def poly2nb(
    pl: Any,
    row_names: Iterable[Any] | None = None,
    snap: float | None = None,
    queen: bool = True,
    useC: bool = True,
    foundInBox: Any = None,
) -> Nb:
    """Link the polygons that share boundary points.

    Parameters
    ----------
    pl : GeoDataFrame, GeoSeries, or sequence of shapely polygons
        The outline of each region.
    row_names : sequence, optional
        The labels of the regions. By default the index of ``pl``.
    snap : float, optional
        Points this close count as one. Only the polygons' vertices are compared. By default
        1.5e-8 or, under ``options(spdep_version="1.4")`` and with a CRS, 10 mm.
    queen : bool
        Whether one shared point is enough. Otherwise it takes two.
    useC : bool
        It changes nothing here.
    foundInBox : sequence of array_like, optional
        For each polygon but the last, the later polygons that may be its neighbours.

    Returns
    -------
    Nb
        A symmetric list. A polygon that touches no other is an island.

    Examples
    --------
    >>> from shapely import box
    >>> squares = [box(0, 0, 1, 1), box(1, 0, 2, 1), box(1, 1, 2, 2)]
    >>> poly2nb(squares)[0], poly2nb(squares, queen=False)[0]
    (array([1, 2]), array([1]))
    """

    shapes = geometries(pl)
    n = len(shapes)
    if not n:
        raise ValueError("pl has no polygons.")
    others = ~are_polygons(shapes)
    checks.refuse_rows("pl", others, "other shape", "Give polygons, or use dnearneigh for points.")
    labels = index_labels(pl) if row_names is None else region_labels("row_names", row_names, n)

    crs, queen = getattr(pl, "crs", None), checks.flag("queen", queen)
    if snap is not None:
        snaps = [abs(checks.number("snap", snap))]
    elif follows_1_4():
        snaps = [_ten_mm(crs)]
    else:
        snaps = [_ROUNDING, _ten_mm(crs)] if is_unchosen() else [_ROUNDING]
    candidates = None if foundInBox is None else _candidates(foundInBox, n)
    on_sphere = getattr(crs, "is_geographic", False)
    links, *in_1_4 = (
        _links(shapes, *found, queen, candidates, on_sphere, quiet=bool(place))
        for place, found in enumerate(_shared_points(shapes, snaps))
    )
    if in_1_4 and (gained := len(in_1_4[0]) - len(links)):
        warn_if_unchosen(
            f"In spdep 1.4, snap is 10 mm by default, which links {counted(gained, 'more pair')}."
        )
    first, second = np.divmod(links, n)
    nb = Nb.from_links(n, np.append(first, second), np.append(second, first), labels)
    if follows_1_4() and len(islands := np.flatnonzero(nb.sizes == 0)):
        advice = Message("). Try a larger ", option("snap"), ".")
        warn(Message("Some polygons have no neighbours (", Positions("row", islands), advice))
    return report_subgraphs(nb)


def _ten_mm(crs: Any) -> float:
    """Return spdep 1.4's default snap, in the units of the map."""
    if crs is None or not crs.axis_info:
        return _ROUNDING
    return (
        _TEN_MM_IN_DEGREES if crs.is_geographic else 0.01 / crs.axis_info[0].unit_conversion_factor
    )


def _candidates(foundInBox: Any, n: int) -> Ints:
    allowed = flattened("foundInBox", foundInBox)
    if len(allowed) != n - 1:
        raise ValueError(f"foundInBox must have {n - 1} items, not {len(allowed)}.")
    return link_keys(n, *np.sort([allowed.rows, allowed.flat.astype(np.int64)], axis=0))


def _links(
    shapes: Array,
    links: Ints,
    in_r: Array,
    shared: Array,
    queen: bool,
    candidates: Ints | None,
    on_sphere: bool,
    quiet: bool,
) -> Ints:
    """Choose the neighbours among the pairs that meet. If ``quiet``, warn of no defect."""
    import shapely

    if not queen:
        as_r = spdep.CORNER_AS_EDGE.applies(not quiet and bool(((in_r > 1) & (shared < 2)).any()))
        links = links[(in_r if as_r else shared) > 1]
    if candidates is not None:
        return links[np.isin(links, candidates)]
    if on_sphere:
        touching = shapely.intersects(shapes[links // len(shapes)], shapes[links % len(shapes)])
        if spdep.SNAP_IGNORED.applies(not quiet and not touching.all()):
            return links[touching]
    return links


def _shared_points(shapes: Array, snaps: list[float]) -> Iterator[tuple[Ints, Array, Array]]:
    """Yield for each snap the pairs that meet, and in how many points: by R's count, and truly."""
    import shapely
    from scipy.spatial import cKDTree

    points, owner = shapely.get_coordinates(shapes, return_index=True)
    ring_sizes = shapely.get_num_coordinates(shapely.get_rings(shapely.get_parts(shapes)))
    repeated = np.zeros(len(points), bool)
    repeated[(np.cumsum(ring_sizes) - ring_sizes)[ring_sizes > 0]] = True
    kept = np.diff(owner, prepend=-1) == 0  # R drops the opening point of the first ring only.
    points, owner, repeated = points[kept], owner[kept], repeated[kept]

    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    pairs = tree.query_pairs(max(snaps) * (1 + 1e-12), output_type="ndarray")
    first, second = pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]].T
    gaps = np.hypot(*(points[first] - points[second]).T)
    keys, genuine = (
        link_keys(len(shapes), owner[first], owner[second]),
        ~(repeated[first] | repeated[second]),
    )
    for snap in snaps:
        links, link, counts = np.unique(keys[gaps <= snap], return_inverse=True, return_counts=True)
        yield links, counts, np.bincount(link, genuine[gaps <= snap], len(links))
