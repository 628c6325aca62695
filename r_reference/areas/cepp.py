"""smerc's CEPP test, whose windows hold a fixed number of people."""

import numpy as np

from r_reference.areas._windows import cases, degrees, ex, on_earth, plane, pop, total
from r_reference.cases import (
    Call,
    Case,
    Printed,
    Workload,
    pick,
    random_study,
    sampled,
)


def random_cepp(rng: np.random.RandomState) -> Call:
    s = random_study(rng)
    return Call(
        "smerc::cepp.test",
        *(s.coords, s.cases, s.pop, np.ceil(pick(rng, [0.01, 0.1, 0.25, 1]) * s.pop.sum())),
        nsim=pick(rng, [0, 1, 19, 99]),
        alpha=pick(rng, [0.05, 0.3, 1]),
        longlat=s.longlat,
        simdist=pick(rng, ["multinomial", "multinomial", "poisson", "binomial"]),
        **pick(rng, [{}, {"ex": s.ex * 0.9}]),
    )


def random_steps(rng: np.random.RandomState) -> dict[str, Call]:
    s = random_study(rng)
    nstar = np.ceil(pick(rng, [0.05, 0.3]) * s.pop.sum())
    nn = Call("smerc::casewin", Call("smerc::gedist", s.coords), s.pop, nstar)
    wts = Call("smerc::cepp.weights", nn, s.pop, nstar)
    simdist = pick(rng, ["multinomial", "poisson"])
    return {
        "weights": wts,
        "sim": Call("smerc::cepp.sim", 9, nn, s.cases.sum(), s.ex, wts, simdist),
    }


cepp = Call("smerc::cepp.test", plane, cases, pop, nstar=1000, alpha=0.99)
windows = Call("smerc::casewin", on_earth, cases=pop, cstar=1000)
weights = Call("smerc::cepp.weights", windows, pop, 1000)
flat_windows = Call("smerc::casewin", Call("smerc::gedist", plane), pop, 1000)

SWEEPS = {"cepp.test": random_cepp, "cepp-steps": random_steps}
CASES = [
    Case("cepp-test-manual", cepp),
    Case("cepp-test-printed", Printed(cepp)),
    Case("cepp-test-no-replicates", Call("smerc::cepp.test", plane, cases, pop, 15000, nsim=0)),
    Case(
        "cepp-test-options",
        Call("smerc::cepp.test", degrees, cases, pop, 20000, ex, 49, 0.6, True, "poisson"),
    ),
    Case("cepp-weights-manual", Call("smerc::cepp.weights", flat_windows, pop, 1000)),
    Case("cepp-sim-manual", Call("smerc::cepp.sim", 1, nn=windows, ty=total, ex=ex, wts=weights)),
    Case("cepp-sim-poisson", Call("smerc::cepp.sim", 9, windows, total, ex, weights, "poisson")),
    *sampled("cepp-test-random", random_cepp, 6),
    *sampled("cepp-steps-random", random_steps, 2),
]
WORKLOADS = [
    Workload("cepp", Call("smerc::cepp.test", plane, cases, pop, 15000, nsim=999), target=2),
]
