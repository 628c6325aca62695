"""The stages that smerc offers on their own: distances, zones, statistics and pruning."""

from typing import Any

import numpy as np

from r_reference.areas._scans import cases, degrees, log, matrix, pop, small, xy
from r_reference.cases import Call, Case, Matrix, pick, random_study, sampled


def zones(*lists: Any) -> list[Any]:
    """Return lists of positions as arrays."""
    return [np.array(regions) for regions in lists]


def random_geometry(rng: np.random.RandomState) -> Case:
    """Return every neighbour list of a random map, which may span the globe."""
    study = random_study(rng, 5, 60)
    coords, longlat = study.coords, study.longlat
    if rng.uniform() < 0.3:
        coords, longlat = rng.randint(-6, 7, coords.shape) * [30.0, 15.0], True
    people = study.pop * pick(rng, [1, 0.1]) * (rng.uniform(size=len(coords)) > 0.1)
    d, ubpop = Call("smerc::gedist", coords, longlat=longlat), pick(rng, [0.25, 0.5, 1])
    nn, k = Call("smerc::nnpop", d, people, ubpop), rng.randint(2, len(coords) + 1)
    calls = [
        d,
        nn,
        Call("smerc::knn", coords, longlat, k),
        Call("smerc::knn", coords, k=k, d=d * -1),
        Call("smerc::nndist", d, 0.3),
        Call("smerc::nndup", nn),
        Call("smerc::nn.cumsum", nn, study.ex, simplify=False),
        Call("smerc::scan.zones", coords, people, ubpop, longlat),
    ]
    return Case("", calls, tolerance="exact")


def random_statistics(rng: np.random.RandomState) -> list[Call]:
    """Return every statistic function on zones that include empty, full and saturated ones."""
    count, total, people = 12, 40.0, 900.0
    yin = np.r_[0, total, 7, rng.randint(0, 40, count - 3) * pick(rng, [1, 0.5])]
    popin = np.r_[30, 300, 7, rng.randint(45, 800, count - 3)].astype(float)
    ein, shapes = popin * (total / people), rng.choice([1, 1.5, 4], count)
    yout, eout, popout = total - yin, total - ein, people - popin
    penalty = {"a": pick(rng, [0, 0.5, 1]), "shape": pick(rng, [shapes, 2.0])}
    least = {"min_cases": pick(rng, [0, 2, 7.5]), "return_max": pick(rng, [False, False, True])}
    binomial = {"ty": total, "type": "binomial", "popin": popin, "tpop": people, "popout": popout}
    adjusted = (yin, total, log(ein), log(eout), penalty["a"], 1 / shapes)
    both = [
        call
        for gap in "._"
        for call in (
            Call(f"smerc::stat{gap}poisson", yin, yout, ein, eout, **penalty),
            Call(f"smerc::stat{gap}binom", yin, yout, total, popin, popout, people),
            Call(f"smerc::scan{gap}stat", yin, ein, eout, total, yout=yout, **penalty),
            Call(f"smerc::scan{gap}stat", yin, **binomial),
            Call(f"smerc::stat{gap}poisson{gap}adj", *adjusted, **least),
        )
    ]
    sides = (popin, popout, log(popin), log(popout))
    return [*both, Call("smerc::stat_binom_adj", yin, total, *sides, people, **least)]


def random_pruning(rng: np.random.RandomState) -> list[Call]:
    """Return every pruning function on tied statistics."""
    count = rng.randint(6, 20)
    others = [rng.permutation(np.delete(np.arange(count), i)) for i in range(count)]
    nn = [np.r_[i, rest[: rng.randint(1, 5)]] for i, rest in enumerate(others)]
    scores = [rng.randint(0, 9, len(row)).astype(float) for row in nn]
    scored = (rng.randint(0, 5, count) + 0.5, nn, rng.randint(1, 9, count) / 20)
    alpha, most = pick(rng, [0.01, 0.2]), pick(rng, [{}, {"nnoc": 2}])
    return [
        Call("smerc::noz", nn),
        Call("smerc::sig_prune", *scored, alpha),
        Call("smerc::sig_noc", *scored, alpha, order_by=pick(rng, ["tobs", "pvalue"])),
        Call("smerc::noc_nn", nn, scores, **most),
        Call("smerc::noc_enn", nn, scores, scored[0] + 1, scored[2] * 100, **most),
    ]


def manual_statistics(gap: str) -> list[Call]:
    """Return the manual's four statistics, in one spelling."""
    people = 1057673
    return [
        Call(f"smerc::scan{gap}stat", yin=106, ty=552, ein=62.13),
        Call(f"smerc::stat{gap}poisson", 106, 552 - 106, 62.13, 552 - 62.13),
        Call(f"smerc::scan{gap}stat", yin=41, ty=552, popin=38999, tpop=people, type="binomial"),
        Call(f"smerc::stat{gap}binom", 41, 552 - 41, 552, 38999, people - 38999, people),
    ]


drawn = Matrix(Call("stats::runif", 5), Call("stats::runif", 5))
nn = Call("smerc::nnpop", Call("smerc::gedist", degrees, longlat=True), pop, 0.1)
repeats = zones([0, 1, 2], [2, 1, 0], [0, 1, 2, 3], [3, 2, 1, 0], [0, 1, 3, 5], [5, 3, 0, 1])
items = [
    {"x": Call("stats::rnorm", 5), "y": list(letters), "z": 2.5} for letters in ("abbac", "abcda")
]
measures = ("gedist", "eucdist", "gcdist")

SWEEPS = {"geometry": random_geometry, "statistics": random_statistics, "pruning": random_pruning}
CASES = [
    Case(
        "gedist-manual",
        [*(Call(f"smerc::{f}", drawn) for f in measures), Call("smerc::gedist", drawn, None, True)],
        tolerance="exact",
    ),
    Case("gedist-two-sets", [Call(f"smerc::{f}", small.coords[:4], drawn) for f in measures]),
    Case("knn-manual", Call("smerc::knn", degrees, longlat=True, k=4)),
    Case("nnpop-manual", nn),
    Case("nndist-manual", Call("smerc::nndist", Call("smerc::gedist", matrix(degrees)), 0.01)),
    Case("nn-cumsum-manual", Call("smerc::nn.cumsum", nn, cases)),
    Case("nn2zones-manual", Call("smerc::nn2zones", Call("smerc::knn", xy, k=2))),
    Case("nn2zones-synthetic", Call("smerc::nn2zones", Call("smerc::knn", small.coords, k=4))),
    Case("nndup-manual", Call("smerc::nndup", zones([0, 1, 2], [1, 0, 3]), 4)),
    Case(
        "distinct-manual", [Call("smerc::distinct", repeats), Call("smerc::distinct", repeats, 9)]
    ),
    Case(
        "zones-sum-manual",
        Call("smerc::zones.sum", Call("smerc::scan.zones", degrees, pop, ubpop=0.1), cases),
    ),
    Case("mc-pvalue-manual", Call("smerc::mc.pvalue", [8, 9, 10], np.arange(1, 10))),
    Case("noz-manual", Call("smerc::noz", zones([0, 1], [0, 1, 2], [3, 4], [3, 4, 5], [6, 7]))),
    Case(
        "sig-noc-manual",
        Call(
            "smerc::sig_noc", [1, 3, 2], zones([0, 1], [0, 1, 2], [1, 2]), [0.5, 0.01, 0.02], 0.05
        ),
    ),
    Case(
        "sig-prune-manual",
        Call(
            "smerc::sig_prune", [3, 2, 1], zones([0, 1], [2, 3], [4, 5]), [0.001, 0.05, 0.15], 0.05
        ),
    ),
    Case("scan-stat-manual", [*manual_statistics("."), *manual_statistics("_")]),
    Case(
        "lget-manual",
        [
            *(Call(f"smerc::{f}", items, name="x") for f in ("lget", "lgetElement")),
            *(Call(f"smerc::{f}", items, name) for f in ("sget", "sgetElement") for name in "xyz"),
            *(Call(f"smerc::{f}", items, "z", False, False) for f in ("sget", "sgetElement")),
        ],
    ),
    *(case for name, sweep in SWEEPS.items() for case in sampled(f"stage-{name}", sweep, 4)),
]
