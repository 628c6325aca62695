"""A cluster result on a map, drawn or as a GeoDataFrame."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, NeighbourLinks
from compat.core.labels import check_labels
from compat.core.messages import InputWarning, counted, warn
from compat.plotting import maps
from compat.plotting.canvas import geometries
from smerc_py import inputs
from smerc_py.geometry.adjacency import as_matrix
from smerc_py.results.colours import by_direction


def plot_smerc_cluster(
    x: Any,
    polygons: Any = None,
    *,
    idx: Any = None,
    nclusters: int | None = None,
    ccol: Any = None,
    cpch: Any = None,
    add: bool = False,
    usemap: bool = False,
    mapargs: Mapping[str, Any] | None = None,
    ax: Any = None,
    **style: Any,
) -> Any:
    """Map the clusters of a test, true to scale.

    Parameters
    ----------
    x : SmercCluster
        The result of a test.
    polygons : GeoDataFrame, GeoSeries or sequence of shapely geometries, optional
        The regions' outlines, in the order of the data. Without them each region is a point, and
        lines join the neighbours within a cluster.
    idx : sequence of int, optional
        The positions, from 0, of the clusters to draw; all by default. The map numbers clusters
        by rank, so position 0 is labelled 1.
    nclusters : int, optional
        Without ``idx``, draw only this many clusters.
    ccol, cpch : sequence, optional
        A colour and a symbol for each cluster drawn: R's names and numbers, or matplotlib's.
        If the test looked for low rates, those are blue by default, and high rates red.
    add : bool
        Draw the clusters alone, over the map already on ``ax`` or the current Axes.
    usemap : bool
        Draw a background from ``mapargs``.
    mapargs : dict, optional
        ``xlim``, ``ylim`` and ``database``, a GeoDataFrame of borders. The named databases of R's
        maps package are not available.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    **style
        ``main``, ``xlab``, ``ylab``, ``xlim``, ``ylim``, ``axes``, ``cex``, ``pch`` and ``col`` as
        in R, ``legend=False``, or anything that ``Axes.set`` takes.

    Returns
    -------
    matplotlib.axes.Axes
    """
    chosen = _positions(idx, nclusters, len(x.clusters))
    clusters = [x.clusters[i] for i in chosen]
    coords = checks.floats("coords", x.coords)[:, :2]
    check_order(getattr(x, "labels", None), polygons)
    arrows = ["v" if each.direction == "low" else "^" for each in clusters if "direction" in each]
    background = dict(mapargs or {}) if usemap and not add else {}
    style = {name: background[name] for name in ("xlim", "ylim") if name in background} | style
    ax = maps.cluster_map(
        coords,
        [cluster.locids for cluster in clusters],
        polygons,
        longlat=x.longlat,
        labels=[_label(i + 1, cluster) for i, cluster in zip(chosen, clusters, strict=True)],
        tags=[i + 1 for i in chosen],
        colours=_one_each("ccol", ccol, len(chosen)) or by_direction(clusters) or None,
        markers=_one_each("cpch", cpch, len(chosen)) or arrows or None,
        links=None if polygons is not None else [_links(cluster, coords) for cluster in clusters],
        add=add,
        ax=ax,
        **style,
    )
    if style.get("legend", True) and (legend := ax.get_legend()):
        legend.set_title("Rank (position + 1)", prop={"size": 9})
    if hasattr(background.get("database"), "boundary"):
        borders = background["database"].boundary
        borders.plot(ax=ax, color=maps.BORDER, linewidth=0.5, zorder=0, aspect=ax.get_aspect())
    elif usemap and not add and polygons is None:
        warn(
            "The databases of R's maps package are not available, so the map has no background. "
            'Give polygons, or a GeoDataFrame as mapargs["database"].',
            InputWarning,
        )
    return ax


def w2segments(w: NeighbourLinks, coords: Coords) -> Floats:
    """Return the line segments that join neighbouring regions.

    Parameters
    ----------
    w : array_like, sparse matrix, neighbour list or libpysal graph
        Row ``i`` is non-zero in the columns of the neighbours of region ``i``.
    coords : array_like of shape (n, 2) or GeoSeries
        The regions' points.

    Returns
    -------
    ndarray of shape (links, 4)
        x and y of each link's start, then of its end, row by row of ``w``.

    Examples
    --------
    >>> w2segments([[0, 1], [0, 0]], [[0, 0], [3, 4]])
    array([[0., 0., 3., 4.]])
    """
    points = inputs.centroids(coords)
    check_labels({"coords": coords, "w": w})
    if not isinstance(w, list | tuple) or len(w) == len(points):  # A circle's w has a single row.
        w = as_matrix(w)
    links: Any = w if hasattr(w, "tocsr") else checks.floats("w", w)
    if links.ndim != 2 or max(links.shape) > len(points):
        raise ValueError(
            f"w must be a matrix over the {counted(len(points), 'region')} of coords, "
            f"but its shape is {links.shape}."
        )
    if isinstance(links, np.ndarray):
        checks.require_finite("w", links)
    start, end = links.nonzero()
    order = np.lexsort((end, start))
    return np.hstack([points[start[order], :2], points[end[order], :2]])


def to_geodataframe(x: Any, polygons: Any = None) -> Any:
    """Return the clusters as a GeoDataFrame, ready for ``to_file``.

    Parameters
    ----------
    x : SmercCluster
        The result of a test.
    polygons : GeoDataFrame, GeoSeries or sequence of shapely geometries, optional
        The regions' outlines, in the order of the data.

    Returns
    -------
    geopandas.GeoDataFrame
        One row for each cluster: its rank from 1 as ``cluster``, ``nregions`` and its numbers,
        unrounded, and its regions' ``labels`` as text, if they have any. The geometry is the union
        of its polygons or, without them, its regions' points.
    """
    import shapely

    from compat.io.formats.geo import cluster_frame

    coords = checks.floats("coords", x.coords)[:, :2]
    check_order(getattr(x, "labels", None), polygons)
    shapes = shapely.points(coords) if polygons is None else geometries(polygons, len(coords))
    crs = "EPSG:4326" if polygons is None and x.longlat else getattr(polygons, "crs", None)
    rows = [
        {"cluster": rank, "nregions": len(cluster.locids)}
        | {name: value for name, value in cluster.items() if np.isscalar(value)}
        | (
            {}
            if getattr(x, "labels", None) is None
            else {"labels": ", ".join(map(str, cluster.labels))}
        )
        for rank, cluster in enumerate(x.clusters, start=1)
    ]
    members = [cluster.locids for cluster in x.clusters]
    return cluster_frame(rows, members, shapes, crs)


def _positions(idx: Any, nclusters: int | None, count: int) -> list[int]:
    if idx is not None:
        return [checks.whole("idx", i, 0, count - 1) for i in np.atleast_1d(idx)]
    if nclusters is not None:
        count = checks.whole("nclusters", nclusters, 1, count)
    return list(range(count))


def _one_each(name: str, values: Any, count: int) -> list[Any] | None:
    if values is None:
        return None
    each = [values] * count if np.isscalar(values) else list(values)
    if len(each) != count:
        raise ValueError(
            f"{name} has {counted(len(each), 'value')} for {counted(count, 'cluster')}. "
            "Give one for each cluster drawn."
        )
    return each


def _label(rank: int, cluster: Any) -> str:
    rate = f"{cluster.direction} rate, " if "direction" in cluster else ""
    regions = counted(len(cluster.locids), "region")
    caption = getattr(cluster, "caption", "")
    return f"{rank}: {rate}{regions}, p = {cluster.pvalue:.3g}\n{caption}".rstrip()


def check_order(labels: Any, polygons: Any) -> None:
    """Warn if ``polygons`` has a result's labels in another order."""
    if labels is not None and hasattr(polygons, "loc"):
        import pandas as pd

        check_labels({"coords": pd.Series(index=labels), "polygons": polygons})


def _links(cluster: Any, coords: Floats) -> Floats | None:
    w = cluster.get("w")
    return None if w is None or np.ndim(w) != 2 else w2segments(w, coords[cluster.locids])
