"""smerc's flexible scan, and the calls that compare it with the restricted one."""

from typing import Any

import numpy as np

from r_reference.areas._flexible import (
    cases,
    degrees,
    ex,
    manual,
    nearest,
    new_york,
    plane,
    pop,
    random_links,
    random_test,
    reports,
    spread_study,
    total,
    two_threads,
    w,
)
from r_reference.cases import (
    Call,
    Case,
    Printed,
    Study,
    Workload,
    pick,
    random_study,
    sampled,
)

TWINS = np.array([[149, 154, 167, 190, 200, 206], [144, 165, 178, 183, 198, 199]])
"""Two sets whose sums of logs of primes round to the same double."""


def random_flex(rng: np.random.RandomState) -> Call:
    return random_test(rng, "smerc::flex.test", spread_study(rng), k=rng.randint(1, 8))


def random_flex_cpp(rng: np.random.RandomState) -> Call:
    """R stops if nothing is significant, so ``alpha`` is 1 unless one region stands out."""
    study, options = spread_study(rng), {"alpha": 1.0, "nsim": pick(rng, [0, 1, 19, 99])}
    if rng.uniform() < 0.5:
        raised = study.cases + (np.arange(len(study.cases)) == 0) * (study.cases.sum() // 2)
        study = Study(study.coords, raised, study.pop, study.ex, study.longlat)
        options = {"alpha": pick(rng, [0.05, 0.5]), "nsim": 99}
    weights = pick(rng, [study.pop, study.ex])
    expected = weights * (study.cases.sum() / weights.sum())
    return random_test(rng, "smerc::flex_test", study, k=rng.randint(1, 11), ex=expected, **options)


def random_zones(rng: np.random.RandomState) -> dict[str, Call]:
    s = random_study(rng, 20, 90)
    links, k, options = random_links(rng, s), rng.randint(1, 7), {"loop": rng.uniform() < 0.2}
    nn = Call("smerc::knn", s.coords, s.longlat, rng.randint(1, len(s.cases) + 1))
    screen = (nn, links, s.cases, s.ex, 0.15, pick(rng, ["poisson", "binomial"]), s.pop)
    return {
        "flex.zones": Call("smerc::flex.zones", s.coords, links, k, s.longlat, **options),
        "flex_zones": Call("smerc::flex_zones", s.coords, links, k + 2, s.longlat, **options),
        "rflex.zones": Call("smerc::rflex.zones", *screen, **options),
        "rflex_zones": Call("smerc::rflex_zones", *screen, **options),
        "rflex.midp": Call("smerc::rflex.midp", s.cases, s.ex, *screen[-2:]),
    }


def random_sims(rng: np.random.RandomState) -> list[Call]:
    s = random_study(rng)
    links, model = random_links(rng, s), pick(rng, ["poisson", "binomial"])
    zones = Call("smerc::flex.zones", s.coords, links, rng.randint(1, 6))
    ein, popin = (Call("smerc::zones.sum", zones, values) for values in (s.ex, s.pop))
    ty, tpop = s.cases.sum(), s.pop.sum()
    sides = (ein, ein * -1 + ty, tpop, popin, popin * -1 + tpop)
    nn = Call("smerc::knn", s.coords, s.longlat, rng.randint(1, len(s.cases)))
    return [
        Call("smerc::flex.sim", 9, zones, ty, s.ex, model, *sides),
        Call("smerc::rflex.sim", 9, nn, links, s.ex, pick(rng, [0.05, 0.25]), model, s.pop),
    ]


def manual_sim() -> Call:
    zones = Call("smerc::flex.zones", degrees, w=w, k=3, longlat=True)
    expected = total / pop.sum() * pop
    ein = Call("smerc::zones.sum", zones, expected)
    return Call("smerc::flex.sim", 2, zones, total, expected, ein=ein, eout=total - ein)


def binomial_sim() -> Call:
    zones = Call("smerc::flex.zones", plane, w, 2)
    inside = Call("smerc::zones.sum", zones, pop)
    sides = {"tpop": pop.sum(), "popin": inside, "popout": pop.sum() - inside}
    return Call("smerc::flex.sim", 9, zones, total, ex, "binomial", cl=two_threads, **sides)


def long_path() -> dict[str, Call]:
    """Zones of up to 70 regions, which take two words."""
    size = 70
    order = np.random.RandomState(1).permutation(size)
    coords = np.column_stack([order, np.zeros(size)])
    links = (np.abs(order[:, None] - order) == 1).astype(float)
    nn, ends = Call("smerc::knn", coords, k=size), np.argsort(order)[[0, 3]]
    return {
        "scsg2": Call("smerc::scsg2", nn, links, ends),
        "flex_zones": Call("smerc::flex_zones", coords, links * (order[:, None] < order), size),
    }


def colliding_map() -> tuple[Any, Any, Any, Any]:
    """Return coords, cases, pop and w. R mistakes one twin for the other, also with region 0."""
    size = 208
    links, counts = np.zeros((size, size)), np.ones(size)
    for twin in TWINS:
        links[[0, *twin[:-1]], twin] = 1
    links[TWINS[1][-2:], [1, 207]] = links[TWINS[0][-2:], [2, 3]] = 1
    counts[TWINS[0]], counts[0] = 9, 0
    return np.column_stack([np.arange(size), np.zeros(size)]), counts, np.full(size, 500.0), links


def colliding_null() -> dict[str, Any]:
    """Return arguments of ``rflex.sim`` under which the lost twin is sometimes the best zone."""
    links = colliding_map()[3]
    nn = [np.array([region]) for region in range(len(links))]
    expected = np.zeros(len(links))
    for twin in TWINS:
        nn[twin[0]], expected[twin] = twin, 5.0
    return {"nsim": 60, "nn": nn, "w": links, "ex": expected, "alpha1": 2}


def collisions() -> dict[str, Call]:
    coords, _, _, links = study = colliding_map()
    options = {"k": len(coords), "nsim": 9, "alpha": 1}
    return {
        "rflex.sim": Call("smerc::rflex.sim", **colliding_null()),
        "flex.zones": Call("smerc::flex.zones", coords, links, len(coords)),
        "flex_zones": Call("smerc::flex_zones", coords, links, len(coords)),
        "flex.test": Call("smerc::flex.test", *study, **options),
        "flex_test": Call("smerc::flex_test", *study, **options),
    }


def steps(nearest: Any, w: Any) -> dict[str, Call]:
    links = np.array([[0, 0, 1, 1], [0, 0, 1, 0], [1, 1, 0, 0], [1, 0, 0, 0.0]])
    start, cnn = np.array([True, False, False, False]), np.array([4, 7, 5, 0])
    pairs = Call("smerc::csg2", start, cnn, links)
    sets = Call("smerc::scsg2", nearest, w, np.array([0, 1, 2]), 3, False, logical=True)
    return {
        "csg2": pairs,
        "lcsg2": Call("smerc::lcsg2", pairs, cnn, links),
        "logical": sets,
        "zones": Call("smerc::logical2zones", sets, nearest),
        "moved": Call("smerc::logical2zones", [pairs], [cnn, cnn[::-1]], np.array([1])),
        "levels": Call("smerc::scsg2", nearest, w, np.array([9, 2, 9]), nlevel=2, verbose=True),
    }


def both(spelling: str, label: str) -> list[Case]:
    """Return the cases that a function and its C++ twin share."""
    test = Call(f"smerc::{spelling}test", degrees, cases, pop, w=w, k=3, alpha=0.12, **manual)
    unusual = {"k": 4, "ex": ex, "type": "binomial", "nsim": 19, "alpha": 1, "cl": two_threads}
    zones = f"smerc::{spelling}zones"
    return [
        Case(f"{label}-test-manual", test),
        Case(f"{label}-test-printed", Printed(test)),
        Case(f"{label}-test-options", new_york(f"{spelling}test", **unusual)),
        Case(
            f"{label}-test-lonlat",
            Call(f"smerc::{spelling}test", degrees, cases, pop, w, 2, nsim=9, alpha=1, lonlat=True),
        ),
        Case(
            f"{label}-test-bad-w",
            Call(f"smerc::{spelling}test", plane, cases, pop, w * 2, 2, alpha=1, nsim=0),
            fails=True,
        ),
        Case(f"{label}-zones-manual", Call(zones, plane, w=w, k=3)),
        Case(f"{label}-zones-manual-verbose", Call(zones, plane, w=w, k=3, verbose=True)),
        Case(f"{label}-zones-options", Call(zones, degrees, w * 2, 2, True, **reports)),
    ]


_small = random_study(np.random.RandomState(1))
SWEEPS = {
    "flex.test": random_flex,
    "flex_test": random_flex_cpp,
    "flexible-zones": random_zones,
    "flexible-sims": random_sims,
}
CASES = [
    *both("flex.", "flex"),
    *both("flex_", "flex-cpp"),
    Case("flex-test-no-replicates", new_york("flex.test", k=3, nsim=0)),
    Case("flex-test-one-replicate", new_york("flex.test", k=2, nsim=1, alpha=1)),
    Case("flex-test-unscaled", new_york("flex.test", k=3, ex=ex * 1.1, nsim=19, alpha=0.5)),
    Case("flex-cpp-test-k10", new_york("flex_test", nsim=99)),
    Case("flex-sim-manual", manual_sim()),
    Case("flex-sim-binomial", binomial_sim()),
    Case("scsg2-manual", Call("smerc::scsg2", Call("smerc::knn", degrees, longlat=True, k=3), w)),
    Case("scsg2-manual-peer", Call("smerc::flex.zones", degrees, w, k=3, longlat=True)),
    Case("scsg2-steps", steps(nearest, w)),
    Case(
        "scsg2-steps-synthetic", steps(Call("smerc::knn", _small.coords, k=5), _small.adjacency())
    ),
    Case("flex-collisions", collisions()),
    Case("scsg2-long-path", long_path()),
    Case(
        "combine-zones-manual",
        Call(
            "smerc::combine.zones", [np.arange(2), np.arange(3)], [np.array([1, 0]), np.arange(4)]
        ),
    ),
    *(case for name, make in SWEEPS.items() for case in sampled(f"{name}-random", make, 3)),
]
WORKLOADS = [
    Workload(
        "flex-k10", new_york("flex_test", k=10), peers=[new_york("flex.test", k=10)], target=30
    ),
    Workload("flex-k15", new_york("flex_test", k=15), target=30),
]
