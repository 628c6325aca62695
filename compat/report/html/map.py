"""The report's map, as SVG in which each region is one element."""

import math
from html import escape

import numpy as np

from compat.core.arrays import Floats
from compat.plotting import maps
from compat.plotting.canvas import Canvas
from compat.report.cells import format_cell
from compat.report.findings import Findings, Shade, is_low

_SIDE = 1000.0
_MARGIN = 35.0
_MOST_TAGS = 30


class Drawing:
    """A canvas fitted into a view about 1,000 units across, north up, at one scale."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        west, south, east, north = canvas.bounds
        extent = np.array([east - west, (north - south) * canvas.aspect])
        self._scale = _SIDE / (extent.max() or 1.0)
        self._size = np.maximum(extent * self._scale, _SIDE / 4) + 2 * _MARGIN
        self._middle = np.array([west + east, south + north]) / 2

    @property
    def is_wide(self) -> bool:
        """Whether the map is better above the table than beside it."""
        return bool(self._size[0] > 1.6 * self._size[1])

    def svg(self, findings: Findings) -> str:
        """Return the map. ``data-region`` is a region's position."""
        fills = _fills(findings, len(self._canvas.points), self._canvas.shapes is not None)
        ranks = (
            findings.classes.codes + 1 if findings.classes else findings.first_cluster(len(fills))
        )
        # Clusters come last, so that crowded points do not hide them.
        regions = (self._region(i, fills[i]) for i in np.argsort(ranks > 0, kind="stable"))
        tagged = (findings.members or [])[:_MOST_TAGS] if findings.maps_clusters else []
        tags = (
            self._tag(i + 1, self._canvas.middle(at), is_low(findings.rows[i]))
            for i, at in enumerate(tagged)
        )
        width, height = self._size
        unit = "km" if self._canvas.longlat else "map units"
        return (
            f'<svg id="map" viewBox="0 0 {width:.0f} {height:.0f}" role="img" '
            f'aria-label="Map of the regions" data-unit="{unit}" '
            f'data-length="{self._canvas.unit / self._scale:.6g}">\n'
            + "\n".join([*regions, '<g id="outline"></g>', *tags])
            + "\n</svg>"
        )

    def _placed(self, points: Floats) -> Floats:
        return (points - self._middle) * (1, -self._canvas.aspect) * self._scale + self._size / 2

    def _region(self, position: int, fill: str) -> str:
        common = f'data-region="{position}" fill="{fill}"'
        if self._canvas.shapes is None:
            x, y = self._placed(self._canvas.points[position])
            radius = min(14.0, max(1.5, 130 / math.sqrt(len(self._canvas.points))))
            size = f'r="{radius:.1f}" style="--r:{radius:.1f}px"'
            return f'<circle {common} cx="{x:.2f}" cy="{y:.2f}" {size}/>'
        rings = self._canvas.rings(position, tolerance=0.03 / self._scale)
        moves = (
            "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in self._placed(ring)) for ring in rings
        )
        return f'<path {common} d="{"Z".join(moves)}Z"/>'

    def _tag(self, rank: int, point: Floats, low: bool) -> str:
        x, y = self._placed(point)
        mark = (
            '<polygon points="7,-32 37,-32 22,-6"/>' if low else '<circle cx="22" cy="-22" r="11"/>'
        )
        return (
            f'<g transform="translate({x:.2f} {y:.2f})"><g class="tag"><line x2="22" y2="-22"/>'
            f'{mark}<text x="22" y="-22">{rank}</text></g></g>'
        )


def legend(findings: Findings) -> str:
    """Return the key to the map's colours."""
    if findings.classes is not None:
        keys = (swatch(colour) + escape(name) for name, colour in findings.classes.colours.items())
        return " &emsp;".join(keys) + "<br>Grey regions are not significant."
    if findings.shade is None:
        low = " Those of lowered risk are blue, and numbered in a triangle."
        return (
            "Clusters are numbered and coloured as in the table. Grey regions are in none."
            + low * any(map(is_low, findings.rows))
        )
    scale = maps.colour_scale(findings.shade.values, findings.shade.centre, findings.shade.limits)
    steps = np.linspace(0, 1, 9)
    stops = ",".join(_hex(scale["cmap"](steps)))
    scale["norm"].autoscale_None(findings.shade.values)
    ticks = "".join(
        f"<span>{format_cell(float(t))}</span>" for t in scale["norm"].inverse(steps[::2])
    )
    return (
        f'{escape(findings.shade.label)}<div class="ramp" style="background:linear-gradient('
        f'90deg,{stops})"></div><div class="ticks">{ticks}</div>'
    )


def swatch(colour: str) -> str:
    """Return a small square of colour."""
    return f'<span class="swatch" style="background:{colour}"></span>'


def _fills(findings: Findings, count: int, polygons: bool) -> list[str]:
    if findings.shade is not None:
        return _shades(findings.shade)
    ground = maps.LAND if polygons else maps.DOT
    if findings.classes is not None:
        colours = [*findings.classes.colours.values(), ground]
        return [colours[code] for code in findings.classes.codes]
    colours = [ground, *findings.colours()]
    return [colours[rank] for rank in findings.first_cluster(count)]


def _shades(shade: Shade) -> list[str]:
    scale = maps.colour_scale(shade.values, shade.centre, shade.limits)
    return _hex(scale["cmap"](scale["norm"](np.ma.masked_invalid(shade.values))))


def _hex(colours: Floats) -> list[str]:
    return ["#{:02X}{:02X}{:02X}".format(*rgb) for rgb in np.rint(colours[:, :3] * 255).astype(int)]
