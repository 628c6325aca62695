"""The space-time scans, against the plain R version in ``sources/spacetime.R``."""

from typing import Any

import numpy as np

from r_reference.cases import Call, Case, Pair, pick, sampled

# The R version leaves out what only repeats the input, or describes a circle as any scan does.
NOT_IN_R = [
    *("coords", "number_of_regions", "total_population", "cases_per_100k", "method", "rel_param"),
    *("alpha", "longlat", "periods", "clusters/*/start_label", "clusters/*/end_label"),
    *(f"clusters/*/{name}" for name in ("centroid", "max_dist", "population", "loglikrat", "w")),
]


def random_arguments(rng: np.random.RandomState, *, ties: bool = True) -> dict[str, Any]:
    """Return a small study with random options, most often with a cluster.

    With ``ties`` it may lie on a grid, have equal populations, and use bounds that SaTScan refuses.
    """
    regions, periods = rng.randint(8, 22), rng.randint(2 if ties else 4, 11)
    coords, longlat = rng.uniform(0, 100, (regions, 2)), rng.uniform() < 0.3
    if longlat:
        coords = coords / 80 + [-79, 40]
    elif ties and rng.uniform() < 0.3:
        coords = (coords / 25).round() * 25
    people = rng.randint(200, 5000, (pick(rng, [1, 1, 2]), regions, pick(rng, [1, periods])))
    if ties and rng.uniform() < 0.3:
        people[:] = 1000
    per_cell = pick(rng, [0.1, 0.5, 3, 30, 3000])
    risk = np.ones((regions, periods))
    near = np.argsort(((coords - coords[0]) ** 2).sum(axis=1))[:3]
    risk[near, -rng.randint(1, 4) :] = max(1 + pick(rng, [0, 2, -2]) / per_cell**0.5, 0)
    cases = rng.poisson(per_cell * risk * people / people.mean())
    cases[:, rng.choice(regions, 5, replace=False), rng.randint(periods, size=5)] += 1

    def tables(layers: Any) -> Any:
        layers = [table[:, 0] if table.shape[1] == 1 else table for table in layers.astype(float)]
        return layers[0] if len(layers) == 1 else dict(enumerate(layers))

    longest = rng.randint(1, (periods if ties else periods // 2) + 1)
    choices: list[list[dict[str, Any]]] = [
        [
            {"type": "permutation"},
            {"type": "permutation"},
            {"pop": tables(people)},
            {"ex": tables(people / 70)},
            {"pop": tables(people[:, ::-1]), "ex": tables(people)},
        ],
        [{}, {"prospective": True}],
        [{}, {"ubpop": 0.35}, {"ubpop": pick(rng, [0.2, 1.0]) if ties else 0.2}],
        [{}, {"max_radius": pick(rng, [10, 25, 50])}],
        [{}, {"max_duration": longest, "min_duration": rng.randint(1, longest + 1)}],
        [{}, {"alternative": "less"}, {"alternative": "two.sided"}],
        [{}, {}, {"min_cases": pick(rng, [0, 5]) if ties else 5}],
        [{}, {}, {"strata": np.arange(periods) % pick(rng, [2, 3])}],
        [{}, {"earth_radius": 6367} if longlat else {}],
    ]
    study = {"coords": coords, "cases": tables(cases), "longlat": longlat}
    return study | {name: value for each in choices for name, value in pick(rng, each).items()}


def scan(case: str, **arguments: Any) -> Case:
    for name, value in arguments.items():
        if isinstance(value, dict):  # R's lists are named by text.
            arguments[name] = {f"s{key}": table for key, table in value.items()}
    return Case(case, Call("spacetime::spacetime.test", **arguments), ignore=NOT_IN_R)


def random_test(rng: np.random.RandomState) -> Case:
    study, nsim = random_arguments(rng), pick(rng, [0, 19, 19, 139])
    gumbel = nsim > 100 and rng.uniform() < 0.5
    return scan("", **study, nsim=nsim, alpha=pick(rng, [0.1, 0.6, 1]), gumbel=gumbel)


_rng = np.random.RandomState(1)
_pop = _rng.randint(500, 4000, 15).astype(float)
_cases = _rng.poisson(_pop[:, None] / 1500 * np.ones(8)).astype(float)
_cases[4, 6:] += 5
small = {"coords": _rng.uniform(0, 10, (15, 2)), "cases": _cases}

SWEEPS = {"spacetime.test": random_test}
CASES = [
    scan("defaults", **small, pop=_pop),
    scan("prospective", **small, pop=_pop, prospective=True, nsim=199, gumbel=True),
    scan("permutation", **small, type="permutation", nsim=299, alpha=1, cl=Pair("NULL", 2)),
    scan("no-cluster", **small, pop=_pop, min_cases=1000, nsim=9),
    *sampled("random", random_test, 24),
]
