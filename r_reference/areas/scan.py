"""The circular scan, its null distribution and its result."""

from dataclasses import replace
from typing import Any

import numpy as np

import smerc_py
from r_reference.areas._scans import (
    cases,
    degrees,
    dense_study,
    expected,
    log,
    pop,
    scan_case,
    sides,
    small,
    total,
    xy,
)
from r_reference.cases import (
    Call,
    Case,
    Code,
    Pair,
    Printed,
    Workload,
    benchmark_study,
    pick,
    random_study,
    sampled,
)

SIMDISTS = ["multinomial", "multinomial", "poisson", "binomial"]


def random_scan(rng: np.random.RandomState) -> Case:
    """Return ``scan.test`` on a random study, with random options."""
    study = dense_study(rng, most=pick(rng, [40, 40, 150]))
    model, simdist = pick(rng, ["poisson", "binomial"]), pick(rng, SIMDISTS)
    if rng.uniform() < 0.15:  # Fractional and very large populations.
        factor = 1e6 if simdist == "binomial" else pick(rng, [0.37, 1e6])
        study = replace(study, pop=study.pop * factor)
    given = pick(rng, [{}, {}, {"ex": study.ex}, {"ex": study.ex * 1.25}])
    return scan_case(
        "smerc::scan.test",
        study,
        **given,
        nsim=pick(rng, [0, 1, 19, 99, 99, 300, 1100]),
        alpha=pick(rng, [0.05, 0.1, 0.5, 1]),
        ubpop=pick(rng, [0.1, 0.25, 0.5, 0.5]),
        longlat=study.longlat,
        cl=Pair("NULL", pick(rng, [None, 1, 3])),
        type=model,
        min_cases=pick(rng, [0, 1, 2, 2, 2.5, 9]),
        simdist=simdist,
    )


def random_simulation(rng: np.random.RandomState) -> Call:
    """Return ``scan.sim`` or ``scan.sim.adj``; sparse counts make R's NaN and -Inf."""
    study, model = random_study(rng), pick(rng, ["poisson", "binomial"])
    distances = Call("smerc::gedist", study.coords, longlat=study.longlat)
    nn = Call("smerc::scan.nn", distances, study.pop, pick(rng, [0.2, 0.5, 0.8]))
    name, given = "smerc::scan.sim", sides(nn, study, model, rng)
    if rng.uniform() < 0.6:
        logs = {f"log{side}": log(value) for side, value in given.items() if side != "tpop"}
        name, given = "smerc::scan.sim.adj", logs | (given if model == "binomial" else {})
    options = {"simdist": pick(rng, SIMDISTS), "min_cases": pick(rng, [0, 2, 6]), "pop": study.pop}
    nsim, cases = pick(rng, [1, 40, 200]), float(study.cases.sum())
    return Call(name, nsim, nn, cases, study.ex, model, **given, **options, cl=Pair("NULL", 2))


def scan(coords: Any = degrees, **options: Any) -> Call:
    """Return a scan of New York."""
    return Call("smerc::scan.test", coords, cases, pop, **options)


def scan_of(regions: int, **options: Any) -> Any:
    """Return a function that makes a scan of a large map."""

    def make() -> Call:
        study = benchmark_study(regions)
        return Call("smerc::scan.test", study.coords, study.cases, study.pop, nsim=999, **options)

    return make


def with_saturated_region() -> Call:
    """Return a binomial scan in which R skips the centre where everyone is a case."""
    people, ill = small.pop.copy(), small.cases.copy()
    people[5] = ill[5] = 5
    return Call("smerc::scan.test", small.coords, ill, people, nsim=0, alpha=1, type="binomial")


def with_empty_region() -> Call:
    """Return a scan in which R's binomial draws meet a region of no population."""
    there = np.arange(len(small.pop)) != 5
    counts = small.cases * there, small.pop * there
    return Call("smerc::scan.test", small.coords, *counts, nsim=9, alpha=1, simdist="binomial")


def with_huge_counts(city: float) -> Call:
    """Return a scan whose zones' counts fit 16 bits, though the first region's may not."""
    people = np.r_[city, np.ones(39)] * 1e6
    ill = np.random.RandomState(1).poisson(people * 0.03).astype(float)
    grid = np.column_stack(np.divmod(np.arange(40.0), 8))
    return Call("smerc::scan.test", grid, ill, people, nsim=19, alpha=1, ubpop=0.03)


everything = scan(nsim=0, alpha=1, longlat=True)
nineteen = scan(nsim=19, alpha=0.2, longlat=True)
extra = Code(
    "print(x, extra = TRUE)", lambda x: smerc_py.print_smerc_cluster(x, extra=True), x=nineteen
)
printed = scan(xy, nsim=49, longlat=True, alpha=0.12)
nn = Call("smerc::scan.nn", Call("smerc::gedist", degrees, longlat=True), pop, 0.1)
ein = Call("smerc::nn.cumsum", nn, expected)
eout = expected.sum() - ein
own_result = (
    [9.5, 3.0],
    [np.array([4, 2, 7]), np.array([0])],
    [0.01, 0.4],
    *(small.coords, small.cases, small.pop, small.ex, False, "mine", {"nsim": 99}, 0.5),
)
synthetic = Call("smerc::scan.test", small.coords, small.cases, small.pop, nsim=19, alpha=1)
ellipses = {"a": 0.5, "shape_all": [2.0, 1.0], "angle_all": [135.0, 90.0]}

SWEEPS = {"scan": random_scan, "simulation": random_simulation}
CASES = [
    Case("scan-new-york", scan(xy, nsim=99)),
    Case("scan-manual", everything),
    Case("scan-printed", Printed(printed)),
    Case("scan-printed-extra", [nineteen, Printed(extra, itself=True)]),
    Case(
        "scan-summary",
        Code(
            "list(summary(x), summary(x, idx = c(1, 3), digits = 3))",
            lambda x: [x.summary(), x.summary([0, 2], 3)],
            x=scan(xy, nsim=49, longlat=True, alpha=0.2),
        ),
    ),
    Case("scan-fractional-cases", Call("smerc::scan.test", xy, cases + 0.3, pop, nsim=19)),
    Case("scan-choices-by-prefix", scan(xy, nsim=9, ubpop=0.05, type="b", simdist="p")),
    Case("scan-regions-above-ubpop", scan(xy, nsim=19, ubpop=0.004, alpha=1)),
    Case("scan-huge-counts-in-small-zones", [with_huge_counts(1), with_huge_counts(10)]),
    Case("scan-saturated-region", with_saturated_region()),
    Case("scan-binomial-draws-with-an-empty-region", with_empty_region()),
    Case("scan-ubpop-refused", scan(ubpop=1.5), fails=True),
    Case(
        "clusters-manual",
        [Call("smerc::clusters", nineteen), Call("smerc::clusters", nineteen, idx=[0, 1])],
    ),
    Case("nclusters-manual", Call("smerc::nclusters", scan(nsim=19, alpha=0.3, longlat=True))),
    Case(
        "color-clusters",
        [
            Call("smerc::color.clusters", scan(nsim=9, alpha=0.2, longlat=True)),
            Call("smerc::color.clusters", everything),
            Call("smerc::color.clusters", everything, idx=[0, 1, 2]),
            Call("smerc::color.clusters", everything, idx=[1, 2], col=["red", "blue"]),
        ],
    ),
    Case("scan-zones-manual", Call("smerc::scan.zones", degrees, pop, 0.1, longlat=True)),
    Case("scan-sim-manual", Call("smerc::scan.sim", 1, nn, total, expected, ein=ein, eout=eout)),
    Case(
        "scan-sim-adj-manual",
        Call("smerc::scan.sim.adj", 2, nn, total, expected, logein=log(ein), logeout=log(eout)),
    ),
    Case(
        "cluster-accessors-synthetic",
        [Call(f"smerc::{name}", synthetic) for name in ("clusters", "nclusters", "color.clusters")],
    ),
    Case("smerc-cluster-plain", Call("smerc::smerc_cluster", *own_result)),
    Case(
        "smerc-cluster-full",
        Call(
            "smerc::smerc_cluster",
            *own_result,
            w=small.adjacency(),
            d=Call("smerc::gedist", small.coords),
            weights=[np.array([1, 1, 0.25]), np.array([0.5])],
            **ellipses,
        ),
    ),
    *sampled("scan-random", random_scan, 16),
    *sampled("scan-sim-random", random_simulation, 16),
]
WORKLOADS = [
    Workload("scan-new-york", scan(xy, nsim=999), target=25, memory_mb=600),
    Workload("scan-new-york-binomial", scan(xy, nsim=999, type="binomial"), target=25),
    Workload("scan-new-york-longlat", scan(nsim=999, longlat=True), target=25),
    Workload("scan-1000-regions", scan_of(1000), target=80, memory_mb=600),
    Workload("scan-3000-regions", scan_of(3000), target=150, memory_mb=600),
]
