"""What the page's map draws: each region as one SVG element, the tags, the scale and the key."""

import math
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats
from compat.plotting import maps
from compat.plotting.canvas import Canvas
from compat.plotting.tags import place_tags
from compat.report import colours
from compat.report.cells import format_cell
from compat.report.findings import Findings, is_low
from compat.report.study import StudyData

_SIDE = 1000.0
_MARGIN = 35.0
_LEAST_RATIO, _MOST_RATIO = 1.0, 2.4
_MOST_TAGS = 30
_PRINTED_WIDTH, _PRINTED_HEIGHT = 660, 430
"""The most that the map takes on paper, in CSS pixels."""


class Shape(NamedTuple):
    """A region: an SVG ``path``, or else a point. ``kind`` is its CSS class."""

    position: int
    fill: str
    kind: str
    path: str = ""
    x: float = 0.0
    y: float = 0.0


class Tag(NamedTuple):
    """A cluster's number: where it points, in the map's units, and its offset in pixels."""

    rank: int
    kind: str
    x: float
    y: float
    dx: float
    dy: float


class Key(NamedTuple):
    """A line of the legend."""

    fill: str
    kind: str
    text: str


class MapDrawing:
    """A study fitted into a view about 1,000 units across, north up, at one scale."""

    def __init__(self, study: StudyData, findings: Findings) -> None:
        self._study, self._findings = study, findings
        self._canvas: Canvas = study.canvas()
        west, south, east, north = self._canvas.bounds
        extent = np.array([east - west, (north - south) * self._canvas.aspect])
        self._scale = _SIDE / (extent.max() or 1.0)
        self._middle = np.array([west + east, south + north]) / 2
        width, height = np.maximum(extent * self._scale, _SIDE / 4) + 2 * _MARGIN
        height += _MARGIN  # Room for the scale bar.
        self.width = math.ceil(max(width, _LEAST_RATIO * height))
        self.height = math.ceil(max(height, width / _MOST_RATIO))
        self.printed_width = min(_PRINTED_WIDTH, round(_PRINTED_HEIGHT * self.width / self.height))
        self.unit = "km" if self._canvas.longlat else "map units"
        self.unit_length = self._canvas.unit / self._scale
        """The length, in ``unit``, of one unit of the view."""
        self.radius = min(11.0, max(1.8, 130 / math.sqrt(len(study))))

    def scale_bar(self) -> tuple[float, str]:
        """Return the bar's share of the map's width, in per cent, and its label."""
        length, label = self._canvas.scale_bar()
        return 100 * length * self._scale / self.width, label

    def shapes(self) -> list[Shape]:
        """Return the regions. Those that matter come last, so that crowds do not hide them."""
        fills, kinds, importance = self._paint()
        shapes = []
        for i in np.argsort(importance, kind="stable").tolist():
            if self._canvas.shapes is None:
                shapes.append(
                    Shape(i, fills[i], kinds[i], "", *self._project(self._canvas.points[i]))
                )
                continue
            rings = map(self._project, self._canvas.rings(i, tolerance=0.03 / self._scale))
            path = "".join(
                "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in ring) + "Z" for ring in rings
            )
            shapes.append(Shape(i, fills[i], kinds[i], path))
        return shapes

    def tags(self) -> list[Tag]:
        """Return the clusters' tags, placed for paper. The page's script places them on screen."""
        findings = self._findings
        members = (findings.members or [])[:_MOST_TAGS] if findings.maps_clusters else []
        top = findings.top_cluster(len(self._study))
        visible = (at[top[at] == rank] for rank, at in enumerate(members, start=1))
        members = [own if len(own) else at for own, at in zip(visible, members, strict=True)]
        drawn = [index for index, positions in enumerate(members) if len(positions)]
        anchors = self._project(
            np.array([self._canvas.middle(members[i]) for i in drawn]).reshape(-1, 2)
        )
        pixels = self.printed_width / self.width
        offsets = place_tags(anchors * pixels, self.printed_width, self.height * pixels, 26)
        return [
            Tag(index + 1, classify_row(findings, index), *anchor, *offset)
            for index, anchor, offset in zip(drawn, anchors, offsets, strict=True)
        ]

    def site(self) -> list[float] | None:
        """Return where the site of concern lies, in the map's units."""
        site = self._findings.site
        return None if site is None else self._project(np.array(site)).tolist()

    def keys(self) -> list[Key]:
        """Return the legend, apart from a scale of shades."""
        findings, ground = self._findings, self._ground()
        hidden = self._study.suppressed is not None and self._study.suppressed.any()
        if findings.shade:
            missing = "Suppressed, or no value" if hidden else "No value"
            return [Key(colours.NO_VALUE, "hollow", missing)] * bool(np.isnan(self._values()).any())
        if findings.classes:
            keys = [Key(colours.CLASSES[name], "", name) for name in findings.classes]
            keys += [Key(colours.NO_VALUE, "hollow", "Suppressed")] * bool(hidden)
            return [*keys, Key(ground, "", "Not significant")]
        if not findings.members:
            return []
        kinds = [classify_row(findings, index).split()[0] for index in range(len(findings.rows))]
        doubts = {findings.name_doubt(r) for r in findings.rows if not findings.is_significant(r)}
        keys = [
            Key(colours.HIGH[0], "high", f"Dark, with a round tag: {findings.measure.raised}"),
            Key(colours.LOW[0], "low", f"Light blue, with a triangle: {findings.measure.lowered}"),
            Key(colours.NOT_SIGNIFICANT, "hollow", ", or ".join(sorted(doubts)).capitalize()),
        ]
        keys = [key for key in keys if key.kind in kinds]
        keys.append(Key(ground, "", f"In no {findings.noun}"))
        if (
            sum(map(len, findings.members))
            > findings.first_cluster(len(self._study)).astype(bool).sum()
        ):
            keys.append(Key("", "", f"Where {findings.noun}s overlap, the smaller is on top"))
        return keys

    def ramp(self) -> tuple[list[str], list[str]]:
        """Return the colours and the ticks of the scale of shades."""
        assert self._findings.shade is not None
        steps = np.linspace(*self._findings.shade.limits, 9)
        return colours.colour_values(self._findings.shade, steps), list(
            map(format_cell, steps[::2])
        )

    def _ground(self) -> str:
        return maps.DOT if self._canvas.shapes is None else maps.LAND

    def _values(self) -> Floats:
        assert self._findings.shade is not None
        column = self._findings.region_columns(self._study)[self._findings.shade.column]
        return np.asarray(column, dtype=float)

    def _paint(self) -> tuple[list[str], list[str], Floats]:
        """Return each region's colour, its CSS class, and how much it matters."""
        findings, study = self._findings, self._study
        if findings.shade:
            values = self._values()
            kinds = ["hollow" if np.isnan(value) else "shaded" for value in values]
            return (
                colours.colour_values(findings.shade, values),
                kinds,
                np.nan_to_num(values, nan=-1),
            )
        if findings.classes:
            codes = findings.class_codes() + 1
            fills = [
                self._ground(),
                *map(colours.CLASSES.__getitem__, findings.classes),
                colours.NO_VALUE,
            ]
            kinds = ["", *["marked"] * len(findings.classes), "hollow"]
            importance = (codes > 0).astype(float)
            codes = codes if study.suppressed is None else np.where(study.suppressed, -1, codes)
        else:
            codes = findings.top_cluster(len(study))
            fills = [self._ground(), *colours.colour_rows(findings)]
            kinds = [
                "",
                *(f"marked {classify_row(findings, i)}" for i in range(len(findings.rows))),
            ]
            importance = np.where(codes > 0, 1 / np.maximum(codes, 1), 0)
        return [fills[code] for code in codes], [kinds[code] for code in codes], importance

    def _project(self, points: Floats) -> Floats:
        centre = np.array([self.width, self.height - _MARGIN]) / 2
        return (points - self._middle) * (1, -self._canvas.aspect) * self._scale + centre


def classify_row(findings: Findings, index: int) -> str:
    """Return how a cluster is drawn: ``high``, ``low``, or ``hollow`` if nothing is claimed."""
    row = findings.rows[index]
    if not findings.is_significant(row):
        return "hollow turned" if index % 2 else "hollow"  # Neighbours differ in their hatching.
    return "low" if is_low(row) else "high"
