"""Draw regions, coloured by cluster or by a value.

Both maps take ``coords`` (n by 2) and, optionally, ``polygons`` (a GeoDataFrame, a GeoSeries or
shapely geometries, in the same order), which are then drawn instead of points. ``style`` takes R's
``main``, ``xlab``, ``ylab``, ``xlim``, ``ylim``, ``axes``, ``cex``, ``pch`` and ``col``, and
whatever ``Axes.set`` does.
"""

import math
import textwrap
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.messages import counted
from compat.plotting.canvas import Canvas
from compat.plotting.symbols import Colour, colour, symbol
from compat.plotting.tags import place_tags

# Okabe and Ito's colours, which stay apart under each kind of colour blindness. Green and
# purple come late, because to some readers they look like the grey of the other regions.
CLUSTER_COLOURS = ("#D55E00", "#0072B2", "#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#F0E442")
LAND, BORDER, DOT = "#F1F1F1", "#9A9A9A", "#BDBDBD"

_SHADES = {
    "high": ("#D55E00", "#E69F00", "#8C2D04", "#F4A582"),
    "low": ("#0072B2", "#56B4E9", "#08306B", "#A6CEE3"),
}
_CLUSTER_MARKERS = "os^DvPXp"
_MOST_IN_LEGEND = 12
_OUTLINE = "#555555"
_TAG_POINTS = 20.0
_LEAST_MARKER = 2.5
_R_NAMES = {"main": "title", "xlab": "xlabel", "ylab": "ylabel"}


def cluster_colours(count: int) -> list[str]:
    """Return a colour for each of ``count`` clusters. They repeat, so maps also number clusters."""
    return [CLUSTER_COLOURS[i % len(CLUSTER_COLOURS)] for i in range(count)]


def direction_colours(directions: Sequence[str]) -> list[str]:
    """Return a red for each cluster whose rate is ``"high"``, and a blue for each ``"low"``."""
    shades = {direction: cycle(each) for direction, each in _SHADES.items()}
    return [next(shades[direction]) for direction in directions]


def cluster_map(
    coords: Any,
    clusters: Sequence[Any],
    polygons: Any = None,
    *,
    longlat: bool = False,
    labels: Sequence[str] | None = None,
    tags: Sequence[object] | None = None,
    colours: Sequence[Any] | None = None,
    markers: Sequence[Any] | None = None,
    links: Sequence[Floats | None] | None = None,
    hollow: Sequence[bool] | None = None,
    legend: bool = True,
    add: bool = False,
    ax: Any = None,
    **style: Any,
) -> Any:
    """Draw each cluster (an array of positions) in its own colour, and return the Axes.

    For each cluster, ``labels`` is its line in the legend, ``tags`` its mark on the map (1, 2, ...
    by default, ``""`` for none), and ``links`` its rows of x0, y0, x1, y1 to join on a map of
    points. A ``hollow`` cluster is hatched, or its points are open. Where clusters overlap, the
    earlier lies on top. ``add`` draws the clusters alone, on ``ax`` or the current Axes.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.patches import Patch

    canvas = Canvas.of(coords, polygons, longlat)
    count = len(clusters)
    inks = [colour(c) for c in (cluster_colours(count) if colours is None else colours)]
    if markers is None:
        markers = [_CLUSTER_MARKERS[i % len(_CLUSTER_MARKERS)] for i in range(count)]
    size = _dot_size(canvas) * style.pop("cex", 1)
    ground, pch = style.pop("col", None), style.pop("pch", 16)
    ax = _axes(canvas, ax, add)
    if not add and canvas.shapes is None:
        dots = symbol(pch, colour(ground or DOT))
        ax.plot(*canvas.points.T, markersize=0.7 * size, markeredgewidth=0.6, **dots)
    elif not add:
        _fill(ax, canvas, np.arange(len(canvas.points)), facecolor=colour(ground or LAND))

    handles: list[Any] = []
    tagged: list[tuple[Floats, str, Colour]] = []
    for i in reversed(range(count)):
        regions = np.asarray(clusters[i], dtype=np.intp)
        is_hollow = hollow is not None and hollow[i]
        edge = colour(_OUTLINE) if is_hollow else inks[i]
        if canvas.shapes is not None:
            paint = {"facecolor": inks[i], "edgecolor": "white"}
            paint |= {"edgecolor": edge, "hatch": "/\\"[i % 2] * 4} if is_hollow else {}
            _fill(ax, canvas, regions, **paint)
            handles.insert(0, Patch(**paint))
        else:
            if links is not None and (rows := links[i]) is not None:
                lines = rows.reshape(-1, 2, 2)
                ax.add_collection(LineCollection(lines, colors=[inks[i]], linewidths=0.5))
            dots = symbol(markers[i], inks[i]) | {"markeredgecolor": edge}
            handles[:0] = ax.plot(
                *canvas.points[regions].T, markersize=max(size, _LEAST_MARKER), **dots
            )
        tag = str(i + 1 if tags is None else tags[i])
        if tag and len(regions) and i < _MOST_IN_LEGEND:
            tagged.insert(0, (canvas.middle(regions), tag, edge))
    if legend and count:
        _legend(ax, handles, labels or [f"Cluster {i + 1}" for i in range(count)])
    _add_tags(_finish(ax, canvas, style, add), tagged)
    return ax


def value_map(
    coords: Any,
    values: Any,
    polygons: Any = None,
    *,
    longlat: bool = False,
    label: str = "",
    centre: float | None = None,
    limits: tuple[float, float] | None = None,
    breaks: Sequence[float] | None = None,
    cmap: Any = None,
    legend: bool = True,
    ax: Any = None,
    **style: Any,
) -> Any:
    """Shade each region by its value, with a colour bar named ``label``, and return the Axes.

    The scale runs from light to dark between ``limits`` or, with ``centre`` (1 for a relative
    risk), from blue to red through it. ``breaks`` makes classes. Missing values are grey.
    """
    canvas = Canvas.of(coords, polygons, longlat)
    shades = checks.floats("values", values).ravel()
    if len(shades) != len(canvas.points):
        raise ValueError(
            f"values has {counted(len(shades), 'value')} for "
            f"{counted(len(canvas.points), 'region')}. Give one value for each region."
        )
    scale = colour_scale(shades, centre, limits, breaks, cmap)
    size = 1.2 * _dot_size(canvas) * style.pop("cex", 1)
    ax = _axes(canvas, ax, add=False)
    # The most striking values are drawn last, so that crowded points do not hide them.
    order = np.argsort(np.nan_to_num(shades if centre is None else np.abs(shades - centre)))
    if canvas.shapes is None:
        edge = {"edgecolors": BORDER, "linewidths": 0.3, "plotnonfinite": True}
        layer = ax.scatter(*canvas.points[order].T, s=size**2, c=shades[order], **edge, **scale)
    else:
        layer = _fill(ax, canvas, order, array=np.ma.masked_invalid(shades[order]), **scale)
    if legend:
        bar = ax.figure.colorbar(
            layer, cax=ax.inset_axes((1.03, 0.15, 0.035, 0.7)), label=textwrap.fill(label, 28)
        )
        if centre is not None and breaks is None:
            ticks = layer.norm.inverse(np.linspace(0, 1, 5))
            bar.set_ticks(ticks, labels=[f"{tick:.3g}" for tick in ticks])
    return _finish(ax, canvas, style, add=False)


def colour_scale(
    values: Floats,
    centre: float | None = None,
    limits: tuple[float, float] | None = None,
    breaks: Sequence[float] | None = None,
    cmap: Any = None,
) -> dict[str, Any]:
    """Return the ``cmap`` and ``norm`` with which ``value_map`` shades these values."""
    from matplotlib import colormaps

    palette = colormaps.get_cmap(cmap or ("YlGnBu" if centre is None else "RdBu_r"))
    norm = _norm(values, centre, limits, breaks, palette.N)
    has_own_missing = palette.get_bad()[3] > 0
    return {"cmap": palette if has_own_missing else palette.with_extremes(bad=DOT), "norm": norm}


def _norm(
    values: Floats,
    centre: float | None,
    limits: tuple[float, float] | None,
    breaks: Sequence[float] | None,
    shades: int,
) -> Any:
    from matplotlib.colors import BoundaryNorm, Normalize, TwoSlopeNorm

    if breaks is not None:
        return BoundaryNorm(breaks, shades)
    known = values[np.isfinite(values)]
    low, high = limits or ((known.min(), known.max()) if len(known) else (0.0, 1.0))
    if centre is None:
        return Normalize(low, high)
    reach = max(high - centre, centre - low) or 1.0
    if limits is None:
        # Equally far on both sides, or a trifling fall would look as strong as a great rise.
        floor = 0.0 if low >= 0 and centre > 0 else -math.inf
        low, high = max(centre - reach, floor), centre + reach
    return TwoSlopeNorm(
        centre, low if low < centre else centre - reach, high if high > centre else centre + reach
    )


def _axes(canvas: Canvas, ax: Any, add: bool) -> Any:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca() if add else make_axes(canvas)


def make_axes(canvas: Canvas, managed: bool = True) -> Any:
    """Return the Axes of a new figure that fits the map. Only a ``managed`` one joins pyplot."""
    from matplotlib import figure, pyplot

    west, south, east, north = canvas.bounds
    tallness = (north - south) * canvas.aspect / (east - west) if east > west else 1.0
    width = min(7.0, max(3.5, 6.0 / max(tallness, 0.01)))
    height = min(6.0, max(2.5, width * tallness))
    make = pyplot.figure if managed else figure.Figure
    return make(figsize=(width + 3, height + 0.9), layout="compressed").subplots()


def _dot_size(canvas: Canvas) -> float:
    return min(8.0, max(1.0, 90 / math.sqrt(len(canvas.points))))


def _fill(ax: Any, canvas: Canvas, regions: Ints, **paint: Any) -> Any:
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path

    paths = [
        Path.make_compound_path(*(Path(ring, closed=True) for ring in canvas.rings(region)))
        for region in regions
    ]
    paint = {"edgecolor": BORDER, "linewidth": _dot_size(canvas) / 20, **paint}
    return ax.add_collection(PathCollection(paths, transform=ax.transData, **paint))


def _add_tags(ax: Any, tagged: Sequence[tuple[Floats, str, Colour]]) -> None:
    """Set each tag off to one side, where it hides neither a small cluster nor another tag."""
    if not tagged:
        return
    size = ax.get_position().size * ax.figure.get_size_inches() * 72
    shares = ax.transLimits.transform([point for point, _, _ in tagged])
    anchors = np.column_stack([shares[:, 0], 1 - shares[:, 1]]) * size
    for (point, text, ink), (dx, dy) in zip(
        tagged, place_tags(anchors, size[0], size[1], _TAG_POINTS), strict=True
    ):
        ax.annotate(
            text,
            point,
            xytext=(dx, -dy),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=9,
            fontweight="bold",
            bbox={"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": ink},
            arrowprops={"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0},
        )


def _legend(ax: Any, handles: list[Any], labels: Sequence[str]) -> None:
    from matplotlib.patches import Patch

    if len(handles) > _MOST_IN_LEGEND:
        labels = [*labels[:_MOST_IN_LEGEND], f"and {len(handles) - _MOST_IN_LEGEND:,} more"]
        handles = [*handles[:_MOST_IN_LEGEND], Patch(visible=False)]
    # Without a layout engine to make room, a legend beside the map would be cut off.
    beside = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
    ax.legend(handles, labels, fontsize=9, **(beside if ax.figure.get_layout_engine() else {}))


def _finish(ax: Any, canvas: Canvas, style: dict[str, Any], add: bool) -> Any:
    from matplotlib.ticker import MaxNLocator

    if not add:
        ax.set_aspect(canvas.aspect)
        ax.autoscale_view()
        ax.tick_params(labelsize=8)
        ax.ticklabel_format(style="plain", useOffset=False)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        if canvas.longlat:
            ax.set(xlabel="Longitude", ylabel="Latitude")
    apply_style(ax, style)
    if canvas.longlat and not add:
        _scale_bar(ax, canvas)
    return ax


def apply_style(ax: Any, style: dict[str, Any]) -> None:
    """Set R's ``main``, ``xlab``, ``ylab`` and ``axes``, and whatever ``Axes.set`` takes."""
    if not style.pop("axes", True):
        ax.set_axis_off()
    style.pop("asp", None)
    try:
        ax.set(**{_R_NAMES.get(name, name): value for name, value in style.items()})
    except AttributeError as error:
        raise TypeError(f"This plot has no such style option: {error}.") from None


def _scale_bar(ax: Any, canvas: Canvas) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.offsetbox import AnchoredOffsetbox, AuxTransformBox, TextArea, VPacker

    bottom, top = ax.get_ylim()
    if ax.get_autoscaley_on():
        ax.set_ylim(bottom - 0.06 * (top - bottom), top)
    length, words = canvas.scale_bar()
    bar = AuxTransformBox(ax.transData)
    bar.add_artist(Line2D([0, length], [0, 0], color="black", solid_capstyle="butt"))
    label = TextArea(words, textprops={"size": 8})
    both = VPacker(children=[label, bar], align="center", pad=0, sep=3)
    ax.add_artist(AnchoredOffsetbox("lower left", child=both, pad=0.2, frameon=False))
