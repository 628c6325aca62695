"""smerc's restricted flexible scan."""

import numpy as np

from r_reference.areas._flexible import (
    cases,
    degrees,
    ex,
    manual,
    nearest,
    new_york,
    ny,
    pop,
    random_test,
    reports,
    spread_study,
    two_threads,
    w,
)
from r_reference.cases import (
    Call,
    Case,
    Printed,
    Workload,
    pick,
    sampled,
)


def random_rflex(rng: np.random.RandomState) -> Call:
    """R never returns if no region passes the screen, so one is sure to."""
    study = spread_study(rng, 60)
    typical = max(study.ex[0], study.pop[0] * study.cases.sum() / study.pop.sum())
    study.cases[0] = max(study.cases[0], np.ceil(1.2 * typical + 3 * typical**0.5 + 2))
    study.ex[:] *= study.cases.sum() / study.ex.sum()
    k, alpha1 = rng.randint(1, len(study.cases) + 1), pick(rng, [0.1, 0.2, 0.3])
    return random_test(rng, "smerc::rflex.test", study, k=k, alpha1=alpha1)


def both(spelling: str, label: str) -> list[Case]:
    """Return the cases that ``rflex.zones`` and its C++ twin share."""
    restricted, screen = f"smerc::r{spelling}zones", {"w": w, "cases": cases, "ex": ex}
    return [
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
SWEEPS = {"rflex.test": random_rflex}
CASES = [
    *both("flex.", "flex"),
    *both("flex_", "flex-cpp"),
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
    *sampled("rflex.test-random", random_rflex, 3),
]
WORKLOADS = [Workload("rflex", new_york("rflex.test"), target=50)]
