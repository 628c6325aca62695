"""sf's centroids, sp's label points and distances, and spdep's lists for INLA and WinBUGS."""

from typing import TYPE_CHECKING

import numpy as np

from r_reference.areas._spdep import (
    degrees,
    random_links,
    random_points,
    random_weights,
    rook,
    seats,
    shapefile,
    small,
    small_weights,
    spdep,
)
from r_reference.areas.spdep_neighbours import shapes
from r_reference.cases import OUTPUT, Call, Case, Code, Term, Written, pick, sampled

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries

WGS84, UTM = 4326, 32618


def centroids(x: Term, **options: bool) -> Term:
    """Return the centroids as a matrix."""
    return Call("sf::st_coordinates", Call("sf::st_centroid", x, **options))


def as_sp(x: Term) -> Term:
    """Return sf's geometry as sp's; Python has one kind for both."""
    return Code("sf::as_Spatial(x)", lambda x: x, x=x)


def layer(name: str, crs: int) -> Term:
    """Return the outlines of one of spData's layers, under a CRS that both sides know."""

    def outlines(x: "GeoDataFrame") -> "GeoSeries":
        return x.geometry.set_crs(crs, allow_override=True)

    code = f"sf::st_set_crs(sf::st_set_crs(sf::st_geometry(x), NA), {crs})"
    return Code(code, outlines, x=shapefile(name))


def random_ring(rng: np.random.RandomState, centre: np.ndarray, radius: float) -> str:
    """Return a star-shaped ring, in either direction, that holds the inner third of its circle."""
    corners = rng.randint(8, 20)
    angles = (np.arange(corners) + rng.uniform(0, 0.9, corners)) * 2 * np.pi / corners
    spokes = radius * rng.uniform(0.5, 1, (corners, 1))
    points = centre + spokes * np.column_stack([np.cos(angles), np.sin(angles)])
    points = points[:: pick(rng, [1, -1])]
    return f"({', '.join(f'{x:.9f} {y:.9f}' for x, y in [*points, points[0]])})"


def random_outlines(rng: np.random.RandomState, crs: int | None) -> Term:
    """Return multipolygons with holes, from a few metres to thousands of kilometres across."""
    texts = []
    for _ in range(6):
        radius = 10 ** rng.uniform(-4.5, 1.1)
        centre = np.array([pick(rng, [rng.uniform(-180, 180), 180]), rng.uniform(-75, 75)])
        if crs == UTM:
            radius, centre = radius * 1e4, centre * 1e3 + [5e5, 4e6]
        polygons = []
        for part in range(rng.randint(1, 4)):
            own = centre + np.array([2.5 * radius * part, 0])
            sizes = [radius, 0.3 * radius][: rng.randint(1, 3)]
            polygons.append(f"({', '.join(random_ring(rng, own, size) for size in sizes)})")
        texts.append(f"MULTIPOLYGON ({', '.join(polygons)})")
    return shapes(texts, crs)


def random_centroids(rng: np.random.RandomState) -> list[Term]:
    outlines = random_outlines(rng, pick(rng, [WGS84, WGS84, UTM, None]))
    return [
        centroids(outlines),
        centroids(outlines, of_largest_polygon=True),
        Call("sf::st_coordinates", outlines),
    ]


def random_label_points(rng: np.random.RandomState) -> list[Term]:
    outlines = as_sp(random_outlines(rng, pick(rng, [UTM, None])))
    return [Call("sp::coordinates", outlines), Call("sp::spDists", outlines)]


def random_distances(rng: np.random.RandomState) -> list[Term]:
    points, longlat = random_points(rng)
    others = points[rng.permutation(len(points))] + pick(rng, [0, 0.01])
    return [
        Call("sp::spDists", points, longlat=longlat),
        Call("sp::spDists", points[: rng.randint(2, 8)], others[: rng.randint(2, 8)], longlat),
        Call("sp::spDists", points, longlat=longlat, segments=True),
        Call("sp::spDists", points, others, longlat, diagonal=True),
        Call("sp::spDistsN1", points, others[0], longlat),
    ]


def random_ties(rng: np.random.RandomState) -> list[Term]:
    """Link points up to the longest distance to a nearest neighbour, which is an exact tie."""
    points = rng.uniform(-3, 3, (12, 2)) + np.array([rng.uniform(-170, 170), rng.uniform(-80, 80)])
    places = shapes([f"POINT ({x:.6f} {y:.6f})" for x, y in points], WGS84)
    lengths = spdep("nbdists", spdep("knn2nb", spdep("knearneigh", places)), places)
    longest = Code("max(unlist(d))", lambda d: np.concatenate(list(d)).max(), d=lengths)
    limits = [(0, longest), (longest, 400)]
    return [
        spdep("dnearneigh", places, *pair, dwithin=way) for pair in limits for way in (True, False)
    ]


def random_lists(rng: np.random.RandomState) -> list[Term]:
    nb, _ = random_links(rng)
    weights = spdep("listw2WB", random_weights(rng)[0])
    return [spdep("nb2WB", nb), Written(spdep("nb2INLA", OUTPUT, nb)), weights]


def square(x: int) -> str:
    return f"(({x} 0, {x + 1} 0, {x + 1} 1, {x} 1, {x} 0))"


counties, tracts = layer("sids", WGS84), layer("NY8_utm18", UTM)
equal_parts = shapes(
    [f"MULTIPOLYGON ({', '.join(square(2 * k) for k in range(n))})" for n in range(1, 8)]
)
OTHER_SHAPES = [
    "POINT (12.5 -40)",
    "MULTIPOINT ((179 10), (-178 14), (170 -3))",
    "LINESTRING (0 50, 20 55, 21 70)",
    "MULTILINESTRING ((0 50, 20 55), (-30 2, -31 3, -35 3))",
    "POLYGON ((0 80, 120 70, -120 75, 0 80))",
    "POLYGON ((0 -80, 120 -70, -120 -75, 0 -80))",
    "GEOMETRYCOLLECTION (POINT (3 4), POLYGON ((0 0, 9 0, 9 9, 0 0)))",
    "GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), LINESTRING (5 5, 20 9))",
    "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 9, 0 0)), ((1 1, 4 1, 4 4, 1 1)))",
    "POLYGON EMPTY",
]
towns = shapes(["POINT (9 50)", "POINT (0 51)", "POINT (1 52)"], WGS84)
space = np.arange(12.0).reshape(4, 3) ** 2

TERMS = {
    "centroids-north-carolina": centroids(counties),
    "centroids-new-york": centroids(tracts),
    "centroids-of-largest": centroids(counties, of_largest_polygon=True),
    "centroids-of-equal-parts": centroids(equal_parts, of_largest_polygon=True),
    "centroids-of-a-table": centroids(shapefile("NY8_utm18")),
    "centroids-of-other-shapes": [centroids(shapes(OTHER_SHAPES, crs)) for crs in (WGS84, None)],
    "centroids-beyond-the-date-line": centroids(shapes([f"POLYGON {square(-181)}"], WGS84)),
    "centroids-give-neighbours": spdep("knearneigh", Call("sf::st_centroid", counties), 4)["nn"],
    "vertices": [Call("sf::st_coordinates", shapes([text] * 2)) for text in OTHER_SHAPES[:5]],
    "label-points-north-carolina": Call("sp::coordinates", as_sp(counties)),
    "label-points-new-york": Call("sp::coordinates", as_sp(tracts)),
    "label-points-of-equal-parts": Call("sp::coordinates", as_sp(equal_parts)),
    "label-point-without-area": Call(
        "sp::coordinates", as_sp(shapes(["POLYGON ((1 2, 3 4, 5 6, 1 2))"]))
    ),
    "coordinates-of-points": [Call("sp::coordinates", x) for x in (as_sp(towns), seats)],
    "distances-north-carolina": Call("sp::spDists", degrees, longlat=True),
    "distances-by-crs": [Call("sp::spDists", as_sp(x)) for x in (towns, counties)],
    "distances-against-crs": Call("sp::spDists", as_sp(towns), longlat=False),
    "distances-in-space": [Call("sp::spDists", space), Call("sp::spDists", space, space[:2] + 1)],
    "distances-of-one-point": Call("sp::spDists", np.ones((1, 2)), segments=True),
    "distances-over-the-date-line": Call(
        "sp::spDistsN1", np.array([[180.0, 5], [179, 5], [-179, -60]]), np.array([-180.0, 5]), True
    ),
    "winbugs": [spdep("nb2WB", rook), spdep("nb2WB", small), spdep("listw2WB", small_weights)],
    "inla": [Written(spdep("nb2INLA", OUTPUT, nb)) for nb in (rook, small)],
}
REFUSED = {
    "segments-with-y": Call("sp::spDists", seats, seats, segments=True),
    "diagonal-without-y": Call("sp::spDists", seats, diagonal=True),
    "degrees-in-space": Call("sp::spDists", space, longlat=True),
    "vertices-of-mixed-shapes": Call("sf::st_coordinates", shapes(OTHER_SHAPES[:3])),
}
SWEEPS = {
    "centroids": random_centroids,
    "label-points": random_label_points,
    "distances": random_distances,
    "ties": random_ties,
    "lists": random_lists,
}
CASES = [
    *(Case(name, term) for name, term in TERMS.items()),
    *(Case(name, term, fails=True) for name, term in REFUSED.items()),
    *(case for name, make in SWEEPS.items() for case in sampled(f"{name}-random", make, 3)),
]
EXEMPT = {"sp::spDists": {"longlat": "Its default, None, stands for R's missing argument."}}
