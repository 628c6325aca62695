"""Neighbours by distance. A tree finds the candidates, and R's own distance decides."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from compat.core.messages import warn
from compat.core.rlist import RList
from compat.defects import spdep
from compat.r.sf.sphere import RADIUS_METRES, chord_angles, squared_chord
from compat.r.spdep.help import shared_help
from compat.r.spdep.nb import LINK_BYTES, Nb, as_nb, index_labels, region_labels, report_subgraphs
from compat.r.spdep.points import Points, link_lengths
from compat.r.spdep.ragged import Ragged, link_keys
from compat.r.spdep.version import follows_1_4

_PAIRS_AT_ONCE = 2**20
_POINTS_SAMPLED = 200


class Knn(RList):
    """The result of `knearneigh`: row ``i`` of ``nn`` holds the nearest neighbours of ``i``."""

    r_class: ClassVar[tuple[str, ...]] = ("knn",)
    nn: Ints
    np: int
    k: int
    dimension: int
    x: Floats


@shared_help
def dnearneigh(
    x: Any,
    d1: float,
    d2: float,
    row_names: Iterable[Any] | None = None,
    longlat: bool | None = None,
    bounds: Sequence[str] = ("GE", "LE"),
    use_kd_tree: bool = True,
    symtest: bool = False,
    use_s2: bool | None = None,
    k: int = 200,
    dwithin: bool = True,
) -> Nb:
    """Link the points whose distance is between ``d1`` and ``d2``.

    Parameters
    ----------
    x : array_like, or GeoSeries of points
        The regions' points, one in each row.
    d1, d2 : float
        The limits: in kilometres for degrees, otherwise in the units of ``x``.
    bounds : pair of str
        ``"GE"`` or ``"GT"``, then ``"LE"`` or ``"LT"``: whether each limit itself is included.
    use_s2 : bool, optional
        Whether a GeoSeries in degrees lies on a sphere, as by default, or on the WGS84 ellipsoid.
        On the sphere R ignores ``bounds``: it includes ``d2``, and ``d1`` only if that is 0.
    dwithin : bool
        On the sphere, False leaves out both limits, and so identical points.
    use_kd_tree, symtest, k
        They choose among R's ways of searching, and change nothing here.

    Returns
    -------
    Nb
        A symmetric list. A point with no other in that range is an island.

    Examples
    --------
    >>> dnearneigh([[0, 0], [1, 0], [3, 0]], 0, 2)[:]
    [array([1]), array([0, 2]), array([1])]
    """
    points = Points.check("x", x, longlat, use_s2 is None or checks.flag("use_s2", use_s2))
    d1, d2 = checks.number("d1", d1), checks.number("d2", d2)
    if not np.iterable(bounds) or len(bounds) != 2:
        raise ValueError(f'bounds must be a pair such as ("GE", "LE"), not {bounds!r}.')
    with_lower = checks.choice("bounds[0]", bounds[0], ("GE", "GT")) == "GE"
    with_upper = checks.choice("bounds[1]", bounds[1], ("LE", "LT")) == "LE"
    ids = index_labels(x) if hasattr(x, "crs") else None
    if row_names is not None:
        ids = region_labels("row_names", row_names, len(points))

    d1 = max(d1, 0)
    tree, radius = points.tree(), points.tree_radius(max(d2, 0))
    step = 1 + len(points) // _POINTS_SAMPLED
    links = step * tree.query_ball_point(tree.data[::step], radius, return_length=True).sum(
        dtype=float
    )
    require_memory(LINK_BYTES * links, f"About {links:,.0f} links", "Lower d2.")
    pairs = tree.query_pairs(radius, output_type="ndarray")
    if points.sphere:
        chords = points.squared_chords(*pairs.T)
        pairs = pairs[_between_on_sphere(chords, d1, d2, checks.flag("dwithin", dwithin))]
    else:
        distances = points.distances(*pairs.T)
        far_enough = distances >= d1 if with_lower else distances > d1
        pairs = pairs[far_enough & (distances <= d2 if with_upper else distances < d2)]
    return report_subgraphs(Nb.from_links(len(points), pairs.ravel(), pairs[:, ::-1].ravel(), ids))


def _between_on_sphere(squared_chords: Floats, d1: float, d2: float, dwithin: bool) -> Bools:
    """Compare with the limits as S2's two searches do, so that ties round as in R."""
    low, high = (limit * 1000 / RADIUS_METRES for limit in (d1, d2))
    if not dwithin:
        return (chord_angles(squared_chords) > low) & (squared_chords < squared_chord(high))
    far_enough = (squared_chords > squared_chord(low)) | (d1 == 0)
    return far_enough & (squared_chords <= squared_chord(high))


@shared_help
def knearneigh(x: Any, k: int = 1, longlat: bool | None = None, use_kd_tree: bool = True) -> Knn:
    """Find the ``k`` nearest neighbours of each point. Tied distances go by position.

    Parameters
    ----------
    x : array_like, or GeoSeries of points
        The regions' points, one in each row.
    k : int
        The number of neighbours.
    use_kd_tree : bool
        It changes nothing here.

    Returns
    -------
    Knn
        ``nn`` has a row for each point, nearest first; for a GeoSeries in degrees, by position.
        `knn2nb` makes a neighbour list of it.

    Examples
    --------
    >>> knearneigh([[0, 0], [1, 0], [3, 0]]).nn.ravel()
    array([1, 0, 1])
    """
    points = given = Points.check("x", x, longlat)
    regions, dimension = points.coords.shape
    k = checks.whole("k", k, 1, regions - 1)
    require_memory(16 * regions * k, f"{k:,} neighbours for each point", "Lower k.")
    if k > regions / 3:
        warn("k is greater than one-third of the number of data points.")
    if len(np.unique(points.coords, axis=0)) < regions and not (points.sphere and follows_1_4()):
        warn("knearneigh: identical points found in x.")
    if dimension == 3 and spdep.THIRD_COORDINATE.applies(bool(np.ptp(points.coords[:, 2]))):
        points = Points(points.coords[:, :2], longlat=False, sphere=False)
    nearest = np.sort(_nearest(points, k)) if points.sphere else _nearest(points, k)
    return Knn({"nn": nearest, "np": regions, "k": k, "dimension": dimension, "x": given.coords})


def _nearest(points: Points, k: int) -> Ints:
    """Ask the tree for more and more candidates, until they hold every tie for the last place."""
    tree, nearest = points.tree(), np.empty((len(points), k), np.int64)
    unsure, asked = np.arange(len(points)), k + 4
    while len(unsure):
        asked, again = min(asked, len(points)), []
        for rows in np.array_split(unsure, 1 + len(unsure) * asked // _PAIRS_AT_ONCE):
            rough, found = tree.query(tree.data[rows], asked)
            exact = points.distances(np.repeat(rows, asked), found.ravel()).reshape(found.shape)
            exact[found == rows[:, None]] = np.inf
            order = np.lexsort((found, exact))[:, :k]
            nearest[rows] = np.take_along_axis(found, order, axis=1)
            last = exact[np.arange(len(rows)), order[:, -1]]
            again.append(rows[(rough[:, -1] <= points.tree_radius(last)) & (asked < len(points))])
        unsure, asked = np.concatenate(again), 2 * asked
    return nearest


@shared_help
def knn2nb(knn: Knn, row_names: Iterable[Any] | None = None, sym: bool = False) -> Nb:
    """Turn the result of `knearneigh` into a neighbour list.

    Parameters
    ----------
    knn : Knn
        The nearest neighbours of each point.
    sym : bool
        Whether to add the link back wherever it is lacking.

    Returns
    -------
    Nb
        Each region's neighbours are sorted by position.
    """
    if "knn" not in getattr(knn, "r_class", ()):
        raise ValueError(f"knn must be a result of knearneigh, not {type(knn).__name__}.")
    regions = len(knn.nn)
    require_memory(LINK_BYTES * knn.nn.size, f"{knn.nn.size:,} links", "Lower k of knearneigh.")
    ids = None if row_names is None else region_labels("row_names", row_names, regions)
    rows, columns = np.repeat(np.arange(regions), knn.k), knn.nn.ravel()
    if checks.flag("sym", sym):
        links = np.union1d(link_keys(regions, rows, columns), link_keys(regions, columns, rows))
        rows, columns = np.divmod(links, regions)
    nb = Nb.from_links(regions, rows, columns, ids)
    nb.declared_sym = bool(sym)
    return report_subgraphs(nb)


@shared_help
def nbdists(nb: Any, coords: Any, longlat: bool | None = None) -> Ragged:
    """Measure each link of a neighbour list.

    Parameters
    ----------
    coords : array_like, or GeoSeries of points
        The regions' points, one in each row.

    Returns
    -------
    sequence of ndarray
        For each region, the distances to its neighbours: in kilometres for degrees, otherwise in
        the units of ``coords``.

    Examples
    --------
    >>> nbdists([[1], [0, 2], [1]], [[0, 0], [3, 4], [3, 6]])
    [[5.0], [5.0, 2.0], [2.0]]
    """
    nb = as_nb("nb", nb)
    check_labels({"nb": nb, "coords": coords})
    return Ragged(nb.starts, link_lengths(nb, coords, longlat))
