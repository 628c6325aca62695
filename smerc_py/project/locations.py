"""A project's locations, and the files that shape its zones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import InputWarning, counted, warn
from compat.io.layouts.satscan_rows import Rows
from smerc_py.project.design import Zones
from smerc_py.project.parameters import Parameters
from smerc_py.project.sources import Inputs

EARTH_RADIUS = 6367.0
"""The radius of SaTScan's sphere, in kilometres."""


@dataclass(frozen=True, eq=False)
class Locations:
    """The regions of a project, sorted by id as text. Locations at one point are one region."""

    names: list[list[str]]
    """Each region's ids."""
    source: str = ""
    """The file that lists them."""
    strict: bool = True
    """Whether an id that it lacks is an error."""
    coords: Floats | None = None
    """In degrees, the longitude comes first."""
    longlat: bool = False
    centres: Floats | None = None
    neighbours: list[Ints] | None = None
    edges: Floats | None = None
    """The network: two regions and a length in each row."""
    sizes: Floats | None = None
    positions: Mapping[str, int] | None = field(default=None, repr=False)
    """The region of each id; None if all ids make up one region."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def ids(self) -> list[str]:
        """The id that stands for each region."""
        return [names[0] for names in self.names]

    def find(self, rows: Rows, position: int = 0) -> Ints:
        """Return each row's region, or -1 for an unknown id that the project lets go."""
        cells = rows.labels(position, "id")
        if self.positions is None:
            return np.zeros(len(rows), np.int64)
        known = [self.positions.get(cell, -1) for cell in cells.values]
        regions = np.array(known, dtype=np.int64)[cells.codes]
        if (unknown := regions < 0).any():
            first = f"{cells[unknown.argmax()][:40]!r}"
            if self.strict:
                header = " If it is a header, delete the row." * bool(unknown[0])
                rows.refuse(
                    unknown,
                    f"the id {first} is not in {self.source}. Correct it or, to leave out such "
                    f"rows, set GeographicalCoordinatesCheckType=1.{header}",
                )
            warn(
                f"{rows.source}: left out {counted(int(unknown.sum()), 'row')} whose ids, such "
                f"as {first}, are not in {self.source}.",
                InputWarning,
            )
        return regions

    def keep_known(self, rows: Rows) -> tuple[Rows, Ints]:
        """Return the rows that belong to a region, and their regions."""
        known = (regions := self.find(rows)) >= 0
        return (rows, regions) if known.all() else (rows.subset(known), regions[known])


def read_locations(inputs: Inputs, zones: Zones) -> Locations:
    """Read the coordinates, the neighbours or the network, and the grid and sizes if any."""
    parameters = inputs.parameters
    if zones == "whole_map":
        return Locations([["All"]])
    if zones == "neighbours":
        locations = _read_neighbours(inputs)
    elif zones == "network":
        locations = _read_network(inputs)
    else:
        locations = _read_coordinates(inputs)
        if parameters.flag("UseGridFile"):
            locations = replace(locations, centres=_read_grid(inputs, locations))
    strict = not parameters.whole("GeographicalCoordinatesCheckType", 0, 1)
    locations = replace(locations, strict=strict)
    if zones != "neighbours" and _uses_sizes(parameters):
        rows, regions = locations.keep_known(inputs.read("MaxCirclePopulationFile"))
        totals = np.bincount(regions, rows.decimals(1, "size", 0), len(locations)).astype(float)
        if not totals.any():
            raise FileError(f"{rows.source} has no size above 0.")
        locations = replace(locations, sizes=totals)
    return locations


def measure(first: Floats, second: Floats, longlat: bool) -> Floats:
    """Return the distances between points, in kilometres if they are in degrees."""
    if not longlat:
        return np.linalg.norm(first - second, axis=-1)
    chord = np.linalg.norm(_on_sphere(first) - _on_sphere(second), axis=-1)
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1))


def measure_span(points: Floats, longlat: bool) -> float:
    """Return the largest distance between any two points."""
    flat = _on_sphere(points) if longlat else points
    reach = np.linalg.norm(flat - flat.mean(axis=0), axis=1)
    best, ends = 0.0, (0, 0)
    for i in np.argsort(-reach).tolist():
        if 2 * reach[i] <= best:  # No two of the points that are left can be farther apart.
            break
        distances = np.linalg.norm(flat - flat[i], axis=1)
        if distances.max() > best:
            best, ends = distances.max(), (i, int(distances.argmax()))
    return float(measure(points[ends[0]], points[ends[1]], longlat))


def _on_sphere(points: Floats) -> Floats:
    longitude, latitude = np.moveaxis(np.radians(points), -1, 0)
    level = np.cos(latitude)
    return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)], -1)


def _uses_sizes(parameters: Parameters) -> bool:
    return parameters.flag("UseMaxCirclePopulationFileOption") or (
        parameters.flag("UseReportOnlySmallerClusters")
        and parameters.flag("UseMaxCirclePopulationFileOption_Reported")
    )


def _group(names: Sequence[list[str]], rows: Rows) -> Locations:
    if not names:
        raise FileError(f"{rows.source} has no locations.")
    positions = {name: i for i, own in enumerate(names) for name in own}
    return Locations(list(names), rows.source, positions=positions)


def _one_each(ids: Iterable[str | None], rows: Rows) -> Locations:
    return _group([[name] for name in sorted(set(filter(None, ids)))], rows)


def _read_points(rows: Rows, first: int, longlat: bool, dimensions: int) -> Floats:
    if longlat:
        hint = "(with CoordinatesType=1)"
        latitudes = rows.decimals(first, f"latitude {hint}", -90, 90)
        return np.column_stack(
            [rows.decimals(first + 1, f"longitude {hint}", -180, 180), latitudes]
        )
    return np.column_stack([rows.decimals(first + i, "coordinate") for i in range(dimensions)])


def _read_coordinates(inputs: Inputs, merge: bool = True) -> Locations:
    longlat = inputs.parameters.choice("CoordinatesType", {0: False, 1: True})
    rows = inputs.read("CoordinatesFile")
    ids, points = rows.labels(0, "id"), _read_points(rows, 1, longlat, max(2, rows.width() - 1))
    firsts = np.unique(ids.codes, return_index=True)[1]
    moved: Bools = (points != points[firsts[ids.codes]]).any(axis=1)
    rows.refuse(moved, "an earlier row puts this id at another point. Give each id one point.")
    at_point: dict[object, list[str]] = {}
    place = dict(zip(ids.values, map(tuple, points[firsts].tolist()), strict=True))
    for name in sorted(place):
        at_point.setdefault(place[name] if merge else name, []).append(name)
    locations = _group(list(at_point.values()), rows)
    coords = np.array([place[name] for name in locations.ids])
    return replace(locations, coords=coords, longlat=longlat)


def _read_grid(inputs: Inputs, locations: Locations) -> Floats:
    assert locations.coords is not None
    rows, dimensions = inputs.read("GridFile"), locations.coords.shape[1]
    if not len(rows):
        raise FileError(f"{rows.source} has no points.")
    if inputs.parameters.whole("AnalysisType") != 1:
        rows.refuse(rows.has(dimensions), "times for each grid point are not supported.")
    points = _read_points(rows, 0, locations.longlat, dimensions)
    # Of centres that give one zone, the first in this order is reported.
    order = _on_sphere(points) if locations.longlat else points
    return points[np.unique(order, axis=0, return_index=True)[1]]


def _read_neighbours(inputs: Inputs) -> Locations:
    rows = inputs.read("NeighborsFilename")
    locations = _one_each((cell for cells in rows.fields for cell in cells.values), rows)
    positions = locations.positions or {}
    table = np.column_stack(
        [np.array([positions.get(own, -1) for own in c.values])[c.codes] for c in rows.fields]
    )
    orders = [order[order >= 0] for order in table]
    repeats = np.array([len(np.unique(order)) < len(order) for order in orders])
    rows.refuse(repeats, "an id comes twice in one row. Delete one.")
    return replace(locations, neighbours=orders)


def _read_network(inputs: Inputs) -> Locations:
    """Read the edges. One without a length is straight; the coordinates serve only that."""
    rows = inputs.read("LocationsNetworkFilename")
    locations = _one_each([*rows.labels(0, "id").values, *rows.field(1).values], rows)
    rows = rows.subset(rows.has(1))
    ends = np.column_stack([locations.find(rows, 0), locations.find(rows, 1)])
    given, lengths = rows.has(2), np.zeros(len(rows))
    lengths[given] = rows.subset(given).decimals(2, "length", 0)
    if not inputs.parameters.text("CoordinatesFile"):
        rows.refuse(~given, "the length is missing, and there is no CoordinatesFile to give it.")
    elif not given.all():
        placed = _read_coordinates(inputs, merge=False)
        assert placed.coords is not None and placed.positions is not None
        if lacking := [name for name in locations.ids if name not in placed.positions]:
            raise FileError(f"{placed.source} lacks the id {lacking[0]!r} of {rows.source}.")
        coords = placed.coords[[placed.positions[name] for name in locations.ids]]
        straight = measure(coords[ends[:, 0]], coords[ends[:, 1]], placed.longlat)
        lengths = np.where(given, lengths, straight)
        locations = replace(locations, coords=coords, longlat=placed.longlat)
    return replace(locations, edges=np.column_stack([ends, lengths]))
