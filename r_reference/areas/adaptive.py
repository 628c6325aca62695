"""smerc's scans whose zones depend on the data."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from r_reference.cases import (
    Call,
    Case,
    Code,
    Data,
    Matrix,
    Pair,
    Positions,
    Printed,
    Study,
    Workload,
    pick,
    random_study,
    sampled,
)

TREES = ("dmst", "edmst", "dc", "mlink")
TWO_THREADS = Pair("NULL", 2)
Random = np.random.RandomState


def smerc(name: str, *arguments: Any, **keywords: Any) -> Call:
    """Call one of smerc's functions."""
    return Call(f"smerc::{name}", *arguments, **keywords)


def _regions_unless_maxonly(given: dict[str, Any], path: str) -> list[str]:
    return [] if given.get("type", "maxonly") == "maxonly" else [path]


POSITIONS = {
    **{f"smerc::{method}.zones": Positions(result=["zones"]) for method in TREES},
    **{f"smerc::{method}.sim": Positions(arguments=["nn"]) for method in TREES},
    "smerc::uls.zones": Positions(result=True),
    "smerc::fast.zones": Positions(result=True),
    "smerc::mlf.zones": Positions(result=["locids"]),
    "smerc::mst.seq": Positions(
        ["start", "neighbors"], partial(_regions_unless_maxonly, path="locids")
    ),
    "smerc::mst.all": Positions(["neighbors"], partial(_regions_unless_maxonly, path="*/locids")),
    "smerc::prep.mst": Positions(["mstout/*/locids"], ["zones"]),
    "smerc::precog.sim": Positions(arguments=["zones"]),
}


def _study(rng: Random, most: int = 40) -> tuple[Study, Any, Any]:
    """Return a study, its ``w`` and its ``ex``; some have one-way links, loops or empty regions."""
    study = random_study(rng, 12, most)
    w = study.adjacency(pick(rng, [1, 2, 3, 5]), islands=pick(rng, [0, 0, 1, 3]))
    if rng.uniform() < 0.2:
        w *= rng.uniform(size=w.shape) < 0.8
    if rng.uniform() < 0.15:
        w[np.diag_indices(len(w))] = rng.uniform(size=len(w)) < 0.5
    if rng.uniform() < 0.15:
        empty = rng.choice(len(w), 2, replace=False)
        study.cases[empty] = study.pop[empty] = study.ex[empty] = 0
    scaled = study.ex * (study.cases.sum() / study.ex.sum())
    return study, w, pick(rng, [None, None, None, scaled, scaled, 0.9 * scaled])


def _random_test(method: str, rng: Random) -> Call:
    study, w, ex = _study(rng, 24 if method in TREES else 60 if method == "precog" else 40)
    given: dict[str, Any] = {
        "nsim": pick(rng, [0, 4, 9, 9] if method in TREES else [1, 19, 39]),
        "alpha": pick(rng, [0.1, 0.3, 0.7, 1]),
        "ubpop": pick(rng, [0.15, 0.25, 0.5, 0.5]),
        "longlat": study.longlat,
    }
    if method in (*TREES, "mlf"):
        given["ubd"] = pick(rng, [0.3, 0.5, 1])
    elif method == "precog":
        given["tol_prob"] = pick(rng, [0.3, 0.5, 0.8, 0.9])
    else:
        given["type"] = pick(rng, ["poisson", "binomial"])
    given |= ({} if method == "fast" else {"w": w}) | ({} if ex is None else {"ex": ex})
    return smerc(f"{method}.test", study.coords, study.cases, study.pop, **given)


def _sweep_of(method: str) -> Callable[[Random], Call]:
    def sweep(rng: Random) -> Call:
        return _random_test(method, rng)

    sweep.__name__ = method  # The name seeds the sweep.
    return sweep


def _random_zones(rng: Random) -> Call:
    study, w, _ = _study(rng, 24)
    method = pick(rng, [*TREES, "mlf", "uls", "uls", "fast"])
    ubpop = pick(rng, [0.25, 0.5])
    if method == "fast":
        return smerc("fast.zones", study.cases, study.pop, ubpop, pick(rng, [True, False]))
    if method == "uls":
        # With check.unique, R may never return unless ubpop keeps every zone.
        return smerc("uls.zones", study.cases, study.pop, w, *pick(rng, [(ubpop,), (1, True)]))
    given = {"ubpop": ubpop, "ubd": pick(rng, [0.5, 1]), "longlat": study.longlat}
    return smerc(f"{method}.zones", study.coords, study.cases, study.pop, w, study.ex, **given)


def _shuffled_windows(rng: Random, size: int) -> list[Any]:
    return [rng.permutation(size)[: rng.randint(2, size + 1)] for _ in range(size)]


def _random_steps(rng: Random) -> Call:
    study, w, _ = _study(rng, 24)
    total = study.cases.sum()
    return smerc(
        "mst.all",
        _shuffled_windows(rng, len(w)),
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


def _random_sim(rng: Random) -> Call:
    study, w, _ = _study(rng, 24)
    method = pick(rng, [*TREES, "uls", "uls", "fast", "fast", "precog"])
    total, ubpop = pick(rng, [study.cases.sum(), 6]), pick(rng, [0.25, 0.5])
    ex = total / study.pop.sum() * study.pop
    given = {"ty": total, "ex": ex, "pop": study.pop} | ({} if method == "fast" else {"w": w})
    if method in ("uls", "fast"):
        given |= {"ubpop": ubpop, "type": pick(rng, ["poisson", "binomial"])}
        if method == "uls" and rng.uniform() < 0.4:
            given |= {"ubpop": 1, "check_unique": True, "type": "binomial"}
        return smerc(f"{method}.sim", 9, **given)
    given["max_pop"] = ubpop * study.pop.sum()
    if method == "precog":
        zones = [np.union1d(np.flatnonzero(row), [i]) for i, row in enumerate(w)]
        inside = np.array([ex[zone].sum() for zone in zones]) + 0.01
        given |= {"logein": np.log(inside), "logeout": np.log(total - inside)}
        return smerc("precog.sim", 19, zones, d=smerc("gedist", study.coords), **given)
    return smerc(f"{method}.sim", 3, _shuffled_windows(rng, len(w)), **given)


SWEEPS = {
    **{name: _sweep_of(name) for name in (*TREES, "uls", "fast", "mlf", "precog")},
    "zones": _random_zones,
    "steps": _random_steps,
    "sim": _random_sim,
}

ny, nyw = Data("nydf"), Data("nyw")
plane, degrees = ny[["x", "y"]], Matrix(ny["longitude"], ny["latitude"])
cases, pop = ny["cases"] // 1, ny["population"]
total = cases.sum()
expected = total / pop.sum() * pop
kilometres = smerc("gedist", degrees, longlat=True)


def _manual() -> dict[str, Call]:
    """Return the examples of smerc's manual."""
    near, half = (smerc("nndist", kilometres, ubd=ubd) for ubd in (0.05, 0.5))
    test: Callable[..., dict[str, Any]] = partial(
        dict, coords=degrees, cases=cases, pop=pop, longlat=True
    )
    search = cases, pop, nyw, expected, total, pop.sum() * 0.5
    examples: dict[str, Call] = {}
    for method in TREES:
        early = method in ("edmst", "dc")
        nsim, ubpop, ubd = (5, 0.1, 0.2) if early else (2, 0.05, 0.1)
        examples |= {
            f"{method}-test": smerc(
                f"{method}.test", **test(w=nyw, alpha=0.12, nsim=nsim, ubpop=ubpop, ubd=ubd)
            ),
            f"{method}-zones": smerc(f"{method}.zones", **test(w=nyw, ubpop=0.25, ubd=0.25)),
            f"{method}-sim": smerc(
                f"{method}.sim", 1, near, total, expected, nyw, pop, pop.sum() * 0.25
            ),
        }
    return examples | {
        "uls-test": smerc("uls.test", **test(w=nyw, alpha=0.05, nsim=9, ubpop=0.5)),
        "uls-zones": smerc("uls.zones", ny["cases"], pop, nyw),
        "uls-sim": smerc("uls.sim", 1, total, expected, nyw, pop, 0.5),
        "fast-test": smerc("fast.test", **test(alpha=0.05, nsim=49, ubpop=0.5)),
        "fast-zones": smerc("fast.zones", ny["cases"], pop, ubpop=0.05),
        "fast-zones-listed": smerc("fast.zones", ny["cases"], pop, ubpop=0.05, simple=False),
        "fast-sim": smerc("fast.sim", 1, total, expected, pop, 0.5),
        "mlf-test": smerc("mlf.test", **test(w=nyw, alpha=0.12, nsim=10, ubpop=0.1, ubd=0.5)),
        "mlf-zones": smerc("mlf.zones", plane, cases, pop, nyw, longlat=True),
        "precog-test": smerc("precog.test", plane, cases, pop, nyw, nsim=19, alpha=0.2),
        **{
            f"mst-seq-{detail}": smerc("mst.seq", 0, half[0], *search, type=detail)
            for detail in ("maxonly", "pruned", "all")
        },
        **{
            f"mst-all-{detail}": smerc("mst.all", half, *search, type=detail)
            for detail in ("maxonly", "pruned")
        },
    }


def _options() -> dict[str, Any]:
    """Return calls on a small map that move every argument off its default."""
    rng = Random(7)
    coords = np.column_stack(np.divmod(np.arange(20), 5)) / 4 + [-77, 42]
    people = rng.randint(500, 1500, 20).astype(float)
    counts = rng.poisson(people / 200 * np.where(np.arange(20) < 4, 2.5, 1)).astype(float)
    ex = people * rng.randint(80, 121, 20)
    ex *= counts.sum() / ex.sum()
    w = Study(coords, counts, people, ex).adjacency(4)
    ysim = rng.multinomial(int(counts.sum()), ex / ex.sum(), 19).astype(float)
    data, bounds = (coords, counts, people), {"ex": ex, "ubpop": 0.3, "longlat": True}
    test = bounds | {"nsim": 9, "alpha": 0.3, "cl": TWO_THREADS}
    null = {"ty": counts.sum(), "ex": ex, "pop": people, "cl": TWO_THREADS}
    nn, d = smerc("knn", coords, k=9), smerc("gedist", coords)
    search = counts, people, w, ex, counts.sum(), 6000
    steps = smerc("mst.all", nn, *search, "all", "two", True, cl=TWO_THREADS, progress=True)
    zones = [np.flatnonzero(row) for row in w + np.eye(20)]
    inside = np.array([ex[zone].sum() for zone in zones])
    screen = null | {"zones": zones, "w": w, "max_pop": 6000, "d": d, "tol_prob": 0.6}
    screen |= {"logein": np.log(inside), "logeout": np.log(counts.sum() - inside)}
    calls: dict[str, Any] = {}
    for method in TREES:
        calls[method] = [
            smerc(f"{method}.test", *data, w, ubd=0.6, **test),
            smerc(f"{method}.zones", *data, w, ubd=0.6, cl=TWO_THREADS, progress=False, **bounds),
            smerc(f"{method}.sim", 3, nn, w=w, max_pop=6000, **null),
        ]
    return calls | {
        "uls": [
            smerc("uls.test", *data, w, type="binomial", check_unique=True, **test),
            smerc("uls.zones", counts // 4, np.ones(20), w, ubpop=1, check_unique=True),
            smerc("uls.sim", 5, w=w, ubpop=1, type="binomial", check_unique=True, **null),
        ],
        "fast": [
            smerc("fast.test", *data, type="binomial", **test),
            smerc("fast.sim", 5, ubpop=0.3, type="binomial", **null),
        ],
        "mlf": [
            smerc("mlf.test", *data, w, ubd=0.7, **test),
            smerc("mlf.zones", *data, w, ubd=0.7, **bounds),
        ],
        "precog": [
            smerc("precog.test", *data, w, tol_prob=0.6, ysim=ysim, **test),
            smerc("precog.sim", 9, **screen),
            smerc("precog.sim", ysim=ysim, **screen),
        ],
        "steps": [
            smerc("mst.seq", 3, nn[3], *search, type="all", nlinks="max", early=True),
            steps,
            smerc("prep.mst", steps),
        ],
        "printed": [
            Printed(smerc(f"{method}.test", *data, w=w, nsim=9))
            for method in ("dc", "uls", "precog")
        ],
    }


def _defects() -> dict[str, Any]:
    """Return calls in which one of R's defects shapes the answer."""
    line = np.column_stack([np.arange(6.0), np.zeros(6)])
    path = 1.0 * (np.abs(line[:, :1] - line[:, 0]) == 1)
    people, full = np.full(6, 100.0), 1 - np.eye(6)
    pair, falling = np.array([3.0, 2, 0, 0, 0, 0]), np.array([9.0, 9, 5, 3, 2, 1])
    halves = path * np.kron(np.eye(3), np.ones((2, 2)))
    alone = [np.arange(6)] * 6
    return {
        "all-cases-passed-over": smerc("dmst.test", line, pair, people, full, nsim=19),
        "all-cases-in-one-region": smerc("mlf.zones", line, np.eye(6)[5] * 5, people, path),
        "all-cases-on-an-island": smerc(
            "dmst.sim", 9, alone, 2, np.full(6, 1 / 3), path * 0, people, 300
        ),
        "unconnected-region": smerc("mlink.zones", line, falling, people, halves),
        "ties-misaligned": Code(
            "lapply(zones, as.numeric)",  # R's NULL zones are empty arrays in Python.
            lambda zones: zones,
            zones=smerc("uls.zones", falling, people, path, check_unique=True),
            positions=True,
        ),
        "no-zone-in-a-replicate": smerc("fast.sim", 2, 30, people / 20, people, 0.1),
        "unscaled-ex": smerc("edmst.test", line, falling, people, path, people / 25, nsim=19),
    }


def _eight_in_a_row() -> dict[str, Call]:
    """Return eight tests of the north-eastern counties; each draws where the last left off."""
    neast, w = Data("neast"), Data("neastw")
    data = Matrix(neast["x"], neast["y"]), neast["cases"], neast["population"]
    further: dict[str, dict[str, Any]] = {
        "precog.test": {"w": w, "nsim": 19},
        "scan.test": {"nsim": 19},
        "elliptic.test": {"nsim": 4, "ubpop": 0.1},
        "flex_test": {"w": w, "nsim": 4, "k": 15},
        "rflex.test": {"w": w, "nsim": 4, "k": 50},
        "dc.test": {"w": w, "nsim": 4},
        "fast.test": {"nsim": 19},
        "uls.test": {"w": w, "nsim": 9},
    }
    return {name: smerc(name, *data, alpha=0.4, **given) for name, given in further.items()}


CASES = [
    Case("eight-in-a-row", _eight_in_a_row()),
    *(Case(f"manual-{name}", call) for name, call in _manual().items()),
    *(Case(f"options-{name}", call) for name, call in _options().items()),
    *(Case(f"defect-{name}", call) for name, call in _defects().items()),
    *(case for name, sweep in SWEEPS.items() for case in sampled(f"random-{name}", sweep, 3)),
]

_ON_NEW_YORK = {"coords": degrees, "cases": cases, "pop": pop, "longlat": True}
WORKLOADS = [
    *(
        Workload(
            f"{method}-new-york",
            smerc(f"{method}.test", w=nyw, nsim=nsim, **_ON_NEW_YORK),
            target=target,
            memory_mb=1000,
        )
        for method, nsim, target in [
            ("uls", 499, 50),
            ("dmst", 4, 50),
            ("edmst", 99, 50),
            ("dc", 99, 50),
            ("mlink", 9, 50),
            ("mlf", 499, 2),
            ("precog", 499, 2),
        ]
    ),
    Workload("fast-new-york", smerc("fast.test", nsim=999, **_ON_NEW_YORK), 2, memory_mb=1000),
]
