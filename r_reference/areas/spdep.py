"""spdep's neighbour lists, weights and statistics, and the bundled data."""

from typing import Any

import numpy as np

from r_reference.cases import (
    Call,
    Case,
    Code,
    Data,
    File,
    Matrix,
    Nb,
    Pair,
    Printed,
    Term,
    Workload,
    benchmark_study,
    pick,
    sampled,
)

STYLES = ["W", "B", "C", "S", "U", "minmax"]
ALTERNATIVES = ["greater", "less", "two.sided"]
# R quotes the expressions that it was called with; Python knows only the names of variables.
DATA_NAME = ["**/data.name"]


def spdep(name: str, *arguments: Any, **options: Any) -> Term:
    """Return a call of a function of spdep."""
    return Call(f"spdep::{name}", *arguments, **options)


def inverse(lengths: Term) -> Term:
    """Return weights that fall with the length of each link."""
    return Code("lapply(d, function(x) 1 / (1 + x))", lambda d: [1 / (1 + x) for x in d], d=lengths)


def no_null(lengths: Term) -> Term:
    """Return lengths in which an island has an empty vector on both sides, not R's NULL."""
    return Code("lapply(d, as.numeric)", lambda d: d, d=lengths)


def summary(x: Term, coords: Any = None) -> Term:
    """Return the printed summary of a neighbour list or of weights."""
    code = "invisible(summary(x, coords, zero.policy = TRUE))"
    return Printed(
        Code(code, lambda x, coords: print(x.summary(coords)), x=x, coords=coords), itself=True
    )


def parameters(frame: Term) -> Term:
    """Return a table of smoothed rates with its attribute."""
    code = 'list(x, attr(x, "parameters"))'
    return Code(code, lambda x: [x, x.attrs["parameters"]], x=frame)


def shapes(texts: list[str], crs: int | None = None) -> Term:
    """Return geometries from their well-known text."""

    def geometries(texts: str) -> Any:
        import geopandas

        return geopandas.GeoSeries.from_wkt(texts.split(";"), crs=crs)

    code = f'sf::st_as_sfc(strsplit(texts, ";")[[1]], crs = {crs or "sf::NA_crs_"})'
    return Code(code, geometries, texts=";".join(texts))


def shapefile(name: str) -> Term:
    """Return one of spData's layers."""

    def bundled() -> Any:
        from compat import data

        return data(name)

    path = f'system.file("shapes/{name}.shp", package = "spData")'
    return Code(f"sf::st_read({path}, quiet = TRUE)", bundled)


def ring(x: float, y: float, size: float = 1) -> str:
    """Return the outline of a square as well-known text."""
    corners = [(0, 0), (size, 0), (size, size), (0, size), (0, 0)]
    return "((" + ", ".join(f"{x + dx} {y + dy}" for dx, dy in corners) + "))"


def random_points(rng: np.random.RandomState) -> tuple[np.ndarray, bool]:
    """Return scattered, gridded or repeated points, and whether they are degrees."""
    n = rng.randint(8, 50)
    grid = np.column_stack(np.divmod(rng.permutation(64)[:n], 8))
    points = pick(rng, [rng.uniform(0, 8, (n, 2)), grid * 1.0, rng.randint(0, 8, (n, 2)) * 1.0])
    longlat = rng.rand() < 0.3
    return (
        points * 0.1 + [pick(rng, [-79, 179.7]), pick(rng, [0, 41])] if longlat else points
    ), longlat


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


def random_statistics(rng: np.random.RandomState) -> Case:
    """Return every statistic under random weights, with few cases so that replicates tie."""
    points, _ = random_points(rng)
    points, n = (points - points.min(axis=0)) / np.ptp(points, axis=0), len(points)
    nb = spdep("dnearneigh", points, 0, 0.4)
    if rng.rand() < 0.5:
        nb = spdep("knn2nb", spdep("knearneigh", points, 2))
    glist = pick(rng, [None, None, inverse(spdep("nbdists", nb, points))])
    w = spdep("nb2listw", nb, glist, pick(rng, STYLES), True)
    pop = pick(rng, [np.full(n, 100.0), rng.randint(50, 5000, n) * 1.0])
    cases = rng.poisson(pop / pop.mean() * pick(rng, [0.2, 20])) * pick(rng, [1.0, 0.7])
    cases[:2] = cases[1] + 1, 0
    total, options = spdep("Szero", w), (49, True, pick(rng, ALTERNATIVES))
    terms = [
        spdep("spweights.constants", w, True),
        spdep("moran", cases, w, n, total, True),
        spdep("geary", cases, w, n, n - 1, total, True),
        spdep("moran.mc", cases, w, *options, adjust_n=rng.rand() < 0.5),
        spdep("EBImoran.mc", cases, pop, w, *options, subtract_mean_in_numerator=rng.rand() < 0.5),
        parameters(spdep("EBest", cases, pop, pick(rng, ["poisson", "binomial"]))),
        spdep("EBlocal", cases, pop, nb, geoda=rng.rand() < 0.5),
        spdep("probmap", cases, pop),
    ]
    return Case("", terms, ignore=DATA_NAME)


def random_polygons(rng: np.random.RandomState) -> Term:
    """Return contiguity among squares, some in two parts and some slightly out of place."""
    cells = np.column_stack(np.divmod(rng.permutation(36)[:24], 6))
    rings = [ring(*(cell + pick(rng, [0, 0, 0, 2**-6]))) for cell in cells]
    texts = [
        f"MULTIPOLYGON ({', '.join(rings[i : i + rng.randint(1, 3)])})" for i in range(0, 24, 2)
    ]
    return spdep("poly2nb", shapes(texts), snap=pick(rng, [0, 1e-8, 0.1]), queen=rng.rand() < 0.5)


sids, rook, within_30 = Data("nc.sids"), Data("ncCR85.nb"), Data("ncCC89.nb")
deaths, births = sids["SID74"], sids["BIR74"]
seats, degrees = Matrix(sids["east"], sids["north"]), Matrix(sids["lon"], sids["lat"])
rows = spdep("nb2listw", rook)
binary = spdep("nb2listw", within_30, style="B", zero_policy=True)
small = Nb([[1, 2], [0], [], [0, 1, 4], [3]])
letters = np.array(list("abcde"))
small_weights = spdep("nb2listw", small, zero_policy=True)
matrix = np.array([[0, 2, 0.5], [1, 0, 0], [0, 3, 1]])
gappy = np.where(np.arange(100) % 37 == 5, np.nan, np.arange(100) % 7 * 1.0)
lettered = spdep("dnearneigh", np.arange(10.0).reshape(5, 2), 0, 3, row_names=letters)
lettered_weights = spdep("nb2listw", lettered)
towns = shapes(
    [f"POINT ({x} {y})" for x, y in [(9, 50), (0, 51), (1, 52), (0.2, 53), (2, 51)]], 4326
)
town_links = spdep("dnearneigh", towns, 0, 150)
gapped = [f"POLYGON {ring(x, 0)}" for x in (0, 1, 2.001)]
GAL = "0 4 layer KEY\n30 2\n20 10\n10 1\n30\n40 0\n\n20 1\n30\n"


def labelled(values: list[float]) -> Term:
    """Return values that carry the labels a to e."""

    def series(x: Any) -> Any:
        import pandas as pd

        return pd.Series(x, index=letters)

    return Code("setNames(x, letters[1:5])", series, x=np.array(values, float))


few, many = labelled([1, 0, 4, 9, 3]), labelled([50, 20, 70, 60, 90])
layer = shapefile("sids")
by_fips = Code(
    'spdep::read.gal(system.file("weights/ncCC89.gal", package = "spData"), region.id = ids)',
    lambda nb, ids: type(nb)(nb, ids),
    nb=within_30,
    ids=layer["FIPS"],
)
manual_weights = spdep("nb2listw", by_fips, style="B", zero_policy=True)
MANUAL = {"nsim": 999, "alternative": "two.sided", "zero_policy": True}
BOOT = ["t0", "t", "R", "sim", "data", "seed"]

TERMS = {
    "data-north-carolina": [sids, rook, within_30],
    "nb-printed": [
        spdep("card", rook),
        Printed(rook),
        Printed(within_30),
        summary(within_30, seats),
    ],
    "listw-printed": [Printed(rows), summary(binary)],
    "include-self": spdep("include.self", small),
    **{f"style-{style}": spdep("nb2listw", small, None, style, True) for style in STYLES},
    "glist": spdep("nb2listw", rook, glist=inverse(spdep("nbdists", rook, seats)), style="S"),
    "constants": spdep("spweights.constants", binary, zero_policy=True, adjust_n=False),
    "nb2mat": spdep("nb2mat", lettered, inverse(spdep("nbdists", lettered, seats[:5])), "C", True),
    "listw2mat": spdep("listw2mat", small_weights),
    "mat2listw": [spdep("mat2listw", matrix), spdep("mat2listw", matrix, letters[:3], "W")],
    "lag": [spdep("lag.listw", rows, deaths), spdep("lag.listw", binary, seats, True)],
    "lag-missing": spdep("lag.listw", rows, gappy, NAOK=True),
    "moran": spdep("moran", deaths / births, rows, 100, spdep("Szero", rows)),
    "moran-missing": spdep("moran", gappy, binary, 98, 394, zero_policy=True, NAOK=True),
    "geary": spdep("geary", deaths / births, binary, 100, 99, 394, zero_policy=True),
    "EBest": [parameters(spdep("EBest", deaths, births, f)) for f in ("poisson", "binomial")],
    "EBlocal": parameters(spdep("EBlocal", deaths, births, within_30, zero_policy=True)),
    "EBlocal-geoda": spdep("EBlocal", few, many, lettered, spChk=True, geoda=True),
    "probmap": spdep("probmap", deaths, births),
    "probmap-greater": spdep("probmap", few, many, row_names=letters, alternative="g"),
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
    "gal": spdep("read.gal", File("3\n2 2\n3 1\n1 1\n2\n3 0\n\n")),
    "gal-region-id": spdep("read.gal", File(GAL), region_id=np.array([10.0, 20, 30, 40])),
    "gal-override": summary(spdep("read.gal", File(GAL), override_id=True)),
}
TESTS = {
    "EBImoran-manual": [
        by_fips,
        spdep("EBImoran.mc", layer["SID74"], layer["BIR74"], manual_weights, **MANUAL),
        spdep("moran.mc", layer["SID74"] / layer["BIR74"], manual_weights, **MANUAL),
    ],
    "EBImoran-options": spdep(
        "EBImoran.mc", few, many, lettered_weights, 99, None, "l", True, False, False
    ),
    "moran-mc-options": spdep("moran.mc", few, lettered_weights, 120, None, "two", spChk=True),
    "moran-mc-omit": spdep(
        "moran.mc", gappy, rows, 49, na_action=Pair("na.omit", "na.omit"), adjust_n=False
    ),
}
REFUSED = {
    "island": spdep("nb2listw", within_30),
    "unknown-style": spdep("nb2listw", rook, style="X"),
    "other-size": spdep("moran", np.arange(5.0), rows, 5, 5),
    "too-many-orders": spdep("moran.mc", few, lettered_weights, 121),
    "missing-value": spdep("moran.mc", gappy, rows, 9),
    "other-ids": spdep("moran.mc", few, small_weights, 9, True, spChk=True),
    "gal-other-ids": spdep("read.gal", File(GAL)),
}


def large_map() -> Term:
    """Return the Empirical Bayes test on 3,000 regions with about eight neighbours each."""
    study = benchmark_study(3000)
    w = spdep("nb2listw", spdep("dnearneigh", study.coords, 0, 3), zero_policy=True)
    return spdep("EBImoran.mc", study.cases, study.pop, w, 999, True)


CLASS_POSITIONS = {"knn": ["nn"]}
SWEEPS = {
    "neighbours": random_neighbours,
    "statistics": random_statistics,
    "polygons": random_polygons,
}
CASES = [
    *(Case(name, term) for name, term in TERMS.items()),
    *(Case(name, term, ignore=DATA_NAME) for name, term in TESTS.items()),
    *(Case(name, term, fails=True) for name, term in REFUSED.items()),
    Case("moran-mc-boot", spdep("moran.mc", deaths, rows, 49, return_boot=True), only=BOOT),
    Case(
        "EBImoran-boot", spdep("EBImoran.mc", deaths, births, rows, 49, return_boot=True), only=BOOT
    ),
    *(case for name, make in SWEEPS.items() for case in sampled(f"{name}-random", make, 3)),
]
WORKLOADS = [
    Workload(name, term, target=5, options={"ignore": DATA_NAME})
    for name, term in {
        "EBImoran.mc": spdep("EBImoran.mc", deaths, births, binary, 9999, True),
        "EBImoran.mc-3000": large_map,
        "moran.mc": spdep("moran.mc", deaths / births, rows, 9999),
    }.items()
]
