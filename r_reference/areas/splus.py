"""DCluster's reader and writer of S-Plus maps."""

from typing import Any

import numpy as np
import shapely

import compat
from compat.io.formats.geo import geopandas
from dcluster_py.polygons.rings import LAYOUTS, to_rings
from r_reference.areas._dcluster import dcluster
from r_reference.cases import OUTPUT, Case, Code, File, Term, Written, pick, sampled

_RADII: list[list[list[float]]] = [[[1]], [[1, 0.3]], [[1], [0.5, 0.1], [0.7]]]


def _rings_of(x: Any) -> dict[str, Any]:
    rings = [to_rings(shape, x.attrs.get(LAYOUTS, {})) for shape in x]
    points = [ring for region in rings for ring in region]
    sizes = [len(ring) for ring in points]
    return {"labels": " ".join(x.index), "sizes": sizes, "points": np.vstack(points)}


def _rings(polygons: Term) -> Code:
    code = """{
        rings <- unlist(lapply(x@polygons, slot, "Polygons"))
        points <- lapply(rings, slot, "coords")
        labels <- paste(sapply(x@polygons, slot, "ID"), collapse = " ")
        list(labels = labels, sizes = sapply(points, nrow), points = do.call(rbind, points))
    }"""
    return Code(code, _rings_of, x=polygons)


def _from_text(wkt: str) -> Code:
    """Return a map from the WKT of its regions, with semicolons between them."""
    return Code(
        'sf::as_Spatial(sf::st_sf(geometry = sf::st_as_sfc(strsplit(wkt, ";")[[1]]), z = 1))',
        lambda wkt: geopandas().GeoSeries.from_wkt(wkt.split(";")),
        wkt=wkt,
    )


def _star(rng: np.random.RandomState, centre: Any, radius: float) -> Any:
    """Return a ring that runs either way, and holds every point within a third of the radius."""
    corners = rng.randint(5, 8)
    angles = 2 * np.pi * np.arange(corners) / corners * pick(rng, [1, -1])
    reach = radius * rng.uniform(0.6, 1, (corners, 1))
    return (centre + reach * np.column_stack([np.cos(angles), np.sin(angles)])).round(5)


def _random_regions(rng: np.random.RandomState) -> list[list[list[Any]]]:
    """Return the rings of each part of each region."""
    size = pick(rng, [1, 30, 1e5])
    return [
        [
            [_star(rng, np.array([3 * x - 4, 3 * y]) * size, r * size) for r in radii]
            for y, radii in enumerate(pick(rng, _RADII))
        ]
        for x in range(rng.randint(2, 4))
    ]


def random_writing(rng: np.random.RandomState) -> Written:
    shapes = [
        shapely.MultiPolygon([shapely.Polygon(shell, holes) for shell, *holes in region])
        for region in _random_regions(rng)
    ]
    scales = pick(rng, [{}, {"Xscale": 1e5}, {"Xscale": 1 / 3, "Yscale": 1000}])
    return Written(dcluster("sp2WB", _from_text(";".join(x.wkt for x in shapes)), OUTPUT, **scales))


def random_reading(rng: np.random.RandomState) -> dict[str, Any]:
    regions, blank = _random_regions(rng), pick(rng, ["", "\n"])
    rings = [
        "".join(f"r{k} {x} {y}\n" for x, y in ring)
        for k, region in enumerate(regions)
        for part in region
        for ring in part
    ]
    text = "".join(
        [
            f"map:{len(regions)}\n{blank}",
            pick(rng, ["", f"xScale: 1000\nyScale: 1000\n{blank}", "Yscale:2\nXscale:0.5\n"]),
            *(f"{k + 1} r{k}\n" for k in range(len(regions))),
            blank,
            "NA NA NA\n".join(rings[k] for k in rng.permutation(len(rings))),
            pick(rng, ["END\n", "NA NA NA\nEND\n", "\nEND\n\n"]),
        ]
    )
    polygons = dcluster("readSplus", File(text))
    return {"read": _rings(polygons), "written": Written(dcluster("sp2WB", polygons, OUTPUT))}


def _cells(columns: int, rows: int) -> Any:
    """Return the squares of sp's grid of 40 m, which run clockwise from the south-west."""
    corners = np.array([[-20, -20], [-20, 20], [20, 20], [20, -20]])
    centres = [
        (178420 + 40 * x, 329420 + 40 * y) for y in range(rows)[::-1] for x in range(columns)
    ]
    labels = [f"g{number + 1}" for number in range(len(centres))]
    return geopandas().GeoSeries([shapely.Polygon(corners + xy) for xy in centres], labels)


def _summed(text: str) -> list[int]:
    codes = np.frombuffer(text.encode(), np.uint8)
    return [len(codes), int(codes @ (np.arange(len(codes)) % 9973 + 1))]


def _checksum(text: Term) -> Code:
    code = "{x <- utf8ToInt(text); c(length(x), sum(x * ((seq_along(x) - 1) %% 9973 + 1)))}"
    return Code(code, _summed, text=text)


_grid = Code(
    """{
        grid <- sp::SpatialGrid(sp::GridTopology(c(178420, 329420), c(40, 40), c(columns, rows)))
        as(as(grid, "SpatialPixels"), "SpatialPolygons")
    }""",
    _cells,
    columns=80,
    rows=115,
)
_counties = Code(
    """{
        files <- system.file("shapes", c("sids.shp", "sids.gpkg"), package = "spData")
        sf::as_Spatial(sf::st_read(files[1], quiet = TRUE))
    }""",
    lambda: compat.data("sids"),
)
_TWO = "map:2\n1 a\n2 b\na 0 0\na 0 1\na 1 1\nNA NA NA\nb 5 5\n{}END\n"

SWEEPS = {"writing": random_writing, "reading": random_reading}
CASES = [
    Case("manual-grid", _checksum(Written(dcluster("sp2WB", _grid, filename=OUTPUT)))),
    Case("manual-counties", _checksum(Written(dcluster("sp2WB", _counties, OUTPUT)))),
    Case("short-ring", _rings(dcluster("readSplus", File(_TWO.format("b 5 6\n"))))),
    Case(
        "projection",
        _rings(
            dcluster(
                "readSplus",
                File(_TWO.format("b 6 5\nb 6 6\n")),
                proj4string="+proj=longlat +ellps=clrk66",
            )
        ),
    ),
    Case("no-end", dcluster("readSplus", File(_TWO.format("")[:-4])), fails=True),
    *sampled("random-writing", random_writing, 4),
    *sampled("random-reading", random_reading, 5),
]
