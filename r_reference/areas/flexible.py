"""smerc's flexible and restricted flexible scans."""

from typing import Any

import numpy as np

from r_reference.cases import (
    Call,
    Case,
    Data,
    Matrix,
    Pair,
    Positions,
    Printed,
    Workload,
    pick,
    random_study,
    sampled,
)
from r_reference.cases.studies import Study

ny, w = Data("nydf"), Data("nyw")
plane, degrees = Matrix(ny[["x", "y"]]), Matrix(ny[["longitude", "latitude"]])
cases, pop = ny["cases"] // 1, ny["population"]
total = cases.sum()
ex = pop * total / pop.sum()
two_threads = Pair("NULL", 2)
nearest = Call("smerc::knn", plane, k=5)
manual = {"nsim": 49, "longlat": True}
reports = {"cl": two_threads, "loop": True, "verbose": True, "pfreq": 100}
TWINS = np.array([[149, 154, 167, 190, 200, 206], [144, 165, 178, 183, 198, 199]])
"""Two sets whose sums of logs of primes round to the same double."""

POSITIONS = {
    "smerc::flex.zones": Positions(result=True),
    "smerc::flex_zones": Positions(result=True),
    "smerc::flex_test": Positions(result=["rel_param/nn"]),
    "smerc::flex.sim": Positions(arguments=["zones"]),
    "smerc::rflex.zones": Positions(arguments=["nn"], result=True),
    "smerc::rflex_zones": Positions(arguments=["nn"], result=True),
    "smerc::rflex.sim": Positions(arguments=["nn"]),
    "smerc::csg2": Positions(arguments=["cnn"]),
    "smerc::lcsg2": Positions(arguments=["cnn"]),
    "smerc::scsg2": Positions(arguments=["nn", "idx"], result=lambda given: "logical" not in given),
    "smerc::logical2zones": Positions(arguments=["nn", "idx"], result=True),
    "smerc::combine.zones": Positions(arguments=["z1", "z2"], result=True),
}


def random_links(rng: np.random.RandomState, study: Study) -> Any:
    """Return an adjacency that may have islands, one-way links and a diagonal."""
    links = study.adjacency(pick(rng, [1, 2, 3, 4]), pick(rng, [0, 0, 2]))
    if rng.uniform() < 0.25:
        links *= rng.uniform(size=links.shape) < 0.8
        np.fill_diagonal(links, rng.randint(2, size=len(links)))
    return links


def random_test(rng: np.random.RandomState, name: str, study: Study, **options: Any) -> Call:
    """Return a test with random values of the arguments that all three have."""
    defaults = {
        "type": pick(rng, ["poisson", "binomial"]),
        "nsim": pick(rng, [0, 1, 9, 19, 39]),
        "alpha": pick(rng, [0.05, 0.3, 1]),
        "longlat": study.longlat,
        **pick(rng, [{}, {}, {"ex": study.ex}, {"ex": study.ex * 1.04}]),
    }
    links = random_links(rng, study)
    return Call(name, study.coords, study.cases, study.pop, links, **(defaults | options))


def spread_study(rng: np.random.RandomState, most: int = 40) -> Study:
    """Return a study in which no zone is likely to hold every case, which would stop R."""
    while (study := random_study(rng, 20, most)).cases.sum() < 30:
        pass
    return study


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


def random_rflex(rng: np.random.RandomState) -> Call:
    """R never returns if no region passes the screen, so one is sure to."""
    study = spread_study(rng, 60)
    typical = max(study.ex[0], study.pop[0] * study.cases.sum() / study.pop.sum())
    study.cases[0] = max(study.cases[0], np.ceil(1.2 * typical + 3 * typical**0.5 + 2))
    study.ex[:] *= study.cases.sum() / study.ex.sum()
    k, alpha1 = rng.randint(1, len(study.cases) + 1), pick(rng, [0.1, 0.2, 0.3])
    return random_test(rng, "smerc::rflex.test", study, k=k, alpha1=alpha1)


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


def steps() -> dict[str, Call]:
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


def new_york(name: str, **options: Any) -> Call:
    return Call(f"smerc::{name}", plane, cases, pop, w, **options)


def both(spelling: str, label: str) -> list[Case]:
    """Return the cases that a function and its C++ twin share."""
    test = Call(f"smerc::{spelling}test", degrees, cases, pop, w=w, k=3, alpha=0.12, **manual)
    unusual = {"k": 4, "ex": ex, "type": "binomial", "nsim": 19, "alpha": 1, "cl": two_threads}
    zones, restricted = f"smerc::{spelling}zones", f"smerc::r{spelling}zones"
    screen = {"w": w, "cases": cases, "ex": ex}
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
        Case(f"r{label}-zones-manual", Call(restricted, nearest, **screen)),
        Case(f"r{label}-zones-manual-verbose", Call(restricted, nearest, **screen, verbose=True)),
        Case(
            f"r{label}-zones-manual-binomial",
            Call(restricted, nearest, **screen, type="binomial", pop=pop),
        ),
        Case(f"r{label}-zones-options", Call(restricted, nearest, **screen, alpha1=0.3, **reports)),
        Case(f"r{label}-zones-none", Call(restricted, nearest, w, cases * 0, ex)),
    ]


rflex = Call("smerc::rflex.test", degrees, cases, pop, w=w, k=10, alpha=0.05, **manual)
SWEEPS = {
    "flex.test": random_flex,
    "flex_test": random_flex_cpp,
    "rflex.test": random_rflex,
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
    Case("rflex-test-manual", rflex),
    Case("rflex-test-printed", Printed(rflex)),
    Case(
        "rflex-test-options",
        new_york(
            "rflex.test", k=70, ex=ex, type="binomial", nsim=9, alpha=1, alpha1=0.1, cl=two_threads
        ),
    ),
    Case("rflex-midp-manual", Call("smerc::rflex.midp", cases, ex)),
    Case("rflex-midp-manual-binomial", Call("smerc::rflex.midp", cases, ex, "binomial", pop)),
    Case("rflex-midp-fractions", Call("smerc::rflex.midp", ny["cases"], ex)),
    Case(
        "rflex-midp-edges",
        Call(
            "smerc::rflex.midp",
            *np.array([[1.5, 0, 0, 3, 5, 3, 0], [1, 0, 1, 0, 1, 3, 9]]),
            "binomial",
            np.array([10, 0, 10.5, 4, 3, 3, 8]),
        ),
    ),
    Case(
        "rflex-sim-manual",
        Call("smerc::rflex.sim", 5, Call("smerc::knn", degrees, longlat=True, k=50), w, ex),
    ),
    Case(
        "rflex-sim-options",
        Call("smerc::rflex.sim", 5, nearest, w, ex, 0.3, "binomial", pop, two_threads),
    ),
    Case("scsg2-manual", Call("smerc::scsg2", Call("smerc::knn", degrees, longlat=True, k=3), w)),
    Case("scsg2-manual-peer", Call("smerc::flex.zones", degrees, w, k=3, longlat=True)),
    Case("scsg2-steps", steps()),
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
    Workload("rflex", new_york("rflex.test"), target=50),
]
