"""The WALR family, against the plain R version in ``sources/walr.R``."""

from typing import Any

import numpy as np

from r_reference.cases import (
    Call,
    Case,
    Data,
    Pair,
    Study,
    Workload,
    pick,
    random_study,
    sampled,
)

# It holds the square from 0 to 10, and is not convex.
NOTCHED = np.array([[-1.0, -2], [5, -0.5], [12, -3], [11, 11], [4, 10.5], [-2, 13]])
STATISTICS = ["LRmax", "PLRmax", "WALR", "WALRS"]


def some_regions(rng: np.random.RandomState, count: int) -> Any:
    return rng.choice(count, rng.randint(1, count // 2), replace=False)


def random_map(rng: np.random.RandomState, most: int) -> tuple[Study, float, dict[str, Any]]:
    """Return a study, a radius, and the options that choose zones, weights and alternative."""
    s = random_study(rng, most=most)
    count = len(s.pop)
    if not s.longlat and rng.uniform() < 0.25:
        # Distances that tie only on paper.
        turn = rng.uniform(0, 1)
        spin = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        s = Study((s.coords - 5) @ spin * 0.7 + 5, s.cases, s.pop, s.ex)
    rmax = pick(rng, [0.5, 1, 2, 2.8, 5, 20]) * (50 if s.longlat else 1)
    alternative = pick(rng, ["two.sided", "two.sided", "greater", "less"])
    options: dict[str, Any] = {"longlat": s.longlat, "alternative": alternative}
    prior = pick(rng, ["hull", "box", "polygon", "areas", "zones", "weights"])
    if prior == "box":
        options["boundary"] = "box"
    elif prior == "polygon" and not s.longlat:
        options["boundary"] = NOTCHED
    elif prior == "areas":
        options["areas"] = rng.randint(0, 9, count) + (np.arange(count) == 0)
    elif prior in ("zones", "weights"):
        zones = [some_regions(rng, count) for _ in range(5)]
        options["zones"] = zones = [zones[0][:size] for size in (1, 2, 4)] + zones
        if prior == "weights":
            options["weights"] = rng.randint(0, 4, len(zones)) + (np.arange(len(zones)) == 3)
    return s, rmax, options


def random_test(rng: np.random.RandomState) -> Call:
    s, rmax, options = random_map(rng, 30)
    cases = s.cases * pick(rng, [1, 1, 1, 1, 30])
    return Call(
        "walr::walr.test", s.coords, cases, s.pop, rmax, pick(rng, [None, s.ex]),
        nsim=pick(rng, [0, 19, 99, 299]), alpha=pick(rng, [0.01, 0.05, 0.3]), **options,
    )  # fmt: skip


def random_sequential(rng: np.random.RandomState) -> Call:
    s, rmax, options = random_map(rng, 20)
    return Call(
        "walr::walr.sequential", s.coords, s.cases, s.pop, rmax, pick(rng, [None, s.ex]),
        nsim=39, alpha=pick(rng, [0.05, 0.6]), statistic=pick(rng, STATISTICS), max_clusters=3,
        **options,
    )  # fmt: skip


def random_bias(rng: np.random.RandomState) -> Call:
    s, rmax, options = random_map(rng, 16)
    total = pick(rng, [1, 6, 50, 3000, 600_000])
    return Call("walr::walr.bias", s.coords, s.pop, rmax, total, nsim=8, **options)


def random_power(rng: np.random.RandomState) -> Call:
    s, rmax, options = random_map(rng, 16)
    clusters = [some_regions(rng, len(s.pop)) for _ in range(2)]
    rate = pick(rng, [1.5, 30, 200, 20_000]) / s.pop.sum()
    return Call(
        "walr::walr.power", s.coords, s.pop, rmax, clusters, np.array([3, pick(rng, [0, 0.5, 1])]),
        rate, nsim=6, alpha=pick(rng, [0.05, 0.5]), nnull=39, **options,
    )  # fmt: skip


SWEEPS = {
    "test": random_test,
    "sequential": random_sequential,
    "bias": random_bias,
    "power": random_power,
}

_rng = np.random.RandomState(4)
xy = _rng.uniform(0, 10, (12, 2)).round(1)
pop = _rng.randint(500, 2000, 12).astype(float)
cases = np.array([19.0, 3, 4, 0, 6, 2, 14, 5, 1, 3, 7, 4])
degrees, areas, ex = xy + np.array([170, 55]), np.arange(1.0, 13), pop[::-1] / 200
zones = [np.array(zone) for zone in ([0], [0, 6], [6, 3, 8], [11])]
two_threads = Pair("NULL", 2)
clusters, rr = [np.array([0, 6]), np.array([3])], np.array([2.5, 0.1])

# Between them these move every shared argument off its default.
PRIORS: dict[str, tuple[Any, float, dict[str, Any]]] = {
    "boundary": (xy, 4, {"boundary": NOTCHED, "alternative": "greater", "cl": two_threads}),
    "degrees": (degrees, 300, {"longlat": True, "areas": areas, "alternative": "less"}),
    "own-zones": (xy, 4, {"zones": zones, "weights": np.array([1.0, 2, 0, 5])}),
}


def with_prior(name: str, points: Any, rmax: float, options: dict[str, Any]) -> list[Case]:
    level = {"nsim": 19, "alpha": 0.2, **options}
    study = {"nnull": 19, "totals": np.array([40, 90]), **level, "nsim": 5}
    calls = {
        "test": Call("walr::walr.test", points, cases, pop, rmax, ex, **level),
        "sequential": Call(
            "walr::walr.sequential", points, cases, pop, rmax, ex,
            statistic="PLRmax", max_clusters=2, **level,
        ),
        "power": Call("walr::walr.power", points, pop, rmax, clusters, rr, 0.004, **study),
        "bias": Call("walr::walr.bias", points, pop, rmax, 40, nsim=5, **options),
    }  # fmt: skip
    return [Case(f"{function}-{name}", call) for function, call in calls.items()]


cells = Data("leukaemia")
new_york = (cells[["x", "y"]], cells["cases"], cells["pop"], 20)
# Values for each cell would make a long recording; the benchmark compares those too.
_HEADLINES = [
    "log_statistic",
    "pvalue",
    "critical_value",
    "mle_cluster",
    "map_cluster",
    "walrs_cell",
]
line = np.array([[0.0, 0], [1, 0], [5, 0]])

CASES = [
    Case("test-defaults", Call("walr::walr.test", xy, cases, pop, 4)),
    Case("test-new-york", Call("walr::walr.test", *new_york, nsim=9), only=_HEADLINES),
    Case("test-huge-counts", Call("walr::walr.test", xy, cases * 3000, pop, 4, nsim=9)),
    Case("test-one-case", Call("walr::walr.test", xy, 1.0 * (cases == 19), pop, 20, nsim=99)),
    Case(
        "test-own-weights",
        Call("walr::walr.test", line, cases[:3], pop[:3], 2, weights=np.arange(1.0, 6), nsim=19),
    ),
    Case("sequential-defaults", Call("walr::walr.sequential", xy, cases, pop, 4)),
    Case("zones-defaults", Call("walr::walr.zones", xy, 3)),
    Case("zones-box", Call("walr::walr.zones", degrees, 200, True, boundary="box")),
    Case("zones-areas", Call("walr::walr.zones", line, 4, areas=areas[:3])),
    *(case for name, prior in PRIORS.items() for case in with_prior(name, *prior)),
    *sampled("test-random", random_test, 8),
    *sampled("sequential-random", random_sequential, 4),
    *sampled("bias-random", random_bias, 4),
    *sampled("power-random", random_power, 4),
]

WORKLOADS = [
    Workload("walr-new-york", Call("walr::walr.test", *new_york, nsim=999), 20, memory_mb=500)
]
