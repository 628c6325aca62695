"""smerc's tests with windows of a fixed number of cases or people."""

import numpy as np

from r_reference.cases import (
    Call,
    Case,
    Data,
    Matrix,
    Positions,
    Printed,
    Workload,
    pick,
    random_study,
    sampled,
)

ny = Data("nydf")
plane, degrees = Matrix(ny[["x", "y"]]), Matrix(ny[["longitude", "latitude"]])
cases, pop = ny["cases"], ny["population"]
total = (cases // 1).sum()
ex = total / pop.sum() * pop

POSITIONS = {
    "smerc::bn.zones": Positions(result=True),
    "smerc::casewin": Positions(result=True),
    "smerc::cepp.sim": Positions(arguments=["nn"]),
    "smerc::cepp.weights": Positions(arguments=["nn"]),
}


def random_bn(rng: np.random.RandomState) -> Call:
    """A few sizes of population make windows whose p-values differ by rounding alone."""
    s = random_study(rng)
    people = pick(rng, [s.pop, s.pop // 1000 * 100 + 100])
    cstar = max(1, np.floor(pick(rng, [0.02, 0.1, 0.3, 1]) * s.cases.sum()) - pick(rng, [0, 0.5]))
    return Call(
        "smerc::bn.test",
        *(s.coords, s.cases, people, cstar),
        alpha=pick(rng, [0.01, 0.3, 1]),
        longlat=s.longlat,
        modified=rng.uniform() < 0.5,
        **pick(rng, [{}, {}, {"ex": s.ex}]),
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


bn = Call("smerc::bn.test", plane, cases, pop, cstar=6, alpha=0.1)
cepp = Call("smerc::cepp.test", plane, cases, pop, nstar=1000, alpha=0.99)
on_earth = Call("smerc::gedist", degrees, longlat=True)
windows = Call("smerc::casewin", on_earth, cases=pop, cstar=1000)
weights = Call("smerc::cepp.weights", windows, pop, 1000)
flat_windows = Call("smerc::casewin", Call("smerc::gedist", plane), pop, 1000)
three = np.array([[0, 1, 3], [1, 0, 2], [3, 2, 0.0]])

SWEEPS = {"bn.test": random_bn, "cepp.test": random_cepp}
CASES = [
    Case("bn-test-manual", bn),
    Case("bn-test-printed", Printed(bn)),
    Case("bn-test-options", Call("smerc::bn.test", degrees, cases, pop, 17, ex, 0.01, True, True)),
    Case("bn-test-too-many-cases", Call("smerc::bn.test", plane, cases, pop, 600), fails=True),
    Case("bn-zones-manual", Call("smerc::bn.zones", Call("smerc::gedist", degrees), cases, 6)),
    Case("bn-zones-short", Call("smerc::bn.zones", three, np.ones(3), 4)),
    Case("casewin-manual", Call("smerc::casewin", on_earth, cases=pop, cstar=15000)),
    Case("casewin-two-centres", Call("smerc::casewin", three[:, 1:], np.ones(3), 2)),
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
    *sampled("bn-test-random", random_bn, 6),
    *sampled("cepp-test-random", random_cepp, 6),
]
WORKLOADS = [
    Workload("bn", bn, target=2),
    Workload("cepp", Call("smerc::cepp.test", plane, cases, pop, 15000, nsim=999), target=2),
]
