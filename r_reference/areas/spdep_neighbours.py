"""spdep's neighbour lists, and the bundled data."""

from typing import Any

import numpy as np

from r_reference.areas._spdep import (
    NEWER,
    births,
    degrees,
    lettered,
    letters,
    random_links,
    random_points,
    rook,
    seats,
    shapefile,
    sids,
    small,
    spdep,
    summary,
    within_30,
)
from r_reference.cases import (
    OUTPUT,
    Case,
    Code,
    File,
    Matrix,
    Nb,
    Pair,
    Printed,
    Term,
    Written,
    pick,
    sampled,
)


def no_null(lengths: Term) -> Term:
    """Return lengths in which an island has an empty vector on both sides, not R's NULL."""
    return Code("lapply(d, as.numeric)", lambda d: d, d=lengths)


def shapes(texts: list[str], crs: int | None = None) -> Term:
    """Return geometries from their well-known text."""

    def geometries(texts: str) -> Any:
        import geopandas

        return geopandas.GeoSeries.from_wkt(texts.split(";"), crs=crs)

    code = f'sf::st_as_sfc(strsplit(texts, ";")[[1]], crs = {crs or "sf::NA_crs_"})'
    return Code(code, geometries, texts=";".join(texts))


def ring(x: float, y: float, size: float = 1) -> str:
    """Return the outline of a square as well-known text."""
    corners = [(0, 0), (size, 0), (size, size), (0, size), (0, 0)]
    return "((" + ", ".join(f"{x + dx} {y + dy}" for dx, dy in corners) + "))"


def random_neighbours(rng: np.random.RandomState) -> Case:
    """Return neighbours by distance on a map that is full of ties, with their texts."""
    points, longlat = random_points(rng)
    unit = 10 if longlat else 1
    limits = pick(rng, [0, 1]) * unit, pick(rng, [2, 2**0.5, 5, np.inf]) * unit
    bounds = np.array([pick(rng, ["GE", "GT"]), pick(rng, ["LE", "LT"])])
    near = spdep("dnearneigh", points, *limits, longlat=longlat, bounds=bounds)
    knn = spdep("knearneigh", points, rng.randint(1, 7), longlat)
    nb = spdep("knn2nb", knn, sym=rng.rand() < 0.5)
    terms = [near, Printed(near), knn, nb, spdep("nbdists", nb, points, longlat)]
    return Case("", [*terms, summary(nb, points * pick(rng, [1, 0.03, 700]))])


def gwt(text: str, ids: Any = None) -> Term:
    """Return the list in a GWT file, with its numbers."""
    nb = spdep("read.gwt2nb", File(text), ids)
    code = 'list(x, lapply(attr(x, "GeoDa")$dist, as.numeric))'
    return Code(code, lambda x: [x, x.GeoDa.dist], x=nb)


def random_graphs(rng: np.random.RandomState) -> list[Term]:
    """Return the lists that follow from a random one, and its text as a GAL file."""
    nb, points = random_links(rng)
    other = spdep("knn2nb", spdep("knearneigh", points, 2))
    return [
        spdep("nblag", nb, rng.randint(2, 6)),
        spdep("make.sym.nb", nb),
        spdep("n.comp.nb", nb),
        spdep(
            "diffnb",
            spdep("knn2nb", spdep("knearneigh", points, rng.randint(1, 4)), sym=True),
            other,
        ),
        Written(spdep("write.nb.gal", nb, OUTPUT, rng.rand() < 0.5)),
    ]


def random_gwt(rng: np.random.RandomState) -> Term:
    """Return a GWT file with its links in any order, under either header."""
    n = rng.randint(3, 15)
    ids = pick(rng, [np.arange(1, n + 1), rng.permutation(900)[:n] + 37000])
    pairs = np.column_stack(np.divmod(rng.permutation(n * n)[: rng.randint(2, 3 * n)], n))
    lines = [pick(rng, [f"{n}", f"0 {n} layer KEY"])]
    lines += [f"{ids[i]} {ids[j]} {rng.randint(1, 999) / 8}" for i, j in pairs]
    return gwt("\n".join([*lines, ""]), None if ids[0] == 1 else ids * 1.0)


def random_polygons(rng: np.random.RandomState) -> Term:
    """Return contiguity among squares, some in two parts and some slightly out of place."""
    cells = np.column_stack(np.divmod(rng.permutation(36)[:24], 6))
    rings = [ring(*(cell + pick(rng, [0, 0, 0, 2**-6]))) for cell in cells]
    texts = [
        f"MULTIPOLYGON ({', '.join(rings[i : i + rng.randint(1, 3)])})" for i in range(0, 24, 2)
    ]
    return spdep("poly2nb", shapes(texts), snap=pick(rng, [0, 1e-8, 0.1]), queen=rng.rand() < 0.5)


towns = shapes(
    [f"POINT ({x} {y})" for x, y in [(9, 50), (0, 51), (1, 52), (0.2, 53), (2, 51)]], 4326
)
town_links = spdep("dnearneigh", towns, 0, 150)
gapped = [f"POLYGON {ring(x, 0)}" for x in (0, 1, 2.001)]
GAL = "0 4 layer KEY\n30 2\n20 10\n10 1\n30\n40 0\n\n20 1\n30\n"

TERMS = {
    "data-north-carolina": [sids, rook, within_30],
    "nb-printed": [
        spdep("card", rook),
        Printed(rook),
        Printed(within_30),
        summary(within_30, seats),
    ],
    "include-self": spdep("include.self", small),
    "dnearneigh": spdep("dnearneigh", seats, 0, 30, use_kd_tree=False, symtest=True),
    "dnearneigh-degrees": spdep("dnearneigh", degrees, 30, 50, None, True, np.array(["GT", "LT"])),
    "dnearneigh-sphere": [town_links, spdep("dnearneigh", towns, 135, 200, k=9, dwithin=False)],
    "dnearneigh-ellipsoid": spdep("dnearneigh", towns, 0, 131.1, use_s2=False),
    "nbdists-sphere": no_null(spdep("nbdists", town_links, towns)),
    "nbdists-degrees": no_null(spdep("nbdists", within_30, degrees, longlat=True)),
    "knearneigh": spdep("knearneigh", degrees, k=3, longlat=True, use_kd_tree=False),
    "knearneigh-sphere": spdep("knearneigh", towns, 3),
    "knearneigh-3d": spdep("knearneigh", Matrix(sids["east"], sids["north"], births), 2)["nn"],
    "knn2nb": spdep("knn2nb", spdep("knearneigh", seats[:5]), row_names=letters, sym=True),
    "poly2nb-north-carolina": spdep("poly2nb", shapefile("sids")),
    "poly2nb-new-york": spdep("poly2nb", shapefile("NY8_utm18"), queen=False),
    "poly2nb-snap": spdep("poly2nb", shapes(gapped), letters[:3], snap=0.01, useC=False),
    "poly2nb-snap-degrees": spdep("poly2nb", shapes(gapped, 4326), snap=0.01),
    "poly2nb-candidates": spdep(
        "poly2nb", shapes(gapped), snap=0.01, foundInBox=Pair("list(3L, 3L)", [[2], [2]])
    ),
    "nblag": spdep("nblag", within_30, 3),
    "make-sym-nb": [spdep("make.sym.nb", nb) for nb in (small, Nb([[2, 1], [2, 0], [1]]), rook)],
    "n-comp-nb": [spdep("n.comp.nb", within_30), Printed(spdep("n.comp.nb", small))],
    "diffnb": Printed(
        spdep("diffnb", Nb([[1], [0], [1]]), Nb([[1], [2, 0], [0, 1]]), True), itself=True
    ),
    "gal-written-bundled": Written(spdep("write.nb.gal", within_30, OUTPUT, False)),
    "gal-written": Written(spdep("write.nb.gal", lettered, OUTPUT, False, "towns", "NAME")),
    "gal-written-again": Written(
        spdep("write.nb.gal", spdep("read.gal", File(GAL), override_id=True), OUTPUT, False)
    ),
    "gwt-leading-zeros": gwt(
        "0 2 layer FIPS\n01003 01001 2.5\n01001 01003 1e-2\n", np.array([1003.0, 1001])
    ),
    "gal": spdep("read.gal", File("3\n2 2\n3 1\n1 1\n2\n3 0\n\n")),
    "gal-region-id": spdep("read.gal", File(GAL), region_id=np.array([10.0, 20, 30, 40])),
    "gal-override": summary(spdep("read.gal", File(GAL), override_id=True)),
}
NEWER_TERMS = {
    "poly2nb-default-snap": [
        spdep(
            "poly2nb",
            shapes([f"POLYGON {ring(x, 0)}" for x in (0, 1.009, 2.04, 3.08)], crs),
            snap=None,
        )
        for crs in (None, 32618, 2264)
    ],
    "diffnb-islands": [spdep("diffnb", within_30, rook, legacy=legacy) for legacy in (True, False)],
}
REFUSED = {
    "gal-other-ids": spdep("read.gal", File(GAL)),
}
SWEEPS = {
    "neighbours": random_neighbours,
    "polygons": random_polygons,
    "graphs": random_graphs,
    "gwt": random_gwt,
}
CASES = [
    *(Case(name, term) for name, term in TERMS.items()),
    *(Case(name, term, needs=NEWER) for name, term in NEWER_TERMS.items()),
    *(Case(name, term, fails=True) for name, term in REFUSED.items()),
    *(case for name, make in SWEEPS.items() for case in sampled(f"{name}-random", make, 3)),
]
