"""Read a map in the S-Plus format."""

import re
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from compat.core.arrays import Floats
from compat.core.decoding import decode
from compat.core.files import FileError, PathLike, existing, load
from compat.core.messages import InputWarning, counted, listed, warn
from compat.defects.polygons import Y_SCALE
from compat.io.formats.geo import geopandas
from dcluster_py.polygons.rings import LAYOUTS, fingerprint, to_shape
from dcluster_py.signatures import public

if TYPE_CHECKING:
    from geopandas import GeoSeries

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_COUNT = re.compile(r"map ?: ?0*([1-9][0-9]{0,8})", re.IGNORECASE)
_SCALE = re.compile(rf"([xy])scale[: ]+({_NUMBER})", re.IGNORECASE)
_REGION = re.compile(r"[0-9]+ (.+)")
_POINT = re.compile(rf"(.+) ({_NUMBER}) ({_NUMBER})")
_LARGEST = 1e50


class _Lines:
    """The lines that are not blank, one in view at a time, with single spaces."""

    def __init__(self, name: str, text: str) -> None:
        self._name = name
        self._rest = enumerate(re.split(r"\r*\n|\r", text), 1)
        self.number = 1
        self.advance()

    def advance(self) -> None:
        self.text = ""
        for number, line in self._rest:
            if words := line.split():
                self.number, self.text = number, " ".join(words)
                break

    def fail(self, problem: str, line: int | None = None) -> NoReturn:
        raise FileError(f"{self._name}, line {line or self.number}: {problem}")

    def expect(self, pattern: re.Pattern[str], wanted: str) -> re.Match[str]:
        if match := pattern.fullmatch(self.text):
            return match
        if not self.text:
            self.fail(f"the file ends where it needs {wanted}. It may have been cut short.")
        self.fail(f"expected {wanted}, but found {self.text[:60]!r}.")


@public
def readSplus(
    file: PathLike, proj4string: Any = None, *, encoding: str | None = None
) -> "GeoSeries":
    """Read the polygons of an S-Plus map file, as WinBUGS, OpenBUGS and `sp2WB` write it.

    Parameters
    ----------
    file : str or path
    proj4string : str, optional
        The coordinate system, in any form that GeoPandas takes.
    encoding : str, optional
        The code page, for a file that is not Unicode.

    Returns
    -------
    geopandas.GeoSeries
        One shape for each region, indexed by its label. An anticlockwise ring within a clockwise
        ring of the same region is a hole; every other ring is a part.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "one.map")
    ...     _ = path.write_text("map:1\\n1 a\\na 0 0\\na 0 2\\na 3 0\\nEND\\n")
    ...     readSplus(path).area.to_dict()
    {'a': 3.0}
    """
    gpd, path = geopandas(), existing(file)
    text, notes = decode(path.name, load(path), encoding)
    for note in notes:
        warn(note, InputWarning)
    lines = _Lines(path.name, text)
    count = int(lines.expect(_COUNT, 'the number of regions, such as "map:56"')[1])
    lines.advance()
    scales = _scales(lines)
    labels = _labels(lines, count)
    rings = _rings(lines, labels)
    if Y_SCALE.applies(scales[0] != scales[1]):
        scales = scales[0], scales[0]
    shapes = [to_shape([ring * scales for ring in rings[label]]) for label in labels]
    try:
        result = gpd.GeoSeries([shape for shape, _ in shapes], list(labels), crs=proj4string)
    except RuntimeError as error:
        raise ValueError(f"proj4string is not a coordinate system: {error}.") from None
    if layouts := {fingerprint(shape): layout for shape, layout in shapes if layout}:
        result.attrs[LAYOUTS] = layouts
    return result


def _scales(lines: _Lines) -> tuple[float, float]:
    if lines.text[1:6].lower() != "scale":
        return 1.0, 1.0
    scales: dict[str, float] = {}
    while len(scales) < 2:
        axis, value = lines.expect(
            _SCALE, 'both scales, such as "Xscale:1" and "Yscale:1"'
        ).groups()
        if axis.lower() in scales or not 0 < abs(float(value)) < _LARGEST:
            lines.fail("give Xscale and Yscale once each, as finite numbers other than 0.")
        scales[axis.lower()] = float(value)
        lines.advance()
    return scales["x"], scales["y"]


def _labels(lines: _Lines, count: int) -> dict[str, int]:
    """Return the line on which each label is listed."""
    labels: dict[str, int] = {}
    while len(labels) < count:
        wanted = f'the number and label of region {len(labels) + 1} of {count}, such as "1 area1"'
        label = lines.expect(_REGION, wanted)[1]
        if label in labels:
            lines.fail(
                f"{label!r} is also on line {labels[label]}. Give each region its own label."
            )
        labels[label] = lines.number
        lines.advance()
    return labels


def _rings(lines: _Lines, labels: dict[str, int]) -> dict[str, list[Floats]]:
    outlines: dict[str, list[list[tuple[float, float]]]] = {label: [] for label in labels}
    starts: list[tuple[int, list[tuple[float, float]]]] = []
    current = None
    while lines.text.upper() != "END":
        if lines.text.upper() == "NA NA NA":
            current = None
            lines.advance()
            continue
        wanted = 'a point such as "area1 2.5 40", "NA NA NA" or "END"'
        label, x, y = lines.expect(_POINT, wanted).groups()
        if label not in labels:
            lines.fail(f"{label[:60]!r} is not among the {counted(len(labels), 'label')} listed.")
        if current is None:
            current = label
            starts.append((lines.number, []))
            outlines[label].append(starts[-1][1])
        elif label != current:
            lines.fail(f'{label!r} starts within a ring of {current!r}. Put "NA NA NA" before it.')
        if max(abs(float(x)), abs(float(y))) > _LARGEST:
            lines.fail(f"a coordinate is beyond {_LARGEST:g}. Correct it.")
        starts[-1][1].append((float(x), float(y)))
        lines.advance()
    for label, found in outlines.items():
        if not found:
            lines.fail(f"{label!r} has no points. Add its outline, or unlist it.", labels[label])
    _close(starts)
    return {label: [np.array(ring) for ring in found] for label, found in outlines.items()}


def _close(starts: list[tuple[int, list[tuple[float, float]]]]) -> None:
    """End each ring on its first point, repeated until there are four."""
    short = []
    for line, points in starts:
        if points[0] != points[-1]:
            points.append(points[0])
        if len(points) < 4:
            short.append(line)
            points += [points[0]] * (4 - len(points))
    if short:
        warn(f"Rings of fewer than 3 corners, and so of no area, start on {listed('line', short)}.")
