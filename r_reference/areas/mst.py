"""smerc's spanning-tree scans (dmst, edmst, dc and mlink), and their steps."""

import numpy as np

from r_reference.areas._adaptive import (
    BOUNDS,
    DATA,
    NEW_YORK,
    NULL,
    TEST,
    TREES,
    TWO_THREADS,
    Random,
    cases,
    degrees,
    expected,
    falling,
    line,
    linked_study,
    new_york_workload,
    nyw,
    path,
    people,
    pop,
    shuffled_windows,
    small,
    smerc,
    sweep_of,
    total,
    w,
)
from r_reference.cases import (
    Call,
    Case,
    pick,
    sampled,
)


def _random_steps(rng: Random) -> Call:
    study, w, _ = linked_study(rng, 24)
    total = study.cases.sum()
    return smerc(
        "mst.all",
        shuffled_windows(rng, len(w)),
        study.cases,
        study.pop,
        w,
        total / study.pop.sum() * study.pop,
        total,
        study.pop.sum() * pick(rng, [0.05, 0.25, 0.5]),
        type=pick(rng, ["maxonly", "pruned", "all"]),
        nlinks=pick(rng, ["one", "two", "max"]),
        early=pick(rng, [False, True]),
    )


def _manual() -> dict[str, Call]:
    """Return the examples of smerc's manual."""
    kilometres = smerc("gedist", degrees, longlat=True)
    near, half = (smerc("nndist", kilometres, ubd=ubd) for ubd in (0.05, 0.5))
    search = cases, pop, nyw, expected, total, pop.sum() * 0.5
    examples: dict[str, Call] = {}
    for method in TREES:
        early = method in ("edmst", "dc")
        nsim, ubpop, ubd = (5, 0.1, 0.2) if early else (2, 0.05, 0.1)
        examples |= {
            f"{method}-test": smerc(
                f"{method}.test", w=nyw, alpha=0.12, nsim=nsim, ubpop=ubpop, ubd=ubd, **NEW_YORK
            ),
            f"{method}-zones": smerc(f"{method}.zones", w=nyw, ubpop=0.25, ubd=0.25, **NEW_YORK),
            f"{method}-sim": smerc(
                f"{method}.sim", 1, near, total, expected, nyw, pop, pop.sum() * 0.25
            ),
        }
    return examples | {
        **{
            f"mst-seq-{detail}": smerc("mst.seq", 0, half[0], *search, type=detail)
            for detail in ("maxonly", "pruned", "all")
        },
        **{
            f"mst-all-{detail}": smerc("mst.all", half, *search, type=detail)
            for detail in ("maxonly", "pruned")
        },
    }


def _options() -> dict[str, list[Call]]:
    """Return calls on a small map that move every argument off its default."""
    nn = smerc("knn", small.coords, k=9)
    search = small.cases, small.pop, w, small.ex, small.cases.sum(), 6000
    steps = smerc("mst.all", nn, *search, "all", "two", True, cl=TWO_THREADS, progress=True)
    chain = smerc("mst.seq", 3, nn[3], *search, type="all", nlinks="max", early=True)
    return {
        method: [
            smerc(f"{method}.test", *DATA, w, ubd=0.6, **TEST),
            smerc(f"{method}.zones", *DATA, w, ubd=0.6, cl=TWO_THREADS, progress=False, **BOUNDS),
            smerc(f"{method}.sim", 3, nn, w=w, max_pop=6000, **NULL),
        ]
        for method in TREES
    } | {"steps": [chain, steps, smerc("prep.mst", steps)]}


def _defects() -> dict[str, Call]:
    """Return calls in which one of R's defects shapes the answer."""
    pair, full = np.array([3.0, 2, 0, 0, 0, 0]), 1 - np.eye(6)
    halves, alone = path * np.kron(np.eye(3), np.ones((2, 2))), [np.arange(6)] * 6
    return {
        "all-cases-passed-over": smerc("dmst.test", line, pair, people, full, nsim=19),
        "all-cases-on-an-island": smerc(
            "dmst.sim", 9, alone, 2, np.full(6, 1 / 3), path * 0, people, 300
        ),
        "unconnected-region": smerc("mlink.zones", line, falling, people, halves),
        "unscaled-ex": smerc("edmst.test", line, falling, people, path, people / 25, nsim=19),
    }


SWEEPS = {name: sweep_of(name) for name in TREES} | {"steps": _random_steps}
CASES = [
    *(Case(f"manual-{name}", call) for name, call in _manual().items()),
    *(Case(f"options-{name}", call) for name, call in _options().items()),
    *(Case(f"defect-{name}", call) for name, call in _defects().items()),
    *(case for name, sweep in SWEEPS.items() for case in sampled(f"random-{name}", sweep, 3)),
]

WORKLOADS = [
    new_york_workload(name, nsim, 50) for name, nsim in zip(TREES, (4, 99, 99, 9), strict=True)
]
