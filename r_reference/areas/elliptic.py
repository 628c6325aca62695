"""The elliptic scan."""

from dataclasses import replace
from typing import Any

import numpy as np

from r_reference.areas._scans import (
    cases,
    degrees,
    dense_study,
    expected,
    log,
    matrix,
    pop,
    scan_case,
    small,
    total,
    xy,
)
from r_reference.cases import Call, Case, Pair, Printed, Workload, pick, sampled

FEW = {"shape": [1, 1.5], "nangle": [1, 4]}
SHAPES: list[dict[str, Any]] = [
    {},
    FEW,
    {"shape": 3, "nangle": 7},
    {"shape": [4, 1], "nangle": [2, 3]},
]


def random_test(rng: np.random.RandomState) -> Case:
    """Return ``elliptic.test`` on a random study in which no region is above ``ubpop``."""
    study, ubpop = dense_study(rng), pick(rng, [0.2, 0.35, 0.5])
    ubpop = max(ubpop, 1.01 * float(study.pop.max() / study.pop.sum()))
    given = pick(rng, [{}, {}, {"ex": study.ex}, {"ex": study.ex * 0.9}])
    call = scan_case(
        "smerc::elliptic.test",
        study,
        **given,
        nsim=pick(rng, [0, 19, 99, 200]),
        alpha=pick(rng, [0.05, 0.5, 1]),
        ubpop=ubpop,
        **pick(rng, SHAPES),
        a=pick(rng, [0, 0.5, 1, 2]),
        cl=Pair("NULL", pick(rng, [None, 1])),
        type=pick(rng, ["poisson", "binomial"]),
        min_cases=pick(rng, [0, 2, 2, 2.5, 9]),
    )
    return replace(call, ignore=[])


def parts(neighbours: Call) -> dict[str, Any]:
    """Return the sums over the zones of New York that the statistics take."""
    inside = Call("smerc::nn.cumsum", neighbours["nn"], expected)
    penalty = Call("smerc::elliptic.penalty", 0.5, neighbours["shape_all"])
    return {"logein": log(inside), "logeout": log(total - inside), "a": 0.5, "pen": penalty}


def synthetic_stages() -> list[Call]:
    """Return the neighbours of a small map, and both null distributions on them."""
    lists, ty = (
        Call("smerc::elliptic.nn", small.coords, small.pop, 0.3, **FEW),
        float(small.cases.sum()),
    )
    nn, shapes = lists["nn"], lists["shape_all"]
    ein, penalty = (
        Call("smerc::nn.cumsum", nn, small.ex),
        Call("smerc::elliptic.penalty", 1, shapes),
    )
    return [
        lists,
        Call("smerc::elliptic.sim", 30, nn, ty, small.ex, 1, shapes, ein, ty - ein),
        Call("smerc::elliptic.sim.adj", 30, small.ex, nn, ty, log(ein), log(ty - ein), 1, penalty),
    ]


few = Call("smerc::elliptic.nn", degrees, pop, 0.1, **FEW)
half = Call("smerc::elliptic.nn", degrees, pop, ubpop=0.5)
tiny = Call("smerc::elliptic.nn", degrees, pop, ubpop=0.015)
ein = Call("smerc::nn.cumsum", few["nn"], expected)
old_form = (few["nn"], total, expected, 0.5, few["shape_all"], ein, total - ein)
manual = Call("smerc::elliptic.test", xy, cases, pop, ubpop=0.1, nsim=19, alpha=0.12)
tiny_cases = Call("smerc::nn.cumsum", tiny["nn"], cases)

SWEEPS = {"elliptic": random_test}
CASES = [
    Case("elliptic-manual", [manual, Printed(manual)]),
    Case("elliptic-nn-manual", few),
    Case("elliptic-zones-manual", Call("smerc::elliptic.zones", degrees, pop, shape=1.5, nangle=4)),
    Case("elliptic-zones", Call("smerc::elliptic.zones", small.coords, small.pop, 0.3)),
    Case("elliptic-penalty-manual", Call("smerc::elliptic.penalty", 0.5, [1, 1.5, 2])),
    Case("elliptic-sim-manual", Call("smerc::elliptic.sim", 2, *old_form)),
    Case("elliptic-sim", Call("smerc::elliptic.sim", 30, *old_form, Pair("NULL", 2), 40)),
    Case(
        "elliptic-sim-adj-manual",
        Call("smerc::elliptic.sim.adj", 3, expected, half["nn"], total, **parts(half)),
    ),
    Case(
        "elliptic-sim-adj",
        Call(
            "smerc::elliptic.sim.adj",
            *(140, expected, few["nn"], total),
            **parts(few),
            min_cases=12,
            cl=Pair("NULL", 1),
        ),
    ),
    Case(
        "stat-poisson-adj-manual",
        Call("smerc::stat.poisson.adj", tiny_cases, total, **parts(tiny), return_max=True),
    ),
    Case("dist-ellipse-manual", Call("smerc::dist.ellipse", matrix(xy), 4, 15), tolerance="exact"),
    Case(
        "all-shape-dists", Call("smerc::all_shape_dists", 2.5, 7, small.coords), tolerance="exact"
    ),
    Case("dist-ellipse", Call("smerc::dist.ellipse", small.coords, 4, 15), tolerance="exact"),
    Case("elliptic-stages-synthetic", synthetic_stages()),
    Case("ellipse-accepted", Call("smerc::arg_check_dist_ellipse", small.coords, 2, 30)),
    Case(
        "ellipse-refused", Call("smerc::arg_check_dist_ellipse", small.coords, 2, 360), fails=True
    ),
    *sampled("elliptic-random", random_test, 8),
]
WORKLOADS = [
    Workload(
        "elliptic",
        Call("smerc::elliptic.test", xy, cases, pop, nsim=999),
        target=100,
        memory_mb=1000,
    )
]
